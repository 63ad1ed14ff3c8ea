"""A solution as a term times a generator that is written as a held sum."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from ..._types import Expression
from ...algebra import forms
from ...algebra.regime import Regime
from ...algebra.tower import Tower
from ...expressions.parts import subexpressions, substituted
from ...facts.isolation import own_symbol
from ...reading.space import Space
from ...recurrences.p_recursive import PRecursive
from ...recurrences.periodic import Periodic
from ...recurrences.traces import Solution
from ...solutions.dalembert import reduction_of_order, regular_from
from ...terms.term import Occurrence
from ...writing.formula import Formula, write_value
from ...writing.rational_parts import shortest


def _held(summand: Formula, first: Expression, start: int, index: Expression) -> Expression:
    """``first`` plus the values of ``summand`` from ``start`` on and below ``index``."""
    space, n = summand.space, summand.space.symbols[summand.regime.main]
    taken = {
        str(x) for part in (summand.expression, n, *space.constants) for x in subexpressions(part) if x.is_symbol()
    }
    j = own_symbol(next(x for x in (*"jikl", *(f"j{i}" for i in range(len(taken) + 1))) if x not in taken))
    low, high = (n - summand.view.position() + x for x in (start, index - 1))
    return first + shortest(
        substituted(summand.expression, {n: j - i}).sum(j, low + i, high + i, hold=True) for i in (1, 0)
    )


def in_held_sums(
    space: Space, sequence: PRecursive, solve: Callable[[PRecursive], Formula | None]
) -> Iterator[Solution]:
    """``solve`` finds a formula for the summand, which may have further sums."""
    shift, index = space.shift, sequence.regime.main
    for solution, quotient, differences in reduction_of_order(sequence):
        if (inner := solve(differences)) is None:
            continue
        regime = Regime(shift, index, start=max(inner.start, regular_from(solution, index)))
        if (first := quotient.values(regime.start, regime)) is not None:
            generator = quotient.as_generator(("given", len(space.sequences)), regime.start)
            space.sequences[generator.key] = (
                generator,
                partial(_held, inner, write_value(space, first, regime), regime.start),
            )
            term = solution.with_generators([Occurrence(generator, forms.variable(shift.rank, index))])
            yield Solution([(Tower(shift), Periodic(shift, index, [[term]]))], regime)
