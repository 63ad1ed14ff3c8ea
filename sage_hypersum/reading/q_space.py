"""The space of a q-problem, and how its base is found in the input."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import gcd

from sage.functions.log import exp
from sage.rings.rational_field import QQ
from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression, Number, Poly
from ..algebra.factored import Factored
from ..algebra.polynomials import terms_of
from ..algebra.q_shift import QShift
from ..errors import NotHypergeometric
from ..expressions.keys import same
from ..expressions.parts import integer_value, is_call, rational_value, subexpressions
from ..functions.q_analogues import BASE_PLACES
from .fractions import FractionReader
from .space import Plan, Space


class QSpace(Space):
    """The indeterminate of a discrete variable ``k`` stands for ``base^k``."""

    shift: QShift
    base: Expression

    def __init__(self, symbols: Sequence[Expression], plan: Plan, base: Expression) -> None:
        super().__init__(symbols, plan)
        self.base = base
        self._slots: list[int] = []
        self._logarithm = base.operands()[0] if base.operator() == exp else None
        reader = FractionReader(self)
        if reader.varies(base):
            raise NotHypergeometric(f"the base {base} depends on a discrete variable")
        value = reader.fraction(base)
        factors = reader.factored(value)
        is_power = factors.unit == 1 and [f.number_of_terms() for f in factors.powers] == [1]
        if is_power and min(factors.powers.values()) < 0:
            self.invert(*factors.powers)
        if factors.powers and not (is_power and min(factors.powers.values()) > 0):
            raise NotHypergeometric(f"the base {base} is not a symbol or a number; substitute a symbol for it")
        self.shift = QShift(self.ring, self.rank, factors.expand(self.ring))
        self._slots = [*range(self.rank + 1), *([] if self.shift.symbol is None else [self.shift.symbol])]

    def has_binomials(self, step: Poly) -> bool:
        return False

    def is_free(self, factor: Poly) -> bool:
        return any(factor == self.shift.gens[i] for i in self._slots)

    def _linear(self, slopes: Sequence[int], images: Sequence[Expression]) -> Expression:
        return sum((slope * images[i] for i, slope in enumerate(slopes) if slope), SR.zero())

    def exponent(self, powers: Sequence[int], images: Sequence[Expression]) -> Expression:
        """The power of the base that a monomial is, as far as the discrete variables and the base go."""
        total, symbol = self._linear(powers[: self.rank + 1], images), self.shift.symbol
        return total if symbol is None else total + QQ((powers[symbol], self.shift.q.degree()))

    def polynomial(self, poly: Poly, images: Sequence[Expression] | None = None) -> Expression:
        if not self._slots:  # the base itself is being read
            return super().polynomial(poly, images)
        shown, addends, symbol = images or self.images(), [], self.shift.symbol
        others = [i for i, degree in enumerate(poly.degrees()) if degree > 0 and i not in self._slots]
        linear = cache(lambda slopes: self._linear(slopes, shown))
        raised = cache(lambda i, power: shown[i] ** power)
        unit = QQ.zero() if symbol is None else QQ((1, self.shift.q.degree()))
        power = cache(lambda slopes, order: self.power(linear(slopes) + unit * order))
        is_rational = poly.base_ring() is QQ
        for exponents, coefficient in terms_of(poly):
            addend = SR(coefficient) if is_rational else self.number(coefficient)
            for i in others:
                addend = addend * raised(i, exponents[i]) if exponents[i] else addend
            addends.append(addend * power(exponents[: self.rank + 1], exponents[symbol or 0]))
        return SR.zero().add(*addends)

    def power(self, exponent: Expression) -> Expression:
        if self.base.operator() is operator.pow and (order := rational_value(self.base.operands()[1])) is not None:
            return self.base.operands()[0] ** (order * exponent).expand()  # (q^2)^(1/2) is not q
        return self.base**exponent if self._logarithm is None else exp(self._logarithm * exponent)

    def factored(self, factors: Factored, images: Sequence[Expression] | None = None) -> Expression:
        images = images or self.images()
        free, rest = factors.partition(self.is_free)
        powers = [free.powers.get(x, 0) for x in self.shift.gens]
        return super().factored(rest, images) * self.power(self.exponent(powers, images))


def _as_root_power(base: Expression) -> tuple[Expression, Number]:
    """A base as a rational power of a root that is no such power itself."""
    if base.operator() is operator.pow and (exponent := rational_value(base.operands()[1])) is not None:
        root, power = _as_root_power(base.operands()[0])
        return root, power * exponent
    if is_call(base, "exp"):
        (argument,) = base.operands()
        factor = argument.operands()[-1] if argument.operator() is mul_vararg else argument
        if multiple := rational_value(factor):
            return exp(argument / multiple), multiple
    value = rational_value(base)
    if value is None or abs(value) in (0, 1):
        return base, QQ.one()
    powers = [int(x.perfect_power()[1]) for x in (value.numerator(), value.denominator()) if x != 1]
    root = value.nth_root(order := gcd(*powers))
    return (SR(root), QQ(order)) if abs(root) > 1 else (SR(~root), QQ(-order))


def declared_base(
    symbols: Sequence[Expression], inputs: Sequence[Expression], powers: bool = True
) -> Expression | None:
    """
    The base of the q-functions in the inputs that depend on ``symbols``, if there are any.

    It is the largest power of their common root of which all their bases, and all varying ``powers``, are powers.
    """
    discrete, found = set(symbols), []
    for part in (part for expression in inputs for part in subexpressions(expression)):
        if part.operator() in BASE_PLACES and discrete & set(part.variables()):
            found.append((part, *_as_root_power(part.operands()[BASE_PLACES[part.operator()]])))
    if not found:
        return None
    # A negative number may be the root of a positive one, as -2 is of 4.
    root = min((root for _, root, _ in found), key=lambda root: not repr(root).startswith("-"))
    for part, other, power in found:
        if not same(other, root) and not (same(-other, root) and power % 2 == 0):
            raise NotHypergeometric(f"the base of the factor {part} is not a power of {root}, like the other bases")
    unit = QQ.zero()
    for power in (
        *(power for _, _, power in found),
        *(_exponent_steps(root, symbols, inputs) if powers else [QQ.one()]),
    ):
        unit = unit.gcd(power)
    unit = -unit if not root.is_symbol() and all(power < 0 for _, _, power in found) else unit
    return exp(unit * root.operands()[0]) if is_call(root, "exp") else root**unit


def _exponent_steps(root: Expression, symbols: Sequence[Expression], inputs: Sequence[Expression]) -> Iterator[Number]:
    """By how much the exponents of ``root`` change along the lattice, or 1 where that is not an integer."""
    for part in (part for expression in inputs for part in subexpressions(expression)):
        if is_call(part, "exp") and is_call(root, "exp") and any(part.has(symbol) for symbol in symbols):
            yield QQ.one()
        if part.operator() is operator.pow and any(part.operands()[1].has(symbol) for symbol in symbols):
            base, exponent = part.operands()
            other, power = _as_root_power(base)
            if not same(other, root) or not all(exponent.is_polynomial(symbol) for symbol in symbols):
                yield from [QQ.one()] if not root.is_numeric() and base.has(root) else []
                continue
            points = [dict(zip(symbols, point)) for point in product(range(3), repeat=len(symbols)) if sum(point) <= 2]
            for point in points:
                step = integer_value((power * (exponent.subs(point) - exponent.subs(points[0]))).expand())
                yield QQ(1 if step is None else step)


def possible_bases(symbols: Sequence[Expression], inputs: Sequence[Expression]) -> list[Expression]:
    """The other symbols that are raised to a power that depends on ``symbols``."""
    discrete, found = set(symbols), set()
    for part in (part for expression in inputs for part in subexpressions(expression)):
        if part.operator() is operator.pow and discrete & set(part.operands()[1].variables()):
            found.update(part.operands()[0].variables())
    return sorted(found - discrete, key=lambda symbol: (str(symbol) != "q", str(symbol)))
