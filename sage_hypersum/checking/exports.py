"""A claim as text, with the steps that the checker has accepted for it."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from math import inf
from typing import NamedTuple

from sage.symbolic.ring import SR

from hypersum_check.claims import Claim
from hypersum_check.documents import FORMAT, Outcome, check
from hypersum_check.errors import Clock, OutOfTime, Rejected, Unreadable
from hypersum_check.witnesses import check_witness

from .._types import Expression
from ..errors import Undecided
from ..reading.problems.problem import Identity
from .induction_step import Data
from .rings import best_ring
from .scopes import Scope, scopes
from .spelling import Speller
from .strategy import Case, steps_for

Steps = list[tuple[Data, Case]]
# A proof is often printed, verified and exported in a row, so the steps of so many claims are kept.
_KEPT = 32
_known: dict[str, Steps] = {}


class ExportedClaim(NamedTuple):
    """One claim. ``steps`` is a reason if none were found. ``speller`` reads their formulas."""

    claim: Data
    steps: Steps | str
    speller: Speller

    def has_induction(self) -> bool:
        return not isinstance(self.steps, str) and any(step["rule"] == "induction" for step, _ in self.steps)

    def is_refuted(self) -> bool:
        return not isinstance(self.steps, str) and any(case.refutation for _, case in self.steps)


def _claim(identity: Identity, scope: Scope, speller: Speller) -> Data:
    return {
        "lhs": speller.text(identity.lhs),
        "rhs": speller.text(identity.rhs),
        "integers": list(map(speller.text, scope.integers)),
        "conditions": list(map(speller.text, scope.conditions)),
        "q": "" if scope.q is None else speller.text(scope.q),
        "sequences": speller.sequences,
    }


def _witness_steps(data: Data, witness: Mapping[Expression, Expression], speller: Speller) -> Steps:
    claim = Claim(data, best_ring, Clock(inf), is_at_point=True)
    given = {speller.text(x): speller.text(SR(value)) for x, value in witness.items()}
    step = {"rule": "witness", "point": {x: given[x] for x in (*claim.integers, *claim.parameters) if x in given}}
    check_witness(claim, step)
    return [(step, Case({}, []))]


def _steps(data: Data, witness: Mapping[Expression, Expression] | None, speller: Speller, clock: Clock) -> Steps | str:
    try:
        if witness is not None:
            return _witness_steps(data, witness, speller)
        if (key := json.dumps(data)) not in _known:
            _known[key] = steps_for(Claim(data, best_ring, clock), speller)
            for old in list(_known)[:-_KEPT]:
                del _known[old]
        return _known[key]
    except OutOfTime:
        raise
    except (Rejected, Unreadable, Undecided) as error:
        return str(error)


def part_for(
    identity: Identity,
    conditions: Sequence[Expression],
    is_answer: bool,
    clock: Clock,
    witness: Mapping[Expression, Expression] | None = None,
) -> ExportedClaim:
    """With a ``witness`` the identity is said to be false."""
    parts = []
    for scope in scopes(identity, conditions, is_answer):
        data = _claim(identity, scope, speller := Speller(scope.integers, scope.q))
        parts.append(ExportedClaim(data, _steps(data, witness, speller, clock), speller))
        if not isinstance(parts[-1].steps, str):
            return parts[-1]
    return parts[0]


def is_cited(parts: Sequence[ExportedClaim]) -> bool:
    return any(isinstance(part.steps, str) for part in parts)


def exported(parts: Sequence[ExportedClaim], is_true: bool, citation: Callable[[str], str]) -> str:
    """The text of the file. ``citation`` words the step for a claim that has a reason in place of steps."""
    steps: list[Data] = []
    for part in parts:
        steps += (
            [{"rule": "cite", "text": citation(part.steps)}]
            if isinstance(part.steps, str)
            else [x for x, _ in part.steps]
        )
    claim = {**parts[0].claim, "is_true": is_true, "also": [part.claim for part in parts[1:]]}
    return json.dumps({"format": FORMAT, "claim": claim, "steps": steps}, indent=1) + "\n"


def checked(text: str) -> Outcome:
    return check(text, best_ring, inf)
