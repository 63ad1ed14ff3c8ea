"""Solving a typed recurrence with some of its values given."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

from sage.rings.qqbar import QQbar
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression
from ...algebra import forms
from ...algebra.operators import Rational
from ...algebra.polyhedra import Polyhedron
from ...algebra.tower import Tower
from ...errors import HypersumError, HypersumWarning, InvalidInput, NoClosedForm, Undecided, UndefinedSum, warn
from ...expressions.equation import Equation
from ...expressions.parts import integer_value, is_algebraic, subexpressions
from ...facts.isolation import own_symbol
from ...facts.knowledge import Facts, assumed_facts, pinned
from ...reading.arguments import as_expression
from ...reading.fractions import split_fraction
from ...reading.independence import are_independent, require_independent
from ...reading.planning import reader_for, with_space
from ...reading.problems.setting import Naming
from ...reading.sequences.equations import is_zero_constant
from ...reading.sequences.generators import require_plain_poles
from ...reading.sequences.relations import RecurrenceReader, padded_terms
from ...reading.space import Space
from ...recurrences.modules import has_generators
from ...recurrences.p_recursive import PRecursive
from ...recurrences.relation import Relation
from ...solutions.fitting import assemble, particular_solutions
from ...solutions.initial_values import ValueEquation, solve_values
from ...terms.similarity import shape_polynomials
from ...terms.term import Term
from ...writing.conditions import denominators
from ...writing.formula import Formula
from ...writing.plain.polishing import Style, polished
from ...writing.presenter import Presenter
from ..engine.formula_search import FormulaSearch
from .instances import has_value
from .operator_solutions import write_basis

# A linear equation among values: their factors by place, and the right side.
Instance = tuple[dict[int, Expression], Expression]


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


def _sequence(
    read: RecurrenceReader, instances: Sequence[Instance], origin: int, first: int, names: Iterable[Expression]
) -> PRecursive:
    """The sequence from ``origin`` on. The equation is used as it was typed from ``first`` on."""
    order = read.relation.order
    stop = max([read.regime.start + order, *(n + 1 for factors, _ in instances for n in factors)])
    check_limit("exceptions", stop - origin, "the number of values before the last singular point")
    equations = value_equations(read.space, instances, origin)
    for n in range(first, stop - order):
        if (parts := read.at(n)) is not None:
            *factors, side = map(_as_rational, parts)
            equations.append(({n - origin + i: x for i, x in enumerate(factors) if x}, side))
    values = solved_values(read.space, equations, stop - origin, names)
    return PRecursive.from_values(read.relation, read.regime, dict(enumerate(values, origin)))


def _general_solution(read: RecurrenceReader, names: Iterable[Expression]) -> Expression | None:
    """A particular solution plus multiples of a basis, if no residue classes are needed for that."""
    space, operator, rhs = read.space, read.relation.operator, read.relation.rhs.coarsened()
    if operator.order > 1 and not are_independent(space.constants_in(operator)):
        return None  # two solutions of the basis might be one
    terms = (
        particular_solutions(Relation(operator, rhs)) if rhs.period == 1 and not has_generators(read.relation) else None
    )
    basis = write_basis(space, operator, 1)
    if terms is None or len(basis) < operator.order:
        return None
    if any(QQbar(x).imag() for member in basis for x in subexpressions(member) if is_algebraic(x)):
        return None  # with a constant each, conjugate solutions have no real form
    solution = assemble(((Tower(space.shift), term) for term in terms), read.regime.copy())
    return sum((name * x for name, x in zip(names, basis)), Formula(space, solution, lambda n: None).expression)


def constant_names(inputs: Iterable[Expression]) -> Iterator[Expression]:
    """``C1``, ``C2``, ..., but for those that the inputs have."""
    taken = {str(x) for part in inputs for x in part.variables()}
    return (own_symbol(f"C{i}") for i in count(1) if f"C{i}" not in taken)


def regular_start(typed: Equation, first: int, finite: Sequence[Expression] = ()) -> int:
    """An ``n >= 0`` from which the equation has no case split and gives a next value, and ``finite`` have values."""

    def find(space: Space) -> int:
        read = RecurrenceReader(space, typed._replace(start=max(first, 0)))
        for expression in finite:
            read.require_finite(expression)
        return read.regime.start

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
    typed: Equation,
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
        read = RecurrenceReader(space, typed._replace(start=start))
        is_general, names = not instances and first is None, constant_names([typed.variable, *inputs, *beside])
        if is_general and (general := _general_solution(read, names)) is not None:
            return general, []
        if is_general:  # at a zero of the first coefficient a constant would be lost
            read.regime.avoid_zeros_of(read.relation.operator[0])
        low, holds_from = [read.regime.start] * 2 if is_general else (origin - offset, start)
        sequence = _sequence(read, instances, low, holds_from, names)
        moved = forms.constant(1, offset) if offset else None
        if (formula := FormulaSearch(space, moved, naming).closed_form(sequence)) is not None:
            return formula.corrected()
        values = sequence.fractions(read.regime.start + read.relation.order)
        polys = [*read.relation.operator, *shape_polynomials(read.relation.rhs.terms())]
        polys += [p for value in values for p in split_fraction(value)]
        require_independent(space, polys, "the solution has no closed form")
        written = Presenter(space, Polyhedron(1), moved).recurrence(sequence)
        raise NoClosedForm("no finite sum of hypergeometric terms equals the solution", written)

    expression, failures = with_space([typed.variable], inputs, run, typed.q)
    require_allowed(expression, typed.variable)
    warn_of_poles(typed.variable, failures)
    return polished(expression, Style([*typed.inputs(), *given.values(), *beside], [typed.variable], Facts()))


def warn_of_poles(variable: Expression | None, places: Sequence[Expression]) -> None:
    if places:
        message = f"the formula has a pole at {variable} = {', '.join(map(repr, places))}; it holds at all other places"
        warn(message)


def formula_of(equation: Equation) -> Expression | None:
    """One for all ``n >= 0``, of an equation with all the values that it needs."""
    first = dict(enumerate(padded_terms(equation, equation.start + equation.order)))
    with warnings.catch_warnings(), suppress(HypersumError, HypersumWarning):
        warnings.simplefilter("error", HypersumWarning)
        return solve(equation._replace(values={}), {**first, **equation.values}, equation.start)
    return None
