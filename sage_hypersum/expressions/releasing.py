"""Reading an answer in which large numbers are held."""

from __future__ import annotations

import operator

from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression
from ..functions.held_numbers import AFFORDABLE
from .parts import is_call, rational_value, rewritten, subexpressions


def _release(part: Expression) -> Expression | None:
    if is_call(part, "held_number"):
        return part.operands()[0]
    head, operands = part.operator(), part.operands()
    if (
        head in (None, add_vararg, mul_vararg, tuple)
        or part.is_relational()
        or is_call(part, "cases", "sum", "product")
    ):
        return None
    numbers = [y for x in operands for y in (x, -x) if is_call(y, "held_number")]
    if not numbers:
        return None
    if part.variables() and head is not operator.pow:
        return SR(head(*(rewritten(x, _release) for x in operands), hold=True))
    return part if any((rational_value(x.operands()[0]) or 0) > AFFORDABLE for x in numbers) else None


def without_held_numbers(expression: Expression) -> Expression:
    """With plain numbers. A product of many symbols is not multiplied out, and a huge constant keeps its form."""
    is_held = any(is_call(x, "held_number") for x in subexpressions(expression))
    return rewritten(expression, _release) if is_held else expression
