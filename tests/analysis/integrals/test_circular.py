"""Integrals of circular functions, against numerical quadrature."""

import mpmath as mp
import pytest
from sage.all import QQ, SR, I, assuming, binomial, cos, integrate, oo, pi, sec, sin, tan

from sage_hypersum import DivergentSum, NotHypergeometric, Undecided, UndefinedSum, integral_recurrence, prove

n, x, t, a, b = SR.var("n x t a b")
REAL, NEGATIVE = {a: QQ((7, 3)), b: QQ((7, 3))}, {a: QQ((-1, 4)), b: QQ((1, 2))}


def quadrature(term, low, high):
    function = pytest.importorskip("sympy").lambdify(x._sympy_(), term._sympy_(), "mpmath")
    return mp.quad(function, mp.linspace(float(low), float(high), 5))


@pytest.mark.parametrize(
    ("term", "low", "high", "order", "point"),
    [
        (sin(x) ** (2 * n), 0, pi / 2, 1, {}),
        (cos(x) ** n, 2 * pi, -pi, 2, {}),
        (sin(x) ** n, 0, 2 * pi / 3, 2, {}),
        (tan(x) ** (2 * n), -pi / 4, pi / 4, 1, {}),
        (sec(x) ** n, 3 * pi / 4, pi, 2, {}),
        (abs(cos(pi * x)) ** n, 0, 1, 2, {}),
        (sin(x) ** (2 * n + a) * cos(x) ** b, 0, pi / 2, 1, REAL),
        (sin(x) ** (2 * n + a) * cos(x) ** b, 0, pi / 2, 1, NEGATIVE),
        ((t + cos(x)) ** n, 0, pi, 2, {t: I - 2}),
        ((a + cos(2 * x)) ** -n, 0, pi, 2, REAL),
        ((sin(x) + cos(x)) ** n, 0, pi / 2, 2, {}),
        (cos(x) ** n * cos(n * x), 0, pi / 2, 1, {}),
    ],
    ids=str,
)
def test_values(term, low, high, order, point):
    recurrence = integral_recurrence(term, (x, low, high), n=n)
    assert recurrence.order() == order and all(y.subs(point) for y in recurrence.conditions())
    for place, value in enumerate(recurrence.terms(4)):
        assert "integrate" not in repr(value)
        assert abs(complex(SR(value).subs(point).n()) - quadrature(term.subs(point).subs(n=place), low, high)) < 1e-9


def test_a_number_leaves_a_base_without_its_sign():
    first = integral_recurrence((16 - 8 * cos(x)) ** (n + QQ((2, 3))), (x, 0, pi)).initial_values()[0]
    assert abs(complex(first.n(30)) - mp.quad(lambda y: mp.cbrt(16 - 8 * mp.cos(y)) ** 2, [0, mp.pi])) < 1e-6


@pytest.mark.parametrize(
    ("term", "high", "error", "text"),
    [
        (tan(x) ** n, pi / 2, DivergentSum, r"diverges at x = 1/2\*pi"),
        (sin(x) ** (2 * n) * tan(x), pi, UndefinedSum, r"x = 1/2\*pi"),
        (cos(x) ** (2 * n) / sin(x), 2 * pi, DivergentSum, "x = pi"),  # the two halves cancel
        (sin(x) ** n / (1 - 2 * sin(x)), pi / 2, UndefinedSum, r"x = 1/6\*pi"),
        (sin(x) ** (n / 2), 2 * pi, Undecided, "not positive"),
        (sin(x) ** n, oo, Undecided, "limits"),
        (x * sin(x) ** n, pi, NotHypergeometric, "sin"),
    ],
    ids=str,
)
def test_what_is_refused(term, high, error, text):
    with pytest.raises(error, match=text):
        integral_recurrence(term, (x, 0, high))


def test_assumptions_settle_convergence():
    with assuming(a > 0, t > 5):
        assert not integral_recurrence(sin(x) ** (2 * n) * cos(x) ** a, (x, 0, pi / 2)).conditions()
    with assuming(a < -2), pytest.raises(DivergentSum):
        integral_recurrence(sin(x) ** (2 * n) * cos(x) ** a, (x, 0, pi / 2))


def test_the_formula_of_wallis():
    assert prove(integrate(sin(x) ** (2 * n), x, 0, pi / 2, hold=True) == pi / 2 * binomial(2 * n, n) / 4**n)
