"""
Lowering the order of a recurrence by guessing and proving.

A smaller operator ``M`` is guessed from values modulo a prime and then computed exactly. The
sequence ``M S`` satisfies a recurrence that follows from the proved one. If it vanishes at enough
points past that recurrence's last singular point, it vanishes from there on.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.recurrences.guessing import lowered
    sage: shown(lowered(sequence([6, -5, 1], [1, 3])).relation.operator)
    [-3, 1]

Source: Kauers and Paule, *The Concrete Tetrahedron* (2011), chapter 7.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from .._status import report
from .._types import Array, Element, Poly
from ..algebra import forms
from ..algebra.linear.domains import Modular, clear_denominators
from ..algebra.linear.modular_arrays import powers, reconstruct
from ..algebra.linear.nullspace import polynomial_null_space
from ..algebra.operators import Operator, common_numerators
from ..algebra.regime import Regime
from ..errors import Undecided
from ..terms.modular_values import ModularValues
from ..terms.similarity import components
from ..terms.term import Term
from ..terms.unrolling import Unrolled, solved
from .closure import annihilate, as_weights
from .modules import dimension, has_generators
from .p_recursive import PRecursive
from .relation import Relation, apply_at, known

# A guess has at most this many unknowns; one modular system of this width takes about 0.1 s.
_UNKNOWNS = 480
# Equations beyond the number of unknowns, so that a solution is seldom an accident.
_SURPLUS = 8
# Integer parameters are given values of this size, far above every n that is used.
_LARGE = 10_007
# Without parameters, a guess with more unknowns is put together from primes, of which it takes about so many.
_WIDE, _FEW_PRIMES, _MOST_PRIMES = 60, 12, 80
# The exact values for a guess have at most this many terms in all, which takes a few seconds.
_MOST_TERMS = 50_000
# Each of them reads the whole relation, at about a microsecond a term.
_MOST_READ = 4 * 10**6
# The degree and the shift of each unknown coefficient.
Support = Sequence[tuple[int, int]]
# From this order times degree on, a division is the cheaper proof, though it may start at a later n.
_DIVIDED = 300


def lowered(sequence: PRecursive) -> PRecursive:
    """The sequence with a homogeneous relation of lower order if one is found, and else as it is."""
    relation, regime = sequence.relation, sequence.regime.copy()
    if not relation.order:
        return sequence
    if has_generators(relation):
        # The shifts of the right side are combinations of those of the sequence, so they bound its order from below.
        if dimension(relation.rhs) >= relation.order:
            return sequence
        other = lowered(sequence.without_generators())
        return other if other.relation.order < relation.order else sequence
    regime.avoid_zeros_of(relation.operator[-1])
    regime.anchor()
    try:
        initial = sequence.first_values(regime)
        if not relation.rhs and not any(initial):
            return PRecursive(Relation.explicit(relation.rhs), regime, sequence.values)
        guess = _guess(relation, regime, initial) if relation.order > 1 else None
        return (guess and _prove(sequence, guess, regime)) or sequence
    except Undecided:  # values that have no closed form in the integer parameters, or a limit
        return sequence


def _guess(relation: Relation, regime: Regime, initial: list[list[Term]]) -> Operator | None:
    degree = relation.operator.degree() + max(
        (len(term.coefficient.powers) for term in relation.rhs.terms()), default=0
    )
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


def of_least_degree(sequence: PRecursive) -> PRecursive:
    """For a homogeneous relation with a regular start: one of lower degree, whatever its order, if one is found."""
    relation, regime = sequence.relation, sequence.regime.copy()
    degree = relation.operator.degree() if relation.order else 0
    initial = sequence.first_values(regime)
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
    """The indeterminate and the sequence modulo a prime, from the start of the regime on."""
    fixed = {i: _LARGE * 2**j for j, i in enumerate(reversed(regime.parameters))}
    at = ModularValues(modular, regime.main, fixed)
    rhs, places = relation.rhs, range(regime.start, regime.start + length + relation.order)

    def step(n: int, recent: list[Element]) -> Element:
        side = at.total(rhs.classes[n % rhs.period], n // rhs.period)
        return solved([at.polynomial(p, n) for p in relation.operator], recent, side)

    values = Unrolled(relation.order, regime.start, {n: at.total(x, 0) for n, x in zip(places, initial)}, step)
    return [regime.shift.coordinate(n, modular) for n in places[:length]], [known(values(n), n) for n in places]


def _system(modular: Modular, points: list[Element], values: list[Element], columns: Support) -> Array:
    """The equations for the coefficients of an operator, as a Sage matrix."""
    prime, height = int(modular.field.order()), len(values) - max(i for _, i in columns)
    xs, ys = (numpy.array([int(x) for x in row], dtype=numpy.int64) for row in (points[:height], values))
    table = powers(xs, max(d for d, _ in columns) + 1, prime)
    entries = numpy.stack([table[d] * ys[i : i + height] % prime for d, i in columns], axis=1)
    return matrix(modular.field, height, len(columns), entries.ravel().tolist())


def _support(
    modular: Modular, points: list[Element], values: list[Element], order: int, bound: int
) -> list[tuple[int, int]]:
    """The degrees and shifts that occur in the operator of least degree that fits the values."""
    width = (order + 1) * (bound + 1)
    system = _system(modular, points, values[: width + _SURPLUS + order], [divmod(j, order + 1) for j in range(width)])
    if system.rank() == width:
        return []
    reduced = system.echelon_form()
    free = next(j for j, pivot in enumerate((*reduced.pivots(), None)) if pivot != j)
    return [divmod(j, order + 1) for j in range(free + 1) if j == free or reduced[j, free]]


def _exact_operator(
    relation: Relation, regime: Regime, initial: list[list[Term]], order: int, support: Support
) -> Operator | None:
    shift = regime.shift
    is_numeric = shift.ring.base_ring() is QQ and shift.ring.ngens() == shift.first_parameter and not regime.parameters
    solve = _from_primes if is_numeric and len(support) > _WIDE else _from_exact_values
    if (weights := solve(relation, regime, initial, support)) is None:
        return None
    operator = [shift.ring.zero()] * (order + 1)
    for (d, i), weight in zip(support, weights):
        operator[i] += weight * shift.gens[regime.main] ** d
    return relation.operator.like(operator)


def _from_exact_values(
    relation: Relation, regime: Regime, initial: list[list[Term]], support: Support
) -> list[Poly] | None:
    """The coefficients of the guess, unless the values cost too much."""
    known_polys = (*relation.operator, *(term.poly for term in relation.rhs.terms()))
    if len(support) * sum(p.number_of_terms() for p in known_polys) > _MOST_READ:
        return None
    shift, index, start, order = regime.shift, regime.main, regime.start, max(i for _, i in support)
    gen, unrolled, rows = shift.gens[index], relation.unrolled(start, dict(enumerate(initial, start))), []
    modular, images, degree = Modular.at_random(shift, 1), [], max(d for d, _ in support)
    # Half the values may be zero, and then give no equation.
    for n in range(start, start + 2 * len(support) + 2):
        values = [known(unrolled(j), j) for j in range(start, n + order + 1)]
        if sum(term.poly.number_of_terms() for value in values[len(initial) :] for term in value) > _MOST_TERMS:
            return None
        top, bottom = shift.evaluate(gen, {index: forms.constant(shift.rank, n)}).fraction(shift.ring)
        monomials = [top**d * bottom ** (degree - d) for d in range(degree + 1)]
        for _, parts in components(values[n - start :]):
            polys = clear_denominators(common_numerators(shift, parts)[1])[0]
            rows.append([polys[i] * monomials[d] for d, i in support])
            first, second = ([modular.element(p) for p in row] for row in (polys, clear_denominators(monomials)[0]))
            images.append([first[i] * second[d] for d, i in support])
        if len(rows) >= len(support) - 1 and matrix(modular.field, images).rank() >= len(support) - 1:
            break
    return next(iter(polynomial_null_space(shift, rows, len(support))), None)


def _from_primes(relation: Relation, regime: Regime, initial: list[list[Term]], support: Support) -> list[Poly] | None:
    """The same without parameters, unless its numbers are far longer than the known ones: that would be no gain."""
    bits = max(c.height().nbits() for p in relation.operator for c in p.coefficients())
    free, images, primes = len(support) - 1, list[Array](), list[int]()
    length = len(support) + max(i for _, i in support) + 4 * _SURPLUS
    for attempt in range(min(bits // 12 + _FEW_PRIMES, _MOST_PRIMES)):
        modular = Modular.at_random(regime.shift, attempt)
        with suppress(ZeroDivisionError):
            points, values = _modular_values(relation, regime, initial, modular, length)
            reduced = _system(modular, points, values[: len(points)], support).echelon_form()
            if reduced.pivots() == tuple(range(free)):
                images.append(numpy.array([[*(int(-reduced[j, free]) for j in range(free)), 1]]))
                primes.append(int(modular.field.order()))
                if (numbers := reconstruct(images, primes)) is not None:
                    return [regime.shift.ring(x) for x in numbers[0]]
    return None


def _prove(sequence: PRecursive, operator: Operator, regime: Regime) -> PRecursive | None:
    known_operator, rhs = sequence.relation
    is_large = not rhs and len(known_operator) * known_operator[-1].degree() > _DIVIDED
    if is_large and operator.is_right_factor_of(known_operator):
        # The left factor annihilates the residual; its poles and zeros are those of the two leading coefficients.
        leading, order = [known_operator[-1], operator[-1]], len(known_operator) - len(operator)
    else:
        residual = annihilate([(as_weights(operator), sequence.relation)], regime)
        if residual.rhs:
            return None
        leading, order = [residual.operator[-1]], residual.order
    for poly in leading:
        regime.avoid_zeros_of(poly)
    regime.anchor()
    points = range(regime.start, regime.start + order)
    if any(apply_at(operator, sequence.values_in(regime), n) != [] for n in points):
        return None
    return PRecursive(Relation.homogeneous(operator).normalised(regime), regime, sequence.values)
