"""What the answers for sums and integrals claim."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

from sage.functions.other import symbolic_sum
from sage.rings.infinity import Infinity
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.ring import SR

from .._types import Expression
from ..facts.isolation import assumed_relations, isolated
from .comparisons import Comparison, Equality, Operand
from .points import Region


def as_typed(value: Any, converted: Expression) -> Expression:
    """What the user passed. Only an object of another library is taken as the package has converted it."""
    return isolated(SR(value)) if isinstance(value, (SageExpression, int)) else converted


def typed_sum_of(term: Any, ranges: Sequence[Any], read_term: Expression, read_ranges: Sequence[Any]) -> Expression:
    """The arguments of a call as one held sum."""
    result, given = as_typed(term, read_term), ranges if len(ranges) == len(read_ranges) else [ranges]
    for typed, read in reversed(list(zip(given, read_ranges))):
        is_full = isinstance(typed, (tuple, list)) and len(typed) == 3
        bounds = map(as_typed, typed[1:], read[1:]) if is_full else (SR(-Infinity), SR(Infinity))
        result = SR(symbolic_sum(result, read[0], *bounds))
    return result


def formula_claim(
    typed: Expression, written: Expression, region: Region, is_defined: bool = False, is_total: bool = False
) -> Equality:
    return Equality([[Operand(typed)]], [[Operand(written, True)]], region, is_defined, is_total)


def recurrence_claims(
    typed: Expression,
    coefficients: Sequence[Expression],
    rhs: Expression,
    initial: Mapping[Any, Expression],
    region: Region,
) -> Iterator[Comparison]:
    """The variable is the first integer of the region."""
    n, *others = region.integers
    left = [[Operand(c, True), Operand(typed, False, [(n, n + i)])] for i, c in enumerate(coefficients)]
    yield Equality(left, [[Operand(rhs, True)]], region._replace(varying=[n]), is_defined=True)
    linked = [x for x in assumed_relations() if x.has(n) and len(x.variables()) > 1]
    for place, value in initial.items():
        image = {n: SR(place)}
        # A place that moves with a parameter counts only where it is not negative.
        relations = [
            *(x.subs(image) for x in (*region.relations, *linked) if x.is_relational()),
            *[image[n] >= 0] * bool(image[n].variables()),
        ]
        typed_there = Operand(typed, False, [(n, image[n])])
        yield Equality([[typed_there]], [[Operand(value, True)]], Region(others, relations, None, [n]), is_defined=True)


def _derivative(typed: Expression, x: Expression) -> Expression:
    """Of a sum, term by term."""
    if typed.operator() is not symbolic_sum:
        return typed.diff(x)
    term, *bounds = typed.operands()
    return SR(symbolic_sum(_derivative(term, x), *bounds))


def derivative_claim(
    typed: Expression, x: Expression, coefficients: Sequence[Expression], rhs: Expression, region: Region
) -> Equality:
    derivatives = accumulate(coefficients[1:], lambda y, _: _derivative(y, x), initial=typed)
    left = [[Operand(c, True), Operand(y)] for c, y in zip(coefficients, derivatives)]
    return Equality(left, [[Operand(rhs, True)]], region)
