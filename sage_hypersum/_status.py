"""The line that shows what a long call is doing."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# A call that ends sooner than this shows nothing. After that, a new step shows at once and its details this often.
_QUIET_SECONDS, _DETAIL_SECONDS = 1.0, 0.25


def _is_watched() -> bool:
    """True at a prompt in a terminal and in a notebook, and false in a script."""
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    if hasattr(shell, "pure part"):
        return True
    return (shell is not None or hasattr(sys, "ps1")) and sys.stderr.isatty()


class _StatusLine:
    def __init__(self) -> None:
        self.start = self.updated = time.monotonic()
        self.width, self.step = 0, ""
        self.send: Callable[[str], None] | None = None

    def show(self, text: str) -> None:
        self.width, self.updated = max(self.width, len(text)), time.monotonic()
        if self.send is not None:
            self.send(text)
        else:
            sys.stderr.write("\r" + text.ljust(self.width) + ("" if text else "\r"))
            sys.stderr.flush()

    def is_due(self) -> bool:
        return time.monotonic() - self.start >= _QUIET_SECONDS and _is_watched()


_LINE: ContextVar[_StatusLine | None] = ContextVar("line", default=None)


@contextmanager
def status_line() -> Iterator[None]:
    """Around a public call. It takes the line away again, also after Ctrl-C."""
    if _LINE.get() is not None:
        yield
        return
    token = _LINE.set(line := _StatusLine())
    try:
        yield
    finally:
        _LINE.reset(token)
        if line.width:
            line.show("")


def divert(send: Callable[[str], None]) -> None:
    """In a fork, which passes its lines to the user's process."""
    if (line := _LINE.get()) is not None:
        line.send = send


def show(text: str) -> None:
    if (line := _LINE.get()) is not None:
        line.show(text)


def report(step: str) -> None:
    if (line := _LINE.get()) is not None:
        line.step = step
        if line.is_due():
            line.show(step)


def report_detail(detail: str) -> None:
    if (line := _LINE.get()) is not None and time.monotonic() - line.updated >= _DETAIL_SECONDS and line.is_due():
        line.show(f"{line.step}; {detail}" if line.step else detail)
