"""What happens around every public call: isolation from the session, the timeout, and errors of libraries."""

from __future__ import annotations

import gc
import inspect
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from types import FrameType
from typing import Any, TypeVar, cast

from cysignals.pysignals import getossignal, setsignal
from sage.misc.randstate import seed
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.ring import SR

from .._hosts import mark_as_handled
from .._status import status_line
from .._types import Item
from ..errors import Undecided
from ..expressions.differentiable import differentiable
from ..facts.isolation import in_isolation, isolated
from ..reading.typed_names import in_typed_names
from .result import Result
from .timeout import within_time

Function = TypeVar("Function", bound=Callable[..., Any])
_ALLOCATIONS = 100_000


@contextmanager
def _fewer_collections() -> Iterator[None]:
    """The terms of large polynomials would set off Python's search for cycles, which walks all of Sage's objects."""
    first, *later = gc.get_threshold()
    gc.set_threshold(first and max(first, _ALLOCATIONS), *later)
    try:
        yield
    finally:
        gc.set_threshold(first, *later)


@contextmanager
def _lasting_interrupts() -> Iterator[None]:
    """A library may swallow a Ctrl-C, or Sage's alarm, and go on with a spoilt value. Nothing of that may come out."""
    handler, raised = signal.getsignal(signal.SIGINT), list[BaseException]()
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def noting(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except BaseException as interrupt:
            raised.append(interrupt)
            raise

    action = getossignal(signal.SIGINT)
    try:
        setsignal(signal.SIGINT, noting, action)
        yield
    finally:
        setsignal(signal.SIGINT, handler, action)
        if raised:
            raise raised.pop() from None


def run_guarded(work: Callable[[], Item], timeout: Any = None) -> Item:
    """Neither the assumptions of the session nor its random state, from which Sage's factoring draws, take part."""

    def worded() -> Item:
        with in_typed_names():  # as a decorator it would add a frame, to which warnings would point
            return work()

    try:
        with _lasting_interrupts(), seed(0), status_line(), _fewer_collections():
            return in_isolation(lambda: within_time(timeout, worded))
    except KeyboardInterrupt as interrupt:
        mark_as_handled(interrupt)
        raise
    except RecursionError:
        raise Undecided("the input is nested too deeply for Python; see sys.setrecursionlimit") from None
    except OverflowError as error:
        raise Undecided(f"a number is past a fixed limit of Sage's libraries: {error}") from None


def entry_point(function: Function) -> Function:
    """Run a public function guarded, and give it the keyword ``timeout`` unless it handles that itself."""
    signature = inspect.signature(function)
    is_timed = "timeout" in signature.parameters

    @wraps(function)
    def guarded(*args: Any, **options: Any) -> Any:
        timeout = None if is_timed else options.pop("timeout", None)

        def work() -> Any:
            return function(*(isolated(x) if isinstance(x, Result) else x for x in args), **options)

        result = run_guarded(work, timeout)
        return differentiable(result) if type(result) is SageExpression and result.parent() is SR else result

    if not is_timed:
        keyword = inspect.Parameter("timeout", inspect.Parameter.KEYWORD_ONLY, default=None, annotation="Any")
        parameters = sorted([*signature.parameters.values(), keyword], key=lambda parameter: parameter.kind)
        vars(guarded)["__signature__"] = signature.replace(parameters=parameters)
    return cast(Function, guarded)
