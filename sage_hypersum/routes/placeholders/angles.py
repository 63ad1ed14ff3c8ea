"""Sines and cosines with a symbol for pi in their angles. Else a fraction of pi becomes nested radicals."""

from __future__ import annotations

from sage.rings.integer_ring import ZZ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ...expressions.parts import is_call, rational_value, subexpressions
from ...facts.isolation import own_symbol
from ...proofs.statement import Statement, SumValue
from ...reading.problems.problem import Problem
from ..route import Solve
from .putting_back import by_symbols


def value(problem: Problem, solve: Solve) -> Statement[SumValue] | None:
    indices, turn = problem.indices(), own_symbol("_half_turn")
    calls = [x for multisum in problem.sums for x in subexpressions(multisum.term) if is_call(x, "sin", "cos")]
    slopes = [rational_value(x.operands()[0].diff(k) / pi) for x in calls for k in indices]
    if problem.is_infinite() or problem.setting.variable is None or all(x is None or 12 * x in ZZ for x in slopes):
        return None
    images = {x: x.operator()(x.operands()[0].subs({pi: turn})) for x in calls}
    generic = problem.mapped(lambda multisum: multisum._replace(term=multisum.term.subs(images)))
    return by_symbols(generic, solve, {turn: SR(pi)})
