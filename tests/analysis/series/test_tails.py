"""Infinite series against numerical summation, and answers with harmonic numbers against direct sums."""

from random import Random

import mpmath
import pytest
from direct import NUMBERS, assert_formula, direct, direct_sum, substituted
from sage.all import (
    QQ,
    SR,
    I,
    arctan,
    binomial,
    cos,
    coth,
    exp,
    factorial,
    floor,
    gamma,
    hypergeometric,
    log,
    oo,
    pi,
    prod,
    sin,
    tanh,
    zeta,
)

from sage_hypersum import (
    DivergentSum,
    HypersumWarning,
    InvalidInput,
    Undecided,
    UndefinedSum,
    as_hypergeometric,
    basic_hypergeometric_term,
    closed_form,
    convergence_conditions,
    hypersum,
    pochhammer,
    qbinomial,
    qpochhammer,
    sum_recurrence,
)

n, k, a, b, c, x, q = SR.var("n k a b c x q")
AT = {"a": QQ((3, 7)), "b": QQ((-5, 11)), "c": QQ((90, 13)), "x": QQ((2, 5)), "q": QQ((1, 3))}
HALF = QQ((1, 2))


def series(upper, lower, z):
    return prod(pochhammer(u, k) for u in upper) * z**k / (factorial(k) * prod(pochhammer(u, k) for u in lower))


def numeric(term, low, at=AT):
    """The sum of the terms in pairs, by Levin's transformation if they do not fall fast."""

    def pair(j):
        value = NUMBERS(sum(direct(term, {**at, "k": low + 2 * int(j) + r}) for r in (0, 1)))
        return mpmath.mpc(str(value.real()), str(value.imag()))

    with mpmath.workdps(60):
        if abs(pair(60)) < 1e-25:
            return mpmath.fsum(pair(j) for j in range(60))
        partial = [mpmath.mpf(0)]
        for j in range(70):
            partial.append(partial[-1] + pair(j))
        return mpmath.levin(method="levin", variant="u").update_psum(partial[1:])[0]


def assert_sum(expression, term, low=0, at=AT):
    assert "sum(" not in repr(expression) and "hypergeometric(" not in repr(expression)
    expected = complex(numeric(term, low, at))
    assert abs(complex(NUMBERS(substituted(expression, at))) - expected) < 1e-11 * max(1, abs(expected))


@pytest.mark.parametrize(
    ("term", "low", "expected"),
    [
        (k / ((k + 2) * (k + 4) * (k + 8)), 1, SR(4) / 35),
        (1 / k**3, 1, zeta(SR(3))),
        (1 / (2 * k + 1) ** 2, 0, pi**2 / 8),
        ((-1) ** k / (2 * k + 1) ** 3, 0, pi**3 / 32),
        ((-1) ** k / (k + 1), 0, log(SR(2))),
        (factorial(4 * k) / factorial(4 * k + 4), 1, log(SR(2)) / 4 - pi / 24 - QQ((1, 24))),
        (k**2 * x**k / factorial(k), 0, x * (x + 1) * exp(x)),
        ((-1) ** k * x ** (2 * k + 1) / factorial(2 * k + 1), 0, sin(x)),
        ((-1) ** k * x ** (2 * k) / factorial(2 * k), 0, cos(x)),
        ((-1) ** k * x ** (2 * k + 1) / (2 * k + 1), 0, arctan(x)),
        (series([a, b], [c], 1), 0, gamma(c) * gamma(c - a - b) / (gamma(c - a) * gamma(c - b))),
        (1 / (k**2 * binomial(2 * k, k)), 1, pi**2 / 18),
        (2**k / (k * binomial(2 * k, k)), 1, pi / 2),
        (1 / (k**2 + 1), 0, pi * coth(pi) / 2 + HALF),
        (1 / (k**2 + k + 1), 0, pi * SR(3).sqrt() * tanh(pi * SR(3).sqrt() / 2) / 3),
        (binomial(2 * k, k) ** 2 / 32**k, 0, pi.sqrt() / gamma(SR(3) / 4) ** 2),
        (basic_hypergeometric_term([a], [], q, x, k), 0, qpochhammer(a * x, q, oo) / qpochhammer(x, q, oo)),
    ],
    ids=str,
)
def test_values_read_as_a_person_writes_them(term, low, expected):
    result = hypersum(term, (k, low, oo))
    assert repr(result) == repr(expected)
    assert_sum(result, term, low)


@pytest.mark.parametrize(
    "term",
    [
        1 / (k**2 + 1) ** 3,
        (-1) ** k / (k**2 + a**2) ** 2,
        1 / (k**4 + 1),
        1 / (k**2 - a**2),
        x**k / factorial(3 * k + 1),
        (-1) ** k * k / factorial(3 * k + 2),
        (-(x**4)) ** k / factorial(4 * k + 3),
        k**2 * 900**k / factorial(6 * k + 1),
        series([a, b], [(a + b) / 2], HALF),
        k * series([a, 3 - a], [c], HALF),
        1 / ((k + a) * (k + c)) ** 2,
        (-1) ** k / (3 * k + 1),
        x**k / (3 * k + 2),
        x**k / (k + 2) ** 2,
        (-1) ** floor(k / 2) / (k + 1),
        exp(I * k) / 2**k + cos(k * a) * x**k,
        binomial(2 * k, k) * x**k / (4**k * (k + 1)),
        binomial(a, k) * k**2 * x**k,
        (2 * k + 1) * (-1) ** k * k / factorial(2 * k + 3),
        # The antidifference tends to a quotient of gamma values.
        series([a, b], [a + b - 1], 1).subs(k=k + 1) - series([a, b], [a + b - 1], 1),
        series([a], [], 1) / (k + c),
        series([a, b], [1 + a - b], -1),
        series([a, b], [3 + a - b], -1) * (k + 1),
        series([c, a, b], [1 + c - a, 1 + c - b], 1),
        series([c, a, b], [2 + c - a, 1 + c - b], 1),
        binomial(2 * k, k) ** 2 / (16**k * (k + 1)),
        q ** binomial(k, 2) * x**k / qpochhammer(q, q, k),
        x**k * (1 - a * q**k) / qpochhammer(q, q, k + 1),
        q ** (k**2) / qpochhammer(q, q, k) ** 2,
        basic_hypergeometric_term([c, 2], [a], q, a / (2 * c), k),
        q**k * qpochhammer(a, q, k) / qpochhammer(b, q, k + 1),
        x**k * qpochhammer(a, q**2, k) / qpochhammer(q**2, q**2, k),
    ],
    ids=str,
)
def test_series_against_numerical_summation(term):
    assert_sum(closed_form(term, (k, 0, oo)).expression(), term)


def random_series(random):
    def rational():
        return QQ((random.randint(1, 12), random.choice((1, 1, 2, 3, 4, 6))))

    polynomial = k ** random.randint(0, 2) + random.randint(0, 3)
    z, shift = random.choice((x, -x, HALF, -HALF / 2)), random.randint(0, 2)
    options = [
        lambda: random.choice((1, (-1) ** k)) / prod((k + rational()) ** random.randint(1, 2) for _ in "ab"),
        lambda: polynomial * z**k / factorial(k + shift),
        lambda: polynomial * z**k / factorial(2 * k + shift),
        lambda: polynomial * z**k / (k + shift + random.choice((1, HALF))),
        lambda: polynomial * z**k * pochhammer(rational() * random.choice((1, -1)), k) / factorial(k + shift),
        lambda: polynomial * series([rational() / 5, a], [c + shift], 1),
        lambda: series([a + shift, b - 1], [1 + a - b + random.randint(0, 3)], -1),
    ]
    return random.choice(options)()


@pytest.mark.parametrize("seed", range(50))
def test_random_series(seed):
    random = Random(seed)
    term, low = random_series(random), random.randint(0, 2)
    assert_sum(closed_form(term, (k, low, oo)).expression(), term, low)


def test_both_directions():
    assert repr(hypersum(1 / (1 - 4 * k**2) ** 2, k)) == repr(pi**2 / 8)
    assert hypersum(k * 2**k, (k, -oo, 0)) == -2


@pytest.mark.parametrize(
    "term",
    [
        binomial(n + k, k) * x**k,
        k * binomial(k + n, n) / 2**k,
        x**k * binomial(k, n) / factorial(k),
        1 / binomial(n + k + 2, k),
        series([a, b], [c + n], 1),
        qbinomial(n + k, k, q) * x**k,
    ],
    ids=str,
)
def test_series_with_a_main_variable(term):
    result = closed_form(term, (k, 0, oo))
    assert result.valid_from() == 0 and result.proof().verify()
    for place in range(3):
        assert_sum(result.expression(), term, at={**AT, "n": place})


def test_a_recurrence_for_a_series_without_a_closed_form():
    term = x**k / (factorial(k) ** 2 * factorial(n + k))
    recurrence = sum_recurrence(term, (k, 0, oo))
    sums = [direct_sum(term, [(k, 0, 80)], {**AT, "n": place}) for place in range(6)]
    for place in range(3):
        factors = [substituted(f, {**AT, "n": place}) for f in recurrence.coefficients()]
        assert recurrence.rhs() == 0 and abs(sum(f * value for f, value in zip(factors, sums[place:]))) < 1e-100
    with pytest.warns(HypersumWarning):
        assert repr(hypersum(term, (k, 0, oo))) == repr(hypergeometric([], [1, n + 1], x) / factorial(n))
    with pytest.raises(Undecided):
        closed_form(term, (k, 0, oo))


@pytest.mark.parametrize(
    ("term", "words"),
    [
        (1 / (k + 1), "like that of 1/k"),
        ((-1) ** k, "do not tend to zero"),
        (k * QQ((3, 2)) ** k, "tends to 3/2"),
        (factorial(k) * x**k, "unbounded"),
        (series([HALF, HALF], [1], 1), "like that of 1/k"),
        (binomial(n + k, k), "diverges"),
        ((-1) ** k * floor(k / 2), "diverges"),
        (q ** (-(k**2)) + q ** (k**2), "unbounded"),
        (qpochhammer(a, q, k), "tends to 1"),
    ],
    ids=str,
)
def test_divergence(term, words):
    with pytest.raises(DivergentSum, match=words):
        hypersum(term, (k, 0, oo))


def test_conditions_and_poles():
    assert repr(convergence_conditions(series([a], [], x), (k, 0, oo))) == "[abs(x) < 1]"
    assert repr(closed_form(series([a, b], [c], 1), (k, 0, oo)).conditions()) == "[real_part(a + b - c) < 0]"
    assert convergence_conditions(series([a], [b], x), (k, 0, oo)) == []
    with pytest.raises(UndefinedSum, match="k = 1000"):
        hypersum(1 / (k - 1000) ** 2, (k, 0, oo))


def value_of(expression, point):
    return NUMBERS(expression.subs({SR.var(name): value for name, value in point.items()}).n(300))


@pytest.mark.parametrize(
    ("term", "bounds"),
    [
        (binomial(n, k) ** 2 * binomial(n + k, k) ** 2, (k, 0, n)),
        (k * (k - 2) * binomial(n, k) * x**k, (k, 0, n)),
        (binomial(2 * n, n + k) * binomial(a, n + k), (k, -n, n)),
        (binomial(n, k) / (k**2 + 1) + 2**k * binomial(n, k + 1), (k, 0, n)),
        (x**k / (factorial(k - 3) * (k + a)), (k, 0, 150)),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore::sage_hypersum.HypersumWarning")
def test_series_as_hypergeometric(term, bounds):
    result = as_hypergeometric(term, (k, bounds[1], bounds[2] if SR(bounds[2]).has(n) else oo))
    assert "hypergeometric" in repr(result)
    for place in (5, 6):
        point = {**AT, "n": place}
        assert abs(value_of(result, point) - direct_sum(term, [bounds], point)) < 1e-60


def test_hypergeometric_as_input():
    assert repr(hypersum(hypergeometric([-n, a], [c], 1))) == repr(pochhammer(c - a, n) / pochhammer(c, n))
    assert_formula(
        hypersum(hypergeometric([-n, a], [-2 * n], 1)), series([-n, a], [-2 * n], 1), [(k, 0, n)], range(5), AT
    )
    with pytest.raises(InvalidInput, match="not a whole series"):
        as_hypergeometric(binomial(3 * n, k), (k, n, 2 * n))
