"""An answer in functions that can be differentiated by its continuous parameters."""

from __future__ import annotations

from collections.abc import Iterable

from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from .._types import Expression
from ..functions.binomials import general_binomial
from ..functions.twins import TWINS, Twin
from .parts import is_call, name_of, rewritten, subexpressions


def differentiable(answer: Expression, integers: Iterable[Expression], terms: Iterable[Expression]) -> Expression:
    """It prints as before. A held sum stays as Sage can unhold it."""
    discrete = set(integers)
    # A symbol inside a function of the terms may have been read as an integer, and then a harmonic number is one.
    calls = (x for term in terms for x in subexpressions(term) if isinstance(x.operator(), BuiltinFunction))
    doubtful = discrete.union(*(x.variables() for x in calls))

    def rule(part: Expression) -> Expression | None:
        if is_call(part, "sum", "hypergeometric"):
            return part
        if not is_call(part, "binomial", *TWINS):
            return None
        operands, twin = part.operands(), TWINS.get(name_of(part.operator()))
        moving = operands if twin is None else [operands[j] for j in twin.places]
        whole = doubtful if is_call(part, "harmonic_number") else discrete
        if all(whole.issuperset(x.variables()) for x in moving):
            return part
        return SR((twin or general_binomial)(*(rewritten(x, rule) for x in operands), hold=True))

    return rewritten(answer, rule)


def without_twins(expression: Expression, is_input: bool = False) -> Expression:
    def rule(part: Expression) -> Expression | None:
        if not isinstance(twin := part.operator(), Twin):
            return None
        operands = [without_twins(x, is_input) for x in part.operands()]
        return SR(twin.for_reading(*operands) if is_input else twin.head(*operands, hold=True))

    return rewritten(expression, rule)
