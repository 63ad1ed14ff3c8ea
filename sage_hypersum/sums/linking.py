"""
A single sum as an operator applied to a similar one.

A slice such as ``k == floor(n/2)`` leaves one sum for even ``n`` and one for odd ``n``. Their terms are similar, so up
to differences one is a combination of the shifts of the other. Then they count once in the order, and not twice.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.sums.linking import link
    sage: model, other = (piece(x*binomial(n, k)^2, k >= 0, k <= n) for x in (1, k))
    sage: shown(link(other, model, 1, large_n(), 1, 1, 0).operator[0])
    [-1/2, -n]

Source: Petkovšek, Wilf and Zeilberger, *A = B* (1996), chapter 6, with one more term beside the shifts.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from .._types import Poly
from ..algebra.factored import ONE
from ..algebra.regime import Regime
from ..errors import Undecided
from ..recurrences.closure import Weights, on_class
from ..telescoping.gosper import GosperEquation, GosperSystem
from ..telescoping.wegschaider import as_multiple
from ..terms.cells import Piece
from ..terms.similarity import pure_ratio, shape_key
from .boundary import Slice, defect, index_normals
from .slicing import thin_slices


class Link(NamedTuple):
    """
    A sum is ``operator`` applied to its model, plus the sum of the ``slices`` over ``weight``.

    The operator steps along the residue class, but its coefficients are in the main variable itself.
    """

    operator: Weights
    slices: list[Slice]
    weight: Poly


def kind_of(piece: Piece, regime: Regime, index: int) -> Hashable:
    """Equal for pieces that may be linked, and ``None`` for one that is summed without a telescoper or is infinite."""
    if (
        piece.term.generators
        or not piece.region.is_bounded([index])
        or thin_slices(piece, regime.copy(), [index]) is not None
    ):
        return None
    return shape_key(piece.term), index_normals(piece.region, [index])


def link(piece: Piece, model: Piece, order: int, regime: Regime, index: int, modulus: int, residue: int) -> Link | None:
    """For pieces of one kind, in the regime of a residue class. ``order`` is that of the model's telescoper."""
    term, ratio = piece.term, pure_ratio(piece.term, model.term)
    if ratio is None:
        return None
    multiples = [as_multiple(model.term, [(regime.main, i)]) for i in range(order)]
    equation = GosperEquation(model.term.pure(), [*multiples, (term.coefficient * ratio, term.poly)], index)
    system, own = GosperSystem([equation]), regime.copy()
    if not system.is_promising() or (solution := system.solve(last=True)) is None:
        return None
    shift, (*operator, weight) = term.shift, solution.operator
    scale, beside = -(shift.factor(weight) ** -1), [Piece(piece.region, term.times(ONE, weight))]
    antidifferences = [(index, g) for g in solution.antidifferences]
    try:
        steps = {
            i: on_class(shift, own.main, (scale, c), modulus, residue) for i, c in enumerate(solution.operator) if c
        }
        del steps[order]
        slices = list(defect([model], operator, antidifferences, own, [index], beside, may_cancel=True))
    except Undecided:
        return None
    own.avoid_zeros_of(weight)
    regime.absorb(own)
    return Link(steps, slices, weight)
