"""Planted null vectors in one variable."""

from random import Random

import pytest
from sage.all import ZZ

from sage_hypersum.algebra.linear.lifting import lifted_candidates


@pytest.mark.parametrize(("size", "degree", "bits"), [(1, 3, 4), (8, 40, 200), (70, 1, 3)])
def test_lifting_finds_a_planted_null_vector(size, degree, bits):
    random, line = Random(size), ZZ["x"]

    def poly():
        return line([random.randint(-(2**bits), 2**bits) for _ in range(degree + 1)])

    planted, rows = [poly() for _ in range(size)], [[poly() for _ in range(size)] for _ in range(size)]
    # The factor x makes the expansion start at another point.
    last = line.gen() * poly()
    rows = [[last * entry for entry in row] + [-sum(a * b for a, b in zip(row, planted))] for row in rows]
    found = next(lifted_candidates(rows))
    assert all(entry * last == expected * found[-1] for entry, expected in zip(found, planted))
