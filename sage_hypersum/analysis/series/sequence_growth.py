"""
How fast a sequence in a term can grow.

By the theorems of Poincaré and Perron, a solution of a recurrence is at most ``m!^power*(size + eps)^m``, where
``size`` is the largest modulus of a characteristic root. If all roots belong to that power, a solution that is not
zero is infinitely often as large as the least of them allows.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.misc.functional import sqrt
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Expression, Number, complete
from ...errors import Unsettled
from ...expressions.keys import distinct
from ...expressions.parts import rational_value
from ...facts.knowledge import Facts
from ...reading.fractions import as_rational
from ...reading.space import Space
from ...terms.term import Atom, Generator
from ...writing.radicals import all_roots


def characteristic_roots(space: Space, sequence: Generator) -> tuple[Number, list[Expression], bool]:
    """The largest power of the factorial, its distinct roots, and whether there is no other power."""
    shift, order = space.shift, sequence.order
    if sequence.side:
        raise Unsettled("the growth of a sequence whose recurrence has a right side is not known")
    degrees = {j: int(p.degree(shift.gens[0])) for j, p in enumerate(sequence.operator) if p}
    power = max(QQ((degree - degrees[order], order - j)) for j, degree in degrees.items() if j < order)
    edge = [j for j, degree in degrees.items() if degree - degrees[order] == power * (order - j)]
    root = shift.gens[shift.running]
    poly = sum((shift.leading(sequence.operator[j], 0) * root ** (j - edge[0]) for j in edge), shift.ring.zero())
    factors = (x for x in shift.factor(poly).powers if shift.involves(x, shift.running))
    return power, [x.expand() for factor in factors for x in all_roots(space, factor, shift.running)], not edge[0]


def _is_like_fibonacci(space: Space, sequence: Generator) -> bool:
    """Whether it is asymptotic to a power of its larger root: the two roots are real and conjugate."""
    numbers = complete(map(as_rational, sequence.operator))
    if numbers is None or sequence.order != 2:
        return False
    values = [sequence.value((sequence.start or 0) + j) for j in (0, 1)]
    are_rational = all(as_rational(p) is not None for x in values if x is not None for p in x.fraction())
    discriminant = numbers[1] ** 2 - 4 * numbers[0] * numbers[2]
    return bool(any(values) and are_rational and numbers[1] and discriminant > 0 and not discriminant.is_square())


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


def sequence_bound(space: Space, atoms: Sequence[Atom], index: int, facts: Facts) -> SequenceBound:
    total, bases, are_sharp, is_pure = QQ.zero(), [SR.one()], True, len(atoms) == 1
    for sequence, form in atoms:
        power, roots, is_whole = characteristic_roots(space, sequence)
        slope = form[index]
        if slope < 0 and power:
            raise Unsettled("the growth of a sequence towards minus infinity is not known")
        roots = [x**slope * SR(abs(slope)) ** (power * slope) for x in _moduli(roots, facts)]
        if not any(x.variables() for x in roots) and (is_sharp := _is_like_fibonacci(space, sequence)):
            roots = [max(roots, key=lambda x: abs(QQbar(x)))]
        else:
            is_sharp = False
        values = (sequence.value((sequence.start or 0) + j) for j in range(sequence.order))
        is_pure &= is_whole and slope == 1 and any(x is not None and not space.atoms_in(x.fraction()) for x in values)
        total, are_sharp = total + power * slope, are_sharp and is_sharp
        bases = distinct((x * y).expand() for x in bases for y in roots)
    return SequenceBound(total, bases, bases if are_sharp or is_pure else [])
