"""
Linear differential equations for generating functions, and for sums in a continuous variable.

For a sum, Gosper's algorithm finds a combination of the derivatives of the term that is a difference, and the sum of
that combination is the right side. For a formula ``f`` without a sum the term is ``f/k!``: since ``1/k!`` is no
difference, the operators that telescope it are exactly those that annihilate ``f``.

Source: Koepf, *Hypergeometric Summation*, chapter 10.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from operator import gt, lt, ne
from typing import Any

from sage.functions.other import factorial
from sage.symbolic.ring import SR

from ..._types import Expression, Poly
from ...algebra.factored import ONE
from ...algebra.operators import Rational, primitive_operator
from ...analysis.differential import series_equation
from ...errors import DivergentSum, InvalidInput, NoClosedForm, NotHypergeometric, Undecided, UndefinedSum
from ...expressions.equation import ORDINARY, Equation
from ...expressions.keys import distinct, same
from ...expressions.sequence_calls import unused_symbol
from ...facts.knowledge import Facts
from ...proofs.statement import Statement
from ...reading.multisums import Multisum
from ...reading.planning import reader_for, with_space
from ...reading.problems.problem import Goal, Problem
from ...reading.sequences.relations import homogeneous_sequence
from ...reading.space import Space
from ...recurrences.guessing import of_least_degree
from ...recurrences.p_recursive import PRecursive
from ...telescoping.chyzak import combination_with_generators
from ...telescoping.gosper import GosperEquation, GosperSystem
from ...telescoping.multiple_indices import combination_of_multiples
from ...terms.similarity import add_rationals, collect, components
from ...terms.term import Term
from ...writing.conditions import denominators
from ...writing.presenter import write_coefficients
from ...writing.view import View
from ..driver import answer

# Without a bound from theory, the search for the equation of a sum ends here.
_GREATEST_ORDER = 16


def equation_of_series(given: Equation, x: Expression, exponential: bool) -> tuple[Equation, Space, PRecursive]:
    """The equation of the generating function, with the sequence in the ring."""

    def work(space: Space) -> tuple[Equation, Space, PRecursive]:
        sequence = homogeneous_sequence(space, given)
        sequence = of_least_degree(sequence.over_factorial() if exponential else sequence).regular()
        operator, side = series_equation(sequence)
        rhs, *coefficients = (space.factored(space.shift.factor(p), space.images([x])) for p in (side, *operator))
        return Equation(x, coefficients, rhs), space, sequence

    return with_space([given.variable], given.parts(), work, ORDINARY)


def _a_difference(pure: Term, index: int) -> Rational:
    """It stands in for a derivative that is zero."""
    one = pure.shift.ring.one()
    return add_rationals(pure.shift, [(pure.quotient(index), one), (-ONE, one)]) or (ONE, one)


def _in_one_index(derivatives: Iterator[list[Term]], index: int) -> list[Poly] | None:
    sides = []
    for _, side in zip(range(_GREATEST_ORDER + 1), derivatives):
        sides.append(side)
        rows = components(sides)
        system = GosperSystem(
            [GosperEquation(k, [x or _a_difference(k, index) for x in row], index) for k, row in rows]
        )
        if system.is_promising() and (solution := system.solve()) is not None:
            return solution.operator
    return None


def _telescoper(space: Space, derivative: Callable[[int], Expression], indices: Sequence[int]) -> list[Poly] | None:
    space.allows_sequences, reader = True, reader_for(space)
    derivatives = (collect(reader.terms(derivative(j))) for j in count())
    first = collect(reader.terms(derivative(0)))
    if not first:
        return [space.ring.one()]
    if len(indices) == 1:
        if any(term.generators for term in first):
            found = combination_with_generators(space.shift, derivatives, indices[0])
            return None if found is None else primitive_operator(space.shift, found.operator)[0]
        return _in_one_index(derivatives, indices[0])

    def multiples(order: int) -> list[Rational]:
        (_, row), *others = components([first, *(collect(reader.terms(derivative(j + 1))) for j in range(order))])
        if others or first[0].generators:
            raise Undecided("a multiple sum needs a term whose derivatives are rational multiples of it")
        return [x or _a_difference(first[0].pure(), indices[0]) for x in row]

    return combination_of_multiples(first[0], indices, multiples).operator


def _needed(conditions: Sequence[Expression]) -> list[Expression]:
    kept = distinct(conditions)
    for condition in list(kept):
        others = distinct(kept, [condition])
        kept = others if Facts(others).implies(condition) else kept
    return kept


def _is_open(problem: Problem, conditions: Sequence[Expression], x: Expression) -> bool:
    """Whether the series converges around each ``x`` in the plane, so that its derivatives do too (Weierstrass)."""
    is_strict = all(y.operator() in (lt, gt, ne) for y in conditions if y.has(x))
    return is_strict and not problem.setting.facts.about([x])


def equation_of_sum(problem: Problem, x: Expression) -> Statement[Equation]:
    """A series is differentiated term by term. On the boundary of its region the derivatives must converge too."""
    multisum = problem.sums[0] if len(problem.sums) == 1 or problem.whole is None else problem.whole
    indices = [bounds.index for bounds in multisum.ranges]
    if any(part.has(x) for bounds in multisum.ranges for part in bounds):
        raise InvalidInput(f"the variable {x} of the equation may not occur in a range")
    if not indices and same(problem.setting.variable, x):  # a formula has only guessed it from its name
        problem = problem.with_setting(variable=None)
    if not multisum.term.has(x):
        raise InvalidInput(f"the term {multisum.term} does not depend on {x}")
    conditions = list(answer(problem.asking(Goal.CONVERGENCE)).conditions) if problem.is_infinite() else []

    def with_term(term: Expression, goal: Goal = Goal.EXPRESSION) -> Statement[Any]:
        return answer(problem.about(Multisum(term, multisum.ranges), goal=goal))

    def derivative(order: int) -> Expression:
        try:
            return multisum.term.diff(x, order) if order else multisum.term
        except (NotImplementedError, TypeError, RuntimeError, ValueError):
            raise NotHypergeometric(f"the term {multisum.term} is not hyperexponential in {x}") from None

    weight = SR.one()
    if not indices:
        indices = [unused_symbol("k", [multisum.term, *problem.setting.integers()])]
        weight = 1 / factorial(indices[0])

    def search(space: Space) -> list[Expression]:
        places = range(len(symbols) - len(indices), len(symbols))
        if (operator := _telescoper(space, lambda j: weight * derivative(j), places)) is None:
            raise Undecided(f"no differential equation in {x} up to the order {_GREATEST_ORDER} was found")
        while not operator[-1]:
            operator = operator[:-1]
        return write_coefficients(View(space), operator)

    symbols = distinct([*problem.setting.integers(), *indices])
    coefficients = with_space(symbols, [weight * multisum.term], search, problem.setting.q)
    # The derivatives may lack poles of the term. This zero has them all, so its errors are about the sum as typed.
    with suppress(DivergentSum):
        zero = with_term(multisum.term * (x + 1) - multisum.term * x - multisum.term)
        conditions += [*zero.caveats, *([zero.claim.variable >= zero.claim.start] if zero.claim.start else [])]
    try:
        if problem.is_infinite() and not _is_open(problem, conditions, x):
            for order in range(1, len(coefficients)):
                conditions += with_term(derivative(order), Goal.CONVERGENCE).conditions
        side = with_term(sum((c * derivative(j) for j, c in enumerate(coefficients)), SR.zero()))
    except NoClosedForm:
        raise Undecided(f"the boundary terms of the differential equation in {x} have no closed form") from None
    except (DivergentSum, UndefinedSum) as error:
        raise Undecided(f"the sum could not be differentiated term by term: for a derivative, {error}") from None
    rhs, facts = side.claim.whole, problem.setting.facts
    divisors = [y for y in denominators([rhs], problem.setting.integers()) if not facts.implies(y)]
    if facts.excludes(needed := _needed([*conditions, *side.caveats, *divisors])):
        raise Undecided(f"the sum could not be differentiated term by term, as that needs {needed}")
    return Statement(Equation(x, coefficients, rhs), needed)
