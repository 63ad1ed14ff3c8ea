"""Where the gate looks."""

from sage.all import SR, assuming, floor, kronecker_delta, sqrt

from sage_hypersum.api.entry import run_guarded
from sage_hypersum.facts.isolation import isolated
from sage_hypersum.gate.arithmetic import is_exact, whole
from sage_hypersum.gate.evaluator import Evaluator
from sage_hypersum.gate.points import Points, Region

n, m, r, a, b = SR.var("n m r a b")


def places(expression, integers=(), relations=(), start=None):
    def work():
        evaluator = Evaluator(60)
        region = Region(isolated(list(integers)), isolated(list(relations)), start)
        return [aim.place for aim in Points(evaluator, region, [evaluator.program(isolated(expression))]).aims()]

    return run_guarded(work)


def test_each_symbol_is_negative_and_complex_somewhere_and_they_coincide():
    found = places(sqrt(a) * b * n, [n], start=3)
    assert min(x["n"] for x in found) == 3
    for name in "ab":
        assert any(is_exact(x[name]) and x[name] < 0 for x in found) and not all(is_exact(x[name]) for x in found)
    assert any(x["a"] is x["b"] for x in found)


def test_each_pair_of_integers_is_equal_below_the_third():
    found = [[x[name] for name in "nmr"] for x in places(n + m + r, [n, m, r])]
    assert all(any(x[i - 1] == x[i - 2] < x[i] for x in found) for i in range(3))


def test_either_side_of_a_case_split():
    assert {-1, 0, 1} <= {x["n"] - 2 * x["m"] - 40 for x in places(kronecker_delta(n, 2 * m + 40), [n, m])}


def test_the_conditions_hold():
    found = places(n * a * b, [n], [n >= 2 * m + 30, floor(m) == m, a > 100, b == 2 * a])
    assert found and all(whole(x["m"]) >= 0 and x["n"] >= 2 * x["m"] + 30 and x["b"] == 2 * x["a"] > 200 for x in found)


def test_integers_are_negative_only_if_that_is_assumed():
    with assuming(n < 0, m >= -2, r < 5):
        found = places(n + m + r, [n, m, r])
    assert max(x["n"] for x in found) == -1 and min(x["m"] for x in found) == -2 and min(x["r"] for x in found) == 0
