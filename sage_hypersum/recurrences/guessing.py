"""
Lowering the order of a recurrence by guessing and proving.

A smaller operator ``M`` is guessed from values modulo a prime and then computed exactly. The
sequence ``M S`` satisfies a recurrence that follows from the proved one. If it vanishes at enough
points past that recurrence's last singular point, it vanishes from there on.

Source: Kauers and Paule, *The Concrete Tetrahedron* (2011), chapter 7.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, islice

import numpy
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ

from .._status import report
from .._types import Array, Element, Poly
from ..algebra import forms
from ..algebra.linear.domains import Integers, Modular, clear_denominators, exact_domain
from ..algebra.linear.modular_arrays import reconstruct, small_primes
from ..algebra.linear.nullspace import Row, combine, polynomial_null_space
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from ..errors import Undecided
from ..terms.modular_values import ModularValues
from ..terms.similarity import common_numerators, components
from ..terms.term import Term
from .closure import annihilate, as_operator
from .modules import dimension, has_atoms, plain_sequence
from .periodic import Periodic
from .relation import KnownSequence, Relation, apply_at, known

# A guess has at most this many unknowns; one modular system of this width takes about 0.1 s.
_UNKNOWNS = 480
# Equations beyond the number of unknowns, so that a solution is seldom an accident.
_SURPLUS = 8
# Integer parameters are given values of this size, far above every n that is used.
_LARGE = 10_007
# Above this width, a system of integers is solved only for a small vector.
_WIDE, _SPARE_BITS = 200, 100
# From this order times degree on, a division is the cheaper proof, though it may start at a later n.
_DIVIDED = 300


def lowered(sequence: KnownSequence) -> KnownSequence:
    """The sequence with a homogeneous relation of lower order if one is found, and else as it is."""
    relation, regime = sequence.relation, sequence.regime.copy()
    if not relation.order:
        return sequence
    if has_atoms(relation):
        # The shifts of the right side are combinations of those of the sequence, so they bound its order from below.
        if dimension(relation.rhs) >= relation.order:
            return sequence
        other = lowered(plain_sequence(sequence))
        return other if other.relation.order < relation.order else sequence
    regime.avoid_zeros_of(relation.operator[-1])
    regime.anchor()
    try:
        initial = [known(sequence.values(n, regime), n) for n in range(regime.start, regime.start + relation.order)]
        if not relation.rhs and not any(initial):
            return KnownSequence(Relation.explicit(relation.rhs), regime, sequence.values)
        guess = _guess(relation, regime, initial) if relation.order > 1 else None
        return (guess and _prove(sequence, guess, regime)) or sequence
    except Undecided:  # values that have no closed form in the integer parameters, or a limit
        return sequence


def _guess(relation: Relation, regime: Regime, initial: list[list[Term]]) -> list[Poly] | None:
    generator = regime.shift.gens[regime.main]
    degree = max(int(p.degree(generator)) for p in relation.operator)
    degree += max((len(term.coefficient.powers) for term in relation.rhs.terms()), default=0)
    bounds = {order: min(2 * degree + 10, _UNKNOWNS // (order + 1) - 1) for order in range(1, relation.order)}
    length = max((order + 1) * (bound + 2) for order, bound in bounds.items()) + _SURPLUS
    for attempt in range(3):
        modular = Modular.at_random(regime.shift, attempt)
        try:
            points, values = _modular_values(relation, regime, initial, modular, length)
        except ZeroDivisionError:
            continue
        for order, bound in bounds.items():
            report(f"guessing a recurrence of order {order}")
            support = _support(modular, points, values, order, bound)
            if support:
                return _exact_operator(relation, regime, initial, order, support)
        break
    return None


def of_least_degree(sequence: KnownSequence) -> KnownSequence:
    """For a homogeneous relation with a regular start: one of lower degree, whatever its order, if one is found."""
    relation, regime = sequence.relation, sequence.regime.copy()
    degree = max(int(p.degree(regime.shift.gens[regime.main])) for p in relation.operator)
    initial = [known(sequence.values(n, regime), n) for n in range(regime.start, regime.start + relation.order)]
    longest = 4 * relation.order + 2 * degree + 6
    orders = {bound: min(longest, _UNKNOWNS // (bound + 1) - 1) for bound in range(degree)}
    length = max(((order + 1) * (bound + 2) for bound, order in orders.items()), default=0) + _SURPLUS
    with suppress(ZeroDivisionError, Undecided):
        modular = Modular.at_random(regime.shift)
        points, values = _modular_values(relation, regime, initial, modular, length)
        for bound, order in orders.items():
            if order >= 0 and (support := _support(modular, points, values, order, bound)):
                guess = _exact_operator(relation, regime, initial, max(i for _, i in support), support)
                return (guess and _prove(sequence, guess, regime)) or sequence
    return sequence


def _modular_values(
    relation: Relation, regime: Regime, initial: list[list[Term]], modular: Modular, length: int
) -> tuple[list[Element], list[Element]]:
    """The generator and the sequence modulo a prime, from the start of the regime on."""
    fixed = {i: _LARGE * 2**j for j, i in enumerate(reversed(regime.parameters))}
    at = ModularValues(modular, regime.main, fixed)
    values = [at.total(terms, 0) for terms in initial]
    rhs, places = relation.rhs, range(regime.start, regime.start + length)
    for n in places:
        *lower, leading = (at.polynomial(p, n) for p in relation.operator)
        known = sum(c * x for c, x in zip(lower, values[-len(lower) :]))
        values.append((at.total(rhs.classes[n % rhs.period], n // rhs.period) - known) / leading)
    return [regime.shift.coordinate(n, modular) for n in places], values


def _support(
    modular: Modular, points: list[Element], values: list[Element], order: int, bound: int
) -> list[tuple[int, int]]:
    """The degrees and shifts that occur in the operator of least degree that fits the values."""
    prime, width = int(modular.field.order()), (order + 1) * (bound + 1)
    height = width + _SURPLUS
    xs, ys = (numpy.array([int(x) for x in row], dtype=numpy.int64) for row in (points[:height], values))
    blocks = [numpy.stack([ys[i : i + height] for i in range(order + 1)], axis=1)]
    for _ in range(bound):
        blocks.append(blocks[-1] * xs[:, None] % prime)
    system = matrix(modular.field, height, width, numpy.concatenate(blocks, axis=1).ravel().tolist())
    if system.rank() == width:
        return []
    reduced = system.echelon_form()
    free = next(j for j, pivot in enumerate((*reduced.pivots(), None)) if pivot != j)
    return [divmod(j, order + 1) for j in range(free + 1) if j == free or reduced[j, free]]


def _exact_operator(
    relation: Relation, regime: Regime, initial: list[list[Term]], order: int, support: Sequence[tuple[int, int]]
) -> list[Poly] | None:
    shift, index, start = regime.shift, regime.main, regime.start
    generator, values, rows = shift.gens[index], list(initial), []
    modular, images, degree = Modular.at_random(shift, 1), [], max(d for d, _ in support)
    # Half the values may be zero, and then give no equation.
    for n in range(start, start + 2 * len(support) + 2):
        while len(values) <= n - start + order:
            values.append(relation.next_value(start + len(values) - relation.order, values[-relation.order :]))
        top, bottom = shift.evaluate(generator, {index: forms.constant(shift.rank, n)}).fraction(shift.ring)
        powers = [top**d * bottom ** (degree - d) for d in range(degree + 1)]
        for _, parts in components(values[n - start : n - start + order + 1]):
            polys = clear_denominators(common_numerators(shift, parts)[1])[0]
            rows.append([polys[i] * powers[d] for d, i in support])
            first, second = ([modular.element(p) for p in row] for row in (polys, clear_denominators(powers)[0]))
            images.append([first[i] * second[d] for d, i in support])
        if len(rows) >= len(support) - 1 and matrix(modular.field, images).rank() >= len(support) - 1:
            break
    if len(support) > _WIDE and isinstance(domain := exact_domain(shift, chain(*rows)), Integers):
        # An operator with far longer numbers than the known one is no gain, and its proof takes minutes.
        bits = max(c.height().nbits() for p in relation.operator for c in p.coefficients())
        basis = _small_vectors(shift, [[domain.element(p) for p in row] for row in rows], 3 * bits // 2 + _SPARE_BITS)
    else:
        basis = polynomial_null_space(shift, rows, len(support))
    if not basis:
        return None
    operator = [shift.ring.zero()] * (order + 1)
    for (d, i), weight in zip(support, basis[0]):
        operator[i] += weight * generator**d
    return operator


def _small_vectors(shift: Shift, rows: list[Row], bits: int) -> list[list[Poly]]:
    """A guess at the one null vector of an integer matrix, or none if that needs more bits."""
    system, images, primes = matrix(ZZ, rows), list[Array](), list[int]()
    for prime in islice(small_primes(1), 2 * bits // 23):
        reduced = system.change_ring(GF(prime)).echelon_form()
        if reduced.pivots() == tuple(range(free := system.ncols() - 1)):
            images.append(numpy.array([[*(int(-x) for x in reduced.column(free)[:free]), 1]]))
            primes.append(prime)
            if (numbers := reconstruct(images, primes)) is not None:
                return [[shift.ring(x) for x in numbers[0]]]
    return []


def _is_right_factor(shift: Shift, index: int, factor: list[Poly], operator: list[Poly]) -> bool:
    domain = exact_domain(shift, (*factor, *operator, *shift.constants()))
    rest, divisor = ([domain.element(p) for p in clear_denominators(x)[0]] for x in (operator, factor))
    while (steps := len(rest) - len(divisor)) >= 0:
        if rest[-1]:
            moved = [domain.zero] * steps + domain.moved(divisor, index, steps)
            rest = domain.primitive(combine(domain, rest, moved, len(rest) - 1)[0])[0]
        rest.pop()
    return not any(rest)


def _prove(sequence: KnownSequence, operator: list[Poly], regime: Regime) -> KnownSequence | None:
    shift, index = regime.shift, regime.main
    known_operator, rhs = sequence.relation
    is_large = not rhs and len(known_operator) * known_operator[-1].degree() > _DIVIDED
    if is_large and _is_right_factor(shift, index, operator, known_operator):
        # The left factor annihilates the residual; its poles and zeros are those of the two leading coefficients.
        leading, order = [known_operator[-1], operator[-1]], len(known_operator) - len(operator)
    else:
        residual = annihilate([(as_operator(operator), sequence.relation)], regime)
        if residual.rhs:
            return None
        leading, order = residual.operator[-1:], residual.order
    for poly in leading:
        regime.avoid_zeros_of(poly)
    regime.anchor()
    points = range(regime.start, regime.start + order)
    if any(apply_at(shift, index, operator, sequence.values_in(regime), n) != [] for n in points):
        return None
    return KnownSequence(Relation(operator, Periodic(shift, index)).normalised(regime), regime, sequence.values)
