"""Writing out what is proved of a sequence: its recurrence or its formula, with their conditions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .._types import Expression, Item, Poly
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
from ..proofs.statement import Statement
from ..reading.independence import are_independent
from ..reading.space import Space
from ..recurrences.p_recursive import PRecursive
from ..recurrences.relation import apply_at
from ..recurrences.traces import Solution
from ..terms.similarity import difference
from ..terms.term import Term
from . import conditions
from .constraints import write_inequality
from .formula import Formula, best_formula, write_value
from .view import View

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

    def formula(self, solution: Solution, sequence_values: Callable[[int, Regime], list[Term] | None]) -> Formula:
        return Formula(self.space, solution, lambda n: sequence_values(n, solution.regime), self.offset)

    def inequalities(self, regime: Regime, start: int) -> list[Form]:
        return conditions.inequalities(regime, start, self.offset, self.assumed)

    def stated(self, claim: Item, regime: Regime, start: int, expressions: Sequence[Expression]) -> Statement[Item]:
        """With the conditions that are left open, and the assumptions that settle the others."""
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
        return Statement(
            claim, [write_inequality(space, form) for form in inequalities] + left, list(assumed.relations)
        )

    def caveats(self, regime: Regime, start: int, natural: Polyhedron) -> list[Expression]:
        """The conditions that the formula does not show and that ``natural`` does not imply."""
        inequalities = [form for form in self.inequalities(regime, start) if not natural.implies(form)]
        others = [*conditions.nonzero_conditions(self.space, regime, self.offset), *self.convergence()]
        written = [write_inequality(self.space, form) for form in inequalities]
        return written + [condition for condition in others if not self.facts.implies(condition)]

    def recurrence(self, sequence: PRecursive) -> Statement[Equation]:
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
        coefficients, start = (
            write_coefficients(View(space, main, self.offset), operator),
            0 if self.offset else formula.start,
        )
        equation = Equation(space.symbols[main], coefficients, formula.expression, exactly(space.base), start, initial)
        return self.stated(equation, formula.regime, formula.start, [formula.expression, *initial.values()])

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
    if left is None or (gap and are_independent(space.constants_in(term.fraction()[0] for term in gap))):
        raise Undecided(f"the recurrence failed its final check at n = {regime.start}; please report this sum")
