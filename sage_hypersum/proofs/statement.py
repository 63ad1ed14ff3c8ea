"""A claim, where it holds, and why."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar

from .._types import Expression, Item
from ..expressions.equation import Equation
from .steps import Step

Claimed = TypeVar("Claimed", covariant=True)


class SumValue(NamedTuple):
    """
    The sum is ``expression`` from ``start`` on, and so are the ``other_forms``.

    With its corrections it is ``complete``, which is right at all places but the ``failures``. A formula for the
    negative integers names no ``variable``.
    """

    variable: Expression | None
    expression: Expression
    start: int = 0
    complete: Expression | None = None
    failures: Sequence[Expression] = ()
    other_forms: Sequence[Expression] = ()
    is_plainest: bool = False

    @staticmethod
    def everywhere(expression: Expression, variable: Expression | None = None) -> SumValue:
        return SumValue(variable, expression, complete=expression)

    @property
    def whole(self) -> Expression:
        assert self.complete is not None
        return self.complete

    def changed(self, change: Callable[[Expression], Expression]) -> SumValue:
        return self._replace(
            expression=change(self.expression),
            complete=None if self.complete is None else change(self.complete),
            failures=list(map(change, self.failures)),
            other_forms=list(map(change, self.other_forms)),
        )


class Verdict(NamedTuple):
    """An identity is true, or the sides differ at the ``witness``. The main variable is then ``counterexample``."""

    variable: Expression | None
    counterexample: Expression | None = None
    witness: dict[Expression, Expression] | None = None


@dataclass(frozen=True)
class Statement(Generic[Claimed]):
    """
    The ``claim`` holds under the ``conditions`` and under those of the user's assumptions that are ``assumed``.

    ``caveats`` are the conditions that a bare formula does not show, so that the user must be told. ``limits`` are
    those that narrow the domain of the integers.
    """

    claim: Claimed
    conditions: Sequence[Expression] = ()
    assumed: Sequence[Expression] = ()
    caveats: Sequence[Expression] = ()
    limits: Sequence[Expression] = ()
    steps: Sequence[Step] = ()

    def claiming(self, claim: Item) -> Statement[Item]:
        return Statement(claim, self.conditions, self.assumed, self.caveats, self.limits, self.steps)

    def narrowed(self, limits: Sequence[Expression], is_told: bool = False) -> Statement[Claimed]:
        caveats = [*self.caveats, *(limits if is_told else ())]
        return replace(self, conditions=[*self.conditions, *limits], limits=[*self.limits, *limits], caveats=caveats)

    def changed(self, change: Callable[[Expression], Expression]) -> Statement[Any]:
        """With a substitution made in the claim and in all its conditions."""
        claim = self.claim.changed(change) if isinstance(self.claim, (SumValue, Equation)) else self.claim
        conditions, assumed, caveats, limits = (
            list(map(change, x)) for x in (self.conditions, self.assumed, self.caveats, self.limits)
        )
        return Statement(claim, conditions, assumed, caveats, limits, self.steps)
