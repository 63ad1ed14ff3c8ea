"""
A sum of many pieces as a sum of few.

Each piece that is not thin costs a telescoper, raises the order, and leaves slices of a higher degree than its own. So
regions are cut up and indices are changed only where that lessens the number of such pieces, or simplifies them.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.sums.compaction import fewest_pieces
    sage: shown(fewest_pieces([piece(2^k, k >= 0, k <= n), piece(-2^k, k >= 1, k <= n)], large_n(), [1]))
    [[[k >= 0, n >= k, k <= 0], 2^k]]

Source: Wegschaider, *Computer Generated Proofs of Binomial Multi-Sum Identities* (1997), chapter 3, for the sums on
the boundary.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from math import gcd

from ..algebra import forms
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import Regime
from ..terms.cells import Piece
from ..terms.similarity import shape_key
from ..terms.values import eventual_terms, settle
from .boundary import Slice
from .coordinates import complexity, facets_of, in_simplest_indices
from .slicing import by_regions, in_standard_order, merge, restrict, thin_slices, without_repeats


def _grouped(pieces: Iterable[Piece], key: Callable[[Piece], Hashable]) -> Iterable[list[Piece]]:
    groups: dict[Hashable, list[Piece]] = {}
    for piece in pieces:
        groups.setdefault(key(piece), []).append(piece)
    return groups.values()


def _merged_sparingly(pieces: Sequence[Piece], regime: Regime, indices: Sequence[int]) -> list[Piece]:
    """Regions that overlap only in part are cut only if that leaves no more pieces than there were."""
    result = []
    for group in _grouped(pieces, lambda piece: shape_key(piece.term)):
        whole = [x for same in _grouped(group, lambda x: facets_of(x.region)) for x in merge(same, regime, indices)]
        thick = [piece for piece in whole if facets_of(piece.region)]
        cut = merge(thick, regime, indices) if thick[1:] else thick
        result += [piece for piece in whole if not facets_of(piece.region)]
        result += cut if complexity(cut, indices)[0] <= len(thick) else thick
    return result


def fewest_pieces(pieces: Sequence[Piece], regime: Regime, indices: Sequence[int]) -> list[Piece]:
    """The same sum, merged. The pieces get other indices where that makes them fewer or simpler."""
    pieces = [in_standard_order(piece, indices) for piece in pieces]
    # Series may converge only once they are added up.
    if not indices or not all(piece.region.is_bounded(indices) for piece in pieces):
        return merge(pieces, regime, indices)
    result, groups = [], dict[Hashable, list[tuple[Piece, Piece]]]()
    for piece in _merged_sparingly(pieces, regime, indices):
        if (moved := in_simplest_indices(piece, indices)) is None:
            result.append(piece)
        else:
            groups.setdefault(shape_key(moved.term), []).append((piece, moved))
    for pairs in groups.values():
        old, new = [x for x, _ in pairs], _merged_sparingly([x for _, x in pairs], regime, indices)
        result += new if complexity(new, indices) < complexity(old, indices) else old
    return [Piece(region, term) for region, terms in by_regions(result) for term in terms]


def compacted(slices: Sequence[Slice], regime: Regime, indices: Sequence[int]) -> list[Slice]:
    """
    The same sum in few slices: all that is thin is cut further, and merged in each dimension.

    The indices that are no longer needed are zero. Slices that live on residue classes are left as they are.
    """
    rank, inner, kept, pieces = regime.shift.rank, indices[:-1], [], list[Piece]()
    for part in without_repeats(slices):
        if gcd(*(part.hyperplane[i] for i in indices)) > 1:
            kept.append(part)
        else:
            pieces += [piece for _, _, piece in restrict(part, regime, indices)]
    if inner:
        merged = fewest_pieces(pieces, regime, inner)
        cuts = [(piece, thin_slices(piece, regime, inner)) for piece in merged]
        lower = compacted([part for _, parts in cuts for part in parts or ()], regime, inner)
        pieces = [piece for piece, parts in cuts if parts is None] + [piece for _, piece in lower]
    else:
        present = [piece for piece in pieces if not regime.excludes(piece.region, []) and settle(piece.term, regime)]
        pieces = [Piece(Polyhedron(rank), term) for term in eventual_terms(present, regime)]
    plane = forms.variable(rank, indices[-1])
    return kept + [Slice(plane, Piece(region.on(plane), term)) for region, term in pieces]
