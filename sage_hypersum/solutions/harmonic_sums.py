"""
Harmonic numbers in the solution of a recurrence of order one.

With a solution ``h`` of the homogeneous equation, ``S/h`` is an indefinite sum. Where its summand is rational,
or that times ``(-1)^n``, the linear poles that cannot be summed away are the differences of harmonic numbers.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from sage.arith.misc import divisors, euler_phi, moebius
from sage.functions.log import harmonic_number
from sage.functions.other import floor
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from .._limits import check_limit
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.polynomials import Poly
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from ..expressions.parts import Expression
from ..reading.space import Space
from ..recurrences.periodic import Periodic
from ..recurrences.relation import KnownSequence, Relation
from ..terms.normal_form import normal_form
from ..terms.similarity import collect, difference, kernel_ratio, lowest_terms
from ..terms.term import Term, step_of_class
from ..terms.values import settle
from ..writing.term_sums import write_term
from ..writing.view import View
from .petkovsek import hypergeometric_solutions


class Harmonic(NamedTuple):
    """``weight`` times the sum of ``sign^j/step(j)^order`` over ``0 <= j < n + reach``. The step is linear."""

    weight: Term
    step: Poly
    order: int
    sign: int
    reach: int

    def summand(self, index: int) -> Term:
        shift = self.weight.shift
        variable = forms.variable(shift.rank, index)
        return Term.power(shift, Factored(self.sign), variable).times(shift.step(self.step, variable) ** -self.order)


def _class_weights(rational: Term, index: int, sign: int) -> Iterator[tuple[Poly, int, Term, int]]:
    """For each linear partial fraction of ``sign^n*rational``: the step of its class, order, weight and position."""
    shift, generator = rational.shift, rational.shift.gens[index]
    fractions = shift.ring.fraction_field()
    for pole in rational.poles():
        if pole.degree(generator) != 1:
            continue
        origin, position = shift.position(pole, index)
        step, offset = step_of_class(shift, shift.rename(origin, index, shift.running))
        order, slope = -rational.coefficient.powers[pole], shift.leading(pole, index)
        root = fractions(-shift.coefficient(pole, index, 0), slope)
        part = fractions(*rational.times(Factored(ONE.unit, {pole: order})).fraction())
        for j in range(order):
            top, bottom = (fractions(p.subs({generator: root})) for p in (part.numerator(), part.denominator()))
            if top:
                value = top / bottom * sign ** ((position - offset) % 2) / (ZZ(j).factorial() * slope**j)
                yield (
                    step,
                    order - j,
                    Term(shift, shift.factor(value.denominator()) ** -1, value.numerator()),
                    position - offset,
                )
            part = part.derivative(generator)


def _harmonics(relation: Relation, solution: Term, index: int) -> list[Harmonic]:
    shift, totals = solution.shift, dict[tuple[Poly, int, int], list[Term]]()
    positions: dict[tuple[Poly, int, int], set[int]] = {}
    divisor = solution.shifted(index, 1).times(ONE, relation.operator[1])
    for side in relation.rhs.classes[0]:
        summand = side / divisor
        for sign in (1, -1):
            ratio = kernel_ratio(summand, Term.power(shift, Factored(sign), forms.variable(shift.rank, index)))
            if ratio is not None:
                rational = lowest_terms(Term(shift, summand.coefficient * ratio, summand.poly))
                for step, order, weight, position in _class_weights(rational, index, sign):
                    totals.setdefault((step, order, sign), []).append(weight)
                    positions.setdefault((step, order, sign), set()).add(position)
    # A lone pole is the last term of its sum. Fractions of a larger denominator must all end together.
    reaches = {
        key: min(places) if len(places) == 1 and (shift.torsion(key[0]) or 0) <= 2 else 0
        for key, places in positions.items()
    }
    check_limit("dispersion", max(reaches.values(), default=0), "the shift of a harmonic number")
    return [
        Harmonic(solution * weight, *key, max(reaches[key], 0))
        for key, weights in totals.items()
        for weight in collect(weights)
    ]


def without_harmonics(sequence: KnownSequence) -> tuple[KnownSequence, list[Harmonic]] | None:
    """The sequence less some harmonic sums, and those; ``None`` if there are none to be had."""
    regime, relation = sequence.regime.copy(), Relation(sequence.relation.operator, sequence.relation.rhs.coarsened())
    shift, index = regime.shift, regime.main
    if relation.order != 1 or relation.rhs.period != 1 or shift.constants():
        return None
    solution = normal_form(hypergeometric_solutions(shift, index, relation.operator)[0].term)
    harmonics = _harmonics(relation, solution, index)
    if not harmonics or any(shift.involves_lattice(x.step) for x in harmonics):
        return None
    finite = Regime(shift, index, regime.parameters)
    for pole in solution.poles():
        finite.avoid(pole)
    settle(solution, regime)
    images = [
        (x.weight.shifted(index, 1) * x.summand(index).shifted(index, x.reach)).times(ONE, relation.operator[1])
        for x in harmonics
    ]
    rhs = Periodic(shift, index, [difference(relation.rhs.settled(regime).classes[0], images)]).settled(regime)

    def values(n: int, record: Regime) -> list[Term] | None:
        value = sequence.values(n, record)
        if (
            value is None
            or n < finite.start
            or any(forms.value(f, [n] * shift.rank) < 0 for f in solution.regularity())
        ):
            return None
        pairs = ((x.weight.at(index, n), x.summand(index).at(index, j)) for x in harmonics for j in range(n + x.reach))
        return difference(value, [weight * addend for weight, addend in pairs if weight and addend])

    return KnownSequence(Relation(relation.operator, rhs), regime, values), harmonics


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
