"""Writing a :class:`HarmonicSum` in Sage's harmonic numbers."""

from __future__ import annotations

from sage.arith.misc import divisors, moebius
from sage.functions.log import harmonic_number
from sage.functions.other import floor

from ..._types import Expression
from ...generators.harmonic import HarmonicSum
from ...reading.space import Space


def write_harmonic_sum(space: Space, generator: HarmonicSum, n: Expression) -> Expression:
    shift, (step, *others), order = space.shift, generator.steps, generator.power
    slope, constant = (space.polynomial(shift.coefficient(step, shift.running, d)) for d in (1, 0))
    offset, modulus = constant / slope, shift.torsion(step) or 0

    def stretch(start: Expression, length: Expression) -> Expression:
        return harmonic_number(start + length - 1, order) - harmonic_number(start - 1, order)

    if generator.sign == 1 and (others or modulus == 2):
        total = sum(moebius(d) * harmonic_number(modulus // d * n, order) / d**order for d in divisors(modulus))
        return total / (slope / modulus) ** order
    if generator.sign == 1:
        return stretch(offset, n) / slope**order
    if step == shift.factorial_step:
        return harmonic_number(n, order) - harmonic_number(floor(n / 2), order) / 2 ** (order - 1)
    return (stretch(offset / 2, floor((n + 1) / 2)) - stretch((offset + 1) / 2, floor(n / 2))) / (2 * slope) ** order
