"""
Generating functions of the orthogonal polynomials.

Where the series converges, each base of a power is a product of two numbers with a positive real part, or has one
itself. So the principal values are the right ones.

Source: NIST Digital Library of Mathematical Functions, sections 18.12 and 18.18.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from sage.functions.log import exp, log
from sage.functions.other import factorial
from sage.misc.functional import sqrt
from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from ...._types import Expression
from ....expressions.keys import same
from ....expressions.parts import name_of, substituted
from ....functions.rising import pochhammer
from .known import HALF, ClassicalSeries, SeriesFamily, derived_series
from .special_functions import bessel_series


class _Generating(NamedTuple):
    """The sum of ``weight*t^k`` times the polynomials, from ``start`` on, and how many derivatives span the rest."""

    weight: Expression
    value: Callable[[Expression], Expression]
    span: int = 1
    start: int = 0


def _gegenbauer(k: Expression, a: Expression, x: Expression) -> Iterator[list[_Generating]]:
    def root(t: Expression) -> Expression:
        return sqrt(1 - 2 * x * t + t**2)

    members = [_Generating(SR.one(), lambda t: (1 - 2 * x * t + t**2) ** -a)]
    if same(a, HALF):
        members.append(_Generating(1 / (k + 1), lambda t: log((1 + t + root(t)) / (1 - t + root(t))) / t))
        members.append(_Generating(1 / k, lambda t: -log((1 - x * t + root(t)) / 2), start=1))
    yield members
    yield [
        _Generating(
            1 / pochhammer(2 * a, k), lambda t: exp(x * t) * bessel_series(a + HALF, t * sqrt(1 - x**2) / 2, True), 2
        )
    ]


def _laguerre(k: Expression, a: Expression, x: Expression) -> Iterator[list[_Generating]]:
    yield [_Generating(SR.one(), lambda t: exp(x * t / (t - 1)) / (1 - t) ** (a + 1))]
    yield [_Generating(1 / pochhammer(a + 1, k), lambda t: exp(t) * bessel_series(a + 1, sqrt(x * t), True), 2)]


def _jacobi(a: Expression, b: Expression, x: Expression, t: Expression) -> Expression:
    root = sqrt(1 - 2 * x * t + t**2)
    return 2 ** (a + b) / (root * (1 - t + root) ** a * (1 + t + root) ** b)


def _mehler(x: Expression, y: Expression, t: Expression) -> Expression:
    return exp(4 * t * (x * y - (x**2 + y**2) * t) / (1 - 4 * t**2)) / sqrt(1 - 4 * t**2)


def _hille_hardy(a: Expression, x: Expression, y: Expression, t: Expression) -> Expression:
    return exp((x + y) * t / (t - 1)) * bessel_series(a + 1, sqrt(x * y * t) / (1 - t), False) / (1 - t) ** (a + 1)


def _generating(calls: Sequence[Expression], k: Expression) -> Iterator[list[_Generating]]:
    names = [name_of(call.operator()).removeprefix("gen_") for call in calls]
    given = [call.operands()[1:] for call in calls]
    given = [[SR.zero(), *x][-2:] if name == "laguerre" else x for name, x in zip(names, given)]
    first, last = given[0], given[-1]
    if names == ["legendre_P"]:
        yield from _gegenbauer(k, HALF, *first)
    if names == ["gegenbauer"]:
        yield from _gegenbauer(k, *first)
    if names == ["laguerre"]:
        yield from _laguerre(k, *first)
    if names == ["jacobi_P"]:
        yield [_Generating(SR.one(), partial(_jacobi, *first), 4)]
    if names == ["hermite"]:
        yield [_Generating(1 / factorial(k), lambda t: exp(2 * first[0] * t - t**2))]
    if names == ["hermite"] * 2:
        yield [_Generating(1 / factorial(k), partial(_mehler, first[0], last[0]))]
    if names == ["laguerre"] * 2 and same(first[0], last[0]):
        yield [
            _Generating(
                factorial(k) / pochhammer(first[0] + 1, k), partial(_hille_hardy, first[0], first[1], last[1]), 2
            )
        ]


def orthogonal_families(calls: Sequence[Expression], k: Expression, t: Expression) -> Iterator[SeriesFamily]:
    """For a term with these polynomials of degree ``k``, whose other factors have the ratio ``t``."""
    for functions in _generating(calls, k):
        members = [
            known._replace(start=x.start)
            for x in functions
            for known in derived_series(x.weight * t**k * prod(calls), x.value, t, k, x.span)
        ]
        yield SeriesFamily(f"a generating function of {name_of(calls[0].operator())}", members)


def bisected_families(calls: Sequence[Expression], k: Expression, t: Expression) -> Iterator[SeriesFamily]:
    """As :func:`orthogonal_families`, for the degree ``2*k``. The ratio is ``t^2`` times that of the weight."""
    for halves in zip(orthogonal_families(calls, k, t), orthogonal_families(calls, k, -t)):
        members = []
        for here, there in zip(*(half.members for half in halves)):
            members.append(
                ClassicalSeries(substituted(here.term, {k: 2 * k}), (here.value + there.value) / 2, start=here.start)
            )
            if not here.start:
                members.append(ClassicalSeries(substituted(here.term, {k: 2 * k + 1}), (here.value - there.value) / 2))
        yield SeriesFamily(halves[0].theorem, members)
