"""Structure sets and their hulls."""

from itertools import islice, product

import pytest
from sage.all import SR, binomial, gamma

from sage_hypersum import HypersumWarning, ProperTerm, StructureSet

n, i, j, k, m, a, b, x, q = SR.var("n i j k m a b x q")
ANDREWS_PAULE = binomial(i + j, i) ** 2 * binomial(4 * n - 2 * i - 2 * j, 2 * n - 2 * i)
CUBES = binomial(n + i, j) * binomial(j, i) ** 3


@pytest.mark.parametrize(
    ("term", "indices", "sides", "size"),
    [
        (binomial(3 * n, k) ** 2, [k], (2, 2), 18),
        (CUBES, [i, j], (1, 1, 0), 10),
        (CUBES, [i, j], (0, 2, 1), 40),
        (ANDREWS_PAULE, [i, j], (2, 2, 2), 59),
    ],
    ids=str,
)
def test_the_hull_is_all_that_keeps_the_degree(term, indices, sides, size):
    proper, box = ProperTerm(term, n, indices), StructureSet.box(*sides)
    hull = box.p_maximal(term, n, indices)
    assert len(hull) == size and box <= hull <= hull.covering_box()
    ranges = [range(min(column) - 1, max(column) + 2) for column in zip(*hull)]
    same = [p for p in product(*ranges) if proper.associated_degree([*box, p]) == proper.associated_degree(box)]
    assert same == list(hull)
    inequalities = box.inequalities(term, n, indices)
    for point in product(*ranges):
        assert all(x.subs(dict(zip(proper.variables(), point))) for x in inequalities) == (point in hull)


@pytest.mark.parametrize(
    "term", [binomial(n, i) * binomial(i, j) ** 2, (i - j) * gamma(n + 2 * i) / gamma(j - i)], ids=str
)
def test_the_degree_of_the_associated_polynomial(term):
    proper, box, scale = ProperTerm(term, n, [i, j]), StructureSet.box(1, 1, 1), SR.var("scale")
    polynomial = proper.associated_polynomial(box).subs({i: 3 * scale, j: 5 * scale})
    assert polynomial.expand().degree(scale) == proper.associated_degree(box)


def test_an_unbounded_hull_is_cut():
    with pytest.warns(HypersumWarning, match=r"\[-1, 3\] x \[-1, 3\]"):
        hull = StructureSet.box(2, 2).p_maximal(gamma(n + k), n, [k], window=1)
    assert list(hull) == [point for point in product(range(-1, 4), repeat=2) if 0 <= sum(point) <= 4]


def test_the_search_by_size_drops_translates_only():
    sets = list(islice(ProperTerm(CUBES, n, [i, j]).structure_sets(), 20))
    assert not any(first.is_translate_of(second) for place, first in enumerate(sets) for second in sets[:place])
    assert len({len(shape) for shape in sets}) < len(sets)
