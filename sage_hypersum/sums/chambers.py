r"""
Covering all values of several integers by runs of an engine that knows only large ones.

1. Take a cone of the values that are left, and call its coordinates `x_d \gg \dots \gg x_1 \gg x_0`.
2. Run the engine with `x_0` as its main variable. Its :class:`Regime` records the polyhedron on which all its steps
   are valid. That is a *chamber*.
3. Cut the rest of the cone into cones. The narrow ones are strips, which have a coordinate fewer.

A sum has finitely many constraints, so this ends, with single points at the latest.

EXAMPLES::

    sage: n, m, k = var("n m k"); hypersum(2^k, (k, 0, min_symbolic(n, m)))
    cases(((m >= n, 2^(n + 1) - 1), (1, 2^(m + 1) - 1)))

Source: for piecewise polynomial counts in chambers, Sturmfels, *On vector partition functions* (1995).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, permutations, product
from typing import NamedTuple, TypeVar

from .._limits import check_limit
from ..algebra import forms
from ..algebra.cones import Cone
from ..algebra.forms import Form
from ..algebra.messages import Message
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues, Regime
from ..algebra.shift import Shift
from ..errors import Undecided
from ..terms.cells import Gap, Piecewise
from .definite_sum import MAIN, DefiniteSum

Found = TypeVar("Found")


class Chamber(NamedTuple):
    """The part of ``cone`` where the ``constraints`` hold, which are forms in the variables."""

    cone: Cone
    constraints: list[Form]
    regime: Regime

    def cones(self) -> list[Cone]:
        return list(self.cone.cut(self.constraints))


def _regimes(shift: Shift, cone: Cone, constraints: Sequence[Form]) -> Iterator[tuple[Cone, Regime]]:
    """The choices of the main coordinate, the plainest direction first. The regime lies inside the constraints."""

    def complexity(j: int) -> tuple[int, bool]:
        slopes = [abs(image[j]) for image in cone.images.values()]
        return sum(slopes), not cone.images[MAIN][j]

    for main in sorted(cone.free, key=complexity) or [MAIN]:
        turned = cone.swapped(main, MAIN)
        for order in permutations(turned.free[1:]):
            regime = Regime(shift, MAIN, order)
            if all(regime.holds(turned.pulled(constraint)) for constraint in constraints):
                for form in (*(forms.variable(shift.rank, j) for j in order), *map(turned.pulled, constraints)):
                    regime.require(form)
                yield turned, regime
                break


def explore(
    shift: Shift, parts: Iterable[tuple[Cone, list[Form]]], work: Callable[[Cone, Regime], tuple[Regime, Found]]
) -> Iterator[tuple[Chamber, Found]]:
    """
    Disjoint chambers that make up the parts of some cones inside their constraints, the widest first.

    ``work`` gives a result and the regime in which that holds.
    """
    pending: list[tuple[Cone, list[Form]]] = []
    for cone, constraints in parts:
        # Uncut, a cone keeps the directions of the user's variables.
        first = next(_regimes(shift, cone, constraints), None)
        pending += [(cone, constraints)] if first and first[0] == cone else [(x, []) for x in cone.cut(constraints)]
    for number in count():
        if not pending:
            return
        check_limit("chambers", number, "the number of chambers")
        cone, constraints = pending.pop(max(range(len(pending)), key=lambda i: len(pending[i][0].free)))
        outcomes = []
        for turned, regime in _regimes(shift, cone, constraints):
            outcomes.append((turned, *work(turned, regime)))
            if not outcomes[-1][1].nonzero:  # else another direction may meet no such denominator
                break
        cone, regime, found = min(outcomes, key=lambda outcome: len(outcome[1].nonzero))
        own = [cone.lifted(form) for form in regime.region().inequalities()] if cone.free else []
        own = [form for form in own if not cone.side(form)]
        yield Chamber(cone, constraints + own, regime), found
        for place, form in enumerate(own):
            pending += [(x, []) for x in cone.cut([*constraints, *own[:place], forms.opposite(form)])]


def without_gaps(total: DefiniteSum) -> tuple[DefiniteSum, list[tuple[list[Form], Gap, tuple[int, ...]]]]:
    """
    The sum with only its nonlinear gaps, and for each other gap the constraints of the values that it leaves undefined.

    ``NeedsResidues`` is raised if those values are not all the lattice points inside some constraints.
    """
    (summands,), shadows = total.classes, []
    for summand in summands:
        for gap in (gap for gap in summand.piecewise.gaps if gap.factor is None):
            shadows.append((_shadow(gap, summand.indices).inequalities(), gap, summand.indices))
    nonlinear = ([gap for gap in x.piecewise.gaps if gap.factor is not None] for x in summands)
    kept = [x._replace(piecewise=Piecewise(x.piecewise.pieces, gaps)) for x, gaps in zip(summands, nonlinear)]
    return DefiniteSum([kept], total.descent, total.series), shadows


def _shadow(gap: Gap, indices: Sequence[int]) -> Polyhedron:
    """An elimination is exact on the lattice if all lower bounds, or all upper ones, have the slope 1."""
    region = gap.region
    for index in reversed(indices):
        steep = [form for form in region.inequalities() if abs(form[index]) > 1]
        if len({form[index] > 0 for form in steep}) > 1:
            for form, i in product(steep, range(region.rank)):
                if i not in indices and form[i] % form[index]:
                    raise NeedsResidues(i, abs(form[index]))
            raise Undecided(Message("it could not be determined where {} in the range", gap.reason))
        region = region.eliminate([index])
    return region


def between(constraints: list[Form], holes: Sequence[list[Form]], rank: int) -> list[list[Form]]:
    """Disjoint polyhedra that make up the inside of the constraints without that of each hole."""
    parts = [Polyhedron(rank, constraints)]
    for hole in holes:
        pieces = ([part] if part.where(*hole).is_empty() else part.minus(Polyhedron(rank, hole)) for part in parts)
        parts = [part for found in pieces for part in found if not part.is_empty()]
    return [part.inequalities() for part in parts]
