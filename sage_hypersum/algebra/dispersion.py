"""
Factors that are shifts of each other: dispersion sets and the normal forms built on them.

Two irreducible polynomials are in one *shift class* if a shift takes one to a multiple
of the other. Each has a position in its class, so the dispersion is a difference of
positions and needs no resultant.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.algebra.dispersion import gosper_form
    sage: shown(gosper_form(shift, factored((k + 1)*(k + 5)/(k + 2)), 1))
    [k + 1, 1, (k + 4)*(k + 3)*(k + 2)]

Source: Koepf, *Hypergeometric Summation* (1998), chapter 5.
"""

from __future__ import annotations

from typing import NamedTuple

from .._limits import check_limit
from .._types import Poly
from .factored import ONE, Factored
from .shift import Shift

# For each shift class, the exponent at each position.
ShiftClasses = dict[Poly, dict[int, int]]


def shift_classes(shift: Shift, product: Factored, index: int) -> ShiftClasses:
    classes: ShiftClasses = {}
    for factor, power in product.powers.items():
        if not shift.is_fixed(factor, index):
            origin, position = shift.position(factor, index)
            classes.setdefault(origin, {})[position] = power
    return classes


def dispersions(shift: Shift, first: Factored, second: Factored, index: int) -> list[int]:
    """All ``h >= 0`` for which ``first(k)`` and ``second(k + h)`` have a common factor."""
    others = shift_classes(shift, second, index)
    found = {
        position - other
        for origin, positions in shift_classes(shift, first, index).items()
        for position in positions
        for other in others.get(origin, ())
    }
    return sorted(h for h in found if h >= 0)


def consecutive(shift: Shift, origin: Poly, index: int, start: int, stop: int) -> Factored:
    """The product of the shifts of ``origin`` from ``start`` up to ``stop - 1``, inverted if ``stop < start``."""
    check_limit("dispersion", abs(stop - start), "a shift between two factors")
    sign = 1 if start <= stop else -1
    steps = range(min(start, stop), max(start, stop))
    return Factored.product((shift.move_factor(origin, index, j), sign) for j in steps)


def _cancel(shift: Shift, quotient: Factored, index: int, polynomial: bool) -> tuple[Factored, Factored]:
    """Write ``quotient = rest * c(k+1)/c(k)``, pairing near factors first. Returns ``rest`` and ``c``."""
    runs = []
    for origin, powers in shift_classes(shift, quotient, index).items():
        pairs = [(top, bottom) for top in powers for bottom in powers if powers[top] > 0 > powers[bottom]]
        for top, bottom in sorted(pairs, key=lambda pair: abs(pair[0] - pair[1])):
            count = min(powers[top], -powers[bottom])
            if count and (top > bottom or not polynomial):
                powers[top] -= count
                powers[bottom] += count
                runs.append((consecutive(shift, origin, index, bottom, top), count))
    if not runs:
        return quotient, ONE
    shell = Factored.product(runs).partition(lambda factor: shift.involves(factor, index))[0]
    return quotient * shell / shift.move_all(shell, index, 1), shell


class GosperForm(NamedTuple):
    """``a(k)/b(k) * c(k+1)/c(k)``, where ``a(k)`` and ``b(k+h)`` are coprime for all ``h >= 0``."""

    a: Factored
    b: Factored
    c: Factored


def gosper_form(shift: Shift, quotient: Factored, index: int) -> GosperForm:
    rest, c = _cancel(shift, quotient, index, polynomial=True)
    return GosperForm(rest.numerator(), rest.denominator(), c)


def kernel_and_shell(shift: Shift, quotient: Factored, index: int) -> tuple[Factored, Factored]:
    """Write ``quotient = kernel * shell(k+1)/shell(k)`` with no shift class on both sides of the kernel's bar."""
    return _cancel(shift, quotient, index, polynomial=False)


def rational_with_quotient(shift: Shift, quotient: Factored, index: int) -> Factored | None:
    """A rational function ``r`` with ``r(k+1)/r(k) == quotient``, if there is one."""
    if not is_rational_quotient(shift, quotient, index):
        return None
    kernel, shell = kernel_and_shell(shift, quotient, index)
    exponent = shift.split_base(kernel)[1]
    return shell * Factored(ONE.unit, {shift.gens[index]: exponent}) if exponent else shell


def is_rational_quotient(shift: Shift, quotient: Factored, index: int) -> bool:
    """Whether :func:`rational_with_quotient` succeeds. Nothing is expanded, however far apart the factors are."""
    rest = quotient
    for origin, powers in shift_classes(shift, quotient, index).items():
        if sum(powers.values()):
            return False
        rest /= Factored.product((shift.move_factor(origin, index, j), power) for j, power in powers.items())
    return shift.split_base(rest)[0].is_one()


def least_product(shift: Shift, origin: Poly, index: int, above: list[int], below: list[int], excess: int) -> Factored:
    """
    The quotient of the smallest term whose factors in one class come from ``above`` and ``below``.

    The lists hold positions, with repetition. Any other choice with ``excess`` more factors
    above than below gives a polynomial multiple of that term.
    """
    above, below = sorted(above), sorted(below, reverse=True)
    tops, bottoms = max(excess, 0), max(-excess, 0)
    while tops < len(above) and bottoms < len(below) and above[tops] < below[bottoms]:
        tops, bottoms = tops + 1, bottoms + 1
    chosen = [(position, 1) for position in above[:tops]] + [(position, -1) for position in below[:bottoms]]
    return Factored.product((shift.move_factor(origin, index, position), sign) for position, sign in chosen)
