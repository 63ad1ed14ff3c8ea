"""The definition of a user's sequence, checked to determine all its values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression
from ...errors import InvalidInput, UndefinedSum
from ...expressions.keys import distinct
from ...expressions.parts import substituted
from ...expressions.sequence_calls import specialised
from ...facts.isolation import released
from ...functions.integer_sequences import Definition, OwnSequence, own_sequence
from ...reading.equations import TypedEquation, is_zero_constant
from ...reading.nesting import free_variables
from ...reading.planning import ORDINARY
from .instances import has_value, value_at
from .typed_recurrences import checked_values, regular_start


def _next_value(typed: TypedEquation, values: Mapping[int, Expression], n: int) -> Expression | None:
    """The value that the equation at ``n`` gives, if it gives one."""
    if any(n + i not in values for i in range(len(typed.coefficients) - 1)):
        return None
    try:
        *lower, leading, rhs = (value_at(x, {typed.variable: SR(n)}) for x in typed.inputs())
    except UndefinedSum:
        return None
    if is_zero_constant(leading):
        return None
    value = (rhs - sum(c * values[n + i] for i, c in enumerate(lower))) / leading
    return value if value.is_numeric() else value.normalize()


class _Unrolled:
    """The values of a sequence, for some values of its parameters."""

    def __init__(self, definition: Definition, arguments: list[Expression]) -> None:
        self.name, n, coefficients, rhs, self.next, values, _ = specialised(definition, arguments)
        self.typed = TypedEquation(n, coefficients, rhs, ORDINARY)
        self.values = {j: x for j, x in values.items() if has_value(x)}

    def __call__(self, place: int) -> Expression:
        check_limit("terms", 10 * place, "ten times the index of a sequence")
        order = len(self.typed.coefficients) - 1
        while place not in self.values and (n := self.next) + order <= place:
            if n + order not in self.values and (value := _next_value(self.typed, self.values, n)) is not None:
                self.values[n + order] = value
            self.next = n + 1
        if place not in self.values:
            raise ValueError(f"{self.name} has no value at {place}")
        return self.values[place]


OwnSequence.values_for = _Unrolled


def values_up_to(
    typed: TypedEquation, given: Mapping[int, Expression], first: int, stop: int, name: str
) -> dict[int, Expression]:
    """All values from ``first`` on and below ``stop``. The equation is used from ``first`` on."""
    check_limit("exceptions", stop - first, "the number of values before the last singular point")
    values, order = dict(given), len(typed.coefficients) - 1
    for place in range(first, stop):
        found = _next_value(typed, values, place - order) if place - order >= first else None
        if found is None and place not in values:
            raise InvalidInput(f"the equation does not determine {name}({place}); give it in initial")
        if found is not None and not is_zero_constant(values.setdefault(place, found) - found):
            raise InvalidInput(f"the equation gives {name}({place}) = {found}, but initial has {values[place]}")
    return values


def defined_sequence(
    name: str, typed: TypedEquation, initial: Mapping[Any, Any], first: int | None = None
) -> OwnSequence:
    """The sequence starts at the least key of ``initial``. The equation holds from there on, or from ``first``."""
    given, order = checked_values(initial.items(), typed.variable), len(typed.coefficients) - 1
    first = min(given, default=0) if first is None else first
    if not order:
        raise InvalidInput(f"the equation has the order 0, so it is a formula for {name}; use that in its place")

    start = regular_start(typed, first)
    values = values_up_to(typed, given, first, max([start + order, *(j + 1 for j in given)]), name)
    definition = Definition(name, typed.variable, typed.coefficients, typed.rhs, start, dict(sorted(values.items())))
    bound = distinct(definition.parameters(), (x for part in definition.parts() for x in free_variables(part)))
    return own_sequence(*released(definition._replace(bound=tuple(bound))))


def sequence_of(name: str, typed: TypedEquation, initial: Mapping[Any, Any], first: int) -> OwnSequence:
    """For a proved recurrence. One of the order 0 is a formula, which the next value also has."""
    if len(typed.coefficients) == 1:
        n, value = typed.variable, typed.rhs / typed.coefficients[0]
        typed = TypedEquation(n, [SR(-1), SR.one()], substituted(value, {n: n + 1}) - value, ORDINARY)
        initial = {**initial, first: value.subs({n: first})}
    return defined_sequence(name, typed, initial, first)
