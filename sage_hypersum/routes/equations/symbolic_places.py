"""
Values at symbolic places, whose symbols are integers.

They fix the constants that the values at numbers leave open. The formula with those constants is known to solve the
equation for large ``n`` only, so the places before that are tried one by one.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, product
from math import prod
from typing import Any

from sage.functions.other import floor
from sage.symbolic.function import Function
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression, complete
from ...errors import InvalidInput, NoClosedForm, NotHypergeometric, Undecided, UndefinedSum, warn
from ...expressions.equation import ORDINARY, Equation
from ...expressions.keys import distinct
from ...expressions.parts import integer_value, is_call, replaced, subexpressions, substituted
from ...expressions.sequence_calls import unused_symbol
from ...facts.knowledge import Facts, assumed_facts, pinned
from ...facts.sampling import Assignment, holds
from ...functions.structure import key_of
from ...reading.arguments import as_expression
from ...reading.multisums import free_variables, is_whole
from ...reading.planning import reader_for, with_space
from ...reading.problems.problem import Identity, identity_problem
from ...reading.problems.setting import Naming
from ...reading.sequences.equations import is_zero_constant
from ...reading.space import Space
from ...writing.rational_parts import shortest
from ..driver import new_solver
from .instances import value_at
from .typed_recurrences import checked_values, regular_start, require_allowed, solve

# A place and the value there.
_Item = tuple[Expression, Expression]
# This many values of the symbols are tried for a witness that something is not zero.
_WITNESSES = 6
# A symbol that cannot be this far below 0 has a lower bound.
_FAR = 10**18


def _value(expression: Expression, point: Assignment) -> Expression | None:
    with suppress(UndefinedSum):
        return value_at(expression, point)
    return None


def _is_call(part: Expression) -> bool:
    return isinstance(part.operator(), Function)


def _factored(expression: Expression) -> Expression:
    """With its calls as they are. Sage's own ``collect_common_factors`` can crash on complex numbers."""
    calls: Assignment = {}
    symbols: dict[Hashable, Expression] = {}

    def set_aside(part: Expression) -> Expression | None:
        if _is_call(part) and key_of(part) not in symbols:
            symbols[key_of(part)] = unused_symbol("_call", [expression, *calls])
            calls[symbols[key_of(part)]] = part
        return symbols[key_of(part)] if _is_call(part) else None

    def write(space: Space) -> Expression:
        reader = reader_for(space)
        return space.factored(reader.factored(value)) if (value := reader.fraction(plain)) else SR.zero()

    plain = replaced(expression, set_aside)
    return substituted(with_space([unused_symbol("_n", [plain])], [plain], write, ORDINARY), calls)


class _Places:
    """The ``items`` of a problem whose equation is regular from ``regular`` on."""

    def __init__(self, typed: Equation, items: Sequence[_Item], regular: int) -> None:
        self.typed, self.items, self.regular = typed, items, regular
        self.places = [place for place, _ in items if place.variables()]
        self.symbols = distinct(x for place in self.places for x in place.variables())
        assumed = assumed_facts(self.symbols, [typed.variable])
        natural = [x >= 0 for x in self.symbols if not self._is_signed(x, assumed)]
        self.facts = Facts(distinct([*assumed.relations, *natural, *(floor(x) == x for x in self.symbols)]))
        # Past this, a symbol is larger than all the numbers in the places.
        offsets = (_value(place, dict.fromkeys(self.symbols, SR.zero())) for place, _ in items)
        sizes = [abs(integer_value(x) or 0) for x in offsets if x is not None]
        self.size = regular + len(typed.coefficients) + 2 * max(sizes)
        large = [x > self.size for x in (*self.symbols, *self.places)]
        points = [*self.facts.points(self.symbols, large)]
        self.can_be_large, points = bool(points), points or [*self.facts.points(self.symbols, [])]
        own = distinct({x: point[x] for x in self.symbols} for point in points)
        self.samples = list(islice((x for x in own if self._numbers(x) is not None), _WITNESSES))
        if not self.samples:
            raise Undecided(f"no natural numbers were found that make {', '.join(map(repr, self.places))} integers")

    @staticmethod
    def _is_signed(symbol: Expression, assumed: Facts) -> bool:
        """As in a sum, an integer is natural unless a bound that is assumed of it is negative."""
        if assumed.excludes([symbol >= 1]) and not assumed.excludes([symbol <= -1]):
            return True
        return assumed.excludes([symbol <= -_FAR]) and not assumed.excludes([symbol <= -1])

    def _numbers(self, point: Assignment) -> list[int] | None:
        places = (_value(place, point) for place, _ in self.items)
        return complete(None if x is None else integer_value(x) for x in places)

    def is_zero(self, entry: Expression) -> bool:
        """Whether it is zero wherever the symbols are large: no by a witness, yes by a proof."""
        entry = replaced(entry, lambda x: SR.zero() if self._is_exception(x) else None)
        values = (_value(entry, point) for point in self.samples)
        if any(x is not None and not is_zero_constant(x) for x in values):
            return False
        with suppress(NotHypergeometric, Undecided):
            if is_zero_constant(entry):
                return True
        with suppress(InvalidInput, NotHypergeometric, UndefinedSum):
            claim = Identity(entry, SR.zero(), self.symbols[0], self.regular, self.typed.q, self.facts.relations)
            if new_solver()(identity_problem(claim)).claim.counterexample is None:
                return True
        raise Undecided(f"it could not be determined whether {entry} is zero")

    def _is_exception(self, part: Expression) -> bool:
        return is_call(part, "kronecker_delta") and bool(set(part.variables()) & set(self.symbols))

    def fitted(self, general: Expression, constants: Sequence[Expression]) -> Expression:
        """By elimination without division, so that the pivots stay in the class of terms."""
        n, zeros = self.typed.variable, dict.fromkeys(constants, SR.zero())
        parts = [*(general.diff(c) for c in constants), substituted(general, zeros)]
        rows, pivots = [], []
        for place, value in (item for item in self.items if item[0].variables()):
            *factors, rest = (substituted(x, {n: place}) for x in parts)
            rows.append([*factors, rest - value])
        for j in range(len(constants)):
            if (i := next((i for i, row in enumerate(rows) if not self.is_zero(row[j])), None)) is not None:
                pivots.append((j, pivot := rows.pop(i)))
                rows = [[pivot[j] * x - row[j] * y for x, y in zip(row, pivot)] for row in rows]
        if not all(self.is_zero(row[-1]) for row in rows):
            if not self.can_be_large or any(x.has(y) for x in self.typed.inputs() for y in self.symbols):
                raise Undecided("no solution for large places has all the values in initial; substitute numbers")
            raise InvalidInput(
                f"no solution has all the values in initial for every {', '.join(map(repr, self.symbols))}"
            )
        weights = [*constants, SR.one()]
        for j, row in reversed(pivots):
            weights[j] = _factored(-sum(x * w for x, w in zip(row[j + 1 :], weights[j + 1 :])) / row[j])
        return sum((w * x for w, x in zip(weights, parts)), SR.zero())

    def _small_points(self, answer: Expression) -> Iterator[Assignment]:
        n = self.typed.variable
        # Too many to try. Without a function that tells small from large, the formula holds as an identity.
        if not all(is_whole(x) and self.facts.implies(x >= -self.size) for x in self.places):
            calls = (x for part in (answer, *self.typed.inputs()) for x in subexpressions(part) if _is_call(x))
            if any(x.has(n) and not is_call(x, "exp", "cos", "sin") for x in calls):
                raise Undecided(f"the solution is known for large {n} only, but a place in initial may be any number")
        ranges = [range(0 if self.facts.implies(x >= 0) else -self.size, self.size + 1) for x in self.symbols]
        check_limit("exceptions", prod(map(len, ranges)), "the number of small symbolic places")
        for numbers in product(*ranges):
            point = dict(zip(self.symbols, map(SR, numbers)))
            if all(holds(x, point) is not False for x in self.facts.relations):
                yield point

    def _solves(self, answer: Expression, point: Assignment, first: int | None) -> bool | None:
        """Whether it has the given values and obeys the equation before that is regular; ``None`` if it has a pole."""
        n, places, order = self.typed.variable, self._numbers(point), self.typed.order
        if places is None:
            return None
        window = range(min(places) if first is None else first, max(self.regular, *places) + 1)
        check_limit("exceptions", len(window), "the number of values before the last singular point")
        steps = [j for j in window if j <= self.regular or j == window[-1]]
        values = {
            j: _value(answer, {**point, n: SR(j)}) for j in {*places, *(j + i for j in steps for i in range(order + 1))}
        }
        given = complete(_value(value, point) for _, value in self.items)
        found = complete(values[j] for j in places)
        if given is None or found is None:
            if given is not None and any(x is not None for x in values.values()):
                warn(f"the formula does not hold at {_named(point)}, where it has a pole at a place in initial")
            return None
        gaps = [x - y for x, y in zip(found, given)]
        for j in steps:
            factors = complete(_value(x, {**point, n: SR(j)}) for x in self.typed.inputs())
            if factors is not None and (used := complete(values[j + i] for i in range(order + 1))) is not None:
                gaps.append(sum(c * x for c, x in zip(factors, used)) - factors[-1])
        return all(map(is_zero_constant, gaps))

    def check(self, answer: Expression, first: int | None) -> None:
        verdicts = []
        for point in distinct([*self._small_points(answer), *self.samples]):
            verdicts.append(self._solves(answer, point, first))
            if verdicts[-1] is False:
                raise Undecided(
                    f"the formula for large places fails at {_named(point)}; rule that out with assume(...)"
                )
        if not any(verdicts):
            raise Undecided("the formula for generic parameters has no value where the places are integers")


def _named(point: Assignment) -> str:
    return ", ".join(f"{x} = {y}" for x, y in point.items())


def solve_with_places(typed: Equation, initial: Mapping[Any, Any], first: int | None, naming: Naming) -> Expression:
    n = typed.variable
    items = [
        (pinned(as_expression(x, "a key of initial"), [n]), pinned(as_expression(y, "a value"), [n]))
        for x, y in initial.items()
    ]
    given = checked_values((item for item in items if not item[0].variables()), n)
    if not (symbolic := [x for item in items if item[0].variables() for x in item]):
        return solve(typed, given, first, naming)
    if any(x.has(n) for x in symbolic):
        raise InvalidInput(f"the keys and values of initial must be free of {n}")
    check_limit("indices", len(symbolic) // 2, "the number of symbolic places")
    try:
        general = solve(typed, given, first, naming, beside=symbolic)
    except NoClosedForm:
        raise Undecided("the general solution has no closed form to fit to the values at symbolic places") from None
    inputs = [n, *typed.inputs(), *(x for item in items for x in item)]
    constants = sorted(distinct(free_variables(general), (x for part in inputs for x in part.variables())), key=str)
    places = _Places(typed, items, regular_start(typed, 0))
    found = places.fitted(general, constants)
    answer = shortest([_factored(found), found, found.expand()])
    places.check(answer, first)
    require_allowed(answer, n)
    return answer
