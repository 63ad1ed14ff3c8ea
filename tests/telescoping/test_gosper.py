"""Gosper's and Zeilberger's algorithms against planted solutions and direct evaluation."""

from random import Random

import pytest
from direct import agree, direct, substituted
from sage.all import QQ, SR, arctan, binomial, cos, factorial, gamma, pi, prod, sqrt

from sage_hypersum import (
    NotSummable,
    Undecided,
    additive_decomposition,
    dispersion_set,
    gosper,
    gosper_degree_bound,
    gosper_form,
    pochhammer,
)

n, k, a, x = SR.var("n k a x")
AT = {"a": QQ((3, 7)), "x": QQ((2, 5))}
HALF = QQ((1, 2))


def assert_decomposes(term, summable, remainder=0, places=range(7, 11)):
    for place in places:
        here, ahead = ({**AT, "k": place + step} for step in (0, 1))
        parts = [substituted(summable, ahead), -substituted(summable, here), substituted(remainder, here)]
        assert agree(sum(parts), direct(term, here), max(map(abs, parts)))


def random_term(random):
    factors = [
        factorial(k + random.randint(0, 3)),
        1 / factorial(2 * k + random.randint(0, 2)),
        binomial(2 * k, k),
        pochhammer(a, k),
        binomial(a, k + 1),
        gamma(k + HALF),
        x**k,
        (-1) ** k,
        1 / (k + random.randint(-4, 6)),
        1 / (k**2 + random.randint(0, 2) * k + 3),
        1 / (2 * k + a) ** 2,
        k ** random.randint(1, 3) + random.randint(-2, 2) * a,
    ]
    return prod(random.sample(factors, random.randint(1, 4)))


@pytest.mark.parametrize("seed", range(60))
def test_a_planted_antidifference_is_found(seed):
    random = Random(seed)
    planted = sum(random_term(random) for _ in range(random.choice((1, 1, 2))))
    term = planted.subs(k=k + 1) - planted
    assert_decomposes(term, gosper(term, k))
    assert additive_decomposition(term, k)[1].is_trivial_zero()


@pytest.mark.parametrize("seed", range(60))
def test_the_remainder_is_zero_exactly_if_gosper_succeeds(seed):
    random = Random(1000 + seed)
    term = random_term(random) / (k + random.randint(1, 4))
    summable, remainder = additive_decomposition(term, k)
    assert_decomposes(term, summable, remainder)
    if remainder.is_trivial_zero():
        assert_decomposes(term, gosper(term, k))
    else:
        with pytest.raises(NotSummable):
            gosper(term, k)


def test_the_remainder_is_least():
    planted = 2**k / ((k + 1) ** 2 * (k + 4))
    _, remainder = additive_decomposition(planted.subs(k=k + 1) - planted + 2**k / k, k)
    assert (remainder / 2**k).denominator().degree(k) == 1
    assert (remainder / 2**k).numerator().degree(k) == 0


@pytest.mark.parametrize(
    "term",
    [
        pochhammer(HALF, k) ** 2 / (factorial(k + 3) * factorial(k + 4)),
        1 / ((k + 1) * (k + 41)),
        k**40 * 2**k,
        binomial(a + 1, k) / 2 ** (a + 1) - binomial(a, k) / 2**a,
        binomial(k, a),
        binomial(-3, k),
        (-1) ** k / (factorial(k) * factorial(2 - k)),
        factorial(2 * k) / factorial(k) - 4**k * gamma(k + HALF) / sqrt(pi) + k,
        1 / ((k + sqrt(8)) * (k + 1 + 2 * sqrt(2) + (1 + sqrt(2)) ** 2 - 3 - 2 * sqrt(2))),
    ],
    ids=str,
)
def test_antidifferences_survive_subs_from_zero_on(term):
    assert_decomposes(term, gosper(term, k), places=range(5))


@pytest.mark.parametrize("term", [1 / k, factorial(k), binomial(a, k), 2**k / k, k + 1 / (k + cos(a))], ids=str)
def test_not_summable(term):
    with pytest.raises(NotSummable):
        gosper(term, k)


def test_a_possible_relation_among_constants_is_no_proof():
    with pytest.raises(Undecided, match="algebraic relation"):
        gosper(1 / ((k + arctan(a)) * (k + 2 + pi / 2 - arctan(1 / a))), k)
    with pytest.raises(Undecided, match="may be zero"):
        gosper((1 + arctan(SR(1) / 2) + arctan(SR(1) / 3) - pi / 4) ** k, k)


@pytest.mark.parametrize("seed", range(15))
def test_the_steps_of_gosper(seed):
    random, ring = Random(seed), QQ["k"]
    first, second = (
        prod(random.choice((k, 2 * k + 1, k**2 + 1)).subs(k=k + random.randint(-4, 4)) for _ in range(4)) for _ in "ab"
    )

    def by_gcd(p, q):
        return [h for h in range(12) if ring(p).gcd(ring(q.subs(k=k + h))).degree() > 0]

    assert dispersion_set(first, second, k) == by_gcd(first, second)
    top, bottom, polynomial = gosper_form(first / second, k)
    assert by_gcd(top, bottom) == []
    assert ring(top * polynomial.subs(k=k + 1) * second) == ring(bottom * polynomial * first)
    planted = k ** random.randint(1, 6) + 1
    side = top * planted.subs(k=k + 1) - bottom.subs(k=k - 1) * planted
    assert gosper_degree_bound(top, bottom, side.expand(), k) >= planted.degree(k)
