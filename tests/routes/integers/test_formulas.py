"""Closed forms at all values of the integer parameters, against direct summation."""

import warnings
from itertools import product

import pytest
from direct import agree, direct, direct_sum, substituted
from random_integers import grid, judge_closed, random_assumed_integer_sum, random_integer_sum
from random_verdicts import assumed
from sage.all import SR, binomial, cases, floor, kronecker_delta, max_symbolic, min_symbolic, oo, sgn, unit_step

from sage_hypersum import HypersumWarning, NoClosedForm, Undecided, closed_form, hypersum, hypersum_limits, qbinomial

n, m, r, i, j, k, x, q = SR.var("n m r i j k x q")

TEXTBOOK = [
    (binomial(n, k) * binomial(k, m), (k, 0, n), 2 ** (n - m) * binomial(n, m)),
    (binomial(k, r) * binomial(n - k, m), (k, 0, n), binomial(n + 1, r + m + 1)),
    ((-1) ** k * binomial(n, k) * binomial(k, m), (k, m, n), (-1) ** n * kronecker_delta(n, m)),
    ((-1) ** k * binomial(n, k), (k, 0, m), (-1) ** m * binomial(n - 1, m)),
]


def quietly(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return hypersum(*arguments, **options)


def assert_everywhere(value, term, ranges, points):
    ranges = [tuple(map(SR, bounds)) for bounds in ranges]
    for point in points:
        assert agree(substituted(value, point), direct_sum(SR(term), ranges, point)), f"{value} at {point}"


@pytest.mark.parametrize(("term", "bounds", "expected"), TEXTBOOK, ids=str)
def test_textbook_sums_are_one_short_formula(term, bounds, expected):
    value = quietly(term, bounds)
    assert len(repr(value)) <= len(repr(expected)) + 2
    assert all(substituted(value, point) == direct(expected, point) for point in grid([n, m, r], 5))


SPLITS = [
    abs(k - m),
    abs(k * (k - m)),
    min_symbolic(k, m) * x**k,
    max_symbolic(2 * k, m),
    sgn(k - m) * k,
    unit_step(2 * k - m),
    kronecker_delta(k, m) * k,
    kronecker_delta(2 * k, m + n),
    cases([(k < m, k**2), (True, 1)]),
]


@pytest.mark.parametrize("term", SPLITS, ids=str)
def test_case_splits_in_a_term(term):
    assert_everywhere(quietly(term, (k, 1, n)), term, [(k, 1, n)], grid([n, m]))


@pytest.mark.parametrize("term", [abs(i - j), min_symbolic(i, j), binomial(i + j, i)], ids=str)
def test_double_sums_over_a_rectangle(term):
    ranges = [(i, 0, n), (j, 0, m)]
    assert_everywhere(quietly(term, *ranges), term, ranges, grid([n, m], 5))


def test_a_q_sum():
    term, bounds = q**k * qbinomial(k, m, q), (k, m, n)
    assert_everywhere(quietly(term, bounds), term, [bounds], ({**p, "q": "2/5"} for p in grid([n, m], 5)))


def test_a_series_with_an_integer_parameter():
    with pytest.warns(HypersumWarning, match=r"abs\(x\) < 1"):
        value = hypersum(binomial(k, m) * x**k, (k, m, oo))
    for point in grid([m], 5):
        partial = direct_sum(binomial(k, m) * x**k, [(k, m, SR(400))], point)
        assert abs(substituted(value, point) - partial) < 1e-100


def test_residue_classes_of_a_parameter():
    bounds = (k, 0, floor(m / 2))
    assert_everywhere(quietly((-1) ** k * abs(n - k), bounds), (-1) ** k * abs(n - k), [bounds], grid([n, m]))


def test_a_reversed_range_gets_the_plain_formula_and_a_warning():
    with pytest.warns(HypersumWarning, match="n >= m - 1"):
        value = hypersum(k, (k, m, n))
    assert (value - (n + m) * (n - m + 1) / 2).expand().is_trivial_zero()


@pytest.mark.parametrize(
    ("items", "values"),
    [([m < 0], (-4, -1)), ([m >= -2], (-2, -1, 0, 3)), ([(m, "odd")], (1, 3, 5)), ([m**2 < 30, m > 0], (1, 5))],
    ids=str,
)
def test_the_assumptions_give_the_domain(items, values):
    term, bounds = (-1) ** k * abs(k - m), (k, 0, n)
    with assumed(*items) as caught:
        value = hypersum(term, bounds)
    assert not caught
    assert_everywhere(value, term, [bounds], ({"n": a, "m": b} for a, b in product(range(7), values)))


@pytest.mark.parametrize("term", [(-1) ** k * (k + m) * binomial(m, k), 1 / ((k + m + 1) * (k + m + 3))], ids=str)
def test_a_declared_integer_is_in_no_denominator_that_vanishes(term):
    with assumed((m, "integer")):
        value = hypersum(term, (k, 0, n))
    assert_everywhere(value, term, [(k, 0, n)], grid([n, m]))


def test_a_part_without_a_closed_form_is_named():
    result = closed_form(binomial(n, k), (k, 0, m), n=n)
    assert repr(result.conditions()) == "[m >= 0, m >= n]"
    with pytest.raises(NoClosedForm):
        closed_form(binomial(n, k) ** 3, (k, 0, n + m))


def test_too_many_chambers():
    old = hypersum_limits()["chambers"]
    try:
        hypersum_limits(chambers=3)
        with pytest.raises(Undecided, match="chambers"):
            closed_form(abs(k - m) * abs(k - r), (k, 0, n))
    finally:
        hypersum_limits(chambers=old)


@pytest.mark.parametrize("seed", range(20))
def test_random_sums(seed):
    assert judge_closed(*random_integer_sum(seed)).startswith("right")


@pytest.mark.parametrize("seed", range(20, 30))
def test_random_sums_under_an_assumption(seed):
    assert judge_closed(*random_assumed_integer_sum(seed)).startswith("right")
