"""An answer in functions that can be differentiated by its continuous parameters."""

from __future__ import annotations

from collections.abc import Iterable

from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from .._types import Expression, Head
from ..functions.binomials import general_binomial
from ..functions.twins import TWINS, Twin
from .parts import is_call, name_of, rewritten, subexpressions


def _twin_for(part: Expression, discrete: set[Expression]) -> Head | None:
    """What must stand for the function of a call, if it is to be differentiated by a symbol that is not discrete."""
    if not is_call(part, "binomial", *TWINS):
        return None
    operands, twin = part.operands(), TWINS.get(name_of(part.operator()))
    moving = operands if twin is None else [operands[j] for j in twin.places]
    return None if all(discrete.issuperset(x.variables()) for x in moving) else twin or general_binomial


def differentiable(answer: Expression, integers: Iterable[Expression], terms: Iterable[Expression] = ()) -> Expression:
    """
    It prints as before. A held sum stays as Sage can unhold it.

    A twin does not cancel against Sage's function. So one that the ``terms`` have in a parameter stays Sage's: the
    user will compare the answer with formulas in it, and could not differentiate the terms either.
    """
    discrete, parts = set(integers), [x for term in terms for x in subexpressions(term)]
    typed = {name_of(x.operator()) for x in parts if _twin_for(x, discrete) is not None}
    # A symbol inside a function of the terms may have been read as an integer, and then a harmonic number is one.
    doubtful = discrete.union(*(x.variables() for x in parts if isinstance(x.operator(), BuiltinFunction)))

    def rule(part: Expression) -> Expression | None:
        if is_call(part, "sum", "hypergeometric"):
            return part
        twin = _twin_for(part, doubtful if is_call(part, "harmonic_number") else discrete)
        if twin is None or name_of(part.operator()) in typed:
            return None
        return SR(twin(*(rewritten(x, rule) for x in part.operands()), hold=True))

    return rewritten(answer, rule)


def without_twins(expression: Expression) -> Expression:
    """As the reader takes it."""

    def rule(part: Expression) -> Expression | None:
        if not isinstance(twin := part.operator(), Twin):
            return None
        return SR(twin.for_reading(*map(without_twins, part.operands())))

    return rewritten(expression, rule)
