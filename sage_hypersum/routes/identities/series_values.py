"""An identity with the closed forms of its sums in their places, as far as they have one."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace

from ..._types import Expression
from ...errors import NoClosedForm, NotHypergeometric
from ...expressions.keys import distinct
from ...functions.structure import key_of
from ...proofs.statement import Statement, Verdict
from ...proofs.steps import Cite, Step, of_kind
from ...reading.multisums import Multisum, free_variables
from ...reading.problems.problem import Goal, Problem
from ...reading.problems.setting import setting_for, signed_symbols
from ...writing.plain.final_forms import plainest
from ..route import UNSUPPORTED, Solve


def with_values(
    problem: Problem, solve: Solve, multisums: Sequence[Multisum]
) -> tuple[Problem, list[Expression], list[Step]]:
    """The identity with the closed forms of these sums, the conditions of those, and the steps that name them."""
    setting, conditions, steps = problem.setting, list[Expression](), list[Step]()
    known = dict[Hashable, list[Multisum]]()
    for multisum in distinct(multisums):
        main = setting.variable if setting.variable in set(free_variables(multisum.held())) else None
        own_setting = replace(setting_for([multisum], None, setting.q, main), facts=setting.facts)
        own = Problem(Goal.EXPRESSION, (multisum,), own_setting, multisum.is_infinite())
        with suppress(*UNSUPPORTED, NoClosedForm):
            if not (found := plainest(own, solve(own))).claim.failures:
                conditions += [*found.caveats, *found.limits]
                conditions += () if multisum.is_infinite() else found.conditions
                steps += [*of_kind(found.steps, Cite), Cite(None, multisum.held() == found.claim.whole)]
                known[key_of(multisum)] = [Multisum(found.claim.whole, ())]
    return problem.rewritten(known).assuming(distinct(conditions)), conditions, steps


def _by_values(problem: Problem, solve: Solve, multisums: Sequence[Multisum]) -> Statement[Verdict] | None:
    setting = problem.setting
    rest, conditions, steps = with_values(problem, solve, multisums)
    if not steps:
        return None
    try:
        found = solve(rest)
    except NotHypergeometric:  # where all that is left of n is in named functions, it is read as any other parameter
        if setting.variable is None or any(multisum.ranges for multisum in rest.sums):
            return None
        if (found := solve(rest.with_setting(variable=None, parameters=()))).claim.counterexample is not None:
            return None
    steps = [*distinct([*steps, *of_kind(found.steps, Cite)]), *(x for x in found.steps if not isinstance(x, Cite))]
    return replace(
        found,
        conditions=distinct([*found.conditions, *conditions]),
        assumed=distinct(found.assumed, conditions),
        steps=steps,
    )


def verdict(problem: Problem, solve: Solve) -> Statement[Verdict] | None:
    return _by_values(problem, solve, [x for x in problem.sums if x.is_infinite()])


def finite_verdict(problem: Problem, solve: Solve) -> Statement[Verdict] | None:
    """For a formula that can be written but not read, such as a logarithm. A witness would have to be one as typed."""
    assert problem.identity is not None
    setting = problem.setting
    if problem.identity.start >= 0 and not problem.is_infinite() and not signed_symbols(setting):
        with suppress(*UNSUPPORTED):
            found = _by_values(problem, solve, [x for x in problem.sums if x.ranges])
            if found is not None and found.claim.counterexample is None:
                signs = [x >= 0 for x in setting.parameters]
                return replace(found, claim=Verdict(setting.variable), conditions=distinct([*signs, *found.conditions]))
    return None
