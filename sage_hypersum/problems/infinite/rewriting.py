"""What a route makes of one infinite sum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.functions.other import floor

from ..._types import Expression
from ...expressions.keys import distinct
from ...facts.knowledge import Facts
from ...reading.nesting import Nest
from ...reading.ranges import Setting
from ..closed_sums import Citation


class Rewriting(NamedTuple):
    """The sum is that of ``nests``, under the ``conditions``."""

    nests: Sequence[Nest]
    conditions: Sequence[Expression] = ()
    citations: Sequence[Citation] = ()


def natural_facts(setting: Setting, symbols: Sequence[Expression] = ()) -> Facts:
    """The facts, with what goes without saying of the discrete variables and of further natural numbers."""
    facts = setting.facts
    usual = [x for x in setting.integers() if not facts.about([x])]
    declared = [floor(x) == x for x in (*setting.integers(), *symbols)]
    return Facts(distinct([*facts.relations, *declared, *(x >= 0 for x in (*usual, *symbols))]))


def joined(parts: Sequence[Rewriting]) -> Rewriting:
    return Rewriting(*([x for items in column for x in items] for column in zip(*parts)))
