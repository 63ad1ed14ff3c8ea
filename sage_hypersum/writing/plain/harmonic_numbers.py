"""Writing the harmonic sums of a solution as Sage's harmonic numbers."""

from __future__ import annotations

from sage.arith.misc import divisors, euler_phi, moebius
from sage.functions.log import harmonic_number
from sage.functions.other import floor
from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra.regime import Regime
from ...algebra.shift import Shift
from ...generators.harmonic_sums import Harmonic
from ...reading.space import Space
from ...terms.normal_form import normal_form
from ...terms.similarity import difference
from ..term_sums import write_term
from ..view import View


def _partial_sum(space: Space, shift: Shift, harmonic: Harmonic, n: Expression) -> Expression:
    slope, constant = (space.polynomial(shift.coefficient(harmonic.step, shift.running, d)) for d in (1, 0))
    offset, order = constant / slope, harmonic.order

    def stretch(start: Expression, length: Expression) -> Expression:
        return harmonic_number(start + length - 1, order) - harmonic_number(start - 1, order)

    if harmonic.sign == 1:
        return stretch(offset, n) / slope**order
    if harmonic.step == shift.factorial_step:
        return harmonic_number(n, order) - harmonic_number(floor(n / 2), order) / 2 ** (order - 1)
    return (stretch(offset / 2, floor((n + 1) / 2)) - stretch((offset + 1) / 2, floor(n / 2))) / (2 * slope) ** order


def write_harmonics(harmonics: list[Harmonic], view: View, regime: Regime) -> Expression:
    """All fractions with one denominator, equally weighted, make harmonic numbers of multiples of ``n``."""
    space, shift, result = view.space, view.space.shift, SR.zero()
    pending, region = list(harmonics), Regime(shift, regime.main, start=view.start).region()
    while pending:
        first = pending[0]
        n, modulus = view.position() + first.reach, shift.torsion(first.step) or 0
        group = [
            x
            for x in pending
            if (shift.torsion(x.step), x.order, x.sign, x.reach) == (modulus, first.order, 1, first.reach)
            and not difference([x.weight], [first.weight])
        ]
        if modulus > 1 and len(group) == euler_phi(modulus):
            total = sum(
                moebius(d) * harmonic_number(modulus // d * n, first.order) / d**first.order for d in divisors(modulus)
            )
            total /= (space.polynomial(shift.leading(first.step, shift.running)) / modulus) ** first.order
        else:
            group, total = [first], _partial_sum(space, shift, first, n)
        result += write_term(normal_form(first.weight, regime), view, region) * total
        pending = [x for x in pending if all(x is not y for y in group)]
    return result
