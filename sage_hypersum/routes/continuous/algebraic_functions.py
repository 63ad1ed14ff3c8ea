"""
Generating functions that are algebraic.

The polynomial equation is guessed modulo a prime and then computed exactly. Its root satisfies the differential
equation if that, with the derivatives eliminated, is a multiple of the polynomial. Then the root is the generating
function if they share the first terms, which determine all others.

Source: Kauers and Paule, *The Concrete Tetrahedron* (2011), chapter 6.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

from sage.functions.other import sqrt
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Element, Expression, Poly
from ...algebra.factored import normalise
from ...algebra.linear.nullspace import dependencies
from ...expressions.equation import Equation
from ...facts.isolation import own_symbol
from ...functions.algebraic import algebraic_series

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


def _satisfies(poly: Poly, equation: Equation) -> bool:
    """The derivative of the order ``k`` is a polynomial over the power ``2*k`` of the slope."""
    t, y = _PLANE.gens()
    rhs, *coefficients = (
        c.polynomial(QQ)(t) if c.variables() else QQ(c) for c in (equation.rhs, *equation.coefficients)
    )
    slope = poly.derivative(y)

    def along(p: Poly) -> Poly:
        return p.derivative(t) * slope - p.derivative(y) * poly.derivative(t)

    top, total = y, coefficients[0] * y - rhs
    for k, c in enumerate(coefficients[1:]):
        top = (along(top) * slope - 2 * k * top * along(slope)).reduce([poly])
        total = total * slope**2 + c * top
    return not total.reduce([poly])


def _with_simple_root(poly: Poly, series: Element) -> tuple[Poly, int]:
    """The equation for the series without its first few terms, whose root at 0 is simple, and their number."""
    t, y = _PLANE.gens()
    for cut in count():
        if poly.derivative(y)(0, series[cut]):
            return poly, cut
        poly = poly(t, series[cut] + t * y)
        poly //= t ** min(e[0] for e in poly.exponents())
    raise AssertionError("unreachable")


class _Radicals:
    """Writes roots of equations with square roots that are 1 at 0."""

    def __init__(self, x: Expression, length: int) -> None:
        self.x, self.series = x, LaurentSeriesRing(QQ, "t", default_prec=length)

    def written(self, value: Element) -> Expression:
        factors = _LINE.fraction_field()(value).factor() if value else None
        return (
            SR.zero()
            if factors is None
            else prod(
                (self._plain(f) ** e for f, e in factors),
                SR(factors.unit()) / prod(f.denominator() ** e for f, e in factors),
            )
        )

    def _plain(self, poly: Element) -> Expression:
        return sum((c * self.x**j for j, c in enumerate((poly * poly.denominator()).list())), SR.zero())

    def _expanded(self, value: Element) -> Element:
        return self.series(value.numerator()) / self.series(value.denominator())

    def quadratic(self, row: Sequence[Element], root: Element) -> Expression:
        c, b, a = (_LINE.fraction_field()(p) for p in row)
        middle, square = -b / (2 * a), (b**2 - 4 * a * c) / (2 * a) ** 2
        inner = prod((f / f(0) for f, e in square.factor() if e % 2), _LINE.one())
        outer = prod((f ** (e // 2) for f, e in square.factor()), a**0)
        rest = (root - self._expanded(middle)) / self._expanded(outer)
        outer *= rest[0]
        bottom = middle.denominator().lcm(outer.denominator())
        bottom *= ((middle * bottom).numerator() + (outer * bottom).numerator().shift(TERMS_NEEDED)).denominator()
        radical = sqrt(sum((w * self.x**j for j, w in enumerate(inner.list())), SR.zero()))
        first = sum((w * self.x**j for j, w in enumerate(_LINE(middle * bottom).list())), SR.zero())
        return (first + self.written(outer * bottom) * radical) / self.written(bottom)

    def of(self, poly: Poly, series: Element) -> Expression | None:
        y, root = _PLANE.gen(1), self.series(series).add_bigoh(TERMS_NEEDED)
        row = [poly.coefficient({y: j}).univariate_polynomial(_LINE) for j in range(poly.degree(y) + 1)]
        if len(row) == 3:
            return self.quadratic(row, root)
        if len(row) != 5:
            return None
        middle, line = -row[3] / (4 * row[4]), PolynomialRing(_LINE.fraction_field(), "y")
        even = line(row)(line.gen() + middle)
        if even[1]:
            return None
        root -= self._expanded(middle)
        unit = root[root.valuation()] * _LINE.fraction_field().gen() ** root.valuation()
        row = [c * unit ** (2 * j) for j, c in enumerate(even.list()[::2])]
        return self.written(middle) + self.written(unit) * sqrt(self.quadratic(row, (root / self._expanded(unit)) ** 2))


def algebraic_function(
    equation: Equation, values: Callable[[int], Sequence[Element]], determining: int
) -> Expression | None:
    """The series has rational coefficients, of which the first ``determining`` fix it among the solutions."""
    series, x = _LINE(list(values(TERMS_NEEDED))), equation.variable
    if (poly := _guess(series)) is None or poly.degree(_PLANE.gen(1)) < 2 or not _satisfies(poly, equation):
        return None
    simple, cut = _with_simple_root(poly, series)
    length = max(determining - cut, 1)
    if simple(_LINE.gen(), _LINE(list(values(cut + length))[cut:])).truncate(length):
        return None
    if (radical := _Radicals(x, TERMS_NEEDED).of(poly, series)) is not None:
        return radical
    t, y = (own_symbol(name + "_" * (name == str(x))) for name in "ty")
    written = sum((c * t**i * y**j for (i, j), c in simple.dict().items()), SR.zero())
    head = sum((series[j] * x**j for j in range(cut)), SR.zero())
    return head + x**cut * algebraic_series(written, t, y, series[cut], x)
