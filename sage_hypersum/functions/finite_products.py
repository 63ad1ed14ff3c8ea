"""A held product that Sage can evaluate, and the held sum that is its derivative."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.misc.latex import latex
from sage.symbolic.function_factory import function
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression
from .bound_symbols import rebound
from .common.exact_function import ExactFunction
from .common.foreign_forms import BySubstitution
from .rising import _as_integer, _signed_product


class _OverRange(ExactFunction):
    """A function of a term, its index and two bounds. Reversed bounds invert it, as they do for ``pochhammer``."""

    binds = (1,)
    EvaluationMethods = BySubstitution
    word: str
    latex_sign: str

    def __init__(self) -> None:
        super().__init__(f"finite_{self.word}", nargs=4)

    def folded(self, term_at: Callable[[int], Expression], length: int) -> Expression:
        raise NotImplementedError

    def derivative_inside(self, term: Expression, slope: Expression, index: Any, low: Any, high: Any) -> Expression:
        raise NotImplementedError

    def _eval_(self, term: Any, index: Any, low: Any, high: Any) -> Any:
        if (renamed := rebound(term, index, low, high)) is not None:
            return self(*renamed, low, high)
        length = _as_integer(SR(high - low + 1).expand())
        return None if length is None else self.folded(lambda j: SR(term).subs({index: low + j}), length)

    def _tderivative_(self, term: Any, index: Any, low: Any, high: Any, diff_param: Any) -> Any:
        arguments, slope = (term, index, low, high), SR(term).diff(diff_param)
        # A bound is an integer, so the derivative in it stays unknown.
        moving = ((j, SR(arguments[j])) for j in (2, 3) if SR(arguments[j]).has(diff_param))
        unknown = (FDerivativeOperator(function(self.word), [j])(*arguments) * y.diff(diff_param) for j, y in moving)
        total = sum(unknown, SR.zero())
        if slope.is_trivial_zero() or SR(index).is_trivially_equal(diff_param):
            return total
        return total + self.derivative_inside(SR(term), slope, index, low, high)

    def _print_(self, *arguments: Any) -> str:
        return f"{self.word}({', '.join(map(str, arguments))})"

    def _print_latex_(self, term: Any, index: Any, low: Any, high: Any) -> str:
        return rf"{self.latex_sign}_{{{latex(index)}={latex(low)}}}^{{{latex(high)}}} \left({latex(term)}\right)"

    def _sympy_(self, *arguments: Any) -> Any:
        import sympy

        term, *limits = (SR(x)._sympy_() for x in arguments)
        return getattr(sympy, self.word.capitalize())(term, tuple(limits))


class _FiniteSum(_OverRange):
    word, latex_sign = "sum", r"\sum"

    def folded(self, term_at: Callable[[int], Expression], length: int) -> Expression:
        check_limit("terms", abs(length), "the number of terms in a sum")
        return sum(map(term_at, range(length)), SR.zero()) - sum(map(term_at, range(length, 0)), SR.zero())

    def derivative_inside(self, term: Expression, slope: Expression, index: Any, low: Any, high: Any) -> Expression:
        return SR(self(slope, index, low, high))


class _FiniteProduct(_OverRange):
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

    acts_as = word = "product"
    latex_sign = r"\prod"

    def folded(self, term_at: Callable[[int], Expression], length: int) -> Expression:
        return _signed_product(term_at, length, SR.one())

    def derivative_inside(self, term: Expression, slope: Expression, index: Any, low: Any, high: Any) -> Expression:
        """It does not divide by a factor, which may be zero."""
        others = self(term, index, low, index - 1) * self(term, index, index + 1, high)
        return SR(_finite_sum(slope * others, index, low, high))


_finite_sum = _FiniteSum()
finite_product = _FiniteProduct()
