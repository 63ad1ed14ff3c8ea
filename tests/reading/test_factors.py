"""Terms that are easy to misread."""

import pytest
import sympy
from direct import agree, assert_formula, direct, direct_sum, substituted
from sage.all import QQ, RR, SR, binomial, exp, factorial, floor, gamma, hypergeometric, oo, pi, sqrt
from sage.rings.real_mpfr import create_RealNumber

from sage_hypersum import (
    HypersumWarning,
    NotHypergeometric,
    Undecided,
    UndefinedSum,
    as_hypergeometric,
    basic_hypergeometric_term,
    closed_form,
    gosper,
    hypersum,
    pochhammer,
    qbinomial,
    qpochhammer,
    zeilberger,
)

n, k, i, j, a, b, c, x, q = SR.var("n k i j a b c x q")
AT = {"a": QQ((9, 49)), "b": QQ((5, 11)), "c": QQ((9, 13)), "x": QQ((2, 5)), "q": QQ((2, 3))}
ROW = (k, SR(0), n)
HALF = SR(1) / 2
pytestmark = pytest.mark.filterwarnings("error::sage_hypersum.HypersumWarning")


@pytest.mark.parametrize(
    "term",
    [
        basic_hypergeometric_term([q**-n, a], [c], q, c * q**n / a, k),
        basic_hypergeometric_term(
            [a, q * sqrt(a), -q * sqrt(a), b, c, q**-n],
            [sqrt(a), -sqrt(a), a * q / b, a * q / c, a * q ** (n + 1)],
            q,
            a * q ** (n + 1) / (b * c),
            k,
        ),
        binomial(n, k) * ((-1) ** n * x) ** k,
        *((-1) ** k * qbinomial(n, k, base) for base in (sqrt(2), exp(-pi), sqrt(q), 1 / pi, exp(-2 * x))),
        *(base ** (k * (k - 1) / 2) * x**k * qbinomial(n, k, base) for base in (1 / sqrt(3), exp(-pi), 2**x)),
    ],
)
def test_powers_of_powers_and_irrational_bases(term):
    assert_formula(hypersum(term, ROW), term, [ROW], range(4), AT)


def test_a_fractional_power_of_a_product_is_not_split():
    with pytest.raises(NotHypergeometric):
        hypersum((c * q**n) ** (k + HALF), ROW)


@pytest.mark.parametrize("base", [1 / sqrt(2), exp(-pi)], ids=str)
def test_a_series_with_an_irrational_base(base):
    term = base**k / qpochhammer(base, base, k)
    assert abs(hypersum(term, (k, 0, oo)).n(100) - direct_sum(term, [(k, SR(0), SR(150))], {})) < 1e-18


def test_decimals_keep_all_their_digits():
    assert hypersum(create_RealNumber("0.9999999999999999") ** k, (k, 0, oo)) == 10**16
    assert hypersum(0.1 * k + RR("2.5e-3"), (k, 1, 1)) == QQ((41, 400))


@pytest.mark.parametrize("number", [exp(RR(-5.2)), RR(1) / 3, 0.1 * 3])
def test_a_rounded_float_is_warned_of(number):
    with pytest.warns(HypersumWarning, match="rounded"):
        assert abs(hypersum(number * k, (k, 1, 1)) - number) < 1e-15


def test_functions_of_sympy_that_sage_rewrites():
    w = sympy.Symbol("w")
    for term in (sympy.rf(-3, w) / sympy.factorial(w), sympy.ff(-2, w), sympy.binomial(w - 1, w)):
        assert hypersum(sympy.Sum(term, (w, 0, 2))) == int(sum(term.subs(w, v) for v in range(3)))


def test_a_numeric_range_of_any_term_follows_the_conventions():
    for term in (k**k / factorial(k - 2), k**k * binomial(3, k / 2), k**k * gamma(k - 3) / gamma(-k)):
        expected = term if not term.has(gamma(-k)) else k**k * pochhammer(-k, 2 * k - 3)
        assert agree(substituted(hypersum(term, (k, 1, 3)), {}), direct_sum(expected, [(k, SR(1), SR(3))], {}))
    with pytest.raises(UndefinedSum, match="k = 1"):
        hypersum(k**k * factorial(k - 2), (k, 1, 5))


@pytest.mark.parametrize(("upper", "lower", "first"), [([-3, -n], -5, 0), ([3 - n, a], -2 * n, 3)], ids=str)
def test_a_series_ends_at_its_first_zero(upper, lower, first):
    result = closed_form(hypergeometric(upper, [lower], 1)).expression()
    term = pochhammer(upper[0], k) * pochhammer(upper[1], k) / (pochhammer(lower, k) * factorial(k))
    assert_formula(result, term, [(k, SR(0), -SR(upper[0]))], range(first, 10), AT)


def test_far_poles():
    term = binomial(3, i) * binomial(3, j)
    with pytest.raises(UndefinedSum, match="10007"):
        hypersum(term / (i * j - 10007), i, j)
    with pytest.raises((UndefinedSum, Undecided)):
        closed_form(term / ((i - 500) * (j - 700) - 1), i, j)


def test_fractional_slopes_that_cancel_give_the_least_order():
    telescoper = zeilberger(
        pochhammer(-n / 2, k) * pochhammer(HALF - n / 2, k) / (factorial(k) * pochhammer(b, k)), n, k
    )
    assert telescoper.order() == 1 and telescoper.verify()


def test_answers_for_half_slopes_survive_substitution():
    term, point = binomial(n, k / 2), {"n": 5, "k": 3}
    telescoper = zeilberger(term, n, k)
    left = sum(
        substituted(f, point) * direct(term, {**point, "n": 5 + s}) for s, f in enumerate(telescoper.coefficients())
    )
    ends = [substituted(telescoper.certificate(), at) * direct(term, at) for at in (point, {"n": 5, "k": 4})]
    assert agree(left, ends[1] - ends[0])
    signed = (-1) ** floor(k / 2) * term
    found = gosper(signed, k)
    assert agree(substituted(found, {"n": 5, "k": 4}) - substituted(found, point), direct(signed, point))


def test_three_bare_symbols():
    term = binomial(n, i) * binomial(i, j) * binomial(j, k)
    assert hypersum(term, (i,), (j,), (k,)).subs(n=3) == 64
    with pytest.warns(HypersumWarning, match=r"\(i,\), \(j,\), \(k,\)"):
        assert closed_form(i + j * k, i, j, k).expression().subs(j=1, k=2) == 7


def test_a_numerator_with_a_zero_inside_the_series():
    term = binomial(n, k) * (2 * k - n) * x**k
    with pytest.warns(HypersumWarning, match="n >= 1"):
        result = as_hypergeometric(term, ROW)
    assert abs(result.subs(n=6, x=AT["x"]).n(200) - direct_sum(term, [ROW], {**AT, "n": 6})) < 1e-50
