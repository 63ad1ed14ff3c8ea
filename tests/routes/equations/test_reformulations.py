"""Sums over the past and values at symbolic places, against the equation itself."""

import pytest
import random_recurrences
from direct import substituted
from sage.all import QQ, SR, function

from sage_hypersum import InvalidInput, solve_recurrence
from sage_hypersum.functions.integer_sequences import fibonacci

n, k, p, N = SR.var("n k p N")
S = function("S")


def past(term, high):
    return term.sum(k, 0, high, hold=True)


@pytest.mark.parametrize(
    ("rhs", "initial", "step"),
    [
        (n + 1 + 2 / n * past(S(k), n - 1), {0: 0}, lambda s: len(s) + 1 + QQ(2) / len(s) * sum(s)),
        (1 + past(S(k), n - 1), {}, lambda s: 1 + sum(s)),
        (1 + past(S(k), n - 1), {0: 5}, lambda s: 1 + sum(s)),
        (past(k * S(k), n - 1) + 1, {}, lambda s: 1 + sum(j * x for j, x in enumerate(s))),
        (S(n - 1) + 2 * past(S(k), n - 2) + 2**n, {0: 1}, lambda s: s[-1] + 2 * sum(s[:-1]) + 2 ** len(s)),
        (S(n - 1) + fibonacci(n), {0: 3}, lambda s: s[-1] + fibonacci(len(s))),
    ],
)
def test_against_unrolling(rhs, initial, step):
    value, values = solve_recurrence(S(n) == rhs, S(n), initial=initial), list(initial.values())
    while len(values) < 9:
        values.append(step(values))
    assert [value.subs(n=j).expand() for j in range(9)] == values


def test_gamblers_ruin():
    assert repr(solve_recurrence(S(n) == 1 + (S(n + 1) + S(n - 1)) / 2, S(n), initial={0: 0, N: 0})) == "(N - n)*n"
    value = solve_recurrence(S(n) == p * S(n + 1) + (1 - p) * S(n - 1), S(n), initial={0: 0, N: 1})
    values = [substituted(value, {"n": j, "N": 5, "p": "1/3"}) for j in range(6)]
    assert values == [QQ(2**j - 1) / 31 for j in range(6)]


@pytest.mark.parametrize(
    ("rhs", "initial", "text"),
    [
        (2 / n * past(S(k), n - 1), {}, r"S\(0\)"),
        (past(S(k) / (n - k), n - 1), {0: 1}, "one sum over the past"),
        (S(n - 1), {0: 0, N: 1}, "no solution"),
    ],
    ids=str,
)
def test_bad_input(rhs, initial, text):
    with pytest.raises(InvalidInput, match=text):
        solve_recurrence(S(n) == rhs, S(n), initial=initial)


def test_an_equation_is_not_lost_where_the_factor_of_the_sum_vanishes():
    value = solve_recurrence((n - 2) * S(n) == (n - 2) * past(S(k), n - 1), S(n), initial={0: 1})
    (free,) = set(value.variables()) - {n}
    assert [value.subs({free: 7, n: j}) for j in range(6)] == [1, 1, 7, 9, 18, 36]
    with pytest.raises(InvalidInput, match="contradict"):
        solve_recurrence((n - 2) * S(n) == (n - 2) * past(S(k), n - 1) + 1, S(n), initial={0: 1})


def test_random_equations():
    random_recurrences.assert_sample("history", [*range(15), 61, 384])
