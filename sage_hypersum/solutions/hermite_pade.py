r"""
The quotient of a hypergeometric solution, read off its series at infinity modulo a prime.

With many singular classes, Fuchs's relation leaves exponentially many choices of factors. But the formal
solutions `\sum_j c_j n^{\underline{x - j}}` of one exponent class form a small space. A hypergeometric one among
them is a relation of bounded degree between a basis and its shifts, which Hermite-Padé approximation finds.
A solution stays one modulo the prime, so the lack of such a relation is a proof that there is none.

EXAMPLES::

    sage: from sage_hypersum.solutions.hermite_pade import rational_quotient
    sage: x = polygen(GF(1000003)); rational_quotient([-x - 2, x + 5], x.base_ring()(-3), [0], 1)
    (500002*x + 1, 500002*x + 500004)

Source: Beckermann and Labahn, *A uniform approach for the fast computation of matrix-type Padé approximants* (1994).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy

from .._types import Element
from ..algebra.linear.domains import Modular
from ..algebra.tower import Tower

# A polynomial over a prime field.
Line = Element

# The terms that confirm a relation, and the primes that are tried for the roots of a tower.
_SPARE_TERMS, _ATTEMPTS = 8, 30
# The time is quadratic in the length of the series: about ten seconds for this.
_LONGEST = 30_000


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


def _series(operator: Sequence[Line], exponent: Element, length: int) -> list[list[int]]:
    """The first ``c[j]`` of a basis of the formal solutions whose exponent is at most ``exponent``."""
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
    return [[int(c) for c in row[width:]] for row in basis]


def _numerator(series: list[int], start: Line) -> Line:
    """The numerator of the sum of ``series[j]/((start + 1)...(start + j))``."""
    ring = start.parent()
    parts = [(ring(c), start + j) for j, c in enumerate(series)]
    while len(parts) > 1:
        pairs = zip(parts[::2], parts[1::2])
        parts = [(a * d + c, b * d) for (a, b), (c, d) in pairs] + parts[len(parts) & ~1 :]
    return parts[0][0]


def _relations(series: list[list[int]], degree: int, prime: int) -> list[Element]:
    """A basis of the relations of at most ``degree`` between power series, as far as these are known."""
    count, length = len(series), len(series[0])
    residuals, degrees = numpy.array(series, dtype=numpy.int64), numpy.zeros(count, dtype=int)
    basis = numpy.zeros((count, degree + 2, count), dtype=numpy.int64)
    basis[:, 0, :] = numpy.identity(count)
    for order in range(length):
        rows = [i for i in range(count) if degrees[i] <= degree and residuals[i, order]]
        if not rows:
            continue
        pivot = min(rows, key=degrees.__getitem__)
        inverse, used = pow(int(residuals[pivot, order]), -1, prime), degrees[pivot] + 1
        for i in set(rows) - {pivot}:
            weight = int(residuals[i, order]) * inverse % prime
            residuals[i, order:] = (residuals[i, order:] - weight * residuals[pivot, order:]) % prime
            basis[i, :used] = (basis[i, :used] - weight * basis[pivot, :used]) % prime
        residuals[pivot], basis[pivot] = numpy.roll(residuals[pivot], 1), numpy.roll(basis[pivot], 1, axis=0)
        degrees[pivot] += 1
    return [basis[i, : degrees[i] + 1].T for i in range(count) if degrees[i] <= degree]


def rational_quotient(
    operator: Sequence[Line], exponent: Element, offsets: list[int], degree: int
) -> tuple[Line, Line] | None:
    """
    The only rational function of at most ``degree`` that can be the quotient of a solution, if there is one.

    The exponents of the class are ``exponent`` plus the ``offsets``.
    """
    ring, exponent = operator[0].parent(), exponent + max(offsets)
    x, length = ring.gen(), 2 * len(offsets) * (degree + 1) + max(offsets) - min(offsets) + _SPARE_TERMS
    if length > _LONGEST:
        raise Ambiguous
    numerators = [_numerator(series, x - exponent) for series in _series(operator, exponent, length)]
    # Over one denominator: each solution at n + 1 and at n, as series in 1/n.
    polys = [p for y in numerators for p in ((x + 1) * y(x + 1), (exponent - length - x) * y)]
    series = [[int(p[length - j]) for j in range(length)] for p in polys]
    relations = _relations(series, degree, int(ring.characteristic())) if series else []
    if len(relations) > 1:
        raise Ambiguous
    for relation in relations:
        for bottom, top in zip(relation[::2], relation[1::2]):
            if top.any() and bottom.any():
                return ring([int(c) for c in top[::-1]]), ring([int(c) for c in bottom[::-1]])
    return None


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


def are_apart(factors: Sequence[Line], distance: int) -> bool:
    """Whether the factors are linear, and no shift by at most ``distance`` makes two of them equal."""
    if any(factor.degree() != 1 for factor in factors):
        return False
    roots = [factor[0] / factor[1] for factor in factors]
    return all(min(int(a - b), int(b - a)) > distance for a, b in combinations(roots, 2))
