"""A sum in one integer variable, by creative telescoping: its recurrence, and the closed form that solves that."""

from __future__ import annotations

from dataclasses import replace

from ...errors import DivergentSum, NoClosedForm
from ...expressions.equation import Equation
from ...proofs.statement import Statement, SumValue
from ...reading.independence import require_independent, require_nonzero_multiple
from ...reading.problems.problem import Goal, Problem
from ...sums.definite_sum import MAIN
from ..engine.context import Analysis, with_analysis
from ..route import NO_CLOSED_FORM, Solve


def recurrence(problem: Problem, _: Solve) -> Statement[Equation]:
    return with_analysis(problem, Analysis.recurrence)


def value(problem: Problem, _: Solve) -> Statement[SumValue]:
    return with_analysis(problem, _value)


def _value(analysis: Analysis) -> Statement[SumValue]:
    summation, context, is_corrected = analysis.summation, analysis.context, analysis.problem.goal is Goal.EXPRESSION
    if (formula := analysis.formula()) is None:
        require_independent(context.space, summation.constants(), "the sum has no closed form")
        require_nonzero_multiple(context.space, summation.constant_factors())
        raise NoClosedForm(NO_CLOSED_FORM, None if is_corrected else analysis.recurrence())
    claim = SumValue(n := context.space.symbols[MAIN], formula.expression, formula.start)
    found = analysis.presenter().stated(claim, formula.regime, formula.start, [formula.expression])
    if not is_corrected:
        return replace(found, steps=context.citations())
    complete, failures = formula.corrected(context.allows)
    divergent = [j for j, x in summation.failures.items() if isinstance(x, DivergentSum)]
    caveats = ([n > max(divergent)] if any(map(context.allows, divergent)) else []) + context.caveats(formula.regime, 0)
    return replace(
        found, claim=claim._replace(complete=complete, failures=failures), caveats=caveats, steps=context.citations()
    )
