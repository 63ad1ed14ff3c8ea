r"""
Proving that some relations between complex parameters cannot hold together.

Each relation implies sign conditions on real polynomials. Their variables are the real and imaginary parts of the
symbols, the logarithms `\log |f|` of the factors of a modulus, and irrational constants between rational bounds.
A polynomial is factored, a factor in one variable down to its real roots, and every pattern of signs is tried. With
a variable for each monomial, that is a linear programme. Each step only enlarges the set of solutions, so a
contradiction is a proof.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import product
from typing import NamedTuple

import ppl
from sage.functions.log import log
from sage.misc.misc_c import prod
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._types import Element, Expression
from ..expressions.enclosures import NoEnclosure, enclosure
from ..expressions.parts import as_power, is_algebraic, is_call, rational_value
from ..functions.structure import key_of

# A rational function in the real variables.
Real = Element

_RING = PolynomialRing(QQ, 64, "y")
_FIELD = _RING.fraction_field()
_LINE = PolynomialRing(QQ, "x")
# The search gives up after this many linear programmes, and passes over a polynomial with more factors.
_PROGRAMMES, _FACTORS = 600, 6


class _Inequality(NamedTuple):
    """``poly > 0`` if it is strict, and else ``poly >= 0``."""

    poly: Element
    is_strict: bool = False


# Alternatives, each with rows that hold together.
_Clause = list[list[_Inequality]]


class _TooLarge(Exception):
    pass


def _is_solvable(rows: Sequence[_Inequality]) -> bool:
    """Whether the rows have a common solution, with a variable for each monomial and the first for the slack."""
    places: dict[Hashable, int] = {}
    slack, constraints = ppl.Variable(0), []
    for poly, is_strict in rows:
        total = ppl.Linear_Expression(0) - int(is_strict) * slack
        for exponents, coefficient in (poly * poly.denominator()).dict().items():
            if exponents.is_constant():
                total += int(coefficient)
                continue
            variable = ppl.Variable(places.setdefault(exponents, len(places) + 1))
            total += int(coefficient) * variable
            constraints += [] if any(e % 2 for e in exponents.nonzero_values()) else [variable >= 0]
        constraints.append(total >= 0)
    problem = ppl.MIP_Problem(len(places) + 1)
    for constraint in (*constraints, slack <= 1):
        problem.add_constraint(constraint)
    problem.set_objective_function(ppl.Linear_Expression(slack))
    return bool(problem.is_satisfiable() and problem.optimal_value() > 0)


class Relaxation:
    """What some relations imply. The symbols ``real`` have no imaginary part."""

    def __init__(self, relations: Sequence[Expression], real: set[Expression]) -> None:
        self._real, self._variables, self._clauses = real, dict[Hashable, Element](), list[_Clause]()
        self._logarithms: dict[Element, Real] = {}
        self._moduli: dict[Element, Real] = {}
        self._budget = _PROGRAMMES
        # The real numbers at which a polynomial in one variable changes its sign.
        self.roots: list[Element] = []
        for relation in relations:
            with suppress(_TooLarge, ZeroDivisionError):
                self._add(relation)

    def _variable(self, *key: Hashable) -> Real:
        if key not in self._variables:
            if len(self._variables) == _RING.ngens():
                raise _TooLarge
            self._variables[key] = _FIELD(_RING.gen(len(self._variables)))
        return self._variables[key]

    def _bounded(self, ball: Element, *key: Hashable) -> Real:
        if ball.is_exact():
            return _FIELD(ball.mid().exact_rational())
        is_new, variable = key not in self._variables, self._variable(*key)
        if is_new:
            low, high = (end.exact_rational() for end in ball.endpoints())
            self._clauses.append(
                [[_Inequality((variable - low).numerator()), _Inequality((high - variable).numerator())]]
            )
        return variable

    def _algebraic(self, number: Element) -> Real:
        if number in QQ:
            return _FIELD(QQ(number))
        return self._bounded(enclosure(SR(QQbar(abs(number)))).real(), "number", abs(number)) * number.sign()

    def _constant(self, constant: Expression) -> tuple[Real, Real]:
        if (value := rational_value(constant)) is not None:
            return _FIELD(value), _FIELD.zero()
        if is_algebraic(constant):
            return self._algebraic(QQbar(constant).real()), self._algebraic(QQbar(constant).imag())
        ball, key = enclosure(constant), key_of(constant)
        return self._bounded(ball.real(), "real", key), self._bounded(ball.imag(), "imaginary", key)

    def _parts(self, x: Expression) -> tuple[Real, Real]:
        """The real and the imaginary part."""
        head, zero = x.operator(), _FIELD.zero()
        if head is add_vararg:
            parts = [self._parts(operand) for operand in x.operands()]
            return sum((a for a, _ in parts), zero), sum((b for _, b in parts), zero)
        if head is mul_vararg:
            return reduce(_times, map(self._parts, x.operands()))
        base, exponent = as_power(x)
        if exponent != 1 and abs(exponent) <= 2 * _FACTORS:
            a, b = reduce(_times, [self._parts(base)] * abs(exponent))
            return (a, b) if exponent > 0 else (a / (a * a + b * b), -b / (a * a + b * b))
        if not x.variables():
            with suppress(NoEnclosure):
                return self._constant(x)
        if is_call(x, "real_part", "imag_part", "conjugate"):
            a, b = self._parts(x.operands()[0])
            return {"real_part": (a, zero), "imag_part": (b, zero), "conjugate": (a, -b)}[head.name()]
        if self._is_positive(x):
            return self._modulus(x), zero
        key = key_of(x)
        is_real = x in self._real if x.is_symbol() else is_call(x, "floor", "ceil")
        if is_call(x, "sin", "cos") and not self._parts(x.operands()[0])[1]:
            is_real = True
            self._require(1 - self._variable("real", key) ** 2, operator.ge)
        return self._variable("real", key), zero if is_real else self._variable("imaginary", key)

    def _is_positive(self, x: Expression) -> bool:
        """Whether ``x`` plainly equals its modulus."""
        head, operands = x.operator(), x.operands()
        if not x.variables():
            with suppress(NoEnclosure):
                return bool((ball := enclosure(x)).imag().is_zero() and ball.real() > 0)
        if head is mul_vararg:
            return all(map(self._is_positive, operands))
        if head is operator.pow or is_call(x, "exp"):
            return all(map(self._is_positive, operands[:-1])) and not self._parts(operands[-1])[1]
        return is_call(x, "abs")

    def _norm(self, x: Expression) -> Real:
        """The square of the modulus."""
        base, exponent = as_power(x)
        if is_algebraic(x):
            return self._algebraic(QQbar(x).norm())
        if x.operator() is mul_vararg:
            return prod(map(self._norm, x.operands()))
        if is_call(x, "abs"):
            return self._norm(x.operands()[0])
        if exponent != 1 and abs(exponent) <= 2 * _FACTORS:
            return self._norm(base) ** exponent
        a, b = self._parts(x)
        return a * a + b * b

    def _modulus(self, x: Expression) -> Real:
        inner = x.operands()[0] if is_call(x, "abs") else None
        is_new, size = ("modulus", key_of(x)) not in self._variables, self._variable("modulus", key_of(x))
        if is_new:
            self._require(size, operator.gt if inner is None else operator.ge)
            self._moduli[size**2] = self._logarithm(x)
            if inner is not None:
                a, b = self._parts(inner)
                for part in (a, -a, b, -b):
                    self._require(size - part, operator.ge)
                self._require(size**2 - a * a - b * b, operator.eq)
        return size

    def _logarithm(self, x: Expression) -> Real:
        """The logarithm of the modulus."""
        head, operands = x.operator(), x.operands()
        if head is mul_vararg:
            return sum(map(self._logarithm, operands), _FIELD.zero())
        if is_call(x, "abs", "conjugate"):
            return self._logarithm(operands[0])
        if is_call(x, "exp"):
            return self._parts(operands[0])[0]
        if head is operator.pow:
            real, imaginary = self._parts(operands[1])
            if not imaginary or self._is_positive(operands[0]):
                return real * self._logarithm(operands[0])
        if not x.variables() and is_algebraic(x) and (norm := QQbar(x).norm()) in QQ:
            return self._rational_logarithm(QQ(norm)) / 2
        if not x.variables():
            with suppress(NoEnclosure):
                return self._bounded(enclosure(log(abs(x))).real(), "logarithm", key_of(x))
        norm = self._norm(x)
        scale = abs(norm.numerator().lc() / norm.denominator().lc())
        self._moduli[norm / scale] = self._variable("logarithm", norm / scale)
        return self._moduli[norm / scale] + self._rational_logarithm(scale) / 2

    def _rational_logarithm(self, number: Element) -> Real:
        if not number:
            raise ZeroDivisionError
        powers = number.factor() if number.height() < 10**18 else [(number, 1)]
        return sum((e * self._bounded(enclosure(log(SR(p))).real(), "logarithm", p) for p, e in powers), _FIELD.zero())

    def _linear_factors(self, poly: Element) -> tuple[int, list[tuple[Element, int]]]:
        """A sign and factors whose product has the sign of ``poly``."""
        factorisation = [(poly, 1)] * poly.degree() if poly.degree() <= 1 else list(poly.factor())
        sign, factors = int((poly.lc() * prod(factor.lc() ** power for factor, power in factorisation)).sign()), []
        for factor, power in factorisation:
            if factor.nvariables() != 1:
                factors.append((factor, power))
                continue
            roots = _real_roots(_LINE(factor.univariate_polynomial().list()))
            self.roots += roots
            sign *= int(factor.lc().sign()) ** power
            factors += [((factor.variable(0) - self._algebraic(root)).numerator(), power) for root in roots]
        return sign, factors

    def _alternatives(self, value: Real, relation: Callable[..., object]) -> _Clause:
        """For ``relation(value, 0)``."""
        if relation in (operator.lt, operator.le):
            return self._alternatives(-value, operator.gt if relation is operator.lt else operator.ge)
        if relation is operator.ne:
            return self._alternatives(value, operator.gt) + self._alternatives(value, operator.lt)
        if not value:
            return [] if relation is operator.gt else [[]]
        sign, factors = self._linear_factors(
            value.numerator() * (1 if relation is operator.eq else value.denominator())
        )
        odd = [factor for factor, power in factors if power % 2]
        if relation is operator.eq:
            return [[_Inequality(factor), _Inequality(-factor)] for factor, _ in factors]
        if len(odd) > _FACTORS:
            return [[]]
        patterns = (signs for signs in product((1, -1), repeat=len(odd)) if prod(signs) == sign)
        clause = [[_Inequality(s * f, relation is operator.gt) for s, f in zip(signs, odd)] for signs in patterns]
        return clause + [
            [_Inequality(f), _Inequality(-f)] for f, power in factors if power % 2 == 0 and relation is operator.ge
        ]

    def _require(self, value: Real, relation: Callable[..., object]) -> None:
        self._clauses.append(self._alternatives(value, relation))

    def _add(self, relation: Expression) -> None:
        order, left, right = relation.operator(), relation.lhs(), relation.rhs()
        real, imaginary = self._parts(left - right)
        if order is operator.ne:
            self._clauses.append(self._alternatives(real, order) + self._alternatives(imaginary, order))
            return
        self._require(real, order)
        self._require(imaginary, operator.eq)
        if order is operator.eq and right.is_trivial_zero() and left.operator() is add_vararg and left.nops() == 2:
            left, right = left.operands()
        if order is operator.eq or (self._is_positive(left) and self._is_positive(right)):
            self._require(self._norm(left) - self._norm(right), order)
            self._require(self._logarithm(left) - self._logarithm(right), order)

    def _links(self) -> Iterator[_Clause]:
        """A modulus and its logarithm lie on the same side of each number that occurs."""
        sizes = {QQ.one(), *(abs(QQ(root)) for root in self.roots if root and root in QQ)}
        for (norm, logarithm), size in product(list(self._moduli.items()), sorted(sizes)):
            gaps = norm - size**2, logarithm - self._rational_logarithm(size)
            sides = (
                [self._alternatives(gap, order) for gap in gaps] for order in (operator.lt, operator.eq, operator.gt)
            )
            yield [first + second for pair in sides for first, second in product(*pair)]

    def _has_solution(self, rows: list[_Inequality], clauses: list[_Clause]) -> bool:
        self._budget -= 1
        if self._budget < 0:
            raise _TooLarge
        if not _is_solvable(rows):
            return False
        return not clauses or any(self._has_solution(rows + choice, clauses[1:]) for choice in clauses[0])

    def is_contradictory(self) -> bool:
        """Only a yes is proved."""
        with suppress(_TooLarge):
            links = list(self._links())
            rows = [row for clause in self._clauses if len(clause) == 1 for row in clause[0]]
            choices = sorted((clause for clause in self._clauses if len(clause) != 1), key=len)
            return not self._has_solution(rows, choices + links)
        return False


def _real_roots(poly: Element) -> list[Element]:
    if poly.degree() == 1:
        return [-poly[0] / poly[1]]
    return [root.real() for root in poly.roots(QQbar, multiplicities=False) if not root.imag()]


def _times(first: tuple[Real, Real], second: tuple[Real, Real]) -> tuple[Real, Real]:
    (a, b), (c, d) = first, second
    return a * c - b * d, a * d + b * c
