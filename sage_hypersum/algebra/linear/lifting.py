"""
The null vector of a large system over ``ZZ[x]``, from its images modulo primes.

Modulo one prime the solution is expanded as a power series, which needs one matrix inverse and then only
products of a matrix and a vector. The series gives the denominator (Berlekamp and Massey) and the
numerators. The primes are combined until the rational coefficients settle. So the work depends on the
size of the answer, where elimination pays for minors that are many times larger.

EXAMPLES::

    sage: from sage_hypersum.algebra.linear.lifting import lifted_candidates
    sage: x = polygen(ZZ); next(lifted_candidates([[x + 5, -x^2 - 3]]))
    [x^2 + 3, x + 5]

Source: von zur Gathen and Gerhard, *Modern Computer Algebra*, chapter 5 and 12.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

import numpy

from ..._status import report_detail
from ..._types import Array, Element
from .modular_arrays import PackedMatrix, matrix_inverse, reconstruct, small_primes

# A series is believed once this many terms confirm it. The caller checks exactly.
_SPARE_TERMS = 6
# Expansion points that are tried; the determinant has few small positive roots.
_POINTS = 40


class _BerlekampMassey:
    """The shortest linear recurrence of the terms so far; its coefficients are the denominator of their series."""

    def __init__(self, prime: int) -> None:
        self.prime, self.length, self.seen = prime, 0, 0
        self.coefficients = self._previous = numpy.ones(1, dtype=numpy.int64)
        self._terms = numpy.zeros(64, dtype=numpy.int64)
        self._gap, self._inverse = 1, 1

    def add(self, term: int) -> None:
        if self.seen == len(self._terms):
            self._terms = numpy.concatenate([self._terms, self._terms])
        self._terms[self.seen], self.seen = term, self.seen + 1
        used = self.coefficients[: self.length + 1]
        error = int(used[::-1] @ self._terms[self.seen - len(used) : self.seen]) % self.prime
        if error:
            current = self.coefficients
            changed = numpy.zeros(max(len(current), len(self._previous) + self._gap), dtype=numpy.int64)
            changed[: len(current)] = current
            changed[self._gap : self._gap + len(self._previous)] -= error * self._inverse % self.prime * self._previous
            self.coefficients = changed % self.prime
            if 2 * self.length < self.seen:
                self.length, self._previous, self._gap = self.seen - self.length, current, 0
                self._inverse = pow(error, -1, self.prime)
        self._gap += 1


def _solve_modulo(table: Array, prime: int) -> Array | None:
    """The coefficients of the null vector whose last entry has the constant term 1; one row for each entry."""
    depth, size = len(table) - 1, table.shape[1]
    inverse = matrix_inverse(table[0, :, :-1], prime)
    if inverse is None:
        return None
    earlier = numpy.ascontiguousarray(table[:0:-1, :, :-1].transpose(1, 0, 2).reshape(size, depth * size))
    weights = numpy.array([pow(5, j + prime // 3, prime) for j in range(size)], dtype=float)
    series, recurrence = numpy.zeros(size * (2 * depth + 64)), _BerlekampMassey(prime)
    for order in count():
        if (order + depth + 1) * size > len(series):
            series = numpy.concatenate([series, numpy.zeros(len(series))])
        residual = earlier @ series[order * size : (order + depth) * size]
        residual = (residual + table[order, :, -1] if order <= depth else residual) % prime
        term = series[(order + depth) * size : (order + depth + 1) * size] = -(inverse @ residual) % prime
        recurrence.add(int(weights @ term) % prime)
        if order > max(2 * recurrence.length, depth) + _SPARE_TERMS:
            break
    length = recurrence.length + 1
    denominator = numpy.zeros(length)
    denominator[: len(recurrence.coefficients)] = recurrence.coefficients[:length]
    entries = series[depth * size : (depth + length) * size].reshape(length, size).T.astype(numpy.int64)
    rows = [numpy.convolve(entry, denominator.astype(numpy.int64))[:length] % prime for entry in entries]
    return numpy.array([*rows, denominator], dtype=numpy.int64)


def lifted_candidates(rows: Sequence[Sequence[Element]]) -> Iterator[list[Element]]:
    """
    Candidates for the null vector of a matrix with one column more than rows, each from more primes than the last.

    The square part without the last column must be regular. Nothing is yielded if no regular point is found.
    """
    ring, size = rows[0][0].parent(), len(rows)
    stream = small_primes(size * max(entry.degree() for row in rows for entry in row) + size)
    prime = next(stream)
    for point in range(_POINTS):
        if (
            matrix_inverse(numpy.array([[int(entry(point) % prime) for entry in row[:-1]] for row in rows]), prime)
            is not None
        ):
            break
    else:
        return
    there, back = ring.gen() + point, ring.gen() - point
    table = PackedMatrix.of_univariate([[entry(there) if point and entry else entry for entry in row] for row in rows])
    images: list[Array] = []
    primes: list[int] = []
    target = 2
    for prime in stream:
        image = _solve_modulo(table.modulo(prime), prime)
        if image is None or (images and image.shape[1] < images[0].shape[1]):
            continue  # an unlucky prime
        if images and image.shape[1] > images[0].shape[1]:
            images, primes = [], []
        report_detail(f"{len(primes)} primes")
        images.append(image)
        primes.append(prime)
        if len(primes) >= target:
            target = len(primes) + 1 + len(primes) // 8
            if (vector := reconstruct(images, primes)) is not None:
                yield [ring(entry)(back) for entry in vector]
