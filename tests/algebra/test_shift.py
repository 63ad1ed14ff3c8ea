"""Large polynomials: their integer roots, which are found without factoring, and substitutions."""

from itertools import product
from random import Random

import pytest
from sage.all import QQ, prod

from sage_hypersum.algebra.ordinary_shift import OrdinaryShift
from sage_hypersum.algebra.q_shift import QShift
from sage_hypersum.algebra.shift import make_ring

RING = make_ring(QQ, 2, 2)
n, k, *_, a, q = RING.gens()


def dense(seed, variables):
    random = Random(seed)
    return sum(random.randint(1, 99) * x for x in ((1 + sum(variables)) ** 8).monomials())


@pytest.mark.parametrize("variables", [[n, a], [n, k, a]])
def test_planted_roots(variables):
    roots = [-7, 0, 3, 10**30]
    poly = prod(n - root for root in roots) * (n - 3) * (2 * n - 1) * (n - 5 + a) * dense(0, variables)
    assert OrdinaryShift(RING, 2).integer_roots(poly / 3, 0) == roots


@pytest.mark.parametrize("base", [q, q**2])
def test_planted_roots_of_a_q_polynomial(base):
    poly = (
        (n * base**9 - 1) * (n - 1) * (n - base**4) * (n + base) * (n - a * base) * (n**2 - base) * dense(1, [n, a, q])
    )
    assert QShift(RING, 2, base).integer_roots(poly, 0) == [-9, 0, 4]


@pytest.mark.parametrize("form", [(1, 0, 3), (-2, 1, -5), (0, 0, -4), (0, 1, 0)])
def test_a_large_q_polynomial_is_moved_like_its_terms(form):
    poly, shift = dense(2, [n, k, q]), QShift(RING, 2, q**2)
    image, scale = shift.substitute(poly, {0: form})
    top, bottom = scale.fraction(RING)
    field = RING.fraction_field()
    monomial = field(n) ** form[0] * field(k) ** form[1] * field(q) ** (2 * form[2])
    assert image * top / bottom == poly.subs({n: monomial})


@pytest.mark.parametrize("images", [((2, 0, 1), (1, 0, -3)), ((-3, 0, 0), (0, 0, 2)), ((0, 5, 1), (0, -2, 1))])
def test_two_variables_of_a_large_polynomial_are_replaced_at_once(images):
    poly, shift = dense(3, [n, k, a]) * (n - k + 2) ** 3, OrdinaryShift(RING, 2)
    image, scale = shift.substitute(poly, dict(enumerate(images)))
    first, second = (x * n + y * k + z for x, y, z in images)
    assert scale.is_one() and image == poly(*({n: first, k: second}.get(x, x) for x in RING.gens()))


def test_large_polynomials_are_restricted_to_several_lines_in_a_row():
    shift = OrdinaryShift(RING, 2)
    first, second = (dense(seed, [n, k, a]) * (n - k + a + 2) ** 3 for seed in (3, 4))
    for poly, index, (x, y, z) in product((first, second), (0, 1), ((1, 0, 2), (0, 3, -1), (2, 1, 0))):
        assert shift.substitute(poly, {index: (x, y, z)})[0] == poly.subs({RING.gen(index): x * n + y * k + z})
