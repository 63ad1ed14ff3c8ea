"""Changes of the indices keep the sum, and bring a piece to the same indices from wherever it starts."""

from random import Random

import pytest
from sage.all import SR, binomial

from sage_hypersum.algebra import forms
from sage_hypersum.algebra.polyhedra import Polyhedron
from sage_hypersum.reading.planning import read_terms
from sage_hypersum.sums.coordinates import in_simplest_indices
from sage_hypersum.terms.cells import Piece
from sage_hypersum.terms.similarity import difference, shape_key
from sage_hypersum.terms.term import substitute_all

n, i, j, k = SR.var("n i j k")
INDICES = (1, 2, 3)
SIMPLEX = Polyhedron(4, [(0, 1, 0, 0, 0), (0, 0, 1, 0, 0), (0, 0, 0, 1, 0), (1, -1, -1, -1, 0)])


def values(piece, place):
    points = piece.region.substitute({0: forms.constant(4, place)}).points(INDICES)
    return [x for point in points for x in substitute_all([piece.term], forms.point_images(4, {0: place, **point}))]


@pytest.mark.parametrize("seed", range(4))
def test_a_sheared_piece_comes_back(seed):
    random = Random(seed)
    _, ((term,),) = read_terms([n, i, j, k], binomial(n, i) ** 2 * binomial(n - i, j) * binomial(n - i, k) * (j + 2))
    piece = sheared = Piece(SIMPLEX, term)
    for _ in range(4):
        index, other = random.sample(INDICES, 2)
        image = forms.add(
            forms.variable(4, index, random.choice((1, -1))), forms.variable(4, random.choice((0, other)))
        )
        sheared = Piece(sheared.region.substitute({index: image}), sheared.term.substitute({index: image}))
    first, second = (in_simplest_indices(x, INDICES) for x in (piece, sheared))
    assert shape_key(first.term) == shape_key(second.term) and first.region.constants == second.region.constants
    assert difference(values(second, 4), values(piece, 4)) == []
