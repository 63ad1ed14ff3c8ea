"""Sage multiplies ``binomial(k, 100)`` out as it is typed. This finds the 100 again."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby

from sage.functions.other import binomial
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from ..._types import Expression, Number
from ...expressions.heights import height
from ...expressions.parts import as_power, factors_of, rational_part, rational_value
from ...functions.rising import pochhammer
from ...functions.structure import key_of

_SHORTEST = 8


def _runs(constants: Sequence[Number]) -> Iterator[list[Number]]:
    for _, run in groupby(enumerate(sorted(constants)), lambda pair: pair[1] - pair[0]):
        yield [x for _, x in run]


def with_joined_runs(product: Expression, discrete: Sequence[Expression]) -> Expression:
    """Factors ``x``, ``x + 1``, ... become one held call, which grows with the first discrete variable in them."""
    factors, lines = factors_of(product), dict[Hashable, tuple[Expression, int, list[Number]]]()
    if len(factors) < _SHORTEST:
        return product
    for base, power in map(as_power, factors):
        constant = rational_part(base)
        slope = next((rational_value(base.diff(x)) for x in discrete if base.has(x)), None)
        if slope:
            line, constant = (base - constant) * slope.sign(), constant * slope.sign()
            lines.setdefault((key_of(line), power, constant - constant.floor()), (line, power, []))[2].append(constant)
    for line, power, constants in lines.values():
        for run in (x for x in _runs(constants) if len(x) >= _SHORTEST):
            rest = product / prod((line + x) ** power for x in run)
            options = [
                rest * ZZ(len(run)).factorial() ** power * binomial(line + run[-1], SR(len(run)), hold=True) ** power,
                rest * pochhammer(line + run[0], len(run), hold=True) ** power,
            ]
            product = min(options, key=height)
    return product
