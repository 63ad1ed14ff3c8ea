"""Sequences that users define."""

import subprocess
import sys
from pathlib import Path

import pytest
import random_recurrences
from sage.all import (
    QQ,
    SR,
    I,
    QQbar,
    assuming,
    binomial,
    cos,
    dumps,
    e,
    function,
    latex,
    loads,
    log,
    oo,
    pi,
    save,
    sin,
    sqrt,
)

from sage_hypersum import InvalidInput, Undecided, UndefinedSum, hypersum, prove, recurrent_sequence, sum_recurrence
from sage_hypersum.expressions.keys import same

n, k, x, a = SR.var("n k x a")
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


def geometric(ratio, first=1):
    return recurrent_sequence(S(n + 1) == ratio * S(n), S(n), initial={0: first})


ALIKE = {
    "e": (SR.symbol("e"), SR(e)),
    "pi": (SR.symbol("pi"), SR(pi)),
    "I": (SR.symbol("I"), SR(I)),
    "close": (SR(QQbar(sqrt(2))), SR(QQbar(sqrt(2) + QQ(10) ** -30))),
    "functions": (function("exp2", nargs=1)(x), function("exp2", latex_name="E")(x)),
}


@pytest.mark.parametrize("name", ALIKE)
def test_constants_that_print_alike_give_two_sequences(name):
    general, made = geometric(x), [geometric(c) for c in ALIKE[name]]
    assert made[0] is not made[1] and not same(made[0](n), made[1](n))
    for sequence, c in zip(made, ALIKE[name]):
        assert same(sequence(1), c) and same(general(1, c), c) and geometric(c) is sequence
        assert name == "functions" or loads(dumps(sequence)) is sequence


def test_a_constant_for_the_symbol_of_its_name_is_shown():
    symbol, constant = ALIKE["pi"]
    assert repr(geometric(symbol)(n).subs({symbol: constant})) == "S(n, pi=pi)"


def nested():
    inner = [geometric(j) for j in (2, 3)]
    return [recurrent_sequence(S(n + 1) == S(n) + (x + k + 1) * A(n), S(n), initial={0: 0}) for A in inner]


def test_nested_sequences_of_one_name(tmp_path):
    P, Q = nested()
    assert [A(4, 0, 0) for A in (P, Q)] == [sum(j**i for i in range(4)) for j in (2, 3)]
    assert prove(P(n) == Q(n)).counterexample() == 2
    save([P(n), Q(n), P.name()], path := str(tmp_path / "nested.sobj"))
    program = (
        "import sys, sage.all as s; from routes.equations.test_own_sequences import *; P, Q = nested();"
        "p, q, name = s.load(sys.argv[1]); assert same([p, q], [P(n), Q(n)]) and name == P.name()"
    )
    subprocess.run([sys.executable, "-c", program, path], cwd=Path(__file__).parents[2], check=True)


def test_remembered_values_are_those_of_the_arguments():
    A = geometric((-1) ** k + x)
    assert [repr(A(2, 0, SR(y))) for y in (2.0, 2)] == ["9.0", "9"]
    with assuming(k, "even"):
        assert A(1).subs(x=0) == 1
    assert A(1).subs(x=0, k=1) == -1


@pytest.mark.parametrize("value", [n, k, SR.symbol("_index"), SR.symbol("_index1") + n], ids=str)
def test_the_value_of_a_parameter_is_not_captured(value):
    start = (1 / (k**3 + x)).sum(k, 1, oo, hold=True)
    A = recurrent_sequence(S(n + 1) == (n + x) * S(n), S(n), initial={0: start})
    assert A(n).variables() == (n, x)
    *_, held = sorted(A(2, value).factor().operands(), key=lambda part: len(repr(part)))
    term, index, *_ = held.operands()
    assert (A(2, value) / held - value * (value + 1)).normalize().is_trivial_zero()
    assert same(term.subs({index: 2}), 1 / (value + 8))


ONE = sin(a) ** 2 + cos(a) ** 2


@pytest.mark.parametrize("leading", [ONE - 1, n - 3 * ONE, ONE * n - 3, log(6) - log(2) - log(3)], ids=str)
def test_a_leading_coefficient_with_a_hidden_zero_defines_nothing(leading):
    with pytest.raises(InvalidInput):
        recurrent_sequence(leading * S(n + 1) == S(n), S(n), initial={0: 1})


@pytest.mark.parametrize("one", [SR(1), ONE, (sqrt(2) + 1) * (sqrt(2) - 1)], ids=str)
@pytest.mark.parametrize(
    ("equation", "value", "known"),
    [
        ((n - x) * S(n + 1) == S(n), 3, ["1", "-1/3", "1/6", "-1/6"]),
        ((x - 1) * S(n + 1) == S(n), 1, ["1"]),
        (S(n + 1) == S(n) + 1 / (n - x), 2, ["1", "1/2", "-1/2"]),
        (S(n + 1) == S(n) + 1 / (x - 1), 1, ["1"]),
    ],
    ids=str,
)
def test_a_sequence_ends_where_a_parameter_makes_a_divisor_vanish(equation, value, known, one):
    A, known = recurrent_sequence(equation, S(n), initial={0: 1}), list(map(QQ, known))
    with pytest.raises(ValueError, match="no value"):
        A(len(known), value * one)
    total = hypersum(A(k, value * one), (k, 0, len(known) - 1))
    assert abs(total.subs(a=1).n() - sum(known)) < 1e-12
    with pytest.raises((UndefinedSum, Undecided)):
        hypersum(A(k, value * one), (k, 0, n))


@pytest.mark.parametrize("zero", [SR(0), ONE - 1], ids=str)
@pytest.mark.parametrize("order", [1, 2])
def test_a_parameter_that_lowers_the_order(order, zero):
    equation = S(n + order) == x * S(n) + (order - 1) * 2 * S(n + 1) + n
    A = recurrent_sequence(equation, S(n), initial=dict.fromkeys(range(order), 5))
    values = unrolled(lambda j, s: (order - 1) * 2 * s[-1] + j - order, [5] * order, 7)
    total = hypersum(A(k, zero), (k, 0, n))
    assert [total.subs(n=j).subs(a=0) for j in range(7)] == [sum(values[: j + 1]) for j in range(7)]


def test_random_values_of_a_parameter():
    random_recurrences.assert_sample("own", range(12))
