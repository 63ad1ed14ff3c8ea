r"""
From a certificate to a recurrence for the sum: the defect method.

Let `f` be a term on its region and zero elsewhere, and `g` its antidifference on a similar region,
with the value zero at its poles. Both have finite support, so the differences of `g` add up to zero and
`L \sum f` is exactly the sum of the *defect* `L f - \Delta g`. The defect vanishes wherever all its
addends are inside their regions and finite. What is left lies on a few hyperplanes.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.sums.boundary import defect
    sage: shown([x.piece for x in defect([piece(2^k, k >= 0, k <= n)], [poly(1)], [(1, term(2^k))], large_n(), [1])])
    [[[k >= 0, n >= k - 1, k >= n + 1], 2^k], [[k >= -1, n >= k, k <= -1], -2^(k + 1)]]

Source: the inhomogeneous recurrences of Wegschaider, *Computer Generated Proofs of Binomial Multi-Sum Identities*
(1997), chapter 3, with the boundary found from the regions.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .._limits import check_limit
from .._types import Poly
from ..algebra import forms
from ..algebra.factored import ONE
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import Regime
from ..algebra.shift import UnknownZeros
from ..errors import Undecided
from ..terms.cells import Piece, zero_set
from ..terms.similarity import steps_between
from ..terms.term import Term

# From this number of terms on, each value of an antidifference is costly.
_LARGE = 200


class Slice(NamedTuple):
    """A piece whose region lies in ``hyperplane``."""

    hyperplane: Form
    piece: Piece


class _HoledPiece(NamedTuple):
    """A term on a region without the hyperplanes ``holes``."""

    region: Polyhedron
    term: Term
    holes: list[Form]

    def shifted(self, index: int, steps: int) -> _HoledPiece:
        def move(form: Form) -> Form:
            return forms.plus(form, form[index] * steps)

        region = Polyhedron(self.region.rank, map(move, self.region.inequalities()))
        return _HoledPiece(region, self.term.shifted(index, steps), [move(hole) for hole in self.holes])


def widened(piece: Piece, indices: Sequence[int]) -> Polyhedron:
    """
    The region without the bounds that the term enforces by itself, and with those that keep it finite.

    At such a natural boundary the defect is zero, and it is cheaper never to compute it.
    """
    region, term = piece
    try:
        is_plain = all(len(term.shift.zeros(pole) or ()) <= 1 for pole in term.poles())
    except UnknownZeros:
        is_plain = False
    support = Polyhedron(region.rank, term.support() if is_plain else ()).constants
    kept = [
        f for f in region.inequalities() if not forms.involves(f, indices) or support.get(f[:-1], f[-1] + 1) > f[-1]
    ]
    return Polyhedron(region.rank, [*kept, *term.regularity()])


def absorb_poles(term: Term) -> Term:
    """Cancel poles against the zeros of factorials in the denominator: ``1/((k + 1)*k!)`` becomes ``1/(k + 1)!``."""
    shift = term.shift
    for pole in term.poles():
        try:
            equations = shift.zeros(pole) or []
        except UnknownZeros:
            continue
        while len(equations) == 1 and term.coefficient.powers.get(pole, 0) < 0:
            place = next(i for i, slope in enumerate(equations[0]) if slope)
            depths = []
            for length in term.support():
                on_pole = forms.add(length, equations[0], -(length[place] // equations[0][place]))
                if forms.is_constant(on_pole) and on_pole[-1] < 0:
                    depths.append((-on_pole[-1], length))
            if not depths:
                break
            depth, length = min(depths)
            moved = Term.factorial(shift, length) / Term.factorial(shift, forms.plus(length, depth))
            term = term * moved.times(
                steps_between(shift, shift.factorial_step, length[:-1], length[-1], length[-1] + depth)
            )
    return term


def absorb_zeros(term: Term) -> Term:
    """Let the support show the zeros next to it: ``k/k!`` becomes ``1/(k - 1)!``."""
    shift = term.shift
    for length in term.support():
        last = shift.step(shift.factorial_step, forms.plus(length, -1))
        if all(term.coefficient.powers.get(f, 0) > 0 for f in last.numerator().powers):
            moved = Term.factorial(shift, length) / Term.factorial(shift, forms.plus(length, -1))
            term *= moved.times(last**-1)
    return term


def _holes(region: Polyhedron, term: Term, regime: Regime, indices: Sequence[int]) -> list[Form]:
    shift, holes = term.shift, []
    for pole in term.poles():
        if not any(shift.involves(pole, index) for index in indices):
            regime.avoid(pole)
            continue
        gap = zero_set(shift, region, pole)
        if gap is None or regime.excludes(gap.region, indices):
            continue
        if gap.factor is not None:
            raise Undecided("the certificate has a denominator whose integer zeros could not be determined")
        holes.append(next(form for form in shift.zeros(pole) or () if forms.involves(form, indices)))
    return holes


def widened_region(pieces: Sequence[Piece], indices: Sequence[int]) -> Polyhedron:
    return Polyhedron(pieces[0].region.rank, (form for x in pieces for form in widened(x, indices).inequalities()))


def index_normals(region: Polyhedron, indices: Sequence[int]) -> frozenset[tuple[int, ...]]:
    return frozenset(form[:-1] for form in region.inequalities() if forms.involves(form, indices))


def _widened_alike(groups: Sequence[Sequence[Piece]], indices: Sequence[int]) -> list[Polyhedron]:
    """The widened region of each group, which keeps a constraint if another keeps the parallel one."""
    regions = [widened_region(pieces, indices) for pieces in groups]
    if len(groups) == 1:
        return regions
    normals = {normal for region in regions for normal in index_normals(region, indices)}
    kept = ((form for form in pieces[0].region.inequalities() if form[:-1] in normals) for pieces in groups)
    regions = [region.where(*constraints) for region, constraints in zip(regions, kept)]
    if any(index_normals(region, indices) != normals for region in regions):
        raise Undecided("the constraints of two regions are not parallel")
    return regions


def antidifference_piece(region: Polyhedron, operator: Sequence[Poly], index: int, term: Term, main: int) -> Piece:
    """Where an antidifference is taken, for summands on a widened region."""
    steps = [0, *(i for i, coefficient in enumerate(operator) if coefficient)]
    common = Polyhedron(region.rank, (forms.plus(f, f[main] * i) for f in region.inequalities() for i in steps))
    term = absorb_zeros(absorb_poles(term))
    # One step further up, so that the differences telescope over just the common region.
    longer = (forms.plus(form, max(-form[index], 0)) for form in common.inequalities())
    return Piece(Polyhedron(region.rank, [*longer, *term.regularity()]), term)


def defect(
    pieces: Sequence[Piece],
    operator: Sequence[Poly],
    antidifferences: Sequence[tuple[int, Term]],
    regime: Regime,
    indices: Sequence[int],
    beside: Sequence[Piece] = (),
    may_cancel: bool = False,
) -> Iterator[Slice]:
    """
    Slices whose sums add up to ``operator`` applied to the sum of ``pieces``, which have one region.

    Formally, the operator applied to the terms must be the sum of the differences of ``antidifferences``, each in its
    index. Pieces ``beside`` are added as they are; their constraints must be parallel to those of the others. With
    ``may_cancel``, a large antidifference of a single sum is left out where its values cancel each other.
    """
    region, *others = _widened_alike([pieces, *([piece] for piece in beside)], indices)
    summands = [_HoledPiece(region, term, _holes(region, term, regime, indices)) for _, term in pieces]
    regime.look_ahead(len(operator) - 1 if any(term.poles() for _, term in pieces) else 0)
    addends = [_HoledPiece(own, x.term, _holes(own, x.term, regime, indices)) for own, x in zip(others, beside)]
    common = region.where(*(form for own in others for form in own.inequalities()))
    for i, coefficient in enumerate(operator):
        for summand in summands if coefficient else ():
            moved = summand.shifted(regime.main, i)
            addends.append(moved._replace(term=moved.term.times(ONE, coefficient)))
    for index, given in antidifferences:
        area, term = antidifference_piece(common, operator, index, given, regime.main)
        here = _HoledPiece(area, term, _holes(area, term, regime, indices))
        if may_cancel and len(antidifferences) == len(indices) == 1 and term.poly.number_of_terms() > _LARGE:
            ahead = here._replace(term=term.pure()).shifted(index, 1)
            return _without_pairs(_slices([*addends, here, ahead], regime, indices), term, ahead.term, regime, index)
        ahead = here.shifted(index, 1)
        addends += [here, ahead._replace(term=-ahead.term)]
    return _slices(addends, regime, indices)


def _without_pairs(slices: Iterable[Slice], term: Term, stand_in: Term, regime: Regime, index: int) -> Iterator[Slice]:
    """The slices of ``stand_in`` are those of ``-term`` one step ahead. Moved back, most meet one of ``term``."""
    back = {index: forms.variable(regime.shift.rank, index, 1, -1)}
    planes: dict[Form, tuple[list[Polyhedron], list[Polyhedron]]] = {}
    for plane, piece in slices:
        if piece.term is term:
            planes.setdefault(max(plane, forms.scale(plane, -1)), ([], []))[0].append(piece.region)
        elif piece.term is stand_in:
            moved = forms.substitute(plane, back)
            planes.setdefault(max(moved, forms.scale(moved, -1)), ([], []))[1].append(piece.region.substitute(back))
        else:
            yield Slice(plane, piece)
    negative = -term
    for plane, (added, taken) in planes.items():
        for signed, regions, others in ((term, added, taken), (negative, taken, added)):
            for other in others:
                regions = [x for region in regions for x in region.minus(other) if not regime.excludes(x, [index])]
            yield from (Slice(plane, Piece(region, signed)) for region in regions)


def _slices(addends: list[_HoledPiece], regime: Regime, indices: Sequence[int]) -> Iterator[Slice]:
    rank = regime.shift.rank
    core = Polyhedron(rank, (form for addend in addends for form in addend.region.inequalities()))
    constraints = [form for form in core.inequalities() if forms.involves(form, indices)]
    for form in core.inequalities():
        if form not in constraints:
            regime.require(form)
    holes = list({max(h, forms.scale(h, -1)): None for addend in addends for h in addend.holes})
    for addend in addends:
        parts = []
        inside = addend.region.where(*addend.term.support())
        for constraint in constraints:
            outside = range(1, addend.region.constants[constraint[:-1]] - constraint[-1] + 1)
            check_limit("exceptions", outside.stop - 1, "the number of terms by which a bound moves")
            parts += [(plane, inside.on(plane)) for plane in (forms.plus(constraint, j) for j in outside)]
            inside = inside.where(constraint)
        rest = [inside]
        for hole in holes:
            parts += [(hole, region.on(hole)) for region in rest]
            rest = [side for region in rest for side in region.without(hole)]
        for plane, region in parts:
            regions = [] if regime.excludes(region, indices) else [region]
            for hole in addend.holes:
                regions = [side for part in regions for side in part.without(hole)]
            yield from (Slice(plane, Piece(part, addend.term)) for part in regions)
