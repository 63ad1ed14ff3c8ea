"""
An expression as a rational function of its constants, written in several ways.

The constants are the constants of a ring, where parts cancel. The result is factored as a whole, or after it is
collected by its transcendental constants. Square roots are reduced by their equations. A factor that is symmetric in an
exponential is a sum of sines and cosines, up to a power of that exponential.

``I`` may stand only in coefficients and in the exponents of ``exponential``. What is written is the formal real part.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence

from sage.functions.gamma import gamma
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Expression, Fraction, Poly
from ...algebra.factored import Factored
from ...errors import Undecided
from ...expressions.equation import ORDINARY
from ...expressions.parts import as_power, is_call, rewritten
from ...facts.isolation import own_symbol
from ...functions.structure import key_of
from ...reading.fractions import FractionReader, split_fraction
from ...reading.planning import with_space
from ...reading.space import Space
from ..rational_parts import shortest
from .waves import Exponents, Waves, exponent_of, formal_parts, joined_product

# Larger polynomials are left unfactored.
_FACTORED_TERMS = 150
# With more terms than this, times the degree of the number field, nothing is tried.
_TERMS = 1200
# Their inverses are zero where they have a pole, so they must not get into a common denominator.
_WITH_POLES = ("gamma", "factorial", "binomial", "pochhammer", "qpochhammer")


class Quotients:
    def __init__(self, space: Space, expression: Expression) -> None:
        self.space, self.shift = space, space.plain
        self.value = FractionReader(space).fraction(expression)
        if sum(poly.number_of_terms() for poly in split_fraction(self.value)) * space.field.degree() > _TERMS:
            raise Undecided("the expression is too large to be rewritten")
        gens = self.shift.gens[self.shift.first_parameter :]
        constants = dict(zip(gens, space.constants))
        exponents = {
            x: exponent for x, constant in constants.items() if (exponent := exponent_of(constant)) is not None
        }
        self.exponentials, parts = list(exponents), map(formal_parts, exponents.values())
        self.rates = [(real, False) if angle.is_trivial_zero() else (angle, True) for real, angle in parts]
        algebraic = {
            x for x, constant in constants.items() if constant.is_rational_expression() and not constant.is_constant()
        }
        algebraic |= {
            x
            for x, constant in constants.items()
            if constant.operator() is operator.pow and constant.operands()[1].is_numeric()
        }
        self.outer = [x for x in constants if x not in algebraic and x not in self.exponentials]
        self.roots = {x: top / bottom for x, (degree, top, bottom) in space.relations.items() if degree == 2}

    def waves(self, poly: Poly) -> Waves:
        places, terms = [self.shift.gens.index(x) for x in self.exponentials], dict[Exponents, Poly]()
        for monomial in poly.monomials():
            degrees = monomial.degrees()
            key, turning = tuple(QQ(degrees[i]) for i in places), prod(self.shift.gens[i] ** degrees[i] for i in places)
            terms[key] = terms.get(key, poly.parent().zero()) + poly.monomial_coefficient(monomial) * (
                monomial // turning
            )
        return Waves(self.rates, {key: self.space.polynomial(x) for key, x in terms.items()})

    def _reduced(self, value: Fraction, is_rationalised: bool) -> Fraction:
        for root, square in reversed(self.roots.items()):
            index, field = self.shift.gens.index(root), self.shift.ring.fraction_field()
            (a, b), (c, d) = (
                [
                    sum(
                        (
                            self.shift.coefficient(poly, index, j) * square ** (j // 2)
                            for j in range(r, poly.degree(root) + 1, 2)
                        ),
                        field.zero(),
                    )
                    for r in (0, 1)
                ]
                for poly in split_fraction(value)
            )
            if is_rationalised and (norm := c**2 - d**2 * square):
                value = (a * c - b * d * square + (b * c - a * d) * root) / norm
            else:
                value = (a + b * root) / (c + d * root)
        return value

    def _groups(self, value: Fraction, constants: Sequence[Poly]) -> list[Fraction]:
        """Addends by their powers of the constants. An exponential and its conjugate stay together."""
        top, bottom = split_fraction(value)
        lows = {x: min(monomial.degree(x) for monomial in bottom.monomials()) for x in constants}
        free = [x for x in constants if bottom.degree(x) == lows[x]]
        turning = {x for x, (_, turns) in zip(self.exponentials, self.rates) if turns}
        groups: dict[Hashable, Poly] = {}
        for monomial in top.monomials():
            powers = [monomial.degree(x) - lows[x] for x in free]
            key = max(tuple(powers), tuple(-e if x in turning else e for x, e in zip(free, powers)))
            groups[key] = groups.get(key, top.parent().zero()) + top.monomial_coefficient(monomial) * monomial
        return [x / bottom for x in groups.values()]

    def factored(self, value: Fraction) -> Factored:
        top, bottom = (
            self.shift.factor(poly) if poly.number_of_terms() <= _FACTORED_TERMS else Factored.irreducible(poly)
            for poly in split_fraction(value)
        )
        result = top / bottom
        for root, square in self.roots.items():  # a radicand joins its root
            radicand = operator.truediv(*map(self.shift.factor, split_fraction(square)))
            if root in result.powers and len(radicand.powers) == 1:
                ((factor, power),) = radicand.powers.items()
                if count := result.powers.get(factor, 0) // power:
                    result *= (Factored(1, {root: 2}) / radicand) ** count
        return result

    def product(self, value: Factored, merged: Collection[int], is_hyperbolic: bool) -> Expression:
        """The factors with exponentials are multiplied out on the sides ``merged``, which are 1 above and -1 below."""
        has_exponentials = {f for f in value.powers if any(f.degree(x) for x in self.exponentials)}
        one = self.waves(self.shift.ring.one())
        rest, factors, sides = one.constant(self.space.number(value.unit)), [], {1: one, -1: one}

        def take(waves: Waves, power: int) -> bool:
            """Whether it is real up to an exponential and a power of ``I``."""
            nonlocal rest
            centred, centre = waves.centred(is_hyperbolic or len(waves.terms) == 1)
            real, imaginary = centred.real_part(is_hyperbolic), centred.imaginary_part(is_hyperbolic)
            if not (is_imaginary := real.is_trivial_zero()) and not imaginary.is_trivial_zero():
                return False
            factors.append((imaginary if is_imaginary else real, power))
            rest *= one.constant(SR(I) ** (power * is_imaginary), (x * power for x in centre))
            return True

        for factor, power in value.powers.items():
            side, waves = 1 if power > 0 else -1, self.waves(factor)
            is_merged = side in merged and factor in has_exponentials and factor.number_of_terms() > 1
            if is_merged or not take(waves, power):
                sides[side] *= waves ** abs(power)
        if not take(sides[-1], -1):
            sides[1] *= sides[-1].conjugate()
            if not take(sides[-1] * sides[-1].conjugate(), -1):
                raise Undecided("a denominator could not be made real")
        if not take(sides[1], 1):
            rest *= sides[1]
        return joined_product([*factors, (rest.real_part(is_hyperbolic and len(rest.terms) > 1), 1)])

    def candidates(self, styles: Sequence[bool]) -> Iterator[Expression]:
        """``styles`` says whether real exponentials are written with hyperbolic functions, or not, or both."""
        if not self.value:
            yield SR.zero()
            return
        styles = styles if any(not turns for _, turns in self.rates) else styles[:1]
        merges = [(), (-1,), (1, -1)] if self.exponentials else [()]
        values = {self._reduced(self.value, x): None for x in (False, True)}
        constants = (list[Poly](), self.outer, self.outer + self.exponentials)
        for groups in {tuple(self._groups(value, x)): None for value in values for x in constants}:
            parts = list(map(self.factored, groups))
            for style in styles:
                yield sum((shortest(self.product(x, merged, style) for merged in merges) for x in parts), SR.zero())


def with_quotients(expression: Expression, work: Callable[[Quotients], Iterable[Expression]]) -> list[Expression]:
    hidden: dict[Hashable, tuple[Expression, Expression]] = {}

    def hide(part: Expression) -> Expression | None:
        base, power = as_power(part)
        if power < 0 and base.variables() and is_call(base, *_WITH_POLES):
            return hidden.setdefault(key_of(base), (gamma(own_symbol(f"_inverse{len(hidden)}")), 1 / base))[0] ** -power
        return None if part.operator() in (add_vararg, mul_vararg) or power != 1 else part

    plain = rewritten(expression, hide)
    found = with_space(
        [own_symbol("_no_variable")], [plain], lambda space: list(work(Quotients(space, plain))), ORDINARY
    )
    return [x.subs(dict(hidden.values())) if hidden else x for x in found]
