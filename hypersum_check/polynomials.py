"""What the checker needs of polynomials over the rationals, and how python-flint gives it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, Protocol

# It has ``+``, ``-``, ``*``, ``**``, ``==``, ``bool``, ``str``, ``degrees()`` and ``is_constant()``.
Poly = Any


class Ring(Protocol):
    gens: Sequence[Poly]

    def constant(self, value: Fraction | int) -> Poly: ...

    def size(self, poly: Poly) -> int:
        """The number of its monomials."""

    def terms(self, poly: Poly) -> Iterator[tuple[Sequence[int], Fraction]]:
        """The exponents with their coefficients, in one fixed order of monomials."""

    def from_terms(self, terms: dict[tuple[int, ...], Fraction]) -> Poly: ...

    def factors(self, poly: Poly) -> list[tuple[Poly, int]]:
        """The irreducible factors, up to constants."""

    def quotient(self, poly: Poly, divisor: Poly) -> Poly | None:
        """``None`` unless it is exact."""

    def remainder(self, poly: Poly, divisor: Poly) -> Poly:
        """For a monic divisor in one indeterminate."""

    def composed(self, poly: Poly, images: Sequence[Poly]) -> Poly: ...


class FlintRing:
    def __init__(self, count: int) -> None:
        import flint  # a caller with a ring of its own needs no python-flint

        self._context, self._number = flint.fmpq_mpoly_ctx.get(("x", count), "lex"), flint.fmpq
        self.gens: Sequence[Poly] = self._context.gens()

    def constant(self, value: Fraction | int) -> Poly:
        return self._context.constant(self._number(value.numerator, value.denominator))

    def size(self, poly: Poly) -> int:
        return len(poly)

    def terms(self, poly: Poly) -> Iterator[tuple[Sequence[int], Fraction]]:
        for place in range(len(poly)):
            value = poly.coefficient(place)
            yield [int(e) for e in poly.monomial(place)], Fraction(int(value.p), int(value.q))

    def from_terms(self, terms: dict[tuple[int, ...], Fraction]) -> Poly:
        return self._context.from_dict({key: self._number(x.numerator, x.denominator) for key, x in terms.items()})

    def factors(self, poly: Poly) -> list[tuple[Poly, int]]:
        return [(factor, int(power)) for factor, power in poly.factor()[1]]

    def quotient(self, poly: Poly, divisor: Poly) -> Poly | None:
        quotient, rest = divmod(poly, divisor)
        return None if rest else quotient

    def remainder(self, poly: Poly, divisor: Poly) -> Poly:
        return poly % divisor

    def composed(self, poly: Poly, images: Sequence[Poly]) -> Poly:
        return poly.compose(*images)
