"""
Exact arithmetic with constants that are made of radicals and of circular functions at rational multiples of pi.

The real roots, sines and cosines in the constants are adjoined to the rationals one at a time. Each is a zero of one
factor of its polynomial over the field so far, and a ball tells of which. So the field is real, a constant is a pair of
its elements, and the products of what was adjoined are a basis in which an element can be written.

EXAMPLES::

    sage: from sage_hypersum.writing.plain.radical_fields import RadicalField
    sage: constant = cot(pi/7) + cot(2*pi/7) - cot(3*pi/7)
    sage: field = RadicalField([constant]); field.written(field.value(constant).real)
    sqrt(7)
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from math import gcd, lcm

from sage.functions.trig import cos, sin
from sage.libs.pari.all import pari
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Element, Expression, Number, complete
from ...algebra.factored import content_of
from ...expressions.enclosures import Ball, enclosure
from ...expressions.parts import is_call, rational_value, replaced, subexpressions, sum_content
from ...functions.structure import key_of
from ..rational_parts import shortest

BITS = 2048
# Factoring over a larger field takes seconds.
_DEGREE = 48
FACTORABLE = 10**18


class NoNormalForm(Exception):
    """The constants are too large or too many, or a ball is too wide."""


@dataclass(frozen=True)
class Gaussian:
    """``real + I*imaginary``, for elements of a real field."""

    real: Element
    imaginary: Element

    @classmethod
    def of(cls, real: Element | int) -> Gaussian:
        return cls(pari(real), pari(0))

    def __add__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.real + other.real, self.imaginary + other.imaginary)

    def __mul__(self, other: Gaussian) -> Gaussian:
        a, b, c, d = self.real, self.imaginary, other.real, other.imaginary
        return Gaussian(a * c - b * d, a * d + b * c)

    def __pow__(self, exponent: int) -> Gaussian:
        if exponent < 0:
            if not (norm := self.norm()):
                raise NoNormalForm
            return Gaussian(self.real / norm, -self.imaginary / norm) ** -exponent
        if exponent < 2:
            return self if exponent else Gaussian.of(1)
        return (self * self) ** (exponent // 2) * self ** (exponent % 2)

    def norm(self) -> Element:
        return self.real**2 + self.imaginary**2


def _reduced_root(base: Number, exponent: Number) -> Expression:
    """A power of a positive fraction, as a fraction times a root of the least degree of an integer."""
    if base.height() >= FACTORABLE:
        return SR(base) ** exponent
    powers = [(p, e * exponent) for p, e in base.factor()]
    degree = lcm(*(int(e.denominator()) for _, e in powers))
    common = gcd(*(int(e * degree) % degree for _, e in powers)) or 1
    radicand = prod(p ** (int(e * degree) % degree // common) for p, e in powers)
    return SR(radicand) ** QQ((common, degree)) * prod(p ** e.floor() for p, e in powers)


def with_reduced_roots(expression: Expression) -> Expression:
    """Sage leaves ``(1/16)^(1/8)`` as it is. A root is rewritten if that lowers its degree."""

    def rule(part: Expression) -> Expression | None:
        pair = complete(map(rational_value, part.operands())) if part.operator() is operator.pow else None
        if pair is None or pair[0] <= 0 or pair[0].height() >= FACTORABLE:
            return None
        degree = lcm(*(int((e * pair[1]).denominator()) for _, e in pair[0].factor()))
        return _reduced_root(*pair) if degree < pair[1].denominator() else None

    return replaced(expression, rule) if any(rule(x) is not None for x in subexpressions(expression)) else expression


def half_turns(part: Expression) -> Number | None:
    """The angle over pi of a circular function or of an exponential, if that is rational."""
    if is_call(part, "sin", "cos", "tan", "cot", "exp") and not part.variables():
        return rational_value(part.operands()[0] / (I * pi if is_call(part, "exp") else pi))
    return None


def _gaussian_parts(number: Expression) -> list[Number] | None:
    if (value := rational_value(number)) is not None:
        return [value, QQ.zero()]
    if parent(number.pyobject()) is not parent(SR(I).pyobject()):
        return None
    return complete(map(rational_value, (number.real_part(), number.imag_part())))


def is_radical(part: Expression) -> bool:
    """Whether it is a constant of the kind that a :class:`RadicalField` reads."""
    if part.is_numeric():
        return _gaussian_parts(part) is not None
    if part.operator() is operator.pow:
        return rational_value(part.operands()[1]) is not None and is_radical(part.operands()[0])
    if part.operator() in (add_vararg, mul_vararg):
        return all(map(is_radical, part.operands()))
    return half_turns(part) is not None


class RadicalField:
    """Its elements are PARI's polynomials in ``y`` modulo ``modulus``, where ``y`` stands for ``generator``."""

    def __init__(self, constants: Iterable[Expression]) -> None:
        self.modulus, self.generator = pari("y"), enclosure(SR.zero(), BITS).real()
        self.basis: list[tuple[Expression, Element]] = [(SR.one(), pari(1))]
        self.adjoined: dict[Hashable, Element] = {}
        for constant in constants:
            self._include(constant)

    def ball(self, element: Element) -> Ball:
        return reduce(lambda total, c: total * self.generator + c, self._vector(element)[::-1], 0 * self.generator)

    def sign(self, element: Element) -> int:
        if element and self.ball(element).contains_zero():
            raise NoNormalForm
        return 0 if not element else 1 if self.ball(element) > 0 else -1

    def _vector(self, element: Element) -> list[Number]:
        return [QQ(c) for c in element.lift().Vecrev(len(self.basis))]

    def norm(self, element: Element) -> Number:
        return QQ(element.lift().Mod(self.modulus).norm())

    def _adjoin(
        self, key: Hashable, root: Expression, poly: Element, scale: Number, power: Callable[[int], Expression]
    ) -> None:
        """``scale*root`` is an algebraic integer and a zero of ``poly``; ``power(j)`` has the degree ``j`` in it."""
        if len(self.basis) * poly.poldegree() > 4 * _DEGREE:
            raise NoNormalForm
        near = scale * enclosure(root, BITS).real()
        factors = [
            f / f.pollead()
            for f in self.modulus.nffactor(poly.liftall())[0]
            if reduce(lambda total, c: total * near + self.ball(c), f.Vec(), 0 * near).contains_zero()
        ]
        if len(factors) != 1 or len(self.basis) * (degree := int(factors[0].poldegree())) > _DEGREE:
            raise NoNormalForm
        if degree == 1:
            self.adjoined[key] = -factors[0].Vecrev()[0] / scale
            return
        modulus, old, multiple = self.modulus.rnfequation(factors[0].liftall(), 1)
        self.modulus, self.generator = modulus.subst("x", "y"), near + ZZ(multiple) * self.generator
        old = old.lift().subst("x", "y").Mod(self.modulus)
        self.adjoined = {name: x.lift().subst("y", old) for name, x in self.adjoined.items()}
        self.adjoined[key] = new = (pari("y").Mod(self.modulus) - multiple * old) / scale
        is_cosine = is_call(root, "cos")
        powers = [(power(j), pari.polchebyshev(j).subst("x", new) if is_cosine else new**j) for j in range(degree)]
        self.basis = [(a * b, x.lift().subst("y", old) * y) for b, y in powers for a, x in self.basis]

    def _spelled(self, part: Expression) -> Expression | None:
        """In sines, cosines and the roots of positive numbers, the rational ones reduced."""
        if (turns := half_turns(part)) is not None and not is_call(part, "sin", "cos"):
            c, s = cos(pi * turns), sin(pi * turns)
            return c + I * s if is_call(part, "exp") else s / c if is_call(part, "tan") else c / s
        if part.operator() is not operator.pow or (exponent := QQ(part.operands()[1])) in ZZ:
            return None
        base = part.operands()[0]
        if (value := self.value(base)).imaginary or not value.real:
            raise NoNormalForm
        if self.sign(value.real) < 0:
            return (-base) ** exponent * (cos(pi * exponent) + I * sin(pi * exponent))
        root = part if (number := rational_value(base)) is None else _reduced_root(number, exponent)
        return None if key_of(root) == key_of(part) else root

    def _include(self, part: Expression) -> None:
        turns, x = half_turns(part), pari("x")
        for operand in part.operands() if turns is None else ():
            self._include(operand)
        if (spelled := self._spelled(part)) is not None:
            self._include(spelled)
        elif turns is not None and (key := key_of(part)) not in self.adjoined:
            order = ((turns if is_call(part, "cos") else QQ((1, 2)) - turns) / 2).denominator()
            if order > 8 * _DEGREE:
                raise NoNormalForm
            unit = x.Mod(pari.polcyclo(order))
            poly, is_cosine = (unit + 1 / unit).minpoly(), is_call(part, "cos")
            self._adjoin(key, part, poly, ZZ(2), lambda j: cos(j * pi * turns) if is_cosine else part**j)
        elif part.operator() is operator.pow and (degree := QQ(part.operands()[1]).denominator()) > 1:
            base = part.operands()[0]
            if degree > _DEGREE:
                raise NoNormalForm
            if (key := (key_of(base), degree)) not in self.adjoined:
                value, root = self.value(base).real, base ** (1 / degree)
                poly = value.lift().Mod(self.modulus).minpoly()
                scale = 1 / content_of(map(QQ, (poly / poly.pollead()).Vec()))
                self._adjoin(key, root, x**degree - value * scale**degree, scale, lambda j: root**j)

    def value(self, constant: Expression) -> Gaussian:
        """Of what is made of the parts of the constants that the field was built for."""
        head, operands = constant.operator(), constant.operands()
        if head is None:
            return Gaussian(*map(pari, _gaussian_parts(constant) or ()))
        if head in (add_vararg, mul_vararg):
            return reduce(operator.add if head is add_vararg else operator.mul, map(self.value, operands))
        if (spelled := self._spelled(constant)) is not None:
            return self.value(spelled)
        if head is not operator.pow:
            return Gaussian.of(self.adjoined[key_of(constant)])
        top, degree = QQ(operands[1]).numerator(), QQ(operands[1]).denominator()
        root = self.value(operands[0]) if degree == 1 else Gaussian.of(self.adjoined[key_of(operands[0]), degree])
        return root ** int(top)

    @cached_property
    def _to_basis(self) -> Element:
        return ~matrix(QQ, [self._vector(x) for _, x in self.basis])

    def coordinates(self, element: Element) -> list[Number]:
        return list(vector(QQ, self._vector(element)) * self._to_basis)

    def rational(self, element: Element) -> Number | None:
        first, *others = self._vector(element)
        return None if any(others) else first

    def as_quadratic(self, element: Element) -> tuple[Number, Number] | None:
        """Rationals ``m`` and ``s`` with ``(element - m)^2 == s``, for an element of degree two."""
        pairs = zip(self._vector(element)[1:], self._vector(element**2)[1:])
        middle = next((b / (2 * a) for a, b in pairs if a), None)
        square = None if middle is None else self.rational((element - middle) ** 2)
        return None if middle is None or square is None else (middle, square)

    def _quadratic(self, element: Element) -> Expression | None:
        if (found := self.as_quadratic(element)) is None:
            return None
        return found[0] + self.sign(element - found[0]) * _reduced_root(found[1], QQ((1, 2)))

    def written(self, element: Element) -> Expression:
        """In the basis, or in square roots of its own."""
        if (number := self.rational(element)) is not None:
            return SR(number)
        forms = [sum((c * x for c, (x, _) in zip(self.coordinates(element), self.basis)), SR.zero())]
        if (own := self._quadratic(element)) is not None:
            forms.append(own)
        elif (square := self._quadratic(element**2)) is not None:
            content = sum_content(square)
            scale = prod(p ** (e // 2) for p, e in content.factor()) if content.height() < FACTORABLE else 1
            forms.append(self.sign(element) * scale * (square / scale**2).sqrt())
        # Sage may move a sign across a root as it builds a product.
        if not enclosure(best := shortest(forms)).real().overlaps(self.ball(element)):
            raise NoNormalForm
        return best
