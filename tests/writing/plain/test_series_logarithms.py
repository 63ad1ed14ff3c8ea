"""Logarithms of a symbol, against partial sums all round the disc."""

import pytest
from sage.all import QQ, SR, I, assuming, log, oo

from sage_hypersum import closed_form, hypersum

k, x = SR.var("k x")


@pytest.mark.parametrize(
    ("term", "text"),
    [
        ((x**k + (-x) ** k - x ** (2 * k)) / k, "0"),
        ((x**k - (-x) ** k) / k, "2*arctanh(x)"),
        (x ** (4 * k - 3) / (4 * k - 3), "1/2*arctan(x) + 1/2*arctanh(x)"),
        (sum(x ** (3 * k - j) / (3 * k - j) for j in range(3)), "-log(-x + 1)"),
        (((x / 2) ** k + (-x / 2) ** k) / k, "-log(-1/4*x^2 + 1)"),
        ((-x) ** (3 * k) / (3 * k + 1), None),
    ],
    ids=str,
)
def test_one_logarithm_for_several(term, text):
    found = closed_form(term, (k, 1, oo)).expression()
    assert text in (None, repr(found))
    for point in (QQ((-4, 5)), 4 * I / 5, (-2 - 3 * I) / 5, (3 + I) / 5):
        assert abs(found.subs(x=point).n() - sum(term.subs(k=j).subs(x=point.n()) for j in range(1, 120))) < 1e-10


def test_logarithms_are_not_joined_off_the_disc():
    term = log(1 + k * x**2) - log(1 + (k - 1) * x**2) + k * log(1 - x**2) - k * log(1 - x**4)
    with assuming(abs(x) < 3):
        found = hypersum(term, (k, 1, 1))
    assert abs((found - term.subs(k=1)).subs(x=2 * I).n()) + abs((found - term.subs(k=1)).subs(x=2 + I).n()) < 1e-12
