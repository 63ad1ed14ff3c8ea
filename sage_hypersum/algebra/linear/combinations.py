"""
The polynomial solution for large weights of the right sides that are known to give one.

The sides are never expanded: neighbours share most of their factors, which are multiplied in once for both. Large
polynomials are packed into integers. The room for the solution is a guess, which is proved right afterwards.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from functools import reduce
from math import prod

import numpy
from sage.rings.rational_field import QQ

from ..._types import Poly
from ..factored import ONE, Factored, content_of, normalise
from ..polynomials import divide_out, likely_powers
from ..shift import dense_sum, rational_coordinates
from .domains import Domain, ExactDomain, Integers, Univariate
from .kronecker import Size
from .nullspace import Row
from .packing import Packed
from .reduction import Reduction, RightSide

# Packing pays from this many terms in a solution on, in one variable and in several; and up to this many slots a term.
_LONG, _LARGE, _SPARSENESS = 1500, 300, 100
# The room for denominators, in eighths, in one attempt after another.
_MARGINS = (0, 2, 8)


def without_content(parts: Sequence[tuple[Factored, Poly]]) -> tuple[Factored, list[RightSide]]:
    """A common factor of the products, and what it leaves. The polynomials are tried only for the given factors."""
    present = {j: part for j, part in enumerate(parts) if part[1]}
    common = Factored.common(factors**-1 for factors, _ in present.values()) ** -1
    for factors, poly in sorted(present.values(), key=lambda part: part[1].number_of_terms()):
        if wanted := (common / factors).powers:
            counts = likely_powers(poly, {factor: power for factor, power in wanted.items() if power > 0})
            common = Factored.common([common, factors * Factored(ONE.unit, counts)])
    for j, (factors, poly) in present.items():
        factors /= common
        if wanted := factors.denominator().powers:
            poly, counts = divide_out(poly, wanted)
            factors *= Factored(ONE.unit, counts)
        unit, poly = normalise(poly)
        present[j] = Factored(factors.unit * unit, factors.powers), poly
    unit = content_of(QQ(x) for factors, _ in present.values() for x in rational_coordinates(factors.unit))
    rest = Factored(unit, Factored.common(factors for factors, _ in present.values()).powers)
    sides = [RightSide(poly) for _, poly in parts]
    for j, (factors, poly) in present.items():
        factors /= rest
        sides[j] = RightSide(poly * factors.unit, Factored(ONE.unit, factors.powers))
    return common * rest, sides


def _sum_of_products(domain: Domain, index: int, addends: Sequence[tuple[Row, Factored]]) -> Row:
    row, common = addends[0]
    if len(addends) > 1:
        common = Factored.common(factors for _, factors in addends)
        rest = [(row, factors / common) for row, factors in addends]
        row = dense_sum([_sum_of_products(domain, index, x) for x in (rest[: len(rest) // 2], rest[len(rest) // 2 :])])
    for factor, power in sorted(
        ((domain.dense(f, index), e) for f, e in common.powers.items()), key=lambda x: len(x[0])
    ):
        for _ in range(power):
            row = domain.convolve(row, factor)
    return row


def _total(reduction: Reduction, elements: Row, weights: Sequence[RightSide]) -> Row:
    domain, index = reduction.domain, reduction.equation.index
    addends = [
        ([x * element for x in domain.dense(side.poly, index)], side.factors * weight.factors)
        for element, weight, side in zip(elements, weights, reduction.equation.sides)
        if element
    ]
    return reduction.in_basis(_sum_of_products(domain, index, addends))


def _size_of(factors: Factored) -> Size:
    size = Size(numpy.array(0), abs(int(factors.unit)))
    for factor, power in factors.powers.items():
        size = size.times(Size.of(factor), power)
    return size


def _packed_solution(reduction: Reduction, weights: Sequence[RightSide], margin: int) -> tuple[Poly, Factored] | None:
    """``None`` if the polynomials are too sparse or an exceptional image is needed; ``OverflowError`` if too large."""
    equation, shift, domain = reduction.equation, reduction.equation.shift, reduction.domain
    assert isinstance(domain, ExactDomain)
    # With the contents of the pivots put in at the start, each division by one is exact.
    content = prod([int(normalise(domain.lift(image[-1]))[0]) for image in reduction.images.values()])
    sizes = (
        Size.of(weight.poly).times(Size.of(side.poly)).times(_size_of(side.factors * weight.factors))
        for weight, side in zip(weights, equation.sides)
    )
    total = reduce(Size.plus, sizes).times(_size_of(Factored(content)))
    # What the operator does to a size.
    step = reduce(Size.times, map(Size.of, shift.constants()), _size_of(Factored(2)))
    growth = reduce(Size.plus, map(Size.of, equation.operator)).times(step, equation.degree)
    room = total.times(growth)
    spare = numpy.where(room.degrees > 0, margin * (1 + room.degrees // 8), 0)
    room = room.times(Size(spare, 1 << 16 + margin * (8 + room.norm.bit_length() // 8)))
    slots = prod((numpy.delete(room.degrees, equation.index) + 1).tolist())
    if slots > _SPARSENESS * max(weight.poly.number_of_terms() for weight in weights):
        return None
    twin = copy(reduction)
    twin.domain = packed = Packed(shift, equation.index, room)
    twin.images = {d: [packed.factor(domain, x) for x in image] for d, image in reduction.images.items()}
    x, remainder, _ = twin.preimage(_total(twin, [packed.pack(x.poly) * content for x in weights], weights))
    if not packed.holds(left := total.times(_size_of(packed.scale))):
        raise OverflowError
    if any(remainder):
        return None
    poly, unit, size = packed.unpack(twin.in_powers(x))
    if not packed.holds(left.plus(size.times(growth))):
        raise OverflowError
    return poly, equation.prefactor / packed.scale * Factored(QQ((unit, content)))


def solution_for(reduction: Reduction, weights: Sequence[RightSide]) -> tuple[Poly, Factored]:
    """The solution, as a product. The weights have integer coefficients, and are not all zero."""
    equation, shift, domain = reduction.equation, reduction.equation.shift, reduction.domain
    terms = max(weight.poly.number_of_terms() for weight in weights) * equation.degree
    can_pack = shift.ring.base_ring() is QQ and shift.is_integral and not isinstance(domain, Integers)
    if can_pack and len(equation.operator) == 2 and terms > (_LONG if isinstance(domain, Univariate) else _LARGE):
        for margin in _MARGINS:
            with suppress(OverflowError):
                if (found := _packed_solution(reduction, weights, margin)) is None:
                    break
                return found
    return reduction.solution_of(_total(reduction, [domain.element(x.poly) for x in weights], weights))
