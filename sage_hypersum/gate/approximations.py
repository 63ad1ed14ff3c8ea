"""
Series and integrals in numbers.

The radii are generous estimates, not bounds. Whatever does not plainly settle is left unevaluated.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate
from math import comb

from sage.rings.real_mpfr import RealField

from .._types import Element
from .arithmetic import BALLS, BITS, ONE, ZERO, Unevaluated, Value, Valueless, blurred, is_exact, is_zero, plus, size

# Terms are judged by the largest of this many, since they may oscillate.
_WINDOW = 12
_MOST_TERMS = 500
_SMALL = 2.0**-44


def _rate(sizes: Sequence[Element], stop: int) -> float:
    """The logarithm of the ratio of neighbouring terms, before ``stop``."""
    early, late = (max(sizes[stop - j * _WINDOW : stop - (j - 1) * _WINDOW]) for j in (2, 1))
    if not early or not late:
        raise Unevaluated
    return float((late / early).log()) / _WINDOW


def _levin(terms: Sequence[Value], order: int) -> Element:
    """Levin's u-transform of the last partial sums."""
    first = len(terms) - order - 1
    partial, top, bottom = BALLS(plus(list(terms[:first]))), BALLS(0), BALLS(0)
    for j, term in enumerate(terms[first:]):
        weight = (-1) ** j * comb(order, j) * (first + j + 1) ** (order - 2) / BALLS(term)
        partial += term
        top, bottom = top + weight * partial, bottom + weight
    return top / bottom


def _wynn(terms: Sequence[Value], order: int) -> Element:
    """Wynn's epsilon algorithm on the last partial sums, for terms that oscillate in several ways."""
    first = len(terms) - 2 * order
    column = list(accumulate(terms[first:], initial=BALLS(plus(list(terms[:first])))))
    before = [ZERO] * len(column)
    while len(column) > 1:
        before, column = column, [x + 1 / (b - a).squash() for x, a, b in zip(before[1:], column, column[1:])]
    return column[0]


def _extrapolated(terms: Sequence[Value], largest: Element) -> Value | None:
    if any(BALLS(x).contains_zero() for x in terms[-40:]):
        return None
    # Levin's transform sticks at a term that happens to be small, so its two runs share none.
    for transform, order, earlier in ((_levin, 14, terms[:-21]), (_wynn, 15, terms)):
        rough, fine = transform(earlier, order), transform(terms, 20)
        if (error := size(fine - rough) + fine.rad()) < 2.0**-32 * largest:
            # The transforms drop the radii that decimals give to the terms, to which a slow series is sensitive.
            inherited = max(BALLS(x).rad() for x in terms) * len(terms) * (1 + size(fine) / largest) ** 2
            return blurred(fine, 1000 * error + inherited + _SMALL * largest)
    return None


def series(term: Callable[[int], Value], reach: int, extrapolates: bool = True) -> Value:
    """The sum from 0 on. The terms from ``reach`` on follow one rule."""
    terms: list[Value] = []
    sizes: list[Element] = []
    for stop in range(max(reach + 2 * _WINDOW, 4 * _WINDOW), _MOST_TERMS, 2 * _WINDOW):
        is_first = not terms
        terms += map(term, range(len(terms), stop))
        if all(is_exact(x) and is_zero(x) for x in terms[-2 * _WINDOW :]):
            return plus(terms)
        sizes += map(size, terms[len(sizes) :])
        rate, before, rest = (
            _rate(sizes, stop),
            _rate(sizes, max(stop // 2, reach // 2 + 2 * _WINDOW)),
            sizes[-_WINDOW:],
        )
        if rate > 0.1 and rate > 0.9 * before and stop > 2 * reach + 4 * _WINDOW:
            raise Valueless
        if rate < -0.05 and rate < before + 0.1 and (error := stop * max(rest)) < _SMALL * max(sizes):
            return blurred(plus(terms), error)
        falls_slowly = -0.3 < rate < -0.2 / stop
        if is_first and extrapolates and falls_slowly and (value := _extrapolated(terms, max(sizes))) is not None:
            return value
        if abs(rate) * stop < 6 and stop > 100:  # too slow to get anywhere
            break
    raise Unevaluated


@cache
def _node(step: int, level: int) -> tuple[Element, Element]:
    """A positive number that runs from 0 to infinity doubly exponentially, and its derivative."""
    reals = RealField(BITS)
    t = reals(step) / 2**level
    place = (reals.pi() / 2 * t.sinh()).exp()
    return BALLS(place), BALLS(place * reals.pi() / 2 * t.cosh())


def integral(function: Callable[[Value], Value], low: Value | None, high: Value | None) -> Value:
    """By the rule of Takahasi and Mori. ``None`` is an infinite limit, and they are in order."""

    def sample(step: int, level: int) -> Element:
        u, slope = _node(step, level)
        if low is not None and high is not None:
            place, slope = (low + high * u**2) / (1 + u**2), slope * 2 * u * (high - low) / (1 + u**2) ** 2
        elif low is None and high is None:
            place, slope = u - 1 / u, slope * (ONE + 1 / u**2)
        else:
            place = high - u if low is None else low + u
        return BALLS(function(place)) * slope

    values = [sample(step, 2) for step in range(-16, 17)]
    ends, total = size(values[0]) + size(values[-1]), sum(values, ZERO) / 4
    largest = max(map(size, values))
    for level in (3, 4, 5) if ends < 2.0**-24 * largest else ():
        finer = (
            total / 2 + sum((sample(step, level) for step in range(1 - 4 * 2**level, 4 * 2**level, 2)), ZERO) / 2**level
        )
        error, total = size(finer - total), finer
        if error < 2.0**-24 * largest:
            return blurred(total, 10 * (error + ends) + _SMALL * largest)
    raise Unevaluated
