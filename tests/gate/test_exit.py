"""Faults that are planted in reading and in writing must not get out."""

import pytest
from planting import after, plant
from random_calls import FAMILIES
from sage.all import QQ, RR, SR, I, assuming, binomial, exp, factorial, function, kronecker_delta, oo, sqrt

import sage_hypersum as package
from sage_hypersum import DivergentSum, HypersumWarning, Undecided, UndefinedSum, pochhammer, qbinomial, qpochhammer
from sage_hypersum.gate import exit

n, m, k, a, q, x = SR.var("n m k a q x")
S, T = function("S"), function("T")
ROW, SERIES = (k, 0, n), (k, 0, oo)
SQUARES = binomial(n, k) ** 2


def raising(error):
    def fault(*_, **__):
        raise error

    return fault


def franel():
    return package.sum_recurrence(binomial(n, k) ** 3, ROW)


TOP_MOVED = ("reading.factors:Reader._binomial", lambda f, self, top, *rest: f(self, top + 1, *rest))
START_MOVED = ("reading.factors:Reader._pochhammer", lambda f, self, start, *rest: f(self, start + 1, *rest))
BOUND_MOVED = ("reading.ranges:_inequality", after(lambda form: (*form[:-1], form[-1] + 1)))
SHIFT_LOST = ("expressions.equation:Equation.moved", lambda f, self, steps: f(self, steps + 1))
BASE_DOUBLED = ("writing.notation:Writer.power", lambda f, self, base, *rest: f(self, 2 * base, *rest))
COEFFICIENT_OFF = ("writing.presenter:_coefficient", after(lambda c: c + 1))
FAULTS = {
    "top of a binomial": (*TOP_MOVED, lambda: package.closed_form(SQUARES, ROW)),
    "top, in a recurrence": (*TOP_MOVED, lambda: package.sum_recurrence(binomial(n, k) ** 3, ROW)),
    "top, in a refusal": (*TOP_MOVED, lambda: package.closed_form(binomial(n, k) ** 3, ROW)),
    "top, in a certificate": (*TOP_MOVED, lambda: package.zeilberger(SQUARES, n, k).certificate()),
    "top, for Sister Celine": (*TOP_MOVED, lambda: package.fasenmyer(SQUARES, n, [k])),
    "top, for Wegschaider": (*TOP_MOVED, lambda: package.wegschaider(SQUARES, n, [k])),
    "top, in a quotient": (*TOP_MOVED, lambda: package.HypergeometricTerm(SQUARES, n, k).shift_quotient(k)),
    "top, in a value": (*TOP_MOVED, lambda: package.HypergeometricTerm(SQUARES, n, k).value(4, 2)),
    "top, in a simplification": (*TOP_MOVED, lambda: package.simplify_combinatorial(SQUARES * k / factorial(n))),
    "top, in a proof": (*TOP_MOVED, lambda: package.prove(binomial(n, 2, hold=True) == n * (n + 1) / 2)),
    "start, in an antidifference": (*START_MOVED, lambda: package.gosper(pochhammer(a, k) / factorial(k), k)),
    "start, in a series": (
        *START_MOVED,
        lambda: package.closed_form(pochhammer(a, k) / pochhammer(a + 5, k), (k, 3, oo)),
    ),
    "start, in a pFq": (*START_MOVED, lambda: package.as_hypergeometric(x**k / pochhammer(a, k), SERIES)),
    "bound": (*BOUND_MOVED, lambda: package.closed_form(k**2, ROW)),
    "bound of a slow series": (*BOUND_MOVED, lambda: package.closed_form(1 / k**2, (k, 2, oo))),
    "bound, in an equation": (*BOUND_MOVED, lambda: package.sum_differential_equation(x**k, (k, 1, n), x=x)),
    "decimal": (
        "expressions.decimals:_spelled",
        after(lambda r: r + 1),
        lambda: package.closed_form(RR(0.25) * k, ROW),
    ),
    "length of a q-product": (
        "reading.q_factors:QReader._qpochhammer",
        lambda f, self, start, base, length, source: f(self, start, base, length + 1, source),
        lambda: package.closed_form(q**k * qpochhammer(a, q, k) / qpochhammer(q, q, k), ROW),
    ),
    "side of a case split": (
        "reading.factors:split_of",
        after(lambda split: split._replace(values=split.values[::-1])),
        lambda: package.closed_form(abs(k - m), ROW),
    ),
    "shift of an equation": (*SHIFT_LOST, lambda: package.solve_recurrence(S(n + 1) == S(n) + n, S(n), initial={0: 0})),
    "shift, for a basis": (*SHIFT_LOST, lambda: package.petkovsek(S(n + 1) == (n + a) * S(n), S(n))),
    "shift, for polynomials": (*SHIFT_LOST, lambda: package.polynomial_solutions(S(n + 1) == S(n) + n, S(n))),
    "shift, for a sequence": (
        *SHIFT_LOST,
        lambda: package.recurrent_sequence(S(n + 1) == (n + 2) * S(n) + 1, S(n), initial={0: 1}),
    ),
    "integrand": (
        "analysis.integrals.integrands:_parts",
        lambda f, term, *rest: f(term.subs({exp(-x): exp(-2 * x)}), *rest),
        lambda: package.integral_recurrence(x**n * exp(-x), (x, 0, oo)),
    ),
    "base of a power": (*BASE_DOUBLED, lambda: package.closed_form(binomial(n, k) * x**k, ROW)),
    "base, in a q-sum": (
        *BASE_DOUBLED,
        lambda: package.closed_form(
            qbinomial(n, k, q) * qpochhammer(a, q, k) * (-1) ** k * q ** binomial(n - k, 2), ROW
        ),
    ),
    "base, in a system": (
        *BASE_DOUBLED,
        lambda: package.solve_recurrence([S(n + 1) == 2 * S(n) + T(n), T(n + 1) == 3 * T(n)], [S(n), T(n)]),
    ),
    "coefficient": (*COEFFICIENT_OFF, franel),
    "start too early": (
        "routes.finite.one_variable:SumValue",
        after(lambda formula: formula._replace(start=0)),
        lambda: package.closed_form((-1) ** k * binomial(n, k), ROW),
    ),
    "lost condition of convergence": (
        "analysis.series.convergence:Convergence.conditions",
        after(lambda _: []),
        lambda: package.closed_form(x**k, SERIES),
    ),
    "initial value": (
        "writing.presenter:Presenter._initial_values",
        after(lambda values: {j: 2 * y for j, y in values.items()}),
        franel,
    ),
    "terms": ("reading.sequences.relations:solved", after(lambda y: y + 1), lambda: franel().terms(5)),
    "constant of a growth law": ("writing.expansions:_plain", after(lambda y: 2 * y), lambda: franel().asymptotics()),
    "power of a growth law": (
        "writing.expansions:_plain",
        after(lambda y: y / sqrt(n)),
        lambda: franel().asymptotics(),
    ),
    "generating function": (
        "api.recurrence:generating_function",
        after(lambda y: y + x**5),
        lambda: package.sum_recurrence(SQUARES, ROW).generating_function(x),
    ),
    "its equation": (
        "api.recurrence:equation_of_series",
        after(lambda found: (found[0]._replace(rhs=x**3), *found[1:])),
        lambda: franel().differential_equation(x),
    ),
    "limit": (
        "api.continuous.q_limit:limit_at_one",
        after(lambda y: y + 1),
        lambda: package.q_limit(qbinomial(n, k, q)),
    ),
    "false pole": (
        "sums.definite_sum:DefiniteSum._doubtful_gaps",
        raising(UndefinedSum("planted")),
        lambda: package.closed_form(1 / (k + 1), ROW),
    ),
    "false divergence": (
        "analysis.series.convergence:Convergence.require",
        raising(DivergentSum("planted")),
        lambda: package.closed_form(k / 2**k, SERIES),
    ),
}


@pytest.fixture
def lenient(monkeypatch):
    monkeypatch.setattr(exit, "mode", exit.Mode.ON)


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_undecided(name, monkeypatch, lenient):
    place, fault, call = FAULTS[name]
    plant(monkeypatch, place, fault)
    with pytest.raises(Undecided, match="this is a bug"):
        call()


def test_under_the_tests_a_difference_is_a_failure(monkeypatch):
    plant(monkeypatch, *TOP_MOVED)
    with pytest.raises(AssertionError, match="the gate stopped"):
        package.closed_form(SQUARES, ROW)


@pytest.mark.parametrize(
    "change",
    [lambda y: y.real_part(), lambda y: y.subs({x: sqrt(x**2)}), lambda y: y.subs({x: x.conjugate()})],
    ids=["real part", "wrong at negative values", "wrong at complex values"],
)
def test_the_next_route_is_tried(change, monkeypatch, lenient):
    plant(monkeypatch, "writing.plain.final_forms:polished", after(change))
    assert package.hypersum(binomial(n, k) * x**k, ROW).subs(x=I - 3, n=3) == (I - 2) ** 3


def test_a_lost_correction_leaves_the_sum_unevaluated(monkeypatch, lenient):
    plant(monkeypatch, "writing.formula:Formula.corrected", lambda _, self, *rest: (self.expression, []))
    with pytest.warns(HypersumWarning, match="this is a bug"):
        assert repr(package.hypersum((-1) ** k * binomial(n, k), ROW)).startswith("sum(")


def test_a_fault_on_a_diagonal_shows(monkeypatch, lenient):
    plant(monkeypatch, "routes.integers.formulas:assemble_classes", after(lambda y: (y[0] + kronecker_delta(m, n), 0)))
    with pytest.raises(Undecided, match="this is a bug"):
        package.closed_form(binomial(n, k) * binomial(m, k), (k, 0, m), n=n)


def test_the_points_obey_the_assumptions(monkeypatch, lenient):
    plant(
        monkeypatch,
        "writing.plain.final_forms:polished",
        after(lambda y: y.subs({y.variables()[-1]: abs(y.variables()[-1])})),
    )
    with assuming(x > QQ((1, 3))):
        assert "abs" in repr(package.hypersum(binomial(n, k) * x**k, ROW))


@pytest.mark.parametrize("seed", range(30))
def test_random_calls(seed):
    make, check = FAMILIES["all"]
    assert check(*make(seed)).startswith("right")


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (RR("0.99") ** k, 100),
        (RR("0.999999") ** k, 10**6),
        (QQ((1, 2)) ** k + (1 - QQ(10) ** -40) ** k / 10**40, 3),
        (QQ((1, 2)) ** k + exp(-100 - k * exp(-100)), 3),
    ],
    ids=str,
)
def test_a_series_that_it_cannot_sum_is_not_stopped(term, expected):
    assert abs(package.hypersum(term, SERIES).n(400) - expected) < 1e-30


@pytest.mark.parametrize("term", [QQ((1, 2)) ** k + 1 / (k + 1) / 10**20, QQ((1, 10)) ** k + 2**k / 10**100], ids=str)
def test_a_divergence_that_shows_late_is_not_stopped(term):
    with pytest.raises(DivergentSum):
        package.closed_form(term, SERIES)


def test_a_function_with_values_of_its_own_gets_no_others():
    g = function("g_with_values", eval_func=lambda _, y: SR(1) if y.is_zero() else None)
    assert package.hypersum(g(k + 1) - g(k), ROW) == g(n + 1) - 1


def test_an_initial_value_is_tried_only_inside_the_assumptions():
    with assuming(m >= n):
        found = package.sum_recurrence(binomial(2 * k + n, k) * binomial(k + n, k) * binomial(k, m), (k, m, n), n=n)
    assert [SR(found.terms(2)[1]).subs(m=j) for j in (1, 2)] == [6, 0]
