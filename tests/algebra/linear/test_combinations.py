"""Planted solutions for large weights, with and without packing."""

from random import Random

import pytest
from sage.all import QQ

from sage_hypersum.algebra.factored import ONE, Factored
from sage_hypersum.algebra.linear import combinations
from sage_hypersum.algebra.linear.combinations import solution_for, without_content
from sage_hypersum.algebra.linear.domains import exact_domain
from sage_hypersum.algebra.linear.reduction import PolynomialEquation, RightSide, reduction_for_null_space
from sage_hypersum.algebra.ordinary_shift import OrdinaryShift
from sage_hypersum.algebra.q_shift import QShift
from sage_hypersum.algebra.shift import make_ring

RING = make_ring(QQ, 2, 2)
n, k, *_, a, q = RING.gens()
PLAIN, BASIC = OrdinaryShift(RING, 2), QShift(RING, 2, q)


def dense(random, variables, degree):
    return sum(random.randint(-(2**70), 2**70) * x for x in ((1 + sum(variables)) ** degree).monomials())


def solved(shift, operator, degree, variables):
    """The sides are the powers of k. Their weights are those of a planted solution, without their common factor."""
    random = Random(degree)
    planted = sum(dense(random, variables, 9) * k**d for d in range(degree + 1))
    image = operator[0] * planted + operator[1] * shift.move(planted, 1, 1)[0]
    powers = range(image.degree(k) + 1)
    equation = PolynomialEquation(
        shift, 1, operator, [RightSide(RING.one(), Factored(1, {k: d} if d else {})) for d in powers]
    )
    weights = [image.coefficient({k: d}) for d in powers]
    content = RING.zero()
    for weight in weights:
        content = content.gcd(weight)
    weights = [RightSide(weight // content) for weight in weights]
    domain = exact_domain(shift, [*equation.polynomials(), *(x.poly for x in weights)], [1])
    poly, factors = solution_for(reduction_for_null_space(equation, domain), weights)
    top, bottom = factors.fraction(RING)
    return poly * top * content == planted * bottom


CASES = [
    (PLAIN, [-(k**3), (n - k) ** 3 * 2], 14, [n]),
    (PLAIN, [-k * (k + a), (k - n) * (k + n + 1)], 14, [n, a]),
    (PLAIN, [-(k**2), a * (n - k) ** 2], 5, [n, a]),
    (BASIC, [1 - k, n * (k - n)], 6, [n, q]),
    # The common factors of these are denominators of the solution.
    (PLAIN, [-k * n**3 * (n + a), n**3 * (n + a) * (3 * k + n)], 4, [n, a]),
    (PLAIN, [-k * a**9 * (2**200 * n + 1), a**9 * (2**200 * n + 1) * (a * k + n)], 4, [n, a]),
]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("is_packed", [False, True])
def test_a_planted_solution_is_found(case, is_packed, monkeypatch):
    original, outcomes = combinations._packed_solution, []
    monkeypatch.setattr(combinations, "_packed_solution", lambda *x: outcomes.append(original(*x)) or outcomes[-1])
    for name in ("_LONG", "_LARGE"):
        monkeypatch.setattr(combinations, name, 0 if is_packed else 10**9)
    assert solved(*case)
    assert any(outcomes) == is_packed


def test_a_solution_that_outgrows_its_room_is_not_believed(monkeypatch):
    operator = [-(a * 2**40 + n), a * 2**40 + n + 1 + n**5]
    equation = PolynomialEquation(PLAIN, 1, operator, [RightSide(RING.one(), Factored(1, {k: 12}))])
    monkeypatch.setattr(combinations, "_LARGE", 0)
    reduction, weight = reduction_for_null_space(equation, exact_domain(PLAIN, operator, [1])), (n + a + 1) ** 12
    with pytest.raises(OverflowError):
        combinations._packed_solution(reduction, [RightSide(weight)], 0)
    poly, factors = solution_for(reduction, [RightSide(weight)])
    top, bottom = factors.fraction(RING)
    assert (operator[0] * poly + operator[1] * poly.subs({k: k + 1})) * top == weight * k**12 * bottom


def test_the_content_is_found_among_the_given_factors():
    random, first, second = Random(0), n + 1, n + a
    polys = [dense(random, [n, a], 9) for _ in range(2)]
    parts = [
        (Factored(QQ(6), {first: 2, second: -1}), polys[0] * second),
        (ONE, RING.zero()),
        (Factored(4), polys[1] * first),
    ]
    common, sides = without_content(parts)
    assert common.powers == {first: 1}
    for (factors, poly), side in zip(parts, sides):
        top, bottom = (factors / common).fraction(RING)
        assert side.poly * side.factors.expand(RING) * bottom == top * poly
