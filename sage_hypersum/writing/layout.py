"""
Arranging the risings of a term as binomials, factorials and Pochhammer symbols.

The risings are grouped into blocks. Then the constants in the blocks are moved, a step at a time,
as long as that simplifies the rational part: ``(n + 1)*factorial(n)`` becomes ``factorial(n + 1)``.
A form that Sage could not evaluate at some point of ``region`` is avoided at any price.
"""

from __future__ import annotations

from collections import Counter
from enum import Enum
from functools import cache
from typing import NamedTuple

from .._types import Poly
from ..algebra import forms
from ..algebra.factored import Factored
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.shift import UnknownZeros
from ..reading.space import Space
from ..terms.normal_form import reflected
from ..terms.term import Term


class Kind(Enum):
    FACTORIAL = "factorial"  # lengths: (argument,)
    GAMMA = "gamma"  # lengths: (length,), times the constant gamma(a)
    POCHHAMMER = "pochhammer"  # lengths: (high, low)
    BINOMIAL = "binomial"  # lengths: (high, low, high - low), the last one a factorial


class Block(NamedTuple):
    """The rising of the first length over those of the others, to the power ``sign``."""

    kind: Kind
    step: Poly
    lengths: tuple[Form, ...]
    sign: int


_MOVES: dict[int, list[tuple[int, ...]]] = {
    1: [(1,)],
    2: [(1, 0), (0, 1), (1, 1)],
    3: [(1, 1, 0), (1, 0, 1), (0, 1, -1)],
}
_UNSAFE = 1000


def _constants_cost(block: Block) -> float:
    """Less than any factor costs. A constant in a length is worse than one in the start."""
    shown = list(block.lengths)
    if block.kind is Kind.POCHHAMMER:
        shown = [block.lengths[1], *[forms.add(block.lengths[0], block.lengths[1], -1)] * 2]
    return sum(0.25 + 0.01 * min(abs(form[-1]), 9) + 0.05 * (form[-1] < 0) for form in shown if form[-1])


def _grows(length: Form) -> bool:
    return sum(length[:-1]) >= 0 or length[0] > 0


class Layout:
    """``term`` is the product of ``blocks``, the rational function ``rest``, its polynomial and its powers."""

    def __init__(self, space: Space, term: Term, region: Polyhedron | None, binomials: bool) -> None:
        self.space, self.shift, self.region = space, space.shift, region
        self._implied: dict[Form, bool] = {}
        self._pole_costs: dict[Poly, int] = {}
        self.term = self._facing_gammas(term)
        self.rest = self.term.coefficient
        self.blocks: list[Block] = []
        self._group(binomials)
        self._polish()

    def _is_factorial(self, step: Poly) -> bool:
        """True also for a q-factorial whose base is a power of q."""
        return self.shift.vanishes_at(step, -1)

    def _count_step(self, step: Poly) -> Poly:
        """The step of the factorial that makes a binomial of a product of ``step``."""
        return step if self._is_factorial(step) else self.shift.factorial_step

    def _gamma_gen(self, step: Poly) -> Poly:
        """The gamma value that goes with a step, or else 1, which is no factor of anything."""
        return next((gen for gen, other in self.space.gamma_steps.items() if other == step), self.shift.ring.one())

    def _facing_gammas(self, term: Term) -> Term:
        """Reflect the risings that only then combine with a factor ``gamma(a)``, as in ``gamma(a - n)``."""
        for (step, length), power in term.risings.items() if self.space.gamma_steps else ():
            if step != self.shift.factorial_step and term.coefficient.powers.get(self._gamma_gen(step), 0) * power <= 0:
                mirrored = reflected(self.shift, step, length)
                (((other, _), sign),) = mirrored.risings.items()
                if term.coefficient.powers.get(self._gamma_gen(other), 0) * sign * power > 0:
                    term *= (mirrored / Term.rising(self.shift, step, length)) ** power
        return term

    def _group(self, binomials: bool) -> None:
        origin = forms.constant(self.shift.rank, 0)
        items = [(step, f, 1 if e > 0 else -1) for (step, f), e in self.term.risings.items() for _ in range(abs(e))]
        items = [item for item in items if not self.shift.is_fixed(item[0], self.shift.running)]
        items.sort(key=lambda item: -sum(map(abs, item[1][:-1])))
        for step, length, sign in list(items):
            if self.rest.powers.get(gen := self._gamma_gen(step), 0) * sign > 0:
                items.remove((step, length, sign))
                self._take_gamma(gen, length, sign)
        for gen in self.space.gamma_steps:
            power = self.rest.powers.get(gen, 0)
            for _ in range(abs(power)):
                self._take_gamma(gen, origin, 1 if power > 0 else -1)
        for item in list(items) if binomials else ():
            if item in items:
                self._take_binomial(item, items)
        for step, length, sign in items:
            if self._is_factorial(step):
                self.blocks.append(Block(Kind.FACTORIAL, step, (length,), sign))
            else:
                self.blocks.append(Block(Kind.POCHHAMMER, step, (length, origin), sign))

    def _take_gamma(self, gen: Poly, length: Form, sign: int) -> None:
        self.rest /= Factored(1, {gen: sign})
        self.blocks.append(Block(Kind.GAMMA, self.space.gamma_steps[gen], (length,), sign))

    def _take_binomial(self, top: tuple[Poly, Form, int], items: list[tuple[Poly, Form, int]]) -> None:
        step, high, sign = top
        factorial = self._count_step(step)
        if step != factorial and not self.space.has_binomials(step):
            return
        for count in [item for item in items if item[0] == factorial and item[2] == -sign]:
            low = forms.add(high, count[1], -1)
            others = [top, count] + ([] if forms.is_constant(low) and step != factorial else [(step, low, -sign)])
            is_plain = _grows(count[1]) and _grows(low) and (any(low) or step != factorial)
            if is_plain and abs(low[-1]) < 100 and not Counter(others) - Counter(items):
                for item in others:
                    items.remove(item)
                self.rest /= self.shift.run(step, low[-1]) ** -sign if forms.is_constant(low) else Factored()
                self.blocks.append(Block(Kind.BINOMIAL, step, (high, low, count[1]), sign))
                return

    def implied(self, form: Form) -> bool:
        if form not in self._implied:
            self._implied[form] = self.region is None or self.region.implies(form)
        return self._implied[form]

    def needs(self, block: Block) -> list[Form]:
        """What must be nonnegative for Sage to give the block its right, finite value."""
        is_factorial = self._is_factorial(block.step)
        if block.kind is Kind.BINOMIAL:
            return list(block.lengths[0 if is_factorial else 2 : 3 if block.sign < 0 else int(is_factorial)])
        return [block.lengths[0]] if is_factorial and block.sign > 0 else []

    def _pole_cost(self, factor: Poly) -> int:
        if factor not in self._pole_costs:
            try:
                equations = self.shift.zeros(factor) if self.shift.involves_lattice(factor) else None
            except UnknownZeros:
                equations = None
            meets = equations and self.region is not None and not self.region.on(equations[0]).is_empty()
            self._pole_costs[factor] = _UNSAFE if meets else 0
        return self._pole_costs[factor]

    def _factor_cost(self, factor: Poly, power: int) -> float:
        """Roughly the number of symbols that it takes to write, as for a block."""
        size = 0 if not power or self.space.is_free(factor) else (1 + factor.number_of_terms()) * (1 + abs(power)) / 2
        return size + (self._pole_cost(factor) * -power if power < 0 else 0)

    def _block_cost(self, block: Block) -> float:
        unsafe = sum(_UNSAFE for form in self.needs(block) if not self.implied(form))
        may_be_negative = block.kind is Kind.FACTORIAL and not self.implied(block.lengths[0])
        return 4 + _constants_cost(block) + unsafe + may_be_negative

    def _neighbours(self, block: Block) -> list[tuple[Block, Factored]]:
        moves = _MOVES[len(block.lengths)]
        return [self._move(block, [direction * step for step in move]) for move in moves for direction in (1, -1)]

    def _move(self, block: Block, move: list[int]) -> tuple[Block, Factored]:
        """The block with its constants moved, and its ratio to the old one."""
        parts = []
        for place, (length, distance) in enumerate(zip(block.lengths, move)):
            if distance:
                step = self._count_step(block.step) if place == 2 else block.step
                factor = self.shift.step(step, forms.plus(length, min(distance, 0)))
                parts.append((factor, distance * block.sign * (1 if place == 0 else -1)))
        lengths = tuple(forms.plus(length, distance) for length, distance in zip(block.lengths, move))
        return block._replace(lengths=lengths), Factored.product(parts)

    def _polish(self) -> None:
        neighbours, block_cost, factor_cost = cache(self._neighbours), cache(self._block_cost), cache(self._factor_cost)

        def change(block: Block, moved: Block, ratio: Factored, count: int) -> float:
            cost = block_cost(moved) * (moved not in present) - block_cost(block) * (count == present[block])
            for factor, power in ratio.powers.items():
                before = self.rest.powers.get(factor, 0)
                cost += factor_cost(factor, before - power * count) - factor_cost(factor, before)
            return round(cost, 6)

        while present := Counter(self.blocks):
            options = [(x, *other, count) for x in present for other in neighbours(x) for count in {1, present[x]}]
            block, moved, ratio, count = min(options, key=lambda option: change(*option))
            if change(block, moved, ratio, count) >= 0:
                break
            others = [other for other in self.blocks if other != block] + [block] * (present[block] - count)
            self.blocks, self.rest = others + [moved] * count, self.rest / ratio**count

    def unsafe(self) -> list[Form]:
        return [form for block in self.blocks for form in self.needs(block) if not self.implied(form)]
