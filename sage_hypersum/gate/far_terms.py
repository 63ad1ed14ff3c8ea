"""Claims about a whole sequence: its terms, its generating function, the equation of that, and its growth."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, islice
from math import perm
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._types import Expression
from .arithmetic import BALLS, ZERO, Unevaluated, Value, Valueless, blurred, finite, gamma, over, plus, size
from .comparisons import NoAnswer, Values, differs, shown
from .evaluator import Evaluator, Place
from .points import Points, Region

# A generating function is compared with this many terms, this near to zero.
_TERMS, _NEAR = 14, [QQ((1, 4096)), QQ((-8, 3**9)), BALLS(-3, 5) / 2**14]
_WINDOW, _FARTHEST = 12, 1600


@dataclass
class Stepped:
    """A recurrence that holds from ``start`` on. A place before its reach without an initial value counts as zero."""

    variable: Expression
    coefficients: Sequence[Expression]
    rhs: Expression
    start: int
    initial: Mapping[Any, Expression]
    relations: Sequence[Expression]

    def sequences(self, evaluator: Evaluator) -> Iterator[tuple[Place, Iterator[Value]]]:
        """For a few values of the parameters."""
        n, (*lower, leading, rhs) = str(self.variable), map(evaluator.program, (*self.coefficients, self.rhs))
        given = {int(j): evaluator.program(x) for j, x in self.initial.items()}

        def values(place: Place) -> Iterator[Value]:
            found: list[Value] = []
            for j in count():
                evaluator.tick()
                at = {**place, n: QQ(j - len(lower))}
                if j in given or j - len(lower) < self.start:
                    found.append(finite(given[j].run(place)) if j in given else ZERO)
                else:
                    earlier = plus([c.run(at) * x for c, x in zip(lower, found[j - len(lower) :])])
                    found.append(finite(over(finite(rhs.run(at)) - earlier, leading.run(at))))
                yield found[-1]

        programs = [
            x._replace(names=x.names - {n}, indices=x.indices | {n}) for x in (*lower, leading, rhs, *given.values())
        ]
        relations = [x for x in self.relations if not x.has(self.variable)]
        # A lower bound is how an answer shows an integer parameter.
        region = Region([x.lhs() for x in relations if x.operator() is operator.ge and x.lhs().is_symbol()], relations)
        for place, is_generic in islice(Points(evaluator, region, programs).aims(), 3):
            if is_generic:
                yield place, values(place)


@dataclass
class TermsClaim:
    """The sequence starts with these terms. The first few are compared."""

    sequence: Stepped
    terms: Sequence[Any]

    def difference(self, evaluator: Evaluator) -> str | None:
        written = [None if x is None else Values(evaluator, SR(x), True, False) for x in self.terms[:_TERMS]]
        for place, values in self.sequence.sequences(evaluator):
            with suppress(Unevaluated, Valueless, NoAnswer):
                for j, (term, value) in enumerate(zip(written, values)):
                    if term is not None and differs([term(place), -value]):
                        return f"it is wrong at {shown({**place, str(self.sequence.variable): QQ(j)})}"
        return None


@dataclass
class SeriesClaim:
    """The ``coefficients`` times the derivatives of the generating function add up to ``rhs``, near ``x = 0``."""

    sequence: Stepped
    x: Expression
    is_exponential: bool
    coefficients: Sequence[Expression]
    rhs: Expression

    def difference(self, evaluator: Evaluator) -> str | None:
        *factors, rhs = (Values(evaluator, y, True) for y in (*self.coefficients, self.rhs))
        length = _TERMS + len(factors) + max([self.sequence.start, *map(int, self.sequence.initial)])
        for place, values in self.sequence.sequences(evaluator):
            with suppress(Unevaluated, Valueless, NoAnswer):
                terms = [
                    x / gamma(QQ(j + 1)) if self.is_exponential else x for j, x in enumerate(islice(values, 2 * length))
                ]
                for x in _NEAR:
                    at = {**place, str(self.x): x}
                    addends = [c(at) * self._derivative(terms, i, x) for i, c in enumerate(factors)]
                    if differs([*addends, -rhs(at)], 0.0):
                        return f"it is wrong at {shown(at)}"
        return None

    @staticmethod
    def _derivative(terms: Sequence[Value], order: int, x: Value) -> Value:
        """The later half of the terms stands for all the rest, if it falls fast."""
        parts = [perm(j, order) * term * x ** (j - order) for j, term in enumerate(terms) if j >= order]
        half = len(parts) // 2
        head, middle, tail = (max(map(size, y)) for y in (parts[:half], parts[half:], parts[-half // 2 :]))
        if middle > head * 2.0**-30 or tail > middle * 2.0**-10:
            raise Unevaluated
        return blurred(plus(parts), middle)


@dataclass
class GrowthClaim:
    """
    The sequence is like ``law`` for large ``n``.

    The error of a true law may be large for long, but it falls, or rises ever more slowly. That of a wrong constant
    stays, and that of a wrong power or base rises by as much or more each time that ``n`` is doubled.
    """

    sequence: Stepped
    law: Expression
    source: Expression | None

    def difference(self, evaluator: Evaluator) -> str | None:
        law, n = evaluator.program(self.law), str(self.sequence.variable)
        inputs = [*self.sequence.coefficients, self.sequence.rhs] if self.source is None else [self.source]
        first = max(48, 4 * self.sequence.start, *(4 * evaluator.program(x).scale for x in inputs))
        for place, values in self.sequence.sequences(evaluator) if 4 * first <= _FARTHEST else ():
            with suppress(Unevaluated, Valueless):
                terms, errors = list(islice(values, 4 * first + _WINDOW)), []
                for window in (range(j * first, j * first + _WINDOW) for j in (1, 2, 4)):
                    pairs = [(BALLS(terms[j]), BALLS(finite(law.run({**place, n: QQ(j)})))) for j in window]
                    least = min(max(map(size, column)) for column in zip(*pairs))
                    if all(b.is_zero() for _, b in pairs) and place and not self.law.is_trivial_zero():
                        raise Unevaluated  # its constant vanishes at these values, which are then not generic
                    gap = max((a - b).abs().lower() for a, b in pairs)
                    if not gap > 0 or any(x.rad() > least / 1000 for pair in pairs for x in pair):
                        raise Unevaluated
                    errors.append(float((1 + gap / least).log()) if least else 1e9)
                early, late = errors[1] - errors[0], errors[2] - errors[1]
                if min(errors) > 0.05 and early > -0.01 * errors[0] and late > min(0.97 * early, early - 0.001):
                    return f"it is far from the terms at {shown({**place, n: QQ(4 * first)})}"
        return None
