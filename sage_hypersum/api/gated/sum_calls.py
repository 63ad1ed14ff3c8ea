"""A call about one sum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import eq, ne
from typing import Any

from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import DivergentSum, NoClosedForm, UndefinedSum
from ...expressions.keys import distinct, same
from ...gate.comparisons import Comparison, Refusal
from ...gate.exit import first_right
from ...gate.of_sums import derivative_claim, formula_claim, recurrence_claims, typed_sum_of
from ...gate.points import Region
from ...reading.problems.problem import typed_sum
from ...reading.problems.setting import Naming
from ...routes import closed_sums
from ...routes.closed_sums import Answer
from ...routes.continuous.differential_equations import WrittenEquation
from ...routes.final_forms import final_answers
from ...writing.presenter import WrittenFormula, WrittenRecurrence
from ..closed_form import ClosedForm
from .assumed_indices import check_index_assumptions


class SumCall:
    """The arguments of a call: as they are read, and for the gate as they were typed."""

    def __init__(self, F: Any, ranges: Sequence[Any], n: Any, q: Any = None, naming: Naming = Naming.NONE) -> None:
        F = F._as_term() if isinstance(F, ClosedForm) else F
        self.read = typed_sum(F, ranges, n, q, naming)
        assert self.read.whole is not None
        self.typed = typed_sum_of(F, ranges, *self.read.whole)
        check_index_assumptions(self.typed)

    def region(self, variable: Expression | None, conditions: Sequence[Expression], start: int | None = None) -> Region:
        setting = self.read.setting
        main = setting.variable if variable is None and not self.read.is_implicit else variable
        real = [x for x in setting.rounded if not same(x, variable)]
        integers = [] if main is None else distinct([main, *setting.parameters], real)
        return Region(integers, conditions, None if variable is None else start)

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """An error that says something of the sum is an answer too."""
        try:
            yield
        except (UndefinedSum, DivergentSum) as error:
            region = self.region(self.read.setting.variable, ())
            raise first_right([error], lambda x: [Refusal(self.typed, region, isinstance(x, DivergentSum))]) from None
        except NoClosedForm as error:
            if error.recurrence() is not None:
                first_right([error.recurrence()], self.recurrence_claims)
            raise

    def recurrence_claims(self, found: WrittenRecurrence) -> Iterator[Comparison]:
        region = self.region(found.variable, found.conditions, found.valid_from)
        return recurrence_claims(self.typed, found.coefficients, found.rhs, found.initial_values, region)

    def equation_claims(self, found: WrittenEquation) -> Iterator[Comparison]:
        region = self.region(self.read.setting.variable, found.conditions)
        yield derivative_claim(self.typed, found.variable, found.coefficients, found.rhs, region)

    def formula_claims(self, answer: Answer) -> Iterator[Comparison]:
        found = answer.closed
        region = self.region(found.variable, found.conditions, found.valid_from)
        yield formula_claim(self.typed, found.expression, region, is_defined=True, is_total=True)
        yield from self._rewriting_claims(found)

    def _rewriting_claims(self, found: WrittenFormula) -> Iterator[Comparison]:
        """A series may be too slow to be summed, but its value can still be compared before and after it was tidied."""
        if self.read.is_infinite() and "formula" in found.source:
            yield formula_claim(
                found.source["formula"],
                found.expression,
                self.region(found.variable, found.conditions, found.valid_from),
            )

    def complete_claims(self, answer: Answer) -> Iterator[Comparison]:
        """No inequality narrows these that the user is not told of."""
        assert answer.complete is not None
        n, shown = answer.variable(self.read), answer.closed.conditions
        conditions = [
            *answer.caveats,
            *(x for x in shown if x.operator() in (eq, ne)),
            *(SR(n) != x for x in answer.failures),
        ]
        yield formula_claim(
            self.typed, answer.complete, self.region(answer.closed.variable, conditions), is_defined=True
        )
        yield from self._rewriting_claims(answer.closed)

    def series(self) -> tuple[Expression, list[Expression], list[Expression]]:
        def claims(found: tuple[Expression, list[Expression], list[Expression]]) -> list[Comparison]:
            return [formula_claim(self.typed, found[0], self.region(None, [*found[1], *found[2]]))]

        with self.refusals():
            return first_right([closed_sums.series(self.read)], claims)

    def complete(self) -> Answer:
        with self.refusals():
            return first_right(final_answers(self.read, correct=True), self.complete_claims)
