"""
A proved relation for the sum of some pieces, by descent in the number of indices.

1. A piece that a few hyperplanes cover is just its slices.
2. Any other has a telescoper `L`, and `L` applied to its sum is the sum of its defect, which lies on slices.
3. A slice is a sum with one index fewer. Its relation is found in the same way, and composed with `L`.
4. With no index left the pieces are terms. The relations of all the parts are added by closure.

Source: Wegschaider, *Computer Generated Proofs of Binomial Multi-Sum Identities* (1997), chapter 3.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Protocol

from .._types import Poly, complete
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from ..errors import InfiniteRanges, Unsettled
from ..recurrences.closure import add_relations, compose, spread
from ..recurrences.periodic import Periodic
from ..recurrences.relation import Relation
from ..telescoping.chyzak import telescope_with_atoms
from ..telescoping.multiple_indices import Certificate, telescope_in
from ..terms.cells import Piece
from ..terms.similarity import collect, shape_key
from ..terms.term import Term, substitute_all
from .boundary import Slice, antidifference_piece, defect, widened_region
from .infinite_ranges import UNBOUNDED, InnerTotal, require_outer_range, squared_bound
from .slicing import merge, restrict, thin_slices

# Where certificates come from: a search, or a proof that is being checked.
Finder = Callable[[Term, int, Sequence[int], bool], Certificate]


class InfiniteEnds(Protocol):
    """What is asked of the terms of a series, as its index goes up. It takes real analysis, so ``series`` has it."""

    def failure(self, term: Term, index: int, regime: Regime | None, summable: bool = True) -> str | None:
        """Why the series diverges, or without ``summable`` why the terms do not tend to zero; else ``None``."""

    def require(self, terms: Sequence[Term], index: int, regime: Regime | None, summable: bool = True) -> None:
        """Raise if there is such a reason."""


def _bundles(pieces: Sequence[Piece], main: int, indices: Sequence[int]) -> list[list[Piece]]:
    """Terms on one region that differ in their atoms are summed together, since often only their sum telescopes."""
    if not any(piece.term.atoms for piece in pieces):
        return [[piece] for piece in pieces]
    groups: dict[Hashable, list[Piece]] = {}
    for piece in pieces:
        groups.setdefault((frozenset(piece.region.inequalities()), shape_key(piece.term.with_atoms())), []).append(
            piece
        )
    result = []
    for group in groups.values():
        result += [group] if any(term.has_atoms_in(main, *indices) for _, term in group) else [[x] for x in group]
    return result


class Descent:
    """
    Sums pieces over some indices, by going down to slices with one index fewer.

    Certificates are shared between pieces whose terms differ by a constant.
    """

    def __init__(self, shift: Shift, convergence: InfiniteEnds, find: Finder = telescope_in) -> None:
        self.shift, self.find = shift, find
        self.convergence = convergence
        self.inner_total: InnerTotal | None = None
        self._certificates: dict[Hashable, tuple[Term, Certificate]] = {}

    def relation(self, pieces: Sequence[Piece], regime: Regime, indices: Sequence[int]) -> Relation:
        whole = regime.copy()
        pieces = [piece for piece in pieces if not whole.excludes(piece.region, indices)]
        result = self._sum(pieces, regime, indices) if indices else self._explicit(pieces, regime)
        # What was left out must be absent from every shift of the sum that the relation uses.
        whole.look_ahead(result.order)
        regime.absorb(whole)
        return result

    def _explicit(self, pieces: Sequence[Piece], regime: Regime) -> Relation:
        for form in (form for piece in pieces for form in piece.region.inequalities()):
            regime.require(form)
        terms = Periodic(self.shift, regime.main, [[piece.term for piece in pieces]]).settled(regime).classes[0]
        return Relation.explicit(Periodic(self.shift, regime.main, [collect(terms)]))

    def _sum(self, pieces: Sequence[Piece], regime: Regime, indices: Sequence[int]) -> Relation:
        groups: dict[tuple[Poly, ...], list[Slice]] = {}
        if len(indices) == 1:
            self.require_convergence(pieces, regime, indices[0])
        for bundle in _bundles(pieces, regime.main, indices):
            region = bundle[0].region
            is_infinite = len(indices) > 1 and not region.is_bounded(indices)
            for piece in bundle if is_infinite else ():
                self.require_bound(piece, regime, indices, summable=True)
            thin, operator = complete(thin_slices(piece, regime, indices) for piece in bundle), [self.shift.ring.one()]
            slices = [part for parts in thin or () for part in parts]
            if thin is None:
                operator, antidifferences = self._telescoper(
                    [term for _, term in bundle], regime.main, indices, is_infinite
                )
                slices = list(defect(bundle, operator, antidifferences, regime, indices))
                for index, g in antidifferences if is_infinite else ():
                    area = antidifference_piece(widened_region(bundle, indices), operator, index, g, regime.main)
                    if index == indices[0]:
                        self.require_bound(area, regime, indices, summable=False)
                    require_outer_range(area.region.where(*area.term.support()), indices)
                if len(indices) == 1:
                    self._require_decay([Piece(region, g) for _, g in antidifferences], regime, indices[0])
            groups.setdefault(tuple(operator), []).extend(slices)
        relations = [compose(self._of_slices(s, regime, indices), operator, regime) for operator, s in groups.items()]
        return add_relations(relations, regime)

    def require_bound(self, piece: Piece, regime: Regime, indices: Sequence[int], summable: bool) -> None:
        """The inner sums of the moduli must be summable, or without ``summable`` tend to zero."""
        if self.inner_total is None:
            raise InfiniteRanges(UNBOUNDED)
        outer = Factored(1, {self.shift.gens[indices[0]]: 1}) if summable else ONE
        for term in squared_bound(piece, regime, indices, self.inner_total):
            if self.convergence.failure(term.times(outer), indices[0], regime, summable):
                raise InfiniteRanges(UNBOUNDED)

    def _ends(self, pieces: Sequence[Piece], index: int) -> Iterator[list[Term]]:
        """The terms that go on upwards, and those that go on downwards with the index reversed."""
        for sign in (1, -1):
            terms = [term for region, term in pieces if all(wall[index] * sign >= 0 for wall in region.inequalities())]
            yield substitute_all(terms, {index: forms.variable(self.shift.rank, index, sign)})

    def require_convergence(self, pieces: Sequence[Piece], regime: Regime, index: int) -> None:
        for terms in self._ends(pieces, index):
            self.convergence.require(terms, index, regime)

    def _require_decay(self, pieces: Sequence[Piece], regime: Regime, index: int) -> None:
        """The differences of an antidifference add up to zero only if it vanishes at infinity."""
        for term in (term for terms in self._ends(pieces, index) for term in terms):
            if self.convergence.failure(term, index, regime, summable=False):
                raise Unsettled("the boundary term at infinity does not vanish")

    def _telescoper(self, terms: list[Term], main: int, indices: Sequence[int], is_small: bool) -> Certificate:
        if not any(term.has_atoms_in(main, *indices) for term in terms):
            return self._certificate(terms[0], main, indices, is_small)
        return telescope_with_atoms(terms, main, indices)

    def _certificate(self, term: Term, main: int, indices: Sequence[int], is_small: bool) -> Certificate:
        key = (main, tuple(indices), is_small, term.poly, *(term.quotient(i) for i in (main, *indices)))
        if key not in self._certificates:
            self._certificates[key] = term, self.find(term, main, indices, is_small)
        model, (operator, antidifferences) = self._certificates[key]
        scale = term.coefficient / model.coefficient
        return Certificate(
            operator, [(i, term.kernel().times(g.coefficient * scale, g.poly)) for i, g in antidifferences]
        )

    def _of_slices(self, slices: Sequence[Slice], regime: Regime, indices: Sequence[int]) -> Relation:
        """A relation for the sum of the slices, each of which lives on some residue classes of the main variable."""
        classes: dict[tuple[int, int], list[Piece]] = {}
        for part in slices:
            for modulus, residue, piece in restrict(part, regime, indices):
                # Series that are added up on different lines must each converge.
                if len(indices) == 2 and not piece.region.is_bounded(indices[:1]):
                    ends = (term for terms in self._ends([piece], indices[0]) for term in terms)
                    if any(self.convergence.failure(x, indices[0], regime.section(modulus, residue)) for x in ends):
                        raise InfiniteRanges(UNBOUNDED)
                classes.setdefault((modulus, residue), []).append(piece)
        relations, inner = [], indices[:-1]
        for (modulus, residue), pieces in classes.items():
            section = regime.section(modulus, residue)
            relation = self.relation(merge(pieces, section, inner), section, inner)
            regime.absorb(section, modulus, residue)
            relations.append(relation if modulus == 1 else spread(relation, modulus, residue))
        return add_relations(relations, regime)
