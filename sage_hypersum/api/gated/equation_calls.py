"""A call about a recurrence that the user typed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from ..._types import Expression, Head
from ...expressions.equation import Equation
from ...expressions.parts import integer_value, replaced
from ...facts.knowledge import Facts, pinned
from ...gate.comparisons import Comparison
from ...gate.exit import first_right
from ...gate.of_sums import as_typed
from ...gate.of_terms import solution_claims
from ...reading.arguments import as_expression
from ...reading.sequences.equations import as_difference, as_unknown, is_ore_operator, typed_equation
from ...routes.equations.reformulations import sums_over_the_past
from ...routes.readings.declared import tell_of_integer_poles
from ...writing.plain.principal_roots import with_principal_roots
from ..recurrence import Recurrence
from .assumed_indices import check_index_assumptions


def _difference(equation: Any) -> Expression:
    typed = as_typed(equation, as_difference(equation))
    check_index_assumptions(typed)
    return typed.lhs() - typed.rhs() if typed.is_relational() else typed


def _values(initial: Mapping[Any, Any]) -> list[tuple[Expression, Expression]]:
    return [(as_typed(x, as_expression(x)), as_typed(y, as_expression(y))) for x, y in initial.items()]


def _origin(places: Sequence[Expression]) -> int | None:
    return min((whole for x in places if (whole := integer_value(x)) is not None), default=None)


class EquationCall:
    """The equation as it is read, and for the gate as it was typed."""

    def __init__(self, equation: Any, unknown: Any, q: Any) -> None:
        self._equation, self._unknown, self._q = equation, unknown, q
        self._is_typed = not isinstance(equation, Recurrence) and not is_ore_operator(equation)

    @cached_property
    def read(self) -> Equation:
        given = self._equation
        if isinstance(given, Recurrence):
            typed = given._equation._replace(values={})
            return typed.changed(lambda x: pinned(x, [typed.variable]))
        return typed_equation(given, self._unknown, self._q)

    def has_history(self) -> bool:
        return self._is_typed and bool(sums_over_the_past(as_difference(self._equation), as_unknown(self._unknown)[0]))

    @cached_property
    def _typed(self) -> tuple[Head, Expression, Expression]:
        """The unknown, its variable, and what is zero."""
        if self._is_typed:
            return (*as_unknown(self._unknown), _difference(self._equation))
        head, n = function("_unknown"), self.read.variable
        return head, n, sum((c * head(n + i) for i, c in enumerate(self.read.coefficients)), -self.read.rhs)

    def _written(self, solution: Expression) -> Expression:
        _, n, difference = self._typed
        return with_principal_roots(solution, [difference], [n], Facts())

    def checked_solution(self, found: Expression, initial: Mapping[Any, Any], first: int | None) -> Expression:
        (head, n, difference), values = self._typed, _values(initial)
        origin, name = _origin([place for place, _ in values]), head.name()
        tell_of_integer_poles([found], [n])
        # An equation with a sum over the past holds from the first value that is not given.
        start = (
            origin + len(values) if origin is not None and self.has_history() else origin if first is None else first
        )

        def claims(solution: Expression) -> Iterator[Comparison]:
            return solution_claims([difference], n, {name: solution}, [(name, *x) for x in values], start, origin)

        return first_right([self._written(found)], claims)

    def checked_space(
        self, particular: Expression | None, basis: Sequence[Expression]
    ) -> tuple[Expression | None, list[Expression]]:
        """The basis solves the equation without its right side."""
        head, n, difference = self._typed
        plain = difference - replaced(difference, lambda x: SR.zero() if x.operator() == head else None)
        members = list(map(self._written, basis))
        pairs = [*((plain, x) for x in members), *([] if particular is None else [(difference, particular)])]
        claims = (claim for zero, x in pairs for claim in solution_claims([zero], n, {head.name(): x}))
        return first_right([(particular, members)], lambda _: claims)


def checked_system(
    equations: Sequence[Any], unknowns: Sequence[Any], initial: Mapping[Any, Any], found: Sequence[Expression]
) -> list[Expression]:
    differences, (heads, (n, *_)) = list(map(_difference, equations)), zip(*map(as_unknown, unknowns))
    values = [(call.operator().name(), call.operands()[0], value) for call, value in _values(initial)]
    origin, names = _origin([place for _, place, _ in values]), [head.name() for head in heads]
    return first_right(
        [[with_principal_roots(x, differences, [n], Facts()) for x in found]],
        lambda solutions: solution_claims(differences, n, dict(zip(names, solutions)), values, origin, origin),
    )
