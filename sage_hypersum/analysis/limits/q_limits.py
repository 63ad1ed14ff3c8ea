r"""
The limit of a q-term as `q \to 1` from below: each factor is a constant times a power of `1 - q` there.

Source: Koekoek, Lesky and Swarttouw, *Hypergeometric Orthogonal Polynomials and Their q-Analogues* (2010), chapter 1.
"""

from __future__ import annotations

import operator
from contextlib import suppress
from typing import NamedTuple

from sage.functions.gamma import gamma
from sage.functions.log import exp
from sage.functions.other import binomial, factorial
from sage.misc.misc_c import prod
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import HypersumError, Undecided, UndefinedSum
from ...expressions.enclosures import has_enclosure, is_zero, real_sign
from ...expressions.parts import (
    addends_of,
    as_power,
    factors_of,
    integer_value,
    is_call,
    rational_value,
    subexpressions,
)
from ...functions.rising import pochhammer
from ...reading.independence import may_vanish
from ...reading.multisums import is_whole
from ...writing.plain.real_forms import is_complex
from ..integrals.integrands import is_rational_in

_Q_FUNCTIONS = ("qpochhammer", "qbinomial", "qbracket", "qfactorial", "qgamma")
# A sum of powers of q is differentiated at most this often in search of its first term.
_GREATEST_ORDER = 40


class _Leading(NamedTuple):
    """``factor*(1 - q)^order``."""

    factor: Expression
    order: Expression = SR.zero()


def _is_zero(expression: Expression) -> bool:
    """For generic values of the symbols."""
    if (plain := expression.expand().normalize()).is_trivial_zero():
        return True
    for base in (as_power(y)[0] for y in factors_of(plain)):
        if base.operator() is add_vararg and not (base.variables() and is_rational_in(base, *base.variables())):
            if not all(map(has_enclosure, subexpressions(base))) or not may_vanish(base):
                continue
            if base.variables() or not is_zero(base):
                raise Undecided(f"it could not be determined whether {base} is zero")
            return True
    return False


class _Limit:
    def __init__(self, q: Expression) -> None:
        self.q = q

    def value(self, expression: Expression) -> Expression:
        if expression.operator() is add_vararg:
            with suppress(Undecided, UndefinedSum):
                return sum(map(self.value, expression.operands()), SR.zero())
        factor, order = self.leading(expression)
        if _is_zero(order) or _is_zero(factor):
            return factor
        if (power := rational_value(order.expand())) is None:
            raise Undecided(f"at {self.q} = 1, {expression} is of the order (1 - {self.q})^({order.expand()})")
        if power < 0 and any(is_call(y, "sum") for y in subexpressions(factor)):
            raise Undecided(f"the limit of {expression} depends on whether {factor} is zero")
        if power < 0:
            raise UndefinedSum(f"{expression} is unbounded as {self.q} tends to 1")
        return SR.zero()

    def _inner(self, part: Expression) -> Expression:
        """A part that is unbounded says nothing of the whole."""
        try:
            return self.value(part)
        except UndefinedSum as error:
            raise Undecided(f"the limit was not found, since the part {error}") from None

    def _rate(self, expression: Expression) -> Expression:
        """The ``a`` for which an expression that tends to 1 is like ``q^a``."""
        factor, order = self.leading(1 - expression)
        if not _is_zero(factor) and integer_value(order) != 1:
            raise Undecided(f"the base {expression} does not tend to 1 as a power of {self.q} does")
        return factor

    def _sum(self, expression: Expression) -> _Leading:
        if not any(is_call(y, *_Q_FUNCTIONS, "sum") for y in subexpressions(expression)):
            top, bottom = (expression, SR.one())
            orders = [self.leading(y).order for y in addends_of(expression)]
            if not all(map(_is_zero, orders)):
                top, bottom = expression.normalize().numerator_denominator()
            below = self.leading(bottom)
            with suppress(ValueError, ZeroDivisionError, RuntimeError):  # a root of 1 - q has no Taylor series
                for order in range(_GREATEST_ORDER):
                    if not _is_zero(value := top.subs({self.q: 1})):
                        return _Leading(value * (-1) ** order / factorial(order) / below.factor, order - below.order)
                    if (top := top.diff(self.q)).is_trivial_zero():
                        return _Leading(SR.zero())
        parts = [self.leading(y) for y in addends_of(expression)]
        gaps = [rational_value((y.order - parts[0].order).expand()) for y in parts]
        least = min((gap for gap in gaps if gap is not None), default=0)
        total = sum((y.factor for y, gap in zip(parts, gaps) if gap == least), SR.zero())
        if None in gaps or _is_zero(total):
            raise Undecided(f"the first term of {expression} at {self.q} = 1 was not found")
        return _Leading(total, parts[0].order + least)

    def _function(self, call: Expression) -> _Leading:
        operands = call.operands()
        if is_call(call, "qpochhammer"):
            start, base, length = operands
            if length.is_infinity():
                raise Undecided(f"the infinite product {call} has no limit by itself; write it with qgamma")
            rate, value = self._rate(base), self._inner(start)
            if _is_zero(rate) or length.has(self.q):
                raise Undecided(f"the limit of {call} at {self.q} = 1 is not known")
            if not _is_zero(value - 1):
                return _Leading((1 - value) ** length)
            product = SR(pochhammer(first := self._rate(start) / rate, length))
            if product.is_trivial_zero() and not _is_zero(start - base**first):
                raise Undecided(f"the first term of {call} at {self.q} = 1 was not found")
            return _Leading(rate**length * product, length)
        self._rate(operands[-1])
        plain = {
            "qbinomial": lambda a, b: binomial(a, b, hold=bool(a.variables())),
            "qbracket": SR,
            "qfactorial": factorial,
            "qgamma": gamma,
        }
        value = SR(plain[call.operator().name()](*map(self._inner, operands[:-1])))
        if value.is_infinity() or (_is_zero(value) and any(y.has(self.q) for y in operands[:-1])):
            raise Undecided(f"the first term of {call} at {self.q} = 1 was not found")
        return _Leading(value)

    def leading(self, expression: Expression) -> _Leading:
        head, operands = expression.operator(), expression.operands()
        if not expression.has(self.q):
            return _Leading(expression)
        if head is None:
            return _Leading(SR.one())
        if head is add_vararg:
            return self._sum(expression)
        if head is mul_vararg:
            parts = [self.leading(y) for y in factors_of(expression)]
            return _Leading(prod(y.factor for y in parts), sum((y.order for y in parts), SR.zero()))
        if head is operator.pow:
            (factor, order), exponent = self.leading(operands[0]), self._inner(operands[1])
            is_on_cut = not factor.variables() and not is_complex(factor) and real_sign(factor) == -1
            is_real = is_rational_in(operands[0], self.q) and not is_complex(operands[0])
            if is_on_cut and not is_real and not is_whole(operands[1]):
                raise Undecided(f"the base of {expression} tends to the cut of its power")
            return _Leading(factor**exponent, order * exponent)
        if is_call(expression, *_Q_FUNCTIONS):
            return self._function(expression)
        if is_call(expression, "exp"):
            return _Leading(exp(self._inner(operands[0])))
        if is_call(expression, "sum") and not any(y.is_infinity() or y.has(self.q) for y in operands[1:]):
            return _Leading(self._inner(operands[0]).sum(*operands[1:], hold=True))
        raise Undecided(f"the limit of {expression} at {self.q} = 1 is not known")


def limit_at_one(expression: Expression, q: Expression) -> Expression:
    try:
        return _Limit(q).value(expression)
    except (ZeroDivisionError, ValueError, RuntimeError) as error:
        if isinstance(error, (HypersumError, RecursionError)):
            raise
        raise Undecided(f"a part of {expression} has no value at {q} = 1") from None
