r"""
Elementary antiderivatives, as a rational multiple of the pure part plus logarithms and inverse circular functions.

A rational function is reduced by Hermite's method. With the root of a quadratic, Gosper's algorithm for derivatives
reduces the integrand to those of `1/\sqrt{Q}` and `1/((x - a) \sqrt{Q})`.

EXAMPLES::

    sage: n, x = var("n x"); integral_recurrence(x^n/(1 + x^2), (x, 0, 1)).terms(2)
    [1/4*pi, 1/2*log(2)]

Source: Bronstein, *Symbolic Integration I* (2005), chapter 2.
"""

from __future__ import annotations

from typing import NamedTuple

from sage.functions.log import log
from sage.functions.other import sqrt
from sage.functions.trig import arcsin, arctan
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Element, Expression, Head, Poly, complete
from ...algebra.factored import Factored
from ...expressions.enclosures import real_sign
from ...expressions.parts import rational_value
from ...reading.fractions import split_fraction
from ...reading.planning import reader_for
from ...reading.space import Space
from ...writing.plain.real_forms import is_complex
from ..hermite import hermite_reduction
from .integrands import Integrand, X, antiderivative_factors, derivative_system


class Transcendental(NamedTuple):
    """``weight*function(argument)``. The argument of a logarithm has one sign where the integrand is regular."""

    weight: Expression
    function: Head
    argument: Expression


class Antiderivative(NamedTuple):
    factor: Expression
    rest: list[Transcendental]


def _of_simple_fraction(top: Expression, bottom: Expression, x: Expression) -> list[Transcendental] | None:
    degree = int(bottom.degree(x))
    weight = (top.coefficient(x, degree - 1) / (degree * bottom.coefficient(x, degree))).normalize()
    rest, found = (top - weight * bottom.diff(x)).normalize(), [Transcendental(weight, log, bottom)]
    if rest.is_trivial_zero():
        return found
    c, b, a = (bottom.coefficient(x, j) for j in range(3))
    discriminant, line = (b**2 - 4 * a * c).expand(), 2 * a * x + b
    if degree > 2 or discriminant.variables() or not (sign := real_sign(discriminant)):
        return None
    root = sqrt(sign * discriminant)
    if sign < 0:
        return [*found, Transcendental(2 * rest / root, arctan, line / root)]
    return [*found, Transcendental(rest / root, log, line - root), Transcendental(-rest / root, log, line + root)]


def of_rational(space: Space, rational: Expression) -> Antiderivative | None:
    reader, shift, x = reader_for(space), space.shift, space.symbols[X]
    polys = split_fraction(reader.fraction(rational))
    is_plain = not space.constants_in(polys) and all(c in QQ for poly in polys for c in poly.coefficients())
    line = PolynomialRing(QQ if is_plain else space.ring.fraction_field(), "x")

    def number(poly: Poly) -> Element:
        return line.base_ring()(poly.constant_coefficient() if is_plain else poly)

    def read(poly: Poly) -> Element:
        return line([number(shift.coefficient(poly, X, j)) for j in range(poly.degree(shift.gens[X]) + 1)])

    def write(poly: Element) -> Expression:
        return sum(((SR(c) if is_plain else reader.expression(c)) * x**j for j, c in enumerate(poly.list())), SR.zero())

    top, bottom = map(read, polys)
    factors = bottom.factor() if is_plain else [(read(f), e) for f, e in shift.factor(polys[1]).powers.items()]
    poles = [(f * f.denominator() if is_plain else f, e) for f, e in factors if f.degree()]
    if any(is_complex(write(factor)) for factor, _ in poles):
        return None
    polynomial, fractions, simple = hermite_reduction(top, bottom, poles)
    if (rest := complete(_of_simple_fraction(write(part), write(factor), x) for part, factor in simple)) is None:
        return None
    total = write(polynomial) - sum(write(t) / (m * write(factor) ** m) for t, factor, m in fractions)
    return Antiderivative(total, [y for found in rest for y in found if not y.weight.is_trivial_zero()])


def _over_root(radicand: Expression, pole: Expression | None, x: Expression) -> Transcendental | None:
    """The antiderivative of ``1/sqrt(radicand)``, or of that over ``x - pole``."""
    offset = x if pole is None else x - pole
    c, b, a = (radicand.subs({x: 2 * x - offset}).expand().coefficient(x, j) for j in range(3))
    root, discriminant = sqrt(radicand), b**2 - 4 * a * c
    if pole is not None:
        return Transcendental(-1 / sqrt(c), log, (2 * c + b * offset + 2 * sqrt(c) * root) / offset) if c > 0 else None
    if a > 0:
        return Transcendental(1 / sqrt(a), log, 2 * a * x + b + 2 * sqrt(a) * root)
    is_real = a < 0 and discriminant > 0
    return Transcendental(1 / sqrt(-a), arcsin, -(2 * a * x + b) / sqrt(discriminant)) if is_real else None


def _bases(space: Space, part: Integrand, own: Factored) -> list[tuple[Factored, Transcendental]]:
    """The multiples of the pure part that have a transcendental antiderivative, where its bases are positive."""
    reader, x, radicand = reader_for(space), space.symbols[X], SR.one()
    for base, exponent in part.powers:
        if rational_value(exponent) != QQ((1, 2)):
            return []
        radicand *= base
    top, bottom = radicand.normalize().numerator_denominator()
    if not part.argument.is_trivial_zero() or bottom.has(x) or set(radicand.variables()) != {x} or top.degree(x) > 2:
        return []
    whole, found = reader.factored(reader.fraction(radicand)), []
    poles = [f for f in own.denominator().powers if f.degree() == 1 and f.nvariables() == 1 and f not in whole.powers]
    for pole in (None, *(f for f in poles if space.shift.involves(f, X))):
        place = None if pole is None else space.number(-pole.constant_coefficient() / pole.lc())
        if (known := _over_root(radicand.expand(), place, x)) is not None:
            found.append(((whole if pole is None else whole * Factored.of(pole / pole.lc())) ** -1, known))
    return found


def antiderivative(space: Space, part: Integrand) -> Antiderivative | None:
    """For a part whose constant is left out. The bases of its roots must be positive."""
    reader = reader_for(space)
    own, is_real = reader.factored(reader.fraction(part.rational)), not is_complex(part.rational)
    if not part.powers and part.argument.is_trivial_zero() and is_real:
        return of_rational(space, part.rational)
    bases = _bases(space, part, own) if is_real else []
    solution = derivative_system(space, [(part, [*(multiple for multiple, _ in bases), own])])
    if solution is None or not solution.operator[-1]:
        return None
    *weights, scale = map(space.polynomial, solution.operator)
    rest = [y._replace(weight=-w * y.weight / scale) for w, (_, y) in zip(weights, bases) if not w.is_trivial_zero()]
    return Antiderivative(antiderivative_factors(space, solution)[0] / scale, rest)
