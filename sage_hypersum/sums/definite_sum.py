"""One definite sum, read into pieces: its exact values and its proved recurrence."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .._limits import check_limit
from .._types import Poly
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.messages import LatticePoint, Message, Variable
from ..algebra.regime import Regime
from ..errors import DivergentSum, HypersumError, Undecided, UndefinedSum
from ..recurrences.closure import add_relations, spread
from ..recurrences.guessing import lowered
from ..recurrences.relation import KnownSequence
from ..solutions.fitting import closed_forms
from ..terms import values
from ..terms.cells import Gap, Piece, Piecewise
from ..terms.normal_form import normal_form
from ..terms.term import Term
from .descent import Descent

# How far from the corner of a gap a lattice point is looked for, and on about how many lines at most.
_REACH, _TRIALS = 60, 4000


_DOUBT = "it could not be determined whether {} somewhere in the range"
# The place of the main variable in the ring.
MAIN = 0


class Summand(NamedTuple):
    """
    The main variable stands for ``j`` in ``len(classes)*j + r``, with the pieces ``classes[r]``.

    ``is_regrouped`` says that the indices are split into residue classes too.
    """

    classes: list[Piecewise]
    indices: tuple[int, ...]
    is_regrouped: bool = False


# The sum of some pieces that have no variable but one index, which may be split into residue classes.
SeriesTotal = Callable[[Sequence[Piece], int, bool], list[Term]]


class DefiniteSum:
    """One sum. Without ``has_main`` the main variable does not occur in it."""

    def __init__(self, summand: Summand, descent: Descent, series: SeriesTotal, has_main: bool = True) -> None:
        self.classes, self.indices, self.is_regrouped = summand
        self.descent, self.shift, self.rank = descent, descent.shift, descent.shift.rank
        self.series, self.has_main = series, has_main
        self._values: dict[int, tuple[list[Term] | None, list[Form]]] = {}
        # Why there is no value at these places.
        self.failures: dict[int, HypersumError] = {}

    def sections(self, regime: Regime, lower: bool = True) -> list[KnownSequence]:
        """The sum on each residue class of the main variable."""
        period, result = len(self.classes), []
        for residue, summand in enumerate(self.classes):
            section = regime.section(period, residue)

            def class_values(j: int, record: Regime, residue: int = residue) -> list[Term] | None:
                return self.value(period * j + residue, record)

            doubtful = [gap for gap in summand.gaps if not self._is_harmless(gap, section)]
            relation = self.descent.relation(summand.pieces, section, self.indices)
            for gap in doubtful:
                raise Undecided(Message(_DOUBT, gap.reason))
            sequence = KnownSequence(relation, section, class_values)
            result.append(lowered(sequence) if lower else sequence)
        return result

    def joined(self, sections: list[KnownSequence], regime: Regime, lower: bool = True) -> KnownSequence:
        if len(sections) == 1:
            return sections[0]
        regime = regime.copy()
        for residue, section in enumerate(sections):
            regime.absorb(section.regime, len(sections), residue)
        relations = [spread(section.relation, len(sections), r) for r, section in enumerate(sections)]
        sequence = KnownSequence(add_relations(relations, regime), regime, self.value)
        return lowered(sequence) if lower else sequence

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
        where = self._describe(gap, {**point, **large})
        raise UndefinedSum(Message("{}, and likewise for infinitely many {}", where, Variable(regime.main)))

    def _describe(self, gap: Gap, point: dict[int, int]) -> Message:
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
        j, residue = divmod(n, len(self.classes))
        summand = self.classes[residue].substitute({MAIN: forms.constant(self.rank, j)}, self.shift)
        return self.total(summand, parameters)

    def total(self, summand: Piecewise, parameters: Sequence[int]) -> tuple[list[Term], list[Form]]:
        """The sum as terms in the parameters, and the inequalities under which that is its value."""
        if not parameters:
            value = self.finite_total(summand)
            return (self.series(summand.pieces, self.indices[0], self.is_regrouped) if value is None else value), []
        *outer, main = parameters
        regime = Regime(self.shift, main, outer)
        self.require_defined(summand, regime)

        def inner_values(m: int, record: Regime) -> list[Term] | None:
            terms, needs = self.total(summand.substitute({main: forms.constant(self.rank, m)}, self.shift), outer)
            for form in needs:
                record.require(form)
            return terms

        sequence = KnownSequence(self.descent.relation(summand.pieces, regime, self.indices), regime, inner_values)
        for solution in closed_forms(sequence):
            if not solution.has_roots() and all(part.period == 1 for _, part in solution.parts):
                terms = [normal_form(term, regime) for _, part in solution.parts for term in part.terms()]
                terms = [term for term in terms if values.settle(term, solution.regime)]
                return terms, solution.regime.region().inequalities()
        raise Undecided(Message("the first values of the sum have no closed form in {}", Variable(main)))

    def require_defined(self, summand: Piecewise, regime: Regime) -> None:
        if not all(self._is_harmless(gap, regime) for gap in summand.gaps):
            raise Undecided("it could not be determined whether the summand has a pole in the range")

    def require_convergence(self, summand: Piecewise, regime: Regime) -> list[Piece]:
        """The pieces that are there in the regime; the sum must be defined and converge."""
        self.require_defined(summand, regime)
        pieces = [piece for piece in summand.pieces if not regime.excludes(piece.region, self.indices)]
        if len(self.indices) == 1:
            self.descent.require_convergence(pieces, regime, self.indices[0])
        elif not all(piece.region.is_bounded(self.indices) for piece in pieces):
            raise Undecided("a multiple sum with infinitely many nonzero terms is not supported")
        return pieces

    def series_constants(self) -> list[Poly]:
        """The polynomials in the values so far, if the sum is infinite: these hold constants that the term has not."""
        if all(piece.region.is_bounded(self.indices) for summand in self.classes for piece in summand.pieces):
            return []
        return [poly for terms, _ in self._values.values() for term in terms or () for poly in term.fraction()]

    def finite_total(self, summand: Piecewise) -> list[Term] | None:
        """The value of a sum with no variable: or ``None`` if it is a series in one index."""
        doubtful = []
        for gap in summand.gaps:
            is_bounded = None not in (end for index in self.indices[:-1] for end in gap.region.interval(index))
            reach = None if is_bounded else min(_REACH, int(_TRIALS ** (1 / (len(self.indices) - 1))))
            if (point := values.point_in(self.shift, gap, self.indices, reach)) is not None:
                raise UndefinedSum(self._describe(gap, point))
            doubtful += [] if is_bounded else [gap]
        for gap in doubtful:
            raise Undecided(Message(_DOUBT, gap.reason))
        if all(piece.region.is_bounded(self.indices) for piece in summand.pieces):
            return values.total(self.shift, summand, self.indices)
        if len(self.indices) > 1:
            raise Undecided("a multiple sum with infinitely many nonzero terms is not supported")
        return None
