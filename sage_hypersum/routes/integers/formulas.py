"""The closed form of a sum at all values of its integers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from ..._types import Expression
from ...algebra import forms
from ...algebra.cones import Cone
from ...algebra.forms import Form
from ...algebra.polyhedra import Polyhedron
from ...algebra.regime import NeedsResidues, Regime
from ...errors import DivergentSum, HypersumError, InvalidInput, NoClosedForm, Undecided, UndefinedSum, Unsettled
from ...expressions.keys import distinct
from ...expressions.parts import is_call, subexpressions
from ...generators.in_sequences import closed_forms_in
from ...proofs.statement import Statement, SumValue
from ...reading.arguments import place_among
from ...reading.fractions import FractionReader
from ...reading.independence import require_independent, require_nonzero, require_nonzero_multiple
from ...reading.multisums import Multisum, Range
from ...reading.problems.problem import Problem
from ...reading.ranges import inequalities
from ...solutions.fitting import closed_forms
from ...sums.agreement import wrong
from ...sums.chambers import Chamber, explore
from ...sums.definite_sum import MAIN
from ...terms.term import Term, substitute_all
from ...writing.constraints import write_inequality
from ..engine.context import SumContext, in_context
from ..route import NO_CLOSED_FORM, Solve
from .assembling import SolvedClass, assemble_classes
from .lattice import Hole, ResidueClass, conditions_for, in_variables, on_domain, on_residue_classes

# What one run of the engine gives: terms in the variables, a formula that is not such, or the reason for neither.
_Value = list[Term] | Expression | HypersumError

# A region without a closed form gives up at most this many strips to the formula beside it.
_STRIPS = 3


class _ClassSolver:
    def __init__(self, residues: ResidueClass, multisums: Sequence[Multisum]) -> None:
        self.residues, self.context, self.solved = residues, residues.context, SolvedClass(residues)
        (self.total,), self.holes = residues.defined_sums([multisums])
        self.nonzero: list[Expression] = []
        self.has_formula = False

    def _closed_form(self, cone: Cone, regime: Regime) -> tuple[Regime, _Value]:
        total, space = self.total.substitute(cone.images), self.context.space
        if not cone.free:
            value = total.value(0, regime)
            return regime, total.failures[0] if value is None else value
        if (error := total.divergence(probe := regime.copy())) is not None:
            return probe, error
        (sequence,) = total.sections(regime)
        has_sequences = any(piece.term.generators for summand in total.summands() for piece in summand.piecewise.pieces)
        in_sequences = closed_forms_in(sequence, self.context.search().given_sequences()) if has_sequences else ()
        if (solution := next(chain(in_sequences, closed_forms(sequence)), None)) is not None and (
            terms := solution.as_terms()
        ) is not None:
            require_nonzero(space, {factor for term in terms for factor in term.coefficient.denominator().powers})
            return solution.regime, substitute_all(terms, cone.coordinates)
        if (formula := self.context.search().closed_form(sequence)) is not None:
            formula.regime.start = formula.start
            return formula.regime, self.residues.from_cone(formula.expression, cone)
        require_independent(space, total.constants(), "the sum has no closed form")
        require_nonzero_multiple(space, total.constant_factors())
        if len(cone.free) > (1 if has_sequences else 2):
            raise Undecided("no closed form was found; with several integer parameters that is not a proof")
        return sequence.regime, NoClosedForm(NO_CLOSED_FORM)

    def _lines(self, cone: Cone) -> Iterator[Cone]:
        """Lines inside a cone. A closed form for the whole would be one on each."""
        for kept in cone.free if len(cone.free) > 1 else ():
            yield cone.at({j: 2 + j for j in cone.free if j != kept}).swapped(kept, MAIN)

    def _attempt(self, cone: Cone, regime: Regime) -> tuple[Regime, _Value]:
        whole = regime.copy()
        with in_variables(cone):
            try:
                return self._closed_form(cone, regime)
            except Undecided as error:
                if isinstance(error, Unsettled):
                    raise
                failure: HypersumError = error
        for line in self._lines(cone):
            with suppress(HypersumError):
                if isinstance(found := self._closed_form(line, Regime(regime.shift, MAIN))[1], NoClosedForm):
                    return whole, found
        return whole, failure

    def _keep(self, chamber: Chamber, value: list[Term] | Expression) -> None:
        self.solved.add(chamber.cones(), value)
        factors = (self.context.space.polynomial(factor) for factor in chamber.regime.nonzero)
        self.nonzero += [self.residues.from_cone(factor, chamber.cone) != 0 for factor in factors]

    def solve(self) -> None:
        """Raises if the first wide chamber in which the sum is not plain zero has no closed form."""
        width = None
        for chamber, value in explore(self.context.space.shift, self.residues.parts(self.holes), self._attempt):
            width = len(chamber.cone.free) if width is None else width
            if not isinstance(value, HypersumError):
                self._keep(chamber, value)
                self.has_formula |= len(chamber.cone.free) == width and not (isinstance(value, list) and not value)
            elif self.has_formula or isinstance(value, DivergentSum):
                self.holes += [Hole(cone, value) for cone in chamber.cones()]
            else:
                raise value

    def narrow_holes(self, formula: Expression) -> None:
        """Take from the unsolved regions the strips beside their constraints on which the formula is still right."""
        for _ in range(_STRIPS):
            unsolved = [hole for hole in self.holes if isinstance(hole.error, (NoClosedForm, Undecided))]
            strips = ((hole, j) for hole in unsolved for j in hole.cone.free if len(hole.cone.free) > 1)
            for hole, j in strips:
                if sum(map(bool, hole.cone.coordinates[j][:-1])) > 1 and self._takes(hole.cone.face(j), formula):
                    beyond = hole.cone.cut([forms.plus(hole.cone.coordinates[j], -1)])
                    self.holes = [x for x in self.holes if x is not hole] + [hole._replace(cone=x) for x in beyond]
                    break
            else:
                return

    def _takes(self, strip: Cone, formula: Expression) -> bool:
        trial, found = SolvedClass(self.residues), []
        for chamber, value in explore(self.context.space.shift, [(strip, [])], self._attempt):
            if isinstance(value, HypersumError):
                return False
            trial.add(chamber.cones(), value)
            found.append((chamber, value))
        if wrong(trial.compared(formula)):
            return False
        for chamber, value in found:
            self._keep(chamber, value)
        return True


def _order_constraint(context: SumContext, multisums: Sequence[Multisum]) -> Form | None:
    """For one sum whose bounds both move, as in ``(k, a, b)``: where the range is not reversed."""
    if len(multisums) != 1 or not multisums[0].ranges:
        return None
    index, low, high = multisums[0].ranges[0]
    if not low.variables() or not high.variables():
        return None
    try:
        constraints = inequalities(FractionReader(context.space), [Range(index, low - 1, high)])
    except (InvalidInput, NeedsResidues):
        return None
    found = Polyhedron(context.rank, constraints).eliminate([place_among(index, context.space.symbols)]).inequalities()
    return found[0] if len(found) == 1 else None


def _solve(
    context: SumContext, multisums: Sequence[Multisum], classes: list[ResidueClass], reverses: bool
) -> tuple[Statement[SumValue], bool]:
    solvers = [_ClassSolver(residues, multisums) for residues in classes]
    for solver in solvers:
        solver.solve()
    holes = [hole for solver in solvers for hole in solver.holes]
    widest = max((len(cell.cone.free) for solver in solvers for cell in solver.solved.cells), default=0)
    has_formula = any(solver.has_formula for solver in solvers)
    for cone, error in holes:
        if len(cone.free) > widest - (not has_formula) and (isinstance(error, UndefinedSum) or not has_formula):
            raise error
    solved = [solver.solved for solver in solvers]
    (expression, count), limits = assemble_classes(solved), []
    if count and reverses and (constraint := _order_constraint(context, multisums)) is not None:
        ordered = [x.restricted(constraint) for x in solved]
        plain = assemble_classes(ordered) if any(x.cells for x in ordered) else None
        if plain and not plain[1] and not any(is_call(x, "kronecker_delta") for x in subexpressions(plain[0])):
            expression, solved, limits = plain[0], ordered, [write_inequality(context.space, constraint)]
    for solver in solvers if not limits else ():
        solver.narrow_holes(expression)
    claimed = [(x.residues, cell.cone) for x in solved for cell in x.cells]
    excluded = conditions_for([(x.residues, hole) for x in solvers for hole in x.holes], claimed)
    nonzero = distinct(x for solver in solvers for x in solver.nonzero)
    told = [*limits, *(x for x, error in excluded if not isinstance(error, UndefinedSum)), *nonzero]
    is_complete = not limits and all(isinstance(error, (UndefinedSum, DivergentSum)) for _, error in excluded)
    limits += [x for x, _ in excluded]
    found = on_domain(
        SumValue.everywhere(expression, context.setting.variable), classes[0], limits + nonzero, [expression]
    )
    return replace(
        found, caveats=told + context.open_convergence(), limits=limits, steps=context.citations()
    ), is_complete


def piecewise_formula(
    context: SumContext, multisums: Sequence[Multisum], reverses: bool
) -> tuple[Statement[SumValue], bool]:
    """
    The formula, and whether it covers every place at which the sum has a value.

    With ``reverses``, a range such as ``(k, a, b)`` gets its plain formula and the condition that it is in order.
    """
    return on_residue_classes(context, lambda classes: _solve(context, multisums, classes, reverses))


def value(problem: Problem, _: Solve) -> Statement[SumValue] | None:
    if not problem.setting.parameters:
        return None
    reverses = not problem.setting.placeholders
    return in_context(problem, lambda context: piecewise_formula(context, problem.sums, reverses)[0])
