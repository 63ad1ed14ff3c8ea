"""
Power series of Bessel's and Struve's functions, of the integrals of the exponential, and of the elliptic integrals.

Each value is right for all complex arguments at which the series converges: where a function has a cut, a power or a
logarithm beside it has the same one.

Source: NIST Digital Library of Mathematical Functions, chapters 6, 7, 8, 10, 11 and 19.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations_with_replacement

from sage.functions.error import erf, erfi
from sage.functions.exp_integral import Ei, cos_integral, cosh_integral, exp_integral_e1, sin_integral, sinh_integral
from sage.functions.gamma import gamma
from sage.functions.hyperbolic import cosh, sinh
from sage.functions.log import exp, log
from sage.functions.special import elliptic_ec, elliptic_kc
from sage.functions.trig import cos, sin
from sage.misc.functional import sqrt
from sage.misc.misc_c import prod
from sage.symbolic.constants import I, euler_gamma, pi
from sage.symbolic.ring import SR

from ...._types import Expression, complete
from ....expressions.enclosures import real_sign
from ....expressions.keys import distinct, same
from ....expressions.parts import integer_value
from ....functions.cylinder import principal_bessel_I, principal_bessel_J, principal_struve_H, principal_struve_L
from ....functions.incomplete_gamma import exact_gamma_inc
from ....functions.powers import expandable_power
from .elementary import waves
from .known import HALF, ClassicalSeries, SeriesFamily, Signature


def _is_half(x: Expression) -> bool:
    return integer_value((x - HALF).expand()) is not None


def bessel_series(b: Expression, root: Expression, is_negative: bool) -> Expression:
    """The sum of ``z^k/(k!*pochhammer(b, k))``, where ``z`` or ``-z`` is the square of ``root``."""
    order = (b - 1).expand()
    if _is_half(order):  # Sage rewrites the function to a square root that has the wrong sign at negative numbers
        cosine, sine = (cos, sin) if is_negative else (cosh, sinh)
        pair, place, z = (cosine(2 * root), sine(2 * root) / (2 * root)), HALF, (-1) ** is_negative * root**2
        while (steps := integer_value((b - place).expand())) not in (0, 1):
            if steps is not None and steps > 1:
                pair, place = (pair[1], (pair[0] - pair[1]) * place * (place + 1) / z), place + 1
            else:
                pair, place = (pair[0] + z * pair[1] / (place * (place - 1)), pair[0]), place - 1
        return pair[steps or 0]
    function = principal_bessel_J if is_negative else principal_bessel_I
    return gamma(b) * function(order, 2 * root) / expandable_power(root, order)


def entire_integral(z: Expression) -> Expression:
    """The sum of ``z^k/(k*k!)`` from 1 on. ``Ei(z) - log(z)`` is not that for a negative ``z``."""
    if not z.variables() and real_sign(z) == 1:
        return Ei(z) - log(z) - euler_gamma
    return -exp_integral_e1(-z) - log(-z) - euler_gamma


def _integrated_exponential(shape: Signature, a: Expression, z: Expression) -> Expression:
    """The sum of ``z^k/(k!*(k + a))``, for an ``a`` that is no integer."""
    if same(a, HALF) and (same(z, shape.z) or same(-z, shape.z)):
        root, is_negative = shape.root(2)
        return sqrt(pi) * (erf if is_negative == same(z, shape.z) else erfi)(root) / root
    return (gamma(a) - exact_gamma_inc(a, -z)) / expandable_power(-z, a)


def _exponential_integrals(shape: Signature) -> list[ClassicalSeries]:
    z, k, term = shape.z, shape.k, shape.term([], [])
    members = [ClassicalSeries(term, exp(z))]
    for a in shape.poles:
        if integer_value(a) is not None:
            members.append(ClassicalSeries(term / k, entire_integral(z), start=1))
        else:
            a = HALF if _is_half(a) else a
            members.append(ClassicalSeries(term / (k + a), _integrated_exponential(shape, a, z)))
    return members


def _wave_integrals(shape: Signature) -> list[ClassicalSeries]:
    (root, is_negative), k, members = shape.root(2), shape.k, waves(shape)
    x, even, odd = 2 * root, members[0].term, members[1].term
    for a in shape.poles:
        if _is_half(a):
            members.append(ClassicalSeries(odd / (2 * k + 1), (sin_integral if is_negative else sinh_integral)(x) / x))
        elif integer_value(a) is not None:
            value = (cos_integral if is_negative else cosh_integral)(x) - log(x) - euler_gamma
            members.append(ClassicalSeries(even / (2 * k), value, start=1))
        else:
            halves = (_integrated_exponential(shape, 2 * a, s * x * (I if is_negative else 1)) for s in (1, -1))
            members.append(ClassicalSeries(even / (k + a), sum(halves, SR.zero())))
    return members


def _nearest(member: Callable[[int], ClassicalSeries | None]) -> Iterator[list[ClassicalSeries]]:
    """One function if that is enough, and else two neighbours."""
    here, above, below = map(member, (0, 1, -1))
    for members in ([here], [above], [below], [here, above]):
        if (found := complete(members)) is not None:
            yield found


def _bessel(shape: Signature) -> Iterator[list[ClassicalSeries]]:
    z, root = shape.z, shape.root(2)

    def plain(b: Expression, step: int) -> ClassicalSeries | None:
        b += step
        return ClassicalSeries(shape.term([], [b]), bessel_series(b, *root)) if shape.fits([], [b]) else None

    def damped(a: Expression, step: int) -> ClassicalSeries | None:
        a += step
        if not shape.fits([a], [2 * a]):
            return None
        return ClassicalSeries(
            shape.term([a], [2 * a]), exp(z / 2) * bessel_series(a + HALF, (-z if root[1] else z) / 4, False)
        )

    def squared(b: Expression, c: Expression) -> ClassicalSeries | None:
        upper, lower = [(b + c - 1) / 2, (b + c) / 2], [b, c, b + c - 1]
        if not shape.fits(upper, lower):
            return None
        return ClassicalSeries(shape.term(upper, lower), prod(bessel_series(x, root[0] / 2, root[1]) for x in (b, c)))

    for b in distinct([*shape.typed_lower, *shape.lower]):
        yield from _nearest(partial(plain, b))
    for a in distinct([*shape.typed_upper, *shape.upper]):
        yield from _nearest(partial(damped, a))
    for b, c in distinct(combinations_with_replacement([*shape.typed_lower, *shape.lower], 2)):
        if (members := complete(squared(b + i, c + j) for i in (0, 1) for j in (0, 1))) is not None:
            yield members


def _struve(shape: Signature, b: Expression, step: int) -> ClassicalSeries | None:
    (root, is_negative), b = shape.root(2), b + step
    upper, lower, order = [SR.one()], [3 * HALF, b], (b - 3 * HALF).expand()
    if _is_half(order) or not shape.fits(upper, lower):
        return None
    function = principal_struve_H if is_negative else principal_struve_L
    value = function(order, 2 * root) / expandable_power(root, order + 1)
    return ClassicalSeries(shape.term(upper, lower), value, [b, 3 * HALF])


def _elliptic(shape: Signature) -> Iterator[list[ClassicalSeries]]:
    z, one, quarter = shape.z, SR.one(), HALF / 2

    def halved(z: Expression) -> Expression:
        return 2 * elliptic_kc((1 - sqrt(1 - z)) / 2) / pi

    if shape.fits([HALF, HALF], [one]):
        pairs = ((HALF, elliptic_kc), (-HALF, elliptic_ec))
        yield [ClassicalSeries(shape.term([a, HALF], [one]), 2 * function(z) / pi) for a, function in pairs]
    for upper, lower, value in (
        ([quarter, quarter], [one], halved),
        ([3 * quarter, 3 * quarter], [one], lambda z: halved(z) / sqrt(1 - z)),
        ([quarter, 3 * quarter], [one], lambda z: halved(z / (z - 1)) / (1 - z) ** quarter),
        ([HALF] * 3, [one, one], lambda z: halved(z) ** 2),
    ):
        if shape.fits(upper, lower):
            yield shape.with_derivatives(shape.term(upper, lower), value, len(upper))


def special_families(shape: Signature) -> Iterator[SeriesFamily]:
    z, one = shape.z, SR.one()
    if shape.fits([], []):
        yield SeriesFamily("the integrals of the exponential series", _exponential_integrals(shape))
    if shape.fits([], [HALF]):
        yield SeriesFamily("the integrals of the series of sine and cosine", _wave_integrals(shape))
    for b in distinct(3 * HALF if _is_half(x) else x for x in shape.typed_lower if integer_value(x) is None):
        if shape.fits([one], [b]):
            if b.variables():  # with gamma(b - 1) it would have no value at b = 1
                value = 1 + z * exp(z) * _integrated_exponential(shape, b, -z)
            else:
                value = (b - 1) * exp(z) * _integrated_exponential(shape, b - 1, -z)
            yield SeriesFamily(
                "the series of the incomplete gamma function", [ClassicalSeries(shape.term([one], [b]), value)]
            )
    yield from (SeriesFamily("the series of Bessel's functions", members) for members in _bessel(shape))
    for b in distinct(shape.typed_lower):
        yield from (SeriesFamily("the series of Struve's functions", x) for x in _nearest(partial(_struve, shape, b)))
    if shape.number != 1:
        yield from (SeriesFamily("the series of the elliptic integrals", members) for members in _elliptic(shape))
