"""
One expression for a sum whose value is known on each of some cells.

The formula of a wide chamber is the *base*. Where it is wrong on a hyperplane it gets a multiple of
``kronecker_delta``, and elsewhere ``cases`` picks another formula. Each formula is read back and compared on all the
cells, so it is used as widely as it is right.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression, complete
from ...algebra import forms
from ...algebra.cones import Cone
from ...algebra.forms import Form
from ...algebra.polyhedra import Polyhedron
from ...errors import Undecided
from ...expressions.keys import distinct
from ...functions.branches import open_cases
from ...functions.structure import key_of
from ...recurrences.periodic import from_section
from ...sums.agreement import Cell, compared, corrected, divided, on_cone, widest_constraints, wrong
from ...terms.normal_form import normal_form
from ...terms.similarity import collect
from ...terms.term import Term, substitute_all
from ...writing.constraints import made_safe, write_deltas, write_inside
from ...writing.rational_parts import shortest
from ...writing.term_sums import write_sum
from ...writing.view import View, residue_indicator
from .lattice import ResidueClass

# At most this many formulas are tried as the base.
_BASES = 6


class SolvedClass:
    """The cells of one residue class. ``opaque`` has the formulas of the chambers whose values are not terms."""

    def __init__(self, residues: ResidueClass) -> None:
        self.residues, self.space = residues, residues.space
        self.cells: list[Cell] = []
        self.opaque: dict[int, Expression] = {}
        self._compared: dict[Hashable, list[Cell]] = {}

    def add(self, cones: Iterable[Cone], value: list[Term] | Expression) -> None:
        owner = len(self.cells)
        if not isinstance(value, list):
            self.opaque[owner] = value
        terms = value if isinstance(value, list) else None
        self.cells += [Cell(cone, terms, terms, owner) for cone in cones]
        self._compared.clear()

    def restricted(self, constraint: Form) -> SolvedClass:
        result = SolvedClass(self.residues)
        result.cells, result.opaque = divided(self.cells, [self.residues.pulled(constraint)])[0], self.opaque
        return result

    def wide_cells(self) -> list[Cell]:
        width = max((len(cell.cone.free) for cell in self.cells), default=0)
        return [cell for cell in self.cells if len(cell.cone.free) == width]

    def writings(self, terms: list[Term], cone: Cone) -> list[Expression]:
        """The terms in the typed variables, in the form that suits the whole domain and in that for the cone."""
        residues, exact = self.residues, list[int]()
        for i in (i for i in residues.variables if residues.moduli[i] > 1):
            moved = complete(from_section(x, i, residues.moduli[i], residues.residues[i]) for x in terms)
            terms, exact = (terms, exact) if moved is None else (moved, [*exact, i])
        terms = [normal_form(term) for term in terms]
        constraints = (residues.domain.inequalities(), cone.inequalities())[
            : 1 if all(x.is_rational() for x in terms) else 2
        ]
        regions = (Polyhedron(residues.rank, (residues.typed(form, exact) for form in x)) for x in constraints)
        return distinct(residues.floored(write_sum(terms, View(self.space), region), exact) for region in regions)

    def formulas(self, cell: Cell) -> Iterator[Expression]:
        if cell.value is None:
            yield self.opaque[cell.owner]
            return
        yield from self.writings(cell.value, cell.cone)
        # The normal form may have a pole on the rim of its chamber, where the terms are then written afresh.
        yield from self.writings(
            substitute_all(collect(on_cone(cell.value, cell.cone)), cell.cone.coordinates), cell.cone
        )

    def compared(self, formula: Expression) -> list[Cell]:
        """The cells with the errors of a formula."""
        if (key := key_of(formula)) not in self._compared:
            owners = {owner for owner, x in self.opaque.items() if key_of(x) == key}
            own = [cell._replace(error=[]) for cell in self.cells if cell.owner in owners]
            others = [cell._replace(error=None) for cell in self.cells if cell.owner not in owners]
            piecewise = self.residues.read(formula)
            self._compared[key] = own + (others if piecewise is None else compared(piecewise, others))
        return self._compared[key]

    def _correction(self, target: Cell, cells: list[Cell]) -> tuple[Expression, list[Cell]] | None:
        """A multiple of deltas that mends the whole flat of the target, but for narrower parts."""
        equations = target.cone.equations()
        inside, outside = divided(cells, [forms.scale(form, sign) for form in equations for sign in (1, -1)])
        for formula in self.writings(target.error, target.cone) if target.error and equations else ():
            if (piecewise := self.residues.read(formula)) is not None:
                left = corrected(piecewise, inside)
                if all(len(cell.cone.free) < len(target.cone.free) for cell in wrong(left)):
                    return formula * write_deltas(self.space, list(map(self.residues.typed, equations))), left + outside
        return None

    def _case(self, target: Cell) -> tuple[Expression, list[Form]]:
        """A formula that is right on the target, or on its widest part, and constraints inside which it is right."""
        others = {*self.residues.natural, *(form for cell in self.cells for form in cell.cone.inequalities())}
        for formula in self.formulas(target):
            cells = self.compared(formula)
            right = divided((cell for cell in cells if cell.error == []), target.cone.inequalities())[0]
            for cell in right:
                if len(cell.cone.free) == len(target.cone.free):
                    return formula, widest_constraints(cell.cone, others, [x.cone for x in wrong(cells)])
        raise Undecided("the formula of a chamber could not be written so that Sage evaluates it there")

    def assembled(self, base: Expression) -> tuple[Expression, int]:
        """The whole expression, and its number of cases."""
        cells, branches, result = self.compared(base), list[tuple[Expression, Expression]](), base
        while errors := wrong(cells):
            check_limit("chambers", len(branches), "the number of cases")
            if (found := self._correction(errors[0], cells)) is not None:
                result, cells = result + found[0], found[1]
                continue
            formula, constraints = self._case(errors[0])
            if not constraints:
                return formula, 0
            # What a case covers is settled, whatever is added to the base later.
            cells = divided(cells, constraints)[1]
            branches.append((write_inside(self.space, list(map(self.residues.typed, constraints))), formula))
        return (SR(open_cases([*branches, (True, result)])) if branches else result), len(branches)

    def has_pole(self, part: Expression) -> bool:
        if not set(part.variables()) & set(self.space.symbols):
            return False
        piecewise = self.residues.read(part)
        gaps = [gap.region.inequalities() for gap in piecewise.gaps if gap.factor is None] if piecewise else [[]]
        return any(cell.cone.meets(constraints) for constraints in gaps for cell in self.cells)


def _bases(classes: Sequence[SolvedClass]) -> list[Expression]:
    owners = [(x, cell) for x in classes for cell in {cell.owner: cell for cell in x.wide_cells()}.values()]
    found = (x.writings(cell.value, cell.cone) if cell.value is not None else x.formulas(cell) for x, cell in owners)
    return sorted(distinct(formula for formulas in found for formula in formulas), key=lambda x: len(repr(x)))


def _best(solved: SolvedClass, bases: Sequence[Expression]) -> tuple[Expression, int]:
    width = len(solved.wide_cells()[0].cone.free)

    def share(base: Expression) -> int:
        return sum(len(cell.cone.free) == width for cell in solved.compared(base) if cell.error == [])

    for base in bases:
        if not wrong(solved.compared(base)):
            return base, 0
    options = [solved.assembled(base) for base in [base for base in bases if share(base)][:_BASES] or [SR.zero()]]
    return min(options, key=lambda option: len(repr(option[0])))


def _by_residues(residues: ResidueClass, table: Mapping[tuple[int, ...], Expression], index: int) -> Expression:
    """The expressions for the classes as one, with indicators only for the variables that they depend on."""
    if len(options := distinct(table.values())) == 1:
        return options[0]
    parts = {
        r: _by_residues(residues, {key: x for key, x in table.items() if key[index] == r}, index + 1)
        for r in sorted({key[index] for key in table})
    }
    if len(options := distinct(parts.values())) == 1:
        return options[0]
    indicators = [residue_indicator(residues.space.symbols[index], residues.moduli[index], r) for r in parts]
    return shortest(
        sum(((x - common) * indicator for x, indicator in zip(parts.values(), indicators)), common)
        for common in (SR.zero(), *options)
    )


def assemble_classes(classes: Sequence[SolvedClass]) -> tuple[Expression, int]:
    """An expression that is right on all the cells and survives ``subs`` there, and its greatest number of cases."""
    classes = [solved for solved in classes if solved.cells]
    bases = _bases(classes)
    expressions, counts = zip(*(_best(solved, bases) for solved in classes))
    options = sorted(distinct(expressions), key=lambda x: len(repr(x)))
    result = next((x for x in options if len(options) == 1 or not any(wrong(c.compared(x)) for c in classes)), None)
    if result is None:
        table = {tuple(solved.residues.residues): x for solved, x in zip(classes, expressions)}
        result = _by_residues(classes[0].residues, table, 0)
    return made_safe(result, lambda part: any(solved.has_pole(part) for solved in classes)), max(counts)
