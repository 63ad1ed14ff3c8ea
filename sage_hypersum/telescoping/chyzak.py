r"""
Creative telescoping for terms with generators.

The shifts of the summand in `n` and `k` lie in a space of finite dimension. The antidifference is sought there, for
the orders 0, 1, 2, ... of the telescoper.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.telescoping.chyzak import telescope_with_generators
    sage: shown(telescope_with_generators([term(binomial(n, k)*harmonic_number(k))], 0, [1]).operator)
    [-4*n - 4, 4*n + 6, -n - 2]

Source: Chyzak, *An extension of Zeilberger's fast algorithm to general holonomic functions* (2000).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from .._status import report
from ..algebra.operators import Operator
from ..algebra.shift import Shift
from ..errors import Undecided
from ..recurrences.modules import Module
from ..solutions.coupled import CoupledSystem
from ..terms.term import Term
from .multiple_indices import Certificate

# The degree of the antidifference is only guessed, so the search could go on for ever.
_GREATEST_ORDER = 12


def telescope_with_generators(terms: Sequence[Term], main: int, indices: Sequence[int]) -> Certificate:
    """One telescoper for the sum of the terms. With several indices, they must have an antidifference in one."""
    if len(indices) == 1:
        if (found := _search(terms, main, indices[0], _GREATEST_ORDER)) is None:
            raise Undecided(f"no telescoper up to the order {_GREATEST_ORDER} was found for a term with sequences")
        return found
    for index in reversed(indices):
        if (found := _search(terms, main, index, 0)) is not None:
            shift = terms[0].shift
            scale = shift.factor(found.operator[0]) ** -1
            return Certificate([shift.ring.one()], [(index, g.times(scale)) for _, g in found.antidifferences])
    raise Undecided("a multiple sum with sequences must telescope in one of its indices")


def _search(terms: Sequence[Term], main: int, index: int, greatest_order: int) -> Certificate | None:
    module = Module(terms[0].shift)

    def shifts() -> Iterator[list[Term]]:
        side = module.reduced(terms)
        while True:
            yield side
            side = module.reduced(side, main, 1)

    return _combination(module, islice(shifts(), greatest_order + 1), index)


def combination_with_generators(shift: Shift, sides: Iterable[list[Term]], index: int) -> Certificate | None:
    """The shortest combination of the first sides that is a difference."""
    module = Module(shift)
    return _combination(module, (module.reduced(side) for side in islice(sides, _GREATEST_ORDER + 1)), index)


def _combination(module: Module, reduced: Iterable[list[Term]], index: int) -> Certificate | None:
    one, sides = module.shift.ring.one(), list[list[Term]]()
    for side in reduced:
        report(f"telescoper of order {len(sides)}")
        sides.append(side)
        if not sides[0]:
            return Certificate([one], [])
        basis = module.basis([term for side in sides for term in side], index)
        for weights, found in CoupledSystem(module, Operator.difference(module.shift, index), basis, sides).solve():
            if any(weights):
                return Certificate(weights, [(index, term) for term in found])
    return None
