"""What a route makes of one infinite sum."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sage.functions.other import floor

from ..._types import Expression
from ...expressions.keys import distinct
from ...facts.knowledge import Facts
from ...reading.nesting import Nest, Range
from ...reading.ranges import Setting
from ..closed_sums import Citation
from ..integers.lattice import signed_parameters
from ..readings.changes import lattice_facts


class Rewriting(NamedTuple):
    """The sum is that of ``nests``, under the ``conditions``."""

    nests: Sequence[Nest]
    conditions: Sequence[Expression] = ()
    citations: Sequence[Citation] = ()


def signed_symbols(setting: Setting) -> list[Expression]:
    """The discrete variables that the assumptions let be negative."""
    integers = setting.integers()
    if not setting.facts:
        return []
    region = lattice_facts(setting.facts, integers)
    signed, intervals = signed_parameters(region, range(len(integers))), map(region.interval, range(len(integers)))
    return [
        x
        for place, (x, (low, high)) in enumerate(zip(integers, intervals))
        if place in signed or (low or 0) < 0 or (low is None and high is not None and high <= 0)
    ]


def natural_facts(setting: Setting, symbols: Sequence[Expression] = ()) -> Facts:
    """The facts, with what goes without saying of the discrete variables and of further natural numbers."""
    facts = setting.facts
    usual = distinct(setting.integers(), signed_symbols(setting))
    declared = [floor(x) == x for x in (*setting.integers(), *symbols)]
    return Facts(distinct([*facts.relations, *declared, *(x >= 0 for x in (*usual, *symbols))]))


def inside_facts(setting: Setting, ranges: Sequence[Range]) -> Facts:
    """What holds at each term of a sum."""
    walls = [wall for k, low, high in ranges for wall, x in ((k >= low, low), (k <= high, high)) if not x.is_infinity()]
    # Two sums may give one index different ranges.
    shared = {index for index, count in Counter(x.index for x in distinct(ranges)).items() if count > 1}
    return Facts([*natural_facts(setting).relations, *(x for x in walls if not shared & set(x.variables()))])


def joined(parts: Sequence[Rewriting]) -> Rewriting:
    return Rewriting(*([x for items in column for x in items] for column in zip(*parts)))
