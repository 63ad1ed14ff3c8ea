"""The check in a process of its own, since one operation of python-flint may run on, or abort."""

from __future__ import annotations

from multiprocessing import Pipe, Process
from multiprocessing.connection import Connection

from .documents import Outcome, Status, check
from .polynomials import FlintRing

# The check gets this much longer to stop by itself. Past the second number of seconds, waiting has no limit.
_GRACE, _FOREVER = 0.5, 1e6


def _send(text: str, seconds: float, pipe: Connection) -> None:
    pipe.send(check(text, FlintRing, seconds))


def watched(text: str, seconds: float) -> Outcome:
    receiver, sender = Pipe(duplex=False)
    (worker := Process(target=_send, args=(text, seconds, sender), daemon=True)).start()
    sender.close()
    try:
        if receiver.poll(seconds + _GRACE if seconds < _FOREVER else None):
            outcome: Outcome = receiver.recv()
            return outcome
        reason = f"it was not checked in {seconds:g} seconds"
    except EOFError:
        reason = "the check ended without a verdict, as it does when memory runs out"
    finally:
        worker.kill()
        worker.join()
    return Outcome(Status.UNREADABLE, [f"Not read: {reason}."])
