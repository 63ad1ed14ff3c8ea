"""Laurent polynomials in exponentials, and their real parts in circular and hyperbolic functions."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import reduce
from itertools import product
from typing import Any

from sage.functions.hyperbolic import cosh, coth, sinh, tanh
from sage.functions.log import exp
from sage.functions.trig import cos, cot, sin, tan
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from ..._types import Expression, Head, Number
from ...expressions.keys import same
from ...expressions.parts import as_power, factors_of, is_call, rewritten
from ...facts.isolation import own_symbol
from ...functions.structure import key_of

# Functions whose value is real whatever is inside.
REAL_VALUED = ("real_part", "imag_part", "abs", "arg")
Exponents = tuple[Number, ...]


def exponential(x: Expression | int) -> Expression:
    """A power of a symbol that stands for e. Sage turns ``exp(-pi*x)`` into ``cosh`` and ``sinh`` as it pleases."""
    return own_symbol("_e") ** x


def exponent_of(part: Expression) -> Expression | None:
    """The inverse of :func:`exponential`."""
    base, exponent = part.operands() if part.operator() is operator.pow else (part, SR.one())
    return exponent if same(base, exponential(1)) else None


def written_exponential(x: Expression) -> Expression:
    return exp(x, hold=x.has(pi))


def with_exp(expression: Expression) -> Expression:
    return rewritten(expression, lambda part: None if (x := exponent_of(part)) is None else written_exponential(x))


def mirror_image(expression: Expression) -> Expression:
    """With ``-I`` for ``I``. That is the conjugate if the symbols are real."""

    def rule(part: Expression) -> Expression | None:
        return part.conjugate() if part.is_numeric() else part if is_call(part, *REAL_VALUED) else None

    return rewritten(expression, rule)


def formal_parts(expression: Expression) -> tuple[Expression, Expression]:
    """The real and the imaginary part, where ``I`` stands only in the coefficients of a polynomial."""
    image = mirror_image(expression)
    return ((expression + image) / 2).expand(), ((expression - image) / (2 * I)).expand()


def looks_negative(expression: Expression) -> bool:
    """True for exactly one of an expression and its negative."""
    here, there = repr(expression), repr(-expression)
    return (here.count("-"), here.startswith("-"), here) > (there.count("-"), there.startswith("-"), there)


class Waves:
    """
    The sum of ``coefficient*exp(sum(exponent*rate))`` over ``terms``.

    A rate is a pair: a real expression, and whether it stands for ``I`` times that.
    """

    def __init__(self, rates: Sequence[tuple[Expression, bool]], terms: Mapping[Exponents, Expression]) -> None:
        self.rates, self.terms = rates, dict(terms)

    def constant(self, value: Expression, exponents: Iterable[Number] | None = None) -> Waves:
        return Waves(self.rates, {tuple([QQ.zero()] * len(self.rates) if exponents is None else exponents): value})

    def __mul__(self, other: Waves) -> Waves:
        terms: dict[Exponents, Expression] = {}
        for (first, x), (second, y) in product(self.terms.items(), other.terms.items()):
            key = tuple(a + b for a, b in zip(first, second))
            terms[key] = terms.get(key, SR.zero()) + (x * y).expand()
        return Waves(self.rates, {key: x for key, x in terms.items() if not x.is_trivial_zero()})

    def __pow__(self, exponent: int) -> Waves:
        return reduce(operator.mul, [self] * exponent, self.constant(SR.one()))

    def conjugate(self) -> Waves:
        keys = (tuple(-e if turns else e for e, (_, turns) in zip(key, self.rates)) for key in self.terms)
        return Waves(self.rates, dict(zip(keys, map(mirror_image, self.terms.values()))))

    def centred(self, is_hyperbolic: bool) -> tuple[Waves, list[Number]]:
        """Without the exponential in the middle of the range, and the exponents of that."""
        columns = zip(zip(*self.terms), self.rates)
        centre = [(min(x) + max(x)) / 2 if turns or is_hyperbolic else QQ.zero() for x, (_, turns) in columns]
        return self * self.constant(SR.one(), (-x for x in centre)), centre

    def argument(self, exponents: Iterable[Number], is_angle: bool) -> Expression:
        return sum((e * x for e, (x, turns) in zip(exponents, self.rates) if turns == is_angle), SR.zero())

    def real_part(self, is_hyperbolic: bool) -> Expression:
        table: dict[Hashable, tuple[Expression, Expression]] = {}
        for key, coefficient in self.terms.items():
            (real, imaginary), size, angle = formal_parts(coefficient), *(self.argument(key, x) for x in (False, True))
            growing = _pair(size, (cosh, 1), (sinh, 1)) if is_hyperbolic else [(written_exponential(size), 1)]
            for (first, a), (second, b) in product(growing, _pair(angle, (cos, real), (sin, -imaginary))):
                wave = SR(first * second)
                table[key_of(wave)] = wave, table.get(key_of(wave), (wave, SR.zero()))[1] + a * b
        return sum((wave * x for wave, x in table.values()), SR.zero())

    def imaginary_part(self, is_hyperbolic: bool) -> Expression:
        return (self * self.constant(-SR(I))).real_part(is_hyperbolic)


def _pair(x: Expression, even: tuple[Head, Any], odd: tuple[Head, Any]) -> list[tuple[Expression, Any]]:
    sign = -1 if looks_negative(x) else 1
    return [(even[0](sign * x), even[1]), (odd[0](sign * x), sign * odd[1])]


def joined_product(factors: Sequence[tuple[Expression, int]]) -> Expression:
    """The product, with a sine and a cosine of one angle joined."""
    result = prod((x**power for x, power in factors), SR.one())
    for sine, cosine, tangent, cotangent in ((sin, cos, tan, cot), (sinh, cosh, tanh, coth)):
        parts = [as_power(x) for x in factors_of(result)]
        for (top, a), (bottom, b) in product(parts, parts):
            if top.operator() == sine and abs(a) == abs(b) and same(bottom, cosine(angle := top.operands()[0])):
                if a == b:
                    result *= (sine(2 * angle) / (2 * top * bottom)) ** a
                elif not angle.variables():  # else the poles would not show
                    result *= (tangent if a > 0 else cotangent)(angle) ** abs(a) / (top / bottom) ** a
    return result
