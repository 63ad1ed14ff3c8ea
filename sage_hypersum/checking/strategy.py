"""The steps for a claim: which rule each goal gets."""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd
from typing import NamedTuple

from hypersum_check.claims import Claim, Goal
from hypersum_check.errors import NeedsResidues, Refuted, Rejected
from hypersum_check.regions import Form, added, plus, scaled, variable
from hypersum_check.steps import RULES

from .._status import report
from ..errors import HypersumError, Undecided
from .induction_step import Data, InductionSearch
from .oracle import Oracle
from .spelling import Speller
from .written_terms import Notation

# A proof is given up when it has so many steps.
_STEPS = 2000


class Case(NamedTuple):
    """A goal as text: what stands for the integers, and the forms that are not negative, or ``None`` if it is empty."""

    images: dict[str, str]
    forms: list[str] | None
    # Whether the difference is taken as 0 where a condition fails.
    is_masked: bool = False
    # Why the claim is false there, if it is.
    refutation: str = ""


class _Strategy:
    def __init__(self, claim: Claim, speller: Speller) -> None:
        self.notation = Notation(claim)
        self.oracle, self.names = Oracle(speller), claim.integers

    def _residues(self, place: int, modulus: int) -> Data:
        return {"rule": "residues", "variable": self.names[place], "modulus": modulus}

    def _slices(self, goal: Goal, form: Form) -> Data:
        """For a form that is bounded on the domain."""
        place = min((i for i in reversed(goal.variables) if form[i]), key=lambda i: abs(form[i]))
        if (slope := abs(form[place])) > 1:
            other = next(i for i in goal.variables if form[i] % slope)
            return self._residues(other, slope // gcd(slope, form[other]))
        low, high = goal.domain.bounds(form := scaled(form, form[place]))
        assert low is not None and high is not None
        first = self.notation.form(plus(added(variable(goal.domain.rank, place), form, -1), low))
        return {"rule": "slices", "variable": self.names[place], "first": first, "count": high - low + 1}

    def _options(self, goal: Goal) -> Iterator[Data | int]:
        """Steps, or the variables for which an induction is worth a try."""
        domain, rank = goal.domain, goal.domain.rank
        if domain.is_empty() or all(None not in domain.bounds(variable(rank, i)) for i in goal.variables):
            yield {"rule": "evaluate"}
        elif thin := domain.thin_forms():
            yield self._slices(goal, min(thin, key=lambda form: min(abs(a) for a in form[:-1] if a)))
        elif loose := [i for i in goal.variables if not any(form[i] > 0 for form in domain.forms)]:
            name = self.names[loose[0]]
            is_bounded = any(form[loose[0]] for form in domain.forms)
            yield (
                {"rule": "change", "variable": name, "image": f"-{name}"}
                if is_bounded
                else {"rule": "split", "form": name}
            )
        else:
            yield from goal.variables

    def applied(self, goal: Goal) -> tuple[Data, list[Goal] | str]:
        """A step that the checker accepts, and the goals that it leaves; or one that refutes the goal, and why."""
        reason: Exception | None = None
        for option in self._options(goal):
            try:
                step = (
                    option
                    if isinstance(option, dict)
                    else InductionSearch(goal, option, self.notation, self.oracle).step()
                )
                return step, RULES[step["rule"]](goal, step)
            except Refuted as error:
                return step, str(error)
            except NeedsResidues as need:
                if need.variable in goal.variables:
                    step = self._residues(need.variable, need.modulus)
                    return step, RULES["residues"](goal, step)
                reason = reason or need
            except (Rejected, HypersumError) as error:
                reason = reason or error
        raise Undecided(str(reason)) from reason


def _case(goal: Goal, notation: Notation) -> Case:
    images = {goal.claim.integers[i]: notation.form(form) for i, form in sorted(goal.images.items())}
    forms = (
        None if goal.domain.is_empty() else list(map(notation.form, sorted(goal.domain.pruned().forms, reverse=True)))
    )
    return Case({name: text for name, text in images.items() if name != text}, forms, goal.claim.is_masked)


def steps_for(claim: Claim, speller: Speller) -> list[tuple[Data, Case]]:
    """Raises ``Undecided`` if none are found. Those of a false claim may end in one that the checker rejects."""
    strategy, goals, steps = _Strategy(claim, speller), [claim.goal()], list[tuple[Data, Case]]()
    while goals:
        if len(steps) == _STEPS:
            raise Undecided(f"the proof has more than {_STEPS} steps")
        report(f"step {len(steps) + 1} of the proof")
        step, left = strategy.applied(goal := goals.pop())
        case = _case(goal, strategy.notation)
        if isinstance(left, str):
            return [*steps, (step, case._replace(refutation=left))]
        steps.append((step, case))
        goals += reversed(left)
    return steps
