r"""
Bounds on the inner sums of a multiple sum whose outer index goes to infinity.

The defect method holds for the sum up to any `M` of the outer index. It passes to the limit if the inner sums of the
moduli of the term are summable, and those of the outer antidifference tend to zero.

By the inequality of Cauchy and Schwarz, the sum of `|t|` is at most the root of the sum of `t^2` times the number
of terms. A linear denominator without zeros can stand in for that number, since the squares of its inverses have a
bounded sum. The sum of `t^2` is found in closed form, and its growth read off.

EXAMPLES::

    sage: k, j = var("k j"); hypersum(binomial(k, j)/3^k, (k, 0, oo), (j, 0, k))
    3
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from sage.rings.rational_field import QQ

from .._types import Poly
from ..algebra.factored import ONE, Factored
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues, Regime
from ..errors import InfiniteRanges, Undecided
from ..terms.cells import Piece, zero_set
from ..terms.similarity import difference, lowest_terms
from ..terms.term import Term

# The sum of some pieces over some indices as terms in the variables, the largest first, and where that holds.
InnerTotal = Callable[[Sequence[Piece], Sequence[int], Sequence[int]], tuple[list[Term], list[Form]]]

UNBOUNDED = "no bound was found for the inner sums of an infinite multiple sum"


def require_outer_range(region: Polyhedron, indices: Sequence[int]) -> None:
    """Only the first index may be unbounded, and only upwards."""
    outer, *inner = indices
    if not region.is_bounded(inner) or all(
        constraint[outer] <= 0 for constraint in region.eliminate(inner).inequalities()
    ):
        raise InfiniteRanges(UNBOUNDED)


def _partial_fractions(term: Term, poles: dict[Poly, int], inner: Sequence[int]) -> Iterator[tuple[Term, bool]]:
    """Terms without the poles that bound the term, each with whether it may still be divided by one of them."""
    shift, index = term.shift, inner[0]
    if len(inner) > 1 or len(poles) <= 1 or max(poles.values()) > 1:
        yield term.times(Factored(1, poles)), len(inner) == 1 and bool(poles)
        return
    whole, (top, bottom) = Term(shift, term.coefficient, term.poly), term.fraction()
    for pole in poles:
        root = {shift.gens[index]: shift.gens[index] - pole / shift.leading(pole, index)}
        above, below = (shift.ring(x.subs(root)) for x in (top, bottom // pole))
        if any(shift.involves_lattice(f) and f not in term.coefficient.powers for f in shift.factor(below).powers):
            raise InfiniteRanges(UNBOUNDED)  # the poles are not parallel, and may meet
        residue = Term(shift, shift.factor(below) ** -1, above)
        yield term.pure() * residue, True
        if not (rest := difference([whole], [residue.times(Factored(1, {pole: -1}))])):
            return
        whole = lowest_terms(rest[0])
    yield term.pure() * whole, False


def squared_bound(piece: Piece, regime: Regime, indices: Sequence[int], total: InnerTotal) -> list[Term]:
    """Terms whose sum is at least a constant times the square of the inner sum of the moduli, for a large index."""
    (outer, *inner), shift, term = indices, regime.shift, piece.term
    region = piece.region.where(*term.support())
    require_outer_range(region, indices)
    term = lowest_terms(term.pure().times(term.coefficient.partition(shift.involves_lattice)[0], term.poly))
    polys = [
        term.poly,
        *term.coefficient.powers,
        *(step for step, _ in term.risings),
        *(f for x in term.bases for f in x.powers),
    ]
    is_real = shift.ring.base_ring() is QQ and not any(any(p.degrees()[shift.rank + 1 :]) for p in polys)
    if not is_real or term.generators or regime.parameters or shift.constants():
        raise InfiniteRanges(UNBOUNDED)
    poles = {f: -term.coefficient.powers[f] for f in term.poles() if any(shift.involves(f, i) for i in inner)}
    if any(f.degree() > 1 or zero_set(shift, region, f) is not None for f in poles):
        raise InfiniteRanges(UNBOUNDED)
    result = []
    for bare, has_pole in _partial_fractions(term, poles, inner):
        try:
            terms, needs = total([Piece(region, bare * bare)], inner, [outer, regime.main])
        except (NeedsResidues, Undecided):
            raise InfiniteRanges(UNBOUNDED) from None
        for form in (form for form in needs if not form[outer]):
            regime.require(form)
        count = len(inner) - has_pole
        result += [x.times(Factored(1, {shift.gens[outer]: count}) if count else ONE) for x in terms]
    return result
