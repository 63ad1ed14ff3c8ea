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
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from math import inf
from types import FrameType
from typing import Any, TypeVar, Union

from cysignals.pysignals import getossignal, setossignal, setsignal
from cysignals.signals import init_cysignals, python_check_interrupt

from .._hosts import mark_as_handled
from ..errors import InvalidInput, Undecided

Outcome = TypeVar("Outcome")
Handler = Union[Callable[[int, "FrameType | None"], object], int, None]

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
def _timer(which: int, handlers: AbstractContextManager[None], delay: float, interval: float) -> Iterator[None]:
    """The user's timer goes on afterwards. Neither timer ever runs under the handlers of the other."""
    start, (pending, repeat) = time.monotonic(), signal.setitimer(which, 0)
    try:
        with handlers:
            try:
                signal.setitimer(which, delay, interval)
                yield
            finally:
                signal.setitimer(which, 0)
    finally:
        signal.setitimer(which, max(pending - (time.monotonic() - start), _POLL) if pending else 0, repeat)


@cache
def _sage_alarm_action() -> object:
    """What Sage does on an alarm. The user may have replaced it, and only a new start of cysignals shows it."""
    caught = (signal.SIGHUP, signal.SIGINT, signal.SIGALRM, signal.SIGQUIT, signal.SIGILL, signal.SIGABRT)
    with ExitStack() as stack:
        for number in (*caught, signal.SIGFPE, signal.SIGBUS, signal.SIGSEGV):
            stack.callback(setossignal, number, getossignal(number))
        stack.callback(_restore, signal.SIGINT, signal.getsignal(signal.SIGINT), getossignal(signal.SIGINT))
        init_cysignals()
        return getossignal(signal.SIGALRM)


def _restore(number: int, handler: Handler, action: object) -> None:
    """``handler`` is ``None`` if it was not set from Python."""
    setsignal(number, signal.SIG_DFL if handler is None else handler, action)


@contextmanager
def _handling(number: int, handler: Handler, action: object = None) -> Iterator[None]:
    """Python's ``handler`` for a signal, under the system's ``action`` if that is not the usual one."""
    before = signal.getsignal(number), getossignal(number)
    try:
        if action is None:
            signal.signal(number, handler)
        else:
            setsignal(number, handler, action)
        yield
    finally:
        _restore(number, *before)


@contextmanager
def _alarm(deadline: float) -> Iterator[None]:
    """Sage's alarm after the time of grace. Outside compiled code it arrives as a Ctrl-C that nobody pressed."""
    on_ctrl_c = signal.getsignal(signal.SIGINT)

    def dispatch(number: int, frame: FrameType | None) -> None:
        is_users = callable(on_ctrl_c) and time.monotonic() < deadline + _GRACE
        (on_ctrl_c if is_users else python_check_interrupt)(number, frame)  # type: ignore[operator, misc]

    with ExitStack() as stack:
        stack.enter_context(_handling(signal.SIGALRM, signal.SIG_DFL, _sage_alarm_action()))
        stack.enter_context(_handling(signal.SIGINT, dispatch, getossignal(signal.SIGINT)))
        yield


def within_time(timeout: Any, work: Callable[[], Outcome]) -> Outcome:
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
            stack.enter_context(_timer(signal.ITIMER_VIRTUAL, _handling(signal.SIGVTALRM, watch), _POLL, _POLL))
            if owns_alarm:
                stack.enter_context(_timer(signal.ITIMER_REAL, _alarm(deadline), seconds + _GRACE, _GRACE))
            try:
                return work()
            finally:
                due = inf
    except KeyboardInterrupt as interrupt:
        mark_as_handled(interrupt)
        if not isinstance(interrupt, _Expired) and not (owns_alarm and time.monotonic() >= deadline + _GRACE):
            raise
    # Outside the handler, so that the error does not keep the frames of the work alive.
    raise Undecided(f"there is no answer after {seconds:g} s; allow more with timeout=...")
