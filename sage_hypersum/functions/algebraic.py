"""An algebraic function that is given by its polynomial equation."""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex
from sage.rings.complex_mpfr import ComplexField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .bound_symbols import bound_symbol, is_bound
from .common.exact_function import ExactFunction, in_parent, precision_of
from .common.foreign_forms import BySubstitution

# A step of the continuation covers this part of the distance to the nearest singular point.
_STEP = QQ((1, 24))
_MOST_STEPS = 2000


def _continued(poly: Any, first: Any, target: Any) -> Any:
    """The root along the straight line from 0, by Newton's method in small steps."""
    field, y = target.parent(), poly.parent().gen(1)
    slope, line = poly.derivative(y), QQ["t"]
    singular = line(poly.resultant(slope, y).univariate_polynomial(line))
    singular = [z for f, _ in singular.factor() if f(0) for z in f.roots(field, multiplicities=False)]
    done, value, near = field(0), field(first), min([abs(target), *map(abs, singular)]) / 2**20
    for _ in range(_MOST_STEPS):
        reach = min([max(8 * abs(done), near), *(abs(done - z) for z in singular)]) * _STEP
        is_last = abs(target - done) <= reach
        done = target if is_last else done + reach * target / abs(target)
        for _ in range(field.prec().bit_length() + 2 if is_last else 5):
            value -= poly(done, value) / slope(done, value)
        if is_last:
            return value
    raise ValueError("the line from 0 meets a singular point of the algebraic function")


class _AlgebraicSeries(ExactFunction):
    """
    ``algebraic_series(P, t, y, y0, x)`` is, at ``t = x``, the power series with ``P(t, y) == 0`` and ``y(0) == y0``.

    EXAMPLES::

        sage: from sage_hypersum.functions.algebraic import algebraic_series
        sage: t, y = var("t y")
        sage: trees = algebraic_series(t*y^3 - y + 1, t, y, 1, x)
        sage: trees.subs(x=1/8).n(digits=8), trees.diff(x, 2).subs(x=0)
        (1.2360680, 6)
    """

    binds = (1, 2)
    EvaluationMethods = BySubstitution

    def __init__(self) -> None:
        super().__init__("algebraic_series", nargs=5, evalf_params_first=False)

    def _eval_(self, poly: Any, t: Any, y: Any, first: Any, point: Any) -> Any:
        if SR(point).is_trivial_zero():
            return first
        if is_bound(t) and is_bound(y):
            return None
        images = {symbol: bound_symbol(str(symbol)) for symbol in (t, y)}
        return self(SR(poly).subs(images), images[t], images[y], first, point)

    def _evalf_(
        self, poly: Any, t: Any, y: Any, first: Any, point: Any, parent: Any = None, algorithm: Any = None
    ) -> Any:
        bits, ring = precision_of(parent) + 60, PolynomialRing(QQ, [str(t), str(y)])
        value = _continued(SR(poly).polynomial(ring=ring), QQ(first), ComplexField(bits)(SR(point).n(bits)))
        return in_parent(value, parent)

    def _derivative_(self, poly: Any, t: Any, y: Any, first: Any, point: Any, diff_param: int) -> Any:
        return (-poly.diff(t) / poly.diff(y)).subs({t: point, y: self(poly, t, y, first, point)})

    def _print_latex_(self, poly: Any, t: Any, y: Any, first: Any, point: Any) -> str:
        scope = rf"{latex(poly)} = 0,\ {latex(y)}(0) = {latex(first)}"
        return rf"\left[{latex(y)} : {scope}\right]_{{{latex(t)} = {latex(point)}}}"


algebraic_series = _AlgebraicSeries()
