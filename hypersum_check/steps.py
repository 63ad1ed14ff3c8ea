"""The steps of a proof. Each takes the first open goal, and puts those that it leaves in its place."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import islice

from .claims import Claim, Goal, entry, require_keys
from .errors import OutOfTime, Refuted, Rejected, Unreadable, check_limit
from .induction import check_recurrence, require_well_formed
from .regions import added, opposite, plus, variable

# A cited goal is still tried at this many points, this near to the origin.
_TRIED, _NEAR = 12, 5


def _variable(goal: Goal, step: object) -> int:
    name, integers = entry(step, "variable", str), goal.claim.integers
    if name not in integers or integers.index(name) not in goal.variables:
        raise Rejected(f"{name[:20]} is no variable of this goal")
    return integers.index(name)


def _evaluate(goal: Goal, _: object) -> list[Goal]:
    goal.evaluate()
    return []


def _split(goal: Goal, step: object) -> list[Goal]:
    form = goal.form(entry(step, "form", str))
    return [goal.where(form), goal.where(opposite(form))]


def _residues(goal: Goal, step: object) -> list[Goal]:
    place, modulus = _variable(goal, step), entry(step, "modulus", int)
    check_limit("modulus", modulus)
    if modulus < 1:
        raise Rejected("a modulus must be positive")
    return [goal.changed({place: variable(goal.domain.rank, place, modulus, residue)}) for residue in range(modulus)]


def _change(goal: Goal, step: object) -> list[Goal]:
    place, image = _variable(goal, step), goal.form(entry(step, "image", str))
    if abs(image[place]) != 1:
        raise Rejected("the change of variables is not invertible")
    return [goal.changed({place: image})]


def _slices(goal: Goal, step: object) -> list[Goal]:
    place, first, count = _variable(goal, step), goal.form(entry(step, "first", str)), entry(step, "count", int)
    check_limit("degree", count)
    distance = added(variable(goal.domain.rank, place), first, -1)
    if first[place] or not goal.domain.implies(distance) or not goal.domain.implies(opposite(plus(distance, -count))):
        raise Rejected("the slices do not cover the domain")
    return [goal.changed({place: plus(first, i)}) for i in range(count)]


def _induction(goal: Goal, step: object) -> list[Goal]:
    place, rest, inside = _variable(goal, step), [], goal
    for form in map(goal.form, entry(step, "region", list)):
        rest.append(inside.where(opposite(form)))
        inside = inside.where(form)
    operations = entry(step, "operations", list)
    if inside.domain.is_empty():
        for operation in operations:
            require_well_formed(operation)
    else:
        check_recurrence(goal, place, inside.domain, operations)
    return rest


def _cite(goal: Goal, _: object) -> list[Goal]:
    box = (variable(goal.domain.rank, i, sign, _NEAR) for i in goal.variables for sign in (1, -1))
    for point in islice(goal.where(*box).points(), _TRIED * goal.claim.is_refutable):
        try:
            point.evaluate()
        except (Refuted, OutOfTime):
            raise
        except (Rejected, Unreadable):
            break
    return []


RULES: dict[str, Callable[[Goal, object], list[Goal]]] = {
    "evaluate": _evaluate,
    "split": _split,
    "residues": _residues,
    "change": _change,
    "slices": _slices,
    "induction": _induction,
    "cite": _cite,
}
_KEYS = {
    "evaluate": "",
    "split": "form",
    "residues": "variable modulus",
    "change": "variable image",
    "slices": "variable first count",
    "induction": "variable region operations",
    "cite": "text",
}


def check_steps(claims: Sequence[Claim], steps: Sequence[object]) -> list[str]:
    """The texts of the cited steps."""
    goals, cited = [claim.goal() for claim in reversed(claims)], []
    for number, step in enumerate(steps, 1):
        if (rule := entry(step, "rule", str)) not in RULES:
            raise Unreadable(f"step {number} has an unknown rule")
        require_keys(step, f"rule {_KEYS[rule]}")
        try:
            if not goals:
                raise Rejected("there is no goal left for it")
            goals += reversed(RULES[rule](goals.pop(), step))
        except Rejected as error:
            raise Rejected(f"step {number} ({rule}): {error}") from None
        check_limit("points", len(goals))
        cited += [f"step {number}: {entry(step, 'text', str)}"] if rule == "cite" else []
    if goals:
        raise Rejected(f"after step {len(steps)}: {len(goals)} of the goals are still open")
    return cited
