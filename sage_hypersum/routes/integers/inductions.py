"""
Deciding an identity at all values of its integers.

In a chamber the difference of the sides satisfies a homogeneous recurrence, so it is zero if it is on the first few
slices. Those have a coordinate fewer, and are decided in the same way: by a second induction, and in the end by values.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice, product

from ..._types import Expression
from ...algebra import forms
from ...algebra.cones import Cone
from ...algebra.forms import Form
from ...algebra.polyhedra import Polyhedron
from ...algebra.regime import Regime
from ...errors import DivergentSum, Undecided
from ...expressions.parts import substituted
from ...facts.sampling import Assignment
from ...proofs.statement import Statement, Verdict
from ...proofs.steps import Corner, Induction, Sides, of_kind
from ...reading.independence import require_nonzero
from ...reading.problems.problem import Problem
from ...sums.chambers import explore
from ...sums.definite_sum import MAIN
from ...terms.similarity import difference
from ...writing.constraints import write_inequality
from ...writing.formula import write_value
from ..engine.context import in_context
from ..identities.claims import ClaimInRing
from ..route import Solve
from .lattice import Hole, ResidueClass, conditions_for, in_variables, on_domain, on_residue_classes

# The sides are compared up to this distance from the origin before any recurrence is sought.
_FIRST_LOOK = 3
# In a chamber where they must differ, a witness is looked for this far from its corner, and then past the
# zeros of polynomial factors.
_REACH, _FAR = 4, (9, 31, 110)


class _Refuted(Exception):
    def __init__(self, witness: Assignment, place: Assignment, sides: list[Expression]) -> None:
        self.witness, self.place, self.sides = witness, place, sides


class _ClassProver:
    def __init__(self, read: ClaimInRing, residues: ResidueClass) -> None:
        self.read, self.residues, self.space, self.shift = read, residues, read.space, read.space.shift
        self.sums, self.holes = residues.defined_sums([multisum] for multisum in read.sums)
        self.combination = read.combination(self.sums, with_shifts=residues.moduli[MAIN] == 1)
        self.records: list[Induction | Corner] = []
        self.cones: list[Cone] = []
        self.nonzero: list[Expression] = []
        # The regions on which the inductions so far rest.
        self._needed: list[list[Form]] = []

    def _compare(self, point: Cone) -> Induction | Corner | DivergentSum:
        combination, regime = self.combination.substitute(point.images)[0], Regime(self.shift, MAIN)
        if (pair := combination.sides_at(0, regime)) is None:
            if isinstance(error := combination.failure(), DivergentSum):
                return error
            raise error
        place, sides = self.residues.point(point), [write_value(self.space, x, regime) for x in pair]
        if self.read.is_zero(difference(*pair)):
            return Corner(place, sides[0])
        if (witness := self.read.witness(place)) is not None:
            raise _Refuted(witness, place, sides)
        self.space.use_normal_form()
        raise self.read.no_witness(place)

    def look(self, cone: Cone, constraints: Sequence[Form], reach: int) -> None:
        """Compare the sides at the points near the corner of a region."""
        natural = (forms.variable(self.shift.rank, j) for j in cone.free)
        region = Polyhedron(self.shift.rank, [*natural, *map(cone.pulled, constraints)])
        for values in islice(region.points(cone.free, reach), reach**3):
            self._compare(cone.at(values))

    def _induct(self, cone: Cone, regime: Regime) -> tuple[Regime, Induction | Corner | DivergentSum]:
        if not cone.free:
            return regime, self._compare(cone)
        combination, moved = self.combination.substitute(cone.images)
        with in_variables(cone):
            for total in moved.values():
                if (error := total.divergence(probe := regime.copy())) is not None:
                    return probe, error
            relation = combination.relation(regime)
        regime.avoid_zeros_of(relation.operator[-1])
        require_nonzero(self.space, self.shift.factor(relation.operator[-1]).powers)
        if not self.read.is_zero(relation.rhs.terms()):
            constraints = [cone.lifted(form) for form in regime.region().inequalities()]
            self.look(cone, constraints, _REACH + relation.order)
            widest = max(cone.cut(constraints), key=lambda part: len(part.free))
            for distance, step in product(_FAR, range(relation.order + 1)):
                self._compare(widest.at({j: distance + step + 2 * j for j in widest.free}))
            self.space.use_normal_form()
            raise self.read.no_witness({})
        symbols = self.space.symbols
        change = {symbols[i]: self.space.form(cone.pulled(form)) for i, form in self.residues.images.items()}
        used = self.read.recurrences(combination, [moved[x] for x in self.sums])
        recurrences, closure = (
            [x._replace(sum=substituted(x.sum, change)) for x in used],
            self.read.closure(relation, regime),
        )
        if relation.order:
            regime.anchor()
            regime.look_ahead(-relation.order)
            self._needed.append([*cone.inequalities(), *map(cone.lifted, regime.region().inequalities())])
            regime.start += relation.order  # the slices before that are left for inductions of their own
        inside = [write_inequality(self.space, x) for x in regime.region().inequalities() if min(x) < 0]
        return regime, Induction(change, recurrences, closure, inside)

    def prove(self, *constraints: Form) -> None:
        for chamber, found in explore(self.shift, self.residues.parts(self.holes, *constraints), self._induct):
            if not isinstance(found, DivergentSum):
                self.records.append(found)
                self.cones += chamber.cones()
                factors = (self.space.polynomial(factor) for factor in chamber.regime.nonzero)
                self.nonzero += [self.residues.from_cone(factor, chamber.cone) != 0 for factor in factors]
            elif any(cone.meets(region) for cone in chamber.cones() for region in self._needed):
                raise Undecided("a series diverges where an induction has to start")
            else:
                self.holes += [Hole(cone, found) for cone in chamber.cones()]


def _first_failure(provers: Sequence[_ClassProver], *constraints: Form) -> _Refuted | None:
    """A failure with the least value of the main variable, as far as that can be decided."""
    try:
        for prover in provers:
            for cone, region in prover.residues.parts(prover.holes, *map(prover.residues.pulled, constraints)):
                prover.look(cone, region, _FIRST_LOOK if len(cone.free) < 3 else _FIRST_LOOK - 1)
        for prover in provers:
            prover.prove(*map(prover.residues.pulled, constraints))
    except _Refuted as refuted:
        space = provers[0].space
        with suppress(Undecided):
            before = forms.variable(space.rank, MAIN, -1, int(refuted.place[space.symbols[MAIN]]) - 1)
            return _first_failure(provers, before) or refuted
        return refuted
    return None


def _decided(read: ClaimInRing) -> Statement[Verdict]:
    change, start = read.change, read.claim.start
    constraints = [forms.variable(read.space.rank, MAIN, change.step, change.first - start)] if start else []

    def work(classes: list[ResidueClass]) -> Statement[Verdict]:
        provers = [_ClassProver(read, residues) for residues in classes]
        failure, limits = _first_failure(provers, *constraints), []
        if failure is None:
            holes = [(x.residues, hole) for x in provers for hole in x.holes]
            claimed = [(x.residues, cone) for x in provers for cone in x.cones]
            if holes and max(len(x.cone.free) for _, x in holes) > max((len(x.free) for _, x in claimed), default=-1):
                raise holes[0][1].error
            limits = [x for x, _ in conditions_for(holes, claimed)] + [x for prover in provers for x in prover.nonzero]
        n = read.space.symbols[MAIN]
        if failure is not None:
            claim = Verdict(n, place := change.place(failure.place[n]), failure.witness)
            return read.stated(on_domain(claim, classes[0], [], failure.sides), [], [Sides(place, *failure.sides)])
        steps = [record for prover in provers for record in prover.records]
        return read.stated(
            on_domain(Verdict(n), classes[0], limits, [x.value for x in of_kind(steps, Corner)]), [], steps
        )

    return on_residue_classes(read.context, work)


def verdict(problem: Problem, solve: Solve) -> Statement[Verdict] | None:
    if not problem.setting.parameters:
        return None
    return in_context(problem, lambda context: _decided(ClaimInRing(context, problem, solve)))
