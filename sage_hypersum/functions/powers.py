"""A power in an answer that keeps its principal value when a negative number is put in."""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR


class _PrincipalPower(BuiltinFunction):
    """
    For an even numerator of the exponent. Sage's own power takes ``(-8)^(2/3)`` for 4 on substitution.

    EXAMPLES::

        sage: from sage_hypersum.functions.powers import principal_power
        sage: principal_power(x, 2/3), principal_power(x, 2/3).subs(x=-8).n(digits=4)
        (x^(2/3), -2.000 + 3.464*I)
    """

    def __init__(self) -> None:
        super().__init__("principal_power", nargs=2)

    def _eval_(self, base: Any, exponent: Any) -> Any:
        base = SR(base)
        if base.variables():
            return None
        return base**exponent if base.is_trivial_zero() else base ** (exponent - 1) * base

    def _derivative_(self, base: Any, exponent: Any, diff_param: int) -> Any:
        return exponent * self(base, exponent) / base

    def _print_(self, base: Any, exponent: Any) -> str:
        return repr(base**exponent)

    def _print_latex_(self, base: Any, exponent: Any) -> str:
        return str(latex(base**exponent))

    def _sympy_(self, base: Any, exponent: Any) -> Any:
        return (base**exponent)._sympy_()


principal_power = _PrincipalPower()
