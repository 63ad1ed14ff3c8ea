"""
Pickling between a process and its fork, so that an expression arrives exactly as it was written.

Sage's own pickles evaluate held functions when they are loaded, and do not tell a symbol from its stand-in.
"""

from __future__ import annotations

import io
import operator
import pickle
from collections.abc import Sequence
from typing import Any

from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.function import Function
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression, Head
from ..functions.bound_symbols import bound_symbol, is_bound
from .isolation import HoldsExpressions, is_stand_in, stand_in


def _symbol(name: str) -> Expression:
    return SR.symbol(name)


def _stand_in(name: str) -> Expression:
    return stand_in(SR.symbol(name))


def _node(head: Head, operands: Sequence[Expression]) -> Expression:
    if head is add_vararg:
        return operands[0].add(*operands[1:])
    if head is mul_vararg:
        return operands[0].mul(*operands[1:])
    if head is operator.pow:
        return operands[0].power(operands[1], hold=True)
    if head is tuple:
        return SR._force_pyobject(tuple(operands))
    return SR(Function.__call__(head, *operands, hold=True) if isinstance(head, Function) else head(*operands))


def _result(kind: Any, attributes: dict[str, Any]) -> Any:
    result = kind.__new__(kind)
    vars(result).update(attributes)
    return result


class _Sender(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, SageExpression):
            if isinstance(value, SageObject) and isinstance(value, HoldsExpressions):
                return _result, (type(value), getattr(value, "_portable", value._lasting)())
            return NotImplemented
        if value.is_symbol():
            return _stand_in if is_stand_in(value) else bound_symbol if is_bound(value) else _symbol, (str(value),)
        if (head := value.operator()) is not None:
            return _node, (head, value.operands())
        return (SR, (value.pyobject(),)) if value.is_numeric() and not value.is_infinity() else NotImplemented


def packed(value: object) -> bytes:
    """What ``pickle.loads`` turns into the value again."""
    buffer = io.BytesIO()
    _Sender(buffer, pickle.HIGHEST_PROTOCOL).dump(value)
    return buffer.getvalue()
