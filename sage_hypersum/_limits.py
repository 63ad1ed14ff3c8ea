"""The sizes past which a computation is refused with ``Undecided``."""

from __future__ import annotations

from .errors import InvalidInput, Undecided

_DEFAULTS = {
    "chambers": 400,
    "degree": 5_000,
    "depth": 100,
    "dispersion": 5_000,
    "exceptions": 2_000,
    "extension": 24,
    "indices": 8,
    "size": 100_000,
    "terms": 1_000_000,
    "unknowns": 1_500,
}
_current = dict(_DEFAULTS)


def hypersum_limits(**changes: int) -> dict[str, int]:
    """
    Change some of the limits, and return all of them.

    INPUT:

    - ``chambers`` -- the number of regions into which the values of integer parameters are cut
    - ``degree`` -- of a polynomial that is expanded or searched for
    - ``depth`` -- how deeply an expression is nested
    - ``dispersion`` -- the largest shift between two factors that is bridged
    - ``exceptions`` -- how many small ``n`` are evaluated one by one
    - ``extension`` -- the degree of a field of algebraic constants
    - ``indices`` -- the number of summation indices
    - ``size`` -- the number of symbols, numbers and operations in an expression
    - ``terms`` -- how many terms are added directly
    - ``unknowns`` -- the size of a linear system in the search for a recurrence of a multiple sum

    EXAMPLES::

        sage: k = var("k")
        sage: hypersum_limits(dispersion=10)["dispersion"]
        10
        sage: gosper(1/(k*(k + 40)), k)
        Traceback (most recent call last):
        ...
        Undecided: a shift between two factors is 39, over the limit of 10;
        raise it with hypersum_limits(dispersion=...)
        sage: _ = hypersum_limits(dispersion=5000)
    """
    for name, value in changes.items():
        if name not in _DEFAULTS:
            raise InvalidInput(f"there is no limit {name!r}; the limits are {', '.join(_DEFAULTS)}")
        if not hasattr(value, "__index__") or value < 1:
            raise InvalidInput(f"the limit {name!r} must be a positive integer, not {value!r}")
    _current.update({name: int(value) for name, value in changes.items()})
    return dict(_current)


def within_limit(name: str, size: int) -> bool:
    return size <= _current[name]


def past_limit(name: str, what: str, size: int | None = None) -> Undecided:
    amount = "" if size is None else f" {size}," if size < 10**30 else " more than 10^30,"
    return Undecided(f"{what} is{amount} over the limit of {_current[name]}; raise it with hypersum_limits({name}=...)")


def check_limit(name: str, size: int, what: str) -> None:
    if not within_limit(name, size):
        raise past_limit(name, what, size)
