r"""
Symbolic functions that Sage lacks.

Sage's ``rising_factorial(a, k)`` turns into a quotient of gamma values at once,
which has no value where `a` is a negative integer. :func:`pochhammer` stays as it is.
"""

from __future__ import annotations

from typing import Any

from sage.functions.gamma import gamma
from sage.misc.latex import latex
from sage.misc.misc_c import prod
from sage.rings.complex_double import ComplexDoubleElement
from sage.rings.complex_mpfr import ComplexField, ComplexNumber
from sage.rings.infinity import unsigned_infinity
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from .._limits import check_limit
from .common.exact_function import SmoothFunction

# Enough to tell the roots of a minimal polynomial apart.
_ROOT_BITS = 120


def _as_integer(value: Any) -> int | None:
    """The value as an int if it is an integer, found without asking Maxima."""
    if isinstance(value, SageExpression):
        if not value.is_numeric():
            return None
        value = value.pyobject()
    if isinstance(value, (complex, ComplexDoubleElement, ComplexNumber)) and value == value.conjugate():
        value = value.real if isinstance(value, complex) else value.real()
    try:
        return int(ZZ(value))
    except (TypeError, ValueError, OverflowError):
        return None


def _is_pole(argument: Any) -> bool:
    """Whether the gamma function has a pole there."""
    return (whole := _as_integer(argument)) is not None and whole <= 0


def _signed_product(factor: Any, length: int, one: Any) -> Any:
    """``factor(0)...factor(length - 1)``, continued to negative lengths by division."""
    check_limit("terms", abs(length), "the number of factors in a product")
    if length >= 0:
        return prod((factor(j) for j in range(length)), one)
    below = prod((factor(j) for j in range(length, 0)), one)
    return unsigned_infinity if SR(below).is_trivial_zero() else one / below


class _Pochhammer(SmoothFunction):
    r"""
    The Pochhammer symbol `(a)_k = a (a+1) \cdots (a+k-1)`.

    A negative length gives `1/((a-1) \cdots (a+k))`, and any other number
    `\Gamma(a+k)/\Gamma(a)`.

    EXAMPLES::

        sage: a, k = var("a k")
        sage: pochhammer(a, 3)
        (a + 2)*(a + 1)*a
        sage: pochhammer(-3, k).subs(k=2), pochhammer(-3, k).subs(k=4)
        (6, 0)
        sage: pochhammer(5, -2)
        1/12
        sage: pochhammer(1/2, 1/3).n()
        0.6368498843...
        sage: latex(pochhammer(a, k))
        \left(a\right)_{k}
    """

    def __init__(self) -> None:
        conversions = {"maxima": "pochhammer", "mathematica": "Pochhammer", "sympy": "RisingFactorial"}
        super().__init__("pochhammer", nargs=2, conversions=conversions)

    def _eval_(self, start: Any, length: Any) -> Any:
        count = _as_integer(length)
        if count is None:
            return ZZ.zero() if _is_pole(start) and SR(length).is_numeric() and SR(length).is_exact() else None
        return _signed_product(lambda j: start + j, count, ZZ.one())

    def _evalf_(self, start: Any, length: Any, parent: Any = None, algorithm: Any = None) -> Any:
        count = _as_integer(length)
        if count is not None:
            return _signed_product(lambda j: start + j, count, start**0)
        return 0 * length if _is_pole(start) else gamma(start + length) / gamma(start)

    def _print_latex_(self, start: Any, length: Any) -> str:
        return rf"\left({latex(start)}\right)_{{{latex(length)}}}"

    def _sympy_(self, start: Any, length: Any) -> Any:
        from sympy import RisingFactorial

        return RisingFactorial(SR(start)._sympy_(), SR(length)._sympy_())


class _Algebraic(BuiltinFunction):
    """An element of ``QQbar`` that takes no part in exact arithmetic. Its numerical value is that of the element."""

    def __init__(self) -> None:
        super().__init__("algebraic", nargs=1)

    def _evalf_(self, number: Any, parent: Any = None, algorithm: Any = None) -> Any:
        return number

    def _print_latex_(self, number: Any) -> str:
        return rf"\left({latex(number)}\right)"

    def _sympy_(self, number: Any) -> Any:
        import sympy

        exact = QQbar(number)
        if exact in QQ:
            return QQ(exact)._sympy_()
        poly = sympy.Poly([x._sympy_() for x in reversed(exact.minpoly().list())], sympy.Symbol("x"))
        roots = (sympy.CRootOf(poly, j) for j in range(poly.degree()))
        near = ComplexField(_ROOT_BITS)(exact)._sympy_()
        return min(roots, key=lambda root: abs((root.eval_approx(_ROOT_BITS // 4) - near).n()))


pochhammer = _Pochhammer()
algebraic = _Algebraic()
