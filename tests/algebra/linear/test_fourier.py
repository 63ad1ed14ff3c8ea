"""Null vectors from values at roots of unity, against planted ones."""

from random import Random

import pytest
from sage.all import ZZ, prod

from sage_hypersum.algebra.linear.fourier import fourier_candidates

LINE = ZZ["x"]
x = LINE.gen()


def planted(seed, size, common):
    random = Random(seed)

    def poly(degree, bits):
        return LINE([random.randint(-(2**bits), 2**bits) for _ in range(degree + 1)])

    vector = [poly(random.randint(0, 25), 300) for _ in range(size + 1)]
    rows = []
    for _ in range(size):
        weights = [poly(4, 20) for _ in range(size)]
        row = [*(w * vector[-1] for w in weights), -sum(w * v for w, v in zip(weights, vector))]
        rows.append([entry * common for entry in row])
    return rows, vector


@pytest.mark.parametrize(
    "common", [LINE(1), prod(x - j for j in range(45)), (3 * x + 2) ** 4 * (x**2 + 10**30)], ids=range(3)
)
@pytest.mark.parametrize("size", [1, 2, 6])
def test_a_planted_vector_is_found(size, common):
    rows, vector = planted(size, size, common)
    found = next(fourier_candidates(rows))
    assert found[-1].degree() == vector[-1].degree()
    assert all(a * vector[-1] == b * found[-1] for a, b in zip(found, vector))


def test_zeros_on_the_diagonal_and_in_the_vector():
    zero = LINE(0)
    rows = [[zero, x**30 - 1, zero], [x**9 + 5, zero, -(x**40) - 3]]
    assert next(fourier_candidates(rows)) == [x**40 + 3, 0, x**9 + 5]
