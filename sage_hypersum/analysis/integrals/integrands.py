"""Terms that are hyperexponential in ``x``, and perhaps hypergeometric in ``n``, with their telescopers."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Sequence
from functools import partial, reduce
from itertools import count, product
from math import lcm
from typing import NamedTuple

from sage.functions.log import exp, log
from sage.misc.misc_c import prod
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._status import report
from ..._types import Expression, Fraction
from ...algebra.derivation import Derivation
from ...algebra.factored import ONE, Factored
from ...algebra.operators import primitive_operator
from ...algebra.polynomials import compose
from ...algebra.regime import NeedsResidues
from ...errors import NotHypergeometric, Undecided
from ...expressions.equation import ORDINARY
from ...expressions.parts import (
    addends_of,
    as_power,
    is_call,
    rational_part,
    rational_value,
    rewritten,
    subexpressions,
    substituted,
    sum_content,
)
from ...functions.structure import key_of
from ...reading.multisums import is_whole
from ...reading.planning import reader_for, with_space
from ...reading.respelling import in_exponentials
from ...reading.space import Space
from ...reading.summands import vanishes
from ...telescoping.almkvist_zeilberger import DerivativeEquation
from ...telescoping.gosper import GosperSolution, GosperSystem
from ...writing.presenter import write_coefficients
from ...writing.view import View

# The places of x and n among the symbols of a space.
X, N = 0, 1
# Only without a pole that has both variables is the search sure to end.
_ORDER_WITH_MOVING_POLES = 6
_ZERO, _ONE = SR.zero(), SR.one()


class Integrand(NamedTuple):
    """``constant*rational*exp(argument)`` times powers. The constant is free of ``x``; the bases are rational in it."""

    rational: Expression = _ONE
    constant: Expression = _ONE
    powers: tuple[tuple[Expression, Expression], ...] = ()
    argument: Expression = _ZERO

    def times(self, other: Integrand) -> Integrand:
        powers: dict[Hashable, tuple[Expression, Expression]] = {}
        for base, exponent in (*self.powers, *other.powers):
            powers[key_of(base)] = base, exponent + powers.get(key_of(base), (base, _ZERO))[1]
        parts = [_rational_power(base, exponent) for base, exponent in powers.values()]
        rational = prod((y.rational for y in parts), self.rational * other.rational)
        kept = tuple(item for y in parts for item in y.powers)
        return Integrand(rational, self.constant * other.constant, kept, self.argument + other.argument)

    def raised(self, power: int) -> Integrand:
        result = Integrand(self.rational**power, self.constant**power, (), self.argument * power)
        return reduce(Integrand.times, (_rational_power(b, e * power) for b, e in self.powers), result)

    def pure(self) -> Expression:
        return prod((base**exponent for base, exponent in self.powers), self.constant * exp(self.argument))

    def slope(self, x: Expression) -> Expression:
        """The logarithmic derivative of the pure part."""
        return sum((exponent * base.diff(x) / base for base, exponent in self.powers), self.argument.diff(x))

    def substitute(self, x: Expression, image: Expression, factor: Expression = _ONE) -> Integrand:
        powers = tuple((base.subs({x: image}), exponent) for base, exponent in self.powers)
        return Integrand(self.rational.subs({x: image}) * factor, self.constant, powers, self.argument.subs({x: image}))


def is_rational_in(expression: Expression, *symbols: Expression) -> bool:
    if expression.is_symbol() or not any(map(expression.has, symbols)):
        return True
    base, power = as_power(expression)
    is_arithmetic = expression.operator() in (add_vararg, mul_vararg)
    return (
        is_rational_in(base, *symbols)
        if power != 1
        else is_arithmetic and all(is_rational_in(y, *symbols) for y in expression.operands())
    )


def with_primitive_bases(term: Expression, x: Expression) -> Expression:
    """Once the exponent is a number, Sage takes ``(16 - 8*x)^(2/3)`` for ``4*(x - 2)^(2/3)``."""

    def rule(part: Expression) -> Expression | None:
        if part.operator() is not operator.pow or not (base := part.operands()[0]).has(x):
            return None
        exponent = part.operands()[1]
        if base.operator() is not add_vararg or is_whole(exponent) or (content := sum_content(base)) == 1:
            return None
        return SR(content) ** exponent * (base / content) ** exponent

    return rewritten(term, rule)


def _power(base: Expression, exponent: Expression, x: Expression, n: Expression) -> Integrand | None:
    if not base.has(x) and not base.has(n) and is_rational_in(exponent, x):
        moving = sum((y for y in addends_of(exponent.expand()) if y.has(x)), _ZERO)
        rest = base ** (exponent - moving).expand()
        return (
            None
            if moving.has(n)
            else Integrand(argument=moving * log(base))._replace(**{"constant" if rest.has(n) else "rational": rest})
        )
    exponent = exponent.expand()
    if exponent.has(x) or base.has(n) or not is_rational_in(base, x) or rational_value(exponent.diff(n)) is None:
        return None
    return _rational_power(base, exponent)


def _rational_power(base: Expression, exponent: Expression) -> Integrand:
    """With the constant of the exponent in [0, 1)."""
    exponent = exponent.expand()
    whole = rational_part(exponent).floor()
    rest = exponent - whole
    return Integrand(base**whole, powers=() if rest.is_trivial_zero() else ((base, rest),))


def _parts(term: Expression, x: Expression, n: Expression) -> list[Integrand]:
    head, operands, (base, power) = term.operator(), term.operands(), as_power(term)
    if is_rational_in(term, x, n):
        return [Integrand(term)]
    if head is add_vararg:
        return [part for y in operands for part in _parts(y, x, n)]
    if head is mul_vararg or (power > 1 and (base.has(x) or base.operator() is add_vararg)):
        check_limit("extension", power, "the exponent of a sum of dissimilar terms")
        result = [Integrand()]
        for factor in operands if head is mul_vararg else [base] * power:
            result = _collected([a.times(b) for a, b in product(result, _parts(factor, x, n))])
        return result
    if power < 0 and base.has(x) and len(found_parts := _parts(base, x, n)) == 1:
        return [found_parts[0].raised(power)]
    if not term.has(x) and not any(is_call(y, "floor", "ceil") and y.has(n) for y in subexpressions(term)):
        return [Integrand(constant=term)]
    if is_call(term, "sin", "cos", "sinh", "cosh"):
        return _parts(in_exponentials(head.name(), operands[0]), x, n)
    found = _power(exp(_ONE), operands[0], x, n) if is_call(term, "exp") else None
    if (found := _power(operands[0], operands[1], x, n) if head is operator.pow else found) is None:
        also = f" and hypergeometric in {n}" if term.has(n) else ""
        raise NotHypergeometric(f"the factor {term} is not hyperexponential in {x}{also}")
    return [found]


def _collected(parts: Sequence[Integrand]) -> list[Integrand]:
    groups: dict[Hashable, Integrand] = {}
    for part in parts:
        key = (key_of(part.constant), frozenset(map(key_of, part.powers)), key_of(part.argument.expand()))
        groups[key] = part._replace(rational=part.rational + groups[key].rational) if key in groups else part
    return [part for part in groups.values() if not part.rational.normalize().is_trivial_zero()]


def integrands(term: Expression, x: Expression, n: Expression) -> list[Integrand]:
    return _collected(_parts(term, x, n))


def derivative_system(space: Space, rows: Sequence[tuple[Integrand, Sequence[Factored]]]) -> GosperSolution | None:
    """For each pure part with some multiples of it: a combination that is a derivative, the same for all."""
    reader, derivation, field = reader_for(space), Derivation(space.ring, space.rank), space.ring.fraction_field()
    slopes: list[Fraction] = [field(reader.fraction(part.slope(space.symbols[X]))) for part, _ in rows]
    system = GosperSystem([DerivativeEquation(derivation, s, row, X) for s, (_, row) in zip(slopes, rows)])
    return system.solve() if system.is_promising() else None


def antiderivative_factors(space: Space, solution: GosperSolution) -> list[Expression]:
    """The rational functions that stand before the pure parts."""
    terms = (None if term is None else term.factored() for term in solution.by_equation)
    return [_ZERO if term is None else space.factored(term.coefficient) for term in terms]


class IntegralTelescoper(NamedTuple):
    """The operator takes the sum of ``parts`` to the derivative of the sum of ``antiderivatives``."""

    coefficients: list[Expression]
    parts: list[Integrand]
    antiderivatives: list[Integrand]

    def certificate(self) -> Expression:
        if len(self.parts) <= 1:
            return sum((g.rational / f.rational for f, g in zip(self.parts, self.antiderivatives)), _ZERO)
        top, bottom = (sum((y.rational * y.pure() for y in ys), _ZERO) for ys in (self.antiderivatives, self.parts))
        return top / bottom


def _step_of(space: Space, part: Integrand, step: int) -> Factored:
    """The shift quotient of the pure part, in a space whose variable stands for ``n/step``."""
    reader, n = reader_for(space), space.symbols[N]
    terms = reader.terms(substituted(part.constant, {n: step * n}))
    if len(terms) != 1:
        raise NotHypergeometric(f"the factor {part.constant} is not hypergeometric in {n}")
    powers = ((reader.factored(reader.fraction(b)), int(step * e.diff(n))) for b, e in part.powers)
    return Factored.product([(terms[0].factored().quotient(N), 1), *powers])


def _telescoped(space: Space, parts: list[Integrand], step: int) -> IntegralTelescoper:
    reader, shift, n = reader_for(space), space.shift, space.symbols[N]
    stretched = [part.substitute(n, step * n) for part in parts]
    stretched = [y._replace(powers=tuple((b, e.subs({n: step * n})) for b, e in y.powers)) for y in stretched]
    steps = [_step_of(space, part, step) for part in parts]
    rows, ratios = [[reader.factored(reader.fraction(part.rational))] for part in stretched], [ONE] * len(parts)
    poles = (f for (first,) in rows for f in first.denominator().powers)
    mixed = [f for f in poles if shift.involves(f, X) and shift.involves(f, N)]
    for order in count():
        report(f"telescoper of order {order}")
        if (solution := derivative_system(space, list(zip(stretched, rows)))) is not None:
            break
        if mixed and order >= _ORDER_WITH_MOVING_POLES:
            pole = space.polynomial(mixed[0])
            raise Undecided(f"no telescoper was found; there is none if the pole {pole} has a residue")
        ratios = [ratio * shift.move_all(quotient, N, order) for ratio, quotient in zip(ratios, steps)]
        rows = [[*row, ratio * shift.move_all(row[0], N, order + 1)] for row, ratio in zip(rows, ratios)]
    assert solution is not None
    moved = [compose(p, N, shift.gens[N] / step) for p in solution.operator]
    primitive, content = primitive_operator(shift, moved)
    written = write_coefficients(View(space), primitive)
    coefficients = [_ZERO if i % step else written[i // step] for i in range(step * order + 1)]
    factors = (y.subs({n: n / step}) / space.polynomial(content) for y in antiderivative_factors(space, solution))
    return IntegralTelescoper(coefficients, parts, [part._replace(rational=y) for part, y in zip(parts, factors)])


def integral_telescoper(term: Expression, n: Expression, x: Expression) -> IntegralTelescoper:
    """With a fractional slope in ``n`` it goes in larger steps."""
    if not (parts := integrands(term, x, n)):
        return IntegralTelescoper([_ONE], [], [])
    step = lcm(*(int(e.diff(n).denominator()) for part in parts for _, e in part.powers))
    while True:
        try:
            return with_space([x, n], [term], partial(_telescoped, parts=parts, step=step), ORDINARY)
        except NeedsResidues as need:
            step *= need.modulus
            check_limit("exceptions", step, "the step of the recurrence")


def is_integral_telescoper(
    term: Expression, n: Expression, x: Expression, coefficients: Sequence[Expression], certificate: Expression
) -> bool:
    parts = integrands(term, x, n)
    whole = certificate * (sum((y.rational * y.pure() for y in parts), _ZERO) if len(parts) > 1 else term)
    try:
        found = integrands(whole, x, n)
    except NotHypergeometric:
        return False
    derivatives = (y._replace(rational=-y.rational.diff(x) - y.rational * y.slope(x)) for y in found)
    left = sum((c * substituted(term, {n: n + i}) for i, c in enumerate(coefficients)), _ZERO)
    pure_parts: dict[Hashable, Expression] = {}
    for part in (*integrands(left, x, n), *derivatives):
        key = (frozenset(map(key_of, part.powers)), key_of(part.argument.expand()))
        pure_parts[key] = pure_parts.get(key, _ZERO) + part.rational * part.constant
    if any(c.has(x) for c in coefficients) or all(c.is_trivial_zero() for c in coefficients):
        return False
    return all(with_space([n], [y], partial(vanishes, expression=y), ORDINARY) for y in pure_parts.values())
