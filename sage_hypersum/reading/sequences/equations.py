"""Reading a linear recurrence that a user typed."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from typing import Any

from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Element, Expression, Head, complete
from ...algebra.operators import Operator, common_numerators
from ...errors import InvalidInput, NotHypergeometric
from ...expressions.enclosures import is_zero
from ...expressions.equation import ORDINARY, Equation
from ...expressions.keys import distinct, same
from ...expressions.parts import integer_value, subexpressions
from ...expressions.sequence_calls import unused_symbol
from ...facts.isolation import isolated, own_symbol
from ...facts.knowledge import pinned
from ...terms.similarity import pure_ratio
from ...terms.term import Term
from ..arguments import as_expression, as_symbol
from ..fractions import split_fraction
from ..planning import reader_for, with_space
from ..space import Space
from .generators import require_plain_zeros


def is_zero_constant(constant: Expression) -> bool:
    """Zero by exact algebra, or not zero for generic values of its symbols; else ``Undecided``."""
    if not constant.variables() and (verdict := is_zero(constant)) is not None:
        return verdict

    def decide(space: Space) -> bool:
        top, _ = split_fraction(reader_for(space).fraction(constant))
        if space.is_zero(top):
            return True
        require_plain_zeros(space, [top])
        return False

    return with_space([unused_symbol("_n", [constant])], [constant], decide, ORDINARY)


def mentions(expression: Expression, unknown: Head) -> bool:
    return expression.operator() == unknown or any(mentions(operand, unknown) for operand in expression.operands())


def linear_parts(
    expression: Expression, unknown: Head, variable: Expression
) -> Iterator[tuple[int | None, Expression]]:
    """The shifts of the unknown with their factors, and ``None`` with the addends that are free of it."""
    head, operands = expression.operator(), expression.operands()
    inside = [operand for operand in operands if mentions(operand, unknown)]
    if head == unknown and len(operands) == 1 and not inside:
        steps = integer_value((operands[0] - variable).expand())
        if steps is None:
            raise InvalidInput(f"the argument of {expression} is not {variable} plus an integer")
        yield steps, SR.one()
    elif head != unknown and not inside:
        yield None, expression
    elif head is add_vararg:
        for operand in operands:
            yield from linear_parts(operand, unknown, variable)
    elif head is mul_vararg and len(inside) == 1:
        factor = SR.one().mul(*(operand for operand in operands if operand is not inside[0]))
        yield from ((steps, factor * part) for steps, part in linear_parts(inside[0], unknown, variable))
    else:
        raise InvalidInput(f"the equation is not linear in {unknown}: it contains {expression}")


def as_difference(equation: Any) -> Expression:
    """What an equation says to be zero."""
    expression = as_expression(equation, "the equation", relation=True)
    if not expression.is_relational():
        return expression
    if expression.operator() is not operator.eq:
        raise InvalidInput(f"{expression} is not an equation")
    return expression.lhs() - expression.rhs()


def as_unknown(unknown: Any) -> tuple[Head, Expression]:
    """The function and the variable of ``S(n)``."""
    call = as_expression(unknown, "the unknown")
    if not isinstance(call.operator(), SymbolicFunction) or call.nops() != 1:
        raise InvalidInput(f"the unknown must be like S(n), with S = function('S'), not {call}")
    return call.operator(), as_symbol(call.operands()[0], "the argument of the unknown")


def typed_equation(equation: Any, unknown: Any, q: Any) -> Equation:
    """From a relation, an expression that equals zero or an Ore polynomial. It starts at its least typed shift."""
    call = as_expression(unknown, "the unknown")
    variable = call if call.is_symbol() and is_ore_operator(equation) else as_unknown(call)[1]
    if is_ore_operator(equation):
        factors, q = ore_coefficients(equation, variable)
        parts: list[tuple[int | None, Expression]] = [(i, pinned(x, [variable])) for i, x in enumerate(factors)]
    else:
        expression = as_difference(equation)
        parts = list(linear_parts(pinned(expression, [variable]), call.operator(), variable))
    table: dict[int | None, Expression] = {}
    for steps, factor in parts:
        table[steps] = table.get(steps, SR.zero()) + factor
    shifts = [steps for steps, c in table.items() if steps is not None and not c.expand().is_trivial_zero()]
    if not shifts:
        raise InvalidInput(f"the equation does not contain {call} or a shift of it")
    check_limit("degree", max(shifts) - min(shifts), "the order of the recurrence")
    coefficients = [table.get(steps, SR.zero()) for steps in range(min(shifts), max(shifts) + 1)]
    return Equation(variable, coefficients, -table.get(None, SR.zero()), q).moved(-min(shifts))


def read_operator(coefficients: Sequence[Expression], sums: Sequence[list[Term]]) -> tuple[Operator, Term]:
    """The operator, and the term by which it is multiplied to give the coefficients, whose terms are ``sums``."""
    if not sums[0] or not sums[-1]:
        raise InvalidInput("the first or the last coefficient of the equation is zero; simplify the equation first")
    model, parts = sums[-1][0], []
    for coefficient, terms in zip(coefficients, sums):
        ratio = pure_ratio(terms[0], model) if len(terms) == 1 else None
        if terms and (ratio is None or model.generators):
            raise NotHypergeometric(f"the coefficient {coefficient} is not a rational function of the variable")
        parts.append((terms[0].coefficient * ratio, terms[0].poly) if ratio else None)
    common, polys = common_numerators(model.shift, parts)
    return Operator(model.shift, 0, polys), model.pure().times(common)


def is_ore_operator(value: Any) -> bool:
    return hasattr(value, "parent") and isinstance(value.parent(), OrePolynomialRing)


def ore_coefficients(operator: Element, variable: Expression) -> tuple[list[Expression], Expression | None]:
    """The coefficients of an Ore polynomial whose twist is the shift or a q-shift, and the base of the latter."""
    algebra = operator.parent()
    twist = algebra.twisting_morphism()
    moved = [x for x in algebra.base_ring().gens() if twist is not None and twist(x) != x]
    if len(moved) == 1 and algebra.twisting_derivation() is None:
        gen, coefficients = moved[0], [isolated(SR(c)) for c in operator.list()]
        if same(SR(gen), variable) and twist(gen) == gen + 1:
            return coefficients, None
        base, power = isolated((SR(twist(gen) / gen), SR(gen)))
        if not base.has(power):
            return [c.subs({power: base**variable}) for c in coefficients], base
    raise InvalidInput(f"the twist of {algebra} is neither the shift of {variable} by one nor a q-shift")


def term_equation(equation: Any) -> tuple[list[Expression], dict[tuple[int, ...], Expression]]:
    """The variables of a homogeneous equation for a function of several, and the factor of each backward shift."""
    difference = as_difference(equation)
    calls = distinct(x for x in subexpressions(difference) if isinstance(x.operator(), SymbolicFunction))
    if len({(str(x.operator()), x.nops()) for x in calls}) != 1 or calls[0].nops() < 2:
        raise InvalidInput("the equation needs one symbolic function of a main variable and indices, such as F(n, k)")
    variables = [symbol for argument in calls[0].operands() for symbol in argument.variables()]
    points = [complete(integer_value((v - x).expand()) for v, x in zip(variables, call.operands())) for call in calls]
    if len(distinct(variables)) != calls[0].nops() or None in points:
        raise InvalidInput("each argument in the equation must be its own variable plus an integer")
    symbols = [own_symbol(f"_value_{j}") for j in range(len(calls))]
    linear = difference.subs(dict(zip(calls, symbols))).normalize().numerator()
    factors = [linear.diff(symbol) for symbol in symbols]
    if (
        any(x.has(y) for x in factors for y in symbols)
        or not linear.subs(dict.fromkeys(symbols, 0)).expand().is_trivial_zero()
    ):
        raise InvalidInput("the equation must be linear and homogeneous in the function")
    table = {tuple(point or ()): x for point, x in zip(points, factors)}
    sign = -1 if repr(table[min(table)]).startswith("-") else 1
    return variables, {point: sign * x for point, x in sorted(table.items())}
