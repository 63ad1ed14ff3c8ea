r"""
What the singular points of a recurrence say about its hypergeometric solutions.

Such a solution has a quotient `Z n^s (1 + \rho/n + \dots)` at infinity. The slope `s` comes from
the Newton polygon, `Z` is a root of a characteristic polynomial and `\rho` of an indicial one.
Fuchs's relation ties `\rho` to the finite singular points, which leaves few choices to try.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.solutions.singularities import Local
    sage: [edge.slope for edge in Local(shift, 0).edges(operator_of(2*n*(n + 1), 2 - 3*n - n^2, n - 1))]
    [0, 1]

Source: van Hoeij, *Finite singularities and hypergeometric solutions of linear recurrence equations* (1999).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from sage.arith.misc import next_prime
from sage.rings.rational_field import QQ

from .._types import Element, Fraction, Number, Poly
from ..algebra.factored import ONE, Factored
from ..algebra.operators import Operator
from ..algebra.shift import Shift, rational_coordinates
from ..algebra.tower import Tower

Accumulated = TypeVar("Accumulated", bound=Element)


class Edge(NamedTuple):
    """The shifts whose terms balance for a solution whose quotient has the degree ``slope``."""

    slope: Number
    places: list[int]


def newton_edges(heights: dict[int, int]) -> list[Edge]:
    """The edges of the upper hull of the points ``(shift, height)``."""
    edges, left = [], min(heights)
    while left < max(heights):
        slopes = {i: QQ((heights[left] - h, i - left)) for i, h in heights.items() if i > left}
        slope = min(slopes.values())
        edges.append(Edge(slope, [left, *sorted(i for i in slopes if slopes[i] == slope)]))
        left = edges[-1].places[-1]
    return edges


class Local:
    """The local analysis for the ordinary shift. The invariant of a factor is the sum of its negated roots."""

    neutral = 0

    def __init__(self, shift: Shift, index: int) -> None:
        self.shift, self.index, self.gen = shift, index, shift.gens[index]
        self.fractions = shift.ring.fraction_field()

    def edges(self, operator: Operator) -> list[Edge]:
        return newton_edges({i: int(p.degree(self.gen)) for i, p in enumerate(operator) if p})

    def power(self, exponent: int) -> Factored:
        return Factored(ONE.unit, {self.gen: exponent}) if exponent else ONE

    def characteristic(self, operator: Operator, edge: Edge) -> Poly:
        """The polynomial whose roots are the constants ``Z``, written in the indeterminate of the variable."""
        first = edge.places[0]
        parts = (self.shift.leading(operator[i], self.index) * self.gen ** (i - first) for i in edge.places)
        return sum(parts, self.shift.ring.zero())

    def constants(self, operator: Operator, edge: Edge) -> list[Poly]:
        """The minimal polynomials of the constants ``Z`` that have to be tried."""
        return list(Tower(self.shift).factor(self.characteristic(operator, edge), self.index))

    def invariants(self, operator: Operator, slope: int, constant: Factored, tower: Tower) -> list[tuple[int, Poly]]:
        """The possible total degrees of the finite factors, each with a polynomial for their total invariant."""
        twisted, _ = operator.twisted(constant * self.power(slope))
        return [(slope, self.shift.indicial([tower.reduce(p) for p in twisted], self.index)[1])]

    def ramifications(self, operator: Operator) -> set[int]:
        """The ``d`` whose multiples may be needed for a solution whose quotient has ``d``-th roots of the variable."""
        return set()

    def invariant(self, factor: Poly) -> Fraction:
        degree = factor.degree(self.gen)
        return self.fractions(
            self.shift.coefficient(factor, self.index, degree - 1), self.shift.leading(factor, self.index)
        )

    def accumulate(self, total: Accumulated, value: Element, multiple: int) -> Accumulated:
        return total + multiple * value

    def residue(self, value: Number) -> Number:
        """The same for all values that differ by what a polynomial factor can contribute."""
        return value - value.floor()

    def fingerprint(self, value: Fraction, tower: Tower) -> Number | None:
        """The image of an invariant under a homomorphism to the rationals, or ``None`` if it has none."""
        numerator, denominator = tower.fraction(value.numerator(), value.denominator())
        top, bottom = (self.specialise(p, lambda prime: QQ((prime // 3, prime))) for p in (numerator, denominator))
        return rational_coordinates(top / bottom)[0] if bottom else None

    def specialise(self, poly: Poly, image: Callable[[int], Number]) -> Number:
        """The value with zero for the roots and ``image`` of a prime of its own for each other indeterminate."""
        roots, point, prime = range(self.shift.running + 1, self.shift.first_parameter), [], 10_000
        for i in range(len(self.shift.gens)):
            prime = next_prime(prime)
            point.append(0 if i in roots else image(prime))
        field = self.shift.ring.base_ring()
        return field(poly(*map(field, point)))
