"""
The sum of a convergent series whose term has sequences as factors.

A product of harmonic numbers is summed by parts: its hypergeometric factor is reduced to similar ones for which the
series is known, and the difference leaves products of fewer harmonic numbers. Other sequences are reduced to their
generating functions by the coupled system. One with constant coefficients is else written in powers of its roots.

EXAMPLES::

    sage: k = var("k"); hypersum(harmonic_number(k)/2^k, (k, 1, oo))
    2*log(2)
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import chain, permutations

from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from ..._types import Expression, complete
from ...algebra.factored import Factored
from ...algebra.operators import Operator
from ...errors import Undecided
from ...expressions.keys import same
from ...expressions.parts import rewritten
from ...expressions.sequence_calls import is_sequence, sequence_at
from ...reading.planning import reader_for
from ...recurrences.modules import Module, least_offsets
from ...solutions.coupled import CoupledSystem
from ...telescoping.decomposition import decompose
from ...terms.similarity import difference, lowest_terms, pure_ratio, shape_key
from ...terms.term import Term
from ...terms.tree import multiply
from .families.euler_sums import Harmonics, euler_sum, harmonic_families
from .families.known import SeriesFamily
from .families.orthogonal import bisected_families, orthogonal_families
from .partial_sums import PartialSums
from .sequence_growth import characteristic_roots


def _value_at(term: Expression, k: Expression, place: int) -> Expression:
    def rule(part: Expression) -> Expression | None:
        if is_sequence(part):
            return sequence_at(part.operator(), *(x.subs({k: place}) for x in part.operands()))
        return SR(place) if same(part, k) else None

    return rewritten(term, rule)


class SequenceSeries:
    """``recurse`` sums some terms from a start on."""

    def __init__(self, sums: PartialSums, recurse: Callable[[Sequence[Term], int], Expression]) -> None:
        self.sums, self.space, self.shift, self.index, self.recurse = sums, sums.space, sums.shift, sums.index, recurse

    def total(self, terms: Sequence[Term], start: int) -> Expression:
        lines = least_offsets(terms)
        first = max([start, 1, *(x.start for x, _ in lines if x.start is not None)])
        module = Module(self.shift, {line: 0 if line[1][self.index] > 0 else low for line, low in lines.items()})
        reduced = module.reduced(terms)
        first = self.sums.past_poles(first, *reduced)
        result = self.sums.written([x for term in terms for x in self.sums.finite(term, start, first)])
        bundles: dict[Hashable, list[Term]] = {}
        for term in reduced:
            if all(x.weight for x, _ in term.generators):
                self._require(term)
                result += self._harmonic(module, term, first) if term.generators else self.recurse([term], first)
            else:
                key = shape_key(term.with_generators()), tuple((x, form[:-1]) for x, form in term.generators)
                bundles.setdefault(key, []).append(term)
        return sum((self._recurrent(module, bundle, first) for bundle in bundles.values()), result)

    def _require(self, term: Term) -> None:
        if self.sums.convergence.failure(term, self.index, None) is not None:
            raise Undecided("the series was split into parts that diverge")

    def _harmonic(self, module: Module, term: Term, start: int) -> Expression:
        sums, plain, monomial = self.sums, term.with_generators(), Term(self.shift, generators=term.generators)
        for theorem, members in self._harmonic_members(
            plain, [(form[self.index], x.weight) for x, form in term.generators]
        ):
            if (found := sums.reduced(plain, [x for x, _, _ in members])) is None:
                continue
            g = self._vanishing(found.antidifference)
            first = sums.past_poles(start, g, *found.members)
            result = sums.written(sums.finite(term, start, first))
            for (_, low, value), member, weight in zip(members, found.members, found.weights):
                if not weight.is_trivial_zero():
                    sums.theorems.append(theorem)
                    result += weight * (value() - sums.written(sums.finite(member * monomial, low, first)))
            if g is None:
                return result
            steps = difference([monomial], module.reduced([monomial], self.index, 1))
            rest = self.total([g.shifted(self.index, 1) * step for step in steps], first)
            return result + rest - sums.written([(g * monomial).at(self.index, first)])
        raise Undecided("no closed form was found for the series with harmonic numbers")

    def _vanishing(self, g: Term | None) -> Term | None:
        """The antidifference that tends to zero."""
        if g is None or not self.sums.growth(g).has_limit():
            return g
        if (found := self.sums.geometric_part(g)) is None:
            raise Undecided("the series was split into parts that diverge")
        top, bottom = (self.shift.leading(poly, self.index) for poly in found[0].fraction())
        rest = difference([g], [Term(self.shift, self.shift.factor(bottom) ** -1, top)])
        return lowest_terms(rest[0]) if rest else None

    def _harmonic_members(
        self, plain: Term, harmonics: Harmonics
    ) -> Iterator[tuple[str, list[tuple[Expression, int, Callable[[], Expression]]]]]:
        """Terms with their starts, and the sums of those times the harmonic numbers."""
        sums, k = self.sums, self.sums.symbol
        _, remainder, poles = decompose(plain, self.index)
        if remainder is None:
            yield "", []
            return
        if (geometric := sums.geometric_part(remainder)) is None:
            for family in harmonic_families(sums.signature(plain, poles), harmonics):
                yield family.theorem, [(x.term, x.start, x.total) for x in family.members]
            return
        (rational, base), orders = geometric, dict[int, int]()
        for pole in rational.poles():
            denominator = self.shift.torsion(self.shift.rename(pole, self.index, self.shift.running))
            orders[denominator or 0] = -rational.coefficient.powers[pole]
        if not (slopes := {*orders, *(slope for slope, _ in harmonics)}) <= {1, 2}:
            return
        z, (root, is_negative) = self.space.factored(base), sums.root(base)
        y = root * (I if is_negative else 1) if 2 in slopes else z
        members = [
            (
                z**k / (2 * k + 1 if kind == 2 else k) ** s,
                int(kind == 1),
                partial(euler_sum, harmonics, s, kind == 2, y, 2 in slopes),
            )
            for kind, order in orders.items()
            for s in range(1, order + 1)
        ]
        yield "the shuffle relations of polylogarithms", [*members]

    def _recurrent(self, module: Module, terms: list[Term], start: int) -> Expression:
        for term in terms:
            self._require(term)
        for family in chain([SeriesFamily("", [])], self._generating(terms[0])):
            if (value := self._reduced(module, terms, start, family)) is not None:
                return value
        if (parts := complete(map(self._in_powers, terms))) is None:
            raise Undecided("no closed form was found for the series with sequences")
        return self.recurse([term for part in parts for term in part], start)

    def _generating(self, term: Term) -> Iterator[SeriesFamily]:
        k, slopes = self.sums.symbol, {form[self.index] for _, form in term.generators}
        calls = [at(k) for x, _ in term.generators for sequence, at in self.space.sequences.values() if sequence == x]
        slope, ratio, _ = self.sums.growth(term)
        if len(calls) == len(term.generators) and slopes == {1}:
            yield from orthogonal_families(calls, k, self.space.factored(ratio))
        elif len(calls) == len(term.generators) and slopes == {2}:
            root, is_negative = self.sums.root(ratio * Factored(2) ** -slope)
            yield from bisected_families(calls, k, root * (I if is_negative else 1))

    def _reduced(self, module: Module, terms: list[Term], start: int, family: SeriesFamily) -> Expression | None:
        sums, similar = self.sums, []
        for known in family.members:
            read = reader_for(self.space).terms(known.term)
            if len(read) == 1 and pure_ratio(read[0].with_generators(), terms[0].with_generators()) is not None:
                similar.append((known, read))
        if family.members and not similar:
            return None
        sides = [*(module.reduced(read) for _, read in similar), terms]
        basis = module.basis([term for side in sides for term in side], self.index)
        solutions = CoupledSystem(module, Operator.difference(self.shift, self.index), basis, sides).solve()
        if (found := next((x for x in solutions if x.weights[-1]), None)) is None:
            return None
        # The series converges geometrically, so the antidifference tends to zero.
        inverse = self.shift.factor(found.weights[-1]) ** -1
        first = sums.past_poles(start, *found.terms, *(term for side in sides for term in side))
        heads = [x for term in terms for x in sums.finite(term, start, first)]
        result = sums.written([*heads, *(g.times(-inverse).at(self.index, first) for g in found.terms)])
        for (known, _), weight in zip(similar, found.weights):
            if weight:
                sums.theorems.append(family.theorem)
                head = sum(_value_at(known.term, sums.symbol, j) for j in range(known.start, first))
                result += sums.written([Term(self.shift, -inverse, weight)]) * (known.total() - head)
        return result

    def _in_powers(self, term: Term) -> list[Term] | None:
        """By Binet's formula, for sequences of order two with constant coefficients and two roots."""
        reader, result = reader_for(self.space), [term.with_generators()]
        for generator, form in term.generators:
            if generator.order != 2 or generator.side or any(self.shift.involves(p, 0) for p in generator.operator):
                return None
            roots, place = characteristic_roots(self.space, generator)[1], generator.start or 0
            if len(roots) != 2:
                return None
            first, second = (self.sums.written([generator.value(place + j)]) for j in (0, 1))
            exponent = self.space.form(form) - place
            value = sum(
                ((second - b * first) / (a - b).expand() * a**exponent for a, b in permutations(roots)), SR.zero()
            )
            result = multiply(result, reader.terms(value))
        return result
