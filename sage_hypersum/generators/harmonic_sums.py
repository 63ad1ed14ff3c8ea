"""
Harmonic numbers in the solution of a recurrence of order one.

With a solution ``h`` of the homogeneous equation, ``S/h`` is an indefinite sum. Where its summand is rational,
or that times ``(-1)^n``, the linear poles that cannot be summed away are the differences of harmonic numbers.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.generators.harmonic_sums import in_harmonic_sums
    sage: shown(in_harmonic_sums(sequence([-1, 1], [0], rhs=1/(2*n + 1))))
    [harmonic_number(2*n) - 1/2*harmonic_number(n)]

Source: Graham, Knuth and Patashnik, *Concrete Mathematics*, sections 2.2 and 6.3.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from sage.arith.misc import euler_phi
from sage.rings.integer_ring import ZZ

from .._limits import check_limit
from .._types import Poly
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.forms import Form
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from ..algebra.tower import Tower
from ..recurrences.modules import has_generators
from ..recurrences.p_recursive import PRecursive
from ..recurrences.periodic import Periodic
from ..recurrences.relation import Relation
from ..recurrences.traces import Solution
from ..solutions.fitting import closed_forms
from ..solutions.petkovsek import hypergeometric_solutions
from ..terms.normal_form import normal_form
from ..terms.similarity import collect, difference, lowest_terms, pure_ratio, value_at
from ..terms.term import Occurrence, Term, step_of_class, substitute_all
from ..terms.values import settle
from .harmonic import HarmonicSum


class _PartialFraction(NamedTuple):
    """``weight`` times the sum of ``sign^j/step(j)^order`` over ``offset <= j < offset + n + reach``."""

    weight: Term
    step: Poly
    order: int
    sign: int
    reach: int
    offset: Form


def _at_offset(shift: Shift, pole: Poly, index: int) -> tuple[Poly, Form] | None:
    """A factor such as ``2*n + 2*m + 1`` is one without integer parameters, at ``n`` plus a sum of those."""
    others, slope = [i for i in range(shift.rank) if i != index and shift.involves(pole, i)], shift.leading(pole, index)
    ratios = {i: shift.coefficient(pole, i, 1) / slope for i in others}
    if others and (pole.degree() > 1 or not all(x in ZZ and ZZ(x) > 0 for x in ratios.values())):
        return None
    offset = tuple(int(ZZ(ratios.get(i, 0))) for i in range(shift.rank + 1))
    return shift.ring(pole.subs({shift.gens[i]: 0 for i in others})), offset


def _class_weights(rational: Term, index: int, sign: int) -> Iterator[tuple[Poly, Form, int, Term, int]]:
    """For each linear partial fraction of ``sign^n*rational``: its step and offset, order, weight and position."""
    shift, gen = rational.shift, rational.shift.gens[index]
    fractions = shift.ring.fraction_field()
    for pole in rational.poles():
        if pole.degree(gen) != 1 or (split := _at_offset(shift, pole, index)) is None:
            continue
        (origin, position), offset = shift.position(split[0], index), split[1]
        step, first = step_of_class(shift, shift.rename(origin, index, shift.running))
        order, slope = -rational.coefficient.powers[pole], shift.leading(pole, index)
        root = fractions(-shift.coefficient(pole, index, 0), slope)
        part = fractions(*rational.times(Factored(ONE.unit, {pole: order})).fraction())
        for j in range(order):
            top, bottom = (fractions(p.subs({gen: root})) for p in (part.numerator(), part.denominator()))
            if top:
                value = top / bottom * sign ** ((position - first) % 2) / (ZZ(j).factorial() * slope**j)
                weight = Term(shift, shift.factor(value.denominator()) ** -1, value.numerator())
                yield step, offset, order - j, weight * Term.power(shift, Factored(sign), offset), position - first
            part = part.derivative(gen)


def _constant_part(term: Term, index: int) -> Term:
    """The powers and factorials of the integer parameters alone."""
    bases = tuple(ONE if i == index else base for i, base in enumerate(term.bases))
    risings = {
        (step, length): power
        for (step, length), power in term.risings.items()
        if not length[index] and not term.shift.involves(step, index)
    }
    return Term(term.shift, bases=bases, risings=risings)


def _poles(relation: Relation, solution: Term, index: int) -> list[_PartialFraction]:
    shift, totals = solution.shift, dict[tuple[Poly, int, int, Form], list[Term]]()
    positions: dict[tuple[Poly, int, int, Form], set[int]] = {}
    divisor = solution.shifted(index, 1).times(ONE, relation.operator[1])
    for side in relation.rhs.classes[0]:
        summand = (whole := side / divisor) / (constant := _constant_part(whole, index))
        for sign in (1, -1):
            ratio = pure_ratio(summand, Term.power(shift, Factored(sign), forms.variable(shift.rank, index)))
            if ratio is not None:
                rational = lowest_terms(Term(shift, summand.coefficient * ratio, summand.poly))
                for step, offset, order, weight, position in _class_weights(rational, index, sign):
                    totals.setdefault((step, order, sign, offset), []).append(weight * constant)
                    positions.setdefault((step, order, sign, offset), set()).add(position)
    # A lone pole is the last term of its sum. Fractions of a larger denominator must all end together.
    reaches = {
        key: min(places) if len(places) == 1 and (shift.torsion(key[0]) or 0) <= 2 else 0
        for key, places in positions.items()
    }
    check_limit("dispersion", max(reaches.values(), default=0), "the shift of a harmonic number")
    return [
        _PartialFraction(solution * weight, *key[:3], max(reaches[key], 0), key[3])
        for key, weights in totals.items()
        for weight in collect(weights)
    ]


def _in_generators(poles: list[_PartialFraction], index: int) -> Iterator[Term]:
    """All fractions with one denominator, equally weighted, make one generator: harmonic numbers at multiples."""
    while poles:
        (weight, step, order, sign, reach, offset), shift = poles[0], poles[0].weight.shift
        modulus = shift.torsion(step) or 0
        alike = (x for x in poles if (shift.torsion(x.step), *x[2:]) == (modulus, order, 1, reach, offset))
        group = [x for x in alike if not difference([x.weight], [weight])]
        group = group if sign == 1 and modulus > 1 and len(group) == euler_phi(modulus) else poles[:1]
        generator = HarmonicSum(shift, [x.step for x in group], order, sign)
        argument = forms.add(forms.variable(shift.rank, index, 1, reach), offset)
        yield weight.with_generators([Occurrence(generator, argument)])
        poles = [x for x in poles if all(x is not y for y in group)]


def _offset_of(term: Term, index: int) -> Form:
    return tuple(0 if i in (index, term.shift.rank) else x for i, x in enumerate(term.generators[0].argument))


def _at_start(term: Term, index: int) -> list[Term]:
    """What takes the generator at its offset away, so that the first values are rational."""
    offset = _offset_of(term, index)
    return [-term.with_generators([Occurrence(term.generators[0].generator, offset)])] if any(offset) else []


def _past_offset(term: Term, index: int, n: int) -> list[Term]:
    """The value with :func:`_at_start`."""
    if not any(offset := _offset_of(term, index)):
        return value_at([term], index, n)
    ((generator, form),), weights = term.generators, value_at([term.with_generators()], index, n)
    places = (forms.plus(offset, j) for j in range(n + form[-1]))
    return [x * y for place in places for x in substitute_all(list(generator.side), {0: place}) for y in weights]


def in_harmonic_sums(sequence: PRecursive) -> Iterator[Solution]:
    """The closed forms that are hypergeometric but for multiples of some :class:`HarmonicSum`."""
    regime, relation = sequence.regime.copy(), Relation(sequence.relation.operator, sequence.relation.rhs.coarsened())
    shift, index, operator = regime.shift, regime.main, relation.operator
    if relation.order != 1 or relation.rhs.period != 1 or shift.constants() or has_generators(relation):
        return
    solution = normal_form(hypergeometric_solutions(operator)[0].term, regime)
    if not (poles := _poles(relation, solution, index)):
        return
    settle(solution, regime)
    terms = list(_in_generators(poles, index))
    images = [
        (term.with_generators().shifted(index, 1) * x).times(ONE, operator[1])
        for term in terms
        for generator, form in term.generators
        for x in substitute_all(list(generator.side), {0: form})
    ]
    rhs = Periodic(shift, index, [difference(relation.rhs.settled(regime).classes[0], images)]).settled(regime)

    def values(n: int, record: Regime) -> list[Term] | None:
        if (value := sequence.values(n, record)) is None:
            return None
        return difference(value, [x for term in terms for x in _past_offset(term, index, n)])

    anchored = [*terms, *(x for term in terms for x in _at_start(term, index))]
    for rest in closed_forms(PRecursive(Relation(operator, rhs), regime, values)):
        yield Solution([*rest.parts, (Tower(shift), Periodic(shift, index, [anchored]))], rest.regime)
