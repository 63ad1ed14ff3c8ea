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

from ..._types import Expression
from ...errors import DivergentSum, HypersumError, NoClosedForm, NotHypergeometric, Undecided, UndefinedSum, Unsettled
from ...expressions.keys import distinct
from ...expressions.parts import subexpressions
from ...facts.knowledge import Facts
from ...reading.nesting import Nest
from ...reading.problems.problem import TypedSum
from ...reading.problems.setting import Setting
from ...reading.problems.substitutions import Change

Outcome = TypeVar("Outcome")

# A variable that the assumptions keep below this is not large.
_LARGE = 10**9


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
