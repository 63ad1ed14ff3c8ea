"""
Assumptions on an index that its range contradicts.

The package ignores what is assumed of an index, but Sage has used it while the term was typed: ``abs(k)`` is ``k`` if
``k > 0`` is assumed, and ``(-1)^k`` is 1 for an even ``k``. No trace of that is left, so the user is told.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..._types import Expression
from ...errors import InvalidInput, warn
from ...expressions.parts import is_call
from ...facts.isolation import assumed_relations, released
from ...facts.knowledge import Facts, assumed_facts
from ...reading.multisums import Range, free_variables

_ADVICE = "Sage may have rewritten the term by it; call forget() and type the term again"


def _assumed_signs(symbol: Expression) -> list[int]:
    """The one by which Sage rewrites, if there is one."""
    typed = released(symbol)
    return [1] * typed.is_positive() + [-1] * typed.is_negative()


def _check(index: Expression, low: Expression, high: Expression, inside: Facts) -> None:
    if Facts(assumed_relations()).parity(index) is not None:
        warn(f"the parity that is assumed of {index} is ignored, but {_ADVICE}")
    for sign in _assumed_signs(index):
        if inside.excludes([sign * index > 0]) and not inside.excludes([sign * index < 0]):
            raise InvalidInput(f"the assumed sign of {index} holds nowhere from {low} to {high}, and {_ADVICE}")
        if not inside.excludes([sign * index <= 0]):
            warn(f"the assumed sign of {index} does not hold from {low} to {high} and is ignored, but {_ADVICE}")


def _walk(expression: Expression, constraints: Sequence[Expression]) -> None:
    operands = expression.operands()
    if is_call(expression, "sum", "product"):
        _, index, low, high = operands
        constraints = [x for x in constraints if not x.has(index)]
        constraints += Range(index, low, high).relations()
        if Facts(assumed_relations()).about([index]):
            _check(index, low, high, Facts(constraints))
    for operand in operands:
        _walk(operand, constraints)


def check_index_assumptions(expression: Expression) -> None:
    """For the sums and products that the user typed. Their free symbols are natural, unless more is assumed."""
    if assumed_relations():
        free = free_variables(expression)
        facts = assumed_facts(free, set(expression.variables()) - set(free))
        _walk(expression, [*facts.relations, *(x >= 0 for x in free if not facts.implies(x <= 0))])


def check_assumptions_on(x: Expression, *limits: Expression) -> None:
    """For a variable of integration, at which a single point does not matter."""
    for limit in (sign * y for sign in _assumed_signs(x) for y in limits):
        if (
            limit.is_negative_infinity()
            if limit.is_infinity()
            else assumed_facts(limit.variables()).excludes([limit >= 0])
        ):
            return warn(f"the assumed sign of {x} does not hold between its limits and is ignored, but {_ADVICE}")
