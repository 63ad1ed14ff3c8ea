"""Reading the ranges of a sum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from sage.functions.min_max import max_symbolic, min_symbolic
from sage.functions.other import ceil, floor
from sage.rings.infinity import Infinity
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ..algebra import forms
from ..algebra.forms import Form
from ..errors import InvalidInput, NotHypergeometric
from ..terms.arguments import as_expression, as_symbol, check_distinct
from ..terms.constants import FractionReader, as_rational
from ..terms.space import Expression


class Range(NamedTuple):
    index: Expression
    low: Expression
    high: Expression


@dataclass(frozen=True)
class TypedSum:
    """A sum as it was typed. ``parameters`` are the other symbols in the bounds, those of upper bounds first."""

    term: Expression
    ranges: tuple[Range, ...]
    variable: Expression | None
    parameters: tuple[Expression, ...]
    q: Any = None

    def held(self) -> Expression:
        result = self.term
        for bounds in reversed(self.ranges):
            result = result.sum(*bounds, hold=True)
        return result

    def substitute(self, symbol: Expression, value: Expression) -> TypedSum:
        ranges = (Range(r.index, r.low.subs({symbol: value}), r.high.subs({symbol: value})) for r in self.ranges)
        return replace(self, term=self.term.subs({symbol: value}), ranges=tuple(ranges))

    def is_infinite(self) -> bool:
        return any(bound.is_infinity() for r in self.ranges for bound in r[1:])


def _as_range(value: Any) -> Range:
    if not isinstance(value, (tuple, list)):
        return Range(as_symbol(value), SR(-Infinity), SR(Infinity))
    if len(value) != 3:
        raise InvalidInput(f"a range is (index, lower bound, upper bound), not {value!r}")
    index = as_symbol(value[0])
    low, high = (as_expression(bound, f"a bound of {index}") for bound in value[1:])
    if any(x.is_infinity() and not (sign * x).is_positive_infinity() for sign, x in ((-1, low), (1, high))):
        raise InvalidInput(f"the range of {index} cannot run from {low} to {high}")
    return Range(index, low, high)


def _distinct(symbols: Sequence[Expression], without: Sequence[Expression]) -> list[Expression]:
    names = set(map(repr, without))
    return list({repr(symbol): symbol for symbol in symbols if repr(symbol) not in names}.values())


def typed_sum(term: Any, arguments: Sequence[Any], variable: Any, q: Any = None) -> TypedSum:
    if not arguments:
        raise InvalidInput("a sum needs a range, such as (k, 0, n)")
    if len(arguments) == 3 and not any(isinstance(argument, (tuple, list)) for argument in arguments):
        arguments = [arguments]
    expression, ranges = as_expression(term), tuple(map(_as_range, arguments))
    indices = [r.index for r in ranges]
    check_distinct(indices)
    for place, (index, *bounds) in enumerate(ranges):
        for inner in indices[place:]:
            if any(bound.has(inner) for bound in bounds):
                raise InvalidInput(f"a bound of {index} contains {inner}; bounds may only use the outer indices")
    upper = _distinct([x for r in ranges for x in r.high.variables()], indices)
    symbols = _distinct([*upper, *(x for r in ranges for x in r.low.variables())], indices)
    result = TypedSum(expression, ranges, None, (), q)
    if variable is not None:
        main = as_symbol(variable, "the main variable n")
        check_distinct([main, *indices])
    elif symbols or result.is_infinite():
        main = _main_variable(symbols or _distinct(expression.variables(), indices), upper, bool(symbols))
    else:
        return result
    return replace(result, variable=main, parameters=tuple(_distinct(symbols, [main])))


def _main_variable(symbols: list[Expression], upper: list[Expression], needed: bool) -> Expression | None:
    for candidates in ([x for x in symbols if repr(x) == "n"], symbols, upper):
        if len(candidates) == 1:
            return candidates[0]
    if needed:
        raise InvalidInput(f"the bounds contain {', '.join(map(repr, symbols))}; name the main variable with n=")
    return None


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


def _rational_form(reader: FractionReader, expression: Expression) -> list[Any]:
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
