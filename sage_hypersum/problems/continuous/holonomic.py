"""A written recurrence with its values, as a homogeneous operator in the ring."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Element, Expression, Fraction
from ...algebra.factored import Factored
from ...algebra.operators import Operator
from ...errors import HypersumError, HypersumWarning
from ...reading.equations import TypedEquation
from ...reading.fractions import as_rational, split_fraction
from ...reading.planning import ORDINARY, reader_for, with_space
from ...reading.space import Space
from ...recurrences.guessing import lowered, of_least_degree
from ...recurrences.p_recursive import PRecursive
from ...recurrences.products import homogeneous
from ...recurrences.relation import Relation
from ...terms.term import Term
from ..equations.typed_recurrences import InitialValueProblem, solve
from ..equations.unrolling import unroll

Outcome = TypeVar("Outcome")


class Determined(NamedTuple):
    """An ordinary recurrence that holds from ``start`` on, with the values that it leaves open."""

    variable: Expression
    coefficients: Sequence[Expression]
    rhs: Expression
    start: int
    initial: Mapping[Any, Expression]

    def typed(self) -> TypedEquation:
        return TypedEquation(self.variable, list(self.coefficients), self.rhs, ORDINARY)

    def values(self, count: int) -> list[Expression]:
        """With zero where the sequence has no value."""
        return [SR(0 if x is None else x) for x in unroll(*self, count)]

    def formula(self) -> Expression | None:
        """One for all ``n >= 0``."""
        known = dict(enumerate(self.values(self.start + len(self.coefficients) - 1)))
        with warnings.catch_warnings():
            warnings.simplefilter("error", HypersumWarning)
            try:
                return solve(self.typed(), {**known, **self.initial}, self.start)
            except (HypersumError, HypersumWarning):
                return None


class Holonomic:
    """``operator`` annihilates the sequence from ``start`` on, and its last coefficient has no zero there."""

    def __init__(self, space: Space, given: Determined, over_factorial: bool = False) -> None:
        self.space, self.shift, self.reader = space, space.shift, reader_for(space)
        problem = InitialValueProblem(space, given.typed(), given.start)
        self.regime = problem.regime
        self.operator = homogeneous(problem.relation, self.regime).operator
        self.regime.avoid_zeros_of(self.operator[-1])
        self.regime.anchor()
        check_limit("exceptions", self.regime.start, "the number of values before the last singular point")
        first = [self.reader.fraction(x) for x in given.values(self.regime.start + len(self.operator) - 1)]
        if over_factorial:
            operator = self.operator.twisted(Factored.of(self.shift.gens[0] + 1))[0]
            self.operator = Relation.homogeneous(operator).normalised(self.regime).operator
            first = [x / ZZ(j).factorial() for j, x in enumerate(first)]
        self._field = space.ring.fraction_field()
        self.is_rational = space.field is QQ and not space.atoms_in(
            [*self.operator, *(p for x in first for p in split_fraction(x))]
        )
        self._values: list[Element] = [as_rational(x) or QQ(0) if self.is_rational else self._field(x) for x in first]
        self._stepping = self.operator

    @property
    def start(self) -> int:
        return self.regime.start

    def values(self, count: int) -> list[Element]:
        """Rational numbers if the sequence has no others, and else fractions of the ring."""
        values, generator, order = self._values, self.shift.gens[0], len(self._stepping) - 1
        if len(values) < count:
            lines = [p.univariate_polynomial(QQ["n"]) for p in self._stepping] if self.is_rational else None
            for n in range(len(values) - order, count - order):
                *lower, leading = [p(n) for p in lines] if lines else [p.subs({generator: n}) for p in self._stepping]
                total = sum((c * x for c, x in zip(lower, values[n:])), QQ(0) if lines else self._field(0))
                values.append(-total / leading)
        return values[:count]

    def fraction(self, value: Element) -> Fraction:
        return self._field(value)

    def _terms(self, n: int) -> list[Term]:
        top, bottom = split_fraction(self.fraction(self.values(n + 1)[n]))
        return [Term(self.shift, self.shift.factor(bottom) ** -1, top)] if top else []

    def _improved(self, improve: Callable[[PRecursive], PRecursive]) -> Operator:
        relation = Relation.homogeneous(self.operator)
        found = improve(PRecursive(relation, self.regime, lambda n, _: self._terms(n))) if relation.order else None
        if found is not None:
            self.operator, self.regime = found.relation.operator, found.regime
            self.regime.avoid_zeros_of(self.operator[-1])
        return self.operator

    def lower_order(self) -> Operator:
        return self._improved(lowered)

    def lower_degree(self) -> Operator:
        return self._improved(of_least_degree)


def with_holonomic(given: Determined, work: Callable[[Holonomic], Outcome], over_factorial: bool = False) -> Outcome:
    inputs = [*given.coefficients, given.rhs, *given.initial.values()]
    return with_space([given.variable], inputs, lambda space: work(Holonomic(space, given, over_factorial)), ORDINARY)
