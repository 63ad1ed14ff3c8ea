r"""
The shift: how the polynomial ring moves when a discrete variable grows by one.

The ring has a generator for each discrete variable, and a :class:`Shift` says what it
stands for. For :class:`OrdinaryShift` it is the variable `k` itself, so a step is
`k \to k+1`. Everything in which kinds of shift differ is a method here, and the
algorithms are written once on top of them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._limits import check_limit
from . import forms
from .factored import ONE, Factored, Number, Poly
from .forms import Form, Images
from .polyhedra import Polyhedron
from .polynomials import compose

if TYPE_CHECKING:
    from .domains import Domain

# Generators kept free for algebraic constants that turn up in the solutions of a recurrence.
ROOT_COUNT = 4


class UnknownZeros(Exception):
    """The lattice points where a polynomial vanishes are not described by linear equations."""


def make_ring(field: Any, rank: int, parameters: int) -> Any:
    """The ring with generators for the discrete variables, a running index, roots and parameters, in this order."""
    names = [f"v{i}" for i in range(rank)] + ["t"]
    names += [f"r{i}" for i in range(ROOT_COUNT)] + [f"p{i}" for i in range(parameters)]
    return PolynomialRing(field, names)


def rational_coordinates(number: Number) -> list[Number]:
    """The coordinates over QQ, the one of 1 first."""
    return [number] if number.parent() is QQ else list(number.list())


class Shift(ABC):
    """The action of the lattice on a ring from :func:`make_ring`."""

    # The factor whose product over 0 <= t < L is the factorial of L. It vanishes at t = -1.
    factorial_step: Poly
    # factorial_step(t) / factorial_step(-2 - t), which carries a product across that zero.
    reflection: Factored
    # Whether a step keeps integer coefficients integer.
    is_integral: bool = True

    def __init__(self, ring: Any, rank: int) -> None:
        self.ring = ring
        self.rank = rank
        self.gens: tuple[Poly, ...] = ring.gens()
        self.running = rank
        self.first_parameter = rank + 1 + ROOT_COUNT
        self._factorisations: dict[Poly, Factored] = {}
        self._positions: dict[tuple[Poly, int], tuple[Poly, int]] = {}
        self._steps: dict[tuple[Poly, Form], Factored] = {}

    def factor(self, poly: Poly) -> Factored:
        if poly.degree() <= 1:
            return Factored.of(poly)
        if poly not in self._factorisations:
            self._factorisations[poly] = Factored.of(poly)
        return self._factorisations[poly]

    def involves(self, poly: Poly, index: int) -> bool:
        return bool(poly.degree(self.gens[index]) > 0)

    def involves_lattice(self, poly: Poly) -> bool:
        return any(poly.degrees()[: self.rank])

    def coefficient(self, poly: Poly, index: int, degree: int) -> Poly:
        return poly.coefficient({self.gens[index]: degree})

    def leading(self, poly: Poly, index: int) -> Poly:
        return self.coefficient(poly, index, poly.degree(self.gens[index]))

    def rename(self, poly: Poly, old: int, new: int) -> Poly:
        return self.ring(poly.subs({self.gens[old]: self.gens[new]}))

    def evaluate(self, poly: Poly, images: Images) -> Factored:
        """The factorisation of ``poly`` with forms put in for generators."""
        image, scale = self.substitute(poly, images)
        return self.factor(image) * scale

    def step(self, factor: Poly, form: Form) -> Factored:
        """``factor`` with the running index at ``form``."""
        key = (factor, form)
        if key not in self._steps:
            self._steps[key] = self.evaluate(factor, {self.running: form})
        return self._steps[key]

    def run(self, factor: Poly, length: int) -> Factored:
        """The product of ``factor`` over ``0 <= t < length``, continued to negative lengths by division."""
        is_number = sum(factor.degrees()) == factor.degree(self.gens[self.running]) and not self.constants()
        check_limit("terms" if is_number else "degree", abs(length), "the length of a product")
        sign = 1 if length >= 0 else -1
        places = range(min(length, 0), max(length, 0))
        return Factored.product((self.step(factor, forms.constant(self.rank, j)), sign) for j in places)

    def move_all(self, product: Factored, index: int, steps: int) -> Factored:
        if not steps:
            return product
        moved = [(self.move_factor(factor, index, steps), power) for factor, power in product.powers.items()]
        return Factored.product([(Factored(product.unit), 1), *moved])

    def position(self, factor: Poly, index: int) -> tuple[Poly, int]:
        """The one member that stands for all shifts of an irreducible ``factor``, and the shift that leads from it."""
        key = (factor, index)
        if key not in self._positions:
            steps = self._distance_from_origin(factor, index)
            (origin,) = (f for f in self.move_factor(factor, index, -steps).powers if self.involves(f, index))
            self._positions[key] = origin, steps
        return self._positions[key]

    def integer_roots(self, poly: Poly, index: int) -> list[int]:
        """The integers at which ``poly`` vanishes whatever the other variables are."""
        roots = []
        for factor in self.factor(poly).powers:
            if factor.degree(self.gens[index]) == 1 and not self.is_fixed(factor, index):
                root = -self._distance_from_origin(factor, index)
                if not self.substitute(factor, {index: forms.constant(self.rank, root)})[0]:
                    roots.append(root)
        return sorted(roots)

    def vanishes_at(self, step: Poly, place: int) -> bool:
        return self.step(step, forms.constant(self.rank, place)).is_zero()

    def is_fixed(self, factor: Poly, index: int) -> bool:
        """Whether a step only multiplies the irreducible ``factor`` by a constant."""
        return not self.involves(factor, index)

    def is_definite(self, factor: Poly, region: Polyhedron) -> bool:
        """Whether ``factor`` plainly keeps one sign on ``region``."""
        return False

    def constants(self) -> list[Poly]:
        """The polynomials that a step brings into the coefficients."""
        return []

    def step_degree(self, step: Poly, slope: int) -> int:
        """The degree of the shift quotient of a rising with this slope, without the factors that are fixed."""
        return int(step.degree(self.gens[self.running])) * slope

    def split_base(self, base: Factored) -> tuple[Factored, int]:
        """Write a constant as a rest times the constant by which a step multiplies ``generator^exponent``."""
        return base, 0

    def lowest_degree(self, operator: Sequence[Poly], index: int, valuation: int) -> int:
        """The least power of the generator in a solution, if that of the right side is ``valuation``."""
        return 0

    @abstractmethod
    def substitute(self, poly: Poly, images: Images) -> tuple[Poly, Factored]:
        """Put forms in for generators. The result is the product of the two parts."""

    @abstractmethod
    def move(self, poly: Poly, index: int, steps: int) -> tuple[Poly, Factored]:
        """Shift one variable. The result is the product of the two parts."""

    @abstractmethod
    def move_factor(self, factor: Poly, index: int, steps: int) -> Factored:
        """Shift one variable in a normalised irreducible polynomial."""

    @abstractmethod
    def from_section(self, poly: Poly, index: int, modulus: int, residue: int) -> tuple[Poly, Factored] | None:
        """A polynomial in ``j`` as one in ``modulus*j + residue``, or ``None`` if it is not one."""

    @abstractmethod
    def stretch(self, step: Poly, slope: int, offset: int) -> Factored:
        """``step(slope*t + offset)``."""

    @abstractmethod
    def untranslate(self, step: Poly) -> tuple[Factored, Form] | None:
        """``p`` free of the discrete variables and a form ``L`` with ``step(t) == p(t + L)``, if there are any."""

    @abstractmethod
    def torsion(self, step: Poly) -> int | None:
        """The least ``d`` for which the product of ``step`` up to ``k`` is part of the factorial of ``d*k``."""

    @abstractmethod
    def _distance_from_origin(self, factor: Poly, index: int) -> int:
        """An integer that grows by one when ``factor`` is shifted by one."""

    @abstractmethod
    def is_integer_linear(self, factor: Poly, indices: Sequence[int]) -> bool:
        """Whether ``factor`` depends on ``indices`` through one linear form only."""

    @abstractmethod
    def zeros(self, factor: Poly) -> list[Form] | None:
        """
        Equations for the lattice points where an irreducible ``factor`` vanishes, with generic parameters.

        Returns ``None`` if there is no such point, and raises :class:`UnknownZeros` if it cannot tell.
        """

    @abstractmethod
    def indicial(self, operator: Sequence[Poly], index: int) -> tuple[int, Poly]:
        """
        What ``operator`` adds to the degree of a polynomial, and the factor that the leading coefficient gets.

        The factor is a polynomial in the variable ``index``, which stands for the degree.
        """

    @abstractmethod
    def monomial_images(self, operator: Sequence[list[Any]], domain: Domain) -> Iterator[list[Any]]:
        """The images of the powers 0, 1, 2, ... of the generator, all as dense lists over ``domain``."""

    @abstractmethod
    def coordinate(self, value: int, domain: Domain) -> Any:
        """What a generator is in ``domain`` when its variable is ``value``."""


def dense_sum(rows: Sequence[list[Any]]) -> list[Any]:
    longest = max(range(len(rows)), key=lambda i: len(rows[i]))
    total = list(rows[longest])
    for i, row in enumerate(rows):
        if i != longest:
            total[: len(row)] = [a + b for a, b in zip(total, row)]
    return total


class OrdinaryShift(Shift):
    """The shift ``k -> k + 1``."""

    def __init__(self, ring: Any, rank: int) -> None:
        super().__init__(ring, rank)
        self.factorial_step = self.gens[self.running] + 1
        self.reflection = Factored(-1)

    def linear(self, form: Form) -> Poly:
        result = self.ring(form[-1])
        for slope, generator in zip(form[:-1], self.gens):
            if slope:
                result += slope * generator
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
        # One at a time, as long as no image brings in a variable that is still to be replaced.
        while ready := [i for i in present if not any(images[i][j] for j in present if j != i and j < self.rank)]:
            poly = compose(poly, ready[0], present.pop(ready[0]))
        if not present:
            return poly, ONE
        return self.ring(poly(*(present.get(i, x) for i, x in enumerate(self.gens)))), ONE

    def move(self, poly: Poly, index: int, steps: int) -> tuple[Poly, Factored]:
        generator = self.gens[index]
        if not steps or poly.degree(generator) <= 0:
            return poly, ONE
        if poly.degree() == 1:
            return poly + steps * poly.monomial_coefficient(generator), ONE
        return compose(poly, index, generator + steps), ONE

    def move_factor(self, factor: Poly, index: int, steps: int) -> Factored:
        return Factored(ONE.unit, {self.move(factor, index, steps)[0]: 1})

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
        generator = self.gens[index]
        if factor.degree() == 1:
            mean = factor.constant_coefficient() / factor.monomial_coefficient(generator)
        else:
            # A step adds degree*leading to the second coefficient.
            degree, leading = factor.degree(generator), self.leading(factor, index)
            mean = factor.monomial_coefficient(leading.lm() * generator ** (degree - 1)) / (degree * leading.lc())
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
        parts: dict[Any, dict[tuple[int, ...], Number]] = {}
        for exponents, coefficient in factor.dict().items():
            monomial = tuple(exponents)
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
        generator = self.gens[index]
        offset = max(int(p.degree(generator)) - j for j, p in enumerate(differences) if p)
        result, falling = self.ring.zero(), self.ring.one()
        for j, p in enumerate(differences):
            if offset + j >= 0:
                result += self.coefficient(p, index, offset + j) * falling
            falling *= generator - j
        return offset, result

    def monomial_images(self, operator: Sequence[list[Any]], domain: Domain) -> Iterator[list[Any]]:
        rows, zero = [list(row) for row in operator], domain.zero
        while True:
            yield dense_sum(rows)
            for i, row in enumerate(rows):
                if i == 0:
                    rows[i] = [zero, *row]
                else:
                    scaled = row if i == 1 else [i * a for a in row]
                    rows[i] = [a + b for a, b in zip([zero, *row], [*scaled, zero])]

    def coordinate(self, value: int, domain: Domain) -> Any:
        return domain.one * value
