"""
Changes of variables that turn the assumptions into the engine's usual ones.

The engine takes each discrete variable through all natural numbers. An even one is written ``2*v``, a negative
one ``-1 - v``, and a parameter that an equation fixes is replaced by its value.
"""

from __future__ import annotations

from dataclasses import replace

from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra.polyhedra import Interval
from ...errors import Undecided, UndefinedSum
from ...expressions.equation import ORDINARY
from ...expressions.keys import distinct
from ..multisums import Multisum
from .setting import Setting, lattice_facts


def _progression(interval: Interval, parity: int | None) -> tuple[int, int]:
    """The first value of a variable and the step to the next."""
    low, high = interval
    first, step = (high, -1) if low is None and high is not None and high <= 0 else (min(low or 0, 0), 1)
    return (first, step) if parity is None else (first + step * ((first - parity) % 2), 2 * step)


class Change:
    """Each symbol in ``images`` stands for its image in the new ``setting``."""

    def __init__(self, setting: Setting, with_main: bool = True) -> None:
        facts = setting.facts
        discrete = [] if setting.variable is None else [setting.variable, *setting.parameters]
        for symbol in filter(facts.is_declared_fraction, discrete):
            raise Undecided(f"{symbol} is assumed not to be an integer, but in this place it has to be one")
        self.images, self._inverse = facts.values(discrete), dict[Expression, Expression]()
        self.first, self.step = 0, 1
        region, parameters = lattice_facts(facts, discrete), list(setting.parameters)
        if region.is_empty():
            raise Undecided(f"the assumptions leave no integer values for {', '.join(map(repr, discrete))}")
        for place, symbol in list(enumerate(discrete))[0 if with_main else 1 :]:
            low, high = interval = region.interval(place)
            first, step = _progression(interval, facts.parity(symbol))
            if place and low is not None and low == high:
                self.images[symbol], parameters = SR(low), distinct(parameters, [symbol])
            elif (first, step) != (0, 1):
                self.images[symbol], self._inverse[symbol] = first + step * symbol, (symbol - first) / step
                self.first, self.step = (self.first, self.step) if place else (first, step)
        self.assumed = list(facts.about(self.images).without_integers(discrete).relations)
        q = setting.q if setting.q is None or setting.q is ORDINARY else setting.q.subs(self.images)
        remaining = facts.without_integers(discrete, parities=True).substitute(self.images)
        self.setting = replace(setting, parameters=tuple(parameters), q=q, facts=remaining)

    def multisum(self, multisum: Multisum) -> Multisum:
        try:
            for symbol, image in self.images.items():
                multisum = multisum.substitute(symbol, image)
        except (ArithmeticError, RuntimeError, ValueError):
            raise UndefinedSum(f"{multisum.held()} has no value with {self.text()}") from None
        return multisum

    def back(self, expression: Expression | int) -> Expression:
        return SR(expression).subs(self._inverse)

    def place(self, n: Expression | int) -> Expression:
        """The user's value of the main variable."""
        return SR(self.first + self.step * n)

    def text(self) -> str:
        return ", ".join(f"{image} for {symbol}" for symbol, image in self.images.items())
