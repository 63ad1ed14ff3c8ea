"""The definition of a user's sequence, checked to determine all its values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression
from ...errors import InvalidInput, UndefinedSum
from ...expressions.equation import ORDINARY, Equation
from ...expressions.keys import distinct
from ...expressions.parts import keeping_gammas
from ...expressions.sequence_calls import specialised
from ...facts.isolation import released
from ...functions.integer_sequences import Definition, OwnSequence, own_sequence
from ...reading.multisums import free_variables
from ...reading.sequences.equations import is_zero_constant
from ...terms.unrolling import Unrolled
from .instances import has_value, value_at
from .typed_recurrences import checked_values, regular_start


def _next_value(equation: Equation, n: int, recent: Sequence[Expression]) -> Expression | None:
    """The value that the equation at ``n`` gives, if it gives one."""
    try:
        *lower, leading, rhs = (value_at(x, {equation.variable: SR(n)}) for x in equation.inputs())
    except UndefinedSum:
        return None
    if is_zero_constant(leading):
        return None
    value = (rhs - sum(c * x for c, x in zip(lower, recent))) / leading
    if value.is_numeric():
        return value
    (hidden,), back = keeping_gammas([value])
    return back(hidden.normalize())


def _unrolled(equation: Equation) -> Unrolled[Expression]:
    values = {j: x for j, x in equation.values.items() if has_value(x)}
    return Unrolled(equation.order, equation.start, values, partial(_next_value, equation))


def _values_for(definition: Definition, arguments: list[Expression]) -> Callable[[int], Expression]:
    values = _unrolled(specialised(definition, arguments))

    def value(place: int) -> Expression:
        check_limit("terms", 10 * place, "ten times the index of a sequence")
        if (found := values(place)) is None:
            raise ValueError(f"{definition.name} has no value at {place}")
        return found

    return value


OwnSequence.values_for = _values_for


def _values_below(equation: Equation, stop: int, name: str) -> dict[int, Expression]:
    """Those that are given must obey the equation."""
    first, order, unrolled, values = equation.start, equation.order, _unrolled(equation), dict(equation.values)
    check_limit("exceptions", stop - first, "the number of values before the last singular point")
    for place in range(first, stop):
        if (value := unrolled(place)) is None:
            raise InvalidInput(f"the equation does not determine {name}({place}); give it in initial")
        values[place], n = value, place - order
        if place in equation.values and n >= first:
            found = _next_value(equation, n, [values[j] for j in range(n, place)])
            if found is not None and not is_zero_constant(value - found):
                raise InvalidInput(f"the equation gives {name}({place}) = {found}, but initial has {value}")
    return dict(sorted(values.items()))


def defined_sequence(name: str, typed: Equation, initial: Mapping[Any, Any], first: int | None = None) -> OwnSequence:
    """The sequence starts at the least key of ``initial``. The equation holds from there on, or from ``first``."""
    given = checked_values(initial.items(), typed.variable)
    first = min(given, default=0) if first is None else first
    if not typed.order:
        raise InvalidInput(f"the equation has the order 0, so it is a formula for {name}; use that in its place")
    start = regular_start(typed, first)
    stop = max([start + typed.order, *(j + 1 for j in given)])
    values = _values_below(typed._replace(start=first, values=given), stop, name)
    definition = Definition(name, typed.variable, typed.coefficients, typed.rhs, start, values)
    bound = distinct(definition.parameters(), (x for part in definition.parts() for x in free_variables(part)))
    return own_sequence(*released(definition._replace(bound=tuple(bound))))


def sequence_of(name: str, proved: Equation) -> OwnSequence:
    n, first = proved.variable, proved.start
    opening = {} if proved.order else {first: (proved.rhs / proved.coefficients[0]).subs({n: first})}
    return defined_sequence(name, proved.with_order()._replace(q=ORDINARY), {**proved.values, **opening}, first)
