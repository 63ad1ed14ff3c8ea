"""The value of a sum whose bounds have no variable."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from sage.functions.other import floor
from sage.symbolic.ring import SR

from .._types import Expression
from ..algebra import forms
from ..algebra.regime import Regime
from ..errors import HypersumError, NotHypergeometric, Undecided
from ..facts.isolation import own_symbol
from ..reading.fractions import FractionReader
from ..reading.nesting import Nest, Range
from ..reading.planning import ORDINARY, reader_for, with_space
from ..reading.ranges import TypedSum, inequalities
from ..sums.definite_sum import MAIN
from ..terms.similarity import collect
from ..writing.formula import write_value
from ..writing.presenter import Scope, WrittenFormula
from ..writing.rational_parts import shortest
from .evaluation import evaluate
from .sum_context import SumContext, in_context


class ConstantValue(NamedTuple):
    expression: Expression
    scope: Scope
    caveats: Sequence[Expression] = ()


def _with_conditions(context: SumContext, regime: Regime, expression: Expression) -> ConstantValue:
    return ConstantValue(expression, context.presenter().scope(regime, 0, [expression]), context.caveats(regime, 0))


def constant_sum(typed: TypedSum, solve: Callable[[TypedSum], WrittenFormula]) -> ConstantValue:
    """The value and its conditions. ``solve`` is used for a range that is too long to be added up."""
    untidied: list[ConstantValue] = []
    try:
        return in_context(typed.setting, typed.nests, lambda context: _evaluated(context, typed.nests, untidied))
    except NotHypergeometric:
        if typed.is_infinite():
            raise
        return ConstantValue(sum(map(_term_by_term, typed.nests), SR.zero()), Scope([], []))
    except Undecided:
        if untidied:  # only the tidying needed a field past the limit
            return untidied[0]
        value = None if typed.is_infinite() or len(typed.nests) > 1 else _from_formula(typed, solve)
        if value is None:
            raise
        return value


def _evaluated(context: SumContext, nests: Sequence[Nest], untidied: list[ConstantValue]) -> ConstantValue:
    """Tidying the value of a series can start the work again in a larger field, so it is noted in ``untidied``."""
    space, regime = context.space, Regime(context.space.shift, MAIN)
    definite = context.definite_sum(*nests).substitute({MAIN: forms.constant(space.rank, 0)})
    totals = [(summand, definite.finite_total(summand)) for summand in definite.summands()]
    expression = write_value(space, collect([term for _, terms in totals for term in terms or ()]), regime)
    if series := [summand for summand, terms in totals if terms is None]:
        value = sum(
            (context.series_value(x.pieces, indices[0], regrouped) for x, indices, regrouped in series), expression
        )
        candidates = [value.expand()]
        untidied.append(_with_conditions(context, regime, candidates[0]))
        # Read back into the ring, the parts of a series' value cancel and combine.
        with suppress(Undecided):
            candidates.insert(0, write_value(space, reader_for(space).terms(value), regime))
        expression = shortest(candidates)
    return _with_conditions(context, regime, expression)


def _term_by_term(nest: Nest) -> Expression:
    indices = [bounds.index for bounds in nest.ranges] or [own_symbol("_no_variable")]
    bounds = nest.inputs()[1:]
    with_space(indices, bounds, lambda space: inequalities(FractionReader(space), nest.ranges), ORDINARY)  # checks them
    return evaluate(nest.held(), {})


def _from_formula(typed: TypedSum, solve: Callable[[TypedSum], WrittenFormula]) -> ConstantValue | None:
    (index, low, high), *inner = typed.nests[0].ranges
    length, count = own_symbol("_length"), floor(high) - low
    nest = Nest(typed.nests[0].term, (Range(index, low, low + length), *inner))
    try:
        result = solve(TypedSum((nest,), replace(typed.setting, variable=length)))
    except HypersumError:
        return None
    if count.pyobject() < result.valid_from:
        return None
    # A rational function is evaluated; a factorial or a harmonic number of such a size would not end.
    if not result.expression.is_rational_expression():
        return None
    conditions = [x.subs({length: count}) for x in result.conditions]
    return ConstantValue(result.expression.subs({length: count}), Scope(conditions, result.assumed))
