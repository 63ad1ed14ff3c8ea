"""A whole file: its format, its claim, and the verdict on it."""

from __future__ import annotations

import json
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

from .claims import Claim, entry, require_keys
from .errors import Clock, Rejected, Unreadable, check_limit
from .polynomials import Ring
from .steps import check_steps
from .witnesses import check_witness

FORMAT = 1
SECONDS = 300.0
_CLAIM_KEYS = "lhs rhs integers conditions q sequences"
_FALSE = "Claim that is said to be false"


class Status(IntEnum):
    PROVED, REJECTED, UNREADABLE, CITED = range(4)


class Outcome(NamedTuple):
    status: Status
    lines: list[str]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of two claims in one file, a reader might see the other one."""
    if len(result := dict(pairs)) < len(pairs):
        raise Unreadable("an object has a key twice")
    return result


def _shown(text: str) -> str:
    """On one line, so that no text of a file passes for a verdict."""
    return "".join(x if x.isprintable() else " " for x in text)


def _claim_lines(data: Any, claim: Claim, title: str) -> list[str]:
    lines = [f"{title}: {data['lhs']} == {data['rhs']}"]
    lines += [f"  {name}: {', '.join(data[name])}" for name in ("integers", "conditions") if data[name]]
    if title != _FALSE and (parameters := [x for x in claim.parameters if x.isidentifier()]):
        lines.append(f"  parameters, where all terms are continuous in them: {', '.join(parameters)}")
    return lines + [f"  sequence {name}: {json.dumps(x)}" for name, x in data["sequences"].items()]


def _disproof(claim: Claim, steps: list[Any], lines: list[str]) -> list[str]:
    if len(steps) != 1 or (rule := entry(steps[0], "rule", str)) not in ("witness", "cite"):
        raise Rejected("step 1: a disproof has one step, which is a witness or is cited")
    require_keys(steps[0], "rule text" if rule == "cite" else "rule point")
    if rule == "cite":
        return [f"step 1: {entry(steps[0], 'text', str)}"]
    try:
        check_witness(claim, steps[0])
    except Rejected as error:
        raise Rejected(f"step 1 (witness): {error}") from None
    lines.append("  witness: " + ", ".join(f"{name} = {x}" for name, x in steps[0]["point"].items()))
    return []


def _judged(text: str, ring: Callable[[int], Ring], clock: Clock, lines: list[str]) -> Status:
    check_limit("characters", len(text))
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except ValueError as error:
        raise Unreadable(f"it is not JSON: {error}") from None
    if (version := entry(document, "format", int)) != FORMAT:
        raise Unreadable(f"its format is {version}, and this checker knows {FORMAT}")
    data, steps = entry(document, "claim", dict), entry(document, "steps", list)
    require_keys(document, "format claim steps")
    require_keys(data, f"{_CLAIM_KEYS} is_true also")
    is_true = entry(data, "is_true", bool)
    further = entry(data, "also", list)
    check_limit("constraints", len(further))
    for x in further:
        require_keys(x, _CLAIM_KEYS)
    if further and not is_true:
        raise Unreadable("a claim that is said to be false has no further ones")
    claims = [Claim(x, ring, clock, is_at_point=not is_true) for x in (data, *further)]
    lines += _claim_lines(data, claims[0], "Claim" if is_true else _FALSE)
    lines += [line for item in zip(further, claims[1:]) for line in _claim_lines(*item, "Also")]
    verb = "Proved" if is_true else "Disproved"
    if cited := check_steps(claims, steps) if is_true else _disproof(claims[0], steps, lines):
        lines += [f"{verb} but for the cited steps:", *(f"  {x}" for x in cited)]
        return Status.CITED
    lines.append(f"{verb}.")
    return Status.PROVED


def check(text: str, ring: Callable[[int], Ring], seconds: float = SECONDS) -> Outcome:
    lines: list[str] = []
    try:
        status = _judged(text, ring, Clock(seconds), lines)
    except Rejected as error:
        status, lines = Status.REJECTED, [*lines, f"Rejected: {error}."]
    except Unreadable as error:
        status, lines = Status.UNREADABLE, [*lines, f"Not read: {error}."]
    except (RecursionError, MemoryError):
        status, lines = Status.UNREADABLE, [*lines, "Not read: it is too deep or too large."]
    return Outcome(status, list(map(_shown, lines)))
