"""Large polynomials, beside Sage."""

from itertools import product
from random import Random

import pytest
from sage.all import QQ, prod

from sage_hypersum.algebra.factored import Factored
from sage_hypersum.algebra.linear.kronecker import packed_quotient
from sage_hypersum.algebra.polynomials import compose, divide_out, exact_quotient
from sage_hypersum.algebra.shift import make_ring

RING = make_ring(QQ, 2, 1)
N, K, A = RING.gen(0), RING.gen(1), RING.gens()[-1]


def random_poly(random, variables, degree):
    exponents = [e for e in product(range(degree + 1), repeat=len(variables)) if sum(e) <= degree]
    return RING(sum(random.randint(-5, 5) * prod(x**i for x, i in zip(variables, e)) for e in exponents))


@pytest.mark.parametrize("seed", range(10))
def test_large_polynomials(seed):
    random = Random(seed)
    linear = [random_poly(random, [N, K, A], 1) + 7 * N for _ in range(9)]
    poly = prod(linear) * linear[0] * (N**2 + K * A + 1)
    factored = Factored.of(poly)
    assert factored.expand(RING) == poly
    assert sorted(factored.powers.values()) == sorted(e for _, e in poly.factor())
    for image in (2 * N - 3, K + 1, (K - 1) / 3 + A / 2):
        assert compose(poly, 0, image) == poly.subs({N: image})
    quotient, counts = divide_out(poly, {linear[0]: 5, N + 1000: 1})
    assert counts == {linear[0]: 2, N + 1000: 0} and quotient * linear[0] ** 2 == poly


@pytest.mark.parametrize("seed", range(40))
def test_monomials_and_binomials_are_factored_as_sage_does(seed):
    random = Random(seed)
    monomials = [prod(x ** random.choice((0, 0, 1, 2, 3, 4)) for x in (N, K, A)) for _ in range(2)]
    poly = random.choice((1, 4, 8)) * N * monomials[0] + random.choice((0, 1, -1, -1)) * monomials[1]
    found = Factored.of(poly)
    assert found.expand(RING) == poly
    assert sorted(found.powers.values()) == sorted(power for _, power in poly.factor())


def test_poles_cancel_against_a_long_polynomial():
    random = Random(0)
    rest, present, absent = random_poly(random, [N, K, A], 14), [N + K + 1, 2 * N - K + 2, N + 1], [N - K + 1, K + 1]
    quotient, counts = divide_out(rest * prod(present), dict.fromkeys(present + absent, 2))
    assert quotient == rest and counts == dict.fromkeys(present, 1) | dict.fromkeys(absent, 0)


@pytest.mark.parametrize(("variables", "degree"), [([N, K], 22), ([N, K, A], 9)])
def test_a_planted_quotient_of_long_polynomials(variables, degree):
    random = Random(degree)
    first, second = (random_poly(random, variables, degree) * (N - 10**20) for _ in range(2))
    assert packed_quotient(6 * first * second, second) == 6 * first
    assert exact_quotient(first * second / 35, -6 * second / 11) == -11 * first / 210
    assert exact_quotient(first * second + K, second) is None


def test_integers_that_divide_by_accident_or_overflow_give_no_quotient():
    # Packed, N stands for K^2.
    assert packed_quotient(N * K - 1, K - 1) is None
    # The coefficients of the quotient are far longer than those of the dividend.
    poly, divisor = (N**10 - 1) ** 60, (N - 1) ** 60
    assert packed_quotient(poly, divisor) is None
    assert exact_quotient(poly, divisor) == sum(N**j for j in range(10)) ** 60
