"""One definite sum, read into pieces: its exact values and its proved recurrence."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from itertools import chain
from math import lcm
from typing import NamedTuple

from .._limits import check_limit
from .._status import report_detail
from .._types import Poly
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.messages import LatticePoint, Message, Variable
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues, Regime
from ..errors import DivergentSum, HypersumError, InfiniteRanges, PossiblePole, Undecided, UndefinedSum
from ..generators.in_sequences import closed_forms_in
from ..recurrences.closure import add_relations
from ..recurrences.guessing import lowered
from ..recurrences.modules import has_generators
from ..recurrences.p_recursive import PRecursive
from ..recurrences.relation import Relation
from ..solutions.fitting import closed_forms
from ..terms import values
from ..terms.cells import Gap, Piece, Piecewise
from ..terms.similarity import collect, constant_factors, shape_polynomials
from ..terms.term import Term
from .descent import Descent
from .infinite_ranges import UNBOUNDED, require_outer_range
from .slicing import merge

# How far from the corner of a gap a lattice point is looked for, and on about how many lines at most.
_REACH, _TRIALS = 60, 4000


_DOUBT = "it could not be determined whether {} somewhere in the range"
# The place of the main variable in the ring.
MAIN = 0


class Summand(NamedTuple):
    """A term on its ranges. ``is_regrouped`` says that the indices are split into residue classes."""

    piecewise: Piecewise
    indices: tuple[int, ...]
    is_regrouped: bool = False

    def is_finite(self) -> bool:
        return all(piece.region.is_bounded(self.indices) for piece in self.piecewise.pieces)


# The sum of some pieces that have no variable but one index, which may be split into residue classes.
SeriesTotal = Callable[[Sequence[Piece], int, bool], list[Term]]


class DefiniteSum:
    """
    A sum, or several added up. The main variable stands for ``j`` in ``len(classes)*j + r``, with the summands
    ``classes[r]``. Without ``has_main`` it does not occur.
    """

    def __init__(
        self, classes: list[list[Summand]], descent: Descent, series: SeriesTotal, has_main: bool = True
    ) -> None:
        self.classes = classes
        self.descent, self.shift, self.rank = descent, descent.shift, descent.shift.rank
        self.series, self.has_main = series, has_main
        descent.inner_total = self._inner_total
        self._values: dict[int, tuple[list[Term] | None, list[Form]]] = {}
        # A cheaper way to the relation, which may give up.
        self.shortcut: Callable[[Regime], Relation | None] = lambda regime: None
        # Why there is no value at these places.
        self.failures: dict[int, HypersumError] = {}

    def _moved(self, summands: Sequence[Summand], images: forms.Images) -> list[Summand]:
        return [x._replace(piecewise=x.piecewise.substitute(images, self.shift)) for x in summands]

    def substitute(self, images: forms.Images) -> DefiniteSum:
        classes = [self._moved(summands, images) for summands in self.classes]
        return DefiniteSum(classes, self.descent, self.series, self.has_main)

    def summands(self) -> list[Summand]:
        return [summand for summands in self.classes for summand in summands]

    def _relation(self, summands: Sequence[Summand], regime: Regime) -> Relation:
        if len(summands) == 1:
            return self.descent.relation(summands[0].piecewise.pieces, regime, summands[0].indices)
        # Finite sums over the same indices are one sum, in which much may cancel.
        groups: dict[Hashable, list[Summand]] = {}
        for place, summand in enumerate(summands):
            groups.setdefault(summand.indices if summand.is_finite() else place, []).append(summand)
        relations, start = [], regime.copy()
        for group in groups.values():
            own, indices = start.copy(), group[0].indices
            pieces = [piece for summand in group for piece in summand.piecewise.pieces]
            relations.append(self.descent.relation(merge(pieces, own, indices) if group[1:] else pieces, own, indices))
            regime.absorb(own)
        return add_relations(relations, regime)

    def sections(self, regime: Regime, lower: bool = True) -> list[PRecursive]:
        """The sum on each residue class of the main variable."""
        period, result = len(self.classes), []
        for residue, summands in enumerate(self.classes):
            section = regime.section(period, residue)

            def class_values(j: int, record: Regime, residue: int = residue) -> list[Term] | None:
                return self.value(period * j + residue, record)

            doubtful = self._doubtful_gaps(summands, section)
            relation = self.shortcut(section) or self._relation(summands, section)
            for gap in doubtful:
                raise Undecided(Message(_DOUBT, gap.reason))
            sequence = PRecursive(relation, section, class_values)
            result.append(lowered(sequence) if lower else sequence)
        return result

    def joined(self, sections: list[PRecursive], regime: Regime, lower: bool = True) -> PRecursive:
        if len(sections) == 1:
            return sections[0]
        sequence = PRecursive.interlace(sections, regime, self.value)
        return lowered(sequence) if lower else sequence

    def _doubtful_gaps(self, summands: Sequence[Summand], regime: Regime) -> list[Gap]:
        return [gap for x in summands for gap in x.piecewise.gaps if not self._is_harmless(gap, x.indices, regime)]

    def _is_harmless(self, gap: Gap, indices: Sequence[int], regime: Regime) -> bool:
        """Whether the gap ends before the regime. Raises if it is known not to."""
        if regime.excludes(gap.region, indices):
            return True
        if gap.factor is not None:
            return False
        large = {i: 1000 * 100**j for j, i in enumerate(reversed(regime.parameters))}
        sample = gap._replace(region=gap.region.substitute(forms.point_images(self.rank, large)))
        point = values.point_in(self.shift, sample, (regime.main, *indices), _REACH)
        if point is None:
            return False
        where = self.describe(gap, {**point, **large})
        raise UndefinedSum(Message("{}, and likewise for infinitely many {}", where, Variable(regime.main)))

    def describe(self, gap: Gap, point: dict[int, int]) -> Message:
        place = [point.get(i, 0) for i in range(self.rank)]
        shown = {i: forms.value(gap.images[i], place) if i in gap.images else x for i, x in point.items()}
        if not self.has_main:
            shown.pop(MAIN, None)
        return Message("{} at {}", gap.reason, LatticePoint(shown))

    def value(self, n: int, regime: Regime) -> list[Term] | None:
        """The exact value, or ``None`` if there is none. What it assumes of the parameters is recorded."""
        if n not in self._values:
            try:
                self._values[n] = self._evaluate(n, regime.parameters)
            except (UndefinedSum, DivergentSum) as error:
                self._values[n], self.failures[n] = (None, []), error
        value, needs = self._values[n]
        for form in needs:
            regime.require(form)
        return value

    def _evaluate(self, n: int, parameters: Sequence[int]) -> tuple[list[Term], list[Form]]:
        check_limit("exceptions", n, "the first n at which the sum is known to follow its general rule")
        report_detail(f"adding up the value number {n}")
        j, residue = divmod(n, len(self.classes))
        return self.total(self._moved(self.classes[residue], {MAIN: forms.constant(self.rank, j)}), parameters)

    def total(self, summands: Sequence[Summand], parameters: Sequence[int]) -> tuple[list[Term], list[Form]]:
        """The sum as terms in the parameters, and the inequalities under which that is its value."""
        if not parameters:
            return collect([term for summand in summands for term in self._constant_total(summand)]), []
        *outer, main = parameters
        regime = Regime(self.shift, main, outer)
        self.require_defined(summands, regime)

        def inner_values(m: int, record: Regime) -> list[Term] | None:
            terms, needs = self.total(self._moved(summands, {main: forms.constant(self.rank, m)}), outer)
            for form in needs:
                record.require(form)
            return terms

        period = 1
        sequence = PRecursive(self._relation(summands, regime), regime, inner_values)
        for solution in chain(
            closed_forms_in(sequence) if has_generators(sequence.relation) else (), closed_forms(sequence)
        ):
            if (terms := solution.as_terms()) is not None and not solution.regime.nonzero:
                return terms, solution.regime.region().inequalities()
            period = 1 if solution.has_roots() else lcm(*(part.period for _, part in solution.parts))
        if period > 1:
            raise NeedsResidues(main, period)
        raise Undecided(Message("the first values of the sum have no closed form in {}", Variable(main)))

    def _constant_total(self, summand: Summand) -> list[Term]:
        value = self.finite_total(summand)
        if value is not None:
            return value
        return self.series(self.outer_series(summand), summand.indices[0], summand.is_regrouped)

    def _inner_total(
        self, pieces: Sequence[Piece], indices: Sequence[int], variables: Sequence[int]
    ) -> tuple[list[Term], list[Form]]:
        return self.total([Summand(Piecewise(list(pieces)), tuple(indices))], variables)

    def outer_series(self, summand: Summand) -> list[Piece]:
        """A series with no variable as pieces in its first index. The inner sums must be finite, and close."""
        (outer, *inner), pieces = summand.indices, summand.piecewise.pieces
        if not inner:
            return pieces
        for piece in pieces:
            require_outer_range(piece.region, summand.indices)
        try:
            terms, needs = self._inner_total(pieces, inner, [outer])
        except (NeedsResidues, Undecided, UndefinedSum):
            raise InfiniteRanges("the inner sum of an infinite multiple sum has no closed form") from None
        if summand.is_regrouped:
            raise InfiniteRanges(UNBOUNDED)
        tail = Polyhedron(self.rank, [*needs, forms.variable(self.rank, outer)])
        start, head = tail.interval(outer)[0] or 0, []
        for place in range(min(x.region.interval(outer)[0] or 0 for x in pieces), start):
            line = summand.piecewise.substitute({outer: forms.constant(self.rank, place)}, self.shift)
            point = Polyhedron(self.rank).on(forms.variable(self.rank, outer, 1, -place))
            head += [Piece(point, term) for term in values.total(self.shift, line, inner)]
        return head + [Piece(tail, term) for term in terms]

    def require_defined(self, summands: Sequence[Summand], regime: Regime) -> None:
        if self._doubtful_gaps(summands, regime):
            raise (PossiblePole if any(not x.is_finite() for x in summands) else Undecided)(
                "it could not be determined whether the summand has a pole in the range"
            )

    def places_with_gaps(self, regime: Regime) -> list[int]:
        """Those before the start of the regime at which a term may have no value."""
        places = []
        for n in range(regime.start * len(self.classes)):
            j, residue = divmod(n, len(self.classes))
            summands = self._moved(self.classes[residue], {MAIN: forms.constant(self.rank, j)})
            gaps = ((gap.region, x.indices) for x in summands for gap in x.piecewise.gaps)
            places += [n] * (not all(regime.copy().excludes(*gap) for gap in gaps))
        return places

    def present_pieces(self, summand: Summand, regime: Regime) -> list[Piece]:
        """Those that are there in the regime; the sum must be defined."""
        self.require_defined([summand], regime)
        return [piece for piece in summand.piecewise.pieces if not regime.excludes(piece.region, summand.indices)]

    def require_convergence(self, summand: Summand, regime: Regime) -> list[Piece]:
        """As :meth:`present_pieces`, and the sum must converge."""
        pieces, indices = self.present_pieces(summand, regime), summand.indices
        if len(indices) == 1:
            self.descent.require_convergence(pieces, regime, indices[0])
        for piece in pieces if len(indices) > 1 else ():
            if not piece.region.is_bounded(indices):
                self.descent.require_bound(piece, regime, indices, summable=True)
        return pieces

    def divergence(self, regime: Regime) -> DivergentSum | None:
        """Why a series diverges in the regime, which then records where it does."""
        try:
            for summand in self.summands():
                if not summand.is_finite():
                    self.require_convergence(summand, regime)
        except DivergentSum as error:
            return error
        return None

    def constants(self) -> list[Poly]:
        """The polynomials on whose independence a proof that there is no closed form rests."""
        summands = self.summands()
        found = shape_polynomials([piece.term for summand in summands for piece in summand.piecewise.pieces])
        if all(summand.is_finite() for summand in summands):
            return found
        # The values of a series hold constants that its term has not.
        return found + [poly for terms, _ in self._values.values() for term in terms or () for poly in term.fraction()]

    def constant_factors(self) -> set[Poly]:
        """The sum would be zero, and so have a closed form, if one of these were zero in all its terms."""
        return constant_factors(piece.term for summand in self.summands() for piece in summand.piecewise.pieces)

    def require_no_gap(self, summand: Summand) -> None:
        """For a sum with no variable."""
        indices = summand.indices
        doubtful = []
        for gap in summand.piecewise.gaps:
            is_bounded = None not in (end for index in indices[:-1] for end in gap.region.interval(index))
            reach = None if is_bounded else min(_REACH, int(_TRIALS ** (1 / (len(indices) - 1))))
            if (point := values.point_in(self.shift, gap, indices, reach)) is not None:
                raise UndefinedSum(self.describe(gap, point))
            doubtful += [] if is_bounded else [gap]
        for gap in doubtful:
            raise PossiblePole(Message(_DOUBT, gap.reason))

    def finite_total(self, summand: Summand) -> list[Term] | None:
        """The value of a sum with no variable, or ``None`` if it is a series."""
        self.require_no_gap(summand)
        return values.total(self.shift, summand.piecewise, summand.indices) if summand.is_finite() else None
