"""Each function of the package lives on in Sage. Values and derivatives are compared with mpmath."""

import pickle
from typing import NamedTuple

import mpmath as mp
import pytest
from sage.all import (
    CDF,
    QQ,
    RDF,
    SR,
    I,
    QQbar,
    assuming,
    binomial,
    exp,
    factorial,
    fast_callable,
    function,
    gamma,
    harmonic_number,
    latex,
    oo,
    plot,
)
from sage.symbolic.function import BuiltinFunction

from sage_hypersum import (
    closed_form,
    hypersum,
    pochhammer,
    prove,
    qbinomial,
    qpochhammer,
    recurrent_sequence,
)
from sage_hypersum.functions import cylinder, q_analogues
from sage_hypersum.functions.algebraic import algebraic_series
from sage_hypersum.functions.binomials import general_binomial
from sage_hypersum.functions.branches import open_cases
from sage_hypersum.functions.finite_products import finite_product
from sage_hypersum.functions.held_integrals import held_integral
from sage_hypersum.functions.held_numbers import held_number
from sage_hypersum.functions.incomplete_gamma import exact_gamma_inc
from sage_hypersum.functions.integer_sequences import catalan_number, fibonacci, lucas
from sage_hypersum.functions.powers import principal_power
from sage_hypersum.functions.rising import algebraic
from sage_hypersum.functions.twins import TWINS

n, m, k, j, a, b, x, t, y, q = SR.var("n m k j a b x t y q")
HALF, THIRD, FIFTH = (QQ((1, d)) for d in (2, 3, 5))


def own_sequence():
    S = function("S")
    return recurrent_sequence(S(n + 1) == (n + x) * S(n) + 1, S(n), initial={0: 1})(n)


def cubic_root():
    return SR(algebraic(QQbar(2) ** THIRD))


class Sample(NamedTuple):
    """An expression in ``x`` and ``n``, its value for ``n = 3``, and places; the first is real and regular."""

    build: object
    value: object
    places: tuple = (THIRD,)


SAMPLES = {
    "rising": Sample(lambda: pochhammer(x, n), lambda x: x * (x + 1) * (x + 2), (THIRD, 0, -1, I)),
    "rising, reversed": Sample(lambda: pochhammer(x, -n), lambda x: 1 / ((x - 1) * (x - 2) * (x - 3)), (THIRD, 0)),
    "rising, fractional": Sample(lambda: pochhammer(x, n / 2), lambda x: mp.rf(x, 1.5), (THIRD, -1, I)),
    "rising, length": Sample(lambda: pochhammer(x + n, x), lambda x: mp.rf(x + 3, x), (THIRD, 1)),
    "binomial": Sample(lambda: general_binomial(x, n), lambda x: x * (x - 1) * (x - 2) / 6, (THIRD, 1, -2)),
    "binomial, bottom": Sample(lambda: general_binomial(n, x), lambda x: mp.binomial(3, x), (THIRD, -1, 4)),
    "q-rising": Sample(lambda: qpochhammer(x, HALF, n), lambda x: mp.qp(x, 0.5, 3), (THIRD, 0, 1, 2)),
    "q-rising, base": Sample(lambda: qpochhammer(x, x, n), lambda x: mp.qp(x, x, 3), (THIRD, 0, 1, -1)),
    "q-rising, infinite": Sample(lambda: qpochhammer(x, FIFTH, oo), lambda x: mp.qp(x, mp.mpf(1) / 5), (THIRD, 0, 1)),
    "Euler": Sample(lambda: qpochhammer(x, x, oo), mp.qp, (FIFTH, 0, I / 9)),
    "q-binomial": Sample(lambda: qbinomial(n + 1, 2, x), lambda x: (1 + x**2) * (1 + x + x**2), (THIRD, 0, 1, -1)),
    "q-number": Sample(lambda: q_analogues.qbracket(n, x), lambda x: 1 + x + x**2, (THIRD, 0, 1)),
    "q-number, length": Sample(lambda: q_analogues.qbracket(x, n), lambda x: (3**x - 1) / 2, (THIRD, 2)),
    "q-factorial": Sample(lambda: q_analogues.qfactorial(n, x), lambda x: (1 + x) * (1 + x + x**2), (THIRD, 1, -1)),
    "q-gamma": Sample(lambda: q_analogues.qgamma(x, 1 / (n + 5)), lambda x: mp.qgamma(x, 0.125), (THIRD, 2)),
    "cases": Sample(lambda: open_cases([(n < 3, 1 / (n - 3)), (n >= 3, x**3), (1, x)]), lambda x: x**3, (THIRD, 0)),
    "cases, moving": Sample(lambda: open_cases([(x > n, x), (1, x**3)]), lambda x: x**3),
    "power": Sample(lambda: principal_power(x, n + THIRD), lambda x: x ** (mp.mpf(10) / 3), (THIRD, -8)),
    "power, exponent": Sample(lambda: principal_power(n, x), lambda x: 3**x),
    "J": Sample(lambda: cylinder.principal_bessel_J(n, x), lambda x: mp.besselj(3, x), (THIRD, 0, -2)),
    "J, order": Sample(lambda: cylinder.principal_bessel_J(x, n), lambda x: mp.besselj(x, 3)),
    "I": Sample(lambda: cylinder.principal_bessel_I(n / 2, x), lambda x: mp.besseli(1.5, x), (THIRD, -2)),
    "H": Sample(lambda: cylinder.principal_struve_H(n, x), lambda x: mp.struveh(3, x), (THIRD, -2)),
    "L": Sample(lambda: cylinder.principal_struve_L(n, x), lambda x: mp.struvel(3, x), (THIRD, I)),
    "gamma": Sample(lambda: exact_gamma_inc(n, x), lambda x: (2 + 2 * x + x**2) * mp.exp(-x), (THIRD, -1)),
    "gamma, order": Sample(lambda: exact_gamma_inc(x, n), lambda x: mp.gammainc(x, 3)),
    "product": Sample(
        lambda: finite_product(j**2 + x, j, 1, n), lambda x: (1 + x) * (4 + x) * (9 + x), (THIRD, -1, -4)
    ),
    "product, reversed": Sample(lambda: finite_product(j + x, j, n, 0), lambda x: 1 / ((1 + x) * (2 + x))),
    "integral": Sample(lambda: held_integral(t**n * x**2, t, 0, x), lambda x: x**6 / 4),
    "algebraic series": Sample(
        lambda: algebraic_series(t * y**2 - y + 1, t, y, 1, x), lambda x: 2 / (1 + mp.sqrt(1 - 4 * x)), (FIFTH / 9, 0)
    ),
    "algebraic number": Sample(lambda: cubic_root() * x**n, lambda x: mp.cbrt(2) * x**3),
    "sequences": Sample(lambda: (fibonacci(n) + lucas(n) * x) * x ** catalan_number(n), lambda x: (2 + 4 * x) * x**5),
    "own sequence": Sample(own_sequence, lambda x: (2 + x) * ((1 + x) ** 2 + 1) + 1, (THIRD, -1)),
    "factorial": Sample(lambda: TWINS["factorial"](x + n), lambda x: mp.gamma(x + 4), (THIRD, -1, I)),
    "harmonic": Sample(
        lambda: TWINS["harmonic_number"](x + n, 2), lambda x: mp.zeta(2) - mp.zeta(2, x + 4), (THIRD, 0)
    ),
    "Hurwitz": Sample(lambda: TWINS["hurwitz_zeta"](x + n, x + 9), lambda x: mp.zeta(x + 3, x + 9)),
    "polylogarithm": Sample(lambda: TWINS["polylog"](x + n, x / 99), lambda x: mp.polylog(x + 3, x / 99)),
    "held number": Sample(lambda: held_number(2024) * x**n, lambda x: 2024 * x**3),
    "Jacobi": Sample(lambda: TWINS["jacobi_P"](n, x, 2, x), lambda x: mp.jacobi(3, x, 2, x), (THIRD, 1)),
    "Laguerre": Sample(lambda: TWINS["gen_laguerre"](n, x, 2), lambda x: mp.laguerre(3, x, 2), (THIRD, I)),
    "Gegenbauer": Sample(lambda: TWINS["gegenbauer"](n, x, 2), lambda x: mp.gegenbauer(3, x, 2), (THIRD, I)),
}


def expected(sample, place, order=0):
    with mp.workdps(30):
        point = mp.mpmathify(complex(CDF(place)))
        return complex(mp.diff(sample.value, point if point.imag else point.real, order))


def is_near(value, other):
    return abs(complex(value) - other) < 1e-10 * (1 + abs(other))


def heads(expression):
    return {type(expression.operator())}.union(*map(heads, expression.operands()))


def test_every_function_has_a_sample():
    def leaves(kind):
        return set().union(*map(leaves, kind.__subclasses__())) or {kind}

    own = {kind for kind in leaves(BuiltinFunction) if kind.__module__.startswith("sage_hypersum.")}
    calls = [y for sample in SAMPLES.values() for y in (sample.build(), sample.build().diff(x))]
    # The condition that a base is generic is no number.
    assert own - set().union(*map(heads, calls)) == {type(q_analogues.generic)}


@pytest.mark.parametrize("name", SAMPLES)
def test_derivatives_are_right_in_either_order_of_substitution(name):
    sample = SAMPLES[name]
    for order in (1, 2):
        slope = pickle.loads(pickle.dumps(sample.build().diff(x, order)))
        assert latex(slope)
        for place in sample.places:
            values = [slope.subs(n=3).subs(x=place), slope.subs(x=place).subs(n=3)]
            assert all(is_near(value.n(), expected(sample, place, order)) for value in values), (order, place)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_series_has_the_derivatives(name):
    sample = SAMPLES[name]
    place = sample.places[:2][-1]
    value = sample.build().series(x == place, 3).truncate().subs(n=3).subs(x=place + 2)
    assert is_near(value.n(), sum(expected(sample, place, i) * weight for i, weight in enumerate((1, 2, 2))))


@pytest.mark.parametrize("name", SAMPLES)
def test_compiled_and_converted_functions_have_the_values(name):
    sample = SAMPLES[name]
    place, call = sample.places[0], sample.build()
    for order, formula in enumerate((call, call.diff(x))):
        wanted = expected(sample, place, order)
        for domain in (float, CDF) if order else (None, RDF):
            value = fast_callable(formula, vars=[n, x], domain=domain)(3, place)
            assert is_near(SR(value).n(), wanted), (order, domain)
        if name != "algebraic series" or not order:
            value = formula._sympy_().subs({"n": 3}).subs({"x": place._sympy_()})
            assert is_near((value.doit() if "product" in name else value).evalf(), wanted), order


@pytest.mark.parametrize("name", ["cases, moving", "rising, fractional", "q-rising, infinite", "algebraic series"])
def test_a_plot_has_the_values(name):
    sample = SAMPLES[name]
    (line,) = plot(sample.build().subs(n=3), x, 0.01, 0.02, plot_points=3, adaptive_recursion=0, randomize=False)
    assert len(line) == 3 and all(is_near(height, expected(sample, place)) for place, height in line)


def test_a_saved_call_still_compiles():
    call = pickle.loads(pickle.dumps(SAMPLES["cases"].build()))
    assert fast_callable(call, vars=[n, x], domain=float)(3, 2) == 8


def test_there_is_no_derivative_where_a_function_jumps():
    with pytest.raises((TypeError, ValueError)):
        pochhammer(-3, x).diff(x).subs(x=2).n()
    for test in (x == 1, x >= 1, x != 1):
        assert {repr(open_cases([(test, x), (1, x**2)]).diff(x, i).subs(x=1)) for i in (1, 2)} == {"NaN"}


@pytest.mark.parametrize(
    "term",
    [
        binomial(a, k) * binomial(b, n - k),
        binomial(n, k) * binomial(a, k + m),
        (a + k) * factorial(a + k),
        pochhammer(a, k) * pochhammer(b, n - k) * binomial(n, k),
        q ** (k * (k - 1) / 2) * qbinomial(n, k, q) * a**k,
        binomial(n + a, n - k) * binomial(n + b, k) * (x - 1) ** k * (x + 1) ** (n - k),
        binomial(n + a, n - k) * (-x) ** k / factorial(k),
        exp(a) * a**k / factorial(k),
    ],
)
def test_the_derivative_of_an_answer_is_that_of_the_sum(term):
    others = {b: QQ((-7, 3)), m: 1, q: THIRD, x: 5}
    with assuming(b < 0):
        answers = [closed_form(term, (k, 0, n), special=True).expression(), hypersum(term, (k, 0, n))]
    slopes = [*(answer.diff(a) for answer in answers), answers[1].subs(b=others[b]).diff(a)]
    plain = sum(term.subs({k: i, n: 3}).subs(others) for i in range(4)).subs(
        factorial(SR.wild()) == gamma(SR.wild() + 1)
    )
    for place in (SR(2), I - HALF):
        step = QQ(10) ** -20
        wanted = complex(((plain.subs(a=place + step) - plain.subs(a=place - step)) / (2 * step)).n(200))
        assert all(is_near(slope.subs(a=place).subs(others).subs(n=3).n(), wanted) for slope in slopes)


def test_an_answer_that_can_be_differentiated_is_in_the_functions_of_sage():
    answer, book = hypersum(1 / (k + a), (k, 0, n)), harmonic_number(a + n) - harmonic_number(a - 1)
    assert repr(answer) == repr(answer.simplify_full()) == repr(book) and (answer - book).is_trivial_zero()
    assert type(pickle.loads(pickle.dumps(answer))) is type(book) and hash(answer) == hash(book)
    assert is_near(answer.series(a == 1, 2).truncate().subs(a=2, n=1).n(), 1.5 - 1.25)
    slope = pickle.loads(pickle.dumps(answer.diff(a)))
    assert is_near(slope.subs(a=HALF, n=1).n(), -4 - 4 / 9) and answer.subs(a=1, n=1) == 1 + HALF


def test_a_function_of_the_term_stays_that_of_sage():
    total = (binomial(a, k) * binomial(b, n - k)).sum(k, 0, n, hold=True)
    answer = hypersum(total)
    assert bool(answer == binomial(a + b, n)) and prove(total == answer)
    assert answer.operator() == binomial and (answer - binomial(a + b, n)).is_trivial_zero()
    assert (hypersum((a + k) * factorial(a + k), (k, 0, n)) + factorial(a)).operator() == factorial
    assert answer.diff(a, b).subs(n=2) == 1
    assert (answer * x + binomial(a, n)).integrate(x).subs(x=2, a=1, b=4, n=2) == 20
    assert closed_form((a + k) * factorial(a + k), (k, 0, n)).proof().verify()
