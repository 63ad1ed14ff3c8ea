"""Infinite q-products in as few factors as a greedy choice finds."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import suppress

from sage.arith.misc import divisors
from sage.rings.infinity import Infinity
from sage.symbolic.ring import SR

from ..._types import Expression, Poly
from ...algebra.factored import Factored
from ...algebra.multiples import added
from ...errors import NotHypergeometric
from ...expressions.keys import distinct, same
from ...expressions.parts import is_call, subexpressions
from ...facts.isolation import own_symbol
from ...functions.q_analogues import qpochhammer
from ...reading.fractions import FractionReader, split_fraction
from ...reading.planning import reader_for, with_space
from ...reading.q_space import QSpace
from ...reading.space import Space, Spelling

# The exponent of the product that starts at each power of q.
_Vector = dict[int, int]


def _is_infinite(part: Expression) -> bool:
    return is_call(part, "qpochhammer") and part.operands()[2].is_infinity()


def _dictionary(order: int, is_pure: bool) -> Iterator[tuple[int, int, int, _Vector]]:
    """The sign, the start and the step of each product, with those of the step ``order`` that it is made of."""
    for step in divisors(order):
        for start in range(1, step + 1):
            plain = dict.fromkeys(range(start, order + 1, step), 1)
            yield 1, start, step, plain
            if is_pure and order % (2 * step) == 0:
                yield (
                    -1,
                    start,
                    step,
                    added([(dict.fromkeys(range(2 * start, order + 1, 2 * step), 1), 1), (plain, -1)]),
                )


def _regrouped(space: QSpace, constant: Factored, vector: _Vector) -> Iterator[tuple[Factored, int, int]]:
    """The start, the step and the exponent of each product."""
    shift, options = space.shift, list(_dictionary(space.plan.product_order, constant.is_one()))
    while vector:
        trials = (
            (added([(vector, 1), (x[3], -power)]), x, power)
            for x in options
            for power in {s * e for e in vector.values() for s in (1, -1)}
        )
        vector, (sign, start, step, _), power = min(trials, key=lambda trial: (len(trial[0]), trial[1][0] < 0))
        yield constant * Factored(sign) * shift.base**start, step, power


def _written(space: QSpace, value: Factored) -> Expression:
    shift, first, vectors = space.shift, space.shift.first_parameter, dict[Factored, _Vector]()
    reader = FractionReader(space)
    for gen, held in zip(shift.gens[first:], space.constants):
        if _is_infinite(held) and (power := value.powers.get(gen, 0)):
            constant, place = shift.split_base(reader.factored(reader.fraction(held.operands()[0])))
            vectors.setdefault(constant, {})[place] = power
            value /= Factored(1, {gen: power})
    result = SR.one()
    for constant, vector in vectors.items():
        for start, step, power in _regrouped(space, constant, vector):
            base = shift.base**step
            while True:  # a factor beside the product may be its next one, or cancel its first
                options = [(start, value)]
                for moved, factor, sign in ((start / base, start / base, -1), (start * base, start, 1)):
                    top, bottom = factor.fraction(space.ring)
                    if top != bottom:
                        options.append(
                            (moved, value * (shift.factor(bottom - top) / factor.denominator()) ** (sign * power))
                        )
                best = min(
                    options, key=lambda x: sum(abs(e) for f, e in x[1].powers.items() if f.number_of_terms() > 1)
                )
                if best is options[0]:
                    break
                start, value = best
            result *= qpochhammer(space.factored(start), space.factored(base), Infinity) ** power
    return result * space.factored(value)


def in_few_products(expression: Expression) -> list[Expression]:
    calls = [x for x in subexpressions(expression) if _is_infinite(x)]
    symbols = distinct(y for x in calls for y in x.operands()[1].variables())

    def write(space: Space) -> list[Expression]:
        assert isinstance(space, QSpace)
        space.plan.spelling = Spelling.NORMAL
        reader = reader_for(space)
        value = reader.fraction(expression)
        if not value:
            return [SR.zero()]
        top, bottom = split_fraction(value)
        products = [
            x for x, held in zip(space.shift.gens[space.shift.first_parameter :], space.constants) if _is_infinite(held)
        ]
        if any(
            not _is_infinite(x) or not same(x.operands()[1], symbols[0] ** space.plan.product_order)
            for x in space.constants_in(products)
        ):
            return []
        groups: dict[Hashable, Poly] = {}
        for monomial in top.monomials():
            key = tuple(map(monomial.degree, products))
            groups[key] = groups.get(key, space.ring.zero()) + top.monomial_coefficient(monomial) * monomial
        return [sum((_written(space, reader.factored(x / bottom)) for x in groups.values()), SR.zero())]

    if len(symbols) == 1:
        with suppress(NotHypergeometric):
            return with_space([own_symbol("_no_variable")], [expression], write, symbols[0])
    return []
