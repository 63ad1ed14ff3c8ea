"""
Deciding an identity between sums.

Each sum gets its proved recurrence, and closure under sums and products gives one for the difference of the two
sides. Past the last zero of its leading coefficient that recurrence determines the difference, so the identity
is true exactly if the recurrence is homogeneous and the sides agree up to there.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import count

from sage.symbolic.ring import SR

from ..._limits import check_limit
from ...algebra.regime import Regime
from ...expressions.keys import distinct
from ...facts.sampling import Assignment
from ...proofs.statement import Statement, Verdict
from ...proofs.steps import Sides, Step
from ...reading.independence import require_nonzero
from ...reading.problems.problem import Problem
from ...recurrences.relation import Relation, known
from ...sums.definite_sum import MAIN
from ...terms.similarity import difference
from ...terms.term import Term
from ...writing.formula import write_value
from ..engine.context import in_context
from ..route import Solve
from .claims import ClaimInRing

# The sides are compared at this many places before any recurrence is sought; most false claims end there.
_FIRST_LOOK = 3

# The sides may differ formally, but not in numbers, at this many places before the claim is given up.
_DOUBTS = 4


class _Decision:
    """The decision of a claim with at most one integer."""

    def __init__(self, read: ClaimInRing) -> None:
        self.read, self.context, self.space, self.change = read, read.context, read.space, read.change
        self.variable, self.regime = read.context.setting.variable, Regime(read.space.shift, MAIN)
        low, high = read.context.assumed.interval(MAIN)
        typed_start = -((self.change.first - read.claim.start) // self.change.step) if read.claim.start else 0
        self.start, self.last = max(typed_start, low or 0, 0), 0 if self.variable is None else high
        self.is_restricted = self.start > typed_start or high is not None
        self.sums = [read.context.definite_sum(multisum) for multisum in read.sums]
        self.combination = read.combination(self.sums)
        self.values: dict[int, tuple[list[Term], list[Term]] | None] = {}
        self.relation: Relation | None = None
        self.witness: Assignment | None = None
        # The places at which the sides differ formally, but no witness was found.
        self._doubts: list[int] = []
        check_limit("exceptions", self.last or 0, "the number of values that have to be compared")
        self.counterexample = self._compare(self.start + _FIRST_LOOK if self.last is None else self.last + 1)
        if self.counterexample is None and self.last is None:
            self._decide()
        if self.counterexample is None:
            self._settle_doubts()

    def _at(self, n: int) -> Assignment:
        return {} if self.variable is None else {self.variable: SR(n)}

    def _compare(self, stop: int | None) -> int | None:
        """The least ``n`` below ``stop`` at which both sides have values and a witness shows that these differ."""
        for n in count(self.start) if stop is None else range(self.start, stop):
            if n in self.values:
                continue
            pair = self.values[n] = self.combination.sides_at(n, self.regime)
            if pair is not None and not self.read.is_zero(difference(*pair)):
                self.witness = self.read.witness(self._at(n))
                if self.witness is not None:
                    return n
                self.space.use_normal_form()
                self._doubts.append(n)
                if len(self._doubts) > _DOUBTS:
                    raise self.read.no_witness(self._at(self._doubts[0]))
        return None

    def _decide(self) -> None:
        regime = self.regime
        self.relation = relation = self.combination.relation(regime)
        regime.avoid_zeros_of(relation.operator[-1])
        require_nonzero(self.space, regime.shift.factor(relation.operator[-1]).powers)
        regime.start = max(regime.start, self.start, *(n + 1 for n in self._doubts))
        stop = regime.start + relation.order
        check_limit("exceptions", stop, "the number of values that have to be compared")
        # With a right side that is not zero the sides differ somewhere, and that place is found.
        self.counterexample = self._compare(stop if self.read.is_zero(relation.rhs.terms()) else None)

    def _settle_doubts(self) -> None:
        """A place that the assumptions exclude does no harm, unless the induction starts from it."""
        needed = [n for n in self.values if self.relation is not None and n >= self.regime.start]
        for n in needed:
            known(pair[0] if (pair := self.values[n]) else None, n)
        for n in self._doubts:
            if n in needed or self.variable is None or not self.context.setting.facts.excludes([self.variable == n]):
                raise self.read.no_witness(self._at(n))
            self.is_restricted = True
            del self.values[n]

    def statement(self) -> Statement[Verdict]:
        space, regime, change, n = self.space, self.regime, self.change, self.variable
        pairs = {j: pair for j, pair in self.values.items() if pair}
        values = [(change.place(j), *(write_value(space, x, regime) for x in pair)) for j, pair in pairs.items()]
        missing = [j for j in self.values if j not in pairs]
        if n is None and missing:
            raise self.combination.failure()
        place = None if self.counterexample is None else change.place(self.counterexample)
        shown = [x for _, *pair in values for x in pair]
        found = self.context.presenter().stated(Verdict(n, place, self.witness), regime, self.start, shown)
        limits = self.context.setting.facts.about([n]).relations if self.is_restricted and n is not None else ()
        steps: list[Step] = [*self.read.recurrences(self.combination, self.sums)]
        steps += [self.read.closure(self.relation, regime)] if self.relation and place is None else []
        steps += [Sides(j, change.back(left), change.back(right)) for j, left, right in values]
        found = replace(found, assumed=distinct([*limits, *found.assumed]))
        return self.read.stated(found, [SR(n) != change.place(j) for j in missing], steps)


def verdict(problem: Problem, solve: Solve) -> Statement[Verdict]:
    return in_context(problem, lambda context: _Decision(ClaimInRing(context, problem, solve)).statement())
