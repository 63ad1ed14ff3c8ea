"""
The dictionary between Sage expressions and the polynomial ring of one problem.

Algebraic numbers go into the ring's number field. Every other constant that is not a rational function of simpler
ones, such as ``a``, ``2^m`` or ``gamma(a)``, gets an indeterminate. What the ring must hold shows only while the input
is read, so reading starts again, with a larger :class:`Plan`, whenever the ring turns out too small.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import count

from sage.functions.log import exp
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ
from sage.symbolic.constants import NaN, e
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression, Fraction, Number, Poly
from ..algebra.factored import Factored, raised
from ..algebra.forms import Form
from ..algebra.messages import LatticePoint, Message, Part, Source, Variable
from ..algebra.ordinary_shift import OrdinaryShift
from ..algebra.polynomials import denominator_of, numerators_of
from ..algebra.shift import ROOT_COUNT, Shift, make_ring
from ..expressions.keys import same
from ..expressions.monomials import Monomials, polynomial_expression
from ..facts.isolation import own_symbol
from ..functions.powers import raised_to
from ..functions.structure import key_of
from ..terms.term import Generator

_UNUSED = SR(NaN)


class Replan(Exception):
    """The plan has grown, and the input must be read again."""


class Spelling(IntEnum):
    """How constants are read. Each stage knows more relations, and keeps less of the user's notation."""

    TYPED = 0
    # Arguments are simplified, and binomials and Pochhammer symbols with a rational ratio share a constant.
    CONTIGUOUS = 1
    # All in gamma values, exponentials, logarithms of primes and psi values.
    NORMAL = 2


@dataclass
class Plan:
    capacity: int = 0
    # For a base and a monomial, the d for which the constant stands for base^(monomial/d).
    denominators: dict[Hashable, int] = field(default_factory=dict)
    # The algebraic numbers that generate the number field.
    numbers: dict[Hashable, Expression] = field(default_factory=dict)
    spelling: Spelling = Spelling.TYPED
    # For a polynomial in the parameters, the rational multiple of it in which gamma values are written.
    gamma_units: dict[Hashable, Number] = field(default_factory=dict)
    # The power of q that is the base of all infinite products, in the normal form.
    product_order: int = 1


def power_of(base: Expression, exponent: Expression) -> Expression:
    return exp(exponent) if same(base, SR(e)) else base**exponent


class Space:
    """The ring of a problem in the discrete variables ``symbols``, with the meaning of its indeterminates."""

    # The base q, in the q-case.
    base: Expression | None = None

    def __init__(self, symbols: Sequence[Expression], plan: Plan) -> None:
        self.symbols, self.plan, self.rank = list(symbols), plan, len(symbols)
        self.field, self._numbers = QQ, dict[Hashable, Number]()
        if plan.numbers:
            self._build_field()
        self.ring = make_ring(self.field, self.rank, plan.capacity)
        self.plain = OrdinaryShift(self.ring, self.rank)
        self.shift: Shift = self.plain
        self.constants: list[Expression] = []
        self._monomials = Monomials([])
        self._gens: dict[Hashable, Poly] = {}
        self.sources: list[Expression] = []
        self._powers: set[Hashable] = set()
        # For a constant that is a root: its degree, and the numerator and denominator of the radicand.
        self.relations: dict[Poly, tuple[int, Poly, Poly]] = {}
        # For a constant gamma(a), the step t + a of its Pochhammer symbols.
        self.gamma_steps: dict[Poly, Poly] = {}
        # For the classes of the gamma values in a constant: its indeterminate, and that over those gamma values.
        self.contiguous: dict[Hashable, tuple[Fraction, Factored]] = {}
        # Answers use the notation of the input: gamma only where that was typed.
        self.prefers_factorials, self.has_catalan, self.has_products = True, False, False
        # Only the algorithms for sums know generators. Each sequence is kept with the way to write it at an index.
        self.allows_sequences = False
        self.sequences: dict[Hashable, tuple[Generator, Callable[[Expression], Expression]]] = {}

    def _build_field(self) -> None:
        radicals = list(self.plan.numbers.values())
        self.field, elements, self.to_complex = number_field_elements_from_algebraics(
            [QQbar(x) for x in radicals], minimal=True
        )
        self._numbers = dict(zip(self.plan.numbers, elements))
        if self.field is QQ:
            return
        check_limit("extension", self.field.degree(), "the degree of a field of algebraic constants")
        # Numbers are written in products of the radicals that the user typed.
        basis = [(self.field.one(), SR.one())]
        for element, expression in basis:
            for gen, radical in zip(elements, radicals):
                if matrix([list(x) for x, _ in basis] + [list(element * gen)]).rank() > len(basis):
                    basis.append((element * gen, expression * radical))
        self._to_basis = ~matrix([list(x) for x, _ in basis])
        self._basis = [expression for _, expression in basis]

    def constant(self, expression: Expression, key: Hashable = None) -> Poly:
        key = key or key_of(expression)
        if key not in self._gens:
            if len(self.constants) == self.plan.capacity:
                self.plan.capacity = 2 * self.plan.capacity + 2
                raise Replan
            self._gens[key] = self.plain.gens[self.plain.first_parameter + len(self.constants)]
            self.constants.append(expression)
        return self._gens[key]

    def root(self, base: Expression, monomial: Expression, exponent: Number, algebraic: bool = False) -> Fraction:
        """``base^(exponent*monomial)`` for a rational exponent, as a polynomial or its inverse."""
        key = key_of((base, monomial))
        denominator = self.plan.denominators.get(key, 1)
        if denominator % exponent.denominator():
            denominator = self.plan.denominators[key] = denominator * int((exponent * denominator).denominator())
            if algebraic:
                check_limit("extension", denominator // 2, "half the degree of a root")
                self.plan.numbers[key] = base ** QQ((1, denominator))
            if algebraic or key in self._gens:
                raise Replan
        power = ZZ(exponent * denominator)
        if algebraic:
            return self.ring(raised(self._numbers[key], power))
        check_limit("degree", abs(power), "an exponent")
        self._powers.add(key)
        unit = monomial / denominator
        return self.constant(exp(unit) if same(base, SR(e)) else raised_to(base, unit), key) ** power

    def invert(self, constant: Poly) -> None:
        """Start again with the inverse of a constant in its place, if the constant is a power."""
        for key, gen in self._gens.items():
            if gen == constant and key in self._powers:
                self.plan.denominators[key] = -self.plan.denominators.get(key, 1)
                raise Replan

    def is_final(self) -> bool:
        return self.plan.spelling is Spelling.NORMAL or all(constant.is_symbol() for constant in self.constants)

    def use_normal_form(self) -> None:
        """Start again if a verdict depends on relations among the constants, and these have not been used yet."""
        if not self.is_final():
            self.plan.spelling = Spelling(self.plan.spelling + 1)
            raise Replan

    def algebraic(self, expression: Expression) -> Poly:
        """An element of ``QQbar`` or of a number field, wrapped in an expression."""
        key = key_of(expression)
        if key not in self._numbers:
            self.plan.numbers[key] = expression
            raise Replan
        return self.ring(self._numbers[key])

    def relate(self, base: Expression, numerator: Poly, denominator: Poly) -> None:
        """Note that the constant for the roots of ``base`` is a root of this fraction."""
        key = key_of((base, 1))
        degree = self.plan.denominators[key]
        top, bottom = (numerator, denominator) if degree > 0 else (denominator, numerator)
        self.relations[self._gens[key]] = abs(degree), top, bottom

    def is_zero(self, poly: Poly) -> bool:
        """Whether the relations of the constants that are radicals make the polynomial zero."""
        for constant, (degree, numerator, denominator) in reversed(self.relations.items()):
            while (top := poly.degree(constant)) >= degree:
                leading = poly.coefficient({constant: top}) * constant ** (top - degree)
                poly = poly * denominator - leading * (denominator * constant**degree - numerator)
        return not poly

    def coordinates(self, value: Number) -> list[tuple[Number, Expression]]:
        """A number as rational multiples of products of the radicals that were typed."""
        if value.parent() is QQ or self.field is QQ:
            return [(QQ(value), SR.one())]
        return list(zip(value.vector() * self._to_basis, self._basis))

    def number(self, value: Number) -> Expression:
        return SR(value) if value.parent() is QQ else sum((c * x for c, x in self.coordinates(value)), SR.zero())

    def images(
        self,
        variables: Sequence[Expression] | None = None,
        roots: Sequence[Expression] = (),
        running: Expression | None = None,
    ) -> list[Expression]:
        """The expressions for all indeterminates. Those that are not given must not be used."""
        unused = [_UNUSED] * (ROOT_COUNT - len(roots))
        return [*(variables or self.symbols), _UNUSED if running is None else running, *roots, *unused, *self.constants]

    def polynomial(self, poly: Poly, images: Sequence[Expression] | None = None) -> Expression:
        images = images or self.images()
        known = self._monomials.images
        if len(known) != len(images) or not all(map(operator.is_, known, images)):
            self._monomials = Monomials(list(images))
        given = poly.coefficients()
        if poly.base_ring() is not QQ:
            numbers = [self.number(c) for c in given]
        else:  # integers convert the faster
            numbers = list(map(SR, numerators_of(given) if denominator_of(given).is_one() else given))
        return polynomial_expression(poly.exponents(as_ETuples=False), numbers, self._monomials)

    def factored(self, product: Factored, images: Sequence[Expression] | None = None) -> Expression:
        images = images or self.images()
        factors = [self.polynomial(factor, images) ** power for factor, power in product.powers.items()]
        return prod(factors, SR.one()) * self.number(product.unit)

    def form(self, form: Form, variables: Sequence[Expression] | None = None) -> Expression:
        return sum((a * x for a, x in zip(form[:-1], variables or self.symbols) if a), SR(form[-1]))

    def fresh_symbol(self, name: str) -> Expression:
        taken = {str(x) for expression in (*self.symbols, *self.constants) for x in expression.variables()}
        return own_symbol(next(name + "_" * j for j in count() if name + "_" * j not in taken))

    def has_binomials(self, step: Poly) -> bool:
        """Whether a rising over a factorial can be written as a binomial."""
        return bool(step.degree(self.shift.gens[self.shift.running]) == 1)

    def is_free(self, factor: Poly) -> bool:
        """Whether a factor adds nothing to the length of a written term."""
        return False

    def source(self, expression: Expression) -> Source:
        self.sources.append(expression)
        return Source(len(self.sources) - 1)

    def word(self, part: Part) -> str:
        if isinstance(part, Message):
            return part.template.format(*map(self.word, part.parts))
        if isinstance(part, (Source, Variable)):
            return str((self.sources if isinstance(part, Source) else self.symbols)[part.place])
        if isinstance(part, LatticePoint):
            return ", ".join(f"{self.symbols[i]} = {x}" for i, x in sorted(part.values.items()))
        return str(part if part is None or isinstance(part, int) else self.polynomial(part))

    def constants_in(self, polys: Iterable[Poly]) -> list[Expression]:
        first = self.plain.first_parameter
        used = {i for poly in polys for i, degree in enumerate(poly.degrees()) if i >= first and degree > 0}
        return [self.constants[i - first] for i in sorted(used)]
