"""Limits at q = 1, against values near it."""

import pytest
from direct import substituted
from sage.all import QQ, SR, binomial, factorial, oo

from sage_hypersum import (
    Undecided,
    UndefinedSum,
    q_limit,
    qbinomial,
    qbracket,
    qfactorial,
    qgamma,
    qpochhammer,
)

n, k, j, a, q = SR.var("n k j a q")


@pytest.mark.parametrize(
    "term",
    [
        qbinomial(n, k, q**2) * q ** binomial(k, 2) * qbracket(n, q),
        qpochhammer(q**-n, q, k) * qpochhammer(-q, q, k) / qpochhammer(q**3, q**2, k),
        qfactorial(n, q) * (1 - q**n) * (1 - q ** (k + 1)) / (1 - 2 * q + q**2),
        qgamma(n, q) + qpochhammer(a * q, q, k),
        1 / (1 - q) - n / (1 - q**n),
        qpochhammer(q, q, n) / (1 - q) ** (n - 1),
    ],
    ids=str,
)
def test_a_limit_is_the_value_near_one(term):
    point = {"n": 5, "k": 3, "a": QQ((3, 7))}
    near = substituted(term, {**point, "q": 1 - QQ((1, 10**20))})
    assert abs(substituted(q_limit(term), point) - near) < 1e-12


def test_limits_that_are_refused():
    assert q_limit(factorial(n), q) == factorial(n)
    with pytest.raises(UndefinedSum, match="unbounded"):
        q_limit(qbinomial(n, k, q) / (1 - q))
    for term in (qpochhammer(q, q, k), qpochhammer(a, q, oo)):
        with pytest.raises(Undecided):
            q_limit(term)
