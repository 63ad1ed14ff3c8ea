"""Objects are equal by their structure, never by how they print."""

import pytest
from sage.all import QQ, SR, QQbar, dumps, e, function, hypergeometric, loads, pi, sin, sqrt

from sage_hypersum import HypergeometricTerm, closed_form, gosper, hypersum
from sage_hypersum.expressions.keys import same

n, k, a, b, c = SR.var("n k a b c")
CLOSE = SR(QQbar(sqrt(2))), SR(QQbar(sqrt(2) + QQ(10) ** -30))


@pytest.mark.parametrize(
    "pair", [(SR.symbol("e"), SR(e)), (sin(SR.symbol("pi") + 1), sin(pi + 1, hold=True)), CLOSE], ids=str
)
def test_constants_that_print_alike_are_told_apart(pair):
    first, second = pair
    assert repr(first) == repr(second) and not same(first, second)
    assert HypergeometricTerm(first**k, k) != HypergeometricTerm(second**k, k)
    assert not HypergeometricTerm(first**k, k).is_similar(second**k)


def test_two_close_algebraic_numbers_do_not_cancel():
    value = hypersum(CLOSE[0] ** k - CLOSE[1] ** k, (k, 0, n)).subs(n=1)
    assert abs(value.n(400) * 10**30 + 1) < 1e-20


def test_a_function_of_the_user_with_the_name_of_one_of_sage():
    constant = function("product")(a)
    assert same(gosper(constant * k, k).subs(k=2), constant)


def test_a_result_equals_its_loaded_copy():
    result = closed_form(hypergeometric([a, b], [c], 1))
    copy = loads(dumps(result))
    assert copy == result and hash(copy) == hash(result) and copy != closed_form(hypergeometric([a, b], [c + 1], 1))
