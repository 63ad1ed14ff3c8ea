"""Questions about one term: its proper parts, its simplest form and its basic series."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from sage.functions.gamma import gamma

from ..algebra.factored import Factored
from ..expressions.keys import key_of
from ..expressions.parts import Expression
from ..reading.space import Space
from ..terms.proper import gamma_factors
from ..terms.similarity import lowest_terms
from ..terms.term import Term
from ..writing.radicals import all_roots


def proper_parts(space: Space, term: Term) -> ProperParts:
    shift, term = space.shift, lowest_terms(term)
    risings = gamma_factors(term)
    moving, fixed = term.coefficient.partition(shift.involves_lattice)
    outside = Term(shift, fixed, None, term.bases)
    sides: tuple[list[Expression], list[Expression]] = ([], [])
    offsets: dict[Hashable, tuple[Expression, int]] = {}
    for step, length, power in risings:
        outside *= Term.power(shift, shift.factor(shift.leading(step, shift.running)), length) ** power
        for root in all_roots(space, step, shift.running):
            sides[power < 0].extend([space.form(length) - root - 1] * abs(power))
            offsets[key_of(root)] = -root, offsets.get(key_of(root), (root, 0))[1] + power
    constant = space.factored(outside.coefficient)
    for offset, power in offsets.values():
        constant /= gamma(offset) ** power if power else 1
    polynomial = space.factored(Factored(1, moving.numerator().powers)) * space.polynomial(term.poly)
    bases = {symbol: space.factored(base) for symbol, base in zip(space.symbols, outside.bases)}
    return ProperParts(
        constant, polynomial, bases, *(sorted(side, key=lambda x: (len(repr(x)), repr(x))) for side in sides)
    )


class ProperParts(NamedTuple):
    """
    The factors of a proper term, as :meth:`HypergeometricTerm.proper_parts` describes them.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: HypergeometricTerm(2^k*binomial(n, k), n, k).proper_parts().bases[k]
        2
    """

    constant: Expression
    polynomial: Expression
    bases: dict[Expression, Expression]
    numerator: list[Expression]
    denominator: list[Expression]
