"""
Stopping a computation after a given time.

An exception that is raised from a signal handler can be swallowed in a callback from Singular or from the symbolic
ring, and a jump out of compiled code can spoil its memory. So timed work runs in a fork, which is killed when the time
is over. The user's process is never interrupted, and only a finished result reaches it.
"""

from __future__ import annotations

import os
import pickle
import signal
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

from .._status import divert, show
from .._types import Item
from ..errors import HypersumError, InvalidInput, Undecided, warn
from ..facts.transport import packed

# The timers of the system overflow at a few weeks.
_LONGEST_WAIT, _FOR_EVER = 1000.0, 1e8
# A fork that has lost its parent ends by itself, this many seconds late.
_GRACE = 5.0


def _as_seconds(timeout: Any) -> float:
    try:
        seconds = 0.0 if isinstance(timeout, (str, bytes, bool)) else float(timeout)
    except (TypeError, ValueError):
        seconds = 0.0
    if not seconds > 0:
        raise InvalidInput(f"the timeout must be a positive number of seconds, not {timeout!r}")
    if not hasattr(os, "fork"):
        raise InvalidInput("a timeout needs a system on which a process can fork")
    return min(seconds, _FOR_EVER)


def _last_message(work: Callable[[], object]) -> bytes:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            kind, outcome = "result", work()
        except Exception as error:
            kind, outcome = "error", (error, None if isinstance(error, HypersumError) else traceback.format_exc())
    try:
        return packed((kind, outcome, [(str(x.message), x.category) for x in caught]))
    except Exception:  # some objects of other packages cannot be pickled
        return packed(("finished", None, []))


def _serve(work: Callable[[], object], pipe: Connection, seconds: float) -> NoReturn:
    """The life of the fork. It must never return into the user's program."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        for number in (signal.SIGALRM, signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS):
            signal.signal(number, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, seconds + _GRACE)
        divert(lambda text: pipe.send_bytes(packed(("status", text, []))))
        pipe.send_bytes(_last_message(work))
    finally:
        os._exit(0)


def _awaited(pipe: Connection, seconds: float) -> tuple[str, Any, list[tuple[str, type[Warning]]]]:
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        if pipe.poll(min(left, _LONGEST_WAIT)):
            try:
                data = pipe.recv_bytes()
            except (EOFError, OSError):
                raise Undecided("the process that computed the answer died, perhaps for lack of memory") from None
            if (message := pickle.loads(data))[0] != "status":
                return message
            show(message[1])
    raise Undecided(f"there is no answer after {seconds:g} s; allow more with timeout=...")


def _forked(serve: Callable[[], NoReturn]) -> int:
    with warnings.catch_warnings():
        # Python warns if there are threads, as in a notebook. The fork takes none of their locks.
        warnings.simplefilter("ignore", DeprecationWarning)
        try:
            return os.fork() or serve()
        except OSError as error:
            raise Undecided(f"a timeout needs a second process, which could not be started: {error}") from None


def within_time(timeout: Any, work: Callable[[], Item]) -> Item:
    """The result of ``work``, or ``Undecided`` after ``timeout`` seconds unless that is ``None``."""
    if timeout is None:
        return work()
    seconds, (receiver, sender) = _as_seconds(timeout), Pipe(duplex=False)
    with receiver, sender:
        child = _forked(partial(_serve, work, sender, seconds))
        try:
            sender.close()
            kind, outcome, told = _awaited(receiver, seconds)
        finally:
            with suppress(ProcessLookupError, ChildProcessError):  # the user's program may collect its children
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
    for text, category in told:
        warn(text, category)
    if kind == "error":
        error, trace = outcome
        raise error from (trace and RuntimeError(f"in the timed process:\n{trace}"))
    return outcome if kind == "result" else work()
