"""Messages speak of what the user typed."""

import re

import pytest
from sage.all import QQ, SR, binomial, cos, exp, floor, function, harmonic_number, hypergeometric, integrate, pi, sin

from sage_hypersum import (
    HypersumError,
    HypersumWarning,
    InvalidInput,
    closed_form,
    hypersum,
    prove,
    recurrent_sequence,
    sum_differential_equation,
    sum_recurrence,
)

n, k, k1, j, x = SR.var("n k k1 j x")
S = function("S")


def total(term, index=k):
    return term.sum(index, 0, n, hold=True)


def with_floor():
    return recurrent_sequence(S(n + 1) == S(n) + floor(n / 2), S(n), initial={0: 1})(k)


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: hypersum(total(k) * total(1 / (k - 3))), "k - 3 is zero at n = 3, k = 3, and"),
        (
            lambda: hypersum(total(k**2) * total(1 / (k - 3)) * total(k), timeout=60),
            "k - 3 is zero at n = 3, k = 3, and",
        ),
        (lambda: closed_form(total(k) * total(k**k) * total(2**k), timeout=60), "the factor k^k is"),
        (
            lambda: hypersum(harmonic_number(k) * harmonic_number(j) / (k - j - 2), (k, 0, n), (j, 0, n)),
            "at n = 3, k = 3, j = 1, and",
        ),
        (
            lambda: hypersum(k * hypergeometric([1, n], [-2], QQ((1, 2))), (k, 0, n)),
            "(-2, j) is zero at n = 0, k = 0, j",
        ),
        (lambda: hypersum(with_floor(), (k, 0, n)), "floor(1/2*n)"),
        (lambda: prove(integrate(x**x, x, 0, 1, hold=True) == 1), "not hyperexponential in x"),
        (lambda: hypersum(cos(k * pi / n) / (k + 2), (k, 0, n)), "its argument is not linear"),
    ],
)
def test_no_message_has_a_name_of_the_package(call, text):
    with pytest.raises(HypersumError) as caught:
        call()
    assert text in str(caught.value) and not re.search(r"\b(_\w+|[a-z]\d+)\b", str(caught.value))


def test_a_warning_points_to_the_line_of_the_user():
    with pytest.warns(HypersumWarning) as caught:
        hypersum(1 / k, (k, j + 1, n))
    assert {warning.filename for warning in caught} == {__file__}


def test_a_typed_name_with_a_digit_stays():
    with pytest.raises(HypersumError, match=r"k1 - 3 is zero at n = 3.*k1 = 3"):
        hypersum(total(k) * total(1 / (k1 - 3), k1) * total(k**2))


def test_a_formula_needs_no_range():
    assert sum_recurrence(binomial(2 * n, n)).terms(4) == [1, 2, 6, 20]
    assert sum_recurrence(k**2).terms(3) == [0, 1, 4] and sum_recurrence(3, n=n).terms(2) == [3, 3]
    assert closed_form(binomial(2 * n + 2, n + 1) / binomial(2 * n, n)).expression().subs(n=2) == QQ((20, 6))
    assert repr(sum_differential_equation(exp(x**2), x=x)) == "y'(x) - 2*x*y(x) == 0"
    assert repr(sum_differential_equation(exp(n**2), x=n)) == "y'(n) - 2*n*y(n) == 0"
    with pytest.raises(InvalidInput, match="name the variable"):
        sum_recurrence(x**k)


def test_a_formula_makes_no_integer_of_another_symbol():
    assert closed_form(sin(pi * x)).expression().subs(x=QQ((1, 2))) == 1
