"""Rational functions kept as products of irreducible polynomials."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from operator import mul

from sage.misc.misc_c import prod
from sage.rings.integer import GCD_list
from sage.rings.rational_field import QQ

from .._limits import check_limit
from .._types import Number, Poly, Ring
from .factoring import irreducible_factors
from .polynomials import check_power, denominator_of, numerators_of

_ONE = QQ.one()
_FEW_FACTORS = 16


def content_of(numbers: Iterable[Number]) -> Number:
    """The positive rational that leaves coprime integers when it divides the rationals ``numbers``."""
    values = list(numbers)
    return GCD_list(numerators_of(values)) / denominator_of(values)


def raised(number: Number, exponent: int) -> Number:
    """A power, unless it is so large that the library for integers would abort."""
    if abs(exponent) > 100 and number not in (0, 1, -1):
        check_limit("terms", abs(exponent) // 10, "a tenth of the exponent of a number")
    return number**exponent


def normalise(poly: Poly) -> tuple[Number, Poly]:
    """Split a nonzero polynomial into a number and the one polynomial that stands for all its multiples."""
    unit = poly.lc()
    if unit == 1 and poly.base_ring() is not QQ:
        return unit, poly
    if poly.base_ring() is QQ:
        size = content_of(poly.coefficients())
        unit = size if unit > 0 else -size
    return unit, (poly if unit == 1 else poly * ~unit)


class Factored:
    """A number times powers of distinct normalised irreducible polynomials. It is never changed in place."""

    __slots__ = ("powers", "unit")

    def __init__(self, unit: Number | int = _ONE, powers: dict[Poly, int] | None = None) -> None:
        self.unit: Number = QQ(unit) if isinstance(unit, int) else unit
        self.powers: dict[Poly, int] = powers or {}

    @staticmethod
    def of(poly: Poly) -> Factored:
        if poly.is_constant():
            return Factored(poly.constant_coefficient())
        if poly.degree() == 1:
            return Factored.irreducible(poly)
        powers = {normalise(factor)[1]: exponent for factor, exponent in irreducible_factors(poly)}
        return Factored(poly.lc() / prod(factor.lc() ** e for factor, e in powers.items()), powers)

    @staticmethod
    def irreducible(poly: Poly) -> Factored:
        unit, factor = normalise(poly)
        return Factored(unit, {factor: 1})

    @staticmethod
    def product(items: Iterable[tuple[Factored, int]]) -> Factored:
        unit, powers = _ONE, dict[Poly, int]()
        for item, exponent in items:
            unit *= item.unit if exponent == 1 else raised(item.unit, exponent)
            for factor, power in item.powers.items():
                powers[factor] = powers.get(factor, 0) + power * exponent
        return Factored(unit, {factor: power for factor, power in powers.items() if power})

    @staticmethod
    def common(items: Iterable[Factored]) -> Factored:
        """The largest product of factors of which every item is a polynomial multiple."""
        first, *tables = [item.powers for item in items] or [{}]
        least = first
        for table in tables:
            rest, earlier, least = dict(table), least, {}
            for factor, power in earlier.items():
                if power := min(power, rest.pop(factor, 0)):
                    least[factor] = power
            least.update(item for item in rest.items() if item[1] < 0)
        return Factored(_ONE, least if tables else {factor: power for factor, power in first.items() if power})

    def _times(self, unit: Number, powers: dict[Poly, int], sign: int) -> Factored:
        if not powers:
            return Factored(unit, self.powers)
        result = dict(self.powers)
        for factor, power in powers.items():
            if total := (result.pop(factor, 0) if self.powers else 0) + sign * power:
                result[factor] = total
        return Factored(unit, result)

    def __mul__(self, other: Factored) -> Factored:
        return self._times(self.unit * other.unit, other.powers, 1)

    def __truediv__(self, other: Factored) -> Factored:
        return self._times(self.unit / other.unit, other.powers, -1)

    def __pow__(self, exponent: int) -> Factored:
        if exponent == 1:
            return self
        if exponent == 0:
            return ONE
        return Factored(
            raised(self.unit, exponent), {factor: power * exponent for factor, power in self.powers.items()}
        )

    def __neg__(self) -> Factored:
        return Factored(-self.unit, self.powers)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Factored) and self.unit == other.unit and self.powers == other.powers

    def __hash__(self) -> int:
        return hash(frozenset(self.powers.items()))

    def __repr__(self) -> str:
        return f"Factored({self.unit}, {self.powers})"

    def is_one(self) -> bool:
        return not self.powers and self.unit == 1

    def is_zero(self) -> bool:
        return not self.unit

    def numerator(self) -> Factored:
        """The number and the factors with a positive exponent."""
        return Factored(self.unit, {factor: power for factor, power in self.powers.items() if power > 0})

    def denominator(self) -> Factored:
        return Factored(_ONE, {factor: -power for factor, power in self.powers.items() if power < 0})

    def partition(self, test: Callable[[Poly], object]) -> tuple[Factored, Factored]:
        """The factors that pass ``test``, and the others with the number."""
        failing = [item for item in self.powers.items() if not test(item[0])]
        if len(failing) == len(self.powers):
            return ONE, self
        chosen = dict(self.powers)  # a copy hashes no polynomial
        for factor, _ in failing:
            del chosen[factor]
        return Factored(_ONE, chosen), Factored(self.unit, dict(failing))

    def degree(self, gen: Poly) -> int:
        return sum(int(factor.degree(gen)) * power for factor, power in self.powers.items())

    def expand(self, ring: Ring) -> Poly:
        """The product as an element of ``ring``. No exponent may be negative."""
        for factor, power in self.powers.items():
            if power < 0:
                raise ValueError("not a polynomial")
            check_power(factor, power)
        result = ring(self.unit)
        powers = [factor if power == 1 else factor**power for factor, power in self.powers.items()]
        return reduce(mul, powers, result) if len(powers) < _FEW_FACTORS else prod(powers, result)

    def fraction(self, ring: Ring) -> tuple[Poly, Poly]:
        return self.numerator().expand(ring), self.denominator().expand(ring)


ONE = Factored()
