"""Sums of terms that the engine cannot read: those that telescope as typed, logarithms and symbolic powers."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from sage.functions.log import harmonic_number, log
from sage.functions.other import real_part
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression
from ...errors import DivergentSum, InvalidInput, NoClosedForm, NoTelescoper, UndefinedSum
from ...expressions.enclosures import real_sign
from ...expressions.keys import distinct
from ...expressions.parts import (
    as_power,
    has_pole,
    integer_value,
    is_call,
    is_power,
    rewritten,
    subexpressions,
    substituted,
)
from ...facts.knowledge import Facts
from ...functions.binomials import general_binomial
from ...functions.branches import open_cases
from ...functions.structure import key_of
from ...proofs.statement import Statement, SumValue
from ...reading.multisums import Multisum, Range, is_whole
from ...reading.problems.problem import Problem
from ...reading.problems.setting import inside_facts, natural_facts
from ...writing.conditions import denominators
from ...writing.plain.real_forms import is_complex
from ..route import UNSUPPORTED, Solve

# Shifts up to this size are tried even if no linear argument shows them.
_NEAR = 6


class _Scaled(NamedTuple):
    """``factor`` is free of the index."""

    factor: Expression
    part: Expression


def _normal(expression: Expression, k: Expression) -> Expression:
    """Polynomials in the index are multiplied out, so that shifts compare equal."""
    return rewritten(expression, lambda x: x.expand() if x.operator() is add_vararg and x.is_polynomial(k) else None)


def _rationalised(part: Expression, k: Expression) -> Expression:
    """``1/(sqrt(k) + sqrt(k + 1))`` is a difference of roots."""
    base, power = as_power(part)
    if power == -1 and base.operator() is add_vararg and base.nops() == 2:
        first, second = base.operands()
        if not (gap := (first**2 - second**2).expand()).has(k) and not gap.is_trivial_zero():
            return (first - second) / gap
    return part


def _summands(term: Expression, k: Expression) -> Iterator[_Scaled]:
    factors = term.operands() if term.operator() is mul_vararg else [term]
    factor, part = (SR.one().mul(*(x for x in factors if x.has(k) == side)) for side in (False, True))
    part = _rationalised(part, k) if not part.is_rational_expression() else part
    if part.operator() is add_vararg or (part.operator() is mul_vararg and not all(x.has(k) for x in part.operands())):
        inner = part.operands() if part.operator() is add_vararg else [part]
        yield from (_Scaled(factor * x.factor, x.part) for addend in inner for x in _summands(addend, k))
    else:
        yield _Scaled(factor, _normal(part, k))


def _distance(first: Expression, second: Expression, k: Expression) -> int | None:
    """The shift that leads from one to the other."""
    roots = [
        [
            x.subs({k: 0}) / x.coefficient(k)
            for x in subexpressions(part)
            if x.has(k) and x.is_polynomial(k) and x.degree(k) == 1
        ]
        for part in (first, second)
    ]
    shown = (integer_value((b - a).expand()) for a in roots[0] for b in roots[1])
    steps = sorted({*range(-_NEAR, _NEAR + 1), *(j for j in shown if j is not None)}, key=abs)
    return next((j for j in steps if key_of(_normal(substituted(first, {k: k + j}), k)) == key_of(second)), None)


def telescoped(term: Expression, k: Expression) -> tuple[Expression, list[_Scaled]]:
    """An antidifference for the addends that are shifts of each other and cancel, and the other addends."""
    classes: list[list[tuple[int, _Scaled]]] = []
    for addend in _summands(term, k):
        found = (
            (members, j) for members in classes if (j := _distance(members[0][1].part, addend.part, k)) is not None
        )
        members, steps = next(found, ([], 0))
        classes += [] if members else [members]
        members.append((steps, addend))
    result, rest = SR.zero(), []
    for members in classes:
        if not sum((x.factor for _, x in members), SR.zero()).expand().is_trivial_zero():
            rest += [x for _, x in members]
            continue
        low, model = min(j for j, _ in members), members[0][1].part
        check_limit("dispersion", max(j for j, _ in members) - low, "a shift between two addends")
        result += sum(x.factor * substituted(model, {k: k + i}) for j, x in members for i in range(low, j))
    return result, rest


def _power_singularity(exponent: Expression, facts: Facts) -> bool | None:
    """Whether a power has no value where its base is zero; ``None`` if that depends on more."""
    if not exponent.variables():
        return None if not (sign := real_sign(exponent)) else sign < 0
    real = real_part(exponent, hold=True)
    return False if facts.implies(real > 0) else True if facts.implies(real < 0) else None


def singular_parts(term: Expression, k: Expression, facts: Facts) -> Iterator[tuple[Expression | None, bool]]:
    """
    Polynomials at whose zeros the term may have no value, and whether it surely has none.

    ``None`` stands for a part of which nothing is known.
    """
    for part in (x for x in subexpressions(term) if x.has(k) and x.operator() not in (None, add_vararg, mul_vararg)):
        base = part.operands()[0]
        if is_power(part):
            is_pole = _power_singularity(part.operands()[1], facts)
            while is_power(base):  # it is zero at most where its own base is
                is_pole = is_pole and (_power_singularity(base.operands()[1], facts) is False or None)
                base = base.operands()[0]
            if is_pole is not False and base.has(k):
                base = base.operands()[0] - 1 if is_call(base, "log") else base
                if not isinstance(base.operator(), SymbolicFunction) and _rationalised(1 / base, k).has(1 / base):
                    yield base if base.is_rational_expression() else None, bool(is_pole)
        elif is_call(part, "log"):
            yield base if base.is_rational_expression() else None, True
        elif is_call(part, "arctan") and (is_complex(base) or not base.is_rational_expression()):
            if (square := (1 + base**2).expand()).is_rational_expression() or is_complex(base):
                yield square if square.is_rational_expression() else None, True
        elif not isinstance(part.operator(), SymbolicFunction) and not is_call(part, *_FINITE):
            yield None, False


_FINITE = ("sin", "cos", "exp", "sinh", "cosh", "arctan", "abs", "floor", "ceil", "fibonacci", "lucas", "erf")


def _is_defined(problem: Problem, term: Expression, bounds: Range, solve: Solve) -> bool:
    """The engine looks for the poles, in a sum that has them and nothing else. It raises if they are in the range."""
    parts = list(singular_parts(term, bounds.index, inside_facts(problem.setting, [bounds])))
    for part, is_sure in distinct((x, is_sure) for x, is_sure in parts if x is not None):
        zero = general_binomial(0, bounds.low - bounds.index - 1, hold=True)
        try:
            answer = solve(problem.about(Multisum(zero / part, (bounds,))))
        except UndefinedSum:
            if is_sure:
                raise
            return False
        if answer.caveats or answer.claim.start > 0:
            return False
    return all(x is not None for x, _ in parts)


def _named_sum(problem: Problem, part: Expression, bounds: Range, solve: Solve) -> Expression | None:
    """Powers of the index give harmonic numbers, and logarithms of positive numbers the logarithm of a product."""
    k, low, high = bounds
    inside = inside_facts(problem.setting, [bounds])
    if is_call(part, "log") and (ratio := part.operands()[0]).is_rational_expression():
        if not inside.excludes([ratio.numerator() * ratio.denominator() <= 0]):
            return None
        answer = solve(problem.about(Multisum(ratio.prod(k, low, high, hold=True), ())))
        # A pole of the product does no harm where the range runs backwards, which gets a case of its own.
        lengths = (integer_value((high - low).subs({problem.setting.variable: j})) for j in answer.claim.failures)
        return None if answer.caveats or any(x is None or x >= -1 for x in lengths) else log(answer.claim.whole)
    base, exponent = as_power(part)[0], SR(as_power(part)[1])
    if base.operator() is operator.pow:  # Sage keeps 1/k^s as a power of a power
        base, exponent = base.operands()[0], exponent * base.operands()[1]
    if {k, *problem.setting.integers()} & set(exponent.variables()) or integer_value(exponent) is not None:
        return None
    if integer_value(steps := (base - k).expand()) is not None and inside.excludes([base <= 0]):
        return SR(harmonic_number(high + steps, -exponent) - harmonic_number(low + steps - 1, -exponent))
    return None


def _power_of_zero(part: Expression, facts: Facts) -> Expression | None:
    is_zero = is_power(part) and part.operands()[0].is_trivial_zero()
    return SR.zero() if is_zero and _power_singularity(part.operands()[1], facts) is False else None


def _plain_sum(problem: Problem, solve: Solve) -> Statement[SumValue] | None:
    ((term, (bounds,)),), facts = problem.sums, problem.setting.facts
    (k, low, high), natural = bounds, natural_facts(problem.setting)
    antidifference, others = telescoped(term, k)
    named = [(x, _named_sum(problem, x.part, bounds, solve)) for x in others]
    rest = sum((x.factor * x.part for x, result in named if result is None), SR.zero())
    if len(others) == sum(result is None for _, result in named) and antidifference.is_trivial_zero():
        return None
    remainder = solve(problem.about(Multisum(rest, (bounds,))))
    if not _is_defined(problem, term - rest, bounds, solve):
        return None
    try:
        result = substituted(antidifference, {k: high + 1}) - substituted(antidifference, {k: low})
    except (ArithmeticError, RuntimeError, ValueError):
        return None  # the terms have values, so the range is empty there
    if has_pole(result):
        return None
    result = rewritten(result, lambda x: _power_of_zero(x, natural))
    result += sum(x.factor * total for x, total in named if total is not None)
    if not natural.excludes([high < low - 1]):
        result = open_cases([(high >= low, result), (True, 0)])
    result, claim = result + remainder.claim.whole, remainder.claim
    conditions = distinct([*remainder.conditions, *denominators([result], problem.setting.integers())])
    start = claim.start if claim.failures else min(claim.start, 0)  # the corrections are in the value
    claim = SumValue(claim.variable, result, start, result, claim.failures)
    return Statement(claim, conditions, distinct([*remainder.assumed, *facts.relations]), remainder.caveats)


def value(problem: Problem, solve: Solve) -> Statement[SumValue] | None:
    multisum, *others = problem.sums
    if not others and len(multisum.ranges) == 1 and all(map(is_whole, multisum.inputs()[1:])):
        with suppress(*UNSUPPORTED, NoClosedForm, NoTelescoper, DivergentSum, InvalidInput):
            return _plain_sum(problem, solve)
    return None
