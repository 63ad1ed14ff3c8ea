"""
Closed forms in sequences: hypergeometric terms times polynomials in harmonic numbers and in given sequences.

1. The hypergeometric parts come from the right side, from the operator's own solutions, and from comparing its
   characteristic polynomial with those of the given sequences.
2. For each, the equation is solved in products of generators, with harmonic numbers of growing weight. A logarithm at
   infinity needs a root of the indicial polynomial, so their number tells when no more solutions can come.
3. The solutions are fitted to the first values, which proves the formula.

EXAMPLES::

    sage: from sage_hypersum._examples import *
    sage: from sage_hypersum.generators.in_sequences import antidifference_in_sequences
    sage: shown(antidifference_in_sequences([term(harmonic_number(n))], 0))
    [n*harmonic_number(n), -n]

Source: Schneider, *Symbolic summation assists combinatorics* (2007), for the solutions in nested sums.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from sage.rings.rational_field import QQ

from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.linear.nullspace import polynomial_null_space
from ..algebra.operators import Operator, common_numerators
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from ..algebra.tower import Tower
from ..recurrences.modules import Module, least_offsets
from ..recurrences.p_recursive import PRecursive
from ..recurrences.periodic import Periodic
from ..recurrences.relation import Relation
from ..recurrences.traces import Solution
from ..solutions.coupled import CoupledSystem, formal_degrees
from ..solutions.petkovsek import hypergeometric_solutions
from ..terms.similarity import collect, components, difference, lowest_terms, pure_ratio, value_at
from ..terms.term import Generator, Occurrence, Term
from ..terms.values import settle
from .harmonic import harmonic_numbers

# Harmonic numbers are tried up to this number of their products, at multiples of ``n`` up to this one.
_PRODUCTS, _HARMONIC_SLOPE = 45, 6
# A given sequence is tried at the multiples of ``n`` up to this one.
_SLOPE = 6


def _weight(term: Term) -> int:
    return sum(x.weight for x, _ in term.generators)


def matching_terms(operator: Operator, generator: Generator) -> Iterator[Term]:
    """The ``z^n*A(a*n)`` that grow as solutions of the operator do."""
    shift, index = operator.shift, operator.index
    x, z = shift.gens[index], shift.gens[shift.running]
    own = sum((c * x**j for j, c in enumerate(generator.operator.characteristic())), shift.ring.zero())
    for slope in range(1, _SLOPE + 1):
        moved = sum((c * (z * x**slope) ** j for j, c in enumerate(operator.characteristic())), shift.ring.zero())
        while moved.degree(x) >= own.degree(x) > 0:
            step = x ** (moved.degree(x) - own.degree(x)) * shift.leading(moved, index)
            moved = moved * shift.leading(own, index) - own * step
        common = shift.ring.zero()
        for degree in range(int(moved.degree(x)) + 1):
            common = common.gcd(shift.coefficient(moved, index, degree))
        bases = [ONE] if slope == 1 and generator.start is not None else []
        for factor in shift.factor(common).powers if common else ():
            if factor.degree(z) == 1 and (constant := shift.coefficient(factor, shift.running, 0)):
                bases.append(shift.factor(-constant) / shift.factor(shift.leading(factor, shift.running)))
        occurrence = Occurrence(generator, forms.variable(shift.rank, index, slope, max(generator.start or 0, 0)))
        yield from (
            Term.power(shift, base, forms.variable(shift.rank, index)).with_generators([occurrence]) for base in bases
        )


def _products(shift: Shift, lines: Sequence[tuple[int, ...]], weight: int) -> list[tuple[Occurrence, ...]]:
    """All products of harmonic numbers on these lines, up to a weight."""
    found: list[tuple[tuple[Occurrence, ...], int]] = [((), 0)]
    for order in range(1, weight + 1):
        for occurrence in (Occurrence(harmonic_numbers(shift, order), (*slopes, 0)) for slopes in lines):
            found = [
                ((*x, *[occurrence] * e), w + e * order) for x, w in found for e in range((weight - w) // order + 1)
            ]
            if len(found) > _PRODUCTS:
                return []
    return [generators for generators, _ in found]


@dataclass
class _Part:
    """The solutions with one hypergeometric part. ``pure_parts`` have the generators that are known to be needed."""

    pure: Term
    pure_parts: list[Term] = field(default_factory=list)
    side: list[Term] = field(default_factory=list)
    particular: list[Term] | None = None
    homogeneous: list[list[Term]] = field(default_factory=list)


class _Search:
    def __init__(self, sequence: PRecursive, side: list[Term], hints: Sequence[Term]) -> None:
        self.sequence, self.operator = sequence, sequence.relation.operator
        self.shift, self.index = shift, _ = sequence.regime.shift, sequence.regime.main
        self.module, self.blocks = Module(shift), list[_Part]()
        side = self.module.reduced(side)
        plain = [x.term for x in hypergeometric_solutions(self.operator) if not x.tower.relations]
        hinted = (x for hint in hints for x in self.module.reduced([hint]))
        for term in sorted((*side, *plain, *hinted), key=lambda x: not x.generators):
            self._block(term).pure_parts.append(term.pure())
        for term in side:
            self._block(term).side.append(term)
        self.lines, self.reach = self._singularities(side)

    def _block(self, term: Term) -> _Part:
        """A sequence with a right side that is not rational links two hypergeometric parts, so all such share one."""
        pure = term.with_generators().pure()
        for block in self.blocks:
            linked = self.module.basis([x for x in block.pure_parts if x.generators and not _weight(x)], self.index)
            if any(pure_ratio(pure, x.with_generators()) is not None for x in (block.pure, *linked)):
                return block
        self.blocks.append(_Part(pure))
        return self.blocks[-1]

    def _singularities(self, side: list[Term]) -> tuple[list[tuple[int, ...]], int]:
        """The lines on which harmonic numbers may be needed, and how much the weight may grow."""
        shift, index = self.shift, self.index
        products = [shift.factor(self.operator[0]), shift.factor(self.operator[-1])]
        products += [term.coefficient.denominator() for term in side]
        slopes, depth = {1}, 1
        for factor, power in (item for product in products for item in product.powers.items()):
            if factor.degree() == 1 and factor.nvariables() == 1 and shift.involves(factor, index):
                root, depth = factor.constant_coefficient() / factor.lc(), max(depth, power)
                slopes.add(int(QQ(root).denominator()) if root in QQ else 1)
        lines = {forms.variable(shift.rank, index, a)[:-1] for a in slopes if a <= _HARMONIC_SLOPE}
        lines |= {line for x, line in least_offsets(side) if x.weight and line[index]}
        return sorted(lines), depth + len(self.operator) - 2

    def solve(self, block: _Part, extra: int) -> bool:
        """Solve with ``extra`` more weight than the right side has. Tells whether more than before was tried."""
        pure_parts = block.pure_parts
        if extra:
            room = self._room(block)
            if not room or (block.particular is not None and len(block.homogeneous) >= room):
                return False
            products = _products(self.shift, self.lines, max(map(_weight, pure_parts)) + extra)
            if not products:
                return False
            pure_parts = [
                *pure_parts,
                *(x for generators in products for x in self.module.reduced([block.pure.with_generators(generators)])),
            ]
        sides, basis = [block.side] if block.side else [], self.module.basis(pure_parts, self.index)
        found = CoupledSystem(self.module, self.operator, basis, sides).solve()
        block.homogeneous = [terms for weights, terms in found if not any(weights)]
        scaled = ([x.times(self.shift.factor(w[0]) ** -1) for x in terms] for w, terms in found if any(w))
        block.particular = next(scaled, None) if block.side else []
        return True

    def grow(self, extra: int) -> bool:
        """Tells whether there is something new, and still hope for a particular solution in each block."""
        has_grown = False
        for block in sorted(self.blocks, key=lambda block: (block.particular is not None, self._room(block))):
            if self.solve(block, extra):
                has_grown = True
            elif block.particular is None:
                return False
            if block.particular is None and not self._room(block):
                return False
        return has_grown

    def _room(self, block: _Part) -> int:
        """A bound on the number of homogeneous solutions. The factor of a heaviest new product would be one."""
        return len(formal_degrees(self.operator, block.pure)[1]) if block.homogeneous else 0

    def fitted(self, regime: Regime) -> list[Term] | None:
        if any(block.particular is None for block in self.blocks):
            return None
        shift, index, order = self.shift, self.index, len(self.operator) - 1
        result = [term for block in self.blocks for term in block.particular or ()]
        basis = [terms for block in self.blocks for terms in block.homogeneous]
        _require_regular([*result, *(term for terms in basis for term in terms)], regime)
        regime.avoid_zeros_of(self.operator[-1])
        regime.anchor()
        regime.look_ahead(-order)
        points = range(regime.start, regime.start + order)
        targets = [
            difference(x, value_at(result, index, n)) for n, x in zip(points, self.sequence.first_values(regime))
        ]
        values = [[value_at(terms, index, n) for n in points] for terms in basis]
        # The values may be terms in the integer parameters. The constants are then rational, or the solutions are.
        plain = [j for j, row in enumerate(values) if all(x.is_rational() for value in row for x in value)]
        if len(plain) < len(basis) and (factors := self._combination(values, targets)) is not None:
            return collect([*result, *(x * c for terms, c in zip(basis, factors) if c for x in terms)])
        for pure, parts in components([self.module.reduced(target) for target in targets]):
            rational = [[Term(shift, *part)] if part else [] for part in parts]
            if (factors := self._combination([values[j] for j in plain], rational)) is None:
                return None
            result += [term * c * pure for j, c in zip(plain, factors) if c for term in basis[j]]
        return collect(result)

    def _combination(self, values: Sequence[list[list[Term]]], target: list[list[Term]]) -> list[Term | None] | None:
        """The rational multiples of some sequences that add up to the target, each given at the same points."""
        sums = ([self.module.reduced(x) for x in column] for column in zip(*values, target))
        rows = [common_numerators(self.shift, parts)[1] for column in sums for _, parts in components(column)]
        null = polynomial_null_space(self.shift, rows, len(values) + 1)
        if not null or not null[-1][-1]:
            return None
        scale = -(self.shift.factor(null[-1][-1]) ** -1)
        return [Term(self.shift, scale, weight) if weight else None for weight in null[-1][:-1]]


def _require_regular(terms: Sequence[Term], regime: Regime) -> list[Term]:
    return [term for term in terms if settle(term, regime)]


def _size(terms: Sequence[Term]) -> int:
    return sum(
        3 + term.poly.number_of_terms() + 2 * len(term.coefficient.powers) + len(term.generators) for term in terms
    )


def _rewritings(terms: list[Term], regime: Regime) -> Iterator[Solution]:
    """The formula in a few choices of the kept generators, the smallest first."""
    shift, lows = regime.shift, least_offsets(terms)
    choices = [{line: low + step for line, low in lows.items()} for step in (0, 1, 2, -1)]
    if all(abs(low) <= 2 * _SLOPE for low in lows.values()):
        choices += [{line: (line[0].start or 0) + step for line in lows} for step in (0, 1)]
    distinct = {tuple(choice.values()): choice for choice in choices}.values()
    options = [terms, *([lowest_terms(x) for x in Module(shift, choice).reduced(terms)] for choice in distinct)]
    least = min(map(_size, options))
    for option in sorted((x for x in options if _size(x) <= 2 * least + 6), key=_size):
        own = regime.copy()
        if all(own.holds(constraint) for term in option for constraint in term.regularity()):
            yield Solution([(Tower(shift), Periodic(shift, regime.main, [_require_regular(option, own)]))], own)


def _closed_forms_in(sequence: PRecursive, given: Sequence[Generator], hints: Sequence[Term]) -> Iterator[Solution]:
    (operator, rhs), regime = sequence.relation, sequence.regime.copy()
    shift, side = regime.shift, rhs.settled(regime).classes[0]
    if len(operator) == 1:
        yield from _rewritings([term.times(shift.factor(operator[0]) ** -1) for term in side], regime)
        return
    matches = (x for item in given if len(operator) > item.order for x in matching_terms(operator, item))
    hints = [*hints, *matches]
    if not hints and not any(term.generators for term in side) and not hypergeometric_solutions(operator):
        return
    for option in (*_with_parameters(sequence, hints), hints):
        search = _Search(sequence, side, option)
        for extra in range(search.reach + 1):
            if not search.grow(extra):
                break
            if (terms := search.fitted(own := regime.copy())) is not None:
                yield from _rewritings(terms, own)
                return


def _with_parameters(sequence: PRecursive, hints: Sequence[Term]) -> Iterator[list[Term]]:
    """If a value has ``A(m)`` for an integer parameter, the formula may have ``A(a*n + m)``."""
    regime = sequence.regime.copy()
    first = sequence.values(regime.start + 1, regime) if hints and regime.parameters else None
    for own, slopes in least_offsets(first or []):
        if own.start is None:
            yield [
                x.with_generators(
                    Occurrence(y, forms.add(form, (*slopes, 0)) if y == own else form) for y, form in x.generators
                )
                for x in hints
            ]


def _alternates(relation: Relation) -> bool:
    """Whether alternating harmonic sums may come up. They are harmonic numbers on each parity."""
    shift, index, terms = relation.rhs.shift, relation.rhs.index, relation.rhs.terms()
    if relation.order != 1 or not any(map(_weight, terms)):
        return False
    (solution,), sign = hypergeometric_solutions(relation.operator), forms.variable(shift.rank, index)
    other = solution.term * Term.power(shift, Factored(-1), sign)
    return any(_weight(term) and pure_ratio(term.with_generators(), other) is not None for term in terms)


def closed_forms_in(
    sequence: PRecursive, given: Sequence[Generator] = (), hints: Sequence[Term] = ()
) -> Iterator[Solution]:
    """Some ways to write one closed form, which may have the ``given`` sequences and the terms ``hints``."""
    if sequence.regime.shift.constants():
        return
    relation, found = sequence.relation._replace(rhs=sequence.relation.rhs.coarsened()), False
    if relation.rhs.period == 1:
        for solution in _closed_forms_in(replace(sequence, relation=relation), given, hints):
            found = True
            yield solution
        if found or not _alternates(relation):
            return
    modulus, regime, solutions = max(relation.rhs.period, 2), sequence.regime.copy(), []
    for section in PRecursive(relation, regime, sequence.values).sections(modulus):
        if (first := next(_closed_forms_in(section, given, ()), None)) is None:
            return
        solutions.append(first)
    yield Solution.interlace(solutions, regime)


def antidifference_in_sequences(terms: list[Term], index: int) -> list[Term] | None:
    shift = terms[0].shift
    relation = Relation(Operator.difference(shift, index), Periodic(shift, index, [terms]))
    search = _Search(PRecursive(relation, Regime(shift, index), lambda n, _: None), terms, ())
    for extra in range(search.reach + 1):
        grown = [x for x in search.blocks if x.particular is None and search.solve(x, extra)]
        if None not in (parts := [block.particular for block in search.blocks]):
            (part,) = next(_rewritings(collect([x for part in parts for x in part or ()]), Regime(shift, index))).parts
            return part[1].terms()
        if not grown:
            break
    return None
