r"""
Creative telescoping for integrals.

For a term `F(n, x)`, the algorithm of Almkvist and Zeilberger finds polynomials `c_i(n)` and a rational `R` with

.. MATH:: \sum_i c_i(n) F(n+i, x) = \frac{d}{dx} G(n, x), \qquad G = R F.
"""

from __future__ import annotations

from typing import Any

from ...analysis.integrals.integrands import integral_telescoper
from ...errors import InvalidInput
from ...facts.isolation import assumed_relations
from ...facts.knowledge import Facts, pinned
from ...gate.exit import first_right
from ...gate.of_sums import as_typed
from ...gate.of_terms import derivative_of_term_claim
from ...gate.points import Region
from ...reading.arguments import as_expression, as_symbol, as_symbols, check_distinct
from ...routes.continuous.integrals import Integral, main_variable, recurrence_of_integral
from ..entry import entry_point
from ..gated.assumed_indices import check_assumptions_on
from ..gated.sum_calls import claims_of_recurrence
from ..recurrence import Recurrence
from ..telescoper import Telescoper


@entry_point
def almkvist_zeilberger(F: Any, n: Any, x: Any) -> Telescoper:
    """
    Return the :class:`Telescoper` of least order for which the right side is a derivative in ``x``.

    INPUT:

    - ``F`` -- a term that is hypergeometric in ``n`` and hyperexponential in ``x``, or a sum of such terms
    - ``n``, ``x`` -- symbols; all other symbols are generic parameters

    EXAMPLES::

        sage: n = var("n")
        sage: telescoper = almkvist_zeilberger(x^n*exp(-x), n, x); telescoper
        F(n + 1, x) - (n + 1)*F(n, x) == diff(G(n, x), x)
        sage: telescoper.certificate(), telescoper.verify()
        (-x, True)
    """
    n, x = as_symbols(main_variable=n, variable_of_integration=x)
    term = pinned(as_expression(F), [n, x])
    found = integral_telescoper(term, n, x)
    certificate = first_right(
        [found.certificate()], lambda y: [derivative_of_term_claim(as_typed(F, term), n, x, found.coefficients, y)]
    )
    return Telescoper._of_integrand(term, n, x, found.coefficients, certificate)


@entry_point
def integral_recurrence(F: Any, limits: Any, n: Any = None) -> Recurrence:
    """
    Return a :class:`Recurrence` for the integral of ``F``, with its boundary terms and initial values.

    INPUT:

    - ``F`` -- as for :func:`almkvist_zeilberger`, or such a term in circular functions of ``x`` in place of ``x``
    - ``limits`` -- ``(x, low, high)``, with real or infinite limits that are free of ``n``
    - ``n`` -- the variable of the recurrence, if it is not called ``n`` and there are several symbols

    A divergent end is a :class:`DivergentSum`. A pole inside the range is both that and an :class:`UndefinedSum`.

    EXAMPLES::

        sage: n = var("n")
        sage: wallis = integral_recurrence(1/(1 + x^2)^(n + 1), (x, 0, oo)); wallis
        (2*n + 2)*S(n + 1) - (2*n + 1)*S(n) == 0 for n >= 0
        sage: wallis.terms(3)
        [1/2*pi, 1/4*pi, 3/16*pi]
        sage: integral_recurrence(x^n*exp(x), (x, 0, oo))
        Traceback (most recent call last):
        ...
        DivergentSum: the integral diverges at x = +Infinity
    """
    if not isinstance(limits, (tuple, list)) or len(limits) != 3:
        raise InvalidInput(f"the range of an integral is (x, low, high), not {limits!r}")
    x, term = as_symbol(limits[0], "the variable of integration"), as_expression(F)
    low, high = (as_expression(y, "a limit") for y in limits[1:])
    main = main_variable(term, x) if n is None else as_symbol(n, "the main variable n")
    check_distinct([main, x])
    integral = Integral(*(pinned(y, [main, x]) for y in (term, x, low, high)))
    typed = Integral(as_typed(F, term), x, *map(as_typed, limits[1:], (low, high))).held()
    check_assumptions_on(x, low, high)

    found = first_right(
        [recurrence_of_integral(integral, main, Facts(assumed_relations()))],
        lambda y: claims_of_recurrence(typed, y, Region([main], y.conditions, y.claim.start)),
    )
    return Recurrence._of(found, {"sum": integral.held(), "variable": main, "q": None, "facts": list(found.assumed)})
