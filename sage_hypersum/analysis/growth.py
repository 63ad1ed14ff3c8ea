r"""
How a term or a generator grows as its index goes up.

A term is like `k!^s \rho^k k^e`, where `s`, `\rho` and `e` are read off its shift quotient. A q-term has `q^{-s k^2/2}`
in place of the factorial, for `|q| < 1`, and no `e`. By the theorems of Poincaré and Perron, a solution of a
recurrence is at most `m!^s (r + \epsilon)^m`, where `r` is the largest modulus of a characteristic root.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.analysis.growth import growth
    sage: shown(growth(term(binomial(2*k, k)), 1, False))
    [0, 4, -1/2]

Source: Elaydi, *An Introduction to Difference Equations*, chapter 8.
"""

from __future__ import annotations

from typing import NamedTuple

from sage.rings.rational_field import QQ

from .._types import Fraction, Number, Poly
from ..algebra.factored import Factored
from ..algebra.operators import Operator
from ..algebra.q_shift import QShift
from ..solutions.abramov import monic
from ..solutions.singularities import Local
from ..terms.term import Generator, Term


class Growth(NamedTuple):
    slope: int
    ratio: Factored
    exponent: Fraction | None

    def has_limit(self) -> bool:
        """Whether the term tends to a constant other than zero."""
        return self.slope == 0 and self.ratio.is_one() and not self.exponent


def growth(term: Term, index: int, is_outside: bool) -> Growth:
    """That of the hypergeometric part. ``is_outside`` says that the base of a q-term is outside the unit circle."""
    shift, quotient = term.shift, (term.with_generators() if term.generators else term).quotient(index)
    gen = shift.gens[index]
    if not isinstance(shift, QShift):
        local, exponent = Local(shift, index), shift.ring.fraction_field()(term.poly.degree(gen))
        for factor, power in quotient.powers.items():
            exponent += power * local.invariant(factor) if shift.involves(factor, index) else 0
        return Growth(quotient.degree(gen), quotient / monic(shift, quotient, index), exponent)
    if is_outside:
        ratio = quotient / monic(shift, quotient, index) * shift.base ** int(term.poly.degree(gen))
        return Growth(quotient.degree(gen), ratio, None)
    ends = [(shift.factor(shift.coefficient(f, index, 0)), e) for f, e in quotient.powers.items() if f != gen]
    ratio = Factored.product([*ends, (Factored(quotient.unit), 1), (shift.base, shift.order_at_zero(term.poly, index))])
    return Growth(-quotient.powers.get(gen, 0), ratio, None)


def steepest_edge(operator: Operator) -> tuple[Number, list[Poly], bool]:
    """The largest ``s``, the factors of its characteristic polynomial, and whether there is no other ``s``."""
    shift, order = operator.shift, operator.order
    degrees = {j: int(p.degree(shift.gens[0])) for j, p in enumerate(operator) if p}
    power = max(QQ((degree - degrees[order], order - j)) for j, degree in degrees.items() if j < order)
    edge = [j for j, degree in degrees.items() if degree - degrees[order] == power * (order - j)]
    poly = sum(
        (shift.leading(operator[j], 0) * shift.gens[shift.running] ** (j - edge[0]) for j in edge), shift.ring.zero()
    )
    return power, [x for x in shift.factor(poly).powers if shift.involves(x, shift.running)], not edge[0]


def has_dominant_root(generator: Generator) -> bool:
    """Whether it is asymptotic to a power of its larger root, as Fibonacci's is: the two are real and conjugate."""
    polys = [p for j in (0, 1) if (x := generator.value((generator.start or 0) + j)) for p in x.fraction()]
    if (
        generator.order != 2
        or not polys
        or not all(p.is_constant() and p.lc() in QQ for p in (*generator.operator, *polys))
    ):
        return False
    c, b, a = (QQ(p.constant_coefficient()) for p in generator.operator)
    return bool(b and b**2 - 4 * a * c > 0 and not (b**2 - 4 * a * c).is_square())
