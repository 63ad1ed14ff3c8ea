"""
Systems of linear recurrences.

The system is written as ``Y(n + 1) == A*Y(n) + b``. The shifts of one unknown are then linear forms in ``Y(n)``, and
the first dependence among them is a recurrence for that unknown alone (the cyclic vector method).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Array, Expression, Fraction, Head
from ...algebra.regime import Regime
from ...errors import InvalidInput, NotHypergeometric, Undecided, UndefinedSum
from ...expressions.keys import distinct
from ...expressions.parts import integer_value, substituted
from ...facts.isolation import own_symbol
from ...reading.arguments import as_expression
from ...reading.equations import TypedEquation, as_difference, as_unknown, linear_parts
from ...reading.fractions import NotRational
from ...reading.planning import ORDINARY, reader_for, with_space
from ...reading.ranges import Naming
from ...reading.space import Space
from ..evaluation import evaluate
from .typed_recurrences import solve

# An unknown, by its place in the list, and a shift.
_Entry = tuple[int, int]


def _linear_form(
    equation: Expression, heads: Sequence[Head], n: Expression
) -> tuple[dict[_Entry, Expression], Expression]:
    """The factors, with the least shift moved to 0, and the right side."""
    factors: dict[_Entry, Expression] = {}
    for place, head in enumerate(heads):
        parts, equation = list(linear_parts(equation, head, n)), SR.zero()
        for steps, factor in parts:
            if steps is None:
                equation += factor
            else:
                factors[place, steps] = factors.get((place, steps), SR.zero()) + factor
    if not factors:
        raise InvalidInput("one of the equations has no unknown")
    back = {n: n - (low := min(steps for _, steps in factors))}
    return {(i, steps - low): substituted(x, back) for (i, steps), x in factors.items()}, -substituted(equation, back)


class _FirstOrder:
    """``entries`` are those of ``Y``. ``start`` is past all poles of ``A``."""

    def __init__(self, space: Space, rows: Sequence[tuple[dict[_Entry, Expression], Expression]]) -> None:
        self.space, self.reader, self.n, field = space, reader_for(space), space.symbols[0], space.ring.fraction_field()
        orders = [max((steps for row, _ in rows for i, steps in row if i == j), default=0) for j in range(len(rows))]
        self.entries = [(i, steps) for i, order in enumerate(orders) for steps in range(order)]
        check_limit("extension", len(self.entries), "the order of a system")

        def block(columns: Sequence[_Entry]) -> Array:
            try:
                return matrix(
                    field, [[self.reader.fraction(row.get(x, SR.zero())) for x in columns] for row, _ in rows]
                )
            except NotRational:
                raise NotHypergeometric(
                    "a coefficient of the system is not a rational function, or is an unknown"
                ) from None

        leading = block(list(enumerate(orders)))
        if 0 in orders or not leading.determinant():
            raise Undecided("the system cannot be solved for the highest shift of each unknown; eliminate one first")
        inverse = leading.inverse()
        last, sides = -inverse * block(self.entries), [self.combined(row, [rhs for _, rhs in rows]) for row in inverse]
        unit = matrix.identity(field, len(self.entries))
        is_last = [steps + 1 == orders[i] for i, steps in self.entries]
        self.step = matrix([last[i] if is_last[j] else unit[j + 1] for j, (i, _) in enumerate(self.entries)])
        self.side = [sides[i] if is_last[j] else SR.zero() for j, (i, _) in enumerate(self.entries)]

    def combined(self, weights: Sequence[Fraction], parts: Sequence[Expression]) -> Expression:
        return sum((self.reader.expression(x) * part for x, part in zip(weights, parts)), SR.zero())

    def equation_of(self, unknown: int) -> tuple[TypedEquation, int]:
        """The recurrence, and an ``n`` from which it holds and determines the unknown."""
        generator, n, size = self.space.shift.gens[0], self.n, len(self.entries)
        lines, sides = [matrix.identity(self.step.base_ring(), size)[self.entries.index((unknown, 0))]], [SR.zero()]
        while matrix(lines).rank() == len(lines):
            moved = vector(self.step.base_ring(), [x.subs({generator: generator + 1}) for x in lines[-1]])
            lines.append(moved * self.step)
            sides.append(substituted(sides[-1], {n: n + 1}) + self.combined(moved, self.side))
        weights, regime = (
            [*-matrix(lines[:-1]).solve_left(lines[-1]), self.step.base_ring().one()],
            Regime(self.space.shift, 0),
        )
        for x in (*weights, *self.step.list()):
            regime.avoid_zeros_of(self.space.ring(x.denominator()))
        skipped = next(j for j, x in enumerate(weights) if x)
        typed = TypedEquation(
            n, list(map(self.reader.expression, weights[skipped:])), self.combined(weights, sides), ORDINARY
        )
        return typed.moved(-skipped), regime.start + skipped

    def unrolled(self, start: list[Expression], origin: int, stop: int) -> list[list[Expression]]:
        check_limit("exceptions", stop - origin, "the number of values before the last singular point")
        states = [start]
        for j in range(origin, stop - 1):
            try:
                rows = [
                    evaluate(self.combined(row, states[-1]) + x, {self.n: SR(j)})
                    for row, x in zip(self.step, self.side)
                ]
            except UndefinedSum:
                raise InvalidInput(f"the system gives no next values at {self.n} = {j}; start after it") from None
            states.append([x.normalize() for x in rows])
        return states


def _given(initial: Mapping[Any, Any], heads: Sequence[Head]) -> dict[_Entry, Expression]:
    result = {}
    for key, value in initial.items():
        call = as_expression(key, "a key of initial")
        place = integer_value(call.operands()[0]) if call.operator() in heads and call.nops() == 1 else None
        if place is None:
            raise InvalidInput(f"for a system, a key of initial is like {heads[0]}(0), not {call}")
        result[list(heads).index(call.operator()), place] = as_expression(value, "a value")
    return result


def solve_system(
    equations: Sequence[Any], unknowns: Any, initial: Mapping[Any, Any], naming: Naming
) -> list[Expression]:
    if not isinstance(unknowns, (list, tuple)) or len(unknowns) != len(equations) or not equations:
        raise InvalidInput("a system needs a list of as many unknowns as it has equations")
    heads, variables = zip(*map(as_unknown, unknowns))
    if len(distinct(variables)) > 1 or len(set(heads)) < len(heads):
        raise InvalidInput("the unknowns of a system must be distinct functions of one variable")
    n, given = variables[0], _given(initial, heads)
    rows = [_linear_form(as_difference(x), heads, n) for x in equations]
    inputs = [*given.values(), *(x for row, rhs in rows for x in (*row.values(), rhs))]
    system, origin = (
        with_space([n], inputs, lambda space: _FirstOrder(space, rows), ORDINARY),
        min((j for _, j in given), default=0),
    )
    if late := [(i, j) for i, j in given if (i, j - origin) not in system.entries]:
        raise InvalidInput(f"{heads[late[0][0]]}({late[0][1]}) is not among the first values of the system")
    taken = {str(x) for part in inputs for x in part.variables()}
    names = (own_symbol(f"C{i}") for i in range(1, len(taken) + len(system.entries) + 1) if f"C{i}" not in taken)
    start = [given[i, origin + j] if (i, origin + j) in given else next(names) for i, j in system.entries]
    result = []
    for unknown in range(len(heads)):
        typed, first = system.equation_of(unknown)
        first, column = max(first, origin + len(system.entries)), system.entries.index((unknown, 0))
        states = system.unrolled(start, origin, first + len(typed.coefficients))
        result.append(solve(typed, {j: state[column] for j, state in enumerate(states, origin)}, first, naming))
    return result
