r"""
Gosper's algorithm for derivatives: is `\sum_i c_i r_i(x) K(x)` the derivative of a rational multiple of `K`?

1. Write `K`, times the common factor of the `r_i`, as `c(x) B(x)`, where `B'/B = a/b` has no residue that is a
   positive integer.
2. The antiderivative is then `b y B` for a polynomial `y` with `b y' + (b' + a) y = c \sum_i c_i r_i`.

The linear system is that of :mod:`.gosper`.

EXAMPLES::

    sage: n, x = var("n x"); almkvist_zeilberger(x^n*exp(-x), n, x).certificate()
    -x

Source: Almkvist and Zeilberger, *The method of differentiating under the integral sign* (1990).
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.integer_ring import ZZ

from .._limits import check_limit
from .._types import Fraction, Poly
from ..algebra.derivation import Derivation
from ..algebra.factored import Factored
from ..algebra.linear.reduction import PolynomialEquation, RightSide
from ..terms.term import Term
from .gosper import GosperEquation


def _logarithmic_derivative(product: Factored, x: Poly) -> Fraction:
    return sum((power * f.derivative(x) / f for f, power in product.powers.items()), x.parent().fraction_field()(0))


def _polynomial_part(shift: Derivation, slope: Fraction, index: int) -> Factored:
    x, top, bottom, powers = shift.gens[index], slope.numerator(), slope.denominator(), {}
    for factor, power in shift.factor(bottom).powers.items():
        if power == 1 and shift.involves(factor, index):
            first, second = (p.reduce([factor]) for p in (top, bottom.derivative(x)))
            residue = first.lc() / second.lc()
            if residue in ZZ and ZZ(residue) > 0 and first == residue * second:
                check_limit("degree", ZZ(residue), "an exponent")
                powers[factor] = int(ZZ(residue))
    return Factored(1, powers)


class DerivativeEquation(GosperEquation):
    """``slope`` is the logarithmic derivative of the pure part. Antiderivatives come without the pure part."""

    def __init__(self, shift: Derivation, slope: Fraction, multiples: Sequence[Factored], index: int) -> None:
        self.shift, x = shift, shift.gens[index]
        parts = [factors.partition(lambda factor: shift.involves(factor, index)) for factors in multiples]
        common = Factored.common(moving for moving, _ in parts)
        slope += _logarithmic_derivative(common, x)
        c = _polynomial_part(shift, slope, index)  # step 1
        slope -= _logarithmic_derivative(c, x)
        a, b = slope.numerator(), slope.denominator()
        self.multiplier = Term(shift, common * shift.factor(b) / c)
        self.scales = [fixed for _, fixed in parts]
        sides = [RightSide(shift.ring.one(), moving / common * c) for moving, _ in parts]
        self.polynomial = PolynomialEquation(shift, index, [b.derivative(x) + a, b], sides)  # step 2

    def has_free_constant(self) -> bool:
        """Not counting it only lets more systems look promising."""
        return False
