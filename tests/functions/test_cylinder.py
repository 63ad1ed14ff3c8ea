import pytest
from direct import agree, direct_sum, substituted
from sage.all import QQ, SR, dumps, factorial, loads, oo

from sage_hypersum import hypersum, pochhammer

k, a, x = SR.var("k a x")


@pytest.mark.parametrize(
    "term",
    [
        (-(x**2) / 4) ** k / factorial(k) / pochhammer(a, k),
        (x**2 / 4) ** k / factorial(k) / pochhammer(a, k),
        pochhammer(a, k) / pochhammer(2 * a, k) / factorial(k) * x**k,
        (-(x**2) / 4) ** k / pochhammer(QQ(3) / 2, k) / pochhammer(a, k),
        (x**2 / 4) ** k / pochhammer(QQ(3) / 2, k) / pochhammer(a, k),
        x**k / pochhammer(a, k),
    ],
)
def test_an_order_that_is_put_in_keeps_the_branch(term):
    answer = loads(dumps(hypersum(term, (k, 0, oo))))
    for order in ("1/2", "1", "3/2", "2"):
        for place in (2, -2):
            point = {"a": QQ(order), "x": place}
            assert agree(substituted(answer, point), direct_sum(term, [(k, 0, 130)], point)), point
