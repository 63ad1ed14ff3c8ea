r"""
The shift: how the polynomial ring moves when a discrete variable grows by one.

The ring has an indeterminate for each discrete variable, and a :class:`Shift` says what it
stands for. For :class:`OrdinaryShift` it is the variable `k` itself, so a step is
`k \to k+1`. Everything in which kinds of shift differ is a method here, and the
algorithms are written once on top of them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._limits import check_limit
from .._types import Element, Number, Poly, Ring
from . import forms
from .factored import Factored
from .forms import Form, Images
from .polyhedra import Polyhedron

# Generators kept free for algebraic constants that turn up in the solutions of a recurrence.
ROOT_COUNT = 4
# A polynomial with more terms is not factored just for its roots.
_MANY_TERMS = 60


class UnknownZeros(Exception):
    """The lattice points where a polynomial vanishes are not described by linear equations."""


def make_ring(field: Ring, rank: int, parameters: int) -> Ring:
    """The ring with indeterminates for the discrete variables, a running index, roots and parameters, in this order."""
    names = [f"v{i}" for i in range(rank)] + ["t"]
    names += [f"r{i}" for i in range(ROOT_COUNT)] + [f"p{i}" for i in range(parameters)]
    return PolynomialRing(field, names)


def rational_coordinates(number: Number) -> list[Number]:
    """The coordinates over QQ, the one of 1 first."""
    return [number] if number.parent() is QQ else list(number.list())


class Scalars(Protocol):
    """A ring into which the polynomials map."""

    zero: Element
    one: Element

    def element(self, poly: Poly) -> Element: ...


class Shift(ABC):
    """The action of the lattice on a ring from :func:`make_ring`."""

    # The factor whose product over 0 <= t < L is the factorial of L. It vanishes at t = -1.
    factorial_step: Poly
    # factorial_step(t) / factorial_step(-2 - t), which carries a product across that zero.
    reflection: Factored
    # Whether a step keeps integer coefficients integer.
    is_integral: bool = True

    def __init__(self, ring: Ring, rank: int) -> None:
        self.ring = ring
        self.rank = rank
        self.gens: tuple[Poly, ...] = ring.gens()
        self.running = rank
        self.first_parameter = rank + 1 + ROOT_COUNT
        self._factorisations: dict[Poly, Factored] = {}
        self._positions: dict[tuple[Poly, int], tuple[Poly, int]] = {}
        self._steps: dict[tuple[Poly, Form], Factored] = {}
        # The hypergeometric solutions of each operator, which several kinds of closed form start from.
        self.solved: dict[tuple[int, tuple[Poly, ...]], list[Any]] = {}
        # The relations in longer steps, likewise.
        self.widened: dict[tuple[Any, ...], Any] = {}

    def factor(self, poly: Poly) -> Factored:
        if poly.degree() <= 1:
            return Factored.of(poly)
        return self._factorisations.get(poly) or self._factorisations.setdefault(poly, Factored.of(poly))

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
        """The factorisation of ``poly`` with forms put in for indeterminates."""
        image, scale = self.substitute(poly, images)
        return self.factor(image) * scale

    def step(self, factor: Poly, form: Form) -> Factored:
        """``factor`` with the running index at ``form``."""
        key = (factor, form)
        return self._steps.get(key) or self._steps.setdefault(key, self.evaluate(factor, {self.running: form}))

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
        if (known := self._positions.get(key)) is None:
            steps = self._distance_from_origin(factor, index)
            (origin,) = (f for f in self.move_factor(factor, index, -steps).powers if self.involves(f, index))
            known = self._positions[key] = origin, steps
        return known

    def factors_with_roots(self, poly: Poly, index: int) -> list[Poly]:
        """Irreducible factors, among them all that vanish at an integer whatever the other variables are."""
        is_large = self.ring.base_ring() is QQ and poly.number_of_terms() > _MANY_TERMS
        if not is_large or (candidates := self._root_candidates(poly, index)) is None:
            return list(self.factor(poly).powers)
        return [x for root, x in candidates if not self.substitute(poly, {index: forms.constant(self.rank, root)})[0]]

    def _root_candidates(self, poly: Poly, index: int) -> list[tuple[int, Poly]] | None:
        """Over the rationals and without factoring: integers with their linear factors. No root is missing."""
        return None

    def integer_roots(self, poly: Poly, index: int) -> list[int]:
        """The integers at which ``poly`` vanishes whatever the other variables are."""
        roots = []
        for factor in self.factors_with_roots(poly, index):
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
        """Write a constant as a rest times the constant by which a step multiplies ``gen^exponent``."""
        return base, 0

    def lowest_degree(self, operator: Sequence[Poly], index: int, valuation: int) -> int:
        """The least power of the indeterminate in a solution, if that of the right side is ``valuation``."""
        return 0

    @abstractmethod
    def substitute(self, poly: Poly, images: Images) -> tuple[Poly, Factored]:
        """Put forms in for indeterminates. The result is the product of the two parts."""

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
    def monomial_images(self, operator: Sequence[list[Element]], domain: Scalars) -> Iterator[list[Element]]:
        """The images of the powers 0, 1, 2, ... of the indeterminate, all as dense lists over ``domain``."""

    @abstractmethod
    def coordinate(self, value: int, domain: Scalars) -> Element:
        """What an indeterminate is in ``domain`` when its variable is ``value``."""


def dense_sum(rows: Sequence[list[Element]]) -> list[Element]:
    longest = max(range(len(rows)), key=lambda i: len(rows[i]))
    total = list(rows[longest])
    for i, row in enumerate(rows):
        if i != longest:
            total[: len(row)] = [a + b for a, b in zip(total, row)]
    return total
