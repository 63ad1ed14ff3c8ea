"""The structure sets and proper terms that users see."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import takewhile
from math import prod
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression, Number, Shape
from ..algebra.factored import Factored
from ..errors import InvalidInput, warn
from ..reading.arguments import as_count, as_symbol, as_variables
from ..reading.planning import worded_errors
from ..telescoping import hulls as structure
from ..telescoping.hulls import Point, StructureFunctions
from ..telescoping.wegschaider import as_multiple
from .entry import entry_point
from .hypergeometric_term import HypergeometricTerm
from .result import Result


def _as_point(point: Any) -> Point:
    if not isinstance(point, Iterable) or not all(hasattr(x, "__index__") for x in point):
        raise InvalidInput(f"a point of a structure set is a tuple of integers, not {point!r}")
    return tuple(map(int, point))


class StructureSet(Result):
    r"""
    A finite set of shifts ``(s, t, u, ...)``, which stand for the terms ``F(n - s, i - t, j - u, ...)`` of an ansatz.

    EXAMPLES::

        sage: shape = StructureSet([(0, 0), (1, 0), (1, 1)]); shape
        {(0, 0), (1, 0), (1, 1)}
        sage: len(shape), (1, 1) in shape, shape <= StructureSet.box(1, 1)
        (3, True, True)
        sage: StructureSet.box(3, 3, 3)
        Structure set of 64 points in [0, 3] x [0, 3] x [0, 3]
    """

    _saved = ("points",)

    def __init__(self, points: Iterable[Any]) -> None:
        if not isinstance(points, Iterable):
            raise InvalidInput(f"a structure set is made from points, not from {points!r}")
        self._points = sorted(set(map(_as_point, points)))
        if len({len(point) for point in self._points}) != 1 or len(self._points[0]) < 2:
            raise InvalidInput("a structure set needs points that all have the same number of entries, at least 2")

    @staticmethod
    def box(*sides: Any) -> StructureSet:
        """
        Return the set of the points from the origin up to ``sides``.

        EXAMPLES::

            sage: StructureSet.box(1, 1)
            {(0, 0), (0, 1), (1, 0), (1, 1)}
        """
        lengths = [as_count(side, "a side of a box") for side in sides]
        check_limit("terms", prod(length + 1 for length in lengths), "the size of a box")
        return StructureSet(structure.box(lengths))

    def __len__(self) -> int:
        return len(self._points)

    def __iter__(self) -> Iterator[Point]:
        return iter(self._points)

    def __contains__(self, point: Any) -> bool:
        return tuple(point) in self._points

    def __le__(self, other: StructureSet) -> bool:
        return set(self._points) <= set(other)

    def _repr_(self) -> str:
        if len(self) <= 12:
            return "{" + ", ".join(map(repr, self._points)) + "}"
        return f"Structure set of {len(self)} points in " + " x ".join(f"[{a}, {b}]" for a, b in self._ranges())

    def _latex_(self) -> str:
        return (
            r"\left\{" + ", ".join(map(repr, self._points)) + r"\right\}" if len(self) <= 12 else rf"\text{{{self!r}}}"
        )

    def _ranges(self) -> list[tuple[int, int]]:
        return [(min(column), max(column)) for column in zip(*self._points)]

    def _structure(self, F: Any, n: Any, indices: Any) -> StructureFunctions:
        return ProperTerm(F, n, indices)._structure_for(self)

    def covering_box(self) -> StructureSet:
        """
        Return the smallest box that contains the set.

        EXAMPLES::

            sage: StructureSet([(0, -1), (1, 0)]).covering_box()
            {(0, -1), (0, 0), (1, -1), (1, 0)}
        """
        corner = [low for low, _ in self._ranges()]
        points = structure.box([high - low for low, high in self._ranges()])
        return StructureSet(tuple(x + low for x, low in zip(point, corner)) for point in points)

    def is_translate_of(self, other: StructureSet) -> bool:
        """
        Return whether a shift takes the set to ``other``. Translates give the same recurrences.

        EXAMPLES::

            sage: StructureSet([(2, 3), (3, 3)]).is_translate_of(StructureSet.box(1, 0))
            True
            sage: StructureSet.box(0, 1).is_translate_of(StructureSet.box(1, 0))
            False
        """
        return structure.translated_home(self) == structure.translated_home(StructureSet(other))

    def split(self) -> list[list[Point]]:
        """
        Return the irreducible points, and then for each index the points that are reducible along it.

        A point is reducible along the first index in which its successor is in the set too.

        EXAMPLES::

            sage: StructureSet([(0, 1, 1), (1, 1, 1), (0, 0, 1), (0, 1, 0)]).split()
            [[(0, 1, 1), (1, 1, 1)], [(0, 0, 1)], [(0, 1, 0)]]
        """
        return [sorted(part) for part in structure.split(frozenset(self._points))]

    @entry_point
    def boundary_points(self, F: Any, n: Any, indices: Any) -> dict[Point, list[Point]]:
        """
        Return for each structure function of ``F`` the points of the set at which it is largest.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: StructureSet.box(1, 2).boundary_points(binomial(n, k), n, [k])
            {(-1, 1): [(0, 2)], (0, -1): [(0, 0), (1, 0)], (1, 0): [(1, 0), (1, 1), (1, 2)]}
        """
        maxima = sorted(self._structure(F, n, indices).maxima(self).items())
        return {f: [point for point in self if structure.dot(f, point) == top] for f, top in maxima}

    @entry_point
    def inequalities(self, F: Any, n: Any, indices: Any) -> list[Expression]:
        """
        Return the inequalities that define the P-maximal hull. In them each variable stands for its shift.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: StructureSet.box(2, 2).inequalities(binomial(3*n, k)^2, n, [k])
            [k - 3*n <= 2, -k <= 0, n <= 2]
        """
        term = ProperTerm(F, n, indices)
        maxima = sorted(term._structure_for(self).maxima(self).items())
        return [SR(sum(a * x for a, x in zip(f, term.variables()))) <= top for f, top in maxima]

    @entry_point
    def polyhedron(self, F: Any, n: Any, indices: Any) -> Shape:
        """
        Return the Sage polyhedron whose lattice points are the P-maximal hull. It may be unbounded.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: [StructureSet.box(2, 2).polyhedron(F, n, [k]).is_compact() for F in (binomial(n, k), gamma(n + k))]
            [True, False]
        """
        return self._structure(F, n, indices).polyhedron(self)

    @entry_point
    def p_maximal(self, F: Any, n: Any, indices: Any, window: int = structure.WINDOW) -> StructureSet:
        """
        Return the P-maximal hull: the largest set that gives ``F`` an associated polynomial of the same degree.

        An unbounded hull is cut, with a warning, to the covering box widened by ``window`` on every side.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: StructureSet.box(1, 1).p_maximal(binomial(n, k), n, [k])
            {(-1, 0), (0, 0), (0, 1), (1, 0), (1, 1), (1, 2)}
            sage: len(StructureSet.box(2, 2).p_maximal(binomial(3*n, k)^2, n, [k]))
            18
        """
        geometry, margin = self._structure(F, n, indices), as_count(window, "the window")
        if not geometry.polyhedron(self).is_compact():
            limits = " x ".join(f"[{low - margin}, {high + margin}]" for low, high in self._ranges())
            warn(f"the hull is unbounded; it is cut to {limits}")
        return StructureSet(geometry.hull(self, margin))


class ProperTerm(HypergeometricTerm):
    """
    A proper hypergeometric term in a main variable and some indices, with the data that bound its recurrences.

    EXAMPLES::

        sage: n, i, j = var("n i j")
        sage: ProperTerm(binomial(n, i)*binomial(i, j), n, [i, j]).proper_parts().denominator
        [j, i - j, -i + n]
        sage: ProperTerm(1/(i^2 + j^2), n, [i, j])
        Traceback (most recent call last):
        ...
        NotHypergeometric: the term is not proper: its denominator i^2 + j^2 is not a function of one linear form
    """

    def __init__(self, F: Any, n: Any, indices: Any) -> None:
        super().__init__(F, as_symbol(n, "the main variable"), *as_variables((indices,), "an index"))
        _ = self._structure

    @cached_property
    @entry_point
    def _structure(self) -> StructureFunctions:
        space, term = self._read
        with worded_errors(space):
            return StructureFunctions(term, 0, range(1, len(self._variables)))

    def _structure_for(self, points: StructureSet) -> StructureFunctions:
        if len(next(iter(points))) != len(self._variables):
            raise InvalidInput(f"the points of the structure set need one entry for each of {self._variables}")
        return self._structure

    def factorial_difference(self) -> Point:
        """
        Return the slopes of the factorials above the bar less those below it, for all that depend on an index.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: ProperTerm(binomial(3*n, k)^2, n, [k]).factorial_difference()
            (-6, 0)
        """
        return self._structure.difference

    def structure_functions(self) -> dict[Point, int]:
        """
        Return the coefficients of the structure functions, each with its multiplicity.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: ProperTerm(binomial(3*n, k)^2, n, [k]).structure_functions()
            {(-3, 1): 2, (0, -1): 2, (1, 0): 6}
        """
        return dict(sorted(self._structure.functions.items()))

    def order_bound(self) -> Number:
        """
        Return a bound for the order in the main variable of an index-free recurrence, known before any search.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: ProperTerm(binomial(n, k)^3, n, [k]).order_bound()
            3
        """
        return ZZ(self._structure.order_bound())

    def associated_degree(self, structure_set: Any) -> Number:
        """
        Return the degree of the associated polynomial in the indices, from the structure functions alone.

        It is an upper bound if a factorial above the bar and one below it differ by an integer.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: ProperTerm(binomial(3*n, k)^2, n, [k]).associated_degree(StructureSet.box(2, 2))
            16
        """
        points = StructureSet(structure_set)
        return ZZ(self._structure_for(points).degree(points))

    @entry_point
    def associated_polynomial(self, structure_set: Any, name: str = "a") -> Expression:
        """
        Return the numerator of the sum of ``a(s, t, ...)*F(n - s, i - t, ...)/F`` over the set, in lowest terms.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: ProperTerm(binomial(n, k), n, [k]).associated_polynomial([(0, 0), (1, 0), (1, 1)])
            k*a(1, 1) - (k - n)*a(1, 0) + n*a(0, 0)
        """
        points, (space, term), unknown = StructureSet(structure_set), self._read, function(name)
        variables = self._structure_for(points).variables
        multiples = [as_multiple(term, zip(variables, (-a for a in point))) for point in points]
        common = Factored.common(factors for factors, _ in multiples) * Factored(multiples[0][0].unit)
        parts = (space.factored(f / common) * space.polynomial(p) * unknown(*s) for s, (f, p) in zip(points, multiples))
        return sum(parts, SR.zero())

    def structure_sets(self, strategy: str = "size") -> Iterator[StructureSet]:
        """
        Iterate without end over the P-maximal hulls of boxes that a search tries.

        INPUT:

        - ``strategy`` -- ``"size"`` for all hulls but translates: those of the boxes with sides up to 1 by size,
          then up to 2, and so on; ``"growth"`` for the boxes (1, 0, 0), (1, 1, 0), (1, 1, 1), (2, 1, 1), ...;
          ``"boxes"`` for those boxes themselves, without their hulls

        EXAMPLES::

            sage: n, i, j = var("n i j")
            sage: F = ProperTerm(binomial(n + i, j)*binomial(j, i)^3, n, [i, j])
            sage: [len(shape) for _, shape in zip(range(5), F.structure_sets("growth"))]
            [2, 10, 22, 28, 60]
        """
        return (StructureSet(hull) for _, hull in self._hulls(strategy))

    def structure_boxes(self, strategy: str = "size") -> Iterator[StructureSet]:
        """
        Iterate without end over the boxes whose hulls :meth:`structure_sets` gives, in the same order.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: F = ProperTerm(binomial(n, k)^2, n, [k])
            sage: next(zip(F.structure_boxes("growth"), F.structure_sets("growth")))
            ({(0, 0), (1, 0)}, {(0, 0), (1, 0), (1, 1)})
        """
        return (StructureSet.box(*sides) for sides, _ in self._hulls(strategy))

    def _hulls(
        self, strategy: str, admits: Callable[[frozenset[Point]], bool] | None = None
    ) -> Iterator[tuple[Point, frozenset[Point]]]:
        if strategy not in ("size", "growth", "boxes"):
            raise InvalidInput(f"the strategy is 'size', 'growth' or 'boxes', not {strategy!r}")
        if strategy == "size":
            return self._structure.by_size(admits)
        growing = self._structure.by_growth(is_plain=strategy == "boxes")
        return takewhile(lambda item: admits is None or admits(item[1]), growing)
