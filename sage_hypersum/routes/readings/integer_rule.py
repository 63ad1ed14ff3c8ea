"""
The one rule for which symbols are integers.

The main variable and the symbols in the bounds are. A *candidate* is a declared integer in a function, or a symbol
below in a binomial. All other symbols are generic.

1. The candidates are read as generic, if the term and the answer are continuous at their natural values.
2. Otherwise they are read as integers. For an undeclared one that is a condition, unless a formula can have both cases.
3. If that fails, the generic answer stands, under the condition that rules out what is in doubt.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from sage.functions.gamma import gamma
from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import DivergentSum, NoClosedForm, NoTelescoper, NotHypergeometric, PossiblePole, Undecided, UndefinedSum
from ...expressions.equation import Equation
from ...expressions.keys import distinct
from ...expressions.parts import integer_value, is_call, rewritten, subexpressions
from ...proofs.statement import Statement, SumValue, Verdict
from ...reading.problems.problem import Goal, Problem
from ...writing.conditions import denominators
from ..route import UNSUPPORTED, Solve, outcome_of
from .changes import as_assumed
from .continuity import IntegerCandidates, by_reading, in_binomials

_FAILURES = (NoClosedForm, Undecided, DivergentSum, UndefinedSum)


def _continued(found: Statement[Any], candidates: IntegerCandidates) -> Statement[Any]:
    """A generic statement in functions that have no needless pole at the integers."""
    old, discrete = found.claim, candidates.discrete
    if isinstance(old, Verdict):
        return found
    if isinstance(old, Equation):
        new = (
            old._replace(coefficients=[])
            .changed(lambda x: in_binomials(x, candidates))
            ._replace(coefficients=old.coefficients)
        )
        before, after = [old.rhs, *old.values.values()], [new.rhs, *new.values.values()]
    else:
        formula, whole = (in_binomials(x, candidates) for x in (old.expression, old.whole))
        new, before, after = (
            old._replace(expression=formula, complete=whole, other_forms=()),
            [old.expression],
            [formula, whole],
        )
    lost = distinct(denominators(before, discrete), denominators(after, discrete))
    return replace(found, claim=new, conditions=distinct(found.conditions, lost))


def _covers(found: Statement[Any], candidates: IntegerCandidates, conditions: Sequence[Expression] = ()) -> bool:
    if isinstance(claim := found.claim, Verdict):
        return claim.counterexample is None and candidates.covers([], conditions)
    return candidates.covers(
        [claim.rhs, *claim.values.values()] if isinstance(claim, Equation) else [claim.whole], conditions
    )


def _in_both_readings(
    whole: Statement[SumValue], generic: Statement[SumValue], symbols: Sequence[Expression]
) -> Statement[SumValue]:
    formula, complete = (
        by_reading(whole.claim.whole, x, symbols) for x in (generic.claim.expression, generic.claim.whole)
    )
    conditions = [x for x in whole.conditions if x.operator() is not operator.ne]
    conditions += [x for x in generic.conditions if not set(x.variables()) & set(symbols)]
    claim, caveats = generic.claim._replace(expression=formula, complete=complete), [*whole.caveats, *generic.caveats]
    return replace(generic, claim=claim, conditions=distinct(conditions), caveats=distinct(caveats))


def _at_declared_poles(problem: Problem, found: Statement[SumValue], solve: Solve) -> Statement[SumValue]:
    """A declared integer that stands in no function is a candidate too, if the answer has it in a denominator."""
    integers = problem.setting.integers()
    known = {*integers, *problem.setting.facts.integers()}
    poles = (x for x in found.conditions if x.operator() is operator.ne and set(x.variables()) <= known)
    if declared := distinct((symbol for x in poles for symbol in x.variables()), integers):
        with suppress(*_FAILURES, NoTelescoper, NotHypergeometric):
            whole = as_assumed(problem.with_integers(declared).asking(Goal.EXPRESSION), solve)
            return found if len(whole.caveats) > len(found.caveats) else whole
    return found


def _for_generic_values(found: Statement[Any], candidates: IntegerCandidates) -> Statement[Any] | None:
    """Step 3. A witness must have integers for the candidates."""
    if isinstance(found.claim, Verdict) and (point := found.claim.witness) is not None:
        return found if all(integer_value(point[x]) is not None for x in candidates.symbols) else None
    if _covers(found, candidates):
        return found
    if not candidates.declared:
        return found.narrowed(candidates.are_generic(), is_told=True)
    needed = [x for x in found.conditions if set(x.variables()) <= set(candidates.symbols)]
    return replace(found, caveats=distinct([*found.caveats, *needed])) if _covers(found, candidates, needed) else None


def _generic_series(found: Statement[SumValue], candidates: IntegerCandidates) -> Statement[SumValue]:
    """A hypergeometric series has the poles of the gamma function at its lower parameters."""

    series = [x for x in subexpressions(found.claim.expression) if is_call(x, "hypergeometric")]
    lower = [
        x for call in series for x in call.operands()[1].operands() if set(x.variables()) & set(candidates.symbols)
    ]
    factors = rewritten(found.claim.expression, lambda x: SR.one() if is_call(x, "hypergeometric") else None)
    if candidates.covers([factors, *map(gamma, lower)]):
        return found
    if candidates.declared:
        raise Undecided(f"the series for a generic {candidates.declared[0]} may fail at the integers")
    return found.narrowed(candidates.are_generic(), is_told=True)


def in_some_reading(problem: Problem, solve: Solve) -> Statement[Any]:
    candidates, is_value = IntegerCandidates(problem), problem.goal in Goal.VALUE
    if candidates.symbols and problem.goal is Goal.PFQ:
        return _generic_series(as_assumed(problem, solve), candidates)
    if not candidates.symbols or problem.goal not in Goal.VALUE | Goal.RECURRENCE | Goal.VERDICT:
        found = as_assumed(problem, solve)
        return _at_declared_poles(problem, found, solve) if is_value else found
    problem = problem.asking(Goal.EXPRESSION) if is_value else problem
    as_typed = cache(lambda: as_assumed(problem, solve))
    generic = cache(lambda: outcome_of(lambda: _continued(as_typed(), candidates), *_FAILURES))
    if not candidates.prefers_integers and isinstance(first := generic(), Statement):  # step 1
        if _covers(first, candidates):
            is_proof = problem.goal is Goal.VERDICT
            return replace(first, conditions=candidates.without_natural_poles(first.conditions)) if is_proof else first
        if problem.goal is Goal.RECURRENCE and not candidates.declared:  # it has no cases, and the other one is dear
            return as_typed().narrowed(candidates.are_generic())
    try:  # step 2
        whole = as_assumed(problem.with_integers(candidates.symbols), solve)
    except (NoClosedForm, NoTelescoper, UndefinedSum, *UNSUPPORTED) as error:
        if isinstance(error, UndefinedSum) and candidates.declared:
            raise
        if isinstance(other := generic(), Statement):
            if (last := _for_generic_values(other, candidates)) is not None:
                return last
            if not is_value:
                raise
            raise Undecided(f"the formula for a generic {candidates.declared[0]} may fail at the integers") from None
        if isinstance(error, (UndefinedSum, NoClosedForm)):
            raise (other if isinstance(error, UndefinedSum) else error) from None
        kind = PossiblePole if isinstance(other, PossiblePole) else Undecided
        raise kind(f"with {candidates.symbols[0]} as an integer, {error}") from None
    if is_value and not candidates.declared and isinstance(other := generic(), Statement):
        return _in_both_readings(whole, other, candidates.symbols)
    return whole.narrowed(candidates.are_integers())
