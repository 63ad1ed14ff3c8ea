"""
Recurrences for combinations of sequences that have recurrences.

Modulo its relation, every shift of a sequence is a combination of its first few shifts and of
known terms. So enough shifts of a combination of sequences are linearly dependent.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.recurrences.closure import add_relations
    sage: powers, factorials = sequence([-2, 1], [1]), sequence([-n - 1, 1], [1])
    sage: shown(add_relations([powers.relation, factorials.relation], large_n()).operator)
    [2*(n + 1)*n, -n^2 - 3*n + 2, n - 1]

Source: Kauers and Paule, *The Concrete Tetrahedron* (2011), chapter 7.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._types import Poly, complete
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.operators import Operator, Rational, common_numerators
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from ..errors import Undecided
from ..terms.similarity import add_rationals
from .dependence import first_dependence
from .periodic import Periodic
from .relation import Relation

# Rational multiples of some shifts, by their steps.
Weights = dict[int, Rational]


def as_weights(coefficients: Sequence[Poly]) -> Weights:
    return {i: (ONE, p) for i, p in enumerate(coefficients) if p}


def _moved(shift: Shift, index: int, value: Rational, steps: int) -> Rational:
    poly, scale = shift.move(value[1], index, steps)
    return shift.move_all(value[0], index, steps) * scale, poly


def accumulate(shift: Shift, operator: Weights, place: int, value: Rational) -> None:
    total = add_rationals(shift, [operator.pop(place), value]) if place in operator else value
    if total is not None:
        operator[place] = total


class Remainder:
    """
    ``operator`` applied to a sequence, as ``remainder`` applied to it plus a known part.

    ``quotient`` applied to the right side is what the last step has added to that part.
    """

    def __init__(self, operator: Weights, relation: Relation, regime: Regime) -> None:
        self.relation, self.shift, self.index = relation, regime.shift, regime.main
        self.inverse_leading = self.shift.factor(relation.operator[-1]) ** -1
        for factor in self.inverse_leading.powers:
            regime.avoid(factor)
        self.remainder = dict(operator)
        # The greatest shift of the relation that was used.
        self.reach = -1
        self._steps: list[tuple[int, Weights]] = []
        self._reduce(0)

    def _reduce(self, moved_by: int) -> None:
        shift, index, order = self.shift, self.index, self.relation.order
        self.quotient = Weights()
        while self.remainder and (top := max(self.remainder)) >= order:
            factors, poly = self.remainder.pop(top)
            steps = top - order
            factors *= shift.move_all(self.inverse_leading, index, steps)
            self.quotient[steps] = factors, poly
            for i, coefficient in enumerate(self.relation.operator[:-1]):
                if coefficient:
                    moved, scale = shift.move(coefficient, index, steps)
                    accumulate(shift, self.remainder, steps + i, (-factors * scale, poly * moved))
        self.reach = max([self.reach + moved_by if self.reach >= 0 else -1, *self.quotient])
        self._steps.append((moved_by, self.quotient))

    def coordinates(self) -> list[Rational | None]:
        return [self.remainder.get(i) for i in range(self.relation.order)]

    def advance(self, steps: int) -> None:
        self.remainder = {i + steps: _moved(self.shift, self.index, x, steps) for i, x in self.remainder.items()}
        self._reduce(steps)

    def known_parts(self) -> Iterator[Periodic]:
        """At the outset and after each step. They stay small, since most poles of the quotients cancel in them."""
        part = Periodic(self.shift, self.index)
        for steps, quotient in self._steps:
            added = [self.relation.rhs.shifted(i).times(*value) for i, value in quotient.items()]
            part = Periodic.sum(self.shift, self.index, [part.shifted(steps), *added])
            yield part


def _dependence(parts: Sequence[tuple[Weights, Relation]], regime: Regime, step: int) -> tuple[Relation, int]:
    """A relation whose operator goes in steps of ``step``, and the greatest shift of the given ones that it uses."""
    shift = regime.shift
    residues = [Remainder(operator, relation, regime) for operator, relation in parts]

    def vectors() -> Iterator[list[Rational | None]]:
        while True:
            yield [entry for residue in residues for entry in residue.coordinates()]
            for residue in residues:
                residue.advance(step)

    operator = Operator(shift, regime.main, first_dependence(shift, vectors()))
    reach = max([0, *(residue.reach for residue in residues)])
    known = [list(residue.known_parts()) for residue in residues if residue.relation.rhs]
    return Relation(operator, Periodic.combinations(shift, regime.main, operator, known)), reach


def _widened(relation: Relation, regime: Regime, modulus: int) -> Relation:
    """The relation in steps of ``modulus``. Each kind of closed form asks for it, so it is kept."""
    shift, key = regime.shift, (regime.main, modulus, relation.rhs, *relation.operator)
    if key not in shift.widened:
        shift.widened[key] = _dependence([(as_weights([shift.ring.one()]), relation)], regime, modulus)
    else:
        for factor in shift.factor(relation.operator[-1]).powers:
            regime.avoid(factor)
    wide, reach = shift.widened[key]
    regime.look_ahead(reach)
    return Relation(*wide)


def annihilate(parts: Sequence[tuple[Weights, Relation]], regime: Regime) -> Relation:
    """The least relation for the sum of the operators applied to the sequences of their relations."""
    relation, reach = _dependence(parts, regime, 1)
    regime.look_ahead(reach)
    return relation.normalised(regime)


def add_relations(
    relations: Sequence[Relation], regime: Regime, parts: Sequence[tuple[Weights, Relation]] = ()
) -> Relation:
    """A normalised relation for the sum of the sequences, and of ``parts`` as in :func:`annihilate`."""
    shift, index = regime.shift, regime.main
    groups: dict[Operator, list[Periodic]] = {}
    for relation in relations:
        groups.setdefault(relation.operator, []).append(relation.rhs)
    merged = [Relation(operator, Periodic.sum(shift, index, sides)) for operator, sides in groups.items()]
    for relation in (x for x in merged if not x.order and not x.rhs):
        regime.avoid_zeros_of(relation.operator[0])  # the sequence is zero only where its factor is not
    merged = [relation for relation in merged if relation.order or relation.rhs]
    if len(merged) <= 1 and not parts:
        return (merged[0] if merged else Relation.explicit(Periodic(shift, index))).normalised(regime)
    identity = as_weights([shift.ring.one()])
    for pole in (f for operator, _ in parts for factors, _ in operator.values() for f in factors.denominator().powers):
        regime.avoid(pole)
    return annihilate([*parts, *((identity, relation) for relation in merged)], regime)


def compose(outer: Relation, operator: Operator, regime: Regime) -> Relation:
    """A relation for ``S``, from the relation ``outer`` for ``operator`` applied to ``S``."""
    regime.look_ahead(outer.order)
    return Relation(outer.operator.after(operator), outer.rhs)


def sections(relation: Relation, regime: Regime, modulus: int) -> Iterator[tuple[Relation, Regime]]:
    """For each residue ``r``, a normalised relation for ``S(modulus*j + r)`` and its regime."""
    shift, index, regime = regime.shift, regime.main, regime.copy()
    wide, rhs = _widened(relation, regime, modulus)
    for residue in range(modulus):
        section = regime.section(modulus, residue)
        image = {index: forms.variable(shift.rank, index, modulus, residue)}
        moved = [shift.substitute(p, image) for p in wide]
        scale, operator = common_numerators(shift, [(s, p) if p else None for p, s in moved])
        side = rhs.section(modulus, residue).times(scale**-1)
        yield Relation(wide.like(operator), side).normalised(section), section


def on_class(shift: Shift, index: int, value: Rational, modulus: int, residue: int) -> Rational:
    """A rational function of ``j`` as one of ``modulus*j + residue``."""
    if modulus == 1:
        return value
    images = complete(shift.from_section(p, index, modulus, residue) for p in (*value[0].powers, value[1]))
    if images is None:
        raise Undecided(f"the recurrence modulo {modulus} has coefficients with fractional powers of the base")
    factors = ((shift.factor(p) * scale, power) for (p, scale), power in zip(images, value[0].powers.values()))
    return Factored.product([(Factored(value[0].unit), 1), (images[-1][1], 1), *factors]), images[-1][0]


def spread(relation: Relation, modulus: int, residue: int) -> Relation:
    """A relation for the sequence that is ``S(j)`` at ``n == modulus*j + residue`` and zero elsewhere."""
    shift, index = relation.rhs.shift, relation.rhs.index
    parts: list[Rational | None] = [None] * (relation.order * modulus + 1)
    parts[::modulus] = [on_class(shift, index, (ONE, p), modulus, residue) if p else None for p in relation.operator]
    scale, operator = common_numerators(shift, parts)
    zero = Periodic(shift, index)
    rhs = Periodic.interlace([relation.rhs if r == residue else zero for r in range(modulus)])
    return Relation(relation.operator.like(operator), rhs.times(scale**-1))
