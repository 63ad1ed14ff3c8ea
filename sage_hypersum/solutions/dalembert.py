"""
Reduction of order. With a hypergeometric solution ``h`` of the operator, the differences of ``S/h`` obey a recurrence
of one order less. Where that can be repeated to the end, ``S`` is a nested sum.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.solutions.dalembert import reduction_of_order
    sage: h, _, differences = next(reduction_of_order(sequence([-n - 1, -n - 1, 1], [1, 0])))
    sage: shown([h, differences.relation.operator])
    [factorial(n), [1, n + 2]]

Source: Abramov and Petkovšek, *D'Alembertian solutions of linear differential and difference equations* (1994).
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

from .._types import complete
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


def reduction_of_order(sequence: PRecursive) -> Iterator[tuple[Term, PRecursive, PRecursive]]:
    """Each hypergeometric solution ``h``, with the sequence ``S/h`` and that of its differences."""
    operator, is_plain = sequence.relation.operator, not sequence.regime.parameters
    for family in hypergeometric_solutions(operator) if is_plain else ():
        if not family.tower.relations:
            quotient = _divided(sequence, solution := normal_form(family.term).factored())
            yield solution, quotient, _differences(quotient)


def _divided(sequence: PRecursive, solution: Term) -> PRecursive:
    (operator, rhs), index, regime = sequence.relation, sequence.regime.main, sequence.regime.copy()
    regime.start = max(regime.start, first := regular_from(solution, index))
    twisted, scale = operator.twisted(solution.quotient(index))
    for factor in scale.powers:
        regime.avoid(factor)

    def values(n: int, record: Regime) -> list[Term] | None:
        value = sequence.values(n, record) if n >= first else None
        divisor = None if value is None else solution.at(index, n)
        return None if value is None or divisor is None else [term / divisor for term in value]

    return PRecursive(Relation(twisted, rhs.times_term(solution.times(scale), -1)), regime, values)


def _differences(sequence: PRecursive) -> PRecursive:
    """For an operator that has the constants as solutions."""
    (operator, rhs), regime = sequence.relation, sequence.regime.copy()

    def values(n: int, record: Regime) -> list[Term] | None:
        pair = complete(sequence.values(j, record) for j in (n + 1, n))
        return None if pair is None else difference(*pair)

    return PRecursive(
        Relation(operator.like(-p for p in accumulate(operator[:-1])), rhs).normalised(regime), regime, values
    )
