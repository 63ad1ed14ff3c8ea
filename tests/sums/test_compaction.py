"""Multiple sums whose faces overlap or repeat each other, against direct summation."""

import pytest
from direct import assert_recurrence
from sage.all import SR, binomial, factorial, prod

from sage_hypersum import sum_recurrence

n, i, j, k, m = SR.var("n i j k m")
ZERO = SR(0)
SIMPLEX = [(i, ZERO, n - 1), (j, ZERO, n - 1 - i), (k, ZERO, n - 1 - i - j), (m, ZERO, n - 1 - i - j - k)]


@pytest.mark.parametrize(
    ("term", "ranges"),
    [
        (factorial(2 * n) / prod(map(factorial, (n - j - k, j, k, j + m + 1, n - i - j - m, i))), SIMPLEX),
        (
            binomial(n, i) * binomial(i, j) * binomial(n, k) * binomial(j + k, k),
            [(i, ZERO, n), (j, ZERO, i), (k, ZERO, j)],
        ),
        (binomial(n + i, i) * binomial(n + j, j) * 2 ** (i + j), [(m, ZERO, n), (i, ZERO, m), (j, SR(1), m)]),
    ],
    ids=str,
)
def test_the_recurrence_holds(term, ranges):
    assert_recurrence(sum_recurrence(term, *ranges, n=n), term, ranges, count=3)
