"""
The points at which an answer is tried. They lie inside its conditions, and are aimed at where answers go wrong.

That is the least ``n``, equal integers, negative and complex values, and either side of each case split.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, combinations, islice
from typing import NamedTuple

from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from .._types import Expression
from ..facts.isolation import assumed_relations
from .arithmetic import BALLS, ONE, ZERO, Unevaluated, Value, Valueless, floor, is_exact, whole
from .evaluator import Evaluator, Place, Program, compares


def _fractions(*texts: str) -> list[Value]:
    return [QQ(x) for x in texts]


def _complex(*triples: tuple[int, int, int]) -> list[Value]:
    return [BALLS(a, b) / scale for a, b, scale in triples]


# No two are related by an integer or by a power. Sage may take the wrong root of a negative cube.
_KINDS = [
    _fractions("2/7", "3/11", "5/13", "7/17", "6/19", "9/23", "10/29", "13/31"),
    _fractions("-8/27", "-64/125", "-5/17", "-7/19", "-4/23", "-12/29", "-11/31", "-14/37"),
    _complex((3, 5, 16), (-5, 7, 32), (-9, -17, 64), (11, -27, 128), (53, 37, 256), (-101, 71, 512)),
    _fractions("-216/125", "-1000/343", "-41/13", "-45/19", "-53/23", "-95/29", "-70/31", "-83/37"),
    _fractions("52/7", "47/11", "34/13", "59/17", "101/19", "50/23", "97/29", "111/31"),
    _complex((-11, -5, 4), (13, 19, 8), (-27, 35, 16), (45, -71, 32), (-99, -83, 64), (165, 151, 128)),
]
# For each kind: how far the main variable is above its least value, and the other integers above theirs.
_STEPS = [(0, (0,)), (1, (3, 2, 4)), (2, (2,)), (4, (1, 0, 2)), (3, (2, 6, 1)), (3, (5, 1, 3))]
_MOST_SPLITS, _MOST_TESTS, _LOWEST = 4, 400, -30


class Region(NamedTuple):
    """
    Where something is claimed. Integers are natural numbers, unless the relations plainly make them negative.

    With a ``start``, the first of the integers goes up from there. The user's assumptions hold too, but for those on
    summation indices and on the symbols ``varying``.
    """

    integers: Sequence[Expression] = ()
    relations: Sequence[Expression] = ()
    start: int | None = None
    varying: Sequence[Expression] = ()


class _Condition(NamedTuple):
    gap: Program
    order: Callable[[int, int], bool]
    level: Value = ZERO

    def holds(self, place: Place) -> bool:
        try:
            return compares(self.order, self.gap.run(place) - self.level)
        except (Unevaluated, Valueless, TypeError):
            return False

    def edges(self, name: str, place: Place) -> list[Value]:
        """Where it changes, if it is linear in the symbol."""
        with suppress(Unevaluated, Valueless, TypeError, ZeroDivisionError):
            first, second = (self.gap.run({**place, name: x}) - self.level for x in (ONE, ONE + 1))
            if is_exact(root := 1 + first / (first - second)):
                return [root]
        return []


class Aim(NamedTuple):
    """At a point that is not generic, an answer may have a pole that its conditions do not list."""

    place: Place
    is_generic: bool


class Points:
    def __init__(self, evaluator: Evaluator, region: Region, programs: Sequence[Program]) -> None:
        def compiled(relations: Iterable[Expression]) -> list[_Condition]:
            return [_Condition(evaluator.relation(x), x.operator()) for x in relations if x.is_relational()]

        self._evaluator, self._tests, self._conditions = evaluator, 0, compiled(region.relations)
        every = {name for x in (*programs, *(y.gap for y in self._conditions)) for name in x.names}
        every.update(map(str, region.integers))
        self._splits = [split for x in programs for split in x.splits]
        self._is_analytic = any(x.is_analytic for x in programs)
        bound, varying = {name for x in programs for name in x.indices} - every, set(map(str, region.varying))
        assumed = [x for x in compiled(assumed_relations()) if not x.gap.names & bound and not x.gap.names <= varying]
        while linked := [x for x in assumed if x.gap.names & every]:
            assumed = [x for x in assumed if not x.gap.names & every]
            every.update(*(x.gap.names for x in linked))
            self._conditions += linked
        self.integers = list(dict.fromkeys(map(str, region.integers)))
        self.integers += sorted(x for x in every - set(self.integers) if self._is_declared(x))
        self.others = sorted(every - set(self.integers))
        self._origins = {name: self._origin(name) for name in self.integers}
        if region.start is not None:
            self._origins[self.integers[0]] = region.start, 1

    def _admits(self, name: str, values: Iterable[Value]) -> bool:
        own = [x for x in self._conditions if x.gap.names == {name} and x.order is not operator.ne]
        return any(all(x.holds({name: QQ(value)}) for x in own) for value in values)

    def _is_declared(self, name: str) -> bool:
        equations = (x for x in self._conditions if x.order is operator.eq and x.gap.names == {name})
        return any(not x.holds({name: ONE / 2}) and all(x.holds({name: QQ(j)}) for j in (1, 2, 3)) for x in equations)

    def _origin(self, name: str) -> tuple[int, int]:
        """The first value of an integer, and the direction in which it goes."""
        if not any(x.gap.names == {name} for x in self._conditions) or not self._admits(name, (-1, -2, -5, -6)):
            return 0, 1
        if not self._admits(name, (_LOWEST, _LOWEST - 1)):
            return next(j for j in range(_LOWEST, 0) if self._admits(name, [j])), 1
        return (0, 1) if self._admits(name, (1, 2)) else (0, -1)

    def _wished(self, name: str, wish: Value) -> Value:
        origin, step = self._origins.get(name, (None, 0))
        return wish if origin is None else Rational(origin + step * wish)

    def _candidates(self, name: str, wish: Value, conditions: Sequence[_Condition], place: Place) -> Iterator[Value]:
        if name in self._origins:
            origin, step = self._origins[name]
            yield from (self._wished(name, j) for j in (wish, wish + 1))
            near = (floor(x) + j for y in conditions for x in y.edges(name, place) for j in (wish, -wish, 0, 1, -1, 2))
            yield from (x for x in near if step * (x - origin) >= 0)
            yield from (QQ(origin + step * j) for j in range(8))
        else:
            yield wish
            position = self.others.index(name)
            yield from (kind[position % len(kind)] for kind in _KINDS)
            offsets = (ZERO, *(sign * _KINDS[j][position % 8] for j in (0, 4) for sign in (1, -1)))
            yield from (x + offset for y in conditions for x in y.edges(name, place) for offset in offsets)
            yield from _fractions("1/47", "-1/53", "2", "1", "0", "-1")

    def _solved(self, wishes: Place, conditions: Sequence[_Condition], place: Place) -> Place | None:
        """The point that is nearest to the wishes, by a short search."""
        if (name := next((x for x in wishes if x not in place), None)) is None:
            return place
        known = {name, *place}
        due = [x for x in conditions if name in x.gap.names and x.gap.names <= known]
        # A condition that has later symbols too is aimed at with what is wished for those.
        guess = {x: self._wished(x, wish) for x, wish in wishes.items()} | place if conditions else place
        for value in self._candidates(name, wishes[name], [x for x in conditions if name in x.gap.names], guess):
            self._tests += 1
            if self._tests > _MOST_TESTS or self._evaluator.is_late():
                return None
            longer = {**place, name: value}
            if all(x.holds(longer) for x in due) and (found := self._solved(wishes, conditions, longer)) is not None:
                return found
        return None

    def _wishes(self, kind: int) -> Place:
        (main, steps), values = _STEPS[kind], _KINDS[kind]
        wishes = {name: steps[(j - 1) % len(steps)] if j else main for j, name in enumerate(self.integers)}
        return {
            **wishes,
            **{x: values[j] if j < len(values) else values[0] + j * ONE / 41 for j, x in enumerate(self.others)},
        }

    def _plans(self) -> Iterator[tuple[Place, list[_Condition]]]:
        for kind in range(len(_KINDS) if self.integers[1:] or (self.others and self._is_analytic) else 4):
            yield self._wishes(kind), []
        for pair in islice(combinations(self.integers, 2), 6) if self.integers[2:] else ():
            yield {**self._wishes(0), **dict.fromkeys(self.integers, 4), **dict.fromkeys(pair, 1)}, []
        if self.others[1:]:
            yield {**self._wishes(2), **dict.fromkeys(self.others, _KINDS[1][2])}, []
        splits = [x for x in self._splits if x.names <= {*self.integers, *self.others}]
        for split in splits[:: max(len(splits) // _MOST_SPLITS, 1)][:_MOST_SPLITS]:
            yield from ((self._wishes(1), [_Condition(split, operator.eq, QQ(level))]) for level in (0, 1, -1))

    def aims(self) -> Iterator[Aim]:
        seen = set[tuple[Value, ...]]()
        if not all(x.holds({}) for x in self._conditions if not x.gap.names):
            return
        for wishes, more in self._plans():
            self._tests = 0
            place = self._solved(wishes, [*self._conditions, *more], {})
            if place is None or (more and any((whole(place[x]) or 0) < 0 for x in self.others)):
                continue  # a symbol that may be read both ways is claimed at fractions and at natural numbers
            if (key := tuple(place.values())) not in seen:
                seen.add(key)
                values = [place[x] for x in self.others]
                are_plain = all(
                    any(x is y for y in chain(*_KINDS)) or x is wishes[name] for name, x in zip(self.others, values)
                )
                yield Aim(place, are_plain and len(set(values)) == len(values))

    def far_aims(self, scale: int) -> Iterator[Aim]:
        """Each integer in turn is far above the others, which are past ``scale`` too."""
        for name in self.integers:
            self._tests, wishes = 0, self._wishes(1)
            wishes.update({x: (wishes[x] + 2 * scale) * (4 if x == name else 1) for x in self.integers})
            if (place := self._solved(wishes, self._conditions, {})) is not None:
                yield Aim(place, False)

    def box(self, reach: int) -> Iterator[Place]:
        """All points whose integers are within ``reach`` of their first values."""
        places = [{x: value for x, value in self._wishes(0).items() if x in self.others}]
        for name, (origin, step) in self._origins.items():
            places = [{**place, name: QQ(origin + step * j)} for place in places for j in range(reach)]
        return (place for place in places if all(x.holds(place) for x in self._conditions))
