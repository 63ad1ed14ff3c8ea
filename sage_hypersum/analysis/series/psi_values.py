"""
The sums of ``z^k/(k + a)^s`` over ``k >= 0``: psi values, as pi, logarithms and zeta values where possible.

At ``z = 1`` the sum is a derivative of psi. Reflection joins the offsets ``a`` and ``1 - a`` to a cotangent, and
Gauss's digamma theorem gives rational offsets. For other ``z``, roots of unity pick out the terms of a logarithm.

EXAMPLES::

    sage: k = var("k"); hypersum(1/((3*k + 1)*(3*k + 2)), (k, 0, oo))
    1/9*sqrt(3)*pi

Source: NIST Digital Library of Mathematical Functions, chapters 5 and 25.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sage.functions.gamma import psi
from sage.functions.hyperbolic import arctanh, coth, tanh
from sage.functions.log import exp, log, polylog
from sage.functions.transcendental import zeta
from sage.functions.trig import arctan, cot
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, catalan, pi
from sage.symbolic.ring import SR

from ..._types import Expression, Number
from ...errors import Undecided
from ...expressions.parts import addends_of, factors_of, integer_value, is_algebraic, rational_value
from ...facts.isolation import own_symbol
from ...writing.plain.logarithms import digamma_of_fraction

# Gauss's digamma theorem and the sums of logarithms are used up to this denominator; past it they are no simpler.
_DENOMINATORS = 12
_RootOf = Callable[[int], tuple[Expression, bool]]


class Pole(NamedTuple):
    """``weight/(k + offset)^order``."""

    weight: Expression
    offset: Expression
    order: int


def _rational_part(offset: Expression) -> Number:
    addends = addends_of(offset.expand())
    return sum((QQ(x.real_part()) for x in addends if x.is_numeric() and x.real_part() in QQ), QQ.zero())


def _is_imaginary(expression: Expression) -> bool:
    """Whether each addend is written with the factor ``I``."""
    return not expression.is_trivial_zero() and all(
        any(x.is_numeric() and x.real_part().is_trivial_zero() for x in factors_of(addend))
        for addend in addends_of(expression)
    )


def whole_part(offset: Expression) -> int:
    """The integer that leaves a rational part in (0, 1] when it is subtracted."""
    return int(_rational_part(offset).ceil()) - 1


def _lowered(pole: Pole, z: Expression) -> tuple[Expression, Pole]:
    """A finite sum and a pole with the least offset, whose series add up to that of ``pole``."""
    steps = whole_part(pole.offset)
    offset, weight = (pole.offset - steps).expand(), pole.weight * z**-steps
    places = range(min(steps, 0), max(steps, 0))
    finite = sum((z**j / (offset + j) ** pole.order for j in places), SR.zero())
    return weight * (finite if steps < 0 else -finite), Pole(weight, offset, pole.order)


def _both_ways(offset: Expression, order: int) -> Expression:
    """The sum of ``1/(k + offset)^order`` over all integers."""
    x, real = own_symbol("_offset"), _rational_part(offset)
    if 2 * real in ZZ and _is_imaginary(rest := offset.expand() - real):
        function, unit, place = -I * pi * (coth if real in ZZ else tanh)(pi * x), -I, (-I * rest).expand()
    else:
        function, unit, place = pi * cot(pi * x), SR.one(), offset.expand() - real.floor()
    derivative = function.diff(x, order - 1) if order > 1 else function
    return derivative.subs({x: place}) * (-unit) ** (order - 1) / ZZ(order - 1).factorial()


def _hurwitz(offset: Expression, order: int) -> Expression:
    """The sum of ``1/(k + offset)^order``; for the order 1, without the divergent part that is the same for all."""
    value = rational_value(offset)
    if value is not None and order == 1 and value.denominator() <= _DENOMINATORS:
        return -digamma_of_fraction(value)
    if value is not None and value.denominator() <= 2:
        return zeta(SR(order)) * (1 if value == 1 else 2**order - 1)
    if value is not None and order % 2 and value.denominator() in (3, 4, 6):
        # The two residues prime to the denominator have a known sum as well as a known difference.
        both = zeta(SR(order)) * value.denominator() ** order
        for prime in value.denominator().prime_divisors():
            both *= 1 - QQ(prime) ** -order
        return (both + _both_ways(offset, order)) / 2
    if order == 2 and value is not None and value.denominator() == 4:
        return pi**2 + 8 * catalan * (2 - value.numerator())
    return -psi(offset) if order == 1 else psi(order - 1, offset) * (-1) ** order / ZZ(order - 1).factorial()


def at_one(poles: Sequence[Pole]) -> Expression:
    result, kept = SR.zero(), list[Pole]()
    for pole in poles:
        finite, pole = _lowered(pole, SR.one())
        result += finite
        # The reflection formula joins the offsets a and 1 - a.
        for place, other in enumerate(kept):
            total = integer_value((pole.offset + other.offset).expand())
            if other.order == pole.order and total is not None and rational_value(2 * pole.offset) not in ZZ:
                sign, mirror = (-1) ** pole.order, (1 - pole.offset).expand()
                finite, _ = _lowered(Pole(-sign * pole.weight, mirror, pole.order), SR.one())
                result += pole.weight * _both_ways(pole.offset, pole.order) + finite
                kept[place] = other._replace(weight=(other.weight - sign * pole.weight).expand())
                break
        else:
            kept.append(pole)
    return sum((pole.weight * _hurwitz(pole.offset, pole.order) for pole in kept), result)


def _logarithmic(z: Expression, root_of: _RootOf, offset: Expression, order: int) -> Expression:
    value = rational_value(offset)
    if value == 1:
        return (-log(1 - z) if order == 1 else polylog(order, z)) / z
    if value is None or value.denominator() > _DENOMINATORS:
        raise Undecided(f"no closed form is known for the series of ({z})^k/(k + {offset})^{order}")
    if value.denominator() == 2:
        root, is_negative = root_of(2)
        if order == 1:
            return 2 * (arctan(root) if is_negative else arctanh(root)) / root
        root *= I if is_negative else 1
        return 2 ** (order - 1) * (polylog(order, root) - polylog(order, -root)) / root
    top, bottom = value.numerator(), value.denominator()
    first, is_negative = root_of(bottom)
    roots = [first * exp(pi * I * j / bottom) for j in range(is_negative, 2 * bottom, 2)]
    parts = ((-log(1 - root) if order == 1 else polylog(order, root)) / root**top for root in roots)
    return bottom ** (order - 1) * sum(parts, SR.zero())


def _period(z: Expression) -> int | None:
    """The order of a root of unity, if it is small."""
    if (number := rational_value(z)) is not None:
        return 1 if number == 1 else 2 if number == -1 else None
    return next((j for j in (3, 4, 6) if QQbar(z) ** j == 1), None) if is_algebraic(z) else None


def pole_series(poles: Sequence[Pole], z: Expression, root_of: _RootOf) -> Expression:
    """
    The sum over ``k >= 0`` of ``z^k`` times the poles, which must converge.

    ``root_of(degree)`` gives a root of ``z`` or of ``-z``, and whether it is the latter.
    """
    period = _period(z)
    if period is not None and (
        period <= 2 or any(pole.order > 1 or rational_value(pole.offset) not in ZZ for pole in poles)
    ):
        return at_one([Pole(w * z**r / period**s, (a + r) / period, s) for w, a, s in poles for r in range(period)])
    lowered = [_lowered(pole, z) for pole in poles]
    return sum((finite + w * _logarithmic(z, root_of, a, s) for finite, (w, a, s) in lowered), SR.zero())
