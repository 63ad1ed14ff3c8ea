"""
How a sequence grows.

A closed form is expanded exactly. Otherwise the sequence is a combination of the formal solutions of its least
recurrence. The constants are fitted to its values at two places past the singular points, where the series are
accurate. One that agrees at both is kept with the digits that agree. One counts as zero only if it is far smaller than
what the numbers of the recurrence and of its first values could bring about. This is evidence, and no proof.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.libs.pari.all import PariError
from sage.matrix.constructor import matrix
from sage.matrix.special import identity_matrix
from sage.rings.complex_arb import ComplexBallField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Element, Expression, Number, Ring
from ...analysis.limits.stirling import exact_parts
from ...errors import Undecided
from ...expressions.enclosures import NoEnclosure, enclosure
from ...expressions.equation import ORDINARY, Equation
from ...expressions.heights import height, number_height
from ...reading.nesting import free_variables
from ...reading.planning import reader_for, with_space
from ...reading.sequences.relations import homogeneous_sequence
from ...reading.space import Space
from ...recurrences.guessing import lowered
from ...recurrences.p_recursive import PRecursive
from ...writing.expansions import Branch, Ruler, written_expansion
from ...writing.plain.real_forms import is_complex
from ..equations.typed_recurrences import formula_of
from .embedded_solutions import Embedded, embedded_basis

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


class _Settled(NamedTuple):
    """The solutions with their constants, and the number of their monomials that nothing unsettled can outgrow."""

    rows: list[tuple[Embedded, Expression, int]]
    is_complete: bool = False
    needs_precision: bool = False


def _decimal(value: Element, error: Element) -> Expression:
    """The digits that are well above the error."""
    if abs(value) <= 1000 * error:
        return SR.zero()
    digits = _MOST_DIGITS if not error else min(int((abs(value) / error).log10().floor()) - 1, _MOST_DIGITS)
    return SR(value.numerical_approx(digits=digits))


class _Fit:
    def __init__(self, space: Space, sequence: PRecursive, terms: int) -> None:
        operator = sequence.relation.operator
        self.terms, self.start, self.order = terms, sequence.regime.start, operator.order
        values = list(map(reader_for(space).expression, sequence.fractions(self.start + self.order)))
        if unknown := space.atoms_in(operator) or [y for value in values for y in free_variables(value)]:
            raise Undecided(
                f"the growth of a recurrence with {unknown[0]} needs a closed form; give it a rational value"
            )
        self.first, line = values[self.start :], space.field["n"]
        self.operator = [line({e[0]: c for e, c in p.dict().items()}) for p in operator]
        self.marked = QQbar(1) if space.field is QQ else QQbar(space.to_complex(space.field.gen()))
        widest = max(number_height(c) for p in self.operator for c in p.coefficients())
        self.stride = max(_STRIDE_DEGREE // max(1, *(int(p.degree()) for p in self.operator)), 1)
        self.height = 2 * widest + sum(map(height, self.first))
        self.ruler = Ruler.for_height((self.order + 1) * space.field.degree() * widest)

    def _number(self, x: Number, field: Ring) -> Element:
        return field(x) if x.parent() is QQ else field(x.polynomial()(field(self.marked)))

    def _basis(self, depth: int) -> list[Embedded]:
        if len(basis := embedded_basis(self.operator, self.marked, depth + self.terms, self.ruler)) != self.order:
            raise Undecided("the formal solutions of the recurrence were not all found")
        return basis

    def _delay(self, basis: Sequence[Embedded]) -> int:
        """About the ``n`` up to which the sequence may change its course."""
        field = ComplexBallField(2 * self.ruler.bits)
        sizes = [y.reach() for y in basis] + [abs(y.numbers()(y.solution.alpha)).upper() for y in basis]
        for factor in (f.monic() for p in (self.operator[0], self.operator[-1]) if p for f, _ in p.factor()):
            row = enumerate(reversed(factor.list()[:-1]), 1)
            sizes += [abs(self._number(c, field)).upper().n() ** (1 / j) for j, c in row if c]
        return int(min(max(sizes), _FARTHEST)) + 1

    def _values(self, strides: Sequence[int], field: Ring) -> list[Element]:
        """The columns of consecutive values after these numbers of strides."""
        *lower, leading = self.operator
        line, last = leading.parent(), self.order - 1
        product, divisor = identity_matrix(line, self.order), line.one()
        rows = [[leading * int(j == i + 1) for j in range(self.order)] for i in range(last)] + [[-p for p in lower]]
        for j in range(self.stride):
            product = matrix(line, [[p(line.gen() + j) for p in row] for row in rows]) * product
            divisor *= leading(line.gen() + j)
        try:
            column = matrix(field, [[field(enclosure(y, field.precision()))] for y in self.first])
        except NoEnclosure:
            raise Undecided("the initial values are not known to the precision that the fit needs") from None
        entries, found = product.list(), []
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
                real, imaginary = (_decimal(y.mid(), error) for y in (late.real(), late.imag()))
                present.append((solution, real if imaginary.is_trivial_zero() else real + I * imaginary, levels))
                floors += [] if solution.ends else [(levels[-1], False)]
            elif not abs(late).upper().log2() < -zero_bits:
                is_sharp = late.rad() * 1000 < abs(late).lower() and (late.rad() + early.rad()) * 1000 < error
                floors.append((levels[0], not is_sharp))
        floor, is_blurred = max(floors, default=(None, False))
        known = sorted({y for *_, levels in present for y in levels if floor is None or y > floor}, reverse=True)
        counted = [(y, c, sum(level in known[: self.terms] for level in levels)) for y, c, levels in present]
        is_complete = len(known) >= self.terms or (floor is None and bool(known))
        return _Settled([row for row in counted if row[2]], is_complete, is_blurred and not is_complete)

    def _rows(self) -> list[tuple[Embedded, Expression, int]]:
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

    def written(self, n: Expression) -> Expression:
        if all(y.is_trivial_zero() for y in self.first):
            return SR.zero()
        parts: list[Branch] = [y.part(constant, count) for y, constant, count in self._rows()]
        is_real = not any(map(is_complex, self.first)) and (
            self.marked.imag().is_zero() or all(c in QQ for p in self.operator for c in p.coefficients())
        )
        return written_expansion(parts, self.terms, n, is_real, self.ruler)


def expansion(given: Equation, terms: int) -> Expression:
    check_limit("degree", 50 * terms, "fifty times the number of terms")
    n = given.variable

    def fitted(space: Space) -> Expression:
        return _Fit(space, lowered(homogeneous_sequence(space, given)).regular(), terms).written(n)

    try:
        if (formula := formula_of(given)) is None or (parts := exact_parts(formula, n, terms)) is None:
            return with_space([n], given.parts(), fitted, ORDINARY)
        is_real = not any(is_complex(y, [n]) for y in given.parts())
        return written_expansion(parts, terms, n, is_real)
    except PariError as error:
        raise Undecided(f"the algebraic numbers of the expansion are too large for PARI: {error}") from None
