"""Writing terms with ``qpochhammer`` and ``qbinomial``."""

from __future__ import annotations

from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from .._types import Expression, Poly
from ..algebra import forms
from ..algebra.factored import normalise
from ..algebra.q_shift import QShift
from ..functions.q_analogues import qbinomial, qpochhammer
from ..reading.q_space import QSpace
from ..terms.similarity import steps_between
from ..terms.term import Term
from ..terms.tree import factorial_run, regular_run
from .layout import Block, Kind
from .notation import Writer
from .radicals import roots_of

# Bases up to this power of q are put together from their irreducible factors.
_LARGEST_BASE = 6


def _binomial_multiple(shift: QShift, step: Poly, degree: int) -> Poly | None:
    """The polynomial ``1 - c*t^degree`` that ``step`` divides, if there is one."""
    running, leading = shift.gens[shift.running], shift.leading(step, shift.running)
    power, scale = running**degree, shift.ring.one()
    while (excess := power.degree(running) - step.degree(running)) >= 0:
        power, scale = power * leading - shift.leading(power, shift.running) * running**excess * step, scale * leading
    if shift.involves(power, shift.running):
        return None
    divisor = power.gcd(scale)
    return normalise(scale // divisor * running**degree - power // divisor)[1]


def with_larger_bases(term: Term) -> Term:
    """Put irreducible steps together to binomials: ``(q; q)_n (-q; q)_n`` becomes ``(q^2; q^2)_n``."""
    shift = term.shift
    assert isinstance(shift, QShift)
    running, origin = shift.gens[shift.running], forms.constant(shift.rank, 0)
    for degree in (*range(_LARGEST_BASE, 1, -1), *range(-2, -_LARGEST_BASE - 1, -1)):
        # In the second pass, a step that is not a binomial borrows the factors that it lacks.
        borrow, degree = degree < 0, abs(degree)
        for step, length in list(term.risings):
            is_part = step.degree(running) < degree and not shift.is_fixed(step, shift.running)
            if not is_part or (borrow and _is_binomial(shift, step)) or len(shift.factor(step).powers) > 1:
                continue
            whole = _binomial_multiple(shift, step, degree) if (step, length) in term.risings else None
            if whole is None:
                continue
            if not shift.substitute(whole, {shift.running: origin})[0]:
                whole = normalise(shift.move(whole, shift.running, 1)[0])[1]
            parts, singular = regular_run(shift, shift.factor(whole), origin, length)
            for position, _ in singular:
                parts *= factorial_run(shift, forms.plus(origin, position), forms.plus(length, position), False)
            parts = centred(parts, length[-1])
            sign = 1 if term.risings[step, length] > 0 else -1
            while term.risings.get((step, length), 0) * sign > 0 and (
                borrow or all(term.risings.get(rising, 0) * sign > 0 for rising in parts.risings)
            ):
                term *= (Term(shift, risings={(whole, length): 1}) / parts) ** sign
    return term


def centred(term: Term, constant: int) -> Term:
    for (step, length), power in term.risings.items():
        gap = steps_between(term.shift, step, length[:-1], constant, length[-1])
        moved = Term(term.shift, gap, risings={(step, (*length[:-1], constant)): 1})
        term *= (moved / Term(term.shift, risings={(step, length): 1})) ** power
    return term


def _is_binomial(shift: QShift, step: Poly) -> bool:
    return len({exponents[shift.running] for exponents in step.exponents()}) == 2


class QWriter(Writer):
    space: QSpace
    shift: QShift

    def block(self, block: Block, power: int) -> Expression:
        shift, view, step = self.shift, self.view, block.step
        degree = int(step.degree(shift.gens[shift.running]))
        base = self.space.power(SR(degree))
        if block.kind is Kind.BINOMIAL:
            return qbinomial(*self.binomial_arguments(block), base) ** power
        low = block.lengths[1] if block.kind is Kind.POCHHAMMER else forms.constant(shift.rank, 0)
        length = forms.add(block.lengths[0], low, -1)
        trailing = shift.factor(shift.coefficient(step, shift.running, 0))
        self.leave_out(trailing, length, power)
        count = view.form(length, nonnegative=block.kind is Kind.FACTORIAL)
        if _is_binomial(shift, step):
            start = -shift.factor(shift.leading(step, shift.running)) / trailing
            start *= shift.step(shift.gens[shift.running], low) ** degree
            return qpochhammer(view.factored(start), base, count) ** power
        roots = roots_of(self.space, step, shift.running, view.images())
        if roots is None:
            return self.held_product(block, trailing) ** power
        first = self.space.power(view.form(low))
        return prod(qpochhammer(first / root, self.space.base, count) for root in roots) ** power

    def powers(self) -> Expression:
        """All powers of the base are written as one."""
        shift, view, outside = self.shift, self.view, self.outside
        free, rest = outside.coefficient.partition(self.space.is_free)
        variables = [view.form(forms.variable(shift.rank, i)) for i in range(shift.rank)]
        exponent = self.space.exponent([free.powers.get(x, 0) for x in shift.gens], variables)
        bases = []
        for variable, base in zip(variables, outside.bases):
            root, base = base.partition(self.space.is_free)
            exponent += variable * self.space.exponent([root.powers.get(x, 0) for x in shift.gens], variables)
            bases.append(base)
        for (step, length), power in self.layout.term.risings.items():
            if shift.is_fixed(step, shift.running):
                exponent += power * view.form(length) * (view.form(length) - 1) / 2
        self.outside = Term(shift, rest, None, tuple(bases))
        return super().powers() * self.space.power(exponent.expand())
