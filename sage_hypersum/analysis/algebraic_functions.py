"""
Generating functions that are algebraic.

The polynomial equation is guessed modulo a prime and then computed exactly. Its root satisfies the differential
equation if that, with the derivatives eliminated, is a multiple of the polynomial. Then the root is the generating
function if they share the first terms, which determine all others.

EXAMPLES::

    sage: from sage_hypersum._examples import *
    sage: from sage_hypersum.analysis.algebraic_functions import algebraic_equation
    sage: algebraic_equation(sequence([-4*n - 2, n + 2], [1]))[0]
    t*y^2 - y + 1

Source: Kauers and Paule, *The Concrete Tetrahedron* (2011), chapter 6.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._types import Element, Poly
from ..algebra.factored import normalise
from ..algebra.linear.nullspace import dependencies
from ..algebra.operators import Operator
from ..recurrences.p_recursive import PRecursive
from .differential import series_equation

_PLANE, _LINE = PolynomialRing(QQ, "t, y"), PolynomialRing(QQ, "t")
_PRIME = 8388593
# The greatest degree in y, the unknowns of a guess, and the equations beyond those.
_DEGREE, _UNKNOWNS, _SURPLUS = 10, 200, 24
TERMS_NEEDED = _UNKNOWNS + _SURPLUS


def _columns(series: Element, monomials: Sequence[tuple[int, int]], length: int) -> list[list[Element]]:
    powers = [series**0]
    while len(powers) <= max(j for _, j in monomials):
        powers.append(powers[-1].multiplication_trunc(series, length))
    rows = [power.padded_list(length) for power in powers]
    return [[0] * i + rows[j][: length - i] for i, j in monomials]


def _guess(series: Element) -> Poly | None:
    if not series.denominator() % _PRIME:
        return None
    image = series.change_ring(GF(_PRIME))
    for degree in range(2, _DEGREE + 1):
        monomials = [(i, j) for i in range(_UNKNOWNS // (degree + 1)) for j in range(degree + 1)]
        system = matrix(GF(_PRIME), _columns(image, monomials, TERMS_NEEDED)).transpose()
        if system.rank() < len(monomials):
            free = min(set(range(len(monomials))) - set(system.pivots()))
            support = [monomials[j] for j in (*dependencies(system, [free])[free], free)]
            basis = matrix(QQ, _columns(series, support, TERMS_NEEDED)).left_kernel().basis()
            return normalise(_PLANE(dict(zip(support, basis[0]))))[1] if basis else None
    return None


def _satisfies(poly: Poly, operator: Operator, side: Poly) -> bool:
    """The derivative of the order ``k`` is a polynomial over the power ``2*k`` of the slope."""
    t, y = _PLANE.gens()
    rhs, *coefficients = (_PLANE({(e[0], 0): c for e, c in p.dict().items()}) for p in (side, *operator))
    slope = poly.derivative(y)

    def along(p: Poly) -> Poly:
        return p.derivative(t) * slope - p.derivative(y) * poly.derivative(t)

    top, total = y, coefficients[0] * y - rhs
    for k, c in enumerate(coefficients[1:]):
        top = (along(top) * slope - 2 * k * top * along(slope)).reduce([poly])
        total = total * slope**2 + c * top
    return not total.reduce([poly])


def with_simple_root(poly: Poly, series: Element) -> tuple[Poly, int]:
    """The equation for the series without its first few terms, whose root at 0 is simple, and their number."""
    t, y = _PLANE.gens()
    for cut in count():
        if poly.derivative(y)(0, series[cut]):
            return poly, cut
        poly = poly(t, series[cut] + t * y)
        poly //= t ** min(e[0] for e in poly.exponents())
    raise AssertionError("unreachable")


def algebraic_equation(sequence: PRecursive) -> tuple[Poly, Element] | None:
    """For a homogeneous sequence of rational numbers: a polynomial with its series as a root, and the first terms."""
    determining = sequence.regime.start + len(sequence.relation.operator)
    series = _LINE(list(map(QQ, sequence.fractions(TERMS_NEEDED))))
    if (
        (poly := _guess(series)) is None
        or poly.degree(_PLANE.gen(1)) < 2
        or not _satisfies(poly, *series_equation(sequence))
    ):
        return None
    simple, cut = with_simple_root(poly, series)
    first = list(map(QQ, sequence.fractions(max(determining, cut + 1))[cut:]))
    return None if simple(_LINE.gen(), _LINE(first)).truncate(len(first)) else (poly, series)
