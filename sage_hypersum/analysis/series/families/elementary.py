"""
Series of elementary and algebraic functions. All values are principal ones, and right in the whole disc.

Source: NIST Digital Library of Mathematical Functions, sections 4.24, 4.38 and 15.4.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from sage.functions.hyperbolic import arcsinh, cosh, sinh
from sage.functions.log import exp, log, polylog
from sage.functions.other import factorial
from sage.functions.trig import arcsin, arctan, cos, sin
from sage.misc.functional import sqrt
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ...._types import Expression
from ....expressions.keys import distinct
from ....expressions.parts import integer_value
from .known import HALF, ClassicalSeries, SeriesFamily, Signature

# Past sixth roots of unity, a section of the exponential series is plainer as a hypergeometric function.
_SECTIONS = 6


def waves(shape: Signature) -> list[ClassicalSeries]:
    root, is_negative = shape.root(2)
    cosine, sine = (cos, sin) if is_negative else (cosh, sinh)
    return [
        ClassicalSeries(shape.term([], [HALF]), cosine(2 * root)),
        ClassicalSeries(shape.term([], [3 * HALF]), sine(2 * root) / (2 * root)),
    ]


def _angle(shape: Signature) -> Expression:
    root, is_negative = shape.root(2)
    return (arcsinh if is_negative else arcsin)(root) / root


def central_binomials(shape: Signature) -> list[ClassicalSeries]:
    z, k, term = shape.z, shape.k, shape.term([HALF], [])
    members = [ClassicalSeries(term, 1 / sqrt(1 - z))] if shape.number != 1 else []
    if shape.has_pole(HALF):
        members.append(ClassicalSeries(term / (2 * k + 1), _angle(shape)))
    if shape.has_pole(0):
        logarithm = log((1 + sqrt(1 - z)) / 2)
        members.append(ClassicalSeries(term / k, -2 * logarithm, start=1))
        members.append(ClassicalSeries(term / k**2, 2 * polylog(2, (1 - sqrt(1 - z)) / 2) - logarithm**2, start=1))
    return members


def inverse_binomials(shape: Signature) -> list[ClassicalSeries]:
    one, angle = SR.one(), _angle(shape)
    square = ClassicalSeries(shape.term([one, one, one], [3 * HALF, 2 * one]), angle**2)
    if shape.number == 1:
        return [square]
    return [ClassicalSeries(shape.term([one, one], [3 * HALF]), angle / sqrt(1 - shape.z)), square]


def _exponential_sections(
    z: Expression, step: int, root: Expression, is_negative: bool, k: Expression
) -> list[ClassicalSeries]:
    """The parts of the series of ``exp(step*root)`` by residues modulo ``step``, with or without alternating signs."""
    x = step * root

    def part(turns: int, residue: int) -> Expression:
        """The share of one root of unity and its conjugate."""
        t = pi * turns / step
        wave = cos(x * sin(t)) * cos(residue * t) + sin(x * sin(t)) * sin(residue * t)
        return exp(x * cos(t)) * wave * (2 if turns % step else 1) / (step * x**residue)

    halves = range(is_negative, step + 1, 2)
    return [
        ClassicalSeries((step**step * z) ** k / factorial(step * k + r), sum((part(j, r) for j in halves), SR.zero()))
        for r in range(step)
    ]


def _algebraic(shape: Signature, a: Expression, count: int) -> Iterator[list[ClassicalSeries]]:
    """The Gauss series with a dihedral group, with their derivatives below ``count``."""
    is_negative = shape.root(2)[1]
    cosine, sine, angle = (cosh, sinh, arcsinh) if is_negative else (cos, sin, arcsin)

    def catalan_power(z: Expression, power: Expression) -> Expression:
        return (2 / (1 + sqrt(1 - z))) ** power.expand()

    def both_roots(r: Expression, power: Expression, sign: int) -> Expression:
        if is_negative:
            return (cos if sign > 0 else sin)(power * arctan(r)) * (1 + r**2) ** (power / 2)
        return ((1 + r) ** power + sign * (1 - r) ** power) / 2

    rows: list[tuple[list[Expression], Expression, Callable[[Expression], Expression], bool]] = [
        ([a, a + HALF], 2 * a + 1, lambda z: catalan_power(z, 2 * a), False),
        ([a, a + HALF], 2 * a, lambda z: catalan_power(z, 2 * a - 1) / sqrt(1 - z), False),
        ([a, a + HALF], HALF, lambda r: both_roots(r, -2 * a, 1), True),
        ([a, a + HALF], 3 * HALF, lambda r: both_roots(r, 1 - 2 * a, -1) / ((1 - 2 * a) * r), True),
        ([a, -a], HALF, lambda r: cosine(2 * a * angle(r)), True),
        ([a, 1 - a], HALF, lambda r: cosine((2 * a - 1) * angle(r)) / sqrt(1 - (-1) ** is_negative * r**2), True),
        ([a, 1 - a], 3 * HALF, lambda r: sine((2 * a - 1) * angle(r)) / ((2 * a - 1) * r), True),
    ]
    for upper, lower, value, is_in_root in rows if integer_value((2 * a).expand()) is None else ():
        if shape.fits(upper, [lower]):
            yield shape.with_derivatives(shape.term(upper, [lower]), value, count, is_in_root)


def elementary_families(shape: Signature) -> Iterator[SeriesFamily]:
    z, one = shape.z, SR.one()
    if shape.fits([], []):
        yield SeriesFamily("the exponential series", [ClassicalSeries(shape.term([], []), exp(z))])
    if shape.fits([], [HALF]):
        yield SeriesFamily("the series of sine and cosine", waves(shape))
    if 2 < (step := len(shape.lower) - len(shape.upper)) <= _SECTIONS:
        yield SeriesFamily("the exponential series", _exponential_sections(z, step, *shape.root(step), shape.k))
    if shape.fits([one, one], [HALF]):
        yield SeriesFamily("the series of arcsin", inverse_binomials(shape))
    if shape.fits([HALF], []):
        yield SeriesFamily("the binomial series and its integrals", central_binomials(shape))
    if shape.number == 1:
        return
    for a in distinct(shape.upper):
        a -= shape.excess(a - 1)
        if shape.fits([a], []):
            yield SeriesFamily("the binomial series", [ClassicalSeries(shape.term([a], []), (1 - z) ** -a)])


def algebraic_families(shape: Signature) -> Iterator[SeriesFamily]:
    """One function if that is enough, and else one with its derivative."""
    if shape.number != 1 and len(shape.typed_upper) == len(shape.typed_lower) == 2:
        for step, count in ((0, 1), (-1, 1), (1, 1), (0, 2)):
            for members in (x for a in distinct(shape.typed_upper) for x in _algebraic(shape, a + step, count)):
                yield SeriesFamily("the algebraic Gauss series", members)
