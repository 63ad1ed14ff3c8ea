"""Solving a typed recurrence with some of its values given."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from ..._limits import check_limit
from ..._types import Expression
from ...algebra import forms
from ...algebra.factored import ONE
from ...algebra.polyhedra import Polyhedron
from ...algebra.regime import NeedsResidues, Regime
from ...algebra.tower import Tower
from ...errors import InvalidInput, NoClosedForm, UndefinedSum, warn
from ...expressions.parts import integer_value
from ...facts.isolation import own_symbol
from ...facts.knowledge import Facts, pinned
from ...reading.arguments import as_expression
from ...reading.equations import TypedEquation, read_operator
from ...reading.fractions import split_fraction
from ...reading.independence import require_independent
from ...reading.planning import reader_for, with_space
from ...reading.ranges import Naming
from ...reading.space import Space
from ...recurrences.modules import has_atoms
from ...recurrences.periodic import Periodic
from ...recurrences.relation import KnownSequence, Relation
from ...solutions.fitting import assemble, particular_solutions
from ...solutions.initial_values import ValueEquation, solve_values
from ...terms.cells import Piecewise, cut
from ...terms.similarity import Rational, collect, shape_polynomials
from ...terms.term import Term
from ...terms.values import eventual_terms, settle
from ...writing.formula import Formula
from ...writing.plain.polishing import Style, polished
from ...writing.presenter import Presenter
from .operator_solutions import write_basis


class _Given:
    """An expression in ``n``, cut into pieces on each residue class."""

    def __init__(self, space: Space, expression: Expression) -> None:
        self.space, self.shift, self.expression, modulus = space, space.shift, expression, 1
        region = Polyhedron(1, [(1, 0)])
        while True:
            try:
                nodes = [reader_for(space, {0: (modulus, r)}).node(expression) for r in range(modulus)]
                break
            except NeedsResidues as need:
                modulus *= need.modulus
                check_limit("exceptions", modulus, "the number of residue classes")
        self.classes: list[Piecewise] = [cut(self.shift, node, region) for node in nodes]

    def eventually(self, regime: Regime) -> Periodic:
        classes = []
        for residue, piecewise in enumerate(self.classes):
            section = regime.section(len(self.classes), residue)
            for gap in piecewise.gaps:
                if not section.excludes(gap.region, []):
                    raise UndefinedSum(
                        f"in {self.expression}, {self.space.word(gap.reason)} for infinitely many values"
                    )
            classes.append(eventual_terms(piecewise.pieces, section))
            regime.absorb(section, len(self.classes), residue)
        return Periodic(self.shift, 0, classes)

    def at(self, n: int) -> list[Term] | None:
        j, residue = divmod(n, len(self.classes))
        piecewise = self.classes[residue].substitute({0: (0, j)}, self.shift)
        return None if piecewise.gaps else collect([piece.term for piece in piecewise.pieces])


def _as_rational(terms: list[Term]) -> Rational | None:
    return (terms[0].coefficient, terms[0].poly) if terms else None


class InitialValueProblem:
    """The equation is used from ``first`` on."""

    def __init__(self, space: Space, typed: TypedEquation, first: int) -> None:
        self.space, self.shift, self.first = space, space.shift, first
        space.allows_sequences = True
        self.regime = regime = Regime(space.shift, 0, start=first)
        self.coefficients, self.rhs = [_Given(space, c) for c in typed.coefficients], _Given(space, typed.rhs)
        eventual = [c.eventually(regime) for c in self.coefficients]
        for c, value in zip(typed.coefficients, eventual):
            if value.period > 1:
                raise InvalidInput(f"the coefficient {c} is not a rational function of {typed.variable}")
        operator, scale = read_operator(typed.coefficients, [value.classes[0] for value in eventual])
        settle(scale**-1, regime)
        rhs = self.rhs.eventually(regime)
        divisors = Periodic(self.shift, 0, [[scale]]).refine(rhs.period).classes
        rhs = Periodic(self.shift, 0, [[x / d for x in terms] for terms, (d,) in zip(rhs.classes, divisors)])
        self.relation = Relation(operator, rhs).normalised(regime)
        regime.avoid_zeros_of(self.relation.operator[-1])
        self._values: dict[int, list[Term]] = {}

    def require_finite(self, expression: Expression) -> None:
        """Move the start past the places where an expression has no value."""
        _Given(self.space, expression).eventually(self.regime)

    def names(self) -> Iterator[Expression]:
        taken = {str(x) for atom in (*self.space.atoms, *self.space.symbols) for x in atom.variables()}
        return (own_symbol(f"C{i}") for i in count(1) if f"C{i}" not in taken)

    def start_from(self, initial: Mapping[int, Expression], origin: int, first: int) -> None:
        """Find the values from ``origin`` up to where the relation determines the rest."""
        order, reader = self.relation.order, reader_for(self.space)
        stop = max([self.regime.start + order, *(n + 1 for n in initial)])
        check_limit("exceptions", stop - origin, "the number of values before the last singular point")
        one = self.shift.ring.one()
        equations: list[ValueEquation] = [
            ({n - origin: (ONE, one)}, _as_rational(reader.leaf(reader.fraction(x)).terms)) for n, x in initial.items()
        ]
        for n in range(first, stop - order):
            *factors, side = (given.at(n) for given in (*self.coefficients, self.rhs))
            if side is not None and None not in factors:
                row = {n - origin + i: x for i, terms in enumerate(factors) if (x := _as_rational(terms or []))}
                equations.append((row, _as_rational(side)))
        constants = (split_fraction(reader.fraction(name))[0] for name in self.names())
        self._values = dict(enumerate(solve_values(self.shift, equations, stop - origin, constants), origin))
        self._origin = origin

    def value(self, n: int, regime: Regime) -> list[Term] | None:
        order = self.relation.order
        for m in range(self._origin + len(self._values), n + 1):
            self._values[m] = self.relation.next_value(m - order, [self._values[i] for i in range(m - order, m)])
        return self._values.get(n)

    def general_solution(self) -> Expression | None:
        """A particular solution plus multiples of a basis, if no residue classes are needed for that."""
        rhs, operator = self.relation.rhs.coarsened(), self.relation.operator
        terms = (
            particular_solutions(Relation(operator, rhs), self.regime)
            if rhs.period == 1 and not has_atoms(self.relation)
            else None
        )
        basis = write_basis(self.space, operator, 1)
        if terms is None or len(basis) < self.relation.order:
            return None
        solution = assemble(((Tower(self.shift), term) for term in terms), self.regime.copy())
        particular = Formula(self.space, solution, lambda n: None).expression
        return sum((name * x for name, x in zip(self.names(), basis)), particular)


def checked_values(initial: Mapping[Any, Any], variable: Expression) -> dict[int, Expression]:
    result = {}
    for key, value in initial.items():
        place, expression = integer_value(as_expression(key, "a key of initial")), as_expression(value, "a value")
        if place is None or expression.has(variable):
            raise InvalidInput(f"initial maps integers to values that are free of {variable}, not {key} to {value}")
        result[place] = pinned(expression, [variable])
    return result


def solve(
    typed: TypedEquation, initial: Mapping[Any, Any], first: int | None = None, naming: Naming = Naming.NONE
) -> Expression:
    """``first`` is the least ``n`` at which the equation holds; by default that is where the sequence starts."""
    given = checked_values(initial, typed.variable)
    origin = min(given, default=first or 0)
    # Internally the variable is never negative.
    offset = min(origin, 0)
    typed, given = typed.moved(offset), {n - offset: x for n, x in given.items()}
    start = (origin if first is None else first) - offset

    def run(space: Space) -> tuple[Expression, list[Expression]]:
        problem = InitialValueProblem(space, typed, start)
        is_general = not given and first is None
        if is_general and (general := problem.general_solution()) is not None:
            return general, []
        problem.start_from(given, *([problem.regime.start] * 2 if is_general else (origin - offset, start)))
        sequence = KnownSequence(problem.relation, problem.regime, problem.value)
        presenter = Presenter(space, Polyhedron(1), forms.constant(1, offset) if offset else None, naming=naming)
        formula = presenter.closed_form(sequence)
        if formula is not None:
            return formula.corrected()
        values = (
            term
            for n in range(problem.regime.start + problem.relation.order)
            for term in problem.value(n, problem.regime) or ()
        )
        polys = [*problem.relation.operator, *shape_polynomials(problem.relation.rhs.terms())]
        polys += [p for term in values for p in term.fraction()]
        require_independent(space, polys, "the solution has no closed form")
        raise NoClosedForm("no finite sum of hypergeometric terms equals the solution", presenter.recurrence(sequence))

    expression, failures = with_space([typed.variable], [*typed.inputs(), *given.values()], run, typed.q)
    warn_of_poles(typed.variable, failures)
    return polished(expression, Style([*typed.inputs(), *given.values()], [typed.variable], Facts()))


def warn_of_poles(variable: Expression | None, places: list[Expression]) -> None:
    if places:
        message = f"the formula has a pole at {variable} = {', '.join(map(repr, places))}; it holds at all other places"
        warn(message)
