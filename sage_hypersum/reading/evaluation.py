"""
The value of an expression at a point, from the definitions alone.

Sage's ``subs`` raises at ``1/factorial(-1)`` and at ``binomial(3, 1/2)``. This follows the conventions of the manual.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence

from sage.functions.gamma import gamma, gamma1
from sage.functions.other import binomial, ceil, factorial, floor
from sage.misc.misc_c import prod
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression, complete
from ..algebra.linear.domains import balanced_sum
from ..errors import Undecided, UndefinedSum
from ..expressions.parts import as_power, integer_value, is_call, name_of, substituted
from ..expressions.sequence_calls import is_sequence, sequence_at
from ..facts.isolation import own_symbol
from ..facts.sampling import Assignment, holds
from ..functions.powers import raised_to
from ..functions.rising import pochhammer
from .multisums import Multisum, Range, hypergeometric_sum

# The value of an infinite sum whose term has no symbol but its indices.
SeriesValue = Callable[[Multisum], Expression]

# The place of the number of factors among the arguments.
_PRODUCTS = {"binomial": 1, "pochhammer": 1, "qbinomial": 1, "qpochhammer": 2}
_SHORT_PRODUCT = 1


class _NoValue(ArithmeticError):
    pass


def _pole_order(argument: Expression) -> int | None:
    whole = integer_value(argument)
    return -whole if whole is not None and whole <= 0 else None


def _gamma(argument: Expression) -> Expression | None:
    if (whole := integer_value(argument)) is not None:
        check_limit("terms", whole // 10, "a tenth of the argument of a factorial")
    return gamma(argument) if _pole_order(argument) is None else None


def _binomial(top: Expression, bottom: Expression) -> Expression | None:
    if (count := integer_value(bottom)) is not None:
        return SR(pochhammer(top - count + 1, count)) / factorial(count) if count >= 0 else SR.zero()
    if top.variables() or bottom.variables():
        return binomial(top, bottom, hold=True)
    return _product([(_gamma(top + 1), 1), (_gamma(bottom + 1), -1), (_gamma(top - bottom + 1), -1)])


def _product(factors: Sequence[tuple[Expression | None, int]]) -> Expression | None:
    """``None`` stands for a pole."""
    if any(x is not None and power < 0 and x.expand().is_trivial_zero() for x, power in factors):
        raise _NoValue
    finite = prod(
        (SR.zero() if x is None else x**power for x, power in factors if x is not None or power < 0), SR.one()
    )
    if all(x is not None or power < 0 for x, power in factors):
        return finite
    if finite.is_trivial_zero():
        raise _NoValue
    return None


def _call(call: Expression, arguments: Sequence[Expression]) -> Expression | None:
    head = call.operator()
    if is_call(call, "gamma", "factorial") and len(arguments) == 1:
        return _gamma(arguments[0] + int(head == factorial))
    if is_call(call, "binomial"):
        return _binomial(*arguments)
    if is_call(call, "harmonic_number") and (count := integer_value(arguments[0])) is not None and count <= 0:
        return SR.zero()
    if head is operator.pow:
        return None if (power := raised_to(*arguments)).is_infinity() else power
    result = sequence_at(head, *arguments) if is_sequence(call) else SR(head(*arguments))
    return None if result.is_infinity() else result


class _Evaluation:
    def __init__(self, series: SeriesValue | None, holds: bool) -> None:
        self.series, self.holds, self.count = series, holds, 0

    def finite(self, expression: Expression, point: Assignment) -> Expression:
        if (value := self.value(expression, point)) is None:
            raise _NoValue
        return value

    def value(self, expression: Expression, point: Assignment) -> Expression | None:
        head, operands = expression.operator(), expression.operands()
        if head is None:
            return point.get(expression, expression) if expression.is_symbol() else expression
        if head is mul_vararg or as_power(expression)[1] != 1:
            return self._product(operands if head is mul_vararg else [expression], point)
        if head is add_vararg:
            values = [self.value(operand, point) for operand in operands]
            if sum(x is None for x in values) > 1:
                raise _NoValue
            return None if (finite := complete(values)) is None else balanced_sum(finite, SR.zero())
        if is_call(expression, "sum", "product"):
            return self._fold(expression, point)
        if is_call(expression, "hypergeometric"):
            upper, lower = ([self.finite(x, point) for x in side.operands()] for side in operands[:2])
            term, bounds = hypergeometric_sum(upper, lower, self.finite(operands[2], point), own_symbol("_k"), None)
            return self._fold(term.sum(*bounds, hold=True), {})
        if is_call(expression, "cases"):
            pairs = (pair.operands() for pair in operands[0].operands())
            return self.value(next(x for test, x in pairs if not test.is_relational() or holds(test, point)), point)
        if is_call(expression, "qpochhammer") and operands[2].is_infinity():
            return SR(head(*(self.finite(x, point) for x in operands[:2]), operands[2]))
        arguments = [self.finite(operand, point) for operand in operands]
        is_long = self.holds and is_call(expression, *_PRODUCTS) and any(x.variables() for x in arguments)
        if is_long and (integer_value(arguments[_PRODUCTS[name_of(head)]]) or 0) > _SHORT_PRODUCT:
            return SR(head(*arguments, hold=True))
        return _call(expression, arguments)

    def _product(self, operands: Sequence[Expression], point: Assignment) -> Expression | None:
        """Two poles of gamma on different sides of the bar were one Pochhammer symbol, so their residues are taken."""
        factors, poles = [], dict[int, list[Expression]]({1: [], -1: []})
        for base, power in map(as_power, operands):
            order = _pole_order(self.finite(base.operands()[0], point)) if base.operator() == gamma1 else None
            if order is None:
                factors.append((self.value(base, point), power))
            else:
                poles[1 if power > 0 else -1] += [SR(-1) ** order / factorial(order)] * abs(power)
        excess = len(poles[1]) - len(poles[-1])
        return _product(
            [*factors, (prod(poles[1], SR.one()) / prod(poles[-1]), 1), *([(None, excess)] if excess else [])]
        )

    def _fold(self, call: Expression, point: Assignment) -> Expression:
        term, index, *bounds = call.operands()
        low, high = (x if x.is_infinity() else self.finite(x, point) for x in bounds)
        if low.is_infinity() or high.is_infinity():
            if self.series is None or not is_call(call, "sum"):
                raise Undecided(f"{call} cannot be added up term by term")
            return self.series(
                Multisum(
                    substituted(term, {x: point[x] for x in point if x not in {index}}), (Range(index, low, high),)
                )
            )
        if low.variables() or high.variables():
            return substituted(call, point)
        first, last = int(SR(ceil(low))), int(SR(floor(high)))
        self.count += max(last - first + 1, 0)
        check_limit("terms", self.count, "the number of terms")
        values = []
        for j in range(first, last + 1):
            try:
                values.append(self.finite(term, {**point, index: SR(j)}))
            except (ArithmeticError, RuntimeError, ValueError):
                place = ", ".join(f"{x} = {y}" for x, y in {**point, index: j}.items())
                raise UndefinedSum(f"{term} has no value at {place}") from None
        return balanced_sum(values, SR.zero()) if is_call(call, "sum") else prod(values, SR.one())


def evaluate(
    expression: Expression, point: Assignment, series: SeriesValue | None = None, holds: bool = False
) -> Expression:
    """
    The exact value. A sum or a product stays held unless ``point`` makes its bounds numbers.

    With ``holds``, a long product of symbols such as ``binomial(n, 50)`` is not multiplied out.
    """
    try:
        return _Evaluation(series, holds).finite(expression, point)
    except (ArithmeticError, RuntimeError, ValueError):
        raise UndefinedSum(f"{expression} has no value at {point}") from None
