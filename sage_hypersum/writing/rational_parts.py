"""Writing rational functions."""

from __future__ import annotations

from collections.abc import Iterable

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._types import Expression
from ..algebra.factored import Factored
from ..algebra.linear.domains import balanced_sum
from ..algebra.polynomials import lines
from ..terms.term import Term
from .view import View

# With fewer poles, one fraction is never much longer than the partial fractions.
_MANY_POLES = 6
_MANY_TERMS = 2000


def shortest(expressions: Iterable[Expression]) -> Expression:
    first, *others = expressions
    return min([first, *others], key=lambda expression: len(repr(expression))) if others else first


def is_too_long_to_vary(terms: Iterable[Term]) -> bool:
    """Whether the numerators dwarf all that another way of writing could save."""
    return sum(term.poly.number_of_terms() for term in terms) > _MANY_TERMS


def write_rational(view: View, term: Term) -> Expression:
    """The rational part of a term."""
    whole = view.polynomial(term.poly) * view.factored(term.coefficient)
    parts = _partial_fractions(view, term) if len(term.poles()) >= _MANY_POLES and view.space.base is None else None
    return whole if parts is None else shortest([whole, parts])


def _partial_fractions(view: View, term: Term) -> Expression | None:
    """For simple linear poles in one variable with no parameter."""
    shift, poles = term.shift, term.poles()
    moving, constant = term.coefficient.partition(shift.involves_lattice)
    gen = poles[0].variable(0)
    if shift.ring.base_ring() is not QQ or any(p.degree() > 1 or moving.powers[p] < -1 for p in poles):
        return None
    if any(x != gen for poly in (term.poly, *moving.powers) for x in poly.variables()):
        return None
    index, (top, bottom) = shift.gens.index(gen), moving.fraction(shift.ring)
    (numerator,), (denominator,) = (lines(poly, index).values() for poly in (top * term.poly, bottom))
    whole, slope = numerator // denominator, denominator.derivative()
    addends = [view.polynomial(shift.ring(whole(gen)))]
    for pole in poles:
        root = -pole.constant_coefficient() / pole.lc()
        addends.append(view.factored(Factored(numerator(root) * pole.lc() / slope(root), {pole: -1})))
    return balanced_sum(addends, SR.zero()) * view.factored(constant)
