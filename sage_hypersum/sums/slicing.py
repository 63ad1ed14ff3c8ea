"""
Taking pieces down to hyperplanes, and adding up those that overlap there.

Euclid's algorithm on the slopes of a hyperplane gives a unimodular change of the indices after which only the last
occurs in it. That index is then solved for, on each residue class of the main variable that allows it.

Source: Schrijver, *Theory of Linear and Integer Programming* (1986), chapter 5.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues, Regime
from ..terms.cells import Piece
from ..terms.similarity import collect, shape_key
from .boundary import Slice

# A region that this many parallel hyperplanes cover is summed slice by slice; that is cheaper than telescoping.
_THIN = 24


def _thinnest(region: Polyhedron, regime: Regime, indices: Sequence[int]) -> tuple[int, Form] | None:
    """A wall of the region and the number of hyperplanes from it on that cover the region, if those are few."""
    found, region = [], region.where(*regime.conditions.inequalities())
    for wall in region.inequalities():
        if forms.involves(wall, indices):
            limit = _THIN * max(abs(wall[i]) for i in indices)
            if regime.copy().excludes(region.where(forms.plus(wall, -limit)), indices):
                counts = (
                    j for j in range(limit + 1) if regime.copy().excludes(region.where(forms.plus(wall, -j)), indices)
                )
                found.append((next(counts), wall))
    return min(found, key=lambda item: (item[0], sum(map(abs, item[1][:-1]))), default=None)


def thin_slices(piece: Piece, regime: Regime, indices: Sequence[int]) -> list[Slice] | None:
    """The piece cut into parallel slices, if a few of them cover it."""
    thinnest = _thinnest(piece.region, regime, indices)
    if thinnest is None:
        return None
    count, wall = thinnest
    if not regime.excludes(piece.region.where(forms.plus(wall, -count)), indices):
        return None
    planes = (forms.plus(wall, -j) for j in range(count))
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


def merge(pieces: Sequence[Piece], regime: Regime, indices: Sequence[int]) -> list[Piece]:
    """
    The same sum, with similar terms added up wherever their regions overlap widely.

    Most of a defect cancels in this way, and what does not needs one telescoper and not many.
    """
    if not indices:
        return list(pieces)

    def is_wide(region: Polyhedron) -> bool:
        return not regime.copy().excludes(region, indices) and _thinnest(region, regime, indices) is None

    result: list[Piece] = []
    stacks: dict[Hashable, list[tuple[Polyhedron, list[Piece]]]] = {}
    pending = [(piece.region, [piece]) for piece in pieces]
    while pending:
        region, members = pending.pop()
        if not is_wide(region):
            result += [Piece(region, term) for term in collect([member.term for member in members])]
            continue
        stack = stacks.setdefault(shape_key(members[0].term), [])
        for place, (other, owners) in enumerate(stack):
            both = region.where(*other.inequalities())
            if is_wide(both):
                stack[place] = both, owners + members
                pending += [(part, members) for part in region.minus(other)]
                pending += [(part, owners) for part in other.minus(region)]
                break
        else:
            stack.append((region, members))
    for region, members in (item for stack in stacks.values() for item in stack):
        result += [Piece(region, term) for term in collect([member.term for member in members])]
    return result
