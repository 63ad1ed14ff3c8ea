"""
Linear relations among multiples of a term in several indices, with coefficients that are free of the indices.

Each unknown multiplies a *column*: a sum of some rational multiples of the term, each times a small polynomial.
Factors without an index that a whole column has are kept out of the system (automatic filtering). The system is
built modulo a prime first, and exactly only for the columns that a relation there needs.

EXAMPLES::

    sage: n, k = var("n k"); fasenmyer(binomial(n, k), n, [k])
    [F(n, k) - F(n - 1, k) - F(n - 1, k - 1) == 0]

Source: Riese, *Fine-Tuning Zeilberger's Algorithm* (2001).
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .._types import Array, Poly
from ..algebra.factored import Factored
from ..algebra.linear.domains import Modular, clear_denominators, exact_domain
from ..algebra.linear.nullspace import dependencies, null_space
from ..algebra.operators import Rational, common_numerators
from ..algebra.shift import Shift

# Polynomials, each with the place of the multiple that it goes with.
Column = list[tuple[Poly, int]]


# A factor with more terms than this is multiplied out by Singular.
_FEW_TERMS = 24


class Ansatz:
    def __init__(
        self, shift: Shift, indices: Sequence[int], multiples: Sequence[Rational], columns: list[Column]
    ) -> None:
        self.shift, self.indices, self.columns = shift, indices, columns
        parts = [factors.partition(self._moves) for factors, _ in multiples]
        common = Factored.common(moving for moving, _ in parts)
        self._moving = [(moving / common, poly) for (moving, _), (_, poly) in zip(parts, multiples)]
        self._fixed = [fixed for _, fixed in parts]
        self._scales: dict[tuple[int, ...], tuple[Factored, list[Poly]]] = {}
        self._expanded: dict[int, Poly] = {}

    def _moves(self, factor: Poly) -> bool:
        return any(self.shift.involves(factor, index) for index in self.indices)

    def _filtered(self, column: Column) -> tuple[Factored, list[Poly]]:
        """The index-free factor of a column, and what is left of those of its multiples."""
        key = tuple(place for _, place in column)
        if key not in self._scales:
            self._scales[key] = common_numerators(self.shift, [(self._fixed[i], self.shift.ring.one()) for i in key])
        return self._scales[key]

    def _modular_system(self, modular: Modular) -> Array:
        ring = PolynomialRing(modular.field, len(self.indices) + 1, "k")  # one more, to stay with Singular
        images: dict[Poly, Poly] = {}

        def image(poly: Poly) -> Poly:
            if poly not in images:
                images[poly] = ring({(*key, 0): value for key, value in modular.sparse(poly, self.indices).items()})
            return images[poly]

        multiples = [prod((image(f) ** e for f, e in fs.powers.items()), image(poly)) for fs, poly in self._moving]
        prime, packed = int(modular.field.order()), dict[Hashable, tuple[Array, Array]]()

        def terms(poly: Poly) -> tuple[Array, Array]:
            """The exponents, each row packed into one number, and the coefficients."""
            exponents = numpy.array(poly.exponents(as_ETuples=False), dtype=numpy.int64).reshape(-1, ring.ngens())
            return exponents @ radix, numpy.array([int(c) for c in poly.coefficients()], dtype=numpy.int64)

        radix = numpy.array([(1 << 62 // len(self.indices)) ** j for j in range(len(self.indices))] + [0])
        large, keys, values, owners = [terms(poly) for poly in multiples], [], [], []
        for j, column in enumerate(self.columns):
            for (poly, place), rest in zip(column, self._filtered(column)[1]):
                if (poly, rest) not in packed:
                    packed[poly, rest] = terms(image(poly) * image(rest))
                (first, a), (second, b) = packed[poly, rest], large[place]
                if len(a) > _FEW_TERMS:
                    (first, a), (second, b) = terms(image(poly) * image(rest) * multiples[place]), terms(ring.one())
                keys.append(numpy.add.outer(first, second).ravel())
                values.append(numpy.outer(a, b).ravel() % prime)
                owners.append(numpy.full(len(keys[-1]), j))
        monomials, rows = numpy.unique(numpy.concatenate(keys), return_inverse=True)
        width, places = len(self.columns), rows * len(self.columns) + numpy.concatenate(owners)
        table = numpy.bincount(places, numpy.concatenate(values), len(monomials) * width).astype(numpy.int64) % prime
        table = table.reshape(-1, width)
        table = table[table.any(axis=1)]
        return matrix(modular.field, len(table), width, table.ravel().tolist())

    @cached_property
    def _system(self) -> Array:
        attempt = 0
        while True:
            try:
                return self._modular_system(Modular.at_random(self.shift, attempt))
            except ZeroDivisionError:
                attempt += 1

    @property
    def size(self) -> tuple[int, int]:
        """The numbers of equations and of unknowns."""
        return self._system.nrows(), len(self.columns)

    def exact(self, column: Column) -> Poly:
        """The filtered column, as a polynomial in the indices."""
        total = self.shift.ring.zero()
        for (poly, place), rest in zip(column, self._filtered(column)[1]):
            if place not in self._expanded:
                self._expanded[place] = self._moving[place][0].expand(self.shift.ring) * self._moving[place][1]
            total += poly * rest * self._expanded[place]
        return total

    def _solve(self, chosen: Sequence[int]) -> list[list[Poly]]:
        """The null space of some columns, with the filtered factors put back."""
        shift = self.shift
        cleared = [clear_denominators([self.exact(self.columns[j])]) for j in chosen]
        domain = exact_domain(shift, (poly for (poly,), _ in cleared), free_of=self.indices)
        tables = [domain.sparse(poly, self.indices) for (poly,), _ in cleared]
        rows = [[table.get(key, domain.zero) for table in tables] for key in {key for table in tables for key in table}]
        scales = [Factored(multiple) / self._filtered(self.columns[j])[0] for j, (_, multiple) in zip(chosen, cleared)]
        result = []
        for vector in null_space(domain, rows, len(chosen)):
            weights = common_numerators(shift, [(s, domain.lift(x)) if x else None for s, x in zip(scales, vector)])[1]
            entries = dict(zip(chosen, weights))
            result.append([entries.get(j, shift.ring.zero()) for j in range(len(self.columns))])
        return result

    def relations(self, first: int = 0, most: int | None = None) -> list[list[Poly]]:
        """
        The weights of relations among the columns: one for each column from ``first`` on that depends on earlier ones.

        An empty list is a proof that there is none only for ``first == 0``.
        """
        if self._system.rank() == len(self.columns):
            return []
        pivots = set(self._system.pivots())
        wanted = [j for j in range(first, len(self.columns)) if j not in pivots][:most]
        found = []
        for free, needed in dependencies(self._system, wanted).items():
            # The prime was unlucky if the columns that it names are not enough.
            vectors = self._solve([*needed, free]) or self._solve(range(free + 1))
            found += [vector for vector in vectors if vector[free]]
        return found
