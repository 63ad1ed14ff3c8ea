"""
The sums of ``z^k/(k + a)^s`` over ``k >= 0``: psi values, as pi, logarithms and zeta values where possible.

At ``z = 1`` the sum is a derivative of psi. Reflection joins the offsets ``a`` and ``1 - a`` to a cotangent, and
Gauss's digamma theorem gives rational offsets. For other ``z``, roots of unity pick out the terms of a logarithm.

Source: NIST Digital Library of Mathematical Functions, chapters 5 and 25.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sage.functions.gamma import psi
from sage.functions.hyperbolic import arctanh, coth, tanh
from sage.functions.log import exp, log, polylog
from sage.functions.transcendental import zeta
from sage.functions.trig import arctan, cos, cot
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, euler_gamma, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression, Head, Number
from ..errors import Undecided
from ..expressions.parts import integer_value, rational_value
from ..facts.isolation import own_symbol

# Gauss's digamma theorem and the sums of logarithms are used up to this denominator; past it they are no simpler.
_DENOMINATORS = 12


class Pole(NamedTuple):
    """``weight/(k + offset)^order``."""

    weight: Expression
    offset: Expression
    order: int


def _parts(expression: Expression, operator: Head) -> list[Expression]:
    return list(expression.operands()) if expression.operator() is operator else [expression]


def _rational_part(offset: Expression) -> Number:
    addends = _parts(offset.expand(), add_vararg)
    return sum((QQ(x.real_part()) for x in addends if x.is_numeric() and x.real_part() in QQ), QQ.zero())


def _is_imaginary(expression: Expression) -> bool:
    """Whether each addend is written with the factor ``I``."""
    return not expression.is_trivial_zero() and all(
        any(x.is_numeric() and x.real_part().is_trivial_zero() for x in _parts(addend, mul_vararg))
        for addend in _parts(expression, add_vararg)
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


def _digamma(offset: Number) -> Expression:
    """Gauss's formula for a rational in (0, 1]."""
    top, bottom = offset.numerator(), offset.denominator()
    if bottom == 1:
        return SR(-euler_gamma)
    result = -euler_gamma - sum(e * log(SR(p)) for p, e in bottom.factor()) - pi / 2 * cot(pi * offset)
    waves = (
        cos(2 * pi * j * top / bottom) * log((2 - 2 * cos(2 * pi * j / bottom)).expand()) for j in range(1, bottom)
    )
    return result + sum(waves) / 2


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
        return -_digamma(value)
    if value is not None and value.denominator() <= 2:
        return zeta(SR(order)) * (1 if value == 1 else 2**order - 1)
    if value is not None and order % 2 and value.denominator() in (3, 4, 6):
        # The two residues prime to the denominator have a known sum as well as a known difference.
        both = zeta(SR(order)) * value.denominator() ** order
        for prime in value.denominator().prime_divisors():
            both *= 1 - QQ(prime) ** -order
        return (both + _both_ways(offset, order)) / 2
    return -psi(offset) if order == 1 else psi(order - 1, offset) * (-1) ** order / ZZ(order - 1).factorial()


def _at_one(poles: Sequence[Pole]) -> Expression:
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


def _logarithmic(
    z: Expression, square_root: Callable[[], tuple[Expression, bool]], offset: Expression, order: int
) -> Expression:
    value = rational_value(offset)
    if value == 1:
        return (-log(1 - z) if order == 1 else polylog(order, z)) / z
    if value is None or order > 1 or value.denominator() > _DENOMINATORS:
        raise Undecided(f"no closed form is known for the series of ({z})^k/(k + {offset})^{order}")
    if value.denominator() == 2:
        root, is_negative = square_root()
        return 2 * (arctan(root) if is_negative else arctanh(root)) / root
    top, bottom = value.numerator(), value.denominator()
    roots = [z ** QQ((1, bottom)) * exp(2 * pi * I * j / bottom) for j in range(bottom)]
    return -sum((log(1 - root) / root**top for root in roots), SR.zero())


def pole_series(poles: Sequence[Pole], z: Expression, square_root: Callable[[], tuple[Expression, bool]]) -> Expression:
    """
    The sum over ``k >= 0`` of ``z^k`` times the poles, which must converge.

    ``square_root()`` gives a root of ``z`` or of ``-z``, and whether it is the latter.
    """
    if rational_value(z) == 1:
        return _at_one(poles)
    if rational_value(z) == -1:
        halves = [Pole(w * (-1) ** r / 2**s, (a + r) / 2, s) for w, a, s in poles for r in (0, 1)]
        return _at_one(halves)
    lowered = [_lowered(pole, z) for pole in poles]
    return sum((finite + w * _logarithmic(z, square_root, a, s) for finite, (w, a, s) in lowered), SR.zero())
