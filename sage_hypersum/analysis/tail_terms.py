r"""
The tail of a series, as far as it is rational work.

A term `t` is written as `\sum_i w_i t_i + \Delta g` for similar terms `t_i` with known sums, by the linear system
of creative telescoping. Past the poles of all of them, its tail is that combination of theirs plus `\lim g - g`. The
limit is the first value times an infinite product, one for each root of a shift quotient.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.analysis.tail_terms import TailTerms
    sage: shown(TailTerms(shift, 1, bool).in_terms_of(term(k^2/factorial(k)), [term(1/factorial(k))]))
    [[2], -(k + 1)/factorial(k - 1)]

Source: Petkovšek, Wilf and Zeilberger, *A = B* (1996), chapter 3.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .._types import Poly
from ..algebra import forms
from ..algebra.factored import Factored
from ..algebra.polyhedra import Polyhedron
from ..algebra.shift import Shift
from ..telescoping.gosper import GosperEquation, GosperSystem
from ..terms import values
from ..terms.cells import Piece, Piecewise
from ..terms.similarity import lowest_terms, pure_ratio
from ..terms.term import Term
from .growth import Growth, growth


def tails(pieces: Sequence[Piece], index: int) -> tuple[list[Piece], list[tuple[int, list[Term]]]]:
    """Finite pieces, and for each infinite end a start and the terms from there on, with the index running upwards."""
    finite, ends = [], []
    intervals = [piece.region.interval(index) for piece in pieces]
    start = 1 + max([0, *(abs(bound) for interval in intervals for bound in interval if bound is not None)])
    for sign, side in ((1, 1), (-1, 0)):
        terms = [piece.term for piece, interval in zip(pieces, intervals) if interval[side] is None]
        if terms:
            image = {index: forms.variable(terms[0].shift.rank, index, sign)}
            ends.append((start, [x for term in terms if (x := term.substitute(image)) is not None]))
    for (region, term), (low, high) in zip(pieces, intervals):
        constraints = [
            forms.variable(region.rank, index, s, start - 1) for s, end in ((1, low), (-1, high)) if end is None
        ]
        finite.append(Piece(region.where(*constraints), term))
    return finite, ends


class TailTerms:
    """``is_outside`` tells whether the base of a q-term is outside the unit circle."""

    def __init__(self, shift: Shift, index: int, is_outside: Callable[[], bool]) -> None:
        self.shift, self.index, self._is_outside = shift, index, is_outside

    def growth(self, term: Term) -> Growth:
        return growth(term, self.index, self._is_outside())

    def finite(self, term: Term, start: int, stop: int) -> list[Term]:
        rank = self.shift.rank
        region = Polyhedron(
            rank, [forms.variable(rank, self.index, 1, -start), forms.variable(rank, self.index, -1, stop - 1)]
        )
        return values.total(self.shift, Piecewise([Piece(region, term)]), [self.index])

    def past_poles(self, start: int, *terms: Term | None) -> int:
        roots = (
            x for term in terms if term for pole in term.poles() for x in self.shift.integer_roots(pole, self.index)
        )
        return max([start, *(x + 1 for x in roots)])

    def mirrored(self, term: Term) -> Term:
        image = term.substitute({self.index: forms.variable(self.shift.rank, self.index, -1)})
        assert image is not None
        return image

    def geometric_part(self, term: Term) -> tuple[Term, Factored] | None:
        """The term as a rational function times a power of a base, if it is one."""
        slope, base, _ = self.growth(term.pure())
        power = Term.power(self.shift, base, forms.variable(self.shift.rank, self.index))
        ratio = None if slope or self.shift.constants() else pure_ratio(term, power)
        return None if ratio is None else (lowest_terms(Term(self.shift, term.coefficient * ratio, term.poly)), base)

    def _dominant(self, poly: Poly) -> Factored:
        shift, index = self.shift, self.index
        if not shift.constants():
            return shift.factor(shift.leading(poly, index))
        degree = (max if self._is_outside() else min)(exponents[index] for exponents in poly.exponents())
        return shift.factor(shift.coefficient(poly, index, degree) * shift.gens[index] ** degree)

    def limit_parts(self, term: Term, first: int) -> tuple[Term | None, Factored]:
        """The limit of a term that has one is the first part times the product of the second from 0 on."""
        # What counts of the rational part is its term at infinity, or at zero for a base inside the unit circle.
        (top, bottom), pure = map(self._dominant, term.fraction()), term.pure()
        return pure.times(top / bottom).at(self.index, first), self.shift.move_all(
            pure.quotient(self.index), self.index, first
        )

    def in_terms_of(self, term: Term, others: Sequence[Term]) -> tuple[list[Term | None], Term | None] | None:
        """The weights and the ``g``, if the others are similar to the term and span it."""
        multiples = []
        for other in others:
            if (ratio := pure_ratio(other, term)) is None or any(
                length[self.index] < 0 for length, _ in other.factorials()
            ):
                return None
            multiples.append((other.coefficient * ratio, other.poly))
        equation = GosperEquation(term.pure(), [*multiples, (term.coefficient, term.poly)], self.index)
        if (solution := GosperSystem([equation]).solve(last=True)) is None:
            return None
        inverse = self.shift.factor(solution.operator[-1]) ** -1
        weights = [Term(self.shift, -inverse, weight) if weight else None for weight in solution.operator[:-1]]
        return weights, next((g.times(inverse) for g in solution.antidifferences), None)
