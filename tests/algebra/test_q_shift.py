"""q-functions, q-terms and q-sums against Sage's integer versions, direct summation and planted solutions."""

import pickle
from random import Random

import pytest
from direct import agree, assert_formula, assert_recurrence, direct, direct_sum, substituted
from random_sums import judge, random_q_factor, random_q_sum
from sage.all import QQ, SR, I, binomial, factorial, floor, function, gamma, matrix, prod, sqrt

from sage_hypersum import (
    InvalidInput,
    NoClosedForm,
    NoTelescoper,
    NotHypergeometric,
    NotSummable,
    QHypergeometricTerm,
    UndefinedSum,
    additive_decomposition,
    basic_hypergeometric_parameters,
    basic_hypergeometric_term,
    closed_form,
    gosper,
    hypersum,
    petkovsek,
    polynomial_solutions,
    qbinomial,
    qbracket,
    qpochhammer,
    rational_solutions,
    simplify_combinatorial,
    solve_recurrence,
    sum_recurrence,
    zeilberger,
)

n, k, m, q, p, a, b, c, d, x = SR.var("n k m q p a b c d x")
S = function("S")
AT = dict(zip("qpabcdx", map(QQ, ["2/3", "3/5", "3/7", "5/11", "9/13", "4/17", "2/5"])))
ROW = (k, 0, n)
HALF = QQ((1, 2))


def phi(upper, lower, z=q):
    return basic_hypergeometric_term(upper, lower, q, z, k)


def products(*starts, length=n):
    return prod(qpochhammer(start, q, length) for start in starts)


def random_q_term(seed, base=q):
    random = Random(seed)
    return prod(random_q_factor(random, base) for _ in range(3))


@pytest.mark.parametrize("seed", range(30))
def test_quotients_values_and_simplification(seed):
    expression = random_q_term(seed) * qpochhammer(b, q, k)
    term, simple = QHypergeometricTerm(expression, n, k), simplify_combinatorial(expression, n, k)
    for point in ({**AT, "n": 9, "k": 2}, {**AT, "n": 3, "k": 2}):
        try:
            here, ahead = (direct(expression, {**point, "k": point["k"] + step}) for step in (0, 1))
        except ArithmeticError:
            continue
        assert substituted(term(point["n"], point["k"]), AT) == here
        assert not (here and ahead) or substituted(term.shift_quotient(k), point) == ahead / here
    assert QHypergeometricTerm(simple, n, k, q=q).is_similar(expression)


@pytest.mark.parametrize("seed", range(40))
def test_a_planted_antidifference_is_found(seed):
    random = Random(seed)
    base = random.choice((q, q, SR(2), SR(HALF)))
    factors = [
        qpochhammer(a, base, k),
        1 / qpochhammer(base, base, k + 1),
        qpochhammer(b, base**2, k),
        qpochhammer(a, 1 / base, k),
        base ** (k * (k - 1) / 2),
        base ** (-3 * k),
        base ** (k**2 / 2),
        1 / (1 - c * base ** (k + 2)),
        1 / (1 + base ** (2 * k)),
        x**k,
        qbracket(k + 1, base) + base**-k,
    ]
    planted = prod(random.sample(factors, random.randint(1, 4)))
    term = planted.subs(k=k + 1) - planted
    found = gosper(term, k, q=base)
    for place in range(4):
        here, ahead = ({**AT, "k": place + step} for step in (0, 1))
        assert agree(substituted(found, ahead) - substituted(found, here), direct(term, here))
    assert additive_decomposition(term, k, q=base)[1].is_trivial_zero()


@pytest.mark.parametrize("term", [1 / qpochhammer(q, q, k), q ** (k**2), 1 / (1 - a * q**k)], ids=str)
def test_not_summable(term):
    with pytest.raises(NotSummable):
        gosper(term, k)


@pytest.mark.parametrize(
    ("term", "order"),
    [
        (qbinomial(n, k, q), 2),
        (qbinomial(n, k, 2) ** 2, 3),
        (q ** (k**2) / products(q, length=k) / products(q, length=n - k), 2),
        (phi([q**-n, a * b * c * d * q ** (n - 1), a * x, a / x], [a * b, a * c, a * d]), 2),
        (1 / (1 - a * q ** (n + 2 * k)), 2),
    ],
    ids=str,
)
def test_telescopers(term, order):
    telescoper = zeilberger(term, n, k)
    assert telescoper.order() == order == telescoper.operator().degree() and telescoper.verify()
    point = {**AT, "n": 7, "k": 3}
    left = sum(
        substituted(f, point) * direct(term, {**point, "n": 7 + i}) for i, f in enumerate(telescoper.coefficients())
    )
    ends = [substituted(telescoper.certificate(), at) * direct(term, at) for at in (point, {**point, "k": 4})]
    assert left == ends[1] - ends[0]


def test_no_telescoper():
    with pytest.raises(NoTelescoper):
        zeilberger(qbinomial(n, k, q) / (1 + q**n + q**k), n, k)


JACKSON = [a, b, c, d, a**2 * q ** (n + 1) / (b * c * d), q**-n]
WRITTEN = [
    (q ** binomial(k, 2) * qbinomial(n, k, q) * x**k, ROW, qpochhammer(-x, q, n)),
    (p ** (k**2) * qbinomial(n, k, p) ** 2, ROW, qbinomial(2 * n, n, p)),
    (q**k * qbinomial(n, k, q**2), ROW, qpochhammer(-q, q, n)),
    (2 ** (k**2) * qbinomial(n, k, 2) ** 2, ROW, qbinomial(2 * n, n, 2)),
    (q ** (2 * k**2) * qbinomial(n, k, q**2) ** 2, ROW, qbinomial(2 * n, n, q**2)),
    ((-1) ** k * qbinomial(n, k, q), ROW, (1 + (-1) ** n) / 2 * qpochhammer(q, q**2, floor(n / 2))),
    (phi([q**-n, b], [c]), ROW, b**n * products(c / b) / products(c)),
    (phi([a, b, q**-n], [c, a * b * q ** (1 - n) / c]), ROW, products(c / a, c / b) / products(c, c / (a * b))),
    (
        (1 - a * q ** (2 * k)) / (1 - a) * phi(JACKSON, [a * q / u for u in JACKSON[1:]]),
        ROW,
        products(a * q, a * q / (b * c), a * q / (b * d), a * q / (c * d))
        / products(a * q / b, a * q / c, a * q / d, a * q / (b * c * d)),
    ),
]


@pytest.mark.parametrize(("term", "bounds", "expected"), WRITTEN, ids=str)
def test_answers_read_as_a_person_writes_them(term, bounds, expected):
    result = hypersum(term, bounds)
    assert repr(result) == repr(expected)
    assert_formula(result, term, [bounds], range(6), AT)


@pytest.mark.parametrize(
    ("term", "bounds"),
    [
        ((-1) ** k * q ** binomial(k, 2) * qbinomial(n, k, q), ROW),
        ((-1) ** k * q ** binomial(k, 2) * qbinomial(n, k, q) * x**k / (1 - q ** (k + 1)), ROW),
        (q**k * qbinomial(k + 3, 3, q), ROW),
        (q ** (-(k**2)) * qbinomial(n, k, 1 / q) ** 2, ROW),
        (q ** (k**2 / 2) * qbinomial(n, k, q), ROW),
        (q**k * qpochhammer(a, q, k) / qpochhammer(q, q, k), (k, 2, floor(n / 2))),
        # A product in steps of the square root of the base.
        (sqrt(q) ** k * qbinomial(n, k, q), ROW),
        (2**k * qbinomial(n, k, 4), ROW),
    ],
    ids=str,
)
def test_closed_forms(term, bounds):
    assert_formula(hypersum(term, bounds), term, [bounds], range(8), AT)
    assert "sum" not in repr(closed_form(term, bounds))


def test_an_integer_parameter():
    term = q ** ((n - k) * (m - k)) * qbinomial(n, k, q) * qbinomial(m, m - k, q)
    result = closed_form(term, (k, 0, m), n=n).expression()
    assert repr(result) == repr(qbinomial(m + n, n, q))
    assert_formula(result, term, [(k, 0, m)], range(6), {**AT, "m": 6})


def test_recurrences_of_least_order():
    term, bounds = (
        (-1) ** k * q ** ((5 * k**2 - k) / 2) / products(q, length=n - k) / products(q, length=n + k),
        (k, -n, n),
    )
    recurrence = sum_recurrence(term, bounds)
    assert (recurrence.order(), zeilberger(term, n, k).order()) == (2, 5)
    assert_recurrence(recurrence, term, [bounds], AT)
    assert repr(recurrence.conditions()) == "[generic(q)]"
    with pytest.raises(NoClosedForm) as caught:
        closed_form(qbinomial(n, k, 2), ROW)
    assert pickle.loads(pickle.dumps(caught.value.recurrence())).terms(6) == [1, 2, 5, 16, 67, 374]


@pytest.mark.parametrize("seed", range(15))
def test_random_q_sums(seed):
    assert judge(*random_q_sum(seed)).startswith("right")


def equation(coefficients, rhs=0):
    return sum(f * S(n + i) for i, f in enumerate(coefficients)) == rhs


@pytest.mark.parametrize("seed", range(25))
def test_planted_solutions_are_found(seed):
    random = Random(seed)
    options = [1 - a * q**n, 1 + q**n, 1 - q ** (n + 1), 1 - q ** (2 * n + 1), q**n, q, b, -1, 1 - a * q ** (n + 2)]
    first, second = (prod(SR(f) ** random.choice((1, 1, -1)) for f in random.sample(options, 2)) for _ in "ab")
    second *= x ** int(first.is_trivially_equal(second))
    steps = [(ratio, ratio * ratio.subs(n=n + 1)) for ratio in (first, second)]
    coefficients = [steps[0][0] * steps[1][1] - steps[1][0] * steps[0][1], steps[0][1] - steps[1][1], second - first]
    basis = petkovsek(equation(coefficients), S(n), q=q)
    planted = [
        [prod(direct(ratio, {**AT, "n": i}) for i in range(3, j)) for j in range(6, 12)] for ratio in (first, second)
    ]
    found = [[substituted(solution, {**AT, "n": j}) for j in range(6, 12)] for solution in basis]
    assert len(basis) == 2 == matrix(QQ, found).rank() == matrix(QQ, found + planted).rank()


def test_polynomial_rational_and_inhomogeneous_solutions():
    coefficients = [1 - a * q**n, q**n, -q]
    for planted, solver in ((q ** (2 * n) + b, polynomial_solutions), (q**-n / (1 - q ** (n + 1)), rational_solutions)):
        rhs = sum(f * planted.subs(n=n + i) for i, f in enumerate(coefficients))
        particular, basis = solver(equation(coefficients, rhs), S(n))
        assert basis == [] and substituted(particular, {**AT, "n": 4}) == direct(planted, {**AT, "n": 4})
    solution = solve_recurrence(S(n + 1) == (1 - a * q**n) * S(n) + a * q**n, S(n), initial={0: 2})
    assert repr(solution) == repr(qpochhammer(a, q, n) + 1)
    assert repr(petkovsek(zeilberger(WRITTEN[0][0], n, k).operator(), n)) == repr([qpochhammer(-x, q, n)])


@pytest.mark.parametrize(
    "term",
    [
        phi([a, b], [c], x),
        phi([a, 0, 0], [c], x),
        phi([], [0, c], x),
        qbinomial(n, k, q) * (1 - a * q ** (2 * k)),
        q ** (2 * k**2) / qpochhammer(q**2, q**2, k - 2),
        qpochhammer(a, q, 2 * k) / qpochhammer(q, q, k),
    ],
    ids=str,
)
def test_series_parameters_give_the_term_back(term):
    series = basic_hypergeometric_parameters(term, k)
    again = series.prefactor * basic_hypergeometric_term(series.upper, series.lower, series.base, series.argument, k)
    for place in range(4):
        expected = direct(term, {**AT, "n": 7, "k": place + series.start})
        assert agree(substituted(again, {**AT, "n": 7, "k": place}), expected)
    assert not any(direct(term, {**AT, "n": 7, "k": place}) for place in range(series.start))


@pytest.mark.parametrize(
    ("term", "error", "words"),
    [
        (q ** (k**3), NotHypergeometric, r"q\^\(k\^3\)"),
        (binomial(n, k) * qpochhammer(a, q, k), NotHypergeometric, r"binomial\(n, k\)"),
        (k * qbinomial(n, k, q), NotHypergeometric, "factor k"),
        (qpochhammer(a, q, k) * qpochhammer(b, p, k), NotHypergeometric, "qpochhammer.* not a power"),
        (qpochhammer(a, q, k) * p ** (k**2), NotHypergeometric, r"p\^\(k\^2\)"),
        (qpochhammer(x**k, q, k), NotHypergeometric, r"x\^k"),
        (qpochhammer(a, SR(-1), k), InvalidInput, "root of unity"),
        (qbinomial(n, k, I), InvalidInput, "root of unity"),
        (qbinomial(n, k, q) / (1 - q ** (k - 3)), UndefinedSum, "k = 3"),
    ],
    ids=str,
)
def test_errors_name_their_cause(term, error, words):
    with pytest.raises(error, match=words):
        hypersum(term, ROW)


def test_gamma_of_a_parameter_goes_in_ordinary_steps():
    start = SR.var("a")
    one = gamma(start + 3) - start * (start + 1) * (start + 2) * gamma(start) + 1
    point = {"a": QQ((3, 7)), "q": QQ((2, 5)), "n": 4}
    for constant in (one, factorial(start)):
        term = constant * qbinomial(n, k, q) * q ** binomial(k, 2)
        assert agree(substituted(hypersum(term, (k, 0, n)), point), direct_sum(term, [(k, SR(0), n)], point))
