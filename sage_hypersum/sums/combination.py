r"""
Sums of products of definite sums, such as the two sides of an identity.

Each sum has its proved recurrence. Sequences with recurrences are closed under sums and products, so the whole has
one too. Sums that are shifts of each other, `S(n)` and `S(n + 2)`, are one operator applied to one sequence, which
keeps the order low.

EXAMPLES::

    sage: n, k = var("n k"); bool(prove(sum(k, k, 0, n, hold=True)^2 == sum(k^3, k, 0, n, hold=True)))
    True

Source: Zeilberger, *A holonomic systems approach to special functions identities* (1990).
"""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from ..algebra import forms
from ..algebra.regime import Regime
from ..errors import HypersumError
from ..recurrences.closure import Weights, accumulate, annihilate, as_weights
from ..recurrences.modules import without_generators
from ..recurrences.p_recursive import PRecursive
from ..recurrences.products import homogeneous, multiply
from ..recurrences.relation import Relation
from ..terms.similarity import collect
from ..terms.term import Term
from ..terms.tree import multiply as multiply_terms
from .definite_sum import MAIN, DefiniteSum


class Addend(NamedTuple):
    """``sign`` times a ``weight`` that has no index, times some sums."""

    sign: int
    weight: DefiniteSum
    sums: list[DefiniteSum]


def total_at(addends: Sequence[Addend], n: int, regime: Regime) -> list[Term] | None:
    """The value without the signs, or ``None`` if a factor has none."""
    terms = []
    for _, weight, sums in addends:
        values = [factor.value(n, regime) for factor in (weight, *sums)]
        if None in values:
            return None
        terms += reduce(multiply_terms, (value for value in values if value is not None))
    return collect(terms)


class Combination:
    """``shifts`` gives for some sums an earlier one, and the steps in the main variable that lead from that."""

    def __init__(self, addends: Sequence[Addend], shifts: Mapping[DefiniteSum, tuple[DefiniteSum, int]]) -> None:
        self.addends, self.shifts = addends, shifts
        # The sums whose recurrences were used.
        self.sequences: dict[DefiniteSum, PRecursive] = {}

    def substitute(self, images: forms.Images) -> tuple[Combination, dict[DefiniteSum, DefiniteSum]]:
        """The combination in other variables, and what has become of each sum."""
        moved = {x: x.substitute(images) for _, weight, sums in self.addends for x in (weight, *sums)}
        addends = [Addend(sign, moved[weight], [moved[x] for x in sums]) for sign, weight, sums in self.addends]
        keeps_shifts = all(image[MAIN] == (i == MAIN) for i, image in images.items())
        shifts = {moved[x]: (moved[base], steps) for x, (base, steps) in self.shifts.items() if keeps_shifts}
        return Combination(addends, shifts), moved

    def sides_at(self, n: int, regime: Regime) -> tuple[list[Term], list[Term]] | None:
        """The values of the addends with each sign, or ``None`` if one has none."""
        left, right = (total_at([x for x in self.addends if x.sign == sign], n, regime) for sign in (1, -1))
        return None if left is None or right is None else (left, right)

    def failure(self) -> HypersumError:
        """Why a value was missing."""
        return next(x for _, weight, sums in self.addends for item in (weight, *sums) for x in item.failures.values())

    def _relation_of(self, factor: DefiniteSum, regime: Regime) -> Relation:
        if factor not in self.sequences:
            own = self._outset.copy()
            self.sequences[factor] = factor.joined(factor.sections(own, lower=False), own, lower=False)
            regime.absorb(self.sequences[factor].regime)
        return self.sequences[factor].relation

    def relation(self, regime: Regime) -> Relation:
        shift, self._outset = regime.shift, regime.copy()
        parts: list[tuple[Weights, Relation]] = []
        linear: dict[DefiniteSum, Weights] = {}
        for sign, weight, sums in self.addends:
            relation = self._relation_of(weight, regime)
            relation = relation._replace(rhs=relation.rhs.map(operator.neg)) if sign < 0 else relation
            terms = relation.rhs.classes[0]
            if len(sums) == 1 and relation.rhs.period == len(terms) == 1 and terms[0].is_rational():
                base, steps = self.shifts.get(sums[0], (sums[0], 0))
                if base not in linear:
                    parts.append((linear.setdefault(base, {}), self._relation_of(base, regime)))
                accumulate(shift, linear[base], steps, (terms[0].coefficient, terms[0].poly))
            else:
                for factor in sums:
                    relation = multiply(relation, self._relation_of(factor, regime), regime)
                parts.append((as_weights([shift.ring.one()]), relation))
        regime.look_ahead(max((steps for _, steps in self.shifts.values()), default=0))
        relation = without_generators(annihilate(parts, regime), regime)
        # Sequences at the parameters may cancel unseen. A homogeneous relation leaves that to the first values.
        return homogeneous(relation, regime) if any(term.generators for term in relation.rhs.terms()) else relation
