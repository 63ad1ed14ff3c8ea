"""Cones, beside the enumeration of lattice points."""

from itertools import product
from random import Random

import pytest

from sage_hypersum.algebra import forms
from sage_hypersum.algebra.cones import Cone


@pytest.mark.parametrize("seed", range(40))
def test_a_cut_and_its_outside_hold_each_point_once(seed):
    random, rank = Random(seed), 2 + seed % 2
    walls = [(*(random.randint(-3, 3) for _ in range(rank)), random.randint(-4, 4)) for _ in range(2)]
    whole = Cone.orthant(rank, range(rank))
    parts = [(cone, True) for cone in whole.cut(walls)] + [(cone, False) for cone in whole.outside(walls)]
    for point in product(range(7), repeat=rank):
        ((cone, is_inside),) = [x for x in parts if all(forms.value(f, point) >= 0 for f in x[0].inequalities())]
        assert is_inside == all(forms.value(wall, point) >= 0 for wall in walls)
        own = [forms.value(cone.coordinates[j], point) for j in range(rank)]
        assert tuple(forms.value(cone.images[i], own) for i in range(rank)) == point
