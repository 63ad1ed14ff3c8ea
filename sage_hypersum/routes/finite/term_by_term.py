"""A finite sum with numbers as its bounds, of any term at all."""

from __future__ import annotations

from sage.symbolic.ring import SR

from ..._types import Expression
from ...expressions.equation import ORDINARY
from ...facts.isolation import own_symbol
from ...proofs.statement import Statement, SumValue
from ...reading.evaluation import evaluate
from ...reading.fractions import FractionReader
from ...reading.multisums import Multisum
from ...reading.planning import with_space
from ...reading.problems.problem import Problem
from ...reading.ranges import inequalities
from ..route import Solve


def _total(multisum: Multisum) -> Expression:
    indices, bounds = [x.index for x in multisum.ranges] or [own_symbol("_no_variable")], multisum.inputs()[1:]
    with_space(
        indices, bounds, lambda space: inequalities(FractionReader(space), multisum.ranges), ORDINARY
    )  # checks them
    return evaluate(multisum.held(), {})


def value(problem: Problem, _: Solve) -> Statement[SumValue] | None:
    if problem.setting.variable is not None or problem.is_infinite():
        return None
    return Statement(SumValue.everywhere(sum(map(_total, problem.sums), SR.zero())))
