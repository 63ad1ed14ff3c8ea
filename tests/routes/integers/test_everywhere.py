"""Recurrences at all values of the integer parameters, against direct summation."""

import pytest
from direct import direct_sum, substituted
from random_integers import judge_recurrence, random_integer_sum
from sage.all import SR, assuming, binomial, factorial, floor, min_symbolic

from sage_hypersum import qbinomial, sum_recurrence

n, m, k, q = SR.var("n m k q")
SUMS = [
    (binomial(n, k), (k, 0, m)),
    (binomial(n, k) ** 3, (k, m, n)),
    (binomial(n, k) * binomial(k, m), (k, m, n)),
    (binomial(n, k) * min_symbolic(k, m), (k, 0, n)),
    (binomial(n, k), (k, 0, floor(m / 2))),
    (1 / (k + n), (k, m, 2 * m)),
    (factorial(n - k), (k, 0, m)),
]


@pytest.mark.parametrize(("term", "bounds"), SUMS, ids=str)
def test_the_conditions_are_the_true_domain(term, bounds):
    assert judge_recurrence(term, [tuple(map(SR, bounds))], [n, m]) == "right: everywhere"
    assert sum_recurrence(term, bounds, n=n).proof().verify()


@pytest.mark.parametrize(("term", "bounds"), [*SUMS[:5], (qbinomial(n, k, q), (k, 0, m))], ids=str)
def test_terms_are_right_at_each_value_of_the_parameter(term, bounds):
    for j, value in enumerate(sum_recurrence(term, bounds, n=n).terms(5)):
        for point in ({"n": j, "m": i, "q": "2/5"} for i in range(6)):
            assert substituted(value, point) == direct_sum(term, [tuple(map(SR, bounds))], point)


def test_a_zero_of_the_leading_coefficient_gets_a_value():
    with assuming(m, "integer"):
        result = sum_recurrence(binomial(n, k) * binomial(k, m), (k, 0, n))
    assert result.rhs() == 0 and result.initial_values()[m] == 1


@pytest.mark.parametrize("seed", range(15))
def test_random_sums(seed):
    assert judge_recurrence(*random_integer_sum(seed)).startswith("right")
