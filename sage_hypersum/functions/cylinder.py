"""Bessel's and Struve's functions of a symbolic order, which keep their branch when the order is put in."""

from __future__ import annotations

from typing import Any

from sage.functions.bessel import bessel_I, bessel_J, struve_H, struve_L
from sage.functions.gamma import gamma
from sage.misc.functional import sqrt
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from .._types import Head
from .bound_symbols import bound_symbol
from .common.exact_function import SmoothFunction
from .common.foreign_forms import KnownToMaxima
from .powers import principal_power


class _Cylinder(KnownToMaxima, SmoothFunction):
    """
    It prints as Sage's function, and becomes that once its order is a number.

    At the orders 1/2 and -1/2 Sage writes ``sqrt(1/(pi*z))``, which has the wrong sign for a negative ``z``.

    EXAMPLES::

        sage: from sage_hypersum.functions.cylinder import principal_bessel_J
        sage: a = var("a"); value = principal_bessel_J(a, x); value
        bessel_J(a, x)
        sage: value.subs(a=1/2, x=-2).n(digits=4), bessel_J(0.5, -2.0).n(digits=4).imag()
        (0.5130*I, 0.5130)
    """

    head: Head

    def __init__(self) -> None:
        self.acts_as, self.maxima_name = self.head.name(), self.head._maxima_init_()
        super().__init__(f"principal_{self.acts_as}", nargs=2)

    def _eval_(self, order: Any, z: Any) -> Any:
        if SR(order).variables():
            return None
        t = bound_symbol("_argument")
        if (plain := SR(self.head(order, t))).has(root := sqrt(1 / (pi * t))):
            return plain.subs({root: 1 / sqrt(pi)}).subs({t: z}) * principal_power(z, QQ((-1, 2)))
        return self.head(order, z)

    def _evalf_(self, order: Any, z: Any, parent: Any = None, algorithm: Any = None) -> Any:
        return self.head._evalf_(order, z, parent=parent or z.parent())

    def _derivative_(self, *arguments: Any, diff_param: int) -> Any:
        """DLMF 10.6.1, 10.29.1, 11.4.24 and 11.4.26, which do not divide by ``z``."""
        if diff_param == 0:
            return super()._derivative_(*arguments, diff_param=0)
        order, z = arguments
        total = self(order - 1, z) + (1 if self.head in (bessel_I, struve_L) else -1) * self(order + 1, z)
        if self.head in (struve_H, struve_L):
            total += principal_power(z / 2, order) / (sqrt(pi) * gamma(order + QQ((3, 2))))
        return total / 2

    def _print_(self, order: Any, z: Any) -> str:
        return f"{self.acts_as}({order}, {z})"

    def _print_latex_(self, order: Any, z: Any) -> str:
        return str(latex(self.head(order, z, hold=True)))

    def _sympy_(self, *arguments: Any) -> Any:
        if self.head in (struve_H, struve_L):
            return super()._sympy_(*arguments)
        return self.head(*arguments, hold=True)._sympy_()


# Sage saves a function by its class.
class _BesselJ(_Cylinder):
    head = bessel_J


class _BesselI(_Cylinder):
    head = bessel_I


class _StruveH(_Cylinder):
    head = struve_H


class _StruveL(_Cylinder):
    head = struve_L


principal_bessel_J, principal_bessel_I = _BesselJ(), _BesselI()
principal_struve_H, principal_struve_L = _StruveH(), _StruveL()
