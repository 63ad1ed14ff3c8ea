"""Assumptions that contradict the place of a symbol."""

import pytest
from sage.all import SR, assuming, binomial, exp, oo

from sage_hypersum import HypersumWarning, InvalidInput, Undecided, closed_form, hypersum, integral_recurrence, prove

n, m, k, j, x = SR.var("n m k j x")
pytestmark = pytest.mark.filterwarnings("error::sage_hypersum.HypersumWarning")


@pytest.mark.parametrize(
    ("assumption", "call"),
    [
        ((k > 0,), lambda: hypersum(abs(k), (k, -n, n))),
        ((k > 0,), lambda: hypersum(abs(k) * binomial(3, k), k)),
        ((j > 0,), lambda: closed_form(abs(j).sum(j, k, n, hold=True), (k, -n, n))),
        ((k, "even"), lambda: hypersum((-1) ** k, (k, 0, n))),
        ((k, "odd"), lambda: prove(((-1) ** k).sum(k, 1, n, hold=True) == -n)),
        ((x > 0,), lambda: integral_recurrence(abs(x) * x**n, (x, -1, 1))),
    ],
)
def test_the_user_is_told_that_sage_may_have_rewritten_the_term(assumption, call):
    with assuming(*assumption), pytest.warns(HypersumWarning, match="forget"):
        call()


def test_a_sign_that_holds_nowhere_in_the_range_is_refused():
    with assuming(k < 0), pytest.raises(InvalidInput, match="forget"):
        closed_form(abs(k), (k, 0, 3))


def test_an_assumption_that_fits_or_rewrites_nothing_is_ignored():
    with assuming(k > 0, j > 5, x > 0):
        assert hypersum(abs(k), (k, 1, n)).subs(n=4) == 10
        assert hypersum(abs(j), (j, -n, n)).subs(n=4) == 20
        assert integral_recurrence(x**n * exp(-x), (x, 0, oo)).terms(4) == [1, 1, 2, 6]
        with pytest.warns(HypersumWarning, match="assumed sign of k"):
            assert hypersum(binomial(n, k), (k, 0, n)).subs(n=4) == 16


@pytest.mark.parametrize(("term", "high"), [(k, m), (abs(k - m), n)], ids=str)
def test_a_fraction_is_not_taken_for_an_integer(term, high):
    with assuming(m, "noninteger"), pytest.raises(Undecided, match="not to be an integer"):
        closed_form(term, (k, 0, high))
