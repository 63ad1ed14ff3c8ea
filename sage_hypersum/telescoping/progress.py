"""The state of a search through larger and larger linear systems: its limit, and how far it has come."""

from __future__ import annotations

from .._limits import within_limit
from .._status import report
from ..errors import Undecided
from .ansatz import Ansatz

# A system with many more equations than the limit on unknowns is as costly as one with too many unknowns.
_EQUATIONS_PER_UNKNOWN = 4


class Progress:
    def __init__(self) -> None:
        self._largest: tuple[int, int] | None = None

    @staticmethod
    def allows(equations: int, unknowns: int) -> bool:
        return within_limit("unknowns", max(unknowns, equations // _EQUATIONS_PER_UNKNOWN))

    def trying(self, label: str, ansatz: Ansatz) -> None:
        equations, unknowns = ansatz.size
        self._largest = max(self._largest or (0, 0), (unknowns, equations))
        report(f"{label}: {equations} equations, {unknowns} unknowns")

    def exhausted(self) -> Undecided:
        tried = "every system is too large"
        if self._largest:
            tried = f"the largest system tried had {self._largest[1]} equations and {self._largest[0]} unknowns"
        return Undecided(f"no recurrence was found: {tried}; allow larger ones with hypersum_limits(unknowns=...)")
