"""Planted null vectors in several variables."""

from random import Random

import pytest
from sage.all import QQ

from sage_hypersum.algebra.linear import interpolation
from sage_hypersum.algebra.linear.interpolation import interpolated_null_vector
from sage_hypersum.algebra.linear.modular_arrays import small_primes


def planted_system(names, size, degree, height=None, factor=1):
    random, ring = Random(size), QQ[names]

    def poly():
        monomials = ((1 + sum(ring.gens())) ** degree).monomials()
        return sum(random.randint(-(2**40), 2**40) * monomial for monomial in monomials)

    # The smallest entry lacks a variable, and has a factor that lacks the other.
    planted = [(factor * ring.gen(0) + 2) * (ring.gen(0) - 5), *(poly() for _ in range(size - 1))]
    planted[1] += (factor - 1) * planted[1].lt()
    last, rows = poly(), [[poly() / 3 for _ in range(size)] for _ in range(height or size)]
    rows = [[last * entry for entry in row] + [-sum(a * b for a, b in zip(row, planted))] for row in rows]
    return ring, rows, [*planted, last]


def is_a_multiple(found, planted):
    return all(entry * planted[-1].lc() == expected * found[-1].lc() for entry, expected in zip(found, planted))


@pytest.mark.parametrize(("names", "size", "degree"), [("x, y", 3, 6), ("x, y, z", 4, 3)])
def test_interpolation_finds_a_planted_null_vector(names, size, degree):
    ring, rows, planted = planted_system(names, size, degree)
    assert is_a_multiple(interpolated_null_vector(rows, [ring.one()] * (size + 1)), planted)


def test_large_grids_take_large_primes(monkeypatch):
    monkeypatch.setattr(interpolation, "_MANY_VALUES", 0)
    ring, rows, planted = planted_system("x, y", 3, 6)
    assert is_a_multiple(interpolated_null_vector(rows, [ring.one()] * 4), planted)


def test_the_scales_of_the_columns_are_divided_out():
    ring, rows, planted = planted_system("x, y", 3, 4)
    x, y = ring.gens()
    found = interpolated_null_vector(rows, [(x - 5) * (x + y), x + y, (x + y) * y**2 / 7, x + y])
    assert is_a_multiple(found, [(x + 2) * y**2, planted[1] * y**2, 7 * planted[2], planted[3] * y**2])


def test_a_further_row_is_checked():
    ring, rows, planted = planted_system("x, y", 3, 3, height=4)
    assert is_a_multiple(interpolated_null_vector(rows, [ring.one()] * 4), planted)
    rows[3][1] += 1
    assert interpolated_null_vector(rows, [ring.one()] * 4) is None


@pytest.mark.parametrize("place", [1, 2])
def test_a_prime_may_divide_coefficients(place, monkeypatch):
    stream = small_primes(200)
    prime = [next(stream) for _ in range(3)][place]
    monkeypatch.setattr(interpolation, "small_primes", lambda _: small_primes(200))
    ring, rows, planted = planted_system("x, y", 3, 3, factor=prime)
    assert is_a_multiple(interpolated_null_vector(rows, [ring.one()] * 4), planted)
