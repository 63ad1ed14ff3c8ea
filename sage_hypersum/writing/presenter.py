"""Writing out what is proved of a sequence: its recurrence or its formula, with their conditions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .._types import Expression, Poly
from ..algebra import forms
from ..algebra.factored import Factored, normalise
from ..algebra.factoring import with_small_factors
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import Regime
from ..algebra.tower import Tower
from ..errors import Undecided
from ..expressions.equation import Equation, exactly
from ..expressions.keys import distinct
from ..facts.knowledge import Facts
from ..reading.independence import are_independent
from ..reading.ranges import Naming
from ..reading.space import Space
from ..recurrences.modules import has_atoms
from ..recurrences.p_recursive import PRecursive
from ..recurrences.relation import apply_at
from ..solutions.fitting import Solution, closed_forms
from ..solutions.harmonic_sums import without_harmonics
from ..solutions.in_sequences import closed_forms_in
from ..terms.similarity import difference
from ..terms.term import Recurrent, Term
from . import conditions
from .formula import Formula, best_formula, write_value
from .special.harmonic_numbers import write_harmonics
from .special.held_sums import in_held_sums
from .special.names import named_hints
from .view import View
from .walls import write_inequality

# Factoring a coefficient with more terms than this takes longer than finding it, and seldom finds much.
_FACTORED_TERMS = 2000
# In one variable and above this degree, only small linear factors are taken out.
_FACTORED_DEGREE = 24


def write_coefficients(view: View, operator: Sequence[Poly]) -> list[Expression]:
    return [_coefficient(view, poly) for poly in operator]


def _coefficient(view: View, poly: Poly) -> Expression:
    if poly.nvariables() == 1 and poly.degree() > _FACTORED_DEGREE and poly.base_ring() is QQ:
        linear, rest = with_small_factors(poly)
        if rest.degree() <= _FACTORED_DEGREE:
            return view.factored(Factored(1, dict(linear)) * Factored.of(rest))
        unit, rest = normalise(rest)
        return view.factored(Factored(unit, dict(linear))) * view.polynomial(rest)
    return (
        view.factored(view.space.shift.factor(poly))
        if poly.number_of_terms() <= _FACTORED_TERMS
        else view.polynomial(poly)
    )


class Scope(NamedTuple):
    """The ``conditions`` that are left open, and the assumptions that settle the others."""

    conditions: list[Expression]
    assumed: list[Expression]


# The sum that an answer is about, as plain data.
SumData = dict[str, Any]


class WrittenRecurrence(NamedTuple):
    variable: Expression
    base: Expression | None
    coefficients: list[Expression]
    rhs: Expression
    valid_from: int
    initial_values: dict[Expression | int, Expression]
    conditions: list[Expression]
    assumed: list[Expression]
    source: SumData | None

    def equation(self) -> Equation:
        return Equation(
            self.variable, self.coefficients, self.rhs, exactly(self.base), self.valid_from, self.initial_values
        )


class WrittenFormula(NamedTuple):
    variable: Expression | None
    expression: Expression
    valid_from: int
    conditions: list[Expression]
    assumed: list[Expression]
    source: SumData


@dataclass
class Presenter:
    """
    Writes answers about a sequence whose variable is ``n - offset``.

    ``assumed`` holds what Sage has been told to assume, and ``unevaluated`` stands in for a value with no closed form.
    """

    space: Space
    assumed: Polyhedron
    offset: Form | None = None
    unevaluated: Callable[[Expression], Expression] | None = None
    # The conditions under which the series converge.
    convergence: Callable[[], list[Expression]] = list
    facts: Facts = field(default_factory=Facts)
    naming: Naming = Naming.NONE

    def formula(self, solution: Solution, sequence_values: Callable[[int, Regime], list[Term] | None]) -> Formula:
        return Formula(self.space, solution, lambda n: sequence_values(n, solution.regime), self.offset)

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
            return in_held_sums(
                self.space, sequence, self.closed_form, View(self.space, sequence.regime.main, self.offset)
            )
        return formula

    def _best(self, sequence: PRecursive, solutions: Iterable[Solution]) -> Formula | None:
        return best_formula(self.formula(solution, sequence.values) for solution in solutions)

    def given_sequences(self) -> list[Recurrent]:
        return [x for x, _ in self.space.sequences.values()]

    def _unnamed(self, sequence: PRecursive) -> Formula | None:
        """The sequences of the input come first, then hypergeometric terms, and then harmonic numbers."""
        relation, given = sequence.relation, self.given_sequences()
        if not given and not has_atoms(relation):
            formula = self._hypergeometric(sequence)
            return (
                self._best(sequence, closed_forms_in(sequence)) if formula is None and relation.order > 1 else formula
            )
        if (formula := self._best(sequence, closed_forms_in(sequence, given))) is None:
            return self._hypergeometric(sequence)
        # A polynomial in Fibonacci numbers may be a plain power, as in Cassini's identity.
        if any(sum(x.start is None for x, _ in term.atoms) > 1 for _, part in formula.parts for term in part.terms()):
            plain = self._best(sequence, (x for x in closed_forms(sequence) if not x.has_roots()))
            return best_formula([formula] if plain is None else [formula, plain])
        return formula

    def _hypergeometric(self, sequence: PRecursive) -> Formula | None:
        formula = best_formula(self.formula(solution, sequence.values) for solution in closed_forms(sequence))
        if formula is None and (found := without_harmonics(sequence)) is not None:
            rest, harmonics = found
            formula = best_formula(self.formula(solution, rest.values) for solution in closed_forms(rest))
            if formula is not None:
                formula.add(
                    write_harmonics(harmonics, formula.view, formula.regime), sequence.values_in(formula.regime)
                )
        return formula

    def inequalities(self, regime: Regime, start: int) -> list[Form]:
        return conditions.inequalities(regime, start, self.offset, self.assumed)

    def scope(self, regime: Regime, start: int, expressions: Sequence[Expression]) -> Scope:
        space, facts, base = self.space, self.facts, conditions.base_conditions(self.space)
        inequalities = self.inequalities(regime, start)
        needed = [
            *conditions.nonzero_conditions(space, regime, self.offset),
            *conditions.denominators(expressions, [*space.symbols, *(x.operands()[0] for x in base)]),
            *base,
            *self.convergence(),
        ]
        implied = [condition for condition in needed if facts.implies(condition)]
        left = distinct(needed, implied)
        doubtful = [x for x in left if x.is_relational() and facts.about(x.variables())]
        whole = [x for x in doubtful if set(x.variables()) <= facts.integers()]
        if doubtful and (facts.excludes(doubtful) or (whole and not facts.of_integers().allows(whole))):
            listed = ", ".join(map(repr, doubtful))
            raise Undecided(f"the answer needs {listed}, which the assumptions rule out; substitute values")
        unaided = conditions.inequalities(regime, start, self.offset, Polyhedron(space.rank))
        implied += [write_inequality(space, form) for form in unaided if form not in inequalities]
        assumed = facts.about(x for condition in implied for x in condition.variables())
        return Scope([write_inequality(space, form) for form in inequalities] + left, list(assumed.relations))

    def caveats(self, regime: Regime, start: int, natural: Polyhedron) -> list[Expression]:
        """The conditions that the formula does not show and that ``natural`` does not imply."""
        inequalities = [form for form in self.inequalities(regime, start) if not natural.implies(form)]
        others = [*conditions.nonzero_conditions(self.space, regime, self.offset), *self.convergence()]
        written = [write_inequality(self.space, form) for form in inequalities]
        return written + [condition for condition in others if not self.facts.implies(condition)]

    def recurrence(self, sequence: PRecursive, source: SumData | None = None) -> WrittenRecurrence:
        space, shift, (operator, rhs) = self.space, self.space.shift, sequence.relation
        main, order = sequence.regime.main, sequence.relation.order

        def left_side(n: int, regime: Regime) -> list[Term] | None:
            return apply_at(operator, sequence.values_in(regime), n)

        _guard(space, sequence, left_side)
        forms_of_rhs = {id(x): x for x in (rhs.coarsened(alternate=False), rhs.coarsened())}.values()
        solutions = (Solution([(Tower(shift), x)], sequence.regime.copy()) for x in forms_of_rhs)
        formula = best_formula(self.formula(solution, left_side) for solution in solutions)
        assert formula is not None
        singular = [n + order for n in shift.integer_roots(operator[-1], main) if n >= formula.start]
        initial = self._initial_values(sequence, formula.regime, [*range(formula.start + order), *singular])
        return WrittenRecurrence(
            variable=space.symbols[main],
            base=space.base,
            source=source,
            coefficients=write_coefficients(View(space, main, self.offset), operator),
            rhs=formula.expression,
            valid_from=0 if self.offset else formula.start,
            initial_values=initial,
            **self.scope(formula.regime, formula.start, [formula.expression, *initial.values()])._asdict(),
        )

    def _initial_values(
        self, sequence: PRecursive, regime: Regime, places: list[int]
    ) -> dict[Expression | int, Expression]:
        result = {}
        for n in places:
            point = self.space.form(forms.plus(self.offset, n)) if self.offset else ZZ(n)
            try:
                value = sequence.values(n, regime)
            except Undecided:
                if self.unevaluated is None:
                    raise
                result[point] = self.unevaluated(point)
            else:
                if value is not None:
                    result[point] = write_value(self.space, value, regime)
        return result


def _guard(space: Space, sequence: PRecursive, left_side: Callable[[int, Regime], list[Term] | None]) -> None:
    """A last check of a proved relation against direct summation. It proves nothing, but would stop a fault."""
    regime = sequence.regime.copy()
    try:
        left = left_side(regime.start, regime)
    except Undecided:
        return
    gap = [] if left is None else difference(left, sequence.relation.rhs.value(regime.start))
    # The values of a series may be in named functions that are related, as Bessel's of neighbouring orders are.
    if left is None or (gap and are_independent(space.atoms_in(term.fraction()[0] for term in gap))):
        raise Undecided(f"the recurrence failed its final check at n = {regime.start}; please report this sum")
