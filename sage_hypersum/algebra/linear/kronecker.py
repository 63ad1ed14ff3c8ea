"""
Large polynomials with integer coefficients as single integers, by Kronecker's substitution.

Each variable stands for a power of two, so that the coefficients lie side by side in the digits. A sum, or a product
with one term, is then one pass of GMP, over ten times faster than in Singular. The substitution is a homomorphism: an
overflow does no harm on the way, but an identity between the integers is one between the polynomials only if
:meth:`Slots.holds` their difference.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.algebra.linear.kronecker import packed_quotient
    sage: shown(packed_quotient(poly(n^3 - k^3), poly(n - k)))
    k^2 + k*n + n^2

Source: von zur Gathen and Gerhard, *Modern Computer Algebra*, section 8.4.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, prod
from typing import NamedTuple

import numpy
from gmpy2 import mpz
from sage.rings.integer import Integer

from ..._types import Array, Element, Poly, Ring
from .modular_arrays import exponent_table

# A division by integers pays up to this many slots a term.
_SPARSENESS = 12


class Size(NamedTuple):
    """Bounds for the degrees of a polynomial and for the sum of its absolute coefficients."""

    degrees: Array
    norm: int

    @staticmethod
    def of(poly: Poly) -> Size:
        return Size(numpy.array(poly.degrees()), sum(abs(int(c)) for c in poly.coefficients()))

    def times(self, other: Size, power: int = 1) -> Size:
        return Size(self.degrees + power * other.degrees, self.norm * other.norm**power)

    def plus(self, other: Size) -> Size:
        return Size(numpy.maximum(self.degrees, other.degrees), self.norm + other.norm)


class Slots:
    """With room for a size, in the variables other than ``index``."""

    def __init__(self, ring: Ring, index: int | None, room: Size) -> None:
        self._ring, self._index, self._room = ring, index, room
        self._used = [i for i, degree in enumerate(room.degrees.tolist()) if degree and i != index]
        self._shape = [int(room.degrees[i]) + 1 for i in self._used]
        self._bytes, self._strides = room.norm.bit_length() // 8 + 1, numpy.zeros(ring.ngens(), dtype=int)
        self._strides[self._used] = [prod(self._shape[j + 1 :]) for j in range(len(self._shape))]
        # With this in each slot no digit is negative.
        self._half = 1 << 8 * self._bytes - 1
        self._empty = self._half.to_bytes(self._bytes, "little")
        self._bias = mpz(int.from_bytes(self._empty * prod(self._shape), "little"))

    def holds(self, size: Size) -> bool:
        beyond = (size.degrees > self._room.degrees).nonzero()[0].tolist()
        return size.norm < self._half and all(i == self._index for i in beyond)

    def _slots(self, poly: Poly) -> list[int]:
        return (exponent_table(poly) @ self._strides).tolist()

    def pack(self, poly: Poly) -> Element:
        """Of a polynomial that there is room for."""
        slots = [self._empty] * prod(self._shape)
        for slot, c in zip(self._slots(poly), poly.coefficients()):
            slots[slot] = (int(c) + self._half).to_bytes(self._bytes, "little")
        return mpz(int.from_bytes(b"".join(slots), "little")) - self._bias

    def _digits(self, number: mpz) -> tuple[bytes, Array]:
        """The slots, and which of them are filled. Raises ``OverflowError`` for a number that is too long."""
        data = int(number + self._bias).to_bytes(self._bytes * prod(self._shape), "little")
        filled = numpy.frombuffer(data, dtype=f"V{self._bytes}") != numpy.void(self._empty)
        return data, filled.reshape(self._shape)

    def unpack(self, row: Sequence[Element]) -> tuple[Poly, int, Size]:
        """The polynomial with these coefficients in the variable ``index`` over its content, that, and its size."""
        keys, numbers, length, half = [], list[int](), self._bytes, self._half
        for degree, number in enumerate(row):
            data, filled = self._digits(number)
            starts = (filled.ravel().nonzero()[0] * length).tolist()
            numbers += [int.from_bytes(data[start : start + length], "little") - half for start in starts]
            exponents = numpy.zeros((len(starts), len(self._strides)), dtype=int)
            exponents[:, self._used] = numpy.argwhere(filled)
            if degree:
                exponents[:, self._index] = degree
            keys.append(exponents)
        table = numpy.vstack(keys)
        content = gcd(*numbers) or 1
        poly = self._ring(dict(zip(map(tuple, table.tolist()), [Integer(x // content) for x in numbers])))
        return poly, content, Size(table.max(axis=0, initial=0), sum(map(abs, numbers)))


def packed_quotient(poly: Poly, divisor: Poly) -> Poly | None:
    """The quotient over the integers. ``None`` says only that it was not found this way."""
    size, own = Size.of(poly), Size.of(divisor)
    if prod((size.degrees + 1).tolist()) > _SPARSENESS * poly.number_of_terms():
        return None
    # The norms of the factors have a larger product if terms cancel.
    slots = Slots(poly.parent(), None, Size(size.degrees, size.norm << 32 + size.norm.bit_length() // 8))
    if not slots.holds(own):
        return None
    number, remainder = divmod(mpz(slots.pack(poly)), slots.pack(divisor))
    if remainder:
        return None
    quotient, content, found = slots.unpack([number])
    if not slots.holds(found.times(own).plus(size)):
        return None
    return quotient if content == 1 else quotient * content
