"""What the sums of one problem share: their ring, their engine, and how large their parameters are taken."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, permutations

from ..._types import Expression, Item
from ...algebra import forms
from ...algebra.forms import Form
from ...algebra.regime import NeedsResidues, Regime
from ...analysis.series.convergence import Convergence
from ...analysis.series.tails import Tails
from ...errors import HypersumError, Undecided, UndefinedSum
from ...expressions.equation import Equation
from ...expressions.keys import distinct
from ...generators.in_sequences import closed_forms_in
from ...proofs.statement import Statement
from ...proofs.steps import Cite
from ...reading.multisums import Multisum, held
from ...reading.planning import reader_for, with_space
from ...reading.problems.problem import Goal, Problem
from ...reading.problems.setting import Setting, lattice_facts
from ...reading.space import Space
from ...reading.summands import read_sections
from ...recurrences.modules import has_generators
from ...recurrences.p_recursive import PRecursive
from ...recurrences.relation import Relation
from ...recurrences.traces import Solution
from ...solutions.fitting import closed_forms
from ...sums.definite_sum import MAIN, DefiniteSum, Summand
from ...sums.descent import Descent
from ...terms.cells import Piece
from ...terms.term import Term
from ...writing.formula import Formula
from ...writing.presenter import Presenter
from .formula_search import FormulaSearch
from .inner_sequences import with_inner_sequences


class SumContext:
    """
    What the sums of one problem share. The discrete variables are the main one, the parameters and the indices.

    The main variable stands for ``n - offset``.
    """

    def __init__(self, space: Space, setting: Setting, offset: Form | None = None) -> None:
        self.space, self.setting, self.offset, self.rank = space, setting, offset, space.rank
        space.allows_sequences = True
        self.parameters = tuple(range(1, 1 + len(setting.parameters)))
        self.convergence = Convergence(space, setting.facts, setting.prefers_outside, setting.usual)
        self.descent = Descent(space.shift, self.convergence)
        self.theorems: list[str] = []
        self.assumed = lattice_facts(setting.facts, space.symbols)

    def definite_sum(self, *multisums: Multisum) -> DefiniteSum:
        result = self.sum_of(read_sections(self.space, multisums, self.offset))
        is_plain = not self.parameters and self.space.base is None and self.setting.variable is not None
        if (
            is_plain
            and len(multisums) == len(result.classes) == 1
            and len(multisums[0].ranges) > 1
            and not multisums[0].is_infinite()
        ):
            result.shortcut = partial(self._from_the_inside, multisums[0])
        return result

    def _from_the_inside(self, multisum: Multisum, regime: Regime) -> Relation | None:
        def recurrence_of(inner: Multisum, variable: Expression) -> Statement[Equation]:
            problem = Problem(Goal.RECURRENCE, (inner,), replace(self.setting, variable=variable))
            return with_analysis(problem, Analysis.recurrence)

        single = with_inner_sequences(multisum, self.space.symbols[MAIN], recurrence_of)
        given, own = dict(self.space.sequences), regime.copy()
        try:
            twin = None if single is None else self.sum_of(read_sections(self.space, [single], self.offset))
            if twin is None or len(twin.classes) > 1:
                return None
            (sequence,) = map(PRecursive.without_generators, twin.sections(own, lower=False))
        except (HypersumError, NeedsResidues):
            return None
        finally:
            self.space.sequences = given
        if any(term.generators for term in sequence.relation.rhs.terms()):
            return None
        regime.absorb(sequence.regime)
        return sequence.relation

    def sum_of(self, classes: list[list[Summand]]) -> DefiniteSum:
        def series(pieces: Sequence[Piece], index: int, is_regrouped: bool) -> list[Term]:
            return reader_for(self.space).terms(self.series_value(pieces, index, is_regrouped))

        return DefiniteSum(classes, self.descent, series, self.setting.variable is not None)

    def series_value(self, pieces: Sequence[Piece], index: int, is_regrouped: bool) -> Expression:
        self.space.prefers_factorials = False
        return Tails(self.space, index, self.convergence, self.theorems).total(pieces, is_regrouped)

    def main_form(self, form: Form) -> Form:
        return forms.add(form, self.offset) if self.offset else form

    def allows(self, n: int) -> bool:
        """Whether the main variable may have this value, as far as the linear assumptions tell."""
        assumed = self.assumed.substitute({MAIN: self.main_form(forms.constant(self.rank, n))})
        return not assumed.is_empty()

    def caveats(self, regime: Regime, start: int) -> list[Expression]:
        """The conditions that ask more than natural numbers, the assumptions and the denominators of the answer."""
        natural = self.assumed.where(*(forms.variable(self.rank, i) for i in (MAIN, *self.parameters)))
        return self.presenter().caveats(regime, start, natural)

    def citations(self) -> list[Cite]:
        return list(map(Cite, distinct(self.theorems)))

    def open_convergence(self) -> list[Expression]:
        return [x for x in self._needs() if not self.setting.facts.implies(x)]

    def _needs(self) -> list[Expression]:
        return [*self.convergence.conditions(), *self.setting.provisos()]

    def presenter(self, multisums: Sequence[Multisum] = ()) -> Presenter:
        def unevaluated(point: Expression) -> Expression:
            return held([multisum.substitute(self.space.symbols[MAIN], point) for multisum in multisums])

        return Presenter(
            self.space, self.assumed, self.offset, unevaluated if multisums else None, self._needs, self.setting.facts
        )

    def search(self) -> FormulaSearch:
        return FormulaSearch(self.space, self.offset, self.setting.naming)

    def regime(self) -> Regime | None:
        """An order of size of the parameters that agrees with the assumptions."""
        facts = self.assumed.substitute({MAIN: self.main_form(forms.variable(self.rank, MAIN))}).inequalities()
        regimes = (Regime(self.space.shift, MAIN, order) for order in permutations(self.parameters))
        return next((r for r in regimes if all(r.holds(f) for f in facts if forms.involves(f, r.parameters))), None)

    def _past(self, inequalities: Sequence[Form]) -> SumContext | None:
        """The context in which ``n`` is past a multiple of the parameters that satisfies these lower bounds."""
        bounds = [form for form in inequalities if form[MAIN] > 0]
        slopes = [max([0, *(-(form[i] // form[MAIN]) for form in bounds)]) for i in self.parameters]
        offset = (0, *slopes, *[0] * (self.rank - len(slopes)))
        other = SumContext(self.space, self.setting, offset)
        other.descent.find = self.descent.find
        return other if any(slopes) else None

    def analyse(
        self, work: Callable[[SumContext, Regime], Item], emptiness: Callable[[Item], list[Form] | None]
    ) -> Item:
        """
        Do the work with large parameters, unless the assumptions forbid that or it leaves nothing to sum.

        ``emptiness`` gives the conditions under which a result has nothing, and ``None`` if it has something.
        """
        regime = self.regime()
        if regime is None:
            other = self._past(self.assumed.inequalities())
            if other is None or (regime := other.regime()) is None:
                raise Undecided(
                    "the assumptions allow neither a large parameter nor a large n; substitute a value for it"
                )
            return work(other, regime)
        result = work(self, regime)
        other = self._past([forms.opposite(form) for form in emptiness(result) or ()])
        if other is not None and (regime := other.regime()) is not None:
            with suppress(UndefinedSum):
                if emptiness(second := work(other, regime)) is None:
                    return second
        return result


def in_context(problem: Problem, work: Callable[[SumContext], Item]) -> Item:
    """The work is done again if a constant turns up for which the ring has no room."""
    setting, inputs = problem.setting, [x for multisum in problem.sums for x in multisum.inputs()]
    return with_space(setting.symbols(problem.sums), inputs, lambda space: work(SumContext(space, setting)), setting.q)


@dataclass
class Analysis:
    """One run of the engine on a typed sum."""

    problem: Problem
    context: SumContext
    summation: DefiniteSum
    regime: Regime
    sections: list[PRecursive]

    @staticmethod
    def of(problem: Problem, context: SumContext, regime: Regime) -> Analysis:
        summation = context.definite_sum(*problem.sums)
        return Analysis(problem, context, summation, regime, summation.sections(regime))

    def emptiness(self) -> list[Form] | None:
        if any(section.relation.order or section.relation.rhs for section in self.sections):
            return None
        return [form for section in self.sections for form in section.regime.conditions.inequalities()]

    def presenter(self) -> Presenter:
        return self.context.presenter(self.problem.sums)

    def recurrence(self) -> Statement[Equation]:
        return self.presenter().recurrence(self.summation.joined(self.sections, self.regime))

    def formula(self) -> Formula | None:
        if len(self.sections) == 1:
            return self.context.search().closed_form(self.sections[0])
        given = self.context.search().given_sequences()

        def options(section: PRecursive) -> Iterator[Solution]:
            ways = (closed_forms(section), closed_forms_in(section, given))
            return chain(*(reversed(ways) if given or has_generators(section.relation) else ways))

        solutions = [next(options(section), None) for section in self.sections]
        if None in solutions:
            return None
        whole = Solution.interlace([solution for solution in solutions if solution], self.regime)
        return self.presenter().formula(whole, self.summation.value)


def with_analysis(problem: Problem, finish: Callable[[Analysis], Item]) -> Item:
    return in_context(
        problem, lambda context: finish(context.analyse(partial(Analysis.of, problem), Analysis.emptiness))
    )
