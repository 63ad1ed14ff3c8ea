r"""
The normal form of a constant in logarithms and arctangents of algebraic numbers.

Each such function is a combination of `\pi` and of the *periods* `\log t` and `\arctan t`, for positive `t`. The
plainest periods that are independent over the rationals are kept: `\pi`, the logarithms of primes and of fundamental
units, and then the shortest. Lattice reduction proposes a relation `\sum e_j \log t_j = 0` or
`\sum e_j \arctan t_j = 0`. It is used only if, exactly, `\prod t_j^{e_j}` is 1 or `\prod (1 + i t_j)^{e_j}` is real.
In the second case the sum is a multiple of `\pi`, and a ball shows that it is zero. At last, periods whose factors have
a rational ratio are joined if that is shorter.

EXAMPLES::

    sage: k = var("k"); hypersum((4/(8*k + 1) - 2/(8*k + 4) - 1/(8*k + 5) - 1/(8*k + 6))/16^k, (k, 0, oo))
    pi
    sage: hypersum((-1)^k/(4*k + 1), (k, 0, oo))
    1/8*sqrt(2)*(pi + 2*log(sqrt(2) + 1))
"""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import product
from typing import NamedTuple

from sage.functions.log import log
from sage.functions.trig import arctan, cos, cot
from sage.libs.pari.all import PariError, pari
from sage.matrix.constructor import matrix
from sage.misc.functional import sqrt
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, euler_gamma, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Element, Expression, Number
from ...algebra.factored import content_of
from ...expressions.enclosures import Ball, NoEnclosure, enclosure
from ...expressions.keys import distinct
from ...expressions.parts import as_power, is_call, rational_value, rewritten, subexpressions
from ...functions.structure import key_of
from ..rational_parts import shortest
from .radical_fields import BITS, FACTORABLE, Gaussian, NoNormalForm, RadicalField, half_turns, is_radical
from .real_forms import is_complex

# Limits of the work: the functions in a constant, the terms when it is multiplied out, and the integers of a relation.
_CALLS, _TERMS, _RELATION_BITS = 32, 600, 16
# A larger power of a number, or the unit of a larger discriminant, is too long to be of use.
_JOINED_POWERS, _DISCRIMINANT = 12, 1000
_DIGAMMA_DENOMINATORS = 32

# By the key of a product of transcendental factors: that product, and its algebraic factor.
_Polynomial = dict[Hashable, tuple[Expression, Gaussian]]
_Weights = dict[int, Element]


class _Period(NamedTuple):
    """``arctan(number)`` or ``log(number)``."""

    is_angle: bool
    number: Element
    ball: Ball
    expression: Expression


def digamma_of_fraction(offset: Number) -> Expression:
    """Gauss's formula for a rational in (0, 1]."""
    top, bottom = offset.numerator(), offset.denominator()
    if bottom == 1:
        return SR(-euler_gamma)
    result = -euler_gamma - sum(e * log(SR(p)) for p, e in bottom.factor()) - pi / 2 * cot(pi * offset)
    waves = (
        cos(2 * pi * j * top / bottom) * log((2 - 2 * cos(2 * pi * j / bottom)).expand()) for j in range(1, bottom)
    )
    return result + sum(waves) / 2


def _is_period(part: Expression) -> bool:
    if not is_call(part, "log", "arctan") or part.nops() != 1 or not is_radical(argument := part.operands()[0]):
        return False
    return is_call(part, "log") or enclosure(argument).imag().contains_zero()


def _in_periods(part: Expression) -> Expression | None:
    """Another function of a real constant, off its cuts. What is not arithmetic is left as it is."""
    if part.operator() in (add_vararg, mul_vararg) or as_power(part)[1] > 1:
        return None
    if not is_call(part, "psi", "arctanh", "arcsinh", "arcsin", "arccos") or part.nops() != 1:
        return part
    if not is_radical(t := part.operands()[0]) or not (ball := enclosure(t)).imag().is_zero():
        return part
    if is_call(part, "arcsinh"):
        return log(t + sqrt(1 + t**2))
    if not ball.real().abs() < 1:
        return part
    if is_call(part, "psi"):
        is_known = (x := rational_value(t)) is not None and x > 0 and x.denominator() <= _DIGAMMA_DENOMINATORS
        return digamma_of_fraction(QQ(t)) if is_known else part
    if is_call(part, "arctanh"):
        return (log(1 + t) - log(1 - t)) / 2
    return arctan(t / sqrt(1 - t**2)) if is_call(part, "arcsin") else pi / 2 - arctan(t / sqrt(1 - t**2))


def _leaves(part: Expression) -> Iterator[Expression]:
    """What the expression is a polynomial in."""
    if is_radical(part) or not (part.operator() in (add_vararg, mul_vararg) or as_power(part)[1] > 1):
        yield part
    else:
        yield from (y for x in part.operands() for y in _leaves(x))


def _added(terms: Iterable[tuple[Expression, Gaussian]]) -> _Polynomial:
    result: _Polynomial = {}
    for monomial, weight in terms:
        key = key_of(monomial)
        result[key] = monomial, weight + result[key][1] if key in result else weight
    return {key: (x, weight) for key, (x, weight) in result.items() if weight.real or weight.imaginary}


def _multiplied(first: _Polynomial, second: _Polynomial) -> _Polynomial:
    if len(first) * len(second) > _TERMS:
        raise NoNormalForm
    return _added((a * b, x * y) for (a, x), (b, y) in product(first.values(), second.values()))


def _circle_point(periods: Sequence[_Period], exponents: Sequence[int]) -> Gaussian:
    """A number whose argument is the combination of the angles."""
    points = (Gaussian(pari(1), x.number if e > 0 else -x.number) ** abs(e) for x, e in zip(periods, exponents))
    return reduce(operator.mul, points)


def _combined(periods: Sequence[_Period], exponents: Sequence[int]) -> Ball:
    return reduce(operator.add, (e * x.ball for x, e in zip(periods, exponents)))


def _relation(periods: Sequence[_Period]) -> list[int] | None:
    """Proved integers that combine periods of one kind to zero, the last of which is not zero."""
    scale, size = ZZ(2) ** min(BITS - 64, 2 * _RELATION_BITS * len(periods) + 64), len(periods)
    rows = [[*(int(i == j) for j in range(size)), (x.ball * scale).mid().round()] for i, x in enumerate(periods)]
    lattice = matrix(ZZ, rows).transpose().__pari__()
    exponents = [int(e) for e in lattice.qflll()[0]]
    if not exponents[-1] or max(map(abs, exponents)) >> _RELATION_BITS:
        return None
    if not (total := _combined(periods, exponents)).contains_zero() or not total.abs() < 1:
        return None
    if periods[0].is_angle:
        return None if _circle_point(periods, exponents).imaginary else exponents
    return exponents if prod(x.number**e for x, e in zip(periods, exponents)) == 1 else None


class _PeriodBasis:
    """Independent periods that span some calls. The first is ``pi/4``."""

    def __init__(self, field: RadicalField, calls: Sequence[Expression]) -> None:
        self.field, self.periods = field, list[_Period]()
        self.periods.append(self._period(True, pari(1)))
        self.known = {self._key(self.periods[0]): {0: QQ.one()}}
        parts = {key_of(call): list(self._parts(call)) for call in calls}
        given = [x for row in parts.values() for x, _ in row]
        for period in [*self._plainer([x.number for x in given if not x.is_angle]), *sorted(given, key=self._length)]:
            self._take(period)
        self.images = {
            key: _added(
                self._term(place, weight * Gaussian.of(c))
                for period, weight in row
                for place, c in self.known[self._key(period)].items()
            )
            for key, row in parts.items()
        }

    @staticmethod
    def _key(period: _Period) -> Hashable:
        return period.is_angle, str(period.number.lift())

    @staticmethod
    def _length(period: _Period) -> tuple[int, str]:
        return len(text := repr(period.expression)) + text.count("-"), text

    def _term(self, place: int, weight: Gaussian) -> tuple[Expression, Gaussian]:
        return (self.periods[place].expression, weight) if place else (SR(pi), weight * Gaussian.of(QQ((1, 4))))

    def _period(self, is_angle: bool, number: Element, *forms: Expression) -> _Period:
        ball, argument = self.field.ball(number), shortest([self.field.written(number), *forms])
        value = ball.arctan() if is_angle else ball.log()
        if not value.is_finite():
            raise NoNormalForm
        return _Period(is_angle, number, value, (arctan if is_angle else log)(argument))

    def _parts(self, call: Expression) -> Iterator[tuple[_Period, Gaussian]]:
        z = self.field.value(call.operands()[0])
        side, height = self.field.sign(z.real), self.field.sign(z.imaginary)
        if is_call(call, "arctan"):
            if height or is_complex(call.operands()[0]):
                raise NoNormalForm
            yield self._period(True, side * z.real, side * call.operands()[0]), Gaussian.of(side)
            return
        yield self._period(False, z.norm() if height else side * z.real), Gaussian.of(QQ((1, 1 + abs(height))))
        yield self.periods[0], Gaussian(pari(0), pari(2 * (1 - side) * (height or 1)))
        if side and height:
            top, bottom = height * z.imaginary, side * z.real
            quotient = self.field.written(top) / self.field.written(bottom)
            yield self._period(True, top / bottom, quotient), Gaussian(pari(0), pari(side * height))

    def _fundamental_unit(self, number: Element) -> Element | None:
        """That of the field of a quadratic number."""
        if (found := self.field.as_quadratic(number)) is None or found[1].height() >= FACTORABLE:
            return None
        middle, square = found
        if (discriminant := pari(square.squarefree_part()).quaddisc()) > _DISCRIMINANT:
            return None
        half_trace, norm = QQ(discriminant.quadunit().trace()) / 2, QQ(discriminant.quadunit().norm())
        root = self.field.sign(number - middle) * (number - middle)
        return root * ((half_trace**2 - norm) / square).sqrt() + half_trace

    def _plainer(self, numbers: Sequence[Element]) -> Iterator[_Period]:
        """Logarithms in which those of the numbers may be shorter: of primes, of units, and without contents."""
        sizes, units, primitive = set[Number](), [], []
        for number in numbers:
            content = content_of(self.field.coordinates(number))
            sizes |= {QQ(pari(abs(self.field.norm(number))).ispower()[1]), content}
            primitive.append(self._period(False, number / content))
            if (unit := self._fundamental_unit(number)) is not None:
                units.append(self._period(False, unit))
        primes = {p for size in sizes if size.height() < FACTORABLE for p, _ in size.factor()}
        yield from (self._period(False, pari(p)) for p in sorted(primes)[:_CALLS])
        yield from (*units, *sorted(primitive, key=self._length))

    def _take(self, period: _Period) -> None:
        if (key := self._key(period)) in self.known:
            return
        places = [j for j, x in enumerate(self.periods) if x.is_angle == period.is_angle]
        if period.number == (0 if period.is_angle else 1):
            self.known[key] = {}
        elif places and (found := _relation([*(self.periods[j] for j in places), period])) is not None:
            self.known[key] = {j: QQ((-e, found[-1])) for j, e in zip(places, found) if e}
        else:
            self.known[key] = {len(self.periods): QQ.one()}
            self.periods.append(period)

    def multiplied_out(self, part: Expression) -> _Polynomial:
        if is_radical(part):
            return _added([(SR.one(), self.field.value(part))])
        if part.operator() is add_vararg:
            return _added(term for x in part.operands() for term in self.multiplied_out(x).values())
        if part.operator() is mul_vararg:
            return reduce(_multiplied, map(self.multiplied_out, part.operands()))
        base, power = as_power(part)
        if power > _TERMS:
            raise NoNormalForm
        if power > 1:
            return reduce(_multiplied, [self.multiplied_out(base)] * power)
        return self.images.get(key_of(part), {key_of(part): (part, Gaussian.of(1))})

    def _joins(self, weights: _Weights, places: Sequence[int]) -> Iterator[_Weights]:
        """With one period for several of a kind, whose weights have rational ratios."""
        ratios = [QQ((weights[j] / weights[places[0]]).lift()) for j in places]
        periods, content = [self.periods[j] for j in places], content_of(ratios)
        if len(places) < 2 or sum(abs(x / content) for x in ratios) > _JOINED_POWERS:
            return
        for unit in (content, -content):
            exponents, weight = [int(x / unit) for x in ratios], weights[places[0]] * unit
            rest = {j: x for j, x in weights.items() if j not in places}
            if not periods[0].is_angle:
                joined = self._period(False, prod(x.number**e for x, e in zip(periods, exponents)))
            elif self.field.sign((point := _circle_point(periods, exponents)).real * point.imaginary) > 0:
                joined = self._period(True, point.imaginary / point.real)
                gap = _combined(periods, exponents) - joined.ball
                if not (quarters := gap / self.periods[0].ball).rad() < 0.25:
                    raise NoNormalForm
                rest[0] = rest.get(0, pari(0)) + weight * quarters.mid().round()
            else:
                continue
            self.periods.append(joined)
            yield {j: x for j, x in rest.items() if x} | {len(self.periods) - 1: weight}

    def _sum(self, weights: _Weights, others: Sequence[tuple[Expression, Element]]) -> Expression:
        """As it is, or with an algebraic factor taken out."""
        terms = [*others, *((x, w.real) for x, w in (self._term(j, Gaussian.of(w)) for j, w in weights.items()))]
        written = self.field.written
        scales = [pari(1), *[w for _, w in terms if self.field.rational(w) is None][:2]]
        return shortest(written(s) * sum((written(w / s) * x for x, w in terms), SR.zero()) for s in scales)

    def written(self, terms: Sequence[tuple[Expression, Element]]) -> Expression:
        """Of products of transcendental factors with real weights."""
        places = {key_of(self._term(j, Gaussian.of(1))[0]): j for j in range(len(self.periods))}
        others = [(x, w) for x, w in terms if w and key_of(x) not in places]
        weights = {j: w if j else 4 * w for x, w in terms if w and (j := places.get(key_of(x))) is not None}
        for first in sorted(set(weights) - {0}):
            if first not in weights or self._is_plain(first):
                continue
            is_angle, weight = self.periods[first].is_angle, weights[first]
            alike = [j for j in weights if self.periods[j].is_angle == is_angle]
            alike = [j for j in alike if self.field.rational(weights[j] / weight) is not None]
            groups = distinct([[j for j in alike if not self._is_plain(j)], alike])
            if joins := [x for group in groups for x in self._joins(weights, group)]:
                weights = min([weights, *joins], key=lambda x: len(repr(self._sum(x, others))))
        return self._sum(weights, others)

    def _is_plain(self, place: int) -> bool:
        """Whether it is ``pi/4`` or the logarithm of a prime, which are not joined among themselves."""
        period = self.periods[place]
        return not place or (not period.is_angle and self.field.rational(period.number) is not None)


def _may_have_relations(expression: Expression) -> bool:
    logarithms, count = list[Number](), 0
    for part in distinct(x for x in _leaves(expression) if x.operator() is not None and not x.variables()):
        if is_call(part, "log") and (number := rational_value(part.operands()[0])) is not None:
            logarithms.append(number)
        elif is_call(part, "log", "arctan", "arctanh", "arcsinh", "arcsin", "arccos"):
            count += 2 * is_radical(part.operands()[0])
        elif is_call(part, "psi"):
            count += part.nops() == 1
        elif is_radical(part) and not expression.variables():
            inner = (x for x in subexpressions(part) if x.operator() is operator.pow or half_turns(x) is not None)
            count += sum(1 for x in inner if not x.operands()[0].is_numeric())
    return count > 1 or (len(logarithms) > 1 and not all(x in ZZ and ZZ(x).is_pseudoprime() for x in logarithms))


def with_independent_periods(expression: Expression) -> Expression | None:
    """The normal form; ``None`` if nothing is to be gained, or the work is too much."""
    if not _may_have_relations(expression):
        return None
    try:
        leaves = distinct(_leaves(spelled := rewritten(expression, _in_periods)))
        if len(calls := list(filter(_is_period, leaves))) > _CALLS:
            return None
        constants = [*filter(is_radical, leaves), *(x.operands()[0] for x in calls)]
        basis = _PeriodBasis(RadicalField(sorted(constants, key=lambda x: len(repr(x)))), calls)
        terms = basis.multiplied_out(spelled).values()
        return basis.written([(x, w.real) for x, w in terms]) + I * basis.written([(x, w.imaginary) for x, w in terms])
    except (NoNormalForm, NoEnclosure, PariError):
        return None
