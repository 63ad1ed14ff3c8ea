from itertools import product
from random import Random

import pytest

from hypersum_check.regions import Region, variable

BOX = [variable(3, i, sign, 3) for i in range(3) for sign in (1, -1)]


def points_of(region):
    inside = (x for x in product(range(-3, 4), repeat=3))
    return {x for x in inside if all(sum(a * b for a, b in zip(form, (*x, 1))) >= 0 for form in region.forms)}


@pytest.mark.parametrize("seed", range(60))
def test_regions_agree_with_their_points(seed):
    random = Random(seed)
    forms = [tuple(random.randint(-3, 3) for _ in range(4)) for _ in range(6)]
    region, other, form = Region(3, [*BOX, *forms[:3]]), Region(3, [*BOX, *forms[3:5]]), forms[5]
    points = points_of(region)
    assert {tuple(x[i][-1] for i in range(3)) for x in region.points([0, 1, 2])} == points == points_of(region.pruned())
    assert sorted(x for part in region.minus(other) for x in points_of(part)) == sorted(points - points_of(other))
    assert not (points and region.is_empty())
    low, high = region.bounds(form)
    assert all(low <= sum(a * b for a, b in zip(form, (*x, 1))) <= high for x in points)


def test_a_strip_is_thin_and_a_cone_is_not():
    assert Region(2, [(1, 0, 0), (1, -1, 0), (-1, 1, 4)]).thin_forms() == [(-1, 1, 4), (1, -1, 0)]
    assert Region(2, [(0, 1, 0), (1, -1, 0)]).thin_forms() == []
