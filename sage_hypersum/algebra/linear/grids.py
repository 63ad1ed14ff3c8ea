"""
Polynomials in several variables as their values on a grid modulo a prime.

Arrays of coefficients and of values have one axis for each variable, at the end.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import comb, prod

import numpy

from ..._types import Array
from .modular_arrays import PackedMatrix, matrix_product, powers, residues, small_primes

# So many numbers are worked on at a time, which keeps them in the cache.
_CHUNK = 150_000


@lru_cache(maxsize=16)
def _differences(count: int) -> list[int]:
    return [(-1) ** j * comb(count - 1, j) for j in range(count)]


def leading_weights(count: int, prime: int) -> Array:
    """For equally spaced points: a multiple of what each value adds to the top coefficient of the interpolant."""
    return numpy.array([x % prime for x in _differences(count)], dtype=numpy.int64)


def interpolator(points: Array, prime: int) -> Array:
    """For equally spaced points, and up to one constant: row ``j`` is the polynomial that is 1 there and else 0."""
    count = len(points)
    product = numpy.zeros(2 * count + 1, dtype=numpy.int64)
    product[count] = 1
    for j, point in enumerate(points.tolist()):
        low = count - j - 1
        product[low:count] = (product[low:count] - point * product[low + 1 : count + 1]) % prime
    hankel = product[1:][numpy.add.outer(numpy.arange(count), numpy.arange(count))]
    quotients = along(powers(points, count, prime).T, [hankel], prime)
    return residues(quotients * leading_weights(count, prime)[:, None], prime)


def _product(left: Array, right: Array, prime: int) -> Array:
    """Of residues in floating point, as integers that are not reduced. A large prime takes several products."""
    bits = 53 - (prime * left.shape[-1]).bit_length()
    if prime**2 * left.shape[-1] < 2**53:
        return matrix_product(left, right).astype(numpy.int64)
    whole, result = left.astype(numpy.int64), numpy.zeros(1, dtype=numpy.int64)
    for place in reversed(range(0, prime.bit_length(), bits)):
        digits = (whole >> place & (1 << bits) - 1).astype(float)
        result = (residues(result, prime) << bits) + matrix_product(digits, right).astype(numpy.int64)
    return result


def along(array: Array, matrices: Sequence[Array], prime: int) -> Array:
    """Each of the last axes multiplied by its matrix. Those that shrink the array go first."""
    for axis in sorted(range(-len(matrices), 0), key=lambda i: matrices[i].shape[1] / matrices[i].shape[0]):
        turned = numpy.ascontiguousarray(array.swapaxes(axis, -1), dtype=float)
        product = _product(turned.reshape(-1, turned.shape[-1]), matrices[axis].astype(float), prime)
        array = residues(product, prime).reshape(*turned.shape[:-1], -1).swapaxes(axis, -1)
    return array


def coefficients_modulo(table: PackedMatrix, prime: int) -> Array:
    return numpy.moveaxis(table.modulo(prime), (-2, -1), (0, 1))


def values_in_chunks(tables: Sequence[Array], grid: Sequence[Array], prime: int) -> Iterator[list[Array]]:
    """The values of some matrices, not reduced. One axis has some points of the later variables, the last the first."""
    lengths = numpy.max([table.shape[2:] for table in tables], axis=0)
    first, *others = (powers(points, length, prime).astype(float) for points, length in zip(grid, lengths))
    partials = []
    for table in tables:
        partial = along(table, [x[:length] for x, length in zip(others, table.shape[3:])], prime)
        partials.append(
            numpy.ascontiguousarray(numpy.moveaxis(partial.reshape(*table.shape[:3], -1), -1, 2), dtype=float)
        )
    step = max(_CHUNK // (len(grid[0]) * sum(prod(x.shape[:2]) for x in partials)), 1)
    for start in range(0, partials[0].shape[2], step):
        chunks = (x[:, :, start : start + step] for x in partials)
        yield [
            _product(x.reshape(-1, x.shape[3]), first[: x.shape[3]], prime).reshape(*x.shape[:3], -1) for x in chunks
        ]


def is_null_vector(system: PackedMatrix, factors: Sequence[PackedMatrix], degrees: Sequence[int]) -> bool:
    """
    Whether the entrywise product of some rows is a null vector, given the degrees of its products with the columns.

    This is a proof: the grid is larger than the degrees, and the product of the primes than any coefficient.
    """
    tables = [system, *factors]
    terms = sorted(prod(table.shape[:-2]) for table in tables)[:-1]
    bound = system.shape[-1] * prod(terms) << sum(table.bits for table in tables)
    grid, modulus = [numpy.arange(degree + 1) for degree in degrees], 1
    for prime in small_primes(max(*degrees, system.shape[-1]) + 1):
        if modulus > bound:
            break
        for rows, *others in values_in_chunks([coefficients_modulo(x, prime) for x in tables], grid, prime):
            vector = residues(others.pop(), prime)
            for other in others:
                vector = residues(vector * residues(other, prime), prime)
            if residues((residues(rows, prime) * vector).sum(axis=1), prime).any():
                return False
        modulus *= prime
    return True
