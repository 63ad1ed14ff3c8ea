"""The powers in an answer that Sage may put on a wrong branch when a negative number is substituted."""

from __future__ import annotations

import operator
from collections.abc import Sequence

from sage.symbolic.ring import SR

from ..._types import Expression
from ...expressions.parts import integer_value, is_call, rational_value, rewritten
from ...facts.knowledge import Facts
from ...functions.powers import principal_power
from ...functions.structure import key_of


def symbolic_powers(expression: Expression) -> list[list[Expression]]:
    """The symbolic bases with their exponents, where those are not plainly integers."""
    found = [x.operands() for x in expression.find(SR.wild(0) ** SR.wild(1)) if x.operator() is operator.pow]
    inner = [y for x in found for operand in x if operand.operator() is not None for y in symbolic_powers(operand)]
    return [x for x in found if integer_value(x[1]) is None and x[0].variables()] + inner


def _is_fragile(exponent: Expression, integers: Sequence[Expression], is_typed: bool) -> bool:
    """Whether it can be an even number over an odd one. A generic exponent that the user typed is left alone."""
    if (number := rational_value(exponent)) is not None:
        return not number.numerator() % 2
    if set(exponent.variables()) - set(integers):
        return not is_typed
    return _has_odd_root(exponent)


def _has_odd_root(exponent: Expression) -> bool:
    numbers = (rational_value(x) for x in _numbers(exponent))
    return any(x is not None and x.denominator().odd_part() > 1 for x in numbers)


def _numbers(exponent: Expression) -> list[Expression]:
    if is_call(exponent, "floor", "ceil"):
        return []
    return [exponent] if exponent.is_numeric() else [y for x in exponent.operands() for y in _numbers(x)]


def with_principal_roots(
    expression: Expression, inputs: Sequence[Expression], integers: Sequence[Expression], facts: Facts
) -> Expression:
    """``facts`` hold wherever the answer is claimed."""
    if not (powers := symbolic_powers(expression)):
        return expression
    typed = {
        key_of(base)
        for x in inputs
        for base, exponent in symbolic_powers(x)
        if set(exponent.variables()) - set(integers)
    }
    # A root under an exponent with symbols merges with it when those get values.
    raised = {key_of(x.operands()) for x, y in powers if y.variables() and x.operator() is operator.pow}
    fragile = {
        key_of([base, exponent])
        for base, exponent in powers
        if _is_fragile(exponent, integers, key_of(base) in typed)
        or (key_of([base, exponent]) in raised and _has_odd_root(exponent))
        if not (facts and facts.excludes([base < 0]))
    }

    def rule(part: Expression) -> Expression | None:
        if part.operator() is operator.pow and key_of(part.operands()) in fragile:
            return SR(principal_power(*(rewritten(x, rule) for x in part.operands())))
        return None

    return rewritten(expression, rule) if fragile else expression
