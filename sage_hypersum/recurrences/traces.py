"""A closed form in the ring: terms on residue classes, each summed over the conjugates of its algebraic constants."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .._types import Poly, complete
from ..algebra import forms
from ..algebra.factored import Factored
from ..algebra.regime import Regime
from ..algebra.tower import Tower
from ..terms.normal_form import normal_form
from ..terms.similarity import lowest_terms
from ..terms.term import Term
from ..terms.values import settle
from .periodic import Periodic


@dataclass
class Solution:
    """The sum of the parts, each over all conjugates of its tower. It is right in the regime."""

    parts: list[tuple[Tower, Periodic]]
    regime: Regime

    @staticmethod
    def interlace(sections: Sequence[Solution], regime: Regime) -> Solution:
        regime, zero = regime.copy(), Periodic(regime.shift, regime.main)
        towers = {tower.relations: tower for section in sections for tower, _ in section.parts}
        for residue, section in enumerate(sections):
            regime.absorb(section.regime, len(sections), residue)
        tables = [{tower.relations: part for tower, part in section.parts} for section in sections]
        parts = [(t, Periodic.interlace([table.get(key, zero) for table in tables])) for key, t in towers.items()]
        return Solution(parts, regime)

    def as_terms(self) -> list[Term] | None:
        """Terms into which all variables can be substituted, if it is a sum of such. They are finite in the regime."""
        if self.has_roots() or any(part.period > 1 for _, part in self.parts):
            return None
        terms = [normal_form(term, self.regime) for _, part in self.parts for term in part.terms()]
        return complete(_with_constant_bases(term) for term in terms if settle(term, self.regime))

    def has_roots(self) -> bool:
        return any(tower.relations for tower, _ in self.parts)


def _with_constant_bases(term: Term) -> Term | None:
    """In the q-case a base may be ``q^m`` for an integer parameter, which makes a quadratic exponent."""
    shift = term.shift
    for index, base in enumerate(term.bases):
        for factor, power in base.partition(shift.involves_lattice)[0].powers.items():
            if not shift.constants() or factor not in shift.gens:
                return None
            variable, other = forms.variable(shift.rank, index), forms.variable(shift.rank, shift.gens.index(factor))
            term *= (
                Term.bilinear(shift, variable, other) / Term.power(shift, Factored(1, {factor: 1}), variable)
            ) ** power
    return None if any(shift.involves_lattice(step) for step, _ in term.risings) else term


def trace(term: Term, tower: Tower, multiplier: Poly | None = None) -> list[Term]:
    """The sum over the conjugates of a term whose pure part has no root."""
    if not tower.relations:
        return [term]
    numerator, denominator = term.fraction()
    numerator, denominator = tower.fraction(numerator * (multiplier or 1), denominator)
    total = tower.trace(numerator)
    return [lowest_terms(term.pure().times(term.shift.factor(denominator) ** -1, total))] if total else []
