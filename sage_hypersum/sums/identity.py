"""
Deciding an identity between sums.

Each sum gets its proved recurrence, and closure under sums and products gives one for the difference of the two
sides. Past the last zero of its leading coefficient that recurrence determines the difference, so the identity
is true exactly if the recurrence is homogeneous and the sides agree up to there.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import count
from typing import Any

from sage.symbolic.ring import SR

from .._expressions import Expression
from .._keys import distinct, key_of
from .._limits import check_limit
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.regime import NeedsResidues, Regime
from ..algebra.tower import Tower
from ..errors import Undecided
from ..recurrences.closure import Operator, accumulate, annihilate, as_operator
from ..recurrences.fitting import Solution
from ..recurrences.formula import Formula, write_value
from ..recurrences.presenting import write_coefficients
from ..recurrences.products import multiply
from ..recurrences.relation import Relation
from ..terms.independence import require_nonzero
from ..terms.similarity import collect, difference
from ..terms.term import Term
from ..terms.tree import multiply as multiply_terms
from ..terms.view import View
from .certificates import Ledger, Record
from .context import MAIN, Context, in_context
from .nesting import Nest, Unnester, free_variables
from .ranges import Setting, check_ranges, named_n, setting_for
from .summation import Summation

# The sides are compared at this many places before any recurrence is sought; most false claims end there.
_FIRST_LOOK = 3
# Sums that differ by a shift of the main variable up to this size share their recurrence.
_SHIFTS = 24

# A sum of products of nests.
Side = list[list[Nest]]


@dataclass(frozen=True)
class Claim:
    """``lhs == rhs`` for all ``variable >= start``."""

    lhs: Expression
    rhs: Expression
    variable: Expression | None
    start: int = 0
    q: Any = None
    facts: Sequence[Expression] | None = None

    def read(self) -> tuple[Setting, list[Side]]:
        free = distinct(x for side in (self.lhs, self.rhs) for x in free_variables(side))
        unnester = Unnester(free, named_n(free) if self.variable is None else self.variable)
        sides = [unnester.products(side) for side in (self.lhs, self.rhs)]
        nests = [nest for side in sides for product in side for nest in product]
        for nest in nests:
            check_ranges(nest.ranges)
        setting = setting_for(nests, self.variable, self.q, named_n(free))
        return (setting if self.facts is None else replace(setting, facts=tuple(self.facts))), sides


class _Derivation:
    def __init__(self, context: Context, regime: Regime, sides: list[Side], start: int) -> None:
        self.context, self.space, self.regime, self.sides = context, context.space, regime, sides
        self.start = 0 if context.offset else start
        self._summations: dict[Hashable, Summation] = {}
        self._relations: dict[Hashable, tuple[Nest, Relation]] = {}
        self.recurrences: list[Record] = []
        self.values: dict[int, tuple[list[Term], list[Term]] | None] = {}
        self.relation: Relation | None = None
        self.counterexample = self._compare(1 if context.setting.variable is None else self.start + _FIRST_LOOK)
        if self.counterexample is None and context.setting.variable is not None:
            self._decide()

    def _summation(self, nest: Nest) -> Summation:
        if key_of(nest) not in self._summations:
            self._summations[key_of(nest)] = Summation(self.context, nest)
        return self._summations[key_of(nest)]

    def _value(self, side: Side, n: int) -> list[Term] | None:
        addends = []
        for product in side:
            factors = [self._summation(nest).value(n, self.regime) for nest in product]
            if None in factors:
                return None
            addends += reduce(multiply_terms, (factor or [] for factor in factors))
        return collect(addends)

    def _is_zero(self, terms: list[Term]) -> bool:
        return all(self.space.is_zero(term.fraction()[0]) for term in terms)

    def _compare(self, stop: int | None) -> int | None:
        """The least ``n`` below ``stop`` at which both sides have values and these differ."""
        for n in count(self.start) if stop is None else range(self.start, stop):
            if n not in self.values:
                left, right = (self._value(side, n) for side in self.sides)
                self.values[n] = None if left is None or right is None else (left, right)
            if (pair := self.values[n]) is not None and not self._is_zero(gap := difference(*pair)):
                require_nonzero(self.space, (f for term in gap for f in term.factored().coefficient.numerator().powers))
                return n
        return None

    def _relation(self, nest: Nest) -> Relation:
        if key_of(nest) not in self._relations:
            summation, regime = self._summation(nest), Regime(self.space.shift, MAIN, self.regime.parameters)
            sequence = summation.joined(summation.sections(regime, lower=False), regime, lower=False)
            self._relations[key_of(nest)] = nest, sequence.relation
            if nest.ranges:
                self.recurrences.append({"sum": nest.held(), **self.written(sequence.relation, sequence.regime)})
            self.regime.absorb(sequence.regime)
        return self._relations[key_of(nest)][1]

    def _as_shift(self, nest: Nest) -> tuple[Nest, int]:
        """The earliest sum of the claim of which ``nest`` is a shift, and by how much."""
        n, key = self.space.symbols[MAIN], key_of(nest)
        others = distinct(x for side in self.sides for product in side for x in product[1:])
        for steps in range(_SHIFTS, 0, -1) if len(others) > 1 else ():
            for other in others:
                if key_of(other.substitute(n, n + steps)) == key:
                    return other, steps
        return nest, 0

    def _decide(self) -> None:
        shift, regime = self.space.shift, self.regime
        parts: list[tuple[Operator, Relation]] = []
        linear: dict[Hashable, Operator] = {}
        for sign, side in zip((1, -1), self.sides):
            for weight, *sums in side:
                relation = self._relation(weight._replace(term=sign * weight.term))
                terms = relation.rhs.classes[0]
                if len(sums) == 1 and relation.rhs.period == len(terms) == 1 and terms[0].is_rational():
                    nest, steps = self._as_shift(sums[0])
                    if key_of(nest) not in linear:
                        parts.append((linear.setdefault(key_of(nest), {}), self._relation(nest)))
                    accumulate(shift, linear[key_of(nest)], steps, (terms[0].coefficient, terms[0].poly))
                else:
                    for nest in sums:
                        relation = multiply(relation, self._relation(nest), regime)
                    parts.append((as_operator([shift.ring.one()]), relation))
        self.relation = relation = annihilate(parts, regime)
        regime.avoid_zeros_of(relation.operator[-1])
        require_nonzero(self.space, shift.factor(relation.operator[-1]).powers)
        regime.start = max(regime.start, self.start)
        regime.anchor()
        stop = regime.start + relation.order
        check_limit("exceptions", stop, "the number of values that have to be compared")
        # With a right side that is not zero the sides differ somewhere, and that place is found.
        self.counterexample = self._compare(stop if self._is_zero(relation.rhs.terms()) else None)

    def emptiness(self) -> list[Form] | None:
        is_empty = all(not r.order and not r.rhs for nest, r in self._relations.values() if nest.ranges)
        return self.regime.conditions.inequalities() if is_empty and self.counterexample is None else None

    def written(self, relation: Relation, regime: Regime) -> Record:
        solution = Solution([(Tower(self.space.shift), relation.rhs)], regime.copy())
        return {
            "coefficients": write_coefficients(View(self.space, MAIN, self.context.offset), relation.operator),
            "rhs": Formula(self.space, solution, lambda n: None, self.context.offset).expression,
            "start": self.place(regime.start),
        }

    def place(self, n: int) -> Expression:
        return self.space.form(forms.plus(self.context.offset, n)) if self.context.offset else SR(n)


def derive(claim: Claim, given: Sequence[Record] | None = None) -> dict[str, Any]:
    """The parts of the proof or disproof. With ``given`` certificates, nothing is searched for."""
    setting, sides = claim.read()
    ledger = Ledger(given)

    def work(context: Context) -> dict[str, Any]:
        found = context.analyse(lambda c, regime: _Derivation(c, regime, sides, claim.start), _Derivation.emptiness)
        space, regime, is_true = context.space, found.regime, found.counterexample is None
        values = [
            (found.place(n), *(write_value(space, x, regime) for x in pair)) for n, pair in found.values.items() if pair
        ]
        excluded = [space.symbols[MAIN] != found.place(n) for n, pair in found.values.items() if pair is None]
        if setting.variable is None and excluded:
            raise Undecided("a side of the identity has no value")
        written = [x for _, *pair in values for x in pair]
        relation = found.relation if is_true else None
        return {
            "variable": setting.variable,
            "facts": list(setting.facts),
            "certificates": ledger.records,
            "recurrences": found.recurrences,
            "difference": None if relation is None else {**found.written(relation, regime), "rhs": SR.zero()},
            "values": values,
            "counterexample": None if found.counterexample is None else found.place(found.counterexample),
            "conditions": excluded + found.context.presenter().conditions(regime, found.start, written),
        }

    try:
        return in_context(setting, [nest for side in sides for product in side for nest in product], work, ledger)
    except NeedsResidues:
        raise Undecided("the identity depends on the residue of an integer parameter; substitute for it") from None
