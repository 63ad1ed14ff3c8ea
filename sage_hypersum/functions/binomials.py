"""A binomial coefficient that has a value at all numbers."""

from __future__ import annotations

from typing import Any

from sage.functions.gamma import gamma
from sage.functions.other import binomial
from sage.misc.latex import latex
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.real_mpfr import RR
from sage.symbolic.ring import SR

from .common.exact_function import SmoothFunction
from .common.foreign_forms import KnownToMaxima
from .rising import _as_integer, _is_pole, pochhammer


class _Binomial(KnownToMaxima, SmoothFunction):
    r"""
    The binomial coefficient `(a - b + 1)_b / \Gamma(b + 1)`, which is 0 for an integer `b < 0`.

    Sage's own raises at ``binomial(5, 3/2)``, and rewrites ``binomial(k - 1, k)`` to 0.

    EXAMPLES::

        sage: n, k, m = var("n k m")
        sage: value = hypersum(binomial(k, m), (k, 0, n)); value
        -binomial(0, m + 1) + binomial(n + 1, m + 1)
        sage: value.subs(n=4, m=2), value.subs(n=0, m=1/2)
        (10, 2/pi)
    """

    # Under Sage's name it would replace that function in the parser and in Maxima.
    acts_as = maxima_name = "binomial"

    def __init__(self) -> None:
        super().__init__("general_binomial", nargs=2)

    def _eval_(self, top: Any, bottom: Any) -> Any:
        if (count := _as_integer(bottom)) is not None:
            if isinstance(top, (int, Integer)) and count >= 0:
                return ZZ(top).binomial(count)
            return pochhammer(top - count + 1, count) / ZZ(count).factorial() if count >= 0 else ZZ.zero()
        if SR(top).variables() or SR(bottom).variables():
            return None
        return ZZ.zero() if _is_pole(top - bottom + 1) else gamma(top + 1) / gamma(bottom + 1) / gamma(top - bottom + 1)

    def _evalf_(self, top: Any, bottom: Any, parent: Any = None, algorithm: Any = None) -> Any:
        if parent is float:  # the gamma values would overflow long before their quotient
            return float(self._eval_(RR(top), RR(bottom)))
        return self._eval_(top, bottom)

    def _print_(self, top: Any, bottom: Any) -> str:
        return f"binomial({top}, {bottom})"

    def _print_latex_(self, top: Any, bottom: Any) -> str:
        return rf"\binom{{{latex(top)}}}{{{latex(bottom)}}}"

    def _sympy_(self, top: Any, bottom: Any) -> Any:
        return binomial(SR(top), SR(bottom), hold=True)._sympy_()

    def _maxima_init_(self, _: Any = None) -> str:
        return "verbify(binomial)"  # a second name, under which Maxima still knows it


general_binomial = _Binomial()
