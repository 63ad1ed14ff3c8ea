"""Solvers of recurrences against planted solutions and against running the recurrence."""

from random import Random

import pytest
from sage.all import QQ, SR, function, matrix, prod, sqrt
from solution_checks import AT, assert_solves, rank, values_of

from sage_hypersum import petkovsek

n, k, a = SR.var("n k a")
S = function("S")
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
