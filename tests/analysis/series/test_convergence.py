"""Conditions of convergence beside each other and beside the assumptions, judged by numerical summation."""

import pytest
from random_verdicts import all_met, assumed, judge_series, random_series
from sage.all import SR, binomial, cos, exp, factorial, hypergeometric, oo

from sage_hypersum import (
    DivergentSum,
    basic_hypergeometric_term,
    closed_form,
    convergence_conditions,
    hypersum,
    pochhammer,
    prove,
    qpochhammer,
)

n, k, a, b, c, x, y, q = SR.var("n k a b c x y q")
TAIL = (k, 0, oo)


@pytest.mark.parametrize(
    ("term", "low", "items"),
    [
        (x**k, -oo, []),
        (cos(k * x), 0, []),
        (x**k + x**-k, 0, []),
        (x**k, 0, [x > 1]),
        ((x * y) ** k, 0, [x > 1, y > 2]),
        (exp(k * x), 0, [x > 0]),
        (pochhammer(a, k) / pochhammer(c, k), 0, [a > c]),
        (q ** (-(k**2)), 0, [abs(q) < 1]),
    ],
    ids=str,
)
def test_series_that_converge_nowhere(term, low, items):
    assert judge_series(term, SR(low), items, 0) == "right: divergent"
    with assumed(*items), pytest.raises(DivergentSum):
        prove(term.sum(k, low, oo, hold=True) == 0)


@pytest.mark.parametrize(
    ("term", "items"),
    [
        (x**k / ((1 + x**k) * (1 + x ** (k + 1))), [x > 1]),
        (x**k / ((1 + x**k) * (1 + x ** (k + 1))), []),
        (x**k * qpochhammer(a, q, k) / qpochhammer(q, q, k), [q > 1]),
        (x**k / qpochhammer(q, q, k), [q > 1]),
        (q ** ((n - 1) * k), []),
        (pochhammer(n, k) * pochhammer(b, k) / (pochhammer(c, k) * factorial(k)), []),
        (cos(k * x) / (k + 1) ** 2, [(x, "real")]),
        (x**k * pochhammer(a, k) / factorial(k), [x == -1]),
        (1 / binomial(n + k, k), []),
    ],
    ids=str,
)
def test_series_that_converge_somewhere(term, items):
    assert judge_series(term, SR(0), items, 0) == "right: value"


def test_hypersum_warns_of_the_conditions_that_are_left():
    for items, count in (([], 1), ([x > 0], 1), ([x > 0, x < 1], 0), ([abs(x) < 1], 0)):
        with assumed(*items) as caught:
            hypersum(x**k, TAIL)
        assert len(caught) == count and all("abs(x) < 1" in str(item.message) for item in caught)
    with assumed() as caught:
        assert repr(hypersum(hypergeometric([a, b, c], [y, q], x))).startswith("hypergeometric")
    assert "abs(x) < 1" in str(caught[-1].message)


def test_the_conditions_leave_out_the_pole_of_a_logarithm():
    assert not all_met(closed_form(x**k / ((k + 1) * (k + 2)), TAIL).conditions(), {"x": 1})


def test_a_closed_form_names_the_assumptions_that_replace_its_conditions():
    with assumed(x > 0, x < 1, y > 5):
        result = closed_form(y * x**k, TAIL)
    assert result.conditions() == [] and repr(result).endswith("assuming x > 0, x < 1")
    assert result.proof().verify()


def test_conditions_for_a_base_outside_the_circle():
    with assumed(q > 1):
        assert convergence_conditions(basic_hypergeometric_term([a], [b, c], q, x, k) / q ** (k**2), TAIL) == []


@pytest.mark.parametrize("seed", range(12))
def test_random_series(seed):
    assert judge_series(*random_series(seed)).startswith("right")
