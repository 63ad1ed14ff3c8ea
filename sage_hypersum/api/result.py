"""
What all result classes share: they hold only Sage expressions and plain data, and pickle with a format number.

A pickle names the class as ``sage_hypersum.<name>``, so it does not depend on the layout of the package.
"""

from __future__ import annotations

from typing import Any, ClassVar

from sage.structure.sage_object import SageObject

from ..errors import InvalidInput
from ..expressions.keys import as_loaded, same_when_loaded
from ..functions.structure import key_of, leaves_mapped, saveable

FORMAT = 4
PUBLIC_MODULE = "sage_hypersum"


class Result(SageObject):
    # The attributes that are saved, without their leading underscore.
    _saved: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.__module__ = PUBLIC_MODULE

    def _state(self) -> dict[str, Any]:
        return {name: getattr(self, "_" + name) for name in self._saved}

    def _lasting(self) -> dict[str, Any]:
        """The attributes that a copy needs; it computes the others again."""
        return {"_" + name: value for name, value in self._state().items()}

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT, **self._state()}

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        maker, arguments, state, *_ = super().__reduce_ex__(protocol)
        return maker, arguments, leaves_mapped(state, saveable)

    def __copy__(self) -> Result:
        """The default would keep what only loading turns into expressions."""
        result = type(self).__new__(type(self))
        result.__dict__.update(self._lasting())
        return result

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > FORMAT:
            raise InvalidInput(f"this result was saved in format {state['format']}; upgrade sage_hypersum to load it")
        if state["format"] == 1:
            state = self._from_format_1(state)
        if state["format"] <= 2:
            state = self._from_format_2(state)
        if state["format"] <= 3:
            state = self._from_format_3(state)
        self._restore(state)

    def _restore(self, state: dict[str, Any]) -> None:
        for name in self._saved:
            setattr(self, "_" + name, state[name])

    def _from_format_1(self, state: dict[str, Any]) -> dict[str, Any]:
        return state

    def _from_format_2(self, state: dict[str, Any]) -> dict[str, Any]:
        return state

    def _from_format_3(self, state: dict[str, Any]) -> dict[str, Any]:
        return state

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and same_when_loaded(self._state(), other._state())

    def __hash__(self) -> int:
        return hash(key_of(as_loaded(self._state())))
