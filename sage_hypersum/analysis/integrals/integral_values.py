"""The values of definite integrals: elementary ones, and those of Euler's beta and gamma integrals."""

from __future__ import annotations

from collections.abc import Iterator
from math import lcm

from sage.functions.gamma import gamma
from sage.functions.log import exp, log
from sage.functions.trig import arctan
from sage.misc.misc_c import prod
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ..._types import Expression, Poly, complete
from ...expressions.enclosures import real_sign
from ...expressions.parts import integer_value, rational_value
from ...functions.structure import key_of
from .antiderivatives import Transcendental, antiderivative
from .integrands import Integrand, X, is_rational_in
from .intervals import End, Interval


def _at_end(interval: Interval, argument: Expression, end: End) -> tuple[int, Expression] | None:
    if is_rational_in(argument, interval.x):
        return interval.leading(argument, end)
    try:
        value = None if end.place.is_infinity() else argument.subs({interval.x: end.place}).expand()
    except ValueError:
        return None
    return None if value is None or value.is_trivial_zero() else (0, value)


def _increase(interval: Interval, part: Transcendental) -> Expression | None:
    """Logarithms that are infinite at an end cancel there, since the integral converges."""
    if (values := complete(_at_end(interval, part.argument, end) for end in interval.ends)) is None:
        return None
    if part.function is log:
        return part.weight * log((values[1][1] / values[0][1]).normalize())
    low, high = (
        (real_sign(y) or 0) * pi / 2 if order < 0 and part.function is arctan else part.function(y * int(not order))
        for order, y in values
    )
    return part.weight * (high - low)


def _elementary(interval: Interval, part: Integrand) -> Expression | None:
    signs = (interval.leading(base, interval.ends[0])[1] for base, _ in part.powers)
    found = antiderivative(interval.space, part)
    if found is None or (found.rest and not all(not y.variables() and real_sign(y) == 1 for y in signs)):
        return None
    if (increases := complete(_increase(interval, y) for y in found.rest)) is None:
        return None
    low, high = (interval.limit(part._replace(rational=found.factor.normalize()), end) for end in interval.ends)
    return high - low + part.constant * sum(increases)


def _binomial(poly: Expression, x: Expression) -> tuple[Expression, Expression, int] | None:
    """``a``, ``c`` and ``m`` for ``a + c*x^m``."""
    parts = [(c, integer_value(SR(e))) for c, e in poly.expand().coefficients(x) if not c.normalize().is_trivial_zero()]
    moving = [(c, e) for c, e in parts if e != 0]
    if len(moving) != 1 or moving[0][1] is None or moving[0][0].has(x):
        return None
    return sum((c for c, e in parts if e == 0), SR.zero()), moving[0][0], moving[0][1]


def _eulerian(interval: Interval, part: Integrand, is_finite: bool) -> Expression | None:
    """The integral from 0 to 1 or to infinity, if the integrand is a polynomial times one of Euler's."""
    space, reader, x = interval.space, interval.reader, interval.x
    scale, power, exponents = part.constant, SR.one(), dict[Poly, tuple[Expression, Expression]]()
    for base, exponent in ((part.rational, SR.one()), *part.powers):
        order, leading = interval.leading(base, End(SR.zero(), x))
        scale, power = scale * leading**exponent, power + order * exponent
        for f, e in reader.factored(reader.fraction(base)).powers.items():
            if space.shift.involves(f, X) and (first := space.shift.coefficient(f, X, 0)):
                unit = space.polynomial(f) / space.polynomial(first)
                exponents[f] = unit, (exponents.get(f, (unit, SR.zero()))[1] + exponent * e).expand()
    whole = [(f, e) for f, e in exponents.values() if (j := integer_value(e)) is not None and j >= 0]
    others = [(f, e) for f, e in exponents.values() if (j := integer_value(e)) is None or j < 0]
    if (gaps := complete(integer_value((e - others[0][1]).expand()) for _, e in others)) is None:
        return None
    poly = prod([*(f**e for f, e in whole), *(f ** (gap - min(gaps)) for (f, _), gap in zip(others, gaps))], SR.one())
    monomials = [(c, (power + e).expand()) for c, e in poly.expand().coefficients(x)]
    if part.argument.has(x):
        if others or is_finite or (form := _binomial(part.argument, x)) is None:
            return None
        offset, c, m = form
        return scale * exp(offset) * sum(w * (-c) ** (-s / m) * gamma(s / m) for w, s in monomials) / abs(m)
    if not others:
        return scale * sum(w / s for w, s in monomials) if is_finite else None
    b, form = others[0][1] + min(gaps), _binomial(prod(f for f, _ in others), x)
    if form is None or (is_finite and not (form[1] + 1).normalize().is_trivial_zero()):
        return None
    _, c, m = form
    if is_finite:
        return scale * gamma(b + 1) * sum(w * gamma(s / m) / gamma(s / m + b + 1) for w, s in monomials) / m
    return scale * sum(w * c ** (-s / m) * gamma(s / m) * gamma(-b - s / m) for w, s in monomials) / (m * gamma(-b))


def _centre(part: Integrand, x: Expression) -> Expression:
    for poly in (part.argument, *(base for base, _ in part.powers), part.rational.denominator()):
        if poly.is_polynomial(x) and (degree := (poly := poly.expand()).degree(x)) > 1:
            return (-poly.coefficient(x, degree - 1) / (degree * poly.coefficient(x, degree))).normalize()
    return SR.zero()


def _standard_forms(interval: Interval, part: Integrand) -> Iterator[list[Integrand]]:
    """Ways to write the integral as some from 0 on."""
    x, low, high = interval.x, interval.low, interval.high
    if low.is_infinity() and high.is_infinity():
        yield [part.substitute(x, _centre(part, x) + sign * x) for sign in (1, -1)]
    elif low.is_infinity() or high.is_infinity():
        yield [part.substitute(x, high - x if low.is_infinity() else low + x)]
    else:
        half, length = (high - low) / 2, high - low
        yield [part.substitute(x, low + length * x, length)]
        yield [part.substitute(x, high - length * x, length)]
        yield [part.substitute(x, low + half + sign * half * x, half) for sign in (1, -1)]


def _rationalised(interval: Interval, part: Integrand) -> Expression | None:
    """With the roots of one linear function as the new variable."""
    x, (base, _), ends = interval.x, part.powers[0], (interval.low, interval.high)
    exponents = complete(rational_value(e) for _, e in part.powers)
    slope = base.diff(x)
    if exponents is None or len({key_of(b) for b, _ in part.powers}) > 1 or base.variables() != (x,) or slope.has(x):
        return None
    degree, sign = lcm(*(int(e.denominator()) for e in exponents)), real_sign(slope)
    images = [abs(y) if y.is_infinity() else base.subs({x: y}) for y in ends]
    if not sign or any(y.variables() or not (y.is_infinity() or real_sign(y) in (0, 1)) for y in images):
        return None
    image = (x**degree - base.subs({x: 0})) / slope
    moved = part._replace(powers=()).substitute(x, image, sign * image.diff(x) * x ** (degree * sum(exponents)))
    low, high = (y if y.is_infinity() else y ** (SR.one() / degree) for y in images[::sign])
    return _elementary(Interval(interval.space, low, high, interval.facts), moved)


def integral_value(interval: Interval, part: Integrand) -> Expression | None:
    """For an integrand without ``n`` that is regular and converges."""
    if (value := _elementary(interval, part)) is not None:
        return value
    is_finite = not any(end.place.is_infinity() for end in interval.ends)
    for forms in _standard_forms(interval, part):
        if (values := complete(_eulerian(interval, form, is_finite) for form in forms)) is not None:
            return sum(values, SR.zero())
    return _rationalised(interval, part) if part.powers else None
