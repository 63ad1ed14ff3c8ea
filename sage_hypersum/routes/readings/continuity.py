"""
Symbols that can be read both as generic and as integers: declared ones, and those below in a binomial.

The generic reading is far cheaper. If the term and the answer are both continuous at the natural values of these
symbols, the answer holds there too, as a limit.
"""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, count, product

from sage.functions.other import factorial, floor
from sage.misc.misc_c import prod
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra import forms
from ...algebra.polyhedra import Polyhedron
from ...errors import HypersumError
from ...expressions.equation import ORDINARY
from ...expressions.keys import distinct, same
from ...expressions.parts import (
    as_power,
    integer_value,
    is_algebraic,
    is_call,
    multiplied_out,
    rational_value,
    rewritten,
    subexpressions,
)
from ...facts.isolation import own_symbol
from ...facts.knowledge import Facts
from ...functions.binomials import general_binomial
from ...functions.branches import open_cases
from ...functions.incomplete_gamma import exact_gamma_inc
from ...functions.rising import pochhammer
from ...functions.structure import key_of
from ...reading.case_splits import harmonic_parameters
from ...reading.multisums import Range
from ...reading.planning import reader_for, with_space
from ...reading.problems.problem import Problem
from ...reading.problems.setting import lattice_facts, signed_parameters
from ...reading.space import Space
from ...reading.summands import vanishes_in_normal_form
from ...terms.normal_form import normal_form
from ...writing.conditions import denominators, nonzero
from ...writing.term_sums import write_sum
from ...writing.view import View

_ENTIRE = ("exp", "sin", "cos", "sinh", "cosh")
_ENTIRE_IN_ORDER = ("bessel_J", "bessel_I", "struve_H", "struve_L")


def _has_linear_zero(base: Expression) -> bool:
    with suppress(TypeError, ValueError):
        return any(factor.degree() == 1 and len(factor.variables()) > 1 for factor, _ in base.polynomial(QQ).factor())
    return False


def _periodic_or_divided(term: Expression) -> Iterator[Expression]:
    """The parts that may be degenerate, or have a pole, at whole classes of integers."""
    for part in subexpressions(term):
        if part.operator() is operator.pow:
            base, exponent = part.operands()
            is_unit = not base.variables() and is_algebraic(base) and QQbar(base).norm() == 1
            yield from [part] * (is_unit or ((integer_value(exponent) or 0) < 0 and _has_linear_zero(base)))
        elif is_call(part, *_ENTIRE) and part.has(pi):
            yield part


class IntegerCandidates:
    """The ``declared`` integers that matter as such, and the ``undeclared`` symbols below in a binomial."""

    def __init__(self, problem: Problem) -> None:
        self.setting, self.sums = setting, multisums = problem.setting, problem.sums
        facts = setting.facts
        self.discrete = problem.discrete()
        parts = (
            x
            for multisum in multisums
            for x in subexpressions(multisum.term)
            if isinstance(x.operator(), BuiltinFunction)
        )
        calls = [x for x in parts if set(x.variables()) & set(self.discrete) and not is_call(x, *_ENTIRE)]
        lower = (x for call in calls if is_call(call, "binomial", "qbinomial") for x in call.operands()[1].variables())
        shifts = (x for multisum in multisums for x in harmonic_parameters(multisum.term, self.discrete))
        lower_symbols = distinct([*lower, *shifts], [*self.discrete, *facts.values(self.discrete)])
        whole = facts.integers()
        special = [*calls, *(x for multisum in multisums for x in _periodic_or_divided(multisum.term))] if whole else []
        special = [x for x in special if set(x.variables()) & set(self.discrete)]
        self.declared = distinct((x for part in special for x in part.variables() if x in whole), self.discrete)
        self.declared = distinct(self.declared, facts.values(self.discrete))
        self.undeclared = [x for x in distinct(lower_symbols, self.declared) if _may_be_natural(x, facts)]
        self.symbols = [*self.declared, *self.undeclared]
        is_series = any(multisum.is_infinite() for multisum in multisums)
        # A series may end at an integer, and a generic lower argument leaves terms that are zero at one.
        in_calls = set(self.declared) & {x for call in calls for x in call.variables()}
        self.prefers_integers = bool(in_calls) and (is_series or bool(in_calls & set(lower_symbols)))

    def are_integers(self) -> list[Expression]:
        return [floor(x) == x for x in self.undeclared]

    def are_generic(self) -> list[Expression]:
        return [floor(x) != x for x in self.symbols]

    def without_natural_poles(self, conditions: Sequence[Expression]) -> list[Expression]:
        """Where the terms are continuous, a condition such as ``m != 2`` only tells of the way to the answer."""
        poles = (x for x in conditions if x.operator() is operator.ne and x.lhs() in set(self.symbols))
        return distinct(conditions, [x for x in poles if (root := integer_value(x.rhs())) is not None and root >= 0])

    def never_vanishes(self, expression: Expression) -> bool:
        """A sufficient test, for a polynomial in the discrete variables."""
        natural = Facts([*self.setting.facts.relations, *(x >= 0 for x in self.discrete)])
        return natural.excludes([expression == 0])

    def terms_are_continuous(self, conditions: Sequence[Expression] = ()) -> bool:
        return all(self.is_continuous(multisum.term, multisum.ranges, conditions) for multisum in self.sums)

    def covers(self, expressions: Sequence[Expression], conditions: Sequence[Expression] = ()) -> bool:
        """Whether a generic answer holds at those natural values that meet the conditions."""
        return self.terms_are_continuous(conditions) and all(self.is_continuous(x, (), conditions) for x in expressions)

    def is_continuous(
        self, expression: Expression, ranges: Sequence[Range] = (), conditions: Sequence[Expression] = ()
    ) -> bool:
        """A sufficient test, for all natural values of the integers inside the ranges and the conditions."""
        integers, indices = [*self.discrete, *self.symbols], {bounds.index for bounds in ranges}
        excluded = set(map(key_of, conditions))
        constraints = [
            x >= next(j for j in count() if key_of(x != j) not in excluded) for x in integers if x not in indices
        ]
        for index, low, high in ranges:
            lows = low.operands() if is_call(low, "max", "ceil") else [low]
            highs = high.operands() if is_call(high, "min", "floor") else [high]
            constraints += [index >= x for x in lows if not x.is_infinity()] + [
                index <= x for x in highs if not x.is_infinity()
            ]
        known = lattice_facts(self.setting.facts, integers)
        natural = lattice_facts(Facts(constraints), integers)
        least = (known.interval(i)[0] or 0 for i in range(len(integers)))
        may_be_negative = signed_parameters(known, range(len(integers))) or any(x < 0 for x in least)
        region = natural.where(*known.inequalities())
        return not may_be_negative and _Continuity(self.symbols, integers, region, excluded).holds(expression)


def _may_be_natural(symbol: Expression, facts: Facts) -> bool:
    return not facts.about([symbol]) or next(facts.points([symbol], [symbol >= 0], [symbol]), None) is not None


class _Continuity:
    def __init__(
        self, moving: Sequence[Expression], integers: Sequence[Expression], region: Polyhedron, known: set[Hashable]
    ) -> None:
        self.moving, self.integers, self.region, self.known = set(moving), integers, region, known

    def _moves(self, x: Expression) -> bool:
        return bool(self.moving & set(x.variables()))

    def _is_generic(self, x: Expression) -> bool:
        return bool(set(x.expand().variables()) - set(self.integers))

    def _is_natural(self, x: Expression) -> bool:
        """Whether ``x`` is never a negative integer. A floor is replaced by 0, which is below it."""
        floors = (part for part in subexpressions(x) if is_call(part, "floor"))
        bounded = {
            p: 0
            for p in floors
            if self._is_natural(p.operands()[0]) and (rational_value(x.expand().coefficient(p)) or 0) > 0
        }
        constraints = lattice_facts(Facts([x.subs(bounded) > -1]), self.integers)
        is_linear = bool(constraints.inequalities()) or not x.subs(bounded).variables()
        return self._is_generic(x) or (is_linear and all(map(self.region.implies, constraints.inequalities())))

    def _has_no_zero(self, x: Expression) -> bool:
        operands = x.operands()
        if self.known and x.variables() and {key_of(nonzero(x)), key_of(nonzero(-x))} & self.known:
            return True
        if is_call(x, "binomial") and len(operands) == 2:
            return self._is_natural(operands[1]) and self._is_natural(operands[0] - operands[1])
        if is_call(x, "pochhammer"):
            return self._is_natural(operands[0] - 1)
        if x.operator() is operator.pow and not self._moves(operands[0]):
            return True
        return self._is_generic(x) or self._is_natural(x - 1) or self._is_natural(-x - 1)

    def holds(self, x: Expression) -> bool:
        head, operands = x.operator(), x.operands()
        if head is None or not self._moves(x):
            return True
        base, power = as_power(x)
        if power < 0 and is_call(base, "gamma", "factorial"):
            return self.holds(base.operands()[0])
        if not all(map(self.holds, operands)):
            return False
        if head is operator.pow:
            return power > 1 or not self._moves(operands[0]) or self._has_no_zero(operands[0])
        if is_call(x, "gamma", "factorial", "harmonic_number"):
            return self._is_natural(operands[0] - int(is_call(x, "gamma")))
        if is_call(x, "binomial", "qbinomial"):
            return not self._moves(operands[1]) or self._is_natural(operands[0])
        if is_call(x, "pochhammer"):
            start, length = operands
            return (not self._moves(length) and self._is_natural(length)) or self._is_natural(start + length - 1)
        if is_call(x, "qpochhammer"):
            return not self._moves(operands[2]) and self._is_natural(operands[2])
        if is_call(x, *_ENTIRE_IN_ORDER) or head == exact_gamma_inc:
            return not self._moves(operands[1])
        return head in (add_vararg, mul_vararg) or is_call(x, *_ENTIRE)


def paired(term: Expression, symbols: set[Expression]) -> Expression:
    """Two factorials below the bar whose arguments add up to a number are a binomial."""
    factors = [as_power(x) for x in (term.operands() if term.operator() is mul_vararg else [term])]
    below = [
        x
        for x, power in factors
        if is_call(x, "gamma", "factorial") and symbols & set(x.variables())
        for _ in range(-power)
    ]
    for pair in combinations(below, 2):
        first, second = sorted(
            (x.operands()[0] - int(is_call(x, "gamma")) for x in pair), key=lambda x: repr(x).count("-")
        )
        if (total := integer_value((first + second).expand())) is not None:
            top = max(total, 0)
            value = general_binomial(top, first) * pochhammer(second + 1, top - total) / factorial(top)
            return paired(term * prod(pair) * value, symbols)
    return term


def _absorbed(term: Expression, symbols: set[Expression], discrete: Sequence[Expression]) -> Expression:
    """``x*binomial(0, x)`` only changes its sign when ``x`` grows by 1, so it can take in a pole at an integer."""
    factors = [as_power(x) for x in (term.operands() if term.operator() is mul_vararg else [term])]
    sines = (x for x, power in factors if power > 0 and is_call(x, "binomial") and x.operands()[0].is_trivial_zero())
    poles = (sign * x for x, power in factors if power < 0 and symbols & set(x.variables()) for sign in (1, -1))
    for sine, pole in product(sines, poles):
        old = sine.operands()[1]
        steps = (pole - old).expand()
        parts = [*(steps.coefficient(x) for x in discrete), steps.subs(dict.fromkeys(discrete, 0))]
        if None not in map(integer_value, parts):
            moved = term / sine * pole / old * (-1) ** min(steps, -steps, key=lambda x: len(repr(x)))
            return moved * general_binomial(0, pole)
    return term


def in_binomials(expression: Expression, candidates: IntegerCandidates) -> Expression:
    """A generic answer with binomials in place of its gamma values, which have poles at the integers."""
    symbols, discrete = set(candidates.symbols), candidates.discrete

    def is_wanted(part: Expression) -> bool:
        return is_call(part, "gamma", "factorial", "binomial") and bool(symbols & set(part.variables()))

    def rewrite(space: Space, term: Expression) -> Expression:
        factors = term.operands() if term.operator() is mul_vararg else [term]
        kept = [
            x
            for x in factors
            if any(is_call(y, "floor", "kronecker_delta", "harmonic_number") for y in subexpressions(x))
        ]
        nowhere = Polyhedron(space.rank, [forms.constant(space.rank, -1)])
        terms = reader_for(space, region=nowhere).terms(term / prod(kept))
        natural = Polyhedron(space.rank, (forms.variable(space.rank, i) for i in range(space.rank)))
        joined = paired(write_sum([normal_form(x) for x in terms], View(space), natural), symbols)
        return _absorbed(joined, symbols, discrete) * prod(kept)

    def general(part: Expression) -> Expression | None:
        return (
            general_binomial(*part.operands())
            if is_call(part, "binomial") and symbols & set(part.operands()[1].variables())
            else None
        )

    if not any(map(is_wanted, subexpressions(expression))):
        return expression
    variables = distinct([*(x for x in discrete if expression.has(x)), *candidates.symbols])
    with suppress(HypersumError):
        addends = multiplied_out(expression, is_wanted)
        result = with_space(
            variables, addends, lambda space: sum((rewrite(space, x) for x in addends), SR.zero()), ORDINARY
        )
        # As an integer, a symbol may have been moved by the reflection formula, which fails at fractions.
        gap = rewritten(
            result - expression, lambda part: own_symbol("_delta") if is_call(part, "kronecker_delta") else None
        )
        others = distinct(variables, symbols) or [own_symbol("_no_variable")]
        new_poles = distinct(denominators([result], []), denominators([expression], []))
        if any(
            set(x.variables()) <= set(discrete) and not candidates.never_vanishes(x.lhs() - x.rhs()) for x in new_poles
        ):
            return rewritten(expression, general)
        if with_space(others, [gap], partial(vanishes_in_normal_form, gap), ORDINARY):
            expression = result
    return rewritten(expression, general)


def by_reading(integer: Expression, generic: Expression, symbols: Sequence[Expression]) -> Expression:
    """One formula at the integers and another elsewhere."""
    total = sum(symbols, SR.zero())
    return open_cases([(sum(map(floor, symbols), SR.zero()) == total, integer), (True, generic)])


def at_integers(formula: Expression) -> tuple[Expression, Sequence[Expression]]:
    """The first formula of :func:`by_reading` and its symbols. Any other formula has none."""
    if is_call(formula, "cases"):
        test, value = formula.operands()[0].operands()[0].operands()
        if test.operator() is operator.eq and same(
            test, by_reading(value, value + 1, test.variables()).operands()[0].operands()[0].operands()[0]
        ):
            return value, test.variables()
    return formula, ()
