"""A range of numbers that is too long to be added up: the formula for any length, at this one."""

from __future__ import annotations

from contextlib import suppress

from sage.functions.other import floor

from ...errors import HypersumError
from ...facts.isolation import own_symbol
from ...proofs.statement import Statement, SumValue
from ...reading.multisums import Multisum, Range
from ...reading.problems.problem import Goal, Problem
from ..route import Solve


def value(problem: Problem, solve: Solve) -> Statement[SumValue] | None:
    (term, ranges), *others = problem.sums
    if problem.setting.variable is not None or problem.is_infinite() or others or not ranges:
        return None
    (index, low, high), length = ranges[0], own_symbol("_length")
    multisum, count = Multisum(term, (Range(index, low, low + length), *ranges[1:])), floor(high) - low
    with suppress(HypersumError):
        found = solve(problem.about(multisum, goal=Goal.FORMULA).with_setting(variable=length))
        # A rational function is evaluated; a factorial or a harmonic number of such a size would not end.
        if count.pyobject() >= found.claim.start and found.claim.expression.is_rational_expression():
            general = Statement(SumValue.everywhere(found.claim.expression), found.conditions, found.assumed)
            return general.changed(lambda x: x.subs({length: count}))
    return None
