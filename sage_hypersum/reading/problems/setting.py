"""Which symbols of a problem are integers, and what is known of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from itertools import chain

from sage.functions.other import floor

from ..._types import Expression, complete
from ...algebra import forms
from ...algebra.polyhedra import Polyhedron
from ...expressions.equation import BaseChoice
from ...expressions.keys import distinct
from ...expressions.parts import integer_value, is_call, rational_value, subexpressions
from ...facts.isolation import own_symbol
from ...facts.knowledge import Facts, assumed_facts
from ..arguments import check_distinct
from ..case_splits import split_symbols
from ..multisums import Multisum, Range, free_variables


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
    # The integer symbols that stand for numbers of the input.
    placeholders: tuple[Expression, ...] = ()

    def provisos(self) -> list[Expression]:
        """What an answer has to say, since it does not go without saying."""
        return [floor(x) == x for x in self.rounded if x in set(self.integers())]

    def integers(self) -> list[Expression]:
        """The main variable and the parameters."""
        return [] if self.variable is None else [self.variable, *self.parameters]

    def symbols(self, multisums: Sequence[Multisum]) -> list[Expression]:
        main = own_symbol("_no_variable") if self.variable is None else self.variable
        return [
            main,
            *self.parameters,
            *distinct([bounds.index for multisum in multisums for bounds in multisum.ranges]),
        ]


def named_n(symbols: Sequence[Expression]) -> Expression | None:
    return next((symbol for symbol in symbols if str(symbol) == "n"), None)


def _rounded_symbols(multisums: Sequence[Multisum], symbols: Sequence[Expression], facts: Facts) -> list[Expression]:
    """Those that are declared real, or stand in a rounding that does nothing to integers, and are no bare bound."""

    def bare(bound: Expression) -> list[Expression]:
        if is_call(bound, "floor", "ceil"):
            return []
        return [bound] if bound.is_symbol() else [x for part in bound.operands() for x in bare(part)]

    bounds = [x for multisum in multisums for x in multisum.inputs()[1:]]
    if not (candidates := distinct(symbols, [*facts.integers(), *(x for bound in bounds for x in bare(bound))])):
        return []
    calls = (
        x
        for multisum in multisums
        for part in multisum.inputs()
        for x in subexpressions(part)
        if is_call(x, "floor", "ceil")
    )
    lines = (x for call in calls if (x := call.operands()[0]).is_rational_expression())
    idle = {y for x in lines if all(integer_value(x.diff(y)) is not None for y in x.variables()) for y in x.variables()}
    return [x for x in candidates if x in idle or facts.is_declared_real(x)]


def setting_for(
    multisums: Sequence[Multisum], variable: Expression | None, q: BaseChoice, guess: Expression | None
) -> Setting:
    """``guess`` is the main variable if there is none in the bounds."""
    ranges = [bounds for multisum in multisums for bounds in multisum.ranges]
    indices = [bounds.index for bounds in ranges]
    upper = distinct([x for bounds in ranges for x in bounds.high.variables()], indices)
    symbols = distinct([*upper, *(x for bounds in ranges for x in bounds.low.variables())], indices)
    if variable is None:
        variable = next((x for x in (named_n(symbols), *symbols, guess) if x is not None), None)
    discrete = [*([] if variable is None else [variable]), *symbols, *indices]
    symbols = distinct(
        [*symbols, *(x for multisum in multisums for x in split_symbols(multisum.term, discrete))], indices
    )
    if variable is None:
        variable = next((x for x in (named_n(symbols), *symbols) if x is not None), None)
    free = (x for multisum in multisums for x in free_variables(multisum.held()))
    facts = assumed_facts(free if variable is None else chain([variable], free), indices)
    if variable is None:
        return Setting(None, (), q, facts)
    check_distinct([variable, *distinct(indices)])
    rounded = _rounded_symbols(multisums, distinct([variable, *symbols]), facts)
    return Setting(variable, tuple(distinct(symbols, [variable])), q, facts, rounded=tuple(rounded))


def lattice_facts(facts: Facts, symbols: Sequence[Expression]) -> Polyhedron:
    """The linear relations among the facts that involve only these integers."""
    known = []
    for fact in facts.relations:
        gap = (fact.lhs() - fact.rhs()).expand()
        slopes = [gap.coefficient(x) for x in symbols]
        row = complete(map(rational_value, (*slopes, (gap - sum(a * x for a, x in zip(slopes, symbols))).expand())))
        if row is not None:
            form = forms.integral(row)
            negated = forms.scale(form, -1)
            options = {"ge": [form], "le": [negated], "eq": [form, negated]}
            options |= {"gt": [forms.plus(form, -1)], "lt": [forms.plus(negated, -1)]}
            known += options.get(fact.operator().__name__, [])
    return Polyhedron(len(symbols), known)


def signed_parameters(assumed: Polyhedron, parameters: Sequence[int]) -> list[int]:
    """Those that may be negative: an assumption such as ``m >= -n`` would say nothing if they were not."""
    idle = [form for form in assumed.inequalities() if min(form) >= 0 and sum(map(bool, form[:-1])) > 1]
    impossible = [form for form in assumed.inequalities() if max(form[:-1]) <= 0 and form[-1] <= 0]
    return [i for i in parameters if any(form[i] for form in (*idle, *impossible))]


def signed_symbols(setting: Setting) -> list[Expression]:
    """The discrete variables that the assumptions let be negative."""
    integers = setting.integers()
    if not setting.facts:
        return []
    region = lattice_facts(setting.facts, integers)
    signed, intervals = signed_parameters(region, range(len(integers))), map(region.interval, range(len(integers)))
    return [
        x
        for place, (x, (low, high)) in enumerate(zip(integers, intervals))
        if place in signed or (low or 0) < 0 or (low is None and high is not None and high <= 0)
    ]


def natural_facts(setting: Setting, symbols: Sequence[Expression] = ()) -> Facts:
    """The facts, with what goes without saying of the discrete variables and of further natural numbers."""
    facts = setting.facts
    usual = distinct(setting.integers(), signed_symbols(setting))
    declared = [floor(x) == x for x in (*setting.integers(), *symbols)]
    return Facts(distinct([*facts.relations, *declared, *(x >= 0 for x in (*usual, *symbols))]))


def inside_facts(setting: Setting, ranges: Sequence[Range]) -> Facts:
    """What holds at each term of a sum."""
    constraints = [x for bounds in ranges for x in bounds.relations()]
    # Two sums may give one index different ranges.
    shared = {index for index, count in Counter(x.index for x in distinct(ranges)).items() if count > 1}
    return Facts([*natural_facts(setting).relations, *(x for x in constraints if not shared & set(x.variables()))])
