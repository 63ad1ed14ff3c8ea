"""The q-shift: an indeterminate stands for ``q^k``, so a step multiplies it by ``q``."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from math import gcd
from operator import sub

import numpy
from sage.rings.rational_field import QQ

from .._types import Element, Number, Poly, Ring
from ..errors import InvalidInput, Undecided
from . import forms
from .factored import ONE, Factored, normalise
from .forms import Form, Images
from .linear.modular_arrays import exponent_table
from .polynomials import on_line, terms_of
from .shift import Scalars, Shift, UnknownZeros, dense_sum

# Products with bases up to this power of q are recognised as parts of a q-factorial.
_LARGEST_TORSION = 8
_MANY_TERMS = 40


def rational_norm(number: Number) -> Number:
    return number if number.parent() is QQ else number.absolute_norm()


def prime_in(number: Number) -> Number:
    return (number.denominator() if abs(number.numerator()) == 1 else number.numerator()).trial_division()


class QShift(Shift):
    """``q`` is a power of one indeterminate, or a number that is not a root of unity."""

    def __init__(self, ring: Ring, rank: int, q: Poly) -> None:
        super().__init__(ring, rank)
        self.q, self.base = q, Factored.of(q)
        # The indeterminate of which q is a power, if there is one; else a prime that measures powers of q.
        self.symbol: int | None = None if q.is_constant() else self.gens.index(q.variable(0))
        if self.symbol is None:
            self._number = q.constant_coefficient()
            self._prime = self._measuring_prime(self._number)
            self.is_integral = self._number.denominator() == 1
        self._unit = self._valuation(q)
        running = self.gens[self.running]
        self.factorial_step = normalise(q * running - 1)[1]
        self.reflection = -self.base * Factored(1, {running: 1})

    @staticmethod
    def _measuring_prime(number: Number) -> Number:
        norm = rational_norm(number)
        if not number or (abs(norm) == 1 and number.multiplicative_order() < float("inf")):
            raise InvalidInput("the base q is zero or a root of unity, so its powers do not tell the integers apart")
        if abs(norm) == 1:
            raise Undecided("a base q whose norm is 1 is not supported; use a symbol for it and substitute afterwards")
        return prime_in(norm)

    def _valuation(self, poly: Poly) -> int:
        """An integer that grows by ``_unit`` when ``poly`` is multiplied by ``q``."""
        if self.symbol is not None:
            return int(min(exponents[self.symbol] for exponents in poly.exponents()))
        return int(min(rational_norm(c).valuation(self._prime) for c in poly.coefficients()))

    def constants(self) -> list[Poly]:
        return [self.q]

    def is_fixed(self, factor: Poly, index: int) -> bool:
        return not self.involves(factor, index) or bool(factor == self.gens[index])

    def split_base(self, base: Factored) -> tuple[Factored, int]:
        if self.symbol is None:
            order = int(rational_norm(self.ring.base_ring()(base.unit)).valuation(self._prime)) // self._unit
        else:
            order = base.powers.get(self.gens[self.symbol], 0) // self._unit
        return (base / self.base**order if order else base), order

    def step_degree(self, step: Poly, slope: int) -> int:
        return 0 if self.is_fixed(step, self.running) else super().step_degree(step, slope) * abs(slope)

    def _transform(self, poly: Poly, rows: Mapping[int, tuple[Sequence[int], int]]) -> tuple[Poly, Factored]:
        """Send indeterminate ``i`` to the monomial with the exponents ``rows[i][0]``, times ``q^rows[i][1]``."""
        if self.symbol is not None and poly.number_of_terms() > _MANY_TERMS:
            return self._transform_at_once(poly, rows, self.symbol)
        table: dict[tuple[int, ...], Number] = {}
        for exponents, coefficient in terms_of(poly):
            monomial, order = list(exponents), 0
            degrees = [(monomial[i], row) for i, row in rows.items()]
            for i in rows:
                monomial[i] = 0
            for degree, (slopes, constant) in degrees:
                order += degree * constant
                for j, slope in enumerate(slopes if degree else ()):
                    monomial[j] += degree * slope
            key, value = self._times_q(monomial, coefficient, order)
            table[key] = table[key] + value if key in table else value
        return self._laurent(table)

    def _transform_at_once(
        self, poly: Poly, rows: Mapping[int, tuple[Sequence[int], int]], symbol: int
    ) -> tuple[Poly, Factored]:
        images = numpy.identity(len(self.gens), dtype=object)
        for i, (slopes, constant) in rows.items():
            images[i] = 0
            images[i, : len(slopes)], images[i, symbol] = slopes, constant * self._unit
        if abs(images).max() * poly.degree() >= 2**62:
            raise OverflowError("an exponent is too large")
        table: dict[tuple[int, ...], Number] = {}
        for key, value in zip(
            map(tuple, (exponent_table(poly) @ images.astype(numpy.int64)).tolist()), poly.coefficients()
        ):
            table[key] = table[key] + value if key in table else value
        return self._laurent(table)

    def _times_q(self, monomial: list[int], coefficient: Number, order: int) -> tuple[tuple[int, ...], Number]:
        if self.symbol is None:
            return tuple(monomial), coefficient * self._number**order
        monomial[self.symbol] += order * self._unit
        return tuple(monomial), coefficient

    def _laurent(self, table: dict[tuple[int, ...], Number]) -> tuple[Poly, Factored]:
        """A Laurent polynomial as a polynomial over a monomial."""
        table = {key: value for key, value in table.items() if value}
        lows = [min(0, *column) for column in zip(*table)]
        if not any(lows):
            return self.ring(table), ONE
        poly = self.ring({tuple(map(sub, key, lows)): value for key, value in table.items()})
        return poly, Factored(ONE.unit, {x: low for x, low in zip(self.gens, lows) if low})

    def substitute(self, poly: Poly, images: Images) -> tuple[Poly, Factored]:
        rows = {i: (form[:-1], form[-1]) for i, form in images.items() if self.involves(poly, i)}
        return self._transform(poly, rows) if rows else (poly, ONE)

    def move(self, poly: Poly, index: int, steps: int) -> tuple[Poly, Factored]:
        if not steps or not self.involves(poly, index):
            return poly, ONE
        return self._transform(poly, {index: ([0] * index + [1], steps)})

    def move_factor(self, factor: Poly, index: int, steps: int) -> Factored:
        if not steps or not self.involves(factor, index):
            return Factored(ONE.unit, {factor: 1})
        moved, scale = self.move(factor, index, steps)
        if self.symbol is not None and (excess := self._valuation(moved)):
            power = Factored(ONE.unit, {self.gens[self.symbol]: excess})
            moved, scale = moved // self.gens[self.symbol] ** excess, scale * power
        return Factored.irreducible(moved) * scale

    def _root_candidates(self, poly: Poly, index: int) -> list[tuple[int, Poly]] | None:
        if self.symbol is None:
            return None
        # At a root the lowest power of q must cancel, which bounds it.
        gen, reach = self.gens[index], int(poly.degrees()[self.symbol]) // self._unit
        line, q = on_line(poly, gen), on_line(self.q, gen)[0]
        roots = [j for j in range(-reach, reach + 1) if not line(q**j)]
        return [(j, normalise(gen * self.q ** max(-j, 0) - self.q ** max(j, 0))[1]) for j in roots]

    def from_section(self, poly: Poly, index: int, modulus: int, residue: int) -> tuple[Poly, Factored] | None:
        table = {}
        for exponents, coefficient in terms_of(poly):
            monomial = list(exponents)
            monomial[index], remainder = divmod(monomial[index], modulus)
            if remainder:
                return None
            key, value = self._times_q(monomial, coefficient, -residue * monomial[index])
            table[key] = value
        return self._laurent(table)

    def stretch(self, step: Poly, slope: int, offset: int) -> Factored:
        poly, scale = self._transform(step, {self.running: ([0] * self.running + [slope], offset)})
        return self.factor(poly) * scale

    def untranslate(self, step: Poly) -> tuple[Factored, Form] | None:
        if not self.is_integer_linear(step, range(self.rank + 1)):
            return None
        first, *others = (tuple(exponents)[: self.rank + 1] for exponents in step.exponents())
        *slopes, own = next(gap for other in others if (gap := forms.add(other, first, -1))[-1])
        if any(slope % own for slope in slopes):
            return None
        form = (*(slope // own for slope in slopes), 0)
        factors = self.evaluate(step, forms.point_images(self.rank, dict.fromkeys(range(self.rank), 0)))
        # What is left is a monomial in the discrete variables.
        moved = Factored.product((self.step(f, form), e) for f, e in factors.powers.items())
        rest = self.step(step, forms.constant(self.rank, 0)) / moved / Factored(factors.unit)
        return factors * rest, form

    @cached_property
    def _torsions(self) -> dict[Poly, int]:
        running, table = self.gens[self.running], dict[Poly, int]()
        for order in range(1, _LARGEST_TORSION + 1):
            for residue in range(order):
                for factor in self.factor(self.q**residue * running**order - 1).powers:
                    table.setdefault(self.position(factor, self.running)[0], order)
        return table

    def torsion(self, step: Poly) -> int | None:
        if step == self.factorial_step:
            return 1
        if self.is_fixed(step, self.running) or step.nvariables() > 1 + (self.symbol is not None):
            return None
        return self._torsions.get(step)

    def _distance_from_origin(self, factor: Poly, index: int) -> int:
        gap = self._valuation(self.leading(factor, index)) - self._valuation(self.coefficient(factor, index, 0))
        return gap // (self._unit * int(factor.degree(self.gens[index])))

    def is_integer_linear(self, factor: Poly, indices: Sequence[int]) -> bool:
        first, *others = (tuple(exponents[i] for i in indices) for exponents in factor.exponents())
        gaps = [gap for other in others if any(gap := forms.add(other, first, -1))]
        directions = {max(d, forms.scale(d, -1)) for d in (tuple(a // gcd(*gap) for a in gap) for gap in gaps)}
        return len(directions) <= 1

    def zeros(self, factor: Poly) -> list[Form] | None:
        parts: dict[tuple[int, ...], list[tuple[tuple[int, ...], Number]]] = {}
        for exponents, coefficient in terms_of(factor):
            monomial = exponents
            others = tuple(e for i, e in enumerate(monomial) if i >= self.rank and i != self.symbol)
            parts.setdefault(others, []).append((monomial, coefficient))
        equations = [self._equation(part) for part in parts.values() if len(part) <= 2]
        if None in equations:
            return None
        if len(equations) == len(parts):
            return [form for form in equations if form]
        if self.is_integer_linear(factor, range(self.rank)):
            return None  # a zero would give a linear factor
        if self.symbol is not None and any(sum(c for _, c in part) for part in parts.values()):
            return None  # it is not zero at q = 1
        raise UnknownZeros

    def _equation(self, part: list[tuple[tuple[int, ...], Number]]) -> Form | None:
        """Where a sum of at most two monomials vanishes."""
        if len(part) == 1:
            return None
        (first, a), (second, b) = part
        ratio = Factored(-a / b)
        if self.symbol is not None and first[self.symbol] != second[self.symbol]:
            ratio *= Factored(ONE.unit, {self.gens[self.symbol]: first[self.symbol] - second[self.symbol]})
        rest, constant = self.split_base(ratio)
        slopes = forms.add(first[: self.rank], second[: self.rank], -1)
        divisor = gcd(*slopes)
        if not rest.is_one() or not divisor or constant % divisor:
            return None
        return tuple(int(x) // divisor for x in (*slopes, constant))

    def _at_degree(self, operator: Sequence[Poly], index: int, degree: int) -> Poly:
        parts = (self.coefficient(p, index, degree) * self.gens[index] ** i for i, p in enumerate(operator))
        return sum(parts, self.ring.zero())

    def indicial(self, operator: Sequence[Poly], index: int) -> tuple[int, Poly]:
        offset = max(int(p.degree(self.gens[index])) for p in operator)
        return offset, self._at_degree(operator, index, offset)

    def order_at_zero(self, poly: Poly, index: int) -> int:
        return int(min(exponents[index] for exponents in poly.exponents()))

    def lowest_degree(self, operator: Sequence[Poly], index: int, valuation: int) -> int:
        # The mirror image of the upper bound: the lowest terms cancel only at a root of their own polynomial.
        offset = min(self.order_at_zero(p, index) for p in operator if p)
        return min([valuation - offset, *self.integer_roots(self._at_degree(operator, index, offset), index)])

    def monomial_images(self, operator: Sequence[list[Element]], domain: Scalars) -> Iterator[list[Element]]:
        rows, q = [list(row) for row in operator], domain.element(self.q)
        while True:
            yield dense_sum(rows)
            rows = [[domain.zero, *(row if i == 0 else [a * q**i for a in row])] for i, row in enumerate(rows)]

    def coordinate(self, value: int, domain: Scalars) -> Element:
        return domain.element(self.q) ** value
