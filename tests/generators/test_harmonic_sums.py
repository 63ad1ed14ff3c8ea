"""Answers in harmonic numbers."""

import pytest
from direct import agree, assert_formula, direct_sum, substituted
from sage.all import (
    QQ,
    SR,
    binomial,
    floor,
    harmonic_number,
)

from sage_hypersum import closed_form, hypersum

n, k, a, b, c, x, q = SR.var("n k a b c x q")
AT = {"a": QQ((3, 7)), "b": QQ((-5, 11)), "c": QQ((90, 13)), "x": QQ((2, 5)), "q": QQ((1, 3))}


@pytest.mark.parametrize(
    ("term", "low", "expected"),
    [
        (1 / k, 1, harmonic_number(n)),
        (1 / (k + 1) ** 2, 0, harmonic_number(n + 1, 2)),
        (1 / (2 * k - 1), 1, harmonic_number(2 * n) - harmonic_number(n) / 2),
        (1 / (n + k), 1, harmonic_number(2 * n) - harmonic_number(n)),
        ((-1) ** (k + 1) / k, 1, harmonic_number(n) - harmonic_number(floor(n / 2))),
        ((-1) ** (k + 1) * binomial(n, k) / k, 1, harmonic_number(n)),
        (2**k + k / (k + 3), 0, None),
        (1 / ((3 * k + 1) * (k + a) ** 2), 0, None),
        ((-1) ** k / (2 * k + 1), 0, None),
        (1 / (k * (n - k + 1)), 1, None),
        ((-1) ** k * binomial(n, k) / (k + 1) ** 2, 0, None),
    ],
    ids=str,
)
def test_harmonic_numbers(term, low, expected):
    result = hypersum(term, (k, low, n))
    assert "harmonic_number" in repr(result) and (expected is None or repr(result) == repr(expected))
    for place in range(6):
        point = {**AT, "n": place}
        assert agree(substituted(result, point), direct_sum(term, [(k, low, n)], point))


def test_a_harmonic_number_of_a_parameter_is_not_claimed_at_its_poles():
    a = SR.var("a")
    conditions = closed_form(1 / (k + a) ** 2, (k, 0, n)).conditions()
    assert [all(bool(x.subs({a: value})) for x in conditions) for value in (-5, 0, 1, QQ(-1) / 2)] == [0, 0, 1, 1]


@pytest.mark.parametrize("term", ["1/k", "1/k^2 + 1/(k + 1)", "1/(2*k - 1)", "(-1)^k/k", "1/(k + a)"])
def test_from_an_integer_parameter(term):
    term, bounds = SR(term), tuple(map(SR, ("k", "m + 1", "n")))
    value = closed_form(term, bounds).expression()
    for low in range(4):
        assert_formula(value, term, [bounds], range(low, low + 4), {"m": low, "a": "-5/2"})


@pytest.mark.parametrize("term", ["1/(k + a)", "1/(k + a + 1)^2", "binomial(a + n - k, n - k)/k"])
def test_no_pole_of_a_parameter_that_the_sum_lacks(term):
    term, bounds = SR(term), (k, SR(1), n)
    for value in (0, 2, "-1/2"):
        assert_formula(hypersum(term, bounds), term, [bounds], range(4), {"a": value})
