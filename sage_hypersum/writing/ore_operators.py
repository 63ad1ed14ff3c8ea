"""Lists of coefficients as Sage's Ore polynomials."""

from __future__ import annotations

from collections.abc import Sequence

from sage.arith.functions import lcm
from sage.misc.misc_c import prod
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from .._types import Element, Expression, Poly
from ..algebra.factored import content_of
from ..errors import InvalidInput
from ..expressions.equation import exactly
from ..functions.structure import key_of
from ..reading.planning import read_terms


def _ore_operators(
    rows: Sequence[Sequence[Expression]], variable: Expression, base: Expression | None, is_differential: bool = False
) -> list[Element]:
    """
    The operators over the rational functions in ``variable`` and the parameters, with the indeterminate
    ``S<variable>``.

    A constant that is not a symbol, such as ``cos(a)``, becomes an indeterminate named ``c0``, ``c1``, ...
    With algebraic numbers in the coefficients, the base field is ``QQbar``.
    """
    space, sums = read_terms([variable], *(c for row in rows for c in row), q=exactly(base))
    fractions = [terms[0].fraction() if terms else (space.ring.zero(), space.ring.one()) for terms in sums]
    used = space.constants_in([*space.shift.constants(), *(p for fraction in fractions for p in fraction)])
    names = {key_of(x): str(x if x.is_symbol() else space.fresh_symbol(f"c{i}")) for i, x in enumerate(used)}
    moving = repr(variable) if base is None else f"q_{variable}"
    while moving in names.values():
        moving += "_"
    ring = PolynomialRing(QQ if space.field is QQ else QQbar, [moving, *sorted(names.values())])
    field = ring.fraction_field()
    images = [ring.gen(0)] + [ring.zero()] * (space.shift.first_parameter - 1)
    images += [ring(names.get(key_of(constant), 0)) for constant in space.constants]

    def convert(poly: Poly) -> Element:
        total = ring.zero()
        for exponents, c in poly.dict().items():
            number = c if space.field is QQ else space.to_complex(c)
            total += prod((images[i] ** e for i, e in exponents.sparse_iter()), ring(number))
        return field(total)

    moved = field.gen(0) + 1 if base is None else field.gen(0) * convert(space.shift.constants()[0])
    if is_differential:
        algebra = OrePolynomialRing(field, field.derivation(field.gen(0)), f"D{variable}")
    else:
        algebra = OrePolynomialRing(field, field.hom([moved, *field.gens()[1:]], field), f"S{variable}")
    values = (convert(top) / convert(bottom) for top, bottom in fractions)
    return [algebra([next(values) for _ in row]) for row in rows]


def ore_operator(coefficients: Sequence[Expression], variable: Expression, base: Expression | None) -> Element:
    return _ore_operators([coefficients], variable, base)[0]


def differential_operator(coefficients: Sequence[Expression], variable: Expression) -> Element:
    if not all(c.is_polynomial(variable) for c in coefficients):
        raise InvalidInput(f"an operator needs coefficients that are polynomials in {variable}")
    return _ore_operators([coefficients], variable, None, is_differential=True)[0]


def common_right_divisor(rows: Sequence[Sequence[Expression]], variable: Expression) -> Element:
    """The greatest one of some ordinary operators, with polynomial coefficients."""
    divisor, *others = _ore_operators(rows, variable, None)
    for other in others:
        divisor = divisor.right_gcd(other)
    monic = [c / divisor.leading_coefficient() for c in divisor.list()]
    common = lcm([c.denominator() for c in monic])
    numbers = [x for c in monic for x in (c * common).numerator().coefficients()]
    scale = content_of(numbers) if all(x.parent() is QQ for x in numbers) else 1
    return divisor.parent()([c * common / scale for c in monic])
