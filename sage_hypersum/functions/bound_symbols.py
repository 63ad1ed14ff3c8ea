"""
The variable of a held product or integral.

Sage substitutes in all arguments of a function alike. So a bound variable is a second symbol of its name, which no
user's symbol equals. Names must differ too where both kinds meet, since Sage prints and saves symbols by name.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from sage.symbolic.ring import SR

from .._types import Expression

_BOUND: dict[str, Expression] = {}


def second_symbol(name: str) -> Expression:
    """A new symbol, which the name does not lead to. Sage makes one only for a name that it does not know."""
    registered = SR.symbols.pop(name, None)
    try:
        return SR.symbol(name)
    finally:
        SR.symbols.pop(name, None)
        SR.symbols.update({} if registered is None else {name: registered})


def bound_symbol(name: str) -> Expression:
    if name not in _BOUND:
        _BOUND[name] = second_symbol(name)
    return _BOUND[name]


def is_bound(symbol: Expression) -> bool:
    return bool(symbol.is_trivially_equal(bound_symbol(str(symbol))))


def _binders(expression: Expression, symbol: Expression) -> Iterator[Expression]:
    """The calls inside that bind the symbol for themselves."""
    operands = expression.operands()
    if any(operands[j].is_trivially_equal(symbol) for j in getattr(expression.operator(), "binds", ())):
        yield expression
    else:
        yield from (call for operand in operands if operand.has(symbol) for call in _binders(operand, symbol))


def rebound(term: Expression, index: Expression, *bounds: Expression) -> tuple[Expression, Expression] | None:
    """The term and the index with a bound symbol whose name nothing else has, or ``None`` if they are so already."""
    term, index = SR(term), SR(index)
    if not index.is_symbol():
        raise ValueError(f"the bound variable must be a symbol, not {index}")
    inner = list(_binders(term, index))
    others = [y for y in term.variables() if inner or not y.is_trivially_equal(index)]
    taken = {str(y) for y in (*others, *(y for bound in bounds for y in SR(bound).variables()))}
    if is_bound(index) and str(index) not in taken:
        return None
    fresh = bound_symbol(next(name for j in count() if (name := str(index) + "_" * j) not in taken))
    covers = {bound_symbol(f"_inner{j}"): call for j, call in enumerate(inner)}
    return term.subs({call: y for y, call in covers.items()}).subs({index: fresh}).subs(covers), fresh
