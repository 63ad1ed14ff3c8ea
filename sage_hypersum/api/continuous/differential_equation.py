"""The differential equation that users see, and that of a sum."""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from ..._types import Element, Expression, Number
from ...errors import InvalidInput
from ...expressions.equation import Equation
from ...expressions.printing import linear_combination
from ...gate.exit import first_right
from ...proofs.statement import Statement
from ...reading.arguments import as_symbol
from ...reading.problems.problem import Goal
from ...routes.continuous.differential_equations import equation_of_sum
from ...writing.ore_operators import differential_operator
from ..entry import entry_point
from ..gated.sum_calls import SumCall
from ..result import Result


class DifferentialEquation(Result):
    r"""
    A proved equation `\sum_i c_i(x) y^{(i)}(x) = \mathrm{rhs}(x)`.

    Instances come from :func:`sum_differential_equation` and :meth:`Recurrence.differential_equation`.

    EXAMPLES::

        sage: k = var("k")
        sage: bessel = sum_differential_equation(x^k/factorial(k)^2, (k, 0, oo), x=x); bessel
        x*y''(x) + y'(x) - y(x) == 0
        sage: latex(bessel)
        x \, y''\left(x\right) + y'\left(x\right) - y\left(x\right) = 0
    """

    _saved = ("variable", "coefficients", "rhs", "conditions")

    def __init__(self, *, written: Statement[Equation]) -> None:
        (self._variable, self._coefficients, self._rhs, *_), self._conditions = written.claim, list(written.conditions)

    def _text(self, typeset: bool) -> str:
        show, orders = latex if typeset else repr, range(len(self._coefficients))
        taken = {str(y) for part in (self._variable, self._rhs, *self._coefficients) for y in SR(part).variables()}
        letter = next((y for y in "yfguw" if y not in taken), "y")
        names = [letter + ("'" * i if i < 4 else f"^{{({i})}}" if typeset else f"^({i})") for i in orders]
        labels = [rf"{y}\left({show(self._variable)}\right)" if typeset else f"{y}({self._variable})" for y in names]
        text = f"{linear_combination(self._coefficients, labels, typeset)} {'=' if typeset else '=='} {show(self._rhs)}"
        scope = (r",\ " if typeset else ", ").join(str(show(y)) for y in self._conditions)
        return text + (scope and (r" \quad \text{for } " if typeset else " for ") + scope)

    def _repr_(self) -> str:
        return self._text(False)

    def _latex_(self) -> str:
        return self._text(True)

    def variable(self) -> Expression:
        """
        Return the variable of the equation.

        EXAMPLES::

            sage: k, t = var("k t")
            sage: sum_differential_equation(t^k/factorial(k), (k, 0, oo), x=t).variable()
            t
        """
        return self._variable

    def coefficients(self) -> list[Expression]:
        """
        Return the factors of ``y``, ``y'``, ...

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_differential_equation(binomial(n, k)*x^k, (k, 0, n), x=x).coefficients()
            [-n, x + 1]
        """
        return list(self._coefficients)

    def rhs(self) -> Expression:
        """
        Return the right side, which is free of sums.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_differential_equation(x^k/factorial(k), (k, 0, n), x=x).rhs()
            -x^n/factorial(n)
        """
        return self._rhs

    def order(self) -> Number:
        """
        Return the order. It is 0 if the equation is a formula.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k)^3, (k, 0, n)).differential_equation(x).order()
            2
        """
        return ZZ(len(self._coefficients) - 1)

    def conditions(self) -> list[Expression]:
        """
        Return what the equation assumes of the variable and the parameters.

        EXAMPLES::

            sage: k = var("k")
            sage: sum_differential_equation(x^k*binomial(2*k, k), (k, 0, oo), x=x).conditions()
            [4*abs(x) < 1]
        """
        return list(self._conditions)

    def equation(self, name: Any = "y") -> Expression:
        """
        Return a symbolic equation for a function, given as such or by its ``name``.

        EXAMPLES::

            sage: k = var("k")
            sage: sum_differential_equation(x^k/factorial(k), (k, 0, oo), x=x).equation()
            -y(x) + diff(y(x), x) == 0
        """
        unknown = (function(name) if isinstance(name, str) else name)(self._variable)
        parts = (c * unknown.diff(self._variable, i) for i, c in enumerate(self._coefficients))
        return sum(parts, SR.zero()) == self._rhs

    @entry_point
    def operator(self) -> Element:
        """
        Return the left side as a Sage Ore polynomial over the rational functions.

        EXAMPLES::

            sage: k = var("k")
            sage: sum_differential_equation(x^k/factorial(k)^2, (k, 0, oo), x=x).operator()
            x*Dx^2 + Dx - 1
        """
        return differential_operator(self._coefficients, self._variable)


@entry_point
def sum_differential_equation(
    F: Any, *ranges: Any, x: Any = None, n: Any = None, q: Any = None
) -> DifferentialEquation:
    """
    Return a :class:`DifferentialEquation` in ``x`` for the sum, with the boundary terms as its right side.

    The other arguments are those of :func:`sum_recurrence`, so a formula needs no range.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: sum_differential_equation(binomial(n, k)*binomial(n + k, k)*((x - 1)/2)^k, (k, 0, n), x=x)
        (x + 1)*(x - 1)*y''(x) + 2*x*y'(x) - (n + 1)*n*y(x) == 0
    """
    if x is None:
        raise InvalidInput("name the variable of the differential equation with x=")
    symbol = as_symbol(x, "the variable x")
    call = SumCall(Goal.FORMULA, F, ranges, n, q)
    with call.refusals():
        found = first_right([equation_of_sum(call.problem, symbol)], call.equation_claims)
    return DifferentialEquation(written=found)
