"""A constant that is zero or an integer in disguise must not lead to a verdict."""

import pytest
from sage.all import QQ, SR, arctan, assuming, binomial, cos, factorial, floor, log, oo, pi, sin, sqrt, zeta

from sage_hypersum import DivergentSum, Undecided, closed_form, gosper

n, k, a, b = SR.var("n k a b")
TAIL, ZERO = (k, 1, oo), log(6) - log(2) - log(3)
ONE = 4 * (arctan(QQ((1, 2))) + arctan(QQ((1, 3)))) / pi


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (log(6) / k - log(2) / (k + 1) - log(3) / (k + 2), log(2) + 3 * log(3) / 2),
        (sin(2 * a) / k - 2 * sin(a) * cos(a) / (k + 1), sin(2 * a)),
        ((sin(a) ** 2 + cos(a) ** 2 - 1) * 2**k + 1 / k**2, pi**2 / 6),
        (ZERO / k, 0),
        (ZERO**k * factorial(k), 0),
    ],
    ids=str,
)
def test_a_series_that_only_seems_to_diverge(term, expected):
    assert abs((closed_form(term, TAIL).expression() - expected).subs(a=3).n()) < 1e-12


@pytest.mark.parametrize(
    "term",
    [ONE / k - 1 / (k + 1), ZERO / sqrt(k), (sqrt(a**2) - a) / k, (abs(a) - a) / k, floor(a) / k, 1 / (k - ONE) ** 2],
    ids=str,
)
def test_what_is_not_seen_through_is_undecided(term):
    with pytest.raises(Undecided):
        closed_form(term, TAIL)


@pytest.mark.parametrize("factor", [sqrt(a + 1) * log(a) * abs(b), sin(a) + cos(a), zeta(3) - pi, ONE], ids=str)
def test_a_factor_that_is_not_zero_leaves_the_divergence(factor):
    with pytest.raises(DivergentSum):
        closed_form(factor / k, TAIL)


@pytest.mark.parametrize(
    ("equation", "call"),
    [
        (a * b == 1, lambda: closed_form(a * b / k - 1 / (k + 1), TAIL)),
        (a * b == 1, lambda: gosper((a * b - 1) * factorial(k) + k, k)),
        (a * b == 1, lambda: gosper((a * b) ** k / k - 1 / (k + 1), k)),
        (a * b == 1, lambda: gosper((a * b) ** k, k)),
        (a**2 == 1, lambda: closed_form((a**2 - 1) * binomial(n, k) ** 3 + 1, (k, 0, n))),
    ],
)
def test_parameters_that_an_equation_ties_are_not_generic(equation, call):
    with assuming(equation), pytest.raises(Undecided):
        call()


@pytest.mark.parametrize("factor", [abs(a - 10**6) - a + 10**6, sqrt((a - 10**6) ** 2) - a + 10**6], ids=str)
def test_a_factor_that_is_zero_only_far_away(factor):
    with pytest.raises(Undecided):
        closed_form(factor / k, TAIL)
