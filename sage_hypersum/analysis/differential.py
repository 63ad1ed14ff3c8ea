r"""
Between the recurrence of a sequence and the differential equation of its generating function.

On `\sum_n S(n) x^n` the shift acts as `1/x` and `n` as `x D`. So a recurrence of degree `d` is an equation of order
`d`, and the least order is sought as the least degree. The values below the start give the right side.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.analysis.differential import series_equation
    sage: shown(series_equation(sequence([-4*n - 2, n + 2], [1])))
    [[2*n - 1, (4*n - 1)*n], -1]

Source: Kauers and Paule, *The Concrete Tetrahedron* (2011), chapter 7.
"""

from __future__ import annotations

from itertools import combinations, product
from math import comb

from sage.combinat.combinat import stirling_number2
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ

from .._types import Number, Poly
from ..algebra.derivation import Derivation
from ..algebra.operators import Operator, primitive_operator
from ..recurrences.p_recursive import PRecursive


def series_equation(sequence: PRecursive) -> tuple[Operator, Poly]:
    """The operator and the right side for a homogeneous sequence. The variable stands for ``x`` in them."""
    operator, shift = sequence.relation.operator, sequence.regime.shift
    n, t, order, zero = shift.gens[0], shift.gens[shift.running], operator.order, shift.ring.zero()
    moved, left = [shift.move(p, 0, -i)[0] for i, p in enumerate(operator)], [zero] * (operator.degree() + 1)
    for i, poly in enumerate(moved):
        for degree in range(poly.degree(n) + 1):
            for j in range(degree + 1):
                left[j] += shift.coefficient(poly, 0, degree) * stirling_number2(degree, j) * t ** (order - i + j)
    right = shift.ring.fraction_field().zero()
    for place, value in enumerate(sequence.fractions(stop := sequence.regime.start + order)):
        steps = (i for i in range(order + 1) if place + order - i < stop)
        right += value * sum((moved[i].subs({n: place}) * t ** (place + order - i) for i in steps), zero)
    row = (right.numerator(), *(p * right.denominator() for p in left))
    side, *polys = primitive_operator(shift, [shift.rename(p, shift.running, 0) for p in row])[0]
    return Operator(Derivation(shift.ring, shift.rank), 0, polys), side


def exponential_rates(operator: Operator) -> list[Number]:
    """The rational ``r`` for which a solution may be like ``exp(r*x)`` at infinity, and their means."""
    *_, before, last = row = [QQ(c) for c in operator.characteristic()]
    roots, means = QQ["r"](row).roots(multiplicities=False), [-before / last / operator.order] if last else []
    return list(dict.fromkeys(r for r in (*roots, *means, *((a + b) / 2 for a, b in combinations(roots, 2))) if r))


def recurrence_without(operator: Operator, rate: Number) -> dict[int, Poly]:
    """For a solution over ``exp(rate*x)``: the factor of each shift of its coefficients, in the variable as ``n``."""
    n, table = operator.shift.gens[0], dict[int, Poly]()
    for order, poly in enumerate(operator):
        for j, power in product(range(order + 1), range(poly.degree(n) + 1)):
            weight = operator.shift.coefficient(poly, 0, power) * comb(order, j) * rate ** (order - j)
            table[j - power] = weight * prod(n + j - power - i for i in range(j)) + table.get(j - power, 0)
    return {step: poly for step, poly in table.items() if poly}
