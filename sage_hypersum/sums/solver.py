"""The steps from a typed sum to its closed form or its recurrence."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from sage.functions.other import floor
from sage.symbolic.ring import SR

from .._limits import check_limit
from ..algebra import forms
from ..algebra.domains import balanced_sum
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues, Regime
from ..errors import HypersumError, InvalidInput, NotHypergeometric, Undecided, UndefinedSum
from ..recurrences import conditions
from ..recurrences.fitting import Solution, closed_forms
from ..recurrences.formula import Formula, finite_value, write_value
from ..recurrences.recurrence import Recurrence, no_closed_form
from ..recurrences.relation import Recurrent
from ..terms.constants import FractionReader
from ..terms.independence import require_independent, structure
from ..terms.space import Expression
from ..terms.spaces import ORDINARY, with_space
from ..terms.view import residue_indicator
from .closed_form import ClosedForm
from .ranges import Range, TypedSum, inequalities
from .summation import MAIN, Summation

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
    summation: Summation
    regime: Regime
    sections: list[Recurrent]

    def is_zero(self) -> bool:
        return not any(section.relation.order or section.relation.rhs for section in self.sections)

    def recurrence(self) -> Recurrence:
        return self.summation.presenter().recurrence(self.summation.joined(self.sections, self.regime))

    def formula(self) -> Formula | None:
        presenter = self.summation.presenter()
        if len(self.sections) == 1:
            return presenter.closed_form(self.sections[0])
        solutions = [next(closed_forms(section), None) for section in self.sections]
        if None in solutions:
            return None
        whole = Solution.interlace([solution for solution in solutions if solution], self.regime)
        return presenter.formula(whole, self.summation.value)


def _analyse_with(summation: Summation) -> _Analysis | None:
    regime = summation.regime()
    return None if regime is None else _Analysis(summation, regime, summation.sections(regime))


def _analyse(typed: TypedSum) -> _Analysis:
    """The parameters are taken large, unless the assumptions forbid it or the sum is then plain zero."""
    summation = Summation(typed)
    analysis = _analyse_with(summation)
    if analysis is None:
        offset = summation.offset_past(summation.assumed.inequalities())
        analysis = _analyse_with(Summation(typed, offset)) if offset else None
        if analysis is None:
            raise Undecided("the assumptions allow neither a large parameter nor a large n; substitute a value for it")
    elif analysis.is_zero():
        used = [forms.opposite(f) for section in analysis.sections for f in section.regime.conditions.inequalities()]
        if offset := summation.offset_past(used):
            try:
                other = _analyse_with(Summation(typed, offset))
            except UndefinedSum:
                other = None
            if other is not None and not other.is_zero():
                return other
    return analysis


def _by_parameter_classes(
    typed: TypedSum, solve: Callable[[TypedSum], Result], join: Callable[[_Classes, list[Result]], Result]
) -> Result:
    """Solve the sum, once for each residue class of an integer parameter if the answer depends on that."""
    try:
        return solve(typed)
    except NeedsResidues as need:
        classes = _Classes(typed.parameters[need.index - 1], need.modulus)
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
        if all(expression.is_trivially_equal(expressions[0]) for expression in expressions):
            return self.back(expressions[0])
        return sum(residue_indicator(self.symbol, self.modulus, r) * self.back(x) for r, x in enumerate(expressions))

    def all_of(self, lists: Sequence[Sequence[Expression]]) -> list[Expression]:
        return list({repr(x): self.back(x) for items in lists for x in items}.values())


def recurrence(typed: TypedSum) -> Recurrence:
    if typed.variable is None:
        raise InvalidInput("the bounds contain no variable for a recurrence; name one with n=")

    def join(classes: _Classes, cases: list[Recurrence]) -> Recurrence:
        shapes = {(case.order(), case.valid_from(), repr(list(case.initial_values()))) for case in cases}
        if len(shapes) > 1:
            raise Undecided(f"the recurrence depends on {classes.symbol} modulo {classes.modulus}; substitute for it")
        keys, values = cases[0].initial_values(), zip(*(case.initial_values().values() for case in cases))
        return Recurrence(
            base=cases[0].base(),
            variable=typed.variable,
            coefficients=[classes.choose(column) for column in zip(*(case.coefficients() for case in cases))],
            rhs=classes.choose([case.rhs() for case in cases]),
            valid_from=int(cases[0].valid_from()),
            initial_values={
                classes.back(n) if SR(n).variables() else n: classes.choose(x) for n, x in zip(keys, values)
            },
            conditions=classes.all_of([case.conditions() for case in cases]),
        )

    return _by_parameter_classes(typed, lambda case: _analyse(case).recurrence(), join)


def closed(typed: TypedSum, correct: bool) -> Answer:
    if typed.variable is None:
        expression = _constant(typed)
        needs = conditions.denominators([expression], [])
        return Answer(ClosedForm(variable=None, expression=expression, valid_from=0, conditions=needs), expression)

    def join(classes: _Classes, cases: list[Answer]) -> Answer:
        result = ClosedForm(
            variable=typed.variable,
            expression=classes.choose([case.closed.expression() for case in cases]),
            valid_from=max(int(case.closed.valid_from()) for case in cases),
            conditions=classes.all_of([case.closed.conditions() for case in cases]),
        )
        complete = classes.choose([case.complete for case in cases]) if correct else None
        lists = (classes.all_of([getattr(case, name) for case in cases]) for name in ("failures", "caveats"))
        return Answer(result, complete, *lists)

    return _by_parameter_classes(typed, lambda case: _closed(case, correct), join)


def _closed(typed: TypedSum, correct: bool) -> Answer:
    analysis = _analyse(typed)
    summation, formula = analysis.summation, analysis.formula()
    if formula is None:
        terms = [piece.term for summand in summation.classes for piece in summand.pieces]
        require_independent(summation.space, structure(terms), "the sum has no closed form")
        if len(summation.parameters) > 1:
            raise Undecided("no closed form was found; with several integer parameters that is not a proof")
        # hypersum drops the error, so it need not wait for the recurrence to be written.
        raise no_closed_form("the sum", None if correct else analysis.recurrence())
    presenter, regime = summation.presenter(), formula.regime
    needs = presenter.conditions(regime, formula.start, [formula.expression])
    start = 0 if summation.offset else formula.start
    answer = Answer(
        ClosedForm(variable=typed.variable, expression=formula.expression, valid_from=start, conditions=needs)
    )
    if correct:
        answer.complete, answer.failures = formula.corrected()
        natural = summation.assumed.where(*(forms.variable(summation.rank, i) for i in (MAIN, *summation.parameters)))
        caveats = [form for form in presenter.inequalities(regime, 0) if not natural.implies(form)]
        answer.caveats = [conditions.write_inequality(summation.space, form) for form in caveats]
    return answer


def _constant(typed: TypedSum) -> Expression:
    """The value of a sum whose bounds have no variable."""
    try:
        summation = Summation(typed)
        return write_value(summation.space, summation.constant(), Regime(summation.shift, MAIN))
    except NotHypergeometric:
        if typed.is_infinite():
            raise
        return _term_by_term(typed)
    except Undecided:
        value = None if typed.is_infinite() else _from_formula(typed)
        if value is None:
            raise
        return value


def _term_by_term(typed: TypedSum) -> Expression:
    outer, *inner = typed.ranges
    index = outer.index
    bounds = with_space([index], outer[1:], lambda space: inequalities(FractionReader(space), [outer]), ORDINARY)
    first, last = Polyhedron(1, bounds).interval(0)
    assert first is not None and last is not None
    check_limit("terms", last - first + 1, "the number of terms")
    addends = []
    for x in range(first, last + 1):
        value = finite_value(typed.term, index, SR(x))
        if value is None:
            raise UndefinedSum(f"{typed.term} has no value at {index} = {x}")
        rest = replace(typed, term=SR.zero(), ranges=tuple(inner)).substitute(index, SR(x))
        addends.append(_constant(replace(rest, term=value)) if inner else value)
    return balanced_sum(addends, SR.zero())


def _from_formula(typed: TypedSum) -> Expression | None:
    """A sum with too many terms, from the closed form for a variable upper bound."""
    (index, low, high), *inner = typed.ranges
    length = SR.symbol("_length")
    general = replace(typed, ranges=(Range(index, low, low + length), *inner), variable=length)
    try:
        result = closed(general, correct=False).closed
    except HypersumError:
        return None
    count = floor(high) - low
    return finite_value(result.expression(), length, count) if count.pyobject() >= result.valid_from() else None
