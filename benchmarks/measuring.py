"""Clocks."""

import multiprocessing
import resource
import time
from statistics import median
from typing import Any, NamedTuple


class Run(NamedTuple):
    """``value`` is ``None`` if the work failed or passed its time limit."""

    seconds: float
    megabytes: float = 0
    value: Any = None
    failed: bool = False


def seconds(work, repeats=3):
    """The median time. The package keeps nothing from one call to the next."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def _measure(work, summary, pipe):
    start = time.perf_counter()
    try:
        result = work()
    except Exception:  # a peer may refuse a sum in any way
        pipe.send(Run(time.perf_counter() - start, failed=True))
        return
    run = Run(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    pipe.send(run)
    pipe.send(run._replace(value=summary(result)))


def isolated(work, limit, summary=lambda result: result):
    """One run in a forked process, with a ``summary`` of its result that is not timed."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_measure, args=(work, summary, sender))
    child.start()
    sender.close()
    run = receiver.recv() if (finished := receiver.poll(limit)) else Run(limit)
    if finished and not run.failed:
        run = receiver.recv()
    child.kill()
    child.join()
    return run
