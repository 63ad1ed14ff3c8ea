"""Recurrences of integrals, against numerical quadrature."""

import mpmath as mp
import pytest
from numerical import user_value
from sage.all import QQ, SR, I, assuming, binomial, cos, exp, factorial, integrate, log, oo, pi, sin, sqrt

from sage_hypersum import (
    DivergentSum,
    InvalidInput,
    NotHypergeometric,
    Undecided,
    UndefinedSum,
    almkvist_zeilberger,
    integral_recurrence,
    prove,
    solve_recurrence,
)

n, x, a, b = SR.var("n x a b")
POINT, HALF = {"a": QQ((3, 7)), "b": QQ((5, 3))}, QQ((1, 2))
EXACT = [
    (x**n * exp(x), 0, 1),
    (x**n * exp(-a * x), 0, oo),
    (x**n * exp(-(x**2) + x), -oo, oo),
    (x**n / (1 + x**2), 0, 1),
    (x**n / (x**2 - 2), 0, 1),
    (x**n * sqrt(1 - x**2), -1, 1),
    (x**n / sqrt(1 + x**2), 0, 1),
    (x**n / ((x + 1) * sqrt(x**2 + 3)), 0, 1),
    ((x * (1 - x)) ** n / (1 + x) ** (n + 1), 0, 1),
    (x**n * sin(x), 0, pi),
    (x**n * exp(-x) * cos(x), 0, oo),
    (x ** (n + a) * (1 - x) ** b, 0, 1),
    (x ** (n / 2) * exp(-x), 0, oo),
    ((x**2 + a**2) ** -n, -oo, oo),
    ((1 + x**3) ** -n, 0, oo),
    ((1 + x**4) ** -n, 0, oo),
    (x**-n, 1, oo),
    (x**n * exp(-x) / factorial(n), 0, a),
    (x**n * sqrt(x) / (1 + x), 0, 1),
    (x**n * 2**x, 1, 0),
    ((x**2 + x + 1) ** -n, 0, 1),
    ((1 + x) ** (n - HALF) * (1 - x) ** n, 0, 1),
    (x**n * exp(x), -oo, -1),
]
HELD = [(x**n * exp(x**3), 0, 1), (x**n * exp(-x - 1 / x), 0, oo), (x**n * sqrt(1 + x**3), 0, 2)]


def quadrature(term, low, high, place):
    function = term.subs(n=place, **POINT)._sympy_()
    ends = [mp.inf * (1 if y > 0 else -1) if SR(y).is_infinity() else user_value(y, POINT).real for y in (low, high)]
    return mp.quad(pytest.importorskip("sympy").lambdify(x._sympy_(), function, "mpmath"), ends)


@pytest.mark.parametrize(("term", "low", "high"), EXACT + HELD, ids=str)
def test_values(term, low, high):
    recurrence = integral_recurrence(term, (x, low, high), n=n)
    values = [(j, SR(y)) for j, y in enumerate(recurrence.terms(6)) if y is not None]
    assert len(values) >= 4 and all(y.subs(**POINT) for y in recurrence.conditions())
    assert ("integrate" in repr(values)) == any(term is y for y, _, _ in HELD)
    with mp.workdps(30):
        for place, value in values:
            assert abs(value.subs(**POINT).n(70) - float(mp.re(quadrature(term, low, high, place)))) < 1e-11


@pytest.mark.parametrize("term", [y for y, _, _ in EXACT + HELD], ids=str)
def test_the_certificate(term):
    found = almkvist_zeilberger(term, n, x)
    rest = sum(c * term.subs(n=n + i) for i, c in enumerate(found.coefficients())) - (found.certificate() * term).diff(
        x
    )
    assert abs(user_value(rest, {**POINT, "n": 5, "x": QQ((2, 7))})) < 1e-40 and found.verify()
    found._certificate += 1
    assert not found.verify()


@pytest.mark.parametrize(
    ("term", "limits", "error", "text"),
    [
        (x**n * exp(x), (x, 0, oo), DivergentSum, "Infinity"),
        (x**n / (1 + x**9), (x, 0, oo), DivergentSum, "Infinity"),
        (x**n * sin(x), (x, 0, oo), DivergentSum, "Infinity"),
        (x**n / (1 - x), (x, 0, 1), DivergentSum, "x = 1"),
        (x**n / (2 * x - 1), (x, 0, 1), UndefinedSum, "x = 1/2"),
        (x**n / (x**2 - 2) ** 2, (x, 0, 2), DivergentSum, r"sqrt\(2\)"),
        (x ** (n + HALF), (x, -1, 1), Undecided, "split the range"),
        (x**n / (x + n), (x, 0, 1), Undecided, "no telescoper"),
        (x**n * log(x), (x, 0, 1), NotHypergeometric, "log"),
        (exp(n * x), (x, 0, 1), NotHypergeometric, "hyperexponential"),
        (x**n, (x, 0, n), Undecided, "limits"),
        (x**n, (x, 0), InvalidInput, "low, high"),
    ],
    ids=str,
)
def test_what_is_refused(term, limits, error, text):
    with pytest.raises(error, match=text):
        integral_recurrence(term, limits)


def test_assumptions_settle_convergence():
    with assuming(a > 0):
        assert not integral_recurrence(x**n * exp(-a * x), (x, 0, oo)).conditions()
    with assuming(a < 0), pytest.raises(DivergentSum):
        integral_recurrence(x**n * exp(-a * x), (x, 0, oo))
    for fact, term in ((a < -20, x ** (n + a) * exp(-x)), (a <= 0, exp(-a * x) / (1 + x**2) ** n)):
        with assuming(fact), pytest.raises(Undecided):
            integral_recurrence(term, (x, 0, oo))
    assert not all(y.subs(a=2) for y in integral_recurrence(x**n / (1 - a * x), (x, 0, 1)).conditions())


@pytest.mark.parametrize(
    ("term", "low", "high"),
    [
        (x**n * sqrt(x - 1), 0, 1),
        (x**n / sqrt(x - 2), 1, 0),
        ((x - 2) ** (n / 2) * sqrt(2 * x - 1), -2, -1),
        (x**n * sqrt(x - 3) * sin(x), 0, 1),
        (x**n * (x - 2) ** QQ((-2, 3)), 0, a),
    ],
    ids=str,
)
def test_roots_of_negative_bases(term, low, high):
    values = integral_recurrence(term, (x, low, high), n=n).terms(3)
    with mp.workdps(30):
        for place, value in enumerate(values):
            assert abs(complex(SR(value).subs(**POINT).n()) - quadrature(term, low, high, place)) < 1e-11


@pytest.mark.parametrize(
    "term",
    [
        x**n * exp(I * a * x),  # converges above the real axis
        2**n * exp(-x) * (x + sin(1) ** 2 + cos(1) ** 2 - 1) / x,
        2**n * exp(-x) * (x + sin(1) ** 2 + cos(1) ** 2 - 2) / (x - 1),
        binomial(3, n) * x**n / (1 + x**9),
        (sin(1) ** 2 + cos(1) ** 2 - 1) * x**n * exp(x),
    ],
    ids=str,
)
def test_divergence_needs_a_proof(term):
    with pytest.raises(Undecided):
        integral_recurrence(term, (x, 0, oo), n=n)


def test_what_an_integral_needs_is_said():
    with pytest.raises(DivergentSum, match="for large n"):
        integral_recurrence(x**n / (1 + x**9), (x, 0, oo))
    with pytest.raises(InvalidInput, match="real"):
        integral_recurrence(x**n, (x, 0, 1 + I))
    assert not all(y.subs(a=0) for y in integral_recurrence(x**n * exp(a * x), (x, 0, 1)).conditions())
    with pytest.raises(Undecided):  # true where the integral converges
        prove(integrate(x**n * exp(-a * x), x, 0, oo, hold=True) == factorial(n) / abs(a) ** (n + 1))


def test_solving_and_proving():
    assert solve_recurrence(integral_recurrence((1 - x**2) ** n, (x, -1, 1))).subs(n=3) == QQ((32, 35))
    euler = integrate(x**n * exp(-x), x, 0, oo, hold=True)
    assert prove(euler == factorial(n)).verify() and prove(euler == factorial(n))
    assert prove(euler == n**2 - n + 1).counterexample() == 2
    assert integral_recurrence(x**n * exp(x**3), (x, 0, 1)).proof().verify()


def test_a_proof_keeps_the_assumption_under_which_its_integral_converges():
    with assuming(a > 0):
        proof = prove(integrate(x**n * exp(-a * x), x, 0, oo, hold=True) == factorial(n) / a ** (n + 1))
    assert str(proof.conditions()) == "[a > 0]" and proof.verify()


def test_an_integral_is_not_called_divergent_for_the_n_that_are_assumed_away():
    with assuming(n < 0), pytest.raises(Undecided, match="negative"):
        prove(integrate(x**-n, x, 0, 1, hold=True) == 1 / (1 - n))


def test_a_constant_integral_has_a_verdict():
    integral = integrate(x**2, x, 0, 1, hold=True)
    assert prove(integral == QQ((1, 3))) and not prove(integral == QQ((1, 4)))
