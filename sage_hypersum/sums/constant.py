"""The value of a sum whose bounds have no variable."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from sage.functions.other import floor
from sage.symbolic.ring import SR

from .._expressions import Expression
from .._limits import check_limit
from ..algebra.domains import balanced_sum
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import Regime
from ..errors import HypersumError, NotHypergeometric, Undecided, UndefinedSum
from ..facts.isolation import own_symbol
from ..recurrences.formula import finite_value, write_value
from ..terms.constants import FractionReader
from ..terms.rational_writing import shortest
from ..terms.spaces import ORDINARY, reader_for, with_space
from .closed_form import ClosedForm
from .context import MAIN, Context, in_context
from .nesting import Nest, Range
from .ranges import TypedSum, inequalities
from .summation import Summation

Value = tuple[Expression, list[Expression]]


def constant_sum(typed: TypedSum, solve: Callable[[TypedSum], ClosedForm]) -> Value:
    """The value and its conditions. ``solve`` is used for a range that is too long to be added up."""
    untidied: list[Value] = []
    try:
        return in_context(typed.setting, [typed.nest], lambda context: _evaluated(context, typed.nest, untidied))
    except NotHypergeometric:
        if typed.is_infinite():
            raise
        return _term_by_term(typed.nest), []
    except Undecided:
        if untidied:  # only the tidying needed a field past the limit
            return untidied[0]
        value = None if typed.is_infinite() else _from_formula(typed, solve)
        if value is None:
            raise
        return value


def _evaluated(context: Context, nest: Nest, untidied: list[Value]) -> Value:
    """Tidying the value of a series can start the work again in a larger field, so it is noted in ``untidied``."""
    space, regime = context.space, Regime(context.space.shift, MAIN)
    value = Summation(context, nest).constant()
    if isinstance(value, list):
        expression = write_value(space, value, regime)
    else:
        candidates = [value.expand()]
        untidied.append((candidates[0], context.presenter().conditions(regime, 0, candidates)))
        # Read back into the ring, the parts of a series' value cancel and combine.
        with suppress(Undecided):
            candidates.insert(0, write_value(space, reader_for(space).terms(value), regime))
        expression = shortest(candidates)
    return expression, context.presenter().conditions(regime, 0, [expression])


def _term_by_term(nest: Nest) -> Expression:
    if not nest.ranges:
        return nest.term
    outer, *inner = nest.ranges
    bounds = with_space([outer.index], outer[1:], lambda space: inequalities(FractionReader(space), [outer]), ORDINARY)
    first, last = Polyhedron(1, bounds).interval(0)
    assert first is not None and last is not None
    check_limit("terms", last - first + 1, "the number of terms")
    addends = []
    for x in range(first, last + 1):
        value = finite_value(nest.term, outer.index, SR(x))
        if value is None:
            raise UndefinedSum(f"{nest.term} has no value at {outer.index} = {x}")
        addends.append(_term_by_term(Nest(value, Nest(SR.zero(), tuple(inner)).substitute(outer.index, SR(x)).ranges)))
    return balanced_sum(addends, SR.zero())


def _from_formula(typed: TypedSum, solve: Callable[[TypedSum], ClosedForm]) -> Value | None:
    (index, low, high), *inner = typed.nest.ranges
    length, count = own_symbol("_length"), floor(high) - low
    nest = Nest(typed.nest.term, (Range(index, low, low + length), *inner))
    try:
        result = solve(TypedSum(nest, replace(typed.setting, variable=length)))
    except HypersumError:
        return None
    if count.pyobject() < result.valid_from():
        return None
    # A rational function is evaluated; a factorial or a harmonic number of such a size would not end.
    if not result.expression().is_rational_expression():
        return None
    return result.expression().subs({length: count}), [x.subs({length: count}) for x in result.conditions()]
