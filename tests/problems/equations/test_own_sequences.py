"""Sequences that users define."""

import pytest
from sage.all import SR, assuming, binomial, dumps, function, latex, loads

from sage_hypersum import InvalidInput, hypersum, prove, recurrent_sequence, sum_recurrence

n, k, x = SR.var("n k x")
S = function("S")


def unrolled(step, start, count):
    values = list(start)
    while len(values) < count:
        values.append(step(len(values), values))
    return values


def test_a_sum_of_a_sequence_with_a_parameter():
    A = recurrent_sequence(S(n + 2) == x * S(n + 1) + S(n), S(n), initial={0: 0, 1: 1})
    with assuming(x > 0):
        value = hypersum(A(k) ** 2, (k, 0, n))
    values = unrolled(lambda j, s: 2 * s[-1] + s[-2], [0, 1], 7)
    for answer in (value, loads(dumps(value)), hypersum((A(k) ** 2)._sympy_(), (k, 0, n))):
        assert [answer.subs(x=2).subs(n=j) for j in range(7)] == [sum(v**2 for v in values[: j + 1]) for j in range(7)]
    assert loads(dumps(A))(3) == x**2 + 1 and latex(A(n)) == r"S\left(n\right)" and repr(A(n).subs(x=2)) == "S(n, x=2)"


def test_two_sequences_with_one_name_stay_apart():
    first, second = (recurrent_sequence(S(n + 1) == j * S(n) + 1, S(n), initial={0: 0}) for j in (2, 3))
    assert (first(n).subs(n=4), second(n).subs(n=4)) == (15, 40)
    assert prove(first(n) == 2**n - 1) and not prove(first(n) == second(n))


def test_a_singular_point_and_a_late_start():
    equation = (n - 3) * S(n + 1) == (n - 3) * (S(n) + 2**n / n)
    with pytest.raises(InvalidInput, match=r"S\(4\)"):
        recurrent_sequence(equation, S(n), initial={1: 1})
    A = recurrent_sequence(equation, S(n), initial={1: 1, 4: 100})
    values = unrolled(lambda j, s: 100 if j == 4 else s[-1] + SR(2) ** (j - 1) / (j - 1), [0, 1], 9)
    assert sum_recurrence(A(k), (k, 1, n)).terms(9) == [sum(values[: j + 1]) for j in range(9)]


def test_values_that_contradict_the_equation():
    with pytest.raises(InvalidInput, match=r"S\(1\) = 2"):
        recurrent_sequence(S(n + 1) == 2 * S(n), S(n), initial={0: 1, 1: 3})


@pytest.mark.parametrize("term", [binomial(n, k) ** 3, k], ids=str)
def test_the_sequence_of_a_recurrence(term):
    A = sum_recurrence(term, (k, 0, n)).sequence("A")
    values = [sum(term.subs(n=i, k=j) for j in range(i + 1)) for i in range(7)]
    expected = [sum(binomial(i, j) * values[j] for j in range(i + 1)) for i in range(7)]
    assert sum_recurrence(binomial(n, k) * A(k), (k, 0, n)).terms(7) == expected
