"""A recurrence in the ring of a problem: an operator and a right side."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from .._types import Item
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.operators import Operator
from ..algebra.regime import Regime
from ..errors import Undecided
from ..terms.similarity import collect, difference, lowest_terms
from ..terms.term import Term
from ..terms.unrolling import Unrolled
from .periodic import Periodic

# The exact value at an integer, or None where there is none. Its terms may involve the integer parameters.
Values = Callable[[int], "list[Term] | None"]


class Relation(NamedTuple):
    """``sum(operator[i] * S(n + i)) == rhs``."""

    operator: Operator
    rhs: Periodic

    @staticmethod
    def explicit(sequence: Periodic) -> Relation:
        return Relation(Operator.identity(sequence.shift, sequence.index), sequence)

    @staticmethod
    def homogeneous(operator: Operator) -> Relation:
        return Relation(operator, Periodic(operator.shift, operator.index))

    @property
    def order(self) -> int:
        return self.operator.order

    def next_value(self, n: int, recent: Sequence[list[Term]]) -> list[Term]:
        """The value at ``n + order``, from the values ``recent`` from ``n`` on."""
        shift, index = self.rhs.shift, self.rhs.index
        earlier = known(apply_at(self.operator.like(self.operator[:-1]), lambda m: recent[m - n], n), n)
        leading = shift.evaluate(self.operator[-1], {index: forms.constant(shift.rank, n)})
        return [lowest_terms(term.times(leading**-1)) for term in difference(self.rhs.value(n), earlier)]

    def unrolled(self, start: int, given: Mapping[int, list[Term]]) -> Unrolled[list[Term]]:
        return Unrolled(self.order, start, given, self.next_value)

    def normalised(self, regime: Regime) -> Relation:
        """The relation with nonzero outer coefficients and no content; the regime then keeps both sides finite."""
        shift, index = regime.shift, regime.main
        places = [i for i, p in enumerate(self.operator) if p]
        operator, rhs = list(self.operator[places[0] : places[-1] + 1]), self.rhs
        if places[0]:
            moved = [Term(shift, ONE, p).shifted(index, -places[0]) if p else None for p in operator]
            common = Factored.common(term.coefficient for term in moved if term).denominator()
            operator = [term.times(common).fraction()[0] if term else shift.ring.zero() for term in moved]
            rhs = rhs.shifted(-places[0]).times(common)
            regime.anchor()
            regime.start += places[0]
        primitive, content = self.operator.like(operator).primitive()
        regime.avoid_zeros_of(content)
        return Relation(primitive, (rhs.times(shift.factor(content) ** -1) if rhs else rhs).settled(regime))


def known(value: Item | None, n: int) -> Item:
    """A value that an induction starts from."""
    if value is None:
        raise Undecided(f"the sequence has no value at {n}, where its recurrence has to start")
    return value


def apply_at(operator: Operator, values: Values, n: int) -> list[Term] | None:
    """The operator applied to the values, at ``n``; ``None`` if one of them is missing."""
    addends = []
    for i, (scale, factor) in enumerate(operator.at(n)):
        if (value := values(n + i)) is None:
            return None
        addends += [term.times(scale, factor) for term in value if factor]
    return collect(addends)
