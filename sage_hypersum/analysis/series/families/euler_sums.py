"""
Series with harmonic numbers.

With a rational function whose poles are at integers and halves, and harmonic numbers of ``k`` and ``2*k``, they are
multiple polylogarithms. The index of those is ``k``, or else ``2*k`` and ``2*k + 1``, which signs pick out.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from sage.functions.log import exp, log
from sage.misc.functional import sqrt
from sage.rings.rational_field import QQ

from ...._types import Expression
from ....algebra.multiples import Multiples, added
from ....errors import Undecided
from ..polylogarithms import merged, multiplied, nested_sum
from .known import HALF, ClassicalSeries, SeriesFamily, Signature
from .special_functions import entire_integral

# The slope and the order of each harmonic number in a product.
Harmonics = Sequence[tuple[int, int]]


def _product(harmonics: Harmonics, is_doubled: bool) -> Multiples:
    result: Multiples = {(): 1}
    for slope, order in harmonics:
        is_even_part = is_doubled and slope == 1
        factor = {((order, sign),): 2 ** (order - 1) for sign in (1, -1)} if is_even_part else {((order, 1),): 1}
        result = multiplied(result, factor, True)
    return result


def euler_sum(harmonics: Harmonics, order: int, is_odd: bool, y: Expression, is_doubled: bool) -> Expression:
    """
    The sum of ``z^k/k^order``, or of ``z^k/(2*k + 1)^order``, times the harmonic numbers.

    ``y`` is ``z``, or with ``is_doubled`` a square root of it.
    """
    weights = {1: QQ((1, 2)), -1: QQ((-1, 2))} if is_odd else dict.fromkeys((1, -1), QQ(2) ** (order - 1))
    parts = []
    for (sign, weight), (index, x) in product(
        (weights if is_doubled else {1: 1}).items(), _product(harmonics, is_doubled).items()
    ):
        parts.append(({((order, sign), *index): x}, weight))
        if not is_odd:  # the harmonic numbers then include the outer index itself
            parts.append(({(merged((order, sign), index[0]), *index[1:]): x}, weight))
    if (value := nested_sum(added(parts), y)) is None:
        raise Undecided("the series is a multiple polylogarithm that was not reduced to classical ones")
    return value / y if is_odd else value


def harmonic_families(shape: Signature, harmonics: Harmonics) -> Iterator[SeriesFamily]:
    """The sums are those of the terms times the harmonic numbers."""
    z, name = shape.z, "the derivative of a series by a parameter"
    if list(harmonics) == [(1, 1)] and shape.fits([], []):
        yield SeriesFamily(name, [ClassicalSeries(shape.term([], []), -exp(z) * entire_integral(-z))])
    if list(harmonics) in ([(1, 1)], [(2, 1)]) and shape.fits([HALF], []) and shape.number != 1:
        root = sqrt(1 - z)
        value = 2 * log((1 + root) / (2 * root)) if harmonics[0][0] == 1 else log((1 + root) / (2 * (1 - z)))
        yield SeriesFamily(name, [ClassicalSeries(shape.term([HALF], []), value / root)])
