"""Powers whose steps are awkward numbers."""

import cmath

import pytest
from sage.all import QQ, SR, assuming, binomial, cos, exp, oo

from sage_hypersum import HypersumError, closed_form, hypersum

n, k, t = SR.var("n k t")
RATE, DECAY = SR(QQ(21) / 20), QQ(123) / 10000
TERMS = [
    RATE ** (k / 12),
    k * RATE ** (-k / 365 + 1),
    exp(-DECAY * k),
    exp(-DECAY * k * t) * k,
    exp(-DECAY * k) * cos(k / 5),
    binomial(n, k) * exp(DECAY * (n - 3 * k)),
]


@pytest.mark.parametrize("term", TERMS, ids=str)
def test_against_direct_summation(term):
    value = hypersum(term, (k, 0, n))
    assert "sum" not in repr(value) and len(repr(value)) < 200
    for last, time in ((0, 2), (7, -300), (5, 40 + 700j)):
        direct = sum(complex(term.subs(k=j, n=last, t=time).n()) for j in range(last + 1))
        assert cmath.isclose(complex(value.subs(n=last, t=time).n(200)), direct, rel_tol=1e-7, abs_tol=1e-7)


def test_a_series_converges_only_for_a_small_step():
    assert cmath.isclose(hypersum(RATE ** (-k / 365), (k, 1, oo)).n(), 1 / (1.05 ** (1 / 365) - 1), rel_tol=1e-9)
    with pytest.raises(HypersumError):
        closed_form(exp(DECAY * k), (k, 0, oo))
    with assuming(t < 0), pytest.raises(HypersumError):
        closed_form(exp(-DECAY * k * t), (k, 0, oo))


def test_a_step_in_a_denominator_gets_no_symbol():
    term = exp(DECAY * k) / (exp(DECAY * k) - exp(3 * DECAY)) / (exp(DECAY * k) - exp(4 * DECAY))
    with pytest.raises(HypersumError):
        closed_form(term, (k, 0, n))
