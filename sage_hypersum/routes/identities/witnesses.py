"""The witness of a disproof: values of all the symbols at which the two sides, as they were typed, differ."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import HypersumError
from ...expressions.enclosures import is_zero, unknown_calls
from ...expressions.parts import is_call, rational_value, rewritten
from ...facts.sampling import Assignment, holds
from ...reading.evaluation import evaluate
from ...reading.multisums import Multisum
from ...reading.problems.problem import Goal, sum_problem
from ..route import Solve


def _gap(lhs: Expression, rhs: Expression, point: Assignment, solve: Solve) -> Expression | None:
    def series_value(multisum: Multisum) -> Expression:
        return solve(sum_problem(Goal.FORMULA, *multisum)).claim.expression

    def closed_first(part: Expression) -> Expression | None:
        """A series may have a closed form in its symbols, but none that is found at numbers."""
        if not is_call(part, "sum") or not any(x.is_infinity() for x in part.operands()[2:]):
            return part if is_call(part, "sum") else None
        answer = solve(sum_problem(Goal.EXPRESSION, part, ()))
        is_valid = not answer.claim.failures and all(holds(x, point) for x in answer.caveats)
        return answer.claim.whole if is_valid else part

    for prepare in (lambda x: x, lambda x: rewritten(x, closed_first)):
        with suppress(HypersumError):
            return evaluate(prepare(lhs), point, series_value) - evaluate(prepare(rhs), point, series_value)
    return None


def _differs(gap: Expression, point: Assignment) -> bool:
    """The values of unknown functions are in the point too. They are free only at different rational arguments."""
    calls = unknown_calls(gap)
    if any(rational_value(x) is None for call in calls for x in call.operands()):
        return False
    return is_zero(gap.subs({call: value for call, value in point.items() if not call.is_symbol()})) is False


def is_witness(lhs: Expression, rhs: Expression, point: Assignment, solve: Solve) -> bool:
    return (gap := _gap(lhs, rhs, point, solve)) is not None and _differs(gap, point)


def find_witness(lhs: Expression, rhs: Expression, points: Iterable[Assignment], solve: Solve) -> Assignment | None:
    for point in points:
        if (gap := _gap(lhs, rhs, point, solve)) is not None:
            point = {**point, **{call: SR(2 * j + 3) / 7 for j, call in enumerate(unknown_calls(gap))}}
            if _differs(gap, point):
                return point
    return None
