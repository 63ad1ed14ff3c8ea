"""Where an exported claim is made. What goes without saying of the integers is said."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from sage.symbolic.ring import SR

from .._types import Expression
from ..errors import NotHypergeometric
from ..expressions.equation import ORDINARY
from ..expressions.keys import distinct, same
from ..expressions.parts import is_call
from ..reading.problems.problem import Identity, Problem, identity_problem
from ..reading.problems.setting import natural_facts, setting_for
from ..reading.q_space import declared_base, possible_bases
from ..routes.readings.continuity import IntegerCandidates


class Scope(NamedTuple):
    integers: Sequence[Expression]
    conditions: Sequence[Expression]
    q: Expression | None


def _says_integer(condition: Expression) -> bool:
    is_floor = condition.operator() is operator.eq and is_call(condition.lhs(), "floor")
    return is_floor and condition.rhs().is_symbol() and same(condition.lhs().operands()[0], condition.rhs())


def _bases(problem: Problem) -> list[Expression | None]:
    symbols, inputs, base = problem.setting.symbols(problem.sums), [x.term for x in problem.sums], problem.setting.q
    with suppress(NotHypergeometric):
        base = declared_base(symbols, inputs) if base is None else base
    if base is None:
        return [None, *(x for x in possible_bases(symbols, inputs) if x.is_symbol())]
    return [None if base is ORDINARY else next(iter(base.variables()), None)]


def scopes(identity: Identity, conditions: Sequence[Expression], is_answer: bool) -> Iterator[Scope]:
    """
    The first has the declared integers that matter as such. The others take them as generic, or guess a base q.

    The right side of an answer makes no symbol an integer.
    """
    problem = identity_problem(identity._replace(rhs=SR.zero()) if is_answer else identity)
    # Only an assumption lets an integer be negative. A condition such as n >= m - 1 narrows the domain.
    assumed, problem = problem.setting.facts, problem.assuming([x for x in conditions if x.is_relational()])
    if is_answer and identity.variable is None:  # it is for any n, and not only for the natural ones
        setting = setting_for(problem.sums, None, identity.q, None)
        problem = replace(problem, setting=replace(setting, facts=problem.setting.facts))
    stated = [x.rhs() for x in conditions if _says_integer(x)]
    problem = problem.with_integers(stated) if stated else problem
    candidates, readings = IntegerCandidates(problem), [problem]
    if candidates.declared:
        readings = [problem.with_integers(candidates.declared), *readings[: candidates.terms_are_continuous()]]
    for reading in readings:
        n, integers = identity.variable, reading.setting.integers()
        usual = natural_facts(replace(reading.setting, facts=assumed)).relations
        signs = [x for x in usual if any(same(x, y >= 0) for y in integers)]
        if n is not None and identity.start:
            signs = [n >= identity.start, *distinct(signs, [n >= 0])]
        others = [x for x in conditions if not _says_integer(x)]
        yield from (Scope(integers, distinct([*signs, *others]), base) for base in _bases(reading))
