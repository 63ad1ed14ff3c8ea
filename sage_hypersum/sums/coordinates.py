"""
The indices in which a finite piece is simplest.

Different faces of a region often carry the same sum in other indices. So the arguments of some factorials are taken as
the new indices, by a rule that does not depend on the old ones. Then such pieces merge, and their terms fall into
factors with few indices each, whose certificates are small.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.sums.coordinates import in_simplest_indices
    sage: skew = piece(binomial(n, k + j)*binomial(n, j), k + j >= 0, k + j <= n, j >= 0, j <= n)
    sage: shown(in_simplest_indices(skew, [1, 2]))
    [[k >= 0, n >= k, n >= j, j >= 0], binomial(n, j)*binomial(n, k)]

Source: Schrijver, *Theory of Linear and Integer Programming* (1986), section 4.3, for unimodular matrices.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, islice, permutations
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ

from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..terms.cells import Piece
from ..terms.similarity import rising_classes

# No more sets of arguments than this are tried. All orders of the indices are, so those must be few.
_TRIALS, _MOST_INDICES = 500, 5

# A form without its constant, and what stands there.
_Feature = tuple[Form, str]
_Change = dict[int, Form]


def _changes(pool: Sequence[Form], indices: Sequence[int]) -> Iterator[_Change]:
    """For each set of the forms that may serve as indices, the old indices in those."""
    for chosen in islice(combinations(pool, len(indices)), _TRIALS):
        square = matrix(ZZ, [[form[i] for i in indices] for form in chosen])
        if abs(square.determinant()) == 1:
            rank, images = len(chosen[0]) - 1, {}
            rests = [tuple(0 if i in indices else -a for i, a in enumerate(form)) for form in chosen]
            for old, row in zip(indices, square.inverse().rows()):
                images[old] = forms.constant(rank, 0)
                for new, rest, weight in zip(indices, rests, row):
                    images[old] = forms.add(images[old], forms.add(rest, forms.variable(rank, new)), int(weight))
            yield images


@lru_cache(maxsize=1024)
def _facets(constraints: frozenset[Form]) -> tuple[Form, ...]:
    """Those of the constraints of a cone that are needed; none if it is flat."""
    rank, needed = len(next(iter(constraints))) - 1, sorted(constraints)
    if Polyhedron(rank, (forms.plus(constraint, -1) for constraint in constraints)).is_empty():
        return ()
    for constraint in sorted(constraints):
        if Polyhedron(rank, (other for other in needed if other != constraint)).implies(constraint):
            needed.remove(constraint)
    return tuple(needed)


def _outline(features: Sequence[_Feature], images: forms.Images, indices: Sequence[int]) -> tuple[Any, ...]:
    """The less the better: small slopes, and the busiest index first."""
    moved = sorted((forms.substitute(form, images), label) for form, label in features)
    loads = [-sum(abs(form[i]) for form, _ in moved) for i in indices]
    return -sum(loads), sum(abs(slope) for form, _ in moved for slope in form), loads, moved


def _least(options: Iterable[_Change], key: Callable[[_Change], Any]) -> list[_Change]:
    ranked = [(key(option), option) for option in options]
    best = min((own for own, _ in ranked), default=None)
    return [option for own, option in ranked if own == best]


@lru_cache(maxsize=64)
def _best_for_term(features: tuple[_Feature, ...], pool: tuple[Form, ...], indices: tuple[int, ...]) -> list[_Change]:
    """There are several changes if the term has symmetries."""
    bases = _least(_changes(pool, indices), lambda images: _outline(features, images, indices)[:2])
    if not bases:
        return []
    rank, orders = len(pool[0]) - 1, permutations(indices)
    names = [{old: forms.variable(rank, new) for old, new in zip(indices, order)} for order in orders]
    options = ({i: forms.substitute(form, name) for i, form in images.items()} for images in bases for name in names)
    return _least(options, lambda images: _outline(features, images, indices))


@lru_cache(maxsize=1024)
def _best(
    features: tuple[_Feature, ...], pool: tuple[Form, ...], facets: tuple[Form, ...], indices: tuple[int, ...]
) -> _Change | None:
    constraints = [(constraint, "") for constraint in facets]
    options = _least(_best_for_term(features, pool, indices), lambda images: _outline(constraints, images, indices))
    # Indices that nothing tells apart stay in their order.
    return max(options, key=lambda images: [[images[i][j] for j in indices] for i in indices], default=None)


def facets_of(region: Polyhedron) -> tuple[Form, ...]:
    """The constraints that shape the region far out, without their constants. A thin region has none."""
    return _facets(frozenset((*normal, 0) for normal in region.constants)) if region.constants else ()


def complexity(pieces: Sequence[Piece], indices: Sequence[int]) -> tuple[int, int]:
    """The number of pieces that are not thin, and the size of the slopes in their factorials."""
    terms = [term for region, term in pieces if facets_of(region)]
    return len(terms), sum(abs(slopes[i]) for term in terms for _, slopes in rising_classes(term) for i in indices)


def in_simplest_indices(piece: Piece, indices: Sequence[int]) -> Piece | None:
    """The same finite sum, or ``None`` if it is thin or the factorials do not offer enough indices."""
    (region, term), shift = piece, piece.term.shift
    if not 2 <= len(indices) <= _MOST_INDICES or term.generators or shift.constants():
        return None
    if not (facets := facets_of(region)):
        return None
    totals = ((step, (*slopes, 0), sum(powers.values())) for (step, slopes), powers in rising_classes(term).items())
    features = {(form, f"{step} {total}") for step, form, total in totals if total and forms.involves(form, indices)}
    pool = tuple(sorted({form for form, _ in features}))
    for base in {term.bases[i] for i in indices if not term.bases[i].is_one()}:
        features.add((tuple(int(i in indices and term.bases[i] == base) for i in range(shift.rank + 1)), repr(base)))
    images = _best(tuple(sorted(features)), pool, facets, tuple(indices))
    if images is None:
        return None
    images = {i: image for i, image in images.items() if image != forms.variable(shift.rank, i)}
    moved = term.substitute(images)
    return None if moved is None else Piece(region.substitute(images), moved)
