"""
A formula for the generating function of a sequence.

1. An equation of the order 0 or 1 is solved, and the first terms fix the constant.
2. A formula for the sequence, or the right side of a recurrence with constant coefficients, is summed as a series.
3. An algebraic equation is guessed and proved.
4. An exponential is split off, if that leaves a hypergeometric series.

Source: Koepf, *Hypergeometric Summation* (2014), chapter 10.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from operator import ge, ne

from sage.functions.log import exp, log
from sage.functions.other import factorial, floor
from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Expression, Number
from ...algebra.operators import Operator
from ...analysis.algebraic_functions import algebraic_equation
from ...analysis.differential import exponential_rates, recurrence_without, series_equation
from ...analysis.integrals.antiderivatives import Transcendental, antiderivative, of_rational
from ...analysis.integrals.integrands import Integrand, integrands, is_rational_in
from ...errors import HypersumError, Undecided
from ...expressions.equation import ORDINARY, Equation
from ...expressions.parts import integer_value, is_call, subexpressions
from ...facts.isolation import assumed_relations, own_symbol
from ...facts.knowledge import Facts
from ...functions.structure import key_of
from ...reading.fractions import split_fraction
from ...reading.planning import reader_for, with_space
from ...reading.problems.problem import Goal, sum_problem
from ...reading.sequences.relations import padded_terms
from ...reading.space import Space
from ...writing.plain.algebraic_series import write_algebraic
from ...writing.rational_parts import shortest
from ..driver import answer
from ..equations.typed_recurrences import formula_of
from .differential_equations import equation_of_series


def _factored(space: Space, rational: Expression) -> Expression:
    reader = reader_for(space)
    return space.factored(reader.factored(reader.fraction(rational)))


def _from_zero(parts: list[Transcendental], x: Expression) -> Expression:
    starts = [part.argument.subs({x: 0}) for part in parts]
    values = (
        log(y.argument / start) if y.function is log else y.function(y.argument) - y.function(start)
        for y, start in zip(parts, starts)
    )
    return sum((part.weight * value for part, value in zip(parts, values)), SR.zero())


class _FunctionSearch:
    def __init__(self, given: Equation, x: Expression, exponential: bool, conditions: Sequence[Expression]) -> None:
        # A lower bound is how a recurrence shows an integer parameter.
        integers = [y.lhs() for y in conditions if y.operator() is ge and y.lhs().is_symbol()]
        self.facts = Facts([*conditions, *(floor(y) == y for y in integers), *assumed_relations()])
        self.given, self.x, self.exponential = given, x, exponential
        self.equation, self.space, self.sequence = equation_of_series(given, x, exponential)

    def _head(self, count: int) -> Expression:
        values = map(reader_for(self.space).expression, self.sequence.fractions(max(count, 0)))
        return sum((value * self.x**j for j, value in enumerate(values)), SR.zero())

    def _homogeneous_solution(self, space: Space) -> tuple[Expression, Integrand] | None:
        """A power of ``x`` times a pure part that is 1 at 0."""
        x, (low, high) = self.x, self.equation.coefficients
        found = of_rational(space, -low / high)
        if found is None or (argument := _factored(space, found.factor)).denominator().subs({x: 0}).is_trivial_zero():
            return None
        exponent, bases, others = SR.zero(), dict[Hashable, tuple[Expression, Expression]](), []
        for part in found.rest:
            if part.function is not log:
                others.append(part)
            elif (start := part.argument.subs({x: 0}).expand()).is_trivial_zero():
                exponent = part.weight
            else:
                key = key_of(weight := part.weight.expand())
                bases[key] = (bases.get(key, (1, 0))[0] * part.argument / start).expand(), weight
        argument = shortest(
            [argument := argument - argument.subs({x: 0}), argument.expand(), _factored(space, argument)]
        )
        whole = prod((b**e for b, e in bases.values() if integer_value(e) is not None), SR.one())
        powers = tuple((b, e) for b, e in bases.values() if integer_value(e) is None)
        return exponent, Integrand(whole, powers=powers, argument=argument + _from_zero(others, x))

    def _first_order(self, space: Space) -> Expression | None:
        x, rhs, (low, high) = self.x, self.equation.rhs, self.equation.coefficients
        if low.is_trivial_zero():
            exponent, unit = SR.zero(), Integrand()
        elif (found := self._homogeneous_solution(space)) is None:
            return None
        else:
            exponent, unit = found
        order, particular, rest = integer_value(exponent), SR.zero(), SR.zero()
        if not rhs.is_trivial_zero():
            if not is_rational_in(unit.argument, x):
                return None
            inverse = Integrand(rhs / high / unit.rational, argument=-unit.argument)
            for base, power in ((x, exponent), *unit.powers):
                (factor,) = integrands(base**-power, x, own_symbol("_n"))
                inverse = inverse.times(factor)
            if (integral := antiderivative(space, inverse)) is None or (integral.rest and order is None):
                return None
            if any(y.argument.normalize().denominator().subs({x: 0}).is_trivial_zero() for y in integral.rest):
                return None
            particular = _factored(space, integral.factor * rhs / high / inverse.rational)
            rest = _from_zero(integral.rest, x)
        if order is None:
            return None if exponent.variables() and rhs.is_trivial_zero() else particular
        gap = (self._head(order + 1) - particular).normalize()
        top, bottom = (gap / x**order).normalize().numerator_denominator()
        weight = _factored(space, top.subs({x: 0}) / bottom.subs({x: 0})) + rest
        solution = weight * x**order * unit.rational * unit.pure()
        bottom = particular.denominator()
        return shortest([particular + solution, ((particular * bottom).expand() + solution * bottom) / bottom])

    def _summed(self, given: Equation, exponential: bool) -> Expression | None:
        if (formula := formula_of(given)) is not None:
            return self._series(formula / (factorial(given.variable) if exponential else 1), 0)
        if exponential or any(c.has(given.variable) for c in given.coefficients):
            return None
        # Constant coefficients multiply the series by a polynomial.
        x, order, values = self.x, given.order, padded_terms(given, given.start + given.order)
        if (side := self._series(given.rhs, given.start)) is None:
            return None
        rows = list(enumerate(given.coefficients))
        head = sum((c * values[j] * x ** (j + order - i) for i, c in rows for j in range(given.start + i)), SR.zero())
        top = side * x**order + head
        return shortest([top, top.expand(), top.normalize()]) / sum(c * x ** (order - i) for i, c in rows)

    def _series(self, coefficient: Expression, start: int) -> Expression | None:
        n, z = self.given.variable, own_symbol("_z")
        with suppress(HypersumError):
            found = answer(sum_problem(Goal.EXPRESSION, coefficient * z**n, [(n, start, Infinity)]))
            limits = (y for y in found.conditions if y.is_relational() and not y.has(z))
            narrowing = (y for y in limits if y.operator() is not ne or is_call(y.lhs(), "floor"))
            if not found.claim.failures and all(map(self.facts.implies, narrowing)):
                return found.claim.whole.subs({z: self.x})
        return None

    def _without(self, operator: Operator, rate: Number) -> Equation | None:
        """The recurrence for the series of the quotient by ``exp(rate*x)``, if it has two terms."""
        shift, table = self.space.shift, recurrence_without(operator, rate)
        if len(table) != 2 or not self.equation.rhs.is_trivial_zero():
            return None
        low, high = sorted(table)
        row = [shift.move(table.get(step, shift.ring.zero()), 0, -low)[0] for step in range(low, high + 1)]
        start = max([0, low, *(r + 1 for r in shift.integer_roots(row[-1], 0))])
        values = list(map(QQ, self.sequence.fractions(count := start + high - low)))
        first = [SR(sum(values[i] * (-rate) ** (j - i) / factorial(j - i) for i in range(j + 1))) for j in range(count)]
        coefficients = list(map(self.space.polynomial, row))
        return Equation(self.given.variable, coefficients, SR.zero(), start=start, values=dict(enumerate(first)))

    def candidates(self) -> Iterator[Expression | None]:
        equation, operator = self.equation, self.sequence.relation.operator
        first = self.sequence.fractions(self.sequence.regime.start + operator.order)
        polys = [*operator, *(p for y in first for p in split_fraction(y))]
        is_rational = self.space.field is QQ and not self.space.constants_in(polys)
        if len(equation.coefficients) == 1:  # step 1
            yield equation.rhs / equation.coefficients[0]
        if len(equation.coefficients) == 2:
            yield with_space([self.x], [equation.rhs, *equation.coefficients], self._first_order, ORDINARY)
        summed = self._summed(self.given, self.exponential)  # step 2
        if summed is not None and not any(is_call(y, "hypergeometric", "sum") for y in subexpressions(summed)):
            yield summed
        if is_rational and (found := algebraic_equation(self.sequence)) is not None:  # step 3
            yield write_algebraic(*found, self.x)
        yield summed
        operator = series_equation(self.sequence)[0]
        for rate in exponential_rates(operator) if is_rational else ():  # step 4
            if (rest := self._without(operator, rate)) is not None and (value := self._summed(rest, False)) is not None:
                yield exp(rate * self.x) * value


def generating_function(
    given: Equation, x: Expression, exponential: bool, conditions: Sequence[Expression]
) -> Expression:
    """The formula holds wherever the ``conditions`` of the recurrence do."""
    for candidate in _FunctionSearch(given, x, exponential, conditions).candidates():
        if candidate is not None:
            return candidate
    raise Undecided("no formula was found for the generating function; differential_equation gives its equation")
