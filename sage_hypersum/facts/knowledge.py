"""The one record of what is known of the symbols of a problem."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sage.functions.other import floor, imag_part
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._types import Expression
from ..errors import UndefinedSum
from ..expressions.enclosures import has_enclosure
from ..expressions.keys import distinct, same
from ..expressions.parts import is_call, rational_value, subexpressions, substituted
from .isolation import assumed_relations, own_symbol
from .relaxation import Relaxation
from .sampling import Sampler, holds

_NEGATIONS = {operator.lt: operator.ge, operator.le: operator.gt, operator.eq: operator.ne}
_NEGATIONS |= {second: first for first, second in _NEGATIONS.items()}
_SIDES = {operator.ge: 1, operator.le: -1}
_INEQUALITIES = (operator.lt, operator.le, operator.gt, operator.ge)


def _bare_symbols(expression: Expression) -> Iterator[Expression]:
    """The symbols that stand outside all moduli and real parts."""
    if expression.is_symbol():
        yield expression
    elif not is_call(expression, "abs", "real_part", "imag_part"):
        yield from (x for operand in expression.operands() for x in _bare_symbols(operand))


def _with_symbols_for_calls(relations: Sequence[Expression]) -> list[Expression]:
    """The value of a function that is unknown, or has no ball arithmetic, is taken as free as a symbol."""
    parts = (x for relation in relations for side in relation.operands() for x in subexpressions(side))
    calls = distinct(x for x in parts if x.variables() and not has_enclosure(x) and not is_call(x, "floor", "ceil"))
    images = {call: own_symbol(f"_call{j}") for j, call in enumerate(calls)}
    return [relation.subs(images) for relation in relations] if images else list(relations)


def _solutions(relation: Expression) -> list[dict[Expression, Expression]]:
    """Those of a polynomial equation in one symbol with rational coefficients; else none are given."""
    gap = (relation.lhs() - relation.rhs()).expand()
    if (
        relation.operator() is not operator.eq
        or len(symbols := gap.variables()) != 1
        or not gap.is_polynomial(*symbols)
    ):
        return []
    numbers = [rational_value(x) for x in (gap.coefficient(*symbols, j) for j in range(int(gap.degree(*symbols)) + 1))]
    roots = [] if None in numbers else QQ["x"](numbers).roots(QQbar, multiplicities=False)
    return [{symbols[0]: SR(QQ(root) if root in QQ else root)} for root in roots]


class Facts:
    """
    Relations that hold. As in Sage, a symbol that is compared by size is real.

    A declaration is a relation too: ``floor(m) == m``, ``(-1)^m == 1`` or ``imag_part(x) == 0``.
    """

    def __init__(self, relations: Iterable[Expression] = ()) -> None:
        self.relations = tuple(relations)

    def __bool__(self) -> bool:
        return bool(self.relations)

    def about(self, symbols: Iterable[Expression]) -> Facts:
        """The relations that are linked to the symbols, also through others."""
        linked, count = set(symbols), -1
        while count != len(linked):
            count = len(linked)
            linked.update(*(x.variables() for x in self.relations if linked & set(x.variables())))
        return Facts(x for x in self.relations if linked & set(x.variables()))

    def without(self, symbols: Iterable[Expression]) -> Facts:
        left_out = set(symbols)
        return Facts(x for x in self.relations if not left_out & set(x.variables()))

    def without_integers(self, symbols: Sequence[Expression], parities: bool = False) -> Facts:
        """Without the declarations that these symbols are integers, or real, and also even or odd."""
        if not self:
            return self
        declared = [item for x in symbols for item in (floor(x) == x, imag_part(x) == 0)]
        declared += [(-1) ** x == sign for x in symbols for sign in (1, -1) if parities]
        return Facts(distinct(self.relations, declared))

    def substitute(self, images: Mapping[Expression, Expression]) -> Facts:
        """Relations that have become plainly true are dropped."""
        moved = (x.operator()(*(side.subs(dict(images)) for side in x.operands())) for x in self.relations)
        return Facts(x for x in moved if (x.lhs() - x.rhs()).expand().variables() or not holds(x.expand(), {}))

    def _has(self, relation: Expression) -> bool:
        return any(same(relation, x) for x in self.relations)

    def symbols(self) -> list[Expression]:
        return distinct(x for relation in self.relations for x in relation.variables())

    def integers(self) -> set[Expression]:
        return {x for x in self.symbols() if self._has(floor(x) == x)}

    def is_declared_real(self, symbol: Expression) -> bool:
        return bool(self) and self._has(imag_part(symbol) == 0)

    def is_declared_fraction(self, symbol: Expression) -> bool:
        return bool(self) and self._has(floor(symbol) != symbol)

    def of_integers(self) -> Facts:
        """The relations that have declared integers alone."""
        integers = self.integers()
        return Facts(x for x in self.relations if set(x.variables()) <= integers)

    def parity(self, symbol: Expression) -> int | None:
        return next((r for r in (0, 1) if self._has((-1) ** symbol == (-1) ** r)), None)

    def _real(self) -> set[Expression]:
        compared = {x for item in self.relations if item.operator() in _INEQUALITIES for x in _bare_symbols(item)}
        return compared | {x for x in self.symbols() if self._has(imag_part(x) == 0)} | self.integers()

    def values(self, varying: Iterable[Expression]) -> dict[Expression, Expression]:
        """What the linear equations make of symbols, in terms of others. None of them is among ``varying``."""
        fixed, images = set(varying), dict[Expression, Expression]()
        gaps = [(x.lhs() - x.rhs()) * _SIDES[x.operator()] for x in self.relations if x.operator() in _SIDES]
        equations = [x for x in self.relations if x.operator() is operator.eq]
        equations += [x == 0 for x in gaps if any((x + y).is_trivial_zero() for y in gaps)]
        for relation in (x for x in equations if not fixed & set(x.variables())):
            gap = (relation.lhs() - relation.rhs()).subs(images).expand()
            for symbol in reversed(gap.variables()):
                slope = gap.coefficient(symbol)
                if (
                    slope.variables()
                    or slope.is_trivial_zero()
                    or (rest := (gap - slope * symbol).expand()).has(symbol)
                ):
                    continue
                if not any(is_call(x, "floor", "imag_part", "real_part") for x in subexpressions(rest)):
                    images = {x: image.subs({symbol: -rest / slope}) for x, image in images.items()}
                    images[symbol] = -rest / slope
                    break
        return images

    def _linked(self, conditions: Sequence[Expression]) -> list[Expression]:
        return [*self.about(x for condition in conditions for x in condition.variables()).relations, *conditions]

    def excludes(self, conditions: Sequence[Expression]) -> bool:
        """Whether it is proved that the conditions cannot hold together with the facts."""
        if any(holds(condition, {}) is False for condition in conditions if not condition.variables()):
            return True
        if next(Sampler(*self._sampling([], conditions)).points(attempts=1), None) is not None:
            return False  # the usual case, and the cheapest
        relations = self._linked(conditions)
        for points in filter(None, map(_solutions, relations)):
            if all(any(holds(relation, point) is False for relation in relations) for point in points):
                return True
        return Relaxation(relations, self._real()).is_contradictory()

    def implies(self, condition: Expression) -> bool:
        if not condition.is_relational() or not self.about(condition.variables()):
            return False
        return self._has(condition) or self.excludes([_NEGATIONS[condition.operator()](*condition.operands())])

    def _sampling(
        self, symbols: Sequence[Expression], conditions: Sequence[Expression], integers: Iterable[Expression] = ()
    ) -> tuple[list[Expression], list[Expression], set[Expression], set[Expression]]:
        wanted = distinct([*symbols, *(x for condition in conditions for x in condition.variables())])
        relations = _with_symbols_for_calls([*self.about(wanted).relations, *conditions])
        wanted = distinct([*wanted, *(x for relation in relations for x in relation.variables())])
        return wanted, relations, self._real(), {*self.integers(), *integers}

    def points(
        self, symbols: Sequence[Expression], conditions: Sequence[Expression], integers: Iterable[Expression] = ()
    ) -> Iterator[dict[Expression, Expression]]:
        """Values of the symbols, and of those linked to them, at which the facts and the conditions hold."""
        return Sampler(*self._sampling(symbols, conditions, integers)).points()

    def allows(self, conditions: Sequence[Expression]) -> bool | None:
        """Whether the conditions can hold together with the facts; ``None`` if that could not be decided."""
        if self.excludes(conditions):
            return False
        return True if next(self.points([], conditions), None) is not None else None


def assumed_facts(symbols: Iterable[Expression], bound: Iterable[Expression] = ()) -> Facts:
    """What the user has assumed of some free symbols. Nothing that is said of a ``bound`` one counts."""
    relations = assumed_relations()
    return Facts(relations).without(bound).about(symbols) if relations else Facts()


def pinned(expression: Expression, varying: Sequence[Expression]) -> Expression:
    """With the values that assumed equations give to its parameters, which are then not generic."""
    images = assumed_facts(expression.variables(), varying).values(varying)
    try:
        return substituted(expression, images) if images else expression
    except (ArithmeticError, RuntimeError, ValueError):
        raise UndefinedSum(f"{expression} has no value under the assumptions") from None
