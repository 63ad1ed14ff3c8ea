"""
The null vector of a narrow system of high degree over ``ZZ[x]``, from its values at roots of unity modulo primes.

Evaluation and interpolation are then two products of small matrices, and all points are eliminated at once. Cramer's
rule makes the values those of polynomials. Their common factor is mostly linear factors with small coefficients, which
the first prime shows; without those far fewer points are needed.

EXAMPLES::

    sage: from sage_hypersum.algebra.linear.fourier import fourier_candidates
    sage: x = polygen(ZZ); next(fourier_candidates([[x^9 + 5, -x^40 - 3]]))
    [x^40 + 3, x^9 + 5]

Source: von zur Gathen and Gerhard, *Modern Computer Algebra*, chapters 5 and 8.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from math import isqrt

import numpy
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ

from ..._status import report_detail
from ..._types import Array, Element
from .modular_arrays import (
    PackedMatrix,
    Unlucky,
    inverses,
    matrix_product,
    null_vectors,
    reconstruct,
    small_linear_factors,
)

# With sides up to 128, sums of products of residues of primes in this range are exact in floating point.
_PRIMES = (2**20, 2**23)
MOST_POINTS = 128 * 120
_FAILURES = 8
_BLOCK = 12_000


class _Transform:
    """Between coefficients and the values on a coset of the roots of unity of the order ``height*width``."""

    def __init__(self, prime: int, height: int, width: int) -> None:
        self.prime, self.height, self.width, self.size = prime, height, width, height * width
        cofactor, divisors = (prime - 1) // self.size, [int(d) for d in ZZ(self.size).prime_divisors()]
        roots = (pow(base, cofactor, prime) for base in count(2))
        root = next(x for x in roots if all(pow(x, self.size // d, prime) != 1 for d in divisors))
        self._powers, offset = self._run(root), prime // 3 + 12345
        self._there, self._back = self._run(offset), self._run(pow(offset, -1, prime))
        self._forward, self._backward = self._tables(1), self._tables(-1)

    def _run(self, base: int) -> Array:
        powers = numpy.ones(1, dtype=numpy.int64)
        while len(powers) < self.size:
            powers = numpy.concatenate([powers, powers * pow(base, len(powers), self.prime) % self.prime])
        return powers[: self.size].astype(float)

    def _reduced(self, values: Array) -> Array:
        """In place and in blocks, since fresh memory costs more than the arithmetic."""
        flat = values.reshape(-1)
        for start in range(0, len(flat), _BLOCK):
            block = flat[start : start + _BLOCK]
            quotients = numpy.rint(block * (1 / self.prime))
            quotients *= self.prime
            block -= quotients
        return flat.reshape(values.shape)

    def _tables(self, sign: int) -> list[Array]:
        down, across = numpy.arange(self.height), numpy.arange(self.width)
        steps = ((down * self.width, down), (down, across), (across * self.height, across))
        return [self._powers[sign * numpy.outer(*pair) % self.size] for pair in steps]

    def values(self, polys: Array) -> Array:
        """The last axis holds the coefficients."""
        (first, twiddle, second), (*shape, length) = self._forward, polys.shape
        rows = -(-length // self.width)
        padded = numpy.zeros((*shape, rows * self.width))
        padded[..., :length] = self._reduced(polys * self._there[:length])
        halfway = self._reduced(first[:, :rows] @ padded.reshape(-1, rows, self.width))
        halfway *= twiddle
        result = self._reduced(matrix_product(self._reduced(halfway).reshape(-1, self.width), second))
        return result.reshape(*shape, self.size).astype(numpy.int64)

    def coefficients(self, values: Array) -> Array:
        """Up to a constant factor."""
        first, twiddle, second = self._backward
        halfway = self._reduced(matrix_product(values.reshape(-1, self.width).astype(float), second))
        result = self._reduced(first @ self._reduced(halfway.reshape(-1, self.height, self.width) * twiddle))
        result = result.reshape(-1, self.size) * self._back
        return self._reduced(result).astype(numpy.int64) % self.prime


def _transforms(points: int, used: set[int]) -> Iterator[_Transform]:
    width = isqrt(points) + 1
    for height in range(points // width + 1, 129):
        size = height * width
        for prime in range((_PRIMES[1] // size) * size + 1 - size, _PRIMES[0], -size):
            if prime not in used and ZZ(prime).is_prime():
                used.add(prime)
                yield _Transform(prime, height, width)


class _Solver:
    """``known`` divides all maximal minors, and ``degree`` bounds what it leaves of them."""

    def __init__(self, rows: Sequence[Sequence[Element]]) -> None:
        self.size, self.ring = len(rows), rows[0][0].parent()
        self.table = PackedMatrix.of_univariate(rows)
        self.known, self.is_coprime = self.ring.one(), False
        self.degree = minor_degree(rows)

    def transforms(self, used: set[int]) -> Iterator[_Transform]:
        return _transforms(max(self.degree + 2, self.table.shape[0], self.known.degree() + 1), used)

    def image(self, transform: _Transform, is_first: bool = False) -> Array:
        """The coefficients of the null vector without a common factor whose last entry is monic."""
        prime = transform.prime
        table = numpy.moveaxis(self.table.modulo(prime), 0, -1)
        systems = numpy.empty((self.size, self.size + 1, transform.size), dtype=numpy.int64)
        for system, row in zip(systems, table):
            system[:] = transform.values(row)
        vectors, scale = null_vectors(systems, prime)
        divisor = transform.values(numpy.array([int(c % prime) for c in self.known.list()], dtype=float))
        polys = transform.coefficients(vectors * (scale * inverses(divisor % prime, prime) % prime) % prime)
        if polys[:, self.degree + 1 :].any():
            raise Unlucky
        if not self.is_coprime:
            line, weights = GF(prime)["x"], numpy.random.RandomState(prime).randint(prime, size=len(polys))
            last, mixed = (line(row.tolist()) for row in (polys[-1], weights @ polys % prime))
            common = last.gcd(mixed)
            if is_first:
                self._learn(common, int(polys.any(axis=0).nonzero()[0][-1]))
            scale = transform.values(numpy.array([int(c) for c in (last // common).list()], dtype=float))
            polys = transform.coefficients(vectors * scale % prime)
        leading = int(polys[-1, polys[-1].nonzero()[0][-1]])
        return polys[:, : polys.any(axis=0).nonzero()[0][-1] + 1] * pow(leading, -1, prime) % prime

    def _learn(self, common: Element, degree: int) -> None:
        for a, b, power in small_linear_factors(common):
            self.known *= self.ring([b, a]) ** power
        self.degree, self.is_coprime = degree - self.known.degree(), self.known.degree() == common.degree()


def minor_degree(rows: Sequence[Sequence[Element]]) -> int:
    """A bound for the maximal minors of a matrix with one column more than rows."""
    degrees = numpy.array([[max(entry.degree(), 0) for entry in row] for row in rows])
    return int(min(degrees.max(axis=1).sum(), (columns := degrees.max(axis=0)).sum() - columns.min()))


def fourier_candidates(rows: Sequence[Sequence[Element]]) -> Iterator[list[Element]]:
    """
    Candidates for the null vector of a matrix with one column more than rows, each from more primes than the last.

    The square part without the last column must be regular. The candidates end if the first prime was unlucky.
    """
    solver, used, failures, target = _Solver(rows), set[int](), 0, 2
    images, primes = list[Array](), list[int]()
    stream = solver.transforms(used)
    while failures < _FAILURES and (transform := next(stream, None)) is not None:
        try:
            image = solver.image(transform, is_first=not images)
        except Unlucky:
            image = None
        if image is None or (images and image.shape != images[0].shape):
            failures += 1
            continue
        stream, failures = stream if images else solver.transforms(used), 0
        report_detail(f"{len(primes)} primes")
        images.append(image.astype(numpy.int32))
        primes.append(transform.prime)
        if len(primes) >= target:
            target = len(primes) + 1 + len(primes) // 12
            if (vector := reconstruct(images, primes)) is not None:
                yield [solver.ring(entry) for entry in vector]
