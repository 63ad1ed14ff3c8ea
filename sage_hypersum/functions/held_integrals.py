"""The definite integral of answers, which stays as it is under substitution and has numerical values."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import Any

import mpmath
from sage.misc.latex import latex
from sage.rings.complex_mpfr import ComplexField
from sage.symbolic.ring import SR

from .bound_symbols import rebound
from .common.exact_function import ExactFunction, in_parent, precision_of
from .common.foreign_forms import BySubstitution

# Bits beyond twice the precision, which the quadrature needs at a singular end.
_GUARD_BITS = 40


def _exponentials(term: Any, x: Any) -> Iterator[Any]:
    operands = term.operands()
    if term.operator() is operator.pow and operands[0].is_numeric() and operands[1].has(x):
        yield term
    else:
        yield from (y for operand in operands for y in _exponentials(operand, x))


class _HeldIntegral(ExactFunction):
    """
    It prints as Sage's ``integrate``, which would call Maxima at each substitution.

    EXAMPLES::

        sage: n = var("n")
        sage: value = integral_recurrence(x^n*exp(x^3), (x, 0, 1)).initial_values()[0]; value, value.n(digits=20)
        (integrate(e^(x^3), x, 0, 1), 1.3419044179774197412)
    """

    binds = (1,)
    EvaluationMethods = BySubstitution

    def __init__(self) -> None:
        super().__init__("held_integral", nargs=4, evalf_params_first=False)

    def _eval_(self, term: Any, x: Any, low: Any, high: Any) -> Any:
        return None if (renamed := rebound(term, x, low, high)) is None else self(*renamed, low, high)

    def _tderivative_(self, term: Any, x: Any, low: Any, high: Any, diff_param: Any) -> Any:
        """Leibniz's rule."""
        term, ends = SR(term), ((SR(high), 1), (SR(low), -1))
        total = sum((s * y.diff(diff_param) * term.subs({x: y}) for y, s in ends if y.has(diff_param)), SR.zero())
        is_moving = term.has(diff_param) and not SR(x).is_trivially_equal(diff_param)
        return total + self(term.diff(diff_param), x, low, high) if is_moving else total

    def _evalf_(self, term: Any, x: Any, low: Any, high: Any, parent: Any = None, algorithm: Any = None) -> Any:
        field = ComplexField(bits := 2 * precision_of(parent) + _GUARD_BITS)
        # Sage cannot raise an exact complex number to a float.
        term = SR(term).subs({y: SR(field(y.operands()[0])) ** y.operands()[1] for y in _exponentials(SR(term), x)})

        def as_mpmath(value: Any) -> Any:
            return mpmath.mpc(*(mpmath.mpf(part.str()) for part in field(SR(value).n(bits))))

        def function(point: Any) -> Any:
            try:
                value = as_mpmath(SR(term).subs({x: field(mpmath.nstr(point, bits // 3)).real()}))
            except (ValueError, ZeroDivisionError, TypeError):
                if set(SR(term).variables()) - {x}:
                    raise
                return 0  # a node that was rounded onto a singular end
            return value if mpmath.isfinite(value) else 0

        with mpmath.workprec(bits):
            ends = [
                (1 if y > 0 else -1) * mpmath.inf if SR(y).is_infinity() else as_mpmath(y).real for y in (low, high)
            ]
            total, error = mpmath.quad(function, ends, error=True)
            if error > abs(total) * 2 ** -precision_of(parent):
                raise ValueError("the numerical value of the integral does not settle")
            parts = (mpmath.nstr(y, bits // 3) for y in (mpmath.re(total), mpmath.im(total)))
            return in_parent(field(*parts), parent)

    def _print_(self, term: Any, x: Any, low: Any, high: Any) -> str:
        return f"integrate({term}, {x}, {low}, {high})"

    def _print_latex_(self, term: Any, x: Any, low: Any, high: Any) -> str:
        return rf"\int_{{{latex(low)}}}^{{{latex(high)}}} {latex(term)} \, d{latex(x)}"

    def _sympy_(self, term: Any, x: Any, low: Any, high: Any) -> Any:
        from sympy import Integral

        return Integral(SR(term)._sympy_(), tuple(SR(y)._sympy_() for y in (x, low, high)))


held_integral = _HeldIntegral()
