"""A series with a known sum, and what tells the families that a given series may belong to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from sage.functions.gamma import gamma
from sage.functions.other import factorial
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ...._types import Expression
from ....expressions.parts import integer_value, rational_value
from ....facts.isolation import own_symbol
from ....functions.rising import pochhammer
from ....functions.structure import key_of
from ..psi_values import whole_part

HALF = SR(QQ((1, 2)))


class ClassicalSeries(NamedTuple):
    """
    A term whose sum is ``value`` times the gamma values of ``above`` over those of ``below``.

    The index runs from ``start`` on, or in a bilateral family through all integers.
    """

    term: Expression
    value: Expression
    above: Sequence[Expression] = ()
    below: Sequence[Expression] = ()
    start: int = 0

    def total(self) -> Expression:
        return self.value * prod(gamma(x.expand()) for x in self.above) / prod(gamma(x.expand()) for x in self.below)


class SeriesFamily(NamedTuple):
    """Similar series, as many as are needed to span all that are contiguous to them. A proof names ``theorem``."""

    theorem: str
    members: list[ClassicalSeries]


def reduced_parameter(x: Expression) -> Expression:
    """The member of ``x + ZZ`` whose rational part is in (0, 1]."""
    return (x - whole_part(x)).expand()


def net_classes(upper: Sequence[Expression], lower: Sequence[Expression]) -> dict[Hashable, int]:
    counts = Counter(key_of(reduced_parameter(SR(x))) for x in upper)
    counts.subtract(key_of(reduced_parameter(SR(x))) for x in lower)
    return {key: count for key, count in counts.items() if count}


class Signature:
    """
    A term as ``z^k`` times Pochhammer symbols and a rational function. It grows like ``z^k*k^exponent``.

    ``poles`` are the offsets of the factors ``k + a`` that no difference takes out of the denominator. ``root(m)``
    gives an ``m``-th root of ``z`` or of ``-z``, and whether it is the latter.
    """

    def __init__(
        self,
        sides: tuple[Sequence[Expression], Sequence[Expression]],
        poles: Sequence[Expression],
        z: Expression,
        root: Callable[[int], tuple[Expression, bool]],
        exponent: Expression,
        k: Expression,
    ) -> None:
        self.poles, self.z, self.root, self.exponent, self.k = poles, z, root, exponent, k
        self.typed_upper, self.typed_lower = sides
        self.classes, self.number = net_classes(*sides), rational_value(z)
        # The factorial of the index and each pole are a parameter above and one below the bar.
        self.upper, self.lower = ([reduced_parameter(x) for x in (SR.one(), *side, *poles)] for side in sides)

    def fits(self, upper: Sequence[Expression], lower: Sequence[Expression]) -> bool:
        """Whether the hypergeometric series with these parameters is similar, and neither ends nor has a pole."""
        wholes = (integer_value(SR(x).expand()) for x in (*upper, *lower))
        return net_classes(upper, [*lower, SR.one()]) == self.classes and all(x is None or x > 0 for x in wholes)

    def term(self, upper: Sequence[Expression], lower: Sequence[Expression]) -> Expression:
        top, bottom = (prod(pochhammer(a, self.k) for a in side) for side in (upper, lower))
        return self.z**self.k * top / (factorial(self.k) * bottom)

    def excess(self, growth: Expression) -> int:
        """By how much a member that grows like ``k^growth`` must be slowed down, to need no further condition."""
        gap = rational_value((growth - self.exponent).expand())
        return max(int(gap.ceil()), 0) if gap is not None else 0

    def has_pole(self, offset: Expression | int) -> bool:
        return any(integer_value((x - offset).expand()) is not None for x in self.poles)

    def with_derivatives(
        self, term: Expression, value: Callable[[Expression], Expression], count: int, is_in_root: bool = False
    ) -> list[ClassicalSeries]:
        """``value`` is the sum as a function of ``z`` or of its square root."""
        point, degree = (self.root(2)[0], 2) if is_in_root else (self.z, 1)
        return derived_series(term, value, point, self.k * degree, count)


def derived_series(
    term: Expression, value: Callable[[Expression], Expression], point: Expression, power: Expression, count: int
) -> list[ClassicalSeries]:
    """A series in ``point^power``, and its images under ``point*d/d(point)``."""
    x = own_symbol("_point")
    values = [value(x)]
    while len(values) < count:
        values.append(x * values[-1].diff(x))
    return [ClassicalSeries(term * power**j, total.subs({x: point})) for j, total in enumerate(values)]
