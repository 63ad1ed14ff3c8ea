r"""
P-recursive sequences: those with a linear recurrence whose coefficients are polynomials.

Past the last zero of the leading coefficient, the recurrence and as many values as its order determine the sequence.
A :class:`Regime` holds that start. The values are kept apart from the recurrence, since a sum has its own at every
`n`, and an induction must start from those.

EXAMPLES::

    sage: from sage_hypersum._examples import *
    sage: sequence([-1, 1], [0], rhs=2^n).fractions(6)
    [0, 1, 3, 7, 15, 31]
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sage.rings.integer_ring import ZZ

from .._types import Fraction
from ..algebra.factored import Factored
from ..algebra.regime import Regime
from ..terms.term import Generator, Term
from .closure import add_relations, sections, spread
from .modules import has_generators, without_generators
from .periodic import Periodic
from .products import homogeneous
from .relation import Relation, Values, known


@dataclass
class PRecursive:
    """A relation that holds in the regime, and the exact values. Those may ask more of the integer parameters."""

    relation: Relation
    regime: Regime
    values: Callable[[int, Regime], list[Term] | None]

    @staticmethod
    def from_values(relation: Relation, regime: Regime, first: Mapping[int, list[Term]]) -> PRecursive:
        values = relation.unrolled(regime.start, first)
        return PRecursive(relation, regime, lambda n, _: values(n))

    @staticmethod
    def explicit(terms: Periodic, regime: Regime) -> PRecursive:
        return PRecursive(Relation.explicit(terms), regime, lambda n, _: terms.value(n))

    def values_in(self, regime: Regime) -> Values:
        """The values, with what they assume of the integer parameters recorded in ``regime``."""
        return lambda n: self.values(n, regime)

    def first_values(self, regime: Regime) -> list[list[Term]]:
        """Those from which an induction in ``regime`` starts."""
        return [known(self.values(n, regime), n) for n in range(regime.start, regime.start + self.relation.order)]

    def fractions(self, count: int) -> list[Fraction]:
        """The first values of a sequence without integer parameters, with zero where it has none."""
        field = self.regime.shift.ring.fraction_field()
        return [sum((field(*x.fraction()) for x in self.values(n, self.regime) or ()), field(0)) for n in range(count)]

    def without_generators(self) -> PRecursive:
        """The same sequence, with a hypergeometric right side."""
        regime = self.regime.copy() if has_generators(self.relation) else self.regime
        return PRecursive(without_generators(self.relation, regime), regime, self.values)

    def regular(self) -> PRecursive:
        """With its start past the zeros of the leading coefficient."""
        regime = self.regime.copy()
        regime.avoid_zeros_of(self.relation.operator[-1])
        return PRecursive(self.relation, regime, self.values)

    def over_factorial(self) -> PRecursive:
        """A homogeneous sequence, divided by ``n!``."""
        regime, operator = self.regime.copy(), self.relation.operator
        relation = Relation.homogeneous(operator.twisted(Factored.of(regime.shift.gens[0] + 1))[0]).normalised(regime)

        def values(n: int, record: Regime) -> list[Term] | None:
            return [term.times(Factored(~ZZ(n).factorial())) for term in self.values(n, record) or ()]

        return PRecursive(relation, regime, values)

    def as_generator(self, key: tuple[Any, ...], start: int) -> Generator:
        """For a sequence in the first variable alone, with values from ``start`` on."""
        regime, relation = self.regime.copy(), self.relation
        relation = (
            relation if relation.rhs.period == 1 and not has_generators(relation) else homogeneous(relation, regime)
        )
        regime.avoid_zeros_of(relation.operator[-1])
        values = dict(enumerate(self.fractions(max(regime.start, start) + relation.order)[start:], start))
        return Generator(key, relation.operator, relation.rhs.terms(), start, values)

    def sections(self, modulus: int) -> Iterator[PRecursive]:
        """For each residue ``r``, the values at ``modulus*j + r``. What those assume is recorded in its own regime."""
        for residue, (part, section) in enumerate(sections(self.relation, self.regime, modulus)):
            yield PRecursive(part, section, lambda j, _, r=residue: self.values(modulus * j + r, self.regime))  # type: ignore[misc]

    @staticmethod
    def interlace(
        parts: Sequence[PRecursive], regime: Regime, values: Callable[[int, Regime], list[Term] | None]
    ) -> PRecursive:
        """The sequence whose sections these are."""
        regime = regime.copy()
        for residue, part in enumerate(parts):
            regime.absorb(part.regime, len(parts), residue)
        relations = [spread(part.relation, len(parts), residue) for residue, part in enumerate(parts)]
        return PRecursive(add_relations(relations, regime), regime, values)
