"""Multiple sums that were out of reach of one ansatz, against direct summation."""

import pytest
from direct import direct_sum
from sage.all import SR, assuming, binomial, factorial

from sage_hypersum import hypersum, sum_recurrence

n, i, j, k, m, x = SR.var("n i j k m x")
ZERO, ONE = SR(0), SR(1)
STEPS = factorial(n) / (factorial(i) * factorial(j) * factorial(k) * factorial(m) * factorial(n - i - j - k - m))
SIMPLEX = [(i, ZERO, n), (j, ZERO, n - i), (k, ZERO, n - i - j), (m, ZERO, n - i - j - k)]


@pytest.mark.parametrize(
    ("term", "ranges"),
    [
        (STEPS**2, SIMPLEX),
        (binomial(n, i) ** 3 * binomial(n - i, j) ** 3, SIMPLEX[:2]),
        (binomial(n, i) * binomial(i, j) ** 3 / (i + 1), [(i, ONE, n - 1), (j, ZERO, i)]),
        (binomial(i, j) ** 3 * x**i, [(i, ZERO, n), (j, ONE, i)]),
        (binomial(n, i + 2) * binomial(i, j) ** 3, [(i, SR(-2), n), (j, ZERO, i)]),
        (binomial(n, i) * binomial(n, j) * binomial(n, k), [(m, ZERO, n), *((y, ZERO, m) for y in (i, j, k))]),
        (
            (-1) ** (i + j + k) * factorial(i + j + k) / factorial(i) / factorial(j) / factorial(k),
            [(y, ONE, n) for y in (i, j, k)],
        ),
    ],
    ids=str,
)
def test_the_recurrence_gives_the_sums(term, ranges):
    recurrence = sum_recurrence(term, *ranges, n=n)
    count = recurrence.valid_from() + recurrence.order() + 3
    assert "inner" not in repr(recurrence) and count <= 12
    found = [SR(value).subs(x=3) for value in recurrence.terms(count)]
    assert found == [direct_sum(term, ranges, {"n": place, "x": 3}) for place in range(count)]


def test_a_closed_form_has_no_helper_and_survives_assumptions():
    with assuming(n > 2):
        assert hypersum(STEPS, *SIMPLEX).subs(n=7) == 5**7
