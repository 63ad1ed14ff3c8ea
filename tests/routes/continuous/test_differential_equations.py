"""Differential equations of sums hold under their conditions, against the derivatives of direct sums."""

from itertools import product

import pytest
from sage.all import QQ, SR, I, factorial, oo, sin

from sage_hypersum import Undecided, UndefinedSum, sum_differential_equation

n, k, x, y, t = SR.var("n k x y t")


@pytest.mark.parametrize(
    "term", [x**k, x**k / (k + n - 2), x**k / (n - 2) / factorial(k), (y * x) ** k / (k + 1)], ids=str
)
def test_an_equation_holds_wherever_it_is_claimed(term):
    found, checked = sum_differential_equation(term, (k, 0, n), x=x, n=n), 0
    for top, place in product(range(5), (1, -2, QQ((1, 3)) + I)):
        point = {n: top, x: place, y: QQ((-1, 2))}
        if all(condition.subs(point) for condition in found.conditions()):
            total = sum(term.subs(n=top, k=j) for j in range(top + 1))
            left = sum(c * total.diff(x, j) for j, c in enumerate(found.coefficients()))
            checked += 1
            assert abs((left - found.rhs()).subs(point).n(100)) < 1e-20
    assert checked >= 4


def test_errors_are_about_the_sum_as_typed():
    with pytest.raises(Undecided, match="term by term"):
        sum_differential_equation(sin(k * x) / k**3, (k, 1, oo), x=x)
    with pytest.raises(UndefinedSum):  # its derivative has no pole
        sum_differential_equation(x**k / k, (k, 0, n), x=x)


def test_the_boundary_is_left_out_where_a_derivative_diverges():
    conditions = sum_differential_equation(x**k / k**2, (k, 1, oo), x=x).conditions()
    assert not all(c.subs(x=-1) for c in conditions) and all(c.subs(x=QQ((-9, 10))) for c in conditions)


def test_the_unknown_is_not_printed_as_a_symbol_of_the_equation():
    assert repr(sum_differential_equation(y**k / factorial(k), (k, 0, oo), x=y)) == "f'(y) - f(y) == 0"
