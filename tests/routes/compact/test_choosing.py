"""A name in place of Binet's formula."""

from direct import assert_formula
from sage.all import SR, binomial

from sage_hypersum import closed_form, hypersum

n, k = SR.var("n k")


def test_fibonacci_numbers_by_name():
    term, bounds = binomial(n + k, 2 * k), (k, SR(0), n)
    value = hypersum(term, bounds)
    assert "fibonacci" in repr(value) and "sqrt(5)" in repr(closed_form(term, bounds))
    assert_formula(value, term, [bounds], range(6))
