r"""
Fast series such as Apéry's for `\zeta(3)` and Ramanujan's for `1/\pi`, by Markov's use of WZ pairs.

Take a slow series `\Omega` whose sum is known, and move its parameters along a line. Zeilberger's algorithm gives
`\Omega_n = g(n) + r(n) \Omega_{n+1}`, so `\Omega_0` is the sum of `g(n) r(0) \cdots r(n-1)`. The rest tends to zero:
the product falls geometrically, while `\Omega_n` grows at most like a power of `n`, since each parameter below the
bar stays above one from above the bar and their excess stays positive.

The product is a known quotient of Pochhammer symbols, up to its sign. So the lines are searched for one that gives the
ratio and the parameters of the series that is asked for.

Source: Chu and Zhang, *Accelerating Dougall's 5F4-sum and infinite series involving pi* (2014).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, combinations_with_replacement, product
from math import lcm
from typing import Any, NamedTuple

from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ...._types import Expression, Number, complete
from ....algebra.regime import has_one_sign
from ....errors import Undecided
from ....expressions.parts import rational_value
from ....functions.rising import pochhammer
from ....reading.arguments import place_among
from ....reading.planning import reader_for
from ....reading.space import Space
from ....telescoping.zeilberger import telescope
from ....terms.normal_form import normal_form
from ....terms.similarity import lowest_terms
from ....writing.term_sums import write_term
from ....writing.view import View
from ...growth import growth
from .known import ClassicalSeries, SeriesFamily, Signature

# The parameters move by up to this much in one step, and are fractions with up to this denominator.
_SLOPE, _DENOMINATOR = 5, 6
# Divisible by every slope of a Pochhammer symbol in the product.
_SCALE = 2520


class _Layers(NamedTuple):
    """The parameters of the slow series above and below the bar, and those of the product."""

    upper: list[Any]
    lower: list[Any]
    above: list[Any]
    below: list[Any]


def _well_poised(values: Sequence[Any], one: int) -> _Layers:
    """Dougall's series. It also has the factor ``a + 2*k``."""
    a, *upper = values
    lower, gaps = [one + a - x for x in upper], [one + a - x - y for x, y in combinations(upper, 2)]
    return _Layers(upper, lower, upper + gaps, [*lower, one + 2 * a - sum(upper)])


def _two_over_two(values: Sequence[Any], one: int) -> _Layers:
    upper, lower = list(values[2:]), list(values[:2])
    return _Layers(upper, lower, upper + [y - x for x in upper for y in lower], [*lower, sum(lower) - sum(upper) - one])


class _SlowSeries(NamedTuple):
    """The first ``leading`` of its ``size`` parameters must be the large ones."""

    layers: Callable[[Sequence[Any], int], _Layers]
    leading: int
    size: int

    def slopes(self, ratio: Number) -> Iterator[tuple[int, ...]]:
        """The lines along which the product falls like ``ratio^n``."""
        parts = (combinations_with_replacement(range(_SLOPE + 1), x) for x in (self.leading, self.size - self.leading))
        for first, second in product(*parts):
            _, _, above, below = self.layers(first + second, 0)
            if min(above + below) >= 0 and prod(m**m for m in above) == ratio * prod(m**m for m in below):
                yield first + second

    def offsets(self, slopes: Sequence[int], denominator: int, wanted: dict[int, int]) -> Iterator[list[Number]]:
        """The starts at which the slow series has a known sum and the product has the wanted classes."""
        unit, steps, seen = denominator * _SCALE, self.layers(slopes, 0), set()
        for values in product(range(_SCALE, unit + 1, _SCALE), repeat=self.size):
            layers = self.layers(values, unit)
            upper, lower = (sorted(x % unit for x in side) for side in layers[:2])
            if 0 not in lower and upper != lower:
                continue
            classes = Counter[int]()
            for sign, starts, lengths in zip((1, -1), layers[2:], steps[2:]):
                for start, length in zip(starts, lengths):
                    for j in range(length):
                        classes[(start + j * unit) // length % unit] += sign
            key = tuple(
                tuple(sorted(zip(slopes[s], values[s]))) for s in (slice(self.leading), slice(self.leading, None))
            )
            if {x: count for x, count in classes.items() if count} == wanted and key not in seen:
                seen.add(key)
                yield [QQ((x, unit)) + 3 * (j < self.leading) for j, x in enumerate(values)]

    def term(self, values: Sequence[Expression], k: Expression) -> Expression:
        top, bottom = (prod(pochhammer(x, k) for x in side) for side in self.layers(values, 1)[:2])
        return top / bottom * (values[0] + 2 * k if self.layers is _well_poised else 1)


_SOURCES = (_SlowSeries(_well_poised, 1, 5), _SlowSeries(_two_over_two, 2, 4))


def _accelerated(space: Space, index: int, slow: Expression) -> Expression | None:
    """The term of the fast series, in the variable ``index``. The slow one runs in the first variable."""
    shift, n = space.shift, space.symbols[index]
    (term,) = reader_for(space).terms(slow)
    found = telescope([term], index, 0)
    if len(found.operator) != 2 or not all(found.operator) or len(found.antidifferences) != 1:
        return None
    mate, (low, high) = lowest_terms(found.antidifferences[0]), map(shift.factor, found.operator)
    exponent, ratio = growth(mate, 0, False).exponent, -high / low
    assert exponent is not None
    is_regular = all(has_one_sign(shift, x) for x in (*mate.poles(), *low.powers, *ratio.powers))
    falls = all(c < 0 for c in shift.ring(exponent).coefficients()) and shift.ring(exponent).constant_coefficient()
    if not is_regular or not falls or any(x.degree() > 1 for x in ratio.powers) or (edge := mate.at(0, 0)) is None:
        return None
    result = write_term(normal_form(edge.times(-(low**-1))), View(space), None) * space.number(ratio.unit) ** n
    for factor, power in ratio.powers.items():
        result *= (pochhammer(factor.constant_coefficient() / factor.lc(), n) * SR(factor.lc()) ** n) ** power
    return result


def accelerated_families(
    shape: Signature, space: Space, total: Callable[[Expression], Expression]
) -> Iterator[SeriesFamily]:
    """``total`` sums a term from 0 on."""
    sides = [complete(map(rational_value, side)) for side in (shape.typed_upper, shape.typed_lower)]
    if shape.number is None or abs(shape.number) >= 1 or sides[0] is None or sides[1] is None or space.field is not QQ:
        return
    if len(sides[0]) != len(sides[1]):
        return
    n, k, members = shape.k, space.symbols[0], []
    denominators = {lcm(2, int(x.denominator())) for x in (*sides[0], *sides[1])}
    for source, denominator in product(_SOURCES, sorted({2, *(d for d in denominators if d <= _DENOMINATOR)})):
        unit = denominator * _SCALE
        wanted = Counter(int(x * unit) % unit for x in sides[0] if x * unit in ZZ)
        wanted.subtract(int(x * unit) % unit for x in sides[1] if x * unit in ZZ)
        for slopes in source.slopes(abs(shape.number)):
            for offsets in source.offsets(slopes, denominator, {x: count for x, count in wanted.items() if count}):
                term = _accelerated(
                    space, place_among(n, space.symbols), source.term([x + m * n for x, m in zip(offsets, slopes)], k)
                )
                if term is not None:
                    with suppress(Undecided):
                        members.append(ClassicalSeries(term, total(source.term(list(map(SR, offsets)), n))))
                        yield SeriesFamily("a WZ pair", members[-1:])
    yield SeriesFamily("WZ pairs", members)
