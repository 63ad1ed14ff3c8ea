"""Putting a symbolic polynomial together, with few operations for each term."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from sage.symbolic.ring import SR

from .._types import Expression

_EXPANDED, _FEW_POWERS = 400, 8


class Monomials(dict[tuple[int, ...], Expression]):
    """Each is one product away from a shorter one."""

    def __init__(self, images: Sequence[Expression]) -> None:
        super().__init__()
        self.images, self._powers = images, dict[tuple[int, int], Expression]()

    def __missing__(self, exponents: tuple[int, ...]) -> Expression:
        if not any(exponents):
            return SR.one()
        place, exponent = key = next(item for item in enumerate(exponents) if item[1])
        if key not in self._powers:
            self._powers[key] = self.images[place] ** exponent
        rest = (*exponents[:place], 0, *exponents[place + 1 :])
        self[exponents] = product = self._powers[key] * self[rest] if any(rest) else self._powers[key]
        return product


def polynomial_expression(
    exponents: Sequence[tuple[int, ...]], numbers: Sequence[Expression], monomials: Monomials
) -> Expression:
    """The sum of the numbers times the powers of the images. A long one is collected in all but the first."""
    if len(numbers) > _EXPANDED and (highest := max(key[0] for key in exponents)) > _FEW_POWERS:
        powers, groups = [monomials.images[0] ** d for d in range(highest + 1)], defaultdict(list)
        for key, number in zip(exponents, numbers):
            groups[key[1:]].append(number * powers[key[0]])
        exponents, numbers = [(0, *key) for key in groups], [SR.zero().add(*group) for group in groups.values()]
    return SR.zero().add(*[number * monomials[key] for key, number in zip(exponents, numbers)])
