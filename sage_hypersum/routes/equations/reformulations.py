"""
A recurrence with a sum over the past.

The difference of the sum at ``n + 1`` and ``n`` is its last term, which leaves a plain recurrence. That divides by the
factor of the sum, so it says less. Up to the last place where this matters, the equation is used as it was typed.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from typing import Any

from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression, Head
from ...errors import InvalidInput, UndefinedSum
from ...expressions.keys import distinct, same
from ...expressions.parts import factors_of, integer_value, is_call, replaced, subexpressions, substituted
from ...facts.isolation import own_symbol
from ...facts.knowledge import pinned
from ...reading.problems.setting import Naming
from ...reading.sequences.equations import linear_parts, mentions, typed_equation
from .instances import value_at
from .typed_recurrences import Instance, checked_values, regular_start, solve


def sums_over_the_past(equation: Expression, unknown: Head) -> list[Expression]:
    return distinct(x for x in subexpressions(equation) if is_call(x, "sum") and mentions(x, unknown))


def _slope_and_rest(equation: Expression, part: Expression, unknown: Head) -> tuple[Expression, Expression]:
    symbol = own_symbol("_part")
    linear = replaced(equation, lambda x: symbol if same(x, part) else None)
    slope = linear.diff(symbol)
    if slope.has(symbol) or mentions(slope, unknown) or slope.expand().is_trivial_zero():
        raise InvalidInput(f"the equation does not give {part} as a linear expression in the rest")
    return slope, substituted(linear, {symbol: SR.zero()})


def _instance(equation: Expression, unknown: Head, n: Expression, place: int) -> Instance:
    factors: dict[int | None, Expression] = {}
    for index, factor in linear_parts(value_at(equation, {n: SR(place)}), unknown, SR.zero()):
        factors[index] = factors.get(index, SR.zero()) + factor
    return {j: x for j, x in factors.items() if j is not None}, -factors.get(None, SR.zero())


def solve_with_history(
    equation: Expression, unknown: Head, n: Expression, initial: Mapping[Any, Any], q: Any, naming: Naming
) -> Expression:
    bounds = [x.operands()[1:] for x in sums_over_the_past(equation, unknown)]
    equation, values = pinned(equation, [n, *(k for k, _, _ in bounds)]), checked_values(initial.items(), n)
    if not (sums := sums_over_the_past(equation, unknown)):
        # An assumed value has removed the sum. The equation still holds from the first value that is not given.
        typed, least = typed_equation(equation, unknown(n), q), min(values, default=integer_value(bounds[0][1]) or 0)
        missing = next(j for j in count(least) if j not in values)
        return solve(typed, values, max(least, missing - typed.order), naming)
    term, k, low, high = sums[0].operands()
    outer, inner = (SR.one().mul(*(x for x in factors_of(term) if x.has(k) == side)) for side in (False, True))
    origin, reach = integer_value(low), integer_value((high - n).expand())
    if sums[1:] or origin is None or reach is None or inner.has(n) or mentions(outer, unknown):
        raise InvalidInput(
            f"an equation may have one sum over the past, from a number to {n} plus a number, "
            f"of a term whose factors each have {k} or {n} alone"
        )
    slope, rest = _slope_and_rest(equation, sums[0], unknown)
    value, last = -rest / slope / outer, substituted(inner, {k: high})
    typed = typed_equation(substituted(value - last, {n: n + 1}) - value, unknown(n), q)
    inside, outside = (list(linear_parts(x, unknown, n)) for x in (last, rest))
    back = min(steps for steps, _ in inside if steps is not None) - reach
    least = min(values, default=origin + min(back, 0))
    missing = next(j for j in count(least) if j not in values)
    first = missing - max(steps for steps, _ in (*inside, *outside) if steps is not None)
    finite = [slope, outer, 1 / slope, 1 / outer, *(x for _, x in (*inside, *outside))]
    # From here on the sum does not run backwards, and the plain recurrence uses only values of the sequence.
    lowest = max(first, origin - 1 - reach, least - typed.start)
    regular = regular_start(typed.moved(typed.start), lowest, finite)
    check_limit("exceptions", regular - first, "the number of values before the last singular point")
    instances = []
    for place in range(first, regular + 1):
        try:
            instances.append(_instance(equation, unknown, n, place))
        except UndefinedSum:
            if place == first:
                raise InvalidInput(
                    f"the equation does not determine {unknown}({missing}); give it in initial"
                ) from None
            if place == regular:
                raise
    if early := [j for factors, _ in instances for j in factors if j < least]:
        raise InvalidInput(f"the equation does not determine {unknown}({early[0]}); give it in initial")
    # This says nothing, but makes the sequence start there.
    opening = {least: SR.zero()}, SR.zero()
    return solve(typed, values, regular + typed.start, naming, [opening, *instances], finite)
