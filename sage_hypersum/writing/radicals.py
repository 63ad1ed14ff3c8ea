"""Expressions for the roots of irreducible polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, prod

from sage.functions.log import exp
from sage.misc.functional import sqrt
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from .._types import Expression, Number, Poly
from ..algebra.factored import Factored
from ..algebra.tower import Tower
from ..errors import Undecided
from ..expressions.parts import is_algebraic, rewritten, subexpressions
from ..functions.powers import some_root
from ..functions.rising import algebraic
from ..reading.space import Space

_MANY_ROOTS = 5


def roots_of(space: Space, poly: Poly, index: int, images: Sequence[Expression]) -> list[Expression] | None:
    """
    All roots of ``poly`` in the indeterminate ``index``, or ``None`` if they cannot be written.

    They are radicals for quadratics, binomials and cubics with parameters, and else elements of ``QQbar``.
    """
    shift = space.shift
    degree = int(poly.degree(shift.gens[index]))
    parts = [shift.coefficient(poly, index, d) for d in range(degree + 1)]
    values = [space.polynomial(part, images) for part in parts]
    if degree == 2:
        discriminant = shift.factor(parts[1] ** 2 - 4 * parts[0] * parts[2])
        square = Factored(1, {factor: power // 2 for factor, power in discriminant.powers.items() if power > 1})
        radicand = discriminant / square**2
        scale = sqrt(abs(radicand.unit) / abs(radicand.unit).squarefree_part()) if radicand.unit.parent() is QQ else 1
        root = sqrt(space.polynomial(radicand.expand(shift.ring) * QQ(scale) ** -2, images).expand())
        root *= scale * space.factored(square, images)
        return [(-values[1] + sign * root) / (2 * values[2]) for sign in (1, -1)]
    if not any(parts[1:-1]):
        return [some_root(-values[0] / values[-1], degree) * _unit_root(j, degree) for j in range(degree)]
    if not all(map(is_algebraic, values)):
        return _cardano(*(value / values[3] for value in values[:3])) if degree == 3 else None
    if all(value.is_numeric() and value in QQ for value in values):
        rational = PolynomialRing(QQ, "x")([QQ(value) for value in values]).monic()
        for centre in (0, 1, -1):
            moved = rational(rational.parent().gen() + centre)
            if moved.denominator() == 1 and (order := moved.change_ring(ZZ).is_cyclotomic(certificate=True)):
                return [centre + _unit_root(j, order) for j in range(order) if gcd(j, order) == 1]
    numbers = PolynomialRing(QQbar, "x")([QQbar(value) for value in values])
    return [SR(root) for root in numbers.roots(multiplicities=False)]


def all_roots(space: Space, poly: Poly, index: int) -> list[Expression]:
    """The roots of an irreducible polynomial in one indeterminate."""
    shift = space.shift
    if poly.degree(shift.gens[index]) == 1:
        constant, slope = (shift.factor(shift.coefficient(poly, index, d)) for d in (0, 1))
        return [space.factored(-constant / slope)]
    roots = roots_of(space, poly, index, space.images())
    if roots is None:
        equation = space.polynomial(poly, space.images(running=space.fresh_symbol("t")))
        raise Undecided(f"the answer needs the roots of {equation}, which Sage has no expression for")
    return roots


def _cardano(constant: Expression, linear: Expression, square: Expression) -> list[Expression]:
    p = (linear - square**2 / 3).expand()
    q = (2 * square**3 / 27 - square * linear / 3 + constant).expand()
    first = -q if p.is_trivial_zero() else sqrt((q**2 / 4 + p**3 / 27).expand()) - q / 2
    cube_roots = [first ** QQ((1, 3)) * _unit_root(j, 3) for j in range(3)]
    return [u - p / (3 * u) - square / 3 for u in cube_roots]


def _unit_root(turns: int, order: int) -> Expression:
    return exp(2 * pi * SR(I) * turns / order)


def is_in_qqbar(part: Expression) -> bool:
    return part.is_numeric() and parent(part.pyobject()) is QQbar


def sum_of_conjugates(parts: Sequence[tuple[Tower, Expression]]) -> Expression:
    """
    The sum of expressions, each of which adds up the conjugates of a tower.

    Sage evaluates a real sum of complex elements of ``QQbar`` in their splitting field, which takes minutes
    from five roots on. So then they are held.
    """
    total = sum((expression for _, expression in parts), SR.zero())
    if sum(prod(tower.degrees) for tower, _ in parts) < _MANY_ROOTS:
        return total
    count = sum(prod(tower.degrees) for tower, x in parts if any(map(is_in_qqbar, subexpressions(x))))
    return (
        total if count < _MANY_ROOTS else rewritten(total, lambda part: algebraic(part) if is_in_qqbar(part) else None)
    )


def embeddings(space: Space, tower: Tower, varied: int | None = None) -> list[list[Expression]]:
    """The values of the tower's roots, in all conjugates. Only the first ``varied`` roots take all their values."""
    result: list[list[Expression]] = [[]]
    for level, (index, relation) in enumerate(zip(tower.indices, tower.relations)):
        extended = []
        for known in result:
            roots = roots_of(space, relation, index, space.images(roots=known))
            if roots is None:
                unknown = [*known, space.fresh_symbol("z")]
                equation = space.polynomial(relation, space.images(roots=unknown))
                raise Undecided(f"the answer needs the roots of {equation}, which Sage has no expression for")
            extended += [[*known, root] for root in (roots if varied is None or level < varied else roots[:1])]
        result = extended
    return result


def quadratic_expression(number: Number) -> Expression:
    """A real algebraic number of degree at most two."""
    poly = number.minpoly()
    middle = -poly[poly.degree() - 1] / poly.degree()
    if poly.degree() == 1:
        return SR(middle)
    square = middle**2 - poly[0]
    return middle + (number - middle).real().sign() * sqrt(square * square.denominator() ** 2) / square.denominator()
