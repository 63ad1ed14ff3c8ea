"""
Recurrences for products of sequences.

With homogeneous recurrences of the orders ``r`` and ``s``, every shift of the product is a combination of ``r*s``
products of shifts. So ``r*s + 1`` of them are dependent. A factor that is a single term only twists the operator.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.recurrences.products import multiply
    sage: F = sequence([-1, -1, 1], [0, 1]).relation; shown(multiply(F, F, large_n()).operator)
    [1, -2, -2, 1]

Source: Kauers and Paule, *The Concrete Tetrahedron* (2011), chapter 7.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..algebra.operators import Operator, Rational
from ..algebra.regime import Regime
from ..terms.term import Term
from .closure import Remainder, add_relations, as_weights, compose, spread
from .dependence import first_dependence
from .modules import has_generators, without_generators
from .relation import Relation


def _annihilator(term: Term, regime: Regime) -> Relation:
    quotient = term.full_quotient(regime.main)
    for factor in term.factored().coefficient.powers:
        regime.avoid(factor)
    top, bottom = quotient.fraction(term.shift.ring)
    return Relation.homogeneous(Operator(term.shift, regime.main, [-top, bottom]))


def homogeneous(relation: Relation, regime: Regime) -> Relation:
    """A homogeneous relation for the same sequence."""
    relation = without_generators(relation, regime)
    period, parts = relation.rhs.period, []
    if not relation.rhs:
        return relation
    for residue, terms in enumerate(relation.rhs.classes):
        section = regime.section(period, residue)
        parts += [spread(_annihilator(term, section), period, residue) for term in terms]
        regime.absorb(section, period, residue)
    return compose(add_relations(parts, regime), relation.operator, regime).normalised(regime)


def _times_term(relation: Relation, term: Term, regime: Regime) -> Relation:
    index, term = regime.main, term.factored()
    for factor in term.coefficient.powers:
        regime.avoid(factor)
    regime.look_ahead(relation.order)
    operator, scale = relation.operator.twisted(term.quotient(index) ** -1)
    return Relation(operator, relation.rhs.times_term(term.times(scale**-1))).normalised(regime)


def multiply(first: Relation, second: Relation, regime: Regime) -> Relation:
    """A normalised relation for the product of two sequences whose relations are normalised."""
    shift, index = regime.shift, regime.main
    for explicit, other in ((first, second), (second, first)):
        if not explicit.order and explicit.rhs.period == 1 and not has_generators(explicit):
            return add_relations([_times_term(other, term, regime) for term in explicit.rhs.classes[0]], regime)
    identity = as_weights([shift.ring.one()])
    left, right = (Remainder(identity, homogeneous(relation, regime), regime) for relation in (first, second))

    def columns() -> Iterator[list[Rational | None]]:
        while True:
            pairs = ((a, b) for a in left.coordinates() for b in right.coordinates())
            yield [(a[0] * b[0], a[1] * b[1]) if a and b else None for a, b in pairs]
            left.advance(1)
            right.advance(1)

    operator = Operator(shift, index, first_dependence(shift, columns()))
    regime.look_ahead(len(operator))
    return Relation.homogeneous(operator).normalised(regime)
