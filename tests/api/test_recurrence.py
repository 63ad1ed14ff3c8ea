"""Candidates for a recurrence."""

import pytest
from direct import direct_sum
from sage.all import SR, assuming, binomial, gamma, harmonic_number

from sage_hypersum import (
    qbinomial,
    qpochhammer,
    sum_recurrence,
)

n, k, j, a, q = SR.var("n k j a q")


def test_candidates():
    franel = sum_recurrence(binomial(n, k) ** 3, (k, 0, n))
    assert franel.is_solution((binomial(n, k) ** 2 * binomial(2 * k, n)).sum(k, 0, n, hold=True))
    assert franel.is_solution(0) and not franel.is_solution(8**n)
    doubling = sum_recurrence(binomial(n, k), (k, 0, n))
    assert not doubling.is_solution(2**n + binomial(n, 40))
    with assuming(a > 0):
        assert doubling.is_solution(a * 2**n)
    assert sum_recurrence(qbinomial(n, k, q) * q ** binomial(k, 2), (k, 0, n)).is_solution(qpochhammer(-1, q, n))


@pytest.mark.parametrize("value", [1, 2])
@pytest.mark.parametrize("term", [1 / gamma(k - a + 1), harmonic_number(k) * binomial(k, a)])
def test_terms_with_gamma_values_survive_an_integer(term, value):
    recurrence = sum_recurrence(term, (k, 0, n))
    expected = [direct_sum(term, [(k, 0, j)], {"a": value}) for j in range(4)]
    assert [SR(y).subs({a: value}) for y in recurrence.terms(4)] == expected
    assert recurrence.sequence("A")(3).subs({a: value}) == expected[3]
