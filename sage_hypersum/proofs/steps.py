"""The steps of a proof. Their names for ``n`` are those of the statement."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from .._types import Expression, Item


class Cite(NamedTuple):
    """A theorem that is used and not proved, and the identity that it gave, if that is worth showing."""

    theorem: str | None
    identity: Expression | None = None


class Rewrite(NamedTuple):
    """The formula was found as ``before``, and then brought into an equal form."""

    before: Expression


class Substitute(NamedTuple):
    """In the later steps each symbol stands for its image."""

    images: dict[Expression, Expression]


class Telescope(NamedTuple):
    """The operator takes ``term`` to the sum of the differences, each in its index, of a ratio times ``term``."""

    term: Expression
    indices: list[Expression]
    coefficients: list[Expression]
    ratios: list[tuple[Expression, Expression]]


class Boundary(NamedTuple):
    """With its boundary terms, a sum or an integral obeys this recurrence."""

    sum: Expression
    coefficients: list[Expression]
    rhs: Expression
    start: Expression


class Closure(NamedTuple):
    """The difference of the two sides obeys this recurrence, whose leading coefficient has no zero."""

    coefficients: list[Expression]
    rhs: Expression
    start: Expression


class Induction(NamedTuple):
    """After the ``change`` of variables the difference is zero inside the ``constraints``, if its first slices are."""

    change: dict[Expression, Expression]
    recurrences: list[Boundary]
    difference: Closure
    constraints: list[Expression]


class Corner(NamedTuple):
    """Both sides have this value where the integers are as in ``change``."""

    change: dict[Expression, Expression]
    value: Expression


class Sides(NamedTuple):
    """Their values where the main variable is ``place``."""

    place: Expression
    left: Expression
    right: Expression


Step = Cite | Rewrite | Substitute | Telescope | Boundary | Closure | Induction | Corner | Sides


def of_kind(steps: Iterable[Step], kind: type[Item]) -> list[Item]:
    return [step for step in steps if isinstance(step, kind)]
