"""A symbol below in a binomial: answers are right at its natural values, and generic ones at fractions too."""

import pytest
from direct import agree, direct_sum, substituted
from random_integers import grid
from sage.all import SR, assuming, binomial, floor

from sage_hypersum import HypersumWarning, Undecided, as_hypergeometric, closed_form, hypersum, prove, sum_recurrence

n, m, k = SR.var("n m k")
ROW = (k, SR(0), n)
GENERIC = [binomial(k, m), (-1) ** k * binomial(n, k) * binomial(k, m), k * binomial(k, m), binomial(k - m, m)]


@pytest.mark.parametrize("term", GENERIC, ids=str)
def test_one_answer_serves_both_readings(term):
    value = hypersum(term, ROW)
    for point in [*grid([n, m], 6), *({"n": j, "m": "2/7"} for j in range(5))]:
        assert agree(substituted(value, point), direct_sum(term, [ROW], point)), f"{value} at {point}"


def test_the_inversion_formula_has_no_pole():
    assert repr(hypersum(GENERIC[1], ROW)) == "(-1)^n*binomial(0, m - n)"


def test_without_a_generic_closed_form_the_symbol_is_an_integer():
    assert repr(floor(m) == m) in map(repr, closed_form(binomial(n, k) * binomial(k, m), ROW).conditions())


def test_a_generic_recurrence_holds_at_the_natural_values():
    term = binomial(n, k) * binomial(k, m)
    result = sum_recurrence(term, ROW)
    for point in [*grid([n, m], 5), {"n": 3, "m": "2/7"}]:
        sums = [direct_sum(term, [ROW], {**point, "n": point["n"] + i}) for i in (0, 1)]
        left = sum(substituted(c, point) * value for c, value in zip(result.coefficients(), sums))
        assert agree(left, substituted(result.rhs(), point))


def test_a_proof_says_which_reading_it_is_for():
    total = binomial(k, m).sum(*ROW, hold=True)
    for_integers, for_all = prove(total == binomial(n + 1, m + 1)), prove(total == hypersum(binomial(k, m), ROW))
    assert for_integers and repr(floor(m) == m) in map(repr, for_integers.conditions())
    assert for_all and for_all.conditions() == []


def test_a_series_with_poles_at_the_integers_says_so():
    term = binomial(n, k) * binomial(k, m)
    with pytest.warns(HypersumWarning, match="floor"):
        as_hypergeometric(term, (k, 0, n))
    with assuming(m, "integer"), pytest.raises(Undecided, match="generic m"):
        as_hypergeometric(term, (k, 0, n))


@pytest.mark.parametrize(
    ("term", "high"), [(binomial(n, k) * binomial(k, m), n), (binomial(n, k) * binomial(m, k), m - n)]
)
def test_the_first_terms_have_values_at_the_integers(term, high):
    terms = sum_recurrence(term, (k, 0, high), n=n).terms(3)
    for size in range(5):
        for place, value in enumerate(terms):
            point = {n: place, m: size}
            assert SR(value).subs(point).unhold() == sum(
                term.subs(point).subs({k: j}) for j in range(high.subs(point) + 1)
            )
