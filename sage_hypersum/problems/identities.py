"""
Deciding an identity between sums.

Each sum gets its proved recurrence, and closure under sums and products gives one for the difference of the two
sides. Past the last zero of its leading coefficient that recurrence determines the difference, so the identity
is true exactly if the recurrence is homogeneous and the sides agree up to there.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any

from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression
from ..algebra.forms import Form
from ..algebra.regime import NeedsResidues, Regime
from ..algebra.tower import Tower
from ..errors import HypersumError, Undecided
from ..expressions.keys import distinct, key_of
from ..facts.knowledge import Facts
from ..facts.sampling import Assignment
from ..reading.independence import require_nonzero
from ..reading.nesting import Nest, Unnester, free_variables
from ..reading.planning import BaseChoice
from ..reading.ranges import Setting, check_ranges, named_n, setting_for
from ..recurrences.relation import KnownSequence, Relation, known
from ..solutions.fitting import Solution
from ..sums.combination import Addend, Combination, total_at
from ..sums.definite_sum import MAIN, DefiniteSum
from ..terms.similarity import difference
from ..terms.term import Term
from ..writing.formula import Formula, write_value
from ..writing.presenter import write_coefficients
from ..writing.view import View
from ..writing.walls import write_inequality
from .changes import Change, in_some_reading, unless_assumed_away
from .ledger import Ledger, Record
from .sum_context import SumContext, in_context
from .witnesses import find_witness

# The sides are compared at this many places before any recurrence is sought; most false claims end there.
_FIRST_LOOK = 3
# Sums that differ by a shift of the main variable up to this size share their recurrence.
_SHIFTS = 24

# A witness is looked for at this many points before the constants are read in their normal form, and after.
_POINTS = (3, 16)
# The sides may differ formally, but not in numbers, at this many places before the claim is given up.
_DOUBTS = 4

# A sum of products of nests.
Side = list[list[Nest]]


@dataclass(frozen=True)
class Claim:
    """``lhs == rhs`` for all ``variable >= start``."""

    lhs: Expression
    rhs: Expression
    variable: Expression | None
    start: int = 0
    q: BaseChoice = None
    facts: Sequence[Expression] | None = None

    def read(self) -> tuple[Setting, list[Side]]:
        free = distinct(x for side in (self.lhs, self.rhs) for x in free_variables(side))
        unnester = Unnester(free, named_n(free) if self.variable is None else self.variable)
        sides = [unnester.products(side) for side in (self.lhs, self.rhs)]
        nests = [nest for side in sides for product in side for nest in product]
        for nest in nests:
            check_ranges(nest.ranges)
        setting = setting_for(nests, self.variable, self.q, named_n(free))
        return (setting if self.facts is None else replace(setting, facts=Facts(self.facts))), sides


class _Derivation:
    def __init__(self, context: SumContext, regime: Regime, sides: list[Side], claim: Claim, change: Change) -> None:
        self.context, self.space, self.regime, self.sides = context, context.space, regime, sides
        self.claim, self.change = claim, change
        low, self.last = (None, None) if context.offset else context.assumed.interval(MAIN)
        typed_start = -((change.first - claim.start) // change.step) if claim.start else 0
        self.start = 0 if context.offset else max(typed_start, low or 0, 0)
        self.is_restricted = self.start > typed_start or self.last is not None
        self.witness: Assignment | None = None
        # The places at which the sides differ formally, but no witness was found.
        self._doubts: list[int] = []
        self._nests = {key_of(nest): nest for side in sides for product in side for nest in product}
        self._sums = {key: context.definite_sum(nest) for key, nest in self._nests.items()}
        self._addends = [[self._addend(sign, product) for product in side] for sign, side in zip((1, -1), sides)]
        self.combination = Combination([x for side in self._addends for x in side], self._shifts())
        self.values: dict[int, tuple[list[Term], list[Term]] | None] = {}
        self.relation: Relation | None = None
        if context.setting.variable is None:
            self.last = 0
        check_limit("exceptions", self.last or 0, "the number of values that have to be compared")
        self.counterexample = self._compare(self.start + _FIRST_LOOK if self.last is None else self.last + 1)
        if self.counterexample is None and self.last is None:
            self._decide()
        if self.counterexample is None:
            self._settle_doubts()

    def _addend(self, sign: int, product: Sequence[Nest]) -> Addend:
        weight, *sums = (self._sums[key_of(nest)] for nest in product)
        return Addend(sign, weight, sums)

    def _shifts(self) -> dict[DefiniteSum, tuple[DefiniteSum, int]]:
        """For each sum, the earliest one of the claim of which it is a shift."""
        n, sums, found = self.space.symbols[MAIN], {key: x for key, x in self._nests.items() if x.ranges}, {}
        for steps in range(1, _SHIFTS + 1) if len(sums) > 1 else ():
            for key, nest in sums.items():
                if (later := key_of(nest.substitute(n, n + steps))) in sums and later != key:
                    found[self._sums[later]] = self._sums[key], steps
        return found

    def _is_zero(self, terms: list[Term]) -> bool:
        return all(self.space.is_zero(term.fraction()[0]) for term in terms)

    def _compare(self, stop: int | None) -> int | None:
        """The least ``n`` below ``stop`` at which both sides have values and these differ."""
        for n in count(self.start) if stop is None else range(self.start, stop):
            if n in self.values:
                continue
            left, right = (total_at(side, n, self.regime) for side in self._addends)
            self.values[n] = None if left is None or right is None else (left, right)
            if left is not None and right is not None and not self._is_zero(difference(left, right)):
                self.witness = find_witness(self.claim.lhs, self.claim.rhs, self._points(n))
                if self.witness is not None:
                    return n
                self.space.use_normal_form()
                self._doubts.append(n)
                if len(self._doubts) > _DOUBTS:
                    raise self._no_witness(self._doubts[0])
        return None

    def _points(self, n: int) -> Iterator[Assignment]:
        """Values of all the user's symbols, inside the assumptions and the conditions, with the main one at ``n``."""
        context, setting, images = self.context, self.context.setting, self.change.images
        main = {} if setting.variable is None else {setting.variable: context.place(n)}
        inequalities = context.presenter().inequalities(self.regime, n)
        conditions = [*(write_inequality(self.space, form) for form in inequalities), *context.open_convergence()]
        conditions += [x >= 0 for x in setting.parameters]
        typed = distinct([*main, *free_variables(self.claim.lhs), *free_variables(self.claim.rhs)])
        symbols = distinct([*(x for symbol in typed for x in images.get(symbol, symbol).variables())], main)
        facts, conditions = setting.facts.substitute(main), list(Facts(conditions).substitute(main).relations)
        conditions += [x for x in facts.relations if not x.variables()]
        for point in islice(facts.points(symbols, conditions, setting.parameters), _POINTS[self.space.is_final()]):
            point |= {x: value.subs(point) for x, value in main.items()}
            yield {x: images.get(x, x).subs(point) for x in distinct([*typed, *images, *setting.facts.symbols()])}

    def _no_witness(self, n: int) -> Undecided:
        where = "" if self.context.setting.variable is None else f" at {self.space.symbols[MAIN]} = {self.place(n)}"
        return Undecided(f"the sides could not be proved equal{where}, and no values were found at which they differ")

    def _settle_doubts(self) -> None:
        """A place that the assumptions exclude does no harm, unless the induction starts from it."""
        for n, pair in self.values.items():
            if self.relation is not None and n >= self.regime.start:
                known(pair[0] if pair else None, n)
        for n in self._doubts:
            is_needed = self.relation is not None and n >= self.regime.start
            main = self.context.setting.variable
            if is_needed or main is None or not self.context.setting.facts.excludes([main == self.context.place(n)]):
                raise self._no_witness(n)
            self.is_restricted = True
            del self.values[n]

    def failure(self) -> HypersumError:
        """Why a claim without a variable has no value."""
        return next(error for summation in self._sums.values() for error in summation.failures.values())

    def _decide(self) -> None:
        shift, regime = self.space.shift, self.regime
        self.relation = relation = self.combination.relation(regime)
        regime.avoid_zeros_of(relation.operator[-1])
        require_nonzero(self.space, shift.factor(relation.operator[-1]).powers)
        regime.start = max(regime.start, self.start, *(n + 1 for n in self._doubts))
        regime.anchor()
        stop = regime.start + relation.order
        check_limit("exceptions", stop, "the number of values that have to be compared")
        # With a right side that is not zero the sides differ somewhere, and that place is found.
        self.counterexample = self._compare(stop if self._is_zero(relation.rhs.terms()) else None)

    def _recurrences(self) -> list[tuple[Nest, KnownSequence]]:
        nests = {self._sums[key]: nest for key, nest in self._nests.items()}
        return [(nests[factor], x) for factor, x in self.combination.sequences.items() if nests[factor].ranges]

    def emptiness(self) -> list[Form] | None:
        is_empty = all(not x.relation.order and not x.relation.rhs for _, x in self._recurrences())
        return self.regime.conditions.inequalities() if is_empty and self.counterexample is None else None

    def written(self, relation: Relation, regime: Regime) -> Record:
        solution = Solution([(Tower(self.space.shift), relation.rhs)], regime.copy())
        return {
            "coefficients": write_coefficients(View(self.space, MAIN, self.context.offset), relation.operator),
            "rhs": Formula(self.space, solution, lambda n: None, self.context.offset).expression,
            "start": self.context.place(regime.start),
        }

    def place(self, n: int) -> Expression:
        """The value of the user's main variable."""
        return self.change.place(self.change.back(self.context.place(n)))

    def parts(self) -> dict[str, Any]:
        space, regime, change, n = self.space, self.regime, self.change, self.context.setting.variable
        pairs = {j: pair for j, pair in self.values.items() if pair}
        values = [(self.place(j), *(write_value(space, x, regime) for x in pair)) for j, pair in pairs.items()]
        missing = [j for j in self.values if j not in pairs]
        if n is None and missing:
            raise self.failure()
        scope = self.context.presenter().scope(regime, self.start, [x for _, *pair in values for x in pair])
        limits = self.context.setting.facts.about([n]).relations if self.is_restricted and n is not None else ()
        relation = self.relation if self.counterexample is None else None
        return {
            "variable": n,
            "change": dict(change.images),
            "recurrences": [
                {"sum": nest.held(), **self.written(x.relation, x.regime)} for nest, x in self._recurrences()
            ],
            "difference": None if relation is None else {**self.written(relation, regime), "rhs": SR.zero()},
            "values": [(place, *map(change.back, pair)) for place, *pair in values],
            "counterexample": None if self.counterexample is None else self.place(self.counterexample),
            "witness": self.witness,
            "conditions": [n != self.place(j) for j in missing] + list(map(change.back, scope.conditions)),
            "assumed": distinct([*change.assumed, *map(change.back, (*limits, *scope.assumed))]),
        }


def derive(claim: Claim, given: Sequence[Record] | None = None) -> dict[str, Any]:
    """The parts of the proof or disproof. With ``given`` certificates, none is searched for."""
    typed, typed_sides = claim.read()
    typed_nests = [nest for side in typed_sides for product in side for nest in product]

    def attempt(setting: Setting) -> dict[str, Any]:
        change = Change(setting)
        sides = [[list(map(change.nest, product)) for product in side] for side in typed_sides]

        def work(context: SumContext) -> dict[str, Any]:
            context.descent.find = ledger = Ledger(context.space, given)
            found = context.analyse(
                lambda c, regime: _Derivation(c, regime, sides, claim, change), _Derivation.emptiness
            )
            return {
                **found.parts(),
                "facts": list(typed.facts.relations),
                "certificates": ledger.records,
            }

        try:
            with change.explained():
                return in_context(change.setting, [x for side in sides for product in side for x in product], work)
        except NeedsResidues:
            raise Undecided("the identity depends on the residue of an integer parameter; substitute for it") from None

    with unless_assumed_away(typed, typed_nests):
        return in_some_reading(typed, typed_nests, claim.variable is None, attempt)
