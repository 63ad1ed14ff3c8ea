"""Arrays of residues modulo small primes, and the way back from them to integers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from math import gcd, isqrt, prod

import numpy
from sage.arith.misc import previous_prime
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..._types import Array, Element, Poly

# A rational number is believed once this many bits confirm it.
_SPARE_BITS = 24
# Up to this size, row operations are faster than products of blocks.
_BLOCK = 64
# So many numbers are put together from their residues at a time.
_ROWS = 256
_FEW_INVERSES = 8
_SHORT = 400
# OpenBLAS does up to this many multiplications in one thread.
_ONE_THREAD, _FEW_ROWS = 2**18, 4
# A factor a*x + b is small within these bounds on a and on b/a.
_SLOPES, _OFFSETS = 20, 40
_STRIDE = 24


class Unlucky(Exception):
    """Something vanished modulo the prime by accident."""


def exponent_table(poly: Poly) -> Array:
    """One row for each term."""
    width = poly.parent().ngens()
    exponents = chain.from_iterable(poly.exponents(as_ETuples=False))
    return numpy.fromiter(exponents, numpy.int64, width * poly.number_of_terms()).reshape(-1, width)


def residues(values: Array, prime: int) -> Array:
    """Of an array of integers. NumPy's quotient by a number is several times faster than its remainder."""
    if values.size < _SHORT:
        return values % prime
    multiples = values // prime
    multiples *= prime
    return numpy.subtract(values, multiples, out=multiples)


def matrix_product(left: Array, right: Array) -> Array:
    """Of floating-point matrices. BLAS would wake its threads, which on a busy machine doubles the time of all else."""
    step = _ONE_THREAD // max(right.size, 1)
    if len(left) <= step or step < _FEW_ROWS:
        return left @ right
    whole = len(left) // step * step
    blocks = left[:whole].reshape(-1, step, left.shape[1]) @ right
    return numpy.concatenate([blocks.reshape(whole, *right.shape[1:]), left[whole:] @ right])


def powers(points: Array, count: int, prime: int) -> Array:
    """One row for each exponent."""
    rows, step = numpy.ones((1, len(points)), dtype=numpy.int64), points
    while len(rows) < count:
        rows, step = numpy.vstack([rows, residues(rows[: count - len(rows)] * step, prime)]), step * step % prime
    return rows


def inverses(values: Array, prime: int) -> Array:
    """Of reduced residues, by a tree of products and one inversion."""
    if not values.all():
        raise Unlucky
    levels = [numpy.ones(1 << max(values.size - 1, 0).bit_length(), dtype=numpy.int64)]
    levels[0][: values.size] = values.ravel()
    while len(levels[-1]) > _FEW_INVERSES:
        levels.append(residues(levels[-1][: len(levels[-1]) // 2] * levels[-1][len(levels[-1]) // 2 :], prime))
    result = numpy.array([pow(x, -1, prime) for x in levels.pop().tolist()], dtype=numpy.int64)
    for level in reversed(levels):
        result = residues(result * level.reshape(2, -1)[::-1], prime).ravel()
    return result[: values.size].reshape(values.shape)


def null_vectors(systems: Array, prime: int) -> tuple[Array, Array]:
    """
    For each matrix in the first two axes: the null vector that ends in 1, and the determinant of the square part.

    The entries need not be reduced, and are overwritten.
    """
    size, work = len(systems), systems
    determinant = numpy.ones(work.shape[2:], dtype=numpy.int64)
    for column in range(size):
        below = residues(work[column:, column], prime)
        for row in range(1, size - column):
            if below[0].all():
                break
            work[column] += work[column + row] * (missing := below[0] == 0)
            below[0] += below[row] * missing
        determinant = residues(determinant * below[0], prime)
        pivot = residues(residues(work[column, column + 1 :], prime) * inverses(below[0], prime), prime)
        work[column, column + 1 :] = pivot
        for row in range(1, size - column):
            work[column + row, column + 1 :] -= below[row] * pivot
    vector = numpy.ones(work.shape[1:], dtype=numpy.int64)
    for row in reversed(range(size)):
        vector[row] = residues(-(work[row, row + 1 :] * vector[row + 1 :]).sum(axis=0), prime)
    return vector, determinant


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


def large_primes() -> Iterator[int]:
    """Primes for which 128 products of residues fit in a word. Far fewer values vanish by accident modulo these."""
    prime = 2**28
    while True:
        prime = int(previous_prime(prime))
        yield prime


def small_primes(terms: int) -> Iterator[int]:
    """Primes so small that a sum of this many products of residues is exact in floating point."""
    prime = min(isqrt(2**53 // (terms + 1)), 2**23)
    while True:
        prime = int(previous_prime(prime))
        yield prime


class PackedMatrix:
    """A matrix of integer polynomials, ready to be reduced modulo primes. The last two axes are its own."""

    def __init__(self, places: Array, numbers: Sequence[int], height: int, width: int) -> None:
        """For each number, ``places`` has the exponents, the row and the column."""
        self.shape = (*(places[:, :-2].max(axis=0) + 1).tolist(), height, width)
        self._places, self._signs = tuple(places.T), numpy.array([1 if c > 0 else -1 for c in numbers])
        self.bits = max(map(abs, numbers)).bit_length()
        # In digits of 16 bits, a reduction is one product of a matrix and a vector.
        length = (self.bits + 15) // 16
        data = b"".join([abs(c).to_bytes(2 * length, "little") for c in numbers])
        self._digits = numpy.frombuffer(data, dtype="<u2").reshape(len(numbers), length).astype(float)

    @staticmethod
    def of_univariate(rows: Sequence[Sequence[Element]]) -> PackedMatrix:
        entries = ((i, j, entry.list()) for i, row in enumerate(rows) for j, entry in enumerate(row))
        cells = {(d, i, j): int(c) for i, j, x in entries for d, c in enumerate(x) if c}
        return PackedMatrix(numpy.array(list(cells)), list(cells.values()), len(rows), len(rows[0]))

    @staticmethod
    def of_multivariate(rows: Sequence[Sequence[Poly]], variables: Sequence[int]) -> PackedMatrix:
        places, numbers = [], list[int]()
        for i, row in enumerate(rows):
            for j, entry in enumerate(row):
                if entry:
                    exponents = exponent_table(entry)[:, variables]
                    places.append(numpy.hstack([exponents, numpy.full((len(exponents), 2), (i, j))]))
                    numbers += map(int, entry.coefficients())
        return PackedMatrix(numpy.vstack(places), numbers, len(rows), len(rows[0]))

    def modulo(self, prime: int) -> Array:
        powers, table = [1], numpy.zeros(self.shape)
        while len(powers) < self._digits.shape[1]:
            powers.append((powers[-1] << 16) % prime)
        chunks = range(0, len(powers), 2**9)  # so that each sum is exact
        total = sum(
            residues(
                matrix_product(self._digits[:, j : j + 2**9], numpy.array(powers[j : j + 2**9], dtype=float)).astype(
                    numpy.int64
                ),
                prime,
            )
            for j in chunks
        )
        table[self._places] = residues(total * self._signs, prime)
        return table


def _as_digits(units: Sequence[int]) -> Array:
    width = 4 * ((max(units).bit_length() + 63) // 64)
    data = b"".join(unit.to_bytes(2 * width, "little") for unit in units)
    return numpy.frombuffer(data, dtype="<u2").reshape(len(units), width).astype(float)


def _combined(residues: Array, digits: Array) -> Iterator[int]:
    """The sums of the products of each row with some numbers. In digits of 16 bits that is a product of matrices."""
    block, chunks = residues.astype(float), range(0, len(digits), 2**9)  # so that each sum is exact
    sums = sum(matrix_product(block[:, j : j + 2**9], digits[j : j + 2**9]).astype("<u8") for j in chunks)
    for row in numpy.ascontiguousarray(numpy.reshape(sums, (len(block), -1, 4)).transpose(0, 2, 1)):
        yield sum(int.from_bytes(part.tobytes(), "little") << 16 * j for j, part in enumerate(row))


def reconstruct(images: list[Array], primes: list[int]) -> list[list[int]] | None:
    """The integer multiple of the rational numbers with these images, if the primes are enough for it."""
    modulus, moduli = prod(primes), numpy.array(primes)
    whole = ZZ(modulus)
    cofactors = [whole // p for p in primes]
    units, weights = list(map(int, cofactors)), numpy.array([pow(int(c % p), -1, p) for c, p in zip(cofactors, primes)])
    digits = _as_digits(units)
    bound, half = modulus >> _SPARE_BITS, modulus // 2

    def values(residues: Array, scale: int) -> Iterator[int]:
        factors = weights * numpy.array([scale % p for p in primes]) % moduli
        return ((x + half) % modulus - half for x in _combined(residues * factors % moduli, digits))

    # The sum of all entries is as hard as any of them, and fails at once if there are too few primes.
    total = numpy.array([[int(image.sum()) % p for image, p in zip(images, primes)]])
    if (scale := _small_denominator(next(values(total, 1)), modulus)) is None:
        return None
    flat, found = [image.ravel() for image in images], list[tuple[int, int]]()
    while (start := len(found)) < len(flat[0]):
        block = numpy.stack([row[start : start + _ROWS] for row in flat], axis=-1)
        for value in values(block, scale):
            if abs(value) >= bound:
                extra = _small_denominator(value, modulus)
                if extra is None or extra == 1 or (scale := scale * extra) > bound:
                    return None
                break
            found.append((value, scale))
    factors = {own: scale // own for own in {own for _, own in found}}
    numbers, length = [value * factors[own] for value, own in found], images[0].shape[1]
    return [numbers[start : start + length] for start in range(0, len(numbers), length)]


def _small_denominator(value: int, modulus: int) -> int | None:
    """That of a fraction with this residue whose two parts are together well below the modulus."""
    quotients = pari(QQ((value % modulus, modulus))).contfrac()
    stop = next((j for j, x in enumerate(quotients) if int(x) >> (_SPARE_BITS + 8)), len(quotients))
    denominator = int(quotients[:stop].contfracpnqn()[1, 0])
    return denominator if denominator.bit_length() + _SPARE_BITS < modulus.bit_length() else None


@lru_cache(maxsize=4)
def _small_pairs() -> tuple[list[tuple[int, int]], Array]:
    pairs = [(a, b) for a in range(1, _SLOPES + 1) for b in range(-a * _OFFSETS, a * _OFFSETS) if gcd(a, b) == 1]
    return pairs, numpy.array(pairs, dtype=numpy.int64).T


@lru_cache(maxsize=4)
def _small_roots(prime: int) -> tuple[list[tuple[int, int]], Array, Array]:
    """The pairs, the first powers of their roots, and the next power."""
    pairs, (slopes, offsets) = _small_pairs()
    points = -offsets * inverses(numpy.arange(1, _SLOPES + 1), prime)[slopes - 1] % prime
    table = powers(points, _STRIDE + 1, prime)
    return pairs, numpy.ascontiguousarray(table[:-1].T, dtype=float), table[-1]


def small_linear_factors(poly: Element) -> list[tuple[int, int, int]]:
    """Each small ``a`` and ``b`` with the exponent of ``a*x + b`` in a nonzero polynomial modulo a prime below 2^24."""
    prime, found = int(poly.base_ring().order()), []
    pairs, table, stride = _small_roots(prime)
    values, coefficients = numpy.zeros(len(pairs), dtype=numpy.int64), [int(c) for c in poly.list()]
    for start in reversed(range(0, len(coefficients), _STRIDE)):
        block = numpy.array(coefficients[start : start + _STRIDE], dtype=float)
        values = residues(values * stride + matrix_product(table[:, : len(block)], block).astype(numpy.int64), prime)
    for place in (values == 0).nonzero()[0]:
        (a, b), power = pairs[place], 0
        factor = poly.parent()([b, a])
        while not (division := poly.quo_rem(factor))[1]:
            poly, power = division[0], power + 1
        found.append((a, b, power))
    return found
