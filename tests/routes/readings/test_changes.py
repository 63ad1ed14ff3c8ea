"""Answers under Sage's assumptions, judged by direct summation at the points that they allow."""

import itertools

import pytest
from direct import assert_recurrence, direct, substituted
from random_verdicts import all_met, assumed, judge_assumed_sum, random_assumed_sum
from sage.all import QQ, SR, assuming, binomial, floor, function, hypergeometric, oo

from sage_hypersum import (
    HypergeometricTerm,
    NoClosedForm,
    Undecided,
    closed_form,
    gosper,
    hypersum,
    pochhammer,
    prove,
    solve_recurrence,
    sum_recurrence,
    zeilberger,
)

n, k, m, a, x = SR.var("n k m a x")
ROW = (k, 0, n)


def test_a_recurrence_keeps_the_sign_that_the_assumption_would_remove():
    term = (-1) ** k / (k + 1)
    with assumed((n, "even")):
        recurrence = sum_recurrence(term, ROW)
        assert recurrence.terms(3) == [1, QQ((1, 2)), QQ((5, 6))]
    assert_recurrence(recurrence, term, [ROW])


def test_an_assumption_does_not_reach_a_hidden_index():
    with assumed((k, "even")):
        assert hypersum(hypergeometric([-n], [], -1)).subs(n=4) == 16


def test_antidifferences_and_solutions_hold_at_all_integers():
    S = function("S")
    with assumed((k, "even"), (n, "odd")):
        antidifference = gosper(floor(k / 2), k)
        solution = solve_recurrence(S(n + 1) == -S(n), S(n), initial={0: 1})
    values = [substituted(antidifference, {"k": j}) for j in range(6)]
    assert [b - a for a, b in itertools.pairwise(values)] == [0, 0, 1, 1, 2]
    assert [substituted(solution, {"n": j}) for j in range(3)] == [1, -1, 1]


def test_objects_outlive_a_change_of_the_assumptions():
    term = binomial(n, k) * x**k
    before = HypergeometricTerm(term, n, k), zeilberger(term, n, k)
    with assumed((n, "integer"), x > 0):
        during = HypergeometricTerm(term, n, k), zeilberger(term, n, k)
        assert before[1].verify() and substituted(before[0].shift_quotient(n), {"n": 3, "k": 1}) == QQ((4, 3))
    assert during[1].verify() and substituted(during[0].shift_quotient(n), {"n": 3, "k": 1}) == QQ((4, 3))
    assert before == during


def test_the_recurrence_in_an_error_is_in_the_symbols_of_the_user():
    with assumed((n, "even")), pytest.raises(NoClosedForm) as caught:
        closed_form(binomial(n, k) ** 3, ROW)
    assert_recurrence(caught.value.recurrence(), binomial(n, k) ** 3, [ROW])


@pytest.mark.parametrize(
    ("term", "bounds", "items"),
    [
        (k, (k, n, floor(m / 2)), [m >= n]),
        ((-1) ** k, (k, n, m / 2), [(m, "even")]),
        (k, (k, n, 1), [n < 0]),
        (2**k, (k, -5, n), [n >= -3, (n, "odd")]),
        (x**k, ROW, [x == 1]),
        (binomial(a + k, k) * binomial(k + 1, n - k - 1), (k, n - 2, 3 * n), [a == 1]),
        (binomial(n, k), (k, 0, m), [m == 2]),
        (binomial(n, k) * (-1) ** k / (2 * k - n), ROW, [(n, "odd")]),
    ],
    ids=str,
)
def test_sums_hold_wherever_the_assumptions_do(term, bounds, items):
    assert judge_assumed_sum(term, [tuple(map(SR, bounds))], items) == "right: closed form"


def test_the_recurrence_in_an_error_is_not_that_of_one_residue_class():
    term, bounds = binomial(k + m + n, k - 1) * binomial(k + m + 2, k), (k, SR(0), floor(m / 2))
    assert judge_assumed_sum(term, [bounds], [n > 0]) == "right: recurrence, no closed form"


def test_places_that_are_assumed_away_need_no_correction():
    with assumed(n > 2) as caught:
        assert hypersum((-1) ** k * k**2 * binomial(n, k), ROW).is_trivial_zero() and not caught


def test_no_verdict_on_values_that_are_assumed_away():
    with assumed(n < 3), pytest.raises(Undecided, match="assumptions bound n"):
        closed_form(binomial(n, k) / (k - 3), ROW)
    with assumed(x**2 == 1), pytest.raises(Undecided, match="rule out"):
        closed_form(x ** (2 * k), ROW)


@pytest.mark.parametrize(
    ("term", "high", "value", "item", "outside"),
    [
        (binomial(n, k), m, 2**n, m >= n + 2, {"n": 5, "m": 2}),
        ((-1) ** k, n, 1, (n, "even"), {"n": 3}),
        ((-1) ** k * k**2 * binomial(n, k), n, 0, n > 2, {"n": 2}),
        ((-1) ** k * k * (k - 1) * binomial(n, k), n, 0, n != 2, {"n": 2}),
        (binomial(n, k), 4, 2**n, n < 5, {"n": 5}),
        (x**k, n, n + 1, x == 1, {"n": 1, "x": 2}),
    ],
    ids=str,
)
def test_a_proof_states_the_assumptions_that_it_needs(term, high, value, item, outside):
    lhs = term.sum(k, 0, high, hold=True)
    with assumed(item):
        proof = prove(lhs == value, n=n)
    assert direct(lhs, outside) != direct(value, outside)
    assert proof and proof.verify() and not all_met(proof.conditions(), outside)


def test_a_proof_covers_the_negative_values_that_are_assumed():
    with assumed(n >= -3):
        assert prove(k.sum(k, 0, n, hold=True) == n * (n + 1) / 2).counterexample() == -3


@pytest.mark.parametrize("seed", range(20))
def test_random_sums_under_assumptions(seed):
    assert judge_assumed_sum(*random_assumed_sum(seed)).startswith("right")


def test_a_series_that_ends_at_the_assumed_integers_is_not_called_divergent():
    with assuming(n, "integer"), assuming(n < -40), pytest.raises(Undecided):
        closed_form(pochhammer(n, k) * x**k, (k, 0, oo))


def test_a_decimal_in_an_assumption_is_the_number_that_it_spells():
    with assuming(x > 0.95, x < 1):
        result = closed_form(x**k, (k, 0, oo))
    assert result.expression().subs({x: QQ((24, 25))}) == 25 and "19/20" in str(result.assumed())


def test_no_answer_holds_only_where_the_assumptions_do_not():
    with assuming(n <= 2):
        result = closed_form(k, (k, n, 3))
    assert result.valid_from() == 0 and repr(result.assumed()) == "[n <= 2]"
    assert [result.expression().subs(n=j) for j in range(3)] == [6, 6, 5]
    with assuming(n == 0), pytest.raises(Undecided, match="rule out"):
        prove(k.sum(k, 0, n, hold=True) / n == (n + 1) / 2)
