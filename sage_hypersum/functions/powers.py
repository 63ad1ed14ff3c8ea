"""
Powers that keep their principal values.

Sage takes ``(-8)^(2/3)`` for 4, ``sqrt(1/x)`` for ``1/sqrt(x)``, ``sqrt(exp(7*I))`` for ``exp(7*I/2)``, and
``(-1)^(-a)`` for ``(-1)^a``.
"""

from __future__ import annotations

import operator
from typing import Any

from sage.functions.log import exp, log
from sage.misc.functional import sqrt
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression, Number
from .common.exact_function import ExactFunction
from .common.foreign_forms import KnownToMaxima
from .rising import _as_integer


def _is_merged(base: Expression) -> bool:
    """Whether Sage would take an exponent into the base in a way that may cross the cut. It is tried."""
    if base.operator() is mul_vararg and (scale := base.operands()[-1]).is_numeric() and scale.is_positive():
        base = base / scale
    head, operands = base.operator(), base.operands()
    if head is operator.pow and operands[1].is_numeric() and operands[1].is_real() and abs(operands[1].n()) < 1:
        return False
    if head is None or head is add_vararg or (not base.variables() and base.is_positive()):
        return False
    return not all(_is_root_of(base**exponent, base, exponent) for exponent in (QQ((1, 7)), QQ((-1, 7))))


def _has_signed_content(base: Expression, exponent: Expression) -> bool:
    """Sage takes ``(8 - 8*c)^(2/3)`` for ``4*(c - 1)^(2/3)``."""
    if base.operator() is not add_vararg or base.variables() or base.is_positive():
        return False
    return bool(exponent.variables() or (exponent.is_numeric() and exponent in QQ and not QQ(exponent).numerator() % 2))


def _is_root_of(root: Expression, base: Expression, exponent: Number) -> bool:
    """Whether it still is that power, but for positive constants."""
    factors = root.operands() if root.operator() is mul_vararg else [root]
    kept = [x for x in factors if x.variables() or not x.is_positive()]
    if len(kept) != 1 or kept[0].operator() is not operator.pow:
        return False
    inner, power = kept[0].operands()
    return bool(
        (power - exponent).is_trivial_zero() and not (base / inner).variables() and (base / inner).is_positive()
    )


class _PrincipalPower(KnownToMaxima, ExactFunction):
    """
    It prints as a power.

    EXAMPLES::

        sage: from sage_hypersum.functions.powers import principal_power
        sage: principal_power(x, 2/3), principal_power(x, 2/3).subs(x=-8).n(digits=4)
        (x^(2/3), -2.000 + 3.464*I)
        sage: principal_power(1/x, 1/2), principal_power(1/x, 1/2).subs(x=-4)
        (sqrt(1/x), 1/2*I)
    """

    maxima_name = '"^"'

    def __init__(self) -> None:
        super().__init__("principal_power", nargs=2)

    def _eval_(self, base: Any, exponent: Any) -> Any:
        base, exponent = SR(base), SR(exponent)
        if _as_integer(exponent) is not None:
            return base**exponent
        if base.variables() or _is_merged(base) or _has_signed_content(base, exponent):
            return None
        if not (base.is_numeric() and base.is_negative()):
            return base**exponent
        return None if exponent.variables() else (-base) ** exponent * _power_of_minus_one(exponent)

    def _evalf_(self, base: Any, exponent: Any, parent: Any = None, algorithm: Any = None) -> Any:
        return base**exponent

    def _power_(self, base: Any, exponent: Any, power_param: Any) -> Any:
        is_root = SR(exponent).is_numeric() and exponent in QQ and abs(QQ(exponent)) < 1
        if _as_integer(power_param) is None and not is_root:
            return self(base, exponent).power(power_param, hold=True)
        return self(base, exponent * power_param)

    def _derivative_(self, base: Any, exponent: Any, diff_param: int) -> Any:
        return self(base, exponent) * log(base) if diff_param else exponent * self(base, exponent - 1)

    def _print_(self, base: Any, exponent: Any) -> str:
        return repr(SR(base).power(exponent, hold=True))

    def _print_latex_(self, base: Any, exponent: Any) -> str:
        return str(latex(SR(base).power(exponent, hold=True)))

    def _sympy_(self, base: Any, exponent: Any) -> Any:
        return SR(base)._sympy_() ** SR(exponent)._sympy_()


principal_power = _PrincipalPower()


def _has_imaginary_number(x: Expression) -> bool:
    return not x.is_real() if x.is_numeric() else any(map(_has_imaginary_number, x.operands()))


def _has_turning_factor(base: Expression) -> bool:
    """Such as ``exp(I*x)`` or ``(-1)^(1/3)``, which Sage takes out of a power once the exponent is a number."""
    if base.operator() is operator.pow and base.variables():
        return _has_turning_factor(base.operands()[0])
    factors = base.operands() if base.operator() is mul_vararg else [base]
    roots = (x for x in factors if x.operator() is operator.pow and not x.variables())
    return any(x.operator() == exp and _has_imaginary_number(x) for x in factors) or any(
        x.operands()[0].is_negative() for x in roots
    )


def raised_to(base: Expression, exponent: Expression) -> Expression:
    """Sage's own power, unless building it, expanding it or putting numbers in could change the branch."""
    base, exponent = SR(base), SR(exponent)
    if base.is_symbol() or _as_integer(exponent) is not None:
        return base**exponent
    if not exponent.variables():
        is_risky = _is_merged(base) or _has_signed_content(base, exponent) or (base.is_numeric() and base.is_negative())
        return SR(principal_power(base, exponent)) if is_risky else base**exponent
    if _has_turning_factor(base):
        return SR(principal_power(base, exponent))
    return _power_of_minus_one(exponent) if _as_integer(base) == -1 else base**exponent


def _power_of_minus_one(exponent: Expression) -> Expression:
    return 1 / SR(-1) ** -exponent if _is_negative_multiple(exponent) else SR(-1) ** exponent


def some_root(base: Expression, degree: int) -> Expression:
    """A root all of whose powers stay on one branch."""
    if _has_turning_factor(base):
        return SR(principal_power(base, QQ((1, degree))))
    return sqrt(base) if degree == 2 else base ** QQ((1, degree))


def _is_negative_multiple(x: Expression) -> bool:
    return x.operator() is mul_vararg and x.operands()[-1].is_numeric() and x.operands()[-1].is_negative()


def expandable_power(base: Expression, exponent: Expression) -> Expression:
    """As :func:`raised_to`. Sage expands ``(-2*x)^(2*a)`` to ``2^(2*a)*x^(2*a)``, so the number is taken out first."""
    scale = -base.operands()[-1] if _is_negative_multiple(base) else SR.one()
    return scale**exponent * raised_to(base / scale, exponent)
