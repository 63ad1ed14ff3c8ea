"""Series with harmonic numbers, Fibonacci numbers and orthogonal polynomials."""

import pytest
from numerical import assert_near
from sage.all import (
    QQ,
    SR,
    I,
    assuming,
    binomial,
    chebyshev_U,
    factorial,
    gen_laguerre,
    harmonic_number,
    hermite,
    legendre_P,
    log,
    oo,
    pi,
    zeta,
)

from sage_hypersum import DivergentSum, Undecided, closed_form
from sage_hypersum.sequences import fibonacci

n, k, a, t, x = SR.var("n k a t x")
H, FROM_ONE = harmonic_number, [(k, 1, oo)]
POINT = {"a": QQ((3, 7)), "x": QQ((-6, 5)), "t": (I - 1) / 9}


@pytest.mark.parametrize(("order", "power"), [(p, s) for p in range(1, 4) for s in range(2, 6 - p)] + [(2, 4), (1, 8)])
def test_linear_euler_sums(order, power):
    term = H(k, order) / k**power
    assert_near(closed_form(term, *FROM_ONE).expression(), term, FROM_ONE, {}, logarithms=1)


@pytest.mark.parametrize(
    ("term", "value"),
    [
        (H(k) ** 2 / k**2, 17 * pi**4 / 360),
        (H(k) / (k * 2**k), pi**2 / 12),
        (H(k) / (k * (k + 1)), pi**2 / 6),
        (H(k) / (2 * k + 1) ** 2, 7 * zeta(SR(3)) / 4 - pi**2 * log(2) / 4),
        (k * fibonacci(k - 1) / 2**k, 6),
    ],
    ids=str,
)
def test_classical_values(term, value):
    assert (closed_form(term, *FROM_ONE).expression() - value).expand().is_trivial_zero()


@pytest.mark.parametrize(
    "term",
    [
        H(k + 1) * t**k / k**2,
        H(2 * k) * t**k / k,
        H(k) * t**k / factorial(k),
        H(k) * binomial(2 * k, k) * t**k / (k + 1),
        fibonacci(k) * t**k / factorial(k),
        legendre_P(2 * k, x) * t**k,
        k * legendre_P(k + 1, x) * t**k / (k + 1),
        chebyshev_U(k, x) * t**k / factorial(k),
        gen_laguerre(k, a, x) * gen_laguerre(k, a, 2) * t**k / binomial(k + a, k),
        hermite(2 * k + 1, x) * t**k / factorial(2 * k + 1),
    ],
    ids=str,
)
def test_generating_functions(term):
    assert_near(closed_form(term, *FROM_ONE).expression(), term, FROM_ONE, POINT)


def test_a_series_with_an_integer():
    term = H(k) / (k * (k + n + 1))
    value = closed_form(term, *FROM_ONE).expression()
    assert_near(value, term, FROM_ONE, {"n": 3}, logarithms=1)


def test_conditions_follow_the_growth_of_the_sequence():
    assert repr(closed_form(fibonacci(k) * t**k, *FROM_ONE).conditions()[-1]) == "abs(t) < 1/2*sqrt(5) - 1/2"
    with assuming(x > -1, x < 1):
        assert repr(closed_form(legendre_P(k, x) * t**k, *FROM_ONE).conditions()[-1]) == "abs(t) < 1"


@pytest.mark.parametrize(
    "term", [H(k) / k, fibonacci(k) * QQ((2, 3)) ** k, hermite(k, 1), (-1) ** k * H(k, 2)], ids=str
)
def test_divergence(term):
    with pytest.raises(DivergentSum):
        closed_form(term, *FROM_ONE)


@pytest.mark.parametrize("term", [(H(k, 2) - pi**2 / 6) / k, H(k, 2) / k**6, legendre_P(k, QQ((1, 2)))], ids=str)
def test_what_is_not_known_is_not_claimed(term):
    with pytest.raises(Undecided):
        closed_form(term, *FROM_ONE)
