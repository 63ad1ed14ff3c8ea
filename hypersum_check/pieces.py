"""
Sums of pieces, and the test that one is zero.

A piece is the sum of some terms over the integer points of a region, in as many indices as its depth. So it is a
function of the free variables. Pieces of one depth are added point by point. One that has a bounded width is cut into
hyperplanes, on each of which an index is eliminated.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from math import gcd
from typing import NamedTuple

from .errors import NeedsResidues, Unsupported, check_limit
from .regions import Form, Images, Region, added, plus, scaled, substituted, variable
from .terms import Term, collected


class Piece(NamedTuple):
    depth: int
    region: Region
    terms: list[Term]

    def substituted(self, images: Images) -> Piece:
        return Piece(
            self.depth, self.region.substituted(images), [x for term in self.terms for x in term.substituted(images)]
        )


def require_finite_support(piece: Piece, free: int) -> None:
    rank = piece.region.rank
    ways = piece.region.directions().where(*(variable(rank, i, sign) for i in range(free) for sign in (1, -1)))
    indices = (variable(rank, free + i, sign) for i in range(piece.depth) for sign in (1, -1))
    if piece.terms and not all(map(ways.implies, indices)):
        raise Unsupported("a sum has infinitely many terms")


class Adder:
    """Its results are right on ``domain``, a region in the first ``free`` variables."""

    def __init__(self, free: int, domain: Region) -> None:
        self.free, self.domain = free, domain

    def restricted(self, region: Region) -> Region:
        return region.where(*self.domain.forms)

    def thin_form(self, region: Region) -> Form | None:
        """A bounded form with an index: one with the slope 1 in as late an index as possible."""

        def rank(form: Form) -> tuple[int, int]:
            slopes = list(enumerate(form[self.free : -1]))
            return max((i for i, a in slopes if abs(a) == 1), default=-1), -sum(abs(a) for _, a in slopes)

        return max((x for x in region.thin_forms() if any(x[self.free : -1])), key=rank, default=None)

    def _solved(self, piece: Piece, form: Form) -> Piece:
        """The piece on the hyperplane. The indices after the one that it fixes move down by a place."""
        rank, indices = piece.region.rank, range(self.free, self.free + piece.depth)
        while not any(abs(form[i]) == 1 for i in indices):  # Euclid's algorithm, by changes of the indices
            least, *others = sorted((i for i in indices if form[i]), key=lambda i: abs(form[i]))
            if not others:
                other = next(i for i in range(self.free) if form[i] % form[least])
                raise NeedsResidues(other, abs(form[least]) // gcd(form[least], form[other]))
            images = {least: added(variable(rank, least), variable(rank, others[0]), -(form[others[0]] // form[least]))}
            piece, form = piece.substituted(images), substituted(form, images)
        last = max(i for i in indices if abs(form[i]) == 1)
        moved = {i: variable(rank, i - 1) for i in indices if i > last}
        value = substituted(added(variable(rank, last), scaled(form, -form[last])), moved)
        images = {**moved, last: value}
        if piece.region.substituted(images).is_empty():
            return Piece(piece.depth - 1, piece.region.substituted(images), [])
        return piece.substituted(images)._replace(depth=piece.depth - 1)

    def _wide(self, pieces: Iterable[Piece], thinner: list[Piece]) -> Iterator[Piece]:
        """The slices of the others go to ``thinner``."""
        for piece in pieces:
            if not piece.terms or (region := self.restricted(piece.region)).is_empty():
                continue
            piece = piece._replace(region=region.pruned())
            if (form := self.thin_form(piece.region)) is None:
                yield piece
                continue
            low, high = piece.region.bounds(form)
            assert low is not None and high is not None
            check_limit("degree", high - low)
            piece = piece._replace(terms=collected(piece.terms) if high > low else piece.terms)
            thinner += [self._solved(piece, plus(form, -value)) for value in range(low, high + 1)]

    def _disjoint(self, pieces: Iterable[Piece], thinner: list[Piece]) -> list[Piece]:
        cells: list[Piece] = []
        for piece in pieces:
            kept, cut, rest = [], [], [piece.region]
            for cell in cells:
                if (common := cell.region.where(*piece.region.forms)).is_empty():
                    kept.append(cell)
                    continue
                cut.append(Piece(cell.depth, common, cell.terms + piece.terms))
                cut += [cell._replace(region=x) for x in cell.region.minus(piece.region)]
                rest = [
                    x
                    for part in rest
                    for x in ([part] if part.where(*cell.region.forms).is_empty() else part.minus(cell.region))
                ]
            cells = kept + list(self._wide([*cut, *(piece._replace(region=x) for x in rest)], thinner))
            check_limit("points", len(cells))
        return cells

    def _by_shapes(self, pieces: Iterable[Piece], thinner: list[Piece]) -> list[Piece]:
        groups: dict[Hashable, list[Piece]] = {}
        for piece in self._wide(pieces, thinner):
            shapes: dict[Hashable, list[Term]] = {}
            for term in piece.terms:
                shapes.setdefault(term.shape() if piece.depth else None, []).append(term)
            for shape, terms in shapes.items():
                groups.setdefault(shape, []).append(piece._replace(terms=terms))
        cells = [(shape, cell) for shape, group in groups.items() for cell in self._disjoint(group, thinner)]
        added_up = [(shape, cell._replace(terms=terms)) for shape, cell in cells if (terms := collected(cell.terms))]
        # The right side of the recurrence of a sequence may have brought in another shape.
        is_mixed = any(shape not in (None, term.shape()) for shape, cell in added_up for term in cell.terms)
        return self._by_shapes([x for _, x in added_up], thinner) if is_mixed else [x for _, x in added_up]

    def simplified(self, pieces: Iterable[Piece]) -> list[Piece]:
        """The same sum, in wide pieces with one shape each, the deepest first. It is zero if none is left."""
        pending, result = list(pieces), []
        for depth in range(max((x.depth for x in pending), default=0), -1, -1):
            current, pending = [x for x in pending if x.depth == depth], [x for x in pending if x.depth < depth]
            result += self._by_shapes(current, pending)
        return result
