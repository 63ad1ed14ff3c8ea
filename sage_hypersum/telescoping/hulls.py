r"""
The geometry of a proper term: which shifts can be added to an ansatz at no cost.

Over a common denominator, `\sum_{s \in S} a_s F(v - s)` has a numerator whose degree in the indices depends
only on the maxima of a few linear *structure functions* on `S`. All points that stay below those maxima add
unknowns but no degree; together they are the *P-maximal hull* of `S`.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.telescoping.hulls import StructureFunctions, box
    sage: len(box([2, 2])), len(StructureFunctions(term(binomial(n, k)^2), 0, [1]).hull(box([2, 2])))
    (9, 15)

Source: Sprenger, *Algorithmen für mehrfache Summen* (2004), chapter 3.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, product
from math import comb, factorial, gcd

from sage.geometry.polyhedron.constructor import Polyhedron

from .._types import Shape
from ..algebra import forms
from ..terms.proper import gamma_factors
from ..terms.similarity import lowest_terms
from ..terms.term import Term

# A shift of the main variable and then of each index.
Point = tuple[int, ...]

# An unbounded hull is cut to the covering box of the set, widened by this much on every side.
WINDOW = 2


def box(sides: Sequence[int]) -> frozenset[Point]:
    return frozenset(product(*(range(side + 1) for side in sides)))


def dot(first: Sequence[int], second: Sequence[int]) -> int:
    return sum(a * b for a, b in zip(first, second))


def translated_home(points: Iterable[Point]) -> frozenset[Point]:
    """The same for all translates of a set."""
    listed = list(points)
    corner = [min(column) for column in zip(*listed)]
    return frozenset(tuple(x - low for x, low in zip(point, corner)) for point in listed)


class StructureFunctions:
    """The structure functions of a term, in the variables ``main`` and ``indices``."""

    def __init__(self, term: Term, main: int, indices: Sequence[int]) -> None:
        self.term = term = lowest_terms(term)
        self.variables, shift = (main, *indices), term.shift
        # The slopes of the gamma values that depend on an index, with their exponents.
        self.gammas = [
            (tuple(length[i] for i in self.variables), power * int(step.degree(shift.gens[shift.running])))
            for step, length, power in gamma_factors(term)
            if forms.involves(length, indices)
        ]
        self.difference = tuple(sum(slopes[i] * e for slopes, e in self.gammas) for i in range(len(self.variables)))
        self.functions: dict[Point, int] = {}
        for slopes, power in [*self.gammas, (self.difference, -1)]:
            if divisor := gcd(*slopes):
                function = tuple(a // divisor * (1 if power > 0 else -1) for a in slopes)
                self.functions[function] = self.functions.get(function, 0) + divisor * abs(power)
        numerator = [(term.poly, 1), *term.coefficient.numerator().powers.items()]
        self._own_degree = sum(max(sum(e[i] for i in indices) for e in p.exponents()) * n for p, n in numerator)

    def maxima(self, points: Iterable[Point]) -> dict[Point, int]:
        listed = list(points)
        return {function: max(dot(function, point) for point in listed) for function in self.functions}

    def degree(self, points: Iterable[Point]) -> int:
        """The degree of the associated polynomial in the indices."""
        return int(self._own_degree + sum(self.functions[f] * top for f, top in self.maxima(points).items()))

    def equations(self, points: Iterable[Point], degree: int = 0) -> int:
        """A bound on the number of equations, for coefficients of this degree in each index."""
        indices = len(self.variables) - 1
        return comb(self.degree(points) + indices * degree + indices, indices)

    def order_bound(self) -> int:
        """There is an index-free recurrence of at most this order in the main variable."""
        indices = len(self.variables) - 1
        growth = sum(abs(e) * max(a * e // abs(e), 0) for slopes, e in self.gammas for a in slopes[1:])
        growth += sum(max(-a, 0) for a in self.difference[1:])
        return -(-(growth**indices) // factorial(indices))

    def polyhedron(self, points: Iterable[Point], window: int | None = None) -> Shape:
        """The real hull; with ``window``, cut to the widened covering box if it is unbounded."""
        listed, size = list(points), len(self.variables)
        rows = [(top, *(-a for a in function)) for function, top in self.maxima(listed).items()]
        hull = Polyhedron(ieqs=rows or [(1, *[0] * size)])
        if window is None or hull.is_compact():
            return hull
        for i, column in enumerate(zip(*listed)):
            unit = [int(i == j) for j in range(size)]
            rows += [(window - min(column), *unit), (window + max(column), *(-a for a in unit))]
        return Polyhedron(ieqs=rows)

    def hull(self, points: Iterable[Point], window: int = WINDOW) -> frozenset[Point]:
        found = self.polyhedron(points, window).integral_points(threshold=10**9)
        return frozenset(tuple(map(int, point)) for point in found)

    def _box_hull(self, sides: Point) -> frozenset[Point]:
        return self.hull(product(*((0, side) for side in sides)))

    def by_growth(self, is_plain: bool = False) -> Iterator[tuple[Point, frozenset[Point]]]:
        """The hulls of the boxes (1, 0, 0), (1, 1, 0), (1, 1, 1), (2, 1, 1), ..., or the boxes, with their sides."""
        sides, last = [0] * len(self.variables), None
        for step in count():
            sides[step % len(sides)] += 1
            if (hull := frozenset(box(sides)) if is_plain else self._box_hull(tuple(sides))) != last:
                yield tuple(sides), (last := hull)

    def by_size(
        self, admits: Callable[[frozenset[Point]], bool] | None = None
    ) -> Iterator[tuple[Point, frozenset[Point]]]:
        """
        The hulls of all boxes but for translates: first those with sides up to 1, by size, then up to 2, and so on.

        Hulls that ``admits`` refuses are left out, with the larger ones beyond them.
        """
        origin = (0,) * len(self.variables)
        offered, seen, waiting = {origin}, set(), [origin]
        for bound in count(1):
            queue: list[tuple[int, Point, frozenset[Point]]] = []
            later, ready = list[Point](), waiting
            while ready or queue:
                for sides in ready:
                    hull = self._box_hull(sides)
                    if admits is None or admits(hull):
                        heappush(queue, (len(hull), sides, hull))
                ready = []
                if queue:
                    _, sides, hull = heappop(queue)
                    if len(hull) > 1 and (shape := translated_home(hull)) not in seen:
                        seen.add(shape)
                        yield sides, hull
                    for i in range(len(sides)):
                        if (larger := (*sides[:i], sides[i] + 1, *sides[i + 1 :])) not in offered:
                            offered.add(larger)
                            (ready if larger[i] <= bound else later).append(larger)
            if not (waiting := later):
                return


def split(points: frozenset[Point]) -> list[frozenset[Point]]:
    """The irreducible points, and for each index the points whose first neighbour in the set is along that index."""
    size = len(next(iter(points)))
    parts: list[set[Point]] = [set() for _ in range(size)]
    for point in points:
        parts[next((i for i in range(1, size) if neighbour(point, i) in points), 0)].add(point)
    return [frozenset(part) for part in parts]


def neighbour(point: Point, place: int, steps: int = 1) -> Point:
    return (*point[:place], point[place] + steps, *point[place + 1 :])
