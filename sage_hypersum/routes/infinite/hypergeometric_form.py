"""A series as it stands: in terms of ``hypergeometric``, and where it converges."""

from __future__ import annotations

from ...algebra.regime import NeedsResidues, Regime
from ...analysis.series.pfq import as_series
from ...errors import InvalidInput
from ...expressions.keys import distinct
from ...proofs.statement import Statement, SumValue
from ...reading.problems.problem import Goal, Problem
from ...sums.definite_sum import MAIN
from ..engine.context import SumContext, in_context
from ..route import Solve


def series(problem: Problem, _: Solve) -> Statement[SumValue]:
    """The conditions are those of convergence, and the caveats the inequalities that the form needs."""

    def work(context: SumContext) -> Statement[SumValue]:
        space, regime = context.space, Regime(context.space.shift, MAIN, context.parameters)
        space.allows_sequences = False
        form = as_series(space, context.definite_sum(*problem.sums), regime, problem.goal is Goal.FORMAL_PFQ)
        start = [space.symbols[MAIN] >= regime.start] if any(map(context.allows, range(regime.start))) else []
        converging = context.open_convergence()
        return Statement(
            SumValue(None, form),
            converging,
            caveats=start + distinct(context.caveats(regime, regime.start), converging),
        )

    try:
        return in_context(problem, work)
    except NeedsResidues:
        raise InvalidInput("the series depends on the residue of an integer parameter; substitute for it") from None


def convergence(problem: Problem, _: Solve) -> Statement[None]:
    def work(context: SumContext) -> Statement[None]:
        summation = context.definite_sum(*problem.sums)
        for summand in summation.summands():
            summation.require_convergence(summand, Regime(context.space.shift, MAIN, context.parameters))
        return Statement(None, context.open_convergence())

    return in_context(problem, work)
