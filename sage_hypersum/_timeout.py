"""Stopping a computation after a given time."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from cysignals.signals import AlarmInterrupt

from .errors import InvalidInput, Undecided

# Library code may swallow an interrupt, so the alarm is repeated at this interval.
_REPEAT = 1.0
# The timer of the system overflows at a few hundred years.
_FOR_EVER = 1e8


def _as_seconds(timeout: Any) -> float:
    try:
        seconds = 0.0 if isinstance(timeout, (str, bytes, bool)) else float(timeout)
    except (TypeError, ValueError):
        seconds = 0.0
    if not seconds > 0:
        raise InvalidInput(f"the timeout must be a positive number of seconds, not {timeout!r}")
    if threading.current_thread() is not threading.main_thread():
        raise InvalidInput("a timeout works only in the main thread of a process, as Sage's alarm does")
    return min(max(seconds, 1e-4), _FOR_EVER)


@contextmanager
def time_limit(timeout: Any) -> Iterator[None]:
    """Raise ``Undecided`` after ``timeout`` seconds, unless that is ``None``. An alarm of the user is kept."""
    seconds = None if timeout is None else _as_seconds(timeout)
    pending, interval = signal.getitimer(signal.ITIMER_REAL)
    if seconds is None or 0 < pending <= seconds:
        yield
        return
    start = time.monotonic()
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds, _REPEAT)
            yield
        finally:
            left = max(pending - (time.monotonic() - start), 1e-3) if pending else 0
            signal.setitimer(signal.ITIMER_REAL, left, interval)
    except AlarmInterrupt:
        raise Undecided(f"there is no answer after {seconds:g} s; allow more with timeout=...") from None
