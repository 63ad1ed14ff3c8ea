"""An answer in functions that can be differentiated by its continuous parameters."""

from __future__ import annotations

from collections.abc import Iterable

from sage.symbolic.ring import SR

from .._types import Expression
from ..functions.binomials import general_binomial
from ..functions.twins import TWINS, Twin
from .parts import is_call, name_of, rewritten


def differentiable(answer: Expression, integers: Iterable[Expression]) -> Expression:
    """It prints as before. A held sum stays as Sage can unhold it."""
    discrete = set(integers)

    def rule(part: Expression) -> Expression | None:
        if is_call(part, "sum", "hypergeometric"):
            return part
        if not is_call(part, "binomial", *TWINS):
            return None
        operands, twin = part.operands(), TWINS.get(name_of(part.operator()))
        moving = operands if twin is None else [operands[j] for j in twin.places]
        if all(discrete.issuperset(x.variables()) for x in moving):
            return part
        return SR((twin or general_binomial)(*(rewritten(x, rule) for x in operands), hold=True))

    return rewritten(answer, rule)


def without_twins(expression: Expression) -> Expression:
    def rule(part: Expression) -> Expression | None:
        if not isinstance(twin := part.operator(), Twin):
            return None
        return SR(twin.head(*map(without_twins, part.operands()), hold=True))

    return rewritten(expression, rule)
