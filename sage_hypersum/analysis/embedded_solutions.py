"""A formal solution of a recurrence with complex numbers: its size and its values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBallField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from .._types import Element, Number, Ring
from ..errors import Undecided
from .formal_solutions import FormalSolution, formal_solutions, is_exact, logarithm

_MOST_BITS = 400_000
# It sorts monomials by size: the exponential, the power of n, and that of log(n).
Level = tuple[tuple[object, ...], int, int]


class Resolution:
    """Compares numbers to so many bits that those which the input tells apart are not taken as equal."""

    def __init__(self, height: int) -> None:
        if height > _MOST_BITS:
            raise Undecided("the numbers are too large to tell which terms are the largest")
        self.height, self.bits = height, 200 + 4 * height

    def rounded(self, value: Element) -> int:
        return int((value * 2**self.bits).round())

    def size(self, mu: Number, rho: Element, roots: Sequence[tuple[Number, Element]]) -> tuple[object, ...]:
        """A key that sorts by the modulus. It takes numerical values."""
        reals = [(sigma, self.rounded(s.real())) for sigma, s in roots]
        signed = [(sigma if real > 0 else -sigma, real) for sigma, real in reals if real]
        return (mu, self.rounded(abs(rho).log()), *signed, (0, 0))


class Embedded(NamedTuple):
    """``primitive`` generates the field. Without logarithms, ``exponent`` is the logarithm of an endless series."""

    solution: FormalSolution
    primitive: Number
    resolution: Resolution
    ends: bool
    exponent: list[Number] | None

    def numbers(self, field: Ring | None = None) -> Callable[[Number], Element]:
        balls = field or ComplexBallField(2 * self.resolution.bits)
        if self.solution.scale.field is QQ:
            return balls
        root = balls(self.primitive)
        powers = [root**j for j in range(self.solution.scale.field.degree())]
        return lambda x: sum((c * y for c, y in zip(x.list(), powers)), balls(0))

    def monomials(self) -> list[tuple[int, int, Number]]:
        return [(k, j, c) for k, row in enumerate(self.solution.series) for j, c in reversed(list(enumerate(row))) if c]

    def levels(self) -> list[Level]:
        """Those of the monomials, and last that of what was cut off."""
        (scale, alpha, series), value, resolution = self.solution, self.numbers(), self.resolution
        size = resolution.size(scale.mu, value(scale.rho).mid(), [(sigma, value(s).mid()) for sigma, s in scale.roots])
        first, q = value(alpha).mid().real(), scale.ramification()
        places = [(k, j) for k, j, _ in self.monomials()] + [(len(series), len(series[0]))] * (not self.ends)
        return [(size, resolution.rounded(first - QQ((k, q))), j) for k, j in places]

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


def embedded_basis(operator: Sequence[Element], marked: Number, depth: int, resolution: Resolution) -> list[Embedded]:
    """``marked`` is the complex value of the primitive element of the field of the coefficients."""
    basis, near = list[Embedded](), ComplexBallField(2 * resolution.bits)(marked)
    for solution in formal_solutions(operator, depth):
        field, ends = solution.scale.field, is_exact(solution, operator)
        roots = [QQbar(1)] if field is QQ else field.polynomial().roots(QQbar, multiplicities=False)
        # A large parameter p spoils a series up to n = p^2, but its logarithm only up to n = p.
        exponent = None if ends else logarithm(solution)
        options = (Embedded(solution, root, resolution, ends, exponent) for root in roots)
        basis += [y for y in options if y.numbers()(solution.scale.marked).overlaps(near)]
    return basis
