"""
Changes of variables that turn the assumptions into the engine's usual ones, and other readings of a series.

The engine takes each discrete variable through all natural numbers. An even one is written ``2*v``, a negative
one ``-1 - v``, and a parameter that an equation fixes is replaced by its value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from typing import TypeVar

from sage.functions.other import real_part
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..._types import Expression, complete
from ...algebra import forms
from ...algebra.polyhedra import Interval, Polyhedron
from ...errors import DivergentSum, HypersumError, NoClosedForm, NotHypergeometric, Undecided, UndefinedSum, Unsettled
from ...expressions.equation import ORDINARY
from ...expressions.keys import distinct
from ...expressions.parts import rational_value, subexpressions
from ...facts.knowledge import Facts
from ...reading.nesting import Nest
from ...reading.ranges import Setting, TypedSum

Outcome = TypeVar("Outcome")

# A variable that the assumptions keep below this is not large.
_LARGE = 10**9


def lattice_facts(facts: Facts, symbols: Sequence[Expression]) -> Polyhedron:
    """The linear relations among the facts that involve only these integers."""
    known = []
    for fact in facts.relations:
        gap = (fact.lhs() - fact.rhs()).expand()
        slopes = [gap.coefficient(x) for x in symbols]
        row = complete(map(rational_value, (*slopes, (gap - sum(a * x for a, x in zip(slopes, symbols))).expand())))
        if row is not None:
            form = forms.integral(row)
            negated = forms.scale(form, -1)
            options = {"ge": [form], "le": [negated], "eq": [form, negated]}
            options |= {"gt": [forms.plus(form, -1)], "lt": [forms.plus(negated, -1)]}
            known += options.get(fact.operator().__name__, [])
    return Polyhedron(len(symbols), known)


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

    def nest(self, nest: Nest) -> Nest:
        try:
            for symbol, image in self.images.items():
                nest = nest.substitute(symbol, image)
        except (ArithmeticError, RuntimeError, ValueError):
            raise UndefinedSum(f"{nest.held()} has no value with {self.text()}") from None
        return nest

    def back(self, expression: Expression | int) -> Expression:
        return SR(expression).subs(self._inverse)

    def place(self, n: Expression | int) -> Expression:
        """The user's value of the main variable."""
        return SR(self.first + self.step * n)

    def text(self) -> str:
        return ", ".join(f"{image} for {symbol}" for symbol, image in self.images.items())

    @contextmanager
    def explained(self) -> Iterator[None]:
        """An error that names a point says in which variables."""
        try:
            yield
        except (UndefinedSum, DivergentSum) as error:
            raise (type(error)(f"with {self.text()}, {error}") if self.images else error) from None


def _is_bounded(n: Expression, facts: Facts) -> bool:
    """A variable goes down through the negative integers only if it cannot be positive."""
    return facts.excludes([n < -_LARGE if facts.excludes([n > 0]) else n > _LARGE])


@contextmanager
def unless_assumed_away(setting: Setting, nests: Sequence[Nest]) -> Iterator[None]:
    """A verdict on large ``n`` and generic parameters is no verdict where the assumptions rule those out."""
    try:
        yield
    except (NoClosedForm, UndefinedSum, DivergentSum) as error:
        n, facts = setting.variable, setting.facts
        if n is not None and facts.about([n]) and _is_bounded(n, facts):
            raise Undecided(f"the assumptions bound {n}, and without them {error}") from None
        calls = (x for nest in nests for x in subexpressions(nest.term) if isinstance(x.operator(), BuiltinFunction))
        integers = facts.integers() - {n, *setting.parameters}
        special = distinct(x for call in calls for x in call.variables() if x in integers)
        if special and not isinstance(error, UndefinedSum):
            raise Undecided(f"{special[0]} is assumed to be an integer, but only for a generic one {error}") from None
        raise


def in_some_reading(
    setting: Setting,
    nests: Sequence[Nest],
    is_implicit: bool,
    work: Callable[[Setting], Outcome],
    keep_main: bool = False,
) -> Outcome:
    """
    Do the work. A series diverges only if it also does with its base outside the unit circle, and with a main
    variable that is in no bound taken as any parameter. ``is_implicit`` says that only its name made it the main one.
    """
    n, facts, failures = setting.variable, setting.facts, list[HypersumError]()
    bounds = (x for nest in nests for bound in nest.inputs()[1:] for x in bound.variables())
    is_series = any(nest.is_infinite() for nest in nests)
    may_be_generic = is_series and not keep_main and n is not None and not setting.parameters and n not in set(bounds)
    generic = replace(setting, variable=None)
    readings = [setting, replace(generic, usual=(real_part(n) >= 0,))] if may_be_generic else [setting]
    if (
        n is not None
        and may_be_generic
        and is_implicit
        and facts.about([n])
        and next(facts.points([n], [n >= 0], [n]), None) is None
    ):
        readings = [generic]
    for reading, outside in product(readings, (False, True)):
        try:
            return work(replace(reading, prefers_outside=outside))
        except (DivergentSum, Unsettled) as error:
            failures.append(error)
        except NotHypergeometric:
            if not (may_be_generic and is_implicit and reading is setting):
                raise
            return in_some_reading(generic, nests, False, work)  # as in the series of n^k/k!
    for failure in failures:
        if isinstance(failure, Unsettled):
            raise Undecided(str(failure))
    raise failures[0]


def as_assumed(typed: TypedSum, solve: Callable[[TypedSum, Change], Outcome], keep_main: bool = False) -> Outcome:
    """Solve the sum in the variables that the assumptions call for."""

    def attempt(setting: Setting) -> Outcome:
        change = Change(setting, not keep_main)
        with change.explained():
            return solve(TypedSum(tuple(map(change.nest, typed.nests)), change.setting), change)

    with unless_assumed_away(typed.setting, typed.nests):
        return in_some_reading(typed.setting, typed.nests, typed.is_implicit, attempt, keep_main)
