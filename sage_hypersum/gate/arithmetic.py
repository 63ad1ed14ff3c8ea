"""The functions of terms at numbers, from their definitions. A number is an exact rational or a complex ball."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import reduce
from math import factorial
from typing import Any, Final

from sage.rings.complex_arb import ComplexBallField
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from .._types import Element

# A rational, a ball or ``POLE``.
Value = Any

BITS: Final = 256
BALLS: Final = ComplexBallField(BITS)
ZERO: Final = QQ(0)
ONE: Final = QQ(1)
# The value of gamma at a pole. Its inverse is zero.
POLE: Final = object()
# Longer products and higher powers are not cheap.
_LONGEST, _HIGHEST = 3000, 40_000


class Valueless(Exception):
    """It is certain that the expression has no value at the point."""


class Unevaluated(Exception):
    """The value at the point could not be found cheaply."""


def is_exact(x: Value) -> bool:
    return type(x) is Rational


def whole(x: Value) -> int | None:
    return int(x) if type(x) is Rational and x.is_integral() else None


def finite(x: Value) -> Value:
    if x is POLE:
        raise Valueless
    return x


def settled(ball: Element) -> Value:
    """A ball that is a short rational becomes one, so that it can be an integer."""
    ball = BALLS(ball)
    if not (ball.real().is_finite() and ball.imag().is_finite()):
        raise Unevaluated
    is_short = ball.is_exact() and ball.imag().is_zero() and (ball.is_zero() or 2.0**-64 < ball.abs().mid() < 2.0**64)
    return QQ(ball.real().mid().exact_rational()) if is_short else ball


def size(x: Value) -> Element:
    """The modulus, roughly."""
    return abs(BALLS(x).mid())


def blurred(x: Value, error: Value) -> Element:
    return BALLS(x).add_error(error)


def is_zero(x: Value) -> bool:
    if is_exact(x) or x.is_zero():
        return bool(x.is_zero())
    if x.contains_zero():
        raise Unevaluated
    return False


def sign(x: Value) -> int:
    """Only a real number has one."""
    if is_exact(x):
        return int(x.sign())
    if not x.imag().contains_zero():
        raise Valueless
    return 0 if is_zero(x) else 1 if x.real() > 0 else -1


def floor(x: Value) -> Value:
    if is_exact(x):
        return QQ(x.floor())
    low, high = (end.floor() for end in x.real().endpoints())
    if low != high or not x.imag().contains_zero():
        raise Unevaluated
    return QQ(low)


def times(factors: Iterable[Value]) -> Value:
    result, has_pole = ONE, False
    for factor in factors:
        if factor is POLE:
            has_pole = True
        else:
            result = result * factor
    if has_pole and is_zero(result):
        raise Unevaluated  # two poles of gamma may be one Pochhammer symbol
    return POLE if has_pole else result


def plus(addends: list[Value]) -> Value:
    poles = sum(x is POLE for x in addends)
    if poles > 1:
        raise Valueless
    return POLE if poles else reduce(operator.add, addends, ZERO)


def power(base: Value, exponent: Value) -> Value:
    """The principal value, and ``0^0`` is 1."""
    count = whole(finite(exponent))
    if base is POLE:
        if not count:
            raise Unevaluated
        return POLE if count > 0 else ZERO
    if count is not None:
        if abs(count) > _HIGHEST or (is_exact(base) and abs(count) * base.height().nbits() > 25 * _HIGHEST):
            raise Unevaluated
        if count < 0 and is_zero(base):
            raise Valueless
        return base**count if count else ONE
    if is_zero(base):
        if sign(settled(BALLS(exponent).real())) <= 0:
            raise Valueless
        return ZERO
    return settled(BALLS(base) ** BALLS(exponent))


def over(top: Value, bottom: Value) -> Value:
    return times([top, power(bottom, -ONE)])


def _short(length: int) -> int:
    if abs(length) > _LONGEST:
        raise Unevaluated
    return length


def _product(factor: Callable[[int], Value], length: int) -> Value:
    """Over ``0 <= j < length``, continued to negative lengths by division."""
    total = times(map(factor, range(min(_short(length), 0), max(length, 0))))
    return total if length >= 0 else POLE if is_zero(total) else 1 / total


def gamma(x: Value) -> Value:
    if (count := whole(x)) is None:
        return settled(BALLS(x).gamma())
    return Rational(factorial(count - 1)) if _short(count) > 0 else POLE


def pochhammer(start: Value, length: Value) -> Value:
    if (count := whole(length)) is None:
        return over(gamma(start + length), gamma(start))
    if _short(count) > (8 if is_exact(start) else 0) and whole(start) is None:
        return BALLS(start).rising_factorial(count)
    return _product(lambda j: start + j, count)


def binomial(top: Value, bottom: Value) -> Value:
    if (count := whole(bottom)) is not None:
        if count < 0:
            return ZERO
        if whole(top) is not None:
            return Rational(top.numerator().binomial(_short(count)))
        return pochhammer(top - (count - 1), bottom) / factorial(_short(count))
    return over(pochhammer(top - bottom + 1, bottom), gamma(bottom + 1))


def harmonic_number(x: Value, order: Value = ONE) -> Value:
    if (count := whole(x)) is not None:
        return plus([power(QQ(j), -order) for j in range(1, _short(count) + 1)])
    if whole(order) == 1:
        return settled(BALLS(x + 1).psi() - BALLS(1).psi())
    return settled(BALLS(order).zeta() - BALLS(order).zeta(BALLS(x + 1)))


def infinite_q_product(start: Value, q: Value) -> Value:
    """Factors ``1 - x`` whose sizes add up to ``s < 1`` are within ``2*s`` of 1."""
    if not size(q) < 0.98:
        raise Unevaluated
    result = ONE
    while size(start) > 2.0**-80:
        result, start = result * (1 - start), start * q if size(start) > 0.5 else BALLS(start) * q
    return ZERO if is_zero(result) else result * blurred(ONE, 2.0**-70)


def qpochhammer(start: Value, q: Value, length: Value) -> Value:
    if (count := whole(length)) is None:
        return over(infinite_q_product(start, q), infinite_q_product(start * power(q, length), q))
    if count > 12 and is_exact(q):  # exact values would be long, and a factor that is zero still shows
        if is_exact(start) and is_zero(_product(lambda j: QQ(int(start * q**j != 1)), count)):
            return ZERO
        q = BALLS(q)
    return _product(lambda j: 1 - start * power(q, QQ(j)), count)


def qbinomial(top: Value, bottom: Value, q: Value) -> Value:
    if (whole(bottom) or 0) < 0:
        return ZERO
    if is_zero(below := qpochhammer(q, q, bottom)):
        raise Unevaluated  # at a root of unity it is a limit
    return over(qpochhammer(power(q, top - bottom + 1), q, bottom), below)


def qfactorial(x: Value, q: Value) -> Value:
    if is_zero(1 - q):
        raise Unevaluated
    return over(qpochhammer(q, q, x), power(1 - q, x))


def _logarithm(x: Value) -> Value:
    if is_zero(x):
        raise Valueless
    return settled(BALLS(x).log())


def _on_balls(name: str) -> Callable[[Value], Value]:
    return lambda x: settled(getattr(BALLS(x), name)())


def _extreme(side: int) -> Callable[..., Value]:
    return lambda *values: reduce(lambda a, b: a if side * sign(a - b) >= 0 else b, values)


_ELEMENTARY = ("exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch")
ANALYTIC: Final = (*_ELEMENTARY, "log", "principal_power")
# By name. A function that is not here, or has another number of arguments, is left to Sage.
DEFINITIONS: dict[tuple[str, int | None], Callable[..., Value]] = {
    **{(name, 1): _on_balls(name) for name in _ELEMENTARY},
    ("log", 1): _logarithm,
    ("abs", 1): lambda x: abs(x) if is_exact(x) else settled(x.abs()),
    ("real_part", 1): lambda x: x if is_exact(x) else settled(x.real()),
    ("imag_part", 1): lambda x: ZERO if is_exact(x) else settled(x.imag()),
    ("conjugate", 1): lambda x: x.conjugate(),
    ("held_number", 1): lambda x: x,
    ("floor", 1): floor,
    ("ceil", 1): lambda x: -floor(-x),
    ("sgn", 1): lambda x: QQ(sign(x)),
    ("unit_step", 1): lambda x: QQ(int(sign(x) >= 0)),
    ("kronecker_delta", 2): lambda a, b: QQ(int(is_zero(a - b))),
    ("min", None): _extreme(-1),
    ("max", None): _extreme(1),
    ("gamma", 1): gamma,
    ("factorial", 1): lambda x: gamma(x + 1),
    ("binomial", 2): binomial,
    ("general_binomial", 2): binomial,
    ("pochhammer", 2): pochhammer,
    ("harmonic_number", 1): harmonic_number,
    ("harmonic_number", 2): harmonic_number,
    ("principal_power", 2): power,
    ("qpochhammer", 3): qpochhammer,
    ("qbinomial", 3): qbinomial,
    ("qbracket", 2): lambda x, q: x if is_zero(1 - q) else (1 - power(q, x)) / (1 - q),
    ("qfactorial", 2): qfactorial,
    ("qgamma", 2): lambda x, q: qfactorial(x - 1, q),
}
