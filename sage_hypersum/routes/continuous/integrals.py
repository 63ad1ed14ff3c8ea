"""The recurrence of a definite integral: its telescoper, the limits of the antiderivative, and the first values."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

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
from ...expressions.keys import distinct, same
from ...expressions.parts import is_call, rewritten, subexpressions, substituted
from ...facts.isolation import own_symbol
from ...facts.knowledge import Facts, assumed_facts
from ...functions.held_integrals import held_integral
from ...functions.structure import key_of
from ...reading.evaluation import evaluate
from ...reading.nesting import free_variables
from ...reading.planning import reader_for, with_space
from ...reading.problems.setting import named_n
from ...reading.sequences.relations import RecurrenceReader
from ...reading.space import Space
from ...recurrences.p_recursive import PRecursive
from ...terms.similarity import collect
from ...writing.conditions import denominators
from ...writing.plain.polishing import Style, polished
from ...writing.plain.real_forms import is_complex
from ...writing.presenter import Presenter, WrittenRecurrence
from ..equations.own_sequences import sequence_of
from ..final_forms import real_recurrence
from ..identities.claims import Claim
from ..identities.induction import derive
from ..identities.ledger import Record

# Integrals that differ by a shift of n below this share their sequence.
_SHIFTS = 24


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


def recurrence_of_integral(typed: Integral, n: Expression) -> WrittenRecurrence:
    if typed.low.has(n) or typed.high.has(n):
        raise Undecided(f"the limits of the integral depend on {n}; substitute so that they do not")
    facts = assumed_facts([y for part in typed for y in part.variables()], [typed.x, n])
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

    def write(space: Space) -> WrittenRecurrence:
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
        exact = {j: y if (direct := value(int(j))) is None else direct for j, y in found.initial_values.items()}
        return found._replace(initial_values=exact)

    found = with_space([n], equation.inputs(), write, ORDINARY)
    source = {"sum": typed.held(), "variable": n, "q": None, "facts": list(facts.relations)}
    found = real_recurrence(found, _style(integral, is_real, [n], facts))
    divisors = (y for y in denominators([found.rhs, *found.initial_values.values()], [n]) if not narrowed.implies(y))
    needed = distinct(
        [*conditions, *(y for y in (*found.conditions, *divisors) if str(x) not in map(str, y.variables()))]
    )
    return found._replace(conditions=needed, assumed=list(facts.relations), source=source)


def main_variable(term: Expression, x: Expression) -> Expression:
    symbols = distinct(term.variables(), [x])
    if (found := symbols[0] if len(symbols) == 1 else named_n(symbols)) is None:
        raise InvalidInput(f"name the variable of the recurrence for the integral of {term} with n=")
    return found


def with_sequences(
    sides: Sequence[Expression], n: Expression | None
) -> tuple[list[Expression], list[WrittenRecurrence]]:
    """The sides of an identity with sequences in place of their integrals, and the recurrences of those."""
    found, known = list[WrittenRecurrence](), dict[Hashable, Expression]()
    calls = distinct(y for side in sides for y in subexpressions(side) if is_call(y, "held_integral"))
    n = named_n([y for call in calls for y in free_variables(call)]) if n is None else n

    def is_later(call: Expression) -> bool:
        return n is not None and any(
            same(substituted(y, {n: n + j}), call) for y in calls for j in range(1, _SHIFTS) if y.has(n)
        )

    for call in (y for y in calls if not is_later(y)):
        integral = Integral(*call.operands())
        if n is None or not call.has(n):
            facts = assumed_facts(free_variables(call))
            if (value := value_at(integral.ordered(facts), own_symbol("_n"), 0, facts)) is None:
                raise DivergentSum(f"{call} has no value")
            known[key_of(call)] = value
            continue
        found.append(record := recurrence_of_integral(integral, n))
        sequence = sequence_of(f"J{len(found)}", record.equation())
        known |= {key_of(substituted(call, {n: n + j}) if j else call): sequence(n + j) for j in range(_SHIFTS)}
    return [
        rewritten(side, lambda y: known.get(key_of(y)) if is_call(y, "held_integral") else None) for side in sides
    ], found


def derive_with_integrals(claim: Claim, given: Sequence[Record] | None = None) -> dict[str, Any]:
    """As :func:`derive`. Each integral with the main variable is the sequence that its recurrence defines."""
    if not any(is_call(y, "held_integral") for side in (claim.lhs, claim.rhs) for y in subexpressions(side)):
        return derive(claim, given)
    (lhs, rhs), records = with_sequences([claim.lhs, claim.rhs], claim.variable)
    start = max([claim.start, *(min(record.initial_values, default=record.valid_from) for record in records)])
    main = records[0].variable if records else claim.variable
    conditions = [y for record in records for y in record.conditions]
    inner = replace(claim, lhs=lhs, rhs=rhs, variable=main, start=int(start))
    if (parts := derive(inner, given))["counterexample"] is not None and conditions:
        # Outside the conditions the sequence is not the integral, so a witness there shows nothing.
        narrowed = derive(replace(inner, facts=[*parts["facts"], *conditions]), given)
        parts = {**narrowed, "facts": parts["facts"], "assumed": distinct(narrowed["assumed"], conditions)}
    steps = [
        {
            "sum": record.source["sum"],
            "coefficients": record.coefficients,
            "rhs": record.rhs,
            "start": SR(record.valid_from),
        }
        for record in records
        if record.source
    ]
    conditions += [SR(main) >= start] * (start > claim.start)
    return {
        **parts,
        "recurrences": steps + parts["recurrences"],
        "conditions": distinct([*conditions, *parts["conditions"]]),
    }
