"""
What an algorithm has to say, before it is put into the user's words.

An error of the package may carry a :class:`Message` in place of a text. ``reading.planning`` words it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._types import Poly


class Source(NamedTuple):
    """A part of the input, by its place in the list that the reader keeps."""

    place: int


class Variable(NamedTuple):
    """A discrete variable, by its place in the ring."""

    place: int


class LatticePoint(NamedTuple):
    values: Mapping[int, int]


class Message:
    """A template for ``str.format``. The verdict is proved only if the constants in ``generic`` are unrelated."""

    def __init__(self, template: str, *parts: Part, generic: Sequence[Poly] = ()) -> None:
        self.template, self.parts, self.generic = template, parts, generic


Part = Message | Source | Variable | LatticePoint | Poly | int | None
