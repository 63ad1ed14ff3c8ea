"""
The local conditions on q-hypergeometric solutions.

The singular points that play the part of infinity are ``x = 0`` and ``x = oo``. At each, a Newton polygon
gives the degree of a solution's quotient, and a characteristic root gives its constant up to a power of q.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sage.rings.rational_field import QQ

from ..algebra.factored import Factored, Number, Poly
from ..algebra.q_shift import QShift, prime_in, rational_norm
from ..algebra.shift import Shift
from ..algebra.tower import Tower
from ..terms.similarity import common_numerators
from .closure import twist
from .local import Edge, Local, newton_edges


class QLocal(Local):
    """The invariant of a factor is the product of its negated roots."""

    neutral = 1
    shift: QShift

    def _polynomial(self, coefficients: dict[int, Poly], slope: int) -> Poly:
        """The characteristic polynomial of the quotient ``Z*x^slope``."""
        first, base = min(coefficients), self.shift.base
        parts = [
            (base ** (slope * i * (i - 1) // 2), c * self.generator ** (i - first)) for i, c in coefficients.items()
        ]
        return sum(common_numerators(self.shift, parts)[1])

    def constants(self, operator: Sequence[Poly], edge: Edge) -> list[Poly]:
        leading = {i: self.shift.leading(operator[i], self.index) for i in edge.places}
        factors = Tower(self.shift).factor(self._polynomial(leading, int(edge.slope)), self.index)
        return list({self.shift.position(factor, self.index)[0]: factor for factor in factors}.values())

    def invariants(
        self, operator: Sequence[Poly], slope: int, constant: Factored, tower: Tower
    ) -> list[tuple[int, Poly]]:
        shift, index = self.shift, self.index
        twisted = [tower.reduce(p) for p in twist(shift, index, operator, constant * self.power(slope))[0]]
        orders = {i: shift.order_at_zero(p, index) for i, p in enumerate(twisted) if p}
        edges = newton_edges({i: -order for i, order in orders.items()})
        return [
            (
                int(degree),
                self._polynomial({i: shift.coefficient(twisted[i], index, orders[i]) for i in places}, -int(degree)),
            )
            for degree, places in edges
            if degree.denominator == 1
        ]

    def invariant(self, factor: Poly) -> Any:
        return self.fractions(self.shift.coefficient(factor, self.index, 0), self.shift.leading(factor, self.index))

    def accumulate(self, total: Any, value: Any, multiple: int) -> Any:
        return total * value**multiple

    @cached_property
    def _special_base(self) -> tuple[Number, Any]:
        q = rational_norm(self.specialise(self.shift.q, QQ))
        return q, prime_in(q)

    def residue(self, value: Number) -> Number:
        q, prime = self._special_base
        return value / q ** (value.valuation(prime) // q.valuation(prime))

    def fingerprint(self, value: Any, tower: Tower) -> Number | None:
        top, bottom = (
            self.specialise(tower.norm(tower.reduce(p)), QQ) for p in (value.numerator(), value.denominator())
        )
        return rational_norm(top / bottom) if top and bottom else None

    def has_rotations(self, characteristic: Poly, modulus: int) -> bool:
        """The roots may be off by powers of q, so only their limits at ``q = 1`` are compared."""
        if self.shift.symbol is None:
            return True
        limit = self.shift.ring(characteristic.subs({self.shift.gens[self.shift.symbol]: 1}))
        is_whole = limit.degree(self.generator) == characteristic.degree(self.generator)
        return not (is_whole and self.shift.coefficient(limit, self.index, 0)) or super().has_rotations(limit, modulus)


def local_analysis(shift: Shift, index: int) -> Local:
    return QLocal(shift, index) if isinstance(shift, QShift) else Local(shift, index)
