"""
Short ways into the ring and back, for the examples that open the modules of the algorithms.

The discrete variables ``n``, ``k`` and ``j`` have the places 0, 1 and 2.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.symbolic.ring import SR

from ._types import Expression, Poly
from .algebra.cones import Cone
from .algebra.factored import Factored
from .algebra.operators import Operator
from .algebra.polyhedra import Polyhedron
from .algebra.regime import Regime
from .facts.knowledge import Facts
from .reading.planning import reader_for
from .reading.problems.setting import lattice_facts
from .reading.space import Plan, Space
from .recurrences.p_recursive import PRecursive
from .recurrences.periodic import Periodic
from .recurrences.relation import Relation
from .recurrences.traces import Solution
from .terms.cells import Piece
from .terms.term import Term
from .writing.constraints import write_inequality
from .writing.formula import Formula
from .writing.term_sums import write_sum
from .writing.view import View

__all__ = [
    "factored",
    "j",
    "k",
    "large_n",
    "n",
    "operator_of",
    "piece",
    "poly",
    "region",
    "sequence",
    "shift",
    "shown",
    "term",
]

n, k, j = map(SR.symbol, "nkj")
_SPACE = Space([n, k, j], Plan())
_SPACE.allows_sequences, _READER, shift = True, reader_for(_SPACE), _SPACE.shift


def poly(value: Any) -> Poly:
    return shift.ring(_READER.fraction(SR(value)))


def factored(value: Expression) -> Factored:
    return _READER.factored(_READER.fraction(value))


def term(value: Any) -> Term:
    return _READER.terms(SR(value))[0]


def operator_of(*coefficients: Any) -> Operator:
    return Operator(shift, 0, map(poly, coefficients))


def large_n() -> Regime:
    return Regime(shift, 0)


def sequence(coefficients: Sequence[Any], values: Sequence[Any], rhs: Any = 0) -> PRecursive:
    relation = Relation(operator_of(*coefficients), Periodic(shift, 0, [_READER.terms(SR(rhs))]))
    return PRecursive.from_values(relation, large_n(), {i: _READER.terms(SR(x)) for i, x in enumerate(values)})


def region(*relations: Expression) -> Polyhedron:
    return lattice_facts(Facts(relations), _SPACE.symbols)


def piece(value: Any, *relations: Expression) -> Piece:
    return Piece(region(*relations), term(value))


def shown(value: Any) -> Any:
    """With expressions in place of the objects of the ring."""
    if isinstance(value, Solution):
        return Formula(_SPACE, value, lambda _: None).expression
    if isinstance(value, (Term, Periodic)):
        return write_sum([value] if isinstance(value, Term) else value.terms(), View(_SPACE), None)
    if isinstance(value, (Polyhedron, Cone)):
        return [write_inequality(_SPACE, form) for form in value.inequalities()]
    if isinstance(value, (Factored, MPolynomial)):
        return _SPACE.factored(value if isinstance(value, Factored) else shift.factor(value)) if value else SR.zero()
    return list(map(shown, value)) if isinstance(value, (list, tuple, Iterator)) else value
