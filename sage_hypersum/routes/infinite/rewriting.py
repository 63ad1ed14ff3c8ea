"""What the routes share that turn an infinite sum into others. The conditions of that step join the facts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from sage.symbolic.ring import SR

from ..._types import Expression
from ...analysis.series.convergence import strongest
from ...errors import DivergentSum, LaterStep, NoClosedForm, Undecided, UndefinedSum
from ...expressions.equation import Equation
from ...expressions.keys import distinct, same
from ...facts.knowledge import Facts
from ...facts.sampling import holds
from ...functions.structure import key_of
from ...proofs.statement import Statement, SumValue
from ...proofs.steps import Cite, of_kind
from ...reading.multisums import Multisum, held
from ...reading.problems.problem import Goal, Problem
from ...reading.problems.setting import Setting, natural_facts
from ...reading.sequences.relations import first_terms
from ...writing.conditions import denominators
from ..route import UNSUPPORTED, Solve

# The sum is that of some multisums.
Rewriting = Statement[Sequence[Multisum]]
# A formula for a generic n may have poles below this.
GENERIC_STARTS = 4


def joined(parts: Sequence[Rewriting]) -> Rewriting:
    conditions, steps = [x for part in parts for x in part.conditions], [x for part in parts for x in part.steps]
    return Statement([x for part in parts for x in part.claim], conditions, steps=steps)


def _open(problem: Problem, conditions: Sequence[Expression]) -> list[Expression]:
    natural = natural_facts(problem.setting)
    return strongest([x for x in conditions if not natural.implies(x)])


def _without_ranges(problem: Problem, value: Expression, conditions: Sequence[Expression]) -> Statement[SumValue]:
    """A value in functions that the engine need not know. Conditions on ``n`` alone become its start."""
    n = problem.setting.variable
    start, needed = _first_place(problem.setting, [*conditions, *denominators([value], [])])
    return Statement(SumValue(n, value, start, value), _open(problem, needed))


def _first_place(setting: Setting, conditions: Sequence[Expression]) -> tuple[int, list[Expression]]:
    """The place from which on the conditions on ``n`` alone hold, and the other conditions."""
    n, facts = setting.variable, natural_facts(setting)
    if n is not None and (own := [x for x in conditions if same(x.variables(), [n])]):
        for start in range(2 * GENERIC_STARTS):
            if all(map(Facts([*facts.relations, n >= start]).implies, own)):
                return start, distinct(conditions, own)
    return 0, list(conditions)


def _where_met(equation: Equation, first: int, conditions: Sequence[Expression]) -> Equation:
    """Without the values before ``first`` at which one of the conditions fails."""
    n, start = equation.variable, max(first, equation.start)
    if any(SR(place).variables() for place in equation.values):
        raise Undecided(f"the recurrence holds for {n} >= {first} only")
    terms = {**dict(enumerate(first_terms(equation, start + equation.order))), **equation.values}
    met = (j for j, x in terms.items() if x is not None and all(holds(y, {n: SR(j)}) is not False for y in conditions))
    return equation._replace(start=start, values={j: SR(terms[j]) for j in met})


def _finished(problem: Problem, inner: Problem, rewriting: Rewriting, solve: Solve) -> Statement[Any]:
    facts, conditions = problem.setting.facts, _open(problem, rewriting.conditions)
    if problem.goal is Goal.CONVERGENCE:
        return Statement(None, _open(problem, [*conditions, *(solve(inner).conditions if inner.is_infinite() else ())]))
    if problem.goal in Goal.VALUE and not any(multisum.ranges for multisum in inner.sums):
        found = _without_ranges(problem, held(inner.sums), conditions)
    else:
        found = solve(inner)
        if isinstance(claim := found.claim, Equation):
            first, others = _first_place(problem.setting, conditions)
            if own := [x for x in others if same(x.variables(), [claim.variable])]:
                raise Undecided(f"the recurrence holds only for {', '.join(map(repr, own))}")
            found, conditions = found.claiming(_where_met(claim, first, conditions)) if first else found, others
        found = replace(found, conditions=distinct([*found.conditions, *conditions]))
    used = [*found.assumed, *facts.about(x for y in rewriting.conditions for x in y.variables()).relations]
    assumed = [x for x in distinct(used, conditions) if not distinct([x], facts.relations)]
    return replace(
        found, assumed=assumed, caveats=strongest([*conditions, *found.caveats]), steps=[*rewriting.steps, *found.steps]
    )


def after_rewriting(
    problem: Problem, solve: Solve, rule: Callable[[Multisum], Rewriting | None], is_reordered: bool = False
) -> Statement[Any] | None:
    """With ``rule`` on each infinite sum. What is split or ``is_reordered`` may diverge where the input does not."""
    parts = [
        (multisum, part) for multisum in distinct(problem.sums) if multisum.is_infinite() and (part := rule(multisum))
    ]
    if not parts:
        return None
    rewriting = joined([part for _, part in parts])
    if problem.goal is Goal.VERDICT:
        rewriting = replace(
            rewriting,
            steps=[*of_kind(rewriting.steps, Cite), *(Cite(None, x.held() == held(y.claim)) for x, y in parts)],
        )
    inner = problem.rewritten({key_of(multisum): part.claim for multisum, part in parts}).assuming(rewriting.conditions)
    try:
        return _finished(problem, inner.asking(problem.goal), rewriting, solve)
    except (*UNSUPPORTED, UndefinedSum) as error:
        raise LaterStep(f"after a first step, {error}") from None
    except NoClosedForm as error:  # its recurrence lacks the conditions
        raise NoClosedForm(str(error)) from None
    except DivergentSum as error:
        if len(inner.sums) == 1 and not is_reordered:
            raise
        raise Undecided(f"the sum was split into parts, and for one of them {error}") from None
