"""Generating functions and differential equations, against sums that are added up directly."""

import pytest
from direct import direct_sum
from sage.all import (
    QQ,
    SR,
    assuming,
    binomial,
    dumps,
    exp,
    factorial,
    floor,
    function,
    harmonic_number,
    loads,
    oo,
    unit_step,
)

from sage_hypersum import (
    InvalidInput,
    NoClosedForm,
    Undecided,
    qbinomial,
    solve_recurrence,
    sum_differential_equation,
    sum_recurrence,
)

n, k, j, x, a, q = SR.var("n k j x a q")
ROW, POINT, COUNT = (k, SR(0), n), {"a": QQ((3, 7))}, 22


def series(term, bounds, exponential=False):
    values = (direct_sum(term, [bounds], {**POINT, "n": m}) for m in range(COUNT))
    return sum(value * x**m / (factorial(m) if exponential else 1) for m, value in enumerate(values))


def residual(equation, y, point):
    total = sum(c * y.diff(x, i) for i, c in enumerate(equation.coefficients())) - equation.rhs()
    return total.subs({SR.var(name): value for name, value in point.items()}).expand()


@pytest.mark.parametrize(
    ("term", "exponential", "order"),
    [
        (binomial(n, k) ** 2 * binomial(n + k, k) ** 2, False, 3),
        (binomial(n, k) ** 4, False, 3),
        (binomial(n - k, k), False, 0),
        (k**5 * 2**k, False, 0),
        (binomial(n, k) ** 2 * a**k, False, 1),
        (1 / binomial(n, k), False, 1),
        (factorial(n) / factorial(k), True, 1),
        (binomial(n, k) * harmonic_number(k), False, 1),
        ((-1) ** k * binomial(n, k), False, 0),
    ],
    ids=str,
)
def test_the_equation_of_a_generating_function(term, exponential, order):
    equation = sum_recurrence(term, ROW).differential_equation(x, exponential=exponential)
    rest = residual(equation, series(term, ROW, exponential), POINT)
    assert equation.order() == order and not any(rest.coefficient(x, m) for m in range(COUNT - order))


@pytest.mark.parametrize(
    ("term", "exponential", "word"),
    [
        (binomial(n - k, k), False, "x^2 + x - 1"),
        (binomial(n, k) ** 2 * a**k, False, "sqrt"),
        (binomial(n, 2 * k) * binomial(2 * k, k) / (k + 1), False, "sqrt"),
        (1 / (k + 1), False, "log"),
        (1 / binomial(n, k), False, "log"),
        (1 / binomial(2 * k, k), False, "arcsin"),
        (binomial(n, 2 * k) * factorial(2 * k) / (2**k * factorial(k)), True, "e^("),
        (binomial(n, k) / factorial(k), False, "e^("),
        (binomial(n, k) / factorial(k), True, "bessel_I"),
        (binomial(n, k) * binomial(n + k, k), True, "bessel_I"),
        (binomial(n - k, k), True, "sqrt(5)"),
        (binomial(2 * k, k) ** 2, False, "elliptic_kc"),
        (binomial(n, k) * binomial(3 * k, k) / (2 * k + 1), False, "algebraic_series"),
        (binomial(2 * k, k) * 2**k + binomial(2 * k, k) * (-1) ** k, False, "sqrt"),
        (binomial(4 * k, 2 * k), False, "sqrt"),
    ],
    ids=str,
)
def test_a_generating_function(term, exponential, word):
    formula = sum_recurrence(term, ROW).generating_function(x, exponential=exponential)
    gap = (formula - series(term, ROW, exponential)).subs(a=POINT["a"])
    assert word in repr(formula)
    assert all(abs(gap.subs(x=point).n(200)) < 1e-25 for point in (QQ((1, 900)), QQ((-1, 900))))


def test_an_algebraic_function_has_a_series_and_is_saved():
    term = binomial(n, k) * binomial(3 * k, k) / (2 * k + 1)
    formula = loads(dumps(sum_recurrence(term, ROW).generating_function(x)))
    assert [formula.diff(x, m).subs(x=0) / factorial(m) for m in range(4)] == series(term, ROW).list()[:4]


def test_under_assumptions_and_with_missing_values():
    with assuming(x > 5, a > 0):
        assert sum_recurrence(binomial(n, k) * a**k, ROW).generating_function(x).subs(a=1, x=QQ((1, 4))) == 2
    formula = sum_recurrence(k / n, ROW).generating_function(x)
    assert formula.subs(x=0) == 0 and formula.diff(x, 3).subs(x=0) == 12


def test_a_typed_recurrence():
    S = function("S")
    with pytest.raises(NoClosedForm) as caught:
        solve_recurrence(S(n) == n * S(n - 1) + (-1) ** n, S(n), initial={0: 1})
    formula = caught.value.recurrence().generating_function(x, exponential=True)
    assert (formula * (1 - x) * exp(x)).normalize() == 1


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: sum_recurrence(binomial(n, k) ** 5, ROW).generating_function(x), Undecided, "differential_equation"),
        (lambda: sum_recurrence(factorial(k), ROW).generating_function(x), Undecided, "differential_equation"),
        (lambda: sum_recurrence(qbinomial(n, k, q), ROW).differential_equation(x), Undecided, "q-recurrence"),
        (lambda: sum_recurrence(binomial(n, k) * x**k, ROW).generating_function(x), InvalidInput, "another variable"),
        (lambda: sum_differential_equation(x**k, ROW), InvalidInput, "x="),
        (lambda: sum_differential_equation(x**k, (k, 0, floor(x)), x=x), InvalidInput, "range"),
        (lambda: sum_differential_equation(binomial(n, k) / (x + k), ROW, x=x), Undecided, "no differential"),
    ],
)
def test_what_is_refused(call, error, text):
    with pytest.raises(error, match=text):
        call()


@pytest.mark.parametrize(
    ("term", "ranges"),
    [
        (x**k / factorial(k), [ROW]),
        (binomial(n, k) ** 3 * x**k, [(k, SR(1), n - 1)]),
        (binomial(n, k) ** 2 * x**k * (1 - x) ** (n - k), [ROW]),
        (x**k / factorial(k) ** 2 + 2**k, [ROW]),
        (harmonic_number(k) * x**k, [ROW]),
        (binomial(n, k) * binomial(k, j) * a**k * x**j / (j + 1), [ROW, (j, SR(0), k)]),
    ],
    ids=str,
)
def test_the_equation_of_a_sum(term, ranges):
    equation = sum_differential_equation(term, *ranges, x=x)
    for m in range(6):
        points = [(p, direct_sum(term, ranges, {**POINT, "n": m, "x": p})) for p in map(QQ, range(2, m + 3))]
        y = SR(QQ["x"].lagrange_polynomial(points))
        assert residual(equation, y, {**POINT, "n": m}).normalize().is_trivial_zero()


def test_a_series_states_its_region():
    equation = sum_differential_equation(binomial(2 * k, k) * x**k, (k, 0, oo), x=x)
    assert residual(equation, (1 - 4 * x) ** QQ((-1, 2)), {"x": QQ((3, 16))}) == 0
    assert not all(c.subs(x=QQ((1, 3))) for c in equation.conditions())
    assert equation.operator().degree() == 1


@pytest.mark.parametrize("value", range(3))
def test_a_formula_holds_for_all_values_of_an_integer_parameter(value):
    term = binomial(n, k) * unit_step(k - j)
    found = sum_recurrence(term, ROW).generating_function(x).subs(j=value).series(x, 6).truncate()
    assert [found.coefficient(x, i) for i in range(6)] == [
        direct_sum(term, [ROW], {"n": i, "j": value}) for i in range(6)
    ]
