"""What all ways of deciding an identity share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra.regime import Regime
from ...algebra.tower import Tower
from ...errors import Undecided
from ...expressions.keys import distinct
from ...facts.knowledge import Facts
from ...facts.sampling import Assignment
from ...functions.structure import key_of
from ...proofs.statement import Statement, Verdict
from ...proofs.steps import Boundary, Closure, Step
from ...reading.multisums import free_variables
from ...reading.problems.problem import Problem
from ...recurrences.relation import Relation
from ...recurrences.traces import Solution
from ...sums.combination import Addend, Combination
from ...sums.definite_sum import MAIN, DefiniteSum
from ...terms.term import Term
from ...writing.formula import Formula
from ...writing.presenter import write_coefficients
from ...writing.view import View
from ..engine.context import SumContext
from ..route import Solve
from .ledger import Ledger
from .witnesses import find_witness

# Sums that differ by a shift of the main variable up to this size share their recurrence.
_SHIFTS = 24
# A witness is looked for at this many points before the constants are read in their normal form, and after.
_POINTS = (3, 16)


class ClaimInRing:
    """The sides of a claim after a change of variables. ``sums`` are their distinct factors."""

    def __init__(self, context: SumContext, problem: Problem, solve: Solve) -> None:
        assert problem.identity is not None and problem.change is not None
        self.context, self.space, self.claim, self.change = context, context.space, problem.identity, problem.change
        self.sides, self.sums, self._solve = problem.sides, distinct(problem.sums), solve
        context.descent.find = self._ledger = Ledger(context.space, problem.identity.certificates)

    def stated(
        self, found: Statement[Verdict], conditions: Sequence[Expression], steps: Sequence[Step]
    ) -> Statement[Verdict]:
        """In the user's variables, in which the further ``conditions`` are already."""
        found, steps = found.changed(self.change.back), [*self.context.citations(), *self._ledger.records, *steps]
        return replace(found, conditions=[*conditions, *found.conditions], steps=steps)

    def combination(self, sums: Sequence[DefiniteSum], with_shifts: bool = True) -> Combination:
        """The difference of the sides, from a sum for each of the multisums."""
        n, table, shifts = self.space.symbols[MAIN], dict(zip(map(key_of, self.sums), sums)), {}
        summed = {key_of(multisum): multisum for multisum in self.sums if multisum.ranges}
        for steps in range(1, _SHIFTS + 1) if with_shifts and len(summed) > 1 else ():
            for key, multisum in summed.items():
                if (later := key_of(multisum.substitute(n, n + steps))) in summed and later != key:
                    shifts[table[later]] = table[key], steps
        signed = (
            (sign, [table[key_of(x)] for x in product]) for sign, side in zip((1, -1), self.sides) for product in side
        )
        return Combination([Addend(sign, weight, factors) for sign, (weight, *factors) in signed], shifts)

    def is_zero(self, terms: list[Term]) -> bool:
        return all(self.space.is_zero(term.fraction()[0]) for term in terms)

    def witness(self, place: Assignment) -> Assignment | None:
        """Values of all the user's symbols at which the sides differ, with the discrete ones at ``place``."""
        claim, setting, images = self.claim, self.context.setting, self.change.images
        typed = distinct([*place, *free_variables(claim.lhs), *free_variables(claim.rhs)])
        symbols = distinct([x for symbol in typed for x in images.get(symbol, symbol).variables()], place)
        facts, needed = setting.facts.substitute(place), Facts(self.context.open_convergence()).substitute(place)
        conditions = [*needed.relations, *(x for x in facts.relations if not x.variables())]
        every = distinct([*typed, *images, *setting.facts.symbols()])
        points = islice(facts.points(symbols, conditions), _POINTS[self.space.is_final()])
        return find_witness(
            claim.lhs, claim.rhs, ({x: images.get(x, x).subs(p | place) for x in every} for p in points), self._solve
        )

    def no_witness(self, place: Assignment) -> Undecided:
        where = ", ".join(f"{x} = {self.change.images.get(x, x).subs(place)}" for x in place)
        where = where and f" at {where}"
        return Undecided(f"the sides could not be proved equal{where}, and no values were found at which they differ")

    def _written(self, relation: Relation, regime: Regime) -> tuple[list[Expression], Expression, Expression]:
        solution = Solution([(Tower(self.space.shift), relation.rhs)], regime.copy())
        rhs = Formula(self.space, solution, lambda n: None).expression
        return write_coefficients(View(self.space), relation.operator), rhs, SR(regime.start)

    def closure(self, relation: Relation, regime: Regime) -> Closure:
        return Closure(write_coefficients(View(self.space), relation.operator), SR.zero(), SR(regime.start))

    def recurrences(self, combination: Combination, sums: Sequence[DefiniteSum]) -> list[Boundary]:
        """Those that the combination has used, of the sums for the multisums."""
        multisums = dict(zip(sums, self.sums))
        used = ((multisums[factor], x) for factor, x in combination.sequences.items() if multisums[factor].ranges)
        return [Boundary(multisum.held(), *self._written(x.relation, x.regime)) for multisum, x in used]
