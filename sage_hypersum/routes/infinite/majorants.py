"""A term that is at least a constant times the modulus of a given one, all over its ranges."""

from __future__ import annotations

import operator
from typing import NamedTuple

from sage.functions.other import imag_part, real_part
from sage.misc.misc_c import prod
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._types import Expression, complete
from ...expressions.keys import same
from ...expressions.parts import addends_of, as_power, is_call
from ...facts.isolation import own_symbol
from ...facts.knowledge import Facts
from ...reading.multisums import Multisum, is_whole
from ...writing.plain.real_forms import is_complex
from ...writing.plain.waves import looks_negative


class Majorant(NamedTuple):
    """``moduli`` has real symbols of ``term``, each with the modulus or the real part that it stands for."""

    term: Expression
    moduli: dict[Expression, Expression]


class _Bounding:
    def __init__(self, multisum: Multisum, facts: Facts) -> None:
        self.indices, self.moduli = {x.index for x in multisum.ranges}, dict[Expression, Expression]()
        constraints = [x for bounds in multisum.ranges for x in bounds.relations()]
        self.inside = Facts([*facts.without(self.indices).relations, *constraints])
        self.integers = self.indices | facts.integers()

    def moves(self, x: Expression) -> bool:
        return bool(self.indices & set(x.variables()))

    def _is_at_least(self, x: Expression, least: int, is_strict: bool = False) -> bool:
        is_real = not is_complex(x) and all(
            y in self.integers or self.inside.implies(imag_part(y) == 0) for y in x.variables()
        )
        return is_real and self.inside.excludes([x <= least if is_strict else x < least])

    def _modulus(self, constant: Expression) -> Expression:
        if not constant.variables():
            return abs(constant)
        size = abs(-constant if looks_negative(constant) else constant)
        symbol = next(
            (x for x, value in self.moduli.items() if same(value, size)), own_symbol(f"_size{len(self.moduli)}")
        )
        self.moduli[symbol] = size
        return symbol

    def exact(self, x: Expression) -> Expression | None:
        """The modulus itself, up to a constant."""
        head, operands = x.operator(), x.operands()
        if not self.moves(x):
            return SR.one()
        if head is mul_vararg:
            parts = complete(map(self.exact, operands))
            return None if parts is None else prod(parts)
        if as_power(x)[1] != 1:
            return None if (base := self.exact(operands[0])) is None else base ** operands[1]
        if head is operator.pow and not self.moves(operands[0]):
            moving = sum((y for y in addends_of(operands[1].expand()) if self.moves(y)), SR.zero())
            return (
                self._modulus(operands[0]) ** moving
                if set(moving.variables()) <= self.integers and not is_complex(moving)
                else None
            )
        if head is operator.pow:
            is_real = not operands[1].variables() or set(operands[1].variables()) <= self.integers
            if self._is_at_least(operands[0], 0, True) and not self.moves(operands[1]) and not is_real:
                self.moduli[symbol := own_symbol(f"_size{len(self.moduli)}")] = real_part(operands[1], hold=True)
                return operands[0] ** symbol
            return x if self._is_at_least(operands[0], 0, True) and not is_complex(operands[1]) and is_real else None
        if is_call(x, "factorial", "harmonic_number", "fibonacci", "lucas", "catalan_number"):
            return (
                x
                if self._is_at_least(operands[0], 0) or (is_whole(operands[0]) and not is_call(x, "fibonacci", "lucas"))
                else None
            )
        if is_call(x, "binomial"):
            return (
                x
                if self._is_at_least(operands[0], 0)
                and set(x.variables()) <= self.integers
                and all(map(is_whole, operands))
                else None
            )
        if is_call(x, "gamma", "pochhammer"):
            return (
                x
                if self._is_at_least(operands[0], 0, True) and all(self._is_at_least(y, 0) for y in operands[1:])
                else None
            )
        if x.is_rational_expression():
            return next((s * x for s in (1, -1) if self._is_at_least(s * x, 0)), None)
        return None

    def above(self, x: Expression) -> Expression | None:
        if (found := self.exact(x)) is not None:
            return found
        if is_call(x, "sin", "cos") and set(x.variables()) <= self.integers and not is_complex(x):
            return SR.one()
        if x.operator() in (add_vararg, mul_vararg):
            parts = complete(map(self.above, x.operands()))
            return None if parts is None else SR(x.operator()(*parts))
        base, power = as_power(x)
        if power > 1 and (found := self.above(base)) is not None:
            return found**power
        return 1 + x**2 if x in self.indices else None


def majorant(multisum: Multisum, facts: Facts) -> Majorant | None:
    bounding = _Bounding(multisum, facts)
    term = bounding.above(multisum.term)
    return None if term is None else Majorant(term, bounding.moduli)
