"""The first terms of an asymptotic expansion, in order of size, and real where the sequence is."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from math import lcm
from typing import NamedTuple

from sage.functions.log import exp, log
from sage.functions.other import sqrt
from sage.functions.trig import arccos, cos, sin
from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBallField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from .._types import Element, Expression, Number, complete
from ..analysis.embedded_solutions import Embedded, Level, Resolution
from ..errors import Undecided
from ..expressions.enclosures import NoEnclosure, enclosure
from ..expressions.heights import height
from ..expressions.keys import distinct
from ..expressions.parts import factors_of, rational_value
from .rational_parts import shortest

_GREATEST_PERIOD = 120


class Exponential(NamedTuple):
    """``(n/e)^(mu*n)*rho^n``, times ``exp(s*n^sigma)`` for each pair in ``roots``."""

    mu: Number
    rho: Expression
    roots: tuple[tuple[Number, Expression], ...] = ()


class Monomial(NamedTuple):
    alpha: Expression
    logs: int
    coefficient: Expression


class Branch(NamedTuple):
    """A constant times a growth times a sum of monomials, the largest first."""

    constant: Expression
    growth: Exponential
    monomials: list[Monomial]


class Ruler(Resolution):
    """For numbers that are expressions."""

    def __init__(self, height: int) -> None:
        super().__init__(height)
        self._algebraic: dict[Hashable, Expression] = {}

    @classmethod
    def of(cls, numbers: Iterable[Expression]) -> Ruler:
        return cls(2 * max(map(height, distinct(numbers)), default=0))

    def number(self, value: Expression) -> Element:
        if value.variables():
            raise Undecided(f"which terms are the largest depends on {value}; give the parameters values")
        try:
            return enclosure(value, 2 * self.bits).mid()
        except NoEnclosure:
            raise Undecided(f"which terms are the largest depends on {value}, whose value is not known") from None

    def shared(self, value: Expression) -> Expression:
        """One object for equal algebraic numbers. Sage compares them to print a sum, in fields too large for PARI."""
        if not value.is_numeric() or value.pyobject().parent() not in (AA, QQbar):
            return value
        near = self.number(value)
        fraction = near.real().nearby_rational(max_denominator=2 ** (self.bits // 4))
        if not any(map(self.rounded, near - fraction)):
            return SR(fraction)
        return self._algebraic.setdefault(tuple(map(self.rounded, near)), value)


def _written(found: Embedded, ruler: Ruler, x: Number) -> Expression:
    """In radicals if the degree is 2 or the number is a pure real root, and else as an algebraic number of Sage."""
    if x in QQ:
        return SR(QQ(x))
    poly, near = x.minpoly(), found.numbers(ComplexBallField(4000 + 2 * ruler.bits))(x)
    is_real = near.imag().contains_zero()
    if poly.degree() == 2:
        middle, square = -poly[1] / 2, abs(poly.discriminant())
        root = sqrt(SR(square.numerator() * square.denominator())) / (2 * square.denominator()) * (1 if is_real else I)
        side = (near - middle).real() if is_real else near.imag()
        return middle + (root if side > 0 else -root)
    if is_real and poly.number_of_terms() == 2:
        return SR(abs(poly[0])) ** QQ((1, poly.degree())) * (1 if near.real() > 0 else -1)
    value = x.polynomial()(found.primitive)
    return ruler.shared(SR(value.real() if is_real else QQbar(value)))


def branch_of(found: Embedded, constant: Expression, count: int, ruler: Ruler) -> Branch:
    (scale, alpha, _), q = found.solution, found.solution.scale.ramification()
    written = partial(_written, found, ruler)
    growth = Exponential(scale.mu, written(scale.rho), tuple((a, written(s)) for a, s in scale.roots))
    first, kept = written(alpha), found.monomials()[:count]
    return Branch(constant, growth, [Monomial(first - QQ((k, q)), j, written(c)) for k, j, c in kept])


def _real_and_imaginary(value: Expression, ruler: Ruler) -> tuple[Expression, Expression]:
    if value.is_numeric() and value.pyobject().parent() is QQbar:
        return ruler.shared(SR(value.pyobject().real())), ruler.shared(SR(value.pyobject().imag()))
    return value.real_part().expand(), value.imag_part().expand()


def _modulus_and_angle(rho: Expression, ruler: Ruler) -> tuple[Expression, Expression]:
    number, rounded = ruler.number, ruler.rounded
    (real, imaginary), turns = _real_and_imaginary(rho, ruler), number(rho).argument() / number(SR(pi)).real()
    if rho.is_numeric() and rho.pyobject().parent() is QQbar:
        modulus = ruler.shared(SR(abs(rho.pyobject())))
    else:
        modulus = abs(real) if not rounded(number(imaginary).real()) else sqrt((real**2 + imaginary**2).expand())
    fraction = turns.nearby_rational(max_denominator=_GREATEST_PERIOD)
    return modulus, arccos(ruler.shared(real / modulus)) * turns.sign() if rounded(turns - fraction) else fraction * pi


def _with_one_root(product: Expression) -> Expression:
    """The roots of positive fractions among the factors, as one root of an integer."""
    roots, others = [], []
    for factor in factors_of(product):
        pair = complete(map(rational_value, factor.operands())) if factor.operator() is operator.pow else None
        if pair is not None and pair[0] > 0:
            roots.append(pair)
        else:
            others.append(factor)
    degree = lcm(*(int(exponent.denominator()) for _, exponent in roots))
    radicand = QQ(prod(base ** (exponent * degree) for base, exponent in roots))
    bottom = radicand.denominator()
    return prod(others, SR(radicand * bottom**degree) ** QQ((1, degree)) / bottom)


def _series(monomials: Sequence[Monomial], alpha: Expression, n: Expression) -> Expression:
    return sum((c * n ** (a - alpha).expand() * log(n) ** j for a, j, c in monomials), SR.zero())


def _factor(growth: Exponential, alpha: Expression, n: Expression) -> Expression:
    exponent = sum((s * n**sigma for sigma, s in growth.roots), -growth.mu * n)
    return _with_one_root(growth.rho) ** n * n ** (growth.mu * n + alpha) * exp(exponent)


def _plain(part: Branch, n: Expression) -> Expression:
    alpha, _, first = part.monomials[0]
    forms = [part.monomials, [y._replace(coefficient=(y.coefficient / first).expand()) for y in part.monomials]]
    scales = (part.constant, part.constant * _with_one_root(first))
    return shortest(w * _factor(part.growth, alpha, n) * _series(form, alpha, n) for w, form in zip(scales, forms))


def _halves(first: Expression, second: Expression, ruler: Ruler) -> tuple[Expression, Expression]:
    """``a`` and ``b`` for ``a + I*b`` and ``a - I*b``. With a parameter these need not be real."""
    with suppress(NoEnclosure):
        if enclosure(first, 2 * ruler.bits).conjugate().overlaps(enclosure(second, 2 * ruler.bits)):
            return _real_and_imaginary(first, ruler)
    return ((first + second) / 2).expand(), ((first - second) / (2 * I)).expand()


def _with_conjugate(part: Branch, other: Branch, n: Expression, ruler: Ruler) -> Expression:
    (mu, rho, roots), alpha = part.growth, part.monomials[0].alpha
    (modulus, angle), (power, spin) = _modulus_and_angle(rho, ruler), _real_and_imaginary(alpha, ruler)
    halves = [(y, _halves(y.coefficient, z.coefficient, ruler)) for y, z in zip(part.monomials, other.monomials)]
    pairs = [(sigma, *_real_and_imaginary(s, ruler)) for sigma, s in roots]
    phase = sum((b * n**sigma for sigma, _, b in pairs), angle * n + spin * log(n))
    real, imaginary = (_series([y._replace(coefficient=pair[j]) for y, pair in halves], alpha, n) for j in (0, 1))
    a, b = (2 * y for y in _real_and_imaginary(part.constant, ruler))
    waves = [(a, real * cos(phase) - imaginary * sin(phase)), (-b, real * sin(phase) + imaginary * cos(phase))]
    growth = Exponential(mu, modulus, tuple((sigma, s) for sigma, s, _ in pairs))
    return _factor(growth, power, n) * sum((w * wave for w, wave in waves if not w.is_trivial_zero()), SR.zero())


def _shape(part: Branch) -> list[Expression]:
    return [part.growth.rho, *(s for _, s in part.growth.roots), part.monomials[0].alpha]


def levels(parts: Sequence[Branch], ruler: Ruler | None = None) -> list[list[Level]]:
    """Those of the monomials of each part. Parameters that all parts share do not matter."""
    ruler = ruler or Ruler.of(y for part in parts for y in _shape(part))
    number, rho, alpha = ruler.number, parts[0].growth.rho, parts[0].monomials[0].alpha
    rho, alpha = rho if rho.variables() else SR.one(), alpha if alpha.variables() else SR.zero()
    result: list[list[Level]] = []
    for _, (mu, base, roots), monomials in parts:
        size = ruler.size(
            mu, number((base / rho).normalize() if rho.variables() else base), [(a, number(s)) for a, s in roots]
        )
        result.append([(size, ruler.rounded(number((a - alpha).expand()).real()), j) for a, j, _ in monomials])
    return result


def _spins(part: Branch, ruler: Ruler) -> tuple[int, ...]:
    """The angle of the base and the imaginary parts of the exponents, which are opposite in conjugates."""
    if any(y.variables() for y in _shape(part)):
        return ()
    rho, *exponents = map(ruler.number, _shape(part))
    angle, spins = ruler.rounded(rho.argument()), [ruler.rounded(y.imag()) for y in exponents]
    return (angle if ruler.rounded((rho / abs(rho)).imag()) else 0, *spins)


def _side(part: Branch, ruler: Ruler) -> int:
    return ruler.rounded((rho := ruler.number(part.growth.rho)).real() / abs(rho))


def written_expansion(
    parts: Sequence[Branch], terms: int, n: Expression, is_real: bool, ruler: Ruler | None = None
) -> Expression:
    """Monomials of one size count as one term. With ``is_real``, parts of conjugate shapes have conjugate constants."""
    if not parts:
        return SR.zero()
    ruler = ruler or Ruler.of(y for part in parts for y in _shape(part))
    keys = levels(parts, ruler)
    least, total, pending = sorted({key for row in keys for key in row}, reverse=True)[:terms][-1], SR.zero(), []
    for part, row in zip(parts, keys):
        if kept := [key for key in row if key >= least]:
            pending.append((_spins(part, ruler), kept, part._replace(monomials=part.monomials[: len(kept)])))
    pending.sort(key=lambda item: item[0])
    while pending:
        spins, kept, part = pending.pop()
        mirror = (tuple(-y for y in spins), kept)
        places = [j for j, item in enumerate(pending) if is_real and any(spins) and item[:2] == mirror]
        # The bases rho and -rho have the same spins if they are real.
        places = [j for j in places if _side(pending[j][2], ruler) == _side(part, ruler)]
        total += _with_conjugate(part, pending.pop(places[0])[2], n, ruler) if places else _plain(part, n)
    return total
