"""
Real forms of an answer to a real sum.

Each function of a complex argument is written as ``A + I*B`` or as a multiple of ``exp(I*B)``, where ``A`` and ``B``
have no ``I``. These steps hold for complex values of the symbols too, but where a rule says that they are real.
The sum takes conjugate values at conjugate parameters, as the whole ``A`` and ``B`` do, so the whole ``B`` is zero.
"""

from __future__ import annotations

import operator
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product

from sage.combinat.combinat import bernoulli_polynomial
from sage.functions.gamma import gamma1
from sage.functions.log import exp, log, polylog
from sage.functions.orthogonal_polys import chebyshev_T, chebyshev_U
from sage.functions.other import arg, factorial, floor, imag_part, real_part
from sage.functions.trig import arctan, cos, sin
from sage.misc.functional import sqrt
from sage.misc.misc_c import prod
from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Expression
from ...expressions.enclosures import NoEnclosure, enclosure, real_sign, unknown_calls
from ...expressions.keys import distinct
from ...expressions.parts import (
    addends_of,
    as_power,
    factors_of,
    integer_value,
    is_algebraic,
    is_call,
    is_power,
    name_of,
    rational_value,
    rewritten,
    subexpressions,
    sum_content,
)
from ...expressions.sequence_calls import is_sequence
from ...facts.isolation import own_symbol
from ...facts.knowledge import Facts
from ...functions.rising import pochhammer
from ...reading.fractions import split_fraction
from ...reading.multisums import is_whole
from ...reading.respelling import WAVE_NAMES, in_exponentials, respelled
from ..radicals import quadratic_expression
from ..rational_parts import shortest
from .quotients import Quotients, with_quotients
from .waves import REAL_VALUED, exponent_of, exponential, formal_parts, looks_negative, with_exp

_WITHOUT_CUTS = (
    *WAVE_NAMES,
    *REAL_VALUED,
    *("exp", "arctan", "arcsinh", "erf", "erfi", "psi", "beta", "sin_integral", "sinh_integral", "Ei"),
    *("factorial", "binomial", "pochhammer", "catalan_number", "sum", "product"),
    *("qpochhammer", "qbinomial", "qbracket", "qfactorial", "qgamma"),
    *("floor", "ceil", "sgn", "unit_step", "kronecker_delta", "min", "max", "cases"),
)
_CUT_AT_ZERO = (
    *("log", "gamma", "exact_gamma_inc", "hurwitz_zeta", "exp_integral_e1", "cos_integral", "cosh_integral"),
    *("bessel_J", "bessel_I", "struve_H", "struve_L"),
)


class NoRealForm(Exception):
    """A function of a complex argument could not be split."""


def is_complex(expression: Expression, integers: Collection[Expression] = ()) -> bool:
    """Whether it shows a number that is not real, or a power of a negative number that need not be."""
    if expression.is_numeric():
        return not expression.is_infinity() and not expression.imag_part().is_trivial_zero()
    operands = expression.operands()
    if is_call(expression, *REAL_VALUED) or not operands:
        return False
    if any(is_complex(x, integers) for x in operands):
        return True
    if expression.operator() is operator.pow and not operands[0].variables():
        return not _is_integer(operands[1], integers) and real_sign(operands[0]) == -1
    if expression.operator() in (add_vararg, mul_vararg, tuple) or expression.is_relational():
        return False
    if expression.variables():
        return any(not x.variables() and real_sign(x) == -1 for x in cut_arguments(expression, integers))
    try:
        return not enclosure(expression).imag().contains_zero()
    except NoEnclosure:  # as on a cut
        return _looks_complex(expression)


def _looks_complex(constant: Expression) -> bool:
    if is_call(constant, "sum", "product", "held_integral", "hypergeometric") or unknown_calls(constant):
        return False
    try:
        value = ComplexField(100)(constant.n(100))
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        return False
    return bool(abs(value.imag()) > abs(value) * 2.0**-70)


def cut_arguments(part: Expression, integers: Collection[Expression]) -> list[Expression]:
    """What must not be negative for the outermost function to be real at real arguments."""
    operands = part.operands()
    if is_power(part):
        return [] if _is_integer(operands[1], integers) else [operands[0]]
    if not isinstance(part.operator(), BuiltinFunction) or is_call(part, *_WITHOUT_CUTS) or is_sequence(part):
        return []
    z = operands[-1]
    if is_call(part, "gamma", "harmonic_number", "zeta") and (len(operands) == 1 or is_call(part, "harmonic_number")):
        return []
    if is_call(part, "bessel_J", "bessel_I", "exact_gamma_inc") and _is_integer(operands[0], integers):
        return [z] if is_call(part, "exact_gamma_inc") and looks_negative(operands[0]) else []
    if is_call(part, "arcsin", "arccos", "arctanh"):
        return [1 - z, 1 + z]
    if is_call(part, "polylog", "dilog", "elliptic_kc", "elliptic_ec", "hypergeometric"):
        return [1 - z]
    # The others have their cuts on the negative axis, or are not known to be real anywhere.
    return [z] if is_call(part, *_CUT_AT_ZERO) else [-1 - x**2 for x in part.variables()]


def _is_integer(exponent: Expression, integers: Collection[Expression]) -> bool:
    if not set(exponent.variables()) <= set(integers):
        return False
    symbols = exponent.variables()
    if not symbols or is_whole(exponent) or not all(map(exponent.is_polynomial, symbols)):
        return is_whole(exponent)
    points = product(range(int(max(map(exponent.degree, symbols))) + 1), repeat=len(symbols))
    return all(integer_value(exponent.subs(dict(zip(symbols, point)))) is not None for point in points)


def _turned(angle: Expression) -> Expression:
    """``exp(I*angle)``. A rational multiple of pi stays real, and out of the number field."""
    turns = sum((x for x in addends_of(angle) if rational_value(x / pi) is not None), SR.zero())
    return (cos(turns) + I * sin(turns)) * exponential(I * (angle - turns))


@dataclass
class RealForms:
    """
    ``integers`` are the discrete symbols. ``opens`` says to write real sines and the like as exponentials too.

    With ``is_series``, a base ``1 - z`` comes from a series in ``z`` that converges, as does that of the conjugate.
    """

    integers: Sequence[Expression]
    facts: Facts
    is_series: bool = False
    opens: bool = False

    def _is_complex(self, x: Expression) -> bool:
        return is_complex(x, self.integers)

    def parts(self, x: Expression) -> tuple[Expression, Expression]:
        if not self._is_complex(x):
            return x, SR.zero()
        opened = replace(self, opens=False).opened(x)
        if not any(self._is_complex(y) for y in subexpressions(opened) if y.operator() is operator.pow):
            real, imaginary = map(with_exp, formal_parts(opened))
            return real, imaginary
        real, imaginary = (shortest(with_quotients(y, lambda q: q.candidates([False]))) for y in (opened, -I * opened))
        return real, imaginary

    def opened(self, x: Expression) -> Expression:
        """With ``I`` only in coefficients, and in the exponents of exponentials."""
        return rewritten(x, self._rule)

    def _rule(self, x: Expression) -> Expression | None:
        head, operands = x.operator(), x.operands()
        if head in (add_vararg, mul_vararg) or as_power(x)[1] != 1:
            return None
        is_exact = is_call(x, "sin", "cos", "tan", "cot") and rational_value(operands[0] / pi) is not None
        if is_call(x, *WAVE_NAMES) and (self._is_complex(x) or (self.opens and not is_exact)):
            return SR(in_exponentials(name_of(head), operands[0], self._exp))
        if is_call(x, "log") and not x.variables() and not self._is_complex(x):
            for power in (1, 2):
                if rational_value(operands[0] ** power) is not None:
                    return (
                        log(operands[0] ** power) if (y := respelled(log(operands[0] ** power))) is None else y
                    ) / power
        if head == exp:
            return self._exp(operands[0])
        if not self._is_complex(x) or exponent_of(x) is not None:
            return x
        if is_algebraic(x):
            return x.real_part() + I * x.imag_part()
        if head is operator.pow:
            if _is_integer(operands[1], self.integers):
                return self._whole_power(*operands)
            return self._exp((operands[1] * self._logarithm(operands[0])).expand())
        if is_call(x, "log"):
            return self._logarithm(operands[0])
        if is_call(x, "dilog", "polylog") and (order := integer_value(operands[0]) if operands[1:] else 2) is not None:
            value = self._on_circle(order, operands[-1])
            if value is not None:
                return value
            if order == 2 and is_algebraic(z := operands[-1]) and QQbar(1 - z).norm() == 1:
                return pi**2 / 6 - self._logarithm(z) * self._logarithm(1 - z) - self.opened(polylog(2, 1 - z))
        if is_call(x, "arctan", "arctanh") and not x.variables() and real_sign(abs(operands[0]) - 1) != 1:
            unit = I if is_call(x, "arctan") else 1
            return (self._logarithm(1 + unit * operands[0]) - self._logarithm(1 - unit * operands[0])) / (2 * unit)
        return self._held_parts(x)

    def _exp(self, x: Expression) -> Expression:
        real, angle = self.parts(x)
        return exponential(real) * _turned(angle.expand())

    def _held_parts(self, x: Expression) -> Expression:
        """For a function that takes conjugate values at conjugate points, which all of ours do off the real axis."""
        is_real = all(y in self.integers or self.facts.implies(imag_part(y) == 0) for y in x.variables())
        inner = (
            y
            for operand in x.operands()
            for part in subexpressions(operand)
            for y in cut_arguments(part, self.integers)
        )
        is_real = is_real and all(
            self.facts.excludes([y < 0]) for y in inner if y.variables() and not self._is_complex(y)
        )
        if not is_real or not isinstance(x.operator(), BuiltinFunction) or is_call(x, "sum", "product", "cases"):
            raise NoRealForm
        parts = [self.parts(y) for y in x.operands()]
        leading = next((b for _, b in reversed(parts) if not b.is_trivial_zero()), None)
        if leading is None:
            raise NoRealForm
        sign = -1 if looks_negative(leading) else 1
        call = SR(x.operator()(*(a + sign * I * b for a, b in parts)))
        if x.operator() in (gamma1, pochhammer):
            return call.abs(hold=True) * exponential(sign * I * arg(call, hold=True))
        return real_part(call, hold=True) + sign * I * imag_part(call, hold=True)

    def _polar(self, base: Expression) -> tuple[Expression, Expression, Expression]:
        """``A``, ``B`` and an angle with ``base == (A + I*B)*exp(I*angle)``. If it can be, ``B`` is zero."""

        def split(quotients: Quotients) -> list[Expression]:
            top, bottom = map(quotients.waves, split_fraction(quotients.value))
            above, below = top * bottom.conjugate(), (bottom * bottom.conjugate()).real_part(False)
            centred, centre = above.centred(False)
            if not any(x(False).is_trivial_zero() for x in (centred.real_part, centred.imaginary_part)):
                # The same term is taken out of the base and of its conjugate.
                centre = [*min(above.terms, key=lambda key: _rank(above.terms[key]))]
                centre = [x * turns for x, (_, turns) in zip(centre, above.rates)]
                centred = above * above.constant(SR.one(), (-x for x in centre))
            return [
                centred.real_part(False) / below,
                centred.imaginary_part(False) / below,
                above.argument(centre, True),
            ]

        real, imaginary, angle = with_quotients(replace(self, opens=False).opened(base), split)
        if real.is_trivial_zero():
            sign = -1 if looks_negative(imaginary) else 1
            return sign * imaginary, real, angle + sign * pi / 2
        return real, imaginary, angle

    def _whole_power(self, base: Expression, exponent: Expression) -> Expression:
        real, imaginary, angle = self._polar(base)
        turn = _turned((angle * exponent).expand())
        if imaginary.is_trivial_zero():
            return real**exponent * turn
        norm = _norm(real, imaginary)
        if not norm.variables() and not (real / imaginary).variables():
            content = sum_content(norm)
            scale = content.sqrt() if content.is_square() else QQ.one()
            radius = _radius(norm / scale**2)
            return (
                radius[0] ** (exponent / radius[1])
                * SR(scale) ** exponent
                * turn
                * _turned((_angle(real, imaginary) * exponent).expand())
            )
        # No inverse function gives the angle for all values, but its multiples have these cosines and sines.
        cosine, length = real / sqrt(norm), norm ** (exponent / 2)
        sine = imaginary / sqrt(norm) * chebyshev_U(exponent - 1, cosine)
        return length * (chebyshev_T(exponent, cosine) + I * sine) * turn

    def _logarithm(self, x: Expression) -> Expression:
        if not self._is_complex(x) and (x.variables() or real_sign(x) == 1):
            return self.opened(log(x))
        shapes = distinct(prod(y for y in factors_of(z) if y.variables()) for z in addends_of((1 - x).expand()))
        if x.variables() and not (self.is_series and len(shapes) == 1):
            raise NoRealForm
        if (value := self._on_circle(1, (1 - x).expand())) is not None:
            return -value
        real, imaginary = self.parts(x)
        angle = arctan(imaginary / real) if x.variables() else _angle(real, imaginary)
        if is_call(angle, "arctan") and looks_negative(imaginary):
            angle = -arctan(-imaginary / real)
        return self.opened(log(_norm(real, imaginary))) / 2 + I * angle

    def _on_circle(self, order: int, z: Expression) -> Expression | None:
        """A polylogarithm on the unit circle: one of its parts is a polynomial of Bernoulli."""
        sign, rest, angle = self._polar(z)
        if is_algebraic(z) and (QQbar(z).norm() == 1):
            sign, rest, angle = SR.one(), SR.zero(), _angle(*self.parts(z))
        if (
            not rest.is_trivial_zero()
            or rational_value(sign) not in (1, -1)
            or order < 1
            or (angle.variables() and not self.is_series)
        ):
            return None
        side = -1 if looks_negative(angle) else 1
        angle = side * angle + pi * int(rational_value(sign) == -1)
        turns = self._whole_turns(angle)
        inside, y = angle - 2 * pi * turns, own_symbol("_point")
        half = (
            (-((2 * pi * I) ** order) / (2 * factorial(order)) * bernoulli_polynomial(y, order))
            .subs({y: inside / (2 * pi)})
            .expand()
        )
        if order == 1:
            is_known = not turns.variables()
            logarithm = log(2 * sin(inside / 2)) if is_known else log(2 - 2 * cos(angle)) / 2
            return side * half - self.opened(logarithm)
        call = polylog(order, exp(I * angle))
        return side * half + real_part(call, hold=True) if order % 2 else half + side * I * imag_part(call, hold=True)

    def _whole_turns(self, angle: Expression) -> Expression:
        if not angle.variables():
            return SR((enclosure(angle).real() / (2 * enclosure(SR(pi)).real())).mid().floor())
        known = (
            j for j in (0, -1, 1) if all(map(self.facts.implies, (angle >= 2 * pi * j, angle <= 2 * pi * (j + 1))))
        )
        return SR(next(known, floor((angle / (2 * pi)).expand())))


def _rank(coefficient: Expression) -> tuple[int, float, str]:
    """The same order for the coefficients of a base, of its multiples and of its conjugate."""
    if not coefficient.variables():
        return 0, -float(enclosure(coefficient).abs().mid()), ""
    return len(coefficient.variables()), 0, " ".join(sorted(repr(x).lstrip("-") for x in formal_parts(coefficient)))


def _norm(real: Expression, imaginary: Expression) -> Expression:
    square = real**2 + imaginary**2
    if not any(is_call(x, "sin", "cos") for x in subexpressions(square)):
        return square.expand()
    return shortest(with_quotients(RealForms((), Facts(), opens=True).opened(square), lambda q: q.candidates([False])))


def _radius(norm: Expression) -> tuple[Expression, int]:
    """The square root of a positive constant, as a base and the degree of its root."""
    if is_algebraic(norm) and (root := AA(norm).sqrt()).degree() <= min(AA(norm).degree(), 2):
        return quadratic_expression(root), 1
    return norm, 2


def _angle(real: Expression, imaginary: Expression) -> Expression:
    """The principal argument of a constant."""
    side, height = real_sign(real), real_sign(imaginary)
    if side is None or height is None:
        raise NoRealForm
    if is_algebraic(number := real + I * imaginary) and (turns := QQbar(number).rational_argument()) is not None:
        return 2 * pi * turns
    if not side:
        return height * pi / 2
    return side * height * arctan(side * height * imaginary / real) + (0 if side > 0 else (height or 1) * pi)
