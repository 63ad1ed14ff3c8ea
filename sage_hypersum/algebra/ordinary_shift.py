"""The ordinary shift, whose indeterminates are the discrete variables themselves."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import permutations

from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .._limits import check_limit
from .._types import Element, Number, Poly, Ring
from . import forms
from .factored import ONE, Factored
from .forms import Form, Images
from .polyhedra import Polyhedron
from .polynomials import FEW_TERMS, coefficients_in, compose, lines, terms_of
from .shift import Scalars, Shift, UnknownZeros, dense_sum, rational_coordinates


class OrdinaryShift(Shift):
    """The shift ``k -> k + 1``."""

    def __init__(self, ring: Ring, rank: int) -> None:
        super().__init__(ring, rank)
        self.factorial_step = self.gens[self.running] + 1
        self.reflection = Factored(-1)
        self._last_split: tuple[Poly | None, int, list[Poly]] = (None, 0, [])

    def _split(self, poly: Poly, index: int) -> list[Poly]:
        """One large polynomial is restricted to many lines in a row, and splitting it is most of that work."""
        if self._last_split[0] is not poly or self._last_split[1] != index:
            self._last_split = (poly, index, coefficients_in(poly, index))
        return self._last_split[2]

    def linear(self, form: Form) -> Poly:
        result = self.ring(form[-1])
        for slope, gen in zip(form[:-1], self.gens):
            if slope:
                result += slope * gen
        return result

    def run(self, factor: Poly, length: int) -> Factored:
        if factor == self.factorial_step and length >= 0:
            check_limit("terms", length // 10, "a tenth of the argument of a factorial")
            return Factored(QQ(ZZ(length).factorial()))
        return super().run(factor, length)

    def is_definite(self, factor: Poly, region: Polyhedron) -> bool:
        if any(factor.degrees()[self.rank :]) or self.ring.base_ring() is not QQ:
            return False
        odd = {i for exponents in factor.exponents() for i, e in enumerate(exponents) if e % 2}
        lows = {i: region.interval(i)[0] for i in odd}
        if None in lows.values():
            return False
        moved = self.substitute(factor, {i: forms.variable(self.rank, i, 1, low or 0) for i, low in lows.items()})[0]
        return bool(moved.constant_coefficient()) and all(c > 0 for c in moved.coefficients())

    def substitute(self, poly: Poly, images: Images) -> tuple[Poly, Factored]:
        present = {i: self.linear(form) for i, form in images.items() if self.involves(poly, i)}
        if not present:
            return poly, ONE
        if poly.degree() == 1:
            changes = (poly.monomial_coefficient(self.gens[i]) * (x - self.gens[i]) for i, x in present.items())
            return sum(changes, poly), ONE
        if len(present) == 2 and poly.number_of_terms() > FEW_TERMS:
            for (i, stretch), (j, image) in permutations(present.items()):
                # The variable that disappears goes first, which leaves few terms for the other.
                if stretch.variables() == (self.gens[i],) and not self.involves(image, j):
                    back = (self.gens[i] - stretch.constant_coefficient()) * ~stretch.lc()
                    return compose(compose(poly, j, compose(image, i, back), self._split), i, stretch), ONE
        # One at a time, as long as no image brings in a variable that is still to be replaced.
        while ready := [i for i in present if not any(images[i][j] for j in present if j != i and j < self.rank)]:
            poly = compose(poly, ready[0], present.pop(ready[0]), self._split)
        if not present:
            return poly, ONE
        return self.ring(poly(*(present.get(i, x) for i, x in enumerate(self.gens)))), ONE

    def move(self, poly: Poly, index: int, steps: int) -> tuple[Poly, Factored]:
        gen = self.gens[index]
        if not steps or poly.degree(gen) <= 0:
            return poly, ONE
        if poly.degree() == 1:
            return poly + steps * poly.monomial_coefficient(gen), ONE
        return compose(poly, index, gen + steps), ONE

    def move_factor(self, factor: Poly, index: int, steps: int) -> Factored:
        return Factored(ONE.unit, {self.move(factor, index, steps)[0]: 1})

    def move_all(self, product: Factored, index: int, steps: int) -> Factored:
        if not steps:
            return product
        return Factored(product.unit, {self.move(f, index, steps)[0]: power for f, power in product.powers.items()})

    def _root_candidates(self, poly: Poly, index: int) -> list[tuple[int, Poly]] | None:
        line = min(lines(poly, index).values(), key=lambda line: line.degree())
        roots = [QQ(root) for root in pari.nfroots(None, pari(line))] if line.degree() else []
        return [(int(root), self.gens[index] - root) for root in roots if root.denominator() == 1]

    def from_section(self, poly: Poly, index: int, modulus: int, residue: int) -> tuple[Poly, Factored] | None:
        return compose(poly, index, (self.gens[index] - residue) * ~QQ(modulus)), ONE

    def stretch(self, step: Poly, slope: int, offset: int) -> Factored:
        return Factored.irreducible(compose(step, self.running, slope * self.gens[self.running] + offset))

    def untranslate(self, step: Poly) -> tuple[Factored, Form] | None:
        if not self.is_integer_linear(step, range(self.rank + 1)):
            return None
        *partials, own = (step.derivative(x).lc() for x in self.gens[: self.rank + 1])
        if any(partial / own not in ZZ for partial in partials):
            return None
        origin = forms.point_images(self.rank, dict.fromkeys(range(self.rank), 0))
        return self.evaluate(step, origin), (*(int(ZZ(partial / own)) for partial in partials), 0)

    def torsion(self, step: Poly) -> int | None:
        if step.degree() != 1 or step.nvariables() != 1:
            return None
        offset, *irrational = rational_coordinates(step.constant_coefficient() / step.lc())
        return None if any(irrational) else int(offset.denominator())

    def _distance_from_origin(self, factor: Poly, index: int) -> int:
        gen = self.gens[index]
        if factor.degree() == 1:
            mean = factor.constant_coefficient() / factor.monomial_coefficient(gen)
        else:
            # A step adds degree*leading to the second coefficient.
            degree, leading = factor.degree(gen), self.leading(factor, index)
            mean = factor.monomial_coefficient(leading.lm() * gen ** (degree - 1)) / (degree * leading.lc())
        return int(rational_coordinates(mean)[0].floor())

    def is_integer_linear(self, factor: Poly, indices: Sequence[int]) -> bool:
        partials = [factor.derivative(self.gens[i]) for i in indices if self.involves(factor, i)]
        for partial in partials[1:]:
            ratio = partial.lc() / partials[0].lc()
            if any(rational_coordinates(ratio)[1:]) or partial != ratio * partials[0]:
                return False
        return True

    def zeros(self, factor: Poly) -> list[Form] | None:
        # With generic parameters the coefficient of each of their monomials has to vanish.
        parts: dict[Hashable, dict[tuple[int, ...], Number]] = {}
        for exponents, coefficient in terms_of(factor):
            monomial = exponents
            for place, coordinate in enumerate(rational_coordinates(coefficient)):
                if coordinate:
                    parts.setdefault((monomial[self.rank :], place), {})[monomial[: self.rank]] = coordinate
        linear = [self._equation(part) for part in parts.values() if max(map(sum, part)) <= 1]
        if None in linear:
            return None
        if len(linear) == len(parts):
            return [form for form in linear if form]
        if self.is_integer_linear(factor, range(self.rank)):
            return None  # an integer zero would give a linear factor
        raise UnknownZeros

    def _equation(self, part: dict[tuple[int, ...], Number]) -> Form | None:
        """The linear polynomial ``part`` with coprime integer slopes, or ``None`` if it has no integer zero."""
        row = [QQ.zero()] * (self.rank + 1)
        for monomial, coefficient in part.items():
            row[monomial.index(1) if any(monomial) else -1] = coefficient
        divisor = QQ.zero()
        for slope in row[:-1]:
            divisor = divisor.gcd(slope)
        if not divisor or (row[-1] / divisor).denominator() != 1:
            return None
        return tuple(int(x / divisor) for x in row)

    def indicial(self, operator: Sequence[Poly], index: int) -> tuple[int, Poly]:
        # In powers of the difference operator, each of which lowers the degree by one.
        differences = list(operator)
        for start in range(len(differences) - 1):
            for j in range(len(differences) - 2, start - 1, -1):
                differences[j] += differences[j + 1]
        return self._leading_part(differences, index)

    def _leading_part(self, differences: Sequence[Poly], index: int) -> tuple[int, Poly]:
        gen = self.gens[index]
        offset = max(int(p.degree(gen)) - j for j, p in enumerate(differences) if p)
        result, falling = self.ring.zero(), self.ring.one()
        for j, p in enumerate(differences):
            if offset + j >= 0:
                result += self.coefficient(p, index, offset + j) * falling
            falling *= gen - j
        return offset, result

    def monomial_images(self, operator: Sequence[list[Element]], domain: Scalars) -> Iterator[list[Element]]:
        rows, zero = [list(row) for row in operator], domain.zero
        while True:
            yield dense_sum(rows)
            for i, row in enumerate(rows):
                if i == 0:
                    rows[i] = [zero, *row]
                else:
                    scaled = row if i == 1 else [i * a for a in row]
                    rows[i] = [a + b for a, b in zip([zero, *row], [*scaled, zero])]

    def coordinate(self, value: int, domain: Scalars) -> Element:
        return domain.one * value
