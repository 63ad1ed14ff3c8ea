r"""
Relations among the logarithms of polynomials in a symbol, on a disc in which they have no zero.

Let `P(0) = 1`, and let `P` be a binomial or a quadratic with conjugate zeros, whose last term has a size of at most 1.
Then `P` is never negative, so `\log P` is the sum of the `\log(1 - x/z)` over its zeros `z`. Such logarithms, and
`\operatorname{arctanh}` of a monomial, are thus combinations of those of the irreducible factors. No new zero comes in.

EXAMPLES::

    sage: k = var("k"); closed_form(x^k/k - (-x)^k/k, (k, 1, oo)).expression()
    2*arctanh(x)
"""

from __future__ import annotations

from itertools import combinations

from sage.functions.hyperbolic import arctanh
from sage.functions.log import log
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Element, Expression, complete
from ...expressions.keys import distinct
from ...expressions.parts import factors_of, is_call, multiplied_out, rational_value, subexpressions
from ...facts.knowledge import Facts
from ...functions.structure import key_of
from ..rational_parts import shortest

_LINE = QQ["t"]
_DEGREE = 24
# The factor of the logarithm of each polynomial.
_Logarithms = dict[Element, Expression]


def _is_logarithm(part: Expression) -> bool:
    return is_call(part, "log", "arctanh") and part.nops() == 1 and len(part.variables()) == 1


def _polynomial(argument: Expression, x: Expression) -> Element | None:
    if not argument.is_polynomial(x) or (degree := int(argument.degree(x))) > _DEGREE:
        return None
    numbers = complete(rational_value(argument.expand().coefficient(x, j)) for j in range(degree + 1))
    return None if numbers is None else _LINE(numbers)


def _has_principal_logarithm(poly: Element) -> bool:
    return bool(poly[0] == 1 and (poly.number_of_terms() == 2 or (poly.degree() == 2 and poly.discriminant() < 0)))


def _by_factors(call: Expression, x: Expression, facts: Facts) -> _Logarithms | None:
    if (poly := _polynomial(call.operands()[0], x)) is None:
        return None
    parts = [(poly, QQ.one())] if is_call(call, "log") else [(1 + poly, QQ((1, 2))), (1 - poly, QQ((-1, 2)))]
    if not all(_has_principal_logarithm(p) for p, _ in parts):
        return None
    if not facts.excludes([abs(poly.leading_coefficient() * x ** poly.degree()) > 1]):
        return None
    return {f / f[0]: SR(weight) for p, weight in parts for f, _ in p.factor()}


def _written(logarithms: _Logarithms, x: Expression) -> Expression | None:
    """Factors with equal weights are joined, and those with opposite ones give ``arctanh``."""
    left, total = dict(logarithms), SR.zero()

    def pair(sign: int) -> tuple[Element, Element] | None:
        pairs = ((f, g) for f, g in combinations(left, 2) if (left[f] - sign * left[g]).expand().is_trivial_zero())
        if sign < 0:
            return next(((f, g) for f, g in pairs if f + g == 2 and f.number_of_terms() == 2), None)
        return next(((f, g) for f, g in pairs if (f * g).number_of_terms() == 2), None)

    while found := pair(1):
        left[found[0] * found[1]] = left.pop(found[0])
        del left[found[1]]
    while found := pair(-1):
        plus, minus = sorted(found, key=lambda f: -f.leading_coefficient())
        total += 2 * left.pop(plus) * arctanh(plus.leading_coefficient() * x ** plus.degree())
        del left[minus]
    if not all(map(_has_principal_logarithm, left)):
        return None
    return sum((w * log(sum(c * x**j for j, c in enumerate(f))) for f, w in left.items()), total)


def with_few_logarithms(expression: Expression, facts: Facts) -> Expression:
    """``facts`` hold wherever the expression is claimed."""
    calls = distinct(filter(_is_logarithm, subexpressions(expression))) if facts else []
    if len(calls) < 2 or len(symbols := {x for call in calls for x in call.variables()}) > 1:
        return expression
    x, rest, weights = symbols.pop(), SR.zero(), dict[Element, Expression]()
    known = {key_of(call): found for call in calls if (found := _by_factors(call, x, facts)) is not None}
    if len(known) < 2:
        return expression
    for addend in multiplied_out(expression, _is_logarithm):
        if len(inside := [y for y in factors_of(addend) if key_of(y) in known]) != 1:
            rest += addend
            continue
        for factor, weight in known[key_of(inside[0])].items():
            weights[factor] = weights.get(factor, SR.zero()) + weight * addend / inside[0]
    found_sum = _written({f: w for f, w in weights.items() if not w.is_trivial_zero()}, x)
    return expression if found_sum is None else shortest([expression, rest + found_sum])
