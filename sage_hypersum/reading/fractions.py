"""Reading rational functions of the discrete variables, and the constants in them."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import NamedTuple, cast

from sage.functions.log import exp
from sage.functions.other import binomial, ceil, floor
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, NaN, e, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression, Fraction, Head, Number, Poly, complete
from ..algebra import forms
from ..algebra.factored import Factored, normalise, raised
from ..algebra.forms import Form
from ..algebra.linear.domains import balanced_sum
from ..algebra.polynomials import check_power
from ..algebra.regime import NeedsResidues
from ..algebra.shift import rational_coordinates
from ..errors import NotHypergeometric, UndefinedSum
from ..expressions.keys import same
from ..expressions.parts import as_power, is_algebraic, is_call, is_power, rational_value
from ..functions.rising import pochhammer
from .respelling import respelled
from .space import Space, Spelling

# Larger integers are not factored into primes, which could take for ever.
_FACTORABLE = 10**18


class NotRational(Exception):
    """An expression is not a rational function of the discrete variables."""


class Affine(NamedTuple):
    """``form + offset``. The offset is free of the discrete variables, and zero if the whole is an integer."""

    form: Form
    offset: Fraction


def split_fraction(value: Fraction) -> tuple[Poly, Poly]:
    """Numerator and denominator as polynomials; a polynomial is its own numerator."""
    ring = value.parent()
    if not ring.is_field():
        return cast(Poly, value), ring.one()
    numerator, denominator = value.numerator(), value.denominator()
    return (numerator * ~denominator.lc(), denominator**0) if denominator.is_constant() else (numerator, denominator)


def simplest(value: Fraction) -> Fraction:
    numerator, denominator = split_fraction(value)
    return numerator if denominator.is_one() else value


class FractionReader:
    """Reads expressions into the fraction field, with each discrete variable replaced by its form in ``images``."""

    def __init__(self, space: Space, images: Mapping[int, Form] | None = None) -> None:
        self.space, self.ring = space, space.ring
        images = images or {}
        self._variables = {
            symbol: space.plain.linear(images.get(i, forms.variable(space.rank, i)))
            for i, symbol in enumerate(space.symbols)
        }

    def varies(self, expression: Expression) -> bool:
        return any(symbol in self._variables for symbol in expression.variables())

    def polynomial_in(self, index: Expression, expression: Expression) -> Fraction:
        """A rational function with the running index for the symbol ``index``."""
        outer = self._variables
        self._variables = {**outer, index: self.space.plain.gens[self.space.plain.running]}
        try:
            return self.fraction(expression)
        finally:
            self._variables = outer

    def fraction(self, expression: Expression, divide: bool = True) -> Fraction:
        """Without ``divide``, a denominator that depends on a discrete variable is refused too."""
        head = expression.operator()
        if head is None:
            return self._leaf(expression)
        operands = expression.operands()
        if head is add_vararg or head is mul_vararg:
            parts = [self.fraction(operand, divide) for operand in operands]
            return simplest(balanced_sum(parts, self.ring.zero()) if head is add_vararg else prod(parts))
        base, exponent = as_power(expression)
        if exponent != 1:
            return self._integer_power(base, exponent, divide)
        if self.varies(expression):
            if head in (floor, ceil):
                return self._rounded(expression, floor if head == floor else ceil)
            raise NotRational
        if is_power(expression):
            return self.power(operands[0], self.fraction(operands[1]))
        if head == exp:
            if rational_value(operands[0]) == 1:
                return self.space.root(SR(e), SR.one(), QQ.one())
            return self.power(SR(e), self.fraction(operands[0]))
        if head in (pochhammer, binomial) and any(operand.is_infinity() for operand in operands):
            raise UndefinedSum(f"the term contains {expression}, which is not a finite number")
        return self.constant_function(expression)

    def constant_function(self, expression: Expression) -> Fraction:
        spelling, head = self.space.plan.spelling, expression.operator()
        if spelling and not is_call(
            expression, "sum", "product", "hypergeometric", "cases", "qpochhammer", "held_integral"
        ):
            expression = SR(head(*(self.expression(self.fraction(x)) for x in expression.operands())))
            other = expression if expression.operator() != head else None
            other = respelled(expression) if other is None and spelling is Spelling.NORMAL else other
            if other is not None:
                return self.fraction(other)
        return self.space.root(expression, SR.one(), QQ.one())

    def _leaf(self, expression: Expression) -> Fraction:
        if expression.is_symbol():
            variable = self._variables.get(expression)
            return self.space.root(expression, SR.one(), QQ.one()) if variable is None else variable
        if (value := rational_value(expression)) is not None:
            return self.ring(value)
        if expression.is_infinity() or same(expression, NaN):
            raise UndefinedSum(f"the term contains {expression}, which is not a finite number")
        if not expression.is_numeric():
            return self.space.root(expression, SR.one(), QQ.one())
        real, imaginary = (rational_value(part) for part in (expression.real_part(), expression.imag_part()))
        if real is None or imaginary is None:
            return self.space.algebraic(expression)
        return real + imaginary * self.space.root(SR(-1), SR.one(), QQ((1, 2)), algebraic=True)

    def _integer_power(self, base: Expression, exponent: int, divide: bool) -> Fraction:
        value = self.fraction(base, divide)
        if exponent < 0 and not divide and self.varies(base):
            raise NotRational
        if exponent < 0 and not value:
            raise UndefinedSum(f"the denominator {base} is zero")
        check_limit("degree", abs(exponent), "an exponent")
        for part in split_fraction(value):
            check_power(part, abs(exponent))
        return simplest(value**exponent)

    def _rounded(self, expression: Expression, rounding: Head) -> Poly:
        form, offset = self.affine(expression.operands()[0], expression)
        numerator, denominator = split_fraction(offset)
        if not denominator.is_one() or not numerator.is_constant():
            raise NotHypergeometric(f"{expression} rounds an expression that has a parameter")
        value = self.space.number(numerator.constant_coefficient())
        if QQbar(value).imag():
            raise NotHypergeometric(f"{expression} rounds a number that is not real")
        return self.space.plain.linear(forms.plus(form, int(rounding(value))))

    def linear_parts(self, value: Fraction) -> tuple[list[Fraction], Fraction] | None:
        """The factor of each discrete variable and the rest, if ``value`` is linear in them."""
        plain = self.space.plain
        numerator, denominator = split_fraction(value)
        if numerator.degree() <= 1:
            slopes = [self.ring(numerator.monomial_coefficient(x)) for x in plain.gens[: plain.rank]]
        else:
            slopes = [plain.coefficient(numerator, i, 1) for i in range(plain.rank)]
        rest = numerator - sum(slope * x for slope, x in zip(slopes, plain.gens))
        if any(map(plain.involves_lattice, (rest, denominator, *slopes))):
            return None
        if denominator.is_one():
            return [*slopes], rest
        return [simplest(slope / denominator) for slope in slopes], simplest(rest / denominator)

    def rational_form(self, expression: Expression, source: Expression) -> tuple[list[Number], Fraction]:
        """The rational slopes and the rest of an argument of the function ``source``."""
        try:
            parts = self.linear_parts(self.fraction(expression))
        except NotRational:
            parts = None
        slopes = complete(map(as_rational, parts[0])) if parts else None
        if parts is None or slopes is None:
            names = ", ".join(str(x) for x in self._variables if expression.has(x))
            raise NotHypergeometric(f"in {source}, {expression} is not linear in {names} with rational slopes")
        return slopes, parts[1]

    def affine(self, expression: Expression, source: Expression) -> Affine:
        slopes, rest = self.rational_form(expression, source)
        for index in reversed(range(len(slopes))):
            if slopes[index].denominator() != 1:
                raise FractionalSlope(index, int(slopes[index].denominator()), source)
        whole = as_rational(rest)
        if whole is not None and whole.denominator() == 1:
            return Affine((*map(int, slopes), int(whole)), self.ring.zero())
        return Affine((*map(int, slopes), 0), rest)

    def power(self, base: Expression, exponent: Fraction) -> Fraction:
        """A power whose base and exponent are free of the discrete variables."""
        numerator, denominator = split_fraction(exponent)
        if not denominator.is_one():
            # Without its content, the exponent gives the same constant for all its rational multiples.
            content = rational_value(self.space.number(normalise(numerator)[0] / normalise(denominator)[0])) or QQ.one()
            return self._monomial_power(base, self.expression(exponent / content), content)
        result = self.ring.one()
        for monomial in numerator.monomials():
            coefficient = numerator.monomial_coefficient(monomial)
            for part, unit in self._summands(coefficient):
                if part:
                    result *= self._monomial_power(base, self.space.polynomial(monomial) * unit, part)
        return simplest(result)

    def _summands(self, number: Number) -> list[tuple[Number, Expression]]:
        """A rational multiple of ``I`` stays one, whichever radicals the field is written in."""
        if (square := -(number**2)) in QQ and square and QQ(square).is_square():
            return [(QQ(square).sqrt() * self.space.to_complex(number).imag().sign(), SR(I))]
        return self.space.coordinates(number)

    def _monomial_power(self, base: Expression, monomial: Expression, exponent: Number) -> Fraction:
        is_radical = same(monomial, 1)
        if is_radical and exponent.denominator() == 1:
            return self._integer_power(base, ZZ(exponent), True)
        if same((base, monomial), (SR(e), SR(I * pi))):
            return self._monomial_power(SR(-1), SR.one(), exponent)
        is_normal = self.space.plan.spelling is Spelling.NORMAL
        if is_normal and not is_radical and (turns := _turns(base)) is not None:
            return self.power(SR(e), self.fraction(I * pi * turns * monomial * exponent))
        if is_normal and same(base, SR(e)) and not is_call(other := exp(monomial), "exp"):
            base, monomial = other.operands() if other.operator() is operator.pow else (other, SR.one())
            return self.power(base, self.fraction(monomial * exponent))
        # Sage takes a positive factor out of a root when it writes one, and may lose the sign of a negative one.
        scale = rational_value(base.operands()[-1]) if base.operator() is mul_vararg else None
        if scale is not None and abs(scale) != 1 and (is_radical or is_normal or scale < 0):
            return prod(self._monomial_power(x, monomial, exponent) for x in (SR(abs(scale)), base / abs(scale)))
        value = rational_value(base)
        if value is None or not value or value.height() > _FACTORABLE:
            root = self.space.root(base, monomial, exponent, is_radical and is_algebraic(base))
            if is_radical and base.operator() in (add_vararg, mul_vararg) and not is_algebraic(base):
                self.space.relate(base, *split_fraction(self.fraction(base)))
            return root
        result = self.ring.one()
        for prime, power in [*value.factor(), *([(-1, 1)] if value < 0 else [])]:
            if is_radical and (exponent * power).denominator() == 1:
                result *= raised(QQ(prime), ZZ(exponent * power))
            elif prime == -1 and is_normal and not is_radical:
                result *= self._monomial_power(SR(-1), monomial, exponent)
            else:
                result *= self.space.root(SR(prime), monomial, exponent * power, is_radical)
        return result

    def expression(self, value: Fraction) -> Expression:
        numerator, denominator = split_fraction(value)
        return self.space.polynomial(numerator) / self.space.polynomial(denominator)

    def factored(self, value: Fraction) -> Factored:
        numerator, denominator = split_fraction(value)
        return self.space.shift.factor(numerator) / self.space.shift.factor(denominator)


def _turns(base: Expression) -> Number | None:
    """The multiple of ``I*pi`` that is the logarithm of a fourth root of unity."""
    return next((QQ(x) for root, x in ((-1, 1), (I, (1, 2)), (-I, (-1, 2))) if same(base, SR(root))), None)


class FractionalSlope(NeedsResidues):
    """The argument of a function has a slope that is not an integer."""

    def __init__(self, index: int, modulus: int, source: Expression) -> None:
        super().__init__(index, modulus)
        self.source = source


def as_rational(value: Fraction) -> Number | None:
    numerator, denominator = split_fraction(value)
    if not denominator.is_one() or not numerator.is_constant():
        return None
    first, *others = rational_coordinates(numerator.constant_coefficient())
    return None if any(others) else first
