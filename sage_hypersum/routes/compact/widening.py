"""The formula of one chamber on all of them: in place of cases for residues, and where a chamber has none."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import HypersumError
from ...expressions.keys import distinct
from ...expressions.parts import is_call, rational_value, rewritten, subexpressions
from ...expressions.sequence_calls import is_sequence
from ...proofs.statement import Statement, SumValue
from ...reading.evaluation import evaluate
from ...reading.multisums import held
from ...reading.problems.problem import Problem
from ...reading.problems.setting import signed_symbols
from ..route import Solve
from .floor_factorials import in_floor_factorials
from .proving import conditions_of_equality

_SMALL = 4


def _is_proved(
    problem: Problem, solve: Solve, sides: tuple[Expression, Expression], granted: Sequence[Expression]
) -> bool:
    """Whether they are equal at all values of the integers, with no condition but those ``granted``."""
    needed = conditions_of_equality(problem, sides, distinct([*problem.setting.facts.relations, *granted]), solve)
    return needed is not None and not distinct(needed, [x >= 0 for x in problem.setting.integers()])


def _without_holes(problem: Problem, found: Statement[SumValue], solve: Solve) -> Statement[SumValue]:
    """A chamber is not solved in products of sequences, though the formula of the chamber beside it may be one."""
    needed = distinct(found.limits, found.caveats)
    holes = distinct(found.limits, needed)
    if not holes or not any(map(is_sequence, subexpressions(found.claim.whole))):
        return found
    conditions = distinct(found.conditions, holes)
    if not _is_proved(problem, solve, (held(problem.sums), found.claim.whole), conditions):
        return found
    return replace(found, conditions=conditions, caveats=distinct(found.caveats, holes), limits=needed)


def _last_cases(formula: Expression) -> Expression:
    def rule(part: Expression) -> Expression | None:
        return _last_cases(part.operands()[0].operands()[-1].operands()[1]) if is_call(part, "cases") else None

    return rewritten(formula, rule)


def _differ(old: Expression, new: Expression, integers: Sequence[Expression]) -> bool:
    """A look at some small values, which saves most of the proofs that would fail."""
    for values in islice(product(map(SR, range(_SMALL)), repeat=len(integers)), _SMALL**2):
        point = dict(zip(integers, values))
        with suppress(HypersumError):
            if rational_value(evaluate(old, point) - evaluate(new, point)):
                return True
    return False


def _without_residues(problem: Problem, found: Statement[SumValue], solve: Solve) -> Statement[SumValue]:
    """The formula of a chamber is not tried on the others if it has floors, so there may be needless cases."""
    old = found.claim.whole
    if not any(is_call(x, "floor") for x in subexpressions(old)):
        return found
    options = [general := _last_cases(old)]
    options += distinct(_last_cases(x) for x in subexpressions(old) if is_call(x, "cases"))[:1]
    with suppress(HypersumError):
        options += [x] if (x := in_floor_factorials(general, problem.setting.integers())) is not None else []
    for new in sorted(options, key=lambda x: len(repr(x))):
        is_likely = len(repr(new)) < len(repr(old)) and not _differ(old, new, problem.setting.integers())
        if is_likely and _is_proved(problem, solve, (old, new), found.conditions):
            return found.claiming(SumValue.everywhere(new, problem.setting.variable))
    return found


def across_chambers(problem: Problem, found: Statement[SumValue], solve: Solve) -> Statement[SumValue]:
    setting, claim = problem.setting, found.claim
    if not setting.parameters or claim.complete is None or claim.failures:
        return found
    if problem.is_infinite() or signed_symbols(setting):
        return found
    return _without_residues(problem, _without_holes(problem, found, solve), solve)
