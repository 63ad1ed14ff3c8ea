r"""
Ruling out m-fold solutions in a finite field.

In a finite field the shift has a finite order `N`: a step by one has the order `p`, and a q-step that of `q`.
The product of the companion matrices along a whole orbit is the *curvature*. Its characteristic polynomial
is the same for equivalent operators, and that of a factor divides it. An irreducible factor with an m-fold
solution is equivalent to `S^m - a`, whose curvature has the polynomial `\lambda^m - c` if `N` is coprime to `m`.
So without such a divisor there is no m-fold solution. That is a proof, and takes milliseconds.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.solutions.curvature import possible_folds
    sage: possible_folds(operator_of(-n - 1, 0, 1)), possible_folds(operator_of(-n - 1, -1, 1))
    ([2], [])

Source: van der Put and Singer, *Galois Theory of Difference Equations* (1997), chapter 5.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import factorial, gcd
from random import Random

from sage.arith.misc import primes
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ

from .._types import Element, Ring
from ..algebra.linear.domains import Modular
from ..algebra.operators import Operator, companion_product
from ..algebra.q_shift import QShift
from ..algebra.shift import Shift

# The field has p^2 elements, so that a point can stay off the rational singularities. An orbit has up to p points.
_PRIMES = (47, 1000)


def possible_folds(operator: Operator) -> list[int]:
    """The ``m >= 2`` that are not ruled out."""
    index, order = operator.index, operator.order
    folds = list(range(2, order + 1))
    for images, orbit in _orbits(operator.shift, index, order) if folds else ():
        try:
            coefficients = [images.field["x"](images.dense(p, index)) if p else None for p in operator]
        except ZeroDivisionError:
            continue
        values = [[images.zero if c is None else c(x) for c in coefficients] for x in orbit]
        if all(row[0] and row[-1] for row in values):
            curvature = matrix(images.field, companion_product(values, images.one)) / prod(row[-1] for row in values)
            characteristic = curvature.charpoly().list()
            return [m for m in folds if _has_binomial_factor(images.field, characteristic, m)]
    return folds


def _orbits(shift: Shift, index: int, order: int) -> Iterator[tuple[Modular, list[Element]]]:
    numbers, random = shift.ring.base_ring(), Random(0)
    for prime in primes(max(_PRIMES[0], order + 1), _PRIMES[1]):
        line = GF(prime)["x"]
        modulus = next(m for c in range(1, prime) if (m := line([c, 0, 1])).is_irreducible())
        field = GF(prime**2, "z", modulus=modulus)
        roots = (
            [None] if numbers is QQ else numbers.polynomial().numerator().change_ring(field).roots(multiplicities=False)
        )
        if not roots:
            continue
        point = [field([random.randrange(prime), random.randrange(1, prime)]) for _ in shift.gens]
        images = Modular(shift, field, roots[0], point)
        if not isinstance(shift, QShift):
            yield images, [point[index] + j for j in range(prime)]
            continue
        if shift.symbol is not None:
            point[shift.symbol] = point[shift.symbol] ** (2 * (prime + 1))
        try:
            q = images.element(shift.q)
        except ZeroDivisionError:
            continue
        length = int(q.multiplicative_order()) if q else 0
        if 1 < length <= prime + 1 and gcd(length, factorial(order)) == 1:
            yield images, [point[index] * q**j for j in range(length)]


def _has_binomial_factor(field: Ring, coefficients: list[Element], degree: int) -> bool:
    divisor = field["x"].zero()
    for residue in range(degree):
        divisor = divisor.gcd(field["x"](coefficients[residue::degree]))
    return bool(divisor.degree() > 0)
