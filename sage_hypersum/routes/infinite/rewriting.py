"""What a route makes of one infinite sum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..._types import Expression
from ...reading.nesting import Nest
from ..closed_sums import Citation


class Rewriting(NamedTuple):
    """The sum is that of ``nests``, under the ``conditions``."""

    nests: Sequence[Nest]
    conditions: Sequence[Expression] = ()
    citations: Sequence[Citation] = ()


def joined(parts: Sequence[Rewriting]) -> Rewriting:
    return Rewriting(*([x for items in column for x in items] for column in zip(*parts)))
