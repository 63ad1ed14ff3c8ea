"""The forms in which an answer may leave: the plainest first, and each with its roots on the principal branch."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from ..._types import Expression
from ...expressions.equation import Equation
from ...expressions.keys import distinct
from ...expressions.parts import addends_of, factors_of, is_call, subexpressions, substituted
from ...facts.knowledge import Facts
from ...proofs.statement import Statement, SumValue
from ...proofs.steps import Rewrite
from ...reading.problems.problem import Goal, Problem
from ...reading.problems.setting import inside_facts, natural_facts
from ..conditions import denominators
from .polishing import Style, polished, polished_conditions
from .principal_roots import symbolic_powers, with_principal_roots
from .real_forms import is_complex
from .series_logarithms import with_few_logarithms

_ORDERS = (operator.lt, operator.le, operator.gt, operator.ge)


def style_of(problem: Problem, is_series: bool = False) -> Style:
    discrete = problem.discrete()
    integers = [*discrete, *problem.setting.facts.integers()]
    ranges = [bounds for multisum in problem.sums for bounds in multisum.ranges]
    terms = [multisum.term for multisum in problem.sums]
    if images := problem.setting.facts.values(discrete):  # such a value may not be real
        terms += [*images.values(), *(substituted(term, images) for term in terms)]
    return Style(terms, integers, problem.setting.facts, is_series, partial(inside_facts, problem.setting, ranges))


def _principal(problem: Problem, conditions: Sequence[Expression]) -> Callable[[Expression], Expression]:
    @cache
    def convert() -> Callable[[Expression], Expression]:
        style, orders = style_of(problem), (x for x in conditions if x.operator() in _ORDERS)
        known = Facts([*natural_facts(problem.setting).relations, *orders])
        return partial(with_principal_roots, inputs=style.inputs, integers=style.integers, facts=known)

    return lambda x: convert()(x) if symbolic_powers(x) else x


def _on_principal_branches(problem: Problem, found: Statement[SumValue]) -> Statement[SumValue]:
    old, convert = found.claim, _principal(problem, found.conditions)
    if (formula := convert(old.expression)) is old.expression and old.complete is None:
        return found
    conditions = [
        x.operator()(*map(convert, x.operands())) if x.operator() is operator.ne else x for x in found.conditions
    ]
    whole = None if old.complete is None else _principal(problem, found.caveats)(old.complete)
    return replace(_rewritten(found, formula, whole), conditions=conditions)


def _rewritten(found: Statement[SumValue], formula: Expression, whole: Expression | None) -> Statement[SumValue]:
    steps = [*found.steps, *([] if formula is found.claim.expression else [Rewrite(found.claim.expression)])]
    return replace(found, claim=found.claim._replace(expression=formula, complete=whole), steps=steps)


def _plainest_value(problem: Problem, found: Statement[SumValue]) -> Statement[SumValue]:
    old, integers, conditions = found.claim, problem.setting.integers(), found.conditions
    style = style_of(problem, problem.is_infinite() and not set(integers) & set(old.expression.variables()))
    style = style._replace(integers=[*style.integers, *Facts(conditions).integers()])
    region = Facts([*style.facts.relations, *(x for x in found.caveats if x.operator() in _ORDERS)])
    formula, whole = with_few_logarithms(polished(old.expression, style, old.other_forms), region), old.complete
    if whole is not None and (corrections := whole - old.expression).is_trivial_zero():
        whole = formula
    elif whole is not None:
        is_added = all(any(is_call(y, "kronecker_delta") for y in subexpressions(x)) for x in addends_of(corrections))
        whole = formula + polished(corrections, style) if is_added else polished(whole, style)
    if formula is not old.expression:
        discrete = [*integers, *(x.operands()[0] for x in conditions if is_call(x, "generic"))]
        before, after = (denominators([x], discrete) for x in (old.expression, formula))
        new = [x for x in distinct(after, before) if not problem.setting.facts.implies(x)]
        conditions = distinct([*new, *distinct(conditions, distinct(before, [*after, *found.caveats]))])
    result = _rewritten(found, formula, whole)
    return replace(result, conditions=polished_conditions(conditions), caveats=polished_conditions(found.caveats))


def real_recurrence(found: Statement[Equation], style: Style) -> Statement[Equation]:
    """The real part of the recurrence holds too. It is taken if its leading coefficient keeps its zeros."""
    old, discrete = found.claim, style.integers
    if not style.has("sin", "cos") or not any(is_complex(x, discrete) for x in old.parts()) or not style.is_real():
        return found
    scale = SR(prod(x for x in factors_of(old.coefficients[-1]) if is_complex(x, discrete)))
    if scale.has(old.variable):
        return found
    scaled = old._replace(coefficients=[x / scale for x in old.coefficients], rhs=old.rhs / scale)
    new = scaled.changed(lambda x: polished(x, style))
    if any(is_complex(x, discrete) for x in new.parts()) or denominators(new.coefficients, [old.variable]):
        return found
    kept = distinct(found.conditions, denominators(old.parts(), discrete))
    return replace(found, claim=new, conditions=distinct([*kept, *denominators(new.parts(), discrete)]))


def final_forms(problem: Problem, found: Statement[Any]) -> Iterator[Statement[Any]]:
    """The later ones are for the case that the gate stops the first."""
    if problem.goal is Goal.RECURRENCE:
        for form in (real_recurrence(found, style_of(problem)), found):
            yield form.claiming(form.claim.changed(_principal(problem, form.conditions)))
    elif problem.goal in Goal.VALUE and not found.claim.is_plainest:
        if problem.is_implicit and found.claim.variable is None:  # it is claimed for a generic n, not just for integers
            problem = problem.with_setting(variable=None)
        yield _on_principal_branches(problem, _plainest_value(problem, found))
        yield _on_principal_branches(problem, found)
    else:
        yield (
            replace(found, conditions=polished_conditions(found.conditions))
            if problem.goal is Goal.CONVERGENCE
            else found
        )


def plainest(problem: Problem, found: Statement[Any]) -> Statement[Any]:
    return next(final_forms(problem, found))
