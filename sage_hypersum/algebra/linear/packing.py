"""Packed polynomials as a domain, in which only one factor of each product is large."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

import numpy
from gmpy2 import mpz

from ..._types import Element, Poly
from ..factored import ONE, Factored
from ..shift import Shift
from .domains import Domain, ExactDomain, Univariate
from .kronecker import Size, Slots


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


class Packed(Domain, Slots):
    """
    Elements are small factors; :meth:`pack` gives others.

    A division multiplies by what is missing, and ``scale`` is the product of all that.
    """

    zero, one = mpz(0), mpz(1)

    def __init__(self, shift: Shift, index: int, room: Size) -> None:
        Domain.__init__(self, shift)
        Slots.__init__(self, shift.ring, index, room)
        self.scale = ONE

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
