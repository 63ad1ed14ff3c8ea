"""
The null vector of a large system over ``ZZ[x]``, from its images modulo primes.

Modulo one prime the solution is expanded as a power series, which needs one matrix inverse and then only
products of a matrix and a vector. The series gives the denominator (Berlekamp and Massey) and the
numerators. The primes are combined until the rational coefficients settle. So the work depends on the
size of the answer, where elimination pays for minors that are many times larger.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from math import isqrt, prod
from typing import Any

import numpy
from sage.arith.misc import previous_prime
from sage.rings.integer_ring import ZZ

Array = Any

# A series or a rational number is believed once this many terms or bits confirm it. The caller checks exactly.
_SPARE_TERMS, _SPARE_BITS = 6, 24
# Expansion points that are tried; the determinant has few small positive roots.
_POINTS = 40
# Up to this size, row operations are faster than products of blocks.
_BLOCK = 64


def _inverse(square: Array, prime: int) -> Array | None:
    """The inverse, or ``None`` if there is none or the prime is unlucky."""
    if len(square) <= _BLOCK:
        return _small_inverse(square, prime)
    # After mixing the rows, the leading blocks are regular.
    mixer = numpy.random.RandomState(prime).randint(prime, size=square.shape).astype(float)
    inverse = _block_inverse(mixer @ square % prime, prime)
    return None if inverse is None else inverse @ mixer % prime


def _block_inverse(square: Array, prime: int) -> Array | None:
    if len(square) <= _BLOCK:
        return _small_inverse(square, prime)
    half = len(square) // 2
    if (first := _block_inverse(square[:half, :half], prime)) is None:
        return None
    right, below = first @ square[:half, half:] % prime, square[half:, :half] @ first % prime
    if (last := _block_inverse((square[half:, half:] - square[half:, :half] @ right) % prime, prime)) is None:
        return None
    corner = -right @ last % prime
    return numpy.block([[(first - corner @ below) % prime, corner], [-last @ below % prime, last]])


def _small_inverse(square: Array, prime: int) -> Array | None:
    size = len(square)
    work = numpy.concatenate([square.astype(numpy.int64), numpy.identity(size, dtype=numpy.int64)], axis=1)
    for column in range(size):
        work[:, column] %= prime
        below = work[column:, column].nonzero()[0]
        if not len(below):
            return None
        work[[column, column + below[0]]] = work[[column + below[0], column]]
        pivot = work[column] % prime * pow(int(work[column, column]), -1, prime) % prime
        # Entries are reduced only when they are used: ``size`` products of two residues fit in a word.
        work[:, column:] -= numpy.outer(work[:, column], pivot[column:])
        work[column] = pivot
    return (work[:, size:] % prime).astype(float)


class _Recurrence:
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
    inverse = _inverse(table[0, :, :-1], prime)
    if inverse is None:
        return None
    earlier = numpy.ascontiguousarray(table[:0:-1, :, :-1].transpose(1, 0, 2).reshape(size, depth * size))
    weights = numpy.array([pow(5, j + prime // 3, prime) for j in range(size)], dtype=float)
    series, recurrence = numpy.zeros(size * (2 * depth + 64)), _Recurrence(prime)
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


def _primes(terms: int) -> Iterator[int]:
    """Primes so small that a sum of this many products of residues is exact in floating point."""
    prime = min(isqrt(2**53 // (terms + 1)), 2**23)
    while True:
        prime = int(previous_prime(prime))
        yield prime


class _Coefficients:
    """A matrix of integer polynomials, ready to be reduced modulo many primes."""

    def __init__(self, rows: Sequence[Sequence[Any]]) -> None:
        self.shape = (max(entry.degree() for row in rows for entry in row) + 1, len(rows), len(rows[0]))
        cells = [(d, i, j, int(c)) for i, r in enumerate(rows) for j, x in enumerate(r) for d, c in enumerate(x) if c]
        *places, numbers = zip(*cells)
        self._places, self._signs = tuple(map(numpy.array, places)), numpy.array([1 if c > 0 else -1 for c in numbers])
        # In digits of 16 bits, a reduction is one product of a matrix and a vector.
        width = (max(c.bit_length() for c in numbers) + 15) // 16
        data = b"".join(abs(c).to_bytes(2 * width, "little") for c in numbers)
        self._digits = numpy.frombuffer(data, dtype="<u2").reshape(len(numbers), width).astype(float)

    def modulo(self, prime: int) -> Array:
        powers, table = [1], numpy.zeros(self.shape)
        while len(powers) < self._digits.shape[1]:
            powers.append((powers[-1] << 16) % prime)
        chunks = range(0, len(powers), 2**13)  # so that each sum is exact
        total = sum(
            self._digits[:, j : j + 2**13] @ numpy.array(powers[j : j + 2**13], dtype=float) % prime for j in chunks
        )
        table[self._places] = total * self._signs % prime
        return table


def _reconstruct(images: list[Array], primes: list[int]) -> list[list[Any]] | None:
    """The integer multiple of the rational numbers with these images, if the primes are enough for it."""
    modulus = prod(primes)
    units = numpy.array([(modulus // p) * pow(modulus // p, -1, p) for p in primes], dtype=object)
    stack, bound = numpy.stack(images, axis=-1), modulus >> _SPARE_BITS

    def centred(value: int) -> int:
        return (value + modulus // 2) % modulus - modulus // 2

    def denominator(value: int) -> int | None:
        try:
            fraction = ZZ(value).rational_reconstruction(ZZ(modulus))
        except (ArithmeticError, ValueError):
            return None
        return int(fraction.denominator()) if abs(fraction.numerator()) * fraction.denominator() < bound else None

    # The sum of all entries is as hard as any of them, and fails at once if there are too few primes.
    scale = denominator(int(stack.sum(axis=(0, 1)).astype(object) @ units))
    if scale is None:
        return None
    values = stack.astype(object) @ units
    for value in values.flat:
        if abs(centred(value * scale)) >= bound:
            if (extra := denominator(value * scale)) is None:
                return None
            scale *= extra
    return [[centred(value * scale) for value in row] for row in values]


def lifted_candidates(rows: Sequence[Sequence[Any]]) -> Iterator[list[Any]]:
    """
    Candidates for the null vector of a matrix with one column more than rows, each from more primes than the last.

    The square part without the last column must be regular. Nothing is yielded if no regular point is found.
    """
    ring, size = rows[0][0].parent(), len(rows)
    stream = _primes(size * max(entry.degree() for row in rows for entry in row) + size)
    prime = next(stream)
    for point in range(_POINTS):
        if (
            _inverse(numpy.array([[int(entry(point) % prime) for entry in row[:-1]] for row in rows]), prime)
            is not None
        ):
            break
    else:
        return
    table = _Coefficients([[entry(ring.gen() + point) if point and entry else entry for entry in row] for row in rows])
    images: list[Array] = []
    primes: list[int] = []
    target = 2
    for prime in stream:
        image = _solve_modulo(table.modulo(prime), prime)
        if image is None or (images and image.shape[1] < images[0].shape[1]):
            continue  # an unlucky prime
        if images and image.shape[1] > images[0].shape[1]:
            images, primes = [], []
        images.append(image)
        primes.append(prime)
        if len(primes) >= target:
            target = len(primes) + 1 + len(primes) // 8
            if (vector := _reconstruct(images, primes)) is not None:
                yield [ring(entry)(ring.gen() - point) for entry in vector]
