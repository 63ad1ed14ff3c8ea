"""
An answer that can be differentiated, though some of Sage's functions in it cannot.

A twin does not cancel against Sage's function, and users compare an answer with formulas in that. So the twins are put
in only when a derivative is asked for.
"""

from __future__ import annotations

from typing import Any

from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.ring import SR

from .._types import Expression, Head
from ..functions.binomials import general_binomial
from ..functions.twins import TWINS, Twin
from .parts import is_call, name_of, rewritten, subexpressions


def _twin_for(part: Expression, symbols: set[Expression]) -> Head | None:
    """What must stand for the function of a call, if it is to be differentiated by these symbols."""
    if not is_call(part, "binomial", *TWINS) or isinstance(part.operator(), (Twin, type(general_binomial))):
        return None
    operands, twin = part.operands(), TWINS.get(name_of(part.operator()))
    moving = operands if twin is None else [operands[j] for j in twin.places]
    return None if all(symbols.isdisjoint(x.variables()) for x in moving) else twin or general_binomial


def _with_twins(formula: Expression, symbols: set[Expression]) -> Expression:
    def rule(part: Expression) -> Expression | None:
        if is_call(part, "sum", "hypergeometric"):  # Sage can unhold it only in its own functions
            return part
        twin = _twin_for(part, symbols)
        return None if twin is None else SR(twin(*(rewritten(x, rule) for x in part.operands()), hold=True))

    return rewritten(_plain(formula), rule)


def _plain(formula: Expression) -> Expression:
    return SageExpression(SR, formula) if isinstance(formula, _Differentiable) else formula


class _Differentiable(SageExpression):
    """An expression like any other but for its derivatives. Arithmetic and saving give an ordinary one."""

    def _derivative(self, symbol: Any = None) -> Expression:
        symbols = set(self.variables() if symbol is None else SR(symbol).variables())
        return differentiable(_with_twins(self, symbols)._derivative(symbol))

    def series(self, symbol: Any, order: Any = None) -> Expression:
        return _with_twins(self, set(SR(symbol).variables())).series(symbol, order)

    def substitute(self, *arguments: Any, **images: Any) -> Expression:
        return differentiable(_plain(self).substitute(*arguments, **images))

    subs = substitute

    def __reduce__(self) -> tuple[Any, ...]:
        return SR, (_plain(self),)


def differentiable(answer: Expression) -> Expression:
    symbols = set(answer.variables())
    is_due = symbols and any(_twin_for(x, symbols) is not None for x in subexpressions(answer))
    return _Differentiable(SR, answer) if is_due else answer


def without_twins(expression: Expression) -> Expression:
    """As the reader takes it."""

    def rule(part: Expression) -> Expression | None:
        if not isinstance(twin := part.operator(), Twin):
            return None
        return SR(twin.for_reading(*map(without_twins, part.operands())))

    return rewritten(_plain(expression), rule)
