"""
Harmonic numbers in the solution of a recurrence of order one.

With a solution ``h`` of the homogeneous equation, ``S/h`` is an indefinite sum. Where its summand is rational,
or that times ``(-1)^n``, the linear poles that cannot be summed away are the differences of harmonic numbers.

Source: Graham, Knuth and Patashnik, *Concrete Mathematics*, sections 2.2 and 6.3.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from sage.rings.integer_ring import ZZ

from .._limits import check_limit
from .._types import Poly
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.regime import Regime
from ..recurrences.modules import has_atoms
from ..recurrences.p_recursive import PRecursive
from ..recurrences.periodic import Periodic
from ..recurrences.relation import Relation
from ..solutions.petkovsek import hypergeometric_solutions
from ..terms.normal_form import normal_form
from ..terms.similarity import collect, difference, kernel_ratio, lowest_terms
from ..terms.term import Term, step_of_class
from ..terms.values import settle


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


def without_harmonics(sequence: PRecursive) -> tuple[PRecursive, list[Harmonic]] | None:
    """The sequence less some harmonic sums, and those; ``None`` if there are none to be had."""
    regime, relation = sequence.regime.copy(), Relation(sequence.relation.operator, sequence.relation.rhs.coarsened())
    shift, index = regime.shift, regime.main
    if relation.order != 1 or relation.rhs.period != 1 or shift.constants() or has_atoms(relation):
        return None
    solution = normal_form(hypergeometric_solutions(relation.operator)[0].term)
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

    return PRecursive(Relation(relation.operator, rhs), regime, values), harmonics
