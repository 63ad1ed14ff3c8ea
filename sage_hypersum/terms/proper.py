"""
Proper terms: a polynomial times powers and factorials of linear arguments with integer slopes.

By the theorem of Ore and Sato, every hypergeometric term is such a product times a rational function. So a term is
proper exactly if each of its poles depends on the variables through one integer linear form.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.terms.proper import improper_factor
    sage: shown([improper_factor(term(x)) for x in (1/(n + 2*k), 1/(n*k + 1))])
    [None, k*n + 1]

Source: Abramov and Petkovšek, *On the structure of multivariate hypergeometric terms* (2002).
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.rational_field import QQ

from .._types import Poly
from ..algebra import forms
from ..algebra.dispersion import kernel_and_shell
from ..algebra.factored import Factored, normalise
from ..algebra.forms import Form
from ..algebra.messages import Message
from ..algebra.shift import Shift
from ..errors import NotHypergeometric
from .similarity import lowest_terms
from .term import Term, step_of_class


def improper_factor(term: Term) -> Poly | None:
    poles = lowest_terms(term).poles()
    return next((pole for pole in poles if not term.shift.is_integer_linear(pole, range(term.shift.rank))), None)


def linear_form_of(shift: Shift, factor: Poly, variables: Sequence[int]) -> tuple[Form, Poly]:
    """A form ``L`` in ``variables``, its first slope positive, and a polynomial ``p`` with ``factor == p(L)``."""
    partials = {i: factor.derivative(shift.gens[i]).lc() for i in variables if shift.involves(factor, i)}
    place = min(partials)
    form = forms.integral([QQ(partials.get(i, 0) / partials[place]) for i in range(shift.rank + 1)])
    point = {shift.gens[i]: shift.gens[shift.running] * QQ((i == place, form[place])) for i in partials}
    return form, shift.ring(factor.subs(point))


def term_with_quotients(shift: Shift, quotients: dict[int, Factored]) -> Term | None:
    """
    An ordinary term with these shift quotients, if there is one.

    By the theorem of Ore and Sato, it is a rational function times powers and risings of integer linear forms.
    """
    result, variables = Term(shift), list(quotients)
    for variable, quotient in quotients.items():
        totals: dict[tuple[Poly, Form], int] = {}
        for factor, power in (quotient / result.quotient(variable)).powers.items():
            if shift.involves(factor, variable) and shift.is_integer_linear(factor, variables):
                form, step = linear_form_of(shift, factor, variables)
                step = step_of_class(shift, shift.position(normalise(step)[1], shift.running)[0])[0]
                totals[step, form] = totals.get((step, form), 0) + power
        for (step, form), total in totals.items():
            result *= Term.rising(shift, step, form) ** (total // form[variable])
        kernel, shell = kernel_and_shell(shift, quotient / result.quotient(variable), variable)
        if any(shift.involves(factor, other) for factor in kernel.powers for other in variables):
            return None
        result *= Term.power(shift, kernel, forms.variable(shift.rank, variable)).times(shell)
    return result if all(result.quotient(variable) == quotient for variable, quotient in quotients.items()) else None


def gamma_factors(term: Term) -> list[tuple[Poly, Form, int]]:
    """The risings of a proper term in lowest terms. A pole ``p(L)`` is a quotient of two risings of ``p``."""
    if (pole := improper_factor(term)) is not None:
        raise not_proper(pole)
    risings = [(step, length, power) for (step, length), power in term.risings.items()]
    for pole in term.poles():
        form, step = linear_form_of(term.shift, pole, range(term.shift.rank))
        power = term.coefficient.powers[pole]
        risings += [(step, forms.plus(form, 1), power), (step, form, -power)]
    return risings


def not_proper(pole: Poly) -> NotHypergeometric:
    return NotHypergeometric(
        Message("the term is not proper: its denominator {} is not a function of one linear form", pole)
    )
