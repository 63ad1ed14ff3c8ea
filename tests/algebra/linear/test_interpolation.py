"""Planted null vectors in several variables."""

from random import Random

import numpy
import pytest
from sage.all import QQ

from sage_hypersum.algebra.linear.interpolation import _Images, interpolated_candidates


@pytest.mark.parametrize(("names", "size", "degree"), [("x, y", 3, 6), ("x, y, z", 4, 3)])
def test_interpolation_finds_a_planted_null_vector(names, size, degree):
    random, ring = Random(size), QQ[names]

    def poly():
        monomials = ((1 + sum(ring.gens())) ** degree).monomials()
        return sum(random.randint(-(2**40), 2**40) * monomial for monomial in monomials)

    # The smallest entry lacks a variable, and has a factor that lacks the other.
    planted = [(ring.gen(0) + 2) * (ring.gen(0) - 5), *(poly() for _ in range(size - 1))]
    last, rows = poly(), [[poly() / 3 for _ in range(size)] for _ in range(size)]
    rows = [[last * entry for entry in row] + [-sum(a * b for a, b in zip(row, planted))] for row in rows]
    found = next(interpolated_candidates(rows))
    assert found[-1].degree() == degree
    assert all(entry * last == expected * found[-1] for entry, expected in zip(found, planted))


def test_thousands_of_points_are_distinct():
    assert len(set(_Images(numpy.zeros((2, 2, 1, 2)), 1000003)._points(20000).tolist())) == 20000
