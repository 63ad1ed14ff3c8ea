"""The state of a search through larger and larger linear systems: its limit, and its line of progress."""

from __future__ import annotations

import sys
import time
from types import TracebackType

from .._limits import within_limit
from ..errors import Undecided
from .ansatz import Ansatz

# A search that ends sooner than this shows nothing.
_QUIET_SECONDS = 1.0
# A system with many more equations than the limit on unknowns is as costly as one with too many unknowns.
_EQUATIONS_PER_UNKNOWN = 4


def _is_watched() -> bool:
    """True at a prompt in a terminal and in a notebook, and false in a script."""
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    if hasattr(shell, "kernel"):
        return True
    return (shell is not None or hasattr(sys, "ps1")) and sys.stderr.isatty()


class Progress:
    """A context that takes its line away again, also after Ctrl-C."""

    def __init__(self) -> None:
        self._start, self._shown = time.monotonic(), 0
        self._largest: tuple[int, int] | None = None

    def __enter__(self) -> Progress:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._shown:
            self._show("")

    def _show(self, text: str) -> None:
        self._shown = max(self._shown, len(text))
        sys.stderr.write("\r" + text.ljust(self._shown) + ("" if text else "\r"))
        sys.stderr.flush()

    @staticmethod
    def allows(equations: int, unknowns: int) -> bool:
        return within_limit("unknowns", max(unknowns, equations // _EQUATIONS_PER_UNKNOWN))

    def trying(self, label: str, ansatz: Ansatz) -> None:
        equations, unknowns = ansatz.size
        self._largest = max(self._largest or (0, 0), (unknowns, equations))
        self.at(f"{label}: {equations} equations, {unknowns} unknowns")

    def at(self, label: str) -> None:
        if time.monotonic() - self._start >= _QUIET_SECONDS and _is_watched():
            self._show(label)

    def exhausted(self) -> Undecided:
        tried = "every system is too large"
        if self._largest:
            tried = f"the largest system tried had {self._largest[1]} equations and {self._largest[0]} unknowns"
        return Undecided(f"no recurrence was found: {tried}; allow larger ones with hypersum_limits(unknowns=...)")
