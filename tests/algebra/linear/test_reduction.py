"""Long certificates: reduced in falling powers, and not expanded where the boundary is natural."""

import pytest
from sage.all import QQ, SR, binomial, factorial

from sage_hypersum import gosper, hypersum, sum_recurrence, zeilberger

n, k, a = SR.var("n k a")


@pytest.mark.parametrize(
    "term", [binomial(n, k) ** 9, k**20 * binomial(n, k) * a**k, binomial(n, k) ** 5 / (k**2 + 1)], ids=str
)
def test_the_certificate_holds_at_a_point(term):
    found, point = zeilberger(term, n, k), {n: 17, k: 5, a: QQ((3, 7))}
    whole = found.certificate() * term
    left = sum(c * term.subs({n: n + i}) for i, c in enumerate(found.coefficients()))
    assert (left - whole.subs({k: k + 1}) + whole).subs(point) == 0


def test_a_planted_antidifference():
    planted = (k + 1) ** 25 * factorial(k) / 3**k
    found = gosper(planted.subs({k: k + 1}) - planted, k)
    assert found.subs({k: 6}) == planted.subs({k: 6})


@pytest.mark.parametrize("high", [n, n - 2])
def test_sums_with_a_large_certificate(high):
    def direct(term, place):
        return sum(term.subs({n: place, k: j}) for j in range(high.subs({n: place}) + 1))

    value = hypersum(k**50 * binomial(n, k), (k, 0, high))
    assert all(value.subs({n: place}) == direct(k**50 * binomial(n, k), place) for place in (0, 1, 2, 9, 60))
    assert sum_recurrence(binomial(n, k) ** 11, (k, 0, high)).terms(16)[-1] == direct(binomial(n, k) ** 11, 15)
