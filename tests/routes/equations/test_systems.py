"""The solutions of systems are put back into their equations."""

import pytest
import random_recurrences
from direct import agree, substituted
from sage.all import SR, function

from sage_hypersum import InvalidInput, Undecided, solve_recurrence

n, a = SR.var("n a")
S, T = function("S"), function("T")
SYSTEMS = [
    ([S(n + 1) == 2 * S(n) + T(n), T(n + 1) == S(n) + 2 * T(n)], {S(0): 1, T(0): 0}),
    ([S(n) == T(n - 1) + n, T(n) == a**2 * S(n - 1)], {S(1): 1, T(1): 2}),
    ([S(n + 1) == S(n) + T(n + 1), (n + 2) * T(n + 1) == (n + 1) * T(n)], {S(0): 1, T(0): 1}),
    ([S(n + 2) == S(n) + T(n), T(n + 1) == 3 * T(n)], {S(0): 1}),
    ([S(n + 1) == S(n) + T(n), T(n + 1) == S(n) + T(n)], {S(0): 1, T(0): 4}),
]


@pytest.mark.parametrize(("equations", "initial"), SYSTEMS, ids=str)
def test_the_solutions_obey_the_equations_and_the_values(equations, initial):
    first, second = solve_recurrence(equations, [S(n), T(n)], initial=initial)

    def at(expression, j):
        whole = expression.substitute_function(S, first.function(n)).substitute_function(T, second.function(n))
        return substituted(whole, {"n": j, "a": "3/7", "C1": 5, "C2": 7})

    assert all(agree(at(x.lhs() - x.rhs(), j), at(SR(0), 0)) for x in equations for j in range(2, 8))
    assert all(at(call, 0) == value for call, value in initial.items())


def test_bad_systems():
    equations = SYSTEMS[0][0]
    with pytest.raises(InvalidInput, match="as many unknowns"):
        solve_recurrence(equations, [S(n)])
    with pytest.raises(InvalidInput, match=r"like S\(0\)"):
        solve_recurrence(equations, [S(n), T(n)], initial={0: 1})
    with pytest.raises(Undecided, match="highest shift"):
        solve_recurrence([S(n + 1) + T(n + 1) == S(n), S(n + 1) + T(n + 1) == T(n)], [S(n), T(n)])


def test_a_contradiction_at_a_singular_place():
    equations = [(n - 6) * S(n + 1) == (n - 6) * S(n) + T(n) * (n - 6) + 1, T(n + 1) == T(n)]
    with pytest.raises(InvalidInput, match="contradict"):
        solve_recurrence(equations, [S(n), T(n)], initial={S(0): 1, T(0): 1})


def test_random_systems():
    random_recurrences.assert_sample("system", range(12))
