"""Declared integers in a single term, whose algorithms take every parameter as generic."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import islice, product

from sage.symbolic.ring import SR

from ..._types import Expression, Item
from ...errors import HypersumError, NoTelescoper, NotSummable, Undecided, warn
from ...expressions.keys import distinct
from ...expressions.parts import substituted
from ...facts.knowledge import assumed_facts
from ...facts.sampling import Assignment, holds
from ...writing.conditions import denominators

# Each declared integer of a denominator is tried below this, at so many points in all.
_REACH, _POINTS = 6, 216


def sample_integers(
    symbols: Sequence[Expression], variables: Sequence[Expression]
) -> tuple[list[Expression], list[Assignment]]:
    """The symbols that are declared integers, and a few values for them past the exceptional small ones."""
    facts = assumed_facts(symbols, variables).of_integers()
    integers = [x for x in symbols if x in facts.integers()]
    choices = (facts.points(integers, [x >= least for x in integers]) for least in (3, 6)) if integers else ()
    return integers, [point for choice in choices for point in islice(choice, 1)]


def for_declared_integers(
    solve: Callable[[Expression], Item], term: Expression, variables: Sequence[Expression]
) -> Item:
    """That a generic term has no antidifference or telescoper says nothing if it has one at each integer."""
    try:
        return solve(term)
    except (NotSummable, NoTelescoper) as error:
        symbols, points = sample_integers(term.variables(), variables)
        try:
            for point in points:
                solve(substituted(term, point))
        except HypersumError:
            raise error from None
        if not points:
            raise
        raise Undecided(f"{symbols[0]} is assumed to be an integer, but only for a generic one {error}") from None


def tell_of_integer_poles(answers: Sequence[Expression], variables: Sequence[Expression]) -> None:
    """These answers have no place for conditions, so a denominator that declared integers can make zero is named."""
    facts = assumed_facts((x for y in answers for x in y.variables()), variables).of_integers()
    if not (integers := facts.integers()):
        return
    conditions = [x for x in denominators(answers, variables) if set(x.variables()) <= integers]
    if conditions and not facts.allows(conditions):
        raise Undecided(f"the answer needs {', '.join(map(repr, conditions))}, which no integers meet")
    symbols = distinct([*(x for y in conditions for x in y.variables()), *facts.symbols()]) if conditions else []
    points = (dict(zip(symbols, map(SR, x))) for x in islice(product(range(_REACH), repeat=len(symbols)), _POINTS))
    allowed = [point for point in points if all(holds(x, point) for x in facts.relations)]
    if failing := [x for x in conditions if any(holds(x, point) is False for point in allowed)]:
        warn(f"the answer holds for {', '.join(map(repr, failing))}")
