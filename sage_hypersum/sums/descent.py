"""
A proved relation for the sum of some pieces, by descent in the number of indices.

1. A piece that a few hyperplanes cover is just its slices.
2. Any other has a telescoper `L`, and `L` applied to its sum is the sum of its defect, which lies on slices.
3. A slice is a sum with one index fewer. Its relation is found in the same way, and composed with `L`.
4. With no index left the pieces are terms. The relations of all the parts are added by closure.

EXAMPLES::

    sage: n, k, j = var("n k j"); sum_recurrence(binomial(n, k)*binomial(k, j), (k, 1, n), (j, 0, k))
    S(n + 1) - 3*S(n) == 2 for n >= 0

Source: Wegschaider, *Computer Generated Proofs of Binomial Multi-Sum Identities* (1997), chapter 3.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import Protocol

from .._status import report
from .._types import Poly, complete
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.operators import Operator
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from ..errors import InfiniteRanges, Undecided, Unsettled
from ..recurrences.closure import Remainder, Weights, accumulate, add_relations, as_weights, compose, spread
from ..recurrences.periodic import Periodic
from ..recurrences.relation import Relation
from ..telescoping.chyzak import telescope_with_generators
from ..telescoping.multiple_indices import Certificate, telescope_in
from ..telescoping.zeilberger import telescope
from ..terms.cells import Piece
from ..terms.similarity import collect, shape_key
from ..terms.term import Term, substitute_all
from .boundary import Slice, antidifference_piece, defect, widened_region
from .compaction import compacted, fewest_pieces
from .infinite_ranges import UNBOUNDED, InnerTotal, require_outer_range, squared_bound
from .linking import kind_of, link
from .slicing import in_standard_order, merge, restrict, thin_slices, without_repeats

# Where certificates come from: a search, or a proof that is being checked.
Finder = Callable[[Term, int, Sequence[int], bool], Certificate]

# Poles that a certificate may not have are allowed to delay the start by this much.
_LATER_START = 12
# A common operator is not used if its degree times the indices of the slices is more: their terms would swell.
# Slices that are compacted first bear more.
_SWELL, _COMPACT_SWELL = 30, 200

# A modulus and a residue.
_Class = tuple[int, int]
# For each operator, the slices whose sum it makes of the sum of some pieces.
_Groups = dict[Operator, list[Slice]]


class InfiniteEnds(Protocol):
    """What is asked of the terms of a series, as its index goes up. It takes real analysis, so ``series`` has it."""

    def failure(self, term: Term, index: int, regime: Regime | None, summable: bool = True) -> str | None:
        """Why the series diverges, or without ``summable`` why the terms do not tend to zero; else ``None``."""

    def require(self, terms: Sequence[Term], index: int, regime: Regime | None, summable: bool = True) -> None:
        """Raise if there is such a reason."""


def _bundles(pieces: Sequence[Piece], main: int, indices: Sequence[int]) -> list[list[Piece]]:
    """Terms on one region that differ in their generators are summed together: often only their sum telescopes."""
    if not any(piece.term.generators for piece in pieces):
        return [[piece] for piece in pieces]
    groups: dict[Hashable, list[Piece]] = {}
    for piece in pieces:
        groups.setdefault((frozenset(piece.region.inequalities()), shape_key(piece.term.with_generators())), []).append(
            piece
        )
    result = []
    for group in groups.values():
        result += [group] if any(term.has_generators_in(main, *indices) for _, term in group) else [[x] for x in group]
    return result


def _under_one_operator(groups: _Groups, regime: Regime, indices: Sequence[int], is_search: bool) -> _Groups:
    """
    The slices for a common multiple of the operators.

    Then they go down together, and what they have in common counts only once in the order.
    """
    shift, main = regime.shift, regime.main
    joined = {operator: slices for operator, slices in groups.items() if slices}
    if len(joined) < 2:
        return groups
    multiple = add_relations([Relation.homogeneous(operator) for operator in joined], regime).operator
    if max(p.degree() for p in multiple) * (len(indices) - 1) > (_COMPACT_SWELL if is_search else _SWELL):
        return groups
    divisions = [Remainder(as_weights(multiple), Relation.homogeneous(operator), regime) for operator in joined]
    if any(division.remainder for division in divisions):
        return groups
    # Each slice is about to be shifted and multiplied several times.
    parts = [compacted(slices, regime, indices) if is_search else without_repeats(slices) for slices in joined.values()]
    regime.look_ahead(len(multiple) - 1)
    result = {operator: slices for operator, slices in groups.items() if not slices}
    moved = result[multiple] = []
    for division, slices in zip(divisions, parts):
        for (steps, factor), (plane, (region, term)) in product(division.quotient.items(), slices):
            image = {main: forms.variable(shift.rank, main, 1, steps)}
            piece = Piece(region.substitute(image), term.shifted(main, steps).times(*factor))
            moved.append(Slice(forms.substitute(plane, image), piece))
    return result


def _key(term: Term, main: int, indices: Sequence[int], is_small: bool) -> Hashable:
    return (main, tuple(indices), is_small, term.poly, *(term.quotient(i) for i in (main, *indices)))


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

    @property
    def is_search(self) -> bool:
        """Else a proof is made or checked, without shortcuts: a saved one fixes which terms have certificates."""
        return self.find is telescope_in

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
        groups: _Groups = {}
        if len(indices) == 1:
            self.require_convergence(pieces, regime, indices[0])
        for bundle in _bundles(pieces, regime.main, indices):
            report(f"a sum over {len(indices)} indices" if indices[1:] else "a single sum")
            region = bundle[0].region
            is_infinite = len(indices) > 1 and not region.is_bounded(indices)
            for piece in bundle if is_infinite else ():
                self.require_bound(piece, regime, indices, summable=True)
            thin, operator = complete(thin_slices(piece, regime, indices) for piece in bundle), [self.shift.ring.one()]
            slices = [part for parts in thin or () for part in parts]
            if thin is None and (natural := self._without_boundary(bundle, regime, indices)) is not None:
                operator = natural
            elif thin is None:
                operator, antidifferences = self._telescoper(
                    [term for _, term in bundle], regime.main, indices, is_infinite
                )
                slices = list(defect(bundle, operator, antidifferences, regime, indices, may_cancel=self.is_search))
                for index, g in antidifferences if is_infinite else ():
                    area = antidifference_piece(widened_region(bundle, indices), operator, index, g, regime.main)
                    if index == indices[0]:
                        self.require_bound(area, regime, indices, summable=False)
                    require_outer_range(area.region.where(*area.term.support()), indices)
                if len(indices) == 1:
                    self._require_decay([Piece(region, g) for _, g in antidifferences], regime, indices[0])
            groups.setdefault(Operator(self.shift, regime.main, operator), []).extend(slices)
        if len(indices) > 1 and all(piece.region.is_bounded(indices) for piece in pieces):
            groups = _under_one_operator(groups, regime, indices, self.is_search)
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
            terms = [
                term
                for region, term in pieces
                if all(constraint[index] * sign >= 0 for constraint in region.inequalities())
            ]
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
        if not any(term.has_generators_in(main, *indices) for term in terms):
            return self._certificate(terms[0], main, indices, is_small)
        return telescope_with_generators(terms, main, indices)

    def _without_boundary(self, bundle: Sequence[Piece], regime: Regime, indices: Sequence[int]) -> list[Poly] | None:
        """The telescoper of a single sum, if the outline of a large certificate shows that it adds nothing."""
        (region, term), main = bundle[0], regime.main
        if not self.is_search or len(indices) > 1 or term.generators or not region.is_bounded(indices):
            return None
        if len(bundle) > 1 or (key := _key(term, main, indices, False)) in self._certificates:
            return None
        solution, own = telescope([term], main, indices[0]), regime.copy()
        if (outline := solution.outline()) is not None:
            with suppress(Undecided):
                slices = defect(bundle, solution.operator, [(indices[0], outline)], own, indices)
                if next(slices, None) is None and own.start <= regime.start + _LATER_START:
                    regime.absorb(own)
                    return solution.operator
        self._certificates[key] = (
            term,
            Certificate(solution.operator, [(indices[0], g) for g in solution.antidifferences]),
        )
        return None

    def _certificate(self, term: Term, main: int, indices: Sequence[int], is_small: bool) -> Certificate:
        key = _key(term, main, indices, is_small)
        if key not in self._certificates:
            self._certificates[key] = term, self.find(term, main, indices, is_small)
        model, (operator, antidifferences) = self._certificates[key]
        scale = term.coefficient / model.coefficient
        return Certificate(
            operator, [(i, term.pure().times(g.coefficient * scale, g.poly)) for i, g in antidifferences]
        )

    def _of_slices(self, slices: Sequence[Slice], regime: Regime, indices: Sequence[int]) -> Relation:
        """A relation for the sum of the slices, each of which lives on some residue classes of the main variable."""
        classes: dict[_Class, list[Piece]] = {}
        for part in without_repeats(slices) if len(indices) > 1 else slices:
            for modulus, residue, piece in restrict(part, regime, indices):
                # Series that are added up on different lines must each converge.
                if len(indices) == 2 and not piece.region.is_bounded(indices[:1]):
                    ends = (term for terms in self._ends([piece], indices[0]) for term in terms)
                    if any(self.convergence.failure(x, indices[0], regime.section(modulus, residue)) for x in ends):
                        raise InfiniteRanges(UNBOUNDED)
                classes.setdefault((modulus, residue), []).append(piece)
        inner, sections = indices[:-1], {key: regime.section(*key) for key in classes}
        for key, pieces in classes.items():
            if self.is_search:
                classes[key] = fewest_pieces(pieces, sections[key], inner)
            else:
                classes[key] = merge([in_standard_order(piece, inner) for piece in pieces], sections[key], inner)
        parts, relations = self._linked(classes, sections, inner[0]) if self.is_search and len(inner) == 1 else ([], [])
        for (modulus, residue), section in sections.items():
            relation = self.relation(classes[modulus, residue], section, inner)
            regime.absorb(section, modulus, residue)
            relations.append(relation if modulus == 1 else spread(relation, modulus, residue))
        return add_relations(relations, regime, parts)

    def _linked(
        self, classes: dict[_Class, list[Piece]], sections: dict[_Class, Regime], index: int
    ) -> tuple[list[tuple[Weights, Relation]], list[Relation]]:
        """Takes the sums with a like on another residue class out of ``classes``, and gives what they add up to."""
        kinds: dict[Hashable, list[tuple[_Class, Piece]]] = {}
        # The last class comes first, so that the others look ahead to it.
        for key in sorted((key for key in classes if key[0] > 1), reverse=True):
            for piece in classes[key]:
                if (kind := kind_of(piece, sections[key], index)) is not None:
                    kinds.setdefault((key[0], kind), []).append((key, piece))
        parts, relations = [], []
        for ((modulus, last), model), *others in (members for members in kinds.values() if members[1:]):
            classes[modulus, last].remove(model)
            relation = self.relation([model], sections[modulus, last], [index])
            operator = as_weights([self.shift.ring.one()])
            for (_, residue), piece in others if relation.order else ():
                section = sections[modulus, residue]
                if (found := link(piece, model, relation.order, section, index, modulus, residue)) is None:
                    continue
                classes[modulus, residue].remove(piece)
                for i, weight in found.operator.items():
                    accumulate(self.shift, operator, modulus * i + last - residue, weight)
                rest = compose(
                    self._of_slices(found.slices, section, [index]), relation.operator.like([found.weight]), section
                )
                relations.append(spread(rest, modulus, residue))
            parts.append((operator, spread(relation, modulus, last)))
        return parts, relations
