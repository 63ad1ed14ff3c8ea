"""Finite multiple sums whose indices fall into independent groups, against direct summation."""

from random import Random

import pytest
from direct import direct_sum
from sage.all import SR, binomial, prod

from sage_hypersum import hypersum

i, j, k, m, x = SR.var("i j k m x")


@pytest.mark.parametrize("seed", range(8))
def test_independent_sums_multiply(seed):
    random = Random(seed)

    def factor(index):
        other = random.choice((m, m, m, i))
        return random.choice((binomial(4, index), x**index, index - other, binomial(other + 2, index), 1 / (index + 2)))

    term = 3 * prod(factor(index) for index in (i, j, j, k, m)) * (m**2 + 1)
    ranges = [(m, SR(0), SR(4)), *((y, SR(random.choice((0, 1))), random.choice((m, m - 1, SR(2)))) for y in (i, j, k))]
    assert SR(hypersum(term, *ranges)).subs(x=3) == direct_sum(term, ranges, {"x": 3})
