"""A large integer at which a power or a function is not evaluated, so that ``2^2024`` prints as that."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from .._types import Expression
from .common.exact_function import ExactFunction
from .rising import _as_integer

# Up to here a power, a factorial or a product of so many factors takes no time to speak of.
AFFORDABLE = 200_000
_IS_KEPT = ContextVar("is_kept", default=False)


@contextmanager
def keeping_held_numbers() -> Iterator[None]:
    """For a substitution that only renames symbols."""
    token = _IS_KEPT.set(True)
    try:
        yield
    finally:
        _IS_KEPT.reset(token)


class _HeldNumber(ExactFunction):
    """
    It prints as its integer, and has that numerical value. Any substitution releases it, unless it is huge.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: value = hypersum(2^k, (k, 2024, n + 2024)); value
        2^(n + 2025) - 2^2024
        sage: value.subs(n=1) == 3*2^2024 and value.subs(n=1).is_integer()
        True
    """

    def __init__(self) -> None:
        super().__init__("held_number", nargs=1)

    def _evalf_(self, number: Any, parent: Any = None, algorithm: Any = None) -> Any:
        return number

    def _subs_(self, images: Any, options: int, number: Any) -> Expression:
        whole = _as_integer(number := images.apply_to(SR(number), options))
        is_held = whole is not None and (abs(whole) > AFFORDABLE or _IS_KEPT.get())
        return SR(self(number) if is_held else number)

    def _derivative_(self, number: Any, diff_param: int) -> Any:
        return ZZ.one()

    def _print_(self, number: Any) -> str:
        return str(number)

    def _print_latex_(self, number: Any) -> str:
        return str(number)

    def _sympy_(self, number: Any) -> Any:
        return SR(number)._sympy_()

    def _maxima_init_(self, _: Any = None) -> str:
        return '"+"'


held_number = _HeldNumber()
