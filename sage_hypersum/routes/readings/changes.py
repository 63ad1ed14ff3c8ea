"""A problem in the variables that the assumptions call for, and the other readings of a series."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from typing import Any

from sage.functions.other import real_part
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import DivergentSum, HypersumError, NoClosedForm, NotHypergeometric, Undecided, UndefinedSum, Unsettled
from ...expressions.equation import ORDINARY, Equation
from ...expressions.keys import distinct
from ...expressions.parts import subexpressions
from ...facts.knowledge import Facts
from ...proofs.statement import Statement, SumValue, Verdict
from ...proofs.steps import Substitute
from ...reading.multisums import Multisum
from ...reading.problems.problem import Goal, Problem
from ...reading.problems.setting import Setting
from ...reading.problems.substitutions import Change
from ...reading.q_space import declared_base, possible_bases
from ..route import Solve

# A variable that the assumptions keep below this is not large.
_LARGE = 10**9


def _is_bounded(n: Expression, facts: Facts) -> bool:
    """A variable goes down through the negative integers only if it cannot be positive."""
    return facts.excludes([n < -_LARGE if facts.excludes([n > 0]) else n > _LARGE])


@contextmanager
def _unless_assumed_away(setting: Setting, multisums: Sequence[Multisum]) -> Iterator[None]:
    """A verdict on large ``n`` and generic parameters is no verdict where the assumptions rule those out."""
    try:
        yield
    except (NoClosedForm, UndefinedSum, DivergentSum) as error:
        n, facts = setting.variable, setting.facts
        if n is not None and facts.about([n]) and _is_bounded(n, facts):
            raise Undecided(f"the assumptions bound {n}, and without them {error}") from None
        calls = (
            x
            for multisum in multisums
            for x in subexpressions(multisum.term)
            if isinstance(x.operator(), BuiltinFunction)
        )
        integers = facts.integers() - {n, *setting.parameters}
        special = distinct(x for call in calls for x in call.variables() if x in integers)
        if special and not isinstance(error, UndefinedSum):
            raise Undecided(f"{special[0]} is assumed to be an integer, but only for a generic one {error}") from None
        raise


def _changed_back(found: Statement[Any], change: Change) -> Statement[Any]:
    if isinstance(found.claim, Verdict):  # its places and its witness are the user's already
        return replace(
            found, assumed=distinct([*change.assumed, *found.assumed]), steps=[Substitute(change.images), *found.steps]
        )
    found = found.changed(change.back)
    found, claim = replace(found, assumed=distinct([*change.assumed, *found.assumed])), found.claim
    if isinstance(claim, Equation):
        return found.claiming(
            claim._replace(values={change.back(j) if SR(j).variables() else j: x for j, x in claim.values.items()})
        )
    if claim is None or (n := claim.variable) is None:
        return found
    first, claim = change.place(claim.start), claim._replace(failures=list(map(change.place, claim.failures)))
    if change.step > 0:
        return replace(
            found, claim=claim._replace(start=int(first)), limits=[*found.limits, *[n >= first] * (change.first < 0)]
        )
    claim = claim._replace(variable=None, start=0)
    return replace(found, claim=claim, conditions=[n <= first, *found.conditions], limits=[*found.limits, n <= first])


def _in_natural_variables(problem: Problem, solve: Solve) -> Statement[Any]:
    change = Change(problem.setting, with_main=problem.goal is not Goal.RECURRENCE)
    try:
        found = solve(replace(problem.mapped(change.multisum), setting=change.setting, change=change))
    except (UndefinedSum, DivergentSum, NoClosedForm) as error:
        if not change.images:
            raise
        # Its point, or its recurrence, is in other variables than the user's.
        raise type(error)(str(error) if isinstance(error, NoClosedForm) else f"with {change.text()}, {error}") from None
    return _changed_back(found, change) if change.images else found


def _may_have_base(problem: Problem) -> bool:
    symbols, inputs = problem.setting.symbols(problem.sums), [multisum.term for multisum in problem.sums]
    base = declared_base(symbols, inputs) if problem.setting.q is None else problem.setting.q
    return base is not ORDINARY and bool(possible_bases(symbols, inputs) if base is None else base.variables())


def _wherever_it_converges(problem: Problem, solve: Solve) -> Statement[Any]:
    """
    A series diverges only if it also does with its base outside the unit circle, and with a main variable that is in
    no bound taken as any parameter.
    """
    n, facts, failures = problem.setting.variable, problem.setting.facts, list[HypersumError]()
    bounds = {x for multisum in problem.sums for bound in multisum.inputs()[1:] for x in bound.variables()}
    readings, is_guessed = [problem], False
    if (
        n is not None
        and n not in bounds
        and problem.is_infinite()
        and not problem.setting.parameters
        and problem.goal is not Goal.RECURRENCE
    ):
        generic, is_guessed = problem.with_setting(variable=None), problem.is_implicit
        if is_guessed and facts.about([n]) and next(facts.points([n], [n >= 0], [n]), None) is None:
            return as_assumed(generic, solve)
        readings.append(generic.with_setting(usual=(real_part(n) >= 0,)))
    for reading, is_outside in product(readings, (False, True)):
        try:
            if not is_outside or _may_have_base(reading):
                return _in_natural_variables(reading.with_setting(prefers_outside=is_outside), solve)
        except (DivergentSum, Unsettled) as error:
            failures.append(error)
        except NotHypergeometric:
            if not is_guessed or reading is not problem:
                raise
            return _wherever_it_converges(generic, solve)  # as in the series of n^k/k!
    raise next((Undecided(str(x)) for x in failures if isinstance(x, Unsettled)), failures[0])


def _with_corrections(problem: Problem, solve: Solve) -> Statement[SumValue]:
    """The formula with its corrections for small ``n``, as the general one."""
    claim, facts = (found := as_assumed(problem.asking(Goal.EXPRESSION), solve)).claim, problem.setting.facts
    whole = claim._replace(
        expression=claim.whole, start=min(claim.start, Change(problem.setting).first), other_forms=()
    )
    found = replace(found, claim=whole, assumed=distinct([*found.assumed, *facts.about([claim.variable]).relations]))
    return found.narrowed([*found.caveats, *(claim.variable != x for x in claim.failures)])


def as_assumed(problem: Problem, solve: Solve) -> Statement[Any]:
    """An answer that holds only where the assumptions do not would say nothing."""
    with _unless_assumed_away(problem.setting, problem.sums):
        found = _wherever_it_converges(problem, solve)
    if not (facts := problem.setting.facts):
        return found
    claim, relations = found.claim, [x for x in found.conditions if x.is_relational()]
    if isinstance(claim, Verdict) and claim.counterexample is None and relations and facts.excludes(relations):
        raise Undecided(f"the identity needs {', '.join(map(repr, relations))}, which the assumptions rule out")
    is_late = problem.goal is Goal.FORMULA and claim.variable is not None and claim.start > 0
    return _with_corrections(problem, solve) if is_late and facts.excludes([claim.variable >= claim.start]) else found
