"""The binomial of answers has a value at fractions, and Sage's value at integers."""

import pytest
from direct import agree, binomial_value, substituted
from sage.all import QQ, SR, dumps, loads

from sage_hypersum.functions.binomials import general_binomial

a, b = SR.var("a b")


@pytest.mark.parametrize("top", ["5", "0", "-3", "7/3"])
@pytest.mark.parametrize("bottom", ["0", "2", "6", "-1"])
def test_at_integers_below(top, bottom):
    assert substituted(general_binomial(a, b), {"a": top, "b": bottom}) == binomial_value(QQ(top), QQ(bottom))


@pytest.mark.parametrize(("top", "bottom"), [("5", "3/2"), ("0", "-1/3"), ("1/2", "7/3")])
def test_at_fractions_below(top, bottom):
    value = substituted(loads(dumps(general_binomial(a, b))), {"a": top, "b": bottom})
    assert agree(value, binomial_value(QQ(top), QQ(bottom)))


def test_sympy_gets_its_own_binomial():
    assert general_binomial(a, b)._sympy_().subs({"a": 5, "b": 2}) == 10
