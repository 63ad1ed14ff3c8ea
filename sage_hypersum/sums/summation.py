"""One definite sum, read into pieces: its exact values and its proved recurrence."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations, product

from sage.symbolic.assumptions import assumptions
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.ring import SR

from .._limits import check_limit
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues, Regime
from ..errors import HypersumError, Undecided, UndefinedSum
from ..recurrences.closure import add_relations, spread
from ..recurrences.fitting import closed_forms
from ..recurrences.guessing import lowered
from ..recurrences.presenting import Presenter
from ..recurrences.relation import Recurrent
from ..terms import values
from ..terms.cells import Gap, Piecewise, cut
from ..terms.constants import FractionReader, as_rational
from ..terms.normal_form import normal_form
from ..terms.space import Expression, Space
from ..terms.spaces import reader_for, with_space
from ..terms.term import Term
from .engine import Engine
from .ranges import TypedSum, inequalities

MAIN = 0
# How far from the corner of a gap a lattice point is looked for.
_REACH = 60


class Summation:
    """
    The discrete variables are the main one, the integer parameters and the indices, in this order.

    The main variable stands for ``j`` in ``n == offset + len(classes)*j + r``, with a summand for each ``r``.
    """

    def __init__(self, typed: TypedSum, offset: Form | None = None) -> None:
        self.typed, self.offset = typed, offset
        main = SR.symbol("_no_variable") if typed.variable is None else typed.variable
        symbols = [main, *typed.parameters, *(r.index for r in typed.ranges)]
        self.rank = len(symbols)
        self.parameters = tuple(range(1, 1 + len(typed.parameters)))
        self.indices = tuple(range(1 + len(typed.parameters), self.rank))
        self._moduli = [1] * self.rank
        inputs = [typed.term, *(bound for r in typed.ranges for bound in r[1:])]
        self.space, self.classes = with_space(symbols, inputs, self._read, typed.q)
        self.shift, self.engine = self.space.shift, Engine(self.space)
        self.assumed = self._assumed()
        self._values: dict[int, tuple[list[Term] | None, list[Form]]] = {}

    def _read(self, space: Space) -> tuple[Space, list[Piecewise]]:
        while True:
            try:
                return space, [self._read_class(space, residue) for residue in range(self._moduli[MAIN])]
            except NeedsResidues as need:
                if need.index in self.parameters:
                    raise
                self._moduli[need.index] *= need.modulus
                check_limit("exceptions", self._moduli[need.index], "the number of residue classes")

    def _read_class(self, space: Space, residue: int) -> Piecewise:
        result = Piecewise()
        for residues in product(*(range(self._moduli[i]) for i in self.indices)):
            images = {i: forms.variable(self.rank, i, self._moduli[i], r) for i, r in zip(self.indices, residues)}
            images[MAIN] = self._main_form(forms.variable(self.rank, MAIN, self._moduli[MAIN], residue))
            bounds = inequalities(FractionReader(space, images), self.typed.ranges)
            region = Polyhedron(self.rank, [forms.variable(self.rank, MAIN), *bounds])
            part = cut(space.shift, reader_for(space, images, region).node(self.typed.term), region)
            result.pieces += part.pieces
            result.gaps += [gap._replace(images=images) for gap in part.gaps]
        return result

    def _main_form(self, form: Form) -> Form:
        return forms.add(form, self.offset) if self.offset else form

    def _assumed(self) -> Polyhedron:
        """The linear inequalities that Sage has been told to assume of the main variable and the parameters."""
        known, reader = [], FractionReader(self.space)
        names = {repr(self.space.symbols[i]) for i in (MAIN, *self.parameters)}
        for fact in assumptions() if self.parameters else ():
            if not isinstance(fact, SageExpression) or not set(map(repr, fact.variables())) <= names:
                continue
            try:
                slopes, rest = reader.rational_form(fact.lhs() - fact.rhs(), fact)
            except HypersumError:
                continue
            if (constant := as_rational(rest)) is not None:
                form = forms.integral([*slopes, constant])
                negated = forms.scale(form, -1)
                options = {"ge": [form], "le": [negated], "eq": [form, negated]}
                options |= {"gt": [forms.plus(form, -1)], "lt": [forms.plus(negated, -1)]}
                known += options.get(fact.operator().__name__, [])
        return Polyhedron(self.rank, known)

    def presenter(self) -> Presenter:
        def unevaluated(point: Expression) -> Expression:
            return self.typed.substitute(self.space.symbols[MAIN], point).held()

        return Presenter(self.space, self.assumed, self.offset, unevaluated)

    def regime(self) -> Regime | None:
        """An order of size of the parameters that agrees with the assumptions."""
        facts = self.assumed.substitute({MAIN: self._main_form(forms.variable(self.rank, MAIN))}).inequalities()
        regimes = (Regime(self.shift, MAIN, order) for order in permutations(self.parameters))
        return next((r for r in regimes if all(r.holds(f) for f in facts if forms.involves(f, r.parameters))), None)

    def offset_past(self, inequalities: Sequence[Form]) -> Form | None:
        """A multiple of the parameters past which ``n`` satisfies these lower bounds, up to a constant."""
        bounds = [form for form in inequalities if form[MAIN] > 0]
        slopes = [max([0, *(-(form[i] // form[MAIN]) for form in bounds)]) for i in self.parameters]
        return (0, *slopes, *[0] * len(self.indices), 0) if any(slopes) else None

    def sections(self, regime: Regime) -> list[Recurrent]:
        """The sum on each residue class of the main variable."""
        period, result = len(self.classes), []
        for residue, summand in enumerate(self.classes):
            section = regime.section(period, residue)

            def class_values(j: int, record: Regime, residue: int = residue) -> list[Term] | None:
                return self.value(period * j + residue, record)

            doubtful = [gap for gap in summand.gaps if not self._is_harmless(gap, section)]
            relation = self.engine.relation(summand.pieces, section, self.indices)
            for gap in doubtful:
                raise Undecided(f"it could not be determined whether {gap.reason} somewhere in the range")
            result.append(lowered(Recurrent(relation, section, class_values)))
        return result

    def joined(self, sections: list[Recurrent], regime: Regime) -> Recurrent:
        if len(sections) == 1:
            return sections[0]
        regime = regime.copy()
        for residue, section in enumerate(sections):
            regime.absorb(section.regime, len(sections), residue)
        relations = [spread(section.relation, len(sections), r) for r, section in enumerate(sections)]
        return lowered(Recurrent(add_relations(relations, regime), regime, self.value))

    def _is_harmless(self, gap: Gap, regime: Regime) -> bool:
        """Whether the gap ends before the regime. Raises if it is known not to."""
        if regime.excludes(gap.region, self.indices):
            return True
        if gap.factor is not None:
            return False
        large = {i: 1000 * 100**j for j, i in enumerate(reversed(regime.parameters))}
        sample = gap._replace(region=gap.region.substitute(forms.point_images(self.rank, large)))
        point = values.point_in(self.shift, sample, (regime.main, *self.indices), _REACH)
        if point is None:
            return False
        name = self.space.symbols[regime.main]
        raise UndefinedSum(f"{self._describe(gap, {**point, **large})}, and likewise for infinitely many {name}")

    def _describe(self, gap: Gap, point: dict[int, int]) -> str:
        place = [point.get(i, 0) for i in range(self.rank)]
        shown = {i: forms.value(gap.images[i], place) if i in gap.images else x for i, x in point.items()}
        if self.typed.variable is None:
            shown.pop(MAIN, None)
        return f"{gap.reason} at {self.space.describe(shown)}"

    def value(self, n: int, regime: Regime) -> list[Term] | None:
        """The exact value, or ``None`` if there is none. What it assumes of the parameters is recorded."""
        if n not in self._values:
            try:
                self._values[n] = self._evaluate(n, regime.parameters)
            except UndefinedSum:
                self._values[n] = None, []
        value, needs = self._values[n]
        for form in needs:
            regime.require(form)
        return value

    def _evaluate(self, n: int, parameters: Sequence[int]) -> tuple[list[Term], list[Form]]:
        check_limit("exceptions", n, "the first n at which the sum is known to follow its general rule")
        j, residue = divmod(n, len(self.classes))
        summand = self.classes[residue].substitute({MAIN: forms.constant(self.rank, j)}, self.shift)
        return self.total(summand, parameters)

    def total(self, summand: Piecewise, parameters: Sequence[int]) -> tuple[list[Term], list[Form]]:
        """The sum as terms in the parameters, and the inequalities under which that is its value."""
        if not parameters:
            self._check_finite(summand)
            return values.total(self.shift, summand, self.indices), []
        *outer, main = parameters
        regime = Regime(self.shift, main, outer)
        if not all(self._is_harmless(gap, regime) for gap in summand.gaps):
            raise Undecided("it could not be determined whether the summand has a pole in the range")

        def inner_values(m: int, record: Regime) -> list[Term] | None:
            terms, needs = self.total(summand.substitute({main: forms.constant(self.rank, m)}, self.shift), outer)
            for form in needs:
                record.require(form)
            return terms

        sequence = Recurrent(self.engine.relation(summand.pieces, regime, self.indices), regime, inner_values)
        for solution in closed_forms(sequence):
            if not solution.has_roots() and all(part.period == 1 for _, part in solution.parts):
                terms = [normal_form(term, regime) for _, part in solution.parts for term in part.terms()]
                terms = [term for term in terms if values.settle(term, solution.regime)]
                return terms, solution.regime.region().inequalities()
        raise Undecided(f"the first values of the sum have no closed form in {self.space.symbols[main]}")

    def _check_finite(self, summand: Piecewise) -> None:
        for gap in summand.gaps:
            reach = None if gap.region.is_bounded(self.indices) else _REACH
            point = values.point_in(self.shift, gap, self.indices, reach)
            if point is not None:
                raise UndefinedSum(self._describe(gap, point))
        if not all(piece.region.is_bounded(self.indices) for piece in summand.pieces):
            raise Undecided("the sum has infinitely many nonzero terms")

    def constant(self) -> list[Term]:
        """The value of a sum that has no main variable."""
        return self._evaluate(0, ())[0]
