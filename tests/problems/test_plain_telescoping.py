"""Terms that the engine cannot read."""

import pytest
from direct import assert_formula
from sage.all import SR, arctan, function, log, sqrt

from sage_hypersum import NotHypergeometric, UndefinedSum, gosper, hypersum

n, m, k, s = SR.var("n m k s")
f = function("f")
SUMS = [
    (log((2 * k + 1) / (2 * k - 1)), 1),
    (log(1 - 1 / k**2), 2),
    (3 * log(k), 1),
    (1 / (sqrt(k) + sqrt(k + 1)), 0),
    (1 / sqrt(k) - 1 / sqrt(k + 2) + k, 1),
    (arctan(k + 1) - arctan(k - 1), 4),
    (1 / (k + 2) ** s, 0),
]


@pytest.mark.parametrize(("term", "low"), SUMS, ids=str)
def test_against_direct_summation(term, low):
    bounds = (k, SR(low), n)
    value = hypersum(term, bounds)
    assert not value.has(k)
    assert_formula(value, term, [bounds], range(8), {"s": "5/2"})


def test_an_unknown_function():
    value = hypersum((k + 20) * f(k + 20) - k * f(k), (k, m, n))
    for low, high in ((0, 3), (2, 30), (5, 1)):
        assert (
            value.subs(m=low, n=high) - sum((j + 20) * f(j + 20) - j * f(j) for j in range(low, high + 1))
        ).expand() == 0
    assert repr(gosper(f(k + 1) - f(k), k)) == "f(k)"


def test_a_pole_inside_the_range_is_not_telescoped_away():
    with pytest.raises(UndefinedSum, match=r"k = [23]"):
        hypersum(1 / sqrt(k - 3) - 1 / sqrt(k - 2), (k, 0, n))


@pytest.mark.parametrize("term", [f(k) + f(k + 1), log(k - 3), log(k) / k], ids=str)
def test_what_does_not_telescope(term):
    with pytest.raises(NotHypergeometric):
        hypersum(term, (k, 1, n))
