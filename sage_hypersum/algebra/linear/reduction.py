"""
Polynomial solutions of ``sum(p[i](k) * x(k+i)) == sum(c[j] * side[j](k))``, with unknown constants ``c[j]``.

The operator sends `k^d` to a polynomial of degree `d + b` with a fixed offset `b`, except
for the few *exceptional* degrees at which the leading terms cancel. So it is triangular
on monomials. Reducing each right side modulo the other images leaves a small system in
the constants and the coefficients of the exceptional monomials.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.algebra.linear.reduction import polynomial_solutions
    sage: shown(polynomial_solutions(shift, 0, operator_of(-n - 3, n)).homogeneous)
    [[-(n + 2)*(n + 1)*n, 1]]

Source: Abramov, Bronstein and Petkovšek, *On polynomial solutions of linear operator equations* (1995).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from itertools import count, islice
from typing import NamedTuple

import numpy

from ..._limits import check_limit
from ..._status import report_detail
from ..._types import Element, Poly
from ..factored import ONE, Factored, normalise
from ..ordinary_shift import OrdinaryShift
from ..polynomials import check_power
from ..shift import Shift, dense_sum
from .domains import Domain, ExactDomain, Modular, clear_denominators, exact_domain
from .nullspace import Row, combine, null_space

# From this degree of the solution on, falling powers are the cheaper basis.
_LONG = 12


class RightSide(NamedTuple):
    """A right side: a normalised polynomial times factors, which are cheaper to map one by one."""

    poly: Poly
    factors: Factored = ONE


def gosper_operator(shift: Shift, index: int, upper: Factored, lower: Factored) -> tuple[Factored, list[Poly]]:
    """``x -> upper(k)*x(k+1) - lower(k)*x(k)``, as a constant times an operator with polynomial coefficients."""
    scale = Factored.common([upper, lower]).partition(lambda factor: not shift.involves(factor, index))[0]
    return scale, [(side / scale).expand(shift.ring) for side in (-lower, upper)]


class PolynomialEquation:
    """The equation, with the degree bound for its solutions. That also covers sides of ``spare`` more degrees."""

    def __init__(
        self,
        shift: Shift,
        index: int,
        operator: Sequence[Poly],
        sides: Sequence[RightSide],
        laurent: bool = True,
        spare: int = 0,
    ) -> None:
        self.shift, self.index = shift, index
        gen = shift.gens[index]
        valuation = min((side.factors.powers.get(gen, 0) for side in sides), default=0)
        # Solutions may be Laurent polynomials; with this factor split off they are polynomials.
        lowest = min(shift.lowest_degree(operator, index, valuation), 0) if laurent else 0
        self.prefactor, operator, sides = self._without_poles(operator, sides, lowest)
        self.operator, multiple = clear_denominators(operator)
        self.prefactor *= Factored(multiple)
        self.sides = sides
        self.offset, indicial = shift.indicial(self.operator, index)
        degrees = [int(side.poly.degree(gen)) + side.factors.degree(gen) for side in sides]
        self.degree = spare + max([-1, *shift.integer_roots(indicial, index), *(d - self.offset for d in degrees)])
        self.length = max([self.degree + self.offset, *degrees]) + 1
        check_limit("degree", self.degree, "the degree bound of a polynomial solution")
        for factor, power in (item for side in sides for item in side.factors.powers.items()):
            check_power(factor, power)

    def _without_poles(
        self, operator: Sequence[Poly], sides: Sequence[RightSide], lowest: int
    ) -> tuple[Factored, list[Poly], list[RightSide]]:
        shift, index = self.shift, self.index
        if not lowest:
            return ONE, list(operator), list(sides)
        prefactor = Factored(ONE.unit, {shift.gens[index]: lowest})
        twists = [shift.move_all(prefactor, index, i) / prefactor for i in range(len(operator))]
        common = Factored.common(twists)
        twisted = [p * (twist / common).expand(shift.ring) for p, twist in zip(operator, twists)]
        return prefactor / common, twisted, [RightSide(side.poly, side.factors / prefactor) for side in sides]

    def polynomials(self) -> list[Poly]:
        """All the polynomials that a domain for this equation must hold."""
        return [*self.operator, *self.shift.constants(), *(p for s in self.sides for p in (s.poly, *s.factors.powers))]


class Reduction:
    """An equation over one domain, reduced to a small system."""

    def __init__(self, equation: PolynomialEquation, domain: Domain) -> None:
        self.equation, self.domain = equation, domain
        self.images: dict[int, Row] = {}
        self._lows: dict[int, int] = {}
        self.exceptional: dict[int, Row] = {}
        operator = [domain.dense(p, equation.index) for p in equation.operator]
        for d, image in enumerate(islice(self._basis_images(operator), equation.degree + 1)):
            top = d + equation.offset
            image = domain.reduce(self._padded(image, top + 1))
            if top >= 0 and image[top]:
                self.images[d], self._lows[d] = image, self._lowest(image, d)
            else:
                self.exceptional[d] = image

    @cached_property
    def sides(self) -> list[Row]:
        return self._sides()

    def _basis_images(self, operator: Sequence[Row]) -> Iterator[Row]:
        return self.equation.shift.monomial_images(operator, self.domain)

    def _lowest(self, image: Row, degree: int) -> int:
        return next(j for j, x in enumerate(image) if x)

    def _sides(self) -> list[Row]:
        return [self.domain.dense_product(side.poly, side.factors, self.equation.index) for side in self.equation.sides]

    def in_powers(self, row: Row) -> Row:
        """From the basis of the images to plain powers."""
        return row

    def in_basis(self, row: Row) -> Row:
        return row

    def _padded(self, row: Row, length: int) -> Row:
        return row[: max(length, 0)] + [self.domain.zero] * (length - len(row))

    def reduce(self, row: Row) -> tuple[Row, Element, list[tuple[int, Element, Element]]]:
        """The remainder of ``scale*row``, that scale, and the steps ``(degree, a, b)`` that were taken."""
        row, scale, steps = self._padded(row, self.equation.length), self.domain.one, []
        # Below ``reached`` the entries have not been scaled yet. From ``stop`` on they are zero.
        domain, reached, stop = self.domain, len(row), len(row)
        for d in range(self.equation.degree, -1, -1):
            top = d + self.equation.offset
            if d in self.images and row[top]:
                while not row[stop - 1]:
                    stop -= 1
                if (low := self._lows[d]) < reached:
                    row[low:reached], reached = self._scaled(row[low:reached], scale), low
                row[reached:stop], a, b = combine(domain, row[reached:stop], self.images[d][reached:], top - reached)
                scale = scale if a is domain.one else domain.reduce([scale * a])[0]
                steps.append((d, a, b))
                if d % 8 == 7:
                    report_detail(f"reducing at the degree {d}")
        row[:reached] = self._scaled(row[:reached], scale)
        return row, scale, steps

    def _scaled(self, row: Row, scale: Element) -> Row:
        return row if scale == 1 else self.domain.reduce([x * scale for x in row])

    @cached_property
    def _leftovers(self) -> list[tuple[Row, Row, int]]:
        """Polynomials whose images are remainders, each with its image and the place of that one's pivot."""
        found, zero = list[tuple[Row, Row, int]](), self.domain.zero
        for d, image in self.exceptional.items():
            x, remainder, scale = self.preimage(image)
            x[d] = -scale
            both = [*remainder, *(zero - entry for entry in x)]
            for other, rest, place in found:
                both = combine(self.domain, both, rest + other, place)[0] if both[place] else both
            if places := [j for j in range(len(remainder)) if both[j]]:
                found.append((both[len(remainder) :], both[: len(remainder)], places[-1]))
        return found

    def normal_form(self, row: Row) -> tuple[Row, Element]:
        """The remainder of ``scale*row`` modulo all the images, which is zero only for an image, and that scale."""
        row, scale, _ = self.reduce(row)
        for _, image, place in self._leftovers:
            if row[place]:
                row, a, _ = combine(self.domain, row, image, place)
                scale *= a
        return row, scale

    def pivots(self) -> list[Element]:
        """The denominator of a solution divides their product."""
        return [image[-1] for image in self.images.values()] + [image[j] for _, image, j in self._leftovers]

    def columns(self) -> tuple[list[Row], list[Element]]:
        """The remainders of the exceptional images and then of the sides, with the scale of each."""
        reduced = [self.reduce(row) for row in (*self.exceptional.values(), *self.sides)]
        return [remainder for remainder, _, _ in reduced], [scale for _, scale, _ in reduced]

    def preimage(self, row: Row) -> tuple[Row, Row, Element]:
        """``x``, ``remainder`` and ``scale`` with ``scale*row == operator(x) + remainder``."""
        remainder, scale, steps = self.reduce(row)
        x, later = [self.domain.zero] * (self.equation.degree + 1), self.domain.one
        for d, a, b in reversed(steps):
            x[d] = b * later
            later *= a
        return self.domain.reduce(x), remainder, scale

    def solution(self, weights: Row) -> tuple[Poly, Factored]:
        """The solution, as a product, for weights of the exceptional images and the sides that reduce to zero."""
        total = [self.domain.zero] * self.equation.length
        for weight, row in zip(weights, (*self.exceptional.values(), *self.sides)):
            if weight:
                total[: len(row)] = [x + weight * y for x, y in zip(total, row)]
        return self.solution_of(total, weights[: len(self.exceptional)])

    def solution_of(self, total: Row, weights: Sequence[Element] = ()) -> tuple[Poly, Factored]:
        """For an image that includes the exceptional ones with these weights."""
        domain, equation = self.domain, self.equation
        assert isinstance(domain, ExactDomain)
        x, remainder, scale = self.preimage(domain.reduce(total))
        for d, weight in zip(self.exceptional, weights):
            (x[d],) = domain.reduce([-weight * scale])
        for other, image, place in self._leftovers if any(remainder) else ():
            remainder, a, b = combine(domain, remainder, image, place)
            x, scale = domain.reduce([a * own + b * y for own, y in zip(x, other)]), scale * a
        if any(remainder):
            raise ArithmeticError("the weights do not solve the reduced system")
        (*x, scale), _ = domain.primitive([*x, scale])
        return domain.lift_dense(self.in_powers(x), equation.index), equation.prefactor / equation.shift.factor(
            domain.lift(scale)
        )


class BandedReduction(Reduction):
    """
    For an ordinary operator of the order 1, in the basis of the falling powers ``k*(k - 1)*...``.

    There each image has only as many terms as the operator, so that a step costs the same at every degree.
    """

    def _times(self, row: Row, factor: Row) -> Row:
        """The product with a polynomial in plain powers."""
        if len(factor) == 2:
            constant, slope = factor
            shifted = row if slope == 1 else [slope * x for x in row]
            own = [(constant + slope * d) * x for d, x in enumerate(row)]
            return [own[0], *(x + y for x, y in zip(own[1:], shifted)), shifted[-1]]
        result = [factor[-1] * x for x in row]
        for coefficient in reversed(factor[:-1]):
            own = [d * x for d, x in enumerate(result)]
            result = [own[0], *(x + y for x, y in zip(own[1:], result)), result[-1]]
            if coefficient:
                result[: len(row)] = [x + coefficient * y for x, y in zip(result, row)]
        return result

    def _basis_images(self, operator: Sequence[Row]) -> Iterator[Row]:
        zero = self.domain.zero
        both, upper = (self._times([self.domain.one], row) for row in (dense_sum(operator), operator[1]))
        one, degree = self.domain.one, zero
        numbers = [one * j for j in range(1, max(len(both), len(upper)) + 1)]
        yield both
        for d in count(1):
            both, degree = [x + j * y for j, x, y in zip(numbers, both, [*both[1:], zero])], degree + one
            yield [zero] * (d - 1) + dense_sum([[zero, *both], [degree * x for x in upper]])
            upper = [x + j * y for j, x, y in zip(numbers, upper, [*upper[1:], zero])]

    def _lowest(self, image: Row, degree: int) -> int:
        return max(degree - 1, 0)

    def _sides(self) -> list[Row]:
        """One side is often a multiple of another."""
        sides, index, rows = self.equation.sides, self.equation.index, dict[int, Row]()
        for j in sorted(range(len(sides)), key=lambda j: sum(sides[j].factors.powers.values())):
            poly, factors = sides[j]
            earlier = (i for i in reversed(rows) if sides[i].poly == poly)
            start = next((i for i in earlier if not (factors / sides[i].factors).denominator().powers), None)
            row = self._times([self.domain.one], self.domain.dense(poly, index)) if start is None else rows[start]
            powers = (factors if start is None else factors / sides[start].factors).powers.items()
            rows[j] = self._product(row, [self.domain.dense(f, index) for f, power in powers for _ in range(power)])
        return [rows[j] for j in range(len(sides))]

    def _product(self, row: Row, factors: Sequence[Row]) -> Row:
        domain = self.domain
        if not isinstance(domain, Modular) or any(len(factor) != 2 for factor in factors):
            return reduce(self._times, factors, row)
        prime, result = int(domain.field.order()), numpy.zeros(len(row) + len(factors), dtype=numpy.int64)
        result[: len(row)], degrees = [int(x) for x in row], numpy.arange(len(result))
        for constant, slope in factors:
            shifted = result[:-1] * int(slope)
            result *= (int(constant) + int(slope) * degrees) % prime
            result[1:] += shifted
            result %= prime
        return [domain.field(x) for x in result.tolist()]

    def in_basis(self, row: Row) -> Row:
        row = list(row)
        for root in range(1, len(row) - 1):
            for j in range(len(row) - 2, root - 1, -1):
                row[j] += root * row[j + 1]
        return row

    def in_powers(self, row: Row) -> Row:
        result = row[-1:]
        for d in range(len(row) - 2, -1, -1):
            result = [x - d * y for x, y in zip([row[d], *result], [*result, self.domain.zero])]
        return result


def reduction_for_null_space(equation: PolynomialEquation, domain: Domain) -> Reduction:
    """The faster one, where the basis of the remainders does not matter."""
    is_long = equation.degree > _LONG and len(equation.operator) == 2 and type(equation.shift) is OrdinaryShift
    degrees = (side.poly.degree(equation.shift.gens[equation.index]) for side in equation.sides)
    is_long = is_long and 2 * max(degrees, default=0) < equation.degree  # else the change of basis costs as much
    return (BandedReduction if is_long else Reduction)(equation, domain)


class SolutionSpace(NamedTuple):
    """Each solution is the product of its two parts."""

    homogeneous: list[tuple[Poly, Factored]]
    particular: tuple[Poly, Factored] | None


def polynomial_solutions(
    shift: Shift,
    index: int,
    operator: Sequence[Poly],
    side: tuple[Poly, Factored] | None = None,
    domain: ExactDomain | None = None,
    laurent: bool = True,
) -> SolutionSpace:
    """A basis of the solutions without the right side, and one solution with it if there is one."""
    sides, scale = [], ONE
    if side is not None:
        unit, poly = normalise(side[0])
        factors, scale = side[1].partition(lambda factor: shift.involves(factor, index))
        sides, scale = [RightSide(poly, factors)], scale * Factored(unit)
    equation = PolynomialEquation(shift, index, operator, sides, laurent)
    domain = domain or exact_domain(shift, equation.polynomials(), [index])
    reduction = Reduction(equation, domain)
    columns, scales = reduction.columns()
    homogeneous, particular = [], None
    for vector in null_space(domain, [list(row) for row in zip(*columns)], len(columns)):
        weights = domain.primitive(domain.reduce([x * s for x, s in zip(vector, scales)]))[0]
        poly, factors = reduction.solution(weights)
        if sides and weights[-1]:
            particular = poly, factors * scale / shift.factor(domain.lift(weights[-1]))
        else:
            homogeneous.append((poly, factors))
    return SolutionSpace(homogeneous, particular)
