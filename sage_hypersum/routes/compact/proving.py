"""The proof that a proposed formula may stand for another."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from ..._types import Expression
from ...errors import HypersumError
from ...expressions.keys import distinct
from ...reading.problems.problem import Identity, Problem, identity_problem
from ..readings.changes import as_assumed
from ..route import Solve


def conditions_of_equality(
    problem: Problem,
    sides: tuple[Expression, Expression],
    facts: Sequence[Expression],
    solve: Solve,
    integers: Sequence[Expression] = (),
) -> list[Expression] | None:
    """What a proof needs beyond the ``facts``, with further ``integers``. ``None`` if there is no proof."""
    setting = problem.setting
    claim = identity_problem(Identity(*sides, setting.variable, 0, setting.q, facts))
    claim = claim.with_setting(parameters=setting.parameters, rounded=())
    with suppress(HypersumError):
        proof = as_assumed(claim.with_integers(integers), solve)
        if proof.claim.counterexample is None:
            return distinct(proof.conditions, facts)
    return None
