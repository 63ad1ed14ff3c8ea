"""Runs the table on a problem. This is the one place where the failure of a route leads to another."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import Any

from ..errors import (
    DivergentSum,
    HypersumError,
    InfiniteRanges,
    LaterStep,
    NoClosedForm,
    NotHypergeometric,
    PossiblePole,
    Undecided,
)
from ..functions.structure import key_of
from ..proofs.statement import Statement
from ..reading.problems.problem import Goal, Problem
from ..writing.plain.final_forms import final_forms
from . import table
from .route import Solve, outcome_of

# From the reason that tells least. A verdict tells more than all of them, and of two alike the later one counts.
_REASONS = (InfiniteRanges, LaterStep, NotHypergeometric, Undecided, HypersumError)


def _usefulness(reason: HypersumError) -> int:
    return next(rank for rank, kind in enumerate(_REASONS) if isinstance(reason, kind))


class _Driver:
    """One call, in which no series is worked on twice."""

    def __init__(self) -> None:
        self._outcomes: dict[Hashable, Statement[Any] | HypersumError] = {}

    def statements(self, problem: Problem) -> Iterator[Statement[Any]]:
        """At least one. To ask for another means that the gate has stopped the last, and then every route is tried."""
        reason: HypersumError | None = None
        has_answered, is_typed = False, problem.change is None
        for run, goals, after in table.TYPED if is_typed else table.FIXED:
            is_due = has_answered or (not after if reason is None else isinstance(reason, after))
            if problem.goal not in goals or not is_due or isinstance(reason, PossiblePole):
                continue
            try:
                found = run(problem, self.solve)
            except HypersumError as error:
                is_doubtful = is_typed and isinstance(error, DivergentSum) and problem.is_split()
                new = Undecided(f"the sum was split into parts, and for one of them {error}") if is_doubtful else error
                reason = new if reason is None else max(new, reason, key=_usefulness)
            else:
                has_answered |= found is not None
                yield from () if found is None else [found]
        if not has_answered:
            assert reason is not None
            raise Undecided(str(reason)) if is_typed and isinstance(reason, Undecided) else reason

    def solve(self, problem: Problem) -> Statement[Any]:
        if problem.identity is not None or not problem.is_infinite():
            return next(self.statements(problem))
        setting = {**vars(problem.setting), "facts": problem.setting.facts.relations}
        key = key_of((problem.goal, problem.sums, setting, problem.is_implicit, problem.change is None))
        if key not in self._outcomes:
            self._outcomes[key] = outcome_of(lambda: next(self.statements(problem)), HypersumError)
        if isinstance(outcome := self._outcomes[key], HypersumError):
            raise outcome
        return outcome


def new_solver() -> Solve:
    return _Driver().solve


def answers(problem: Problem) -> Iterator[Statement[Any]]:
    """The statements in the forms in which they may leave, the best first."""
    driver = _Driver()
    try:
        for found in driver.statements(problem):
            yield from final_forms(problem, found)
    except NoClosedForm as error:
        recurrence = None
        with suppress(HypersumError):
            if problem.goal is Goal.FORMULA:  # hypersum drops the error, so it need not wait for a recurrence
                linked = problem.asking(Goal.RECURRENCE)
                *_, recurrence = final_forms(linked, error.recurrence() or driver.solve(linked))
        raise NoClosedForm(str(error), recurrence) from None


def answer(problem: Problem) -> Statement[Any]:
    return next(answers(problem))
