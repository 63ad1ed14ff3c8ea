"""Terms that the engine cannot read."""

import pytest
from direct import assert_formula
from sage.all import SR, I, arctan, assuming, function, log, pi, sqrt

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


def test_a_power_with_a_positive_exponent_has_no_pole():
    assert hypersum((k + 1) ** pi - k**pi, (k, 0, n)).subs(n=3) == 4**pi
    with pytest.raises(NotHypergeometric):
        hypersum((k + 1) ** s - k**s, (k, 0, n))
    with assuming(s > 0):
        assert hypersum((k + 1) ** s - k**s, (k, 0, n)).subs(n=3, s=2) == 16
    with pytest.raises(UndefinedSum):
        hypersum((k + 1) ** -pi - k**-pi, (k, 0, n))


@pytest.mark.parametrize(("low", "high"), [(0, n), (n, 0), (n, -n), (-2, n + 3)], ids=str)
@pytest.mark.parametrize("term", [f(k + 1) - f(k), sqrt(k + 2) - sqrt(k)], ids=str)
@pytest.mark.parametrize(("assumption", "places"), [(n < 0, range(-7, 0)), (n >= -4, range(-4, 3))], ids=str)
@pytest.mark.filterwarnings("ignore::sage_hypersum.HypersumWarning")
def test_negative_integers(term, low, high, assumption, places):
    with assuming(assumption):
        value = hypersum(term, (k, low, high))
    for place in places:
        first, last = (int(SR(x).subs(n=place)) for x in (low, high))
        gap = value.subs(n=place) - sum(term.subs(k=j) for j in range(first, last + 1))
        assert gap.is_trivial_zero() or abs(gap.n()) < 1e-12


@pytest.mark.parametrize(("slope", "high"), [(I, n), (I / 9, n), (I / 9, 12)], ids=str)
def test_the_poles_of_arctan(slope, high):
    with pytest.raises(UndefinedSum):
        hypersum(arctan(slope * (k + 1)) - arctan(slope * k), (k, 0, high))
