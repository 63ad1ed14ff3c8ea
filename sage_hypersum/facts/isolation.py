"""
Keeping Sage's assumptions out of a computation.

Sage rewrites an expression as soon as it is built: ``(-1)^n`` is 1 while ``n`` is assumed even. So during a call
each symbol with an assumption is replaced by a *stand-in*, a second symbol of the same name that nothing can
reach. The assumptions are read once, as relations between the stand-ins.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from typing import Any, NamedTuple, Protocol, runtime_checkable

from sage.functions.other import floor, imag_part, real_part
from sage.symbolic.assumptions import GenericDeclaration, assumptions
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.expression import hold_class
from sage.symbolic.ring import SR

from .._types import Expression, Item
from ..errors import NoClosedForm
from ..expressions.decimals import without_decimals
from ..expressions.keys import distinct
from ..functions.bound_symbols import second_symbol
from ..functions.held_numbers import keeping_held_numbers

# For each symbol that ever had an assumption, its stand-in. Results that are written late still hold these.
_STAND_INS: dict[Expression, Expression] = {}


@runtime_checkable
class HoldsExpressions(Protocol):
    """A result object."""

    def _state(self) -> dict[str, object]: ...

    def _lasting(self) -> dict[str, object]: ...


class _Call(NamedTuple):
    stand_ins: dict[Expression, Expression]
    relations: tuple[Expression, ...]


_CALL: ContextVar[_Call | None] = ContextVar("call", default=None)


def stand_in(symbol: Expression) -> Expression:
    if symbol not in _STAND_INS:
        _STAND_INS[symbol] = second_symbol(str(symbol))
    return _STAND_INS[symbol]


def is_stand_in(symbol: Expression) -> bool:
    return hash(_STAND_INS.get(SR.symbols.get(str(symbol)))) == hash(symbol)


def _as_relations(x: Expression, declaration: str) -> list[Expression]:
    if declaration in ("even", "odd"):
        return [floor(x) == x, (-1) ** x == (1 if declaration == "even" else -1)]
    if declaration in ("noninteger", "irrational"):
        return [imag_part(x) == 0, floor(x) != x]
    known = {"integer": floor(x) == x, "real": imag_part(x) == 0, "rational": imag_part(x) == 0}
    known["imaginary"] = real_part(x) == 0
    return [known[declaration]] if declaration in known else []


def _exact(relation: Expression) -> Expression:
    return relation.operator()(*map(without_decimals, relation.operands()))


def _read_assumptions() -> _Call:
    relations = [item for item in assumptions() if isinstance(item, SageExpression)]
    declared = [item for item in assumptions() if isinstance(item, GenericDeclaration)]
    declared = [item for item in declared if isinstance(item._var, SageExpression) and item._var.is_symbol()]
    symbols = {x for item in (*relations, *(item._var for item in declared)) for x in item.variables()}
    stand_ins = {symbol: stand_in(symbol) for symbol in symbols}
    relations = [_exact(relation).subs(stand_ins) for relation in relations]
    relations += [x for item in declared for x in _as_relations(stand_ins[item._var], item._assumption)]
    return _Call(stand_ins, tuple(distinct(relations)))


@keeping_held_numbers()
def _renamed_expression(expression: Expression, images: Mapping[Expression, Expression]) -> Expression:
    used = {x: images[x] for x in expression.variables() if x in images}
    if not used:
        return expression
    with suppress(ArithmeticError, RuntimeError, ValueError):
        renamed = expression.subs(used)
        if hash(renamed.subs({image: x for x, image in used.items()})) == hash(expression):
            return renamed
    with hold_class():  # Sage has rewritten something on the way
        return expression.subs(used)


def _renamed(value: Any, images: Mapping[Expression, Expression]) -> Any:
    if isinstance(value, SageExpression):
        return _renamed_expression(value, images)
    if isinstance(value, dict):
        return {_renamed(key, images): _renamed(item, images) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        items = [_renamed(item, images) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else type(value)(items)
    if isinstance(value, HoldsExpressions):
        result = type(value).__new__(type(value))
        result.__dict__.update(_renamed(value._lasting(), images))
        return result
    return value


def isolated(value: Item) -> Item:
    """An expression or a result, with the stand-ins of the call in progress."""
    call = _CALL.get()
    if call is None or not call.stand_ins:
        return value
    if isinstance(value, HoldsExpressions):
        value._state()  # what is written late must be renamed too
    return _renamed(value, call.stand_ins)


def released(value: Item) -> Item:
    """The value in the user's symbols. It says the same whatever is assumed of them."""
    return _renamed(value, {image: x for x, image in _STAND_INS.items()}) if _STAND_INS else value


def own_symbol(name: str) -> Expression:
    """A symbol that the package brings in."""
    return isolated(SR.symbol(name))


def assumed_relations() -> tuple[Expression, ...]:
    call = _CALL.get()
    return () if call is None else call.relations


def in_isolation(work: Callable[[], Item]) -> Item:
    if _CALL.get() is not None:
        return work()
    token = _CALL.set(_read_assumptions())
    try:
        return released(work())
    except NoClosedForm as error:
        error._recurrence = released(error._recurrence)
        raise
    finally:
        _CALL.reset(token)
