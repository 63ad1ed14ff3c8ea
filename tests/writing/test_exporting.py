"""Results in other packages and in other processes."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest
import sympy
from direct import direct_sum
from sage.all import QQ, SR, binomial, factorial, parallel

from sage_hypersum import InvalidInput, NoClosedForm, closed_form, pochhammer, qbinomial, sum_recurrence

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


def test_ore_algebra_gets_the_coefficients_in_its_kind_of_ring(monkeypatch):
    stand_in = SimpleNamespace(OreAlgebra=lambda ring, name, q=None: lambda items: (ring, name, q, items))
    monkeypatch.setitem(sys.modules, "ore_algebra", stand_in)
    term = binomial(n, k) ** 2 * a**k
    ring, name, base, items = sum_recurrence(term, RANGE).to_ore_algebra()
    assert (ring.variable_names(), name, base) == (("n",), "Sn", None)
    assert len(items) == 3 and sum(c(3)(5) * s for c, s in zip(items, sums(term, 6, a=5)[3:])) == 0
    ring, name, base, items = sum_recurrence(qbinomial(n, k, q), RANGE).to_ore_algebra()
    assert (ring.variable_names(), name, base) == (("q_n",), "Qq_n", ring.base_ring().gen())
    assert sum(c(2**3)(2) * s for c, s in zip(items, sums(qbinomial(n, k, q), 6, q=2)[3:])) == 0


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
