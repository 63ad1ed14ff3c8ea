"""Null spaces over polynomial rings, without fractions and with contents removed as they appear."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from .domains import Domain, ExactDomain, Integers, clear_denominators, exact_domain
from .factored import Poly
from .shift import Shift

Row = list[Any]

# From about this width Sage's multimodular echelon form beats elimination written in Python.
_WIDE = 12


def combine(domain: Domain, row: Row, other: Row, column: int) -> tuple[Row, Any, Any]:
    """``a*row - b*other`` with a zero in ``column``, and ``a`` and ``b``. ``other`` may be the shorter."""
    a, b = domain.cofactors(other[column], row[column])
    if a == 1:
        result = [x - b * y for x, y in zip(row, other)] + row[len(other) :]
    else:
        result = [a * x - b * y for x, y in zip(row, other)] + [a * x for x in row[len(other) :]]
    return domain.reduce(result), a, b


def echelon(domain: Domain, rows: Sequence[Row], width: int) -> list[tuple[int, Row]]:
    """An echelon form, as the pivot columns with their rows."""
    remaining = [domain.primitive(row)[0] for row in rows if any(row)]
    pivots = []
    for column in range(width):
        active = [row for row in remaining if row[column]]
        if not active:
            continue
        pivot = min(active, key=lambda row: domain.size(row[column]))
        remaining = [row for row in remaining if not row[column]]
        for row in active:
            if row is not pivot:
                reduced = combine(domain, row, pivot, column)[0]
                if any(reduced):
                    remaining.append(domain.primitive(reduced)[0])
        pivots.append((column, pivot))
    return pivots


def null_space(domain: Domain, rows: Sequence[Row], width: int) -> list[Row]:
    """
    A basis of the null space: one vector for each column that depends on those before it.

    That column holds the last nonzero entry of its vector.
    """
    if isinstance(domain, Integers) and width >= _WIDE and rows:
        reduced = matrix(QQ, rows).echelon_form()
        pivots = [
            (column, list(row * row.denominator())) for column, row in zip(reduced.pivots(), reduced.rows(copy=False))
        ]
        pivots = [(column, [x.numerator() for x in row]) for column, row in pivots]
    else:
        pivots = echelon(domain, rows, width)
    bound = {column for column, _ in pivots}
    return [_solve_for(domain, pivots, free, width) for free in range(width) if free not in bound]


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
