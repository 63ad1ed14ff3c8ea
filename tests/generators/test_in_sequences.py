"""Sums with sequences and their closed forms, against direct summation."""

import warnings

import pytest
from direct import agree, assert_formula, assert_recurrence, direct, direct_sum, substituted
from random_sequences import AT, judge_sequence_sum, random_sequence_sum
from sage.all import (
    SR,
    assuming,
    binomial,
    chebyshev_T,
    factorial,
    floor,
    gen_laguerre,
    hermite,
    laguerre,
    legendre_P,
    oo,
)
from sage.all import harmonic_number as H

from sage_hypersum import (
    NoClosedForm,
    NotHypergeometric,
    NotSummable,
    Undecided,
    UndefinedSum,
    closed_form,
    gosper,
    hypersum,
    prove,
    sum_recurrence,
    zeilberger,
)
from sage_hypersum.functions.integer_sequences import catalan_number, fibonacci, lucas

n, m, k, j, x, y, a = SR.var("n m k j x y a")
POINT = {**AT, "y": "2/5"}
ROW, FROM_ONE = (k, SR(0), n), (k, SR(1), n)
CLOSED = [
    (H(k) / k, FROM_ONE, (H(n) ** 2 + H(n, 2)) / 2),
    (H(k) ** 2, FROM_ONE, (n + 1) * H(n) ** 2 - (2 * n + 1) * H(n) + 2 * n),
    (binomial(n, k) ** 2 * H(k), ROW, binomial(2 * n, n) * (2 * H(n) - H(2 * n))),
    ((-1) ** (k - 1) * binomial(n, k) / k**3, FROM_ONE, H(n) ** 3 / 6 + H(n) * H(n, 2) / 2 + H(n, 3) / 3),
    ((1 + 3 * (n - 2 * k) * H(k)) * binomial(n, k) ** 3, ROW, (-1) ** n),
    (fibonacci(k), ROW, fibonacci(n + 2) - 1),
    (fibonacci(k) ** 2, ROW, fibonacci(n) * fibonacci(n + 1)),
    (binomial(n, k) * fibonacci(3 * k), ROW, 2**n * fibonacci(2 * n)),
    (binomial(n, k) * lucas(k), ROW, lucas(2 * n)),
    (catalan_number(k) * catalan_number(n - k), ROW, catalan_number(n + 1)),
    (laguerre(k, x), ROW, (n + 1) * (laguerre(n, x) - laguerre(n + 1, x)) / x),
    (
        (2 * k + 1) * legendre_P(k, x) * legendre_P(k, y),
        ROW,
        (n + 1) * (legendre_P(n + 1, x) * legendre_P(n, y) - legendre_P(n, x) * legendre_P(n + 1, y)) / (x - y),
    ),
]


@pytest.mark.parametrize(("term", "bounds", "known"), CLOSED, ids=str)
def test_a_closed_form_is_as_short_as_the_known_one(term, bounds, known):
    value = hypersum(term, bounds)
    assert_formula(value, term, [bounds], range(8), POINT)
    assert len(repr(value)) <= len(repr(known)) + 6 and "sqrt" not in repr(value)
    assert_recurrence(sum_recurrence(term, bounds), term, [bounds], POINT)


@pytest.mark.parametrize(
    ("term", "bounds"),
    [
        ((-1) ** k * H(k), FROM_ONE),
        (H(k), (k, SR(1), floor(n / 2))),
        (H(k) * H(n - k), ROW),
        (fibonacci(k), (k, -n, n)),
        (chebyshev_T(k - 3, x), ROW),
        ((2 * k + 1) * legendre_P(k, x) * legendre_P(k, y), (k, SR(-3), n)),
        (laguerre(k, x), (k, SR(-2), n)),
        (gen_laguerre(k, -2, x), ROW),
    ],
    ids=str,
)
def test_residues_and_negative_indices(term, bounds):
    assert_formula(closed_form(term, bounds).expression(), term, [bounds], range(2, 9), POINT)


@pytest.mark.parametrize(
    ("term", "bounds", "length"),
    [(binomial(n, k) * fibonacci(k + m), ROW, 20), (binomial(k, m) * H(k), (k, m, n), 75), (H(k), (k, m, m + n), 130)],
    ids=str,
)
def test_with_an_integer_parameter(term, bounds, length):
    value = hypersum(term, bounds)
    assert len(repr(value)) <= length
    for i in range(5):
        assert_formula(value, term, [bounds], range(6), {"m": i})


def test_under_assumptions_and_at_special_values():
    term = hermite(k, x) * hermite(k, y) / (2**k * factorial(k))
    with assuming(n, "odd"), assuming(x > 0):
        value = hypersum(term, ROW)
    assert_formula(value, term, [ROW], (1, 3, 5), {"x": 1, "y": 0})
    assert_formula(hypersum(term.subs(y=0), ROW), term, [ROW], range(6), {"x": 1, "y": 0})


def test_the_order_is_lowered():
    term = (1 + 5 * (n - 2 * k) * H(k)) * binomial(n, k) ** 5
    found = sum_recurrence(term, ROW)
    assert found.order() == 2
    assert_recurrence(found, term, [ROW])


@pytest.mark.parametrize("term", [H(k), k * H(k) ** 2, H(k) / k, k * fibonacci(k), laguerre(k, x)], ids=str)
def test_antidifferences(term):
    found = gosper(term, k)
    for i in range(1, 6):
        step = substituted(found, {**POINT, "k": i + 1}) - substituted(found, {**POINT, "k": i})
        assert agree(step, direct(term, {**POINT, "k": i}))


def test_identities():
    addition = (binomial(n, k) * hermite(k, x) * (2 * y) ** (n - k)).sum(*ROW, hold=True) == hermite(n, x + y)
    cassini = fibonacci(n + 2) * fibonacci(n) - fibonacci(n + 1) ** 2 == (-1) ** (n + 1)
    in_two = fibonacci(n + m) == fibonacci(m) * fibonacci(n + 1) + fibonacci(m - 1) * fibonacci(n)
    in_parameter = 2**n * cassini.lhs().subs(n=m) == 2**n * (-1) ** (m + 1)
    for claim in (addition, cassini, in_two, in_parameter):
        proof = prove(claim)
        assert proof and proof.verify()
    late = prove(H(k).sum(*FROM_ONE, hold=True) == (n + 1) * H(n) - n + binomial(n, 7))
    assert not late and late.counterexample() == 7 and late.verify()


def test_a_double_sum_with_a_harmonic_number():
    assert_formula(hypersum(H(j), FROM_ONE, (j, 1, k)), H(j), [FROM_ONE, (j, SR(1), k)], range(6))


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: closed_form(H(k) / k**2, FROM_ONE), NoClosedForm, "hypergeometric terms"),
        (lambda: gosper(H(k) / k**2, k), NotSummable, "harmonic numbers"),
        (lambda: closed_form(1 / fibonacci(k), FROM_ONE), NotHypergeometric, r"fibonacci\(k\)"),
        (lambda: closed_form(k**n, FROM_ONE), NotHypergeometric, r"k\^n"),
        (lambda: closed_form(gen_laguerre(k, n - k, x), ROW), NotHypergeometric, "gen_laguerre"),
        (lambda: closed_form(hermite(k, x), (k, -2, n)), UndefinedSum, "has no value"),
        (lambda: closed_form(fibonacci(k) * H(k) ** 2 * x**k / (k**2 + 1), (k, 0, oo)), Undecided, "series"),
        (lambda: zeilberger(binomial(n, k) * fibonacci(k), n, k), NotHypergeometric, "fibonacci"),
    ],
)
def test_what_is_refused(call, error, text):
    with pytest.raises(error, match=text):
        call()


def test_a_numeric_range():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert hypersum(fibonacci(k) * H(k), (k, -3, 20)) == direct_sum(fibonacci(k) * H(k), [(k, SR(-3), SR(20))], {})


@pytest.mark.parametrize("seed", [1, *range(3, 11), *range(12, 19)])
def test_random_sums(seed):
    assert judge_sequence_sum(*random_sequence_sum(seed)).startswith("right")


@pytest.mark.parametrize(("weight", "power"), [(1, 3), (k, 2), ((-1) ** k, 2)], ids=str)
def test_powers_of_partial_sums_of_a_row(weight, power):
    term, bounds = weight * binomial(n, j).sum(j, 0, k, hold=True) ** power, (k, SR(0), n)
    assert_formula(hypersum(term, bounds), term, [bounds], range(7))


@pytest.mark.parametrize(
    "term", [fibonacci(j), k * fibonacci(j) * fibonacci(k), binomial(n, k) * lucas(j + k)], ids=str
)
def test_a_double_sum_that_telescopes_in_one_index(term):
    ranges = [ROW, (j, SR(0), k)]
    assert_formula(closed_form(term, *ranges).expression(), term, ranges, range(7))


def test_a_sum_of_sequences_gets_a_name_in_place_of_roots():
    assert repr(hypersum(legendre_P(k, x) * legendre_P(n - k, x), ROW)) == "chebyshev_U(n, x)"


@pytest.mark.parametrize(
    "zero",
    [
        H(a + 1) - H(a) - 1 / (a + 1),
        (a + 2) * legendre_P(a + 2, x) - (2 * a + 3) * x * legendre_P(a + 1, x) + (a + 1) * legendre_P(a, x),
    ],
    ids=str,
)
def test_a_constant_factor_that_is_zero_gives_no_false_verdict(zero):
    try:
        value = closed_form(zero * binomial(n, k) ** 3, ROW).expression()
    except Undecided as error:
        assert "zero" in str(error)
    else:
        assert value.is_trivial_zero()
    with pytest.raises(NoClosedForm):
        closed_form(H(a) * binomial(n, k) ** 3, ROW)
