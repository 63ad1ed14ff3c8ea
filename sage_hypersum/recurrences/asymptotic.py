r"""
The quotient of a hypergeometric solution, read off its series at infinity modulo a prime.

With many singular classes, Fuchs's relation leaves exponentially many choices of factors. But the formal
solution `\sum_j c_j n^{\underline{x - j}}` with a given exponent class is usually unique. If it is
hypergeometric, its quotient is a rational function of bounded degree, and so a convergent of a continued
fraction. A solution stays one modulo the prime, so the lack of such a convergent is a proof that there is none.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy

from ..algebra.domains import Modular
from ..algebra.tower import Tower

# A polynomial over a prime field.
Line = Any

# The terms that confirm a convergent, and the primes that are tried for the roots of a tower.
_SPARE_TERMS, _ATTEMPTS = 8, 30


class Ambiguous(Exception):
    """The series decides nothing."""


def tower_images(tower: Tower) -> Modular:
    """A prime field and a point in it at which the relations of the tower hold."""
    for attempt in range(_ATTEMPTS):
        images = Modular.at_random(tower.shift, attempt)
        for index, relation in zip(tower.indices, tower.relations):
            if not (roots := images.field["x"](images.dense(relation, index)).roots(multiplicities=False)):
                break
            images.point[index] = min(roots)
        else:
            return images
    raise Ambiguous


def _bands(operator: Sequence[Line]) -> list[Line]:
    """The ``b[m]`` for which the falling power ``x`` goes to the sum of ``b[m](x)`` times the power ``x + top - m``."""
    ring, order = operator[0].parent(), len(operator) - 1
    x, differences = ring.gen(), list(operator)
    for start in range(order):
        for j in range(order - 1, start - 1, -1):
            differences[j] += differences[j + 1]
    bands, falling = dict[int, Line](), ring.one()
    for i, coefficient in enumerate(differences):
        for d in range(coefficient.degree() + 1):
            bands[d - i] = bands.get(d - i, 0) + falling * coefficient(x - i)
            coefficient = (coefficient(x + 1) - coefficient) * ~ring.base_ring()(d + 1)
        falling *= x - i
    return [bands.get(d, ring.zero()) for d in range(max(d for d in bands if bands[d]), -order - 1, -1)]


def _series(operator: Sequence[Line], exponent: Any, length: int) -> list[int]:
    """The first ``c[j]`` of the only formal solution whose exponent is at most ``exponent``."""
    prime, bands = int(exponent.parent().order()), _bands(operator)
    width = len(bands) - 1
    points = (int(exponent) - numpy.arange(length, dtype=numpy.int64)) % prime
    # Row j holds the factors of c[j - width], ..., c[j] in the equation for the power x + top - j.
    table = numpy.zeros((length + width, width + 1), dtype=numpy.int64)
    for m, band in enumerate(bands):
        values = numpy.zeros(length, dtype=numpy.int64)
        for coefficient in reversed(band.list()):
            values = (values * points + int(coefficient)) % prime
        table[m : m + length, width - m] = values
    basis = numpy.zeros((0, length + width), dtype=numpy.int64)
    for j, row in enumerate(table[:length]):
        residuals = basis[:, j : j + width] @ row[:-1] % prime
        if row[-1]:
            basis[:, j + width] = -residuals * pow(int(row[-1]), -1, prime) % prime
            continue
        if residuals.any():
            pivot = residuals.nonzero()[0][0]
            basis = numpy.delete((basis * residuals[pivot] - numpy.outer(residuals, basis[pivot])) % prime, pivot, 0)
        basis = numpy.vstack([basis, numpy.arange(length + width) == j + width])
    if len(basis) != 1:
        raise Ambiguous
    return [int(c) for c in basis[0, width:]]


def _numerator(series: list[int], start: Line) -> Line:
    """The numerator of the sum of ``series[j]/((start + 1)...(start + j))``."""
    ring = start.parent()
    parts = [(ring(c), start + j) for j, c in enumerate(series)]
    while len(parts) > 1:
        pairs = zip(parts[::2], parts[1::2])
        parts = [(a * d + c, b * d) for (a, b), (c, d) in pairs] + parts[len(parts) & ~1 :]
    return parts[0][0]


def rational_quotient(operator: Sequence[Line], exponent: Any, bound: int, factors: int) -> tuple[Line, Line] | None:
    """
    The quotient of the formal solution, or ``None`` if that is not a hypergeometric term of the stated size.

    That is a term whose quotient has at most the degree ``factors``, times a polynomial. If the exponent
    of the solution is ``exponent - j``, the polynomial has at most the degree ``bound - j``.
    """
    ring, length = operator[0].parent(), 2 * (bound + factors) + _SPARE_TERMS
    series = _series(operator, exponent, length)
    gap = next(j for j, c in enumerate(series) if c)
    if gap > bound:
        return None
    degree = bound - gap + factors
    x = ring.gen()
    numerator = _numerator(series, x - exponent)
    top, bottom = (x + 1) * numerator(x + 1), (x - exponent + length) * numerator
    current, previous = (ring.one(), ring.zero()), (ring.zero(), ring.one())
    while bottom:
        quotient, remainder = top.quo_rem(bottom)
        following = (quotient * current[0] + previous[0], quotient * current[1] + previous[1])
        if following[1].degree() > degree:
            # The error of a convergent has the degree of its denominator and the next one together.
            return current if current[1].degree() + following[1].degree() >= length - gap else None
        top, bottom, previous, current = bottom, remainder, current, following
    return current


def excess_in(quotient: tuple[Line, Line], factor: Line, positions: Iterable[int], reach: int) -> int:
    """How many more of the shifts of a factor divide the numerator, near ``positions`` or near another that does."""
    pending, seen, total = {p + step for p in positions for step in range(-reach, reach + 1)}, set[int](), 0
    while pending:
        seen.add(position := pending.pop())
        divisor = factor(factor.parent().gen() + position)
        for poly, sign in zip(quotient, (1, -1)):
            while not (division := poly.quo_rem(divisor))[1]:
                poly, total = division[0], total + sign
                pending |= set(range(position - reach, position + reach + 1)) - seen
    return total
