"""A linear recurrence in expressions: as a user types it, as a sequence is defined by it, and as it is written."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Final, Literal, NamedTuple

from sage.symbolic.ring import SR

from .._types import Expression
from .parts import substituted

# In place of a base: the input is ordinary, whatever it looks like.
ORDINARY: Final = False
# A base, ``ORDINARY``, or ``None`` if the base is to be found.
BaseChoice = Expression | Literal[False] | None


def exactly(base: Expression | None) -> BaseChoice:
    """What to pass as ``q`` to get a space with this base again."""
    return ORDINARY if base is None else base


class Equation(NamedTuple):
    """``sum(coefficients[i] * S(variable + i)) == rhs`` from ``start`` on. ``values`` are those that it leaves open."""

    variable: Expression
    coefficients: list[Expression]
    rhs: Expression
    q: BaseChoice = ORDINARY
    start: int = 0
    values: Mapping[Any, Expression] = {}

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    @property
    def base(self) -> Expression | None:
        return None if self.q is ORDINARY else self.q

    def inputs(self) -> list[Expression]:
        return [*self.coefficients, self.rhs]

    def parts(self) -> list[Expression]:
        return [*self.inputs(), *self.values.values()]

    def changed(self, change: Callable[[Expression], Expression]) -> Equation:
        *coefficients, rhs = map(change, self.inputs())
        return self._replace(coefficients=coefficients, rhs=rhs, values={j: change(x) for j, x in self.values.items()})

    def moved(self, steps: int) -> Equation:
        """The same equation at ``variable + steps``."""
        image = {self.variable: self.variable + steps}
        return self.changed(lambda x: substituted(x, image))._replace(start=self.start - steps) if steps else self

    def with_order(self) -> Equation:
        """One of the order 0 is a formula, which the next value also has."""
        if self.order:
            return self
        n, value = self.variable, self.rhs / self.coefficients[0]
        return self._replace(coefficients=[SR(-1), SR.one()], rhs=substituted(value, {n: n + 1}) - value)
