"""Series of named functions, against mpmath."""

import pytest
from numerical import assert_near
from random_series import KINDS, VALUES, check_member, named_member
from sage.all import (
    QQ,
    SR,
    I,
    assuming,
    bessel_I,
    bessel_J,
    binomial,
    elliptic_kc,
    erf,
    exp,
    factorial,
    gamma,
    oo,
    pi,
    sin_integral,
    sqrt,
)

from sage_hypersum import closed_form, hypersum, prove, sum_recurrence

n, m, k, a, x = SR.var("n m k a x")
WHOLE = [(k, 0, oo)]
BESSEL = (-1) ** k * (x / 2) ** (2 * k + a) / (factorial(k) * gamma(k + a + 1))


@pytest.mark.parametrize("seed", range(2 * len(KINDS)))
def test_random_members_of_all_families(seed):
    assert check_member(*named_member(seed)) == "right"


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (BESSEL, bessel_J(a, x)),
        (binomial(2 * k, k) * x**k / factorial(k), bessel_I(0, 2 * x) * exp(2 * x)),
        ((-1) ** k * x ** (2 * k + 1) / (factorial(k) * (2 * k + 1)), sqrt(pi) * erf(x) / 2),
        ((-1) ** k * x ** (2 * k + 1) / ((2 * k + 1) * factorial(2 * k + 1)), sin_integral(x)),
        (binomial(2 * k, k) ** 2 * x**k / 16**k, 2 * elliptic_kc(x) / pi),
        (binomial(2 * k, k) * x**k / (k + 1), -(sqrt(1 - 4 * x) - 1) / (2 * x)),
    ],
    ids=str,
)
def test_the_functions_are_sages_own(term, expected):
    assert repr(closed_form(term, *WHOLE).expression()) == repr(expected)


@pytest.mark.parametrize("point", [QQ((1, 5)), QQ((-1, 5)), (I - 1) / 7])
@pytest.mark.parametrize(
    "term",
    [
        x**k / ((k + 1) * factorial(k + 1)),
        x**k / (factorial(k) * (k + a)),
        x ** (2 * k) / ((k + 1) * factorial(2 * k + 2)),
        BESSEL,
    ],
    ids=str,
)
def test_cuts_cancel(term, point):
    assert_near(closed_form(term, *WHOLE).expression(), term, WHOLE, {**VALUES, "x": point})


def test_the_pole_of_the_elliptic_integral_is_a_condition():
    conditions = closed_form(binomial(2 * k, k) ** 2 * x**k / (16**k * (k + 1)), *WHOLE).conditions()
    assert repr(x != 1) in map(repr, conditions)


def test_an_integer_order():
    term = x**k / (factorial(k) * factorial(k + n))
    result = closed_form(term, *WHOLE)
    with assuming(m, "integer"):
        declared = hypersum(term.subs({n: m}), *WHOLE)
    for order in range(3):
        assert_near(result.expression(), term, WHOLE, {"n": order, "x": QQ((-2, 3))})
        assert_near(declared, term.subs({n: m}), WHOLE, {"m": order, "x": QQ((2, 3))})
    assert result.valid_from() == 0 and result.proof().verify()
    assert sum_recurrence(term, *WHOLE).order() == 2


def test_proofs_know_neighbouring_orders_and_find_witnesses():
    total = BESSEL.subs({a: 2}).sum(k, 0, oo, hold=True)
    proof = prove(total == 2 * bessel_J(1, x) / x - bessel_J(0, x))
    assert proof and proof.verify() and "Bessel" in repr(proof)
    wrong = prove(total == bessel_J(1, x))
    assert not wrong and wrong.verify()


def test_a_cube_root_keeps_its_branch_on_substitution():
    x, k = SR.var("x k")
    term, point = x**k / (factorial(k) * (3 * k + 2)), QQ((320, 101))
    direct = sum(term.subs({k: j, x: point}) for j in range(60))
    assert abs((hypersum(term, (k, 0, oo)).subs({x: point}) - direct).n(100)) < 1e-25


@pytest.mark.parametrize("pole", [QQ((1, 4)), QQ((3, 4)), QQ((1, 3))])
@pytest.mark.parametrize("value", [QQ((2, 7)), -3])
def test_the_integral_of_a_cosine_with_any_power(pole, value):
    term = x**k / ((k + pole) * factorial(2 * k))
    expected = sum(term.subs(k=j, x=value) for j in range(20))
    assert abs((hypersum(term, *WHOLE).subs(x=value) - expected).n()) < 1e-12
