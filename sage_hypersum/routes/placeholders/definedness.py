"""
Whether a sum has a value at the numbers that its symbols stand for.

The general answer does not tell. It is claimed only where the general sum exists, and a symbol that stands in a
denominator alone is read as generic, so ``1/((k - m)*(k - m - 1))`` telescopes across its poles.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import permutations

from ..._types import Expression
from ...algebra import forms
from ...algebra.polyhedra import Polyhedron
from ...algebra.regime import Regime
from ...errors import NotHypergeometric, Undecided
from ...expressions.keys import distinct
from ...facts.knowledge import Facts
from ...reading.multisums import Multisum
from ...reading.problems.problem import Problem
from ...reading.summands import class_images, read_summand, with_moduli
from ...sums.definite_sum import MAIN, Summand
from ...terms.cells import Piecewise
from ..engine.context import SumContext, in_context
from ..finite.plain_telescoping import singular_parts


def _gaps(
    context: SumContext, general: Problem, numbers: Mapping[int, int], moduli: Mapping[int, int]
) -> tuple[list[Summand], int]:
    """Summands that have no pieces, which might be huge at the ``numbers``; and the modulus of the main variable."""
    space, found = context.space, []
    domain = Polyhedron(space.rank, [forms.variable(space.rank, i) for i in moduli])
    point = forms.point_images(space.rank, {i: x // moduli[i] for i, x in numbers.items()})
    for images in class_images(space.rank, moduli):
        if all(images[i][-1] == x % moduli[i] for i, x in numbers.items()):
            assumed = domain.where(*context.assumed.substitute(images).inequalities())
            for summand in (read_summand(space, x, images, assumed) for x in general.sums):
                gaps = Piecewise([], summand.piecewise.gaps).substitute(point, space.shift)
                found.append(summand._replace(piecewise=gaps))
    return found, moduli[MAIN]


def _start(general: Problem, values: Mapping[Expression, int], context: SumContext) -> int:
    places = [MAIN, *context.parameters]
    numbers = {i: values[x] for i in places if (x := context.space.symbols[i]) in values}
    summands, modulus = with_moduli(places, partial(_gaps, context, general, numbers))
    total = context.sum_of([summands])
    if general.setting.variable is None:
        for summand in summands:
            total.require_no_gap(summand)
        return 0
    for main, *others in permutations(i for i in places if i not in numbers):
        total.require_defined(summands, regime := Regime(context.space.shift, main, others))
    return 0 if others else modulus * regime.start


def _poles_alone(multisum: Multisum, values: Mapping[Expression, int]) -> Iterator[Multisum]:
    """For a term that the engine cannot read. The routes for those find the poles that no symbol moves."""
    for bounds in () if values.keys().isdisjoint(multisum.term.variables()) else multisum.ranges:
        for part, _ in singular_parts(multisum.term, bounds.index, Facts()):
            if part is None:
                raise Undecided("the term may have a pole at these numbers")
            yield multisum._replace(term=1 / part)


def defined_from(problem: Problem, general: Problem, values: Mapping[Expression, int]) -> int:
    """The start of the main variable, if that is the only integer. It raises unless the poles end."""
    parameters = tuple(distinct([*problem.setting.parameters, *values]))
    general = general.with_setting(variable=problem.setting.variable, parameters=parameters)
    with suppress(NotHypergeometric):
        return in_context(general, partial(_start, general, values))
    poles = general.about(*(x for multisum in general.sums for x in _poles_alone(multisum, values)))
    return in_context(poles, partial(_start, poles, values)) if poles.sums else 0
