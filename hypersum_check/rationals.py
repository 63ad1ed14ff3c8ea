"""
Rational functions of the integer variables, of the powers of ``q`` with those as exponents, and of the parameters.

Square roots of primes and of -1 are further indeterminates. They are reduced in a numerator, and kept out of a
denominator, which is a product of irreducible polynomials.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import comb, prod

from .errors import Clock, Undefined, Unsupported, check_limit
from .polynomials import Poly, Ring
from .regions import Form, Images

_ROOTS = 4
# The powers of some irreducible polynomials, by their keys in the field.
Powers = Counter[str]


class Field:
    """The indeterminates are the ``rank`` variables, the parameters, with a ``q`` its powers to both, and the roots."""

    def __init__(
        self, rank: int, parameters: Sequence[str], q: str | None, ring: Callable[[int], Ring], clock: Clock
    ) -> None:
        self.rank, self.moving, self.clock = rank, rank * (1 if q is None else 2), clock
        parameters = [*parameters, *(f"@{name}" for name in parameters if q not in (None, name))]
        self.places = {name: self.moving + i for i, name in enumerate(parameters)}
        self.q = None if q is None else self.places[q]
        self.ring = ring(self.moving + len(parameters) + _ROOTS)
        self.gens, self.one = self.ring.gens, self.ring.constant(1)
        self.roots: dict[int, int] = {}
        self.irreducibles: dict[str, Poly] = {}
        self._factored: dict[str, tuple[Poly, Powers]] = {}

    def number(self, value: Fraction | int) -> Rational:
        return Rational(self, self.ring.constant(value))

    def root(self, prime: int) -> Rational:
        if prime not in self.roots and len(self.roots) == _ROOTS:
            raise Unsupported(f"there are more than {_ROOTS} square roots")
        return Rational(self, self.gens[self.roots.setdefault(prime, len(self.gens) - _ROOTS + len(self.roots))])

    def linear(self, form: Form) -> Poly:
        return sum((a * x for a, x in zip(form[:-1], self.gens) if a), self.ring.constant(form[-1]))

    def q_power(self, form: Form) -> Rational:
        assert self.q is not None
        result = Rational(self, self.one)
        for gen, power in zip((*self.gens[self.rank : self.moving], self.gens[self.q]), form):
            result = result * Rational(self, gen) ** power if power else result
        return result

    def product(self, first: Poly, second: Poly) -> Poly:
        self.clock.tick()
        if (sizes := self.ring.size(first) * self.ring.size(second)) > 1000:
            degrees = [a + b for a, b in zip(first.degrees(), second.degrees())]
            check_limit("degree", max(degrees))
            check_limit("monomials", min(sizes, _volume(degrees)))
        return self.reduced(first * second)

    def reduced(self, poly: Poly) -> Poly:
        for prime, place in self.roots.items():
            poly = (
                self.ring.remainder(poly, self.gens[place] * self.gens[place] - prime)
                if poly.degrees()[place] > 1
                else poly
            )
        return poly

    def power(self, poly: Poly, exponent: int) -> Poly:
        if exponent <= 1:
            return poly if exponent else self.one
        degrees, size = [exponent * int(x) for x in poly.degrees()], self.ring.size(poly)
        check_limit("degree", max(degrees))
        check_limit("depth", exponent.bit_length())
        bits = (max(abs(x.numerator), x.denominator).bit_length() - 1 for _, x in self.ring.terms(poly))
        check_limit("digits", exponent * max(bits, default=0) // 3)
        if size <= 1:
            return self.reduced(poly**exponent)
        # The coefficients grow with the exponent too.
        check_limit("monomials", min(_volume(degrees), (exponent + 1) ** min(size - 1, 64)) * (exponent // 10))
        half = self.power(poly, exponent // 2)
        return self.product(self.product(half, half), self.power(poly, exponent % 2))

    def expanded(self, powers: Powers) -> Poly:
        result = self.one
        for key, power in powers.items():
            result = self.product(result, self.power(self.irreducibles[key], power))
        return result

    def factored(self, poly: Poly) -> tuple[Poly, Powers]:
        """The inverse of a constant, and monic factors. The product is checked, so the ring need not be trusted."""
        if (key := "" if poly.is_constant() else str(poly)) not in self._factored or not key:
            powers = Powers()
            for factor, power in self.ring.factors(poly) if key else ():
                factor = factor * self.ring.constant(1 / next(self.ring.terms(factor))[1])
                self.irreducibles[str(factor)] = factor
                powers[str(factor)] += power
            unit = self.ring.constant(1 / next(self.ring.terms(poly))[1])
            if self.expanded(powers) != poly * unit:
                raise Unsupported("a polynomial could not be factored")
            self._factored[key] = unit, powers
        return self._factored[key]

    def composed(self, poly: Poly, images: Sequence[Poly]) -> Poly:
        """The size is estimated first, by that of the monomial with all the greatest exponents."""
        sizes = ((int(degree), self.ring.size(x)) for degree, x in zip(poly.degrees(), images) if degree > 0)
        check_limit("monomials", prod(comb(degree + size - 1, degree) for degree, size in sizes if size > 1))
        return self.reduced(self.ring.composed(poly, images))

    def substituted(self, poly: Poly, images: Images) -> Rational:
        degrees, gens = poly.degrees(), list(self.gens)
        plain = {i: form for i, form in images.items() if degrees[i] > 0}
        for i, form in plain.items():
            gens[i] = self.linear(form)
        poly = self.composed(poly, gens) if plain else poly
        moved = {i: form for i, form in images.items() if self.q is not None and degrees[self.rank + i] > 0}
        if self.q is None or not moved or not poly:
            return Rational(self, poly)
        # The exponents may turn negative, so each monomial is moved by itself.
        places, terms = [*range(self.rank, self.moving), self.q], dict[tuple[int, ...], Fraction]()
        for old, value in self.ring.terms(poly):
            new = [0 if i - self.rank in moved else e for i, e in enumerate(old)]
            for i, form in moved.items():
                for place, slope in zip(places, form):
                    new[place] += slope * old[self.rank + i]
            terms[tuple(new)] = terms.get(tuple(new), Fraction()) + value
        lows = [min(column) if i in places else 0 for i, column in enumerate(zip(*terms))]
        check_limit("degree", max(max(map(abs, key)) for key in terms))
        top = self.ring.from_terms({tuple(e - low for e, low in zip(key, lows)): x for key, x in terms.items() if x})
        return Rational(self, top) * self.q_power(tuple(lows[i] for i in places))


def _volume(degrees: Iterable[int]) -> int:
    result = 1
    for degree in degrees:
        result *= int(degree) + 1
    return result


class Rational:
    __slots__ = ("below", "field", "top")

    def __init__(self, field: Field, top: Poly, below: Powers | None = None) -> None:
        self.field, self.top, self.below = field, top, below if below and top else Powers()

    def __bool__(self) -> bool:
        return bool(self.top)

    def __mul__(self, other: Rational) -> Rational:
        below = self.below + other.below if self.below and other.below else self.below or other.below
        return Rational(self.field, self.field.product(self.top, other.top), below)

    def __add__(self, other: Rational) -> Rational:
        field, below = self.field, self.below | other.below
        if not below:
            return Rational(field, self.top + other.top)
        first, second = (field.product(x.top, field.expanded(below - x.below)) for x in (self, other))
        return Rational(field, first + second, below)

    def __neg__(self) -> Rational:
        return Rational(self.field, -self.top, self.below)

    def __pow__(self, exponent: int) -> Rational:
        if exponent < 0:
            return self._inverse() ** -exponent
        below = Powers({key: power * exponent for key, power in self.below.items() if exponent})
        check_limit("degree", max(below.values(), default=0))
        return self if exponent == 1 else Rational(self.field, self.field.power(self.top, exponent), below)

    def _inverse(self) -> Rational:
        field, top, bottom = self.field, self.field.expanded(self.below), self.top
        if not bottom:
            raise Undefined("it divides by zero")
        for place in field.roots.values():
            if bottom.degrees()[place] > 0:
                conjugate = field.ring.composed(bottom, [-x if i == place else x for i, x in enumerate(field.gens)])
                top, bottom = field.product(top, conjugate), field.product(bottom, conjugate)
        unit, below = field.factored(bottom)
        return Rational(field, top * unit, below)

    def lowest(self) -> Rational:
        top, below = self.top, Powers(self.below)
        for key in self.below:
            while below[key] and (quotient := self.field.ring.quotient(top, self.field.irreducibles[key])) is not None:
                top, below[key] = quotient, below[key] - 1
        return Rational(self.field, top, +below)

    def substituted(self, images: Images) -> Rational:
        result = self.field.substituted(self.top, images)
        for key, power in self.below.items():
            result *= self.field.substituted(self.field.irreducibles[key], images) ** -power
        return result

    def is_constant(self) -> bool:
        """Whether it is written without the integer variables."""
        polys = (self.top, *(self.field.irreducibles[key] for key in self.below))
        return all(max(poly.degrees()[: self.field.moving], default=0) <= 0 for poly in polys)

    def as_number(self) -> Fraction | None:
        is_number = not self.below and self.top.is_constant()
        return next((x for _, x in self.field.ring.terms(self.top)), Fraction()) if is_number else None

    def key(self) -> str:
        """A formula in the indeterminates. It is the same for equal functions in lowest terms, and for no others."""
        return f"(({self.top})" + "".join(f"/({key})^{power}" for key, power in sorted(self.below.items())) + ")"
