"""Computing the values of a sequence from its written recurrence."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import cast

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..._types import Element, Expression, Fraction
from ...expressions.parts import rational_value
from ...reading.planning import ORDINARY, reader_for, with_space
from ...reading.space import Space


def unroll(
    variable: Expression,
    coefficients: Sequence[Expression],
    rhs: Expression,
    start: int,
    initial: Mapping[Expression | int, Expression],
    count: int,
) -> Sequence[Element | Expression | None]:
    """The first ``count`` values. The recurrence is used from ``start`` on, where ``initial`` has no value."""
    order = len(coefficients) - 1
    steps = [n for n in range(start, count - order) if n + order not in initial]
    sides = {} if rhs.is_trivial_zero() else {n: rhs.subs({variable: n}) for n in steps}
    constants = [*initial.values(), *sides.values()]

    def fill(
        functions: Sequence[Callable[[int], Element]], read: Callable[[Expression], Element]
    ) -> list[Element | None]:
        values = [read(initial[n]) if n in initial else None for n in range(count)]
        for n in steps:
            total = read(sides[n]) if sides else ZZ.zero()
            for function, value in zip(functions[:-1], values[n : n + order]):
                total -= function(n) * value
            values[n + order] = _quotient(total, functions[-1](n))
        return values

    def run(space: Space) -> Sequence[Element | Expression | None]:
        reader = reader_for(space)
        numbers = all(rational_value(x) is not None for x in constants)
        if numbers and all(c.is_polynomial(variable) and set(c.variables()) <= {variable} for c in coefficients):
            polys = [reader.fraction(c) for c in coefficients]
            if space.field is QQ and not space.atoms and all(c in ZZ for p in polys for c in p.coefficients()):
                line = PolynomialRing(ZZ, "x")
                return fill([line({e[0]: c for e, c in p.dict().items()}) for p in polys], _integer_if_whole)

        def read(expression: Expression) -> Element:
            return space.ring.fraction_field()(reader.fraction(expression))

        values = fill([lambda n, c=c: read(c.subs({variable: n})) for c in coefficients], read)
        return [None if value is None else reader.expression(cast(Fraction, value)) for value in values]

    return with_space([variable], [*coefficients, *constants], run, ORDINARY)


def _integer_if_whole(expression: Expression) -> Element:
    value = QQ(rational_value(expression))
    return value.numerator() if value.denominator() == 1 else value


def _quotient(top: Element, bottom: Element) -> Element:
    """Integers stay integers where they can, which spares a gcd of large numbers at every step."""
    if bottom.parent() is ZZ and getattr(top, "parent", lambda: None)() is ZZ:
        quotient, remainder = top.quo_rem(bottom)
        if not remainder:
            return quotient
    return top / bottom
