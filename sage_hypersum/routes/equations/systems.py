"""
Systems of linear recurrences.

The system is written as ``Y(n + 1) == A*Y(n) + b``. The shifts of one unknown are then linear forms in ``Y(n)``, and
the first dependence among them is a recurrence for that unknown alone (the cyclic vector method).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Array, Expression, Fraction, Head
from ...algebra.regime import Regime
from ...errors import InvalidInput, NotHypergeometric, Undecided, UndefinedSum
from ...expressions.equation import ORDINARY, Equation
from ...expressions.keys import distinct
from ...expressions.parts import integer_value, substituted
from ...facts.knowledge import pinned
from ...reading.arguments import as_expression
from ...reading.fractions import NotRational
from ...reading.planning import reader_for, with_space
from ...reading.problems.setting import Naming
from ...reading.sequences.equations import as_difference, as_unknown, linear_parts, mentions
from ...reading.sequences.generators import require_plain_zeros
from ...reading.space import Space
from ...writing.formula import write_value
from .instances import value_at
from .typed_recurrences import (
    Instance,
    checked_values,
    constant_names,
    regular_start,
    solve,
    solved_values,
    value_equations,
)

# An unknown, by its place in the list, and a shift.
_Entry = tuple[int, int]
# The factors of an equation, and its right side.
_Row = tuple[dict[_Entry, Expression], Expression]


def _linear_form(equation: Expression, heads: Sequence[Head], n: Expression) -> _Row:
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
    if any(mentions(x, head) for x in factors.values() for head in heads):
        raise NotHypergeometric("a coefficient of the system is an unknown")
    back = {n: n - (low := min(steps for _, steps in factors))}
    return {(i, steps - low): substituted(x, back) for (i, steps), x in factors.items()}, -substituted(equation, back)


class _FirstOrder:
    """``entries`` are those of ``Y``."""

    def __init__(self, space: Space, rows: Sequence[_Row]) -> None:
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
                raise NotHypergeometric("a coefficient of the system is not a rational function") from None

        leading = block(list(enumerate(orders)))
        if 0 in orders or not leading.determinant():
            raise Undecided("the system cannot be solved for the highest shift of each unknown; eliminate one first")
        inverse, determinant = leading.inverse(), leading.determinant()
        poles = [x.denominator() for x in (*leading.list(), *block(self.entries).list())]
        require_plain_zeros(space, [determinant.numerator(), *poles])
        # Where one of these has no value, the inverse hides a contradiction or a free value.
        self.needed = [self.reader.expression(~determinant), *(x for row, rhs in rows for x in (*row.values(), rhs))]
        last, sides = -inverse * block(self.entries), [self.combined(row, [rhs for _, rhs in rows]) for row in inverse]
        unit = matrix.identity(field, len(self.entries))
        is_last = [steps + 1 == orders[i] for i, steps in self.entries]
        self.step = matrix([last[i] if is_last[j] else unit[j + 1] for j, (i, _) in enumerate(self.entries)])
        self.side = [sides[i] if is_last[j] else SR.zero() for j, (i, _) in enumerate(self.entries)]
        self.undoing = [self.reader.expression(~x) for x in [self.step.determinant()] if x]

    def combined(self, weights: Sequence[Fraction], parts: Sequence[Expression]) -> Expression:
        return sum((self.reader.expression(x) * part for x, part in zip(weights, parts)), SR.zero())

    def equation_of(self, unknown: int) -> tuple[Equation, int]:
        """The recurrence, and an ``n`` from which it holds and determines the unknown."""
        gen, n, size = self.space.shift.gens[0], self.n, len(self.entries)
        lines, sides = [matrix.identity(self.step.base_ring(), size)[self.entries.index((unknown, 0))]], [SR.zero()]
        while matrix(lines).rank() == len(lines):
            moved = vector(self.step.base_ring(), [x.subs({gen: gen + 1}) for x in lines[-1]])
            lines.append(moved * self.step)
            sides.append(substituted(sides[-1], {n: n + 1}) + self.combined(moved, self.side))
        weights, regime = (
            [*-matrix(lines[:-1]).solve_left(lines[-1]), self.step.base_ring().one()],
            Regime(self.space.shift, 0),
        )
        require_plain_zeros(self.space, (x.denominator() for x in weights))
        for x in (*weights, *self.step.list()):
            regime.avoid_zeros_of(self.space.ring(x.denominator()))
        skipped = next(j for j, x in enumerate(weights) if x)
        typed = Equation(n, list(map(self.reader.expression, weights[skipped:])), self.combined(weights, sides))
        return typed.moved(-skipped), regime.start + skipped


def _values(
    rows: Sequence[_Row], n: Expression, given: Mapping[_Entry, Expression], places: range, inputs: Sequence[Expression]
) -> list[dict[int, Expression]]:
    """Those of each unknown, from the equations as typed at the ``places``. One that has no value says nothing."""
    check_limit("exceptions", len(places), "the number of values before the last singular point")
    used = {(i, j + steps) for row, _ in rows for i, steps in row for j in places}
    entries = sorted({*used, *given, *product(range(len(rows)), places)}, key=lambda entry: entry[::-1])
    column = {entry: j for j, entry in enumerate(entries)}
    instances: list[Instance] = [({column[entry]: SR.one()}, value) for entry, value in given.items()]
    for j, (row, rhs) in product(places, rows):
        with suppress(UndefinedSum):
            factors = {column[i, j + steps]: value_at(x, {n: SR(j)}) for (i, steps), x in row.items()}
            instances.append((factors, value_at(rhs, {n: SR(j)})))

    def find(space: Space) -> list[Expression]:
        values = solved_values(space, value_equations(space, instances), len(entries), constant_names([n, *inputs]))
        return [write_value(space, value, Regime(space.shift, 0)) for value in values]

    found = with_space([n], inputs, find, ORDINARY)
    return [{j: x for (i, j), x in zip(entries, found) if i == unknown and j in places} for unknown in range(len(rows))]


def _given(initial: Mapping[Any, Any], heads: Sequence[Head], n: Expression) -> dict[_Entry, Expression]:
    items = [(pinned(as_expression(key, "a key of initial"), [n]), value) for key, value in initial.items()]
    for call, _ in items:
        if call.operator() not in heads or call.nops() != 1 or integer_value(call.operands()[0]) is None:
            raise InvalidInput(f"for a system, a key of initial is like {heads[0]}(0), not {call}")
    tables = (checked_values(((x.operands()[0], y) for x, y in items if x.operator() == head), n) for head in heads)
    return {(i, place): value for i, table in enumerate(tables) for place, value in table.items()}


def solve_system(
    equations: Sequence[Any], unknowns: Any, initial: Mapping[Any, Any], naming: Naming
) -> list[Expression]:
    if not isinstance(unknowns, (list, tuple)) or len(unknowns) != len(equations) or not equations:
        raise InvalidInput("a system needs a list of as many unknowns as it has equations")
    heads, variables = zip(*map(as_unknown, unknowns))
    if len(distinct(variables)) > 1 or len(set(heads)) < len(heads):
        raise InvalidInput("the unknowns of a system must be distinct functions of one variable")
    n, given = variables[0], _given(initial, heads, variables[0])
    rows = [_linear_form(pinned(as_difference(x), [n]), heads, n) for x in equations]
    inputs = [*given.values(), *(x for row, rhs in rows for x in (*row.values(), rhs))]

    def read(space: Space) -> tuple[_FirstOrder, list[tuple[Equation, int]]]:
        system = _FirstOrder(space, rows)
        return system, [system.equation_of(unknown) for unknown in range(len(heads))]

    system, scalars = with_space([n], inputs, read, ORDINARY)
    # Without values the solution is for large n, where no step loses a constant.
    finite = [*system.needed, *([] if given else system.undoing)]
    regular = regular_start(Equation(n, [SR.one()], SR.zero()), 0, finite)
    origin, size = min((j for _, j in given), default=regular), len(system.entries)
    first = max([regular, *(j for _, j in given), *(start for _, start in scalars)]) + size
    tables = _values(rows, n, given, range(origin, first + size + 1), inputs)
    return [solve(typed, table, first, naming) for (typed, _), table in zip(scalars, tables)]
