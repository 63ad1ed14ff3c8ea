r"""
Between a term and the parameters of its basic hypergeometric series

.. MATH::

    {}_r\phi_s = \sum_{k \ge 0} \frac{(a_1, \dots, a_r; q)_k}{(q, b_1, \dots, b_s; q)_k}
    \left((-1)^k q^{\binom k2}\right)^{1+s-r} z^k.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd

from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra import forms
from ...algebra.factored import Factored
from ...functions.q_analogues import qpochhammer
from ...reading.space import Space
from ...writing.radicals import all_roots


def basic_term(
    upper: Sequence[Expression], lower: Sequence[Expression], q: Expression, z: Expression, k: Expression
) -> Expression:
    excess = 1 + len(lower) - len(upper)
    result = z**k * (-1) ** (excess % 2 * k) * q ** (excess * k * (k - 1) / 2)
    return result * prod(qpochhammer(a, q, k) for a in upper) / prod(qpochhammer(b, q, k) for b in (q, *lower))


def q_parameters(
    space: Space, quotient: Factored, index: int
) -> tuple[list[Expression], list[Expression], Expression, Expression]:
    """The upper and lower parameters, the base and the argument of the series with this shift quotient."""
    shift, gen = space.shift, space.shift.gens[index]
    # The base is the largest power of q in whose powers the quotient is rational.
    fraction = quotient.fraction(space.ring)
    order = gcd(*(int(exponents[index]) for poly in fraction for exponents in poly.exponents())) or 1
    top, bottom = (shift.from_section(poly, index, order, 0) for poly in fraction)
    assert top is not None and bottom is not None
    base = shift.step(shift.gens[shift.running], forms.constant(shift.rank, order))
    quotient = shift.factor(top[0]) / shift.factor(bottom[0]) * shift.factor(1 - base.expand(space.ring) * gen)
    excess = quotient.powers.get(gen, 0)
    moving, argument = quotient.partition(lambda factor: shift.involves(factor, index))
    sides: tuple[list[Expression], list[Expression]] = ([], [])
    for factor, power in moving.powers.items():
        if factor != gen:
            argument *= shift.factor(shift.coefficient(factor, index, 0)) ** power
            degree = int(factor.degree(gen))
            parts = (shift.coefficient(factor, index, d) * gen ** (degree - d) for d in range(degree + 1))
            reverse = sum(parts, space.ring.zero())
            sides[power < 0].extend(all_roots(space, reverse, index) * abs(power))
    upper, lower = (sorted(side, key=repr) for side in sides)
    missing = excess - (1 + len(lower) - len(upper))
    z = space.factored(argument * Factored((-1) ** (excess % 2)))
    return upper + [SR.zero()] * -missing, lower + [SR.zero()] * missing, space.factored(base), z
