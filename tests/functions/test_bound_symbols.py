"""Bound variables are not captured, against products, integrals and series that are worked out directly."""

import pickle

import mpmath as mp
from sage.all import QQ, SR, I, binomial, exp, integrate, prod

from sage_hypersum import hypersum, integral_recurrence, prove, sum_recurrence

n, m, k, j, a, x, t, y = SR.var("n m k j a x t y")


def held_product():
    return hypersum(((k + 1) ** 3 + k + a) * (j**3 + j + a).prod(j, 1, k, hold=True), (k, 0, n)) + 1


def multiplied(top, shift):
    return prod(SR(i**3 + i + shift) for i in range(1, top + 2))


def test_a_product_keeps_its_index():
    value = held_product()
    assert repr(value) == repr(value.subs(j=2)) == "product(j^3 + a + j, j, 1, n + 1)"
    assert value.diff(j).is_trivial_zero() and value.subs(n=j).subs(j=2, a=5) == multiplied(2, 5)
    for moved in (value.subs(a=j), pickle.loads(pickle.dumps(value.subs(a=j)))):
        assert moved.subs(n=2).subs(j=5) == moved.subs(j=5).subs(n=2) == multiplied(2, 5)
    assert hypersum(j * value, (j, 0, m)).subs(m=3, n=2, a=5) == 6 * multiplied(2, 5)


def test_a_product_inside_a_product():
    value = held_product()
    assert value.subs(a=value.subs(n=m)).subs(n=1).subs(m=2, a=1) == multiplied(1, multiplied(2, 1))


def test_the_derivative_of_a_product_in_a_parameter():
    slope = held_product().diff(a).subs(n=2, a=5)
    assert hypersum(k * slope, (k, 1, 1)) == multiplied(2, a).diff(a).subs(a=5)


def test_an_algebraic_series_keeps_its_variables():
    trees = sum_recurrence(binomial(n, k) * binomial(3 * k, k) / (2 * k + 1), (k, 0, n))
    formula, point = trees.generating_function(x), QQ((1, 100))
    value = sum(c * point**i for i, c in enumerate(trees.terms(20)))
    for symbol in (t, y):
        moved = pickle.loads(pickle.dumps(formula.subs(x=symbol)))
        assert abs(moved.subs({symbol: point}).n() - value) < 1e-14
        assert moved.diff(symbol, 2).subs({symbol: 0}) == 2 * trees.terms(3)[2]
        assert formula.diff(symbol).is_trivial_zero()


def test_an_integral_keeps_its_variable():
    value = integral_recurrence(x**n * exp(a * x**3), (x, 0, 1)).initial_values()[0]
    series = sum(a**i / SR(i).factorial() / (3 * i + 1) for i in range(30))
    assert repr(value.subs(x=2)) == "integrate(e^(a*x^3), x, 0, 1)" and value.diff(x).is_trivial_zero()
    assert abs((value.subs(a=x).subs(x=2) - series.subs(a=2)).n()) < 1e-12
    assert abs((value.subs(a=x).diff(x).subs(x=2) - series.diff(a).subs(a=2)).n()) < 1e-12
    assert prove(integrate(x**n, x, 0, x, hold=True) == x ** (n + 1) / (n + 1))


def test_an_integral_with_a_complex_base_has_a_value():
    value = sum(integral_recurrence(x**n * a**x / (1 + x), (x, 0, 1)).terms(2)[j] * (1 + j) for j in (0, 1))
    expected = mp.quad(lambda u: (1 + 1j) ** u * (1 + 2 * u) / (1 + u), [0, 1])
    assert abs(complex(value.subs(a=1 + I).n()) - expected) < 1e-12
