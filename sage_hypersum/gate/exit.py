"""The one way out of the package for an answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum

from .._types import Item
from ..errors import Undecided
from .arithmetic import Unevaluated, Valueless
from .comparisons import Comparison
from .evaluator import Evaluator

# For all the answers of one call.
_SECONDS = 0.3


class Mode(Enum):
    ON = "a difference makes the call try another route"
    STRICT = "a difference is a failure, for tests"
    OFF = "nothing is compared, for measurements"


mode = Mode.ON


def _difference(comparisons: Iterable[Comparison], seconds: float) -> str | None:
    evaluator = Evaluator(seconds)
    for comparison in comparisons:
        try:
            if (found := comparison.difference(evaluator)) is not None:
                return found
        except (Unevaluated, Valueless):
            pass
        except Exception:  # a fault of the net itself must not cost an answer
            if mode is Mode.STRICT:
                raise
    return None


def first_right(answers: Iterable[Item], claims: Callable[[Item], Iterable[Comparison]]) -> Item:
    """The first of some answers, of which there is at least one, in whose ``claims`` no fault shows."""
    found, seconds = None, _SECONDS
    for answer in answers:
        if mode is Mode.OFF or (found := _difference(claims(answer), seconds)) is None:
            return answer
        if mode is Mode.STRICT:
            raise AssertionError(f"the gate stopped an answer, since {found}: {answer!r:.1000}")
        seconds /= 2
    raise Undecided(f"the answer failed its final check, since {found}; this is a bug, please report the input")
