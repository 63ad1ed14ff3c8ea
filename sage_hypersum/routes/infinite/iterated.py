"""
An infinite multiple sum, from the inside out.

As typed it is an iterated series, so the closed form of the inner sum may be put in its place. It is asked for at all
natural values of the outer indices. Another order is taken only if a majorant converges in that order: by the theorem
of Tonelli the sum then converges absolutely.

EXAMPLES::

    sage: k, j = var("k j"); hypersum(1/(k + j + 1)^3, (k, 0, oo), (j, 0, oo))
    1/6*pi^2
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from sage.functions.log import harmonic_number, log
from sage.functions.other import factorial, imag_part
from sage.functions.transcendental import zeta
from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.rings.rational_field import QQ
from sage.symbolic.constants import euler_gamma
from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra.regime import NeedsResidues, Regime
from ...errors import DivergentSum, NoClosedForm, NotHypergeometric, PossiblePole, Undecided, UndefinedSum
from ...expressions.keys import distinct, same
from ...expressions.parts import as_power, factors_of, integer_value, is_call, rational_value, rewritten, substituted
from ...facts.knowledge import Facts
from ...functions.branches import open_cases
from ...proofs.statement import Statement
from ...proofs.steps import Cite
from ...reading.multisums import Multisum, Range, is_whole
from ...reading.problems.problem import Goal, Problem
from ...reading.problems.setting import Naming, Setting, natural_facts, setting_for
from ...sums.definite_sum import MAIN
from ..engine.context import SumContext, in_context
from ..route import UNSUPPORTED, Solve
from .majorants import majorant
from .rewriting import Rewriting, after_rewriting, joined

_WITH_POLES = ("gamma", "factorial", "binomial", "pochhammer")


def _from_zero(multisum: Multisum) -> list[Multisum]:
    """All indices but the last run upwards from 0."""
    multisums = [multisum]
    for place in range(len(multisum.ranges) - 1):
        previous, multisums = multisums, []
        for term, ranges in previous:
            k, low, high = ranges[place]
            if low.is_infinity():
                options = [(k, high), (-k - 1, high)] if high.is_infinity() else [(high - k, -low)]
            elif is_whole(low):
                options = [(k + low, high if high.is_infinity() else high - low)]
            else:
                raise Undecided(f"the bound {low} of {k} is not always an integer")
            for image, end in options:
                inner = (Range(x.index, x.low.subs({k: image}), x.high.subs({k: image})) for x in ranges[place + 1 :])
                multisums.append(
                    Multisum(substituted(term, {k: image}), (*ranges[:place], Range(k, SR.zero(), end), *inner))
                )
    return multisums


def _in_harmonic_numbers(expression: Expression, integers: Collection[Expression]) -> Expression:
    def at(order: int, x: Expression) -> Expression:
        if order:
            return (-1) ** (order + 1) * factorial(order) * (zeta(SR(order + 1)) - harmonic_number(x - 1, order + 1))
        return harmonic_number(x - 1) - euler_gamma

    def rule(part: Expression) -> Expression | None:
        if not is_call(part, "psi") or not part.variables() or not set(part.variables()) <= set(integers):
            return None
        order, x = integer_value(part.operands()[0]) or 0 if part.nops() > 1 else 0, part.operands()[-1].expand()
        if not is_whole(2 * x) or "-" in repr(x):
            return None
        if is_whole(x):
            return at(order, x)
        return 2 ** (order + 1) * at(order, 2 * x) - at(order, x + QQ((1, 2))) - 2 * log(SR(2)) * (not order)

    return rewritten(expression, rule)


def _without_poles(multisum: Multisum, setting: Setting) -> list[Expression]:
    """Where no term has a pole. The formula of an inner sum need not show those at integers of the outer symbols."""
    factors = [
        x for x in factors_of(multisum.term) if x.is_rational_expression() or is_call(as_power(x)[0], *_WITH_POLES)
    ]
    problem = Problem(Goal.CONVERGENCE, (multisum._replace(term=prod(factors, SR.one())),), setting)
    declared = [x for factor in factors for x in factor.variables() if x in setting.facts.integers()]
    if declared := distinct(declared, [x.index for x in multisum.ranges]):
        problem = problem.with_integers(declared)

    def work(context: SumContext) -> list[Expression]:
        summation, regime = context.definite_sum(*problem.sums), Regime(context.space.shift, MAIN, context.parameters)
        summation.require_defined(summation.summands(), regime)
        places = [context.space.symbols[MAIN] != j for j in summation.places_with_gaps(regime)]
        return [*places, *context.caveats(regime, regime.start)]

    try:
        return in_context(problem, work)
    except NotHypergeometric:
        return []
    except (UndefinedSum, NeedsResidues) as error:
        raise PossiblePole(f"the summand may have a pole in the range: {error}") from None


def _inner_value(multisum: Multisum, setting: Setting, solve: Solve) -> Rewriting:
    *outer, inner = multisum.ranges
    indices = [x.index for x in outer]
    bounds = [x.index <= x.high for x in outer if not x.high.is_infinity()]
    facts = natural_facts(replace(setting, facts=setting.facts.without(indices)), indices)
    # Two gamma values may be one Pochhammer symbol, so they stay together.
    fixed = [x for x in factors_of(multisum.term) if not x.has(inner.index) and not is_call(as_power(x)[0], "gamma")]
    own = Multisum(prod(distinct(factors_of(multisum.term), fixed), SR.one()), (inner,))
    inside = replace(setting_for([own], None, setting.q, None), facts=facts, naming=Naming.FALLBACK)
    try:
        answer = solve(Problem(Goal.EXPRESSION, (own,), inside))
    except DivergentSum as error:
        if bounds:
            raise Undecided(f"for large values of the outer indices {error}") from None
        raise
    except (NoClosedForm, UndefinedSum) as error:
        raise Undecided(f"for the sum over {inner.index}, {error}") from None
    known = Facts([*facts.relations, *bounds])
    conditions = [x for x in (*answer.caveats, *answer.limits) if not known.implies(x)]
    if answer.claim.failures or any(set(x.variables()) & set(indices) for x in conditions):
        raise Undecided(f"the sum over {inner.index} has no formula for all values of the outer indices")
    value = _in_harmonic_numbers(answer.claim.whole, [*indices, *setting.integers()])
    return Statement([Multisum(value * prod(fixed), tuple(outer))], conditions, steps=answer.steps)


def _inside_out(multisum: Multisum, setting: Setting, solve: Solve) -> Rewriting:
    """Single series, and finite sums."""
    if len(multisum.ranges) < 2 or not multisum.is_infinite():
        return Statement([multisum])
    parts: list[Rewriting] = []
    for moved in _from_zero(multisum):
        inner = _inner_value(moved, setting, solve)
        narrowed = replace(setting, facts=Facts([*setting.facts.relations, *inner.conditions]))
        parts += [inner.claiming([]), _inside_out(inner.claim[0], narrowed, solve)]
    return joined(parts)


def _defined(multisum: Multisum, setting: Setting, rewriting: Rewriting) -> Rewriting:
    return joined([Statement([], _without_poles(multisum, setting)), rewriting])


def from_inside_out(problem: Problem, solve: Solve) -> Statement[Any] | None:
    def rule(multisum: Multisum) -> Rewriting | None:
        with suppress(*UNSUPPORTED):
            return (
                _defined(multisum, problem.setting, _inside_out(multisum, problem.setting, solve))
                if multisum.ranges[1:]
                else None
            )
        return None

    return after_rewriting(problem, solve, rule)


def _exchanged(multisum: Multisum) -> Multisum | None:
    """The last two indices in the other order."""
    *others, outer, (k, low, high) = multisum.ranges
    term, ends = multisum.term, []
    for sign, bound in ((-1, low), (1, high)):
        if bound.has(outer.index):
            slope = rational_value(bound.diff(outer.index)) if bound.is_polynomial(outer.index) else None
            if slope is None:
                return None
            term, extreme = (
                open_cases([(sign * (bound - k) >= 0, term), (True, 0)]),
                outer.high if slope * sign > 0 else outer.low,
            )
            bound = SR(sign * Infinity) if extreme.is_infinity() else bound.subs({outer.index: extreme})
        ends.append(bound)
    if same(high, outer.index) and not low.has(outer.index) and same(low, outer.low) and outer.high.is_infinity():
        return Multisum(
            substituted(multisum.term, {outer.index: outer.index + k}),
            (*others, Range(k, low, outer.high), outer._replace(low=SR.zero())),
        )
    return Multisum(term, (*others, Range(k, *ends), outer))


def _by_diagonals(multisum: Multisum) -> Multisum | None:
    *others, (i, a, first), (j, b, second) = multisum.ranges
    if not (first.is_infinity() and second.is_infinity()) or a.is_infinity() or b.is_infinity() or b.has(i):
        return None
    return Multisum(
        substituted(multisum.term, {i: i - j + a, j: j + b}),
        (*others, Range(i, SR.zero(), first), Range(j, SR.zero(), i)),
    )


def _reordered(reorder: Callable[[Multisum], Multisum | None], problem: Problem, solve: Solve) -> Statement[Any] | None:
    setting = problem.setting

    def rule(multisum: Multisum) -> Rewriting | None:
        bound = majorant(multisum, natural_facts(setting)) if multisum.ranges[1:] else None
        if (
            bound is None
            or (other := reorder(multisum)) is None
            or (larger := reorder(multisum._replace(term=bound.term))) is None
        ):
            return None
        signs = [imag_part(x) == 0 if is_call(value, "real_part") else x > 0 for x, value in bound.moduli.items()]
        positive = problem.assuming(signs)
        with suppress(*UNSUPPORTED, DivergentSum, UndefinedSum):
            outer = _inside_out(larger, positive.setting, solve)
            rest = solve(Problem(Goal.CONVERGENCE, tuple(outer.claim), positive.assuming(outer.conditions).setting))
            conditions = distinct(x.subs(bound.moduli) for x in (*outer.conditions, *rest.conditions))
            if setting.facts.allows(conditions):
                absolute: Rewriting = Statement(
                    [], [x for x in conditions if x.variables()], steps=[Cite("Tonelli's theorem")]
                )
                return _defined(multisum, setting, joined([absolute, _inside_out(other, setting, solve)]))
        return None

    return after_rewriting(problem, solve, rule, is_reordered=True)


exchanged, by_diagonals = partial(_reordered, _exchanged), partial(_reordered, _by_diagonals)
