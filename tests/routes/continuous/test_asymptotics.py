"""Expansions, against the terms of the sequence and against known constants."""

import pytest
from sage.all import (
    QQ,
    SR,
    I,
    RealField,
    assuming,
    binomial,
    e,
    exp,
    factorial,
    floor,
    function,
    gamma,
    harmonic_number,
    log,
    pi,
    sqrt,
)

from sage_hypersum import (
    NoClosedForm,
    Recurrence,
    Undecided,
    integral_recurrence,
    qbinomial,
    solve_recurrence,
    sum_recurrence,
)
from sage_hypersum.analysis.limits.stirling import exact_parts
from sage_hypersum.writing.expansions import written_expansion

n, k, x, a, q = SR.var("n k x a q")
S, ROW, FAR = function("S"), (k, 0, n), 1500


def typed(equation, initial):
    with pytest.raises(NoClosedForm) as caught:
        solve_recurrence(equation, S(n), initial=initial)
    return caught.value.recurrence()


def error(recurrence, terms, far=FAR, bits=300):
    formula, values = recurrence.asymptotics(terms=terms), [SR(y) for y in recurrence.terms(far + 4)[far:]]
    gaps = (abs((formula.subs(n=far + j) - y).n(bits)) for j, y in enumerate(values))
    return max(gaps) / max(abs(y.n(bits)) for y in values)


@pytest.mark.parametrize(
    "term",
    [
        binomial(n, k) ** 4,
        binomial(n, 2 * k) * factorial(2 * k) / factorial(k),
        binomial(n, k) / factorial(k),
        (-1) ** k * binomial(n, k) / factorial(k),
        (-2) ** k * binomial(n, k) ** 2,
        (-2) ** k * binomial(n, k) ** 3,
        (-1) ** k * binomial(n, k) ** 2 + binomial(n, k) / (k**2 + 1),
        harmonic_number(k) ** 2 / (k + 1),
        harmonic_number(k) / (k + 1) ** 2,
        binomial(n - 2 * k, k) ** 2,
        sqrt(2) ** k * binomial(n, k) ** 2,
        I**k * binomial(n, k) ** 2,
        1 / binomial(n, k),
    ],
    ids=str,
)
def test_more_terms_come_closer(term):
    recurrence = sum_recurrence(term, (k, 0, floor(n / 3)) if term.has(n - 2 * k) else ROW)
    assert error(recurrence, 1, 300) < 0.5 and error(recurrence, 12, 300) < 1e-8


@pytest.mark.parametrize(
    ("term", "constant", "shape"),
    [
        (binomial(n, k) ** 3, 2 / (sqrt(3) * pi), 8**n / n),
        (
            binomial(n, k) ** 2 * binomial(n + k, k) ** 2,
            (1 + sqrt(2)) ** 2 / (2 ** QQ((9, 4)) * pi ** QQ((3, 2))),
            (17 + 12 * sqrt(2)) ** n / n ** QQ((3, 2)),
        ),
        (factorial(n) / factorial(k), e * sqrt(2 * pi), n ** (n + QQ((1, 2))) * exp(-n)),
    ],
    ids=str,
)
def test_every_digit_of_a_fitted_constant_is_right(term, constant, shape):
    (found,) = [y for y in sum_recurrence(term, ROW).asymptotics().operands() if y.is_numeric()]
    assert (sum_recurrence(term, ROW).asymptotics() / found / shape).subs(n=7).n(100) == pytest.approx(1)
    assert abs(found.n(200) / constant.n(200) - 1) < 2.0 ** (8 - found.pyobject().prec()) < 1e-10


@pytest.mark.parametrize(
    ("term", "terms", "expected"),
    [
        (binomial(n, k) ** 2, 3, 4**n / sqrt(pi) / sqrt(n) * (1 - 1 / (8 * n) + 1 / (128 * n**2))),
        (1 / (k + 1), 3, log(n) + SR("euler_gamma") + 3 / (2 * n)),
        (2**k, 5, 2 ** (n + 1) - 1),
        ((-1) ** k * binomial(n, k), 2, SR(0)),
        ((-1) ** k * binomial(n, k) ** 2, 1, sqrt(2) * 2**n * (I**n + (-I) ** n) / (2 * sqrt(pi) * sqrt(n))),
        (binomial(n, k) * a**k / (k + 1), 1, None),
        (binomial(n, k) * binomial(a, k), 1, n**a / SR("gamma(a + 1)")),
    ],
    ids=str,
)
def test_a_closed_form_gives_exact_constants(term, terms, expected):
    if expected is None:
        with pytest.raises(Undecided, match="parameters"):
            sum_recurrence(term, ROW).asymptotics(terms)
        return
    found = sum_recurrence(term, ROW).asymptotics(terms)
    assert "." not in repr(found)
    assert all(abs((found - expected).subs(n=m, a=QQ((2, 3))).n(200)) < 1e-45 for m in range(6, 10))


def test_solutions_that_decay_are_noticed():
    integral = integral_recurrence(x**n * exp(x), (x, 0, 1))
    assert abs((integral.asymptotics() * n - e).subs(n=5).n(100)) < 1e-12
    remainder = integral_recurrence((x * (1 - x)) ** n / (1 + x) ** (n + 1), (x, 0, 1))
    assert error(remainder, 5, 200, 3000) < 1e-9
    with pytest.raises(Undecided, match="precision"):
        integral_recurrence(x**n * exp(x**3), (x, 0, 1)).asymptotics()


def test_a_tiny_share_of_the_dominant_solution_is_noticed():
    close = (e.n(400) - 1).nearby_rational(max_denominator=10**40)
    assert error(typed(S(n + 1) + (n + 1) * S(n) == e, {0: close}), 4, 200, 3000) < 1e-8


FRANEL = (binomial(n, k) ** 3).sum(*ROW, hold=True)


@pytest.mark.parametrize(
    "larger", [9 ** (n - 60), 9**n / 10**300, factorial(n) / 10**500, n**5 * 8**n / 10**80, exp(-700) * 9**n], ids=str
)
def test_a_larger_solution_with_a_tiny_constant_is_found(larger):
    assert abs((sum_recurrence(FRANEL + larger).asymptotics() / larger).subs(n=1000).n(200) - 1) < 1e-3


def test_a_change_that_comes_too_late_is_undecided():
    with pytest.raises(Undecided, match="so large"):
        sum_recurrence(FRANEL + (8 + QQ(10) ** -60) ** n).asymptotics()


def test_a_large_parameter_delays_the_fit():
    assert (
        abs((sum_recurrence(9**n * (-300) ** k / factorial(k), ROW).asymptotics() / 9**n).subs(n=1).log() + 300) < 1e-9
    )
    top, far = QQ((601, 2)), 10**9
    last = (gamma(RealField(200)(far + 1)) * gamma(RealField(200)(top - far + 1))) / gamma(RealField(200)(top + 1))
    assert abs(sum_recurrence(1 / binomial(top, k), ROW).asymptotics().subs(n=RealField(200)(far)) / last - 0.5) < 1e-3


@pytest.mark.parametrize(("first", "second"), [(2 + QQ(10) ** -60, 2), (QQ(10) ** -60, QQ(10) ** -70)], ids=str)
def test_bases_that_are_close_are_told_apart(first, second):
    found = written_expansion(exact_parts(first**n + 5 * second**n, n, 1), 1, n, True)
    assert found.subs(n=1) == first


def test_a_parameter_before_a_wave_may_be_complex():
    formula = (a + I) * (1 + I) ** n + (a - I) * (1 - I) ** n
    found = written_expansion(exact_parts(formula, n, 1), 1, n, True)
    assert not found.has(I**n) and all(abs((found - formula).subs(n=m, a=2 + 3 * I).n()) < 1e-9 for m in range(4))


def test_thirteen_solutions_of_one_size_can_be_printed():
    recurrence = Recurrence(
        variable=n,
        base=None,
        coefficients=[-3 * n - 1, *[SR(0)] * 12, 2 * n + 5],
        rhs=SR(0),
        valid_from=0,
        initial_values={j: SR(j + 1) for j in range(13)},
        conditions=[],
        source=None,
    )
    assert repr(recurrence.asymptotics(2)).count("cos") == 6 and error(recurrence, 2, 2000) < 1e-3


def test_assumptions_and_refusals():
    with assuming(n > 5, a > 0):
        assert sum_recurrence(binomial(n, k) * a**k, ROW).asymptotics().subs(n=3, a=2) == 27
    with pytest.raises(Undecided, match="give it a rational value"):
        sum_recurrence(binomial(n, k) ** 2 * a**k, ROW).asymptotics()
    with pytest.raises(Undecided, match="q-recurrence"):
        sum_recurrence(qbinomial(n, k, q), ROW).asymptotics()


def test_constants_that_nearly_cancel_are_kept():
    close = sqrt(2).n(600).nearby_rational(max_denominator=10**40)
    parts = exact_parts((sqrt(2) * n + 1) * 2**n - close * n * 2**n, n, 1)
    assert (written_expansion(parts, 1, n, True).subs(n=1) - 2 * (sqrt(2) - close)).expand().is_trivial_zero()
