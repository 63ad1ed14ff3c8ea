"""
Stopping a computation after a given time.

Sage's alarm jumps out of compiled code, and can crash the process if that is printing an expression. So the
clock is watched from Python, and the alarm comes only if a step in a library outlasts a time of grace.
"""

from __future__ import annotations

import inspect
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from math import inf
from types import FrameType
from typing import Any, TypeVar

from cysignals.signals import python_check_interrupt

from .errors import InvalidInput, Undecided

Result = TypeVar("Result")

# The seconds between looks at the clock, and the time of grace. Code may swallow an interrupt, so both repeat.
_POLL, _GRACE = 0.01, 0.5
# The timer of the system overflows at a few hundred years.
_FOR_EVER = 1e8


class _Expired(KeyboardInterrupt):
    """Libraries let this kind of exception pass."""


def _as_seconds(timeout: Any) -> float:
    try:
        seconds = 0.0 if isinstance(timeout, (str, bytes, bool)) else float(timeout)
    except (TypeError, ValueError):
        seconds = 0.0
    if not seconds > 0:
        raise InvalidInput(f"the timeout must be a positive number of seconds, not {timeout!r}")
    if threading.current_thread() is not threading.main_thread():
        raise InvalidInput("a timeout works only in the main thread of a process, since it uses signals")
    return min(seconds, _FOR_EVER)


def _imports(frame: FrameType | None) -> int:
    """The frames of imports in progress. Sage loads modules on first use, and half a module breaks later calls."""
    return sum(caller.f_code.co_filename.startswith("<frozen importlib") for caller, _ in traceback.walk_stack(frame))


@contextmanager
def _timer(which: int, delay: float, interval: float) -> Iterator[None]:
    """A timer of the user goes on afterwards."""
    start, (pending, repeat) = time.monotonic(), signal.setitimer(which, delay, interval)
    try:
        yield
    finally:
        signal.setitimer(which, max(pending - (time.monotonic() - start), _POLL) if pending else 0, repeat)


def within_time(timeout: Any, work: Callable[[], Result]) -> Result:
    """The result of ``work``, or ``Undecided`` after ``timeout`` seconds unless that is ``None``."""
    if timeout is None:
        return work()
    seconds = _as_seconds(timeout)
    due = deadline = time.monotonic() + seconds

    outer_imports = _imports(inspect.currentframe())
    owns_alarm = not 0 < signal.getitimer(signal.ITIMER_REAL)[0] <= seconds + _GRACE  # else the user's is first

    def watch(_: int, frame: FrameType | None) -> None:
        nonlocal due
        if time.monotonic() < due:
            return
        if _imports(frame) <= outer_imports:
            due = time.monotonic() + _GRACE
            raise _Expired
        if owns_alarm:
            signal.setitimer(signal.ITIMER_REAL, _GRACE, _GRACE)

    try:
        with ExitStack() as stack:
            stack.callback(signal.signal, signal.SIGVTALRM, signal.signal(signal.SIGVTALRM, watch) or signal.SIG_DFL)
            stack.enter_context(_timer(signal.ITIMER_VIRTUAL, _POLL, _POLL))
            if owns_alarm:
                stack.enter_context(_timer(signal.ITIMER_REAL, seconds + _GRACE, _GRACE))
            try:
                return work()
            finally:
                due = inf
    except KeyboardInterrupt:
        if time.monotonic() < deadline:
            raise
        # Where Python has its own handler for Ctrl-C, Sage's alarm is still pending.
        with suppress(KeyboardInterrupt):
            python_check_interrupt(signal.SIGINT, None)
    # Not inside the handler: while its interrupt is alive, Sage collects garbage for each integer that it frees.
    raise Undecided(f"there is no answer after {seconds:g} s; allow more with timeout=...")
