"""Putting a symbolic polynomial together, with few operations for each term."""

from __future__ import annotations

from collections.abc import Sequence

from sage.symbolic.ring import SR

from .._types import Expression


class _Monomials(dict[tuple[int, ...], Expression]):
    """Each is one product away from a shorter one."""

    def __init__(self, images: Sequence[Expression]) -> None:
        super().__init__()
        self._images, self._powers = images, dict[tuple[int, int], Expression]()

    def __missing__(self, exponents: tuple[int, ...]) -> Expression:
        if not any(exponents):
            return SR.one()
        place, exponent = key = next(item for item in enumerate(exponents) if item[1])
        if key not in self._powers:
            self._powers[key] = self._images[place] ** exponent
        rest = (*exponents[:place], 0, *exponents[place + 1 :])
        self[exponents] = product = self._powers[key] * self[rest] if any(rest) else self._powers[key]
        return product


def polynomial_expression(
    exponents: Sequence[tuple[int, ...]], numbers: Sequence[Expression], images: Sequence[Expression]
) -> Expression:
    """The expanded sum of the numbers times the powers of the images."""
    monomials = _Monomials(images)
    return SR.zero().add(*[number * monomials[key] for key, number in zip(exponents, numbers)])
