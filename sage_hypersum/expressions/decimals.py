"""A decimal stands for the number that it spells."""

from __future__ import annotations

from contextlib import suppress
from itertools import count
from math import log10
from numbers import Integral

from sage.rings.complex_double import ComplexDoubleElement
from sage.rings.complex_mpfr import ComplexNumber
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.rings.real_double import RealDoubleElement
from sage.rings.real_mpfr import RealField, RealLiteral, RealNumber
from sage.symbolic.constants import I
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.expression import SymbolicSeries
from sage.symbolic.ring import SR

from .._types import Element, Expression, Number
from ..errors import InvalidInput, warn
from .parts import is_call, rewritten, subexpressions

# A float that needs all but this many of its digits has probably been computed, not typed.
_SPARE = 2
_DECIMALS = (float, complex, RealNumber, ComplexNumber, RealDoubleElement, ComplexDoubleElement)


def _digits(value: Element | float) -> tuple[str, bool]:
    """The shortest decimal that rounds to a float, and whether it is short enough to be what the user typed."""
    if isinstance(value, RealLiteral):
        return str(value.literal).replace("_", ""), True
    field = RealField(53 if isinstance(value, float) else value.parent().precision())
    number, reliable = field(value), int((field.precision() - 1) * log10(2))
    if number.is_NaN() or number.is_infinity():
        raise InvalidInput(f"{value} is not a finite decimal number")
    length = next(j for j in count(2) if field(number.str(digits=j)) == number)
    if length > reliable + 1 and field(number.str(digits=reliable)) == field(number.str(digits=reliable - _SPARE)):
        return number.str(digits=reliable), False  # such as 0.1*3
    return number.str(digits=length), length <= reliable - _SPARE


def _spelled(value: Element | float) -> Number:
    """The rational that the digits of a real decimal spell: 0.1 is 1/10."""
    digits, is_typed = _digits(value)
    mantissa, _, exponent = digits.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    result = ZZ(int(whole + decimals)) * QQ(10) ** (int(exponent or 0) - len(decimals))
    if not is_typed:
        warn(f"the float {digits} may have been rounded, but is taken as exactly {result}; type exact numbers")
    return result


def _is_decimal(expression: Expression) -> bool:
    """Anything else that Sage has wrapped must be an exact complex number."""
    if is_call(expression, "Order") or isinstance(expression, SymbolicSeries):
        raise InvalidInput(f"{expression} is known only up to an order; use truncate() for its polynomial part")
    if not expression.is_numeric() or expression.is_infinity():
        return False
    if isinstance(value := expression.pyobject(), (*_DECIMALS, SageExpression)):
        return True
    if type(value) in (Integer, Rational) or isinstance(value, (Integral, tuple)):
        return False
    with suppress(AttributeError, NotImplementedError, TypeError, ValueError):
        if value.parent().is_field() and value.parent().is_exact() and not value.parent().characteristic():
            QQbar(value)
            return False
    kind = value.parent() if hasattr(value, "parent") else type(value).__name__
    raise InvalidInput(f"{value} is not an exact number or a decimal, but in {kind}; put a symbol in its place")


def without_decimals(expression: Expression) -> Expression:
    def rule(part: Expression) -> Expression | None:
        if not _is_decimal(part):
            return None
        if isinstance(value := part.pyobject(), SageExpression):  # as in the modulus of a complex number
            return without_decimals(value)
        if isinstance(value, (float, RealNumber, RealDoubleElement)):
            return SR(_spelled(value))
        real, imaginary = (x() if callable(x) else x for x in (value.real, value.imag))
        return _spelled(real) + SR(I) * _spelled(imaginary)

    if not [x for x in subexpressions(expression) if _is_decimal(x)]:
        return expression
    try:
        return rewritten(expression, rule)
    except InvalidInput:
        raise
    except (ArithmeticError, RuntimeError, TypeError, ValueError) as error:
        raise InvalidInput(f"{expression} has no value with its decimals as exact numbers: {error}") from None
