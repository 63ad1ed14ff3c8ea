"""The values of a formula at small integers. They only sift proposals, and prove nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product
from math import inf
from random import Random
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ..._types import Expression
from ...gate.arithmetic import BALLS, Unevaluated, Value, Valueless, finite, is_exact
from ...gate.comparisons import differs
from ...gate.evaluator import Evaluator, Place, compares
from ...writing.plain.binomial_products import BinomialPower, Factorials, Linear

_POINTS, _REACH = 48, 6
_GENERIC = [QQ((3 + 2 * j * j, 37)) for j in range(12)]


class _Sample(NamedTuple):
    place: Place
    coordinates: Linear
    value: Value = QQ.zero()


def _rational(value: Value) -> int | Fraction:
    return int(value) if value.denominator() == 1 else Fraction(str(value))


def _holds(relation: Expression, places: Sequence[Place]) -> Iterator[bool]:
    gap = Evaluator(inf).relation(relation) if relation.is_relational() else None
    for place in places:
        try:
            yield gap is None or not gap.names <= place.keys() or compares(relation.operator(), gap.run(place))
        except (Unevaluated, Valueless, TypeError):
            yield False


class Samples:
    def __init__(self, space: Factorials, samples: list[_Sample]) -> None:
        self._space, self._samples = space, samples

    @staticmethod
    def at_small_integers(space: Factorials, integers: Sequence[Expression], facts: Sequence[Expression]) -> Samples:
        names, rng = list(map(str, integers)), Random(0)
        corner = islice(product(range(2), repeat=len(names)), _POINTS // 3)
        drawn = (tuple(rng.randrange(_REACH + 2 * j % 5) for _ in names) for j in range(4 * _POINTS))
        places = [dict(zip(names, map(QQ, x))) for x in dict.fromkeys([*corner, *drawn])]
        for fact in (x for x in facts if set(x.variables()) <= set(integers)):
            places = [place for place, is_met in zip(places, _holds(fact, places)) if is_met]
        others = [*space.coordinates[space.rank :], *([] if space.q is None else [space.q])]
        generic = {str(x): _GENERIC[j % len(_GENERIC)] + j // len(_GENERIC) for j, x in enumerate(others)}
        programs = [Evaluator(inf).program(x) for x in space.coordinates]
        places = [{**generic, **place} for place in places[:_POINTS]]
        return Samples(space, [_Sample(x, tuple(_rational(y.run(x)) for y in programs)) for x in places])

    def of(self, formula: Expression) -> Samples:
        """At those of the places where it has a value."""
        program, samples = Evaluator(inf).program(formula), []
        for sample in self._samples:
            with suppress(Unevaluated, Valueless):
                samples.append(sample._replace(value=finite(program.run(sample.place))))
        return Samples(self._space, samples)

    def divided(self, tests: Sequence[Expression]) -> Iterator[Samples]:
        """For each test, those at which it is the first that holds."""
        left = self._samples
        for test in tests:
            verdicts = list(_holds(test, [x.place for x in left]))
            yield Samples(self._space, [x for x, is_met in zip(left, verdicts) if is_met])
            left = [x for x, is_met in zip(left, verdicts) if not is_met]

    def allow(self, factor: BinomialPower) -> bool:
        """Whether it is zero only where the formula is, and below the bar nowhere."""

        def at(form: Linear, sample: _Sample) -> int | Fraction:
            return sum((a * x for a, x in zip(form, sample.coordinates) if a), form[-1])

        for sample in self._samples:
            if factor.power < 0 or not (
                not sample.value if is_exact(sample.value) else BALLS(sample.value).contains_zero()
            ):
                top, bottom = at(factor.top, sample), at(factor.bottom, sample)
                if bottom < 0 or (top.denominator == 1 and 0 <= top < bottom):
                    return False
        return True

    def fit(self, formula: Expression) -> bool:
        program = Evaluator(inf).program(formula)
        with suppress(Unevaluated, Valueless):
            return bool(self._samples) and not any(
                differs([finite(program.run(x.place)), -x.value]) for x in self._samples
            )
        return False
