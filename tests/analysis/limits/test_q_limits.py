"""Terms whose parts behave otherwise than the whole as q tends to 1."""

import pytest
from sage.all import QQ, SR, I, cos, exp, log, sin, sqrt

from sage_hypersum import Undecided, q_limit, qbinomial, qbracket, qgamma, qpochhammer

n, k, q = SR.var("n k q")


@pytest.mark.parametrize(
    "term",
    [
        q ** (1 / (1 - q)),
        exp(-1 / (1 - q) ** 2),
        (cos(1) ** 2 + sin(1) ** 2 - 1) / (1 - q),
        qgamma(q - 1, q) * (1 - q),
        qbracket(q - 1, q) / (1 - q),
        ((-1) ** k * qbinomial(1, k, q)).sum(k, 0, 1, hold=True) / (1 - q),
        (sqrt(1 - q) + 1 - q) / sqrt(1 - q),
        qpochhammer(q, 1, k) / (1 - q) ** k,
        sqrt(-1 - I * (1 - q) ** 2),
    ],
    ids=str,
)
def test_a_finite_limit_that_is_not_found_is_undecided(term):
    with pytest.raises(Undecided):
        q_limit(term, q=q)


@pytest.mark.parametrize(
    "term",
    [
        (sqrt(6) - sqrt(2) * sqrt(3) * q) / (1 - q),
        (log(4) - 2 * log(2) * q) / (1 - q),
    ],
    ids=str,
)
def test_against_a_value_near_one(term):
    assert abs((q_limit(term) - term.subs(q=1 - QQ(10) ** -20)).n(300)) < 1e-9
