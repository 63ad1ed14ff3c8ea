"""Solving a typed recurrence with some of its values given."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from sage.rings.qqbar import QQbar
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression
from ...algebra import forms
from ...algebra.operators import Rational
from ...algebra.polyhedra import Polyhedron
from ...algebra.regime import NeedsResidues, Regime
from ...algebra.tower import Tower
from ...errors import InvalidInput, NoClosedForm, Undecided, UndefinedSum, warn
from ...expressions.parts import integer_value, is_algebraic, subexpressions
from ...facts.isolation import own_symbol
from ...facts.knowledge import Facts, assumed_facts, pinned
from ...reading.arguments import as_expression
from ...reading.atoms import require_plain_poles, require_plain_zeros
from ...reading.equations import TypedEquation, is_zero_constant, read_operator
from ...reading.fractions import split_fraction
from ...reading.independence import are_independent, require_independent
from ...reading.planning import reader_for, with_space
from ...reading.ranges import Naming
from ...reading.space import Space
from ...recurrences.modules import has_atoms
from ...recurrences.p_recursive import PRecursive
from ...recurrences.periodic import Periodic
from ...recurrences.relation import Relation
from ...solutions.fitting import assemble, particular_solutions
from ...solutions.initial_values import ValueEquation, solve_values
from ...terms.cells import Piecewise, cut
from ...terms.similarity import collect, shape_polynomials
from ...terms.term import Term
from ...terms.values import eventual_terms, settle
from ...writing.conditions import denominators
from ...writing.formula import Formula
from ...writing.plain.polishing import Style, polished
from ...writing.presenter import Presenter
from .instances import has_value
from .operator_solutions import write_basis

# A linear equation among values: their factors by place, and the right side.
Instance = tuple[dict[int, Expression], Expression]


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
        require_plain_poles(space, (piece.term for piecewise in self.classes for piece in piecewise.pieces))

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


def value_equations(space: Space, instances: Iterable[Instance], origin: int = 0) -> list[ValueEquation]:
    reader = reader_for(space)

    def read(constant: Expression) -> Rational | None:
        return _as_rational(reader.leaf(reader.fraction(constant)).terms)

    return [
        ({n - origin: x for n, factor in row.items() if (x := read(factor))}, read(side)) for row, side in instances
    ]


def solved_values(
    space: Space, equations: Sequence[ValueEquation], size: int, names: Iterable[Expression]
) -> list[list[Term]]:
    """As ``solve_values``, where neither the values nor a contradiction may rest on a hidden zero."""
    constants = (split_fraction(reader_for(space).fraction(name))[0] for name in names)
    try:
        values = solve_values(space.shift, equations, size, constants)
    except InvalidInput:
        parts = (x for row, side in equations for x in (*row.values(), side) if x)
        polys = (p for x in parts for p in Term(space.shift, *x).fraction())
        require_independent(space, polys, "the initial values contradict the recurrence")
        raise
    require_plain_poles(space, (term for value in values for term in value))
    return values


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
        require_plain_zeros(space, (operator[0], operator[-1]))
        require_plain_poles(space, [scale**-1])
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

    def start_from(self, instances: Sequence[Instance], origin: int, first: int, names: Iterable[Expression]) -> None:
        """Find the values from ``origin`` up to where the relation determines the rest."""
        order = self.relation.order
        stop = max([self.regime.start + order, *(n + 1 for factors, _ in instances for n in factors)])
        check_limit("exceptions", stop - origin, "the number of values before the last singular point")

        equations = value_equations(self.space, instances, origin)
        for n in range(first, stop - order):
            *factors, side = (given.at(n) for given in (*self.coefficients, self.rhs))
            if side is not None and None not in factors:
                row = {n - origin + i: x for i, terms in enumerate(factors) if (x := _as_rational(terms or []))}
                equations.append((row, _as_rational(side)))
        values = solved_values(self.space, equations, stop - origin, names)
        self._values, self._origin = dict(enumerate(values, origin)), origin

    def value(self, n: int, regime: Regime) -> list[Term] | None:
        order = self.relation.order
        for m in range(self._origin + len(self._values), n + 1):
            self._values[m] = self.relation.next_value(m - order, [self._values[i] for i in range(m - order, m)])
        return self._values.get(n)

    def general_solution(self, names: Iterable[Expression]) -> Expression | None:
        """A particular solution plus multiples of a basis, if no residue classes are needed for that."""
        rhs, operator = self.relation.rhs.coarsened(), self.relation.operator
        if self.relation.order > 1 and not are_independent(self.space.atoms_in(operator)):
            return None  # two solutions of the basis might be one
        terms = (
            particular_solutions(Relation(operator, rhs), self.regime)
            if rhs.period == 1 and not has_atoms(self.relation)
            else None
        )
        basis = write_basis(self.space, operator, 1)
        if terms is None or len(basis) < self.relation.order:
            return None
        numbers = (x for member in basis for x in subexpressions(member) if is_algebraic(x))
        if any(QQbar(x).imag() for x in numbers):
            return None  # with a constant each, conjugate solutions have no real form
        solution = assemble(((Tower(self.shift), term) for term in terms), self.regime.copy())
        particular = Formula(self.space, solution, lambda n: None).expression
        return sum((name * x for name, x in zip(names, basis)), particular)


def constant_names(inputs: Iterable[Expression]) -> Iterator[Expression]:
    """``C1``, ``C2``, ..., but for those that the inputs have."""
    taken = {str(x) for part in inputs for x in part.variables()}
    return (own_symbol(f"C{i}") for i in count(1) if f"C{i}" not in taken)


def regular_start(typed: TypedEquation, first: int, finite: Sequence[Expression] = ()) -> int:
    """An ``n >= 0`` from which the equation has no case split and gives a next value, and ``finite`` have values."""

    def find(space: Space) -> int:
        problem = InitialValueProblem(space, typed, max(first, 0))
        for expression in finite:
            problem.require_finite(expression)
        return problem.regime.start

    return with_space([typed.variable], [*typed.inputs(), *finite], find, typed.q)


def checked_values(items: Iterable[tuple[Any, Any]], variable: Expression) -> dict[int, Expression]:
    result: dict[int, Expression] = {}
    for key, value in items:
        place = integer_value(pinned(as_expression(key, "a key of initial"), [variable]))
        if place is None or (expression := as_expression(value, "a value")).has(variable):
            raise InvalidInput(f"initial maps integers to values that are free of {variable}, not {key} to {value}")
        if not has_value(expression := pinned(expression, [variable])):
            raise UndefinedSum(f"{value} in initial is not a finite number")
        if place in result and not is_zero_constant(result[place] - expression):
            raise InvalidInput(f"initial has two values at {place}")
        result[place] = expression
    return result


def require_allowed(answer: Expression, variable: Expression) -> None:
    """The answer is for generic parameters, which the assumptions may rule out."""
    facts = assumed_facts(answer.variables(), [variable])
    needed = [x for x in denominators([answer], [variable]) if facts.about(x.variables())] if facts else []
    if needed and facts.excludes(needed):
        listed = ", ".join(map(repr, needed))
        raise Undecided(f"the answer needs {listed}, which the assumptions rule out; substitute values")


def solve(
    typed: TypedEquation,
    given: Mapping[int, Expression],
    first: int | None = None,
    naming: Naming = Naming.NONE,
    further: Sequence[Instance] = (),
    beside: Sequence[Expression] = (),
) -> Expression:
    """
    ``first`` is the least ``n`` at which the equation holds; by default that is where the sequence starts.

    The values also obey the ``further`` equations. No constant is named as a symbol of ``beside``.
    """
    instances = [*(({n: SR.one()}, x) for n, x in given.items()), *further]
    origin = min((n for factors, _ in instances for n in factors), default=first or 0)
    # Internally the variable is never negative.
    offset = min(origin, 0)
    typed, start = typed.moved(offset), (origin if first is None else first) - offset
    instances = [({n - offset: x for n, x in factors.items()}, side) for factors, side in instances]
    inputs = [*typed.inputs(), *(x for factors, side in instances for x in (*factors.values(), side))]

    def run(space: Space) -> tuple[Expression, list[Expression]]:
        problem = InitialValueProblem(space, typed, start)
        is_general, names = not instances and first is None, constant_names([typed.variable, *inputs, *beside])
        if is_general and (general := problem.general_solution(names)) is not None:
            return general, []
        if is_general:  # at a zero of the first coefficient a constant would be lost
            problem.regime.avoid_zeros_of(problem.relation.operator[0])
        low, holds_from = [problem.regime.start] * 2 if is_general else (origin - offset, start)
        problem.start_from(instances, low, holds_from, names)
        sequence = PRecursive(problem.relation, problem.regime, problem.value)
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

    expression, failures = with_space([typed.variable], inputs, run, typed.q)
    require_allowed(expression, typed.variable)
    warn_of_poles(typed.variable, failures)
    return polished(expression, Style([*typed.inputs(), *given.values(), *beside], [typed.variable], Facts()))


def warn_of_poles(variable: Expression | None, places: list[Expression]) -> None:
    if places:
        message = f"the formula has a pole at {variable} = {', '.join(map(repr, places))}; it holds at all other places"
        warn(message)
