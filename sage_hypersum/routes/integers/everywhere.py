"""
A recurrence that holds at all values of the integer parameters.

One run of the engine finds an operator ``L`` for one chamber. ``L S`` is again a sum, and its closed form on all the
chambers is the right side. The operator of a chamber may be too small for the others, so a few are tried.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Optional, Union

from sage.functions.other import floor
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra.forms import Form
from ...algebra.regime import NeedsResidues, Regime
from ...algebra.shift import UnknownZeros
from ...errors import DivergentSum, HypersumError, NoClosedForm, Undecided, UndefinedSum
from ...expressions.equation import ORDINARY, BaseChoice
from ...expressions.keys import distinct, same
from ...facts.knowledge import Facts
from ...functions.structure import key_of
from ...reading.nesting import Nest, held
from ...reading.planning import reader_for, with_space
from ...reading.problems.problem import TypedSum
from ...reading.problems.setting import Setting, lattice_facts, signed_parameters
from ...reading.space import Space
from ...sums.definite_sum import MAIN
from ...terms.similarity import collect
from ...writing.conditions import denominators
from ...writing.presenter import WrittenRecurrence
from ..engine.context import Analysis, SumContext, in_context, with_analysis
from ..single.telescopers import find_telescoper
from .formulas import PiecewiseFormula, piecewise_formula

# Gives a formula for a held sum, or that sum, or ``None`` if it has no value.
Evaluator = Callable[[Expression, BaseChoice, Facts], Optional[Expression]]

# In the chamber of large ``n``, that is this many times the sum of the parameters.
_SLOPE = 3


def _in_one_chamber(typed: TypedSum, has_large_n: bool) -> tuple[WrittenRecurrence, bool]:
    """The recurrence on a chamber and one residue class, and whether that is all there is."""

    def written(analysis: Analysis) -> tuple[WrittenRecurrence, bool]:
        context, found = analysis.context, analysis.recurrence()
        integers = typed.setting.integers()
        asked = distinct(found.conditions, [x >= 0 for x in integers])
        is_narrow = any(x.is_relational() and set(x.variables()) <= set(integers) for x in asked)
        return found, not (is_narrow or context.offset or signed_parameters(context.assumed, context.parameters))

    def for_large_n(context: SumContext) -> tuple[WrittenRecurrence, bool]:
        slopes = [_SLOPE * (i in context.parameters) for i in range(context.rank + 1)]
        other = SumContext(context.space, context.setting, tuple(slopes))
        return written(Analysis.of(typed, other, Regime(context.space.shift, MAIN, context.parameters)))

    try:
        return in_context(typed.setting, typed.nests, for_large_n) if has_large_n else with_analysis(typed, written)
    except NeedsResidues as need:
        symbol, modulus = typed.setting.parameters[need.index - 1], need.modulus
    found, _ = _in_one_chamber(typed.substitute(symbol, modulus * symbol), has_large_n)
    coefficients = [c.subs({symbol: symbol / modulus}) for c in found.coefficients]
    return found._replace(coefficients=coefficients, source=None), False


def _more_operators(typed: TypedSum, n: Expression) -> Iterator[list[Expression]]:
    with suppress(HypersumError):
        yield _in_one_chamber(typed, has_large_n=True)[0].coefficients
    if len(typed.nests) == 1 and len((nest := typed.nests[0]).ranges) == 1:
        with suppress(HypersumError):
            yield find_telescoper(nest.term, [n, nest.ranges[0].index], typed.setting.q).coefficients()


def _right_side(typed: TypedSum, n: Expression, coefficients: list[Expression]) -> PiecewiseFormula:
    shifted = ((c, nest.substitute(n, n + i)) for i, c in enumerate(coefficients) for nest in typed.nests)
    nests = tuple(Nest(c * nest.term, nest.ranges) for c, nest in shifted if not c.is_trivial_zero())
    return piecewise_formula(replace(typed, nests=nests), reverses=False)


def _roots(
    coefficient: Expression, n: Expression, integers: list[Expression], base: Expression | None
) -> list[Expression]:
    """The linear forms in the parameters at which a coefficient vanishes for all their values."""

    def roots(space: Space) -> list[Expression]:
        (term,) = collect(reader_for(space).terms(coefficient))
        polynomial = space.ring(term.fraction()[0])
        found: list[Form] = []
        for factor in space.shift.factor(polynomial).powers:
            with suppress(UnknownZeros):
                found += space.shift.zeros(factor) or []
        return [n - space.form(form) / form[MAIN] for form in found if form[MAIN]]

    return [root.expand() for root in with_space(integers, [coefficient], roots, ORDINARY if base is None else base)]


def _places(setting: Setting, coefficients: list[Expression], rhs: PiecewiseFormula, start: int) -> list[Expression]:
    """Where the recurrence does not determine the sum: at its start, and past each zero of its leading coefficient."""
    integers, order = setting.integers(), len(coefficients) - 1
    natural = Facts([*setting.facts.relations, *rhs.limits, *(x >= 0 for x in integers)])
    region = lattice_facts(natural, integers)
    lows = [form for form in region.inequalities() if form[MAIN] == 1 and min(form[1:-1]) < 0]
    starts = [SR(-form[-1]) - sum((a * x for a, x in zip(form[1:], integers[1:])), SR.zero()) for form in lows]
    roots = _roots(coefficients[-1], integers[0], integers, rhs.base)
    met = (
        x
        for x in roots
        if not region.where(*lattice_facts(Facts([integers[0] == x]), integers).inequalities()).is_empty()
    )
    first = [x + j for x in starts for j in range(order)] if starts else [SR(j) for j in range(start + order)]
    return distinct([*first, *(x + order for x in met if x.variables() or x.is_integer())])


def _written(
    typed: TypedSum, coefficients: list[Expression], rhs: PiecewiseFormula, value_of: Evaluator
) -> WrittenRecurrence:
    setting, integers = typed.setting, typed.setting.integers()
    n, values = integers[0], dict[Union[Expression, int], Expression]()
    own = [x for x in rhs.limits if same(x.variables(), [n]) and x.operator() is operator.ge]
    start = max(0, lattice_facts(Facts(own), [n]).interval(MAIN)[0] or 0)
    for place in _places(setting, coefficients, rhs, start):
        whole = place if place.denominator().is_one() else floor(place)
        with suppress(UndefinedSum):
            total = held(nest.substitute(n, whole) for nest in typed.nests)
            if (value := value_of(total, setting.q, setting.facts.substitute({n: whole}))) is not None:
                values[whole if whole.variables() else ZZ(whole)] = value
    shown = denominators(list(values.values()), [*integers, *(() if rhs.base is None else rhs.base.variables())])
    conditions, source = distinct([*rhs.scope.conditions, *shown], own), typed.as_data(*rhs.limits)
    return WrittenRecurrence(
        n, rhs.base, coefficients, rhs.expression, start, values, conditions, rhs.scope.assumed, source
    )


def recurrence_everywhere(typed: TypedSum, value_of: Evaluator) -> WrittenRecurrence:
    """If no operator serves the whole domain, the conditions name a part of it."""
    n, first, failure = typed.setting.integers()[0], None, None
    try:
        first, is_whole = _in_one_chamber(typed, has_large_n=False)
        if is_whole and not any(
            x.variables() for x in _roots(first.coefficients[-1], n, typed.setting.integers(), first.base)
        ):
            return first
    except (Undecided, UndefinedSum, DivergentSum) as error:
        failure = error
    tried, partial = set[Hashable](), []
    for coefficients in chain([] if first is None else [first.coefficients], _more_operators(typed, n)):
        if key_of(coefficients) not in tried:
            tried.add(key_of(coefficients))
            with suppress(NoClosedForm, Undecided, UndefinedSum, DivergentSum):
                rhs = _right_side(typed, n, coefficients)
                if rhs.is_complete:
                    return _written(typed, coefficients, rhs, value_of)
                partial.append((coefficients, rhs))
    if partial:
        return _written(typed, *partial[0], value_of)
    if first is None or first.source is None:
        raise failure or Undecided("the recurrence depends on the residue of an integer parameter; substitute for it")
    return first
