"""Input past a limit."""

from functools import reduce

import pytest
from sage.all import SR, binomial, factorial, floor, function

import sage_hypersum
from sage_hypersum import (
    Undecided,
    closed_form,
    gosper,
    hypersum,
    hypersum_limits,
    petkovsek,
    sum_recurrence,
    zeilberger,
)

n, k, a, b, q = SR.var("n k a b q")
S = function("S")


def nested(depth):
    return reduce(lambda inner, _: (inner + 1) * k, range(depth), k)


@pytest.mark.parametrize(
    ("call", "limit"),
    [
        (lambda: gosper(1 / (k * (k + 10**9)), k), "dispersion"),
        (lambda: closed_form(1 / (k + 10**12) / (k**2 + 1), (k, 0, n)), "dispersion"),
        (lambda: gosper(k ** (10**9), k), "degree"),
        (lambda: zeilberger(binomial(10**6 * n, k), n, k), "degree"),
        (lambda: gosper(((k**2 + 1) ** 4000 + 1) ** 4000, k), "degree"),
        (lambda: petkovsek(S(n + 10**9) == S(n), S(n)), "degree"),
        (lambda: gosper(nested(5000), k), "depth"),
        (lambda: closed_form(n, *((SR.symbol(f"k{j}"), 0, n) for j in range(9))), "indices"),
        (lambda: closed_form(binomial(n, k), (k, 0, 10**6 * n)), "exceptions"),
        (lambda: closed_form(binomial(n, k), (k, 0, floor(n / 10**6))), "exceptions"),
        (lambda: closed_form(1 / factorial(k), (k, 0, 10**9)), "terms"),
        (lambda: closed_form(2 ** (10**12 * k), (k, 0, n)), "terms"),
        (lambda: gosper((k + a + b + n) ** 4000, k), "terms"),
        (lambda: sum_recurrence(binomial(n, k), (k, 0, n)).terms(10**12), "terms"),
        (lambda: sage_hypersum.pochhammer(7, n).subs(n=10**20), "terms"),
        (lambda: sage_hypersum.qpochhammer(a, q, -(10**9)), "terms"),
        (lambda: sage_hypersum.qbinomial(10**9, 3, q), "terms"),
        (lambda: sage_hypersum.qbracket(10**9, q), "terms"),
    ],
)
def test_a_limit_is_named(call, limit):
    with pytest.raises(Undecided, match=rf"hypersum_limits\({limit}="):
        call()


def test_an_exponent_that_sage_cannot_hold():
    with pytest.raises(Undecided, match="limit"):
        gosper(q ** (10**10 * k), k, q=q)


@pytest.mark.parametrize("name", ["depth", "size"])
def test_a_limit_can_be_changed(name):
    usual = hypersum_limits()[name]
    try:
        hypersum_limits(**{name: 6})
        with pytest.raises(Undecided, match=name):
            gosper(nested(4), k)
    finally:
        hypersum_limits(**{name: usual})
    assert hypersum(nested(4), (k, 1, 2)) == 5 + 62
