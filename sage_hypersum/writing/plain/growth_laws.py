"""
Printing a growth law as a constant, times an exponential, times a power, times ``(1 + ...)``.

Sage orders factors and addends by rules of its own, and takes a number out of each sum. So the expression stays as Sage
has it, and only its text is laid out.

EXAMPLES::

    sage: from sage_hypersum.writing.plain.growth_laws import GrowthLaw
    sage: n = var("n"); law = 3*4^n*(1 - 1/(8*n))/sqrt(n); law, GrowthLaw(law, n)
    (-3/8*4^n*(1/n - 8)/sqrt(n), 3*4^n/sqrt(n)*(1 - 1/(8*n)))
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from sage.functions.log import log
from sage.misc.latex import latex
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ..._types import Expression, complete
from ...expressions.enclosures import Ball, NoEnclosure, enclosure
from ...expressions.keys import same
from ...expressions.parts import addends_of, as_power, factors_of, is_call, is_power, rational_value

# The sizes of the parts of a law are compared here, for their order alone.
_FAR, _BITS = 10**30, 256


class _PowerTerm(NamedTuple):
    """``coefficient*n^exponent*log(n)^logs``."""

    coefficient: Expression
    exponent: Expression
    logs: int


class _LawPart(NamedTuple):
    """The product of the constant, the exponentials, the sum of the terms, and the waves."""

    constant: Expression
    exponentials: list[Expression]
    terms: list[_PowerTerm]
    waves: list[Expression]


def _power_term(part: Expression, n: Expression) -> _PowerTerm | None:
    coefficient, exponent, logs = SR.one(), SR.zero(), 0
    for factor in factors_of(part):
        base, power = factor.operands() if factor.operator() is operator.pow else (factor, SR.one())
        if not factor.has(n):
            coefficient *= factor
        elif same(base, n) and not power.has(n):
            exponent += power
        elif same(as_power(factor)[0], log(n)):
            logs += as_power(factor)[1]
        else:
            return None
    return _PowerTerm(coefficient, exponent, logs)


def _are_comparable(terms: Sequence[_PowerTerm]) -> bool:
    return all(rational_value(x.exponent - terms[0].exponent) is not None for x in terms)


def _largest_first(terms: Sequence[_PowerTerm]) -> list[_PowerTerm]:
    return sorted(terms, key=lambda x: (rational_value(x.exponent - terms[0].exponent), x.logs), reverse=True)


def _law_part(addend: Expression, n: Expression) -> _LawPart:
    constant, exponentials, terms, waves = SR.one(), [], [_PowerTerm(SR.one(), SR.zero(), 0)], []
    for factor in factors_of(addend):
        inner = complete(_power_term(x, n) for x in addends_of(factor))
        if not factor.has(n):
            constant *= factor
        elif inner is not None and _are_comparable(inner) and 1 in (len(inner), len(terms)):
            terms = [_PowerTerm(a * b, e + f, i + j) for a, e, i in terms for b, f, j in inner]
        elif is_power(factor) or is_call(factor, "exp"):
            exponentials.append(factor)
        else:
            waves.append(factor)
    return _LawPart(constant, sorted(exponentials, key=lambda x: is_call(x, "exp")), terms, waves)


def _law_parts(law: Expression, n: Expression) -> list[_LawPart]:
    """Sage has multiplied out a sum that has no factor; its terms are collected again."""
    parts: list[_LawPart] = []
    for part in (_law_part(x, n) for x in addends_of(law)):
        for place, other in enumerate(parts):
            is_alike = same(part.exponentials, other.exponentials) and not part.waves and not other.waves
            if is_alike and _are_comparable(part.terms + other.terms):
                terms = [x._replace(coefficient=x.coefficient * y.constant) for y in (other, part) for x in y.terms]
                parts[place] = other._replace(constant=SR.one(), terms=terms)
                break
        else:
            parts.append(part)
    parts = [part._replace(terms=_largest_first(part.terms)) for part in parts]
    with suppress(NoEnclosure):
        return sorted(parts, key=lambda part: _size(part, n), reverse=True)
    return parts


def _far_logarithm(factor: Expression, n: Expression) -> Ball:
    """No power is computed."""
    if is_power(factor):
        base, exponent = factor.operands()
        return _far_logarithm(base, n) * enclosure(exponent.subs({n: _FAR}), _BITS)
    if is_call(factor, "exp"):
        return enclosure(factor.operands()[0].subs({n: _FAR}), _BITS)
    if factor.has(n) and not factor.is_symbol():
        raise NoEnclosure
    return enclosure(factor.subs({n: _FAR}), _BITS).log()


def _size(part: _LawPart, n: Expression) -> tuple[Any, Any, int]:
    rate = sum((_far_logarithm(x, n) for x in part.exponentials), enclosure(SR.zero(), _BITS))
    return rate.real().mid().round(), enclosure(part.terms[0].exponent).real().mid(), part.terms[0].logs


class _LawPrinter:
    def __init__(self, n: Expression, typeset: bool) -> None:
        self.n, self.typeset = n, typeset

    def _text(self, x: Expression) -> str:
        return str(latex(x)) if self.typeset else repr(x)

    def _bracketed(self, text: str) -> str:
        return rf"\left({text}\right)" if self.typeset else f"({text})"

    def _factor(self, x: Expression) -> str:
        is_sum = x.operator() is add_vararg or (x.is_numeric() and (" " in repr(x) or "e" in repr(x)))
        return self._bracketed(self._text(x)) if is_sum else self._text(x)

    def _product(self, above: Sequence[Expression], exponent: Expression, after: Sequence[str] = ()) -> str:
        """Of some factors, a power of ``n``, and what is written already."""
        texts = [self._factor(x) for x in above if rational_value(x) != 1]
        if (rational_value(exponent) or 0) < 0 and not self.typeset:
            texts = ["*".join(texts or ["1"]) + f"/{self.n**-exponent!r}"]
        elif (rational_value(exponent) or 0) < 0:
            texts[-1:] = [rf"\frac{{{texts[-1] if texts else 1}}}{{{latex(self.n**-exponent)}}}"]
        elif not exponent.is_trivial_zero():
            texts.append(self._text(self.n**exponent))
        return (r" \cdot " if self.typeset else "*").join([*texts, *after]) or "1"

    def _term(self, coefficient: Expression, exponent: Expression, logs: int) -> str:
        number, power = rational_value(coefficient), log(self.n) ** logs
        if self.typeset:
            return self._factor(coefficient * power * self.n**exponent)
        if number is None or number.denominator() == 1 or (rational_value(exponent) or 0) >= 0:
            return self._product([coefficient, power], exponent)
        top = self._product([SR(number.numerator()), power], SR.zero())
        return f"{top}/({number.denominator()}*{self.n**-exponent!r})"

    def _sum(self, terms: Sequence[_PowerTerm]) -> str:
        signs = [_sign(x.coefficient) for x in terms]
        return _signed_sum([(s, self._term(s * c, e, j)) for s, (c, e, j) in zip(signs, terms)])

    def part(self, part: _LawPart) -> tuple[int, str]:
        (first, exponent, logs), *others = part.terms
        waves = list(map(self._factor, part.waves))
        if not others:
            constant = part.constant * first
            series = [self._text(log(self.n) ** logs)] * bool(logs)
        else:
            # A parameter is not put into a denominator, where it might be zero.
            ratios = [_ratio(x.coefficient, first) for x in part.terms]
            is_safe = not first.variables() or not any(x.denominator(normalize=False).variables() for x in ratios)
            constant = part.constant * first if is_safe else part.constant
            scaled = zip(ratios if is_safe else (x.coefficient for x in part.terms), part.terms)
            text = self._sum([_PowerTerm(c, (x.exponent - exponent).expand(), x.logs) for c, x in scaled])
            if rational_value(constant) == 1 and not (part.exponentials or waves) and exponent.is_trivial_zero():
                return 1, text
            series = [self._bracketed(text)]
        sign = _sign(constant)
        return sign, self._product([sign * constant, *part.exponentials], exponent, [*series, *waves])


def _sign(constant: Expression) -> int:
    is_sum = constant.operator() is add_vararg or (constant.is_numeric() and " " in repr(constant))
    return -1 if repr(constant).startswith("-") and not is_sum else 1


def _ratio(top: Expression, bottom: Expression) -> Expression:
    if same(top, bottom):
        return SR.one()
    return (top / bottom).normalize() if bottom.variables() else (top / bottom).expand()


def _signed_sum(items: Sequence[tuple[int, str]]) -> str:
    """Sage may take a minus out of a sum as it divides that by a power."""
    (sign, first), *others = ((-s, text[1:]) if text.startswith("-") else (s, text) for s, text in items)
    return "-" * (sign < 0) + first + "".join(f" {'-' if s < 0 else '+'} {text}" for s, text in others)


class GrowthLaw(SageExpression):
    """An expression like any other but for its text. What is computed from it, or saved, is an ordinary one."""

    def __init__(self, law: Expression, n: Expression) -> None:
        super().__init__(SR, law)
        self._law, self._n = law, n

    def _laid_out(self, typeset: bool) -> str:
        printer = _LawPrinter(self._n, typeset)
        return _signed_sum([printer.part(x) for x in _law_parts(self._law, self._n)])

    def _repr_(self) -> str:
        return self._laid_out(False)

    def _latex_(self) -> str:
        return self._laid_out(True)

    def __reduce__(self) -> tuple[Any, ...]:
        return SR, (self._law,)
