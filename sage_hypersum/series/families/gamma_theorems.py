"""
The series whose sums are known. Every other series is reduced to those of them that are similar to it.

A family has as many members as are needed to span all its contiguous series. They are made to converge at
least as fast as the series that is asked for, so that they need no further conditions.

Source: Bailey, *Generalized Hypergeometric Series* (1935); Gasper and Rahman, *Basic Hypergeometric Series*.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, permutations, product

from sage.misc.functional import sqrt
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ..._types import Expression
from ...expressions.parts import rational_value
from ..psi_values import whole_part
from .elementary import elementary, exponential_sections
from .known import HALF, ClassicalSeries, pfq_term

# Past sixth roots of unity, a section of the exponential series is plainer as a hypergeometric function.
_SECTIONS = 6


def _at_one_half(
    upper: Sequence[Expression], lower: Sequence[Expression], k: Expression
) -> Iterator[list[ClassicalSeries]]:
    def gauss(a: Expression, b: Expression) -> ClassicalSeries:
        c = (a + b + 1) / 2
        return ClassicalSeries(pfq_term([a, b], [c], HALF, k), sqrt(pi), [c], [(a + 1) / 2, (b + 1) / 2])

    def bailey(a: Expression, c: Expression) -> ClassicalSeries:
        below = [(c + a) / 2, (c - a + 1) / 2]
        return ClassicalSeries(pfq_term([a, 1 - a], [c], HALF, k), SR.one(), [c / 2, (c + 1) / 2], below)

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

    yield from elementary(z, *root(2), k)
    if 2 < (step := len(lower) - len(upper)) <= _SECTIONS:
        yield exponential_sections(z, step, *root(step), k)
    sign = rational_value(z)
    if sign == HALF:
        yield from _at_one_half(upper, lower, k)
    for a in upper if sign != 1 else ():
        a -= excess(a - 1)
        yield [ClassicalSeries(pfq_term([a], [], z, k), (1 - z) ** -a)]
    for a, b in combinations(upper, 2) if sign == 1 else ():  # Gauss
        for c in lower:
            c += excess(a + b - c - 1)
            yield [ClassicalSeries(pfq_term([a, b], [c], z, k), SR.one(), [c, c - a - b], [c - a, c - b])]
    for first, b in permutations(upper, 2) if sign == -1 else ():  # Kummer
        b -= excess(2 * b - 2) + 1
        yield [
            ClassicalSeries(
                pfq_term([a, b], [1 + a - b], z, k), SR.one(), [1 + a - b, 1 + a / 2], [1 + a, 1 + a / 2 - b]
            )
            for a in (first, first + 1)
        ]
    for place, first in enumerate(upper) if sign == 1 else ():  # Dixon
        for b, c in combinations([*upper[:place], *upper[place + 1 :]], 2):
            least = first + excess(2 * b + 2 * c - first - 3)
            yield [
                ClassicalSeries(
                    pfq_term([a, b, c], [1 + a - b, 1 + a - c], z, k),
                    SR.one(),
                    [1 + a / 2, 1 + a - b, 1 + a - c, 1 + a / 2 - b - c],
                    [1 + a, 1 + a / 2 - b, 1 + a / 2 - c, 1 + a - b - c],
                )
                for a in (least, least + 1)
            ]
