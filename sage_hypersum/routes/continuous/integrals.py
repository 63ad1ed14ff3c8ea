"""The recurrence of a definite integral: its telescoper, the limits of the antiderivative, and the first values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression, complete
from ...algebra.polyhedra import Polyhedron
from ...analysis.integrals.circular import ChangedIntegral, circular_changes
from ...analysis.integrals.integral_values import integral_value
from ...analysis.integrals.integrands import integral_telescoper, integrands, with_primitive_bases
from ...analysis.integrals.intervals import Interval, TypedRange
from ...errors import DivergentSum, InvalidInput, NotHypergeometric, Undecided, UndefinedSum
from ...expressions.enclosures import real_sign
from ...expressions.equation import ORDINARY, Equation
from ...expressions.keys import distinct
from ...facts.knowledge import Facts
from ...functions.held_integrals import held_integral
from ...functions.structure import key_of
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


def _hyperexponential_forms(integral: Integral, n: Expression) -> Iterator[ChangedIntegral]:
    """As it is if that will do, and then after each change of variable."""
    term, x, low, high = integral
    try:
        integrands(term, x, n)
    except NotHypergeometric:
        if not (changes := circular_changes(term, x, low, high, n)):
            raise
        yield from changes
    else:
        yield ChangedIntegral([(term, lambda y: y)], x, low, high)


def _checked(space: Space, typed: Integral, form: ChangedIntegral, facts: Facts) -> tuple[Interval, bool]:
    """The range, and whether the roots are real. Each piece must converge alone, as their poles may cancel."""
    interval, is_real = Interval(space, form.low, form.high, facts), True
    for term, place in {key_of(piece[0]): piece for piece in form.pieces}.values():
        interval.typed = TypedRange(*typed[1:], place)
        interval.check(parts := integrands(term, form.t, interval.n))
        is_real = is_real and interval.is_real(parts)
    return interval, is_real


def value_at(integral: Integral, n: Expression, place: int, facts: Facts) -> Expression | None:
    """``None`` if there is none. It stays an integral where it needs more than the facts."""

    def exactly(form: ChangedIntegral, space: Space) -> Expression | None:
        interval, is_real = _checked(space, integral, form, facts)
        values = complete(integral_value(interval, part) for part in integrands(form.term(), form.t, n))
        if values is None or interval.conditions:
            return None
        return polished(sum(values, SR.zero()), _style(integral, is_real, [], facts))

    try:
        integral = integral._replace(term=evaluate(with_primitive_bases(integral.term, integral.x), {n: SR(place)}))
        with suppress(Undecided):
            for form in _hyperexponential_forms(integral, n):
                inputs = [form.term(), form.low, form.high]
                with suppress(Undecided):
                    if (value := with_space([form.t, n], inputs, partial(exactly, form), ORDINARY)) is not None:
                        return value
    except (DivergentSum, UndefinedSum):
        return None
    return integral.held()


def recurrence_of_integral(typed: Integral, n: Expression, known: Facts) -> Statement[Equation]:
    if typed.low.has(n) or typed.high.has(n):
        raise Undecided(f"the limits of the integral depend on {n}; substitute so that they do not")
    facts = known.without([typed.x, n]).about(y for part in typed for y in part.variables())
    integral, reasons = typed.ordered(facts), []
    for form in _hyperexponential_forms(integral, n):
        try:
            found = _recurrence(integral, form, n, facts)
        except Undecided as reason:
            reasons.append(reason)
            continue
        step = Boundary(typed.held(), found.claim.coefficients, found.claim.rhs, SR(found.claim.start))
        return replace(found, assumed=facts.relations, steps=[step])
    raise reasons[0]


def _recurrence(integral: Integral, form: ChangedIntegral, n: Expression, facts: Facts) -> Statement[Equation]:
    term, x = form.term(), form.t
    coefficients, parts, antiderivatives = integral_telescoper(term, n, x)

    def boundary(space: Space) -> tuple[Expression, int, list[Expression], bool]:
        interval, is_real = _checked(space, integral, form, facts)
        first, last = (sum((interval.limit(g, end) for g in antiderivatives), SR.zero()) for end in interval.ends)
        return last - first, interval.start, distinct(interval.conditions), is_real

    rhs, start, conditions, is_real = with_space([x, n], [term, form.low, form.high], boundary, ORDINARY)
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
    bound = {str(x), str(integral.x)}
    needed = distinct(
        [*conditions, *(y for y in (*found.conditions, *divisors) if bound.isdisjoint(map(str, y.variables())))]
    )
    return replace(found, conditions=needed)


def main_variable(term: Expression, x: Expression) -> Expression:
    symbols = distinct(term.variables(), [x])
    if (found := symbols[0] if len(symbols) == 1 else named_n(symbols)) is None:
        raise InvalidInput(f"name the variable of the recurrence for the integral of {term} with n=")
    return found
