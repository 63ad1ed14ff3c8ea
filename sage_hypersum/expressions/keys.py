"""
Equality of expressions by their structure.

Sage's ``==`` may call Maxima, its ``is_trivially_equal`` can crash on elements of ``QQbar``, and texts confuse a
symbol named ``e`` with Euler's number. Symbols alone need none of this: they can be kept in sets.
"""

from __future__ import annotations

import pickle
from collections.abc import Iterable

from .._types import Expression, Item
from ..functions.structure import key_of, leaves_mapped, reloaded, saveable


def same(first: object, second: object) -> bool:
    return key_of(first) == key_of(second)


def distinct(items: Iterable[Item], without: Iterable[Item] = ()) -> list[Item]:
    """The items without repetitions, in the order in which they first come."""
    left_out = set(map(key_of, without))
    return [item for key, item in {key_of(item): item for item in items}.items() if key not in left_out]


def _loaded(expression: Expression) -> Expression:
    copy = reloaded(expression)
    return pickle.loads(pickle.dumps(saveable(expression, is_exact=False))) if copy is None else copy


def as_loaded(value: Item) -> Item:
    """Item calls in the files of earlier releases are evaluated on loading, so results must be equal after that."""
    return leaves_mapped(value, _loaded)


def same_when_loaded(first: object, second: object) -> bool:
    return same(first, second) or same(as_loaded(first), as_loaded(second))
