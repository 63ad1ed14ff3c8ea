"""Answers under Sage's assumptions, judged by direct summation at the points that they allow."""

import warnings
from contextlib import contextmanager

import pytest
from direct import assert_formula, assert_recurrence, direct, substituted
from sage.all import QQ, SR, assume, assumptions, binomial, floor, forget, function, hypergeometric

from sage_hypersum import (
    HypergeometricTerm,
    NoClosedForm,
    closed_form,
    gosper,
    hypersum,
    solve_recurrence,
    sum_recurrence,
    zeilberger,
)

n, k, m, a, x = SR.var("n k m a x")
ROW = (k, 0, n)


@contextmanager
def assumed(*items):
    """Each item is a relation, or a symbol with a declaration."""
    try:
        for item in items:
            assume(*item) if isinstance(item, tuple) else assume(item)
        before = assumptions()
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            yield
        assert assumptions() == before
    finally:
        forget()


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
    assert [b - a for a, b in zip(values, values[1:])] == [0, 0, 1, 1, 2]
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
