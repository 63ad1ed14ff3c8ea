"""Finding points at which some relations hold. Each point is checked by exact or ball arithmetic."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from random import Random

from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from .._types import Expression, Number
from ..expressions.enclosures import is_zero, real_sign
from ..functions.structure import key_of
from .relaxation import Relaxation

Assignment = dict[Expression, Expression]

_ATTEMPTS = 40
_SMALL = [QQ(x) for x in ["1/3", "2/7", "3/5", "5/11", "7/13", "4/17"]]
_OTHERS = [
    QQ(x)
    for x in ["-2/5", "7/3", "-19/7", "61/11", "-83/13", "1/101", "-1/103", "1009/7", "-1013/9", "-1", "1", "2", "0"]
]
_COMPLEX = [(3 + 4 * I) / 5, (1 + I) / 7, -I / 3, 2 * I + QQ((1, 3))]
_NEAR = [QQ(x) for x in ["0", "1/3", "-1/3", "1/101", "-1/101", "1/100003", "-1/100003", "16/7", "-16/7"]]


def holds(relation: Expression, point: Mapping[Expression, Expression]) -> bool | None:
    """``None`` if that could not be decided. A relation between things with no value is false."""
    try:
        gap = (relation.lhs() - relation.rhs()).subs(dict(point))
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        return False
    order = relation.operator()
    if gap.variables():
        return None
    if order in (operator.eq, operator.ne):
        zero = is_zero(gap)
        return None if zero is None else zero == (order is operator.eq)
    sign = real_sign(gap)
    return None if sign is None else bool(order(sign, 0)) and is_zero(gap.imag_part()) is not False


def _edges(symbol: Expression, relations: Sequence[Expression], point: Assignment) -> list[Number]:
    """Rationals at and beside the real values of ``symbol`` at which one of the relations changes."""
    roots = []
    for relation in relations:
        with suppress(ArithmeticError, RuntimeError, TypeError, ValueError):
            roots += Relaxation([relation.subs(point)], {symbol}).roots
    edges = sorted({QQ(x) if x in QQ else x.n().nearby_rational(max_error=1e-9) for x in roots})
    return [(a + b) / 2 for a, b in itertools.pairwise(edges)] + [x + step for step in _NEAR for x in edges]


class Sampler:
    """Points for ``symbols``. Some are known to be ``real``, and some of those to be ``integers``."""

    def __init__(
        self,
        symbols: Sequence[Expression],
        relations: Sequence[Expression],
        real: Collection[Expression] = (),
        integers: Collection[Expression] = (),
    ) -> None:
        self.symbols, self.real, self.integers = list(symbols), set(real), set(integers)
        self.relations = [(relation, set(relation.variables())) for relation in relations]

    def _candidates(
        self, symbol: Expression, tests: list[Expression], point: Assignment, random: Random, attempt: int
    ) -> Iterator[Number | Expression | int]:
        if symbol in self.integers:
            yield from random.sample(range(3 + attempt), 3 + min(attempt, 5))
            edges = sorted({x.floor() + step for x in _edges(symbol, tests, point) for step in (-1, 0, 1, 2)}, key=abs)
            yield from random.sample(edges, len(edges)) if attempt else edges
            return
        values = random.sample(_SMALL, 2) + _OTHERS[:-4] + ([] if symbol in self.real else _COMPLEX)
        values = random.sample(values, len(values)) if attempt else values
        taken = set(map(key_of, point.values()))
        yield from (x for x in values if key_of(SR(x)) not in taken)
        yield from _OTHERS[-4:-1] if not attempt else ()
        yield from _edges(symbol, tests, point) + _OTHERS[-4:]

    def _attempt(self, attempt: int) -> Assignment | None:
        random, point = Random(attempt), Assignment()
        for symbol in random.sample(self.symbols, len(self.symbols)) if attempt else self.symbols:
            tests = [relation for relation, used in self.relations if symbol in used and used <= {symbol, *point}]
            for value in self._candidates(symbol, tests, point, random, attempt):
                if all(holds(test, {**point, symbol: SR(value)}) for test in tests):
                    point[symbol] = SR(value)
                    break
            else:
                return None
        return {symbol: point[symbol] for symbol in self.symbols}

    def points(self, attempts: int = _ATTEMPTS) -> Iterator[Assignment]:
        """Finitely many, the plainest first. The same arguments give the same points."""
        if all(holds(relation, {}) for relation, used in self.relations if not used):
            found = map(self._attempt, range(attempts if self.symbols else 1))
            yield from (point for point in found if point is not None)
