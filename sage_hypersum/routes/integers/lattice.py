"""The values that the integers of a problem take: their domain, its residue classes, and where a sum has no value."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from math import prod
from typing import NamedTuple

from sage.functions.other import floor
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression, Item
from ...algebra import forms
from ...algebra.cones import Cone
from ...algebra.forms import Form
from ...algebra.polyhedra import Polyhedron, tighten
from ...algebra.regime import NeedsResidues, Regime
from ...errors import HypersumError, NotHypergeometric, UndefinedSum
from ...expressions.keys import distinct
from ...expressions.parts import substituted
from ...proofs.statement import Statement
from ...reading.multisums import Multisum
from ...reading.planning import reader_for
from ...reading.problems.setting import signed_parameters
from ...reading.summands import read_summand
from ...sums.agreement import widest_constraints
from ...sums.chambers import between, without_gaps
from ...sums.definite_sum import MAIN, DefiniteSum
from ...terms.cells import Piecewise, cut
from ...terms.values import point_in
from ...writing.constraints import write_inequality, write_outside
from ...writing.view import residue_indicator
from ..engine.context import SumContext

# A point at which a sum is undefined is looked for this far from the corner of its region.
_REACH = 12


class ResidueClass:
    """Each variable stands for ``j`` in ``modulus*j + residue``. The *typed* variables are the user's."""

    def __init__(self, context: SumContext, moduli: Sequence[int], residues: Sequence[int]) -> None:
        self.context, self.space, self.rank = context, context.space, context.rank
        self.variables, self.moduli, self.residues = range(len(moduli)), moduli, residues
        self.images = {i: forms.variable(self.rank, i, moduli[i], residues[i]) for i in self.variables}
        signed = signed_parameters(context.assumed, context.parameters)
        self.natural = [forms.variable(self.rank, i) for i in self.variables if i not in signed]
        self.domain = context.assumed.substitute(self.images).where(*self.natural)
        choices = product(*([(), (i,)] for i in signed))
        self.orthants = [Cone.orthant(self.rank, self.variables, sum(choice, ())) for choice in choices]

    def pulled(self, form: Form) -> Form:
        return forms.substitute(form, self.images)

    def typed(self, form: Form, exact: Collection[int] | None = None) -> Form:
        """The inequality in the typed variables, or with those in ``exact`` alone typed."""
        moduli = [self.moduli[i] if i in (self.variables if exact is None else exact) else 1 for i in range(self.rank)]
        row = [QQ((a, modulus)) for a, modulus in zip(form, moduli)]
        offset = sum(row[i] * self.residues[i] for i in self.variables if moduli[i] > 1)
        return tighten(forms.integral([*row, QQ(form[-1] - offset)]))

    def floored(self, expression: Expression, exact: Collection[int] = ()) -> Expression:
        symbols = ((self.space.symbols[i], self.moduli[i]) for i in self.variables if i not in exact)
        images = {x: floor(x / modulus) for x, modulus in symbols if modulus > 1}
        return substituted(expression, images) if images else expression

    def from_cone(self, expression: Expression, cone: Cone) -> Expression:
        """An expression in the coordinates of a cone, in the typed variables."""
        images = {self.space.symbols[j]: self.space.form(cone.coordinates[j]) for j in cone.free}
        return self.floored(substituted(expression, images))

    def indicator(self) -> Expression:
        parts = (
            residue_indicator(self.space.symbols[i], m, r)
            for i, (m, r) in enumerate(zip(self.moduli, self.residues))
            if m > 1
        )
        return prod(parts, start=SR.one())

    def point(self, cone: Cone) -> dict[Expression, Expression]:
        """The typed values at the corner of a cone."""
        return {self.space.symbols[i]: SR(cone.pulled(form)[-1]) for i, form in self.images.items()}

    def read(self, expression: Expression) -> Piecewise | None:
        """A formula as Sage evaluates it: two poles of gamma do not cancel. ``None`` if it is not made of terms."""
        nowhere = Polyhedron(self.rank, [forms.constant(self.rank, -1)])
        try:
            return cut(self.space.shift, reader_for(self.space, self.images, nowhere).node(expression), self.domain)
        except (NeedsResidues, NotHypergeometric, UndefinedSum):
            return None

    def defined_sums(self, groups: Iterable[Sequence[Multisum]]) -> tuple[list[DefiniteSum], list[Hole]]:
        """A sum for each group of multisums, and the regions in which one of them has no value."""
        sums, holes = [], []
        for multisums in groups:
            summands = [read_summand(self.space, multisum, self.images, self.domain) for multisum in multisums]
            total, shadows = without_gaps(self.context.sum_of([summands]))
            sums.append(total)
            for constraints, gap, indices in shadows:
                point = point_in(self.space.shift, gap, (*self.variables, *indices), _REACH)
                error = UndefinedSum(gap.reason if point is None else total.describe(gap, point))
                holes += [Hole(cone, error) for orthant in self.orthants for cone in orthant.cut(constraints)]
        return sums, holes

    def parts(self, holes: Sequence[Hole], *constraints: Form) -> list[tuple[Cone, list[Form]]]:
        regions = between(
            [*self.domain.inequalities(), *constraints], [x.cone.inequalities() for x in holes], self.rank
        )
        return [(orthant, region) for region in regions for orthant in self.orthants if orthant.meets(region)]


class Hole(NamedTuple):
    """A cone on which nothing is claimed, and why."""

    cone: Cone
    error: HypersumError


@contextmanager
def in_variables(cone: Cone) -> Iterator[None]:
    """A coordinate that needs residue classes gets them from those of the variables that move with it."""
    try:
        yield
    except NeedsResidues as need:
        raise _NeedsClasses([i for i, image in cone.images.items() if image[need.index]], need.modulus) from None


class _NeedsClasses(Exception):
    pass


def on_residue_classes(context: SumContext, work: Callable[[list[ResidueClass]], Item]) -> Item:
    """The work starts again with finer classes whenever it needs them."""
    moduli = [1] * (1 + len(context.parameters))
    while True:
        try:
            classes = (ResidueClass(context, moduli, residues) for residues in product(*map(range, moduli)))
            return work([item for item in classes if not item.domain.is_empty()])
        except NeedsResidues as need:
            variables, modulus = [need.index], need.modulus
        except _NeedsClasses as need:
            variables, modulus = need.args
        moduli = [m * modulus if i in variables else m for i, m in enumerate(moduli)]
        check_limit("chambers", 4 * prod(moduli), "four times the number of residue classes")


def conditions_for(
    holes: Sequence[tuple[ResidueClass, Hole]], claimed: Sequence[tuple[ResidueClass, Cone]]
) -> list[tuple[Expression, HypersumError]]:
    """Relations that together hold on the claimed cones and on no hole, each with the error of a hole."""
    found, pending = [], sorted(holes, key=lambda item: -len(item[1].cone.free))
    while pending:
        own, (cone, error) = pending[0]
        cones = [other for item, other in claimed if item is own]
        constraints = widest_constraints(
            cone, [*own.natural, *(form for x in cones for form in x.inequalities())], cones
        )
        typed = [own.typed(constraint) for constraint in constraints]
        is_general = not any(other.meets(map(item.pulled, typed)) for item, other in claimed)
        found.append((write_outside(own.space, typed, None if is_general else own.indicator()), error))
        pending = [
            (item, hole._replace(cone=rest))
            for item, hole in pending
            for rest in (
                hole.cone.outside([item.pulled(x) for x in typed]) if is_general or item is own else [hole.cone]
            )
        ]
    return found


def on_domain(
    claim: Item, residues: ResidueClass, limits: Sequence[Expression], expressions: Sequence[Expression]
) -> Statement[Item]:
    """For a claim that holds on the whole domain but for some ``limits``."""
    context = residues.context
    natural = [form for form in residues.natural[1:] if not context.assumed.implies(form)]
    found = context.presenter().stated(claim, Regime(context.space.shift, MAIN), 0, expressions)
    discrete = context.space.symbols[: len(residues.variables)]
    assumed = context.setting.facts.about(discrete).relations if context.assumed.inequalities() else ()
    conditions = [*(write_inequality(context.space, form) for form in natural), *limits, *found.conditions]
    return Statement(claim, distinct(conditions), distinct([*assumed, *found.assumed]))
