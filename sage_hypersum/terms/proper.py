"""Proper terms: a polynomial times powers and factorials of linear arguments with integer slopes."""

from __future__ import annotations

from typing import NamedTuple

from sage.functions.gamma import gamma
from sage.rings.rational_field import QQ

from ..algebra import forms
from ..algebra.factored import Factored, Poly
from ..algebra.forms import Form
from ..errors import NotHypergeometric, Undecided
from .radicals import roots_of
from .similarity import lowest_terms
from .space import Expression, Space
from .term import Term


class ProperParts(NamedTuple):
    constant: Expression
    polynomial: Expression
    bases: dict[Expression, Expression]
    numerator: list[Expression]
    denominator: list[Expression]


def improper_factor(term: Term) -> Poly | None:
    poles = lowest_terms(term).poles()
    return next((pole for pole in poles if not term.shift.is_integer_linear(pole, range(term.shift.rank))), None)


def linear_form_of(space: Space, pole: Poly) -> tuple[Form, Poly]:
    """A form ``L`` and a polynomial ``p`` in the running index with ``pole == p(L)``."""
    shift = space.plain
    partials = [pole.derivative(x) for x in shift.gens[: shift.rank]]
    place = next(i for i, partial in enumerate(partials) if partial)
    form = forms.integral([*(QQ(partial.lc() / partials[place].lc()) for partial in partials), QQ.zero()])
    point = {
        x: shift.gens[shift.running] * QQ((i == place, form[place])) for i, x in enumerate(shift.gens[: shift.rank])
    }
    return form, shift.ring(pole.subs(point))


def proper_parts(space: Space, term: Term) -> ProperParts:
    shift, term = space.shift, lowest_terms(term)
    if (pole := improper_factor(term)) is not None:
        raise NotHypergeometric(
            f"the term is not proper: its denominator {space.polynomial(pole)} is not a function of one linear form"
        )
    # A pole p(L) is the rising of p up to L over that up to L + 1.
    risings = [(step, length, power) for (step, length), power in term.risings.items()]
    for pole in term.poles():
        form, step = linear_form_of(space, pole)
        power = term.coefficient.powers[pole]
        risings += [(step, forms.plus(form, 1), power), (step, form, -power)]
    moving, fixed = term.coefficient.partition(shift.involves_lattice)
    outside = Term(shift, fixed, None, term.bases)
    sides: tuple[list[Expression], list[Expression]] = ([], [])
    offsets: dict[str, tuple[Expression, int]] = {}
    for step, length, power in risings:
        outside *= Term.power(shift, shift.factor(shift.leading(step, shift.running)), length) ** power
        for root in _roots(space, step):
            sides[power < 0].extend([space.form(length) - root - 1] * abs(power))
            offsets[repr(root)] = -root, offsets.get(repr(root), (root, 0))[1] + power
    constant = space.factored(outside.coefficient)
    for offset, power in offsets.values():
        constant /= gamma(offset) ** power if power else 1
    polynomial = space.factored(Factored(1, moving.numerator().powers)) * space.polynomial(term.poly)
    bases = {symbol: space.factored(base) for symbol, base in zip(space.symbols, outside.bases)}
    return ProperParts(
        constant, polynomial, bases, *(sorted(side, key=lambda x: (len(repr(x)), repr(x))) for side in sides)
    )


def _roots(space: Space, step: Poly) -> list[Expression]:
    shift = space.shift
    if step.degree(shift.gens[shift.running]) == 1:
        constant, slope = (space.polynomial(shift.coefficient(step, shift.running, d)) for d in (0, 1))
        return [-constant / slope]
    roots = roots_of(space, step, shift.running, space.images())
    if roots is None:
        raise Undecided("the gamma values of the term need roots that Sage has no expression for")
    return roots
