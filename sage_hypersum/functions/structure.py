"""The structure of an expression: as a key within a process, as a text between processes, and in a saved file."""

from __future__ import annotations

import pickle
from collections import Counter
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from sage.rings.integer import Integer
from sage.rings.qqbar import QQbar
from sage.rings.rational import Rational
from sage.structure.element import Element
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.function import Function
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

from .._types import Expression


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


def _leaf_text(leaf: Any) -> str:
    if isinstance(leaf, (int, Integer, Rational)):
        return str(leaf)
    if isinstance(leaf, Element) and leaf.parent().is_exact() and QQbar.has_coerce_map_from(leaf.parent()):
        poly = (number := QQbar(leaf)).minpoly()
        place = poly.roots(QQbar, multiplicities=False).index(number)
        return str(-poly[0]) if poly.degree() == 1 else f"root {place} of {poly.list()}"
    return f"{type(leaf).__name__} {leaf!r}"


def text_of(value: object) -> str:
    """As :func:`key_of`, but the same in every process. Sage's own order of addends and factors is not."""
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(map(text_of, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(sorted(map(text_of, value.items())))}}}"
    if not isinstance(value, SageExpression):
        return _leaf_text(value)
    head, parts = value.operator(), list(map(text_of, value.operands()))
    if head is None:
        return f"symbol {value}" if value.is_symbol() else _leaf_text(value.pyobject())
    name = head.name() if isinstance(head, Function) else getattr(head, "__name__", repr(head))
    return f"{name}({', '.join(sorted(parts) if head is add_vararg or head is mul_vararg else parts)})"


def leaves_mapped(value: Any, change: Callable[[Expression], Any]) -> Any:
    """A copy of nested lists, tuples and dictionaries, with the expressions in them changed."""
    if isinstance(value, dict):
        return {leaves_mapped(key, change): leaves_mapped(item, change) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        items = [leaves_mapped(item, change) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else type(value)(items)
    return change(value) if isinstance(value, SageExpression) else value


class _Recipe:
    """It loads as ``head(*parts)``. The saved file does not name this class."""

    def __init__(self, head: Callable[..., Any], parts: list[Any]) -> None:
        self.head, self.parts = head, parts

    def __reduce__(self) -> tuple[Any, ...]:
        return self.head, tuple(self.parts)


def _has_empty_list(expression: Expression) -> bool:
    operands = expression.operands()
    return any(map(_has_empty_list, operands)) if operands else expression.operator() is tuple


def reloaded(expression: Expression) -> Expression | None:
    """What Sage's own archive gives back, with held calls evaluated; ``None`` if it cannot be loaded."""
    if _has_empty_list(expression):  # Sage reads stray memory for it, which may end the process
        return None
    try:
        return pickle.loads(pickle.dumps(expression))
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        return None


def saveable(expression: Expression, is_exact: bool = True) -> Any:
    """What to pickle in place of an expression. With ``is_exact``, held calls stay held."""
    head = expression.operator()
    if head is tuple:
        return tuple(saveable(x, is_exact) for x in expression.operands())
    if head is None:
        return expression
    if (copy := reloaded(expression)) is not None and (not is_exact or key_of(copy) == key_of(expression)):
        return expression
    parts = [saveable(x, is_exact) for x in expression.operands()]
    return _Recipe(partial(head, hold=True) if isinstance(head, Function) else head, parts)
