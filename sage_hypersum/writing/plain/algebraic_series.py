"""Writing a power series that is a root of a polynomial: in square roots where it can be."""

from __future__ import annotations

from collections.abc import Sequence

from sage.misc.functional import sqrt
from sage.misc.misc_c import prod
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Element, Expression, Poly
from ...analysis.algebraic_functions import TERMS_NEEDED, with_simple_root
from ...facts.isolation import own_symbol
from ...functions.algebraic import algebraic_series

_LINE = QQ["t"]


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
        bottom *= (
            (middle * bottom).numerator() + (outer * bottom).numerator().shift(self.series.default_prec())
        ).denominator()
        radical = sqrt(sum((w * self.x**j for j, w in enumerate(inner.list())), SR.zero()))
        first = sum((w * self.x**j for j, w in enumerate(_LINE(middle * bottom).list())), SR.zero())
        return (first + self.written(outer * bottom) * radical) / self.written(bottom)

    def of(self, poly: Poly, series: Element) -> Expression | None:
        y, root = poly.parent().gen(1), self.series(series).add_bigoh(self.series.default_prec())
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


def write_algebraic(poly: Poly, series: Element, x: Expression) -> Expression:
    if (radical := _Radicals(x, TERMS_NEEDED).of(poly, series)) is not None:
        return radical
    (simple, cut), (t, y) = with_simple_root(poly, series), (own_symbol(name + "_" * (name == str(x))) for name in "ty")
    written = sum((c * t**i * y**j for (i, j), c in simple.dict().items()), SR.zero())
    head = sum((series[j] * x**j for j in range(cut)), SR.zero())
    return head + x**cut * algebraic_series(written, t, y, series[cut], x)
