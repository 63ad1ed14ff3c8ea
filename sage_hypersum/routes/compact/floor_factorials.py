"""
A guess at one formula for a term that depends on the residues of its integers.

On the class of ``r``, the factorial of ``floor((L + c)/M)`` is that of ``L' + floor((L(r) + c)/M)``, with ``L'`` in the
coordinates of the class. So the factorials of ``L' + e`` with ``e <= E`` there are those with ``c < M*(E + 1) - L(r)``.
Each class tells these running totals at some places, and their differences are the exponents.
"""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from math import lcm
from operator import mul

from sage.functions.other import factorial, floor
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra import forms
from ...algebra.factored import ONE
from ...algebra.forms import Form
from ...expressions.equation import ORDINARY
from ...expressions.keys import distinct
from ...reading.planning import with_space
from ...reading.space import Space
from ...reading.summands import read_classes
from ...terms.similarity import collect
from ...terms.term import Term


def _as_factorials(space: Space, term: Term) -> tuple[Expression, Counter[Form]] | None:
    """A constant and the exponents of factorials. A linear factor is the quotient of two."""
    shift, powers = space.shift, Counter[Form]()
    if term.generators or any(base != ONE for base in term.bases):
        return None
    for (step, form), power in term.risings.items():
        if step != shift.factorial_step:
            return None
        powers[form] += power
    moving, constant = term.factored().coefficient.partition(shift.involves_lattice)
    for factor, power in moving.powers.items():
        slopes = [factor.monomial_coefficient(x) for x in shift.gens[: space.rank]]
        if not all(x in ZZ for x in (*slopes, factor.constant_coefficient())):
            return None
        form = (*map(int, slopes), int(factor.constant_coefficient()))
        if factor != space.plain.linear(form):
            return None
        powers.update({form: power, forms.plus(form, -1): -power})
    return space.factored(constant), powers


def _guess(space: Space, formula: Expression) -> Expression | None:
    moduli, classes = read_classes(space, [formula])
    modulus, parts = lcm(*moduli), {}
    for residues, (terms,) in classes.items():
        if modulus == 1 or len(single := collect(terms)) != 1 or (found := _as_factorials(space, single[0])) is None:
            return None
        parts[residues] = found
    if len(constants := distinct(constant for constant, _ in parts.values())) > 1:
        return None
    result = constants[0]
    for slopes in {form[:-1] for _, powers in parts.values() for form in powers}:
        weights = [a * modulus // own for a, own in zip(slopes, moduli)]
        ends = [form[-1] for _, powers in parts.values() for form in powers if form[:-1] == slopes]
        reach, totals = sum(map(abs, slopes)) + 1, defaultdict[int, set[int]](set)
        for residues, (_, powers) in parts.items():
            for end in range(min(ends) - reach, max(ends) + reach + 1):
                total = sum(p for form, p in powers.items() if form[:-1] == slopes and form[-1] <= end)
                totals[modulus * (end + 1) - 1 - sum(a * r for a, r in zip(weights, residues))].add(total)
        if any(len(told) > 1 for told in totals.values()):
            return None
        line, steps = sum(map(mul, weights, space.symbols)), sorted((c, *told) for c, told in totals.items())
        result *= prod(
            factorial(floor(SR(line + c) / modulus)) ** (total - before)
            for (_, before), (c, total) in itertools.pairwise(steps)
            if total != before
        )
    return result


def in_floor_factorials(formula: Expression, integers: Sequence[Expression]) -> Expression | None:
    """For a formula without ``cases``."""
    return with_space(integers, [formula], lambda space: _guess(space, formula), ORDINARY)
