"""Answers with cases keep what is substituted into them, in any order."""

from itertools import permutations

import pytest
from direct import direct_sum, substituted
from sage.all import SR, assuming, cases, dumps, kronecker_delta, latex, loads

from sage_hypersum import hypersum

n, m, k, x = SR.var("n m k x")
TERM, BOUNDS = x**k * kronecker_delta(k, m), (k, SR(1), n)


@pytest.mark.parametrize("order", list(permutations("nmx")), ids="".join)
@pytest.mark.parametrize("point", [{"n": 4, "m": 2, "x": 3}, {"n": 2, "m": 4, "x": 3}], ids=str)
def test_values_may_be_substituted_one_by_one(order, point):
    value = m * hypersum(TERM, BOUNDS)
    for name in order:
        value = value.subs({SR.symbol(name): point[name]})
    assert value == point["m"] * direct_sum(TERM, [BOUNDS], point)


def test_an_answer_with_cases_is_saved_typeset_and_exported():
    value = hypersum(TERM, BOUNDS)
    assert loads(dumps(value)).subs(m=2).subs(n=4) == x**2
    assert latex(value).startswith(r"\begin{cases}")
    assert value._sympy_().subs({"n": 4, "m": 2, "x": 3}) == 9


@pytest.mark.parametrize(("parity", "values"), [("even", (0, 2, 6)), ("odd", (1, 3, 7))])
def test_typed_cases_follow_a_change_of_variables(parity, values):
    term = cases([(k >= m, k), (True, x)])
    with assuming(m, parity):
        value = hypersum(term, (k, 0, n))
    for point in ({"n": i, "m": j, "x": 11} for i in range(6) for j in values):
        assert substituted(value, point) == direct_sum(term, [(k, SR(0), n)], point)
