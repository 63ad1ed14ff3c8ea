"""
Terms with generators, modulo the recurrences of those.

A generator of order ``d`` has ``d`` neighbouring values in which all its shifts can be written. So the shifts of a
term with generators stay in a space of finite dimension over the rational functions, and enough of them are dependent.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.recurrences.modules import Module
    sage: shown(Module(shift).reduced([term(harmonic_number(n))], 0, 2))
    [harmonic_number(n), (2*n + 3)/((n + 2)*(n + 1))]

Source: Chyzak, *An extension of Zeilberger's fast algorithm to general holonomic functions* (2000).
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from .._limits import check_limit
from ..algebra.operators import Operator, Rational
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from ..errors import Undecided
from ..terms.similarity import collect, components
from ..terms.term import Generator, Occurrence, Term, substitute_all
from ..terms.tree import multiply
from .closure import add_relations, compose, on_class, spread
from .dependence import first_dependence
from .periodic import Periodic
from .relation import Relation

# A sequence with the slopes of its argument.
Line = tuple[Generator, tuple[int, ...]]


def least_offsets(terms: Sequence[Term]) -> dict[Line, int]:
    lows: dict[Line, int] = {}
    for generator, form in (occurrence for term in terms for occurrence in term.generators):
        lows[generator, form[:-1]] = min(form[-1], lows.get((generator, form[:-1]), form[-1]))
    return lows


class Module:
    """``lows`` has for each line the least constant in the arguments that are kept. A new line keeps its own."""

    def __init__(self, shift: Shift, lows: Mapping[Line, int] | None = None) -> None:
        self.shift, self.lows = shift, dict(lows or {})
        self._written: dict[Line, dict[int, list[Term]]] = {}

    def _occurrence(self, occurrence: Occurrence) -> list[Term]:
        generator, (*slopes, wanted) = occurrence
        line, order = (generator, tuple(slopes)), generator.order
        low = self.lows[line]
        if line not in self._written:
            kept = {c: Occurrence(generator, (*slopes, c)) for c in range(low, low + order)}
            self._written[line] = {c: [Term(self.shift, generators=(x,))] for c, x in kept.items()}
        written = self._written[line]
        check_limit("dispersion", abs(wanted - low), "a shift between two values of a sequence")
        position, places = (
            (order, range(low + order, wanted + 1)) if wanted >= low else (0, range(low - 1, wanted - 1, -1))
        )
        for place in (place for place in places if place not in written):
            image = {0: (*slopes, place - position)}
            factors = [self.shift.evaluate(p, image) for p in generator.operator]
            others = ((-c, written[place - position + j]) for j, c in enumerate(factors) if j != position)
            addends = [term.times(c) for c, terms in others for term in terms if not c.is_zero()]
            addends += substitute_all(list(generator.side), image)
            written[place] = collect([term.times(factors[position] ** -1) for term in addends])
        return written[wanted]

    def reduced(self, terms: Sequence[Term], index: int = 0, steps: int = 0) -> list[Term]:
        """The sum after some shifts of a variable, in the kept generators."""
        self.lows = {**least_offsets(terms), **self.lows}
        addends = []
        for term in terms:
            moved = term.shifted(index, steps)
            product = [Term(self.shift)]
            for occurrence in moved.generators:
                product = multiply(product, self._occurrence(occurrence))
            addends += [moved.with_generators() * factor for factor in product]
        return collect(addends)

    def basis(self, terms: Sequence[Term], index: int) -> list[Term]:
        """Dissimilar pure parts in which all shifts of the reduced ``terms`` in one variable can be written."""
        found, done = [pure for pure, _ in components([[term] for term in terms])], 0
        while done < len(found):
            check_limit("unknowns", 10 * len(found), "ten times the number of products of sequences")
            moved, done = [self.reduced([pure], index, 1) for pure in found[done:]], len(found)
            found = [pure for pure, _ in components([*([x] for x in found), *moved])]
        return found


def in_fewest_generators(terms: list[Term]) -> list[Term]:
    return Module(terms[0].shift).reduced(terms) if any(term.generators for term in terms) else terms


def coordinates(basis: Sequence[Term], sums: Sequence[list[Term]]) -> list[list[Rational | None]]:
    """For each pure part of the basis, its factor in each of the collected sums."""
    table = components([*([pure] for pure in basis), *sums])
    return [parts[len(basis) :] for _, parts in table[: len(basis)]]


def _relation_of(side: Periodic) -> Relation:
    """One operator serves all residue classes, so the sequences that they share count once in its order."""
    shift, index, period = side.shift, side.index, side.period
    module = Module(shift, least_offsets(side.terms()))
    # The member t stands for the values at period*j + t.
    shifts = [module.reduced(terms) for terms in side.classes]
    pure_parts = [pure for pure, _ in components(shifts)]
    basis = [pure for pure in module.basis(pure_parts, index) if pure.has_generators_in(index)]

    def vectors() -> Iterator[list[Rational | None]]:
        while True:
            table = coordinates(basis, shifts[-period:])
            yield [part and on_class(shift, index, part, period, r) for row in table for r, part in enumerate(row)]
            shifts.append(module.reduced(shifts[-period], index, 1))

    operator = Operator(shift, index, first_dependence(shift, vectors()) if basis else [shift.ring.one()])
    members = [Periodic(shift, index, shifts[i : i + period]) for i in range(len(operator))]
    return Relation(operator, Periodic.combinations(shift, index, operator, [members]))


def has_generators(relation: Relation) -> bool:
    return any(term.has_generators_in(relation.rhs.index) for term in relation.rhs.terms())


def without_generators(relation: Relation, regime: Regime) -> Relation:
    """A relation for the same sequence whose right side is hypergeometric."""
    if not has_generators(relation):
        return relation
    side, shift, period = relation.rhs, regime.shift, relation.rhs.period
    for residue in range(period) if period > 1 else ():
        # Each class is written in the generators of all of them.
        section = regime.section(period, residue)
        for constraint in (
            constraint for term in side.terms() for constraint in Term(shift, generators=term.generators).regularity()
        ):
            section.require(constraint)
        regime.absorb(section, period, residue)
    try:
        parts = [_relation_of(side)]
    except Undecided:  # the coordinates may have fractional powers of the base that the operators have not
        if period == 1:
            raise
        parts = [spread(_relation_of(Periodic(shift, side.index, [x])), period, r) for r, x in enumerate(side.classes)]
    regime.look_ahead(sum(part.order for part in parts))
    return compose(add_relations(parts, regime), relation.operator, regime).normalised(regime)


def dimension(side: Periodic) -> int:
    """The number of pure parts with generators that the shifts of a right side have."""
    module = Module(side.shift)
    bases = (module.basis(module.reduced(terms), side.index) for terms in side.classes)
    return sum(pure.has_generators_in(side.index) for basis in bases for pure in basis)


def has_harmonic_part(terms: list[Term], index: int) -> bool:
    """Whether harmonic numbers are the only generators and do not cancel. They are transcendental over all terms."""
    generators = [occurrence for term in in_fewest_generators(terms) for occurrence in term.generators]
    is_plain = all(x.weight and form[index] > 0 and sum(map(bool, form[:-1])) == 1 for x, form in generators)
    return bool(generators) and is_plain
