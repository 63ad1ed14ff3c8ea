"""
Algebraic extensions of the field of constants, parameters included.

Sage has number fields, but no field such as ``QQ(x)(sqrt(1 + 4*x))`` over which it can
factor. Here a root is a spare indeterminate of the polynomial ring together with a monic
relation, and polynomials are factored by Trager's method of norms.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.algebra.tower import Tower
    sage: tower, root, _ = Tower(shift).adjoin(poly(k^2 - k - 1), 1); tower.trace(root^10)
    123

Source: Trager, *Algebraic factoring and rational function integration* (1976).
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, product
from math import prod

from .._limits import check_limit
from .._types import Poly
from ..errors import Undecided
from .factored import normalise
from .linear.domains import Multivariate
from .linear.nullspace import polynomial_null_space
from .shift import ROOT_COUNT, Shift


class Tower:
    """The constants with some roots adjoined, each a root of a polynomial over those before it."""

    def __init__(self, shift: Shift, relations: tuple[Poly, ...] = ()) -> None:
        self.shift, self.relations = shift, relations
        self.indices = range(shift.running + 1, shift.running + 1 + len(relations))
        self.degrees = [int(r.degree(shift.gens[i])) for i, r in zip(self.indices, relations)]
        self.degree = prod(self.degrees)

    def domain(self) -> Multivariate | None:
        """The domain for linear algebra over the tower, or ``None`` if no root is adjoined."""
        return Multivariate(self.shift, self.reduce) if self.relations else None

    def reduce(self, poly: Poly) -> Poly:
        for i, relation, degree in reversed(list(zip(self.indices, self.relations, self.degrees))):
            root = self.shift.gens[i]
            if relation.lm() == root**degree and poly.degree(root) >= degree:
                poly = poly.reduce([relation])
            while (top := poly.degree(root)) >= degree:
                poly -= self.shift.coefficient(poly, i, top) * root ** (top - degree) * relation
        return poly

    def involves_roots(self, poly: Poly) -> bool:
        return any(self.shift.involves(poly, i) for i in self.indices)

    def basis(self) -> list[Poly]:
        roots = [self.shift.gens[i] for i in self.indices]
        one = self.shift.ring.one()
        return [prod((r**e for r, e in zip(roots, powers)), start=one) for powers in self._exponents()]

    def _exponents(self) -> Iterator[tuple[int, ...]]:
        return product(*map(range, self.degrees))

    def coordinates(self, poly: Poly) -> list[Poly]:
        """The coefficients of a reduced polynomial in :meth:`basis`."""
        if not self.relations:
            return [poly]
        roots = [self.shift.gens[i] for i in self.indices]
        return [poly.coefficient(dict(zip(roots, powers))) for powers in self._exponents()]

    def trace(self, poly: Poly) -> Poly:
        diagonal = (self.coordinates(self.reduce(poly * b))[j] for j, b in enumerate(self.basis()))
        return sum(diagonal, self.shift.ring.zero())

    def inverse(self, poly: Poly) -> tuple[Poly, Poly]:
        """A numerator and a denominator without roots for the inverse of a nonzero element."""
        ring = self.shift.ring
        if not self.involves_roots(poly):
            return ring.one(), poly
        basis = self.basis()
        columns = [self.coordinates(self.reduce(poly * b)) for b in basis] + [self.coordinates(-ring.one())]
        (vector,) = polynomial_null_space(self.shift, list(zip(*columns)), len(columns))
        return sum((x * b for x, b in zip(vector, basis)), ring.zero()), vector[-1]

    def fraction(self, numerator: Poly, denominator: Poly) -> tuple[Poly, Poly]:
        """The same fraction in lowest terms, with no root in the denominator."""
        cofactor, denominator = self.inverse(self.reduce(denominator))
        numerator = self.reduce(numerator * cofactor)
        divisor = numerator.gcd(denominator)
        return numerator // divisor, denominator // divisor

    def monic(self, poly: Poly, index: int) -> Poly:
        """The normalised multiple of ``poly`` whose leading coefficient has no root."""
        poly = self.reduce(poly * self.inverse(self.shift.leading(poly, index))[0])
        divisor = self.shift.leading(poly, index)
        for d in range(poly.degree(self.shift.gens[index])):
            for part in self.coordinates(self.shift.coefficient(poly, index, d)):
                divisor = divisor.gcd(part)
        return normalise(poly // divisor)[1]

    def norm(self, poly: Poly) -> Poly:
        for i, relation, degree in reversed(list(zip(self.indices, self.relations, self.degrees))):
            poly = relation.resultant(poly, self.shift.gens[i]) if self.shift.involves(poly, i) else poly**degree
        return poly

    def _divide(self, poly: Poly, divisor: Poly, index: int) -> tuple[Poly, Poly]:
        """Quotient and remainder of a constant multiple of ``poly``."""
        gen, leading = self.shift.gens[index], self.shift.leading(divisor, index)
        quotient = self.shift.ring.zero()
        while (excess := poly.degree(gen) - divisor.degree(gen)) >= 0:
            term = self.shift.leading(poly, index) * gen**excess
            quotient, poly = quotient * leading + term, self.reduce(poly * leading - term * divisor)
        return self.reduce(quotient), poly

    def _gcd(self, first: Poly, second: Poly, index: int) -> Poly:
        while second:
            second = self.monic(second, index)
            first, second = second, self._divide(first, second, index)[1]
        return first

    def factor(self, poly: Poly, index: int) -> dict[Poly, int]:
        """The irreducible factors over the tower that involve the variable ``index``, with their exponents."""
        shift, gen = self.shift, self.shift.gens[index]
        found: dict[Poly, int] = {}
        for factor, power in shift.factor(self.reduce(poly)).powers.items():
            if not shift.involves(factor, index):
                continue
            if not self.relations or factor.degree(gen) == 1:
                parts = [self.monic(factor, index) if self.relations else factor]
            else:
                parts = self._split(self.monic(factor, index), index)
            for part in parts:
                found[part] = found.get(part, 0) + power
        return found

    def _split(self, poly: Poly, index: int) -> list[Poly]:
        shift, gen = self.shift, self.shift.gens[index]
        repeated = self._gcd(poly, poly.derivative(gen), index)
        if shift.involves(repeated, index):
            rest = self.monic(self._divide(poly, repeated, index)[0], index)
            return self._split(repeated, index) + self._split(rest, index)
        for attempt in count(1):
            offset = sum(attempt ** (level + 1) * shift.gens[i] for level, i in enumerate(self.indices))
            norm = shift.factor(self.norm(self.reduce(poly.subs({gen: gen - offset}))))
            factors = {f: power for f, power in norm.powers.items() if shift.involves(f, index)}
            if all(power == 1 for power in factors.values()):
                break
        if len(factors) == 1:
            return [poly]
        return [self._gcd(poly, self.reduce(f.subs({gen: gen + offset})), index) for f in factors]

    def adjoin(self, factor: Poly, index: int) -> tuple[Tower, Poly, Poly]:
        """A tower with a root of an irreducible factor from :meth:`factor`, and that root as a fraction."""
        shift, degree = self.shift, int(factor.degree(self.shift.gens[index]))
        leading = shift.leading(factor, index)
        if degree == 1:
            return self, -shift.coefficient(factor, index, 0), leading
        check_limit("extension", self.degree * degree, "the degree of a field of algebraic constants")
        if len(self.relations) == ROOT_COUNT:
            raise Undecided(f"the solutions need more than {ROOT_COUNT} nested algebraic constants")
        root = shift.gens[self.indices.stop]
        # The indeterminate is leading*root, whose relation is monic.
        lower = (shift.coefficient(factor, index, d) * leading ** (degree - 1 - d) * root**d for d in range(degree))
        return Tower(shift, (*self.relations, sum(lower, root**degree))), root, leading
