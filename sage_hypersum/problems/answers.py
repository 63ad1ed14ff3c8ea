"""
The answer for a typed sum: that of the engine or of another route, in its plainest form.

An infinite sum that the engine does not take is rewritten, and what that needs then joins the facts.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from sage.functions.other import floor, real_part
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from .._types import Expression
from ..errors import (
    DivergentSum,
    HypersumError,
    InfiniteRanges,
    NoClosedForm,
    NotHypergeometric,
    PossiblePole,
    Undecided,
    UndefinedSum,
)
from ..expressions.keys import distinct, key_of, same
from ..expressions.parts import addends_of, factors_of, is_call, rational_value, replaced, subexpressions, substituted
from ..facts.isolation import own_symbol
from ..facts.knowledge import Facts
from ..facts.sampling import holds
from ..reading.nesting import Nest, Range, held
from ..reading.ranges import Setting, TypedSum, setting_for
from ..series.convergence import strongest
from ..writing.conditions import denominators
from ..writing.plain.polishing import Style, polished, polished_conditions
from ..writing.plain.principal_roots import with_principal_roots
from ..writing.plain.real_forms import is_complex
from ..writing.presenter import WrittenFormula, WrittenRecurrence
from .closed_sums import Answer, closed, convergence, recurrence
from .infinite.bailey_pairs import through_bailey_pair
from .infinite.dirichlet import dirichlet_series
from .infinite.iterated import inside_out, rearranged
from .infinite.rewriting import Rewriting, inside_facts, joined, natural_facts
from .integers.continuity import Ambivalent
from .plain_telescoping import closed_or_telescoped

Outcome = TypeVar("Outcome")

# A formula for a generic n may have poles below this.
_GENERIC_STARTS = 4
_ORDERS = (operator.lt, operator.le, operator.gt, operator.ge)


def _routes(nest: Nest, setting: Setting) -> Iterator[Rewriting]:
    if len(nest.ranges) > 1:
        with suppress(Undecided, NotHypergeometric):
            yield inside_out(nest, setting, unpolished_answer)
        yield from rearranged(nest, setting, unpolished_answer)
    elif (
        found := dirichlet_series(nest, setting) or through_bailey_pair(nest, setting, unpolished_answer)
    ) is not None:
        yield found


def _rewritings(typed: TypedSum) -> Iterator[Rewriting]:
    """The first route for each infinite sum that has one, then the second, and so on."""
    routes = [_routes(nest, typed.setting) if nest.is_infinite() else iter(()) for nest in typed.nests]
    parts = [Rewriting([nest]) for nest in typed.nests]
    while any(following := [next(route, None) for route in routes]):
        parts = [new or old for new, old in zip(following, parts)]
        yield joined(parts)


def _rewritten_sum(typed: TypedSum, rewriting: Rewriting) -> TypedSum:
    facts = Facts([*typed.setting.facts.relations, *rewriting.conditions])
    return replace(typed, nests=tuple(rewriting.nests), setting=replace(typed.setting, facts=facts))


def _in_some_route(
    typed: TypedSum, solve: Callable[[TypedSum], Outcome], finish: Callable[[TypedSum, Rewriting], Outcome]
) -> Outcome:
    """The parts into which a sum with inner sums was split may diverge where the whole does not."""
    is_split = len(typed.nests) > 1 and any(len(x.ranges) > 1 and x.is_infinite() for x in typed.nests)
    try:
        try:
            return solve(typed)
        except (Undecided, NotHypergeometric) as error:
            failure: HypersumError = error
        for rewriting in () if isinstance(failure, PossiblePole) else _rewritings(typed):
            try:
                return finish(_rewritten_sum(typed, rewriting), rewriting)
            except (Undecided, NotHypergeometric, UndefinedSum) as error:
                failure = Undecided(f"after a first step, {error}") if isinstance(failure, InfiniteRanges) else failure
            except DivergentSum as error:
                if len(rewriting.nests) == 1 and all(x["theorem"] != "Tonelli's theorem" for x in rewriting.citations):
                    raise
                failure = Undecided(f"the sum was split into parts, and for one of them {error}")
    except DivergentSum as error:
        if not is_split:
            raise
        failure = Undecided(f"the sum was split into parts, and for one of them {error}")
    raise (Undecided(str(failure)) if isinstance(failure, (InfiniteRanges, PossiblePole)) else failure) from None


def _open(typed: TypedSum, conditions: Sequence[Expression]) -> list[Expression]:
    natural = natural_facts(typed.setting)
    return strongest([x for x in conditions if not natural.implies(x)])


def _without_ranges(typed: TypedSum, inner: TypedSum, conditions: Sequence[Expression]) -> Answer:
    """A value in functions that the engine need not know. Conditions on ``n`` alone become its start."""
    value, n, start = held(inner.nests), typed.setting.variable, 0
    needed = [*conditions, *denominators([value], [])]
    own = [x for x in needed if n is not None and same(x.variables(), [n])]
    facts = natural_facts(typed.setting)
    if n is not None and own:
        starts = (j for j in range(2 * _GENERIC_STARTS) if all(map(Facts([*facts.relations, n >= j]).implies, own)))
        if (first := next(starts, None)) is not None:
            start, needed = first, distinct(needed, own)
    formula = WrittenFormula(n, value, start, _open(typed, needed), [], typed.as_data())
    return Answer(formula, value)


def _with_generic_variable(typed: TypedSum) -> Answer | None:
    """A series in a named function of ``n``. If the term and the formula are continuous, it holds at integers too."""
    setting, n = typed.setting, typed.setting.variable
    if n is None or setting.parameters or any(x.has(n) for nest in typed.nests for x in nest.inputs()[1:]):
        return None
    if not all(len(nest.ranges) == 1 and nest.is_infinite() for nest in typed.nests):
        return None
    generic = replace(setting, variable=None, facts=setting.facts.without([n]), usual=(real_part(n) >= 0,))
    try:
        answer = closed(replace(typed, setting=generic, is_implicit=False), correct=True)
    except HypersumError:
        return None
    ambivalent = Ambivalent(replace(generic, facts=Facts([*generic.facts.relations, floor(n) == n])), typed.nests)
    ambivalent.symbols = distinct([n, *ambivalent.symbols])
    formula = answer.closed
    starts = (j for j in range(_GENERIC_STARTS) if ambivalent.is_continuous(formula.expression.subs({n: n + j})))
    if (
        not ambivalent.terms_are_continuous()
        or (start := next(starts, None)) is None
        or setting.facts.about([n]).without_integers([n]).excludes([n >= 0])
    ):
        return None
    conditions = [x for x in formula.conditions if x.operator() is not operator.ne or not same(x.variables(), [n])]
    result = formula._replace(variable=n, valid_from=start, conditions=conditions, source=typed.as_data())
    return replace(answer, closed=result, caveats=[n >= start] * bool(start) + answer.caveats)


def _with_whole_parts(typed: TypedSum) -> Answer | None:
    """With an integer in place of each rounding of real numbers, such as ``floor(x)``."""
    setting, real = typed.setting, set(typed.setting.rounded)
    parts = (x for nest in typed.nests for part in nest.inputs() for x in subexpressions(part)) if real else ()
    calls = distinct(x for x in parts if is_call(x, "floor", "ceil") and x.variables() and set(x.variables()) <= real)
    if not calls or any(setting.facts.excludes([x.operands()[0] >= 0]) for x in calls):
        return None
    back = {own_symbol(f"_whole{j}"): call for j, call in enumerate(calls)}
    names = {key_of(call): symbol for symbol, call in back.items()}

    def forth(x: Expression) -> Expression:
        return replaced(x, lambda part: names.get(key_of(part)))

    nests = tuple(Nest(forth(x.term), tuple(Range(*map(forth, y)) for y in x.ranges)) for x in typed.nests)
    main = None if setting.variable in real else setting.variable
    whole = replace(setting_for(nests, main, setting.q, None), facts=setting.facts, naming=setting.naming)
    if whole.rounded:
        return None
    with suppress(Undecided, NoClosedForm, NotHypergeometric, UndefinedSum, DivergentSum):
        answer = unpolished_answer(TypedSum(nests, whole), True)
        assert answer.complete is not None
        signs = [x >= 0 for x, call in back.items() if not setting.facts.implies(call.operands()[0] >= 0)]
        found, told = answer.closed, [*signs, *answer.caveats]
        if is_replaced := whole.variable in back:
            told += [whole.variable != x for x in answer.failures]
        conditions = distinct([*told, *distinct(found.conditions, [x >= 0 for x in back])])
        formula = found._replace(
            variable=None if is_replaced else found.variable,
            expression=(answer.complete if is_replaced else found.expression).subs(back),
            valid_from=0 if is_replaced else found.valid_from,
            conditions=[x.subs(back) for x in conditions],
            assumed=distinct([*found.assumed, *setting.facts.about(real).relations]),
            source=typed.as_data(),
        )
        failures = [] if is_replaced else [x.subs(back) for x in answer.failures]
        return Answer(formula, answer.complete.subs(back), failures, [x.subs(back) for x in told], answer.citations)
    return None


def unpolished_answer(typed: TypedSum, correct: bool) -> Answer:
    if (answer := _with_whole_parts(typed)) is not None:
        return answer

    def solve(typed: TypedSum) -> Answer:
        try:
            return closed_or_telescoped(typed, correct)
        except (NoClosedForm, Undecided):
            if (answer := _with_generic_variable(typed)) is None:
                raise
            return answer

    def finish(inner: TypedSum, rewriting: Rewriting) -> Answer:
        conditions = _open(typed, rewriting.conditions)
        if any(nest.ranges for nest in inner.nests):
            answer = unpolished_answer(inner, correct)
            answer.closed = answer.closed._replace(conditions=distinct([*answer.closed.conditions, *conditions]))
        else:
            answer = _without_ranges(typed, inner, conditions)
        facts = typed.setting.facts.about(x for y in rewriting.conditions for x in y.variables()).relations
        assumed = distinct([*answer.closed.assumed, *facts], conditions)
        formula = answer.closed._replace(
            assumed=[x for x in assumed if not distinct([x], typed.setting.facts.relations)], source=typed.as_data()
        )
        caveats, citations = strongest([*conditions, *answer.caveats]), [*rewriting.citations, *answer.citations]
        return replace(answer, closed=formula, caveats=caveats, citations=citations)

    return _in_some_route(typed, solve, finish) if typed.is_infinite() else solve(typed)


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
        found, conditions = next(final_recurrences(inner)), _open(typed, rewriting.conditions)
        assumed = distinct(found.assumed, conditions)
        return found._replace(conditions=[*found.conditions, *conditions], assumed=assumed, source=typed.as_data())

    found = _in_some_route(typed, recurrence, finish) if typed.is_infinite() else recurrence(typed)
    for form in (real_recurrence(found, style_of(typed)), found):
        yield _principal_recurrence(typed, form)


def final_convergence(typed: TypedSum) -> list[Expression]:
    def finish(inner: TypedSum, rewriting: Rewriting) -> list[Expression]:
        rest = final_convergence(inner) if inner.is_infinite() else []
        return _open(typed, [*rewriting.conditions, *rest])

    return polished_conditions(_in_some_route(typed, convergence, finish))
