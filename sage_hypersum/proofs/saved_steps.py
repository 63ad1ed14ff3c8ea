"""Steps as the plain lists and dictionaries of a saved proof, so that no file names a private class."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .steps import Boundary, Cite, Closure, Corner, Induction, Sides, Step, Substitute, Telescope, of_kind


def _record(step: Induction | Corner) -> dict[str, Any]:
    if isinstance(step, Corner):
        return step._asdict()
    recurrences = [x._asdict() for x in step.recurrences]
    return {
        "change": step.change,
        "recurrences": recurrences,
        "difference": step.difference._asdict(),
        "walls": step[-1],
    }


def _step(record: dict[str, Any]) -> Induction | Corner:
    if "value" in record:
        return Corner(**record)
    recurrences = [Boundary(**x) for x in record["recurrences"]]
    return Induction(record["change"], recurrences, Closure(**record["difference"]), record["walls"])


def as_fields(steps: Sequence[Step]) -> dict[str, Any]:
    return {
        "citations": [x._asdict() for x in of_kind(steps, Cite)],
        "change": next((x.images for x in of_kind(steps, Substitute)), {}),
        "certificates": [x._asdict() for x in of_kind(steps, Telescope)],
        "recurrences": [x._asdict() for x in of_kind(steps, Boundary)],
        "difference": next((x._asdict() for x in of_kind(steps, Closure)), None),
        "chambers": [_record(x) for x in steps if isinstance(x, (Induction, Corner))],
        "values": [tuple(x) for x in of_kind(steps, Sides)],
    }


def from_fields(state: dict[str, Any]) -> list[Step]:
    return [
        *(Cite(**x) for x in state["citations"] or ()),
        *([Substitute(state["change"])] if state["change"] else []),
        *(Telescope(**x) for x in state["certificates"]),
        *(Boundary(**x) for x in state["recurrences"]),
        *([Closure(**state["difference"])] if state["difference"] else []),
        *map(_step, state["chambers"]),
        *(Sides(*x) for x in state["values"]),
    ]
