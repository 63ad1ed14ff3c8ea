"""Functions that are linear on each side of a hyperplane: ``abs``, ``min``, ``max``, ``sign``, ``cases`` and others."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

from sage.rings.rational_field import QQ
from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression
from ..errors import NotHypergeometric
from ..expressions.keys import distinct
from ..expressions.parts import is_call, rational_value, subexpressions
from ..expressions.sequence_calls import is_sequence
from ..functions.branches import open_cases
from ..functions.integer_sequences import OwnSequence

_SPLITS = ("abs", "sgn", "unit_step", "heaviside", "min", "max", "kronecker_delta", "cases")


class CaseSplit(NamedTuple):
    """The values of a call where ``gap`` is positive, zero and negative."""

    gap: Expression
    values: tuple[Expression, Expression, Expression]


def _pairs(call: Expression) -> list[list[Expression]]:
    return [pair.operands() for pair in call.operands()[0].operands()]


def deciding_parts(call: Expression) -> list[Expression]:
    """The arguments that decide which case of a call applies; none if it is no case split."""
    if not is_call(call, *_SPLITS):
        return []
    return [test for test, _ in _pairs(call)] if is_call(call, "cases") else list(call.operands())


def innermost_split(expression: Expression, varies: Callable[[Expression], bool]) -> Expression | None:
    """A case split whose cases are decided by a discrete variable, and by no other case split. Tests go one by one."""
    if is_call(expression, "sum", "product"):
        return None
    parts = deciding_parts(expression)
    for part in parts[:1] if is_call(expression, "cases") and any(map(varies, parts)) else expression.operands():
        if (found := innermost_split(part, varies)) is not None:
            return found
    return expression if any(map(varies, parts)) else None


def split_of(call: Expression) -> CaseSplit:
    first, *others = call.operands()
    zero, one = SR.zero(), SR.one()
    if is_call(call, "min", "max"):
        second, *rest = others
        larger, smaller = (call.operator()(x, *rest) if rest else x for x in (first, second))
        return CaseSplit((first - second) * (1 if is_call(call, "max") else -1), (larger, larger, smaller))
    if is_call(call, "kronecker_delta"):
        return CaseSplit(first - others[0], (zero, one, zero))
    if not is_call(call, "cases"):
        values = {"abs": (first, first, -first), "sgn": (one, zero, -one), "unit_step": (one, one, zero)}
        if call.operator().name() not in values:
            raise NotHypergeometric(f"{call} has no value at 0; use unit_step")
        return CaseSplit(first, values[call.operator().name()])
    (test, value), *later = _pairs(call)
    if not later:
        raise NotHypergeometric(f"{call} does not end with the case True")
    otherwise = SR(open_cases([tuple(pair) for pair in later])) if later[0][0].is_relational() else later[0][1]
    above, equal, below = (value if test.operator()(sign, 0) else otherwise for sign in (1, 0, -1))
    return CaseSplit(test.lhs() - test.rhs(), (above, equal, below))


def _compared(call: Expression) -> list[tuple[Expression, ...]]:
    """The sets of symbols that a case split compares: for the sign of a product, those of each factor."""
    if is_call(call, "harmonic_number") and is_sequence(call):  # it has values between the integers too
        slopes = {x: rational_value(call.operands()[0].diff(x)) for x in call.operands()[0].variables()}
        return [tuple(x for x, slope in slopes.items() if slope is None or slope.denominator() == 1)]
    if is_sequence(call) or is_call(call, "catalan_number"):
        return [call.operands()[0].variables()]
    parts = deciding_parts(call)
    if is_call(call, "abs", "sgn") and parts[0].variables():
        with suppress(TypeError, ValueError):
            named = {str(x): x for x in parts[0].variables()}  # Sage would look the names up in the session
            return [tuple(named[str(x)] for x in SR(p).variables()) for p, _ in parts[0].polynomial(QQ).factor()]
        return [x.variables() for x in (parts[0].operands() if parts[0].operator() is mul_vararg else parts)]
    if is_call(call, "cases"):
        return [part.variables() for part in parts]
    return [tuple(x for part in parts for x in part.variables())] if parts else []


def harmonic_parameters(term: Expression, discrete: Iterable[Expression]) -> list[Expression]:
    """The ``a`` in ``harmonic_number(a + n) - harmonic_number(a)``, which is how a sum with a generic one comes out."""
    known = set(discrete)
    indices = [index for x in subexpressions(term) if is_call(x, "harmonic_number") for index in _compared(x)]
    moving = {x for index in indices if not known.isdisjoint(index) for x in index}
    return distinct(x for index in indices if known.isdisjoint(index) for x in index if x in moving)


def split_symbols(term: Expression, discrete: Iterable[Expression]) -> list[Expression]:
    """The symbols that are compared with a discrete variable, or are in the index of a sequence: the integers."""
    calls = (
        x
        for x in subexpressions(term)
        if is_call(x, "fibonacci", "lucas", "catalan_number") or isinstance(x.operator(), OwnSequence)
    )
    known, count = distinct([*discrete, *(x for call in calls for x in call.operands()[0].variables())]), -1
    doubtful = harmonic_parameters(term, known)
    groups = [
        distinct(group, doubtful if is_call(call, "harmonic_number") else ())
        for call in subexpressions(term)
        for group in _compared(call)
    ]
    while count != len(known):
        count = len(known)
        known = distinct([*known, *(x for group in groups if set(group) & set(known) for x in group)])
    return known
