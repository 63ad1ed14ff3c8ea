"""What all ways of summing a series share: its first terms, its limits and its parameters, as expressions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from sage.functions.gamma import gamma
from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.symbolic.ring import SR

from ..._types import Expression, Poly
from ...algebra.dispersion import kernel_and_shell
from ...algebra.factored import Factored
from ...algebra.regime import Regime
from ...errors import NotHypergeometric, UndefinedSum
from ...expressions.keys import distinct, same
from ...expressions.parts import rational_value
from ...functions.powers import some_root
from ...functions.q_analogues import qpochhammer
from ...reading.fractions import FractionReader
from ...reading.planning import reader_for
from ...reading.space import Space
from ...terms.similarity import collect
from ...terms.term import Term
from ...writing.formula import write_value
from ...writing.radicals import all_roots
from ..tail_terms import TailTerms
from .basic import q_parameters
from .convergence import Convergence
from .families.known import Signature
from .families.q_theorems import QSignature


class Reduced(NamedTuple):
    """A term is the sum of ``weights[i]*members[i]`` plus the difference of ``antidifference``."""

    weights: list[Expression]
    members: list[Term]
    antidifference: Term | None


class PartialSums(TailTerms):
    """``theorems`` collects the names of those that were used."""

    def __init__(self, space: Space, index: int, convergence: Convergence, theorems: list[str]) -> None:
        super().__init__(space.shift, index, lambda: convergence.is_outside)
        self.space, self.symbol, self.convergence, self.theorems = space, space.symbols[index], convergence, theorems

    def written(self, terms: Sequence[Term | None]) -> Expression:
        return write_value(self.space, collect([term for term in terms if term]), Regime(self.shift, 0))

    def telescoped(self, term: Term, start: int, antidifference: Term | None, first: int) -> Expression:
        """The terms up to ``first``, and the sum of the differences from there on."""
        head = self.written(self.finite(term, start, first))
        if antidifference is None:
            return head
        return head + self.limit(antidifference, first) - self.written([antidifference.at(self.index, first)])

    def limit(self, term: Term, first: int) -> Expression:
        """The limit of a term that is known to have one."""
        if not self.growth(term).has_limit():
            return SR.zero()
        value, quotient = self.limit_parts(term, first)
        factors = (item for item in quotient.powers.items() if self.shift.involves(item[0], self.index))
        shares = (self._infinite_product(x) ** e for f, e in factors for x in all_roots(self.space, f, self.index))
        return prod(shares, self.written([value]))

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

    def reduced(self, term: Term, others: Sequence[Expression]) -> Reduced | None:
        """``None`` if the others are not all similar to the term, or do not span it. One that is zero has no weight."""
        try:
            read = [reader_for(self.space).terms(x) for x in others]
        except (NotHypergeometric, UndefinedSum):
            return None
        if (
            any(terms[1:] for terms in read)
            or (found := self.in_terms_of(term, [x for terms in read for x in terms])) is None
        ):
            return None
        weights = iter(found[0])
        return Reduced(
            [self.written([next(weights) for _ in terms]) for terms in read],
            [(terms or [term])[0] for terms in read],
            found[1],
        )

    def signature(self, term: Term, poles: Sequence[Poly]) -> Signature:
        space, shift, index = self.space, self.shift, self.index
        kernel = kernel_and_shell(shift, term.pure().quotient(index), index)[0]
        sides: tuple[list[Expression], list[Expression]] = ([], [])
        for factor, power in kernel.powers.items():
            if factor.degree(shift.gens[index]) == 1:
                sides[power < 0].extend([-all_roots(space, factor, index)[0].expand()] * abs(power))
        offsets = [-all_roots(space, x, index)[0].expand() for x in poles if x.degree(shift.gens[index]) == 1]
        _, ratio, exponent = self.growth(term)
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

        quotient = term.pure().quotient(index)
        upper, lower, q = sides(quotient)
        if not same(q, (coarser := sides(kernel_and_shell(shift, quotient, index)[0]))[2]):
            upper, lower, q = coarser
        upper = distinct(upper, [q]) if is_bilateral else upper
        steps, (slope, ratio, _) = power_of(q) or 1, self.growth(term)
        far = self.growth(self.mirrored(term)) if is_bilateral else None
        back = None if far is None or far.slope else space.factored(far.ratio)
        z, excess = space.factored(ratio), -slope // steps
        return QSignature(upper, lower, q, space.base**sign, steps, z, excess, self.symbol, power_of, back)
