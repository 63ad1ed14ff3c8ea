"""A formal solution of a recurrence with complex numbers: its size, its values, and how it is written."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sage.functions.other import sqrt
from sage.rings.complex_arb import ComplexBallField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from ..._types import Element, Expression, Number, Ring
from ...analysis.formal_solutions import FormalSolution, formal_solutions, is_exact, logarithm
from ...writing.expansions import Branch, Exponential, Level, Monomial, Ruler


class Embedded(NamedTuple):
    """``generator`` is that of the field. Without logarithms, ``exponent`` is the logarithm of an endless series."""

    solution: FormalSolution
    generator: Number
    ruler: Ruler
    ends: bool
    exponent: list[Number] | None

    def numbers(self, field: Ring | None = None) -> Callable[[Number], Element]:
        balls = field or ComplexBallField(2 * self.ruler.bits)
        if self.solution.scale.field is QQ:
            return balls
        root = balls(self.generator)
        powers = [root**j for j in range(self.solution.scale.field.degree())]
        return lambda x: sum((c * y for c, y in zip(x.list(), powers)), balls(0))

    def _monomials(self) -> list[tuple[int, int, Number]]:
        return [(k, j, c) for k, row in enumerate(self.solution.series) for j, c in reversed(list(enumerate(row))) if c]

    def levels(self) -> list[Level]:
        """Those of the monomials, and last that of what was cut off."""
        (scale, alpha, series), value, ruler = self.solution, self.numbers(), self.ruler
        size = ruler.size(scale.mu, value(scale.rho).mid(), [(sigma, value(s).mid()) for sigma, s in scale.roots])
        first, q = value(alpha).mid().real(), scale.ramification()
        places = [(k, j) for k, j, _ in self._monomials()] + [(len(series), len(series[0]))] * (not self.ends)
        return [(size, ruler.rounded(first - QQ((k, q))), j) for k, j in places]

    def reach(self) -> Element | int:
        """The ``n`` past which the last terms of the series are small."""
        rows = self.solution.series if self.exponent is None else [[c] for c in self.exponent]
        value, q = self.numbers(), self.solution.scale.ramification()
        late = [(k, c) for k, row in enumerate(rows) for c in row if c and 2 * k > len(rows) and not self.ends]
        return max((abs(value(c)).upper().n() ** (q / k) for k, c in late), default=0)

    def values(self, places: Sequence[int], field: Ring) -> list[Element]:
        (scale, alpha, series), value, result, line = self.solution, self.numbers(field), [], field["t"]
        columns = zip(*series) if self.exponent is None else [[scale.field.one()]]
        rows = [(j, line([value(c) for c in column])) for j, column in enumerate(columns) if any(column)]
        inner = line([value(c) for c in self.exponent or ()])
        rho, power, roots = value(scale.rho), value(alpha), [(sigma, value(s)) for sigma, s in scale.roots]
        for n in places:
            log_n = field(n).log()
            step = (-log_n / scale.ramification()).exp()
            moving = sum(s * (sigma * log_n).exp() for sigma, s in roots) + scale.mu * n * (log_n - 1)
            total = sum(row(step) * log_n**j for j, row in rows)
            result.append(total * rho**n * (moving + power * log_n + inner(step)).exp())
        return result

    def written(self, x: Number) -> Expression:
        """In radicals if the degree is 2 or the number is a pure real root, and else as an algebraic number of Sage."""
        if x in QQ:
            return SR(QQ(x))
        poly, near = x.minpoly(), self.numbers(ComplexBallField(4000 + 2 * self.ruler.bits))(x)
        is_real = near.imag().contains_zero()
        if poly.degree() == 2:
            middle, square = -poly[1] / 2, abs(poly.discriminant())
            root = (
                sqrt(SR(square.numerator() * square.denominator())) / (2 * square.denominator()) * (1 if is_real else I)
            )
            side = (near - middle).real() if is_real else near.imag()
            return middle + (root if side > 0 else -root)
        if is_real and poly.number_of_terms() == 2:
            return SR(abs(poly[0])) ** QQ((1, poly.degree())) * (1 if near.real() > 0 else -1)
        value = x.polynomial()(self.generator)
        return self.ruler.shared(SR(value.real() if is_real else QQbar(value)))

    def part(self, constant: Expression, count: int) -> Branch:
        (scale, alpha, _), q = self.solution, self.solution.scale.ramification()
        growth = Exponential(scale.mu, self.written(scale.rho), tuple((a, self.written(s)) for a, s in scale.roots))
        first, kept = self.written(alpha), self._monomials()[:count]
        return Branch(constant, growth, [Monomial(first - QQ((k, q)), j, self.written(c)) for k, j, c in kept])


def embedded_basis(operator: Sequence[Element], marked: Number, depth: int, ruler: Ruler) -> list[Embedded]:
    """``marked`` is the complex value of the generator of the field of the coefficients."""
    basis, near = list[Embedded](), ComplexBallField(2 * ruler.bits)(marked)
    for solution in formal_solutions(operator, depth):
        field, ends = solution.scale.field, is_exact(solution, operator)
        roots = [QQbar(1)] if field is QQ else field.polynomial().roots(QQbar, multiplicities=False)
        # A large parameter p spoils a series up to n = p^2, but its logarithm only up to n = p.
        exponent = None if ends else logarithm(solution)
        options = (Embedded(solution, root, ruler, ends, exponent) for root in roots)
        basis += [y for y in options if y.numbers()(solution.scale.marked).overlaps(near)]
    return basis
