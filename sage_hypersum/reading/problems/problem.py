"""A question about some sums."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import Any

from ..._types import Expression
from ...errors import InvalidInput, warn
from ...expressions.keys import distinct
from ...expressions.parts import is_call, subexpressions
from ...expressions.sequence_calls import is_sequence
from ..arguments import as_expression, as_symbol, as_term
from ..nesting import Nest, Unnester, free_variables, held
from ..ranges import as_range, check_ranges
from .setting import Naming, Setting, named_n, setting_for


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
    ranges = tuple(map(as_range, [arguments] if is_bare else arguments))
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
