"""Writing the blocks and powers of a layout in the ordinary notation."""

from __future__ import annotations

from collections import Counter

from sage.functions.gamma import gamma
from sage.functions.other import binomial, factorial
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._types import Expression, Number, Poly
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.forms import Form
from ..expressions.parts import is_call
from ..functions.finite_products import finite_product
from ..functions.rising import pochhammer
from ..reading.space import power_of
from ..terms.term import Term
from .layout import Block, Kind, Layout
from .plain.real_forms import is_complex
from .radicals import roots_of
from .view import View


class Writer:
    """Writes one layout. ``outside`` collects the rational factors and powers that the blocks leave over."""

    def __init__(self, layout: Layout, view: View) -> None:
        self.layout, self.view, self.space, self.shift = layout, view, view.space, layout.shift
        self.outside = Term(self.shift, layout.rest, None, layout.term.bases)

    def expression(self) -> Expression:
        blocks = [self.block(block, block.sign * count) for block, count in Counter(self.layout.blocks).items()]
        return prod(blocks, self.view.polynomial(self.layout.term.poly)) * self.powers()

    def leave_out(self, base: Factored, exponent: Form, power: int) -> None:
        self.outside *= Term.power(self.shift, base, exponent) ** power

    def block(self, block: Block, power: int) -> Expression:
        shift, view, step, high = self.shift, self.view, block.step, block.lengths[0]
        if step == shift.factorial_step:
            return self._factorials(block) ** power
        length = high if block.kind is Kind.GAMMA else forms.add(high, block.lengths[1], -1)
        leading = shift.factor(shift.leading(step, shift.running))
        self.leave_out(leading, length, power)
        if step.degree(shift.gens[shift.running]) > 1:
            return self._nonlinear(block, leading, power) ** power
        offset = view.polynomial(shift.coefficient(step, shift.running, 0)) / view.factored(leading)
        if block.kind is Kind.GAMMA:
            return self._gamma(offset + view.form(high), power) ** power
        start, count = offset + view.form(block.lengths[1]), view.form(length, nonnegative=power < 0)
        if block.kind is Kind.POCHHAMMER:
            return pochhammer(start, count) ** power
        if offset.variables() and _is_negative(offset) and forms.is_constant(block.lengths[1]):
            self.leave_out(Factored(-1), length, power)
            return binomial(-start, count) ** power
        return binomial(start + count - 1, count) ** power

    def binomial_arguments(self, block: Block) -> tuple[Expression, Expression]:
        needs, view = self.layout.needs(block), self.view
        if block.sign < 0 and not all(view.is_exact(length, nonnegative=True) for length in needs):
            view = view.on_class(view.modulus, None)
        high, *lower = (view.form(length, length in needs) for length in block.lengths)
        return high, min(reversed(lower), key=lambda x: (len(repr(x)), repr(x).count("-")))

    def _factorials(self, block: Block) -> Expression:
        if block.kind is Kind.BINOMIAL:
            return binomial(*self.binomial_arguments(block))
        argument = self.view.form(block.lengths[0], nonnegative=True)
        # In Sage 1/gamma(0) is zero, while factorial(-1) is an error.
        return factorial(argument) if self.layout.implied(block.lengths[0]) else gamma(argument + 1)

    def _gamma(self, argument: Expression, power: int) -> Expression:
        """A factorial where that is the shorter and stays defined for parameters that are natural numbers."""
        below = argument - 1
        is_plain = below.variables() and "-" not in repr(below) and "/" not in repr(below)
        return factorial(below) if is_plain and self.space.prefers_factorials else gamma(argument)

    def _nonlinear(self, block: Block, leading: Factored, power: int) -> Expression:
        high, low = (self.view.form(length) for length in block.lengths)
        is_short = block.step.degree(self.shift.gens[self.shift.running]) == 2 and not self.space.has_products
        roots = roots_of(self.space, block.step, self.shift.running, self.view.images()) if is_short else None
        if roots is not None and not any(map(is_complex, roots)):
            return prod(pochhammer(low - root, high - low) for root in roots)
        self.leave_out(leading, forms.add(block.lengths[0], block.lengths[1], -1), -power)
        return self.held_product(block, ONE)

    def held_product(self, block: Block, leading: Factored) -> Expression:
        high, low = (self.view.form(length) for length in block.lengths)
        index = self.space.fresh_symbol("j")
        factor = self.space.polynomial(block.step, self.view.images(running=index)) / self.view.factored(leading)
        return SR(finite_product(factor, index, low, high - 1))

    def powers(self) -> Expression:
        """The rational part and the powers, each of which takes in the factors that are its own base."""
        view, rest, bases = self.view, self.outside.coefficient, self.outside.bases
        numbers, result = [base.unit for base in bases], SR.one()
        for factor in {factor: None for base in bases for factor in base.powers}:
            exponent = (*(base.powers.get(factor, 0) for base in bases), rest.powers.get(factor, 0))
            rest /= Factored(1, {factor: exponent[-1]}) if exponent[-1] else ONE
            slopes = {i: slope for i, slope in enumerate(exponent[:-1]) if slope}
            if list(slopes.values()) == [1] and numbers[index := min(slopes)] not in QQ:
                # Over a number field factors are monic; the user typed (1 + sqrt(2)*x)^n.
                number, numbers[index] = numbers[index], QQ.one()
                factor, rest = factor * number, rest / Factored(number ** exponent[-1])
            odd = [i for i, slope in enumerate(exponent[:-1]) if slope % 2]
            if odd and all(_is_below_zero(numbers[i]) for i in odd) and _has_both_signs(factor):
                factor, rest = -factor, rest * Factored((-1) ** (exponent[-1] % 2))
                numbers = [-number if i in odd else number for i, number in enumerate(numbers)]
            result *= self.power(view.polynomial(factor), exponent)
        exponents: dict[Number, Form] = {}
        for index, number in enumerate(numbers):
            base, slope = self._simplest_base(number, index)
            known = exponents.get(base, forms.constant(len(bases), 0))
            exponents[base] = forms.add(known, forms.variable(len(bases), index, slope))
        for base, exponent in exponents.items():
            if base in QQ and rest.unit in QQ and abs(QQ(base)) != 1:
                unit = QQ(rest.unit)
                constant = min(range(-8, 9), key=lambda j: (abs(unit / QQ(base) ** j) != 1, abs(j)))
                exponent, rest = forms.plus(exponent, constant), rest / Factored(base**constant)
            result *= 1 if base == 1 else self.power(self.space.number(base), exponent)
        return result * view.factored(rest)

    def power(self, base: Expression, exponent: Form) -> Expression:
        if is_call(base, "exp"):
            return base.operator()(base.operands()[0] * self.view.form(exponent))
        return power_of(base, self.view.form(exponent))

    def _simplest_base(self, number: Number, index: int) -> tuple[Number, int]:
        """A base and its exponent. On a residue class, the exponent is made a form in ``n`` itself if it can be."""
        if number not in QQ:
            return number, 1
        number, slope = QQ(number), 1
        modulus = self.view.modulus if index == self.view.main and self.view.residue is not None else 1
        if modulus > 1 and number.is_nth_power(modulus):
            number, slope = number.nth_root(modulus), modulus
        return (~number, -slope) if abs(number.numerator()) == 1 < number.denominator() else (number, slope)


def _is_below_zero(number: Number) -> bool:
    return number in QQ and QQ(number) < 0


def _has_both_signs(poly: Poly) -> bool:
    return any(map(_is_below_zero, poly.coefficients()))


def _is_negative(expression: Expression) -> bool:
    return repr(expression).startswith("-")
