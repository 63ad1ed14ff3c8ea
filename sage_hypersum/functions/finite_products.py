"""A held product that Sage can evaluate."""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex
from sage.symbolic.function_factory import function
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from .bound_symbols import rebound
from .rising import ExactFunction, _as_integer, _signed_product


class _FiniteProduct(ExactFunction):
    """
    It prints as Sage's ``product``, and is multiplied out as soon as its bounds are integers.

    EXAMPLES::

        sage: n, k, j, a = var("n k j a")
        sage: rising = (j^3 + j + a).prod(j, 1, k, hold=True)
        sage: value = hypersum(((k + 1)^3 + k + a)*rising, (k, 0, n)); value
        product(j^3 + a + j, j, 1, n + 1) - 1
        sage: value.subs(n=1, a=0)
        19
    """

    acts_as = "product"
    binds = (1,)

    def __init__(self) -> None:
        super().__init__("finite_product", nargs=4)

    def _eval_(self, term: Any, index: Any, low: Any, high: Any) -> Any:
        if (renamed := rebound(term, index, low, high)) is not None:
            return self(*renamed, low, high)
        length = _as_integer(SR(high - low + 1).expand())
        return None if length is None else _signed_product(lambda j: SR(term).subs({index: low + j}), length, SR.one())

    def _tderivative_(self, term: Any, index: Any, low: Any, high: Any, diff_param: Any) -> Any:
        arguments, slope = (term, index, low, high), SR(term).diff(diff_param)
        # A bound is an integer, so the derivative in it stays unknown.
        moving = ((j, SR(arguments[j])) for j in (2, 3) if SR(arguments[j]).has(diff_param))
        unknown = (FDerivativeOperator(function("product"), [j])(*arguments) * y.diff(diff_param) for j, y in moving)
        total = sum(unknown, SR.zero())
        if slope.is_trivial_zero() or SR(index).is_trivially_equal(diff_param):
            return total
        return total + self(*arguments) * (slope / term).sum(index, low, high, hold=True)

    def _print_(self, *arguments: Any) -> str:
        return f"product({', '.join(map(str, arguments))})"

    def _print_latex_(self, term: Any, index: Any, low: Any, high: Any) -> str:
        return rf"\prod_{{{latex(index)}={latex(low)}}}^{{{latex(high)}}} \left({latex(term)}\right)"

    def _sympy_(self, term: Any, *bounds: Any) -> Any:
        from sympy import Product

        return Product(SR(term)._sympy_(), tuple(SR(x)._sympy_() for x in bounds))


finite_product = _FiniteProduct()
