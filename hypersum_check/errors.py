"""Why a proof is not accepted, and the limits past which a file is not read."""

from __future__ import annotations

import time


def written(number: int) -> str:
    """Python refuses to write a long one."""
    return str(number) if number.bit_length() < 200 else f"a number of {number.bit_length()} bits"


class Unreadable(Exception):
    """The file is malformed, or past a limit."""


class OutOfTime(Unreadable):
    """The work was stopped."""


class Rejected(Exception):
    """A step does not show what it has to."""


class Unsupported(Rejected):
    """An expression is outside the class that the checker knows."""


class Undefined(Rejected):
    """An expression has no value."""


class MayBeUndefined(Undefined):
    """A denominator could not be shown to have no zero."""


class Refuted(Rejected):
    """At a point of the domain the two sides differ, or one has no value."""


class NeedsResidues(Rejected):
    """A variable has to be split into residue classes first."""

    def __init__(self, variable: int, modulus: int) -> None:
        super().__init__(f"a variable needs residue classes modulo {written(modulus)}")
        self.variable, self.modulus = variable, modulus


LIMITS = {
    "characters": 50_000_000,
    "depth": 100,
    "digits": 1_000_000,
    "degree": 5_000,
    "monomials": 5_000_000,
    "variables": 32,
    "constraints": 2_000,
    "points": 100_000,
    "modulus": 1_000,
}


def check_limit(name: str, size: int) -> None:
    if size > LIMITS[name]:
        raise Unreadable(f"it is past the limit of {LIMITS[name]} for {name}")


class Clock:
    """Stops the work on a file that is within all limits and still too costly."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._end = seconds, time.monotonic() + seconds

    def tick(self) -> None:
        if time.monotonic() > self._end:
            raise OutOfTime(f"it was not checked in {self._seconds:g} seconds")
