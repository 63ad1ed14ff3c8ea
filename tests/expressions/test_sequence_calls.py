"""Each recurrence in the table holds for Sage's own values, at negative indices too."""

import pytest
import sympy
from direct import direct, substituted
from sage.all import (
    SR,
    chebyshev_T,
    chebyshev_U,
    dumps,
    gegenbauer,
    gen_laguerre,
    hermite,
    jacobi_P,
    laguerre,
    legendre_P,
    loads,
)
from sage.all import catalan_number as sage_catalan
from sage.all import fibonacci as sage_fibonacci

from sage_hypersum import hypersum
from sage_hypersum.expressions.sequence_calls import rule_of
from sage_hypersum.functions.integer_sequences import catalan_number, fibonacci, lucas

n, k, x, a, b = SR.var("n k x a b")
CALLS = [
    *(f(k) for f in (fibonacci, lucas)),
    *(f(k, x) for f in (chebyshev_T, chebyshev_U, legendre_P, hermite, laguerre)),
    *(f(k, a, x) for f in (gen_laguerre, gegenbauer)),
    jacobi_P(k, a, b, x),
]


@pytest.mark.parametrize("call", CALLS, ids=str)
def test_the_recurrence(call):
    rule = rule_of(call)
    m, coefficients, *_ = rule.equation
    for j in range(-6 if rule.is_two_sided else rule.equation.start, 6):
        total = sum(c.subs({m: j}) * call.subs(k=j + i) for i, c in enumerate(coefficients))
        assert total.expand().normalize().is_trivial_zero()
    for j in range(-5, 0) if rule.mirrored else ():
        factor, image = rule.mirrored(SR(j))
        assert (factor * image - call.subs(k=j)).expand().is_trivial_zero()


def test_the_integer_sequences_agree_with_sage():
    assert all(fibonacci(j) == sage_fibonacci(j) and lucas(j) == direct(lucas(k), {"k": j}) for j in range(-20, 21))
    assert all(catalan_number(j) == sage_catalan(j) for j in range(12)) and catalan_number(-1) == 0


@pytest.mark.parametrize("name", ["fibonacci", "lucas", "catalan", "harmonic"])
def test_from_and_to_sympy_and_through_a_pickle(name):
    function, index = getattr(sympy, name), sympy.Symbol("k")
    value = loads(dumps(hypersum(function(index) / (4**index if name == "catalan" else 1), (k, 0, n))))
    expected = sum(function(j) / (4**j if name == "catalan" else 1) for j in range(6))
    assert value._sympy_().subs("n", 5) == expected == substituted(value, {"n": 5})._sympy_()
