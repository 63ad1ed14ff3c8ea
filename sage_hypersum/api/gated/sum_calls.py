"""A call about one sum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from operator import eq, ne
from typing import Any

from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import DivergentSum, NoClosedForm, UndefinedSum
from ...expressions.equation import Equation
from ...expressions.keys import distinct, same
from ...gate.comparisons import Comparison, Refusal
from ...gate.exit import first_right
from ...gate.of_sums import derivative_claim, formula_claim, recurrence_claims, typed_sum_of
from ...gate.points import Region
from ...proofs.statement import Statement, SumValue
from ...proofs.steps import Rewrite, of_kind
from ...reading.multisums import held
from ...reading.problems.problem import Goal, sum_problem
from ...reading.problems.setting import Naming
from ...reading.typed_names import in_typed_names
from ...routes.driver import answers
from ..closed_form import ClosedForm
from .assumed_indices import check_index_assumptions


def claims_of_recurrence(typed: Expression, found: Statement[Equation], region: Region) -> Iterator[Comparison]:
    return recurrence_claims(typed, found.claim.coefficients, found.claim.rhs, found.claim.values, region)


class SumCall:
    """The arguments of a call: as they are read, and for the gate as they were typed."""

    def __init__(
        self, goal: Goal, F: Any, ranges: Sequence[Any], n: Any, q: Any = None, naming: Naming = Naming.NONE
    ) -> None:
        F = F._as_term() if isinstance(F, ClosedForm) else F
        self.problem = sum_problem(goal, F, ranges, n, q, naming)
        assert self.problem.whole is not None
        self.typed = typed_sum_of(F, ranges, *self.problem.whole)
        check_index_assumptions(self.typed)

    def statement(self, goal: Goal | None = None) -> Statement[Any]:
        """The one way down: route, write, gate."""
        problem = self.problem if goal is None else self.problem.asking(goal)
        with in_typed_names(), self.refusals():
            return first_right(answers(problem), partial(self._claims, problem.goal))

    def source(self, found: Statement[Any]) -> dict[str, Any]:
        """The sum that a statement is about, as the plain data that is saved with it."""
        problem = self.problem.asking(Goal.RECURRENCE) if isinstance(found.claim, Equation) else self.problem
        source = {"sum": held(problem.sums), "variable": found.claim.variable, "q": problem.setting.q}
        first = next(({"formula": step.before} for step in of_kind(found.steps, Rewrite)), {})
        return {**source, "facts": [*problem.setting.facts.relations, *found.limits], **first}

    def _region(
        self, variable: Expression | None, conditions: Sequence[Expression], start: int | None = None
    ) -> Region:
        setting = self.problem.setting
        main = setting.variable if variable is None and not self.problem.is_implicit else variable
        real = [x for x in setting.rounded if not same(x, variable)]
        integers = [] if main is None else distinct([main, *setting.parameters], real)
        return Region(integers, conditions, None if variable is None else start)

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """An error that says something of the sum is an answer too."""
        try:
            yield
        except (UndefinedSum, DivergentSum) as error:
            region = self._region(self.problem.setting.variable, ())
            raise first_right([error], lambda x: [Refusal(self.typed, region, isinstance(x, DivergentSum))]) from None
        except NoClosedForm as error:
            if error.recurrence() is not None:
                first_right([error.recurrence()], partial(self._claims, Goal.RECURRENCE))
            raise

    def equation_claims(self, found: Statement[Equation]) -> Iterator[Comparison]:
        region = self._region(self.problem.setting.variable, found.conditions)
        yield derivative_claim(self.typed, found.claim.variable, found.claim.coefficients, found.claim.rhs, region)

    def _claims(self, goal: Goal, found: Statement[Any]) -> Iterator[Comparison]:
        if goal is Goal.PFQ:
            yield formula_claim(
                self.typed, found.claim.expression, self._region(None, [*found.caveats, *found.conditions])
            )
        if goal not in Goal.VALUE | Goal.RECURRENCE:
            return
        claim, region = found.claim, self._region(found.claim.variable, found.conditions, found.claim.start)
        if goal is Goal.RECURRENCE:
            yield from claims_of_recurrence(self.typed, found, region)
        elif goal is Goal.FORMULA:
            yield formula_claim(self.typed, claim.expression, region, is_defined=True, is_total=True)
        else:  # no inequality narrows these that the user is not told of
            shown = [x for x in found.conditions if x.operator() in (eq, ne)]
            conditions = [*found.caveats, *shown, *(SR(self.variable_of(claim)) != x for x in claim.failures)]
            yield formula_claim(self.typed, claim.whole, self._region(claim.variable, conditions), is_defined=True)
        # A series may be too slow to be summed, but its value can still be compared before and after it was tidied.
        for step in of_kind(found.steps, Rewrite)[:1] if self.problem.is_infinite() else ():
            yield formula_claim(step.before, claim.expression, region)

    def variable_of(self, claim: SumValue) -> Expression | None:
        """That of the failures. A formula for negative integers names none, and a declared integer may be it."""
        return self.problem.setting.variable if claim.variable is None else claim.variable
