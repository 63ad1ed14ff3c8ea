"""Basic hypergeometric series whose sums are infinite products."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.symbolic.ring import SR

from ..._types import Expression
from ...functions.q_analogues import qpochhammer
from ..basic import basic_term
from .known import ClassicalSeries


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
