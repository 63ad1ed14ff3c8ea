"""Writing two complex conjugate terms with a cosine and a sine."""

from __future__ import annotations

from collections.abc import Sequence

from sage.functions.trig import cos, sin
from sage.misc.functional import sqrt
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from .._types import Expression
from ..algebra.polyhedra import Polyhedron
from ..algebra.tower import Tower
from ..terms.term import Term
from .term_sums import write_term
from .view import View

# The angles below a right one whose squared cosine is rational, as multiples of pi, by that square.
_ANGLES = {QQ(0): QQ((1, 2)), QQ((1, 4)): QQ((1, 3)), QQ((1, 2)): QQ((1, 4)), QQ((3, 4)): QQ((1, 6))}


def write_conjugate_pair(terms: Sequence[Term], tower: Tower, view: View, region: Polyhedron) -> Expression | None:
    """The sum over both conjugates, if the root is complex and the bases turn by rational multiples of pi."""
    shift, main = tower.shift, view.main
    if tower.degrees != [2] or tower.relations[0].nvariables() > 1 or shift.ring.base_ring() is not QQ:
        return None
    constant, linear = (QQ(shift.coefficient(tower.relations[0], tower.indices[0], d)) for d in (0, 1))
    real, height_squared = -linear / 2, constant - linear**2 / 4
    result, position = SR.zero(), view.position()
    for term in terms if height_squared > 0 else ():
        turning, base = term.bases[main].partition(tower.involves_roots)
        moving, rest = term.coefficient.partition(tower.involves_roots)
        others = [*(step for step, _ in term.risings), *moving.denominator().powers, *turning.denominator().powers]
        if any(map(tower.involves_roots, others)) or any(factor.nvariables() > 1 for factor in turning.powers):
            return None
        first, second = (QQ(x) for x in tower.coordinates(tower.reduce(turning.expand(shift.ring))))
        norm = (first + second * real) ** 2 + second**2 * height_squared
        turns = _ANGLES.get((first + second * real) ** 2 / norm)
        if turns is None:
            return None
        angle = pi * (turns if first + second * real >= 0 else 1 - turns) * position
        plain, multiple = tower.coordinates(tower.reduce(moving.expand(shift.ring) * term.poly))
        bases = tuple(base if i == main else other for i, other in enumerate(term.bases))
        waves = [
            (2 * (plain + multiple * real), cos(angle)),
            (-2 * second.sign() * multiple, sqrt(height_squared) * sin(angle)),
        ]
        for poly, wave in waves:
            if poly:
                amplitude = Term(shift, rest, poly, bases, term.risings, term.generators).factored()
                result += write_term(amplitude, view, region) * sqrt(norm) ** position * wave
    return result if height_squared > 0 else None
