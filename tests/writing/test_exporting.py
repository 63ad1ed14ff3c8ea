"""Results in other packages and in other processes."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path

import pytest
import sympy
from direct import NUMBERS, agree, direct, direct_sum
from sage.all import QQ, SR, I, QQbar, binomial, cos, factorial, parallel, pi, prod, sqrt

from sage_hypersum import InvalidInput, NoClosedForm, closed_form, pochhammer, qbinomial, qpochhammer, sum_recurrence

n, k, a, q = SR.var("n k a q")
RANGE = (k, SR(0), n)


def sums(term, count, **point):
    return [direct_sum(term, [RANGE], {**point, "n": j}) for j in range(count)]


@pytest.mark.parametrize("term", [binomial(n, k) ** 3, 1 / factorial(k), pochhammer(a, k) / (k + 1)], ids=str)
def test_the_sympy_equation_holds(term):
    equation, values = sympy.sympify(sum_recurrence(term, RANGE)), sums(term, 8, a=QQ((3, 7)))
    at = (equation.lhs - equation.rhs).subs({"n": 4, "a": sympy.Rational(3, 7)})
    assert at.has(sympy.Function("S"))
    assert at.replace(sympy.Function("S"), lambda j: sympy.Rational(str(values[j]))) == 0


@pytest.mark.parametrize(
    "term", [binomial(n - k, k), k * 2**k, binomial(n, 3 * k), (-1) ** k * k**2 * binomial(n, k), k**2], ids=str
)
def test_cfinite_sequences(term):
    sequence = sum_recurrence(term, RANGE).to_cfinite()
    assert [sequence[j] for j in range(15)] == sums(term, 15)


@pytest.mark.parametrize("term", [binomial(n, k) ** 2, 1 / factorial(k), a * binomial(n, k)], ids=str)
def test_what_is_not_cfinite(term):
    with pytest.raises(InvalidInput, match="rational"):
        sum_recurrence(term, RANGE).to_cfinite()


size, n1, p, alpha, Sn, q_n = SR.var("size n_1 p alpha Sn q_n")
AT = {"a": "3/7", "q": "2/5", "p": "-3/2", "alpha": "5/3", "Sn": "7/2", "q_n": "4/9"}
# A term, its main variable, and the constant that the operator has a generator of its own for.
EXPORTS = [
    (binomial(n, k), n, None),
    (binomial(n, k) ** 3, n, None),
    (binomial(n, k) ** 2 * a**k, n, None),
    (binomial(n, k) * pochhammer(a, k) / pochhammer(alpha, k), n, None),
    (binomial(n, k) * Sn**k, n, None),
    (binomial(n, k) ** 2 * cos(a) ** k, n, cos(a)),
    (binomial(n, k) * pi**k, n, pi),
    (binomial(size, k) ** 2, size, None),
    (binomial(size, k) ** 2 * n**k, size, None),
    (binomial(n1, k) * binomial(n1 + k, k) * a**k, n1, None),
    (binomial(n, k) * sqrt(2) ** k, n, None),
    (binomial(n, k) ** 2 * (-sqrt(2)) ** k, n, None),
    (binomial(n, k) ** 2 * I**k, n, None),
    (binomial(size, k) ** 2 * (sqrt(3) + I) ** k, size, None),
    (binomial(n, k) ** 2 * (sqrt(5) * alpha) ** k, n, None),
    (binomial(n, k) * SR(QQbar(2) ** QQ("1/3")) ** k, n, None),
    (qbinomial(n, k, q), n, None),
    (qbinomial(n, k, p) * a**k, n, None),
    (qbinomial(n, k, q) * q ** binomial(k, 2) * a**k, n, None),
    (qbinomial(size, k, q) ** 2 * q ** (k**2), size, None),
    (qbinomial(n, k, q**2) * q**k, n, None),
    (qbinomial(n, k, 1 / q), n, None),
    (qbinomial(n, k, 2), n, None),
    (qbinomial(n, k, q) * sqrt(2) ** k, n, None),
    (qbinomial(n, k, q) * qpochhammer(a, q, k) * q_n**k, n, None),
]


@pytest.mark.parametrize(("term", "main", "constant"), EXPORTS, ids=str)
def test_an_operator_of_ore_algebra_annihilates_the_sums(term, main, constant):
    pytest.importorskip("ore_algebra")
    recurrence = sum_recurrence(term, (k, 0, main))
    operator, point = recurrence.to_ore_algebra(), {"n": "9/4", **AT}
    algebra, ring = operator.parent(), operator.base_ring()
    assert algebra.is_S() if recurrence.base() is None else algebra.is_Q()

    def value(element):
        if QQbar.has_coerce_map_from(element.parent()):
            return NUMBERS(QQbar(element))
        if element.parent().is_field():
            return value(element.numerator()) / value(element.denominator())
        names = element.parent().variable_names()
        images = [direct(SR.symbol(x) if x in point else constant, point) for x in names]
        items = ((list(e) if hasattr(e, "__iter__") else [e], c) for e, c in element.dict().items())
        return sum(value(c) * prod(x**i for x, i in zip(images, e)) for e, c in items)

    def at(poly, j):
        """The variable is moved by the algebra's own shift."""
        origin = ring(0 if recurrence.base() is None else 1)
        return value(ring(algebra.sigma()(poly, j))(origin[0]))

    values = [direct_sum(term, [(k, SR(0), main)], {**point, str(main): j}) for j in range(4 + operator.order())]
    for j in range(4):
        addends = [at(c, j) * values[j + i] for i, c in enumerate(operator.list())]
        assert any(addends) and agree(NUMBERS(sum(addends)), NUMBERS(0), max(map(abs, addends)))


def test_ore_algebra_itself():
    pytest.importorskip("ore_algebra")
    operator = sum_recurrence(binomial(n, k) ** 3, RANGE).to_ore_algebra()
    assert operator.to_list([1, 2], 8) == sums(binomial(n, k) ** 3, 8)


def test_a_missing_ore_algebra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "ore_algebra", None)
    with pytest.raises(ImportError, match="needs the package ore_algebra"):
        sum_recurrence(binomial(n, k), RANGE).to_ore_algebra()


def test_results_pass_through_parallel():
    work = parallel(2)(lambda p: sum_recurrence(binomial(n, k) ** p, RANGE, timeout=600))
    found = {arguments[0]: result.terms(6) for (arguments, _), result in work([2, 3, 4])}
    assert found == {p: sums(binomial(n, k) ** p, 6) for p in (2, 3, 4)}


def test_results_and_errors_pass_through_a_process_pool():
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        squares, cubes = (pool.submit(closed_form, binomial(n, k) ** p, RANGE) for p in (2, 3))
        assert squares.result().expression().subs(n=5) == 252
        with pytest.raises(NoClosedForm) as caught:
            cubes.result()
    assert caught.value.recurrence().terms(4) == [1, 2, 10, 56]


# To import it here would change how all exceptions are pickled.
@pytest.mark.skipif(find_spec("distributed") is None, reason="needs the extra dask")
def test_the_survey_on_a_dask_cluster():
    example = Path(__file__).parents[2] / "examples" / "dask_survey.py"
    lines = subprocess.run([sys.executable, example], capture_output=True, text=True, check=True).stdout.splitlines()
    assert "binomial(n, k)^2: binomial(2*n, n) for n >= 0" in lines
    assert "binomial(n, k)^3: no closed form; a recurrence of order 2" in lines
