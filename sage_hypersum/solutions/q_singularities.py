"""
The local conditions on q-hypergeometric solutions.

The singular points that play the part of infinity are ``x = 0`` and ``x = oo``. At each, a Newton polygon
gives the degree of a solution's quotient, and a characteristic root gives its constant up to a power of q.

EXAMPLES::

    sage: n, q = var("n q"); S = function("S"); petkovsek(S(n + 1) == (1 - q^(n + 1))*S(n), S(n), q=q)
    [qpochhammer(q, q, n)]

Source: Abramov, Paule and Petkovšek, *q-Hypergeometric solutions of q-difference equations* (1998).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from sage.rings.rational_field import QQ

from .._types import Element, Fraction, Number, Poly
from ..algebra.dispersion import shift_classes
from ..algebra.factored import Factored
from ..algebra.operators import Operator, common_numerators
from ..algebra.q_shift import QShift, prime_in, rational_norm
from ..algebra.shift import Shift
from ..algebra.tower import Tower
from .singularities import Accumulated, Edge, Local, newton_edges


class QLocal(Local):
    """The invariant of a factor is the product of its negated roots."""

    neutral = 1
    shift: QShift

    def _polynomial(self, coefficients: dict[int, Poly], slope: int) -> Poly:
        """The characteristic polynomial of the quotient ``Z*x^slope``."""
        first, base = min(coefficients), self.shift.base
        parts = [(base ** (slope * i * (i - 1) // 2), c * self.gen ** (i - first)) for i, c in coefficients.items()]
        return sum(common_numerators(self.shift, parts)[1], self.shift.ring.zero())

    def _at_infinity(self, operator: Operator, edge: Edge) -> Poly:
        return self._polynomial({i: self.shift.leading(operator[i], self.index) for i in edge.places}, int(edge.slope))

    def _at_zero(self, operator: Sequence[Poly]) -> list[tuple[Edge, Poly]]:
        """The edges at zero, whose slopes are the negated degrees there, with their characteristic polynomials."""
        shift, index = self.shift, self.index
        orders = {i: shift.order_at_zero(p, index) for i, p in enumerate(operator) if p}
        lowest = {i: shift.coefficient(operator[i], index, order) for i, order in orders.items()}
        edges = newton_edges({i: -order for i, order in orders.items()})
        return [(edge, self._polynomial({i: lowest[i] for i in edge.places}, -int(edge.slope))) for edge in edges]

    def constants(self, operator: Operator, edge: Edge) -> list[Poly]:
        factors = Tower(self.shift).factor(self._at_infinity(operator, edge), self.index)
        return list({self.shift.position(factor, self.index)[0]: factor for factor in factors}.values())

    def invariants(self, operator: Operator, slope: int, constant: Factored, tower: Tower) -> list[tuple[int, Poly]]:
        twisted = operator.twisted(constant * self.power(slope))[0]
        edges = self._at_zero([tower.reduce(p) for p in twisted])
        return [(int(edge.slope), poly) for edge, poly in edges if edge.slope.denominator() == 1]

    def ramifications(self, operator: Operator) -> set[int]:
        """
        Such a solution splits, at zero and at infinity, into formal solutions with integer exponents.

        So at both ends a slope is a fraction, or two characteristic roots differ by a fractional power of q.
        """
        ends = [self._at_zero(operator), [(edge, self._at_infinity(operator, edge)) for edge in self.edges(operator)]]
        found = [{d for edge, poly in edges for d in self._denominators(edge, poly)} for edges in ends]
        return found[0] if all(found) else set()

    def _denominators(self, edge: Edge, characteristic: Poly) -> Iterator[int]:
        shift, length = self.shift, edge.places[-1] - edge.places[0]
        for d in range(2, length + 1):
            if edge.slope.denominator() > 1:
                is_possible = d % edge.slope.denominator() == 0
            else:
                powers = characteristic.resultant(shift.gens[shift.running] - self.gen**d, self.gen)
                classes = shift_classes(shift, shift.factor(powers), shift.running).values()
                is_possible = any(len({position % d for position in positions}) > 1 for positions in classes)
            if is_possible:
                yield d

    def invariant(self, factor: Poly) -> Fraction:
        return self.fractions(self.shift.coefficient(factor, self.index, 0), self.shift.leading(factor, self.index))

    def accumulate(self, total: Accumulated, value: Element, multiple: int) -> Accumulated:
        return total * value**multiple

    @cached_property
    def _special_base(self) -> tuple[Number, Element]:
        q = rational_norm(self.specialise(self.shift.q, QQ))
        return q, prime_in(q)

    def residue(self, value: Number) -> Number:
        q, prime = self._special_base
        return value / q ** (value.valuation(prime) // q.valuation(prime))

    def fingerprint(self, value: Fraction, tower: Tower) -> Number | None:
        top, bottom = (
            self.specialise(tower.norm(tower.reduce(p)), QQ) for p in (value.numerator(), value.denominator())
        )
        return rational_norm(top / bottom) if top and bottom else None


def local_analysis(shift: Shift, index: int) -> Local:
    return QLocal(shift, index) if isinstance(shift, QShift) else Local(shift, index)
