"""
The numbers of a problem that say where something happens, and so could as well be integer symbols.

They are the constant parts of bounds, of exponents, of linear denominators and of the arguments of functions such as
``binomial``. Related numbers share a symbol: 1000, 1001 and 2000 become ``m``, ``m + 1`` and ``2*m``.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, combinations, pairwise
from math import gcd

from sage.functions.other import floor
from sage.rings.rational_field import QQ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Expression
from ...expressions.parts import (
    addends_of,
    factors_of,
    integer_value,
    is_call,
    name_of,
    rational_part,
    rational_value,
    replaced,
)
from ...expressions.sequence_calls import is_sequence
from ...facts.isolation import own_symbol
from ...functions.branches import open_cases
from ...reading.multisums import Multisum, Range
from .runs import with_joined_runs

# The places of the arguments that count something.
_COUNTS = {
    **dict.fromkeys(("factorial", "gamma", "qfactorial", "qgamma", "qbracket", "catalan_number"), (0,)),
    **dict.fromkeys(("floor", "ceil", "abs", "sgn", "unit_step"), (0,)),
    **dict.fromkeys(("binomial", "pochhammer", "qbinomial", "kronecker_delta", "min", "max"), (0, 1)),
    "qpochhammer": (2,),
}
# The most that a number may differ from what it is taken to be related to, and the most times that it may be that.
_NEAR, _TIMES = 3, 4
# An assumption such as n >= 100 costs nothing. From here on it does.
_FAR = 1000

# Gives an expression for a natural number. It is told whether the number matters enough for a symbol of its own.
Naming = Callable[[int, bool], Expression]


class _Renaming:
    def __init__(self, discrete: Sequence[Expression], naming: Naming) -> None:
        self._discrete, self._naming = discrete, naming

    def _varies(self, part: Expression) -> bool:
        return not set(part.variables()).isdisjoint(self._discrete)

    def argument(self, part: Expression, matters: bool = True) -> Expression:
        """``2*k + 2001`` becomes ``2*k + 2*m + 1``, which needs no parity of ``m``."""
        if part.is_infinity():
            return part
        number, others = rational_part(part), [x for x in addends_of(part) if rational_value(x) is None]
        slopes = [integer_value(factors_of(x)[-1]) or 1 for x in others if self._varies(x)]
        step = ((matters and gcd(*slopes)) or 1) * number.sign()
        count = int((number / step).floor()) if number else 0
        return sum(map(self.term, others), number + step * (self._naming(count, matters) - count))

    def _divisor(self, base: Expression) -> Expression:
        if base.operator() is add_vararg and set(base.variables()).issubset(self._discrete):
            with suppress(TypeError, ValueError):
                named = {str(x): x for x in base.variables()}  # Sage would look the names up in the session
                factors = base.polynomial(QQ).factor()
                result = SR(factors.unit())
                for factor, power in factors:
                    scale, images = factor.denominator(), {str(x): named[str(x)] for x in factor.parent().gens()}
                    written = SR((scale * factor)(**images))
                    result *= ((self.argument(written) if factor.degree() == 1 else written) / scale) ** power
                return result
        return self.argument(base, self._varies(base))

    def _rule(self, part: Expression) -> Expression | None:
        head, operands = part.operator(), part.operands()
        if is_call(part, "held_number"):
            return renamed if (renamed := self.argument(operands[0])).variables() else part
        if head is mul_vararg and (joined := with_joined_runs(part, self._discrete)) is not part:
            return self.term(joined)
        if head is add_vararg:
            return self.argument(part, False) if self._varies(part) else None
        if head is operator.pow:
            base, exponent = operands
            if not self._varies(base):
                return base ** self.argument(exponent, self._varies(exponent) or base.operator() is add_vararg)
            return self._divisor(base) ** exponent if (integer_value(exponent) or 0) < 0 else None
        if is_call(part, "cases"):
            pairs = (pair.operands() for pair in operands[0].operands())
            return open_cases([(self.relation(test), self.term(value)) for test, value in pairs])
        if head is None or head is mul_vararg or not self._varies(part):
            return None
        places = (0,) if is_sequence(part) else _COUNTS[name_of(head)] if is_call(part, *_COUNTS) else ()
        arguments = (self.argument(x) if j in places else self.term(x) for j, x in enumerate(operands))
        return SR(head(*arguments, hold=True)) if places else part

    def term(self, term: Expression) -> Expression:
        return replaced(term, self._rule)

    def relation(self, relation: Expression) -> Expression:
        if not relation.is_relational() or not self._varies(relation):
            return relation
        return relation.operator()(*map(self.argument, relation.operands()))

    def multisum(self, multisum: Multisum) -> Multisum:
        ranges = (Range(index, self.argument(low), self.argument(high)) for index, low, high in multisum.ranges)
        return Multisum(self.term(multisum.term), tuple(ranges))


def literals(multisums: Sequence[Multisum], facts: Sequence[Expression], discrete: Sequence[Expression]) -> list[int]:
    """Those that matter, in ascending order."""
    found = set[int]()

    def note(least: int, number: int, matters: bool) -> Expression:
        found.update([number] * (matters and number >= least))
        return SR(number)

    for multisum in multisums:
        _Renaming(discrete, partial(note, 0)).multisum(multisum)
    for fact in facts:
        _Renaming(discrete, partial(note, _FAR)).relation(fact)
    return sorted(found)


class Placeholders:
    """Symbols for the ``numbers``, with their ``values``. Without ``spreads``, no other number is written in them."""

    def __init__(self, numbers: Sequence[int], discrete: Sequence[Expression], spreads: bool = True) -> None:
        self.values: dict[Expression, int] = {}
        for number in numbers:
            if self._related(number, self._combinations()) is None:
                self.values[own_symbol(f"_number{len(self.values)}")] = number

        def named(number: int, matters: bool) -> Expression:
            options = chain(self._combinations(), () if matters else self._fractions())
            found = self._related(number, options) if matters or spreads else None
            return SR(number) if found is None else found

        renaming = _Renaming(discrete, named)
        self.multisum, self.relation = renaming.multisum, renaming.relation

    def _combinations(self) -> Iterator[tuple[Expression, int]]:
        yield from ((times * x, times * value) for times in range(1, _TIMES + 1) for x, value in self.values.items())
        yield from ((x + y, first + second) for (x, first), (y, second) in combinations(self.values.items(), 2))

    def _fractions(self) -> Iterator[tuple[Expression, int]]:
        """Sage turns ``1000 - 2*k`` into ``-2*(k - 500)``."""
        return ((x / j, value // j) for j in range(2, _TIMES + 1) for x, value in self.values.items() if not value % j)

    @staticmethod
    def _related(number: int, options: Iterable[tuple[Expression, int]]) -> Expression | None:
        near = [(x, number - value) for x, value in options if abs(number - value) <= min(_NEAR, value // 8)]
        return SR(sum(min(near, key=lambda pair: abs(pair[1])))) if near else None

    def facts(self) -> list[Expression]:
        """What is true of the values. Their order spares the engine the other chambers."""
        symbols = list(self.values)
        return [*(floor(x) == x for x in symbols), *(y >= x + 1 for x, y in pairwise(symbols))]
