"""Right sides with sequences on several residue classes, against direct summation."""

import pytest
from direct import assert_recurrence
from random_sums import AT
from sage.all import SR, binomial, floor

from sage_hypersum import sum_recurrence

n, k, j, a = SR.var("n k j a")


@pytest.mark.parametrize(
    ("weight", "modulus", "order"), [(binomial(a, n - k + 1), 2, 7), (binomial(n, k), 2, 6), (2**k, 3, 7)], ids=str
)
def test_a_sequence_on_all_classes_counts_once(weight, modulus, order):
    term, ranges = weight * binomial(j + k, j) * binomial(k, j), [(k, SR(0), floor(n / modulus)), (j, SR(0), k)]
    recurrence = sum_recurrence(term, *ranges, n=n)
    assert recurrence.order() <= order
    assert_recurrence(recurrence, term, ranges, AT, 4)
