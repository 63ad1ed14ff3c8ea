"""A solution as nested sums that are left unevaluated."""

from __future__ import annotations

from collections.abc import Callable

from ...algebra.regime import Regime
from ...expressions.parts import subexpressions, substituted
from ...facts.isolation import own_symbol
from ...reading.space import Space
from ...recurrences.p_recursive import PRecursive
from ...recurrences.traces import Solution
from ...solutions.dalembert import quotient_at, reduction_of_order, regular_from
from ...writing.formula import Formula, write_value
from ...writing.rational_parts import shortest
from ...writing.term_sums import write_term
from ...writing.view import View


def in_held_sums(
    space: Space, sequence: PRecursive, solve: Callable[[PRecursive], Formula | None], view: View
) -> Formula | None:
    """``solve`` finds a formula for the summand, which may have further sums."""
    index, n = sequence.regime.main, space.symbols[sequence.regime.main]
    for solution, differences in reduction_of_order(sequence):
        if (inner := solve(differences)) is None:
            continue
        regime = Regime(space.shift, index, start=max(inner.start, regular_from(solution, index)))
        if (first := quotient_at(sequence, solution, regime.start, regime)) is None:
            continue
        taken = {str(x) for part in (inner.expression, n, *space.atoms) for x in subexpressions(part) if x.is_symbol()}
        j = own_symbol(next(x for x in (*"jikl", *(f"j{i}" for i in range(len(taken) + 1))) if x not in taken))
        low = n - view.position() + regime.start
        total = shortest(
            substituted(inner.expression, {n: j - i}).sum(j, low + i, n - 1 + i, hold=True) for i in (1, 0)
        )
        factor = write_term(solution, view, regime.region())
        result = Formula(space, Solution([], regime), lambda _: None, view.offset)
        result.add(factor * (write_value(space, first, regime) + total), sequence.values_in(regime))
        return result
    return None
