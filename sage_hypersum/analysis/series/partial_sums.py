"""
The steps that all ways of summing a series share: first terms, limits, and the reduction to similar series.

A term is written as a combination of similar terms plus a difference by the linear system of creative telescoping.

Source: Petkovšek, Wilf and Zeilberger, *A = B* (1996), chapter 3.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from sage.functions.gamma import gamma
from sage.rings.infinity import Infinity
from sage.symbolic.ring import SR

from ..._types import Expression, Poly
from ...algebra import forms
from ...algebra.dispersion import kernel_and_shell
from ...algebra.factored import Factored
from ...algebra.polyhedra import Polyhedron
from ...algebra.regime import Regime
from ...errors import NotHypergeometric, UndefinedSum
from ...expressions.keys import distinct, same
from ...expressions.parts import rational_value
from ...functions.powers import some_root
from ...functions.q_analogues import qpochhammer
from ...reading.fractions import FractionReader
from ...reading.planning import reader_for
from ...reading.space import Space
from ...telescoping.gosper import GosperEquation, GosperSystem
from ...terms import values
from ...terms.cells import Piece, Piecewise
from ...terms.similarity import collect, kernel_ratio, lowest_terms
from ...terms.term import Term
from ...writing.formula import write_value
from ...writing.radicals import all_roots
from .basic import q_parameters
from .convergence import Convergence
from .families.known import Signature
from .families.q_theorems import QSignature


class Reduced(NamedTuple):
    """A term is the sum of ``weights[i]*members[i]`` plus the difference of ``antidifference``."""

    weights: list[Expression]
    members: list[Term]
    antidifference: Term | None


class PartialSums:
    """``theorems`` collects the names of those that were used."""

    def __init__(self, space: Space, index: int, convergence: Convergence, theorems: list[str]) -> None:
        self.space, self.shift, self.index, self.symbol = space, space.shift, index, space.symbols[index]
        self.convergence, self.theorems = convergence, theorems

    def written(self, terms: Sequence[Term | None]) -> Expression:
        return write_value(self.space, collect([term for term in terms if term]), Regime(self.shift, 0))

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

    def telescoped(self, term: Term, start: int, antidifference: Term | None, first: int) -> Expression:
        """The terms up to ``first``, and the sum of the differences from there on."""
        head = self.written(self.finite(term, start, first))
        if antidifference is None:
            return head
        return head + self.limit(antidifference, first) - self.written([antidifference.at(self.index, first)])

    def limit(self, term: Term, first: int) -> Expression:
        """The limit of a term that is known to have one."""
        shift, space, index = self.shift, self.space, self.index
        if not self.convergence.growth(term, index).has_limit():
            return SR.zero()
        # What counts of the rational part is its term at infinity, or at zero for a base inside the unit circle.
        top, bottom = (self._dominant(poly) for poly in term.fraction())
        result = self.written([term.kernel().times(top / bottom).at(index, first)])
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

    def root(self, value: Factored, degree: int = 2) -> tuple[Expression, bool]:
        """A root of ``value`` or of its negative, whichever is plainly real, and whether it is the latter."""
        is_negative = repr(self.space.factored(value)).startswith("-")
        whole = Factored(1, {factor: power // degree for factor, power in value.powers.items() if power // degree})
        rest = (-value if is_negative else value) / whole**degree
        # Sage knows arcsin(sqrt(2)/2), but not arcsin(sqrt(1/2)).
        radicand = self.space.factored(rest)
        number = rational_value(radicand)
        below = 1 if number is None else number.denominator()
        radicand *= below**degree
        return self.space.factored(whole) * some_root(radicand, degree) / below, is_negative

    def mirrored(self, term: Term) -> Term:
        image = term.substitute({self.index: forms.variable(self.shift.rank, self.index, -1)})
        assert image is not None
        return image

    def geometric_part(self, term: Term) -> tuple[Term, Factored] | None:
        """The term as a rational function times a power of a base, if it is one."""
        slope, base, _ = self.convergence.growth(term.kernel(), self.index)
        power = Term.power(self.shift, base, forms.variable(self.shift.rank, self.index))
        ratio = None if slope or self.space.base is not None else kernel_ratio(term, power)
        return None if ratio is None else (lowest_terms(Term(self.shift, term.coefficient * ratio, term.poly)), base)

    def reduced(self, term: Term, others: Sequence[Expression]) -> Reduced | None:
        """``None`` if the others are not all similar to the term, or do not span it. One that is zero has no weight."""
        try:
            read = [reader_for(self.space).terms(x) for x in others]
        except (NotHypergeometric, UndefinedSum):
            return None
        members = []
        for first, *rest in filter(None, read):
            ratio = None if rest else kernel_ratio(first, term)
            if ratio is None or any(length[self.index] < 0 for length, _ in first.factorials()):
                return None
            members.append(term.kernel().times(first.coefficient * ratio, first.poly))
        multiples = [(x.coefficient, x.poly) for x in (*members, term)]
        solution = GosperSystem([GosperEquation(term.kernel(), multiples, self.index)]).solve(last=True)
        if solution is None:
            return None
        inverse = self.shift.factor(solution.operator[-1]) ** -1
        found = (
            (self.written([Term(self.shift, -inverse, weight) if weight else None]), x[0])
            for weight, x in zip(solution.operator, filter(None, read))
        )
        pairs = [next(found) if terms else (SR.zero(), term) for terms in read]
        antidifference = next((g.times(inverse) for g in solution.antidifferences), None)
        return Reduced([weight for weight, _ in pairs], [member for _, member in pairs], antidifference)

    def signature(self, term: Term, poles: Sequence[Poly]) -> Signature:
        space, shift, index = self.space, self.shift, self.index
        kernel = kernel_and_shell(shift, term.kernel().quotient(index), index)[0]
        sides: tuple[list[Expression], list[Expression]] = ([], [])
        for factor, power in kernel.powers.items():
            if factor.degree(shift.gens[index]) == 1:
                sides[power < 0].extend([-all_roots(space, factor, index)[0].expand()] * abs(power))
        offsets = [-all_roots(space, x, index)[0].expand() for x in poles if x.degree(shift.gens[index]) == 1]
        _, ratio, exponent = self.convergence.growth(term, index)
        assert exponent is not None
        rate = FractionReader(space).expression(exponent)
        return Signature(sides, offsets, space.factored(ratio), partial(self.root, ratio), rate, self.symbol)

    def q_signature(self, term: Term, poles: Sequence[Poly], is_bilateral: bool = False) -> QSignature:
        """Outside the unit circle it is that of a series with the inverse base and the inverse parameters."""
        space, shift, index = self.space, self.shift, self.index
        assert space.base is not None
        sign, reader = -1 if self.convergence.is_outside else 1, FractionReader(space)

        def power_of(x: Expression) -> int | None:
            rest, power = shift.split_base(reader.factored(reader.fraction(x)))
            return sign * power if rest.is_one() else None

        def sides(quotient: Factored) -> tuple[list[Expression], list[Expression], Expression]:
            upper, lower, base, _ = q_parameters(space, quotient, index)
            offsets = [1 / root for pole in poles for root in all_roots(space, pole, index)]
            above, below = ([x**sign for x in (*side, *offsets) if not x.is_trivial_zero()] for side in (upper, lower))
            return above, below, base**sign

        quotient = term.kernel().quotient(index)
        upper, lower, q = sides(quotient)
        if not same(q, (coarser := sides(kernel_and_shell(shift, quotient, index)[0]))[2]):
            upper, lower, q = coarser
        upper = distinct(upper, [q]) if is_bilateral else upper
        steps, (slope, ratio, _) = power_of(q) or 1, self.convergence.growth(term, index)
        far = self.convergence.growth(self.mirrored(term), index) if is_bilateral else None
        back = None if far is None or far.slope else space.factored(far.ratio)
        z, excess = space.factored(ratio), -slope // steps
        return QSignature(upper, lower, q, space.base**sign, steps, z, excess, self.symbol, power_of, back)
