"""
Deciding an identity between sums.

Each sum gets its proved recurrence, and closure under sums and products gives one for the difference of the two
sides. Past the last zero of its leading coefficient that recurrence determines the difference, so the identity
is true exactly if the recurrence is homogeneous and the sides agree up to there.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression
from ...algebra.regime import Regime
from ...errors import DivergentSum, NoClosedForm, NotHypergeometric, Undecided, UndefinedSum
from ...expressions.keys import distinct
from ...expressions.parts import integer_value
from ...facts.knowledge import Facts
from ...facts.sampling import Assignment
from ...functions.structure import key_of
from ...reading.independence import require_nonzero
from ...reading.nesting import Nest, free_variables
from ...reading.problems.problem import TypedSum
from ...reading.problems.setting import Setting, setting_for
from ...reading.problems.substitutions import Change
from ...recurrences.relation import Relation, known
from ...sums.definite_sum import MAIN
from ...terms.similarity import difference
from ...terms.term import Term
from ...writing.formula import write_value
from ..closed_sums import Citation, cite
from ..engine.context import SumContext, in_context
from ..final_forms import final_answer
from ..integers.inductions import decide_in_chambers
from ..readings.changes import in_some_reading, unless_assumed_away
from ..readings.continuity import Ambivalent
from .claims import Claim, ClaimInRing, Side
from .ledger import Ledger, Record, Rejected

# The sides are compared at this many places before any recurrence is sought; most false claims end there.
_FIRST_LOOK = 3

# The sides may differ formally, but not in numbers, at this many places before the claim is given up.
_DOUBTS = 4


class _Induction:
    """The decision of a claim with at most one integer."""

    def __init__(self, read: ClaimInRing) -> None:
        self.read, self.context, self.space, self.change = read, read.context, read.space, read.change
        self.variable, self.regime = read.context.setting.variable, Regime(read.space.shift, MAIN)
        low, high = read.context.assumed.interval(MAIN)
        typed_start = -((self.change.first - read.claim.start) // self.change.step) if read.claim.start else 0
        self.start, self.last = max(typed_start, low or 0, 0), 0 if self.variable is None else high
        self.is_restricted = self.start > typed_start or high is not None
        self.sums = [read.context.definite_sum(nest) for nest in read.nests]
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

    def parts(self) -> dict[str, Any]:
        space, regime, change, n = self.space, self.regime, self.change, self.variable
        pairs = {j: pair for j, pair in self.values.items() if pair}
        values = [(change.place(j), *(write_value(space, x, regime) for x in pair)) for j, pair in pairs.items()]
        missing = [j for j in self.values if j not in pairs]
        if n is None and missing:
            raise self.combination.failure()
        scope = self.context.presenter().scope(regime, self.start, [x for _, *pair in values for x in pair])
        limits = self.context.setting.facts.about([n]).relations if self.is_restricted and n is not None else ()
        relation = self.relation if self.counterexample is None else None
        return {
            "chambers": [],
            "recurrences": self.read.recurrences(self.combination, self.sums),
            "difference": None if relation is None else {**self.read.written(relation, regime), "rhs": SR.zero()},
            "values": [(place, *map(change.back, pair)) for place, *pair in values],
            "counterexample": None if self.counterexample is None else change.place(self.counterexample),
            "witness": self.witness,
            "conditions": [n != change.place(j) for j in missing] + list(map(change.back, scope.conditions)),
            "assumed": list(map(change.back, (*limits, *scope.assumed))),
        }


def _derive(claim: Claim, typed: Setting, typed_sides: list[Side], given: Sequence[Record] | None) -> dict[str, Any]:
    typed_nests = [nest for side in typed_sides for product in side for nest in product]

    def attempt(setting: Setting) -> dict[str, Any]:
        change = Change(setting)
        sides = [[list(map(change.nest, product)) for product in side] for side in typed_sides]

        def work(context: SumContext) -> dict[str, Any]:
            context.descent.find = ledger = Ledger(context.space, given)
            read = ClaimInRing(context, claim, sides, change)
            parts = decide_in_chambers(read) if context.parameters else _Induction(read).parts()
            parts["assumed"] = distinct([*change.assumed, *parts["assumed"]])
            return {
                **parts,
                "variable": setting.variable,
                "change": dict(change.images),
                "certificates": ledger.records,
                "citations": list(map(cite, distinct(context.theorems))),
            }

        with change.explained():
            return in_context(change.setting, [x for side in sides for product in side for x in product], work)

    with unless_assumed_away(typed, typed_nests):
        return in_some_reading(typed, typed_nests, claim.variable is None, attempt)


def _with_values(setting: Setting, sides: list[Side]) -> tuple[list[Side], list[Expression], list[Citation]]:
    """The sides with the closed forms of their series, as far as those have one, and what that rests on."""
    conditions, citations, known = list[Expression](), list[Citation](), dict[Hashable, Nest]()

    def value(nest: Nest) -> Nest:
        if not nest.is_infinite() or key_of(nest) in known:
            return known.get(key_of(nest), nest)
        own = replace(setting_for([nest], None, setting.q, setting.variable), facts=setting.facts)
        if setting.variable not in set(free_variables(nest.held())):
            own = replace(setting_for([nest], None, setting.q, None), facts=setting.facts)
        known[key_of(nest)] = nest
        with suppress(Undecided, NoClosedForm, NotHypergeometric):
            answer = final_answer(TypedSum((nest,), own, is_implicit=True), correct=True)
            if answer.complete is not None and not answer.failures:
                conditions.extend(answer.caveats)
                citations.extend([*answer.citations, cite(None, nest.held() == answer.complete)])
                known[key_of(nest)] = Nest(answer.complete, ())
        return known[key_of(nest)]

    def merged(product: list[Nest]) -> list[Nest]:
        factors = list(map(value, product))
        return [Nest(prod(x.term for x in factors if not x.ranges), ()), *(x for x in factors if x.ranges)]

    return [list(map(merged, side)) for side in sides], distinct(conditions), distinct(citations)


def derive(claim: Claim, given: Sequence[Record] | None = None) -> dict[str, Any]:
    """The parts of the proof or disproof. With ``given`` certificates, none is searched for."""
    setting, sides = claim.read()
    nests = [nest for side in sides for product in side for nest in product]
    try:
        return _derive_in_some_reading(claim, setting, sides, given)
    except (Undecided, NotHypergeometric, Rejected) as error:
        failure = error
    except DivergentSum as error:
        if not any(len(nest.ranges) > 1 and nest.is_infinite() for nest in nests):
            raise
        failure = Undecided(f"a multiple sum was split into parts, and for one of them {error}")
    sides, conditions, citations = _with_values(setting, sides)
    if not citations:
        raise failure
    # Where all that is left of n is in named functions, it is read as any other parameter.
    narrowed = replace(setting, facts=Facts([*setting.facts.relations, *conditions]))
    try:
        parts = _derive_in_some_reading(claim, narrowed, sides, given)
    except NotHypergeometric:
        if setting.variable is None or any(nest.ranges for side in sides for product in side for nest in product):
            raise failure from None
        parts = _derive_in_some_reading(claim, replace(narrowed, variable=None, parameters=()), sides, given)
        if parts["counterexample"] is not None:
            raise failure from None
    return {
        **parts,
        "facts": list(setting.facts.relations),
        "conditions": distinct([*parts["conditions"], *conditions]),
        "assumed": distinct(parts["assumed"], conditions),
        "citations": distinct([*citations, *parts["citations"]]),
    }


def _derive_in_some_reading(
    claim: Claim, setting: Setting, sides: list[Side], given: Sequence[Record] | None
) -> dict[str, Any]:
    """A symbol below in a binomial is an integer, unless the claim is true for all its values."""
    ambivalent = Ambivalent(setting, [nest for side in sides for product in side for nest in product])

    def decided(reading: Setting, conditions: Sequence[Expression] = ()) -> dict[str, Any]:
        parts = _derive(claim, reading, sides, given)
        return {**parts, "conditions": [*parts["conditions"], *conditions], "facts": list(setting.facts.relations)}

    if not ambivalent.symbols:
        return decided(setting)
    generic = None
    with suppress(Undecided, DivergentSum, UndefinedSum, Rejected):
        if not ambivalent.prefers_integers:
            generic = decided(setting)
            if generic["counterexample"] is None and ambivalent.terms_are_continuous():
                return {**generic, "conditions": ambivalent.without_natural_poles(generic["conditions"])}
    try:
        return decided(ambivalent.as_integers(), ambivalent.are_integers())
    except (Undecided, NotHypergeometric, UndefinedSum):
        generic = generic or decided(setting)
        is_true = generic["counterexample"] is None
        if is_true and ambivalent.terms_are_continuous():
            return generic
        if is_true and not ambivalent.declared:
            return {**generic, "conditions": [*generic["conditions"], *ambivalent.are_generic()]}
        if not is_true and all(integer_value(generic["witness"][x]) is not None for x in ambivalent.symbols):
            return generic
        raise
