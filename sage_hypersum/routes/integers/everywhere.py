"""
A recurrence that holds at all values of the integer parameters.

One run of the engine finds an operator ``L`` for one chamber. ``L S`` is again a sum, and its closed form on all the
chambers is the right side. The operator of a chamber may be too small for the others, so a few are tried.
"""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from sage.functions.other import floor
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra.forms import Form
from ...algebra.regime import NeedsResidues, Regime
from ...algebra.shift import UnknownZeros
from ...errors import DivergentSum, HypersumError, NoClosedForm, Undecided, UndefinedSum
from ...expressions.equation import BaseChoice, Equation, exactly
from ...expressions.keys import distinct, same
from ...facts.knowledge import Facts
from ...functions.structure import key_of
from ...proofs.statement import Statement
from ...reading.multisums import Flattener, Multisum, free_variables, held
from ...reading.planning import reader_for, with_space
from ...reading.problems.problem import Goal, Problem
from ...reading.problems.setting import Setting, lattice_facts, setting_for, signed_parameters
from ...reading.space import Space
from ...sums.definite_sum import MAIN
from ...terms.similarity import collect
from ...writing.conditions import denominators
from ..engine.context import Analysis, SumContext, in_context, with_analysis
from ..route import Solve
from ..single.telescopers import find_telescoper
from .formulas import piecewise_formula

# In the chamber of large ``n``, that is this many times the sum of the parameters.
_SLOPE = 3


def _in_one_chamber(problem: Problem, has_large_n: bool) -> tuple[list[Expression], Statement[Equation] | None, bool]:
    """An operator for a chamber, its recurrence unless that needs residue classes, and whether that is all there is."""

    def written(analysis: Analysis) -> tuple[list[Expression], Statement[Equation] | None, bool]:
        context, found, integers = analysis.context, analysis.recurrence(), problem.setting.integers()
        asked = distinct(found.conditions, [x >= 0 for x in integers])
        is_narrow = any(x.is_relational() and set(x.variables()) <= set(integers) for x in asked)
        is_whole = not (is_narrow or context.offset or signed_parameters(context.assumed, context.parameters))
        return found.claim.coefficients, found, is_whole

    def for_large_n(context: SumContext) -> tuple[list[Expression], Statement[Equation] | None, bool]:
        slopes = [_SLOPE * (i in context.parameters) for i in range(context.rank + 1)]
        other = SumContext(context.space, context.setting, tuple(slopes))
        return written(Analysis.of(problem, other, Regime(context.space.shift, MAIN, context.parameters)))

    try:
        return in_context(problem, for_large_n) if has_large_n else with_analysis(problem, written)
    except NeedsResidues as need:
        symbol, modulus = problem.setting.parameters[need.index - 1], need.modulus
    multiples = problem.mapped(lambda multisum: multisum.substitute(symbol, modulus * symbol))
    multiples = multiples.with_setting(facts=problem.setting.facts.substitute({symbol: modulus * symbol}))
    return [c.subs({symbol: symbol / modulus}) for c in _in_one_chamber(multiples, has_large_n)[0]], None, False


def _more_operators(problem: Problem, n: Expression) -> Iterator[list[Expression]]:
    with suppress(HypersumError):
        yield _in_one_chamber(problem, has_large_n=True)[0]
    if len(problem.sums) == 1 and len((multisum := problem.sums[0]).ranges) == 1:
        with suppress(HypersumError):
            yield find_telescoper(multisum.term, [n, multisum.ranges[0].index], problem.setting.q).coefficients()


def _with_right_side(
    problem: Problem, n: Expression, coefficients: list[Expression]
) -> tuple[Statement[Equation], bool]:
    """The recurrence without its values, and whether it covers every place at which the sum has one."""
    shifted = ((c, multisum.substitute(n, n + i)) for i, c in enumerate(coefficients) for multisum in problem.sums)
    multisums = [Multisum(c * multisum.term, multisum.ranges) for c, multisum in shifted if not c.is_trivial_zero()]

    def work(context: SumContext) -> tuple[Statement[Equation], bool]:
        rhs, is_complete = piecewise_formula(context, multisums, reverses=False)
        return rhs.claiming(Equation(n, coefficients, rhs.claim.expression, exactly(context.space.base))), is_complete

    return in_context(problem.about(*multisums), work)


def _roots(equation: Equation, integers: list[Expression]) -> list[Expression]:
    """The linear forms in the parameters at which the leading coefficient vanishes for all their values."""
    n, coefficient = equation.variable, equation.coefficients[-1]

    def roots(space: Space) -> list[Expression]:
        (term,) = collect(reader_for(space).terms(coefficient))
        polynomial = space.ring(term.fraction()[0])
        found: list[Form] = []
        for factor in space.shift.factor(polynomial).powers:
            with suppress(UnknownZeros):
                found += space.shift.zeros(factor) or []
        return [n - space.form(form) / form[MAIN] for form in found if form[MAIN]]

    return [root.expand() for root in with_space(integers, [coefficient], roots, equation.q)]


def _places(setting: Setting, found: Statement[Equation], start: int) -> list[Expression]:
    """Where the recurrence does not determine the sum: at its start, and past each zero of its leading coefficient."""
    integers, order = setting.integers(), found.claim.order
    natural = Facts([*setting.facts.relations, *found.limits, *(x >= 0 for x in integers)])
    region = lattice_facts(natural, integers)
    lows = [form for form in region.inequalities() if form[MAIN] == 1 and min(form[1:-1]) < 0]
    starts = [SR(-form[-1]) - sum((a * x for a, x in zip(form[1:], integers[1:])), SR.zero()) for form in lows]
    roots = _roots(found.claim, integers)
    met = (
        x
        for x in roots
        if not region.where(*lattice_facts(Facts([integers[0] == x]), integers).inequalities()).is_empty()
    )
    first = [x + j for x in starts for j in range(order)] if starts else [SR(j) for j in range(start + order)]
    return distinct([*first, *(x + order for x in met if x.variables() or x.is_integer())])


def value_of(held_sum: Expression, q: BaseChoice, facts: Facts, solve: Solve) -> Expression | None:
    """A formula that needs no further condition, else the sum itself. ``None`` if it has no value."""
    flattener = Flattener(free_variables(held_sum), None)
    multisums = tuple(
        x for multisum in flattener.multisums(held_sum, frozenset()) for x in flattener.flattened(multisum)
    )
    if not any(multisum.ranges for multisum in multisums):
        return held_sum
    try:
        found = solve(Problem(Goal.EXPRESSION, multisums, replace(setting_for(multisums, None, q, None), facts=facts)))
    except DivergentSum:
        return None
    except UndefinedSum:
        return held_sum if free_variables(held_sum) else None
    except (NoClosedForm, Undecided):
        return held_sum
    return held_sum if found.caveats or found.claim.failures else found.claim.whole


def _with_values(problem: Problem, found: Statement[Equation], solve: Solve) -> Statement[Equation]:
    setting, base, n = problem.setting, found.claim.base, found.claim.variable
    own = [x for x in found.limits if same(x.variables(), [n]) and x.operator() is operator.ge]
    start, values = max(0, lattice_facts(Facts(own), [n]).interval(MAIN)[0] or 0), {}
    for place in _places(setting, found, start):
        whole = place if place.denominator().is_one() else floor(place)
        with suppress(UndefinedSum):
            total = held(multisum.substitute(n, whole) for multisum in problem.sums)
            if (value := value_of(total, setting.q, setting.facts.substitute({n: whole}), solve)) is not None:
                values[whole if whole.variables() else ZZ(whole)] = value
    shown = denominators(list(values.values()), [*setting.integers(), *(() if base is None else base.variables())])
    return replace(
        found,
        claim=found.claim._replace(start=start, values=values),
        conditions=distinct([*found.conditions, *shown], own),
    )


def recurrence(problem: Problem, solve: Solve) -> Statement[Equation] | None:
    """If no operator serves the whole domain, the conditions name a part of it."""
    if not problem.setting.parameters:
        return None
    integers, operators, first, partial = problem.setting.integers(), [], None, []
    failure: HypersumError = Undecided(
        "the recurrence depends on the residue of an integer parameter; substitute for it"
    )
    try:
        coefficients, first, is_whole = _in_one_chamber(problem, has_large_n=False)
        if first is not None and is_whole and not any(x.variables() for x in _roots(first.claim, integers)):
            return first
        operators.append(coefficients)
    except (Undecided, UndefinedSum, DivergentSum) as error:
        failure = error
    tried = set[Hashable]()
    for coefficients in chain(operators, _more_operators(problem, integers[0])):
        if key_of(coefficients) not in tried:
            tried.add(key_of(coefficients))
            with suppress(NoClosedForm, Undecided, UndefinedSum, DivergentSum):
                found, is_complete = _with_right_side(problem, integers[0], coefficients)
                if is_complete:
                    return _with_values(problem, found, solve)
                partial.append(found)
    if partial:
        return _with_values(problem, partial[0], solve)
    if first is None:
        raise failure
    return first
