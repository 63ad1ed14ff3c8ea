"""
Series with a power of a linear form whose exponent is no integer: zeta functions and polylogarithms.

The other factors must be a polynomial, times a power of that form and of a constant. The polynomial is expanded in the
form, which shifts the exponent.

EXAMPLES::

    sage: k, s = var("k s"); closed_form((k + 1)/k^s, (k, 1, oo))
    zeta(s - 1) + zeta(s) for real_part(s - 1) > 1
"""

from __future__ import annotations

import operator
from typing import Any

from sage.functions.log import polylog
from sage.functions.other import real_part
from sage.functions.transcendental import hurwitz_zeta, zeta
from sage.misc.functional import sqrt
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Expression
from ...analysis.series.convergence import size_against_one
from ...errors import DivergentSum, Undecided, UndefinedSum
from ...expressions.enclosures import real_sign
from ...expressions.equation import ORDINARY
from ...expressions.keys import distinct, same
from ...expressions.parts import factors_of, integer_value, is_call, multiplied_out, rational_value, substituted
from ...facts.isolation import own_symbol
from ...facts.knowledge import Facts
from ...facts.sampling import holds
from ...proofs.statement import Statement
from ...proofs.steps import Cite
from ...reading.independence import may_vanish
from ...reading.multisums import Multisum, Range, is_whole
from ...reading.planning import read_terms
from ...reading.problems.problem import Problem
from ...reading.problems.setting import Setting, natural_facts
from ...writing.plain.waves import formal_parts, looks_negative
from ..route import Solve
from .rewriting import Rewriting, after_rewriting

# Up to this many first terms are taken off a zeta value, before the function of Hurwitz is plainer.
_SKIPPED = 4


def _as_power(factor: Expression, k: Expression, inside: Facts) -> tuple[Expression, Expression] | None:
    """A linear form and an exponent that is no integer. Sage keeps ``1/k^s`` as a power of a power."""
    base, exponent = factor, SR.one()
    while base.operator() is operator.pow and not base.operands()[1].has(k):
        if integer_value(exponent) is None and not inside.excludes([base.operands()[0] <= 0]):
            return None
        base, exponent = base.operands()[0], exponent * base.operands()[1]
    is_linear = base.is_polynomial(k) and base.has(k) and base.expand().degree(k) == 1
    return (base.expand(), exponent) if is_linear and integer_value(exponent) is None else None


def _hurwitz(s: Expression, a: Expression) -> Expression:
    offset = rational_value(a)
    if offset is None or offset.denominator() > 2 or not 0 < offset <= _SKIPPED + 1:
        return hurwitz_zeta(s, a)
    first = 1 / offset.denominator()
    return (2**s - 1 if first != 1 else 1) * zeta(s) - sum(SR(first + j) ** -s for j in range(offset - first))


def _lerch(z: Expression, s: Expression, a: Expression) -> Expression:
    """The sum of ``z^j/(j + a)^s`` from 0 on."""
    whole, sign = integer_value(a), rational_value(z)
    if sign == 1:
        return _hurwitz(s, a)
    if whole is not None and 0 < whole <= _SKIPPED + 1:
        total = (2 ** (1 - s) - 1) * zeta(s) if sign == -1 else polylog(s, z)
        return (total - sum(z**j * SR(j) ** -s for j in range(1, whole))) / z**whole
    if sign == -1:
        return (hurwitz_zeta(s, a / 2) - hurwitz_zeta(s, (a + 1) / 2)) / 2**s
    if rational_value(a) == QQ((1, 2)):
        return 2 ** (s - 1) * (polylog(s, sqrt(z)) - polylog(s, -sqrt(z))) / sqrt(z)
    raise Undecided("the series is a Lerch transcendent, for which Sage has no function")


def _geometric_parts(
    rest: Expression, base: Expression, k: Expression
) -> list[tuple[Expression, dict[int, Expression]]]:
    """Constants whose powers occur, each with the factors of the powers of ``base``."""
    space, (terms,) = read_terms([k], rest, q=ORDINARY)
    y, result = own_symbol("_point"), []
    for term in terms:
        order = -term.coefficient.denominator().degree(space.shift.gens[0])
        written = space.factored(term.coefficient) * space.polynomial(term.poly) * base**-order
        poly = written.subs({k: (y - base.subs({k: 0})) / base.coefficient(k)}).normalize()
        if term.risings or not poly.is_polynomial(y):
            raise Undecided("a power whose exponent is no integer may stand only beside a polynomial and a power")
        weights = {int(power) + order: x for x, power in poly.expand().coefficients(y)}
        result.append((space.factored(term.bases[0]), weights))
    return result


def _grows(rest: Expression, base: Expression, k: Expression) -> bool:
    """Whether it is one term that does not tend to zero."""
    parts = _geometric_parts(rest, base, k)
    return len(parts) == 1 and all(not z.variables() and size_against_one(z) >= 0 and max(x) >= 0 for z, x in parts)


def _conditions(z: Expression, s: Expression) -> tuple[list[Expression], bool]:
    """For the convergence of ``z^k/k^s``, and whether they are needed too."""
    if z.variables():
        if is_call(z, "exp") and formal_parts(z.operands()[0])[0].is_trivial_zero():
            return [abs(z) <= 1, real_part(s, hold=True) > 1], False
        return [abs(-z if looks_negative(z) else z) < 1], False
    if size := size_against_one(z):
        return [SR(size) < 0], True
    return [real_part(s, hold=True) > int(rational_value(z) == 1)], True


def _rewritten(multisum: Multisum, setting: Setting) -> Rewriting | None:
    ((k, low, high),), natural = multisum.ranges, natural_facts(setting)
    if low.is_infinity():
        if not high.is_infinity():
            return _rewritten(Multisum(substituted(multisum.term, {k: -k}), (Range(k, -high, -low),)), setting)
        return None
    inside, value, rest = Facts([*natural.relations, k >= low]), SR.zero(), SR.zero()
    tests = list[tuple[list[Expression], bool]]()
    for addend in multiplied_out(multisum.term, lambda x: _as_power(x, k, inside) is not None):
        powers = [(x, found) for x in factors_of(addend) if (found := _as_power(x, k, inside)) is not None]
        if not powers or len(distinct(base for _, (base, _) in powers)) > 1:
            rest += addend
            continue
        base, s = powers[0][1][0], -sum((exponent for _, (_, exponent) in powers), SR.zero()).expand()
        slope, first = base.coefficient(k), base.subs({k: low})
        if not (slope.variables() or real_sign(slope) == 1) or not natural.excludes([slope <= 0]) or not is_whole(low):
            return None
        offset = (first / slope).expand()
        if (whole := integer_value(offset)) is not None and whole <= 0:
            if natural.implies(real_part(s, hold=True) > 0) if s.variables() else real_sign(s) == 1:
                raise UndefinedSum(f"{multisum.term} has no value at {k} = {low - whole}")
            if s.variables() and same(addend, multisum.term) and _grows(addend / prod(x for x, _ in powers), base, k):
                raise UndefinedSum(
                    f"{multisum.term} has no value at {k} = {low - whole} wherever the series could converge"
                )
            return None
        if offset.variables() and set(offset.variables()) <= natural.integers() and not natural.excludes([offset <= 0]):
            return None
        for z, weights in _geometric_parts(addend / prod(x for x, _ in powers), base, k):
            tests.append(_conditions(z, s - max(weights)))
            leading = z * weights[max(weights)]
            if any(holds(x, {}) is False for x in tests[-1][0] if not x.variables()):
                continue
            value += z**low * sum(x * slope ** (j - s) * _lerch(z, s - j, offset) for j, x in weights.items())
    if not tests:
        return None
    conditions = distinct(x for test, _ in tests for x in test)
    if (
        (is_possible := setting.facts.allows(conditions)) is False
        and rest.is_trivial_zero()
        and tests[0][1]
        and len(tests) == 1
        and not may_vanish(leading)
    ):
        raise DivergentSum(
            f"the sum over {k} diverges: it would need {conditions[0]}"
            if conditions[0].variables()
            else f"the sum over {k} diverges: its terms do not fall fast enough"
        )
    if not is_possible:
        raise Undecided("the addends of the series do not all converge, and might cancel")
    multisums = [Multisum(value, ()), *([] if rest.is_trivial_zero() else [Multisum(rest, multisum.ranges)])]
    return Statement(
        multisums, [x for x in conditions if x.variables()], steps=[Cite("the series of the zeta functions")]
    )


def in_zeta_values(problem: Problem, solve: Solve) -> Statement[Any] | None:
    return after_rewriting(problem, solve, lambda x: _rewritten(x, problem.setting) if len(x.ranges) == 1 else None)
