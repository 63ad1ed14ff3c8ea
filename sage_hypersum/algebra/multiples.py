"""Formal linear combinations."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

# The nonzero factor of each of some things.
Multiples = dict[Any, Any]


def added(parts: Iterable[tuple[Multiples, Any]]) -> Multiples:
    total: Multiples = {}
    for multiples, weight in parts:
        for key, x in multiples.items():
            total[key] = total.get(key, 0) + weight * x
    return {key: x for key, x in total.items() if x}
