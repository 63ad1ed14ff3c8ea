r"""
Harmonic numbers and their kin: the generators `G` with `G(0) = 0` and `G(m + 1) - G(m) = \sum_p (\pm 1)^m / p(m)^r`.

The `p` are linear. With `p = m + 1` and no sign this is `H_m^{(r)}`.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.generators.harmonic import harmonic_numbers
    sage: shown(harmonic_numbers(shift, 2).value(3))
    49/36

Source: Graham, Knuth and Patashnik, *Concrete Mathematics*, section 6.3.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._types import Poly
from ..algebra import forms
from ..algebra.factored import Factored
from ..algebra.operators import Operator
from ..algebra.shift import Shift
from ..terms.term import Generator, Term


class HarmonicSum(Generator):
    """``steps`` are the ``p``, in the running index."""

    def __init__(self, shift: Shift, steps: Sequence[Poly], power: int, sign: int = 1) -> None:
        self.steps, self.power, self.sign, m = steps, power, sign, forms.variable(shift.rank, 0)
        side = [Term.power(shift, Factored(sign), m).times(shift.step(step, m) ** -power) for step in steps]
        super().__init__(("harmonic", power, sign, *steps), Operator.difference(shift, 0), side, 0, {0: shift.ring(0)})


def harmonic_numbers(shift: Shift, power: int) -> Generator:
    side = Term(shift, Factored.of(shift.gens[0] + 1) ** -power)
    result = Generator(("harmonic", power), Operator.difference(shift, 0), [side], 0, {0: shift.ring.zero()})
    result.weight = power
    return result
