"""
The rings in which linear systems are solved.

Polynomials live in one multivariate ring, but a system seldom needs all of it. The
smallest ring that holds its entries is far faster: the integers, FLINT's ``ZZ[n]``,
and only then Singular. The same code also runs modulo a prime, with numbers put in
for the variables, to learn cheaply whether a system can have a solution.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from operator import add
from random import Random
from typing import TypeVar, cast

from sage.arith.functions import LCM_list
from sage.arith.misc import previous_prime
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..._types import Element, Foreign, Number, Poly, Ring
from ..factored import Factored, content_of
from ..polynomials import denominator_of, exact_quotient, line_modulo, terms_of
from ..shift import Shift, rational_coordinates

# The largest prime for which Sage's dense matrices use LinBox on both supported hosts.
_PRIME = 8388593
# Over ZZ[x], lifting beats elimination from about this value of size^2 * degree on.
_COSTLY = 2500
# In several variables, elimination takes about 0.04 s at this value of size^3 * terms^2; interpolation no less.
_SWELLING = 10**5
_FEW_HASHED, _MANY_TERMS = 8, 24
_INTEGER_POLYNOMIALS = PolynomialRing(ZZ, "x")


class Domain(ABC):
    """An integral domain with gcds, and a map to it from the polynomials with integer coefficients."""

    zero: Element
    one: Element

    def __init__(self, shift: Shift) -> None:
        self.shift = shift
        self._dense: dict[tuple[Poly | str, int], tuple[Poly, list[Element]]] = {}

    @abstractmethod
    def element(self, poly: Poly) -> Element:
        """The image of a polynomial."""

    def size(self, element: Element) -> int:
        """A key by which cheap pivots sort first."""
        return 0

    def cofactors(self, first: Element, second: Element) -> tuple[Element, Element]:
        """The two elements without their common factor."""
        divisor = first.gcd(second)
        return (first, second) if divisor == 1 else (self.divide(first, divisor), self.divide(second, divisor))

    def divide(self, element: Element, divisor: Element) -> Element:
        """An exact quotient."""
        return element if divisor == 1 else element // divisor

    def reduce(self, row: list[Element]) -> list[Element]:
        """The normal forms of products, in a domain where indeterminates satisfy relations."""
        return row

    def content(self, row: Sequence[Element]) -> Element:
        divisor = self.zero
        for entry in sorted((entry for entry in row if entry), key=self.size):
            divisor = entry.gcd(divisor)
            if divisor == 1:
                break
        return divisor

    def primitive(self, row: list[Element]) -> tuple[list[Element], Element]:
        """The row without its content, and the content."""
        divisor = self.content(row)
        if not divisor or divisor == 1:
            return row, self.one
        return [self.divide(entry, divisor) for entry in row], divisor

    def dense(self, poly: Poly, index: int) -> list[Element]:
        """The coefficients of ``poly`` in one variable, the constant one first."""
        # The hash of a large polynomial costs as much as its coefficients. The entry keeps it, and so its id.
        key = (poly if poly.number_of_terms() <= _FEW_HASHED else hex(id(poly)), index)
        return (self._dense.get(key) or self._dense.setdefault(key, (poly, self._coefficients(poly, index))))[1]

    def _coefficients(self, poly: Poly, index: int) -> list[Element]:
        degree = poly.degree(gen := self.shift.gens[index])
        if degree <= 0:
            return [self.element(poly)]
        if degree == 1:
            slope = poly.derivative(gen)
            return [self.element(poly - slope * gen), self.element(slope)]
        return [self.element(self.shift.coefficient(poly, index, d)) for d in range(degree + 1)]

    def sparse(self, poly: Poly, indices: Sequence[int]) -> dict[tuple[int, ...], Element]:
        """The coefficients of ``poly`` in several variables, by their exponents."""
        groups: dict[tuple[int, ...], dict[tuple[int, ...], Number]] = {}
        for exponents, coefficient in terms_of(poly):
            rest = list(exponents)
            key = tuple([rest[i] for i in indices])
            for i in indices:
                rest[i] = 0
            groups.setdefault(key, {})[tuple(rest)] = coefficient
        return {key: self.element(self.shift.ring(table)) for key, table in groups.items()}

    def dense_product(self, poly: Poly, factors: Factored, index: int) -> list[Element]:
        """The coefficients of ``poly`` times the factors; their number is left out."""
        result = self.dense(poly, index)
        for factor, power in factors.powers.items():
            row = self.dense(factor, index)
            for _ in range(power):
                result = self.convolve(result, row)
        return self.reduce(result)

    def convolve(self, first: list[Element], second: list[Element]) -> list[Element]:
        if len(first) < len(second):
            first, second = second, first
        result = [a * second[0] for a in first]
        for j, b in enumerate(second[1:], 1):
            products = first if b == self.one else [a * b for a in first]
            result[j:] = [*map(add, result[j:], products), products[-1]]
        return result


class ExactDomain(Domain):
    """A subring of the polynomial ring."""

    @abstractmethod
    def lift(self, element: Element) -> Poly:
        """The polynomial that an element stands for."""

    def is_costly(self, rows: Sequence[Sequence[Element]], width: int) -> bool:
        """Whether elimination would take longer than a look at the system modulo a prime."""
        return False

    def image(self, element: Element, modular: Modular) -> Element:
        return modular.element(self.lift(element)) if element else modular.zero

    def moved(self, row: Sequence[Element], index: int, steps: int) -> list[Element]:
        """A multiple of the row with one variable shifted."""
        parts = [self.shift.move(self.lift(entry), index, steps) for entry in row]
        common = Factored.common(scale for _, scale in parts)
        polys = [poly if scale == common else poly * (scale / common).expand(self.shift.ring) for poly, scale in parts]
        return [self.element(poly) for poly in (clear_denominators(polys)[0] if self.shift.constants() else polys)]

    def lift_dense(self, row: Sequence[Element], index: int) -> Poly:
        gen = self.shift.gens[index]
        parts = [self.lift(entry) * gen**d for d, entry in enumerate(row) if entry]
        return balanced_sum(parts, self.shift.ring.zero())


Addable = TypeVar("Addable", bound=Foreign)


def balanced_sum(items: list[Addable], zero: Addable) -> Addable:
    """The sum taken in pairs, which is not quadratic where adding copies its operands."""
    while len(items) > 1:
        items = [a + b for a, b in zip(items[::2], items[1::2])] + items[len(items) & ~1 :]
    return items[0] if items else zero


class Integers(ExactDomain):
    zero, one = ZZ.zero(), ZZ.one()

    def element(self, poly: Poly) -> Element:
        return ZZ(poly.constant_coefficient())

    def _coefficients(self, poly: Poly, index: int) -> list[Element]:
        row = [self.zero] * (max(poly.degree(self.shift.gens[index]), 0) + 1)
        for exponents, coefficient in terms_of(poly):
            row[exponents[index]] = ZZ(coefficient)
        return row

    def lift(self, element: Element) -> Poly:
        return self.shift.ring(element)

    def size(self, element: Element) -> int:
        return element.nbits()


class Univariate(ExactDomain):
    zero, one = _INTEGER_POLYNOMIALS.zero(), _INTEGER_POLYNOMIALS.one()

    def __init__(self, shift: Shift, variable: int) -> None:
        super().__init__(shift)
        self.variable = variable

    def element(self, poly: Poly) -> Element:
        return _INTEGER_POLYNOMIALS({e[self.variable]: c.numerator() for e, c in terms_of(poly)})

    def _coefficients(self, poly: Poly, index: int) -> list[Element]:
        degrees = poly.degrees()
        rows = [[0] * (degrees[self.variable] + 1) for _ in range(degrees[index] + 1)]
        for exponents, coefficient in terms_of(poly):
            rows[exponents[index]][exponents[self.variable]] = ZZ(coefficient)
        return [_INTEGER_POLYNOMIALS(row) for row in rows]

    def sparse(self, poly: Poly, indices: Sequence[int]) -> dict[tuple[int, ...], Element]:
        length = poly.degrees()[self.variable] + 1
        rows: dict[tuple[int, ...], list[Element]] = defaultdict(lambda: [ZZ.zero()] * length)
        for exponents, coefficient in terms_of(poly):
            rows[tuple([exponents[i] for i in indices])][exponents[self.variable]] = coefficient.numerator()
        return {key: _INTEGER_POLYNOMIALS(row) for key, row in rows.items()}

    def lift(self, element: Element) -> Poly:
        (unit,) = self.shift.gens[self.variable].exponents()
        return self.shift.ring({unit.emul(d): c for d, c in enumerate(element.list()) if c})

    def moved(self, row: Sequence[Element], index: int, steps: int) -> list[Element]:
        if index != self.variable or self.shift.constants():
            return super().moved(row, index, steps)
        image = _INTEGER_POLYNOMIALS([steps, 1])
        return [entry(image) if entry.degree() > 0 else entry for entry in row]

    def size(self, element: Element) -> int:
        return element.degree()

    def is_costly(self, rows: Sequence[Sequence[Element]], width: int) -> bool:
        degree = max((entry.degree() for row in rows for entry in row), default=0)
        return min(len(rows), width) ** 2 * degree > _COSTLY

    def image(self, element: Element, modular: Modular) -> Element:
        return modular.field(element(modular.point[self.variable].lift())) if element else modular.zero


class Multivariate(ExactDomain):
    def __init__(self, shift: Shift, normal_form: Callable[[Poly], Poly] | None = None) -> None:
        super().__init__(shift)
        self.zero, self.one = shift.ring.zero(), shift.ring.one()
        self._normal_form = normal_form

    def element(self, poly: Poly) -> Element:
        return poly

    def lift(self, element: Element) -> Poly:
        return cast(Poly, element)

    def size(self, element: Element) -> int:
        return element.number_of_terms()

    def is_costly(self, rows: Sequence[Sequence[Element]], width: int) -> bool:
        # Surplus rows are what is worth finding; with relations among the indeterminates there is no modular image.
        return self._normal_form is None and (len(rows) >= width > 4 or self.swells(rows))

    def swells(self, rows: Sequence[Sequence[Element]]) -> bool:
        """Whether interpolation applies, and elimination would take long enough to try it."""
        return (
            self.shift.ring.base_ring() is QQ and len(rows) > 2 and len(rows) ** 3 * usual_terms(rows) ** 2 > _SWELLING
        )

    def divide(self, element: Element, divisor: Element) -> Element:
        if divisor.is_constant():
            return element * ~divisor.lc()
        if (quotient := exact_quotient(cast(Poly, element), cast(Poly, divisor))) is None:
            raise ArithmeticError("a division leaves a remainder")
        return quotient

    def reduce(self, row: list[Element]) -> list[Element]:
        return [self._normal_form(cast(Poly, entry)) for entry in row] if self._normal_form else row

    def content(self, row: Sequence[Element]) -> Element:
        divisor = super().content(row)
        if not divisor:
            return divisor
        # Over a field the gcd ignores numbers, which would grow from step to step.
        divisor *= ~content_of(_rationals_in([divisor]))
        leading = (x for entry in row if entry for x in rational_coordinates(entry.lc() / divisor.lc()))
        if content_of(leading) == 1:  # the usual case, and seen without reading all coefficients
            return divisor
        return divisor * content_of(_rationals_in(row))


def _rationals_in(polys: Sequence[Foreign]) -> list[Number]:
    numbers = [c for poly in polys for c in poly.coefficients()]
    return numbers if polys[0].base_ring() is QQ else [x for c in numbers for x in rational_coordinates(c)]


def usual_terms(rows: Sequence[Sequence[Foreign]]) -> int:
    """The number of terms that a quarter of the entries reach."""
    counts = sorted(entry.number_of_terms() for row in rows for entry in row)
    return int(counts[3 * len(counts) // 4])


def exact_domain(shift: Shift, polys: Iterable[Poly], free_of: Sequence[int] = ()) -> ExactDomain:
    """The smallest domain for the coefficients of ``polys`` in the variables ``free_of``."""
    if shift.ring.base_ring() is not QQ or (free_of and not shift.is_integral):
        return Multivariate(shift)
    used = {i for poly in polys for i, degree in enumerate(poly.degrees()) if degree > 0} - set(free_of)
    if not used:
        return Integers(shift)
    return Univariate(shift, used.pop()) if len(used) == 1 else Multivariate(shift)


def clear_denominators(polys: Sequence[Poly]) -> tuple[list[Poly], Number]:
    """The polynomials times the least number that makes all their coefficients integers, and that number."""
    numbers = [coefficient for poly in polys for coefficient in poly.coefficients()]
    is_rational = bool(polys) and polys[0].base_ring() is QQ
    multiple = denominator_of(numbers) if is_rational else LCM_list([x.denominator() for x in numbers])
    return [poly * multiple for poly in polys] if multiple != 1 else list(polys), QQ(multiple)


@cache
def _prime(attempt: int) -> int:
    prime = _PRIME
    for _ in range(attempt):
        prime = int(previous_prime(prime))
    return prime


_field = cache(GF)


class Modular(Domain):
    """A finite field, with ``point`` for the indeterminates and ``root`` for that of the number field."""

    def __init__(self, shift: Shift, field: Ring, root: Element | None, point: list[Element]) -> None:
        super().__init__(shift)
        self.field, self._root, self.point = field, root, point
        self.zero, self.one = field.zero(), field.one()

    @staticmethod
    def at_random(shift: Shift, attempt: int = 0) -> Modular:
        """A prime field and a point in it. Each ``attempt`` gives others."""
        numbers, prime, roots = shift.ring.base_ring(), _prime(attempt), [None]
        while numbers is not QQ:
            if roots := sorted(numbers.polynomial().numerator().change_ring(GF(prime)).roots(multiplicities=False)):
                break
            prime = previous_prime(prime)
        # A private indeterminate, so that the random state of the Sage session is not touched.
        field, random = _field(prime), Random(attempt)
        return Modular(shift, field, roots[0], [field(random.randrange(2, prime)) for _ in shift.gens])

    def number(self, value: Number) -> Element:
        if self._root is None:
            return self.field(value)
        return sum((self.field(x) * self._root**i for i, x in enumerate(rational_coordinates(value))), self.zero)

    def element(self, poly: Poly) -> Element:
        return self._coefficients(poly, -1)[0]

    def _coefficients(self, poly: Poly, index: int) -> list[Element]:
        row = [self.zero] * (poly.degrees()[index] + 1 if index >= 0 else 1)
        if poly.number_of_terms() > _MANY_TERMS and self._root is None and self.field.is_prime_field():
            return [
                self.field(x) for x in line_modulo(poly, index, [int(x) for x in self.point], int(self.field.order()))
            ]
        for exponents, coefficient in terms_of(poly):
            value, degree = self.number(coefficient), 0
            for i, exponent in enumerate(exponents):
                if i == index:
                    degree = exponent
                elif exponent:
                    value *= self.point[i] ** exponent
            row[degree] += value
        return row

    def cofactors(self, first: Element, second: Element) -> tuple[Element, Element]:
        return self.one, second / first

    def divide(self, element: Element, divisor: Element) -> Element:
        return element / divisor

    def primitive(self, row: list[Element]) -> tuple[list[Element], Element]:
        return row, self.one
