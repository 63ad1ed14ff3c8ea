"""Bilateral and well-poised q-series."""

import pytest
from numerical import assert_near
from sage.all import QQ, SR, I, assuming, oo, prod

from sage_hypersum import closed_form, prove, qpochhammer

k, a, b, x, q = SR.var("k a b x q")
POINT = {"a": QQ((7, 3)), "b": QQ((2, 11)), "x": (1 + I) / 3, "q": QQ((-1, 3))}


def poised(others):
    return (1 - b * q ** (2 * k)) * prod(qpochhammer(u, q, k) / qpochhammer(b * q / u, q, k) for u in others)


@pytest.mark.parametrize(
    ("term", "low"),
    [
        (q ** (k**2) * x**k * (1 + q**k), -oo),
        (q ** (k**2), 0),
        (q ** (k * (k + 1) / 2), 3),
        (qpochhammer(a, q, k) / qpochhammer(b, q, k + 1) * x**k, -oo),
        (qpochhammer(a, q, k) * x**k, -oo),
        (q ** (k * (k - 1) / 2) * x**k / qpochhammer(b, q, k), -oo),
        (poised([b, a, 2, 5]) * (b * q / (10 * a)) ** k, 0),
        (poised([b, a]) * (b / a) ** k * q ** (k**2), 0),
        (poised([a, 2, 5, 7]) * (b**2 * q / (70 * a)) ** k, -oo),
        (qpochhammer(a, q, k) * q ** (k * (k + 1) / 2) / qpochhammer(q, q, k), 0),
    ],
    ids=str,
)
def test_against_numerical_summation(term, low):
    assert_near(closed_form(term, (k, low, oo)).expression(), term, [(k, low, oo)], POINT)


def test_a_base_outside_the_unit_circle():
    term = q ** (-(k**2)) * x**k
    with assuming(q > 1):
        value = closed_form(term, (k,)).expression()
    assert_near(value, term, [(k, -oo, oo)], {**POINT, "q": 3})


def test_the_pentagonal_number_theorem():
    total = ((-1) ** k * q ** (k * (3 * k - 1) / 2)).sum(k, -oo, oo, hold=True)
    assert repr(closed_form(total).expression()) == repr(qpochhammer(q, q, oo))
    assert prove(total == qpochhammer(q, q, oo)).verify()
