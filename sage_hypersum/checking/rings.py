"""The polynomials that the checker gets inside Sage: those of python-flint if it is installed, and else Sage's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from importlib.util import find_spec

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from hypersum_check.polynomials import FlintRing, Poly, Ring


class SageRing:
    def __init__(self, count: int) -> None:
        self._ring = PolynomialRing(QQ, count, "x", order="lex")
        self.gens: Sequence[Poly] = self._ring.gens()

    def constant(self, value: Fraction | int) -> Poly:
        return self._ring(QQ((value.numerator, value.denominator)))

    def size(self, poly: Poly) -> int:
        return int(poly.number_of_terms())

    def terms(self, poly: Poly) -> Iterator[tuple[Sequence[int], Fraction]]:
        for key, x in zip(poly.exponents(as_ETuples=False), poly.coefficients()):
            yield key, Fraction(int(x.numerator()), int(x.denominator()))

    def from_terms(self, terms: dict[tuple[int, ...], Fraction]) -> Poly:
        return self._ring({key: QQ((x.numerator, x.denominator)) for key, x in terms.items()})

    def factors(self, poly: Poly) -> list[tuple[Poly, int]]:
        return [(factor, int(power)) for factor, power in poly.factor()]

    def quotient(self, poly: Poly, divisor: Poly) -> Poly | None:
        quotient, rest = poly.quo_rem(divisor)
        return None if rest else quotient

    def remainder(self, poly: Poly, divisor: Poly) -> Poly:
        return poly.reduce([divisor])

    def composed(self, poly: Poly, images: Sequence[Poly]) -> Poly:
        return self._ring(poly(*images))


def best_ring(count: int) -> Ring:
    return SageRing(count) if find_spec("flint") is None else FlintRing(count)
