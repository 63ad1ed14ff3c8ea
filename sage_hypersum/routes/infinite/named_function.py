"""A series in a named function of ``n``. If the term and the formula are continuous, it holds at integers too."""

from __future__ import annotations

import operator
from dataclasses import replace

from sage.functions.other import floor, real_part

from ...errors import HypersumError
from ...expressions.keys import distinct, same
from ...proofs.statement import Statement, SumValue
from ...reading.problems.problem import Problem
from ..readings.continuity import IntegerCandidates
from ..route import Solve, outcome_of
from .rewriting import GENERIC_STARTS


def value(problem: Problem, solve: Solve) -> Statement[SumValue] | None:
    facts, n = problem.setting.facts, problem.setting.variable
    if (
        n is None
        or problem.setting.parameters
        or any(x.has(n) for multisum in problem.sums for x in multisum.inputs()[1:])
    ):
        return None
    if not all(len(multisum.ranges) == 1 and multisum.is_infinite() for multisum in problem.sums):
        return None
    generic = problem.about(*problem.sums).with_setting(
        variable=None, facts=facts.without([n]), usual=(real_part(n) >= 0,)
    )
    if not isinstance(found := outcome_of(lambda: solve(generic), HypersumError), Statement):
        return None
    candidates = IntegerCandidates(generic.assuming([floor(n) == n]))
    candidates.symbols = distinct([n, *candidates.symbols])
    starts = (j for j in range(GENERIC_STARTS) if candidates.is_continuous(found.claim.expression.subs({n: n + j})))
    if not candidates.terms_are_continuous() or (start := next(starts, None)) is None:
        return None
    if facts.about([n]).without_integers([n]).excludes([n >= 0]):
        return None
    conditions = [x for x in found.conditions if x.operator() is not operator.ne or not same(x.variables(), [n])]
    claim, caveats = found.claim._replace(variable=n, start=start), [*[n >= start] * bool(start), *found.caveats]
    return replace(found, claim=claim, conditions=conditions, caveats=caveats)
