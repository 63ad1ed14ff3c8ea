"""Candidates for a recurrence."""

from sage.all import SR, assuming, binomial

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
