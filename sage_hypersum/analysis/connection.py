"""
The constants with which the formal solutions of a recurrence make up a given sequence.

They are fitted to its values at two places past the singular points, where the series are accurate. One that agrees at
both is kept with the digits that agree. One counts as zero only if it is far smaller than what the numbers of the
recurrence and of its first values could bring about. This is evidence, and no proof.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.analysis.connection import Connection
    sage: franel = sequence([-8*(n + 1)^2, -7*n^2 - 21*n - 16, (n + 2)^2], [1, 2])
    sage: Connection(franel, QQbar(1), lambda balls: [balls(1), balls(2)], (5, 3), 1).rows()[0][1][0].n(digits=9)
    0.367552597
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .._types import Element, Number, Ring
from ..algebra.operators import companion_product
from ..errors import Undecided
from ..recurrences.p_recursive import PRecursive
from .embedded_solutions import Embedded, Resolution, embedded_basis

# For each round the least first place, and how far the series are taken beyond the terms that were asked for.
_ROUNDS = ((128, 18), (768, 18), (4096, 18), (4096, 44), (32768, 44))
# The first place is this many times the delay, and no later than that.
_MARGIN, _FARTHEST = 6, 70_000
# A constant is kept if this many digits agree, and shown with at most that many.
_FEWEST_DIGITS, _MOST_DIGITS = 9, 30
# A constant that counts as zero is smaller by this many bits than the numbers of the input explain.
_SPARE_BITS = 128
_GREATEST_PRECISION = 400_000
# Steps of the recurrence are multiplied out as polynomials, up to about this degree.
_STRIDE_DEGREE = 48


# A solution, the real and the imaginary part of its constant, and how many of its monomials count.
Row = tuple[Embedded, list[Element], int]


class _Settled(NamedTuple):
    """The solutions with their constants, and the number of their monomials that nothing unsettled can outgrow."""

    rows: list[Row]
    is_complete: bool = False
    needs_precision: bool = False


def _decimal(value: Element, error: Element) -> Element:
    """The digits that are well above the error."""
    if abs(value) <= 1000 * error:
        return ZZ.zero()
    digits = _MOST_DIGITS if not error else min(int((abs(value) / error).log10().floor()) - 1, _MOST_DIGITS)
    return value.numerical_approx(digits=digits)


class Connection:
    """
    ``marked`` is the complex value of the primitive element of the field, and ``first`` gives the first values as
    balls.

    ``heights`` are those of the longest coefficient and of all the first values.
    """

    def __init__(
        self,
        sequence: PRecursive,
        marked: Number,
        first: Callable[[Ring], list[Element]],
        heights: tuple[int, int],
        terms: int,
    ) -> None:
        operator, field = sequence.relation.operator, sequence.regime.shift.ring.base_ring()
        self.operator = [field["n"]({e[0]: c for e, c in p.dict().items()}) for p in operator]
        self.terms, self.start, self.order, self.marked, self.first = (
            terms,
            sequence.regime.start,
            operator.order,
            marked,
            first,
        )
        self.stride, self.height = max(_STRIDE_DEGREE // max(operator.degree(), 1), 1), 2 * heights[0] + heights[1]
        self.resolution = Resolution(len(operator) * field.degree() * heights[0])

    def _number(self, x: Number, field: Ring) -> Element:
        return field(x) if x.parent() is QQ else field(x.polynomial()(field(self.marked)))

    def _basis(self, depth: int) -> list[Embedded]:
        if len(basis := embedded_basis(self.operator, self.marked, depth + self.terms, self.resolution)) != self.order:
            raise Undecided("the formal solutions of the recurrence were not all found")
        return basis

    def _delay(self, basis: Sequence[Embedded]) -> int:
        """About the ``n`` up to which the sequence may change its course."""
        field = ComplexBallField(2 * self.resolution.bits)
        sizes = [y.reach() for y in basis] + [abs(y.numbers()(y.solution.alpha)).upper() for y in basis]
        for factor in (f.monic() for p in (self.operator[0], self.operator[-1]) if p for f, _ in p.factor()):
            row = enumerate(reversed(factor.list()[:-1]), 1)
            sizes += [abs(self._number(c, field)).upper().n() ** (1 / j) for j, c in row if c]
        return int(min(max(sizes), _FARTHEST)) + 1

    def _values(self, strides: Sequence[int], field: Ring) -> list[Element]:
        """The columns of consecutive values after these numbers of strides."""
        line = self.operator[-1].parent()
        rows = [[p(line.gen() + j) for p in self.operator] for j in range(self.stride)]
        entries, divisor = (
            [p for row in companion_product(rows, line.one()) for p in row],
            prod(row[-1] for row in rows),
        )
        column, found = matrix(field, self.order, self.first(field)), []
        for stride in range(max(strides)):
            n = self.start + stride * self.stride
            step = matrix(field, self.order, [self._number(p(n), field) for p in entries])
            column = step * column * ~self._number(divisor(n), field)
            found += [column] * (stride + 1 in strides)
        return found

    def _constants(self, basis: Sequence[Embedded], place: int, values: Element) -> list[Element]:
        field = values.base_ring()
        columns = [y.values(range(place, place + self.order), field) for y in basis]
        scales = [field(max(abs(y).mid() for y in column)) for column in columns]
        system = matrix(field, [[y / scale for y in column] for column, scale in zip(columns, scales)])
        return [y / scale for y, scale in zip((~system.transpose() * values).list(), scales)]

    def _settled(self, basis: Sequence[Embedded], place: int, precision: int, zero_bits: int) -> _Settled:
        strides = [place // self.stride, 2 * (place // self.stride)]
        columns = zip(strides, self._values(strides, ComplexBallField(precision)))
        try:
            rows = zip(basis, *(self._constants(basis, self.start + j * self.stride, column) for j, column in columns))
        except ZeroDivisionError:
            return _Settled([], needs_precision=True)
        present, floors = [], []
        for solution, early, late in rows:
            error, levels = abs(late - early).upper(), solution.levels()
            if error * 10**_FEWEST_DIGITS < abs(late).lower():
                present.append((solution, [_decimal(y.mid(), error) for y in (late.real(), late.imag())], levels))
                floors += [] if solution.ends else [(levels[-1], False)]
            elif not abs(late).upper().log2() < -zero_bits:
                is_sharp = late.rad() * 1000 < abs(late).lower() and (late.rad() + early.rad()) * 1000 < error
                floors.append((levels[0], not is_sharp))
        floor, is_blurred = max(floors, default=(None, False))
        known = sorted({y for *_, levels in present for y in levels if floor is None or y > floor}, reverse=True)
        counted = [(y, c, sum(level in known[: self.terms] for level in levels)) for y, c, levels in present]
        is_complete = len(known) >= self.terms or (floor is None and bool(known))
        return _Settled([row for row in counted if row[2]], is_complete, is_blurred and not is_complete)

    def rows(self) -> list[Row]:
        bases = {_ROUNDS[0][1]: self._basis(_ROUNDS[0][1])}
        delay = self._delay(*bases.values())
        if delay * _MARGIN > _FARTHEST:
            raise Undecided(f"the recurrence has numbers so large that its growth may show only past n = {_FARTHEST}")
        # A parameter p can bring a constant such as 1/gamma(p) or rho^p.
        spread = max(abs(abs(y.numbers()(y.solution.scale.rho)).upper().log2()) for y in bases[_ROUNDS[0][1]])
        zero_bits = _SPARE_BITS + self.height + 2 * delay * (delay.bit_length() + int(spread))
        rounds = [(max(place, _MARGIN * delay) + 4 * self.start + 4 * self.terms, depth) for place, depth in _ROUNDS]
        best = _Settled([])
        for place, depth in dict.fromkeys(rounds):
            # Fewer terms than were asked for are not worth the longest round.
            if best.rows and place > _ROUNDS[-1][0]:
                break
            basis = bases[depth] = bases.get(depth) or self._basis(depth)
            precision = 1000 + place // 4
            while (found := self._settled(basis, place, precision, zero_bits)).needs_precision:
                if (precision := 4 * precision) > _GREATEST_PRECISION:
                    break
            if found.is_complete:
                return found.rows
            best = found if found.rows else best
        if not best.rows:
            raise Undecided(f"the constants of the expansion did not settle in {2 * place} terms of the sequence")
        return best.rows
