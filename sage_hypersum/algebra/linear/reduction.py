"""
Polynomial solutions of ``sum(p[i](k) * x(k+i)) == sum(c[j] * side[j](k))``, with unknown constants ``c[j]``.

The operator sends `k^d` to a polynomial of degree `d + b` with a fixed offset `b`, except
for the few *exceptional* degrees at which the leading terms cancel. So it is triangular
on monomials. Reducing each right side modulo the other images leaves a small system in
the constants and the coefficients of the exceptional monomials.

Source: Abramov, Bronstein and Petkovšek, *On polynomial solutions of linear operator equations* (1995).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from ..._limits import check_limit
from ..._types import Element, Poly
from ..factored import ONE, Factored, normalise
from ..polynomials import check_power
from ..shift import Shift
from .domains import Domain, ExactDomain, clear_denominators, exact_domain
from .nullspace import Row, combine, null_space


class RightSide(NamedTuple):
    """A right side: a normalised polynomial times factors, which are cheaper to map one by one."""

    poly: Poly
    factors: Factored = ONE


def gosper_operator(shift: Shift, index: int, upper: Factored, lower: Factored) -> tuple[Factored, list[Poly]]:
    """``x -> upper(k)*x(k+1) - lower(k)*x(k)``, as a constant times an operator with polynomial coefficients."""
    scale = Factored.common([upper, lower]).partition(lambda factor: not shift.involves(factor, index))[0]
    return scale, [(side / scale).expand(shift.ring) for side in (-lower, upper)]


class PolynomialEquation:
    """The equation, with the degree bound for its solutions."""

    def __init__(
        self, shift: Shift, index: int, operator: Sequence[Poly], sides: Sequence[RightSide], laurent: bool = True
    ) -> None:
        self.shift, self.index = shift, index
        generator = shift.gens[index]
        valuation = min((side.factors.powers.get(generator, 0) for side in sides), default=0)
        # Solutions may be Laurent polynomials; with this factor split off they are polynomials.
        lowest = min(shift.lowest_degree(operator, index, valuation), 0) if laurent else 0
        self.prefactor, operator, sides = self._without_poles(operator, sides, lowest)
        self.operator, multiple = clear_denominators(operator)
        self.prefactor *= Factored(multiple)
        self.sides = sides
        self.offset, indicial = shift.indicial(self.operator, index)
        degrees = [int(side.poly.degree(generator)) + side.factors.degree(generator) for side in sides]
        self.degree = max([-1, *shift.integer_roots(indicial, index), *(d - self.offset for d in degrees)])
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
        operator = [domain.dense(p, equation.index) for p in equation.operator]
        self._images: dict[int, Row] = {}
        self.exceptional: dict[int, Row] = {}
        for d, image in enumerate(islice(equation.shift.monomial_images(operator, domain), equation.degree + 1)):
            top = d + equation.offset
            image = domain.reduce(self._padded(image, top + 1))
            (self._images if top >= 0 and image[top] else self.exceptional)[d] = image
        self.sides = [domain.dense_product(side.poly, side.factors, equation.index) for side in equation.sides]

    def _padded(self, row: Row, length: int) -> Row:
        return row[: max(length, 0)] + [self.domain.zero] * (length - len(row))

    def reduce(self, row: Row) -> tuple[Row, Element, list[tuple[int, Element, Element]]]:
        """The remainder of ``scale*row``, that scale, and the steps ``(degree, a, b)`` that were taken."""
        row, scale, steps = self._padded(row, self.equation.length), self.domain.one, []
        for d in range(self.equation.degree, -1, -1):
            top = d + self.equation.offset
            if d in self._images and row[top]:
                while not row[-1]:
                    row.pop()
                row, a, b = combine(self.domain, row, self._images[d], top)
                scale *= a
                steps.append((d, a, b))
        return self._padded(row, self.equation.length), self.domain.reduce([scale])[0], steps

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
        domain, equation = self.domain, self.equation
        assert isinstance(domain, ExactDomain)
        total = [domain.zero] * equation.length
        for weight, row in zip(weights, (*self.exceptional.values(), *self.sides)):
            if weight:
                total[: len(row)] = [x + weight * y for x, y in zip(total, row)]
        x, remainder, scale = self.preimage(domain.reduce(total))
        if any(remainder):
            raise ArithmeticError("the weights do not solve the reduced system")
        for d, weight in zip(self.exceptional, weights):
            (x[d],) = domain.reduce([-weight * scale])
        (*x, scale), _ = domain.primitive([*x, scale])
        return domain.lift_dense(x, equation.index), equation.prefactor / equation.shift.factor(domain.lift(scale))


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
