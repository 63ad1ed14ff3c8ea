"""Operators beside Sage's Ore polynomials, and beside the values that they act on."""

from random import Random

import pytest
from sage.all import QQ, OrePolynomialRing, matrix, prod, vector

from sage_hypersum.algebra.factored import Factored
from sage_hypersum.algebra.operators import Operator, companion_product
from sage_hypersum.algebra.ordinary_shift import OrdinaryShift
from sage_hypersum.algebra.shift import make_ring

SHIFT, FIELD = OrdinaryShift(make_ring(QQ, 1, 0), 1), QQ["x"].fraction_field()
N, ORE = SHIFT.gens[0], OrePolynomialRing(FIELD, FIELD.hom([FIELD.gen() + 1]), "S")


def drawn(random, order):
    return Operator(SHIFT, 0, (random.randint(1, 5) * N + random.randint(1, 9) for _ in range(order + 1)))


def in_sage(operator):
    return ORE([FIELD(p.univariate_polynomial().list()) for p in operator])


def applied(operator, values, n):
    return sum(p.subs({N: n}) * values[n + i] for i, p in enumerate(operator))


@pytest.mark.parametrize("seed", range(5))
def test_products_and_right_factors(seed):
    left, right = (drawn(Random(2 * seed + j), 2) for j in (0, 1))
    product = left.after(right)
    assert in_sage(product) == in_sage(left) * in_sage(right)
    assert right.is_right_factor_of(product) and not left.is_right_factor_of(product)


@pytest.mark.parametrize("seed", range(5))
def test_a_twist_takes_a_term_out(seed):
    random = Random(seed)
    operator, values = drawn(random, 3), [QQ(random.randint(1, 99)) for _ in range(8)]
    twisted, scale = operator.twisted(Factored.of(2 * N + 2))
    term, (top, bottom) = [2**j * prod(range(1, j + 1)) for j in range(8)], scale.fraction(SHIFT.ring)
    whole = applied(operator, [y * h for y, h in zip(values, term)], 4)
    assert whole * bottom.subs({N: 4}) == top.subs({N: 4}) * term[4] * applied(twisted, values, 4)


def test_a_companion_product_makes_several_steps():
    rows = [[QQ(-1), QQ(-n - 1), QQ(n + 2)] for n in range(4)]
    values = [QQ(3), QQ(5)]
    for a, b, c in rows:
        values.append(-(a * values[-2] + b * values[-1]) / c)
    assert matrix(companion_product(rows, QQ(1))) * vector(values[:2]) == 120 * vector(values[-2:])
