"""Symbolic functions that Sage lacks."""

# A saved function is found by the name that its class had in format 1.
from .rising import _Algebraic, _Pochhammer  # noqa: F401
