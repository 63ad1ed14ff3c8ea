"""The steps from a typed sum to its closed form or its recurrence."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from sage.functions.other import floor
from sage.symbolic.ring import SR

from .._expressions import Expression
from .._keys import distinct, key_of, same
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.regime import NeedsResidues, Regime
from ..errors import InvalidInput, NotHypergeometric, Undecided
from ..recurrences import conditions
from ..recurrences.fitting import Solution, closed_forms
from ..recurrences.formula import Formula
from ..recurrences.presenting import Presenter
from ..recurrences.recurrence import Recurrence, no_closed_form
from ..recurrences.relation import Recurrent
from ..terms.independence import require_independent, structure
from ..terms.view import residue_indicator
from .closed_form import ClosedForm
from .constant import constant_sum
from .context import MAIN, Context, in_context
from .nesting import free_variables
from .pfq import as_series
from .ranges import Setting, TypedSum
from .summation import Summation

Result = TypeVar("Result")


@dataclass
class Answer:
    """A closed form. With corrections, ``complete`` is right for all ``n`` but ``failures``, under ``caveats``."""

    closed: ClosedForm
    complete: Expression = None
    failures: list[Expression] = field(default_factory=list)
    caveats: list[Expression] = field(default_factory=list)


@dataclass
class _Analysis:
    typed: TypedSum
    summation: Summation
    regime: Regime
    sections: list[Recurrent]

    def emptiness(self) -> list[Form] | None:
        if any(section.relation.order or section.relation.rhs for section in self.sections):
            return None
        return [form for section in self.sections for form in section.regime.conditions.inequalities()]

    def presenter(self) -> Presenter:
        return self.summation.context.presenter(self.typed.nest)

    def recurrence(self) -> Recurrence:
        return self.presenter().recurrence(self.summation.joined(self.sections, self.regime), self.typed.as_data())

    def formula(self) -> Formula | None:
        if len(self.sections) == 1:
            return self.presenter().closed_form(self.sections[0])
        solutions = [next(closed_forms(section), None) for section in self.sections]
        if None in solutions:
            return None
        whole = Solution.interlace([solution for solution in solutions if solution], self.regime)
        return self.presenter().formula(whole, self.summation.value)


def _with_analysis(typed: TypedSum, finish: Callable[[_Analysis], Result]) -> Result:
    def analysis(context: Context, regime: Regime) -> _Analysis:
        summation = Summation(context, typed.nest)
        return _Analysis(typed, summation, regime, summation.sections(regime))

    return in_context(
        typed.setting, [typed.nest], lambda context: finish(context.analyse(analysis, _Analysis.emptiness))
    )


def _by_parameter_classes(
    typed: TypedSum, solve: Callable[[TypedSum], Result], join: Callable[[_Classes, list[Result]], Result]
) -> Result:
    """Solve the sum, once for each residue class of an integer parameter if the answer depends on that."""
    try:
        return solve(typed)
    except NeedsResidues as need:
        classes = _Classes(typed.setting.parameters[need.index - 1], need.modulus)
    symbol, modulus = classes.symbol, classes.modulus
    cases = [typed.substitute(symbol, modulus * symbol + residue) for residue in range(modulus)]
    return join(classes, [_by_parameter_classes(case, solve, join) for case in cases])


@dataclass
class _Classes:
    symbol: Expression
    modulus: int

    def back(self, expression: Expression) -> Expression:
        return SR(expression).subs({self.symbol: floor(self.symbol / self.modulus)})

    def choose(self, expressions: Sequence[Expression]) -> Expression:
        if all(same(expression, expressions[0]) for expression in expressions):
            return self.back(expressions[0])
        return sum(residue_indicator(self.symbol, self.modulus, r) * self.back(x) for r, x in enumerate(expressions))

    def all_of(self, lists: Sequence[Sequence[Expression]]) -> list[Expression]:
        return distinct(self.back(x) for items in lists for x in items)


def recurrence(typed: TypedSum) -> Recurrence:
    if typed.setting.variable is None:
        others = free_variables(typed.nest.held())
        if len(others) != 1 or not typed.is_infinite():
            raise InvalidInput("the bounds contain no variable for a recurrence; name one with n=")
        typed = replace(typed, setting=replace(typed.setting, variable=others[0]))

    def join(classes: _Classes, cases: list[Recurrence]) -> Recurrence:
        shapes = {(case.order(), case.valid_from(), key_of(list(case.initial_values()))) for case in cases}
        if len(shapes) > 1:
            raise Undecided(f"the recurrence depends on {classes.symbol} modulo {classes.modulus}; substitute for it")
        keys, values = cases[0].initial_values(), zip(*(case.initial_values().values() for case in cases))
        return Recurrence(
            base=cases[0].base(),
            variable=typed.setting.variable,
            source=typed.as_data(),
            coefficients=[classes.choose(column) for column in zip(*(case.coefficients() for case in cases))],
            rhs=classes.choose([case.rhs() for case in cases]),
            valid_from=int(cases[0].valid_from()),
            initial_values={
                classes.back(n) if SR(n).variables() else n: classes.choose(x) for n, x in zip(keys, values)
            },
            conditions=classes.all_of([case.conditions() for case in cases]),
        )

    return _by_parameter_classes(typed, lambda case: _with_analysis(case, _Analysis.recurrence), join)


def closed(typed: TypedSum, correct: bool) -> Answer:
    if typed.setting.variable is None:
        expression, needs = constant_sum(typed, lambda general: closed(general, correct=False).closed)
        result = ClosedForm(
            variable=None, expression=expression, valid_from=0, conditions=needs, source=typed.as_data()
        )
        return Answer(result, expression)

    def join(classes: _Classes, cases: list[Answer]) -> Answer:
        result = ClosedForm(
            variable=typed.setting.variable,
            source=typed.as_data(),
            expression=classes.choose([case.closed.expression() for case in cases]),
            valid_from=max(int(case.closed.valid_from()) for case in cases),
            conditions=classes.all_of([case.closed.conditions() for case in cases]),
        )
        complete = classes.choose([case.complete for case in cases]) if correct else None
        lists = (classes.all_of([getattr(case, name) for case in cases]) for name in ("failures", "caveats"))
        return Answer(result, complete, *lists)

    try:
        return _by_parameter_classes(typed, lambda case: _with_analysis(case, lambda x: _closed(x, correct)), join)
    except NotHypergeometric:
        if not typed.is_implicit:
            raise
    # As in the series of n^k/k!, the symbol n is a parameter like any other.
    return closed(TypedSum(typed.nest, Setting(None, (), typed.setting.q)), correct)


def _closed(analysis: _Analysis, correct: bool) -> Answer:
    summation, formula, typed = analysis.summation, analysis.formula(), analysis.typed
    context = summation.context
    if formula is None:
        terms = [piece.term for summand in summation.classes for piece in summand.pieces]
        require_independent(
            summation.space, structure(terms) + summation.series_constants(), "the sum has no closed form"
        )
        if len(context.parameters) > 1:
            raise Undecided("no closed form was found; with several integer parameters that is not a proof")
        # hypersum drops the error, so it need not wait for the recurrence to be written.
        raise no_closed_form("the sum", None if correct else analysis.recurrence())
    presenter, regime = analysis.presenter(), formula.regime
    result = ClosedForm(
        variable=typed.setting.variable,
        expression=formula.expression,
        valid_from=0 if context.offset else formula.start,
        conditions=presenter.conditions(regime, formula.start, [formula.expression]),
        source=typed.as_data(),
    )
    if not correct:
        return Answer(result)
    return Answer(result, *formula.corrected(), _caveats(context, regime, 0))


def _caveats(context: Context, regime: Regime, start: int) -> list[Expression]:
    """The conditions that ask more than natural numbers and the assumptions."""
    natural = context.assumed.where(*(forms.variable(context.rank, i) for i in (MAIN, *context.parameters)))
    needed = context.presenter().inequalities(regime, start)
    return [conditions.write_inequality(context.space, form) for form in needed if not natural.implies(form)]


def series(typed: TypedSum) -> tuple[Expression, list[Expression]]:
    """The sum in terms of ``hypergeometric``, and the inequalities that it needs."""

    def work(context: Context) -> tuple[Expression, list[Expression]]:
        regime = Regime(context.space.shift, MAIN, context.parameters)
        expression = as_series(Summation(context, typed.nest), regime)
        start = [context.space.symbols[MAIN] >= regime.start] if regime.start else []
        return expression, start + _caveats(context, regime, regime.start)

    try:
        return in_context(typed.setting, [typed.nest], work)
    except NeedsResidues:
        raise InvalidInput("the series depends on the residue of an integer parameter; substitute for it") from None


def convergence(typed: TypedSum) -> list[Expression]:
    def work(context: Context) -> list[Expression]:
        summation = Summation(context, typed.nest)
        for summand in summation.classes:
            summation.require_convergence(summand, Regime(context.space.shift, MAIN, context.parameters))
        return context.engine.convergence.conditions()

    return in_context(typed.setting, [typed.nest], work)
