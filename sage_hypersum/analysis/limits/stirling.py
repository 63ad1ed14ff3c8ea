"""
The exact asymptotic expansion of a closed form, from those of the gamma function and of harmonic numbers.

EXAMPLES::

    sage: n, k = var("n k"); sum_recurrence(binomial(n, k)^2, (k, 0, n)).asymptotics(2)
    1/sqrt(pi)*4^n/sqrt(n)*(1 - 1/(8*n))

Source: NIST Digital Library of Mathematical Functions, sections 5.11 and 25.11.
"""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterator, Sequence
from math import lcm
from typing import NamedTuple

from sage.combinat.combinat import bernoulli_polynomial
from sage.functions.gamma import gamma
from sage.functions.log import exp, log
from sage.functions.other import floor, sqrt
from sage.functions.transcendental import zeta
from sage.functions.trig import cos, sin
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, euler_gamma, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Expression, Number
from ...expressions.enclosures import is_zero, real_sign
from ...expressions.parts import as_power, integer_value, is_call, rational_value, rewritten, subexpressions
from ...functions.structure import key_of
from ...reading.case_splits import deciding_parts
from ...reading.respelling import gamma_arguments, in_exponentials
from ...writing.expansions import Branch, Exponential, Monomial, Ruler, levels
from ...writing.plain.real_forms import is_complex
from ..integrals.integrands import is_rational_in

_ZERO, _ONE = SR.zero(), SR.one()
_GREATEST_PERIOD, _MOST_PRODUCTS = 12, 200


class _NotExpanded(Exception):
    """The formula has a function whose expansion is not known here, or constants that may cancel."""


class _Expanded(NamedTuple):
    """``series[k]`` is the factor of ``n^(alpha - k)``. If it ``ends``, nothing follows it."""

    series: list[Expression]
    alpha: Expression = _ZERO
    rho: Expression = _ONE
    mu: Number = QQ.zero()
    logs: int = 0
    ends: bool = True


class _Expander:
    """On one residue class of ``n``, with ``depth`` coefficients in each series."""

    def __init__(self, n: Expression, period: int, residue: int, depth: int) -> None:
        self.n, self.period, self.residue, self.depth = n, period, residue, depth

    def _times(self, a: _Expanded, b: _Expanded) -> _Expanded:
        length = len(a.series) + len(b.series) - 1
        pairs = (
            ((x, k - i) for i, x in enumerate(a.series) if 0 <= k - i < len(b.series))
            for k in range(min(length, self.depth))
        )
        series = [sum((x * b.series[j] for x, j in row), _ZERO).expand() for row in pairs]
        ends = a.ends and b.ends and length <= self.depth
        return _Expanded(series, a.alpha + b.alpha, a.rho * b.rho, a.mu + b.mu, a.logs + b.logs, ends)

    def _line(self, argument: Expression) -> tuple[Expression, Expression]:
        def unrounded(part: Expression) -> Expression | None:
            if not is_call(part, "floor") or not part.has(self.n):
                return None
            slope, offset = self._line(part.operands()[0])
            if offset.variables() or integer_value(slope * self.period) is None:
                raise _NotExpanded
            return slope * (self.n - self.residue) + floor(slope * self.residue + offset)

        argument = rewritten(argument, unrounded).expand()
        if not argument.is_polynomial(self.n) or argument.degree(self.n) > 1:
            raise _NotExpanded
        return argument.coefficient(self.n, 1), argument.subs({self.n: 0})

    def _gamma(self, argument: Expression, power: int) -> _Expanded:
        slope, b = self._line(argument)
        if (a := rational_value(slope)) is None or (a <= 0 and integer_value(b) is not None and (a or b <= 0)):
            raise _NotExpanded
        if not a:
            return _Expanded([gamma(b) ** power])
        if a < 0:
            if a not in ZZ:
                raise _NotExpanded
            signs = _Expanded([(gamma(b) * gamma(1 - b)) ** power], rho=SR(-1) ** (a * power))
            return self._times(signs, self._gamma(1 - b - a * self.n, -power))
        slopes = [
            (-1) ** (k + 1) * power * bernoulli_polynomial(b, k + 1) / ((k + 1) * a**k) for k in range(1, self.depth)
        ]
        series = [_ONE]
        for k in range(1, self.depth):
            series.append((sum((c * y for c, y in zip(slopes, reversed(series))), _ZERO) / k).expand())
        scale, half = (sqrt(2) * sqrt(pi) * SR(a) ** (b - QQ((1, 2)))) ** power, b - QQ((1, 2))
        return _Expanded([scale * c for c in series], half * power, SR(a) ** (a * power), a * power, ends=False)

    def _harmonic(self, argument: Expression, order: int | None) -> list[_Expanded]:
        a, b = self._line(argument)
        if order is None or order < 1 or (rational_value(a) or 0) <= 0:
            raise _NotExpanded
        series = [
            (-1) ** (k + 1)
            * bernoulli_polynomial(b + 1, k)
            * a ** (1 - order - k)
            * QQ((ZZ(order + k - 2).factorial(), ZZ(order - 1).factorial() * ZZ(k).factorial()))
            if order + k > 1
            else euler_gamma + log(a)
            for k in range(self.depth)
        ]
        return [
            _Expanded([_ONE], logs=1) if order == 1 else _Expanded([SR(zeta(order))]),
            _Expanded(series, SR(1 - order), ends=False),
        ]

    def _rational(self, rational: Expression) -> list[_Expanded]:
        if not rational.has(self.n):
            return [] if rational.is_trivial_zero() else [_Expanded([rational])]
        top, bottom = (
            y.expand().coefficients(self.n, sparse=False)[::-1] for y in rational.normalize().numerator_denominator()
        )
        series: list[Expression] = []
        for k in range(self.depth):
            rest = (top[k] if k < len(top) else _ZERO) - sum(c * y for c, y in zip(bottom[1:], reversed(series)))
            series.append((rest / bottom[0]).expand())
        ends = len(top) <= self.depth and all(SR(c).is_trivial_zero() for c in bottom[1:])
        return [_Expanded(series[: len(top)] if ends else series, SR(len(top) - len(bottom)), ends=ends)]

    def _power(self, base: Expression, exponent: Expression) -> list[_Expanded]:
        slope, offset = self._line(exponent)
        if base.has(self.n):
            raise _NotExpanded
        if integer_value(slope) is None and not base.variables() and (is_complex(base) or real_sign(base) == -1):
            if is_complex(base) or integer_value(slope * self.period / 2) is None:
                raise _NotExpanded
            sign = SR(-1) ** (slope * self.residue + offset)
            return [_Expanded([sign * (-base) ** offset], rho=(-base) ** slope)]
        return [] if base.is_trivial_zero() else [_Expanded([base**offset], rho=base**slope)]

    def _all(self, factors: Sequence[list[_Expanded]]) -> list[_Expanded]:
        result = [_Expanded([_ONE])]
        for factor in factors:
            if len(result := [self._times(a, b) for a in result for b in factor]) > _MOST_PRODUCTS:
                raise _NotExpanded
        return result

    def products(self, formula: Expression) -> list[_Expanded]:
        n, head, operands, (base, power) = self.n, formula.operator(), formula.operands(), as_power(formula)
        if is_call(base, "floor"):
            slope, offset = self._line(base)
            return self._rational((slope * n + offset) ** power)
        if is_rational_in(formula, n):
            return self._rational(formula)
        if head is add_vararg:
            return [y for operand in operands for y in self.products(operand)]
        if head is mul_vararg:
            return self._all([self.products(y) for y in operands])
        if is_call(base, "gamma", "factorial") and base.nops() == 1:
            return [self._gamma(base.operands()[0] + int(is_call(base, "factorial")), power)]
        if arguments := gamma_arguments(base):
            return self._all([[self._gamma(y, e * power)] for y, e in arguments])
        if power > 1:
            return self._all([self.products(base)] * power)
        if power < 0:
            if not is_rational_in(plain := rewritten(base, self._unfloored), n):
                raise _NotExpanded
            return self._rational(plain**power)
        if head is operator.pow or is_call(formula, "exp"):
            return self._power(*(operands if head is operator.pow else (exp(_ONE), operands[0])))
        if is_call(formula, "sin", "cos"):
            return self.products(in_exponentials(head.name(), operands[0]))
        if is_call(formula, "harmonic_number"):
            return self._harmonic(operands[0], integer_value(operands[1]) if operands[1:] else 1)
        if is_call(formula, "kronecker_delta"):
            slope, offset = self._line(operands[0] - operands[1])
            return [_Expanded([_ONE])] if slope.is_trivial_zero() and offset.is_trivial_zero() else []
        raise _NotExpanded

    def _unfloored(self, part: Expression) -> Expression | None:
        if not is_call(part, "floor"):
            return None
        slope, offset = self._line(part)
        return slope * self.n + offset


def _products(formula: Expression, n: Expression, depth: int) -> Iterator[_Expanded]:
    """The indicator of a residue class is a sum of powers of roots of unity."""
    slopes = [y.operands()[0].diff(n) for y in subexpressions(formula) if is_call(y, "floor") and y.has(n)]
    period = lcm(*(int((rational_value(y) or QQ.one()).denominator()) for y in slopes))
    powers = (y.operands() for y in subexpressions(formula) if y.operator() is operator.pow)
    if any(
        any(is_call(y, "floor") for y in subexpressions(e)) and rational_value(b) is not None and b < 0
        for b, e in powers
    ):
        period *= 2
    if period > _GREATEST_PERIOD:
        raise _NotExpanded
    units = [cos(2 * pi * j / period) + I * sin(2 * pi * j / period) for j in range(period)]
    for residue in range(period):
        for y in _Expander(n, period, residue, depth).products(formula):
            for j, unit in enumerate(units):
                weight = units[-j * residue % period] / period
                yield y._replace(series=[weight * c for c in y.series], rho=y.rho * unit)


def _key(value: Expression, ruler: Ruler) -> Hashable:
    return key_of(value.expand()) if value.variables() else tuple(map(ruler.rounded, ruler.number(value)))


def _total(addends: Sequence[Expression]) -> Expression | None:
    total = sum(addends, _ZERO).expand()
    if total.variables():
        total = total.normalize()
        return None if total.is_trivial_zero() else total
    if (vanishes := total.is_trivial_zero() or (total.operator() is add_vararg and is_zero(total))) is None:
        raise _NotExpanded
    return None if vanishes else total


def _collected(products: Sequence[_Expanded]) -> list[Branch]:
    groups: dict[tuple[Hashable, int], tuple[_Expanded, dict[tuple[int, int], list[Expression]]]] = {}
    ruler = Ruler.of(y.rho for y in products)
    for y in products:
        steps = ((key, integer_value((first.alpha - y.alpha).expand())) for key, (first, _) in groups.items())
        shape = (y.mu, _key(y.rho, ruler))
        key, step = next(((k, j) for k, j in steps if j is not None and k[0] == shape), ((shape, len(groups)), 0))
        table = groups.setdefault(key, (y, {}))[1]
        for k, c in enumerate(y.series):
            table.setdefault((step + k, -y.logs), []).append(c)
    parts = []
    for first, table in groups.values():
        totals = ((k, j, _total(addends)) for (k, j), addends in sorted(table.items()))
        if monomials := [Monomial(first.alpha - k, -j, c) for k, j, c in totals if c is not None]:
            rho = first.rho if first.rho.variables() else first.rho.expand()
            parts.append(Branch(_ONE, Exponential(first.mu, rho), monomials))
    return parts


def exact_parts(formula: Expression, n: Expression, terms: int) -> list[Branch] | None:
    """With at least ``terms`` right terms, or with all that there are."""
    for depth in (terms + 1, 2 * terms + 4, 4 * terms + 12):
        try:
            products = list(_products(formula, n, depth))
            parts = _collected(products)
        except _NotExpanded:
            return None
        monomials = [y for part in parts for y in part.monomials]
        if monomials[1:] and any(deciding_parts(z) for y in monomials for z in subexpressions(y.coefficient)):
            return None  # a case split of parameters is zero for many of their values, and then another term leads
        errors = [
            Branch(_ONE, Exponential(y.mu, y.rho), [Monomial(y.alpha - depth, y.logs, _ONE)])
            for y in products
            if not y.ends
        ]
        if not errors:
            return parts
        keys = levels([*parts, *errors])
        limit = max(key for (key,) in keys[len(parts) :])
        if len({key for row in keys[: len(parts)] for key in row if key > limit}) >= terms:
            return parts
    return None
