"""Series with an exponent that is no integer."""

import pytest
from numerical import assert_near
from sage.all import QQ, SR, I, assuming, factorial, hurwitz_zeta, oo, sqrt, zeta

from sage_hypersum import (
    DivergentSum,
    NotHypergeometric,
    Undecided,
    UndefinedSum,
    closed_form,
    convergence_conditions,
    prove,
)

n, k, a, s, x = SR.var("n k a s x")
POINT = {"a": QQ((-5, 11)), "s": 4 + I / 3, "x": QQ((-2, 3)), "n": 2}


@pytest.mark.parametrize(
    ("term", "low"),
    [(k**2 / (2 * k + 1) ** s, 0), ((-1) ** k / (k + a) ** s, 0), (x**k / k**s, 3), (1 / (k * sqrt(k)), n + 1)],
    ids=str,
)
def test_against_extrapolation(term, low):
    value = closed_form(term, (k, low, oo)).expression()
    assert_near(value, term, [(k, low, oo)], POINT, logarithms=0)


def test_an_ordinary_addend():
    assert repr(closed_form(1 / k**s + 1 / 2**k, (k, 1, oo)).expression()) == "zeta(s) + 1"


def test_conditions():
    assert repr(closed_form(1 / (k + a) ** s, (k, 0, oo))) == f"{hurwitz_zeta(s, a)} for real_part(s) > 1"
    assert repr(convergence_conditions((-1) ** k / k**s, (k, 1, oo))) == "[real_part(s) > 0]"
    assert repr(closed_form(1 / k**n, (k, 1, oo))) == "zeta(n) for n >= 2"
    with assuming(s > 2):
        assert closed_form(1 / k**s, (k, 1, oo)).conditions() == []


def test_verdicts():
    with assuming(s < 1), pytest.raises(DivergentSum):
        closed_form(1 / k**s, (k, 1, oo))
    with pytest.raises(DivergentSum):
        closed_form(1 / sqrt(k), (k, 1, oo))
    with pytest.raises(UndefinedSum):
        closed_form(1 / k**s, (k, 0, oo))
    with pytest.raises(Undecided):
        closed_form(1 / sqrt(k) - 1 / sqrt(k + 1), (k, 1, oo))


def test_proofs():
    odd = (1 / (2 * k + 1) ** s).sum(k, 0, oo, hold=True)
    assert prove(odd == (1 - 2**-s) * zeta(s)).verify()
    assert not prove(odd == zeta(s))


@pytest.mark.parametrize("term", [k**n / factorial(k), k**s * x**k, 0 ** (k + s)], ids=str)
def test_a_base_of_zero_is_no_pole_unless_the_exponent_is_negative(term):
    with pytest.raises((NotHypergeometric, Undecided)):
        closed_form(term, (k, 0, oo))
