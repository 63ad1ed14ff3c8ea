"""
Taking pieces down to hyperplanes, and adding up those that overlap there.

Euclid's algorithm on the slopes of a hyperplane gives a unimodular change of the indices after which only the last
occurs in it. That index is then solved for, on each residue class of the main variable that allows it.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.sums.slicing import merge
    sage: shown(merge([piece(k, k >= 0, k <= n), piece(-k, k >= 0, k < n)], large_n(), [1]))
    [[[k >= 0, n >= k, k >= n], k]]

Source: Schrijver, *Theory of Linear and Integer Programming* (1986), chapter 5.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues, Regime
from ..terms.cells import Piece
from ..terms.similarity import collect, shape_key
from ..terms.term import Term
from .boundary import Slice

# A region that this many parallel hyperplanes cover is summed slice by slice; that is cheaper than telescoping.
_THIN = 24


def _thinnest(region: Polyhedron, regime: Regime, indices: Sequence[int]) -> tuple[int, Form] | None:
    """A constraint of the region and the number of hyperplanes from it on that cover the region, if those are few."""
    found, region = [], region.where(*regime.conditions.inequalities())
    for constraint in region.inequalities():
        if forms.involves(constraint, indices):
            limit = _THIN * max(abs(constraint[i]) for i in indices)
            if regime.copy().excludes(region.where(forms.plus(constraint, -limit)), indices):
                counts = (
                    j
                    for j in range(limit + 1)
                    if regime.copy().excludes(region.where(forms.plus(constraint, -j)), indices)
                )
                found.append((next(counts), constraint))
    return min(found, key=lambda item: (item[0], sum(map(abs, item[1][:-1]))), default=None)


def thin_slices(piece: Piece, regime: Regime, indices: Sequence[int]) -> list[Slice] | None:
    """The piece cut into parallel slices, if a few of them cover it."""
    thinnest = _thinnest(piece.region, regime, indices)
    if thinnest is None:
        return None
    count, constraint = thinnest
    if not regime.excludes(piece.region.where(forms.plus(constraint, -count)), indices):
        return None
    planes = (forms.plus(constraint, -j) for j in range(count))
    return [Slice(plane, Piece(piece.region.on(plane), piece.term)) for plane in planes]


def _along(plane: Form, rank: int, indices: Sequence[int]) -> dict[int, Form]:
    """A change of the indices after which the last one alone occurs in ``plane``, with a positive slope."""
    images = {i: forms.variable(rank, i) for i in indices}

    def change(step: dict[int, Form]) -> None:
        images.update({i: forms.substitute(image, step) for i, image in images.items()})

    while True:  # Euclid's algorithm on the slopes
        slopes = forms.substitute(plane, images)
        least, *others = sorted((i for i in reversed(indices) if slopes[i]), key=lambda i: abs(slopes[i]))
        if not others:
            break
        quotients = tuple(-(slopes[i] // slopes[least]) if i in others else int(i == least) for i in range(rank + 1))
        change({least: quotients})
    later = [i for i in indices if i > least]
    order = {least: forms.variable(rank, indices[-1], 1 if slopes[least] > 0 else -1)}
    change({**order, **{i: forms.variable(rank, j) for i, j in zip(later, [least, *later])}})
    return images


def restrict(part: Slice, regime: Regime, indices: Sequence[int]) -> Iterator[tuple[int, int, Piece]]:
    """
    The slice as pieces free of the last index, one for each residue class on which it has lattice points.

    In a piece the main variable stands for ``j`` in ``modulus*j + residue``.
    """
    rank, main, last = regime.shift.rank, regime.main, indices[-1]
    if regime.excludes(part.piece.region, indices):
        return
    change = _along(part.hyperplane, rank, indices)
    plane = forms.substitute(part.hyperplane, change)
    modulus = plane[last]
    for parameter in regime.parameters:
        if plane[parameter] % modulus:
            raise NeedsResidues(parameter, modulus)
    for residue in range(modulus):
        step = {main: forms.variable(rank, main, modulus, residue)}
        rest = forms.substitute(plane, {**step, last: forms.constant(rank, 0)})
        if rest[-1] % modulus == 0:
            solved = {last: tuple(-slope // modulus for slope in rest)}
            images = {**step, **{i: forms.substitute(image, solved) for i, image in change.items()}}
            images = {i: image for i, image in images.items() if image != forms.variable(rank, i)}
            region = part.piece.region.substitute(images)
            if not region.is_empty() and (term := part.piece.term.substitute(images)) is not None:
                yield modulus, residue, Piece(region, term)


def in_standard_order(piece: Piece, indices: Sequence[int]) -> Piece:
    """A finite piece with its indices sorted by their roles, so that pieces that differ only in that order merge."""
    (region, term), rank = piece, piece.region.rank
    if len(indices) < 2 or not region.is_bounded(indices):
        return piece

    def role(form: Form, index: int) -> tuple[Any, ...]:
        others = (slope for i, slope in enumerate(form[:-1]) if i not in indices)
        return form[index], tuple(others), sorted(form[i] for i in indices)

    def roles(index: int) -> tuple[Any, ...]:
        powers: dict[tuple[str, tuple[int, ...]], int] = {}
        for (step, length), power in term.risings.items():
            powers[str(step), length[:-1]] = powers.get((str(step), length[:-1]), 0) + power
        risings = [(role((*slopes, 0), index), step, e) for (step, slopes), e in powers.items() if e and slopes[index]]
        constraints = [role(constraint, index) for constraint in region.inequalities() if constraint[index]]
        return -len(constraints), sorted(risings), str(term.bases[index]), sorted(constraints)

    order = sorted(indices, key=roles)
    images = {old: forms.variable(rank, new) for old, new in zip(order, indices) if old != new}
    moved = term.substitute(images) if images else None
    return piece if moved is None else Piece(region.substitute(images), moved)


def merge(pieces: Sequence[Piece], regime: Regime, indices: Sequence[int]) -> list[Piece]:
    """
    The same sum, with similar terms added up wherever their regions overlap widely.

    Most of a defect cancels in this way, and what does not needs one telescoper and not many.
    """
    if not indices:
        return list(pieces)

    widths: dict[Hashable, int] = {}

    def width(region: Polyhedron) -> int:
        """0 if it is empty, 1 if it is thin, and else 2."""
        if (key := frozenset(region.inequalities())) not in widths:
            is_empty = regime.copy().excludes(region, indices)
            widths[key] = 0 if is_empty else 1 + (_thinnest(region, regime, indices) is None)
        return widths[key]

    thin: list[Piece] = []
    stacks: dict[Hashable, list[tuple[Polyhedron, list[Term]]]] = {}
    pending = by_regions(pieces)
    while pending:
        region, members = pending.pop()
        if width(region) < 2:
            # An empty region stays unless it is so for all values, since the regime has to learn of it.
            thin += [Piece(region, term) for term in members if width(region) or not region.is_empty()]
            continue
        stack = stacks.setdefault(shape_key(members[0]), [])
        for place, (other, owners) in enumerate(stack):
            both = region.where(*other.inequalities())
            if width(both) == 2:
                stack[place] = both, collect(owners + members)
                pending += [(part, members) for part in region.minus(other)]
                pending += [(part, owners) for part in other.minus(region) if owners]
                break
        else:
            stack.append((region, members))
    groups = [*by_regions(thin), *(item for stack in stacks.values() for item in stack)]
    return [Piece(region, term) for region, members in groups for term in members]


def by_regions(pieces: Sequence[Piece]) -> list[tuple[Polyhedron, list[Term]]]:
    """The terms of one shape on one region, added up."""
    groups: dict[Hashable, tuple[Polyhedron, list[Term]]] = {}
    for region, term in pieces:
        groups.setdefault((frozenset(region.inequalities()), shape_key(term)), (region, []))[1].append(term)
    totals = ((region, collect(terms)) for region, terms in groups.values())
    return [(region, terms) for region, terms in totals if terms]


def without_repeats(slices: Sequence[Slice]) -> list[Slice]:
    planes: dict[Form, list[Piece]] = {}
    for plane, piece in slices:
        planes.setdefault(plane, []).append(piece)
    groups = ((plane, group) for plane, pieces in planes.items() for group in by_regions(pieces))
    return [Slice(plane, Piece(region, term)) for plane, (region, terms) in groups for term in terms]
