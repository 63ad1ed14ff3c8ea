"""Reading the ranges of a sum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from itertools import chain
from string import ascii_lowercase
from typing import Any

from sage.functions.min_max import max_symbolic, min_symbolic
from sage.functions.other import ceil, floor
from sage.rings.infinity import Infinity
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from .._types import Expression, Number
from ..algebra import forms
from ..algebra.forms import Form
from ..errors import InvalidInput, NotHypergeometric, warn
from ..expressions.equation import BaseChoice
from ..expressions.keys import distinct
from ..expressions.parts import integer_value, is_call, subexpressions
from ..expressions.sequence_calls import is_sequence
from ..facts.isolation import own_symbol
from ..facts.knowledge import Facts, assumed_facts
from .arguments import as_expression, as_symbol, as_term, check_distinct
from .case_splits import split_symbols
from .fractions import FractionReader, as_rational
from .nesting import Nest, Range, Unnester, free_variables, held


class Naming(Enum):
    """When an answer is written in named sequences that the input does not have."""

    NONE = "never"
    FALLBACK = "if there is no other closed form"
    PREFERRED = "always, and in held sums if there is no closed form at all"


@dataclass(frozen=True)
class Setting:
    """
    The discrete variables of some sums, and what is known of them.

    ``parameters`` are the integers other than the main ``variable``, those of upper bounds first.
    ``facts`` are the assumptions on all free symbols. ``prefers_outside`` and ``usual`` are those of
    :class:`Convergence`. ``rounded`` are the discrete variables that the user seems to take for real numbers.
    """

    variable: Expression | None
    parameters: tuple[Expression, ...] = ()
    q: BaseChoice = None
    facts: Facts = field(default_factory=Facts)
    prefers_outside: bool = False
    usual: tuple[Expression, ...] = ()

    naming: Naming = Naming.NONE
    rounded: tuple[Expression, ...] = ()

    def provisos(self) -> list[Expression]:
        """What an answer has to say, since it does not go without saying."""
        return [floor(x) == x for x in self.rounded if x in set(self.integers())]

    def integers(self) -> list[Expression]:
        """The main variable and the parameters."""
        return [] if self.variable is None else [self.variable, *self.parameters]

    def with_integers(self, symbols: Sequence[Expression]) -> Setting:
        variable, *parameters = distinct([*self.integers(), *symbols])
        return replace(self, variable=variable, parameters=tuple(parameters))

    def symbols(self, nests: Sequence[Nest]) -> list[Expression]:
        main = own_symbol("_no_variable") if self.variable is None else self.variable
        return [main, *self.parameters, *distinct([bounds.index for nest in nests for bounds in nest.ranges])]


@dataclass(frozen=True)
class TypedSum:
    """
    Some sums as typed, added up. ``is_implicit`` says that the main variable was only guessed from its name.

    ``whole`` is the input before its inner sums were taken apart.
    """

    nests: tuple[Nest, ...]
    setting: Setting
    is_implicit: bool = False
    whole: Nest | None = None

    def substitute(self, symbol: Expression, value: Expression) -> TypedSum:
        setting = replace(self.setting, facts=self.setting.facts.substitute({symbol: value}))
        return replace(self, nests=tuple(nest.substitute(symbol, value) for nest in self.nests), setting=setting)

    def as_data(self, *conditions: Expression) -> dict[str, Any]:
        setting = self.setting
        return {
            "sum": held(self.nests),
            "variable": setting.variable,
            "q": setting.q,
            "facts": [*setting.facts.relations, *conditions],
        }

    def is_infinite(self) -> bool:
        return any(nest.is_infinite() for nest in self.nests)


def _as_range(value: Any) -> Range:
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


def named_n(symbols: Sequence[Expression]) -> Expression | None:
    return next((symbol for symbol in symbols if str(symbol) == "n"), None)


def _rounded_symbols(nests: Sequence[Nest], symbols: Sequence[Expression], facts: Facts) -> list[Expression]:
    """Those that are declared real, or stand in a rounding that does nothing to integers, and are no bare bound."""

    def bare(bound: Expression) -> list[Expression]:
        if is_call(bound, "floor", "ceil"):
            return []
        return [bound] if bound.is_symbol() else [x for part in bound.operands() for x in bare(part)]

    bounds = [x for nest in nests for x in nest.inputs()[1:]]
    if not (candidates := distinct(symbols, [*facts.integers(), *(x for bound in bounds for x in bare(bound))])):
        return []
    calls = (x for nest in nests for part in nest.inputs() for x in subexpressions(part) if is_call(x, "floor", "ceil"))
    lines = (x for call in calls if (x := call.operands()[0]).is_rational_expression())
    idle = {y for x in lines if all(integer_value(x.diff(y)) is not None for y in x.variables()) for y in x.variables()}
    return [x for x in candidates if x in idle or facts.is_declared_real(x)]


def setting_for(nests: Sequence[Nest], variable: Expression | None, q: BaseChoice, guess: Expression | None) -> Setting:
    """``guess`` is the main variable if there is none in the bounds."""
    ranges = [bounds for nest in nests for bounds in nest.ranges]
    indices = [bounds.index for bounds in ranges]
    upper = distinct([x for bounds in ranges for x in bounds.high.variables()], indices)
    symbols = distinct([*upper, *(x for bounds in ranges for x in bounds.low.variables())], indices)
    if variable is None:
        variable = next((x for x in (named_n(symbols), *symbols, guess) if x is not None), None)
    discrete = [*([] if variable is None else [variable]), *symbols, *indices]
    symbols = distinct([*symbols, *(x for nest in nests for x in split_symbols(nest.term, discrete))], indices)
    if variable is None:
        variable = next((x for x in (named_n(symbols), *symbols) if x is not None), None)
    free = (x for nest in nests for x in free_variables(nest.held()))
    facts = assumed_facts(free if variable is None else chain([variable], free), indices)
    if variable is None:
        return Setting(None, (), q, facts)
    check_distinct([variable, *distinct(indices)])
    rounded = _rounded_symbols(nests, distinct([variable, *symbols]), facts)
    return Setting(variable, tuple(distinct(symbols, [variable])), q, facts, rounded=tuple(rounded))


def _are_like_indices(symbols: Sequence[Expression], term: Expression) -> bool:
    """Three symbols of the term with names such as ``i, j, k`` or ``r, s, t`` or ``k1, k2, k3``."""
    if not all(symbol.is_symbol() and term.has(symbol) for symbol in symbols):
        return False
    letters = sorted({str(symbol)[0] for symbol in symbols})
    return "n" not in letters and (set(letters) <= set("ijkl") or "".join(letters) in ascii_lowercase)


def typed_sum(
    term: Any, arguments: Sequence[Any], variable: Any, q: Any = None, naming: Naming = Naming.NONE
) -> TypedSum:
    is_bare = len(arguments) == 3 and not any(isinstance(argument, (tuple, list)) for argument in arguments)
    ranges = tuple(map(_as_range, [arguments] if is_bare else arguments))
    expression = as_term(term, [bounds.index for bounds in ranges])
    if is_bare and _are_like_indices(ranges[0], expression):
        i, j, k = ranges[0]
        warn(f"this is the sum over {i} from {j} to {k}; for three indices write ({i},), ({j},), ({k},)")
    check_ranges(ranges)
    indices = [bounds.index for bounds in ranges]
    free = distinct([x for part in Nest(expression, ranges).inputs() for x in free_variables(part)], indices)
    main = None if variable is None else as_symbol(variable, "the main variable n")
    if main is None and not ranges and not any(is_call(x, "sum", "hypergeometric") for x in subexpressions(expression)):
        places = distinct(
            x for call in subexpressions(expression) if is_sequence(call) for x in call.operands()[0].variables()
        )
        main = next((x for x in (named_n(places), *places) if x is not None), None)
    unnester = Unnester(free, named_n(free) if main is None else main)
    whole = (Nest(x.term, (*ranges, *x.ranges)) for x in unnester.nests(expression, frozenset(indices)))
    nests = tuple(x for nest in whole for x in unnester.flattened(nest))
    has_sequences = any(is_sequence(x) or is_call(x, "catalan_number") for x in subexpressions(expression))
    if not any(nest.ranges for nest in nests) and not has_sequences:
        raise InvalidInput("a sum needs a range, such as (k, 0, n)")
    for nest in nests:
        check_ranges(nest.ranges)
    q = None if q is None else as_expression(q, "the base q")
    guess = named_n(free) if any(nest.is_infinite() for nest in nests) else None
    setting = replace(setting_for(nests, main, q, guess), naming=naming)
    is_in_bounds = setting.variable in {x for nest in nests for bound in nest.inputs()[1:] for x in bound.variables()}
    return TypedSum(nests, setting, main is None and guess is not None and not is_in_bounds, Nest(expression, ranges))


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
