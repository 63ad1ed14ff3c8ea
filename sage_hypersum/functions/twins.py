"""Twins of the functions of Sage that have no derivative in a parameter."""

from __future__ import annotations

from typing import Any

from sage.functions.gamma import gamma, psi
from sage.functions.orthogonal_polys import gegenbauer, gen_laguerre, jacobi_P
from sage.functions.other import factorial
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from .._types import Head
from .common.exact_function import SmoothFunction
from .common.foreign_forms import KnownToMaxima
from .rising import _as_integer


class Twin(KnownToMaxima, SmoothFunction):
    """
    It prints as Sage's function, and becomes that once its first argument is an integer or all are numbers.

    EXAMPLES::

        sage: n, k, a = var("n k a")
        sage: value = hypersum((a + k)*factorial(a + k), (k, 0, n)); value
        factorial(a + n + 1) - factorial(a)
        sage: value.diff(a).subs(a=0, n=1)
        -euler_gamma + 3
    """

    head: Head
    arity: int
    # The arguments by which Sage's function cannot be differentiated.
    places: tuple[int, ...]

    def __init__(self) -> None:
        self.acts_as, self.maxima_name = self.head.name(), self.head._maxima_init_()
        super().__init__(f"smooth_{self.acts_as}", nargs=self.arity)

    def _eval_(self, first: Any, *others: Any) -> Any:
        if (whole := _as_integer(first)) is not None and others:
            # Sage refuses some numbers for the parameters of a polynomial.
            slots = [SR.symbol(f"_parameter{j}") for j in range(len(others))]
            return SR(self.head(SR(whole), *slots)).subs(dict(zip(slots, others)))
        return None if any(SR(x).variables() for x in (first, *others)) else self.head(first, *others)

    def _print_(self, *arguments: Any) -> str:
        return f"{self.acts_as}({', '.join(map(str, arguments))})"

    def _print_latex_(self, *arguments: Any) -> str:
        return str(latex(self.head(*map(SR, arguments), hold=True)))

    def _sympy_(self, *arguments: Any) -> Any:
        return self.head(*map(SR, arguments), hold=True)._sympy_()


# Sage saves a function by its class.
class _FactorialTwin(Twin):
    head, arity, places = factorial, 1, (0,)

    def _eval_(self, first: Any, *others: Any) -> Any:
        """Sage's factorial has no value at a complex number."""
        if SR(first).variables():
            return None
        return gamma(first + 1) if (whole := _as_integer(first)) is None or whole < 0 else factorial(ZZ(whole))

    def _derivative_(self, *arguments: Any, diff_param: int) -> Any:
        return self(*arguments) * psi(arguments[0] + 1)


class _JacobiTwin(Twin):
    head, arity, places = jacobi_P, 4, (1, 2, 3)


class _LaguerreTwin(Twin):
    head, arity, places = gen_laguerre, 3, (1,)


class _GegenbauerTwin(Twin):
    head, arity, places = gegenbauer, 3, (1,)


TWINS = {twin.acts_as: twin for twin in (_FactorialTwin(), _JacobiTwin(), _LaguerreTwin(), _GegenbauerTwin())}
