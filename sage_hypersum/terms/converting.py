"""Turning what a user passes into an exact Sage expression."""

from __future__ import annotations

from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from .._expressions import Expression, rewritten, subexpressions
from ..errors import InvalidInput


def _is_decimal(expression: Expression) -> bool:
    if not expression.is_numeric() or expression.is_infinity():
        return False
    value = expression.pyobject()
    return isinstance(value, (float, complex)) or (hasattr(value, "parent") and not value.parent().is_exact())


def _spelled(number: Expression) -> Any:
    """The rational that the digits of a real decimal spell: 0.1 is 1/10."""
    digits = repr(number.pyobject()).lower()
    if not digits.rstrip(".")[-1:].isdigit():
        raise InvalidInput(f"{number} is not a finite decimal number")
    mantissa, _, exponent = digits.partition("e")
    whole, _, decimals = mantissa.partition(".")
    return ZZ(int(whole + decimals)) * QQ(10) ** (int(exponent or 0) - len(decimals))


def without_decimals(expression: Expression) -> Expression:
    def rule(part: Expression) -> Expression | None:
        return SR(_spelled(part.real_part()) + I * _spelled(part.imag_part())) if _is_decimal(part) else None

    if not any(map(_is_decimal, subexpressions(expression))):
        return expression
    try:
        return rewritten(expression, rule)
    except InvalidInput:
        raise
    except (ArithmeticError, RuntimeError, TypeError, ValueError) as error:
        raise InvalidInput(f"{expression} has no value with its decimals as exact numbers: {error}") from None


def from_sympy(value: Any) -> Expression:
    """SymPy converts everything but its sums and products."""
    import sympy  # already loaded, since ``value`` is one of its objects

    if isinstance(value, (sympy.Sum, sympy.Product)):
        result = from_sympy(value.function)
        for limits in value.limits:
            held = result.sum if isinstance(value, sympy.Sum) else result.prod
            result = held(*map(from_sympy, limits), hold=True)
        return result
    names = {part: sympy.Symbol(f"_held{j}") for j, part in enumerate(value.atoms(sympy.Sum, sympy.Product))}
    converted = SR(value.xreplace(names))
    return converted.subs({SR(name): from_sympy(part) for part, name in names.items()}) if names else converted
