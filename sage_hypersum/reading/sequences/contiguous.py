"""
Reading a special function as a sequence in one argument, which may be an integer plus any constant.

These are the incomplete gamma function, Bessel's and Struve's, psi, and the harmonic numbers between the integers.
"""

from __future__ import annotations

from sage.functions.gamma import gamma, psi
from sage.functions.log import exp, harmonic_number
from sage.rings.integer_ring import ZZ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra import forms
from ...algebra.polyhedra import Polyhedron
from ...errors import NotHypergeometric
from ...expressions.equation import Equation
from ...expressions.parts import integer_value, is_call, name_of, rational_value
from ...expressions.sequence_calls import SequenceRule, is_sequence, unused_symbol
from ...functions.cylinder import principal_bessel_I, principal_bessel_J, principal_struve_H, principal_struve_L
from ...functions.incomplete_gamma import exact_gamma_inc
from ...functions.powers import raised_to
from ...terms.tree import Missing, Node, When
from ..fractions import FractionReader, split_fraction
from ..respelling import whole_steps
from .generators import NodeReader, generator_of, occurrence

# Each function, with the sign of its highest order in the recurrence.
_CYLINDER = {
    "bessel_J": (principal_bessel_J, 1),
    "bessel_I": (principal_bessel_I, -1),
    "struve_H": (principal_struve_H, 1),
    "struve_L": (principal_struve_L, -1),
}


def is_contiguous(reader: FractionReader, call: Expression) -> bool:
    if is_call(call, "psi"):
        return call.nops() == 1 or (integer_value(call.operands()[0]) or 0) > 0
    if is_call(call, "harmonic_number"):
        return is_sequence(call) and bool(reader.affine(call.operands()[0], call).offset)
    return call.nops() == 2 and is_call(call, "gamma", "exact_gamma_inc", *_CYLINDER)


def _of_power_sums(call: Expression, offset: Expression, m: Expression) -> SequenceRule:
    if is_call(call, "harmonic_number"):
        weight = call.operands()[1]
        equation = Equation(m, [-SR.one(), SR.one()], (offset + m + 1) ** -weight)
        return SequenceRule(lambda index: SR(harmonic_number(offset + index, weight)), equation, is_two_sided=True)
    order, first = ZZ(call.operands()[0] if call.nops() == 2 else 0), int(offset.is_trivial_zero())
    step = (-1) ** order * order.factorial() * (offset + m) ** -(order + 1)
    equation = Equation(m, [-SR.one(), SR.one()], step, start=first)
    return SequenceRule(lambda index: SR(psi(order, offset + index)), equation, is_two_sided=not first, first=first)


def _of_orders(reader: FractionReader, call: Expression, offset: Expression, m: Expression) -> SequenceRule:
    """DLMF 8.8.2, 10.6.1, 10.29.1, 11.4.23 and 11.4.25."""
    z = call.operands()[1]
    if reader.varies(z):
        raise NotHypergeometric(f"the factor {call} is a sequence in its order only, but {z} varies")
    if reader.space.is_zero(split_fraction(reader.fraction(z))[0]):
        raise NotHypergeometric(f"the factor {call} is a sequence only at an argument other than 0")
    if not is_call(call, *_CYLINDER):
        first = int(offset.is_trivial_zero())
        equation = Equation(m, [-offset - m, SR.one()], raised_to(z, offset) * z**m * exp(-z), start=first)
        return SequenceRule(
            lambda index: SR(exact_gamma_inc(offset + index, z)), equation, is_two_sided=not first, first=first
        )
    (head, sign), side = _CYLINDER[name_of(call.operator())], SR.zero()
    is_half = rational_value(2 * offset) == 1
    if is_half and call.operator() != head and not z.is_positive():
        raise NotHypergeometric(f"Sage takes the factor {call} on another branch at the order 1/2")
    if is_call(call, "struve_H", "struve_L"):
        if is_half:  # the right side would end at a pole of gamma
            raise NotHypergeometric(f"the factor {call} is no sequence at orders that are half an odd integer")
        side = 2 * raised_to(z / 2, offset) * (z / 2) ** (m + 2) / (pi.sqrt() * gamma(offset + m + SR(5) / 2))
    equation = Equation(m, [z, -2 * (offset + m + 1), sign * z], side)
    return SequenceRule(lambda index: SR(head(offset + index, z)), equation, is_two_sided=True)


def read_contiguous(reader: FractionReader, call: Expression, region: Polyhedron, read: NodeReader) -> Node:
    """``region`` is where it will be evaluated. An empty one says nothing."""
    argument, m = call.operands()[-1 if is_call(call, "psi") else 0], unused_symbol("_index", [call])
    form, rest = reader.affine(argument, call)
    # Arguments that differ by an integer share one sequence.
    offset = reader.expression(rest).expand()
    steps = whole_steps(offset)
    offset, form, is_sum = offset - steps, forms.plus(form, steps), is_call(call, "psi", "harmonic_number")
    rule = _of_power_sums(call, offset, m) if is_sum else _of_orders(reader, call, offset, m)
    sequence = generator_of(reader.space, rule, read)
    if sequence.start is None:
        return occurrence(reader.space, sequence, form)
    # Below 1, psi has poles. The incomplete gamma function has values there, which its recurrence does not reach.
    above = forms.plus(form, -sequence.start)
    if not is_sum and (region.is_empty() or not region.implies(above)):
        raise NotHypergeometric(f"the factor {call} is a sequence only where {argument} >= {sequence.start}")
    return When(above, occurrence(reader.space, sequence, form), Missing(reader.space.source(call)))
