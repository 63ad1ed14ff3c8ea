"""What an answer assumes of its parameters."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence

from sage.symbolic.operators import add_vararg, mul_vararg

from .._types import Expression
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import Regime
from ..expressions.keys import distinct
from ..expressions.parts import is_call, rational_value
from ..functions.q_analogues import generic
from ..reading.space import Space
from .view import View

_NEVER_ZERO = {"gamma", "factorial", "exp"}


def _divisors(expression: Expression) -> Iterator[Expression]:
    head, operands = expression.operator(), expression.operands()
    if is_call(expression, "sum"):
        yield from (x for x in _divisors(operands[0]) if not x.has(operands[1]))
        return
    if head is operator.pow and repr(operands[1]).startswith("-"):
        for factor in operands[0].operands() if operands[0].operator() is mul_vararg else operands[:1]:
            yield factor.operands()[0] if factor.operator() is operator.pow else factor
    if is_call(expression, "log", "arctanh", "arctan"):  # these have poles too
        x = operands[0]
        yield x if is_call(expression, "log") else (x**2 + (1 if is_call(expression, "arctan") else -1)).expand()
    for operand in operands:
        yield from _divisors(operand)


def nonzero(expression: Expression) -> Expression:
    """``x != 1`` rather than ``x - 1 != 0``."""
    operands = expression.operands() if expression.operator() is add_vararg else []
    if len(operands) == 2 and rational_value(operands[1]) is not None:
        (symbol, *others) = expression.variables()
        slope = rational_value(operands[0] / symbol)
        if not others and slope is not None:
            return symbol != -operands[1] / slope
    return expression != 0


def denominators(expressions: Sequence[Expression], discrete: Sequence[Expression]) -> list[Expression]:
    """The conditions that the denominators with a parameter do not vanish."""
    divisors = distinct(divisor for expression in expressions for divisor in _divisors(expression))
    found = [x for x in divisors if set(x.variables()) - set(discrete) and not is_call(x, *_NEVER_ZERO)]
    return [nonzero(x) for x in sorted(found, key=lambda x: (len(repr(x)), repr(x)))]


def inequalities(regime: Regime, start: int, offset: Form | None, assumed: Polyhedron) -> list[Form]:
    """The conditions on the integer parameters, in the user's variables, without those that follow from others."""
    rank, main = regime.shift.rank, regime.main
    region = regime.conditions.where(forms.variable(rank, main, 1, -start))
    if offset:
        region = region.substitute({main: forms.add(forms.variable(rank, main), offset, -1)})
    known = assumed.where(forms.variable(rank, main, 1, 0 if offset else -start))
    kept = sorted(region.inequalities(), key=lambda form: -sum(map(abs, form)))
    for form in list(kept):
        if known.where(*(other for other in kept if other != form)).implies(form):
            kept.remove(form)
    return kept


def base_conditions(space: Space) -> list[Expression]:
    return [generic(x) for x in (() if space.base is None else space.base.variables())]


def nonzero_conditions(space: Space, regime: Regime, offset: Form | None) -> list[Expression]:
    view = View(space, regime.main, offset)
    return [view.polynomial(factor) != 0 for factor in regime.nonzero]
