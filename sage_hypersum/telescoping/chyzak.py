r"""
Creative telescoping for terms with atoms.

The shifts of the summand in `n` and `k` lie in a space of finite dimension. The antidifference is sought there, for
the orders 0, 1, 2, ... of the telescoper.

Source: Chyzak, *An extension of Zeilberger's fast algorithm to general holonomic functions* (2000).
"""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import Undecided
from ..recurrences.modules import Module
from ..solutions.coupled import CoupledSystem
from ..terms.term import Term
from .multiple_indices import Certificate

# The degree of the antidifference is only guessed, so the search could go on for ever.
_GREATEST_ORDER = 12


def telescope_with_atoms(terms: Sequence[Term], main: int, indices: Sequence[int]) -> Certificate:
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
    shift = terms[0].shift
    module, one = Module(shift), shift.ring.one()
    sides = [module.reduced(terms)]
    if not sides[0]:
        return Certificate([one], [])
    while len(sides) <= greatest_order + 1:
        basis = module.basis([term for side in sides for term in side], index)
        for weights, found in CoupledSystem(module, index, [-one, one], basis, sides).solve():
            if any(weights):
                return Certificate(weights, [(index, term) for term in found])
        sides.append(module.reduced(sides[-1], main, 1))
    return None
