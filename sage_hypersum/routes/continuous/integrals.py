"""The recurrence of a definite integral: its telescoper, the limits of the antiderivative, and the first values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression, complete
from ...algebra.polyhedra import Polyhedron
from ...analysis.integrals.integral_values import integral_value
from ...analysis.integrals.integrands import integral_telescoper, integrands
from ...analysis.integrals.intervals import Interval
from ...errors import DivergentSum, InvalidInput, Undecided, UndefinedSum
from ...expressions.enclosures import real_sign
from ...expressions.equation import ORDINARY, Equation
from ...expressions.keys import distinct
from ...facts.knowledge import Facts
from ...functions.held_integrals import held_integral
from ...proofs.statement import Statement
from ...proofs.steps import Boundary
from ...reading.evaluation import evaluate
from ...reading.planning import reader_for, with_space
from ...reading.problems.setting import named_n
from ...reading.sequences.relations import RecurrenceReader
from ...reading.space import Space
from ...recurrences.p_recursive import PRecursive
from ...terms.similarity import collect
from ...writing.conditions import denominators
from ...writing.plain.final_forms import real_recurrence
from ...writing.plain.polishing import Style, polished
from ...writing.plain.real_forms import is_complex
from ...writing.presenter import Presenter


class Integral(NamedTuple):
    term: Expression
    x: Expression
    low: Expression
    high: Expression

    def held(self) -> Expression:
        return SR(held_integral(*self))

    def ordered(self, facts: Facts) -> Integral:
        for bound in (self.low, self.high):
            is_ordered = bound.is_infinity() or bound.variables() or real_sign(bound) is not None
            if bound.has(self.x) or not is_ordered or is_complex(bound):
                raise InvalidInput(f"a limit of the integral must be real and free of {self.x}, not {bound}")
        if self.low.is_infinity() or self.high.is_infinity():
            if self.low.is_infinity() and self.high.is_infinity() and repr(self.low) == repr(self.high):
                raise InvalidInput(f"both limits of the integral are {self.low}")
            is_reversed = self.low.is_positive_infinity() or self.high.is_negative_infinity()
        else:
            length = self.high - self.low
            if length.is_trivial_zero():
                return Integral(SR.zero(), self.x, SR.zero(), SR.one())
            is_reversed = facts.implies(length < 0) if length.variables() else real_sign(length) == -1
        return Integral(-self.term, self.x, self.high, self.low) if is_reversed else self


def _style(integral: Integral, is_real: bool, integers: Sequence[Expression], facts: Facts) -> Style:
    """A root of a negative base shows no ``I``, so one is added."""
    return Style([integral.term, integral.low, integral.high, *[SR(I)] * (not is_real)], integers, facts)


def value_at(integral: Integral, n: Expression, place: int, facts: Facts) -> Expression | None:
    """``None`` if there is none. It stays an integral where it needs more than the facts."""
    _, x, low, high = integral

    def exactly(space: Space) -> Expression | None:
        interval = Interval(space, low, high, facts)
        interval.check(parts := integrands(term, x, n))
        values = complete(integral_value(interval, part) for part in parts)
        if values is None or interval.conditions:
            return integral._replace(term=term).held()
        return polished(
            sum(values, SR.zero()), _style(integral._replace(term=term), interval.is_real(parts), [], facts)
        )

    try:
        term = evaluate(integral.term, {n: SR(place)})
        return with_space([x, n], [term, low, high], exactly, ORDINARY)
    except (DivergentSum, UndefinedSum):
        return None
    except Undecided:
        return integral._replace(term=term).held()


def recurrence_of_integral(typed: Integral, n: Expression, known: Facts) -> Statement[Equation]:
    if typed.low.has(n) or typed.high.has(n):
        raise Undecided(f"the limits of the integral depend on {n}; substitute so that they do not")
    facts = known.without([typed.x, n]).about(y for part in typed for y in part.variables())
    term, x, low, high = integral = typed.ordered(facts)
    coefficients, parts, antiderivatives = integral_telescoper(term, n, x)

    def boundary(space: Space) -> tuple[Expression, int, list[Expression], bool]:
        interval = Interval(space, low, high, facts)
        interval.check(parts)
        first, last = (sum((interval.limit(g, end) for g in antiderivatives), SR.zero()) for end in interval.ends)
        return last - first, interval.start, distinct(interval.conditions), interval.is_real(parts)

    rhs, start, conditions, is_real = with_space([x, n], [term, low, high], boundary, ORDINARY)
    narrowed = Facts([*facts.relations, *conditions])
    value = cache(lambda place: value_at(integral, n, place, narrowed))
    equation = Equation(n, coefficients, rhs, start=start)

    def write(space: Space) -> Statement[Equation]:
        problem, reader = RecurrenceReader(space, equation), reader_for(space)
        relation, regime = problem.relation, problem.regime
        # The factor without x must be finite from the start on.
        for part in parts:
            problem.require_finite(part.constant)
        check_limit("exceptions", regime.start, "the number of values before the last singular point")
        regime.anchor()
        first = {
            j: collect(reader.terms(y)) for j in range(regime.start + relation.order) if (y := value(j)) is not None
        }
        sequence = PRecursive.from_values(relation, regime, first)
        found = Presenter(space, Polyhedron(1), facts=narrowed).recurrence(sequence)
        exact = {j: y if (direct := value(int(j))) is None else direct for j, y in found.claim.values.items()}
        return found.claiming(found.claim._replace(values=exact))

    found = with_space([n], equation.inputs(), write, ORDINARY)
    found = real_recurrence(found, _style(integral, is_real, [n], facts))
    divisors = (
        y for y in denominators([found.claim.rhs, *found.claim.values.values()], [n]) if not narrowed.implies(y)
    )
    needed = distinct(
        [*conditions, *(y for y in (*found.conditions, *divisors) if str(x) not in map(str, y.variables()))]
    )
    step = Boundary(typed.held(), found.claim.coefficients, found.claim.rhs, SR(found.claim.start))
    return replace(found, conditions=needed, assumed=facts.relations, steps=[step])


def main_variable(term: Expression, x: Expression) -> Expression:
    symbols = distinct(term.variables(), [x])
    if (found := symbols[0] if len(symbols) == 1 else named_n(symbols)) is None:
        raise InvalidInput(f"name the variable of the recurrence for the integral of {term} with n=")
    return found
