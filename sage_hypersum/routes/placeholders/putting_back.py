"""The numbers in place of their symbols, in an answer and in its conditions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sage.functions.min_max import min_symbolic
from sage.misc.misc_c import prod
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import HypersumError, Undecided
from ...expressions.heights import height
from ...expressions.keys import distinct
from ...expressions.parts import (
    BINDERS,
    factors_of,
    integer_value,
    is_call,
    is_power,
    name_of,
    rational_value,
    replaced,
    subexpressions,
)
from ...facts.knowledge import Facts
from ...facts.sampling import holds
from ...functions.branches import open_cases
from ...functions.held_numbers import held_number
from ...functions.powers import raised_to
from ...proofs.statement import Statement, SumValue
from ...reading.problems.problem import Problem
from ...writing.plain.final_forms import plainest
from ..route import Solve

# A number of more bits than this is shorter as a power or a call.
SHORT = 128
# Up to here a call is evaluated, to see if it is short. With symbols it would be multiplied out.
_TRIED, _TRIED_WITH_SYMBOLS = 64, 3
_AS_THEY_ARE = ("floor", "ceil", "abs", "sgn", "unit_step", "kronecker_delta", "min", "max", "log", "exp", "qbracket")
# The place of the number of factors. The other arguments cost nothing.
_LENGTHS = {"binomial": 1, "pochhammer": 1, "qbinomial": 1, "qpochhammer": 2}


def _power(base: Expression, exponent: Expression, bits: int) -> Expression:
    """Sage evaluates the power of each number that is a factor of the base."""
    if is_power(base) and base.has(held_number(SR.wild())) and integer_value(exponent) is not None:
        return raised_to(base.operands()[0], base.operands()[1] * exponent)
    numbers = prod((x for x in factors_of(base) if not x.variables() and x.operator() is not add_vararg), SR.one())
    if (count := integer_value(exponent)) is None or abs(count) * (height(numbers) - 1) <= bits:
        return raised_to(base, exponent)
    return base ** (held_number(count) if count > 0 else -held_number(-count))


def _call(call: Expression, arguments: list[Expression], bits: int) -> Expression:
    head, has_symbols = call.operator(), any(x.variables() for x in arguments)
    if is_call(call, "binomial", "qbinomial") and None not in (pair := list(map(integer_value, arguments[:2]))):
        top, bottom = (x or 0 for x in pair)
        arguments[1] = SR(min(bottom, top - bottom) if top >= 0 else bottom)
    places = [_LENGTHS[name_of(head)]] if is_call(call, *_LENGTHS) else range(len(arguments))
    sizes = {j: abs(size) for j in places if (size := rational_value(arguments[j]))}
    if max(sizes.values(), default=0) <= (_TRIED_WITH_SYMBOLS if has_symbols else max(_TRIED, bits // _TRIED)):
        if has_symbols and is_call(call, "binomial"):  # Sage would multiply binomial(n + 1000, n) out
            return SR(head(*arguments, hold=integer_value(arguments[1]) is None))
        if has_symbols or height(value := SR(head(*arguments))) <= bits:
            return SR(head(*arguments)) if has_symbols else value
    held = (held_number(x) if sizes.get(j, 0) > _TRIED_WITH_SYMBOLS else x for j, x in enumerate(arguments))
    return SR(head(*held, hold=True))


def _without_settled_parts(test: Expression) -> Expression:
    """``min(a, b) >= 0`` stands for two tests, of which one may now be about numbers."""
    if test.operator() is not operator.ge or not is_call(test.lhs(), "min") or not test.rhs().is_trivial_zero():
        return test
    parts = [x for x in test.lhs().operands() if x.variables() or x.is_negative()]
    parts = [x for x in parts if not x.variables()][:1] or parts
    return (min_symbolic(*parts) if parts[1:] else sum(parts, SR.zero())) >= 0


def with_numbers(
    expression: Expression, values: Mapping[Expression, Any], facts: Facts | None = None, bits: int = SHORT
) -> Expression:
    """A power or a call that would have many ``bits`` keeps its form. The ``facts`` may settle a case."""

    def back(part: Expression) -> Expression:
        return replaced(part, rule)

    def branches(pairs: Sequence[Sequence[Expression]]) -> Expression:
        """A branch that is not taken may have a pole."""
        (test, value), *later = pairs
        test = _without_settled_parts(back(test))
        if not test.is_relational() or (facts and facts.implies(test)) or (truth := holds(test, {})):
            return back(value)
        if truth is False or (facts and facts.excludes([test])):
            return branches(later)
        rest = branches(later)
        others = [x.operands() for x in rest.operands()[0].operands()] if is_call(rest, "cases") else [(True, rest)]
        return open_cases([(test, back(value)), *others])

    def rule(part: Expression) -> Expression | None:
        if is_call(part, "cases"):
            return branches([pair.operands() for pair in part.operands()[0].operands()])
        if part.is_symbol() or values.keys().isdisjoint(part.variables()):
            return SR(values.get(part, part)) if part.is_symbol() else part if part.operator() is not tuple else None
        if is_call(part, "log") and bits > SHORT:  # no number would come of it
            return with_numbers(part, values, facts)
        if is_power(part):
            base, exponent = map(back, part.operands())
            return _power(base, exponent, bits)
        is_plain = part.operator() in (add_vararg, mul_vararg, tuple) or part.is_relational()
        if is_plain or is_call(part, *_AS_THEY_ARE, *BINDERS, "sin", "cos", "hypergeometric"):
            return None
        return _call(part, list(map(back, part.operands())), bits)

    return back(expression)


def specialised(found: Statement[Any], back: Callable[[Expression], Expression], facts: Facts) -> Statement[Any]:
    """``Undecided`` is raised unless the numbers and the facts can meet the conditions."""

    def left(conditions: Sequence[Expression]) -> list[Expression]:
        if not all(holds(x, {}) for x in conditions if not x.variables()):
            raise Undecided("the general formula does not hold for these numbers")
        return distinct(x for x in conditions if x.variables() and not facts.implies(x))

    try:
        found = replace(found, assumed=()).changed(back)
    except (ArithmeticError, RuntimeError, ValueError):
        raise Undecided("the general formula has no value at these numbers") from None
    conditions, caveats, limits = map(left, (found.conditions, found.caveats, found.limits))
    relations = [x for x in (*conditions, *caveats) if x.is_relational()]
    if (facts or caveats) and relations and not facts.allows(relations):
        raise Undecided("the conditions of the general formula cannot be met")
    return replace(found, conditions=conditions, assumed=facts.relations, caveats=caveats, limits=limits)


def _may_have_poles(part: Expression) -> bool:
    if is_power(part):
        base, exponent = part.operands()
        return not (base.is_symbol() or is_power(base)) and (integer_value(exponent) or -1) < 0
    return part.operator() not in (None, add_vararg, mul_vararg) and not is_call(part, "sin", "cos", "exp")


def by_symbols(general: Problem, solve: Solve, values: Mapping[Expression, Expression]) -> Statement[SumValue] | None:
    """For placeholders that are generic parameters. The poles that their values might cause would be overlooked."""
    parts = (x for multisum in general.sums for x in subexpressions(multisum.term))
    if any(_may_have_poles(x) and not values.keys().isdisjoint(x.variables()) for x in parts):
        return None
    with suppress(HypersumError):
        found = plainest(general, solve(general))
        if not found.claim.failures:
            found = replace(found, claim=found.claim._replace(other_forms=(), is_plainest=True), steps=())
            return specialised(found, lambda x: x.subs(values), general.setting.facts)
    return None
