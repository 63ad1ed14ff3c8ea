"""
The series whose sums are known. Every other series is reduced to those of them that are similar to it.

A family has as many members as are needed to span all its contiguous series. They are made to converge at
least as fast as the series that is asked for, so that they need no further conditions.

Source: Bailey, *Generalized Hypergeometric Series* (1935); Gasper and Rahman, *Basic Hypergeometric Series*.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement, permutations, product
from typing import NamedTuple

from sage.functions.gamma import gamma
from sage.functions.hyperbolic import arcsinh, cosh, sinh
from sage.functions.log import exp
from sage.functions.other import factorial
from sage.functions.trig import arcsin, cos, sin
from sage.misc.functional import sqrt
from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from .._types import Expression
from ..expressions.parts import rational_value
from ..functions.q_analogues import qpochhammer
from ..functions.rising import pochhammer
from .basic import basic_term
from .psi_values import whole_part

_HALF = SR(QQ((1, 2)))
# Past sixth roots of unity, a section of the exponential series is plainer as a hypergeometric function.
_SECTIONS = 6


class ClassicalSeries(NamedTuple):
    """A term whose sum over ``k >= 0`` is ``value`` times the gamma values of ``above`` over those of ``below``."""

    term: Expression
    value: Expression
    above: Sequence[Expression] = ()
    below: Sequence[Expression] = ()

    def total(self) -> Expression:
        return self.value * prod(gamma(x.expand()) for x in self.above) / prod(gamma(x.expand()) for x in self.below)


def _term(upper: Sequence[Expression], lower: Sequence[Expression], z: Expression, k: Expression) -> Expression:
    return z**k * prod(pochhammer(a, k) for a in upper) / (factorial(k) * prod(pochhammer(b, k) for b in lower))


def _elementary(z: Expression, root: Expression, is_negative: bool, k: Expression) -> Iterator[list[ClassicalSeries]]:
    cosine, sine, inverse = (cos, sin, arcsinh) if is_negative else (cosh, sinh, arcsin)
    one, angle = SR.one(), inverse(root) / root
    yield [ClassicalSeries(_term([], [], z, k), exp(z))]
    yield [
        ClassicalSeries(_term([], [_HALF], z, k), cosine(2 * root)),
        ClassicalSeries(_term([], [3 * _HALF], z, k), sine(2 * root) / (2 * root)),
    ]
    if rational_value(z) != 1:
        yield [
            ClassicalSeries(_term([_HALF], [], z, k), 1 / sqrt(1 - z)),
            ClassicalSeries(_term([_HALF, _HALF], [3 * _HALF], z, k), angle),
        ]
        yield [
            ClassicalSeries(_term([one, one], [3 * _HALF], z, k), angle / sqrt(1 - z)),
            ClassicalSeries(_term([one, one, one], [3 * _HALF, 2 * one], z, k), angle**2),
        ]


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


def _at_one_half(
    upper: Sequence[Expression], lower: Sequence[Expression], k: Expression
) -> Iterator[list[ClassicalSeries]]:
    def gauss(a: Expression, b: Expression) -> ClassicalSeries:
        c = (a + b + 1) / 2
        return ClassicalSeries(_term([a, b], [c], _HALF, k), sqrt(pi), [c], [(a + 1) / 2, (b + 1) / 2])

    def bailey(a: Expression, c: Expression) -> ClassicalSeries:
        below = [(c + a) / 2, (c - a + 1) / 2]
        return ClassicalSeries(_term([a, 1 - a], [c], _HALF, k), SR.one(), [c / 2, (c + 1) / 2], below)

    for a, b in combinations(upper, 2):
        for step in (0, 1):
            yield [gauss(a + step, b), gauss(a + step + 1, b + 1)]
    for a, c in product(upper, lower):
        yield [bailey(a, c), bailey(a, c + 1)]


def ordinary_families(
    upper: Sequence[Expression],
    lower: Sequence[Expression],
    z: Expression,
    root: Callable[[int], tuple[Expression, bool]],
    exponent: Expression,
    k: Expression,
) -> Iterator[list[ClassicalSeries]]:
    """
    The families for a series with these parameters, up to integers, whose terms grow like ``z^k*k^exponent``.

    ``root(m)`` gives an ``m``-th root of ``z`` or of ``-z``, and whether it is the latter.
    """
    upper, lower = ([(x - whole_part(x)).expand() for x in side] for side in (upper, lower))

    def excess(growth: Expression) -> int:
        """By how much a member that grows like ``k^growth`` must be slowed down."""
        gap = rational_value((growth - exponent).expand())
        return max(int(gap.ceil()), 0) if gap is not None else 0

    yield from _elementary(z, *root(2), k)
    if 2 < (step := len(lower) - len(upper)) <= _SECTIONS:
        yield _exponential_sections(z, step, *root(step), k)
    sign = rational_value(z)
    if sign == _HALF:
        yield from _at_one_half(upper, lower, k)
    for a in upper if sign != 1 else ():
        a -= excess(a - 1)
        yield [ClassicalSeries(_term([a], [], z, k), (1 - z) ** -a)]
    for a, b in combinations(upper, 2) if sign == 1 else ():  # Gauss
        for c in lower:
            c += excess(a + b - c - 1)
            yield [ClassicalSeries(_term([a, b], [c], z, k), SR.one(), [c, c - a - b], [c - a, c - b])]
    for first, b in permutations(upper, 2) if sign == -1 else ():  # Kummer
        b -= excess(2 * b - 2) + 1
        yield [
            ClassicalSeries(_term([a, b], [1 + a - b], z, k), SR.one(), [1 + a - b, 1 + a / 2], [1 + a, 1 + a / 2 - b])
            for a in (first, first + 1)
        ]
    for place, first in enumerate(upper) if sign == 1 else ():  # Dixon
        for b, c in combinations([*upper[:place], *upper[place + 1 :]], 2):
            least = first + excess(2 * b + 2 * c - first - 3)
            yield [
                ClassicalSeries(
                    _term([a, b, c], [1 + a - b, 1 + a - c], z, k),
                    SR.one(),
                    [1 + a / 2, 1 + a - b, 1 + a - c, 1 + a / 2 - b - c],
                    [1 + a, 1 + a / 2 - b, 1 + a / 2 - c, 1 + a - b - c],
                )
                for a in (least, least + 1)
            ]


def q_families(
    upper: Sequence[Expression], q: Expression, z: Expression, k: Expression
) -> Iterator[list[ClassicalSeries]]:
    """The families for a q-series with these upper parameters (up to powers of ``q``) and the argument ``±z``."""

    def known(
        tops: list[Expression],
        bottoms: list[Expression],
        argument: Expression,
        above: list[Expression],
        below: list[Expression],
    ) -> list[ClassicalSeries]:
        value = prod(qpochhammer(x, q, Infinity) for x in above) / prod(qpochhammer(x, q, Infinity) for x in below)
        return [ClassicalSeries(basic_term(tops, bottoms, q, argument, k), SR(value))]

    for a in (*upper, SR.zero()):
        yield known([a], [], z, [a * z], [z])  # the q-binomial theorem
    yield known([], [], -z, [-z], [])
    for a, b in combinations_with_replacement(upper, 2):
        for c in (a * b * z * q**j for j in (0, 3)):  # q-Gauss, and its limits
            yield known([a, b], [c], c / (a * b), [c / a, c / b], [c, c / (a * b)])
    for a in upper:
        yield known([a], [-a * z], -z, [-z], [-a * z])
    yield known([], [z], z, [], [z])
