"""
A sum with large numbers in its bounds or arguments: the answer for integer symbols, at those numbers.

The engine takes the values before a case split one by one, so its work and its answer grow with such a number::

    sage: n, k = var("n k")
    sage: hypersum(binomial(20, k)*binomial(30, n - k), (k, 0, n))
    binomial(50, n)
    sage: closed_form(k, (k, 10^6, n))
    1/2*(n + 1000000)*(n - 999999) for n >= 1000000
"""

from __future__ import annotations

import operator
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from typing import Any

from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import HypersumError, Undecided
from ...expressions.equation import Equation
from ...expressions.keys import distinct, same
from ...expressions.parts import is_call, rational_value, replaced, subexpressions
from ...expressions.releasing import without_held_numbers
from ...facts.knowledge import Facts
from ...functions.held_numbers import AFFORDABLE
from ...proofs.statement import Statement, SumValue, Verdict
from ...proofs.steps import Cite, of_kind
from ...reading.case_splits import innermost_split, split_of
from ...reading.multisums import free_variables, held
from ...reading.problems.problem import Goal, Problem
from ...reading.problems.setting import Naming, Setting, setting_for, signed_symbols
from ...writing.plain.final_forms import plainest
from ..identities.series_values import with_values
from ..route import Solve
from .definedness import defined_from
from .literals import Placeholders, literals
from .putting_back import SHORT, specialised, with_numbers

# From here on symbols are tried first: with a main variable, for a range of numbers, and for a sum of numbers.
_LARGE, _LONG, _MANY = 65, 25, 2001
# From these on they are tried if the answer is clumsy, and the problem then has no more than so many integers.
_SMALL, _INTEGERS = (4, 2), 3
_DELTAS, _LENGTH, _SLOPES = 3, 80, 10
# A sum of numbers is one number, if that has no more than about so many bits.
_NUMBER_BITS = 1 << 26
_FACTORIALS = ("binomial", "factorial", "gamma", "pochhammer", "qbinomial")
_METHOD = "summation with symbols in place of the large numbers"


def _movable_facts(setting: Setting) -> list[Expression]:
    """Bounds on natural numbers. Those that let an integer be negative have to be read as they are."""
    orders, integers = (operator.ge, operator.gt, operator.le, operator.lt), set(setting.integers())
    bounds = [x for x in setting.facts.relations if x.operator() in orders and set(x.variables()) <= integers]
    return [] if not bounds or signed_symbols(setting) else bounds


def _has_number_from(problem: Problem, least: int) -> bool:
    """A quick test, since most problems have none."""
    typed = [*(x for multisum in problem.sums for x in multisum.inputs()), *problem.setting.facts.relations]
    parts = (x for part in typed for x in subexpressions(part))
    return not problem.setting.placeholders and any(abs(rational_value(x) or 0) >= least for x in parts)


def _placeholders_from(problem: Problem, least: int) -> Placeholders | None:
    if not _has_number_from(problem, least):
        return None
    discrete = problem.discrete()
    numbers = literals(problem.sums, _movable_facts(problem.setting), discrete)
    # A number just below the others would make as many cases as they.
    large = [x for x in numbers if x >= min(least, max(_SMALL[0], min(least, _LARGE) // 4))]
    return Placeholders(large, discrete, spreads=bool(problem.indices())) if large and large[-1] >= least else None


def _general(problem: Problem, placeholders: Placeholders) -> Problem:
    setting, general = problem.setting, problem.mapped(placeholders.multisum)
    movable = _movable_facts(setting)
    kept = distinct(setting.facts.relations, movable)
    facts = Facts([*kept, *map(placeholders.relation, movable), *placeholders.facts()])
    is_guessed = problem.is_implicit and problem.identity is None
    read = setting_for(general.sums, None if is_guessed else setting.variable, setting.q, setting.variable)
    parameters = tuple(distinct([*setting.parameters, *read.parameters], [read.variable]))
    return replace(general, is_implicit=problem.is_implicit and same(read.variable, setting.variable)).with_setting(
        variable=read.variable, parameters=parameters, facts=facts, placeholders=tuple(placeholders.values)
    )


def _put_back(problem: Problem, found: Statement[Any], placeholders: Placeholders, bits: int = SHORT) -> Statement[Any]:
    """A limit that the numbers would set to the integers is not taken on: with them the sum may well do without."""
    facts, symbols = problem.setting.facts, placeholders.values.keys()
    back = partial(with_numbers, values=placeholders.values, facts=facts, bits=bits)
    own = [x for x in found.conditions if x.is_relational() and not symbols.isdisjoint(x.variables())]
    limits = [back(x) for x in own if set(x.variables()) <= {*symbols, *problem.setting.integers()}]
    if not all(facts.implies(x) for x in limits if x.variables()):
        raise Undecided("the general answer holds only for some values of the integers")
    cited = [x for x in of_kind(found.steps, Cite) if x.identity is None]
    return specialised(replace(found, steps=cited), back, facts)


def _eventually(formula: Expression, n: Expression, start: int) -> tuple[Expression, int]:
    """Without the case splits in ``n`` alone, and from where on that is the same."""
    while (call := innermost_split(formula, lambda x: same(x.variables(), [n]))) is not None:
        gap, (above, equal, below) = split_of(call)
        slope, constant = rational_value(gap.diff(n)), rational_value(gap.subs({n: 0}))
        if not slope or constant is None:
            break
        last, root = above if slope > 0 else below, -constant / slope
        start = max(start, int(root.ceil() if same(last, equal) else root.floor() + 1))
        formula = replaced(formula, lambda x: last if same(x, call) else None)  # noqa: B023
    return formula, start


def _by_symbols(problem: Problem, solve: Solve, placeholders: Placeholders, bits: int = SHORT) -> Statement[SumValue]:
    values, general = placeholders.values, _general(problem, placeholders).asking(Goal.EXPRESSION)
    if problem.setting.variable is None and max(values.values()) <= AFFORDABLE:
        general = general.with_setting(naming=Naming.NONE)  # the plain sum says more than a special function
    claim = (found := plainest(general, solve(general))).claim
    first = defined_from(problem, general, values)
    if claim.variable is None or claim.variable in values:
        if any(same(SR(values.get(claim.variable, -1)), x) for x in claim.failures):
            raise Undecided("the general formula has a pole at these numbers")
        claim = SumValue.everywhere(claim.whole)
    found = _put_back(problem, found.claiming(claim._replace(other_forms=(), is_plainest=True)), placeholders, bits)
    if claim.variable is None or problem.setting.parameters:
        return found
    formula, start = _eventually(found.claim.expression, claim.variable, max(first, claim.start))
    return found.claiming(found.claim._replace(expression=formula, start=start))


def _shown(problem: Problem, found: Statement[SumValue]) -> Expression:
    return found.claim.whole if problem.goal is Goal.EXPRESSION else found.claim.expression


def _exceptions(problem: Problem, found: Statement[SumValue]) -> int:
    deltas = sum(is_call(x, "kronecker_delta") for x in subexpressions(_shown(problem, found)))
    return deltas + (found.claim.start if problem.goal is Goal.FORMULA else 0)


def _improved(problem: Problem, solve: Solve, plain: Statement[SumValue], least: int) -> Statement[SumValue]:
    """An answer with many exceptions, or a long one, gives way to a better one that has no further condition."""
    exceptions, length = _exceptions(problem, plain), len(repr(_shown(problem, plain)))
    if exceptions < _DELTAS and (length <= _LENGTH or least < _SMALL[0]):
        return plain
    placeholders = _placeholders_from(problem, least if exceptions >= _DELTAS else 2 * least)
    with suppress(HypersumError):
        count = len(problem.setting.integers())
        if placeholders and len(placeholders.values) + count <= _INTEGERS and _is_light(problem):
            found = _by_symbols(problem, solve, placeholders)
            is_shorter = len(repr(_shown(problem, found))) < length
            is_better = is_shorter or (problem.goal is Goal.FORMULA and found.claim.start < plain.claim.start)
            is_as_wide = found.claim.start <= plain.claim.start or problem.goal is Goal.EXPRESSION
            if is_better and is_as_wide and not distinct(found.conditions, plain.conditions):
                return found
    return plain


def _is_light(problem: Problem) -> bool:
    """Where a factorial is steep, one more integer can cost a thousand times what the answer did."""
    discrete = problem.discrete()
    calls = distinct(x for y in problem.sums for x in subexpressions(y.term) if is_call(x, *_FACTORIALS))
    lines = [x for call in calls for x in call.operands()[:2]]
    lines += [operator.sub(*x.operands()[:2]) for x in calls if is_call(x, "binomial", "qbinomial")]
    return bool(sum(abs(rational_value(x.diff(k)) or 0) for x in lines for k in discrete) <= _SLOPES)


def with_fewer_exceptions(problem: Problem, plain: Statement[SumValue], solve: Solve) -> Statement[SumValue]:
    if problem.setting.variable is None or problem.is_infinite():
        return plain
    if len(repr(_shown(problem, plain))) <= _LENGTH // 2 and plain.claim.start < _DELTAS:
        return plain
    return reduce(partial(_improved, problem, solve), _SMALL, plain)


def value(problem: Problem, solve: Solve) -> Statement[SumValue] | None:
    if not _has_number_from(problem, _LONG):
        return None
    has_variable = problem.setting.variable is not None
    is_number = not has_variable and not free_variables(held(problem.sums))
    with suppress(HypersumError):
        if placeholders := _placeholders_from(problem, _LARGE if has_variable else _MANY if is_number else _LONG):
            is_rational = is_number and not problem.is_infinite()
            return _by_symbols(problem, solve, placeholders, _NUMBER_BITS if is_rational else SHORT)
    return None


def recurrence(problem: Problem, solve: Solve) -> Statement[Equation] | None:
    """A leading coefficient with a placeholder could get a zero, at which a further value would be needed."""
    if (placeholders := _placeholders_from(problem, _LARGE)) is None:
        return None
    with suppress(HypersumError):
        found = solve(general := _general(replace(problem, is_implicit=False), placeholders))
        if defined_from(problem, general, placeholders.values) > found.claim.start:
            return None
        watched = [found.claim.coefficients[-1], *map(SR, found.claim.values)]
        if all(placeholders.values.keys().isdisjoint(x.variables()) for x in watched):
            return _put_back(problem, found, placeholders)
    return None


def verdict(problem: Problem, solve: Solve) -> Statement[Verdict] | None:
    """What is true for all values of the symbols is true for these. A disproof would say nothing."""
    if not _has_number_from(problem, _LARGE) or _placeholders_from(problem, _LARGE) is None:
        return None
    assert problem.identity is not None
    with suppress(HypersumError):
        rest, conditions, steps = with_values(problem, solve, [x for x in problem.sums if x.ranges])
        rest = rest.mapped(lambda multisum: multisum._replace(term=without_held_numbers(multisum.term)))
        left, right = (sum(prod(x.held() for x in factors) for factors in side) for side in rest.sides)
        found = Statement(Verdict(problem.setting.variable), assumed=problem.setting.facts.relations)
        if not SR(left - right).is_trivial_zero():
            rest = replace(rest, identity=problem.identity._replace(certificates=None))
            if (placeholders := _placeholders_from(rest, _LARGE)) is None:
                found = solve(rest)
            else:
                found = _put_back(problem, solve(general := _general(rest, placeholders)), placeholders)
                if defined_from(rest, general, placeholders.values) > max(problem.identity.start, 0):
                    return None
        if found.claim.counterexample is None:
            steps = [Cite(x.theorem or _METHOD, x.identity) for x in of_kind([*steps, *found.steps], Cite)]
            claim = Verdict(problem.setting.variable)
            return replace(
                found,
                claim=claim,
                conditions=distinct([*found.conditions, *conditions]),
                steps=steps or [Cite(_METHOD)],
            )
    return None
