"""The sequences that may stand in a term, each with its recurrence."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from sage.functions.log import exp
from sage.symbolic.ring import SR

from .._types import Expression, Head
from ..functions.integer_sequences import Definition, OwnSequence
from .equation import Equation
from .parts import integer_value, is_call, name_of, substituted


def _jacobi(m: Expression, a: Expression, b: Expression, x: Expression) -> list[Expression]:
    s = 2 * m + a + b
    middle = (s + 3) * ((s + 4) * (s + 2) * x + a**2 - b**2)
    return [2 * (m + a + 1) * (m + b + 1) * (s + 4), -middle, 2 * (m + 2) * (m + a + b + 2) * (s + 2)]


# The factors of the values at m, m + 1 and m + 2, from m and the other arguments (DLMF, section 18.9).
THREE_TERMS: dict[str, Callable[..., list[Expression | int]]] = {
    "fibonacci": lambda m: [-1, -1, 1],
    "lucas": lambda m: [-1, -1, 1],
    "chebyshev_T": lambda m, x: [1, -2 * x, 1],
    "chebyshev_U": lambda m, x: [1, -2 * x, 1],
    "legendre_P": lambda m, x: [m + 1, -(2 * m + 3) * x, m + 2],
    "hermite": lambda m, x: [2 * m + 2, -2 * x, 1],
    "laguerre": lambda m, x: [m + 1, x - 2 * m - 3, m + 2],
    "gen_laguerre": lambda m, a, x: [m + a + 1, x - 2 * m - a - 3, m + 2],
    "gegenbauer": lambda m, a, x: [m + 2 * a, -2 * (m + a + 1) * x, m + 2],
    "jacobi_P": lambda m, a, b, x: [*_jacobi(m, a, b, x)],
}
_TWO_SIDED = ("fibonacci", "lucas", "chebyshev_T", "chebyshev_U")


class SequenceRule(NamedTuple):
    """
    The values ``at`` an index obey the equation: from its start on, or if they are two-sided everywhere.

    ``first`` is the least index with a value, unless ``mirrored`` gives those below it.
    """

    at: Callable[[Expression], Expression]
    equation: Equation
    is_two_sided: bool = False
    first: int = 0
    mirrored: Callable[[Expression], tuple[Expression, Expression]] | None = None


def unused_symbol(name: str, expressions: Iterable[Expression]) -> Expression:
    taken = {str(x) for expression in expressions for x in expression.variables()}
    return SR.symbol(next(x for j in count() if (x := f"{name}{j or ''}") not in taken))


def specialised(definition: Definition, arguments: Sequence[Expression]) -> Equation:
    """With values for the parameters. A value that then has a pole is left out, and such an equation says nothing."""
    variable, values = unused_symbol("_index", [*arguments, *definition.parts()]), {}
    images = {definition.variable: variable, **dict(zip(definition.parameters(), arguments))}
    *coefficients, rhs = [SR.zero()] * (len(definition.coefficients) + 1)
    with suppress(ArithmeticError, RuntimeError, ValueError):
        *coefficients, rhs = [substituted(x, images) for x in (*definition.coefficients, definition.rhs)]
    for place, value in definition.values.items():
        with suppress(ArithmeticError, RuntimeError, ValueError):
            values[place] = substituted(value, images)
    return Equation(variable, coefficients, rhs, start=definition.start, values=values)


def is_sequence(call: Expression) -> bool:
    if is_call(call, "harmonic_number"):
        return (integer_value(call.operands()[1]) or 0) > 0
    return is_call(call, *THREE_TERMS) or isinstance(call.operator(), OwnSequence)


def sequence_at(head: Head, index: Expression, *others: Expression) -> Expression:
    if name_of(head) == "jacobi_P" and integer_value(index) is not None:  # Sage raises if all four are numbers
        point = SR.symbol("_point")
        return SR(head(index, *others[:2], point)).subs({point: others[2]})
    return SR(head(index, *others))


def rule_of(call: Expression) -> SequenceRule:
    """For any sequence but the harmonic numbers."""
    head, (_, *others), m = call.operator(), call.operands(), unused_symbol("_index", call.operands()[1:])

    def at(index: Expression) -> Expression:
        return sequence_at(head, index, *others)

    if isinstance(head, OwnSequence):
        own, places = specialised(head.definition, others), head.definition.values
        start = max([own.start, *(j + 1 - own.order for j in places)])
        return SequenceRule(at, own._replace(start=start, values={}), first=min([own.start, *places]))
    name = name_of(head)
    mirrors: dict[str, Callable[[Expression], tuple[Expression, Expression]]] = {
        "legendre_P": lambda index: (SR.one(), at(-index - 1)),
        "laguerre": lambda index: (exp(others[0]), SR(head(-index - 1, -others[0]))),
    }
    coefficients = [SR(c) for c in THREE_TERMS[name](m, *others)]
    return SequenceRule(at, Equation(m, coefficients, SR.zero()), name in _TWO_SIDED, 0, mirrors.get(name))
