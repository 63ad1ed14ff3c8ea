"""Factors, beside those of Singular and planted ones."""

from random import Random

import pytest
from sage.all import QQ, prod

from sage_hypersum.algebra.factoring import irreducible_factors, with_small_factors
from sage_hypersum.algebra.polynomials import _PRIME

N, _ = QQ["n, k"].gens()


@pytest.mark.parametrize("seed", range(8))
def test_large_polynomials_factor_as_in_singular(seed):
    random, ring = Random(seed), QQ["x, y, z"]

    def factor():
        variables = random.sample(ring.gens(), random.randint(1, 3))
        return sum(random.randint(1, 9) * m for m in ((1 + sum(variables)) ** random.randint(1, 4)).monomials())

    poly = factor() * factor() * factor() * factor() ** random.randint(1, 2) * random.choice([1, *ring.gens()])
    found = {f / f.lc(): power for f, power in irreducible_factors(poly)}
    assert found == {f / f.lc(): power for f, power in poly.factor()}


def test_a_small_factor_modulo_the_prime_alone_is_not_taken_out():
    poly = (2 * N + 3) ** 2 * (N + 1) * (N + 1 + _PRIME) * (N - 7 + _PRIME) * (N**2 + 1)
    linear, rest = with_small_factors(poly)
    assert dict(linear) == {2 * N + 3: 2, N + 1: 1} and rest * prod(f**power for f, power in linear) == poly
