"""Bounds that round a real number, and terms that are more than an expression."""

import pytest
from direct import agree, direct_sum, substituted
from sage.all import (
    CIF,
    QQ,
    RBF,
    RIF,
    SR,
    Qp,
    assuming,
    binomial,
    ceil,
    floor,
    harmonic_number,
    kronecker_delta,
    matrix,
    oo,
    sqrt,
)

from sage_hypersum import (
    HypersumWarning,
    InvalidInput,
    NotHypergeometric,
    Undecided,
    closed_form,
    gosper,
    hypersum,
    prove,
    sum_recurrence,
    zeilberger,
)

n, m, k, j, a, x, y = SR.var("n m k j a x y")
ROW = (k, 0, n)


@pytest.mark.parametrize(
    ("term", "low", "high"),
    [
        (k, 0, floor(x)),
        (x - k, 1, ceil(2 * x)),
        (2**k, floor(y), floor(x + QQ((1, 2)))),
        (abs(k - floor(x)), 0, n),
        (k, 0, n + floor(x)),
    ],
    ids=str,
)
def test_a_rounded_real_number_keeps_its_rounding(term, low, high):
    bounds = (k, SR(low), SR(high))
    found = closed_form(term, bounds).expression()
    for point in ({"x": "5/2", "y": "4/3", "n": 4}, {"x": "17/5", "y": "1/3", "n": 1}, {"x": 3, "y": 2, "n": 0}):
        assert agree(substituted(found, point), direct_sum(term, [bounds], point))


def test_a_declared_real_number_is_no_integer():
    with assuming(x, "real"), assuming(x > 0):
        found = closed_form(k, (k, 0, floor(x / 2)))
    assert found.expression().subs(x=QQ((13, 2))) == 6 and found.conditions() == []


def test_what_holds_for_integers_alone_says_so():
    with pytest.warns(HypersumWarning, match=r"floor\(n\) == n"):
        assert hypersum(binomial(n, k), (k, 0, floor(n))).subs(n=3) == 8
    proof = prove(SR(1).sum(k, 1, floor(x), hold=True) == x)
    assert not all(bool(condition.subs(x=QQ((5, 2)))) for condition in proof.conditions())
    assert sum_recurrence(binomial(n, k), (k, 0, floor(n))).terms(4) == [1, 2, 4, 8]


@pytest.mark.parametrize(
    "call",
    [
        lambda: closed_form(harmonic_number(k + QQ((1, 3)), a), ROW),
        lambda: gosper(kronecker_delta(k, a), k),
        lambda: zeilberger(kronecker_delta(k + a, x) * binomial(n, k), n, k),
    ],
)
def test_what_cannot_be_read_exactly_is_refused(call):
    with pytest.raises(NotHypergeometric):
        call()


def test_the_index_of_a_harmonic_number_is_not_rounded():
    assert prove(harmonic_number(n + QQ((1, 2))) == harmonic_number(n), n=n).witness() == {n: 0}
    total = sum(harmonic_number(SR(j) / 2).n() for j in range(1, 6))
    assert abs(hypersum(harmonic_number(k / 2), (k, 1, n)).subs(n=5).n() - total) < 1e-12
    with pytest.raises(Undecided):
        closed_form(harmonic_number(k / 2) / k**2, (k, 1, oo))


def test_a_harmonic_number_at_a_fraction_has_its_own_value():
    found = hypersum(harmonic_number(k / 2), (k, 1, 2))
    assert abs(found.n() - (3 - 2 * SR(2).log()).n()) < 1e-12
    assert hypersum(kronecker_delta(k, sqrt(2)) + 1, ROW).subs(n=3) == 4


@pytest.mark.parametrize(
    "value", [RIF(1, 2), CIF(1, 2), RBF(1) / 3, Qp(5)(3), matrix(SR, [[k, 1], [0, k]]), x.exp().series(x, 3)], ids=str
)
def test_what_is_no_number_is_refused(value):
    with pytest.raises(InvalidInput):
        closed_form(value, ROW)


def test_a_callable_expression():
    assert hypersum((k * x).function(k, x), ROW).subs(n=3, x=2) == 12
    for call in (lambda f: hypersum(f, ROW), lambda f: gosper(f, k), lambda f: zeilberger(f, n, k)):
        with pytest.raises(InvalidInput, match="no function of k"):
            call((j**2).function(j))


@pytest.mark.parametrize(("term", "low", "high"), [((-1) ** k * binomial(n, k), 0, n), (k, j, n)], ids=str)
def test_an_answer_that_holds_in_part_is_summed_as_its_sum(term, low, high):
    inner, outer = (k, SR(low), high), (n, SR(0), m)
    found = hypersum(closed_form(term, inner), outer)
    assert agree(substituted(found, {"m": 5, "j": 3}), direct_sum(term, [outer, inner], {"m": 5, "j": 3}))


def test_the_index_of_a_product_is_not_captured():
    assert hypersum(k * (k + 1).prod(k, 1, n, hold=True), (k, 0, n)).subs(n=3) == 6 * 24
    assert "product(j^3 + j + 1, j, 1, n + 1)" in repr(hypersum((j**3 + j + k).prod(j, 1, n + 1, hold=True), (k, 0, 1)))
