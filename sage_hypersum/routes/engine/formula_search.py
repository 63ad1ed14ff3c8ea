"""The solvers for the closed form of a sequence, in their order. Of equal forms the earliest and shortest is taken."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from ...algebra.forms import Form
from ...generators.harmonic_sums import in_harmonic_sums
from ...generators.in_sequences import closed_forms_in
from ...reading.problems.setting import Naming
from ...reading.space import Space
from ...recurrences.modules import has_generators
from ...recurrences.p_recursive import PRecursive
from ...recurrences.traces import Solution
from ...solutions.fitting import closed_forms
from ...terms.term import Generator
from ...writing.formula import Formula, best_formula
from .held_sums import in_held_sums
from .names import named_hints


@dataclass
class FormulaSearch:
    """For sequences whose variable is ``n - offset``."""

    space: Space
    offset: Form | None = None
    naming: Naming = Naming.NONE

    def closed_form(self, sequence: PRecursive) -> Formula | None:
        formula = self._unnamed(sequence)
        has_roots = formula is not None and any(tower.relations for tower, _ in formula.parts)
        wants_name = has_roots and (self.naming is Naming.PREFERRED or bool(self.space.sequences))
        if self.naming is Naming.NONE or (formula is not None and not wants_name):
            return formula
        solutions = (x for hints in named_hints(self.space, sequence) for x in closed_forms_in(sequence, hints=hints))
        if (named := self._best(sequence, solutions)) is not None:
            return named
        if formula is None and self.naming is Naming.PREFERRED:
            return self._best(sequence, islice(in_held_sums(self.space, sequence, self.closed_form), 1))
        return formula

    def _best(self, sequence: PRecursive, solutions: Iterable[Solution]) -> Formula | None:
        return best_formula(
            Formula(self.space, solution, sequence.values_in(solution.regime), self.offset) for solution in solutions
        )

    def given_sequences(self) -> list[Generator]:
        return [x for x, _ in self.space.sequences.values()]

    def _unnamed(self, sequence: PRecursive) -> Formula | None:
        """The sequences of the input come first, then hypergeometric terms, and then harmonic numbers."""
        relation, given = sequence.relation, self.given_sequences()
        if not given and not has_generators(relation):
            formula = self._hypergeometric(sequence)
            return (
                self._best(sequence, closed_forms_in(sequence)) if formula is None and relation.order > 1 else formula
            )
        if (formula := self._best(sequence, closed_forms_in(sequence, given))) is None:
            return self._hypergeometric(sequence)
        # A polynomial in Fibonacci numbers may be a plain power, as in Cassini's identity.
        if any(
            sum(x.start is None for x, _ in term.generators) > 1 for _, part in formula.parts for term in part.terms()
        ):
            plain = self._best(sequence, (x for x in closed_forms(sequence) if not x.has_roots()))
            return best_formula([formula] if plain is None else [formula, plain])
        return formula

    def _hypergeometric(self, sequence: PRecursive) -> Formula | None:
        return self._best(sequence, closed_forms(sequence)) or self._best(sequence, in_harmonic_sums(sequence))
