"""
A polynomial with periodic coefficients, as one main polynomial plus corrections.

The mean over all residues is the main polynomial. What is left splits into parts of the exact period ``d``, for the
divisors of the period; most of them are zero or constant. Each is written with a sign, with waves or with floors.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from sage.arith.misc import divisors
from sage.functions.other import floor
from sage.functions.trig import cos, sin
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ..._types import Expression, Number
from ...algebra.factored import Factored
from ...recurrences.periodic import Periodic, from_section
from ...terms.normal_form import normal_form
from ...terms.similarity import collect, difference
from ...terms.term import Term
from ..rational_parts import shortest, write_rational
from ..view import View


def _scaled(terms: Iterable[Term], factor: Number | int) -> list[Term]:
    return [term.times(Factored(QQ(factor))) for term in terms] if factor else []


def _periodic_part(
    values: Sequence[list[Term]], n: Expression, write: Callable[[list[Term]], Expression]
) -> Expression:
    """The sequence that has these values on the residue classes, and their mean 0 on those of each proper divisor."""
    period = len(values)
    if period <= 2:
        return write(values[0]) * (1 if period == 1 else (-1) ** n)
    options = [_in_floors(values, n, write)]
    if period in (3, 4, 6):
        angle = 2 * pi / period
        odd = difference(values[1], _scaled(values[0], QQ(cos(angle))))
        options.append(write(values[0]) * cos(angle * n) + write(odd) / sin(angle) * sin(angle * n))
    return shortest(options)


def _in_floors(values: Sequence[list[Term]], n: Expression, write: Callable[[list[Term]], Expression]) -> Expression:
    period = len(values)
    steps = ((difference(values[r % period], values[r - 1]), r) for r in range(1, period + 1))
    return sum((write(step) * floor((n + period - r) / period) for step, r in steps if step), write(values[0]))


def split_polynomials(part: Periodic) -> tuple[list[list[Term]], Periodic]:
    """The polynomials in ``n`` itself on each residue class, and the other terms."""
    polynomials, others = [], []
    for residue, terms in enumerate(part.classes):
        chosen = [x for x in terms if x.is_rational() and not x.poles() and not x.shift.constants()]
        spread = (from_section(x, part.index, part.period, residue) for x in chosen)
        polynomials.append([x for x in spread if x is not None])
        others.append([x for x in terms if x not in chosen])
    return polynomials, Periodic(part.shift, part.index, others)


def write_quasi_polynomial(values: Sequence[list[Term]], view: View) -> Expression:
    def write(terms: list[Term]) -> Expression:
        forms_of_terms = ((write_rational(view, x), write_rational(view, normal_form(x))) for x in terms)
        return sum((shortest([*x, x[0].expand()]) for x in forms_of_terms), SR.zero())

    period, n, parts = len(values), view.position(), dict[int, list[list[Term]]]()
    for divisor in divisors(period):
        parts[divisor] = [
            difference(
                _scaled(collect([x for terms in values[r::divisor] for x in terms]), QQ((divisor, period))),
                [x for d, lower in parts.items() if divisor % d == 0 for x in lower[r % d]],
            )
            for r in range(divisor)
        ]
    split = sum((_periodic_part(x, n, write) for x in parts.values() if any(x)), SR.zero())
    return shortest([split, _in_floors(values, n, write)])
