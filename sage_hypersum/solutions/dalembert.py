"""
Reduction of order. With a hypergeometric solution ``h`` of the operator, the differences of ``S/h`` obey a recurrence
of one order less. Where that can be repeated to the end, ``S`` is a nested sum.

Source: Abramov and Petkovšek, *D'Alembertian solutions of linear differential and difference equations* (1994).
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

from ..algebra.regime import Regime
from ..recurrences.p_recursive import PRecursive
from ..recurrences.relation import Relation
from ..terms.normal_form import normal_form
from ..terms.similarity import difference
from ..terms.term import Term
from ..terms.values import settle
from .petkovsek import hypergeometric_solutions


def regular_from(term: Term, index: int) -> int:
    """From where a factored term in one variable is finite and not zero."""
    regime = Regime(term.shift, index)
    for x in (term, term**-1):
        settle(x, regime)
    return regime.start


def quotient_at(sequence: PRecursive, solution: Term, n: int, regime: Regime) -> list[Term] | None:
    index = sequence.regime.main
    value = sequence.values(n, regime) if n >= regular_from(solution, index) else None
    divisor = None if value is None else solution.at(index, n)
    return None if value is None or divisor is None else [term / divisor for term in value]


def reduction_of_order(sequence: PRecursive) -> Iterator[tuple[Term, PRecursive]]:
    """For each hypergeometric solution ``h``, the sequence ``S(n + 1)/h(n + 1) - S(n)/h(n)``."""
    (operator, rhs), index = sequence.relation, sequence.regime.main
    for family in hypergeometric_solutions(operator) if operator[1:] and not sequence.regime.parameters else ():
        if family.tower.relations:
            continue
        solution, regime = normal_form(family.term).factored(), sequence.regime.copy()
        regime.start = max(regime.start, regular_from(solution, index))
        twisted, scale = operator.twisted(solution.quotient(index))
        for factor in scale.powers:
            regime.avoid(factor)
        side = rhs.times_term(solution.times(scale), -1)

        def values(n: int, record: Regime, solution: Term = solution) -> list[Term] | None:
            later, now = (quotient_at(sequence, solution, j, record) for j in (n + 1, n))
            return None if later is None or now is None else difference(later, now)

        smaller = Relation(operator.like(-p for p in accumulate(twisted[:-1])), side).normalised(regime)
        yield solution, PRecursive(smaller, regime, values)
