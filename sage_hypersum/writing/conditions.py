"""What an answer assumes of its parameters."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from itertools import chain

from sage.functions.gamma import gamma
from sage.symbolic.operators import add_vararg, mul_vararg

from .._types import Expression
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import Regime
from ..expressions.keys import distinct, same
from ..expressions.parts import addends_of, factors_of, is_call, is_power, rational_value
from ..functions.q_analogues import generic
from ..reading.space import Space
from .view import View

_NEVER_ZERO = {"gamma", "factorial", "exp"}


def _divisors(expression: Expression, discrete: set[Expression]) -> Iterator[Expression]:
    if (head := expression.operator()) is None:
        return
    operands = expression.operands()
    if head in (add_vararg, mul_vararg):  # nearly all of a large expression
        yield from chain.from_iterable(_divisors(x, discrete) for x in operands)
        return
    if is_call(expression, "sum", "product"):
        yield from (x for x in _divisors(operands[0], discrete) if not x.has(operands[1]))
        return
    if is_power(expression) and repr(operands[1]).startswith("-"):
        for factor in operands[0].operands() if operands[0].operator() is mul_vararg else operands[:1]:
            yield factor.operands()[0] if factor.operator() is operator.pow else factor
    if is_call(expression, "log", "arctanh", "arctan"):  # these have poles too
        x = operands[0]
        yield x if is_call(expression, "log") else (x**2 + (1 if is_call(expression, "arctan") else -1)).expand()
    if is_call(expression, "elliptic_kc", "zeta", "hurwitz_zeta"):
        yield operands[0] - 1
    if is_call(expression, "harmonic_number") and not discrete & set(operands[0].variables()):
        yield 1 / gamma(operands[0] + 1, hold=True)  # a value of psi, which at a negative integer is no empty sum
    for operand in operands:
        yield from _divisors(operand, discrete)


def nonzero(expression: Expression) -> Expression:
    """``x != 1`` rather than ``x - 1 != 0``."""
    if expression.operator() is mul_vararg and expression.operands()[-1].is_numeric():
        expression /= expression.operands()[-1]
    operands = expression.operands() if expression.operator() is add_vararg else []
    if len(operands) == 2 and rational_value(operands[1]) is not None:
        (symbol, *others) = expression.variables()
        slope = rational_value(operands[0] / symbol)
        if not others and slope is not None:
            return symbol != -operands[1] / slope
    return expression != 0


def _is_right_of_zero(expression: Expression) -> bool:
    """A positive number plus positive multiples of square roots, whose real parts are never negative."""
    multiples = []
    for addend in addends_of(expression):
        roots = [x for x in factors_of(addend) if x.operator() is operator.pow and same(2 * x.operands()[1], 1)]
        multiples.append(rational_value(addend / roots[0] if roots else addend))
    return any(x.is_numeric() for x in addends_of(expression)) and all(x is not None and x > 0 for x in multiples)


def denominators(expressions: Sequence[Expression], discrete: Sequence[Expression]) -> list[Expression]:
    """The conditions that the denominators with a parameter do not vanish."""
    divisors = distinct(divisor for expression in expressions for divisor in _divisors(expression, set(discrete)))
    found = [x for x in divisors if set(x.variables()) - set(discrete) and not is_call(x, *_NEVER_ZERO)]
    found = sorted((x for x in found if not _is_right_of_zero(x)), key=lambda x: (len(repr(x)), repr(x)))
    return distinct(nonzero(x) for place, x in enumerate(found) if not any(same(-x, y) for y in found[:place]))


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
