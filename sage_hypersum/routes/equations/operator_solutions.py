"""All solutions of one kind of a typed recurrence: hypergeometric, polynomial or rational."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..._types import Expression, Item
from ...algebra.linear.reduction import polynomial_solutions
from ...algebra.operators import Operator
from ...algebra.regime import Regime
from ...errors import HypersumError, InvalidInput, Undecided
from ...expressions.equation import Equation
from ...expressions.keys import distinct
from ...expressions.parts import substituted
from ...reading.independence import require_independent
from ...reading.planning import reader_for, with_space
from ...reading.sequences.equations import read_operator
from ...reading.sequences.generators import require_plain_poles
from ...reading.space import Space
from ...solutions.abramov import rational_multiples
from ...solutions.folded_basis import folded_basis
from ...solutions.petkovsek import Family, hypergeometric_solutions
from ...terms.normal_form import normal_form, tidy_numerator
from ...terms.similarity import lowest_terms, shape_polynomials
from ...terms.term import Term
from ...writing.formula import Formula
from ...writing.radicals import embeddings
from ...writing.rational_parts import write_rational
from ...writing.term_sums import write_term
from ...writing.view import View
from ..readings.declared import sample_integers

# One solution of the equation, if there is one, and a basis of those without the right side.
Solutions = tuple[Expression | None, list[Expression]]


def without_constants(term: Term) -> Term:
    moving = term.coefficient.partition(term.shift.involves_lattice)[0]
    return term.pure().times(moving, term.poly)


def _write_family(space: Space, family: Family) -> list[Expression]:
    term, region = without_constants(normal_form(family.term)), Regime(space.shift, 0).region()
    conjugates = embeddings(space, family.tower, family.varied)
    return [_without_number(write_term(term, View(space, roots=roots), region)) for roots in conjugates]


def _without_number(expression: Expression) -> Expression:
    """Moving the start of a Pochhammer symbol leaves a number, which means nothing in a basis."""
    if expression.operator() is not mul_vararg:
        return expression
    return mul_vararg(SR.one(), *(factor for factor in expression.operands() if not factor.is_numeric()))


def write_basis(space: Space, operator: Operator, modulus: int) -> list[Expression]:
    """A basis of the solutions that are hypergeometric on each residue class."""
    if modulus == 1:
        return [x for family in hypergeometric_solutions(operator) for x in _write_family(space, family)]
    return [Formula(space, x, lambda n: None).expression for x in folded_basis(operator, modulus)]


def _require_as_read(space: Space, sides: list[Term]) -> None:
    """Before a right side is refused: a relation among its constants might make it zero, or rational."""
    polys = [*shape_polynomials(sides), *(p for side in sides for p in side.fraction())]
    require_independent(space, polys, "the right side is of another kind")


def all_hypergeometric(space: Space, operator: Operator, sides: list[Term], fold: int) -> Solutions:
    if sides:
        _require_as_read(space, sides)
        raise InvalidInput("the equation is not homogeneous; solve_recurrence takes a right side")
    return None, write_basis(space, operator, fold)


def with_operator(typed: Equation, work: Callable[[Space, Operator, list[Term]], Item]) -> Item:
    def read(space: Space) -> Item:
        reader = reader_for(space)
        operator, scale = read_operator(typed.coefficients, [reader.terms(c) for c in typed.coefficients])
        require_independent(space, operator, "the solutions found would be all")
        sides = reader.terms(typed.rhs)
        require_plain_poles(space, [scale, scale**-1, *sides])
        return work(space, operator, [term / scale for term in sides])

    return with_space([typed.variable], typed.inputs(), read, typed.q)


def all_solutions(typed: Equation, work: Callable[[Space, Operator, list[Term]], Solutions]) -> Solutions:
    """Those for generic parameters are not all, if there are more at each value of a declared integer."""

    def count(solutions: Solutions) -> int:
        return len(solutions[1]) + (solutions[0] is not None)

    found = with_operator(typed, work)
    symbols, points = sample_integers(distinct(x for y in typed.inputs() for x in y.variables()), [typed.variable])
    counts = []
    for point in points:
        with suppress(HypersumError):
            counts.append(count(with_operator(typed.changed(partial(substituted, images=point)), work)))
    if counts and min(counts) > count(found):
        raise Undecided(
            f"{symbols[0]} is assumed to be an integer, and there are more solutions than for a generic one"
        )
    return found


def _rational_side(space: Space, sides: list[Term]) -> Term | None:
    if not all(side.is_rational() for side in sides):
        _require_as_read(space, sides)
        raise InvalidInput("the right side is not a rational function; solve_recurrence takes hypergeometric terms")
    return sides[0] if sides else None


def _write_solutions(
    space: Space, operator: Operator, side: Term | None, basis: list[Term], particular: Term | None
) -> Solutions:
    if particular is not None:
        require_plain_poles(space, [particular])
    elif side is not None:
        require_independent(space, [*operator, *side.fraction()], "there is no such solution")

    def write(term: Term) -> Expression:
        return write_rational(View(space), tidy_numerator(term))

    first = SR.zero() if side is None else None if particular is None else write(particular)
    return first, [write(without_constants(tidy_numerator(term))) for term in basis]


def all_polynomial(space: Space, operator: Operator, sides: list[Term]) -> Solutions:
    shift, side = space.shift, _rational_side(space, sides)
    side = side and lowest_terms(side)
    is_polynomial = side is not None and not side.poles()
    found = polynomial_solutions(
        shift, 0, operator, (side.poly, side.coefficient) if side and is_polynomial else None, laurent=False
    )
    basis = [Term(shift, factors, poly) for poly, factors in found.homogeneous]
    particular = found.particular and Term(shift, found.particular[1], found.particular[0])
    return _write_solutions(space, operator, side, basis, particular)


def all_rational(space: Space, operator: Operator, sides: list[Term]) -> Solutions:
    side = _rational_side(space, sides)
    return _write_solutions(space, operator, side, *rational_multiples(operator, side))
