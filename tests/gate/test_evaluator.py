"""The gate's values against those of the tests' own judges, and against known constants."""

import pytest
from direct import Undefined, direct
from random_expressions import random_expression
from sage.all import (
    QQ,
    SR,
    ComplexField,
    I,
    binomial,
    cos,
    dickman_rho,
    exp,
    factorial,
    gamma,
    harmonic_number,
    hurwitz_zeta,
    hypergeometric,
    integrate,
    log,
    oo,
    pi,
    sin,
    sqrt,
    zeta,
)

from sage_hypersum import pochhammer, qpochhammer
from sage_hypersum.gate.arithmetic import BALLS, Unevaluated, Valueless, finite
from sage_hypersum.gate.evaluator import Evaluator

n, k, j, x = SR.var("n k j x")
NUMBERS = ComplexField(300)


def value(expression, seconds=30, **point):
    return finite(Evaluator(seconds).program(SR(expression)).run({name: QQ(y) for name, y in point.items()}))


def held(term, low=0, high=oo):
    return SR(term).sum(k, low, high, hold=True)


def test_random_expressions():
    compared = 0
    for seed in range(300):
        expression = random_expression(seed)
        point = {str(y): {"n": 3, "k": seed % 6 - 1}.get(str(y), "-2/7") for y in expression.variables()}
        try:
            expected, found = NUMBERS(direct(expression, point)), BALLS(value(expression, **point))
        except (
            Undefined,
            Unevaluated,
            Valueless,
            AttributeError,
            KeyError,
            TypeError,
            ValueError,
        ):  # the judge may refuse
            continue
        assert abs(NUMBERS(found.mid()) - expected) <= 1e-12 * (1 + abs(expected)), expression
        compared += 1
    assert compared > 150


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (held(1 / factorial(k)), exp(1)),
        (held(1 / k**2, 1), zeta(2)),
        (held((-1) ** k / (k + 1)), log(2)),
        (held(sin(k) / k, 1), (pi - 1) / 2),
        (held(binomial(k, 20) / 2**k), 2),
        (held(binomial(4, k), -oo), 16),
        (held(harmonic_number(k) / 2**k), 2 * log(2)),
        (held(1 / qpochhammer(QQ((1, 3)), QQ((1, 3)), k) / 2**k), 1 / qpochhammer(QQ((1, 2)), QQ((1, 3)), oo)),
        (hypergeometric([1, 1], [2], QQ((1, 2))), 2 * log(2)),
        (integrate(exp(-(x**2)), x, -oo, oo, hold=True), sqrt(pi)),
        (integrate(exp(-x) / sqrt(x), x, oo, 0, hold=True), -sqrt(pi)),
        (integrate(sqrt(x - 1), x, 0, 1, hold=True), 2 * I / 3),
    ],
    ids=str,
)
def test_series_and_integrals_are_enclosed_tightly(expression, expected):
    ball = BALLS(value(expression))
    assert abs(NUMBERS(ball.mid()) - NUMBERS(SR(expected).n(300))) <= ball.rad() + 1e-60 and ball.rad() < 1e-5


@pytest.mark.parametrize(
    "expression",
    [
        held((-1) ** k),
        held(1 / (k + 1)),
        held(factorial(k) / 10 ** (6 * k)),
        held(1 / 2**k + 1 / factorial(k - 500)),
        held(cos(k) ** 2 / (k + 1)),
        integrate(sin(x), x, 0, oo, hold=True),
        integrate(1 / x, x, -1, 2, hold=True),
    ],
    ids=str,
)
def test_what_does_not_plainly_settle_gets_no_value(expression):
    with pytest.raises((Unevaluated, Valueless)):
        value(expression)


@pytest.mark.parametrize(
    "expression", [held(1 / (k - 2), 0, 5), held(2**k), gamma(x - 1), pochhammer(x, x - 3)], ids=str
)
def test_what_has_no_value(expression):
    with pytest.raises(Valueless):
        value(expression, x=1)


def test_work_that_is_not_cheap_is_given_up():
    with pytest.raises(Unevaluated):
        value(held((binomial(k, j) ** 3).sum(j, 0, k, hold=True), 0, 2900), seconds=0.01)


@pytest.mark.parametrize("call", [hurwitz_zeta(I - 300, x), dickman_rho(80 * x)], ids=str)
def test_a_call_that_could_take_seconds_is_not_made(call):
    with pytest.raises(Unevaluated):
        value(call, x=QQ((52, 7)))
