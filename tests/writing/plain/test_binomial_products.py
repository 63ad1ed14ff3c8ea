"""Each proposal is the term up to its sign, wherever none of their factors is zero."""

from itertools import islice, product

import pytest
from direct import Undefined, agree, direct
from sage.all import QQ, SR, binomial, factorial, gamma

from sage_hypersum import pochhammer, qbinomial, qpochhammer
from sage_hypersum.writing.plain.binomial_products import Factorials

n, m, x, q = SR.var("n m x q")
TERMS = [
    (factorial(2 * n - m) / factorial(m) / factorial(n - m) ** 2, None),
    ((-1) ** n * gamma(x + n + 1) / gamma(x - m + 1) / factorial(n + m) / (n + 1), None),
    (pochhammer(-x, n) * pochhammer(x + 2, m) / factorial(n) / factorial(m), None),
    (binomial(n, m) / binomial(x + n, n) * 2**n, None),
    (qpochhammer(q**-n, q, m) / qpochhammer(q, q, m), q),
    (qbinomial(n, m, q) * (1 - q ** (n + 1)) / (1 - q ** (m + 1)), q),
]


@pytest.mark.parametrize(("term", "base"), TERMS, ids=str)
def test_proposals_have_the_values_of_the_term(term, base):
    proposals, compared = Factorials([n, m], [x], q=base).read(term).proposals(lambda _: True), 0
    for proposal, (top, bottom) in product(islice(proposals, 40), [(7, 3), (8, 3), (8, 4)]):
        point = {"n": top, "m": bottom, "x": QQ(2) / 7, "q": QQ(-1) / 3}
        try:
            value = direct(proposal, point)
        except Undefined:
            continue
        assert not value or agree(abs(value), abs(direct(term, point))), proposal
        compared += agree(value, direct(term, point))
    assert compared >= 9


def test_a_term_that_is_no_product_of_binomials():
    assert not list(Factorials([n, m]).read(factorial(n) * factorial(m)).proposals(lambda _: True))
