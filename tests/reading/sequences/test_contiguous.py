"""Special functions as sequences, against their terms added up by mpmath."""

import mpmath as mp
import pytest
from sage.all import (
    QQ,
    SR,
    I,
    bessel_I,
    bessel_J,
    factorial,
    gamma_inc,
    harmonic_number,
    log,
    pi,
    psi,
    sqrt,
    struve_H,
    struve_L,
)

from sage_hypersum import (
    NotHypergeometric,
    Undecided,
    UndefinedSum,
    closed_form,
    hypersum,
    prove,
    sum_recurrence,
)

n, N, k, a, x = SR.var("n N k a x")
A, X = mp.mpc(-2.25, 1), mp.mpf(-1.5)
POINT = {a: QQ((-9, 4)) + I, x: QQ((-3, 2))}


def is_near(value, other):
    return abs(complex(value.n()) - complex(other)) < 1e-9 * (1 + abs(other))


@pytest.mark.parametrize(
    ("term", "value"),
    [
        (gamma_inc(k + 1, x) / factorial(k), lambda k: mp.gammainc(k + 1, X) / mp.factorial(k)),
        (gamma_inc(a - k + 1, x) - (a - k) * gamma_inc(a - k, x), lambda k: X ** (A - k) * mp.exp(-X)),
        (k * bessel_I(k, x), lambda k: k * mp.besseli(k, X)),
        (
            (-1) ** k * (2 * k + a) * bessel_J(2 * k + a, x),
            lambda k: (-1) ** k * (2 * k + A) * mp.besselj(2 * k + A, X),
        ),
        (struve_H(k + 2, x) - struve_H(k, x), lambda k: mp.struveh(k + 2, X) - mp.struveh(k, X)),
        (struve_L(1 - k, x) - struve_L(-1 - k, x), lambda k: mp.struvel(1 - k, X) - mp.struvel(-1 - k, X)),
        (psi(a - k), lambda k: mp.psi(0, A - k)),
        (psi(n - k + 1), lambda k: mp.psi(0, 4 - k)),
        (harmonic_number(k - QQ((7, 3))), lambda k: mp.harmonic(k - mp.mpf(7) / 3)),
    ],
)
def test_a_sum_of_special_functions(term, value):
    assert is_near(closed_form(term, (k, 0, n)).expression().subs(n=3).subs(POINT), sum(map(value, range(4))))


@pytest.mark.parametrize("term", [x**k / factorial(k), 1 / (3 * k + 1), 1 / (2 * k + a), 1 / (k + a)])
def test_an_answer_is_a_term_again(term):
    answer = hypersum(term, (k, 0, n))
    assert prove(term.sum(k, 0, n, hold=True) == answer) and not prove(term.sum(k, 0, n, hold=True) == answer + n)
    twice = sum((4 - j) * term.subs(k=j) for j in range(4)).subs(POINT)
    assert is_near(closed_form(answer, (n, 0, N)).expression().subs(N=3).subs(POINT), complex(twice))


def test_an_answer_that_is_no_term_is_proved():
    total = log(k + 1).sum(k, 0, n, hold=True)
    assert prove(total == hypersum(total))
    with pytest.raises(NotHypergeometric):
        prove(total == log(factorial(n)))


def test_below_the_first_index():
    with pytest.raises(UndefinedSum):
        hypersum(psi(k), (k, 0, n))
    for term in (gamma_inc(k, x), bessel_J(k, 0), bessel_I(k + QQ((1, 2)), -2)):
        with pytest.raises(NotHypergeometric):
            sum_recurrence(term, (k, 0, n))


@pytest.mark.parametrize(
    "zero", [psi(k + QQ((1, 3))) - psi(QQ((2, 3)) - k) + pi / sqrt(3), bessel_J(k, -x) - (-1) ** k * bessel_J(k, x)]
)
def test_a_hidden_zero_is_not_said_to_have_no_closed_form(zero):
    with pytest.raises(Undecided):
        closed_form(zero * factorial(k), (k, 0, n))
