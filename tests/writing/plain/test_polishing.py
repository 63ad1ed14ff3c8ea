"""Answers as a person writes them."""

import re

import pytest
from direct import assert_formula
from numerical import assert_near
from sage.all import (
    QQ,
    SR,
    I,
    assuming,
    binomial,
    cos,
    cosh,
    exp,
    factorial,
    floor,
    function,
    harmonic_number,
    oo,
    pi,
    sin,
)

from sage_hypersum import (
    as_hypergeometric,
    closed_form,
    gosper,
    hypersum,
    pochhammer,
    prove,
    solve_recurrence,
    sum_recurrence,
)
from sage_hypersum.sequences import fibonacci

n, k, i, j, a, b, t, x = SR.var("n k i j a b t x")


def has_no_imaginary_unit(expression):
    return not re.search(r"\bI\b", repr(expression))


@pytest.mark.parametrize(
    "term",
    [
        cos(k * x),
        k * sin(k * x + a),
        t**k * cos(k * x),
        binomial(n, k) * cos(k * x),
        (-1) ** k * binomial(n, k) * sin(k * x),
        binomial(n, k) * t**k * sin(k * x),
        binomial(n, k) * 2**k * cos(k),
        binomial(n, 2 * k) * (-4) ** k,
        binomial(n, 5 * k),
        cos(k * pi / 7),
    ],
    ids=str,
)
def test_real_input_gives_a_real_answer(term):
    result = closed_form(term, (k, 0, n))
    value = hypersum(term, (k, 0, n))
    assert has_no_imaginary_unit(value) and has_no_imaginary_unit(result) and len(repr(value)) < 260
    for place, angle in enumerate([QQ((2, 7)), QQ(-4), 1 + I / 2, QQ(9), QQ((-1, 3))]):
        assert_near(value, term, [(k, 0, n)], {"n": place, "x": angle, "a": QQ((1, 3)), "t": QQ((-5, 2))})


def test_complex_input_stays_complex():
    assert not has_no_imaginary_unit(hypersum(exp(I * k * x), (k, 0, n)))


@pytest.mark.parametrize(
    ("term", "bounds", "text"),
    [
        (sin((2 * k - 1) * x), (k, 1, n), "sin(n*x)^2/sin(x)"),
        (sin(k), (k, 1, 2), "sin(2) + sin(1)"),
        (1 / (x + k), (k, 1, 3), "1/(x + 3) + 1/(x + 2) + 1/(x + 1)"),
        (1 / ((x + k) * (x + k + 1)), (k, 1, 400), "400/((x + 401)*(x + 1))"),
        (sin(k) / k, (k, 1, oo), "1/2*pi - 1/2"),
        (sin(k) ** 2 / k**2, (k, 1, oo), "1/2*pi - 1/2"),
        ((-1) ** k / (k**2 + 1), (k, -oo, oo), "pi/sinh(pi)"),
        ((2 * k + 1) / factorial(2 * k), (k, 0, oo), "e"),
        (k / ((k + 1) * 2**k), (k, 1, oo), "-2*log(2) + 2"),
        ((-1) ** k / (2 * k + 1) ** 2, (k, 0, oo), "catalan"),
    ],
    ids=str,
)
def test_plain_forms(term, bounds, text):
    assert repr(hypersum(term, bounds)) == text


def test_the_functions_of_the_input_are_kept():
    assert "e^" not in repr(hypersum(cosh(k * x), (k, 1, n)))


def test_other_answers_are_real_too():
    S = function("S")
    antidifference = gosper(sin(k * x), k)
    assert has_no_imaginary_unit(antidifference)
    assert abs((antidifference.subs(k=4) - antidifference.subs(k=3) - sin(3 * x)).subs(x=2).n()) < 1e-12
    solution = solve_recurrence(S(n + 2) == 2 * S(n + 1) - 5 * S(n), S(n), initial={0: 1, 1: 1})
    assert has_no_imaginary_unit(solution) and abs(solution.subs(n=3).n() + 11) < 1e-12
    recurrence = sum_recurrence(cos(k * x), (k, 1, n))
    assert has_no_imaginary_unit(recurrence)
    assert abs((recurrence.terms(3)[2] - cos(x) - cos(2 * x)).subs(x=1).n()) < 1e-12


@pytest.mark.parametrize("angle", [QQ((1, 2)), QQ(-2), QQ(11)])
def test_a_fourier_series_is_periodic(angle):
    result = closed_form(cos(k * x) / k**2, (k, 1, oo))
    direct = sum((cos(m * angle.n()) / m**2) for m in range(1, 4000))
    assert abs(result.expression().subs(x=angle).n() - direct) < 1e-5
    assert repr(result.conditions()) == "[imag_part(x) == 0]"


def test_assumptions_pick_the_period():
    with assuming(x > 0, x < 6):
        assert repr(closed_form(sin(k * x) / k, (k, 1, oo)).expression()) == "1/2*pi - 1/2*x"


def test_trigonometric_identities():
    total = cos(k * x).sum(k, 1, n, hold=True)
    assert prove(total == sin(n * x / 2) * cos((n + 1) * x / 2) / sin(x / 2)).verify()
    assert not prove(total == sin(n * x / 2) / sin(x / 2))
    assert closed_form(binomial(n, 2 * k) * (-4) ** k, (k, 0, n)).proof().verify()


@pytest.mark.parametrize(
    ("term", "ranges", "length"),
    [
        (i * k * (n - i - k), [(k, 1, floor(n / 3)), (i, k, floor((n - k) / 2))], 150),
        (k * floor(k / 5), [(k, 0, n)], 180),
        (floor(k / 4) * floor(k / 3), [(k, 0, n)], 450),
        (binomial(5 * n, k) * binomial(4 * n - k - 1, n - k), [(k, 0, n)], 90),
    ],
    ids=str,
)
def test_residue_classes_are_written_once(term, ranges, length):
    value = hypersum(term, *ranges)
    assert len(repr(value)) < length
    assert_formula(value, term, ranges, range(14))


def test_harmonic_numbers_are_collected():
    value = hypersum(1 / ((2 * k - 1) * (n + 1)) + 1 / (k * (n + 1)), (k, 1, n))
    assert repr(value).count("n + 1") == 1


def test_a_typed_product_stays_one_and_has_values():
    rising = (j**3 + j + a).prod(j, 1, k, hold=True)
    term = ((k + 1) ** 3 + k + a) * rising
    value = hypersum(term, (k, 0, n))
    assert repr(value) == "product(j^3 + a + j, j, 1, n + 1) - 1"
    assert_formula(value, term, [(k, 0, n)], range(4), {"a": QQ((2, 7))})


def test_a_long_numeric_range_is_no_longer_than_its_terms():
    value = hypersum(binomial(n, k) * x**k, (k, 0, 300))
    assert len(repr(value)) < 30 * 300 and value.subs(n=5, x=2) == 3**5


def test_an_unevaluated_sum_comes_back_as_typed():
    term = binomial(n, k) ** 3 * (harmonic_number(k) * binomial(k, j) ** 3).sum(j, 0, k, hold=True)
    with pytest.warns(UserWarning):
        assert repr(hypersum(term, (k, 0, n), timeout=0.05)) == repr(term.sum(k, 0, n, hold=True))


def test_formal_series():
    assert repr(as_hypergeometric(factorial(k) * x**k, (k, 0, oo), formal=True)) == "hypergeometric((1, 1), (), x)"
    assert repr(as_hypergeometric(x**k / (k + 1), (k, 0, n), formal=True)) == "hypergeometric((1, 1), (2,), x)"


def test_a_complex_factor_of_a_harmonic_number_is_kept():
    found = hypersum((x - k) / (k + I), (k, 0, n)).subs(n=2, x=5)
    assert abs(found.n() - sum((5 - j) / (j + I) for j in range(3)).n()) < 1e-12


def test_a_denominator_that_cannot_be_made_real_is_kept():
    term = QQ((-1, 3)) ** k / (pochhammer(QQ((3, 2)), k) * pochhammer(x, k))
    found = hypersum(term, (k, 1, oo)).subs(x=QQ((2, 7)))
    assert abs(found.n() - sum(term.subs(x=QQ((2, 7)), k=j) for j in range(1, 20)).n()) < 1e-12


def test_a_constant_without_a_ball_leaves_the_answer_as_it_is():
    term = fibonacci(k) / (2**k * (4 * k + 1))
    assert abs(hypersum(term, (k, 1, oo)).n() - sum(term.subs(k=j) for j in range(1, 200)).n()) < 1e-12
