"""An identity with integrals. Each that has the main variable is the sequence that its recurrence defines."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import DivergentSum, Undecided
from ...expressions.equation import Equation
from ...expressions.keys import distinct, same
from ...expressions.parts import is_call, rewritten, subexpressions, substituted
from ...facts.isolation import isolated, own_symbol
from ...facts.knowledge import Facts
from ...functions.structure import key_of
from ...proofs.statement import Statement, Verdict
from ...reading.multisums import free_variables
from ...reading.problems.problem import Problem, identity_problem
from ...reading.problems.setting import Setting, named_n, natural_facts
from ..continuous.integrals import Integral, recurrence_of_integral, value_at
from ..equations.own_sequences import sequence_of
from ..route import Solve

# Integrals that differ by a shift of n below this share their sequence.
_SHIFTS = 24


def with_sequences(
    sides: Sequence[Expression], n: Expression | None, known_facts: Facts
) -> tuple[list[Expression], list[Statement[Equation]]]:
    """The sides of an identity with sequences in place of their integrals, and the recurrences of those."""
    found, known = list[Statement[Equation]](), dict[Hashable, Expression]()
    calls = distinct(y for side in sides for y in subexpressions(side) if is_call(y, "held_integral"))
    n = named_n([y for call in calls for y in free_variables(call)]) if n is None else n

    def is_later(call: Expression) -> bool:
        return n is not None and any(
            same(substituted(y, {n: n + j}), call) for y in calls for j in range(1, _SHIFTS) if y.has(n)
        )

    for call in (y for y in calls if not is_later(y)):
        integral = Integral(*call.operands())
        if n is None or not call.has(n):
            facts = known_facts.about(free_variables(call))
            if (value := value_at(integral.ordered(facts), own_symbol("_n"), 0, facts)) is None:
                raise DivergentSum(f"{call} has no value")
            known[key_of(call)] = value
            continue
        if not natural_facts(Setting(n, facts=known_facts)).implies(n >= 0):
            raise Undecided(f"an integral is a sequence in {n} >= 0 only, and the assumptions let {n} be negative")
        found.append(record := recurrence_of_integral(integral, n, known_facts))
        sequence = sequence_of(f"J{len(found)}", record.claim)
        known |= {key_of(substituted(call, {n: n + j}) if j else call): sequence(n + j) for j in range(_SHIFTS)}
    return [
        rewritten(side, lambda y: known.get(key_of(y)) if is_call(y, "held_integral") else None) for side in sides
    ], found


def verdict(problem: Problem, solve: Solve) -> Statement[Verdict] | None:
    claim = problem.identity
    assert claim is not None
    if not any(
        is_call(y, "held_integral") for multisum in problem.sums for x in multisum.inputs() for y in subexpressions(x)
    ):
        return None
    (lhs, rhs), records = with_sequences([claim.lhs, claim.rhs], claim.variable, problem.setting.facts)
    if same([lhs, rhs], [claim.lhs, claim.rhs]):  # they have no formula, and count as constants
        return None
    start = int(max([claim.start, *(min(x.claim.values, default=x.claim.start) for x in records)]))
    main, conditions = (
        records[0].claim.variable if records else claim.variable,
        [y for x in records for y in x.conditions],
    )
    inner = identity_problem(claim._replace(lhs=lhs, rhs=rhs, variable=main, start=start))
    if (found := solve(inner)).claim.counterexample is not None and conditions:
        # Outside the conditions the sequence is not the integral, so a witness there shows nothing.
        found = solve(inner.assuming(conditions))
        found = replace(found, assumed=distinct(found.assumed, conditions))
    conditions += [SR(main) >= start] if start > claim.start else []
    steps = [*(step for x in records for step in x.steps), *found.steps]
    inside = distinct(
        x
        for side in (claim.lhs, claim.rhs)
        for y in subexpressions(side)
        if is_call(y, "held_integral")
        for x in free_variables(y)
    )
    assumed = distinct([*problem.setting.facts.about(x for x in inside if not same(x, main)).relations, *found.assumed])
    conditions = [x for x in distinct([*conditions, *found.conditions]) if not Facts(assumed).implies(isolated(x))]
    return replace(found, conditions=conditions, assumed=assumed, steps=steps)
