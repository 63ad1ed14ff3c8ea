"""
The values of a sequence from its recurrence, one after the other.

The loop knows no arithmetic. It serves numbers, residues, rational functions, terms and expressions alike.

EXAMPLES::

    sage: from sage_hypersum.terms.unrolling import Unrolled, solved
    sage: catalan = Unrolled(1, 0, {0: 1}, lambda n, recent: solved([-4*n - 2, ZZ(n + 2)], recent))
    sage: catalan.first(7)
    [1, 1, 2, 5, 14, 42, 132]
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, TypeVar

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial import MPolynomial

from .._types import Element

Value = TypeVar("Value")


class Unrolled(Generic[Value]):
    """From ``start`` on, ``step(n, recent)`` gives the value at ``n + order`` unless that is ``known``, or ``None``."""

    def __init__(
        self, order: int, start: int, known: Mapping[int, Value], step: Callable[[int, list[Value]], Value | None]
    ) -> None:
        self._order, self._next, self._known, self._step = order, start, dict(known), step

    def __call__(self, place: int) -> Value | None:
        known, order = self._known, self._order
        while place not in known and (n := self._next) + order <= place:
            recent = [known[j] for j in range(n, n + order) if j in known]
            if n + order not in known and len(recent) == order and (value := self._step(n, recent)) is not None:
                known[n + order] = value
            self._next = n + 1
        return known.get(place)

    def first(self, count: int) -> list[Value | None]:
        return list(map(self, range(count)))


def solved(factors: Sequence[Element], recent: Sequence[Element], side: Element | int = 0) -> Element:
    """The last unknown of a linear equation. Integers and polynomials stay such where they can, which spares a gcd."""
    *lower, leading = factors
    total = sum((-c * x for c, x in zip(lower, recent)), leading.parent().zero() + side)
    if total.parent() is ZZ and not (division := total.quo_rem(leading))[1]:
        return division[0]
    return (
        total * ~leading.constant_coefficient()
        if isinstance(leading, MPolynomial) and leading.is_constant()
        else total / leading
    )
