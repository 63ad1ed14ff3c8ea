"""
Null spaces over polynomial rings: the one solver behind every linear system of the package.

Small systems are eliminated without fractions, with contents removed as they appear. Large ones are first
cut down modulo a prime, and then solved from modular images: by :mod:`.fourier` or :mod:`.lifting` in one
variable, and by :mod:`.interpolation` in several.

EXAMPLES::

    sage: from sage_hypersum._examples import *
    sage: from sage_hypersum.algebra.linear.nullspace import polynomial_null_space
    sage: shown(polynomial_null_space(shift, [[poly(n), poly(k), poly(0)], [poly(0), poly(1), poly(n + 1)]], 3))
    [[-k*(n + 1), (n + 1)*n, -n]]

Source: von zur Gathen and Gerhard, *Modern Computer Algebra*, chapter 5.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..._status import report_detail
from ..._types import Array, Element, Poly
from ..shift import Shift
from .domains import Domain, ExactDomain, Integers, Modular, Multivariate, Univariate, clear_denominators, exact_domain
from .fourier import MOST_POINTS, fourier_candidates, minor_degree
from .interpolation import interpolated_null_vector
from .lifting import lifted_candidates

Row = list[Element]
# A numerator and a denominator for each column.
Scales = Sequence[tuple[Element, Element]]

# From about this width Sage's multimodular echelon form beats elimination written in Python.
_WIDE = 12
# A candidate that fails the exact check is an accident; after this many the prime was to blame.
_CANDIDATES = 3
# Up to this size, elimination at each of many points beats lifting.
_NARROW = 48


def combine(domain: Domain, row: Row, other: Row, column: int) -> tuple[Row, Element, Element]:
    """``a*row - b*other`` with a zero in ``column``, and ``a`` and ``b``. ``other`` may be the shorter."""
    a, b = domain.cofactors(other[column], row[column])
    if a == 1:
        result = [x - b * y for x, y in zip(row, other)] + row[len(other) :]
    else:
        result = [a * x - b * y for x, y in zip(row, other)] + [a * x for x in row[len(other) :]]
    return domain.reduce(result), a, b


def echelon(domain: Domain, rows: Sequence[Row], width: int) -> list[tuple[int, Row]]:
    """An echelon form, as the pivot columns with their rows."""
    remaining = [row for row in rows if any(row)]
    if any(sum(map(bool, column)) > j for j, column in enumerate(zip(*remaining), 1)):
        remaining = [domain.primitive(row)[0] for row in remaining]
    pivots = []
    for column in range(width):
        active = [row for row in remaining if row[column]]
        if not active:
            continue
        report_detail(f"eliminating the unknown {column + 1} of {width}")
        pivot = min(active, key=lambda row: domain.size(row[column]))
        remaining = [row for row in remaining if not row[column]]
        for row in active:
            if row is not pivot:
                reduced = combine(domain, row, pivot, column)[0]
                if any(reduced):
                    remaining.append(domain.primitive(reduced)[0])
        pivots.append((column, pivot))
    return pivots


def null_space(domain: Domain, rows: Sequence[Row], width: int, scales: Scales | None = None) -> list[Row]:
    """
    A basis of the null space: one vector for each column that depends on those before it.

    That column holds the last nonzero entry of its vector. With ``scales``, each column stands for itself times a
    fraction, and the vectors have no content.
    """
    if isinstance(domain, ExactDomain) and domain.is_costly(rows, width):
        basis = _by_supports(domain, rows, width, scales)
        if basis is not None:
            return basis
    return [_rescaled(domain, vector, scales) for vector in _by_elimination(domain, rows, width)]


def dependencies(system: Array, wanted: Iterable[int] | None = None) -> dict[int, list[int]]:
    """For each column of a Sage matrix over a finite field that depends on earlier ones, the columns that it needs."""
    reduced = system.echelon_form()
    pivots = reduced.pivots()
    free = sorted(set(range(system.ncols())) - set(pivots)) if wanted is None else wanted
    return {column: [pivots[i] for i in reduced.nonzero_positions_in_column(column)] for column in free}


def _by_supports(domain: ExactDomain, rows: Sequence[Row], width: int, scales: Scales | None) -> list[Row] | None:
    """
    Learn modulo a prime which rows and columns each vector needs, and solve only for those.

    The rank can only be lower modulo the prime, so if all the vectors pass the exact check they are a basis.
    """
    modular = Modular.at_random(domain.shift, attempt=1)
    rows = sorted(rows, key=lambda row: sum(domain.size(x) for x in row if x))  # the first that will do are used
    try:
        system = matrix(modular.field, len(rows), width, [domain.image(x, modular) for row in rows for x in row])
    except ZeroDivisionError:
        return None
    basis = []
    for free, needed in dependencies(system).items():
        columns, chosen = [*needed, free], system.matrix_from_columns(needed).pivot_rows()
        part = [[rows[i][j] for j in columns] for i in (*chosen, *sorted(set(range(len(rows))) - set(chosen)))]
        if (vector := _only_vector(domain, part, scales and [scales[j] for j in columns])) is None:
            return None
        entries = dict(zip(columns, vector))
        basis.append([entries.get(j, domain.zero) for j in range(width)])
    return basis


def _only_vector(domain: ExactDomain, rows: list[Row], scales: Scales | None) -> Row | None:
    """That of the first rows, one fewer than the columns, if it is a null vector of all."""
    width = len(rows[0])
    square, candidates = rows[: width - 1], iter(list[Row]())
    if isinstance(domain, Multivariate) and domain.swells(square):
        factors = _without_fractions(domain, scales) if scales else [domain.one] * width
        if (
            vector := interpolated_null_vector([[*map(domain.lift, row)] for row in rows], [*map(domain.lift, factors)])
        ) is not None:
            return [*vector]
    elif isinstance(domain, Univariate) and domain.is_costly(square, width):
        candidates = _univariate_candidates(square)
    for candidate in _then_eliminating(candidates, domain, square, width):
        if not any(sum((a * x for a, x in zip(row, candidate)), domain.zero) for row in rows):
            return _rescaled(domain, candidate, scales)
    return None


def _univariate_candidates(square: Sequence[Row]) -> Iterator[Row]:
    size, degree = len(square), max(entry.degree() for row in square for entry in row)
    if size <= min(_NARROW, 4 * degree) and minor_degree(square) < MOST_POINTS:
        yield from islice(fourier_candidates(square), _CANDIDATES)
    yield from islice(lifted_candidates(square), _CANDIDATES)


def _then_eliminating(candidates: Iterable[Row], domain: Domain, rows: Sequence[Row], width: int) -> Iterator[Row]:
    yield from candidates
    yield from _by_elimination(domain, rows, width)


def _by_elimination(domain: Domain, rows: Sequence[Row], width: int) -> list[Row]:
    if isinstance(domain, Integers) and width >= _WIDE and rows:
        reduced = matrix(QQ, rows).echelon_form()
        pivots = [
            (column, list(row * row.denominator())) for column, row in zip(reduced.pivots(), reduced.rows(copy=False))
        ]
        pivots = [(column, [x.numerator() for x in row]) for column, row in pivots]
    elif isinstance(domain, Multivariate) and len(rows) == width - 1 and (vector := _sparsest_first(domain, rows)):
        return [vector]
    else:
        pivots = echelon(domain, rows, width)
    bound = {column for column, _ in pivots}
    return [_solve_for(domain, pivots, free, width) for free in range(width) if free not in bound]


def _sparsest_first(domain: Domain, rows: Sequence[Row]) -> Row | None:
    """The null vector, if it is the only one. The order of the columns is then free, and often makes a triangle."""
    width = len(rows) + 1
    order = sorted(
        range(width), key=lambda j: (sum(bool(row[j]) for row in rows), sum(domain.size(row[j]) for row in rows))
    )
    pivots = echelon(domain, [[row[j] for j in order] for row in rows], width)
    free, *others = set(range(width)) - {column for column, _ in pivots}
    return None if others else [x for _, x in sorted(zip(order, _solve_for(domain, pivots, free, width)))]


def _solve_for(domain: Domain, pivots: list[tuple[int, Row]], free: int, width: int) -> Row:
    vector = [domain.zero] * width
    vector[free] = domain.one
    for column, row in reversed(pivots):
        if column > free:
            continue
        (total,) = domain.reduce([sum((a * x for a, x in zip(row, vector) if x), domain.zero)])
        if total:
            scale, entry = domain.cofactors(row[column], total)
            if scale != 1:
                vector = domain.reduce([scale * x for x in vector])
            vector[column] = -entry
    return vector


def polynomial_null_space(shift: Shift, rows: Sequence[Sequence[Poly]], width: int) -> list[list[Poly]]:
    """:func:`null_space` for entries in the polynomial ring itself."""
    integral = [clear_denominators(row)[0] for row in rows]
    domain: ExactDomain = exact_domain(shift, (entry for row in integral for entry in row))
    basis = null_space(domain, [[domain.element(entry) for entry in row] for row in integral], width)
    return [[domain.lift(entry) for entry in vector] for vector in basis]


def _without_fractions(domain: Domain, fractions: Scales) -> Row:
    """The fractions times their common denominator."""
    common = domain.one
    for _, bottom in fractions:
        common *= domain.cofactors(common, bottom)[1]
    return [top * domain.divide(common, bottom) for top, bottom in fractions]


def _rescaled(domain: Domain, vector: Row, scales: Scales | None) -> Row:
    if not scales:
        return vector
    fractions = [
        domain.cofactors(x * bottom, top) if x else (x, domain.one) for x, (top, bottom) in zip(vector, scales)
    ]
    return domain.primitive(_without_fractions(domain, fractions))[0]
