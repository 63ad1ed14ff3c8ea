"""
Basic hypergeometric series whose sums are infinite products.

Source: NIST Digital Library of Mathematical Functions, sections 17.5 to 17.8.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.symbolic.ring import SR

from ...._types import Expression, complete
from ....functions.q_analogues import qpochhammer
from ..basic import basic_term
from .known import ClassicalSeries, SeriesFamily


class QSignature(NamedTuple):
    """
    A term with nonzero parameters ``upper`` and ``lower``, up to powers of the base ``q``, which is ``unit^steps``.

    Its quotient behaves like ``z*q^(excess*k)``. In a bilateral series, that towards minus infinity tends to ``back``.
    ``power_of(x)`` is the exponent of ``unit`` that gives ``x``, if there is one.
    """

    upper: list[Expression]
    lower: list[Expression]
    q: Expression
    unit: Expression
    steps: int
    z: Expression
    excess: int
    k: Expression
    power_of: Callable[[Expression], int | None]
    back: Expression | None = None

    def products(self, above: Sequence[Expression], below: Sequence[Expression] = ()) -> Expression:
        top, bottom = (prod((qpochhammer(x, self.q, Infinity) for x in side), SR.one()) for side in (above, below))
        return top / bottom

    def term(
        self, upper: Sequence[Expression], lower: Sequence[Expression], z: Expression, excess: int = 0
    ) -> Expression:
        """Without the q-factorial. Each unit of ``excess`` is a parameter above the bar that has gone to infinity."""
        top, bottom = (prod(qpochhammer(x, self.q, self.k) for x in side) for side in (upper, lower))
        return ((-1) ** excess * z) ** self.k * self.q ** (excess * self.k * (self.k - 1) / 2) * top / bottom

    def partners(self, a: Expression, candidates: Sequence[Expression]) -> list[Expression]:
        """Those that make a well-poised pair with a parameter below the bar."""
        powers = ((b, [self.power_of(b * c / a) for c in self.lower]) for b in candidates)
        return [b for b, found in powers if any(x is not None and x % self.steps == 0 for x in found)]


def _theta_arguments(shape: QSignature) -> list[Expression]:
    """A polynomial factor mixes the arguments that differ by a power of the unit."""
    return [-shape.z * shape.unit**j for j in range(shape.steps)] if shape.excess == 1 else []


def _folded_thetas(shape: QSignature) -> list[ClassicalSeries]:
    """The terms at ``k`` and at ``-k - 1`` together, where they are similar."""
    q, k, members = shape.q, shape.k, []
    for z in _theta_arguments(shape) if shape.power_of(shape.z**2) is not None else ():
        term = shape.term([], [], z, 1)
        members.append(ClassicalSeries(term + term.subs({k: -k - 1}), shape.products([q, z, q / z])))
    return members


def _well_poised(shape: QSignature, a: Expression, others: Sequence[Expression]) -> ClassicalSeries:
    """Of the three other parameters, those that are missing have gone to infinity."""
    q, lower = shape.q, [a * shape.q / b for b in others]
    z = a * q / prod(others)
    term = (1 - a * q ** (2 * shape.k)) * shape.term([a, *others], [q, *lower], z, 3 - len(others))
    above = [a, *(a * q / (b * c) for b, c in combinations(others, 2))]
    return ClassicalSeries(term, shape.products(above, lower + [z] * (len(others) == 3)))


def _very_well_poised(shape: QSignature) -> Iterator[list[ClassicalSeries]]:
    for place, a in enumerate(shape.upper) if 0 <= shape.excess <= 3 else ():
        for others in combinations(
            shape.partners(a, [*shape.upper[:place], *shape.upper[place + 1 :]]), 3 - shape.excess
        ):
            gap = shape.power_of((-1) ** shape.excess * shape.z * prod(others) / (a * shape.q))
            if gap is not None:
                # The members must converge wherever the series does, and must not end.
                least = max(-(-gap // shape.steps), 0 if shape.power_of(a) is None else 1 - (shape.power_of(a) or 0))
                yield [_well_poised(shape, a * shape.q ** (least + j), others) for j in (0, 1)]


def _classical(shape: QSignature) -> Iterator[tuple[str, ClassicalSeries]]:
    q, z, upper = shape.q, shape.z, shape.upper

    def known(tops: list[Expression], bottoms: list[Expression], x: Expression, value: Expression) -> ClassicalSeries:
        return ClassicalSeries(basic_term(tops, bottoms, q, x, shape.k), value)

    for a in (*upper, SR.zero()):
        yield "the q-binomial theorem", known([a], [], z, shape.products([a * z], [z]))
    yield "Euler's theorem", known([], [], -z, shape.products([-z]))
    for a, b in combinations_with_replacement(upper, 2):
        for c in (a * b * z * q**j for j in (0, 3)):
            yield (
                "the q-Gauss theorem",
                known([a, b], [c], c / (a * b), shape.products([c / a, c / b], [c, c / (a * b)])),
            )
    for a in upper:
        yield "the q-Gauss theorem", known([a], [-a * z], -z, shape.products([-z], [-a * z]))
    yield "Cauchy's theorem", known([], [z], z, shape.products([], [z]))


def _kummer(shape: QSignature, a: Expression, others: Sequence[Expression]) -> ClassicalSeries:
    """Without another parameter it is Lebesgue's identity."""
    q, lower = shape.q, [a * shape.q / b for b in others]
    squared = shape._replace(q=q**2).products([a * q, *(a * q**2 / b**2 for b in others)])
    value = squared * shape.products([-q], [*lower, *(-q / b for b in others)])
    return ClassicalSeries(shape.term([a, *others], [q, *lower], -q / prod(others), 1 - len(others)), value)


def q_families(shape: QSignature) -> Iterator[SeriesFamily]:
    yield from (SeriesFamily(name, [member]) for name, member in _classical(shape))
    yield SeriesFamily("Jacobi's triple product", _folded_thetas(shape))
    yield from (SeriesFamily("Rogers's 6-phi-5 sum", members) for members in _very_well_poised(shape))
    for a in shape.upper:
        for others in [[]] if shape.excess else [[-shape.q / shape.z]]:
            yield SeriesFamily("the q-Kummer theorem", [_kummer(shape, a * shape.q**j, others) for j in (0, 1)])


def _bailey(shape: QSignature, a: Expression, others: Sequence[Expression]) -> ClassicalSeries:
    q, lower, z = shape.q, [a * shape.q / b for b in others], a**2 * shape.q / prod(others)
    above = [q, q / a, a, *(a * q / (b * c) for b, c in combinations(others, 2))]
    value = shape.products(above, [*lower, *(q / b for b in others), *[z] * (len(others) == 4)])
    return ClassicalSeries((1 - a * q ** (2 * shape.k)) * shape.term(others, lower, z, 4 - len(others)), value)


def bilateral_q_families(shape: QSignature) -> Iterator[SeriesFamily]:
    q, z, name = shape.q, shape.z, "Ramanujan's 1-psi-1 sum"
    thetas = [ClassicalSeries(shape.term([], [], x, 1), shape.products([q, x, q / x])) for x in _theta_arguments(shape)]
    yield SeriesFamily("Jacobi's triple product", thetas)
    for a in shape.upper if not shape.excess else ():
        # The quotient at the far end fixes the other parameter, so that the member converges on the same ring.
        b = SR.zero() if shape.back is None else a * z * shape.back
        value = shape.products([q, b / a, a * z, q / (a * z)], [b, q / a, z, b / (a * z)])
        yield SeriesFamily(name, [ClassicalSeries(shape.term([a], [b], z), value)])
    if shape.excess == 1 and shape.back is not None:
        b = -z * shape.back
        value = shape.products([q, -z, -q / z], [b, shape.back])
        yield SeriesFamily(name, [ClassicalSeries(shape.term([], [b], -z, 1), value)])
    for first, partner in product(shape.upper[:1], shape.lower) if 0 <= shape.excess < 4 else ():
        a = first * partner / q
        for others in combinations(shape.partners(a, shape.upper), 4 - shape.excess):
            sizes = (z, z if shape.back is None or shape.excess else shape.back)
            gaps = complete(shape.power_of((-1) ** shape.excess * x * prod(others) / (a**2 * q)) for x in sizes)
            if gaps is not None:
                least = -(-max(gaps) // (2 * shape.steps))
                yield SeriesFamily(
                    "Bailey's 6-psi-6 sum", [_bailey(shape, a * q ** (least + j), others) for j in (0, 1)]
                )
