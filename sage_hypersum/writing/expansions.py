"""The first terms of an asymptotic expansion, in order of size, and real where the sequence is."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from math import lcm
from typing import NamedTuple

from sage.functions.log import exp, log
from sage.functions.other import sqrt
from sage.functions.trig import arccos, cos, sin
from sage.misc.misc_c import prod
from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from .._types import Element, Expression, Number, complete
from ..errors import Undecided
from ..expressions.parts import factors_of, rational_value
from .rational_parts import shortest

_NUMBERS = ComplexField(200)
# Sizes are compared to this many bits.
_BITS = 120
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


def number(value: Expression) -> Element:
    if value.variables():
        raise Undecided(f"which terms are the largest depends on {value}; give the parameters values")
    return _NUMBERS(value.n(_NUMBERS.prec()))


def rounded(value: Element) -> int:
    return int((value * 2**_BITS).round())


def size_of(mu: Number, rho: Element, roots: Sequence[tuple[Number, Element]]) -> tuple[object, ...]:
    """A key that sorts by the modulus. It takes numerical values."""
    signed = [(sigma if (real := rounded(s.real())) > 0 else -sigma, real) for sigma, s in roots if rounded(s.real())]
    return (mu, rounded(abs(rho).log()), *signed, (0, 0))


def real_and_imaginary(value: Expression) -> tuple[Expression, Expression]:
    if value.is_numeric() and value.pyobject().parent() is QQbar:
        return SR(value.pyobject().real()), SR(value.pyobject().imag())
    return value.real_part().expand(), value.imag_part().expand()


def _modulus_and_angle(rho: Expression) -> tuple[Expression, Expression]:
    (real, imaginary), turns = real_and_imaginary(rho), number(rho).argument() / _NUMBERS.pi().real()
    modulus = abs(real) if not rounded(number(imaginary).real()) else sqrt((real**2 + imaginary**2).expand())
    if rho.is_numeric() and rho.pyobject().parent() is QQbar:
        modulus = SR(abs(rho.pyobject())) if rounded(abs(number(rho)).log()) else SR.one()
    fraction = turns.nearby_rational(max_denominator=_GREATEST_PERIOD)
    return modulus, arccos(real / modulus) * turns.sign() if rounded(turns - fraction) else fraction * pi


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


def _with_conjugate(part: Branch, n: Expression) -> Expression:
    (mu, rho, roots), alpha = part.growth, part.monomials[0].alpha
    (modulus, angle), (power, spin) = _modulus_and_angle(rho), real_and_imaginary(alpha)
    pairs = [(sigma, *real_and_imaginary(s)) for sigma, s in roots]
    phase = sum((b * n**sigma for sigma, _, b in pairs), angle * n + spin * log(n))
    real, imaginary = (
        _series([y._replace(coefficient=real_and_imaginary(y.coefficient)[j]) for y in part.monomials], alpha, n)
        for j in (0, 1)
    )
    a, b = (2 * y for y in real_and_imaginary(part.constant))
    waves = [(a, real * cos(phase) - imaginary * sin(phase)), (-b, real * sin(phase) + imaginary * cos(phase))]
    growth = Exponential(mu, modulus, tuple((sigma, s) for sigma, s, _ in pairs))
    return _factor(growth, power, n) * sum((w * wave for w, wave in waves if not w.is_trivial_zero()), SR.zero())


def levels(parts: Sequence[Branch]) -> list[list[tuple[object, ...]]]:
    """For each monomial a key that sorts by size. Parameters that all parts share do not matter."""
    rho, alpha = parts[0].growth.rho, parts[0].monomials[0].alpha
    rho, alpha = rho if rho.variables() else SR.one(), alpha if alpha.variables() else SR.zero()
    result: list[list[tuple[object, ...]]] = []
    for _, (mu, base, roots), monomials in parts:
        size = size_of(
            mu, number((base / rho).normalize() if rho.variables() else base), [(a, number(s)) for a, s in roots]
        )
        result.append([(size, rounded(number((a - alpha).expand()).real()), j) for a, j, _ in monomials])
    return result


def _side(part: Branch) -> int:
    """The sign of the first imaginary part in the shape."""
    shape = [part.growth.rho, *(s for _, s in part.growth.roots), part.monomials[0].alpha]
    signs = [] if any(y.variables() for y in shape) else [rounded(number(y).imag()) for y in shape]
    return next((1 if y > 0 else -1 for y in signs if y), 0)


def written_expansion(parts: Sequence[Branch], terms: int, n: Expression, is_real: bool) -> Expression:
    """Monomials of one size count as one term."""
    if not parts:
        return SR.zero()
    keys = levels(parts)
    least, total = sorted({key for row in keys for key in row}, reverse=True)[:terms][-1], SR.zero()
    for part, row in zip(parts, keys):
        kept = part._replace(monomials=[y for y, key in zip(part.monomials, row) if key >= least])
        if kept.monomials and (side := _side(kept) if is_real else 0) >= 0:
            total += _with_conjugate(kept, n) if side else _plain(kept, n)
    return total
