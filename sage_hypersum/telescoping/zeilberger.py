r"""
Creative telescoping.

For a term `F(n, k)`, Zeilberger's algorithm finds polynomials `c_i(n)` and a rational function `R` with

.. MATH:: \sum_i c_i(n) F(n+i, k) = G(n, k+1) - G(n, k), \qquad G = R F.

This is an identity of terms. To get a recurrence for a sum with given bounds, use :func:`sum_recurrence`.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from .._results import Result, linear_combination
from ..errors import HypersumError
from ..recurrences.ore import ore_operator
from ..recurrences.presenting import write_coefficients
from ..terms.arguments import as_expression, as_symbols, entry_point
from ..terms.independence import require_nonzero
from ..terms.normal_form import normal_form, tidy_numerator
from ..terms.similarity import collect
from ..terms.space import Expression, Space
from ..terms.spaces import exactly, read_terms
from ..terms.term import Term
from ..terms.view import View
from ..terms.writing import write_sum
from .search import Telescoping, telescope


class Telescoper(Result):
    r"""
    A telescoper of least order with its certificate. Instances come from :func:`zeilberger`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: telescoper = zeilberger(binomial(n, k), n, k); telescoper
        F(n + 1, k) - 2*F(n, k) == G(n, k + 1) - G(n, k)
        sage: latex(telescoper)
        F\left(n + 1, k\right) - 2 \, F\left(n, k\right) = G\left(n, k + 1\right) - G\left(n, k\right)
        sage: loads(dumps(telescoper)).verify()
        True
    """

    _saved = ("term", "variable", "index", "base", "coefficients", "certificate")

    def __init__(self, *, term: Expression, space: Space, terms: list[Term], telescoping: Telescoping | None) -> None:
        self._term, (self._variable, self._index) = term, space.symbols
        self._base = space.base
        self._space, self._terms, self._telescoping = space, terms, telescoping

    # Both are written only when they are asked for: that can cost more than finding them.
    @cached_property
    @entry_point
    def _coefficients(self) -> list[Expression]:
        return write_coefficients(View(self._space), self._telescoping.operator) if self._telescoping else [SR.one()]

    @cached_property
    @entry_point
    def _certificate(self) -> Expression:
        view, terms = View(self._space), self._terms
        found = self._telescoping.antidifferences if self._telescoping else []
        require_nonzero(self._space, {factor for term in found for factor in term.coefficient.denominator().powers})
        if len(terms) > 1:
            return write_sum([normal_form(term) for term in found], view, None) / self._term
        if not found:
            return SR.zero()
        ratio = found[0].times(terms[0].coefficient ** -1 / self._space.shift.factor(terms[0].poly))
        ratio = tidy_numerator(ratio)
        return view.polynomial(ratio.poly) * view.factored(ratio.coefficient)

    def _text(self, typeset: bool) -> str:
        def call(name: str, first: Expression, second: Expression) -> str:
            return rf"{name}\left({latex(first)}, {latex(second)}\right)" if typeset else f"{name}({first}, {second})"

        n, k = self._variable, self._index
        labels = [call("F", n + i, k) for i in range(len(self._coefficients))]
        left = linear_combination(self._coefficients, labels, typeset)
        return f"{left} {'=' if typeset else '=='} {call('G', n, k + 1)} - {call('G', n, k)}"

    def _repr_(self) -> str:
        return self._text(False)

    def _latex_(self) -> str:
        return self._text(True)

    def term(self) -> Expression:
        """
        Return the term ``F``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k), n, k).term()
            binomial(n, k)
        """
        return self._term

    def coefficients(self) -> list[Expression]:
        """
        Return the factors of ``F(n, k)``, ``F(n + 1, k)``, ...: polynomials with no common content.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k)^2, n, k).coefficients()
            [-4*n - 2, n + 1]
        """
        return list(self._coefficients)

    def certificate(self) -> Expression:
        """
        Return ``G/F``. It is a rational function unless ``F`` is a sum of dissimilar terms.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k), n, k).certificate()
            k/(k - n - 1)
        """
        return self._certificate

    def order(self) -> Any:
        """
        Return the order.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k)^5, n, k).order()
            3
        """
        telescoping = getattr(self, "_telescoping", None)
        return ZZ(len(telescoping.operator if telescoping else self._coefficients) - 1)

    @entry_point
    def operator(self) -> Any:
        """
        Return the telescoper as a Sage Ore polynomial over the rational functions.

        EXAMPLES::

            sage: n, k, x = var("n k x")
            sage: zeilberger(binomial(n, k)*x^k, n, k).operator()
            Sn - x - 1
        """
        return ore_operator(self._coefficients, self._variable, self._base)

    @entry_point
    def verify(self) -> bool:
        """
        Check the identity exactly, from the expressions that the other methods return.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k)^2*binomial(n + k, k)^2, n, k).verify()
            True
        """
        symbols = [self._variable, self._index]
        if any(c.has(self._index) for c in self._coefficients) or all(c.is_trivial_zero() for c in self._coefficients):
            return False
        try:
            _, (terms, right, *factors) = read_terms(
                symbols, self._term, self._certificate * self._term, *self._coefficients, q=exactly(self._base)
            )
        except HypersumError:
            return False
        left = [c * term.shifted(0, i) for i, factor in enumerate(factors) for c in factor for term in terms]
        return not collect([*left, *right, *(-term.shifted(1, 1) for term in right)])


@entry_point
def zeilberger(F: Any, n: Any, k: Any, q: Any = None) -> Telescoper:
    """
    Return the :class:`Telescoper` of least order for ``F``.

    INPUT:

    - ``F`` -- a hypergeometric term in ``n`` and ``k``, or a sum of such terms
    - ``n``, ``k`` -- symbols; all other symbols are generic parameters
    - ``q`` -- the base of a q-term, if it does not show in a q-function or as a symbol

    The order is not capped. If there is no telescoper, Abramov's criterion shows that and
    :class:`NoTelescoper` is raised.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: zeilberger(binomial(n, k)^2, n, k)
        (n + 1)*F(n + 1, k) - (4*n + 2)*F(n, k) == G(n, k + 1) - G(n, k)
        sage: zeilberger(1/(n^2 + k^2), n, k)
        Traceback (most recent call last):
        ...
        NoTelescoper: there is no telescoper: the denominator k^2 + n^2 cannot be summed away, ...
    """
    symbols, term = as_symbols(main_variable=n, index=k), as_expression(F)
    space, (terms,) = read_terms(symbols, term, q=q)
    return Telescoper(term=term, space=space, terms=terms, telescoping=telescope(space, terms, 0, 1) if terms else None)
