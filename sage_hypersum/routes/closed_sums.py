"""The steps from a typed sum to its closed form or its recurrence."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, TypeVar

from sage.symbolic.ring import SR

from .._types import Expression
from ..algebra.regime import NeedsResidues, Regime
from ..analysis.series.pfq import as_series
from ..errors import (
    DivergentSum,
    HypersumError,
    InvalidInput,
    NoClosedForm,
    NoTelescoper,
    NotHypergeometric,
    Undecided,
    UndefinedSum,
)
from ..expressions.equation import BaseChoice
from ..expressions.keys import distinct, same
from ..facts.knowledge import Facts
from ..reading.independence import require_independent, require_nonzero_multiple
from ..reading.nesting import Unnester, free_variables, held
from ..reading.problems.problem import TypedSum
from ..reading.problems.setting import setting_for
from ..reading.problems.substitutions import Change
from ..sums.definite_sum import MAIN
from ..writing.conditions import denominators
from ..writing.presenter import WrittenFormula, WrittenRecurrence
from .engine.context import Analysis, SumContext, in_context, with_analysis
from .finite.constant_sums import constant_sum
from .integers.everywhere import recurrence_everywhere
from .integers.formulas import NO_CLOSED_FORM, piecewise_formula
from .readings.changes import as_assumed
from .readings.continuity import Ambivalent, by_reading, in_binomials

Outcome = TypeVar("Outcome")

# The name of a theorem, and the identity that it gave, if that is worth showing.
Citation = dict[str, Any]


def cite(theorem: str | None, identity: Expression | None = None) -> Citation:
    return {"theorem": theorem, "identity": identity}


@dataclass
class Answer:
    """
    A closed form. With corrections, ``complete`` is right for all ``n`` but ``failures``, under ``caveats``.

    ``other_forms`` are equal to the formula.
    """

    closed: WrittenFormula
    complete: Expression | None = None
    failures: list[Expression] = field(default_factory=list)
    caveats: list[Expression] = field(default_factory=list)
    citations: list[Citation] = field(default_factory=list)
    other_forms: list[Expression] = field(default_factory=list)

    def variable(self, typed: TypedSum) -> Expression | None:
        """That of the ``failures``. A formula for negative integers names none, and a declared integer may be it."""
        return typed.setting.variable if self.closed.variable is None else self.closed.variable


# Finds the answer for a sum, with its corrections or without.
Solver = Callable[[TypedSum, bool], Answer]


def value_of(held_sum: Expression, q: BaseChoice, facts: Facts) -> Expression | None:
    """A formula that needs no further condition, else the sum itself. ``None`` if it has no value."""
    unnester = Unnester(free_variables(held_sum), None)
    nests = tuple(x for nest in unnester.nests(held_sum, frozenset()) for x in unnester.flattened(nest))
    if not any(nest.ranges for nest in nests):
        return held_sum
    try:
        answer = closed(TypedSum(nests, replace(setting_for(nests, None, q, None), facts=facts)), correct=True)
    except DivergentSum:
        return None
    except UndefinedSum:
        return held_sum if free_variables(held_sum) else None
    except (NoClosedForm, Undecided):
        return held_sum
    return held_sum if answer.caveats or answer.failures else answer.complete


def recurrence(typed: TypedSum) -> WrittenRecurrence:
    if typed.setting.variable is None:
        others = free_variables(held(typed.nests))
        if len(others) != 1 or not typed.is_infinite():
            raise InvalidInput("the bounds contain no variable for a recurrence; name one with n=")
        typed = replace(typed, setting=replace(typed.setting, variable=others[0]))
    # A recurrence links all natural values of the variable, whatever is assumed of it alone.
    facts = Facts(x for x in typed.setting.facts.relations if not same(x.variables(), [typed.setting.variable]))
    rounded = tuple(x for x in typed.setting.rounded if not same(x, typed.setting.variable))
    typed = replace(typed, setting=replace(typed.setting, facts=facts, rounded=rounded))
    ambivalent = Ambivalent(typed.setting, typed.nests)
    if not ambivalent.symbols:
        return _recurrence_as_read(typed)

    def for_integers() -> WrittenRecurrence:
        whole = _recurrence_as_read(replace(typed, setting=ambivalent.as_integers()))
        return _narrowed_recurrence(whole, ambivalent.are_integers())

    if ambivalent.prefers_integers:
        with suppress(Undecided, NotHypergeometric):
            return for_integers()
    try:
        found = _recurrence_as_read(typed)
    except (UndefinedSum, DivergentSum):
        return for_integers()
    rhs, values = (
        in_binomials(found.rhs, ambivalent),
        {j: in_binomials(x, ambivalent) for j, x in found.initial_values.items()},
    )
    old, new = [found.rhs, *found.initial_values.values()], [rhs, *values.values()]
    conditions = distinct(found.conditions, _lost_denominators(old, new, ambivalent))
    continued = found._replace(rhs=rhs, initial_values=values, conditions=conditions)
    if ambivalent.covers(new):
        return continued
    if ambivalent.declared:
        try:
            return for_integers()
        except (NoTelescoper, NotHypergeometric, Undecided):
            if ambivalent.covers(new, conditions):
                return continued
            raise
    return _narrowed_recurrence(found, ambivalent.are_generic())


def _narrowed_recurrence(found: WrittenRecurrence, conditions: list[Expression]) -> WrittenRecurrence:
    source = found.source and {**found.source, "facts": [*found.source["facts"], *conditions]}
    return found._replace(conditions=[*found.conditions, *conditions], source=source)


def _lost_denominators(
    old: Sequence[Expression], new: Sequence[Expression], ambivalent: Ambivalent
) -> list[Expression]:
    return distinct(denominators(old, ambivalent.discrete), denominators(new, ambivalent.discrete))


def _recurrence_as_read(typed: TypedSum) -> WrittenRecurrence:
    def solve(changed: TypedSum, change: Change) -> WrittenRecurrence:
        if changed.setting.parameters:
            found = recurrence_everywhere(changed, value_of)
        else:
            found = with_analysis(changed, Analysis.recurrence)
        if not change.images:
            return found
        return WrittenRecurrence(
            base=found.base,
            variable=found.variable,
            source=typed.as_data(
                *map(change.back, distinct((found.source or {})["facts"], changed.setting.facts.relations))
            ),
            coefficients=list(map(change.back, found.coefficients)),
            rhs=change.back(found.rhs),
            valid_from=found.valid_from,
            initial_values={
                change.back(n) if SR(n).variables() else n: change.back(x) for n, x in found.initial_values.items()
            },
            conditions=list(map(change.back, found.conditions)),
            assumed=distinct([*change.assumed, *map(change.back, found.assumed)]),
        )

    return as_assumed(typed, solve, keep_main=True)


def closed(typed: TypedSum, correct: bool) -> Answer:
    """A symbol that may be read both ways is generic as long as that is right at its natural values too."""
    ambivalent = Ambivalent(typed.setting, typed.nests)
    if not ambivalent.symbols:
        return _at_declared_poles(typed, _closed_as_read(typed, correct))

    @cache
    def generic() -> Answer | HypersumError:
        try:
            answer = _closed_as_read(typed, correct=True)
        except (NoClosedForm, Undecided, DivergentSum, UndefinedSum) as error:
            return error
        assert answer.complete is not None
        formula, whole = (in_binomials(x, ambivalent) for x in (answer.closed.expression, answer.complete))
        hidden = _lost_denominators([answer.closed.expression], [formula, whole], ambivalent)
        conditions = distinct(answer.closed.conditions, hidden)
        written = answer.closed._replace(expression=formula, conditions=conditions)
        return replace(answer, complete=whole, closed=written, other_forms=[])

    def covers_integers(answer: Answer, conditions: Sequence[Expression] = ()) -> bool:
        assert answer.complete is not None
        return ambivalent.covers([answer.complete], conditions)

    if not ambivalent.prefers_integers and isinstance(found := generic(), Answer) and covers_integers(found):
        return found
    try:
        whole = _closed_as_read(replace(typed, setting=ambivalent.as_integers(), is_implicit=False), correct=True)
    except (NoClosedForm, NoTelescoper, Undecided, NotHypergeometric, UndefinedSum) as error:
        if isinstance(error, UndefinedSum) and ambivalent.declared:
            raise
        if isinstance(found := generic(), Answer):
            if covers_integers(found):
                return found
            if not ambivalent.declared:
                return _narrowed(found, ambivalent.are_generic(), warns=True)
            needed = [x for x in found.closed.conditions if set(x.variables()) <= set(ambivalent.symbols)]
            if covers_integers(found, needed):
                return replace(found, caveats=distinct([*found.caveats, *needed]))
            raise Undecided(f"the formula for a generic {ambivalent.declared[0]} may fail at the integers") from None
        if isinstance(error, UndefinedSum):
            raise found from None
        if isinstance(error, NoClosedForm):
            raise _without_closed_form(typed, correct) from None
        raise Undecided(f"with {ambivalent.symbols[0]} as an integer, {error}") from None
    if ambivalent.declared or not isinstance(found := generic(), Answer):
        return _narrowed(whole, ambivalent.are_integers(), warns=False)
    return _in_both_readings(whole, found, ambivalent.symbols)


def _at_declared_poles(typed: TypedSum, answer: Answer) -> Answer:
    """A declared integer that stands in no function is generic, unless that puts it into a denominator."""
    setting = typed.setting
    known = {*setting.integers(), *setting.facts.integers()}
    poles = (x for x in answer.closed.conditions if x.operator() is operator.ne and set(x.variables()) <= known)
    if declared := distinct((symbol for x in poles for symbol in x.variables()), setting.integers()):
        with suppress(NoClosedForm, NoTelescoper, Undecided, NotHypergeometric, UndefinedSum, DivergentSum):
            whole = _closed_as_read(replace(typed, setting=setting.with_integers(declared), is_implicit=False), True)
            return answer if len(whole.caveats) > len(answer.caveats) else whole
    return answer


def _narrowed(answer: Answer, conditions: list[Expression], warns: bool) -> Answer:
    old = answer.closed
    source = {**old.source, "facts": [*old.source["facts"], *conditions]}
    closed = old._replace(conditions=[*old.conditions, *conditions], source=source)
    return replace(answer, closed=closed, caveats=answer.caveats + conditions * warns)


def _in_both_readings(whole: Answer, generic: Answer, symbols: Sequence[Expression]) -> Answer:
    assert whole.complete is not None and generic.complete is not None
    formula = by_reading(whole.complete, generic.closed.expression, symbols)
    conditions = [x for x in whole.closed.conditions if x.operator() is not operator.ne]
    conditions += [x for x in generic.closed.conditions if not set(x.variables()) & set(symbols)]
    closed = generic.closed._replace(expression=formula, conditions=distinct(conditions))
    complete = by_reading(whole.complete, generic.complete, symbols)
    return Answer(closed, complete, generic.failures, distinct([*whole.caveats, *generic.caveats]))


def _without_closed_form(typed: TypedSum, correct: bool) -> NoClosedForm:
    """``hypersum`` drops the error, so it need not wait for a recurrence."""
    with suppress(Undecided, UndefinedSum, DivergentSum, InvalidInput):
        return NoClosedForm(NO_CLOSED_FORM, None if correct else recurrence(typed))
    return NoClosedForm(NO_CLOSED_FORM)


def _closed_as_read(typed: TypedSum, correct: bool) -> Answer:
    def solve(changed: TypedSum, change: Change) -> Answer:
        try:
            answer = _closed_as_changed(changed, correct)
        except NoClosedForm as error:
            if correct or (error.recurrence() is not None and not change.images):
                raise
            raise _without_closed_form(typed, correct) from None
        return _changed_back(answer, typed, change) if change.images else answer

    return as_assumed(typed, solve)


def _changed_back(answer: Answer, typed: TypedSum, change: Change) -> Answer:
    found, n = answer.closed, change.setting.variable
    first, conditions = change.place(found.valid_from), list(map(change.back, found.conditions))
    limits = distinct(found.source["facts"], change.setting.facts.relations)
    source = {**typed.as_data(*map(change.back, limits)), "variable": n}
    if change.step < 0 or change.first < 0:
        source["facts"].append(n >= first if change.step > 0 else n <= first)
    result = WrittenFormula(
        variable=n if change.step > 0 else None,
        expression=change.back(found.expression),
        valid_from=int(first) if change.step > 0 else 0,
        conditions=conditions if change.step > 0 else [n <= first, *conditions],
        assumed=distinct([*change.assumed, *map(change.back, found.assumed)]),
        source=source,
    )
    complete = None if answer.complete is None else change.back(answer.complete)
    failures = [change.place(change.back(place)) for place in answer.failures]
    return Answer(
        result,
        complete,
        failures,
        list(map(change.back, answer.caveats)),
        answer.citations,
        list(map(change.back, answer.other_forms)),
    )


def _closed_as_changed(typed: TypedSum, correct: bool) -> Answer:
    if typed.setting.variable is None:
        value = constant_sum(typed, lambda general: closed(general, correct=False).closed)
        result = WrittenFormula(
            variable=None, expression=value.expression, valid_from=0, source=typed.as_data(), **value.scope._asdict()
        )
        return Answer(
            result, value.expression, [], list(value.caveats), list(map(cite, value.theorems)), list(value.other_forms)
        )

    if not typed.setting.parameters:
        return with_analysis(typed, lambda analysis: _closed(analysis, correct))
    found = piecewise_formula(typed)
    result = WrittenFormula(typed.setting.variable, found.expression, 0, *found.scope, typed.as_data(*found.limits))
    return Answer(result, found.expression, caveats=found.caveats)


def _closed(analysis: Analysis, correct: bool) -> Answer:
    summation, formula, typed = analysis.summation, analysis.formula(), analysis.typed
    context = analysis.context
    if formula is None:
        require_independent(context.space, summation.constants(), "the sum has no closed form")
        require_nonzero_multiple(context.space, summation.constant_factors())
        # hypersum drops the error, so it need not wait for the recurrence to be written.
        raise NoClosedForm(NO_CLOSED_FORM, None if correct else analysis.recurrence())
    presenter, regime = analysis.presenter(), formula.regime
    result = WrittenFormula(
        variable=typed.setting.variable,
        expression=formula.expression,
        valid_from=formula.start,
        source=typed.as_data(),
        **presenter.scope(regime, formula.start, [formula.expression])._asdict(),
    )
    if not correct:
        return Answer(result)
    complete, failures = formula.corrected(context.allows)
    n, divergent = (
        context.space.symbols[MAIN],
        [j for j, x in summation.failures.items() if isinstance(x, DivergentSum)],
    )
    first = [n > max(divergent)] if any(map(context.allows, divergent)) else []
    return Answer(result, complete, failures, first + context.caveats(regime, 0))


def series(typed: TypedSum, formal: bool = False) -> tuple[Expression, list[Expression], list[Expression]]:
    """The sum in terms of ``hypergeometric``, the inequalities that it needs, and the conditions of convergence."""

    def solve(changed: TypedSum, change: Change) -> tuple[Expression, list[Expression], list[Expression]]:
        def work(context: SumContext) -> tuple[Expression, list[Expression], list[Expression]]:
            context.space.allows_sequences = False
            regime = Regime(context.space.shift, MAIN, context.parameters)
            expression = as_series(context.space, context.definite_sum(*changed.nests), regime, formal)
            start = (
                [context.space.symbols[MAIN] >= regime.start] if any(map(context.allows, range(regime.start))) else []
            )
            converging = context.open_convergence()
            needs = start + distinct(context.caveats(regime, regime.start), converging)
            return change.back(expression), list(map(change.back, needs)), list(map(change.back, converging))

        try:
            return in_context(changed.setting, changed.nests, work)
        except NeedsResidues:
            raise InvalidInput("the series depends on the residue of an integer parameter; substitute for it") from None

    return as_assumed(typed, solve)


def convergence(typed: TypedSum) -> list[Expression]:
    def solve(changed: TypedSum, change: Change) -> list[Expression]:
        def work(context: SumContext) -> list[Expression]:
            summation = context.definite_sum(*changed.nests)
            for summand in summation.summands():
                summation.require_convergence(summand, Regime(context.space.shift, MAIN, context.parameters))
            return list(map(change.back, context.open_convergence()))

        return in_context(changed.setting, changed.nests, work)

    return as_assumed(typed, solve)
