"""
The sum of an infinite series that has no discrete variable but its index.

The summable part of the term is split off and gives a limit. A rational remainder gives psi values or
logarithms. Any other series is reduced to a family of similar series with known sums.

EXAMPLES::

    sage: k = var("k"); hypersum(k^2/factorial(k) + 1/(k + 1)^2, (k, 0, oo))
    1/6*pi^2 + 2*e
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from ..._types import Expression, Poly
from ...algebra.factored import Factored
from ...errors import Undecided
from ...expressions.parts import has_pole
from ...reading.planning import reader_for
from ...recurrences.modules import in_fewest_generators
from ...telescoping.decomposition import decompose
from ...terms import values
from ...terms.cells import Piece, Piecewise
from ...terms.similarity import collect
from ...terms.term import Term
from ...writing.radicals import all_roots
from ..tail_terms import tails
from .families.accelerations import accelerated_families
from .families.elementary import algebraic_families, elementary_families
from .families.gamma_theorems import bilateral_gamma_families, gamma_families
from .families.known import SeriesFamily
from .families.log_sines import log_sine_families
from .families.q_theorems import bilateral_q_families, q_families
from .families.special_functions import special_families
from .partial_sums import PartialSums, Reduced
from .psi_values import Pole, pole_series
from .sequence_series import SequenceSeries


class Tails(PartialSums):
    def total(self, pieces: Sequence[Piece], regrouped: bool) -> Expression:
        """With ``regrouped``, the pieces are residue classes of the index, and their terms must tend to zero."""
        for _, terms in tails(pieces, self.index)[1]:
            if regrouped:
                self.convergence.require(terms, self.index, None, summable=False)
            self.convergence.require(in_fewest_generators(collect(terms)), self.index, None)
        lines = [None if region.inequalities() else self._bilateral(term) for region, term in pieces]
        finite, ends = tails([piece for piece, value in zip(pieces, lines) if value is None], self.index)
        result = self.written(values.total(self.shift, Piecewise(finite), [self.index]))
        result += sum(value for value in lines if value is not None)
        return sum((self.from_start(terms, start) for start, terms in ends), result)

    def from_start(self, terms: Sequence[Term], start: int) -> Expression:
        """The sum of terms that are known to converge."""
        terms = collect(terms)
        if any(term.generators for term in terms):
            return SequenceSeries(self, self.from_start).total(terms, start)
        return sum((self._tail(term, start) for term in terms), SR.zero())

    def _tail(self, term: Term, start: int) -> Expression:
        summable, remainder, poles = decompose(term, self.index)
        first = self.past_poles(start, summable, remainder)
        if remainder is None:
            return self.telescoped(term, start, summable, first)
        if (geometric := self.geometric_part(remainder)) is not None:
            return self.telescoped(term, start, summable, first) + self._poles(*geometric, first)
        for family in self._families(term, poles):
            if (found := self._in_family(term, family)) is not None:
                first = self.past_poles(max(start, 1), found.antidifference, *found.members)
                result = self.telescoped(term, start, found.antidifference, first)
                for known, member, weight in zip(family.members, found.members, found.weights):
                    if not weight.is_trivial_zero():
                        result += weight * (known.total() - self.written(self.finite(member, known.start, first)))
                return result
        raise Undecided("no closed form was found for the infinite series")

    def _in_family(self, term: Term, family: SeriesFamily) -> Reduced | None:
        found = self.reduced(term, [known.term for known in family.members]) if family.members else None
        if found is None or any(
            has_pole(x.total()) for x, w in zip(family.members, found.weights) if not w.is_trivial_zero()
        ):
            return None
        self.theorems.append(family.theorem)
        return found

    def _bilateral(self, term: Term) -> Expression | None:
        """The sum over all integers, if a bilateral theorem gives it."""
        if term.generators or self.geometric_part(term) is not None:
            return None
        poles = decompose(term, self.index).poles
        if self.space.base is None:
            families = bilateral_gamma_families(self.signature(term, poles))
        else:
            families = bilateral_q_families(self.q_signature(term, poles, is_bilateral=True))
        for family in families:
            found = self._in_family(term, family)
            if found is not None and not any(next(x.factorials(), None) for x in found.members):
                result = sum((w * known.total() for w, known in zip(found.weights, family.members)), SR.zero())
                if (g := found.antidifference) is not None:
                    result += self.limit(g, 0) - self.limit(self.mirrored(g), 0)
                return result
        return None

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
        return z**first * pole_series(poles, z, lambda degree: self.root(base, degree))

    def _families(self, term: Term, poles: Sequence[Poly]) -> Iterator[SeriesFamily]:
        if self.space.base is not None:
            yield from q_families(self.q_signature(term, poles))
            return
        shape = self.signature(term, poles)
        for families in (elementary_families, gamma_families, algebraic_families, log_sine_families):
            yield from families(shape)
        yield from accelerated_families(
            shape, self.space, lambda x: self.from_start(reader_for(self.space).terms(x), 0)
        )
        yield from special_families(shape)
