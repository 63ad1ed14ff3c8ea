"""Sums inside expressions: Sage's held sums, its hypergeometric series, and harmonic numbers."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from sage.functions.min_max import min_symbolic
from sage.functions.other import factorial, symbolic_sum
from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression
from ..errors import InvalidInput, NotHypergeometric
from ..expressions.keys import distinct
from ..expressions.parts import BINDERS, as_power, integer_value, is_call, subexpressions, substituted
from ..expressions.sequence_calls import is_sequence
from ..facts.isolation import own_symbol
from ..functions.branches import open_cases
from ..functions.rising import pochhammer
from .typed_names import note_index

_SUMS = ("sum", "hypergeometric", "harmonic_number")


class Range(NamedTuple):
    index: Expression
    low: Expression
    high: Expression

    def relations(self) -> list[Expression]:
        return [x for x in (self.index >= self.low, self.index <= self.high) if not x.rhs().is_infinity()]


class Multisum(NamedTuple):
    """A term that is free of sums, with its ranges, the outermost first."""

    term: Expression
    ranges: tuple[Range, ...]

    def held(self) -> Expression:
        result = self.term
        for bounds in reversed(self.ranges):
            result = SR(symbolic_sum(result, *bounds))  # the method sum compares symbols slowly
        return result

    def substitute(self, symbol: Expression, value: Expression) -> Multisum:
        image = {symbol: value}
        return Multisum(
            substituted(self.term, image), tuple(Range(*(x.subs(image) for x in bounds)) for bounds in self.ranges)
        )

    def is_infinite(self) -> bool:
        return any(bound.is_infinity() for bounds in self.ranges for bound in bounds[1:])

    def inputs(self) -> list[Expression]:
        return [self.term, *(bound for bounds in self.ranges for bound in bounds[1:])]


def held(multisums: Iterable[Multisum]) -> Expression:
    return sum((multisum.held() for multisum in multisums), SR.zero())


def free_variables(expression: Expression) -> list[Expression]:
    if is_call(expression, *BINDERS):
        term, index, *bounds = expression.operands()
        return distinct([*distinct(free_variables(term), [index]), *(x for b in bounds for x in free_variables(b))])
    if expression.is_symbol():
        return [expression]
    return distinct(x for part in expression.operands() for x in free_variables(part))


def is_whole(argument: Expression) -> bool:
    """Whether it is an integer when all its symbols are."""
    if argument.operator() in (add_vararg, mul_vararg):
        return all(map(is_whole, argument.operands()))
    return (
        argument.is_symbol() or is_call(argument, "floor", "ceil", "min", "max") or integer_value(argument) is not None
    )


class Flattener:
    """Multiplies out the parts of an expression that contain sums. No index is given the name of a ``free`` symbol."""

    def __init__(self, free: Iterable[Expression], variable: Expression | None, keeps_harmonics: bool = True) -> None:
        self._free, self._variable, self._keeps_harmonics = set(free), variable, keeps_harmonics

    def has_sums(self, expression: Expression) -> bool:
        return any(map(self._is_sum, subexpressions(expression)))

    def _is_sum(self, part: Expression) -> bool:
        if not is_call(part, "harmonic_number"):
            return is_call(part, *_SUMS)
        # A harmonic number of a parameter is a constant, and one at an integer a sequence. At a fraction it is no sum.
        argument = part.operands()[0]
        return (
            not self._is_generic(argument) and is_whole(argument) and not (self._keeps_harmonics and is_sequence(part))
        )

    def flattened(self, multisum: Multisum) -> list[Multisum]:
        """Sequences in a multiple sum seldom telescope, so its harmonic numbers become further sums."""
        if len(multisum.ranges) < 2 or not any(is_call(x, "harmonic_number") for x in subexpressions(multisum.term)):
            return [multisum]
        inner = Flattener(self._free, self._variable, False).multisums(
            multisum.term, frozenset(x.index for x in multisum.ranges)
        )
        return [Multisum(x.term, (*multisum.ranges, *x.ranges)) for x in inner]

    def _is_generic(self, argument: Expression) -> bool:
        symbols = set(argument.variables())
        return symbols <= self._free and self._variable not in symbols

    def _fresh(self, replaced: Expression | None, taken: set[Expression]) -> Expression:
        name = "k" if replaced is None else str(replaced)
        symbols = (own_symbol(name if j == 0 else f"{name}{j}") for j in count())
        note_index(fresh := next(x for x in symbols if x not in self._free and x not in taken), replaced)
        return fresh

    def _as_sum(self, call: Expression, taken: set[Expression]) -> tuple[Expression, Range]:
        operands = call.operands()
        if is_call(call, "sum"):
            term, index, low, high = operands
            if not index.is_symbol():
                raise InvalidInput(f"the index of {call} must be a symbol")
            if index in self._free | taken:
                fresh = self._fresh(index, taken | set(term.variables()))
                term, index = substituted(term, {index: fresh}), fresh
            return term, Range(index, low, high)
        k = self._fresh(None, taken)
        if is_call(call, "harmonic_number"):
            return 1 / k ** operands[1], Range(k, SR.one(), operands[0])
        return hypergeometric_sum(operands[0].operands(), operands[1].operands(), operands[2], k, self._variable)

    def products(self, expression: Expression, taken: frozenset[Expression] = frozenset()) -> list[list[Multisum]]:
        """The expression as a sum of products of multisums. The first of each product has no range."""
        head = expression.operator()
        if not self.has_sums(expression):
            return [[Multisum(expression, ())]]
        if self._is_sum(expression):
            term, bounds = self._as_sum(expression, set(taken))
            inner = self.multisums(term, taken | {bounds.index})
            multisums = (Multisum(multisum.term, (bounds, *multisum.ranges)) for multisum in inner)
            return [
                [Multisum(SR.one(), ()), x]
                for multisum in multisums
                for x in ([multisum] if taken else self.flattened(multisum))
            ]
        if head is add_vararg:
            parts = [part for operand in expression.operands() for part in self.products(operand, taken)]
            plain = sum((part[0].term for part in parts if len(part) == 1), SR.zero())
            return [part for part in parts if len(part) > 1] + (
                [] if plain.is_trivial_zero() else [[Multisum(plain, ())]]
            )
        base, exponent = as_power(expression)
        if head is not mul_vararg and (head is not operator.pow or exponent < 2):
            raise NotHypergeometric(f"in {expression}, a sum stands elsewhere than in a sum or a product")
        check_limit("extension", exponent, "the exponent of a sum")
        result = [[Multisum(SR.one(), ())]]
        for factor in expression.operands() if head is mul_vararg else [base] * exponent:
            parts = self.products(factor, taken)
            result = [[Multisum(a[0].term * b[0].term, ()), *a[1:], *b[1:]] for a in result for b in parts]
        return result

    def multisums(self, expression: Expression, taken: frozenset[Expression]) -> list[Multisum]:
        """The expression as a sum of multisums: a product of sums is one sum with all their indices."""
        result = []
        for factors in self.products(expression, taken):
            term, ranges, used = SR.one(), list[Range](), set(taken)
            for multisum in factors:
                for index, _, _ in multisum.ranges:
                    if index in used:
                        multisum = multisum.substitute(
                            index, self._fresh(index, used | {r.index for r in multisum.ranges})
                        )
                used |= {bounds.index for bounds in multisum.ranges}
                term, ranges = term * multisum.term, [*ranges, *multisum.ranges]
            result.append(Multisum(term, tuple(ranges)))
        return result


def hypergeometric_sum(
    upper: Sequence[Expression], lower: Sequence[Expression], z: Expression, k: Expression, variable: Expression | None
) -> tuple[Expression, Range]:
    """The series ends at the first zero of a parameter above the bar, even if one below has a zero later."""
    term = z**k * prod(pochhammer(a, k) for a in upper) / (factorial(k) * prod(pochhammer(b, k) for b in lower))
    ends = sorted(distinct(-a for a in upper if _is_length(-a, variable)), key=lambda x: integer_value(x) or 0)
    if any(_integer_parts(b, variable) and not _is_length(b - 1, variable) for b in lower):
        ends = [min_symbolic(*ends)] if len(ends) > 1 else ends
        for a in upper:
            if (parts := _integer_parts(a, variable)) and min(parts) < 0 < max(parts):  # it ends for some n only
                term = open_cases([(a > 0, term), (k <= -a, term), (True, 0)])
    return term, Range(k, SR.zero(), ends[0] if ends else SR(Infinity))


def _is_length(expression: Expression, variable: Expression | None) -> bool:
    """Whether this is a natural number for all natural values of ``variable``."""
    return min(_integer_parts(expression, variable) or [-1]) >= 0


def _integer_parts(expression: Expression, variable: Expression | None) -> list[int]:
    """The slope and the constant, if they are integers."""
    slope = SR.zero() if variable is None else expression.diff(variable)
    parts = [integer_value(x) for x in (slope, (expression - slope * (0 if variable is None else variable)).expand())]
    return [x for x in parts if x is not None] if None not in parts else []
