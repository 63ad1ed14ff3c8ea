"""A proved relation for the sum of some pieces."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ..algebra import forms
from ..algebra.factored import Poly
from ..algebra.forms import Form
from ..algebra.regime import NeedsResidues, Regime
from ..errors import Undecided
from ..recurrences.closure import add_relations
from ..recurrences.periodic import Periodic
from ..recurrences.relation import Relation
from ..telescoping.search import Telescoping, telescope
from ..terms.cells import Piece
from ..terms.space import Space
from ..terms.term import Term
from .boundary import Slice, defect

# A region with up to this many points in each row is added term by term; that is cheaper than telescoping.
_THIN = 24


def thin_slices(piece: Piece, indices: Sequence[int]) -> list[Slice] | None:
    """The piece cut into parallel slices, if a few of them cover it."""
    constants = piece.region.constants
    strips = [
        (constant + constants[opposite], (*normal, constant))
        for normal, constant in constants.items()
        if forms.involves(normal, indices) and (opposite := forms.scale(normal, -1)) in constants
    ]
    if not strips or min(strips)[0] >= _THIN * max(abs(min(strips)[1][i]) for i in indices):
        return None
    width, wall = min(strips)
    planes = (forms.plus(wall, -j) for j in range(width + 1))
    return [Slice(plane, Piece(piece.region.on(plane), piece.term)) for plane in planes]


class Engine:
    """Sums pieces over one index. Telescopers are shared between pieces whose terms differ by a constant."""

    def __init__(self, space: Space) -> None:
        self.space, self.shift = space, space.shift
        self._telescopers: dict[Hashable, tuple[Term, Telescoping]] = {}

    def relation(self, pieces: Sequence[Piece], regime: Regime, indices: Sequence[int]) -> Relation:
        (index,) = indices
        relations, complete = [], regime.copy()
        for piece in pieces:
            if complete.excludes(piece.region, indices):
                continue
            if not piece.region.is_bounded(indices):
                raise Undecided(f"the sum over {self.space.symbols[index]} has infinitely many nonzero terms")
            slices, operator = thin_slices(piece, indices), [self.shift.ring.one()]
            if slices is None:
                operator, antidifferences = self._telescope(piece.term, regime.main, index)
                slices = list(defect(piece, operator, [(index, term) for term in antidifferences], regime, indices))
            values = [value for part in slices for value in self._on_slice(part, regime, index)]
            relations.append(Relation(operator, Periodic.sum(self.shift, regime.main, values)))
        result = add_relations(relations, regime)
        # What was left out must be absent from every shift of the sum that the relation uses.
        complete.look_ahead(result.order)
        regime.absorb(complete)
        return result

    def _telescope(self, term: Term, main: int, index: int) -> tuple[list[Poly], list[Term]]:
        key = (main, index, term.poly, term.quotient(main), term.quotient(index))
        if key not in self._telescopers:
            self._telescopers[key] = term, telescope(self.space, [term], main, index)
        model, found = self._telescopers[key]
        scale = term.coefficient / model.coefficient
        return found.operator, [term.kernel().times(g.coefficient * scale, g.poly) for g in found.antidifferences]

    def _on_slice(self, part: Slice, regime: Regime, index: int) -> list[Periodic]:
        """The one term of a slice, on those residue classes of the main variable where it has a lattice point."""
        plane, main, rank = part.hyperplane, regime.main, self.shift.rank
        plane = forms.scale(plane, 1 if plane[index] > 0 else -1)
        modulus, result = plane[index], []
        if regime.excludes(part.piece.region, [index]):
            return []
        for parameter in regime.parameters:
            if plane[parameter] % modulus:
                raise NeedsResidues(parameter, modulus)
        for residue in range(modulus):
            images: dict[int, Form] = {main: forms.variable(rank, main, modulus, residue)}
            rest = forms.substitute(plane, {**images, index: forms.constant(rank, 0)})
            if rest[-1] % modulus:
                continue
            images[index] = tuple(-slope // modulus for slope in rest)
            region, section = part.piece.region.substitute(images), regime.section(modulus, residue)
            if not section.excludes(region, []):
                for form in region.inequalities():
                    section.require(form)
                term = part.piece.term.substitute(images)
                if term is not None:
                    value = Periodic(self.shift, main, [[term]]).settled(section)
                    result.append(Periodic.on_class(self.shift, main, modulus, residue, value.classes[0]))
            regime.absorb(section, modulus, residue)
        return result
