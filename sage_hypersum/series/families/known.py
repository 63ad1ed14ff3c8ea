"""A series with a known sum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.functions.gamma import gamma
from sage.functions.other import factorial
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Expression
from ...functions.rising import pochhammer

HALF = SR(QQ((1, 2)))


class ClassicalSeries(NamedTuple):
    """A term whose sum over ``k >= 0`` is ``value`` times the gamma values of ``above`` over those of ``below``."""

    term: Expression
    value: Expression
    above: Sequence[Expression] = ()
    below: Sequence[Expression] = ()

    def total(self) -> Expression:
        return self.value * prod(gamma(x.expand()) for x in self.above) / prod(gamma(x.expand()) for x in self.below)


def pfq_term(upper: Sequence[Expression], lower: Sequence[Expression], z: Expression, k: Expression) -> Expression:
    return z**k * prod(pochhammer(a, k) for a in upper) / (factorial(k) * prod(pochhammer(b, k) for b in lower))
