"""One recurrence with values at integers, against linear algebra on its first equations."""

import pytest
import random_recurrences
from sage.all import SR, assuming, binomial, cos, function, sin

from sage_hypersum import Undecided, polynomial_solutions, solve_recurrence, sum_recurrence

n, k, a, x = SR.var("n k a x")
S = function("S")
ONE = sin(a) ** 2 + cos(a) ** 2


@pytest.mark.parametrize(("kind", "seeds"), [("plain", range(25)), ("hidden", [*range(25), 113])])
def test_random_equations(kind, seeds):
    random_recurrences.assert_sample(kind, seeds)


def test_conjugate_solutions_keep_a_constant_each():
    value = solve_recurrence(S(n + 2) == -S(n), S(n))
    first, second = ([value.subs(C1=i, C2=1 - i, n=j) for j in range(2)] for i in range(2))
    assert first[0] * second[1] - first[1] * second[0] != 0


def test_values_that_agree_in_disguise():
    assert solve_recurrence(S(n + 1) == S(n), S(n), initial={0: 1, 1: ONE}).subs(a=0, n=5) == 1


def test_a_right_side_that_is_zero_in_disguise():
    particular, _ = polynomial_solutions(S(n + 1) - S(n) == (ONE - 1) / (n + 1), S(n))
    assert particular is not None and not particular.has(n)


def test_assumed_values_reach_a_recurrence_and_its_divisors():
    with assuming(x > 0, x**2 == 1), pytest.raises(Undecided, match="rule out"):
        solve_recurrence(S(n + 1) == x * S(n) + 1, S(n), initial={0: 0})
    recurrence = sum_recurrence(binomial(n, k) * x**k, (k, 0, n))
    with assuming(x == 2):
        value = solve_recurrence(recurrence)
    assert repr(value.subs(n=4)) == "81"
