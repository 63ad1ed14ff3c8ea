"""Single sums against direct summation."""

import warnings

import pytest
from direct import agree, assert_formula, assert_recurrence, direct, direct_sum, substituted
from random_sums import judge, judge_with_parameter, random_sum, random_sum_with_parameter
from sage.all import (
    QQ,
    SR,
    I,
    assuming,
    binomial,
    ceil,
    cos,
    exp,
    factorial,
    falling_factorial,
    floor,
    gamma,
    min_symbolic,
    oo,
    pi,
    rising_factorial,
    sqrt,
)

from sage_hypersum import (
    HypersumWarning,
    NoClosedForm,
    NoTelescoper,
    Undecided,
    UndefinedSum,
    closed_form,
    hypersum,
    pochhammer,
    sum_recurrence,
)

n, k, m, a, b, c, d, x = SR.var("n k m a b c d x")
AT = {"a": QQ((3, 7)), "b": QQ((5, 11)), "c": QQ((9, 13)), "d": QQ((4, 17)), "x": QQ((2, 5))}
ROW = (k, 0, n)


def rising(*starts):
    return SR.one().mul(*(pochhammer(start, k) for start in starts))


WRITTEN = [
    (binomial(n, k) ** 2, ROW, binomial(2 * n, n)),
    (k * binomial(n, k), ROW, n * 2 ** (n - 1)),
    (binomial(a, k) * binomial(b, n - k), ROW, binomial(a + b, n)),
    (binomial(a + k, k), ROW, binomial(a + n + 1, n)),
    (binomial(3 * n, k) ** 2, (k, 0, 3 * n), binomial(6 * n, 3 * n)),
    ((-1) ** k * binomial(2 * n, k) ** 3, (k, 0, 2 * n), (-1) ** n * factorial(3 * n) / factorial(n) ** 3),
    ((-1) ** k * binomial(n, k) * binomial(5 * k, n), ROW, SR(-5) ** n),
    (binomial(n, k) / (k + 1), ROW, (2 ** (n + 1) - 1) / (n + 1)),
    (binomial(n, k) * (-x) ** k, ROW, (1 - x) ** n),
    (binomial(n, k) * (sqrt(2) * x) ** k, ROW, (1 + sqrt(2) * x) ** n),
    (k * factorial(k), ROW, factorial(n + 1) - 1),
    (binomial(n, 3 * k), ROW, 2**n / 3 + 2 * cos(pi * n / 3) / 3),
    (rising(-n, b) / rising(c, 1), ROW, pochhammer(c - b, n) / pochhammer(c, n)),
    (k, (k, 0, floor(n / 2)), floor(n / 2) * (floor(n / 2) + 1) / 2),
    (
        (-1) ** k * binomial(n + b, n + k) * binomial(n + c, c + k) * binomial(b + c, b + k),
        (k, -n, n),
        factorial(n + b + c) / (factorial(n) * factorial(b) * factorial(c)),
    ),
]


@pytest.mark.parametrize(("term", "bounds", "expected"), WRITTEN, ids=str)
def test_answers_read_as_a_person_writes_them(term, bounds, expected):
    result = hypersum(term, bounds)
    assert repr(result) == repr(expected)
    assert_formula(result, term, [bounds], range(7), AT)


CLOSED = [
    # term, range, the least n from which the general formula holds
    ((-1) ** k * binomial(n, k), ROW, 1),
    ((-1) ** k * k**3 * binomial(n, k), ROW, 4),
    (binomial(2, k) * k**2, ROW, 2),
    ((-1) ** k * binomial(k - n, k), ROW, 1),
    (binomial(n, k) * binomial(-n - 1, k), ROW, 0),
    (binomial(n - 1, k - 1) * x ** (k - 1), (k, 1, n), 1),
    (binomial(2 * n, k), ROW, 0),
    (binomial(n + k, k) / 2**k, ROW, 0),
    (binomial(n, k), (k, 0, floor(n / 2)), 0),
    (binomial(n, k), (k, ceil(n / 2), n + 2), 0),
    (k**2, (k, ceil(n / 3), n - floor(n / 2)), 0),
    (k * x**k, (k, 1, 2 * floor(n / 2)), 0),
    (2**k, (k, -2, min_symbolic(n, 2 * n - 3)), 3),
    (k**2, (k, n - 2, n + 3), 0),
    (k, (k, n, 5), 6),
    (binomial(n - k, k), ROW, 0),
    (binomial(n - k, k) * x**k, ROW, 0),
    (binomial(n - 2 * k, k), (k, 0, floor(n / 3)), 0),
    (binomial(n - 2 * k, k) * x**k, (k, 0, floor(n / 3)), 0),
    (binomial(n, 4 * k + 1), ROW, 1),
    (binomial(n, 5 * k), ROW, 0),
    ((-1) ** k * binomial(n - k, k), ROW, 0),
    ((-1) ** k * binomial(n, k) ** 2, ROW, 0),
    ((-1) ** k * binomial(n, k) ** 3, ROW, 0),
    (binomial(n, 2 * k - 1) * a ** (n - 2 * k) * b ** (2 * k), (k, 1, floor(n / 2)), 0),
    (k * 2**k + binomial(n, k) + k * factorial(k), ROW, 0),
    (binomial(n, k) + binomial(n, k - 1), (k, 0, n + 1), 0),
    (1 / (binomial(n, k) + binomial(n, k + 1)) * (-1) ** k, ROW, 0),
    ((-1) ** (n + k) * binomial(n, k) * binomial(n + k, k - 1) / (2 * k + 1), (k, 1, n), 0),
    (rising_factorial(-n, k) * rising_factorial(b, k) / (rising_factorial(c, k) * factorial(k)), ROW, 0),
    (falling_factorial(n, k) / falling_factorial(x, k), ROW, 0),
    (binomial(k, a), ROW, 0),
    (binomial(n, k) * I**k + exp(k * x), ROW, 0),
    (1 / (k * (k + 9)), (k, 1, n), 0),
    (rising(a, b, -n) / rising(1, c, 1 + a + b - c - n), ROW, 0),
    (
        (a + 2 * k)
        * rising(a, b, c, d, 1 + 2 * a - b - c - d + n, -n)
        / rising(1, 1 + a - b, 1 + a - c, 1 + a - d, b + c + d - a - n, 1 + a + n),
        ROW,
        0,
    ),
]


def as_typed(term):
    """Sage's quotient of gamma values as the Pochhammer symbol that it was, for the direct sum."""
    return term.subs({gamma(k - n): pochhammer(-n, k) * gamma(-n)})


@pytest.mark.parametrize(("term", "bounds", "start"), CLOSED, ids=str)
def test_closed_forms_hold_from_the_least_n(term, bounds, start):
    result = closed_form(term, bounds)
    assert result.valid_from() == start
    assert_formula(result.expression(), as_typed(term), [bounds], range(start, start + 8), AT)
    assert_formula(hypersum(term, bounds), as_typed(term), [bounds], range(start + 3), AT)


RECURRENCES = [
    (binomial(n, k) ** 3, ROW, 2),
    (binomial(n, k) ** 2 * binomial(n + k, k) ** 2, ROW, 2),
    (1 / binomial(n, k), ROW, 1),
    (binomial(2 * k, k) / (k + 1) * binomial(2 * n - 1, n - k), ROW, 2),
    (binomial(n, k) * binomial(-n - 1, k) * ((1 - x) / 2) ** k, ROW, 2),
    (factorial(n) * (-1) ** k * (2 * x) ** (n - 2 * k) / (factorial(k) * factorial(n - 2 * k)), ROW, 2),
    (binomial(n, k), (k, 0, floor(n / 3)), 1),
    (binomial(n, k) / (k**2 + 1), ROW, 3),
    (binomial(n, k) ** 2 * binomial(2 * k, n), ROW, 2),
]


@pytest.mark.parametrize(("term", "bounds", "order"), RECURRENCES, ids=str)
def test_sums_without_a_closed_form_carry_their_recurrence(term, bounds, order):
    with pytest.raises(NoClosedForm) as caught:
        closed_form(term, bounds)
    recurrence = caught.value.recurrence()
    assert recurrence == sum_recurrence(term, bounds)
    assert recurrence.order() <= order
    assert_recurrence(recurrence, term, [bounds], AT)
    for place, value in enumerate(recurrence.terms(9)):
        assert agree(substituted(value, AT), direct_sum(term, [bounds], {**AT, "n": place}))
    value = hypersum(term, bounds)
    if value.has(x) and not value.has(k):  # an orthogonal polynomial
        assert_formula(value, term, [bounds], range(9), AT)
    else:
        assert repr(value) == repr(term.sum(*bounds, hold=True))


@pytest.mark.parametrize("slope", [3, 7])
def test_the_order_is_lowered_below_that_of_the_telescoper(slope):
    term = (-1) ** k * binomial(n, k) * binomial(slope * k, n) * x**n
    recurrence = sum_recurrence(term, ROW)
    assert recurrence.order() == 1
    assert_recurrence(recurrence, term, [ROW], AT)


def test_a_pole_for_finitely_many_n_moves_the_start():
    term, bounds = binomial(10, k) * gamma(n - k + 1) / gamma(n + 1), (k, 0, 10)
    recurrence = sum_recurrence(term, bounds, n=n)
    assert recurrence.valid_from() == 10
    assert_recurrence(recurrence, term, [bounds])
    assert sum_recurrence(binomial(n, k) / (n - 2), ROW).terms(4) == [QQ((-1, 2)), -2, None, 8]


@pytest.mark.parametrize(
    ("term", "bounds", "point"),
    [
        (binomial(n, k) / (k - 3), ROW, "n = 3, k = 3"),
        (1 / (k * (k + 1)), (k, -3, n), "k = "),
        (binomial(n, k) / (2 * k - n), ROW, "n = 0, k = 0"),
        ((k**2 - 1) / (k - 1), ROW, "k = 1"),
        (1 / binomial(n, k), (k, 0, n + 1), "n = 0, k = 1"),
        (factorial(n - 2 * k), ROW, "n = 1, k = 1"),
        (binomial(n, k) / (k - n - 1), (k, 0, n + 1), "n = 0, k = 1"),
        (rising_factorial(-n, k) / rising_factorial(-2 * n, k), (k, 0, 3 * n), "n = 1, k = 3"),
        (1 / k, (k, -1, 10), "k = 0"),
    ],
    ids=str,
)
def test_a_pole_in_the_range_is_named(term, bounds, point):
    with pytest.raises(UndefinedSum, match=point):
        hypersum(term, bounds)


def test_a_pole_of_the_formula_is_named_in_a_warning():
    term = binomial(n - 1, k) / (k + 1)
    with pytest.warns(HypersumWarning, match="pole at n = 0"):
        result = hypersum(term, (k, 0, n - 1))
    assert_formula(result, term, [(k, 0, n - 1)], range(1, 6))


def test_other_outcomes():
    with pytest.raises(NoTelescoper):
        sum_recurrence(1 / (n**2 + k**2 + 1), ROW)
    with pytest.raises(Undecided, match="exceptions"):
        closed_form(binomial(10**6, k), ROW)
    with pytest.warns(HypersumWarning, match="unevaluated"):
        assert hypersum(binomial(10**6, k), ROW).has(k)


@pytest.mark.parametrize(
    ("term", "bounds"),
    [(1 / k**2, (k, 1, 200)), (binomial(-7, k) * x**k, (k, -3, 9)), (k**k, (k, 1, 6)), (k, (k, 5, 2))],
    ids=str,
)
def test_numeric_bounds_are_summed_exactly(term, bounds):
    assert substituted(hypersum(term, bounds), AT) == direct_sum(term, [bounds], AT)


def test_a_very_long_numeric_range_uses_the_formula():
    assert hypersum(k, (k, 1, 10**12)) == 10**12 * (10**12 + 1) // 2


def test_ways_to_give_a_range():
    results = [hypersum(binomial(n, k), *ranges) for ranges in ([ROW], [k, 0, n], [[k, 0, n]], [k], [(k, 0, oo)])]
    assert {repr(result) for result in results} == {"2^n"}


PARAMETERS = [
    (binomial(n, k), (k, 0, m), "2^n", "[m >= 0, m >= n]"),
    (binomial(n, k) * binomial(a, m - k), (k, 0, m), "binomial(a + n, m)", "[m >= 0]"),
    (binomial(k, m), (k, m, n), "binomial(n + 1, m + 1)", "[m >= 0]"),
    (binomial(n, k) * binomial(k, m), (k, m, n), "2^(-m + n)*binomial(n, m)", "[m >= 0]"),
    (binomial(m + n, k) ** 2, (k, 0, m + n), "binomial(2*m + 2*n, m + n)", "[m >= 0]"),
]


@pytest.mark.parametrize(("term", "bounds", "expression", "conditions"), PARAMETERS, ids=str)
def test_integer_parameters(term, bounds, expression, conditions):
    result = closed_form(term, bounds, n=n)
    assert (repr(result.expression()), repr(result.conditions())) == (expression, conditions)
    assert judge_with_parameter(term, [bounds]) == "right: closed form"


def test_assumptions_decide_how_a_parameter_compares_with_n():
    term, bounds = (-1) ** k * binomial(n, k) + 1, (k, 0, m)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        whole = hypersum(term, bounds, n=n)
        with assuming(n > m, m > 0):
            small = hypersum(term, bounds, n=n)
    for value in (0, 3, 7):
        assert_formula(whole, term, [bounds], range(9), {"m": value})
    assert_formula(small, term, [bounds], range(4, 9), {"m": 3})


@pytest.mark.parametrize("seed", range(40))
def test_random_sums(seed):
    assert judge(*random_sum(seed)).startswith("right")


@pytest.mark.parametrize("seed", range(20))
def test_random_sums_with_an_integer_parameter(seed):
    assert judge_with_parameter(*random_sum_with_parameter(seed)).startswith("right")


def test_a_formula_with_six_conjugates_can_be_evaluated():
    term, ranges = binomial(n - 5 * k, k), [(k, SR(0), floor(n / 6))]
    assert_formula(hypersum(term, *ranges), term, ranges, range(14))


@pytest.mark.parametrize(
    "formula",
    [
        factorial(n) - (k * factorial(k)).sum(k, 1, n - 1, hold=True),
        1 + binomial(n, k).sum(k, 0, floor(n / 2), hold=True) - (2**k).sum(k, 0, n, hold=True),
        (binomial(n, k) ** 3).sum(k, 0, n, hold=True) + n / factorial(n),
        (k + binomial(k, m).sum(m, 0, k, hold=True)).sum(k, 0, n, hold=True),
    ],
    ids=str,
)
def test_a_sum_plus_other_things_is_one_sequence(formula):
    assert sum_recurrence(formula).terms(9) == [direct(formula, {"n": j}) for j in range(9)]
