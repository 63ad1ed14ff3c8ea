"""
Guessing which named sequences a recurrence may be solved in. The solver proves or rejects each guess.

A factor that is a hypergeometric term does not change ``a0(n + 1)*a2(n)/(a1(n)*a1(n + 1))`` for an operator of order
two. So that quotient tells the family of orthogonal polynomials and its parameters.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations, product

from sage.functions.log import exp
from sage.functions.orthogonal_polys import (
    chebyshev_T,
    chebyshev_U,
    gegenbauer,
    gen_laguerre,
    hermite,
    jacobi_P,
    laguerre,
    legendre_P,
)
from sage.functions.other import factorial
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Expression, Head, Poly
from ...algebra import forms
from ...algebra.factored import Factored
from ...algebra.operators import Operator
from ...algebra.shift import Shift
from ...expressions.sequence_calls import THREE_TERMS, is_sequence, rule_of
from ...functions.incomplete_gamma import exact_gamma_inc
from ...functions.integer_sequences import fibonacci
from ...generators.in_sequences import matching_terms
from ...reading.factors import Reader
from ...reading.sequences.generators import generator_of
from ...reading.space import Space
from ...recurrences.p_recursive import PRecursive
from ...solutions.dalembert import reduction_of_order
from ...solutions.petkovsek import hypergeometric_solutions
from ...terms.term import Generator, Occurrence, Term

_Call = tuple[Head, Sequence[Expression]]


def _invariant(shift: Shift, index: int, operator: Sequence[Factored]) -> Factored:
    low, middle, high = operator
    return shift.move_all(low / middle, index, 1) * high / middle


def _leading(shift: Shift, index: int, value: Factored) -> Factored:
    parts = ((shift.factor(shift.leading(factor, index)), power) for factor, power in value.powers.items())
    return Factored.product([(Factored(value.unit), 1), *parts])


def _square_root(space: Space, value: Factored) -> Expression | None:
    if value.unit not in QQ or not QQ(value.unit).is_square() or any(power % 2 for power in value.powers.values()):
        return None
    return space.factored(Factored(QQ(value.unit).sqrt(), {x: power // 2 for x, power in value.powers.items()}))


def _calls(space: Space, index: int, invariant: Factored, offset: int) -> Iterator[_Call]:
    """The families whose quotient at ``n + offset`` has the right growth and some of the right zeros."""
    shift, gen = space.shift, space.shift.gens[index]

    def roots(sign: int) -> list[Expression]:
        linear = (x for x, power in invariant.powers.items() if power * sign > 0 and x.degree(gen) == 1)
        parts = ((space.polynomial(shift.coefficient(x, index, j)) for j in (0, 1)) for x in linear)
        return [(constant / slope).expand() - offset for constant, slope in parts]

    degree, leading, above, below = invariant.degree(gen), _leading(shift, index, invariant), roots(1), roots(-1)
    if degree == 1 and (x := _square_root(space, (leading * Factored(2)) ** -1)) is not None:
        yield hermite, [x]
    if degree or (x := _square_root(space, (leading * Factored(4)) ** -1)) is None:
        return
    if (x - 1).is_trivial_zero():
        for top, bottom in product(above, below):
            a, y = top - 2, (top + 1 - 2 * bottom).expand()
            if not y.is_trivial_zero():  # there it is a binomial, and Sage raises for a symbolic index
                yield (laguerre, [y]) if a.is_trivial_zero() else (gen_laguerre, [a, y])
        return
    yield from ((head, [x]) for head in (legendre_P, chebyshev_T, chebyshev_U))
    yield from ((gegenbauer, [root - 1, x]) for root in below)
    yield from ((jacobi_P, [a - 2, b - 2, x]) for a, b in permutations(above, 2))


def _orthogonal(space: Space, index: int, operator: Sequence[Poly]) -> Iterator[list[Term]]:
    shift, reader, n = space.shift, Reader(space), space.symbols[index]
    own = [shift.factor(p) for p in operator]
    invariant = _invariant(shift, index, own)
    for offset in (0, 1, -1, 2):
        is_found = False
        for head, arguments in _calls(space, index, invariant, offset):
            theirs = [reader.fraction(SR(c)) for c in THREE_TERMS[head.name()](n + offset, *arguments)]
            if not all(theirs) or not is_sequence(call := SR(head(n, *arguments))):
                continue
            if _invariant(shift, index, factors := list(map(reader.factored, theirs))) == invariant:
                pure = Term.with_quotient(shift, factors[1] / factors[0] * own[0] / own[1], index)
                sequence = generator_of(space, rule_of(call), reader.node)
                is_found = True
                yield [pure.with_generators([Occurrence(sequence, forms.variable(shift.rank, index, 1, offset))])]
        if is_found:
            return


def _partial_exponential(space: Space, base: Factored) -> Generator:
    """The sum of ``base^j/j!`` up to the index."""
    shift, z, following = space.shift, space.factored(base), forms.variable(space.rank, 0, 1, 1)
    if (key := ("gamma_inc", base)) not in space.sequences:
        side, one = Term.power(shift, base, following) / Term.factorial(shift, following), shift.ring.one()
        sequence = Generator(("given", len(space.sequences)), Operator.difference(shift, 0), [side], 0, {0: one})
        space.sequences[key] = sequence, lambda index: exp(z) * exact_gamma_inc(index + 1, z) / factorial(index)
    return space.sequences[key][0]


def _incomplete_gamma(space: Space, sequence: PRecursive) -> Iterator[list[Term]]:
    shift, index = space.shift, sequence.regime.main
    for solution, _, differences in reduction_of_order(sequence):
        operator, rhs = differences.relation
        terms = [x.term for x in hypergeometric_solutions(operator) if not x.tower.relations] if operator[1:] else []
        quotients = (term.quotient(index) for term in (*terms, *rhs.terms()) if not term.generators and rhs.period == 1)
        bases = {_leading(shift, index, x) for x in quotients if x.degree(shift.gens[index]) == -1}
        generators = (
            Occurrence(_partial_exponential(space, base), forms.variable(shift.rank, index)) for base in bases
        )
        if bases and not any(shift.involves_lattice(factor) for base in bases for factor in base.powers):
            yield [solution.pure().with_generators([occurrence]) for occurrence in generators]


def named_hints(space: Space, sequence: PRecursive) -> Iterator[list[Term]]:
    """Sets of terms with named sequences."""
    operator, index = sequence.relation.operator, sequence.regime.main
    if space.base is not None or not operator[1:]:
        return
    if len(operator) > 2:
        known = dict(space.sequences)
        numbers = generator_of(space, rule_of(fibonacci(space.symbols[index])), Reader(space).node)
        if hints := list(matching_terms(operator, numbers)):
            yield hints
        else:
            space.sequences = known
    if len(operator) == 3 and operator[1]:
        yield from _orthogonal(space, index, operator)
    yield from _incomplete_gamma(space, sequence)
