"""The upper incomplete gamma function of answers, which is exact at positive integers."""

from __future__ import annotations

from typing import Any

from sage.functions.gamma import gamma_inc
from sage.functions.log import exp
from sage.misc.latex import latex
from sage.symbolic.ring import SR

from .._limits import check_limit
from .common.exact_function import SmoothFunction
from .powers import raised_to
from .rising import _as_integer


class _IncompleteGamma(SmoothFunction):
    """
    Sage's ``gamma_inc``, but with `\\Gamma(m + 1, x) = e^{-x} \\sum_j x^j m!/j!` carried out.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: value = hypersum(factorial(n)/factorial(k), (k, 0, n)); value/e, value.subs(n=3)
        (gamma_inc(n + 1, 1), 16)
    """

    def __init__(self) -> None:
        super().__init__("exact_gamma_inc", nargs=2)

    def _eval_(self, order: Any, point: Any) -> Any:
        if (count := _as_integer(order)) is None or count < 1:
            return None if SR(order).variables() else gamma_inc(order, point)
        check_limit("terms", 10 * count, "ten times the index of a sequence")
        total = SR.one()
        for j in range(1, count):
            total = j * total + SR(point) ** j
        return total * exp(-SR(point))

    def _derivative_(self, *arguments: Any, diff_param: int) -> Any:
        if diff_param == 0:
            return super()._derivative_(*arguments, diff_param=0)
        order, point = arguments
        return -raised_to(point, order - 1) * exp(-point)

    def _print_(self, order: Any, point: Any) -> str:
        return f"gamma_inc({order}, {point})"

    def _print_latex_(self, order: Any, point: Any) -> str:
        return rf"\Gamma\left({latex(order)}, {latex(point)}\right)"

    def _sympy_(self, order: Any, point: Any) -> Any:
        return gamma_inc(order, point, hold=True)._sympy_()


exact_gamma_inc = _IncompleteGamma()
