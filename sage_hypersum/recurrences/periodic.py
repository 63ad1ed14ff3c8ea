r"""
Sequences that are a sum of terms on each residue class, as `\lfloor n/2 \rfloor!` is.

They are closed under shifts, sums and sections, so the right side of every relation is one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import gcd, lcm

from sage.rings.rational_field import QQ

from .._types import Poly
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.forms import Form
from ..algebra.operators import Rational
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from ..terms.similarity import collect, components, difference, inner_product, value_at
from ..terms.term import Occurrence, Term, substitute_all
from ..terms.values import settle


class Periodic:
    """At ``n == period*j + r`` the value is the sum of ``classes[r]``, which are terms in ``j``."""

    def __init__(self, shift: Shift, index: int, classes: Sequence[list[Term]] = ([],)) -> None:
        self.shift, self.index, self.classes = shift, index, list(classes)
        self.period = len(self.classes)

    @staticmethod
    def on_class(shift: Shift, index: int, modulus: int, residue: int, terms: list[Term]) -> Periodic:
        return Periodic(shift, index, [terms if r == residue else [] for r in range(modulus)])

    @staticmethod
    def interlace(sections: Sequence[Periodic]) -> Periodic:
        """The sequence whose value at ``len(sections)*j + r`` is that of ``sections[r]`` at ``j``."""
        period = lcm(*(section.period for section in sections))
        refined = [section.refine(period).classes for section in sections]
        return sections[0]._like([classes[s] for s in range(period) for classes in refined])

    def _like(self, classes: Sequence[list[Term]]) -> Periodic:
        return Periodic(self.shift, self.index, classes)

    def __bool__(self) -> bool:
        return any(self.classes)

    def terms(self) -> list[Term]:
        return [term for terms in self.classes for term in terms]

    def map(self, change: Callable[[Term], Term]) -> Periodic:
        return self._like([[change(term) for term in terms] for terms in self.classes])

    def _progression(self, slope: int, offset: int) -> list[Term]:
        """The terms at ``n == slope*j + offset``, where the period divides the slope."""
        steps, residue = divmod(offset, self.period)
        if slope == self.period:
            return [term.shifted(self.index, steps) for term in self.classes[residue]]
        image = forms.variable(self.shift.rank, self.index, slope // self.period, steps)
        return substitute_all(self.classes[residue], {self.index: image})

    def section(self, modulus: int, residue: int) -> Periodic:
        """The sequence of the values at ``modulus*j + residue``."""
        period = self.period // gcd(self.period, modulus)
        return self._like([self._progression(modulus * period, modulus * s + residue) for s in range(period)])

    def shifted(self, steps: int) -> Periodic:
        return self.section(1, steps)

    def refine(self, period: int) -> Periodic:
        return self._like([self._progression(period, r) for r in range(period)])

    def times(self, factors: Factored, poly: Poly | None = None) -> Periodic:
        """The product with a nonzero rational function of ``n``."""
        if not self:
            return self
        whole = self._like([[Term(self.shift, factors, poly)]])
        multipliers = [whole._progression(self.period, r) if terms else [] for r, terms in enumerate(self.classes)]
        return self._like([[term * m for m in ms for term in terms] for terms, ms in zip(self.classes, multipliers)])

    def times_term(self, term: Term, power: int = 1) -> Periodic:
        """The product with a term in ``n``, or with its inverse."""
        factors = self._like([[term]]).refine(self.period).classes
        return self._like([[x * f**power for x in terms] for terms, (f,) in zip(self.classes, factors)])

    @staticmethod
    def sum(shift: Shift, index: int, addends: Sequence[Periodic]) -> Periodic:
        period = lcm(*(addend.period for addend in addends if addend))
        refined = [addend.refine(period).classes for addend in addends if addend]
        classes = [collect([term for classes in refined for term in classes[r]]) for r in range(period)]
        return Periodic(shift, index, classes if any(classes) else [[]])

    @staticmethod
    def combinations(shift: Shift, index: int, weights: Sequence[Poly], lists: Sequence[list[Periodic]]) -> Periodic:
        """The sum over all lists of ``weights[i]`` times the member ``i``. The weights may be large."""
        totals, moved = [], dict[tuple[int, int], list[Rational]]()
        for members in lists:
            period = lcm(*(member.period for member in members if member))
            classes = []
            for residue in range(period):
                sums = [x._progression(period, residue) if x and w else [] for x, w in zip(members, weights)]
                if any(sums) and (period, residue) not in moved:
                    image = {index: forms.variable(shift.rank, index, period, residue)}
                    images = (shift.substitute(w, image) if period > 1 else (w, ONE) for w in weights)
                    moved[period, residue] = [(scale, poly) for poly, scale in images]
                parts = (
                    (x, inner_product(shift, moved[period, residue], row))
                    for x, row in components([collect(terms) for terms in sums])
                )
                classes.append([pure.times(*part) for pure, part in parts if part])
            totals.append(Periodic(shift, index, classes))
        return Periodic.sum(shift, index, totals)

    def value(self, n: int) -> list[Term]:
        return value_at(self.classes[n % self.period], self.index, n // self.period)

    def settled(self, regime: Regime) -> Periodic:
        """The sequence without the terms that vanish in the regime, where all the others are finite and regular."""
        classes = []
        for residue, terms in enumerate(self.classes):
            section = regime.section(self.period, residue)
            classes.append([term for term in terms if settle(term, section)])
            regime.absorb(section, self.period, residue)
        return self._like(classes if any(classes) else [[]])

    def coarsened(self, alternate: bool = True) -> Periodic:
        """The same sequence with the least period that is found. With ``alternate``, ``(-1)^n`` may be used."""
        for period in range(1, self.period):
            if self.period % period == 0:
                classes = [self._merge(self.classes[r::period], alternate and period == 1) for r in range(period)]
                if None not in classes:
                    return self._like([terms for terms in classes if terms is not None])
        return self

    def _merge(self, classes: list[list[Term]], alternate: bool) -> list[Term] | None:
        """Terms that agree with each of ``classes`` on its residue class."""
        modulus, spread = len(classes), []
        for residue, terms in enumerate(classes):
            images = [from_section(term, self.index, modulus, residue) for term in terms]
            if None in images:
                return None
            spread.append([image for image in images if image is not None])
        if not any(difference(terms, spread[0]) for terms in spread[1:]):
            return spread[0]
        if modulus > 2 or not alternate:
            return None
        half = Term(self.shift, Factored(QQ((1, 2))))
        sign = half * Term.power(self.shift, Factored(-1), forms.variable(self.shift.rank, self.index))
        return collect([term * x for terms, s in zip(spread, (sign, -sign)) for term in terms for x in (half, s)])


def from_section(term: Term, index: int, modulus: int, residue: int) -> Term | None:
    """A term in ``n`` that is ``term`` at ``j`` where ``n == modulus*j + residue``, if there is one."""
    shift, base = term.shift, term.bases[index]
    if any(length[index] % modulus for _, length in (*term.risings, *term.generators)):
        return None
    if any(power % modulus for power in base.powers.values()):
        return None
    if base.unit not in QQ or not QQ(base.unit).is_nth_power(modulus):
        return None
    top, bottom = (shift.from_section(poly, index, modulus, residue) for poly in term.fraction())
    if top is None or bottom is None:
        return None

    def spread(form: Form) -> Form:
        slope = form[index] // modulus
        return forms.plus((*form[:index], slope, *form[index + 1 :]), -slope * residue)

    risings = {(step, spread(length)): power for (step, length), power in term.risings.items()}
    root = Factored(QQ(base.unit).nth_root(modulus), {f: power // modulus for f, power in base.powers.items()})
    bases = tuple(ONE if i == index else other for i, other in enumerate(term.bases))
    result = Term(shift, top[1] / bottom[1] / shift.factor(bottom[0]), top[0], bases, risings)
    result = result.with_generators(Occurrence(generator, spread(form)) for generator, form in term.generators)
    return result * Term.power(shift, root, forms.variable(shift.rank, index, 1, -residue))
