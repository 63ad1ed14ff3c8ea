"""Problems that come down to one recurrence with values at integers: sums over the past, and symbolic places."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sage.matrix.constructor import matrix
from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression, Head
from ...errors import InvalidInput, UndefinedSum
from ...expressions.keys import distinct, same
from ...expressions.parts import integer_value, is_call, rewritten, subexpressions, substituted
from ...facts.isolation import own_symbol
from ...reading.arguments import as_expression
from ...reading.equations import TypedEquation, linear_parts, mentions, typed_equation
from ...reading.planning import ORDINARY, reader_for, with_space
from ...reading.ranges import Naming
from ...reading.space import Space
from ...writing.rational_parts import shortest
from ..evaluation import evaluate
from .typed_recurrences import checked_values, solve


def sums_over_the_past(equation: Expression, unknown: Head) -> list[Expression]:
    return distinct(x for x in subexpressions(equation) if is_call(x, "sum") and mentions(x, unknown))


def _solved_for(equation: Expression, part: Expression) -> Expression:
    symbol = own_symbol("_part")
    linear = rewritten(equation, lambda x: symbol if same(x, part) else None)
    slope = linear.diff(symbol)
    if slope.has(symbol) or slope.expand().is_trivial_zero():
        raise InvalidInput(f"the equation does not give {part} as a linear expression in the rest")
    return -linear.subs({symbol: 0}) / slope


def _first_step(
    equation: Expression, unknown: Head, n: Expression, values: dict[int, Expression], top: int, origin: int
) -> int:
    """Add the first value that the equation itself gives, and return the ``n`` at which it does."""
    place = max(values, default=origin - 1) + 1
    try:
        instance = evaluate(equation, {n: SR(place - top)})
    except UndefinedSum:
        raise InvalidInput(f"the equation does not determine {unknown}({place}); give it in initial") from None
    known = rewritten(instance, lambda x: values.get(int(x.operands()[0])) if x.operator() == unknown else None)
    values[place] = _solved_for(known, unknown(place)).normalize()
    for call in (x for x in subexpressions(values[place]) if x.operator() == unknown):
        raise InvalidInput(f"the equation does not determine {call}; give it in initial")
    return place - top


def solve_with_history(
    equation: Expression, unknown: Head, n: Expression, initial: Mapping[Any, Any], q: Any, naming: Naming
) -> Expression:
    """The difference of the sum at ``n + 1`` and ``n`` is its last term, which leaves a plain recurrence."""
    (total, *others), values = sums_over_the_past(equation, unknown), checked_values(initial, n)
    term, k, low, high = total.operands()
    factors = term.operands() if term.operator() is mul_vararg else [term]
    outer, inner = (SR.one().mul(*(x for x in factors if x.has(k) == side)) for side in (False, True))
    origin, reach = integer_value(low), integer_value((high - n).expand())
    if others or origin is None or reach is None or inner.has(n) or mentions(outer, unknown):
        raise InvalidInput(
            f"an equation may have one sum over the past, from a number to {n} plus a number, "
            f"of a term whose factors each have {k} or {n} alone"
        )
    value, last = _solved_for(equation, total) / outer, substituted(inner, {k: high + 1})
    difference = substituted(value, {n: n + 1}) - value - last
    shifts = [steps for steps, _ in linear_parts(difference, unknown, n) if steps is not None]
    first = _first_step(equation, unknown, n, values, max(shifts) - 1, origin)
    if first + reach < origin - 1:
        raise InvalidInput(f"{total} runs backwards at {n} = {first}; give more values in initial")
    typed = typed_equation(difference, unknown(n), q)
    return solve(typed, values, first + max(shifts) - len(typed.coefficients) + 1, naming)


def solve_with_places(
    typed: TypedEquation, initial: Mapping[Any, Any], first: int | None, naming: Naming
) -> Expression:
    """The values at symbolic places fix the constants that those at integers leave open."""
    n, items = (
        typed.variable,
        [(as_expression(x, "a key of initial"), as_expression(y, "a value")) for x, y in initial.items()],
    )
    symbolic = [(place, value) for place, value in items if place.variables()]
    general = solve(typed, {place: value for place, value in items if not place.variables()}, first, naming)
    if not symbolic:
        return general
    inputs = [*typed.inputs(), *(x for item in items for x in item)]
    if any(x.has(n) for item in symbolic for x in item):
        raise InvalidInput(f"the keys and values of initial must be free of {n}")
    constants = distinct(general.variables(), [n, *(x for part in inputs for x in part.variables())])
    gaps = [substituted(general, {n: place}) - value for place, value in symbolic]
    rows = [[*(gap.diff(c) for c in constants), gap.subs(dict.fromkeys(constants, 0))] for gap in gaps]
    check_limit("indices", len(rows), "the number of symbolic places")

    def fitted(space: Space) -> dict[Expression, Expression]:
        reader = reader_for(space)
        system = matrix(space.ring.fraction_field(), [list(map(reader.fraction, row)) for row in rows]).echelon_form()
        if len(constants) in system.pivots():
            raise InvalidInput("no solution has all the values in initial")
        lines = ([reader.expression(x) for x in system[i]] for i in range(system.rank()))
        return {
            constants[j]: constants[j] - sum(a * c for a, c in zip(line, [*constants, 1]))
            for j, line in zip(system.pivots(), lines)
        }

    result = general.subs(with_space([n], [x for row in rows for x in row], fitted, ORDINARY))
    return shortest([result, result.expand(), result.normalize(), result.normalize().collect_common_factors()])
