"""How many bits a formula holds. Its constants can cancel to about that many digits without being zero."""

from __future__ import annotations

from contextlib import suppress

from sage.rings.rational_field import QQ
from sage.symbolic.function import BuiltinFunction

from .._types import Expression, Number
from .enclosures import NoEnclosure, enclosure
from .keys import distinct
from .parts import is_call, rational_value, subexpressions

# Other functions may be exponentially close to a limit, as erf, tanh and zeta are.
_SLOW = ("exp", "log", "gamma", "factorial", "sin", "cos", "arctan", "arcsin", "arccos", "arctanh", "arcsinh")
_HUGE = 10**9


def number_height(number: Number) -> int:
    """For a rational number or an element of a number field."""
    parts = [number] if number.parent() is QQ else number.list()
    return sum(int(y.numerator().nbits() + y.denominator().nbits()) - 1 for y in parts)


def _extent(constant: Expression) -> int:
    if (value := rational_value(constant)) is not None:
        return number_height(value)
    if constant.is_numeric() and hasattr(constant.pyobject(), "list"):
        return number_height(constant.pyobject())
    with suppress(NoEnclosure):
        size = abs(enclosure(constant)).upper()
        bits = abs(size.log2()) if size else 0
        if isinstance(constant.operator(), BuiltinFunction) and not is_call(constant, *_SLOW):
            bits += 2 * max(abs(enclosure(y)).upper() for y in constant.operands()) ** 2
        return int(min(bits, _HUGE))
    return 0


def height(formula: Expression) -> int:
    """The bits of its numbers, and those of its largest or smallest other constant."""
    constants = distinct(y for y in subexpressions(formula) if not y.variables())
    numbers = sum(_extent(y) for y in constants if y.is_numeric())
    return numbers + max((_extent(y) for y in constants if not y.is_numeric()), default=0)
