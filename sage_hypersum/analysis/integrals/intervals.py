"""A range of integration: where an integrand is singular in it, whether it converges, and limits at the ends."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from sage.functions.log import exp
from sage.functions.other import floor, imag_part, real_part
from sage.misc.misc_c import prod
from sage.rings.qqbar import QQbar
from sage.symbolic.ring import SR

from ..._types import Expression, Poly
from ...errors import DivergentSum, HypersumError, SingularIntegrand, Undecided
from ...expressions.enclosures import real_sign
from ...expressions.keys import distinct
from ...expressions.parts import addends_of, as_power, factors_of, integer_value, is_call, rational_value, rewritten
from ...facts.knowledge import Facts
from ...reading.fractions import split_fraction
from ...reading.independence import may_vanish
from ...reading.planning import reader_for
from ...reading.respelling import gamma_arguments
from ...reading.space import Space
from ...writing.plain.real_forms import is_complex
from ...writing.radicals import quadratic_expression
from .integrands import Integrand, N, X, is_rational_in

# How far the start is moved, so that a condition agrees with the assumptions or a factor with n has one sign.
_LATER_STARTS = 8


class End(NamedTuple):
    """``image`` is the variable near the end, in terms of itself as a small positive number."""

    place: Expression
    image: Expression


class TypedRange(NamedTuple):
    """The range before a change of variable, for messages. ``place`` takes a point back to it."""

    x: Expression
    low: Expression
    high: Expression
    place: Callable[[Expression], Expression]

    def named(self, point: Expression) -> str:
        return f"{self.x} = {self.place(point)}"

    def divergence(self, point: Expression) -> DivergentSum:
        place = self.place(point)
        if place.is_infinity() or any((place - y).expand().is_trivial_zero() for y in self[1:3] if not y.is_infinity()):
            return DivergentSum(f"the integral diverges at {self.named(point)}")
        return SingularIntegrand(f"the integrand is singular at {self.named(point)}, inside the range")


class Interval:
    """All that it finds holds for ``n >= start`` and under its ``conditions``. The bounds are in order."""

    def __init__(self, space: Space, low: Expression, high: Expression, facts: Facts) -> None:
        self.space, self.reader, self.facts, (self.x, self.n) = space, reader_for(space), facts, space.symbols
        self.low, self.high, self.start, self.conditions = low, high, 0, list[Expression]()
        self.typed = TypedRange(self.x, low, high, lambda y: y)
        self.ends = [End(y, -s / self.x if y.is_infinity() else y + s * self.x) for y, s in ((low, 1), (high, -1))]
        if not low.is_infinity() and not high.is_infinity() and not self.is_positive(high - low):
            raise Undecided(f"it could not be determined which of the limits {low} and {high} is the larger")

    def is_positive(self, value: Expression) -> bool:
        """Whether a linear function of ``n`` has a positive real part from some start on, or under a condition."""
        value = value.expand()
        slope, offset = rational_value(value.diff(self.n)), value.subs({self.n: 0})
        if slope is None or slope < 0:
            return False
        if not offset.variables():
            real = offset.real_part()
            self.start = max(self.start, int(floor(-real / slope)) + 1) if slope else self.start
            return bool(slope) or real_sign(real) == 1
        for later in range(self.start, self.start + (_LATER_STARTS if slope else 1)):
            known, shifted = Facts([*self.facts.relations, *self.conditions]), offset + slope * later
            if not known.excludes([shifted > 0]):
                bound = sum((y for y in addends_of(shifted) if not y.variables()), SR.zero())
                self.conditions += [] if known.implies(shifted > 0) else [shifted - bound > -bound]
                self.start = later
                return True
        if slope:
            raise Undecided(f"under the assumptions, the n from which on {value} is positive has no bound")
        return False

    def leading(self, rational: Expression, end: End) -> tuple[int, Expression]:
        """The exponent and the factor of the first term of a rational function that is not zero."""
        shift, found = self.space.shift, []
        for poly in split_fraction(self.reader.fraction(rational.subs({self.x: end.image}))):
            parts = ((j, shift.coefficient(poly, X, j)) for j in range(poly.degree(shift.gens[X]) + 1))
            found.append(next((j, c) for j, c in parts if not self.space.is_zero(c)))
        (above, top), (below, bottom) = found
        self.start = max([self.start, *(root + 1 for root in shift.integer_roots(bottom, N))])
        return above - below, self.space.factored(shift.factor(top) / shift.factor(bottom))

    def _conjugate(self, expression: Expression) -> Expression:
        """The parameters must be real for that."""
        for symbol in distinct(expression.variables(), [self.x, self.n]):
            if not self.facts.implies(real := imag_part(symbol) == 0):
                self.conditions.append(real)
        return rewritten(expression, lambda y: None if y.variables() else y.conjugate())

    def _exponential(self, argument: Expression, end: End) -> tuple[int, int]:
        """The sign of the real part at the end if that is unbounded, and the order of the pole."""
        order, factor = (0, argument) if argument.is_trivial_zero() else self.leading(argument, end)
        if order >= 0:
            return 0, 0
        if is_complex(factor):
            real = ((argument + self._conjugate(argument)) / 2).normalize()
            return self._exponential(real, end)[0], -order
        if self.is_positive(-factor):
            return -1, -order
        if not (self.facts.implies(factor > 0) if factor.variables() else real_sign(factor) == 1):
            raise Undecided(f"the behaviour at {self.typed.named(end.place)} depends on whether {factor} is zero")
        return 1, -order

    def _exponent(self, part: Integrand, end: End) -> Expression:
        powers = (exponent * self.leading(base, end)[0] for base, exponent in part.powers)
        return sum(powers, SR(self.leading(part.rational, end)[0])).expand()

    def _margin(self, part: Integrand, end: End) -> Expression:
        """The integral converges at the end if the real part of this is positive."""
        sign, waves = self._exponential(part.argument, end)
        return SR(-sign) if sign else self._exponent(part, end) + waves + 1 - 2 * end.place.is_infinity()

    def _failure(self, weights: Sequence[Expression], margin: Expression, error: DivergentSum) -> HypersumError:
        """The error if it is proved. No weight may vanish, and no condition be used, as those are only sufficient."""
        slope, offset = rational_value(margin.diff(self.n)), margin.subs({self.n: 0})
        if offset.variables():
            is_proved = self.facts.implies(real_part(offset) <= 0) or self.facts.implies(offset <= 0)
        else:
            is_proved = real_sign(offset) in (0, -1)
        if self.conditions or not all(map(self._is_nonzero, weights)) or slope is None or not (slope < 0 or is_proved):
            return Undecided(f"it could not be determined whether {error}")
        return error if is_proved else type(error)(f"for large {self.n}, {error}")

    def _is_nonzero(self, weight: Expression) -> bool:
        """For large ``n`` and generic parameters. It may end, as ``binomial(3, n)`` does, or be a zero in disguise."""
        for base in (as_power(y)[0] for y in factors_of(weight)):
            if is_rational_in(base, self.n) or base.operator() is operator.pow or is_call(base, "exp"):
                if may_vanish(base):
                    return False
                continue
            calls = [(base.operands()[0], 1)] if is_call(base, "factorial", "gamma") else gamma_arguments(base)
            slopes = [(rational_value(y.diff(self.n)), integer_value(y)) for y, _ in calls or ()]
            if not slopes or any(s is None or s < 0 or (value is not None and value <= 0) for s, value in slopes):
                return False
        return True

    def require_convergence(self, part: Integrand, ends: Sequence[End]) -> None:
        for end in ends:
            if not self.is_positive(self._margin(part, end)):
                alone = Interval(self.space, self.low, self.high, self.facts)
                error = self.typed.divergence(end.place)
                firsts = (alone.leading(y, end)[1] for y in (part.rational, *(base for base, _ in part.powers)))
                raise alone._failure([part.constant, *firsts], alone._margin(part, end).expand(), error)

    def is_real(self, parts: Sequence[Integrand]) -> bool:
        """Whether the bases of roots are positive. The parts must be regular, so that each has one sign."""
        roots = (base for part in parts for base, exponent in part.powers if not self._is_whole(exponent))
        signs = (self.leading(base, self.ends[0])[1] for base in roots)
        known = Facts([*self.facts.relations, *self.conditions])
        return all(known.implies(y > 0) if y.variables() else real_sign(y) == 1 for y in signs)

    def _is_whole(self, exponent: Expression) -> bool:
        return None not in (integer_value(exponent.diff(self.n)), integer_value(exponent.subs({self.n: 0})))

    def limit(self, part: Integrand, end: End) -> Expression:
        """That of an antiderivative of an integrand that converges."""
        if part.rational.is_trivial_zero():
            return SR.zero()
        (sign, waves), exponent = self._exponential(part.argument, end), self._exponent(part, end)
        if exponent.is_trivial_zero() and not waves:
            order, value = (1, SR.zero()) if part.argument.is_trivial_zero() else self.leading(part.argument, end)
            factors = (self.leading(base, end)[1] ** power for base, power in part.powers)
            return prod(factors, part.constant * self.leading(part.rational, end)[1] * exp(value * int(not order)))
        if sign < 0 or (not sign and self.is_positive(exponent)):
            return SR.zero()
        raise Undecided(f"the boundary term at {self.typed.named(end.place)} was not found")

    def _pieces(self) -> Iterator[Expression]:
        """Images of the positive numbers that cover the interval. Zero is part of those that start there."""
        x, low, high = self.x, self.low, self.high
        if low.is_infinity() and high.is_infinity():
            yield from (x, -x)
        else:
            yield high - x if low.is_infinity() else low + x if high.is_infinity() else (low + high * x) / (1 + x)

    def _has_one_sign(self, poly: Expression, start: int) -> bool:
        x, n, rows = self.x, self.n, []
        for image in self._pieces():
            top = poly.subs({x: image, n: n + start}).normalize().numerator().expand()
            row = [(j, e, c) for y, j in top.coefficients(x) for c, e in y.coefficients(n) if not c.is_trivial_zero()]
            is_whole = self.low.is_infinity() and self.high.is_infinity()
            if not any(e == 0 and (j == 0 or not is_whole) for j, e, _ in row):
                return False
            signs = {real_sign(c) for _, _, c in row if not c.variables()} or {
                -1 if self.facts.implies(row[0][2] < 0) else 1
            }
            if signs not in ({1}, {-1}):
                return False
            sign = signs.pop() or 0
            rows += [sign * c for _, _, c in row if c.variables()]
        self.start = max(self.start, start)
        return all(map(self.is_positive, rows))

    def _zero_inside(self, factor: Poly) -> Expression | None:
        poly, bounds = self.space.polynomial(factor), (self.low, self.high)
        if factor.nvariables() == 1 and not any(y.variables() for y in bounds):
            row = [QQbar(self.space.number(c)) for c in factor.univariate_polynomial().list()]
            for root in (y.real() for y in QQbar["x"](row).roots(multiplicities=False) if y.imag().is_zero()):
                value = quadratic_expression(root) if root.degree() <= 2 else SR(root)
                if all(y.is_infinity() or real_sign((s * (value - y)).expand()) == 1 for y, s in zip(bounds, (1, -1))):
                    return value
            return None
        if is_complex(poly):
            poly = (poly * self._conjugate(poly)).expand()
        if is_complex(poly) or not any(
            self._has_one_sign(poly, j) for j in range(_LATER_STARTS if poly.has(self.n) else 1)
        ):
            raise Undecided(f"it could not be determined whether {poly} is zero in the range of integration")
        return None

    def require_regular(self, part: Integrand) -> None:
        """No pole, branch point or essential singularity lies between the ends."""
        reader, exponents, branched = self.reader, dict[Poly, Expression](), set[Poly]()
        for base, exponent in ((part.rational, SR.one()), *part.powers):
            is_whole = self._is_whole(exponent)
            if not is_whole and is_complex(base):
                raise Undecided(f"it could not be determined whether {base} crosses the cut of its power")
            for factor, power in reader.factored(reader.fraction(base)).powers.items():
                exponents[factor] = exponents.get(factor, SR.zero()) + power * exponent
                branched |= set() if is_whole else {factor}
        essential = reader.factored(reader.fraction(part.argument)).denominator().powers
        for factor in (f for f in {**exponents, **essential} if self.space.shift.involves(f, X)):
            is_plain = factor not in branched and factor not in essential
            if (is_plain and self.is_positive(exponents[factor] + 1)) or (zero := self._zero_inside(factor)) is None:
                continue
            text = f"the integrand is singular at {self.typed.named(zero)}, inside the range"
            if factor not in essential:
                others = (self.space.polynomial(f).subs({self.x: zero}) for f in exponents if f is not factor)
                weights = [part.constant, *(y.expand() for y in others)]
                failure = self._failure(weights, (exponents[factor] + 1).expand(), SingularIntegrand(text))
                if is_plain or isinstance(failure, SingularIntegrand):
                    raise failure
            raise Undecided(f"{text}; split the range there")

    def check(self, parts: Sequence[Integrand]) -> None:
        """Different exponentials cannot cancel at an end where they differ without bound."""
        gaps = [(a.argument - b.argument).normalize() for a, b in combinations(parts, 2)]
        apart = [y for y in self.ends if all(gap.has(self.x) and self.leading(gap, y)[0] < 0 for gap in gaps)]
        try:
            for part in parts:
                self.require_regular(part)
                self.require_convergence(part, [end for end in self.ends if not any(end is y for y in apart)])
        except DivergentSum as error:
            if len(parts) == 1:
                raise
            raise Undecided(f"the integrand was split into parts, and for one of them {error}") from None
        for part in parts:
            self.require_convergence(part, apart)
        self.conditions = distinct(self.conditions)
