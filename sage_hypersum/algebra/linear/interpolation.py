"""
The null vector of a system in several variables, from its values on a grid modulo primes.

At a point the vector is known only up to a factor, so its smallest entry is found first. Along a line, that
entry is the denominator of the others. The lines in one direction are scaled to agree with those in the
directions before it. Then all entries are polynomials with known values, and are interpolated.

Source: von zur Gathen and Gerhard, *Modern Computer Algebra*, chapter 5.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod

import numpy
from sage.rings.finite_rings.finite_field_constructor import GF

from ..._status import report_detail
from ..._types import Array, Element, Poly
from .domains import clear_denominators
from .modular_arrays import PackedMatrix, Unlucky, inverses, null_vectors, reconstruct, small_primes

# A point of the grid costs about as much as this many products of two terms cost in elimination.
_POINT_COST = 5
# The most numbers in one array: 160 MB.
_LARGEST = 2 * 10**7
# Primes that fail in a row. More are not bad luck: the degrees were wrong.
_FAILURES = 4


class _Images:
    """The system modulo a prime. Polynomials and their values have one axis for each variable, at the end."""

    def __init__(self, table: Array, prime: int) -> None:
        self.table, self.prime = numpy.moveaxis(table, (-2, -1), (0, 1)), prime
        self.rank, self.random = table.ndim - 2, numpy.random.RandomState(prime)

    def _points(self, count: int) -> Array:
        """Distinct ones. To draw afresh after each collision would not end for thousands of points."""
        drawn: dict[int, None] = {}
        while len(drawn) < count:
            drawn |= dict.fromkeys(self.random.randint(self.prime, size=count - len(drawn)).tolist())
        return numpy.array(list(drawn), dtype=numpy.int64)

    def _powers(self, points: Array, count: int) -> Array:
        rows = [numpy.ones_like(points)]
        while len(rows) < count:
            rows.append(rows[-1] * points % self.prime)
        return numpy.array(rows)

    def _interpolator(self, points: Array) -> Array:
        """Row ``j`` is the polynomial that is 1 at the point ``j`` and 0 at the others."""
        product = numpy.ones(1, dtype=numpy.int64)
        for point in points:
            product = numpy.convolve(product, [1, -point]) % self.prime
        columns = [numpy.ones_like(points)]
        for coefficient in product[1:-1]:
            columns.append((columns[-1] * points + coefficient) % self.prime)
        quotients = numpy.array(columns[::-1])
        values = (quotients * self._powers(points, len(points))).sum(axis=0) % self.prime
        return (quotients * inverses(values, self.prime) % self.prime).T

    def _along(self, array: Array, matrices: Sequence[Array]) -> Array:
        """Each of the last axes multiplied by its matrix. Those that shrink the array go first."""
        for axis in sorted(range(-len(matrices), 0), key=lambda i: matrices[i].shape[1] / matrices[i].shape[0]):
            product = numpy.tensordot(array.astype(float), matrices[axis].astype(float), (axis, 0))
            array = numpy.moveaxis(product.astype(numpy.int64) % self.prime, -1, axis)
        return array

    def _values(self, polys: Array, grid: Sequence[Array]) -> Array:
        return self._along(polys, [self._powers(*pair) for pair in zip(grid, polys.shape[-self.rank :])])

    def _vectors(self, grid: Sequence[Array]) -> Array:
        return null_vectors(self._values(self.table, grid), self.prime)[0]

    def _mixed(self, vectors: Array) -> Array:
        """A combination of the entries, which has their common denominator."""
        return numpy.tensordot(self._points(len(vectors)), vectors, 1) % self.prime

    def degrees(self, axis: int, bound: int) -> list[int]:
        """The degree of each entry in one variable, given a bound."""
        grid = [self._points(2 * bound + 1 if i == axis else 1) for i in range(self.rank)]
        vectors = self._vectors(grid).reshape(-1, 2 * bound + 1)
        line = GF(self.prime)["x"]
        rows = self._along(numpy.vstack([vectors, self._mixed(vectors)]), [self._interpolator(grid[axis])])
        *entries, mixed = (line(row.tolist()) for row in rows)
        modulus = prod((line([-int(x), 1]) for x in grid[axis]), start=line.one())
        (first, before), (second, denominator) = (modulus, line.zero()), (mixed, line.one())
        while second.degree() > bound:
            quotient, remainder = first.quo_rem(second)
            first, second, before, denominator = second, remainder, denominator, before - quotient * denominator
        return [max(int((entry * denominator % modulus).degree()), 0) for entry in entries]

    def _last_entry(self, own: Sequence[int], greatest: Sequence[int]) -> Array:
        grid = [self._points(degree + 1) for degree in own]
        values = numpy.ones([1] * self.rank, dtype=numpy.int64)
        for axis, degree in enumerate(own):
            if not degree:
                continue
            count = degree + greatest[axis] + 1
            lines = [*grid[:axis], points := self._points(count), *(later[:1] for later in grid[axis + 1 :])]
            ratios = numpy.moveaxis(self._mixed(self._vectors(lines)), axis, -1)
            # The denominator annihilates the top coefficients of the interpolants of x^r times the ratios.
            weights = self._interpolator(points)[:, -1]
            moments = self._along(ratios * weights % self.prime, [self._powers(points, 2 * degree).T])
            hankel = numpy.moveaxis(moments, -1, 0)[numpy.add.outer(range(degree), range(degree + 1))]
            denominators = numpy.moveaxis(null_vectors(hankel, self.prime)[0], 0, -1)
            along = self._along(denominators, [self._powers(grid[axis], degree + 1)])
            along = along * inverses(along[..., :1], self.prime) % self.prime
            values = values * numpy.moveaxis(along, -1, axis) % self.prime
        return self._along(values, [self._interpolator(points) for points in grid])

    def vector(self, own: Sequence[int], greatest: Sequence[int]) -> Array:
        """The entries, for the degrees of the last one and the greatest of all. The first coefficient is 1."""
        last = self._last_entry(own, greatest)
        # One point more than needed shows a failure.
        grid = [self._points(degree + 2) for degree in greatest]
        values = self._vectors(grid) * self._values(last, grid) % self.prime
        polys = self._along(values, [self._interpolator(points) for points in grid])
        if any(polys.take(-1, axis).any() for axis in range(1, polys.ndim)):
            raise Unlucky
        return polys * pow(int(polys[polys != 0][0]), -1, self.prime) % self.prime


def interpolated_candidates(rows: Sequence[Sequence[Poly]]) -> Iterator[list[Poly]]:
    """
    Candidates for the null vector of a matrix over the rationals with one column more than rows.

    The square part without the last column must be regular, and no entry of the vector zero. Nothing is
    yielded if the grid would cost more than elimination.
    """
    ring, size = rows[0][0].parent(), len(rows)
    rows = [clear_denominators(row)[0] for row in rows]
    bounds = numpy.array([[entry.degrees() for entry in row] for row in rows], dtype=int).max(axis=0)
    used = bounds.any(axis=0).nonzero()[0].tolist()
    terms = max(entry.number_of_terms() for row in rows for entry in row)

    def is_too_large(degrees: Sequence[int]) -> bool:
        points = prod(int(degree) + 2 for degree in degrees)
        return _POINT_COST * points > terms**2 or points * size * (size + 1) > _LARGEST

    if is_too_large(bounds.max(axis=0)[used]):
        return
    entries = [(i, j, entry.dict()) for i, row in enumerate(rows) for j, entry in enumerate(row)]
    table = PackedMatrix({(*(e[v] for v in used), i, j): int(c) for i, j, x in entries for e, c in x.items()}, size)
    minors = bounds.sum(axis=0)[used].tolist()
    stream = small_primes(2 * max(minors) + size + 2)
    try:
        probe = _Images(table.modulo(prime := next(stream)), prime)
        degrees = numpy.array([probe.degrees(axis, bound) for axis, bound in enumerate(minors)]).T
    except Unlucky:
        return
    greatest = degrees.max(axis=0).tolist()
    if is_too_large(greatest):
        return
    order = sorted(range(size + 1), key=lambda j: -(degrees[j] + 1).prod())
    # A prime that divides a coefficient gives another support, and is set apart by that.
    found: dict[bytes, tuple[list[Array], list[int]]] = {}
    failures = 0
    for prime in stream:
        try:
            image = _Images(table.modulo(prime)[..., order], prime).vector(degrees[order[-1]].tolist(), greatest)
        except Unlucky:
            if (failures := failures + 1) == _FAILURES:
                return
            continue
        failures, support = 0, image != 0
        images, primes = found.setdefault(support.tobytes(), ([], []))
        images.append(image[support][None])
        primes.append(prime)
        report_detail(f"{len(primes)} primes")
        if (numbers := reconstruct(images, primes)) is not None:
            tables: list[dict[tuple[int, ...], Element]] = [{} for _ in order]
            exponents = numpy.zeros((len(numbers[0]), ring.ngens()), dtype=int)
            places = numpy.argwhere(support)
            exponents[:, used] = places[:, 1:]
            for place, key, number in zip(places[:, 0], exponents.tolist(), numbers[0]):
                tables[order[place]][tuple(key)] = number
            yield [ring(entry) for entry in tables]
