"""
Equality of expressions by their structure.

Sage's ``==`` may call Maxima, its ``is_trivially_equal`` can crash on elements of ``QQbar``, and texts confuse a
symbol named ``e`` with Euler's number. Symbols alone need none of this: they can be kept in sets.
"""

from __future__ import annotations

import pickle
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import TypeVar

from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

Item = TypeVar("Item")


def key_of(value: object) -> Hashable:
    """Equal for equal expressions, and for lists, tuples and dictionaries of them."""
    if isinstance(value, (list, tuple)):
        return tuple(map(key_of, value))
    if isinstance(value, dict):
        return frozenset((key_of(key), key_of(item)) for key, item in value.items())
    if not isinstance(value, SageExpression):
        return value
    head = value.operator()
    if head is None:
        return ("symbol", str(value)) if value.is_symbol() else value.pyobject()
    if isinstance(head, FDerivativeOperator):
        head = (head.function(), *head.parameter_set())
    parts = tuple(map(key_of, value.operands()))
    return head, frozenset(Counter(parts).items()) if head is add_vararg or head is mul_vararg else parts


def same(first: object, second: object) -> bool:
    return key_of(first) == key_of(second)


def distinct(items: Iterable[Item], without: Iterable[Item] = ()) -> list[Item]:
    """The items without repetitions, in the order in which they first come."""
    left_out = set(map(key_of, without))
    return [item for key, item in {key_of(item): item for item in items}.items() if key not in left_out]


def as_loaded(value: Item) -> Item:
    """Sage evaluates held functions when it loads them, so equal results must compare equal after that."""
    return pickle.loads(pickle.dumps(value))


def same_when_loaded(first: object, second: object) -> bool:
    return same(first, second) or same(as_loaded(first), as_loaded(second))
