"""Angles that declared integers make whole turns, as in ``(-1)^(2*m*k)`` and ``cos(2*pi*m*k)``."""

from __future__ import annotations

import operator
from collections.abc import Collection, Sequence

from sage.misc.misc_c import prod
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from .._types import Expression
from ..errors import UndefinedSum
from ..expressions.parts import (
    addends_of,
    as_power,
    factors_of,
    integer_value,
    is_call,
    rational_value,
    replaced,
    subexpressions,
)
from .knowledge import Facts, assumed_facts


def _reduced(half_turns: Expression, integers: Collection[Expression], facts: Facts) -> Expression | None:
    """Modulo 2, if that takes out a declared integer."""
    kept, declared, is_changed = SR.zero(), facts.integers(), False
    for addend in addends_of(half_turns.expand()):
        powers = [as_power(x) for x in factors_of(addend) if not x.is_numeric()]
        count = integer_value(addend / prod(x**e for x, e in powers))
        if count is not None and declared & set(addend.variables()) and all(x in integers and e > 0 for x, e in powers):
            known = {x: r for x, _ in powers if (r := facts.parity(x)) is not None}
            if known or not count % 2:
                addend, is_changed = addend.subs(known) * (count % 2), True
        kept += addend
    return kept if is_changed else None


def without_whole_turns(term: Expression, variables: Sequence[Expression]) -> Expression:
    """The ``variables`` are integers too. The algorithms would take each declared integer for a generic number."""
    facts = assumed_facts(term.variables(), variables)
    if not (declared := facts.integers()):
        return term

    def rule(part: Expression) -> Expression | None:
        operands = part.operands()
        if part.operator() is operator.pow and (base := rational_value(operands[0])) is not None and base < 0:
            exponent = _reduced(operands[1], {*declared, *variables}, facts)
            return None if exponent is None else SR(-1) ** exponent * SR(-base) ** operands[1]
        if part.operator() is operator.pow and operands[0].is_numeric() and (operands[0] ** 2 + 1).is_trivial_zero():
            exponent = _reduced(operands[1] * operands[0] / (2 * I), {*declared, *variables}, facts)
            return None if exponent is None else SR(I) ** (2 * exponent)
        if is_call(part, "exp", "sin", "cos") and part.has(pi):
            unit = I * pi if is_call(part, "exp") else SR(pi)
            angle = _reduced(operands[0] / unit, {*declared, *variables}, facts)
            return None if angle is None else SR(part.operator()((unit * angle).expand()))
        return None

    try:
        return replaced(term, rule) if any(rule(x) is not None for x in subexpressions(term)) else term
    except (ArithmeticError, RuntimeError, ValueError):
        raise UndefinedSum(f"{term} has no value at the declared integers") from None
