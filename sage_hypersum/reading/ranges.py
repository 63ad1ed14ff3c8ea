"""Reading the ranges of a sum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.functions.min_max import max_symbolic, min_symbolic
from sage.functions.other import ceil, floor
from sage.rings.infinity import Infinity
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from .._types import Expression, Number
from ..algebra import forms
from ..algebra.forms import Form
from ..errors import InvalidInput, NotHypergeometric
from .arguments import as_expression, as_symbol, check_distinct
from .fractions import FractionReader, as_rational
from .multisums import Range


def as_range(value: Any) -> Range:
    if not isinstance(value, (tuple, list)) or len(value) == 1:
        return Range(as_symbol(value[0] if isinstance(value, (tuple, list)) else value), SR(-Infinity), SR(Infinity))
    if len(value) != 3:
        raise InvalidInput(f"a range is (index, lower bound, upper bound), or (index,) for all integers, not {value!r}")
    index = as_symbol(value[0])
    low, high = (as_expression(bound, f"a bound of {index}") for bound in value[1:])
    if any(x.is_infinity() and not (sign * x).is_positive_infinity() for sign, x in ((-1, low), (1, high))):
        raise InvalidInput(f"the range of {index} cannot run from {low} to {high}")
    return Range(index, low, high)


def check_ranges(ranges: Sequence[Range]) -> None:
    indices = [bounds.index for bounds in ranges]
    check_distinct(indices)
    for place, (index, *bounds) in enumerate(ranges):
        for inner in indices[place:]:
            if any(bound.has(inner) for bound in bounds):
                raise InvalidInput(f"a bound of {index} contains {inner}; bounds may only use the outer indices")


def inequalities(reader: FractionReader, ranges: Sequence[Range]) -> list[Form]:
    """The forms that are nonnegative exactly on the ranges."""
    result = []
    for index, low, high in ranges:
        for sign, bound, several in ((-1, low, max_symbolic), (1, high, min_symbolic)):
            for part in bound.operands() if bound.operator() == several else [bound]:
                if not part.is_infinity():
                    try:
                        result.append(_inequality(reader, index, part, sign))
                    except NotHypergeometric:
                        raise InvalidInput(
                            f"the bound {part} of {index} is not linear, or floor or ceil of something linear"
                        ) from None
    return result


def _rational_form(reader: FractionReader, expression: Expression) -> list[Number]:
    slopes, rest = reader.rational_form(expression, expression)
    constant = as_rational(rest)
    if constant is None:
        raise NotHypergeometric
    return [*slopes, constant]


def _inequality(reader: FractionReader, index: Expression, bound: Expression, sign: int) -> Form:
    """``sign*(bound - index) >= 0``. One floor or ceil needs no residue classes: it only changes the inequality."""
    slack = sign * (bound - index)
    addends = slack.operands() if slack.operator() is add_vararg else [slack]
    roundings = [(x, s) for x in addends for s in (1, -1) if (s * x).operator() in (floor, ceil)]
    rounded, side = roundings[0] if len(roundings) == 1 else (SR.zero(), 1)
    rest = _rational_form(reader, slack - rounded)
    # A fractional bound is taken only where rounding towards zero and towards the inside of the range agree.
    is_fractional = any(x.denominator() != 1 for x in rest)
    if is_fractional and (roundings or any(sign * x < 0 for x in _rational_form(reader, bound))):
        raise InvalidInput(f"the bound {bound} of {index} is not always an integer; round it with floor or ceil")
    if rounded.is_trivial_zero():
        return forms.integral(rest)
    call = side * rounded
    total = [x + side * y for x, y in zip(rest, _rational_form(reader, call.operands()[0]))]
    if (call.operator() == floor) == (side > 0):
        return forms.integral(total)
    return forms.plus(forms.integral([*total[:-1], total[-1] + 1]), -1)
