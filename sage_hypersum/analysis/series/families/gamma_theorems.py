"""
Series at 1, -1 and 1/2 whose sums are gamma values.

The members of a family converge at least as fast as the series that is asked for.

Source: NIST Digital Library of Mathematical Functions, sections 15.4 and 16.4.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations, product
from typing import NamedTuple

from sage.misc.functional import sqrt
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ...._types import Expression
from ....expressions.keys import distinct
from ....expressions.parts import integer_value
from .known import HALF, ClassicalSeries, SeriesFamily, Signature


class _Theorem(NamedTuple):
    """The series with these parameters, times ``weight``, is ``value`` times a quotient of gamma values."""

    upper: list[Expression]
    lower: list[Expression]
    above: list[Expression]
    below: list[Expression]
    value: Expression = SR.one()
    weight: Expression = SR.one()


# The name of a theorem, and the members of one family.
_Choice = tuple[str, list[_Theorem]]


def _second_gauss(a: Expression, b: Expression) -> _Theorem:
    c = (a + b + 1) / 2
    return _Theorem([a, b], [c], [c], [(a + 1) / 2, (b + 1) / 2], sqrt(pi))


def _bailey(a: Expression, c: Expression) -> _Theorem:
    return _Theorem([a, 1 - a], [c], [c / 2, (c + 1) / 2], [(c + a) / 2, (c - a + 1) / 2])


def _kummer(a: Expression, b: Expression) -> _Theorem:
    return _Theorem([a, b], [1 + a - b], [1 + a - b, 1 + a / 2], [1 + a, 1 + a / 2 - b])


def _dixon(a: Expression, b: Expression, c: Expression) -> _Theorem:
    above = [1 + a / 2, 1 + a - b, 1 + a - c, 1 + a / 2 - b - c]
    return _Theorem([a, b, c], [1 + a - b, 1 + a - c], above, [1 + a, 1 + a / 2 - b, 1 + a / 2 - c, 1 + a - b - c])


def _watson(a: Expression, b: Expression, c: Expression) -> _Theorem:
    mean = (a + b + 1) / 2
    below = [(a + 1) / 2, (b + 1) / 2, c + (1 - a) / 2, c + (1 - b) / 2]
    return _Theorem([a, b, c], [mean, 2 * c], [c + HALF, mean, c + 1 - mean], below, sqrt(pi))


def _whipple(a: Expression, c: Expression, e: Expression) -> _Theorem:
    lower = [e, 1 + 2 * c - e]
    below = [(x + y) / 2 for x in (a, 1 - a) for y in lower]
    return _Theorem([a, 1 - a, c], lower, lower, below, pi * 2 ** (1 - 2 * c))


def _dougall(a: Expression, others: Sequence[Expression], k: Expression) -> _Theorem:
    """With two others in place of three, it is the limiting case at -1."""
    lower = [1 + a - x for x in others]
    above = lower + [1 + a - sum(others)] * (len(others) == 3)
    return _Theorem(
        [a, *others], lower, above, [a, *(1 + a - x - y for x, y in combinations(others, 2))], weight=a + 2 * k
    )


def _with_others(values: Sequence[Expression], count: int) -> list[tuple[Expression, tuple[Expression, ...]]]:
    """Each value, with each choice of some of the rest."""
    rests = ((x, [*values[:j], *values[j + 1 :]]) for j, x in enumerate(values))
    return distinct((x, others) for x, rest in rests for others in combinations(rest, count))


def _at_one_half(shape: Signature) -> Iterator[_Choice]:
    for (a, b), step in product(combinations(shape.upper, 2), (0, 1)):
        yield "Gauss's second theorem", [_second_gauss(a + step, b), _second_gauss(a + step + 1, b + 1)]
    for a, c in product(shape.upper, shape.lower):
        yield "Bailey's theorem", [_bailey(a, c), _bailey(a, c + 1)]


def _at_minus_one(shape: Signature) -> Iterator[_Choice]:
    for a, b in permutations(shape.upper, 2):
        b -= shape.excess(2 * b - 2) + 1
        yield "Kummer's theorem", [_kummer(a, b), _kummer(a + 1, b)]
    for a, (b, c) in _with_others(shape.upper, 2):
        a += shape.excess(2 * b + 2 * c - a - 2)
        yield "the limiting case of Dougall's theorem", [_dougall(a + j, (b, c), shape.k) for j in (0, 1)]


def _at_one(shape: Signature) -> Iterator[_Choice]:
    upper, lower, excess = shape.upper, shape.lower, shape.excess
    for (a, b), c in product(combinations(upper, 2), lower):
        c += excess(a + b - c - 1)
        yield "Gauss's theorem", [_Theorem([a, b], [c], [c, c - a - b], [c - a, c - b])]
    for a, (b, c) in _with_others(upper, 2):
        a += excess(2 * b + 2 * c - a - 3)
        yield "Dixon's theorem", [_dixon(a, b, c), _dixon(a + 1, b, c)]
    for (c, (a, b)), step in product(_with_others(upper, 2), (0, 1)):
        c += excess((a + step + b - 1) / 2 - c)
        yield "Watson's theorem", [_watson(a + step, b, c), _watson(a + step + 1, b + 1, c)]
    for (c, (a,)), e in product(_with_others(upper, 1), distinct(lower)):
        c += excess(-c - 1) + 1
        yield "Whipple's theorem", [_whipple(a, c, e), _whipple(a, c, e + 1)]
    for a, others in _with_others(upper, 3):
        a += excess(sum(others) - a - 3 * HALF + shape.exponent / 2) + 1
        yield "Dougall's theorem", [_dougall(a + j, others, shape.k) for j in (0, 1)]


def _fitting(shape: Signature, choices: Iterable[_Choice]) -> Iterator[SeriesFamily]:
    for name, theorems in choices:
        if all(shape.fits(x.upper, x.lower) for x in theorems):
            members = [
                ClassicalSeries(shape.term(x.upper, x.lower) * x.weight, x.value, x.above, x.below) for x in theorems
            ]
            yield SeriesFamily(name, members)


def gamma_families(shape: Signature) -> Iterator[SeriesFamily]:
    choices = {1: _at_one, -1: _at_minus_one, QQ((1, 2)): _at_one_half}.get(shape.number)
    return _fitting(shape, choices(shape) if choices else ())


def _bilateral(shape: Signature) -> Iterator[_Choice]:
    upper, lower, one = shape.upper[1:], shape.lower[1:], SR.one()
    for (a, b), (c, d) in product(combinations(upper, 2), combinations(lower, 2)):
        c += shape.excess(a + b - c - d)
        above, below = [c, d, 1 - a, 1 - b, c + d - a - b - 1], [c - a, c - b, d - a, d - b]
        yield "Dougall's bilateral theorem", [_Theorem([a, b, one], [c, d], above, below)]
    for others, partner in product(combinations(upper, 4), lower):
        first, members = others[0] + partner - 1, []
        first += shape.excess(sum(others) - 2 * first - 3 * HALF + shape.exponent / 2)
        for a in (first, first + 1) if integer_value(first.expand()) is None else ():
            mirrors = [1 + a - x for x in others]
            above = [*mirrors, *(1 - x for x in others), 1 + 2 * a - sum(others)]
            below = [a, 1 - a, *(1 + a - x - y for x, y in combinations(others, 2))]
            members.append(_Theorem([*others, one], mirrors, above, below, weight=a + 2 * shape.k))
        yield "Dougall's bilateral theorem", members


def bilateral_gamma_families(shape: Signature) -> Iterator[SeriesFamily]:
    return _fitting(shape, _bilateral(shape) if shape.number == 1 else ())
