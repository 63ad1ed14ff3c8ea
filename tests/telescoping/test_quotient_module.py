"""Telescopers from shifts modulo differences, beside the search by orders."""

from random import Random

import pytest
from sage.all import SR, binomial, factorial, prod

from sage_hypersum import pochhammer, qbinomial, qpochhammer, zeilberger
from sage_hypersum.telescoping import zeilberger as search

n, k, a, x, q = SR.var("n k a x q")


def drawn(seed):
    random = Random(seed)

    def form():
        return random.randint(-1, 2) * n + random.choice([-1, 1, 1, 2]) * k + random.randint(0, 3)

    if seed % 3 == 2:
        term = qbinomial(n, k, q) * q ** (random.choice([0, k, -k, k**2, -k * n]))
        return term * random.choice([1, (-1) ** k, qpochhammer(q, q, n + k), 1 / (1 - q ** (n + k + 1))])
    term = prod(factorial(form()) ** random.choice([-1, 1]) for _ in range(3))
    return term * random.choice([1, (-1) ** k, x**k, k + n**2, 1 / form(), 1 / form() ** 2, pochhammer(a, k)])


CHOSEN = [
    1 / (2 * n + 3 * k + 1),
    1 / ((n + k) * (n + k + 4)),
    binomial(n, k) / ((n + k) ** 2 + 1),
    binomial(n, k) / (k**2 + 1),
    factorial(k - 2 * n) / (factorial(k) * (k - 2 * n)),
    # The leading terms of the images cancel at the degree 3.
    factorial(n + k)
    * factorial(k - n)
    / (factorial(k) * pochhammer(SR(9) / 2, k))
    * factorial(k)
    / pochhammer(SR(3) / 2, k),
    qbinomial(n, 2 * k, q),
    qbinomial(n, k, q) * q ** (-2 * k) * qpochhammer(a, q, k),
    qbinomial(n, k, 2) * 3**k,
    qbinomial(n, k, SR(1) / 2) ** 2,
]


@pytest.mark.parametrize("term", [*CHOSEN, *map(drawn, range(36))], ids=str)
def test_the_search_by_orders_finds_the_same_telescoper(term, monkeypatch):
    usual, original, outcomes = zeilberger(term, n, k), search.least_telescoper, []
    monkeypatch.setattr(search, "_likely_order", lambda *_: None)
    monkeypatch.setattr(search, "least_telescoper", lambda *given: outcomes.append(original(*given)) or outcomes[-1])
    found = zeilberger(term, n, k)
    assert outcomes and None not in outcomes
    monkeypatch.setattr(search, "least_telescoper", lambda *_: None)
    assert repr(found) == repr(zeilberger(term, n, k)) == repr(usual)
    assert found.verify() is True and usual.verify() is True
