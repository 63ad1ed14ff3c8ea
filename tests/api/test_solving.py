"""Solving typed recurrences."""

from random import Random

import pytest
from direct import agree, direct
from sage.all import QQ, SR, assuming, binomial, factorial, floor, function, prod
from solution_checks import AT, assert_solves, rank, values_of

from sage_hypersum import (
    InvalidInput,
    NoClosedForm,
    Undecided,
    petkovsek,
    polynomial_solutions,
    rational_solutions,
    solve_recurrence,
    sum_recurrence,
    zeilberger,
)

n, k, a = SR.var("n k a")
S = function("S")


def equation(coefficients, rhs=0):
    return sum(SR(c) * S(n + i) for i, c in enumerate(coefficients)) == rhs


@pytest.mark.parametrize("seed", range(25))
def test_planted_polynomial_and_rational_solutions_are_found(seed):
    random = Random(seed)

    def polynomial(degree):
        return n**degree + sum(random.randint(-3, 3) * n**d for d in range(degree)) + random.choice((0, a))

    coefficients = [polynomial(random.randint(0, 2)) * random.choice((1, -1)) for _ in range(random.randint(2, 4))]
    top = polynomial(random.randint(0, 4))
    bottom = prod(random.choice((n, n**2 + 1)).subs(n=n + random.randint(0, 4)) for _ in range(2))
    for planted, solver in ((top, polynomial_solutions), (top / bottom, rational_solutions)):
        rhs = sum(c * planted.subs(n=n + i) for i, c in enumerate(coefficients))
        particular, basis = solver(equation(coefficients, rhs), S(n))
        assert_solves(coefficients, particular, rhs)
        assert rank(map(values_of, [*basis, planted - particular])) == len(basis)


def run(coefficients, rhs, initial, count):
    values = {j: direct(x, AT) for j, x in initial.items()}
    for place in range(min(initial), min(initial) + count):
        point = {**AT, "n": place}
        *lower, leading = (direct(c, point) for c in coefficients)
        known = sum(c * values[place + i] for i, c in enumerate(lower))
        values.setdefault(place + len(lower), (direct(rhs, point) - known) / leading)
    return values


@pytest.mark.parametrize(
    ("coefficients", "rhs", "initial"),
    [
        ([-2, -1, 1], 2 * (n + 2), {0: -1, 1: 1}),
        ([-2, 1], n * (1 + 2**n), {0: QQ((1, 2))}),
        ([-(n + 2), 0, 1], 0, {0: 1, 1: 1}),
        ([-1, -1, 1], 0, {0: 0, 1: 1}),
        ([1, -1, 1], 1, {0: a, 1: 1}),
        ([3 - n, 1], 0, {0: 1}),
        ([-n - 1, n], 0, {1: 1}),
        ([-2, 1], 1, {-2: 1}),
        ([-1, 1], floor(n / 2), {0: 0}),
        ([-1, 1], n * factorial(n) + binomial(3, n), {0: 0}),
        ([n + 1, -(2 * n + 3), n + 2], 0, {0: 5, 1: 5}),
    ],
    ids=str,
)
def test_solve_recurrence(coefficients, rhs, initial):
    solution = solve_recurrence(equation(coefficients, rhs), S(n), initial=initial)
    for place, value in run(coefficients, rhs, initial, 10).items():
        assert agree(values_of(solution)(place), value)


@pytest.mark.parametrize(
    ("coefficients", "initial", "free"),
    [([-1, -1, 1], None, 2), ([-1, -1, 1], {0: 0}, 1), ([-(n + 2), 0, 1], None, 2), ([-1, n - 3], {0: 0}, 1)],
    ids=str,
)
def test_free_constants(coefficients, initial, free):
    solution = solve_recurrence(equation(coefficients), S(n), initial=initial)
    constants = [x for x in solution.variables() if repr(x) != "n"]
    members = [solution.subs({x: int(x is chosen) for x in constants}) for chosen in constants]
    assert rank(map(values_of, members)) == free == len(constants)
    for member in members:
        assert_solves(coefficients, member)


def test_solutions_that_do_not_exist():
    with pytest.raises(NoClosedForm) as caught:
        solve_recurrence(equation([-n - 1, 1], (-1) ** (n + 1)), S(n), initial={0: 1})
    assert caught.value.recurrence().terms(6) == [1, 0, 1, 2, 9, 44]
    with pytest.raises(InvalidInput, match="contradict"):
        solve_recurrence(equation([-1, n - 3]), S(n), initial={0: 1})


def test_operators_and_recurrences_are_accepted_as_equations():
    operator = zeilberger(binomial(n, k) ** 2, n, k).operator()
    shift, variable = operator.parent().gen(), operator.base_ring().gen()
    assert shift * variable == (variable + 1) * shift
    assert repr(petkovsek(operator, n)) == "[binomial(2*n, n)]"
    recurrence = sum_recurrence(binomial(2 * n, k), (k, 0, n))
    assert [solve_recurrence(recurrence).subs(n=j) for j in range(6)] == recurrence.terms(6)


@pytest.mark.parametrize(
    ("solver", "equation"),
    [
        (polynomial_solutions, lambda m: n * S(n + 1) == (n + m) * S(n)),
        (rational_solutions, lambda m: S(n + 1) - S(n) == 1 / (n + m) - 1 / n),
        (petkovsek, lambda m: (n + 2) * S(n + 2) == (2 * m + 1) * S(n + 1) + (n + 1) * S(n)),
    ],
)
def test_the_generic_solutions_are_not_all_for_a_declared_integer(solver, equation):
    with assuming(m := SR.var("m"), "integer"), assuming(m > 0), pytest.raises(Undecided, match="more solutions"):
        solver(equation(m), S(n))


def test_two_inequalities_can_fix_a_parameter():
    with assuming((a := SR.var("a")) >= 1, a <= 1):
        assert sorted(map(str, petkovsek(S(n + 2) == (a + 1) * S(n + 1) - a * S(n), S(n)))) == ["1", "n"]
