"""Written polynomials, beside their values."""

from random import Random

import pytest
from sage.all import QQ, SR

from sage_hypersum.expressions.monomials import Monomials, polynomial_expression


@pytest.mark.parametrize("degree", [0, 3, 14])
def test_a_polynomial_keeps_its_value(degree):
    random, ring, symbols = Random(degree), QQ["x, y, z"], SR.var("x y z")
    poly = sum(random.randint(1, 99) * m for m in ((1 + sum(ring.gens())) ** degree).monomials())
    numbers = [SR(c) for c in poly.coefficients()]
    written = polynomial_expression(poly.exponents(as_ETuples=False), numbers, Monomials(symbols))
    assert written.subs(dict(zip(symbols, (1009, -57, QQ((2, 3)))))) == poly(1009, -57, QQ((2, 3)))
