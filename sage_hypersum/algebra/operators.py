r"""
Linear operators `\sum_i p_i \partial^i` with polynomial coefficients.

The :class:`Shift` says what `\partial` is: `n \to n + 1`, `q^n \to q^{n+1}`, or the derivation. Sage's Ore polynomials
need a field of fractions and take a gcd in every operation, so they serve only at the edge of the package.

EXAMPLES::

    sage: from sage_hypersum._examples import *
    sage: L = operator_of(-n - 1, 1); shown(L.after(L))
    [(n + 1)^2, -2*n - 3, 1]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from sage.rings.rational_field import QQ

from .._types import Element, Number, Poly
from . import forms
from .factored import ONE, Factored
from .linear.domains import clear_denominators, exact_domain
from .linear.nullspace import combine
from .shift import Shift

# A rational function as the product of a factored part and a polynomial.
Rational = tuple[Factored, Poly]


def common_numerators(shift: Shift, parts: Sequence[Rational | None]) -> tuple[Factored, list[Poly]]:
    """A common factor of the rational functions, and the polynomials that it leaves."""
    common = Factored.common(part[0] for part in parts if part is not None)
    zero = shift.ring.zero()
    return common, [zero if part is None else (part[0] / common).expand(shift.ring) * part[1] for part in parts]


def leading_unit(operator: Sequence[Poly]) -> Number:
    """What an operator without content is divided by: the sign of its last coefficient, or in a field its number."""
    unit = next(p for p in reversed(operator) if p).lc()
    return QQ(unit.sign()) if unit.parent() is QQ else unit


def primitive_operator(shift: Shift, operator: Sequence[Poly]) -> tuple[list[Poly], Poly]:
    """The coefficients without common content and with a normalised last one, and what they were divided by."""
    integral, multiple = clear_denominators(operator)
    domain = exact_domain(shift, integral)
    row, content = domain.primitive([domain.element(p) for p in integral])
    result, divisor = [domain.lift(x) for x in row], domain.lift(content) * ~multiple
    unit = leading_unit(result)
    return [p * ~unit for p in result], divisor * unit


class Operator(tuple[Poly, ...]):
    """The coefficients, from that of the identity upwards. It acts on the variable ``index``."""

    shift: Shift
    index: int  # type: ignore[assignment]

    def __new__(cls, shift: Shift, index: int, coefficients: Iterable[Poly]) -> Operator:
        self = super().__new__(cls, coefficients)
        self.shift, self.index = shift, index
        return self

    @staticmethod
    def identity(shift: Shift, index: int) -> Operator:
        return Operator(shift, index, [shift.ring.one()])

    @staticmethod
    def difference(shift: Shift, index: int) -> Operator:
        return Operator(shift, index, [-shift.ring.one(), shift.ring.one()])

    def like(self, coefficients: Iterable[Poly]) -> Operator:
        return Operator(self.shift, self.index, coefficients)

    @property
    def order(self) -> int:
        return len(self) - 1

    def degree(self) -> int:
        return max(int(p.degree(self.shift.gens[self.index])) for p in self)

    def characteristic(self) -> list[Poly]:
        """The coefficients of its polynomial at infinity."""
        degree = self.degree()
        return [self.shift.coefficient(p, self.index, degree) for p in self]

    def at(self, n: int) -> list[Rational]:
        image = {self.index: forms.constant(self.shift.rank, n)}
        return [(scale, poly) for poly, scale in (self.shift.substitute(p, image) for p in self)]

    def primitive(self) -> tuple[Operator, Poly]:
        polys, content = primitive_operator(self.shift, self)
        return self.like(polys), content

    def after(self, inner: Operator) -> Operator:
        """The product of two recurrence operators."""
        product = [self.shift.ring.zero()] * (self.order + len(inner))
        for i, left in enumerate(self):
            for j, right in enumerate(inner):
                product[i + j] += left * self.shift.move(right, self.index, i)[0]
        return self.like(product)

    def twisted(self, quotient: Factored) -> tuple[Operator, Factored]:
        """``M`` and ``c`` with ``self(y*h) == c*h*M(y)``, where ``h`` has this shift quotient."""
        products = [ONE]
        for i in range(self.order):
            products.append(products[-1] * self.shift.move_all(quotient, self.index, i))
        scale, result = common_numerators(self.shift, [(f, p) if p else None for f, p in zip(products, self)])
        return self.like(result), scale

    def is_right_factor_of(self, other: Operator) -> bool:
        domain = exact_domain(self.shift, (*self, *other, *self.shift.constants()))
        rest, divisor = ([domain.element(p) for p in clear_denominators(x)[0]] for x in (other, self))
        while (steps := len(rest) - len(divisor)) >= 0:
            if rest[-1]:
                moved = [domain.zero] * steps + domain.moved(divisor, self.index, steps)
                rest = domain.primitive(combine(domain, rest, moved, len(rest) - 1)[0])[0]
            rest.pop()
        return not any(rest)


def companion_product(
    rows: Sequence[Sequence[Element]], one: Element, reduced: Callable[[Element], Element] = lambda x: x
) -> list[list[Element]]:
    """The matrix of some steps, whose coefficients are the ``rows``, times their leading coefficients."""
    order, zero = len(rows[0]) - 1, one * 0
    result = [[one if i == j else zero for j in range(order)] for i in range(order)]
    for *lower, leading in rows:
        new = [reduced(-sum((p * row[j] for p, row in zip(lower, result)), zero)) for j in range(order)]
        result = [[reduced(leading * x) for x in row] for row in result[1:]] + [new]
    return result
