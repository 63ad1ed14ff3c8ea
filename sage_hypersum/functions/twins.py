"""Twins of the functions of Sage that have no derivative in a parameter."""

from __future__ import annotations

from typing import Any

from sage.functions.gamma import gamma, psi
from sage.functions.log import harmonic_number, polylog
from sage.functions.orthogonal_polys import gegenbauer, gen_laguerre, jacobi_P
from sage.functions.other import factorial
from sage.functions.transcendental import hurwitz_zeta_func, zeta
from sage.misc.latex import latex
from sage.rings.complex_interval import ComplexIntervalFieldElement
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from .._types import Head
from .common.exact_function import SmoothFunction
from .rising import _as_integer


class Twin(SmoothFunction):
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
        self.acts_as = self.head.name()
        super().__init__(f"smooth_{self.acts_as}", nargs=self.arity)

    def for_reading(self, *arguments: Any) -> Any:
        return self.head(*arguments, hold=True)

    def _eval_(self, first: Any, *others: Any) -> Any:
        if (whole := _as_integer(first)) is not None and others:
            # Sage refuses some numbers for the parameters of a polynomial.
            slots = [SR.symbol(f"_parameter{j}") for j in range(len(others))]
            return SR(self.head(SR(whole), *slots)).subs(dict(zip(slots, others)))
        return None if any(SR(x).variables() for x in (first, *others)) else self.head(first, *others)

    def _print_(self, *arguments: Any) -> str:
        return repr(self.head(*map(SR, arguments), hold=True))

    def _print_latex_(self, *arguments: Any) -> str:
        return str(latex(self.head(*map(SR, arguments), hold=True)))

    def _sympy_(self, *arguments: Any) -> Any:
        return self.head(*map(SR, arguments), hold=True)._sympy_()

    def _maxima_init_evaled_(self, *arguments: Any) -> str:
        return str(self.head(*map(SR, arguments), hold=True)._maxima_init_())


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


class _HarmonicTwin(Twin):
    """In a term, Sage's would make integers of the symbols in its index. So this one is read as psi."""

    head, arity, places = harmonic_number, 2, (0, 1)

    def for_reading(self, *arguments: Any) -> Any:
        index, weight = arguments
        if (order := _as_integer(weight)) is None or order < 1:
            return super().for_reading(index, weight)
        return (psi(order - 1, index + 1) - psi(order - 1, 1)) * (-1) ** (order - 1) / factorial(ZZ(order - 1))

    def _eval_(self, first: Any, *others: Any) -> Any:
        # bool() tries random intervals first. Sage's function does not enclose its value there, and in 9.5 may not end.
        if SR(first).is_numeric() and isinstance(SR(first).pyobject(), ComplexIntervalFieldElement):
            raise TypeError("a harmonic number has no enclosure on a complex interval")
        return None if SR(first).variables() else self.head(first, *others)

    def _derivative_(self, *arguments: Any, diff_param: int) -> Any:
        index, weight = arguments
        if diff_param:
            return super()._derivative_(index, weight, diff_param=1)
        return weight * (zeta(weight + 1) - self(index, weight + 1))


class _HurwitzTwin(Twin):
    head, arity, places = hurwitz_zeta_func, 2, (0,)


class _PolylogTwin(Twin):
    head, arity, places = polylog, 2, (0,)


TWINS = {twin.acts_as: twin for twin in (kind() for kind in Twin.__subclasses__())}
