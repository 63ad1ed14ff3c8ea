"""Values at symbolic places, against the same problem with numbers in those places."""

import pytest
import random_recurrences
from sage.all import SR, assuming, function

from sage_hypersum import InvalidInput, Undecided, solve_recurrence

n, N, C1 = SR.var("n N C1")
S = function("S")


def test_random_equations():
    random_recurrences.assert_sample("places", [*range(2, 14), 174])


@pytest.mark.parametrize(
    ("equation", "place"), [(S(n + 2) == S(n), 2 * N), (S(n + 2) == -S(n + 1) - S(n), 3 * N)], ids=str
)
def test_a_period_apart_the_values_must_agree(equation, place):
    with pytest.raises(InvalidInput, match="no solution"):
        solve_recurrence(equation, S(n), initial={0: 1, place: 0})
    value = solve_recurrence(equation, S(n), initial={0: 1, place: 1})
    assert value.subs(C1=5, N=1).subs(n=6).expand() == 1 and value.has(C1)


def test_a_value_that_is_named_like_a_constant():
    value = solve_recurrence(S(n + 1) == 2 * S(n), S(n), initial={N: C1})
    assert value.subs(n=5, N=3, C1=7) == 28


@pytest.mark.parametrize(("side", "place"), [(abs(n - 3), N), (abs(n + 40), -N), (abs(n), N - 20)], ids=str)
def test_a_formula_for_large_n_is_not_fitted_at_a_small_place(side, place):
    with pytest.raises(Undecided):
        solve_recurrence(S(n + 1) == S(n) + side, S(n), initial={place: 0})


def test_assumptions_on_a_place():
    for fact in (N >= 3, N == 4):
        with assuming(fact):
            value = solve_recurrence(S(n + 1) == S(n) + abs(n - 3), S(n), initial={N: 0})
        assert value.subs(N=4, n=8) == sum(abs(j - 3) for j in range(4, 8))
