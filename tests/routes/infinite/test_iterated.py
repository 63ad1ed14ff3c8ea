"""Multiple sums with infinite ranges."""

import pytest
from numerical import assert_near
from sage.all import QQ, SR, assuming, binomial, factorial, floor, harmonic_number, oo, zeta

from sage_hypersum import (
    DivergentSum,
    NotHypergeometric,
    Undecided,
    closed_form,
    convergence_conditions,
    pochhammer,
    prove,
    sum_recurrence,
)

n, i, j, k, s, x, y = SR.var("n i j k s x y")
SQUARE, TRIANGLE = [(i, 0, oo), (j, 0, oo)], [(i, 0, oo), (j, 0, i)]
POINT = {"x": QQ((-1, 9)), "y": QQ((1, 7)), "n": 3}
SPRENGER = binomial(2 * i - 1, j) / ((2 * i - 1) * 2 ** (2 * i - 1) * (j - i - n + QQ((1, 2))))


@pytest.mark.parametrize(
    ("term", "ranges"),
    [
        ((i - j) ** 2 * x**i * y**j / (factorial(i) * factorial(j)), SQUARE),
        (binomial(i + j, i) * x**i * y**j, SQUARE),
        (x**i * y**j, TRIANGLE),
        (x**i / (j + 1), TRIANGLE),
        (1 / factorial(i + j), SQUARE),
        (x**j / factorial(j), [(i, 2, oo), (j, i, oo)]),
        (binomial(n, i) * j * i**j / factorial(j), [(i, 1, n), (j, 0, oo)]),
    ],
    ids=str,
)
def test_against_numerical_summation(term, ranges):
    assert_near(closed_form(term, *ranges).expression(), term, ranges, POINT)


def test_zeta_values():
    assert closed_form(1 / i**j, (j, 2, oo), (i, 2, oo)).expression() == 1
    assert repr(closed_form(1 / (i * j * (i + j)), (i, 1, oo), (j, 1, oo)).expression()) == "2*zeta(3)"
    assert (
        closed_form(1 / (i + j) ** s, (i, 1, oo), (j, 1, oo)).expression() - zeta(s - 1) + zeta(s)
    ).is_trivial_zero()


def test_a_recurrence_passes_to_the_limit():
    ranges = [(i, 1, oo), (j, 0, 2 * i - 1)]
    result = closed_form(SPRENGER, *ranges)
    assert result.valid_from() == 1
    assert (result.expression() - (harmonic_number(n) - 2 * harmonic_number(2 * n)) / n).expand().is_trivial_zero()
    assert sum_recurrence(SPRENGER, *ranges).terms(3) == [0, -2, QQ((-4, 3))]
    assert_near(result.expression(), SPRENGER, ranges, {"n": 2}, logarithms=0)


def test_conditions_of_both_sums():
    assert sorted(map(repr, convergence_conditions(x**i * y**j, *SQUARE))) == ["abs(x) < 1", "abs(y) < 1"]
    with assuming(y > 0, y < 1):
        assert "abs(y) < 1" not in repr(closed_form(x**i * y**j, *SQUARE))
    with assuming(y > 1), pytest.raises(DivergentSum):
        closed_form(x**i * y**j, *SQUARE)


def test_an_order_is_not_exchanged_without_absolute_convergence():
    """The two orders give 1/2 and -1/2."""
    with pytest.raises(Undecided):
        closed_form((i - j) / (i + j) ** 3, (i, 1, oo), (j, 1, oo))


def test_divergence_is_that_of_the_whole():
    with pytest.raises(DivergentSum):
        closed_form(1 / (i + 1), *TRIANGLE)
    with pytest.raises(Undecided):
        closed_form(1 - (1 / 2**j).sum(j, 1, i, hold=True), (i, 0, oo))


def test_proofs():
    total = (x**i * y**j).sum(j, 0, oo, hold=True).sum(i, 0, oo, hold=True)
    proof = prove(total == 1 / ((1 - x) * (1 - y)))
    assert proof and proof.verify() and "abs(y) < 1" in map(repr, proof.conditions())
    assert not prove(total == 1 / (1 - x * y))


def held(term, *ranges):
    for bounds in reversed(ranges):
        term = term.sum(*bounds, hold=True)
    return term


def test_an_inner_sum_hands_on_that_it_reads_a_symbol_as_an_integer():
    term, cubes, ranges = binomial(j, s) / 2**j, binomial(n, k) ** 3, [(k, 0, n), (j, 0, oo)]
    results = [
        prove(held(term * cubes, *ranges) == 2 * held(cubes, ranges[0])),
        closed_form(term / k**2, (k, 1, oo), (j, 0, oo)),
        sum_recurrence(term * cubes, *ranges),
    ]
    assert [str(result.conditions()) for result in results] == [str([floor(s) == s])] * 3


def test_the_poles_of_an_inner_sum_stay_though_its_formula_has_none():
    term, cubes, ranges = (n - 3) / ((j + n - 3) * (j + n - 2)), binomial(n, k) ** 3, [(k, 0, n), (j, 0, oo)]
    proof = prove(held(term * cubes, *ranges) == held(cubes, ranges[0]))
    assert proof and str(proof.conditions()) == str([n != place for place in range(4)])
    assert sum_recurrence(term * cubes, *ranges).terms(6) == [None] * 4 + [346, 2252]
    with assuming(s, "integer"):
        assert "s >= 4" in str(prove(held(term.subs({n: s}) * cubes, *ranges) == held(cubes, ranges[0])).conditions())


def test_a_recurrence_has_no_value_where_the_inner_sum_diverges():
    recurrence = sum_recurrence(binomial(n, k) * factorial(j) / pochhammer(n, j), (k, 0, n), (j, 0, oo))
    assert recurrence.terms(5) == [None, None, None, 16, 24]


@pytest.mark.parametrize("factor", [binomial(s + k, s) / 2**k, 1 / k**s])
def test_a_far_pole_is_not_summed_past(factor):
    pell = j**2 - 61 * k**2 - 1
    assert pell.subs({j: 1766319049, k: 226153980}) == 0
    with pytest.raises((Undecided, NotHypergeometric)):
        closed_form((pell * (j + 1)).expand() / pell * factor / 2**j, (k, 1, oo), (j, 1, oo))
