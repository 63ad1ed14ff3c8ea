"""Telescopers, checked by direct evaluation."""

from random import Random

import pytest
from direct import agree, direct, direct_sum, substituted
from sage.all import QQ, SR, binomial, factorial, sqrt

from sage_hypersum import NoTelescoper, pochhammer, zeilberger

n, k, a, x = SR.var("n k a x")
AT = {"a": QQ((3, 7)), "x": QQ((2, 5))}
TELESCOPERS = [
    ((-1) ** k * binomial(n, k), 0),
    (binomial(n, k), 1),
    (1 / k, 1),
    (binomial(n, k) ** 2 * binomial(n + k, k) ** 2, 2),
    (binomial(n, k) ** 7, 4),
    ((-1) ** k * binomial(n, k) * binomial(7 * k, n), 6),
    (1 / (2 * n + 3 * k + 1), 3),
    (1 / (n * (k + 1) + 1) - 1 / (n * k + 1) + 1 / (n + k + 1), 1),
    (binomial(n, k) / ((n + k) ** 2 + 1), 3),
    (binomial(n, k) + 2**k * binomial(n, k) ** 2, 3),
    (binomial(n, k) ** 2 * (sqrt(2) * x) ** k, 2),
    (pochhammer(-n, k) * pochhammer(n + a, k) * x**k / factorial(k) ** 2, 2),
]


@pytest.mark.parametrize(("term", "order"), TELESCOPERS, ids=str)
def test_telescopers(term, order):
    telescoper = zeilberger(term, n, k)
    assert telescoper.order() == order == telescoper.operator().degree()
    assert telescoper.verify() is True
    point = {**AT, "n": 41, "k": 13}
    addends = [
        substituted(c, point) * direct(term, {**point, "n": 41 + i}) for i, c in enumerate(telescoper.coefficients())
    ]
    ends = [substituted(telescoper.certificate(), p) * direct(term, p) for p in (point, {**point, "k": 14})]
    assert agree(sum(addends), ends[1] - ends[0], max(map(abs, addends)))


@pytest.mark.parametrize("part", ["certificate", "coefficients", "term"])
def test_verify_rejects_an_altered_telescoper(part):
    true = zeilberger(binomial(n, k) ** 2, n, k)
    state = true.__getstate__()
    state[part] = [state[part][0] + 1, state[part][1]] if part == "coefficients" else state[part] * (k + 1)
    altered = type(true).__new__(type(true))
    altered.__setstate__(state)
    assert altered.verify() is False


@pytest.mark.parametrize(
    "term", [1 / (n**2 + k**2), binomial(n, k) / (n * k + 1), 2**k / (n * k + 1) - 2**k / (n * k + n + 1)], ids=str
)
def test_no_telescoper(term):
    with pytest.raises(NoTelescoper):
        zeilberger(term, n, k)


@pytest.mark.parametrize("seed", range(10))
def test_an_improper_difference_does_not_stop_the_search(seed):
    random = Random(seed)
    kernel = random.choice((binomial(n, k), 2**k, 1 / factorial(k), factorial(n + k)))
    planted = kernel / (n * k + random.randint(1, 3) * k**2 + 1)
    term = planted.subs(k=k + random.randint(1, 2)) - planted + kernel
    telescoper = zeilberger(term, n, k)
    assert telescoper.order() == zeilberger(kernel, n, k).order()
    assert telescoper.verify()


def test_a_large_system_with_a_parameter():
    x = SR.var("x")
    term = binomial(n, k) ** 5 * x**k
    coefficients = zeilberger(term, n, k).coefficients()
    point = {"x": QQ((2, 5))}
    sums = [direct_sum(term, [(k, SR(0), n)], {**point, "n": 3 + i}) for i in range(6)]
    assert len(coefficients) == 6
    assert sum(direct(c, {**point, "n": 3}) * s for c, s in zip(coefficients, sums)) == 0
