"""The value of a sum whose bounds have no variable."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Expression, complete
from ...algebra import forms
from ...algebra.regime import Regime
from ...errors import Undecided, UndefinedSum
from ...expressions.parts import is_call, subexpressions
from ...proofs.statement import Statement, SumValue
from ...reading.evaluation import evaluate
from ...reading.multisums import Multisum
from ...reading.planning import reader_for
from ...reading.problems.problem import Problem
from ...sums.definite_sum import MAIN, DefiniteSum
from ...telescoping.gosper import antidifference
from ...terms import values
from ...terms.cells import Piece, Piecewise
from ...terms.similarity import collect
from ...terms.term import Term
from ...terms.values import box_size
from ...writing.formula import write_value
from ...writing.plain.real_forms import is_complex
from ..engine.context import SumContext, in_context
from ..route import Solve

# Up to this many terms with parameters are brought over one denominator, to see if that is shorter.
_FEW_TERMS = 24


def _stated(context: SumContext, regime: Regime, expression: Expression) -> Statement[SumValue]:
    found = context.presenter().stated(SumValue.everywhere(expression), regime, 0, [expression])
    return replace(found, caveats=context.caveats(regime, 0), steps=context.citations())


def value(problem: Problem, _: Solve) -> Statement[SumValue] | None:
    if problem.setting.variable is not None:
        return None
    untidied: list[Statement[SumValue]] = []
    try:
        return in_context(problem, lambda context: _evaluated(context, problem.sums, untidied))
    except Undecided:
        if not untidied:
            raise
        return untidied[0]  # only the tidying needed a field past the limit


def _can_be_expanded(value: Expression) -> bool:
    """These functions test a complex argument with PARI, which breaks the interpreter if it happens in ``expand``."""
    calls = (x for x in subexpressions(value) if is_call(x, "struve_H", "struve_L", "bessel_J", "bessel_I"))
    return not any(z.variables() and is_complex(z) for call in calls for z in call.operands())


def _evaluated(
    context: SumContext, multisums: Sequence[Multisum], untidied: list[Statement[SumValue]]
) -> Statement[SumValue]:
    """Tidying the value of a series can start the work again in a larger field, so it is noted in ``untidied``."""
    space, regime = context.space, Regime(context.space.shift, MAIN)
    definite = context.definite_sum(*multisums).substitute({MAIN: forms.constant(space.rank, 0)})
    is_finite = not any(multisum.is_infinite() for multisum in multisums)
    if is_finite and (space.constants or space.field is not QQ):
        return _stated(context, regime, _numeric_range(context, definite, multisums))
    totals = [(summand, definite.finite_total(summand)) for summand in definite.summands()]
    expression = write_value(space, collect([term for _, terms in totals for term in terms or ()]), regime)
    if series := [summand for summand, terms in totals if terms is None]:
        total = sum(
            (context.series_value(definite.outer_series(x), x.indices[0], x.is_regrouped) for x in series), expression
        )
        found = _stated(context, regime, total)
        expanded = [total.expand()] if _can_be_expanded(total) else []
        untidied.append(found.claiming(found.claim._replace(other_forms=expanded)))
        # Read back into the ring, the parts of a series' value cancel and combine.
        with suppress(Undecided):
            combined = write_value(space, reader_for(space).terms(total), regime)
            return found.claiming(found.claim._replace(other_forms=[combined, *expanded]))
        return untidied[-1]
    return _stated(context, regime, expression)


def _has_growing_denominator(term: Term, indices: Sequence[int]) -> bool:
    """Whether the factors that one term has more than the one before have parameters, so that they pile up."""
    shift = term.shift
    if term.generators:
        return bool(shift.ring.ngens() > shift.first_parameter)
    factors = (f for i in indices for f in term.quotient(i).powers if shift.involves(f, i) and not shift.is_fixed(f, i))
    return any(any(f.degrees()[shift.first_parameter :]) for f in factors)


def _telescoped(piece: Piece, index: int) -> list[Term] | None:
    (low, high), term = piece.region.interval(index), piece.term
    assert low is not None and high is not None
    if term.generators or (g := antidifference(term, index)) is None:
        return None
    if any(low <= x <= high for pole in g.poles() for x in term.shift.integer_roots(pole, index)):
        return None
    return [x for x in (g.at(index, high), term.at(index, high), (-g).at(index, low)) if x is not None]


def _numeric_range(context: SumContext, definite: DefiniteSum, multisums: Sequence[Multisum]) -> Expression:
    """The plain sum of the terms, unless they are cheap to collect and that is shorter."""
    space, parts, count = context.space, list[list[Term] | None](), 0
    for summand in definite.summands():
        definite.require_no_gap(summand)
        for piece in summand.piecewise.pieces:
            count += (size := box_size(piece.region, summand.indices))
            is_costly = _has_growing_denominator(piece.term, summand.indices) or any(map(is_complex, space.constants))
            if size <= _FEW_TERMS or not is_costly:
                parts.append(values.total(space.shift, Piecewise([piece]), summand.indices))
            else:
                parts.append(_telescoped(piece, summand.indices[0]) if len(summand.indices) == 1 else None)
    options = []
    if (found := complete(parts)) is not None:
        options.append(write_value(space, collect([x for terms in found for x in terms]), Regime(space.shift, MAIN)))
    if not options or len(repr(options[0])) > count or is_complex(options[0]):
        with suppress(*([UndefinedSum, Undecided] if options else [])):
            options.append(sum((evaluate(multisum.held(), {}, holds=True) for multisum in multisums), SR.zero()))
    return min(options, key=lambda x: (is_complex(x), len(repr(x))))
