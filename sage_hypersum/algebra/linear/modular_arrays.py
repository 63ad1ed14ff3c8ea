"""Arrays of residues modulo small primes, and the way back from them to integers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import isqrt, prod

import numpy
from sage.arith.misc import previous_prime
from sage.rings.integer_ring import ZZ

from ..._types import Array

# A rational number is believed once this many bits confirm it.
_SPARE_BITS = 24
# Up to this size, row operations are faster than products of blocks.
_BLOCK = 64


def matrix_inverse(square: Array, prime: int) -> Array | None:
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


def small_primes(terms: int) -> Iterator[int]:
    """Primes so small that a sum of this many products of residues is exact in floating point."""
    prime = min(isqrt(2**53 // (terms + 1)), 2**23)
    while True:
        prime = int(previous_prime(prime))
        yield prime


class PackedMatrix:
    """A matrix of integer polynomials with ``size`` rows and one column more, ready to be reduced modulo primes."""

    def __init__(self, cells: Mapping[tuple[int, ...], int], size: int) -> None:
        """The keys are the exponents, the row and the column."""
        places, numbers = list(zip(*cells)), list(cells.values())
        self.shape = (*(max(exponents) + 1 for exponents in places[:-2]), size, size + 1)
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


def reconstruct(images: list[Array], primes: list[int]) -> list[list[int]] | None:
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
