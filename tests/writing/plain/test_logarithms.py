"""The normal form of constants, against partial sums and floating point."""

import random

import pytest
from sage.all import QQ, SR, ComplexField, I, arcsin, arctan, arctanh, cot, log, oo, pi, sin, sqrt

from sage_hypersum import hypersum
from sage_hypersum.writing.plain.logarithms import with_independent_periods

k, r = SR.var("k r")
FIELD = ComplexField(200)


def digits(base, period, weights):
    return sum(SR(w) / (period * k + j) for j, w in enumerate(weights, 1)) / SR(base) ** k


def machin(weights):
    return (-1) ** k / (2 * k + 1) * sum(w / SR(base) ** (2 * k + 1) for base, w in weights.items())


@pytest.mark.parametrize(
    ("term", "text"),
    [
        (digits(16, 8, [4, 0, 0, -2, -1, -1]), "pi"),
        (digits(16, 8, [4 + 8 * r, -8 * r, -4 * r, -2 - 8 * r, -1 - 2 * r, -1 - 2 * r, r]), "pi"),
        (digits(-4, 4, [2, 2, 1]), "pi"),
        (digits(-8, 6, [4, 0, 1, 0, 1]), "sqrt(2)*pi"),
        (digits(64, 6, [16, 8, 0, -2, -1]), "32/9*sqrt(3)*pi"),
        (digits(8, 3, [1]), "2/3*sqrt(3)*arctan(1/5*sqrt(3)) + 1/3*log(7)"),
        (machin({5: 16, 239: -4}), "pi"),
        (machin({57: 44, 239: 7, 682: -12, 12943: 24}), "1/4*pi"),
        (machin({2: 1, 5: 1}), "arctan(7/9)"),
    ],
    ids=str,
)
def test_series_for_digits(term, text):
    found = hypersum(term, (k, 0, oo))
    assert repr(found) == text
    assert abs(FIELD(found) - sum(FIELD(term.subs(k=j, r=2 - I)) for j in range(60))) < 1e-30


@pytest.mark.parametrize(
    ("signs", "text"),
    [
        ([1, 0, -1, 0, -1, 0, 1, 0], "1/2*sqrt(2)*log(sqrt(2) + 1)"),
        ([1, 1, -1, 1, -1, -1, 0], "1/7*sqrt(7)*pi"),
        ([1, 1, 1, 1, 1, 1, -6], "log(7)"),
    ],
    ids=str,
)
def test_values_of_psi(signs, text):
    found, period = hypersum(digits(1, len(signs), signs), (k, 0, oo)), len(signs)
    assert repr(found) == text
    assert abs(found.n() - sum(signs[j % period] / (j + 1.0) for j in range(period * 20000))) < 1e-4


@pytest.mark.parametrize(
    ("term", "low", "high", "text"),
    [
        (arctan(k), 1, 3, "pi"),
        (arctan(k), -4, 2, "-pi + arctan(7/11)"),
        (log(k), -4, -1, "4*I*pi + log(3) + 3*log(2)"),
        (log(sin(k * pi / 7)), 1, 6, "log(7) - 6*log(2)"),
        (cot(k * pi / 7) ** 2, 1, 3, "5"),
    ],
    ids=str,
)
def test_finite_sums(term, low, high, text):
    found = hypersum(term, (k, low, high))
    assert repr(found) == text
    assert abs(FIELD(found) - sum(FIELD(term.subs(k=j)) for j in range(low, high + 1))) < 1e-50


def test_a_relation_that_nearly_holds_is_not_used():
    tiny = QQ(2) ** -3000
    for constant in (arctan(2) + arctan(3 + tiny) - 3 * pi / 4, log(1 + sqrt(2) + tiny) + log(sqrt(2) - 1)):
        assert abs(with_independent_periods(constant).n(7000) / constant.n(7000) - 1) < 1e-9


def random_constant(source):
    root = source.choice([sqrt(2), sqrt(5), SR(2) ** QQ((1, 3)), sqrt(2 + sqrt(3)), 2 * sin(pi / 7), SR(7)])

    def number():
        return source.choice([-2, -1, 1, 3]) + source.choice([-1, 1, 2]) * root

    a, b, z = number(), number(), number() + I * number()
    calls = [log(a), log(b), log(a * b), log(z), log(z * (1 + I)), log(z.subs({I: -I}) ** 2), arctan(a), arctan(1 / a)]
    calls += [arctan(b), arctanh(a / 20), arcsin(root / 8), log(a) * log(a**2), pi]
    return sum(source.choice([1, -2, root, I, r]) * x for x in source.sample(calls, 6))


@pytest.mark.parametrize("seed", range(8))
def test_random_constants_keep_their_values(seed):
    found = with_independent_periods(constant := random_constant(random.Random(seed)))
    assert abs(FIELD((found - constant).subs(r=3).n(200))) < 1e-45
