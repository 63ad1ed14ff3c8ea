"""
The null vector of a system in several variables, from its values on a grid modulo primes.

At a point the vector is known only up to a factor, so its smallest entry is found first. Along a line, that
entry is the denominator of the others. The lines in one direction are scaled to agree with those in the
directions before it. Then all entries are polynomials with known values, and are interpolated.

EXAMPLES::

    sage: from sage_hypersum.algebra.linear.interpolation import interpolated_null_vector
    sage: x, y = polygens(QQ, "x, y"); pairs = [((x + i*y + 1)^6, (x - y + i)^6) for i in (2, 3)]
    sage: interpolated_null_vector([[a, b, -a*x - b*y] for a, b in pairs], [x^0]*3)
    [x, y, 1]

Source: von zur Gathen and Gerhard, *Modern Computer Algebra*, chapter 5.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from math import prod
from random import Random

import numpy
from sage.rings.finite_rings.finite_field_constructor import GF

from ..._status import report_detail
from ..._types import Array, Poly
from .domains import clear_denominators, usual_terms
from .grids import along, coefficients_modulo, interpolator, is_null_vector, leading_weights, values_in_chunks
from .modular_arrays import (
    PackedMatrix,
    Unlucky,
    inverses,
    large_primes,
    null_vectors,
    powers,
    reconstruct,
    residues,
    small_primes,
)

# The most numbers in one array: 160 MB.
_LARGEST = 2 * 10**7
# Elimination is the faster if the grid has many more points than the minors have terms.
_SPARSENESS = 4
# On a grid with more values than this, one is too likely to vanish modulo a small prime.
_MANY_VALUES = 50_000
# Primes that fail in a row. More are not bad luck: the degrees were wrong.
_FAILURES = 6
# A candidate that fails the exact check is an accident; after this many the degrees were to blame.
_CANDIDATES = 3


def _orthogonal_polynomial(moments: Array, prime: int) -> Array:
    """Along the first axis: the polynomial of half the degree whose multiples have the moment zero (Chebyshev)."""
    degree = len(moments) // 2
    # Each row holds the coefficients of a polynomial, from the top down, and then its moments.
    now = numpy.concatenate([numpy.zeros((degree + 2, *moments.shape[1:]), dtype=numpy.int64), moments])
    now[degree], before, norm = 1, numpy.zeros_like(now), numpy.ones_like(moments[0])
    for place in range(degree + 2, 2 * degree + 2):
        own = now[place]
        middle = (norm * now[place + 1] - own * before[place]) % prime
        ahead = -middle * now - own * own % prime * before
        ahead[:-1] += norm * own % prime * now[1:]
        ahead[degree + 1] = 0
        before, now, norm = now, residues(ahead, prime), own
    return now[degree::-1]


class _Images:
    """The system modulo a prime, with its columns in some order. ``scales`` has a factor for each column."""

    def __init__(self, system: PackedMatrix, scales: PackedMatrix, prime: int, order: Sequence[int]) -> None:
        self.tables = [coefficients_modulo(table, prime)[:, order] for table in (system, scales)]
        self.prime, self.rank, self.random = prime, len(system.shape) - 2, Random(prime)

    def _points(self, count: int) -> Array:
        start, step = (self.random.randrange(1, self.prime) for _ in range(2))
        return (start + step * numpy.arange(count)) % self.prime

    def _vectors(self, grid: Sequence[Array]) -> Array:
        """Each ends in 1."""
        prime, chunks = self.prime, []
        for system, scales in values_in_chunks(self.tables, grid, prime):
            scales = residues(scales[0], prime)
            ratios = residues(scales[-1] * inverses(scales, prime), prime)
            chunks.append(residues(null_vectors(system, prime)[0] * ratios, prime))
        return numpy.concatenate(chunks, axis=1).swapaxes(1, 2).reshape(-1, *map(len, grid))

    def _mixed(self, vectors: Array) -> Array:
        """A combination of the entries, which has their common denominator."""
        return residues(numpy.sum([self.random.randrange(self.prime) * entry for entry in vectors], axis=0), self.prime)

    def degrees(self, axis: int, bound: int) -> list[int]:
        """The degree of each entry in one variable, given a bound for the minors and the scales."""
        prime, line = self.prime, GF(self.prime)["x"]
        grid = [self._points(bound + 1 if i == axis else 1) for i in range(self.rank)]
        system, scales = (
            along(table, [powers(*pair, prime) for pair in zip(grid, table.shape[2:])], prime).reshape(
                *table.shape[:2], -1
            )
            for table in self.tables
        )
        vectors, determinant = null_vectors(system, prime)
        rows = along(numpy.vstack([vectors * determinant, scales[0]]) % prime, [interpolator(grid[axis], prime)], prime)
        polys = [line(row[: row.nonzero()[0].max(initial=0) + 1].tolist()) for row in rows]
        if not all(polys):
            raise Unlucky
        minors, scales, common = polys[: len(vectors)], polys[len(vectors) :], line.one()
        for scale in scales:
            common *= scale // scale.gcd(common)
        entries = [minor * (common // scale) for minor, scale in zip(minors, scales)]
        content = entries[-1].gcd(sum(self.random.randrange(prime) * entry for entry in entries))
        return [int(entry.degree() - content.degree()) for entry in entries]

    def _denominators(self, vectors: Array, axis: int, points: Array, degree: int) -> Array:
        """Those of the lines in one direction, at the points and with the value 1 at the first."""
        prime = self.prime
        # The denominator annihilates the top coefficients of the interpolants of x^r times the ratios.
        ratios = residues(self._mixed(vectors).swapaxes(axis, -1) * leading_weights(len(points), prime), prime)
        table = powers(points, 2 * degree, prime)
        moments = numpy.ascontiguousarray(along(ratios, [table.T], prime).T)
        values = along(_orthogonal_polynomial(moments, prime).T, [table[: degree + 1]], prime)
        return residues(values * inverses(values[..., :1], prime), prime).swapaxes(axis, -1)

    def vector(self, own: Sequence[int], greatest: Sequence[int]) -> Array:
        """The entries, for the degrees of the last one and the greatest of all. The last coefficient is 1."""
        # One point more than needed shows a failure.
        prime, sizes = self.prime, [degree + 2 for degree in greatest]
        lines = [self._points(size + max(degree - 1, 0)) for size, degree in zip(sizes, own)]
        grid, last = (
            [points[:size] for points, size in zip(lines, sizes)],
            numpy.ones([1] * self.rank, dtype=numpy.int64),
        )
        kept = tuple(map(slice, sizes))
        for axis, degree in enumerate(own):
            if degree or axis == self.rank - 1:
                vectors = self._vectors([*grid[:axis], lines[axis], *(later[:1] for later in grid[axis + 1 :])])
            if degree:
                last = residues(last * self._denominators(vectors, axis, lines[axis], degree)[kept], prime)
        polys = along(residues(vectors[(..., *kept)] * last, prime), [interpolator(x, prime) for x in grid], prime)
        if any(polys.take(-1, axis).any() for axis in range(1, polys.ndim)):
            raise Unlucky
        return residues(polys * pow(int(polys[-1][polys[-1] != 0][-1]), -1, prime), prime)


def _candidates(
    system: PackedMatrix, scales: PackedMatrix, degrees: Array, stream: Iterator[int]
) -> Iterator[tuple[Array, list[int]]]:
    """The entry and the exponents of each term, and the coefficients."""
    order = sorted(range(len(degrees)), key=lambda j: -(degrees[j] + 1).prod())
    own, greatest = degrees[order[-1]].tolist(), degrees.max(axis=0).tolist()
    # A prime that divides a coefficient gives a smaller support.
    images, primes, support, failures = list[Array](), list[int](), None, 0
    while failures < _FAILURES:
        try:
            image = _Images(system, scales, prime := next(stream), order).vector(own, greatest)
        except Unlucky:
            failures += 1
            continue
        last = int(image[-1].ravel().nonzero()[0][-1])
        if support is not None and last != (before := int(support[-1].ravel().nonzero()[0][-1])):
            if last < before:
                failures += 1
                continue
            images, primes, support = [], [], None
        failures, wider = 0, image != 0 if support is None else support | (image != 0)
        if support is not None and (wider != support).any():
            images = [_spread(row, support[wider]) for row in images]
        support = wider
        images.append(image[support][None])
        primes.append(prime)
        report_detail(f"{len(primes)} primes")
        if (numbers := reconstruct(images, primes)) is not None:
            places = numpy.argwhere(support)
            places[:, 0] = numpy.array(order)[places[:, 0]]
            yield places, numbers[0]


def _spread(row: Array, kept: Array) -> Array:
    result = numpy.zeros((1, len(kept)), dtype=row.dtype)
    result[:, kept] = row
    return result


def interpolated_null_vector(rows: Sequence[Sequence[Poly]], scales: Sequence[Poly]) -> list[Poly] | None:
    """
    The null vector without content of a matrix over the rationals whose columns are multiplied by ``scales``.

    The first rows and columns must be a regular square with one column to spare, and no entry of the vector zero.
    ``None`` if the grid would cost more than elimination, or if the other rows leave no null vector.
    """
    ring, size = scales[0].parent(), len(scales) - 1
    rows, scales = [clear_denominators(row)[0] for row in rows], clear_denominators(scales)[0]
    bounds = numpy.array([[entry.degrees() for entry in row] for row in (*rows, scales)], dtype=int)
    # The first variable needs only one line, so it is that of the highest degree.
    totals = bounds.sum(axis=(0, 1))
    used = sorted(totals.nonzero()[0].tolist(), key=lambda i: -totals[i])
    bounds, own = bounds[:-1, :, used], bounds[-1][:, used]
    terms = usual_terms(rows)

    def is_too_large(degrees: Array) -> bool:
        points = prod(int(degree) + 2 for degree in degrees)
        return points > size * terms * min(terms, _SPARSENESS * size) or 2 * points * (size + 1) > _LARGEST

    if is_too_large(bounds.max(axis=(0, 1))):
        return None
    system, factors = (PackedMatrix.of_multivariate(x, used) for x in (rows[:size], [scales]))
    minors = numpy.minimum(*(bounds[:size].max(axis=axis).sum(axis=0) for axis in (0, 1)))
    minors = numpy.maximum(minors, own.max(axis=0))
    stream = small_primes(int(2 * (minors + own.sum(axis=0)).max()) + size + 2)
    for _ in range(_FAILURES):
        with suppress(Unlucky):
            probe = _Images(system, factors, next(stream), range(size + 1))
            degrees = numpy.array([probe.degrees(axis, bound) for axis, bound in enumerate(minors.tolist())]).T
            break
    else:
        return None
    if is_too_large(degrees.max(axis=0)):
        return None
    stream = large_primes() if (degrees.max(axis=0) + 2).prod() * size > _MANY_VALUES and size < 127 else stream
    whole = system if len(rows) == size else PackedMatrix.of_multivariate(rows, used)
    for places, numbers in islice(_candidates(system, factors, degrees, stream), _CANDIDATES):
        vector = PackedMatrix(numpy.column_stack([places[:, 1:], 0 * places[:, 0], places[:, 0]]), numbers, 1, size + 1)
        reached = (bounds.max(axis=0) + own)[places[:, 0]] + places[:, 1:]
        if is_null_vector(whole, [factors, vector], reached.max(axis=0).tolist()):
            exponents = numpy.zeros((len(numbers), ring.ngens()), dtype=int)
            exponents[:, used] = places[:, 1:]
            tables: list[dict[tuple[int, ...], int]] = [{} for _ in scales]
            for place, key, number in zip(places[:, 0].tolist(), exponents.tolist(), numbers):
                tables[place][tuple(key)] = number
            return [ring(table) for table in tables]
    return None
