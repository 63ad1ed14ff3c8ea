"""Simplifying expressions in factorials, binomials and their q-analogues."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ..algebra.regime import NeedsResidues
from ..errors import NotHypergeometric, Undecided
from ..expressions.parts import Expression
from ..facts.isolation import own_symbol
from ..reading.arguments import as_expression, as_symbol, check_distinct
from ..reading.planning import exactly, read_terms, reader_for, with_space
from ..reading.q_space import declared_base
from ..terms.normal_form import normal_form
from ..terms.similarity import collect
from ..terms.term import Term
from ..writing.term_sums import write_sum
from ..writing.view import View
from .entry import entry_point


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
    symbols = [as_symbol(x, "a variable") for x in variables] or _discrete_variables(typed, base)
    check_distinct(symbols)
    addends = typed.operands() if typed.operator() is add_vararg else [typed]
    space, sums = read_terms(symbols or [own_symbol("_no_variable")], *addends, q=exactly(base))
    groups: list[list[Term]] = []
    for terms in sums:
        for group in groups:
            with suppress(Undecided):  # similar terms that are too far apart stay apart
                group[:] = collect(group + terms)
                break
        else:
            groups.append(list(terms))
    return sum((write_sum([normal_form(term) for term in group], View(space), None) for group in groups), SR.zero())


def _discrete_variables(expression: Expression, base: Expression | None) -> list[Expression]:
    chosen: list[Expression] = []
    for symbol in expression.variables():
        try:
            with_space([*chosen, symbol], [expression], lambda space: reader_for(space).node(expression), exactly(base))
        except (NotHypergeometric, NeedsResidues):
            continue
        chosen.append(symbol)
    return chosen
