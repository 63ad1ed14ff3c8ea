"""Input as people type it gives the answer of its clean form; fractional slopes against direct evaluation."""

import pytest
import sympy
from direct import agree, assert_formula, assert_recurrence, direct, substituted
from sage.all import (
    QQ,
    SR,
    I,
    assuming,
    binomial,
    cos,
    exp,
    expand,
    factorial,
    floor,
    gamma,
    pi,
    rising_factorial,
    sin,
    sqrt,
)
from sage.symbolic.assumptions import GenericDeclaration

from sage_hypersum import NotSummable, gosper, hypersum, pochhammer, prove, sum_recurrence, zeilberger

n, k, j, a, x = SR.var("n k j a x")
AT = {"a": QQ((3, 7)), "x": QQ((2, 5))}
ROW = (k, 0, n)
N, K, X = sympy.symbols("n k x")


def product(term, low, high):
    return SR(term).prod(j, low, high, hold=True)


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ((0.1**k * binomial(n, k), ROW), QQ((1, 10)) ** k * binomial(n, k)),
        (
            (pochhammer(0.25, k) * 1.5e-3 / factorial(k), (k, 0.0, n)),
            pochhammer(QQ((1, 4)), k) * 3 / 2000 / factorial(k),
        ),
        ((2 ** (2 * k) + 4**k * k, ROW), (k + 1) * 4**k),
        ((expand((k + 1) ** 3 * (n - k) * binomial(n, k)), ROW), (k + 1) ** 3 * (n - k) * binomial(n, k)),
        ((3, ROW), SR(3)),
        ((QQ["k"].gen() ** 2, [QQ["k"].gen(), 0, QQ["n"].gen()]), k**2),
        ((sympy.binomial(N, K) * X**K, (K, 0, N)), binomial(n, k) * x**k),
        (
            (sympy.rf(-N, K) / sympy.factorial(K) * sympy.Rational(1, 2) ** K, (K, 0, N)),
            rising_factorial(-n, k) / factorial(k) / 2**k,
        ),
        ((sympy.Sum(sympy.binomial(N, K), (K, 0, N)),), binomial(n, k)),
        ((product(j + a - 1, 1, k) / product(j, 1, k), ROW), pochhammer(a, k) / factorial(k)),
        ((product(n - j, 0, k - 1) / factorial(k), ROW), binomial(n, k)),
        (((1 + sqrt(5)) ** 2 * k - 2 * sqrt(5) * k, ROW), 6 * k),
        ((cos(pi * k) * binomial(n, k) * k, ROW), (-1) ** k * binomial(n, k) * k),
        (((-1) ** (k**2) * k, ROW), (-1) ** k * k),
    ],
    ids=lambda value: str(value)[:50],
)
def test_typed_forms_give_the_clean_answer(typed, clean):
    assert repr(hypersum(*typed)) == repr(hypersum(clean, ROW))


@pytest.mark.parametrize("names", ["N S E", "x0 e pi", "v0 t p0", "C1 j I"])
def test_any_names(names):
    main, index, parameter = SR.var(names)
    result = hypersum(binomial(main, index) * parameter**index * exp(1) ** index, (index, 0, main))
    assert result.is_trivially_equal((parameter * exp(1) + 1) ** main)
    assert sum_recurrence(binomial(main, index) ** 3, (index, 0, main)).operator().degree() == 2


def test_variables_with_a_domain():
    clean = repr(hypersum(binomial(n, k) * (-x) ** k / (k + 1), ROW))
    with assuming(GenericDeclaration(n, "integer"), GenericDeclaration(k, "integer"), x > 0):
        assert repr(hypersum(binomial(n, k) * (-x) ** k / (k + 1), ROW)) == clean


def test_sympy_identities():
    assert prove(sympy.Eq(sympy.Sum(sympy.binomial(N, K), (K, 0, N)) + 1, 2**N + 1))


@pytest.mark.parametrize(
    "term",
    [
        sin(k * x),
        k * cos(k * x + a),
        binomial(n, k) * cos(k * x) * cos(a) ** k,
        sin(k * x) ** 2,
        cos(pi * k / 3) * binomial(n, k),
        (I + sqrt(2)) ** k * k,
        k * factorial(k / 2),
        floor(k / 2) * 2**k,
        binomial(n, floor(k / 2)) * (-1) ** k,
        (-1) ** (k * (k + 1) / 2) * k,
        pochhammer(-n, k) * pochhammer(n / 2 + 1, k) * QQ((8, 9)) ** k / (pochhammer(QQ((4, 3)), k) * factorial(k)),
        product(j**2 + 1, 1, k) * (k + 1) ** 2,
        product(j, 3, k) * k,
    ],
    ids=str,
)
def test_sums_of_such_terms(term):
    result = hypersum(term, ROW)
    assert "sum(" not in repr(result)
    assert_formula(result, term, [ROW], range(8), AT)
    assert_recurrence(sum_recurrence(term, ROW), term, [ROW], AT)


@pytest.mark.parametrize(
    "term",
    [
        k * factorial(k / 2),
        (k / 3 - 1 + a) * gamma(k / 3 + a),
        floor(k / 2),
        (-1) ** k * factorial(floor(k / 2)),
        sin(k * x),
        0.5**k * k,
        1 / ((k + sqrt(5)) * (k + (1 + sqrt(5)) ** 2 / 2)),
        ((1 + sqrt(5)) / 2) ** k * ((sqrt(5) - 1) / 2) ** k,
        product(a * j**2 + j + 1, 1, k - 1) / product(a * j**2 + j + 3, 1, k + 1),
    ],
    ids=str,
)
def test_antidifferences_of_such_terms(term):
    found = gosper(term, k)
    exact = term if "0.5" not in repr(term) else k / 2**k
    for place in range(1, 8):
        here, ahead = ({**AT, "k": place + step} for step in (0, 1))
        assert agree(substituted(found, ahead) - substituted(found, here), direct(exact, here))


def test_a_folded_term_that_is_not_summable():
    with pytest.raises(NotSummable):
        gosper(factorial(k / 2), k)


@pytest.mark.parametrize(
    "term",
    [
        pochhammer(-n, k) * pochhammer(n / 2 + 1, k) * QQ((8, 9)) ** k / (pochhammer(QQ((4, 3)), k) * factorial(k)),
        binomial(n, k) * binomial(n / 3, k),
        binomial(n, floor(k / 2)),
        binomial(n, k) / gamma(k / 2 + 1),
    ],
    ids=str,
)
def test_folded_telescopers(term):
    telescoper = zeilberger(term, n, k)
    assert telescoper.verify() is True
    for point in ({"n": 41, "k": 6}, {"n": 40, "k": 7}):
        factors = enumerate(telescoper.coefficients())
        addends = [substituted(c, point) * direct(term, {**point, "n": point["n"] + i}) for i, c in factors]
        ends = [
            substituted(telescoper.certificate(), at) * direct(term, at)
            for at in (point, {**point, "k": point["k"] + 1})
        ]
        assert agree(sum(addends), ends[1] - ends[0], max(map(abs, addends)))
