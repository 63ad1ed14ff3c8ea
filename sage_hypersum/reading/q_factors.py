"""Reading a Sage expression as a q-hypergeometric summand."""

from __future__ import annotations

from math import lcm

from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.rings.rational_field import QQ

from .._limits import check_limit
from .._types import Expression, Fraction, Number
from ..algebra import forms
from ..algebra.factored import Factored
from ..algebra.forms import Form
from ..algebra.q_shift import QShift
from ..algebra.shift import rational_coordinates
from ..errors import NotHypergeometric
from ..functions.q_analogues import BASE_PLACES, qbinomial, qbracket, qgamma, qpochhammer
from ..terms import tree
from ..terms.term import Term
from ..terms.tree import Inverse, Leaf, Node, When
from .factors import Reader
from .fractions import FractionalSlope, as_rational, split_fraction
from .q_space import QSpace
from .space import Replan, Spelling

# Roots of q below this order are recognised.
_ROOTS = 25


class QReader(Reader):
    """Arguments and exponents are read as before; a discrete variable may stand nowhere else."""

    space: QSpace
    shift: QShift

    def _refusal(self, expression: Expression) -> NotHypergeometric:
        return NotHypergeometric(f"the factor {expression} is not q-hypergeometric with the base {self.space.base}")

    def polynomial_leaf(self, expression: Expression) -> Node | None:
        if not self.varies(expression):
            return self.leaf(self.fraction(expression))
        if expression.is_symbol():
            raise self._refusal(expression)
        return None

    def constant_function(self, expression: Expression) -> Fraction:
        head = expression.operator()
        if head not in BASE_PLACES or (head == qbinomial and not self.space.plan.spelling):
            return super().constant_function(expression)
        try:
            terms = tree.formal_terms(self.shift, self.function(expression))
        except NotHypergeometric:  # a constant with a base of its own
            return super().constant_function(expression)
        numerator, denominator = terms[0].fraction() if terms else (self.ring.zero(), self.ring.one())
        return numerator / denominator

    def function(self, expression: Expression) -> Node:
        head, operands = expression.operator(), expression.operands()
        if head not in BASE_PLACES:
            raise self._refusal(expression)
        base = operands[BASE_PLACES[head]]
        if head == qpochhammer:
            return self._qpochhammer(operands[0], base, operands[2], expression)
        if head == qbracket:
            return self.node((1 - base ** operands[0]) / (1 - base))
        if head == qbinomial:
            return self._qbinomial(operands[0], operands[1], base, expression)
        length = operands[0] - 1 if head == qgamma else operands[0]
        return tree.product(self._qpochhammer(base, base, length, expression), self.node((1 - base) ** -length))

    def _qbinomial(self, top: Expression, bottom: Expression, base: Expression, source: Expression) -> Node:
        lower = self.affine(bottom, source)
        divisor = Inverse(self._qpochhammer(base, base, bottom, source), self.space.source(source))
        if lower.offset:
            other = Inverse(self._qpochhammer(base, base, top - bottom, source), self.space.source(source))
            return tree.product(self._qpochhammer(base, base, top, source), divisor, other)
        return When(
            lower.form, tree.product(self._qpochhammer(base ** (top - bottom + 1), base, bottom, source), divisor)
        )

    def _order(self, base: Expression, source: Expression) -> int:
        """The power of the problem's base that ``base`` is."""
        rest, order = self.shift.split_base(self.factored(self.fraction(base))) if not self.varies(base) else (None, 0)
        if rest is None or not order or not rest.is_one():
            raise NotHypergeometric(f"the base of the factor {source} is not a power of {self.space.base}")
        return order

    def _start(self, start: Expression, order: int, source: Expression) -> tuple[Factored, Form]:
        """``start`` as a constant times ``q^(order*form)``."""
        terms = tree.formal_terms(self.shift, self.node(start))
        term = terms[0].factored() if len(terms) == 1 else None
        if term is None or term.risings or any(f.number_of_terms() > 1 for f in self._moving(term).powers):
            raise NotHypergeometric(f"in {source}, {start} is not a constant times a power of {self.space.base}")
        slopes = [term.coefficient.powers.get(x, 0) for x in self.shift.gens[: self.shift.rank]]
        for index in reversed(range(self.shift.rank)):
            if slopes[index] % order:
                raise FractionalSlope(index, int(QQ((slopes[index], order)).denominator()), source)
            if not term.bases[index].is_one():
                roots = (d for d in range(2, _ROOTS) if self.shift.split_base(term.bases[index] ** d)[0].is_one())
                if (modulus := next(roots, None)) is None:
                    raise NotHypergeometric(
                        f"in {source}, {start} is not a constant times a power of {self.space.base}"
                    )
                raise FractionalSlope(index, modulus, source)
        return term.coefficient / self._moving(term), (*(slope // order for slope in slopes), 0)

    def _moving(self, term: Term) -> Factored:
        return term.coefficient.partition(self.shift.involves_lattice)[0]

    def _q_step(self, constant: Factored, order: int) -> Factored:
        """``1 - constant*t^order``."""
        running = Factored(1, {self.shift.gens[self.shift.running]: order})
        top, bottom = (constant * running).fraction(self.ring)
        return self.shift.factor(bottom - top) / (constant * running).denominator()

    def _qpochhammer(self, start: Expression, base: Expression, length: Expression, source: Expression) -> Node:
        order = self._order(base, source)
        constant, low = self._start(start, order, source)
        count = None if length.is_infinity() else self.affine(length, source)
        if count is not None and not count.offset:
            return tree.run(
                self.shift, self._q_step(constant, order), low, forms.add(low, count.form), self.space.source(source)
            )
        if count is None and (order < 0 or not length.is_positive_infinity()):
            raise NotHypergeometric(f"the factor {source} is an infinite product that does not converge")
        is_respelled = count is None and self.space.plan.spelling is Spelling.NORMAL and not self.varies(start)
        if is_respelled and (other := self._in_one_base(constant, order)) is not None:
            return self.node(other)
        # Up to a fixed place, then a product that all shifts of ``constant`` share, then on from the far end.
        position = (self.shift.split_base(constant)[1] - 1) // order
        constant, low = constant / self.shift.base ** (order * position), forms.plus(low, position)
        head = tree.run(self.shift, self._q_step(constant, order), low, self.origin, self.space.source(source))
        if count is None:
            return tree.product(head, self._held(constant, base, length))
        whole = int(_rational_part(count.offset).floor())
        offset, high = count.offset - whole, forms.plus(forms.add(low, count.form), whole)
        far = self._q_step(constant * self.factored_power(base, offset), order)
        middle = self._held(constant, base, self.expression(offset))
        return tree.product(head, middle, tree.run(self.shift, far, self.origin, high, self.space.source(source)))

    def _in_one_base(self, start: Factored, order: int) -> Expression | None:
        """An infinite product in those of the normal form, which start at no negative of a power of q."""
        plan, space, step = self.space.plan, self.space, self.shift.base**order
        rest, place = self.shift.split_base(start)
        if rest == Factored(-1) and place > 0:
            top, bottom = (
                qpochhammer(space.factored((-start) ** j), space.factored(step**j), Infinity) for j in (2, 1)
            )
            return top / bottom
        if rest == Factored(-1):
            return (1 - space.factored(start)) * qpochhammer(
                space.factored(start * step), space.factored(step), Infinity
            )
        if plan.product_order % order:
            plan.product_order = lcm(plan.product_order, order)
            check_limit("exceptions", plan.product_order, "the common base of the infinite products")
            raise Replan
        count = plan.product_order // order
        starts = (space.factored(start * step**j) for j in range(count))
        return prod(qpochhammer(x, space.factored(step**count), Infinity) for x in starts) if count > 1 else None

    def _held(self, constant: Factored, base: Expression, length: Expression) -> Leaf:
        return self.leaf(self.space.constant(qpochhammer(self.space.factored(constant), base, length)))

    def nonlinear_power(self, base: Expression, exponent: Fraction, source: Expression) -> Node:
        """A power of the base with a quadratic exponent."""
        if not split_fraction(exponent)[1].is_one():
            raise self._refusal(source)
        plain, rank = self.space.plain, self.shift.rank
        gens, coefficients = plain.gens, dict[tuple[int, int], Number]()
        quadratic = {(i, j): gens[i] * gens[j] for i in range(rank) for j in range(i, rank)}
        for key, monomial in quadratic.items():
            if (number := as_rational(exponent.monomial_coefficient(monomial) * self.ring.one())) is None:
                raise self._refusal(source)
            coefficients[key] = number
        # k^2 = 2*binomial(k, 2) + k
        linear = exponent - sum(
            c * (quadratic[i, j] - (gens[i] if i == j else 0)) for (i, j), c in coefficients.items()
        )
        parts = self.linear_parts(linear)
        if parts is None:
            raise NotHypergeometric(f"the factor {source} is not q-hypergeometric: its exponent is not quadratic")
        value = self.factored(self.fraction(base))
        # The base is a rational power of q, or the negative of one.
        is_negative = self.shift.split_base(value)[0] == Factored(-1)
        powers = ((d, *self.shift.split_base((-value if is_negative else value) ** d)) for d in range(1, _ROOTS))
        order = next((QQ((whole, d)) for d, rest, whole in powers if rest.is_one()), None)
        if order is None or (order.denominator() > 1 and not (value.unit in QQ and QQ(value.unit) > 0)):
            raise self._refusal(source)
        weights = {(i, j): c * order * (2 if i == j else 1) for (i, j), c in coefficients.items()}
        for (_, j), weight in weights.items():
            if weight.denominator() != 1:
                raise FractionalSlope(j, int(weight.denominator()), source)
        term = Term.quadratic(self.shift, {key: int(weight) for key, weight in weights.items()})
        sign = self.sign_power(exponent - linear, source) if is_negative else Leaf([Term(self.shift)])
        return tree.product(Leaf([term]), self.linear_power(base, *parts), sign)


def _rational_part(value: Fraction) -> Number:
    numerator, denominator = split_fraction(value)
    return rational_coordinates(numerator.constant_coefficient())[0] if denominator.is_one() else QQ.zero()
