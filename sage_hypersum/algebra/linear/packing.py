"""
Large polynomials with integer coefficients as single integers, by Kronecker's substitution.

Each variable stands for a power of two, so that the coefficients lie side by side in the digits. A sum, or a product
with one term, is then one pass of GMP, over ten times faster than in Singular. The substitution is a homomorphism: an
overflow does no harm on the way, but an identity between the integers is one between the polynomials only if
:meth:`Packed.holds` their difference.

Source: von zur Gathen and Gerhard, *Modern Computer Algebra*, section 8.4.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import gcd, prod
from typing import NamedTuple, cast

import numpy
from gmpy2 import mpz
from sage.rings.integer import Integer

from ..._types import Array, Element, Poly
from ..factored import ONE, Factored
from ..shift import Shift
from .domains import Domain, ExactDomain, Univariate
from .modular_arrays import exponent_table


class Size(NamedTuple):
    """Bounds for the degrees of a polynomial and for the sum of its absolute coefficients."""

    degrees: Array
    norm: int

    @staticmethod
    def of(poly: Poly) -> Size:
        return Size(numpy.array(poly.degrees()), sum(abs(int(c)) for c in poly.coefficients()))

    @staticmethod
    def of_product(factors: Factored) -> Size:
        size = Size(numpy.array(0), abs(int(factors.unit)))
        for factor, power in factors.powers.items():
            size = size.times(Size.of(factor), power)
        return size

    def times(self, other: Size, power: int = 1) -> Size:
        return Size(self.degrees + power * other.degrees, self.norm * other.norm**power)

    def plus(self, other: Size) -> Size:
        return Size(numpy.maximum(self.degrees, other.degrees), self.norm + other.norm)


class _Sparse:
    """A small polynomial, which multiplies a packed one term by term."""

    def __init__(self, poly: Callable[[], Poly], terms: list[tuple[int, int]]) -> None:
        self.poly, self._terms = poly, sorted(terms, reverse=True)

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __mul__(self, number: mpz) -> mpz:
        if not number or not self._terms:
            return mpz(0)
        (place, coefficient), *later = self._terms
        result = number if coefficient == 1 else number * coefficient
        for lower, coefficient in later:
            result, place = (result << (place - lower)) + (number if coefficient == 1 else number * coefficient), lower
        return result << place if place else result

    __rmul__ = __mul__


class Packed(Domain):
    """
    With room for a size, in the variables other than ``index``. Elements are small factors; :meth:`pack` gives others.

    A division multiplies by what is missing, and ``scale`` is the product of all that.
    """

    zero, one = mpz(0), mpz(1)

    def __init__(self, shift: Shift, index: int, room: Size) -> None:
        super().__init__(shift)
        self._index, self._room, self.scale = index, room, ONE
        self._used = [i for i, degree in enumerate(room.degrees.tolist()) if degree and i != index]
        self._shape = [int(room.degrees[i]) + 1 for i in self._used]
        self._bytes, self._strides = room.norm.bit_length() // 8 + 1, numpy.zeros(len(shift.gens), dtype=int)
        self._strides[self._used] = [prod(self._shape[j + 1 :]) for j in range(len(self._shape))]
        # With this in each slot no digit is negative.
        self._half = 1 << 8 * self._bytes - 1
        self._empty = self._half.to_bytes(self._bytes, "little")
        self._bias = mpz(int.from_bytes(self._empty * prod(self._shape), "little"))

    def holds(self, size: Size) -> bool:
        return size.norm < self._half and bool(numpy.delete(size.degrees <= self._room.degrees, self._index).all())

    def _slots(self, poly: Poly) -> list[int]:
        return (exponent_table(poly) @ self._strides).tolist()

    def element(self, poly: Poly) -> Element:
        terms = [(8 * self._bytes * slot, int(c)) for slot, c in zip(self._slots(poly), poly.coefficients())]
        return cast(Element, _Sparse(lambda: poly, terms))

    def factor(self, domain: ExactDomain, element: Element) -> Element:
        """An element of another domain as a small factor."""
        if not element:
            return self.zero
        if not isinstance(domain, Univariate):
            return self.element(domain.lift(element))
        step = 8 * self._bytes * int(self._strides[domain.variable])
        terms = [(step * d, int(c)) for d, c in enumerate(element.list()) if c]
        return cast(Element, _Sparse(lambda: domain.lift(element), terms))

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
            exponents[:, self._used], exponents[:, self._index] = numpy.argwhere(filled), degree
            keys.append(exponents)
        table = numpy.vstack(keys)
        content = gcd(*numbers) or 1
        poly = self.shift.ring(dict(zip(map(tuple, table.tolist()), [Integer(x // content) for x in numbers])))
        return poly, content, Size(table.max(axis=0, initial=0), sum(map(abs, numbers)))

    def cofactors(self, first: Element, second: Element) -> tuple[Element, Element]:
        """For a small factor whose content divides the packed polynomial."""
        factors, missing = self.shift.factor(cast(_Sparse, first).poly()), {}
        number = mpz(second)
        monomial, others = factors.partition(lambda factor: factor.number_of_terms() == 1)
        if monomial.powers:
            # The integer is divisible by a power of two also where a term would move into another line.
            lows = dict(zip(self._used, numpy.argwhere(self._digits(second)[1]).min(axis=0).tolist()))
            for variable, power in monomial.powers.items():
                common = min(power, lows[place := self.shift.gens.index(variable)])
                number >>= 8 * self._bytes * common * int(self._strides[place])
                missing[variable] = power - common
        for factor, power in others.powers.items():
            divisor = self.element(factor) * self.one
            while power and not (division := divmod(number, divisor))[1]:
                number, power = division[0], power - 1
            missing[factor] = power
        number, remainder = divmod(number, int(others.unit))
        if remainder:
            raise OverflowError
        scale = Factored(ONE.unit, {factor: power for factor, power in missing.items() if power})
        self.scale *= scale
        return (self.element(scale.expand(self.shift.ring)) if scale.powers else self.one), number
