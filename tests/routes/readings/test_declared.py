"""A declared integer is not generic: answers must have their values at it."""

import pytest
from direct import agree, direct, direct_sum, substituted
from sage.all import SR, I, assuming, binomial, cos, exp, factorial, oo, pi, sin

from sage_hypersum import (
    HypersumWarning,
    NoTelescoper,
    NotSummable,
    Undecided,
    additive_decomposition,
    closed_form,
    gosper,
    qbinomial,
    sum_recurrence,
    zeilberger,
)

n, m, k, a = SR.var("n m k a")
ROW = (k, SR(0), n)
HIDDEN_ONE = sin(a) ** 2 + cos(a) ** 2


@pytest.mark.parametrize(
    "factor", [(-1) ** (2 * m * k), I ** (4 * m * k), exp(2 * pi * I * m * k), cos(2 * pi * m * k)], ids=str
)
def test_whole_turns(factor):
    with assuming(m, "integer"):
        antidifference, total = gosper(factor * k, k), closed_form(factor * k, ROW)
    assert (antidifference.subs(k=4) - antidifference.subs(k=3)).subs(m=2) == 3
    assert total.expression().subs(m=3, n=4) == 10 and total.conditions() == []


def test_a_parity_decides_a_sign():
    term = (-1) ** (m * k) * k
    with assuming(m, "odd"):
        antidifference = gosper(term, k)
    assert antidifference.subs(k=4) - antidifference.subs(k=3) == -3


def test_a_denominator_that_some_integers_make_zero_is_named():
    term = (-1) ** (m * k)
    with assuming(m, "integer"):
        with pytest.warns(HypersumWarning, match=r"\(-1\)\^m - 1 != 0"):
            antidifference = gosper(term, k)
        with pytest.warns(HypersumWarning):
            additive_decomposition(term, k)
    assert (antidifference.subs(k=4) - antidifference.subs(k=3)).subs(m=3) == -1


@pytest.mark.parametrize(
    "term",
    [
        1 / (m + k + 1),
        1 / (2 * k + m + 1),
        1 / ((m - k + 1) * (m - k + 2)),
        (-1) ** (m * k),
        cos(pi * m * k / 3),
        (-1) ** k * binomial(n, k) / (k + m),
    ],
    ids=str,
)
def test_a_sum_is_right_wherever_its_conditions_hold(term):
    with assuming(m, "integer"):
        found = closed_form(term, ROW)
    points = [{"m": i, "n": j} for i in range(7) for j in range(4)]
    inside = [x for x in points if all(bool(y.subs(**x)) for y in found.conditions())]
    assert len(inside) >= 14
    assert all(agree(substituted(found.expression(), x), direct_sum(term, [ROW], x)) for x in inside)


def test_a_generic_formula_with_poles_at_every_integer_is_not_given():
    with assuming(m, "integer"), pytest.raises(Undecided, match="may fail at the integers"):
        closed_form(1 / (m - k + 1), ROW)


def test_a_pole_that_cancels_in_the_formula_stays_a_condition():
    with assuming(m, "integer"):
        assert not all(
            bool(x.subs(m=0)) for x in closed_form(1 / (2**k * (k + m) * factorial(k + 2)), (k, 0, oo)).conditions()
        )


def test_a_series_without_a_telescoper_in_the_integer():
    with assuming(m, "integer"):
        value = closed_form(1 / (k**2 + m**2), (k, 1, oo)).expression()
    assert abs(value.subs(m=1).n() - 1.07667404746858) < 1e-12


def test_no_absence_is_claimed_that_fails_at_each_integer():
    with assuming(m, "integer"):
        with pytest.raises(Undecided, match="only for a generic one"):
            gosper(1 / k - 1 / (k + m), k)
        with pytest.raises(Undecided, match="only for a generic one"):
            zeilberger(1 / (n + m * k), n, k)
        with pytest.raises(NotSummable):
            gosper(binomial(m, k), k)
        with pytest.raises(NoTelescoper):
            zeilberger(m / (n**2 + k**2), n, k)


@pytest.mark.parametrize("term", [(HIDDEN_ONE - 1) / k, HIDDEN_ONE**k * k, sin(HIDDEN_ONE - 1) ** k + k], ids=str)
def test_a_hidden_zero_in_an_antidifference(term):
    try:
        found = gosper(term, k)
    except Undecided:
        return
    step = substituted(found, {"k": 4, "a": 2}) - substituted(found, {"k": 3, "a": 2})
    assert abs(step - direct(term, {"k": 3, "a": 2})) < 1e-30


def test_a_hidden_zero_has_a_telescoper():
    assert zeilberger((HIDDEN_ONE - 1) / (n**2 + k**2), n, k).order() == 0


def test_a_growth_law_that_vanishes_at_some_integers_says_so():
    with assuming(m, "integer"), pytest.warns(HypersumWarning, match="holds for"):
        assert sum_recurrence((-1) ** (k * m), (k, 0, n)).asymptotics().subs(m=2) == n


def test_a_q_recurrence_that_has_a_second_integer():
    q, z = SR.var("q z")
    term, at = z**k * qbinomial(m, k, q) * qbinomial(n, k, q), {m: 2, q: 3, z: 5}
    with assuming(m, "integer"):
        found = sum_recurrence(term.subs({z: 1 - z}), (k, 0, oo), n=n).terms(6)
    expected = [sum(term.subs({z: 1 - z, n: i, k: j}) for j in range(3)) for i in range(6)]
    assert [SR(y).subs(at) for y in found] == [y.subs(at) for y in expected]
