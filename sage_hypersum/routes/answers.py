"""
The answer for a typed sum: that of the engine or of another route.

An infinite sum that the engine does not take is rewritten, and what that needs then joins the facts.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from sage.functions.other import floor, real_part

from .._types import Expression
from ..analysis.series.convergence import strongest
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
from ..expressions.keys import distinct, same
from ..expressions.parts import is_call, replaced, subexpressions
from ..facts.isolation import own_symbol
from ..facts.knowledge import Facts
from ..functions.structure import key_of
from ..reading.nesting import Nest, Range, held
from ..reading.problems.problem import TypedSum
from ..reading.problems.setting import Setting, natural_facts, setting_for
from ..writing.conditions import denominators
from ..writing.presenter import WrittenFormula
from .closed_sums import Answer, closed
from .finite.plain_telescoping import closed_or_telescoped
from .infinite.bailey_pairs import through_bailey_pair
from .infinite.dirichlet import dirichlet_series
from .infinite.iterated import inside_out, rearranged
from .infinite.rewriting import Rewriting, joined
from .readings.continuity import Ambivalent

Outcome = TypeVar("Outcome")

# A formula for a generic n may have poles below this.
_GENERIC_STARTS = 4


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


def in_some_route(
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


def open_conditions(typed: TypedSum, conditions: Sequence[Expression]) -> list[Expression]:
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
    formula = WrittenFormula(n, value, start, open_conditions(typed, needed), [], typed.as_data())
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
        conditions = open_conditions(typed, rewriting.conditions)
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

    return in_some_route(typed, solve, finish) if typed.is_infinite() else solve(typed)
