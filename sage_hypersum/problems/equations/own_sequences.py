"""The definition of a user's sequence, checked to determine all its values."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression
from ...errors import InvalidInput, UndefinedSum
from ...expressions.parts import substituted
from ...facts.isolation import released
from ...functions.integer_sequences import Definition, OwnSequence, own_sequence
from ...reading.equations import TypedEquation
from ...reading.planning import ORDINARY, with_space
from ...reading.space import Space
from ...reading.summands import vanishes
from ..evaluation import evaluate
from .typed_recurrences import InitialValueProblem, checked_values


def _next_value(typed: TypedEquation, values: Mapping[int, Expression], n: int) -> Expression | None:
    """The value that the equation at ``n`` gives, if it gives one."""
    try:
        *lower, leading, rhs = (evaluate(x, {typed.variable: SR(n)}) for x in typed.inputs())
    except UndefinedSum:
        return None
    if leading.expand().is_trivial_zero() or any(n + i not in values for i in range(len(lower))):
        return None
    return ((rhs - sum(c * values[n + i] for i, c in enumerate(lower))) / leading).normalize()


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
        if found is not None:
            gap = values.setdefault(place, found) - found
            if not gap.is_trivial_zero() and not with_space([typed.variable], [gap], partial(_is_zero, gap), ORDINARY):
                raise InvalidInput(f"the equation gives {name}({place}) = {found}, but initial has {values[place]}")
    return values


def _is_zero(expression: Expression, space: Space) -> bool:
    return vanishes(space, expression)


def defined_sequence(
    name: str, typed: TypedEquation, initial: Mapping[Any, Any], first: int | None = None
) -> OwnSequence:
    """The sequence starts at the least key of ``initial``. The equation holds from there on, or from ``first``."""
    given, order = checked_values(initial, typed.variable), len(typed.coefficients) - 1
    first = min(given, default=0) if first is None else first
    if not order:
        raise InvalidInput(f"the equation has the order 0, so it is a formula for {name}; use that in its place")

    def regular_from(space: Space) -> int:
        return InitialValueProblem(space, typed, max(first, 0)).regime.start

    start = with_space([typed.variable], typed.inputs(), regular_from, ORDINARY)
    values = values_up_to(typed, given, first, max([start + order, *(j + 1 for j in given)]), name)
    return own_sequence(
        *released(Definition(name, typed.variable, typed.coefficients, typed.rhs, start, dict(sorted(values.items()))))
    )


def sequence_of(name: str, typed: TypedEquation, initial: Mapping[Any, Any], first: int) -> OwnSequence:
    """For a proved recurrence. One of the order 0 is a formula, which the next value also has."""
    if len(typed.coefficients) == 1:
        n, value = typed.variable, typed.rhs / typed.coefficients[0]
        typed = TypedEquation(n, [SR(-1), SR.one()], substituted(value, {n: n + 1}) - value, ORDINARY)
        initial = {**initial, first: value.subs({n: first})}
    return defined_sequence(name, typed, initial, first)
