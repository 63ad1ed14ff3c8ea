"""Solvers of recurrences against planted solutions and against running the recurrence."""

from random import Random

import pytest
from direct import NUMBERS, agree, direct, substituted
from sage.all import QQ, SR, binomial, factorial, floor, function, matrix, prod, sqrt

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
from sage_hypersum.algebra.ordinary_shift import OrdinaryShift
from sage_hypersum.algebra.regime import Regime
from sage_hypersum.algebra.shift import make_ring
from sage_hypersum.recurrences.guessing import lowered
from sage_hypersum.recurrences.periodic import Periodic
from sage_hypersum.recurrences.relation import KnownSequence, Relation
from sage_hypersum.solutions.fitting import closed_forms

n, k, a = SR.var("n k a")
S = function("S")
AT = {"a": QQ((3, 7))}
RING = QQ["n, a"]
N, A = RING.gens()


def equation(coefficients, rhs=0):
    return sum(SR(c) * S(n + i) for i, c in enumerate(coefficients)) == rhs


def with_quotients(quotients):
    """The coefficients of the recurrence whose solutions have these shift quotients, from the Casoratian."""
    order = len(quotients)
    rows = [[prod(q.subs({N: N + j}) for j in range(i)) for i in range(order + 1)] for q in quotients]
    table = matrix(RING.fraction_field(), rows)
    minors = [(-1) ** i * table.delete_columns([i]).det() for i in range(order + 1)]
    common = RING.one()
    for minor in minors:
        common = common.lcm(minor.denominator())
    return [RING(minor * common) for minor in minors]


def rank(sequences, places=range(20, 28)):
    rows = [[NUMBERS(sequence(j)) for j in places] for sequence in sequences]
    found = 0
    while rows := [[x / max(map(abs, row)) for x in row] for row in rows if max(map(abs, row)) > 1e-80]:
        pivot, found = rows.pop(), found + 1
        column = max(range(len(pivot)), key=lambda j: abs(pivot[j]))
        rows = [[x - row[column] / pivot[column] * y for x, y in zip(row, pivot)] for row in rows]
    return found


def values_of(expression):
    return lambda j: substituted(expression, {**AT, "n": j})


def assert_solves(coefficients, solution, rhs=0, places=range(20, 24)):
    for place in places:
        point = {**AT, "n": place}
        addends = [direct(SR(c), point) * values_of(solution)(place + i) for i, c in enumerate(coefficients)]
        assert agree(sum(addends), direct(rhs, point), max(map(abs, addends)))


def random_quotient(random):
    def factor():
        return random.choice((N, N, 2 * N + 1, 3 * N + 1, N + A, N**2 + 1)).subs({N: N + random.randint(-3, 3)})

    top, bottom = (prod((factor() for _ in range(random.randint(0, 2))), RING.one()) for _ in "ab")
    return RING.fraction_field()(random.choice((1, 1, -1, 2, A)) * top) / bottom


@pytest.mark.parametrize("seed", range(50))
def test_planted_hypergeometric_solutions_are_found(seed):
    random = Random(seed)
    quotients = list({random_quotient(random): None for _ in range(random.choice((2, 2, 3)))})
    coefficients = with_quotients(quotients)
    basis = petkovsek(equation(coefficients), S(n))
    planted = [lambda j, q=q: prod(q(i, AT["a"]) for i in range(10, j)) for q in quotients]
    assert len(basis) == len(quotients) == rank(map(values_of, basis)) == rank([*planted, *map(values_of, basis)])
    for solution in basis:
        assert_solves(coefficients, solution)


def with_many_classes(random, slope, constant, extra):
    """The coefficients of ``constant*A*S(n) == B*S(n + 1)``, with their roots in many shift classes."""
    counts = (3 + max(slope, 0), 3 + max(-slope, 0))
    top, bottom = (prod(n + QQ((random.randint(1, 60), random.randint(2, 13))) for _ in range(c)) for c in counts)
    return [-constant * top * extra.subs(n=n + 1), bottom * extra]


def composed(left, right):
    result = [0] * (len(left) + len(right) - 1)
    for i, p in enumerate(left):
        for j, r in enumerate(right):
            result[i + j] += p * SR(r).subs(n=n + i)
    return result


@pytest.mark.parametrize("seed", range(12))
def test_a_solution_is_found_among_many_singular_classes(seed):
    random = Random(seed)
    slope, constant = random.choice((0, 0, 1, -1)), SR(random.choice((1, 1, -2, a, sqrt(2))))
    right = with_many_classes(random, slope, constant, SR(random.choice((1, n + 70, n**2 + 3, n + a))))
    coefficients = composed(with_many_classes(random, slope, constant, SR(1)), right)
    (solution,) = petkovsek(equation(coefficients), S(n))
    assert_solves(right, solution)


def test_conjugate_solutions_are_found_among_many_singular_classes():
    top, bottom = with_many_classes(Random(1), 0, 1, SR(1))
    later = [x.subs(n=n + 1) for x in (top, bottom)]
    right = [-top * later[0], bottom * later[0], bottom * later[1]]
    basis = petkovsek(equation(composed(with_many_classes(Random(2), 0, 3, SR(1)), right)), S(n))
    assert len(basis) == 2 == rank(map(values_of, basis))
    for solution in basis:
        assert_solves(right, solution)


@pytest.mark.parametrize(
    ("coefficients", "count"),
    [
        ([(n + 1) ** 3, -(2 * n + 3) * (17 * n**2 + 51 * n + 39), (n + 2) ** 3], 0),
        ([n + 1, -(2 * n + 3), n + 2], 1),
        ([1, -1, -1, 1], 3),
        ([n + 1, n + 3, n + 5], 2),
        ([-1, -1, 0, 1], 3),
        ([1, -2 * a, 1], 2),
        ([-1, -sqrt(2), 1], 2),
        ([n**2 + 1, -(2 * n + 1), 1], 2),
        ([n**2 - a, -(2 * n + 1), 1], 2),
        ([-(n**3 + n + 1), 1], 1),
    ],
    ids=str,
)
def test_the_number_of_hypergeometric_solutions(coefficients, count):
    basis = petkovsek(equation(coefficients), S(n))
    assert len(basis) == count == rank(map(values_of, basis))
    for solution in basis:
        assert_solves(coefficients, solution)


def test_conjugate_solutions_with_one_behaviour_at_infinity():
    # gamma(n + sqrt(2))^2/gamma(n + 2*sqrt(2)) and its conjugate differ only at the finite singular points.
    field = QQ["w"].quotient(QQ["w"].gen() ** 2 - 2, "w").number_field()
    line, w = field["n"].gen(), field.gen()
    first, second = ((line + s * w) ** 2 / (line + 2 * s * w) for s in (1, -1))
    middle = (first * first(line + 1) - second * second(line + 1)) / (second - first)
    coefficients = [-first * first(line + 1) - middle * first, middle]
    rational = [QQ["n"](c.numerator())(n) / QQ["n"](c.denominator())(n) for c in coefficients] + [1]
    basis = petkovsek(equation(rational), S(n))
    assert len(basis) == 2 == rank(map(values_of, basis))
    for solution in basis:
        assert_solves(rational, solution)


@pytest.mark.parametrize(
    ("coefficients", "fold", "count"),
    [([-(n + 2), 0, 1], 2, 2), ([-(n + 2), 0, 1], 3, 0), ([-(n + a), 0, 0, 1], 3, 3), ([-1, -1, 1], 2, 2)],
    ids=str,
)
def test_m_fold_solutions(coefficients, fold, count):
    basis = petkovsek(equation(coefficients), S(n), fold=fold)
    assert len(basis) == count == rank(map(values_of, basis))
    for solution in basis:
        assert_solves(coefficients, solution)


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


def test_a_missing_value_is_not_taken_for_zero():
    shift = OrdinaryShift(make_ring(QQ, 1, 0), 1)
    doubling = Relation([shift.ring(-2), shift.ring(1)], Periodic(shift, 0))
    sequence = KnownSequence(doubling, Regime(shift, 0), lambda *_: None)
    assert lowered(sequence).relation.order == 1
    with pytest.raises(Undecided, match="no value at 0"):
        next(closed_forms(sequence))
