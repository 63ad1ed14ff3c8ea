"""Checking what the user passed to a public function."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from sage.symbolic.constants import I
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.ring import SR

from .._limits import check_limit, past_limit, within_limit
from .._types import Expression
from ..errors import InvalidInput
from ..expressions.decimals import without_decimals
from ..expressions.differentiable import without_twins
from ..expressions.keys import same
from ..expressions.parts import is_call, rewritten
from ..expressions.releasing import without_held_numbers
from ..facts.isolation import isolated
from ..facts.whole_turns import without_whole_turns
from ..functions.branches import open_cases
from ..functions.held_integrals import held_integral
from .converting import from_sympy
from .typed_names import note_typed


def _check_extent(expression: Expression) -> None:
    """Level by level, since a recursion or a text would not survive what this refuses."""
    level, depth, size = [expression], 0, 1
    while level:
        depth, below = depth + 1, []
        if not within_limit("depth", depth):
            raise past_limit("depth", "the depth of an expression")
        for part in level:
            if not within_limit("size", size := size + part.number_of_operands()):
                raise past_limit("size", "the number of parts of an expression")
            below += part.operands()
        level = below


def _opened(part: Expression) -> Expression | None:
    """Sage's ``cases`` would ignore the changes of variables to come, and its integral would call Maxima at each."""
    if is_call(part, "integrate") and part.nops() == 4:
        return SR(held_integral(*part.operands()))
    if not is_call(part, "cases"):
        return None
    return open_cases([[rewritten(x, _opened) for x in pair.operands()] for pair in part.operands()[0].operands()])


def as_expression(value: Any, role: str = "the term", relation: bool = False) -> Expression:
    if isinstance(value, (str, bytes, bool)) or value is None:
        raise InvalidInput(f"{role} must be a symbolic expression, not {value!r}")
    try:
        is_sympy = any(str(kind.__module__).startswith("sympy.") for kind in type(value).__mro__)
        expression = from_sympy(value) if is_sympy else SR(value)
    except (TypeError, ValueError, NotImplementedError, AttributeError):
        raise InvalidInput(f"{role} must be a symbolic expression, not {value!r}") from None
    if expression.parent() is not SR:
        expression = SR(expression)
    _check_extent(expression)
    note_typed(expression.variables())
    if expression.is_relational() and not relation:
        raise InvalidInput(f"{role} must be an expression, not the relation {expression}")
    expression = rewritten(without_twins(expression), _opened)
    return without_decimals(isolated(without_held_numbers(expression)))


def as_term(value: Any, variables: Sequence[Expression]) -> Expression:
    """A callable expression stands for its body, unless it may have been meant to be called with the variables."""
    expression = as_expression(value)
    if isinstance(value, SageExpression) and value.parent() is not SR and hasattr(value.parent(), "arguments"):
        arguments, named = (set(map(str, xs)) for xs in (value.arguments(), variables))
        if arguments - named and (missing := named - arguments - set(map(str, expression.variables()))):
            raise InvalidInput(
                f"the term {value} is no function of {min(missing)}; call it with the variables that are meant"
            )
    return without_whole_turns(expression, variables)


def as_symbol(value: Any, role: str = "the index") -> Expression:
    expression = as_expression(value, role)
    if expression.is_symbol():
        return expression
    if same(expression, SR(I)):
        raise InvalidInput(
            f"{role} must be a symbol, but it is the imaginary unit: "
            "Sage's i and I mean sqrt(-1) until they are declared with var('i')"
        )
    raise InvalidInput(f"{role} must be a symbol, not {expression}; declare one with var(...)")


def as_symbols(**values: Any) -> list[Expression]:
    """Distinct symbols, each named in an error by its keyword."""
    symbols = [as_symbol(value, "the " + role.replace("_", " ")) for role, value in values.items()]
    check_distinct(symbols)
    return symbols


def check_distinct(symbols: list[Expression]) -> None:
    check_limit("indices", len(symbols) - 1, "the number of variables beside the first")
    for symbol, count in Counter(symbols).items():
        if count > 1:
            raise InvalidInput(f"the variable {symbol} is used twice; the variables must be distinct")


def place_among(variable: Any, variables: Sequence[Expression]) -> int:
    for place, symbol in enumerate(variables):
        if same(symbol, variable):
            return place
    raise InvalidInput(f"{variable} is not one of the variables {', '.join(map(repr, variables))} of the term")


def as_variables(variables: tuple[Any, ...], role: str = "a variable") -> tuple[Expression, ...]:
    """Distinct symbols, given one by one or in lists."""
    listed = [x for item in variables for x in (item if isinstance(item, (list, tuple)) else [item])]
    if not listed:
        raise InvalidInput(f"{role} is needed, but none is given")
    symbols = [as_symbol(x, role) for x in listed]
    check_distinct(symbols)
    return tuple(symbols)


def as_count(value: Any, role: str) -> int:
    if not hasattr(value, "__index__") or value < 0:
        raise InvalidInput(f"{role} must be a nonnegative integer, not {value!r}")
    return int(value)
