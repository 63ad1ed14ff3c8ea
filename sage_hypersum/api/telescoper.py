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

from .._types import Element, Expression, Number
from ..analysis.integrals.integrands import is_integral_telescoper
from ..errors import Undecided
from ..expressions.equation import exactly
from ..expressions.printing import linear_combination
from ..facts.isolation import isolated, released
from ..facts.knowledge import pinned
from ..gate.comparisons import Comparison
from ..gate.exit import first_right
from ..gate.of_terms import term_claim
from ..reading.arguments import as_symbols, as_term
from ..routes.readings.declared import for_declared_integers
from ..routes.single.telescopers import FoundTelescoper, find_telescoper, is_telescoper
from ..writing.ore_operators import ore_operator
from .entry import entry_point, run_guarded
from .result import FORMAT, Result


class Telescoper(Result):
    r"""
    A telescoper of least order with its certificate.

    Instances come from :func:`zeilberger` and :func:`almkvist_zeilberger`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: telescoper = zeilberger(binomial(n, k), n, k); telescoper
        F(n + 1, k) - 2*F(n, k) == G(n, k + 1) - G(n, k)
        sage: latex(telescoper)
        F\left(n + 1, k\right) - 2 \, F\left(n, k\right) = G\left(n, k + 1\right) - G\left(n, k\right)
        sage: loads(dumps(telescoper)).verify()
        True
    """

    _saved = ("term", "variable", "index", "base", "coefficients", "certificate", "is_continuous")

    def __init__(self, *, term: Expression, found: FoundTelescoper) -> None:
        space = found.space
        self._term, (self._variable, self._index), self._base = term, space.symbols, space.base
        self._found, self._is_continuous = found, False

    @staticmethod
    def _of_integrand(
        term: Expression, n: Expression, x: Expression, coefficients: list[Expression], certificate: Expression
    ) -> Telescoper:
        result = Telescoper.__new__(Telescoper)
        values = (term, n, x, None, coefficients, certificate, True)
        result.__setstate__({"format": FORMAT, **dict(zip(Telescoper._saved, values))})
        return result

    def _from_format_2(self, state: dict[str, Any]) -> dict[str, Any]:
        return {**state, "is_continuous": False}

    @cached_property
    def _found(self) -> FoundTelescoper:
        """That of a timed call stays in its process, so it is found again if the certificate is asked for."""
        term, n, k, base = isolated((self._term, self._variable, self._index, self._base))
        return find_telescoper(term, [n, k], exactly(base))

    # Both are written only when they are asked for: that can cost more than finding them.
    @cached_property
    def _coefficients(self) -> list[Expression]:
        return released(run_guarded(self._found.coefficients))

    @cached_property
    def _certificate(self) -> Expression:
        return released(run_guarded(lambda: first_right([self._found.certificate], self._claims)))

    def _claims(self, certificate: Expression) -> list[Comparison]:
        term, n, k, coefficients = isolated((self._term, self._variable, self._index, self._coefficients))
        multiples = [(-c, (i, 0)) for i, c in enumerate(coefficients) if not c.is_trivial_zero()]
        return [term_claim(term, [n, k], multiples, [(1, isolated(certificate), (0, 0))])]

    def _lasting(self) -> dict[str, Any]:
        return dict(vars(self))

    def _portable(self) -> dict[str, Any]:
        """The attributes that another process needs."""
        found = vars(self).get("_found")
        late = ["coefficients", *(["certificate"] if found is None or "certificate" in vars(found) else [])]
        return {"_" + x: getattr(self, "_" + x) for x in ("term", "variable", "index", "base", "is_continuous", *late)}

    def _text(self, typeset: bool) -> str:
        def call(name: str, first: Expression, second: Expression) -> str:
            return rf"{name}\left({latex(first)}, {latex(second)}\right)" if typeset else f"{name}({first}, {second})"

        n, k = self._variable, self._index
        labels = [call("F", n + i, k) for i in range(len(self._coefficients))]
        left = linear_combination(self._coefficients, labels, typeset)
        if self._is_continuous:
            whole = call("G", n, k)
            return (
                rf"{left} = \frac{{\partial}}{{\partial {latex(k)}}} {whole}"
                if typeset
                else f"{left} == diff({whole}, {k})"
            )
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

    @entry_point
    def certificate(self) -> Expression:
        """
        Return ``G/F``. It is a rational function unless ``F`` is a sum of dissimilar terms or
        has a fractional slope in ``k``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k), n, k).certificate()
            k/(k - n - 1)
        """
        return self._certificate

    def order(self) -> Number:
        """
        Return the order.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k)^5, n, k).order()
            3
        """
        return ZZ(self._found.order if "_found" in vars(self) else len(self._coefficients) - 1)

    @entry_point
    def operator(self) -> Element:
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

        A failure that a relation between the constants might explain is ``Undecided``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k)^2*binomial(n + k, k)^2, n, k).verify()
            True
        """
        if self._is_continuous:
            return is_integral_telescoper(
                self._term, self._variable, self._index, self._coefficients, self._certificate
            )
        symbols = [self._variable, self._index]
        if (holds := is_telescoper(symbols, self._base, self._term, self._coefficients, self._certificate)) is None:
            raise Undecided("the certificate times the term cannot be read as a sum of hypergeometric terms")
        return holds


@entry_point
def zeilberger(F: Any, n: Any, k: Any, q: Any = None) -> Telescoper:
    """
    Return the :class:`Telescoper` of least order for ``F``.

    INPUT:

    - ``F`` -- a hypergeometric term in ``n`` and ``k``, or a sum of such terms
    - ``n``, ``k`` -- symbols; all other symbols are generic parameters
    - ``q`` -- the base of a q-term, if it does not show in a q-function or as a symbol

    The order is not capped. If there is no telescoper, Abramov's criterion shows that and
    :class:`NoTelescoper` is raised. With a fractional slope in ``n`` the recurrence goes in larger steps.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: zeilberger(binomial(n, k)^2, n, k)
        (n + 1)*F(n + 1, k) - (4*n + 2)*F(n, k) == G(n, k + 1) - G(n, k)
        sage: zeilberger(1/(n^2 + k^2), n, k)
        Traceback (most recent call last):
        ...
        NoTelescoper: there is no telescoper: the denominator k^2 + n^2 cannot be summed away, ...
    """
    symbols = as_symbols(main_variable=n, index=k)
    term = pinned(as_term(F, symbols), symbols)
    return Telescoper(term=term, found=for_declared_integers(lambda x: find_telescoper(x, symbols, q), term, symbols))
