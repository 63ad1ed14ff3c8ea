"""Answers in named sequences and held sums."""

import pytest
from direct import assert_formula, direct, direct_sum
from sage.all import SR, binomial, dumps, factorial, floor, harmonic_number, loads

from sage_hypersum import NoClosedForm, closed_form, hypersum

n, k, x, a, b = SR.var("n k x a b")
POINT, ROW = {"x": "3/7", "a": "5/11", "b": "2/5"}, (k, SR(0), n)
NAMED = [
    (binomial(n - k, k), ROW, "fibonacci(n + 1)"),
    (binomial(n, k) * binomial(n + k, k), ROW, "legendre_P(n, 3)"),
    (binomial(n + a, n - k) * (-x) ** k / factorial(k), ROW, "gen_laguerre(n, a, x)"),
    ((-1) ** k * (2 * x) ** (n - 2 * k) * binomial(n - k, k), (k, SR(0), floor(n / 2)), "chebyshev_U(n, x)"),
    ((-1) ** k * (2 * x) ** (n - 2 * k) / (factorial(k) * factorial(n - 2 * k)), ROW, "hermite(n, x)/factorial(n)"),
    (
        binomial(n + a, n - k) * binomial(n + b, k) * ((x - 1) / 2) ** k * ((x + 1) / 2) ** (n - k),
        ROW,
        "jacobi_P(n, a, b, x)",
    ),
]


@pytest.mark.parametrize(("term", "bounds", "name"), NAMED, ids=str)
def test_a_name_is_found(term, bounds, name):
    value = closed_form(term, bounds, special=True).expression()
    assert repr(value) == name
    assert_formula(value, term, [bounds], range(7), POINT)


def test_other_first_values_get_no_name():
    term = binomial(n, k) * binomial(n + k, k) * (harmonic_number(n + k) - harmonic_number(k))
    with pytest.raises(NoClosedForm):
        closed_form(term, ROW, special=True)


@pytest.mark.parametrize("term", [x**k / factorial(k), (k**2 + 1) * (-2) ** k / factorial(k + 1)], ids=str)
def test_hypersum_falls_back_on_the_incomplete_gamma_function(term):
    with pytest.raises(NoClosedForm):
        closed_form(term, ROW)
    assert_formula(hypersum(term, ROW), term, [ROW], range(6), POINT)


@pytest.mark.parametrize("term", [binomial(n, k) * harmonic_number(k), 1 / (binomial(n, k))], ids=str)
def test_held_sums_are_the_last_resort(term):
    result = closed_form(term, ROW, special=True)
    assert not result.expression().has(k) and result.valid_from() == 0
    assert all(direct(result.expression(), {"n": j}) == direct_sum(term, [ROW], {"n": j}) for j in range(7))


def test_the_incomplete_gamma_function_is_exact_at_integers():
    value = loads(dumps(hypersum(factorial(n) * (-1) ** k / factorial(k), ROW)))
    assert [repr(value.subs(n=j)) for j in range(6)] == ["1", "0", "1", "2", "9", "44"]
    assert abs(complex(value._sympy_().subs("n", 5)) - 44) < 1e-9
