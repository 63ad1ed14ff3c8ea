"""No real part is taken of what is not real."""

import cmath

import pytest
from sage.all import QQ, SR, I, arcsin, assuming, binomial, cos, log, oo, sqrt

from sage_hypersum import hypersum

n, k, x = SR.var("n k x")


@pytest.mark.parametrize(
    ("term", "low", "high", "expected"),
    [
        (sqrt(k), -1, 1, 1 + 1j),
        (log(k), -2, -1, cmath.log(2) + 2j * cmath.pi),
        (sqrt(k + 1) - sqrt(k), -1, n, 2 - 1j),
        (sqrt(1 - k) - sqrt(2 - k), 3, n + 1, cmath.sqrt(-3) - 1j),
        (arcsin(k) + sqrt(-k), 0, 1, cmath.pi / 2 + 1j),
    ],
    ids=str,
)
def test_a_term_on_a_cut(term, low, high, expected):
    assert abs(complex(hypersum(term, (k, low, high)).subs(n=3).n()) - expected) < 1e-12


@pytest.mark.parametrize(("value", "expected"), [(-1, I), (-4, -3 + 2 * I)], ids=str)
def test_an_assumed_value_on_a_cut(value, expected):
    term = x ** (k / 2)
    with assuming(x == value):
        found = hypersum(term, (k, 0, n))
    assert abs((found.subs(n=2) - expected).n()) < 1e-12


def test_a_generic_variable_is_no_integer_for_the_angles():
    y, point = SR.var("y"), {n: QQ((-7, 4)), x: -3}
    term = binomial(k + n, k) * cos(k * y) / x**k
    with assuming(n < 0):
        found = hypersum(term, (k, 0, oo))
    expected = sum(binomial(j + point[n], j) * cos(4.0 * j) / (-3) ** j for j in range(50))
    assert abs(found.subs(point).subs(y=4).n() - expected) < 1e-12
