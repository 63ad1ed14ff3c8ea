"""Writing regions of the integers as relations, and making a formula safe to evaluate outside its own region."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence

from sage.functions.gamma import gamma
from sage.functions.generalized import kronecker_delta
from sage.functions.min_max import max_symbolic, min_symbolic
from sage.functions.other import factorial
from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from .._types import Expression
from ..algebra import forms
from ..algebra.forms import Form
from ..expressions.parts import as_power, is_call, replaced
from ..reading.space import Space


def _sides(space: Space, form: Form) -> tuple[Expression, Expression]:
    left = (*(max(a, 0) for a in form[:-1]), 0)
    return space.form(left), space.form(forms.add(left, form, -1))


def write_inequality(space: Space, form: Form) -> Expression:
    left, right = _sides(space, form)
    return left >= right if left.variables() else space.form((*forms.scale(form, -1)[:-1], 0)) <= form[-1]


def _as_equation(constraints: Sequence[Form]) -> Form | None:
    return max(constraints) if len(constraints) == 2 and not any(forms.add(constraints[0], constraints[1])) else None


def write_inside(space: Space, constraints: Sequence[Form]) -> Expression:
    """One relation, since Sage's ``cases`` takes no conjunction."""
    if (equation := _as_equation(constraints)) is not None:
        return operator.eq(*_sides(space, equation))
    return (
        write_inequality(space, constraints[0])
        if len(constraints) == 1
        else min_symbolic(*map(space.form, constraints)) >= 0
    )


def write_outside(space: Space, constraints: Sequence[Form], indicator: Expression | None = None) -> Expression:
    """With an ``indicator``, the region is only the part inside the constraints where that is 1."""
    if indicator is None and (equation := _as_equation(constraints)) is not None:
        return operator.ne(*_sides(space, equation))
    if indicator is None and len(constraints) == 1:
        return write_inequality(space, forms.opposite(constraints[0]))
    parts = [*map(space.form, constraints), *([] if indicator is None else [indicator - 1])]
    return (min_symbolic(*parts) if len(parts) > 1 else SR(sum(parts))) < 0


def write_deltas(space: Space, equations: Sequence[Form]) -> Expression:
    return prod((kronecker_delta(*_sides(space, max(form, forms.scale(form, -1)))) for form in equations), SR.one())


def made_safe(expression: Expression, has_pole: Callable[[Expression], bool]) -> Expression:
    """
    The same values wherever it has any, and no pole elsewhere.

    ``subs`` evaluates every open branch of ``cases`` and every factor of a zero, and raises at a pole in any.
    """

    def natural(x: Expression) -> Expression:
        return max_symbolic(x, 0)

    def rule(part: Expression) -> Expression | None:
        base, power = as_power(part)
        operands = base.operands()
        if power < 0 and is_call(base, "gamma", "factorial", "qpochhammer"):
            return gamma(operands[0] + 1) ** power if is_call(base, "factorial") and has_pole(base) else part
        if power < 0 and has_pole(1 / base):
            safe = replaced(base, rule)
            return (safe + kronecker_delta(safe, 0)) ** power
        if is_call(part, "gamma", "factorial") and has_pole(part):
            return factorial(natural(operands[0] - int(is_call(part, "gamma"))))
        if is_call(part, "qpochhammer") and has_pole(part):
            return part.operator()(*operands[:2], natural(operands[2]))
        if is_call(part, "harmonic_number") and has_pole(factorial(operands[0], hold=True)):
            return part.operator()(natural(operands[0]), *operands[1:])
        return None

    return replaced(expression, rule)
