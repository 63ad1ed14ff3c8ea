"""Large numbers in bounds and arguments."""

import pytest
from direct import agree, assert_formula, direct_sum, substituted
from sage.all import (
    QQ,
    SR,
    I,
    assuming,
    binomial,
    dumps,
    factorial,
    harmonic_number,
    latex,
    loads,
    log,
    min_symbolic,
    oo,
)

from sage_hypersum import UndefinedSum, closed_form, hypersum, pochhammer, prove, qbinomial, sum_recurrence

n, k, j, a, x, q = SR.var("n k j a x q")
WITH_N = [
    (k**2, [(k, 100, n)], 100),
    (k**2, [(k, 6, n)], 6),
    (k, [(k, n, 100)], 100),
    (k, [(k, -100, n - 200)], 100),
    (2**k, [(k, 200, n)], 200),
    (k * factorial(k), [(k, 100, n)], 100),
    (harmonic_number(k), [(k, 100, n)], 100),
    (abs(k - 100), [(k, 0, n)], 100),
    (min_symbolic(k, 100) * x**k, [(k, 0, n)], 100),
    (1 / (k**2 + 100 * k), [(k, 1, n)], 100),
    (binomial(20, k) * binomial(30, n - k), [(k, 0, n)], 50),
    (binomial(2, k) * binomial(3, n - k), [(k, 0, n)], 5),
    ((-1) ** k * binomial(100, k), [(k, 0, n)], 100),
    ((101 - 2 * k) * binomial(101, k), [(k, 0, n)], 101),
    ((-1) ** k * k**2 * binomial(100, k), [(k, 0, n)], 100),
    (binomial(k, 100), [(k, 0, n)], 100),
    (binomial(n - k, 20) * binomial(k, 10), [(k, 0, n)], 30),
    (1 / pochhammer(k, 70), [(k, 1, n)], 5),
    (k * j, [(k, 70, n), (j, 1, k)], 70),
]
WITHOUT_N = [
    (1 / (1 + x) ** k, (k, 1, 360)),
    ((1 + x) ** (360 - k), (k, 1, 360)),
    (k * x**k, (k, -100, 100)),
    (binomial(100, k) * x**k, (k, 0, 100)),
    (pochhammer(a, k) / factorial(k), (k, 0, 100)),
    (binomial(a, k) * binomial(x, 50 - k), (k, 0, 50)),
    (q ** (k * (k - 1) / 2) * qbinomial(30, k, q) * x**k, (k, 0, 30)),
    (x * binomial(100, k) ** 2, (k, 0, 100)),
]


def ranges_of(*ranges):
    return [tuple(map(SR, bounds)) for bounds in ranges]


@pytest.mark.parametrize(("term", "ranges", "edge"), WITH_N, ids=str)
def test_one_formula_or_one_case(term, ranges, edge):
    value, ranges = hypersum(term, *ranges), ranges_of(*ranges)
    assert len(repr(value)) < 140 and "kronecker_delta" not in repr(value)
    assert_formula(value, term, ranges, [0, 1, *range(edge - 2, edge + 3)], {"x": QQ(-2) / 3})
    result = closed_form(term, *ranges)
    assert "cases" not in repr(result) and result.valid_from() <= edge + 2
    assert_formula(result.expression(), term, ranges, range(start := result.valid_from(), start + 2), {"x": 3})


@pytest.mark.parametrize(("term", "bounds"), WITHOUT_N, ids=str)
def test_a_long_range_of_numbers(term, bounds):
    value = hypersum(term, bounds)
    assert len(repr(value)) < 80
    for number in (QQ(-5) / 3, QQ(2)):
        point = {"x": number, "a": number, "q": QQ(-1) / 2}
        assert agree(substituted(value, point), direct_sum(term, ranges_of(bounds), point))


def test_a_complex_rate():
    value = hypersum(1 / (1 + x) ** k, (k, 1, 360)).subs(x=I / 7)
    assert (value - sum(1 / (1 + I / 7) ** i for i in range(1, 361))).is_trivial_zero()


def test_huge_numbers_cost_nothing():
    assert (hypersum(x**k, (k, 0, 10**12)) - (x ** (10**12 + 1) - 1) / (x - 1)).is_trivial_zero()
    assert hypersum(k, (k, 1, 10**30)) == 10**30 * (10**30 + 1) // 2
    assert abs(hypersum(1 / k, (k, 1, 10**9)).n() - log(1e9) - 0.5772156649) < 1e-8
    assert repr(hypersum(2**k, (k, 1, 10**12))) == "2^1000000000001 - 2"


def test_a_sum_of_numbers_is_one_number():
    assert hypersum(1 / k, (k, 1, 3000)).pyobject() == sum(QQ(1) / i for i in range(1, 3001))
    assert hypersum(3**k, (k, 0, 3000)).pyobject() == sum(3**i for i in range(3001))


def test_a_held_number_lives_on():
    value = hypersum(2**k, (k, 2024, n + 2024))
    assert repr(loads(dumps(value))) == repr(value) == "2^(n + 2025) - 2^2024"
    assert "2^{2024}" in latex(value)
    assert value.subs(n=1).pyobject() == 3 * 2**2024
    assert hypersum(value, (n, 0, j)).subs(j=1).pyobject() == 4 * 2**2024


def test_assumptions():
    with assuming(n >= 10**6):
        assert repr(hypersum(k * factorial(k), (k, 1000, n))) == "factorial(n + 1) - factorial(1000)"
        assert prove(k.sum(k, 10**6, n, hold=True) == n * (n + 1) / 2 - 499999500000)
    with assuming(n >= -100):
        value = hypersum(k**2, (k, -70, n))
    assert_formula(value, k**2, ranges_of((k, -70, n)), [-100, -72, -71, -70, -69, -1, 0, 3])


def test_a_pole_of_the_numbers_is_still_found():
    with pytest.raises(UndefinedSum):
        hypersum(1 / ((k - 100) * (k - 101)), (k, 0, n))
    with pytest.raises(UndefinedSum):
        hypersum(x / ((k - 30) * (k - 31)), (k, 0, 60))


@pytest.mark.parametrize(
    ("term", "ranges"),
    [
        (1 / ((k - 2500) * (k - 2501)), [(k, 0, 3000)]),
        (1 / ((k - 2500) * (k - 2501)), [(k, 0, oo)]),
        (x / ((k - 30) * (k - 31)), [(k, 0, 50)]),
        (x * (2 * k - 1) / ((k**2 - 900) * ((k - 1) ** 2 - 900)), [(k, 0, 50)]),
        (q**k / ((1 - q ** (k - 30)) * (1 - q ** (k - 31))), [(k, 0, 50)]),
        (j / ((k - 100) * (k - 101)), [(k, 0, 250), (j, 0, n)]),
        (j * a / ((k - 100) * (k - 101)), [(k, 0, 250), (j, 0, n + a)]),
        (x * log(k + 2) - x * log(k + 1) + x / ((k - 30) * (k - 31)), [(k, 0, 50)]),
    ],
    ids=str,
)
def test_no_sum_telescopes_across_a_pole_at_a_large_number(term, ranges):
    with pytest.raises(UndefinedSum):
        hypersum(term, *ranges)


def test_a_pole_beside_a_long_range_does_no_harm():
    term, end = 1 / ((k - 10**7) * (k - 10**7 - 1)), 10**6
    assert hypersum(term, (k, 0, end)) == QQ((1, 10**7 - end)) - QQ((1, 10**7 + 1))


def test_a_term_with_roots_telescopes_over_a_long_range():
    term, end = (k + 2).sqrt() / (k + 31) - (k + 1).sqrt() / (k + 30), 10**8 - 2
    assert hypersum(term, (k, 0, end)) == QQ((10**4, end + 31)) - QQ((1, 30))


def test_a_pole_is_found_though_the_range_may_be_empty():
    with pytest.raises(UndefinedSum):
        closed_form(j / ((k - 100) * (k - 101)), (k, 0, 250), (j, a, n))


def test_a_formula_starts_past_the_poles_at_a_large_number():
    assert closed_form((k - 100) * factorial(k - 100), (k, n, n + 150)).valid_from() == 100


@pytest.mark.parametrize(
    ("term", "low", "high"), [(k**2, 10**6, n), (2**k, 10**12, n), (1 / k, 1, 10**9), (x**k, 0, 10**6)], ids=str
)
def test_own_answers_are_proved(term, low, high):
    proof = prove(term.sum(k, low, high, hold=True) == hypersum(term, (k, low, high)))
    assert proof and proof.verify()


def test_what_is_false_for_symbols_is_decided_for_the_numbers():
    total = (x**k).sum(k, 0, 100, hold=True)
    assert not prove(total == (1 - x**100) / (1 - x))
    assert prove(binomial(100, k).sum(k, 0, 100, hold=True) * n == 2**100 * n)


def test_a_recurrence_that_starts_late():
    recurrence = sum_recurrence(1 / factorial(k), (k, 10**4, n))
    assert recurrence.terms(3) == [0, 0, 0]
    assert [recurrence.rhs().subs(n=i) * factorial(10**4) for i in (9998, 9999)] == [0, 1]
