"""
Messages in the names that the user typed.

Reading gives a new name to an index that would clash, and brings in indices for harmonic numbers and hypergeometric
series. Saved proofs hold those names, so it is the text of an error that is translated.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import NamedTuple

from .._types import Expression
from ..errors import HypersumError

_NAME = r"[^\W\d]\w*"
# Such as " at n = 3, k = 0".
_POINT = re.compile(rf" at ({_NAME} = -?\d+(?:, {_NAME} = -?\d+)*)(?![\w/*^]| [-+])")


class _Names(NamedTuple):
    """``origins`` has for each new index the name that it replaces, or ``None`` if it replaces none."""

    typed: set[str]
    origins: dict[str, str | None]


_NAMES: ContextVar[_Names | None] = ContextVar("names", default=None)


def note_typed(symbols: Iterable[Expression]) -> None:
    if (names := _NAMES.get()) is not None:
        names.typed.update(name for name in map(str, symbols) if name not in names.origins)


def note_index(index: Expression, replaced: Expression | None) -> None:
    if (names := _NAMES.get()) is not None and str(index) not in names.typed:
        names.origins[str(index)] = None if replaced is None else names.origins.get(str(replaced), str(replaced))


def _translated(text: str, names: _Names) -> str:
    words, named = set(re.findall(_NAME, text)), set(re.findall(_NAME, _POINT.sub("", text)))
    if not words & names.origins.keys():
        return text
    letters = (name for j in count() for letter in "kjilmrs" if (name := letter + "'" * j) not in names.typed | words)
    shown = {
        name: origin or (name if len(name) == 1 else next(letters))
        for name, origin in sorted(names.origins.items())
        if name in named
    }

    def point(match: re.Match[str]) -> str:
        """Without the new indices that the rest does not speak of, and without the typed ones that they hide."""
        pairs = (pair.split(" = ") for pair in match[1].split(", "))
        kept = [f"{x} = {y}" for x, y in pairs if x in shown or (x not in names.origins and x not in shown.values())]
        return f" at {', '.join(kept)}" if kept else ""

    return re.sub(_NAME, lambda match: shown.get(match[0], match[0]), _POINT.sub(point, text))


@contextmanager
def in_typed_names() -> Iterator[None]:
    token = _NAMES.set(names := _NAMES.get() or _Names(set(), {}))
    try:
        yield
    except HypersumError as error:
        if error.args and isinstance(error.args[0], str):
            error.args = (_translated(error.args[0], names), *error.args[1:])
        raise
    finally:
        _NAMES.reset(token)
