"""
Bounds on a product of generators, from their characteristic roots.

If all roots belong to one power of the factorial, a solution that is not zero is infinitely often as large as the
least of them allows.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.misc.functional import sqrt
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Expression, Number
from ...errors import Unsettled
from ...expressions.keys import distinct
from ...expressions.parts import rational_value
from ...facts.knowledge import Facts
from ...reading.space import Space
from ...terms.term import Generator, Occurrence
from ...writing.radicals import all_roots
from ..growth import has_dominant_root, steepest_edge


def characteristic_roots(space: Space, generator: Generator) -> tuple[Number, list[Expression], bool]:
    """The largest power of the factorial, its distinct roots, and whether there is no other power."""
    if generator.side:
        raise Unsettled("the growth of a sequence whose recurrence has a right side is not known")
    power, factors, is_whole = steepest_edge(generator.operator)
    return power, [x.expand() for factor in factors for x in all_roots(space, factor, space.shift.running)], is_whole


def _moduli(roots: Sequence[Expression], facts: Facts) -> list[Expression]:
    """Conjugate roots with a parameter have one modulus, where the facts show that they are conjugate."""
    if len(roots) == 2 and (total := (roots[0] + roots[1]).expand()).variables():
        norm = rational_value((roots[0] * roots[1]).expand())
        if norm is not None and norm > 0 and all(facts.implies(s * total <= 2 * sqrt(norm)) for s in (1, -1)):
            return [SR(sqrt(norm))]
    return list(roots)


class SequenceBound(NamedTuple):
    """
    A product of sequences is at most ``k!^power`` times the ``k``-th power of the largest of ``bases``, nearly.

    It is infinitely often as large as the least of ``sure`` makes it. That list is empty if nothing is known.
    """

    power: Number
    bases: list[Expression]
    sure: list[Expression]


def sequence_bound(space: Space, generators: Sequence[Occurrence], index: int, facts: Facts) -> SequenceBound:
    total, bases, are_sharp, is_pure = QQ.zero(), [SR.one()], True, len(generators) == 1
    for generator, form in generators:
        power, roots, is_whole = characteristic_roots(space, generator)
        slope = form[index]
        if slope < 0 and power:
            raise Unsettled("the growth of a sequence towards minus infinity is not known")
        roots = [x**slope * SR(abs(slope)) ** (power * slope) for x in _moduli(roots, facts)]
        if not any(x.variables() for x in roots) and (is_sharp := has_dominant_root(generator)):
            roots = [max(roots, key=lambda x: abs(QQbar(x)))]
        else:
            is_sharp = False
        values = (generator.value((generator.start or 0) + j) for j in range(generator.order))
        is_pure &= (
            is_whole and slope == 1 and any(x is not None and not space.constants_in(x.fraction()) for x in values)
        )
        total, are_sharp = total + power * slope, are_sharp and is_sharp
        bases = distinct((x * y).expand() for x in bases for y in roots)
    return SequenceBound(total, bases, bases if are_sharp or is_pure else [])
