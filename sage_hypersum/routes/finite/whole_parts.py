"""A sum with an integer in place of each rounding of real numbers, such as ``floor(x)``."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ..._types import Expression
from ...errors import DivergentSum, NoClosedForm, UndefinedSum
from ...expressions.keys import distinct
from ...expressions.parts import is_call, replaced, subexpressions
from ...facts.isolation import own_symbol
from ...functions.structure import key_of
from ...proofs.statement import Statement, SumValue
from ...reading.multisums import Multisum, Range
from ...reading.problems.problem import Goal, Problem
from ...reading.problems.setting import setting_for
from ..route import UNSUPPORTED, Solve


def value(problem: Problem, solve: Solve) -> Statement[SumValue] | None:
    setting, real = problem.setting, set(problem.setting.rounded)
    parts = (x for multisum in problem.sums for part in multisum.inputs() for x in subexpressions(part)) if real else ()
    calls = distinct(x for x in parts if is_call(x, "floor", "ceil") and x.variables() and set(x.variables()) <= real)
    if not calls or any(setting.facts.excludes([x.operands()[0] >= 0]) for x in calls):
        return None
    back = {own_symbol(f"_whole{j}"): call for j, call in enumerate(calls)}
    names = {key_of(call): symbol for symbol, call in back.items()}

    def forth(x: Expression) -> Expression:
        return replaced(x, lambda part: names.get(key_of(part)))

    multisums = tuple(Multisum(forth(x.term), tuple(Range(*map(forth, y)) for y in x.ranges)) for x in problem.sums)
    main = None if setting.variable in real else setting.variable
    whole = replace(setting_for(multisums, main, setting.q, None), facts=setting.facts, naming=setting.naming)
    if whole.rounded:
        return None
    with suppress(*UNSUPPORTED, NoClosedForm, UndefinedSum, DivergentSum):
        found = solve(Problem(Goal.EXPRESSION, multisums, whole))
        signs = [x >= 0 for x, call in back.items() if not setting.facts.implies(call.operands()[0] >= 0)]
        claim, told = found.claim._replace(other_forms=()), [*signs, *found.caveats]
        if whole.variable in back:
            claim, told = SumValue.everywhere(claim.whole), told + [whole.variable != x for x in claim.failures]
        conditions = distinct([*told, *distinct(found.conditions, [x >= 0 for x in back])])
        assumed = distinct([*found.assumed, *setting.facts.about(real).relations])
        return Statement(claim, conditions, assumed, told, steps=found.steps).changed(lambda x: x.subs(back))
    return None
