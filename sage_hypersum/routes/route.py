"""
What a route is: a function from a problem to a statement.

It returns ``None`` for a problem that is not of its kind. Where it applies and fails, it raises its reason:
``Undecided`` or ``NotHypergeometric``. Any other error is a proved verdict on the sum. A route that turns its problem
into others hands those to ``solve``, which starts at the top of the table again.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from ..errors import HypersumError, NotHypergeometric, Undecided
from ..proofs.statement import Statement
from ..reading.problems.problem import Goal, Problem

Solve = Callable[[Problem], Statement[Any]]
UNSUPPORTED = (Undecided, NotHypergeometric)
NO_CLOSED_FORM = "no finite sum of hypergeometric terms equals the sum"


class Route(NamedTuple):
    """Without ``after`` it is tried if no earlier route has applied, and else if the reason so far is one of those."""

    run: Callable[[Problem, Solve], Statement[Any] | None]
    goals: Goal
    after: tuple[type[HypersumError], ...] = ()


def outcome_of(work: Callable[[], Statement[Any]], *kinds: type[HypersumError]) -> Statement[Any] | HypersumError:
    """The statement, or an error of these kinds."""
    try:
        return work()
    except kinds as error:
        return error
