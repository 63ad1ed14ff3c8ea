"""
The sum of an infinite series that has no discrete variable but its index.

The summable part of the term is split off and gives a limit. A rational remainder gives psi values or
logarithms. Any other series is written as a combination of similar series with known sums plus a
difference, by the linear system of creative telescoping.

Source: Petkovšek, Wilf and Zeilberger, *A = B* (1996), chapter 3.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from sage.functions.gamma import gamma
from sage.misc.functional import sqrt
from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._types import Expression, Poly
from ..algebra import forms
from ..algebra.dispersion import kernel_and_shell
from ..algebra.factored import Factored
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import Regime
from ..errors import NotHypergeometric, Undecided, UndefinedSum
from ..expressions.parts import rational_value
from ..functions.q_analogues import qpochhammer
from ..reading.fractions import FractionReader
from ..reading.planning import reader_for
from ..reading.space import Space
from ..telescoping.decomposition import decompose
from ..telescoping.gosper import GosperEquation, GosperSystem
from ..terms import values
from ..terms.cells import Piece, Piecewise
from ..terms.similarity import collect, kernel_ratio, lowest_terms
from ..terms.term import Term
from ..writing.formula import write_value
from ..writing.radicals import all_roots
from .basic import q_parameters
from .convergence import Convergence
from .families.gamma_theorems import ordinary_families
from .families.known import ClassicalSeries
from .families.q_theorems import q_families
from .psi_values import Pole, pole_series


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
        walls = [forms.variable(region.rank, index, s, start - 1) for s, end in ((1, low), (-1, high)) if end is None]
        finite.append(Piece(region.where(*walls), term))
    return finite, ends


class Tails:
    def __init__(self, space: Space, index: int, convergence: Convergence) -> None:
        self.space, self.shift, self.index, self.symbol = space, space.shift, index, space.symbols[index]
        self.convergence = convergence

    def total(self, pieces: Sequence[Piece], regrouped: bool) -> Expression:
        """With ``regrouped``, the pieces are residue classes of the index, and their terms must tend to zero."""
        finite, ends = tails(pieces, self.index)
        for _, terms in ends:
            if regrouped:
                self.convergence.require(terms, self.index, None, summable=False)
            self.convergence.require(collect(terms), self.index, None)
        result = self._written(values.total(self.shift, Piecewise(finite), [self.index]))
        return sum((self._tail(term, start) for start, terms in ends for term in collect(terms)), result)

    def _written(self, terms: Sequence[Term | None]) -> Expression:
        return write_value(self.space, collect([term for term in terms if term]), Regime(self.shift, 0))

    def _finite(self, term: Term, start: int, stop: int) -> list[Term]:
        rank = self.shift.rank
        region = Polyhedron(
            rank, [forms.variable(rank, self.index, 1, -start), forms.variable(rank, self.index, -1, stop - 1)]
        )
        return values.total(self.shift, Piecewise([Piece(region, term)]), [self.index])

    def _past_poles(self, start: int, *terms: Term | None) -> int:
        roots = (
            x for term in terms if term for pole in term.poles() for x in self.shift.integer_roots(pole, self.index)
        )
        return max([start, *(x + 1 for x in roots)])

    def _telescoped(self, term: Term, start: int, antidifference: Term | None, first: int) -> Expression:
        """The terms up to ``first``, and the sum of the differences from there on."""
        head = self._written(self._finite(term, start, first))
        if antidifference is None:
            return head
        return head + self._limit(antidifference, first) - self._written([antidifference.at(self.index, first)])

    def _tail(self, term: Term, start: int) -> Expression:
        summable, remainder, poles = decompose(term, self.index)
        first = self._past_poles(start, summable, remainder)
        if remainder is None:
            return self._telescoped(term, start, summable, first)
        slope, base, _ = self.convergence.growth(remainder.kernel(), self.index)
        power = Term.power(self.shift, base, forms.variable(self.shift.rank, self.index))
        ratio = None if slope or self.space.base is not None else kernel_ratio(remainder, power)
        if ratio is not None:
            rational = lowest_terms(Term(self.shift, remainder.coefficient * ratio, remainder.poly))
            return self._telescoped(term, start, summable, first) + self._poles(rational, base, first)
        for family in self._families(term, poles):
            if (value := self._reduced(term, start, family)) is not None:
                return value
        raise Undecided("no closed form was found for the infinite series")

    def _limit(self, term: Term, first: int) -> Expression:
        """The limit of a term that is known to have one."""
        shift, space, index = self.shift, self.space, self.index
        if not self.convergence.growth(term, index).has_limit():
            return SR.zero()
        # What counts of the rational part is its term at infinity, or at zero for a base inside the unit circle.
        top, bottom = (self._dominant(poly) for poly in term.fraction())
        result = self._written([term.kernel().times(top / bottom).at(index, first)])
        for factor, power in shift.move_all(term.kernel().quotient(index), index, first).powers.items():
            for root in all_roots(space, factor, index) if shift.involves(factor, index) else ():
                result *= self._infinite_product(root) ** power
        return result

    def _dominant(self, poly: Poly) -> Factored:
        shift, index = self.shift, self.index
        if self.space.base is None:
            return shift.factor(shift.leading(poly, index))
        degree = (max if self.convergence.is_outside else min)(exponents[index] for exponents in poly.exponents())
        return shift.factor(shift.coefficient(poly, index, degree) * shift.gens[index] ** degree)

    def _infinite_product(self, root: Expression) -> Expression:
        """The share of one root of the shift quotient in the limit."""
        base = self.space.base
        if base is None:
            return 1 / gamma(-root)
        return qpochhammer(*((root, 1 / base) if self.convergence.is_outside else (1 / root, base)), Infinity)

    def _root(self, value: Factored, degree: int = 2) -> tuple[Expression, bool]:
        """A root of ``value`` or of its negative, whichever is plainly real, and whether it is the latter."""
        is_negative = repr(self.space.factored(value)).startswith("-")
        whole = Factored(1, {factor: power // degree for factor, power in value.powers.items() if power // degree})
        rest = (-value if is_negative else value) / whole**degree
        # Sage knows arcsin(sqrt(2)/2), but not arcsin(sqrt(1/2)).
        radicand = self.space.factored(rest)
        number = rational_value(radicand)
        below = 1 if number is None else number.denominator()
        radicand *= below**degree
        root = sqrt(radicand) if degree == 2 else radicand ** QQ((1, degree))
        return self.space.factored(whole) * root / below, is_negative

    def _poles(self, rational: Term, base: Factored, first: int) -> Expression:
        """The sum from ``first`` on of a proper rational function times ``base^k``."""
        space, k, poles = self.space, self.symbol, []
        for factor in rational.poles():
            order, roots = -rational.coefficient.powers[factor], all_roots(space, factor, self.index)
            rest = space.polynomial(rational.poly) * space.factored(rational.coefficient * Factored(1, {factor: order}))
            leading = space.polynomial(self.shift.leading(factor, self.index))
            for place, root in enumerate(roots):
                part = rest / (leading * prod(k - other for j, other in enumerate(roots) if j != place)) ** order
                for j in range(order):
                    poles.append(Pole(part.subs({k: root}) / ZZ(j).factorial(), first - root, order - j))
                    part = part.diff(k)
        z = space.factored(base)
        return z**first * pole_series(poles, z, lambda: self._root(base))

    def _families(self, term: Term, poles: Sequence[Poly]) -> Iterator[list[ClassicalSeries]]:
        space, shift, index = self.space, self.shift, self.index
        # A pole that stays is a parameter above and one below the bar.
        quotient, (_, ratio, exponent) = term.kernel().quotient(index), self.convergence.growth(term, index)
        if space.base is not None:
            upper, _, base, _ = q_parameters(space, quotient, index)
            upper += [1 / root for pole in poles for root in all_roots(space, pole, index)]
            # Outside the unit circle it is a series with the inverse base and the inverse parameters.
            sign = -1 if self.convergence.is_outside else 1
            upper = [x**sign for x in upper if not x.is_trivial_zero()]
            yield from q_families(upper, base**sign, space.factored(ratio), self.symbol)
            return
        kernel = kernel_and_shell(shift, quotient, index)[0]
        sides: tuple[list[Expression], list[Expression]] = ([SR.one()], [SR.one()])
        for factor, power in [*kernel.powers.items(), *((pole, sign) for pole in poles for sign in (1, -1))]:
            if factor.degree(shift.gens[index]) == 1:
                sides[power < 0].extend([-all_roots(space, factor, index)[0]] * abs(power))
        assert exponent is not None
        growth_rate = FractionReader(space).expression(exponent)
        yield from ordinary_families(
            *sides, space.factored(ratio), partial(self._root, ratio), growth_rate, self.symbol
        )

    def _reduced(self, term: Term, start: int, family: list[ClassicalSeries]) -> Expression | None:
        """The sum, if the term is a combination of those of the family plus a difference."""
        try:
            members = [reader_for(self.space).terms(known.term) for known in family]
        except (NotHypergeometric, UndefinedSum):
            return None
        ratios = [kernel_ratio(terms[0], term) if len(terms) == 1 else None for terms in members]
        if None in ratios or any(length[self.index] < 0 for terms in members for length, _ in terms[0].factorials()):
            return None
        multiples = [(terms[0].coefficient * ratio, terms[0].poly) for terms, ratio in zip(members, ratios) if ratio]
        solution = GosperSystem(
            [GosperEquation(term.kernel(), [*multiples, (term.coefficient, term.poly)], self.index)]
        ).solve(last=True)
        if solution is None:
            return None
        inverse = self.shift.factor(solution.operator[-1]) ** -1
        antidifference = next((g.times(inverse) for g in solution.antidifferences), None)
        first = self._past_poles(max(start, 0), antidifference, *(term.kernel().times(f) for f, _ in multiples))
        result = self._telescoped(term, start, antidifference, first)
        for known, (member,), weight in zip(family, members, solution.operator):
            if weight:
                factor = self._written([Term(self.shift, -inverse, weight)])
                result += factor * (known.total() - self._written(self._finite(member, 0, first)))
        return result
