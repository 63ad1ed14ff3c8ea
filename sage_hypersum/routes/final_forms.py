"""The forms in which an answer may leave: the plainest first, and each with its roots on the principal branch."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from .._types import Expression
from ..errors import HypersumError, NoClosedForm
from ..expressions.keys import distinct
from ..expressions.parts import addends_of, factors_of, is_call, rational_value, subexpressions, substituted
from ..facts.isolation import own_symbol
from ..facts.knowledge import Facts
from ..facts.sampling import holds
from ..reading.problems.problem import TypedSum
from ..reading.problems.setting import inside_facts, natural_facts
from ..writing.conditions import denominators
from ..writing.plain.polishing import Style, polished, polished_conditions
from ..writing.plain.principal_roots import with_principal_roots
from ..writing.plain.real_forms import is_complex
from ..writing.presenter import WrittenRecurrence
from .answers import in_some_route, open_conditions, unpolished_answer
from .closed_sums import Answer, convergence, recurrence
from .infinite.rewriting import Rewriting

_ORDERS = (operator.lt, operator.le, operator.gt, operator.ge)


def style_of(typed: TypedSum, is_series: bool = False) -> Style:
    indices = [bounds.index for nest in typed.nests for bounds in nest.ranges]
    integers = [*typed.setting.integers(), *indices, *typed.setting.facts.integers()]
    ranges = [bounds for nest in typed.nests for bounds in nest.ranges]
    terms = [nest.term for nest in typed.nests]
    if images := typed.setting.facts.values([*typed.setting.integers(), *indices]):  # such a value may not be real
        terms += [*images.values(), *(substituted(term, images) for term in terms)]
    return Style(
        terms,
        integers,
        typed.setting.facts,
        is_series,
        partial(inside_facts, typed.setting, ranges),
    )


def _with_generic_angle(typed: TypedSum, correct: bool) -> Answer | None:
    """With a symbol for pi in the angles. Else a fraction of pi becomes nested radicals."""
    indices, turn = [bounds.index for nest in typed.nests for bounds in nest.ranges], own_symbol("_half_turn")
    calls = [x for nest in typed.nests for x in subexpressions(nest.term) if is_call(x, "sin", "cos")]
    slopes = [rational_value(x.operands()[0].diff(k) / pi) for x in calls for k in indices]
    if typed.is_infinite() or typed.setting.variable is None or all(x is None or 12 * x in ZZ for x in slopes):
        return None
    images = {x: x.operator()(x.operands()[0].subs({pi: turn})) for x in calls}
    nests = tuple(nest._replace(term=nest.term.subs(images)) for nest in typed.nests)
    with suppress(HypersumError, ArithmeticError, ValueError):
        answer = final_answer(replace(typed, nests=nests), correct)
        conditions, caveats = ([x.subs({turn: pi}) for x in xs] for xs in (answer.closed.conditions, answer.caveats))
        if answer.failures or not all(holds(x, {}) for x in conditions if not x.variables()):
            return None
        source = {**typed.as_data(), "facts": answer.closed.source["facts"]}
        formula = answer.closed._replace(
            expression=answer.closed.expression.subs({turn: pi}),
            conditions=[x for x in conditions if x.variables()],
            source=source,
        )
        whole = None if answer.complete is None else answer.complete.subs({turn: pi})
        return Answer(formula, whole, [], [x for x in caveats if x.variables()])
    return None


def _principal(typed: TypedSum, conditions: Sequence[Expression]) -> Callable[[Expression], Expression]:
    style = style_of(typed)
    known = Facts([*natural_facts(typed.setting).relations, *(x for x in conditions if x.operator() in _ORDERS)])
    return partial(with_principal_roots, inputs=style.inputs, integers=style.integers, facts=known)


def _on_principal_branches(typed: TypedSum, answer: Answer) -> Answer:
    old, convert = answer.closed, _principal(typed, answer.closed.conditions)
    if (formula := convert(old.expression)) is old.expression and answer.complete is None:
        return answer
    conditions = [
        x.operator()(*map(convert, x.operands())) if x.operator() is operator.ne else x for x in old.conditions
    ]
    source = old.source if formula is old.expression else {"formula": old.expression, **old.source}
    whole = None if answer.complete is None else _principal(typed, answer.caveats)(answer.complete)
    return replace(
        answer, closed=old._replace(expression=formula, conditions=conditions, source=source), complete=whole
    )


def _principal_recurrence(typed: TypedSum, found: WrittenRecurrence) -> WrittenRecurrence:
    convert = _principal(typed, found.conditions)
    values = {place: convert(x) for place, x in found.initial_values.items()}
    return found._replace(
        coefficients=list(map(convert, found.coefficients)), rhs=convert(found.rhs), initial_values=values
    )


def final_answers(typed: TypedSum, correct: bool) -> Iterator[Answer]:
    """The plainest first. The later ones are for the case that the gate stops it."""
    if (answer := _with_generic_angle(typed, correct)) is not None:
        yield answer
    try:
        answer = unpolished_answer(typed, correct)
    except NoClosedForm as error:
        if error.recurrence() is None:
            raise
        raise NoClosedForm(str(error), _principal_recurrence(typed, error.recurrence())) from None
    if typed.is_implicit and answer.closed.variable is None:  # it is claimed for a generic n, not just for integers
        typed = replace(typed, setting=replace(typed.setting, variable=None))
    yield _on_principal_branches(typed, _polished_answer(typed, answer))
    yield _on_principal_branches(typed, answer)


def final_answer(typed: TypedSum, correct: bool) -> Answer:
    return next(final_answers(typed, correct))


def _polished_answer(typed: TypedSum, answer: Answer) -> Answer:
    old, integers = answer.closed, typed.setting.integers()
    style = style_of(typed, typed.is_infinite() and not set(integers) & set(old.expression.variables()))
    formula = polished(old.expression, style, answer.other_forms)
    whole = answer.complete
    if whole is not None:
        corrections = whole - old.expression
        is_added = all(any(is_call(y, "kronecker_delta") for y in subexpressions(x)) for x in addends_of(corrections))
        whole = (
            formula
            if corrections.is_trivial_zero()
            else formula + polished(corrections, style)
            if is_added
            else polished(whole, style)
        )
    conditions, source = old.conditions, old.source
    if formula is not old.expression:
        discrete = [*integers, *(x.operands()[0] for x in conditions if is_call(x, "generic"))]
        before, after = (denominators([x], discrete) for x in (old.expression, formula))
        new = [x for x in distinct(after, before) if not typed.setting.facts.implies(x)]
        conditions = distinct([*new, *distinct(conditions, distinct(before, [*after, *answer.caveats]))])
        source = {**source, "formula": old.expression}
    result = old._replace(expression=formula, conditions=polished_conditions(conditions), source=source)
    return replace(answer, closed=result, complete=whole, caveats=polished_conditions(answer.caveats))


def real_recurrence(found: WrittenRecurrence, style: Style) -> WrittenRecurrence:
    """The real part of the recurrence holds too. It is taken if its leading coefficient keeps its zeros."""
    parts = [*found.coefficients, found.rhs, *found.initial_values.values()]
    if not style.has("sin", "cos") or not any(is_complex(x, style.integers) for x in parts) or not style.is_real():
        return found
    leading = found.coefficients[-1]
    scale = prod(x for x in factors_of(leading) if is_complex(x, style.integers))
    if SR(scale).has(found.variable):
        return found
    *coefficients, rhs = (polished(x / scale, style) for x in (*found.coefficients, found.rhs))
    values = {place: polished(x, style) for place, x in found.initial_values.items()}
    new = [*coefficients, rhs, *values.values()]
    if any(is_complex(x, style.integers) for x in new) or denominators(coefficients, [found.variable]):
        return found
    lost, discrete = denominators(parts, style.integers), style.integers
    conditions = distinct([*distinct(found.conditions, lost), *denominators(new, discrete)])
    return found._replace(coefficients=coefficients, rhs=rhs, initial_values=values, conditions=conditions)


def final_recurrences(typed: TypedSum) -> Iterator[WrittenRecurrence]:
    def finish(inner: TypedSum, rewriting: Rewriting) -> WrittenRecurrence:
        found, conditions = next(final_recurrences(inner)), open_conditions(typed, rewriting.conditions)
        assumed = distinct(found.assumed, conditions)
        return found._replace(conditions=[*found.conditions, *conditions], assumed=assumed, source=typed.as_data())

    found = in_some_route(typed, recurrence, finish) if typed.is_infinite() else recurrence(typed)
    for form in (real_recurrence(found, style_of(typed)), found):
        yield _principal_recurrence(typed, form)


def final_convergence(typed: TypedSum) -> list[Expression]:
    def finish(inner: TypedSum, rewriting: Rewriting) -> list[Expression]:
        rest = final_convergence(inner) if inner.is_infinite() else []
        return open_conditions(typed, [*rewriting.conditions, *rest])

    return polished_conditions(in_some_route(typed, convergence, finish))
