"""Functions of one term: to and from its basic hypergeometric series, and its simplest form."""

from __future__ import annotations

from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ

from .._types import Expression
from ..analysis.series.basic import basic_term, q_parameters
from ..errors import InvalidInput
from ..gate.comparisons import Operand
from ..gate.exit import first_right
from ..gate.of_sums import as_typed
from ..gate.of_terms import same_term_claim
from ..reading.arguments import as_expression, as_symbol, check_distinct
from ..reading.q_space import declared_base
from ..routes.single.single_terms import discrete_variables, first_term, simplified
from .entry import entry_point
from .hypergeometric_term import QHypergeometricTerm
from .result import PUBLIC_MODULE


class BasicSeries(NamedTuple):
    """
    A sum from ``start`` on as ``prefactor`` times a basic hypergeometric series.

    EXAMPLES::

        sage: k, q, z = var("k q z")
        sage: basic_hypergeometric_parameters(z^k/qpochhammer(q, q, k), k).upper
        [0]
    """

    prefactor: Expression
    upper: list[Expression]
    lower: list[Expression]
    base: Expression
    argument: Expression
    start: Any


BasicSeries.__module__ = PUBLIC_MODULE


def _as_parameters(values: Any, role: str) -> list[Expression]:
    if not isinstance(values, (list, tuple)):
        raise InvalidInput(f"the {role} parameters must be a list, not {values!r}")
    return [as_expression(value, "a parameter") for value in values]


@entry_point
def basic_hypergeometric_term(upper: Any, lower: Any, q: Any, z: Any, k: Any) -> Expression:
    r"""
    Return the term of index ``k`` of the series `{}_r\phi_s` with these parameters, base and argument.

    EXAMPLES::

        sage: n, k, b, c, q = var("n k b c q")
        sage: basic_hypergeometric_term([], [], q, b, k)
        (-1)^k*b^k*q^(1/2*(k - 1)*k)/qpochhammer(q, q, k)
        sage: hypersum(basic_hypergeometric_term([q^-n, b], [c], q, q, k), (k, 0, n))
        b^n*qpochhammer(c/b, q, n)/qpochhammer(c, q, n)
    """
    tops, bottoms = _as_parameters(upper, "upper"), _as_parameters(lower, "lower")
    return basic_term(tops, bottoms, as_expression(q, "the base q"), as_expression(z, "the argument"), as_symbol(k))


@entry_point
def basic_hypergeometric_parameters(F: Any, k: Any, q: Any = None) -> BasicSeries:
    r"""
    Return the sum of ``F`` over ``k >= 0`` as a series `{}_r\phi_s`, in a named tuple.

    ``F`` is zero below ``start``, and at ``start + j`` it is ``prefactor`` times
    ``basic_hypergeometric_term(upper, lower, base, argument, j)``.

    EXAMPLES::

        sage: n, k, q, x = var("n k q x")
        sage: basic_hypergeometric_parameters(qbinomial(n, k, q)*q^binomial(k, 2)*x^k, k)
        BasicSeries(prefactor=1, upper=[1/(q^n)], lower=[], base=q, argument=-q^n*x, start=0)
        sage: basic_hypergeometric_parameters(q^(2*k^2)/qpochhammer(q^2, q^2, k - 1), k)
        BasicSeries(prefactor=q^2, upper=[], lower=[0], base=q^2, argument=q^6, start=1)
    """
    term = QHypergeometricTerm(F, as_symbol(k), q=q)
    space, internal = term._read
    quotient = internal.full_quotient(0)
    start, prefactor = first_term(term.value, space, quotient)
    (index,), parameters = space.symbols, q_parameters(space, space.shift.move_all(quotient, 0, start), 0)
    typed = [Operand(term.expression(), False, [(index, index + start)])]
    written = [Operand(prefactor, True), Operand(basic_term(*parameters, index), True)]
    return first_right(
        [BasicSeries(prefactor, *parameters, ZZ(start))], lambda _: [same_term_claim(typed, written, [index])]
    )


@entry_point
def simplify_combinatorial(expression: Any, *variables: Any, q: Any = None) -> Expression:
    """
    Simplify quotients and sums of binomials, factorials, gamma values, Pochhammer symbols and their q-analogues.

    The result equals ``expression`` for generic values. Arguments that are far apart are never expanded.

    INPUT:

    - ``expression`` -- a sum of hypergeometric terms
    - ``variables`` -- the symbols that stand for integers; by default all in which the terms are hypergeometric
    - ``q`` -- the base of q-terms, if it does not show in a q-function

    EXAMPLES::

        sage: n, k = var("n k")
        sage: simplify_combinatorial(binomial(n + 1, k)/binomial(n, k))
        -(n + 1)/(k - n - 1)
        sage: simplify_combinatorial(binomial(n, k) + binomial(n, k + 1))
        binomial(n + 1, k + 1)
        sage: simplify_combinatorial(gamma(2*k)/(gamma(k)*gamma(k + 1/2)))
        1/2*4^k/sqrt(pi)
        sage: simplify_combinatorial(factorial(k + 10^6)/factorial(k + 10^6 - 2)/factorial(k))
        (k + 1000000)*(k + 999999)/factorial(k)
        sage: a, q = var("a q")
        sage: simplify_combinatorial(qpochhammer(a, q, 2*k)/qpochhammer(a, q^2, k))
        qpochhammer(a*q, q^2, k)
        sage: simplify_combinatorial(qbinomial(n, k, q) + q^(k + 1)*qbinomial(n, k + 1, q))
        qbinomial(n + 1, k + 1, q)
    """
    typed = as_expression(expression, "the expression")
    base = declared_base(typed.variables(), [typed], powers=False) if q is None else as_expression(q, "the base q")
    symbols = [as_symbol(x, "a variable") for x in variables] or discrete_variables(typed, base)
    check_distinct(symbols)
    left = [Operand(as_typed(expression, typed))]
    return first_right(
        [simplified(typed, symbols, base)], lambda x: [same_term_claim(left, [Operand(x, True)], symbols)]
    )
