"""The parts of a typed equation at one place, as they were typed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ..._types import Expression
from ...errors import UndefinedSum
from ...expressions.parts import BINDERS, as_power, has_pole, is_call, replaced, substituted
from ...expressions.sequence_calls import unused_symbol
from ...facts.sampling import Assignment
from ...reading.evaluation import evaluate
from ...reading.multisums import free_variables
from ...reading.sequences.equations import is_zero_constant


def divisors(expression: Expression) -> Iterator[Expression]:
    """Those outside of held sums, products and integrals."""
    base, exponent = as_power(expression)
    if exponent < 0:
        yield base
    if not is_call(expression, *BINDERS, "cases"):
        yield from (x for operand in expression.operands() for x in divisors(operand))


def has_value(constant: Expression) -> bool:
    return not has_pole(constant) and not any(map(is_zero_constant, divisors(constant)))


def value_at(expression: Expression, point: Assignment) -> Expression:
    """As ``evaluate``, but what is free of the point stays as it is, and a divisor may be a hidden zero."""
    if all(x in point and expression.is_polynomial(x) for x in expression.variables()):
        with suppress(ArithmeticError, RuntimeError, ValueError):  # the usual case, and far the faster
            if (value := expression.subs(point)).is_numeric():
                return value
    kept: Assignment = {}

    def set_aside(part: Expression) -> Expression | None:
        if not is_call(part, *BINDERS, "hypergeometric"):
            return None
        if set(free_variables(part)) & set(point):
            return part
        kept[symbol := unused_symbol("_held", [expression, *kept])] = part
        return symbol

    value = evaluate(replaced(expression, set_aside), point)
    value = substituted(value, kept) if kept else value
    if not value.is_numeric() and not has_value(value):
        raise UndefinedSum(f"{expression} has no value at {point}")
    return value
