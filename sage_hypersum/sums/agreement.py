"""
Comparing a candidate formula with the proved values of a sum, cell by cell.

On a cone where the candidate is one sum of regular terms, it is right exactly if the difference collects to nothing.
So a formula that was proved in one chamber is tried on the others without any summation.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from ..algebra import forms
from ..algebra.cones import Cone
from ..algebra.forms import Form
from ..recurrences.modules import in_fewest_generators
from ..terms.cells import Gap, Piece, Piecewise
from ..terms.similarity import difference
from ..terms.term import Term, substitute_all


class Cell(NamedTuple):
    """
    A cone on which the sum is ``value`` and a formula is short of it by ``error``. ``owner`` counts the chambers.

    Both are terms in the variables, or ``None`` if there are no such terms.
    """

    cone: Cone
    value: list[Term] | None
    error: list[Term] | None
    owner: int


def on_cone(terms: Sequence[Term], cone: Cone) -> list[Term]:
    return substitute_all(list(terms), cone.images)


def _uniform(candidate: Piecewise, cone: Cone) -> Iterator[tuple[Cone, list[Term] | None]]:
    """Parts of the cone, each with the candidate's terms there, or ``None`` where it has no value."""
    present, items = [], list[Gap | Piece]([*candidate.gaps, *candidate.pieces])
    for item in items:
        constraints = item.region.inequalities()
        if False not in (sides := [cone.side(constraint) for constraint in constraints]):
            if all(sides):
                present.append(item)
            elif cone.meets(constraints):
                constraint = constraints[sides.index(None)]
                for part in (*cone.cut([constraint]), *cone.outside([constraint])):
                    yield from _uniform(candidate, part)
                return
    is_defined = not any(isinstance(item, Gap) and item.factor is None for item in present)
    yield cone, [item.term for item in present if isinstance(item, Piece)] if is_defined else None


def _less(target: list[Term] | None, terms: list[Term] | None, cone: Cone) -> list[Term] | None:
    if target is None or terms is None:
        return None
    try:
        gap = difference(on_cone(target, cone), on_cone(terms, cone))
        return substitute_all(in_fewest_generators(gap), cone.coordinates)
    except ZeroDivisionError:  # a denominator that is not linear
        return None


def compared(candidate: Piecewise, cells: Iterable[Cell]) -> list[Cell]:
    """The cells, cut where the candidate is, with its errors."""
    parts = ((cell, *part) for cell in cells for part in _uniform(candidate, cell.cone))
    return [cell._replace(cone=cone, error=_less(cell.value, terms, cone)) for cell, cone, terms in parts]


def corrected(correction: Piecewise, cells: Iterable[Cell]) -> list[Cell]:
    """The cells with the errors that are left after a correction is added."""
    parts = ((cell, *part) for cell in cells for part in _uniform(correction, cell.cone))
    return [cell._replace(cone=cone, error=_less(cell.error, terms, cone)) for cell, cone, terms in parts]


def wrong(cells: Iterable[Cell]) -> list[Cell]:
    """The widest first."""
    return sorted((cell for cell in cells if cell.error != []), key=lambda cell: -len(cell.cone.free))


def divided(cells: Iterable[Cell], constraints: Sequence[Form]) -> tuple[list[Cell], list[Cell]]:
    """The parts inside the constraints, and those outside."""
    inside, outside = [], []
    for cell in cells:
        cones = list(cell.cone.cut(constraints))
        inside += [cell._replace(cone=cone) for cone in cones]
        outside += [cell._replace(cone=cone) for cone in cell.cone.outside(constraints)] if cones else [cell]
    return inside, outside


def widest_constraints(target: Cone, others: Iterable[Form], forbidden: Sequence[Cone], reach: int = 8) -> list[Form]:
    """Few and simple constraints that hold on the target and keep out the forbidden cones, which are apart from it."""
    normals = {forms.scale((*form[:-1], 0), sign) for form in (*target.inequalities(), *others) for sign in (1, -1)}
    constraints = [forms.plus(form, -least) for form in normals if (least := target.least(form)) is not None]

    def is_enough(trial: Sequence[Form]) -> bool:
        return not any(cone.meets(trial) for cone in forbidden)

    for constraint in sorted(constraints, key=lambda form: (-sum(map(abs, form[:-1])), form)):
        if is_enough(rest := [form for form in constraints if form != constraint]):
            constraints = rest
    for place, _ in product(range(len(constraints)), range(reach)):
        if is_enough(trial := [forms.plus(form, int(j == place)) for j, form in enumerate(constraints)]):
            constraints = trial
    return sorted(constraints, reverse=True)
