"""A question about some sums."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Flag, auto
from itertools import product
from string import ascii_lowercase
from typing import Any, NamedTuple

from sage.misc.misc_c import prod

from ..._types import Expression
from ...errors import InvalidInput, warn
from ...expressions.equation import BaseChoice
from ...expressions.keys import distinct, same
from ...expressions.parts import is_call, subexpressions
from ...expressions.sequence_calls import is_sequence
from ...facts.knowledge import Facts
from ...functions.structure import key_of
from ...proofs.steps import Telescope
from ..arguments import as_expression, as_symbol, as_term
from ..multisums import Flattener, Multisum, free_variables, held
from ..ranges import as_range, check_ranges
from .setting import Naming, Setting, named_n, setting_for
from .substitutions import Change


class Goal(Flag):
    FORMULA = auto()
    # The formula with its corrections for small ``n``.
    EXPRESSION = auto()
    RECURRENCE = auto()
    CONVERGENCE = auto()
    PFQ = auto()
    FORMAL_PFQ = auto()
    VERDICT = auto()
    VALUE = FORMULA | EXPRESSION


# A sum of products of multisums.
Side = list[list[Multisum]]


class Identity(NamedTuple):
    """``lhs == rhs`` for all ``variable >= start``. With ``certificates``, none is searched for."""

    lhs: Expression
    rhs: Expression
    variable: Expression | None
    start: int = 0
    q: BaseChoice = None
    facts: Sequence[Expression] | None = None
    certificates: Sequence[Telescope] | None = None


@dataclass(frozen=True)
class Problem:
    """
    The ``sums`` are added up, or they are the factors in the ``sides`` of an ``identity``.

    ``is_implicit`` says that the main variable was only guessed from its name. ``whole`` is the input before its inner
    sums were taken apart. With a ``change`` the problem is *fixed*: each symbol has been given one reading.
    """

    goal: Goal
    sums: tuple[Multisum, ...]
    setting: Setting
    is_implicit: bool = False
    whole: Multisum | None = None
    identity: Identity | None = None
    sides: Sequence[Side] = ()
    change: Change | None = None

    def is_infinite(self) -> bool:
        return any(multisum.is_infinite() for multisum in self.sums)

    def indices(self) -> list[Expression]:
        return distinct(bounds.index for multisum in self.sums for bounds in multisum.ranges)

    def discrete(self) -> list[Expression]:
        """The main variable, the integer parameters and the indices."""
        return distinct([*self.setting.integers(), *self.indices()])

    def is_split(self) -> bool:
        """Whether a series with inner sums was taken apart. Its parts may diverge where the whole does not."""
        return len(self.sums) > 1 and any(len(x.ranges) > 1 and x.is_infinite() for x in self.sums)

    def mapped(self, change: Callable[[Multisum], Multisum]) -> Problem:
        if self.identity is None:
            return replace(self, sums=tuple(map(change, self.sums)))
        return self.with_sides([[list(map(change, factors)) for factors in side] for side in self.sides])

    def rewritten(self, parts: Mapping[Hashable, Sequence[Multisum]]) -> Problem:
        """With the sum of some others in place of each multisum whose key is given."""
        if self.identity is None:
            return replace(
                self, sums=tuple(x for multisum in self.sums for x in parts.get(key_of(multisum), [multisum]))
            )

        def multiplied(factors: list[Multisum]) -> Iterator[list[Multisum]]:
            for chosen in product(*(parts.get(key_of(x), [x]) for x in factors)):
                yield [Multisum(prod(x.term for x in chosen if not x.ranges), ()), *(x for x in chosen if x.ranges)]

        return self.with_sides([[x for factors in side for x in multiplied(factors)] for side in self.sides])

    def with_sides(self, sides: Sequence[Side]) -> Problem:
        return replace(self, sides=sides, sums=tuple(x for side in sides for factors in side for x in factors))

    def with_setting(self, **changes: Any) -> Problem:
        return replace(self, setting=replace(self.setting, **changes))

    def assuming(self, conditions: Sequence[Expression]) -> Problem:
        return self.with_setting(facts=Facts([*self.setting.facts.relations, *conditions]))

    def with_integers(self, symbols: Sequence[Expression]) -> Problem:
        variable, *parameters = distinct([*self.setting.integers(), *symbols])
        return replace(self.with_setting(variable=variable, parameters=tuple(parameters)), is_implicit=False)

    def about(self, *multisums: Multisum, goal: Goal = Goal.EXPRESSION) -> Problem:
        """Other sums in the same symbols."""
        return Problem(goal, multisums, self.setting, self.is_implicit)

    def asking(self, goal: Goal) -> Problem:
        """A recurrence links all natural values of its variable, whatever is assumed of that alone."""
        if goal is not Goal.RECURRENCE:
            return replace(self, goal=goal)
        if (n := self.setting.variable) is None:
            if len(others := free_variables(held(self.sums))) != 1 or not self.is_infinite():
                raise InvalidInput("the bounds contain no variable for a recurrence; name one with n=")
            (n,) = others
        facts = Facts(x for x in self.setting.facts.relations if not same(x.variables(), [n]))
        rounded = tuple(distinct(self.setting.rounded, [n]))
        return replace(self.with_setting(variable=n, facts=facts, rounded=rounded), goal=goal)


def identity_problem(identity: Identity) -> Problem:
    lhs, rhs, variable, _, q, facts, _ = identity
    free = distinct([*free_variables(lhs), *free_variables(rhs)])
    flattener = Flattener(free, named_n(free) if variable is None else variable)
    unset = Problem(Goal.VERDICT, (), Setting(None), variable is None, identity=identity)
    problem = unset.with_sides([flattener.products(lhs), flattener.products(rhs)])
    for multisum in problem.sums:
        check_ranges(multisum.ranges)
    setting = setting_for(problem.sums, variable, q, named_n(free))
    return replace(problem, setting=setting if facts is None else replace(setting, facts=Facts(facts)))


def _are_like_indices(symbols: Sequence[Expression], term: Expression) -> bool:
    """Three symbols of the term with names such as ``i, j, k`` or ``r, s, t`` or ``k1, k2, k3``."""
    if not all(symbol.is_symbol() and term.has(symbol) for symbol in symbols):
        return False
    letters = sorted({str(symbol)[0] for symbol in symbols})
    return "n" not in letters and (set(letters) <= set("ijkl") or "".join(letters) in ascii_lowercase)


def _variable_of_formula(formula: Expression, free: Sequence[Expression], goal: Goal) -> Expression | None:
    """A formula would not show that a symbol such as ``x`` was taken for an integer. A recurrence does."""
    if goal is not Goal.RECURRENCE:
        return named_n(free)
    if (main := free[0] if len(free) == 1 else named_n(free)) is None:
        raise InvalidInput(f"name the variable of {formula} with n=, or give a range such as (k, 0, n) to sum it")
    return main


def sum_problem(
    goal: Goal, term: Any, arguments: Sequence[Any], variable: Any = None, q: Any = None, naming: Naming = Naming.NONE
) -> Problem:
    is_bare = len(arguments) == 3 and not any(isinstance(argument, (tuple, list)) for argument in arguments)
    ranges = tuple(map(as_range, [arguments] if is_bare else arguments))
    expression = as_term(term, [bounds.index for bounds in ranges])
    if is_bare and _are_like_indices(ranges[0], expression):
        i, j, k = ranges[0]
        warn(f"this is the sum over {i} from {j} to {k}; for three indices write ({i},), ({j},), ({k},)")
    check_ranges(ranges)
    indices = [bounds.index for bounds in ranges]
    free = distinct([x for part in Multisum(expression, ranges).inputs() for x in free_variables(part)], indices)
    main = None if variable is None else as_symbol(variable, "the main variable n")
    if main is None and not ranges and not any(is_call(x, "sum", "hypergeometric") for x in subexpressions(expression)):
        places = distinct(
            x for call in subexpressions(expression) if is_sequence(call) for x in call.operands()[0].variables()
        )
        main = next((x for x in (named_n(places), *places) if x is not None), None)
    flattener = Flattener(free, named_n(free) if main is None else main)
    whole = (Multisum(x.term, (*ranges, *x.ranges)) for x in flattener.multisums(expression, frozenset(indices)))
    multisums = tuple(x for multisum in whole for x in flattener.flattened(multisum))
    has_sequences = any(is_sequence(x) or is_call(x, "catalan_number") for x in subexpressions(expression))
    if not any(multisum.ranges for multisum in multisums) and not has_sequences:
        # Where the formula itself would come back, a range was more likely forgotten.
        if goal not in Goal.RECURRENCE | Goal.FORMULA and (goal is not Goal.EXPRESSION or main is None):
            raise InvalidInput("a sum needs a range, such as (k, 0, n)")
        main = _variable_of_formula(expression, free, goal) if main is None else main
    for multisum in multisums:
        check_ranges(multisum.ranges)
    q = None if q is None else as_expression(q, "the base q")
    guess = named_n(free) if any(multisum.is_infinite() for multisum in multisums) else None
    setting = replace(setting_for(multisums, main, q, guess), naming=naming)
    is_in_bounds = setting.variable in {
        x for multisum in multisums for bound in multisum.inputs()[1:] for x in bound.variables()
    }
    is_implicit = main is None and guess is not None and not is_in_bounds
    return Problem(goal, multisums, setting, is_implicit, Multisum(expression, ranges)).asking(goal)
