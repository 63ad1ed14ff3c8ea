"""Lattice points of polyhedra."""

from itertools import product
from random import Random

import pytest

from sage_hypersum.algebra.polyhedra import Polyhedron


@pytest.mark.parametrize("seed", range(30))
def test_lattice_points(seed):
    random = Random(seed)
    box = [(1, 0, 5), (-1, 0, 5), (0, 1, 5), (0, -1, 5)]
    forms = box + [tuple(random.randint(-4, 4) for _ in range(3)) for _ in range(3)]
    expected = [p for p in product(range(-5, 6), repeat=2) if all(a * p[0] + b * p[1] + c >= 0 for a, b, c in forms)]
    region = Polyhedron(2, forms)
    assert sorted((point[0], point[1]) for point in region.points([0, 1])) == expected
    assert not (expected and region.is_empty())
