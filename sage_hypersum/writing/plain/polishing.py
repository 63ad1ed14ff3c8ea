"""The plainest of a few equal forms of an answer."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, product
from typing import NamedTuple

from sage.functions.log import exp, harmonic_number
from sage.functions.other import floor
from sage.functions.trig import cos
from sage.misc.misc_c import prod
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import NotHypergeometric, Undecided, UndefinedSum
from ...expressions.enclosures import NoEnclosure
from ...expressions.keys import distinct, same
from ...expressions.parts import (
    addends_of,
    factors_of,
    is_call,
    multiplied_out,
    rational_value,
    replaced,
    rewritten,
    subexpressions,
)
from ...facts.knowledge import Facts
from ...functions.branches import open_cases
from ...functions.structure import key_of
from ...reading.respelling import WAVE_NAMES
from ..radicals import is_in_qqbar
from ..rational_parts import shortest
from .infinite_products import in_few_products
from .logarithms import with_independent_periods
from .quotients import with_quotients
from .radical_fields import with_reduced_roots
from .real_forms import NoRealForm, RealForms, cut_arguments, is_complex
from .waves import formal_parts, looks_negative, with_exp

# An answer with more parts than this is left as it is.
_PARTS = 4000
# A harmonic number of a parameter is tried at so many places.
_SHIFTS = 3


class Style(NamedTuple):
    """What was typed, its discrete symbols with the indices, and whether the answer is the value of a series."""

    inputs: Sequence[Expression]
    integers: Sequence[Expression]
    facts: Facts
    is_series: bool = False
    # What is known of the integers at each term.
    inside: Callable[[], Facts] = Facts

    def has(self, *names: str) -> bool:
        return any(is_call(x, *names) for typed in self.inputs for x in subexpressions(typed))

    def is_real(self) -> bool:
        """Whether each term is real for real parameters. A cut may not lie in the way of an integer."""
        if any(is_complex(x, self.integers) for x in self.inputs):
            return False
        parts = (x for typed in self.inputs for x in subexpressions(typed))
        cuts = [y for x in parts for y in cut_arguments(x, self.integers) if set(y.variables()) & set(self.integers)]
        facts = Facts([*self.facts.relations, *self.inside().relations]) if cuts else self.facts
        return all(facts.excludes([x < 0]) for x in distinct(cuts))


def _is_harmonic(part: Expression) -> bool:
    return is_call(part, "harmonic_number")


def _by_harmonic_numbers(expression: Expression) -> Expression:
    """Each harmonic number once, and those whose factors differ by a number together."""
    weights: dict[Hashable, tuple[Expression, Expression]] = {}
    for addend in multiplied_out(expression, _is_harmonic):
        monomial = prod((x for x in factors_of(addend) if any(map(_is_harmonic, subexpressions(x)))), SR.one())
        weights[key_of(monomial)] = (
            monomial,
            weights.get(key_of(monomial), (monomial, SR.zero()))[1] + addend / monomial,
        )
    groups: list[tuple[Expression, Expression]] = []
    for monomial, weight in weights.values():
        if weight.operator() is add_vararg and weight.is_rational_expression() and not is_complex(weight):
            weight = shortest([weight, *with_quotients(weight, lambda q: q.candidates([False]))])
        for place, (factor, total) in enumerate(groups):
            ratios = (weight / factor, *([(weight / factor).normalize()] if weight.is_rational_expression() else []))
            if (ratio := next((x for x in ratios if x.is_numeric()), None)) is not None:
                groups[place] = factor, total + ratio * monomial
                break
        else:
            groups += [] if weight.is_trivial_zero() else [(weight, monomial)]
    return sum((factor * total for factor, total in groups), SR.zero())


def _in_place_of(old: Expression, new: Expression, part: Expression) -> Expression | None:
    return new if _is_harmonic(part) and same(part, old) else None


def _with_shifted_constants(expression: Expression, style: Style) -> Expression:
    """``harmonic_number(a - 1) + 1/a`` is ``harmonic_number(a)``, which has a value at 0."""
    calls = distinct(x for x in subexpressions(expression) if _is_harmonic(x) and x.operands()[0].variables())
    for call in calls if len(calls) <= 2 * _SHIFTS else ():
        index, weight = call.operands()
        if set(style.integers).isdisjoint(call.variables()) and expression.has(call):
            images = (
                harmonic_number(index + j, weight) - sum((index + i) ** -weight for i in range(1, j + 1))
                for j in range(1, _SHIFTS)
            )
            shifted = [replaced(expression, partial(_in_place_of, call, x)) for x in images]
            expression = shortest([expression, *map(_by_harmonic_numbers, shifted)])
    return expression


def _root_degree(part: Expression) -> int:
    exponent = rational_value(part.operands()[1]) if part.operator() is operator.pow else None
    return 1 if exponent is None else int(exponent.denominator())


def _is_from_cardano(part: Expression) -> bool:
    return _root_degree(part) == 3 and any(_root_degree(x) == 2 for x in subexpressions(part.operands()[0]))


def _alternatives(expression: Expression, style: Style) -> list[Expression]:
    calls = distinct(x for x in subexpressions(expression) if is_call(x, *WAVE_NAMES))
    has_exponentials = any(is_call(x, "exp") for x in subexpressions(expression))
    is_hyperbolic = style.has("sinh", "cosh") and has_exponentials
    # The real and imaginary parts of these need far larger fields.
    if any(is_in_qqbar(x) or _is_from_cardano(x) for x in subexpressions(expression)):
        return []
    if not (style.is_series or is_hyperbolic or is_complex(expression, style.integers)) or not style.is_real():
        return []
    styles = (
        [True] if is_hyperbolic and not style.has("exp") else [False, True][: 1 + (style.is_series or is_hyperbolic)]
    )
    found = []
    for opens in (False, True) if style.is_series and calls and len(calls) + has_exponentials > 1 else (False,):
        with suppress(NoRealForm, NoEnclosure, Undecided, NotHypergeometric, UndefinedSum):
            opened = RealForms(style.integers, style.facts, style.is_series, opens).opened(expression)
            found += with_quotients(opened, lambda quotients: quotients.candidates(styles))
            found += [] if is_complex(opened, style.integers) else [with_exp(opened.expand())]
    return found


def polished(expression: Expression, style: Style, others: Sequence[Expression] = ()) -> Expression:
    """``others`` are equal to the expression, and are taken before it where they are as short."""
    given = [*others, expression]
    if sum(1 for _ in islice(subexpressions(expression), _PARTS)) == _PARTS:
        return shortest(given)
    if any(is_call(x, "cases") for x in subexpressions(expression)):
        return rewritten(expression, lambda x: _in_each_case(x, style))
    if any(is_call(x, "qpochhammer") and x.operands()[2].is_infinity() for x in subexpressions(expression)):
        with suppress(Undecided, UndefinedSum):
            given += in_few_products(expression)
        return shortest(given)
    given = [with_reduced_roots(x) for x in given]
    normal = with_independent_periods(start := given[-1])
    if normal is not None and is_complex(start, style.integers) and not is_complex(normal, style.integers):
        found = [*_alternatives(normal, style), normal]
    else:
        found = _alternatives(start, style)
        given += [] if normal is None else [normal]
        # The real form may have logarithms that the expression did not show.
        found += [] if not found or (later := with_independent_periods(shortest(found))) is None else [later]
    # A real form, or one in the functions of the input, is taken however long it is.
    is_foreign = style.has("sinh", "cosh") and not style.has("exp") and not style.is_series
    best = shortest([x for x in given if not found or not (is_foreign or is_complex(x, style.integers))] + found)
    best = _with_shifted_constants(best, style)
    if sum(map(_is_harmonic, subexpressions(best))) > 1:
        collected = _by_harmonic_numbers(best)
        return collected if len(repr(collected)) <= len(repr(best)) + len("-()") else best
    return best


def _in_each_case(part: Expression, style: Style) -> Expression | None:
    if not is_call(part, "cases"):
        return None
    pairs = (pair.operands() for pair in part.operands()[0].operands())

    def inside(test: Expression) -> Style:
        floors = [x.operands()[0] for x in subexpressions(test) if is_call(x, "floor")]
        is_declaration = floors and same(test, sum(map(floor, floors)) == sum(floors))
        return style._replace(integers=[*style.integers, *floors]) if is_declaration else style

    return open_cases([(test, polished(value, inside(test))) for test, value in pairs])


def polished_conditions(conditions: Sequence[Expression]) -> list[Expression]:
    """Those of a Fourier series say that its angle is real."""
    result = list(conditions)
    for condition in (x for x in conditions if x.operator() is operator.le and is_call(x.lhs(), "exp")):
        (height,) = condition.lhs().operands()
        if not distinct([exp(height) <= 1, exp(-height) <= 1], conditions):
            result = [*distinct(result, [condition]), (-height if looks_negative(height) else height) == 0]
    for condition in (x for x in conditions if x.operator() is operator.ne):
        for sign, part in product((1, -1), addends_of(condition.lhs() - condition.rhs())):
            rest = rational_value(condition.lhs() - condition.rhs() - part)
            if is_call(sign * part, "exp") and rest in (1, -1):
                size, angle = formal_parts((sign * part).operands()[0])
                if size.is_trivial_zero():
                    result = [
                        *distinct(result, [condition]),
                        cos(-angle if looks_negative(angle) else angle) != -sign * rest,
                    ]
    return distinct(result)
