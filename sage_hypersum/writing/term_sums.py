"""Writing terms as the Sage expressions that a person would write."""

from __future__ import annotations

from collections.abc import Sequence

from sage.symbolic.ring import SR

from .._types import Expression
from ..algebra import forms
from ..algebra.factored import Factored
from ..algebra.polyhedra import Polyhedron
from ..reading.space import Space
from ..terms.normal_form import normal_form
from ..terms.similarity import collect
from ..terms.term import Term
from .layout import Kind, Layout
from .notation import Writer
from .q_notation import QWriter, with_larger_bases
from .rational_parts import shortest, write_rational
from .view import View


def write_sum(terms: Sequence[Term], view: View, region: Polyhedron | None) -> Expression:
    """The sum of terms in normal form. It can be evaluated on ``region`` if they can."""
    plain = sum((write_term(term, view, region) for term in terms), SR.zero())
    common = Factored.common(term.coefficient for term in terms).denominator()
    # A gamma value stays with its term: where the parameter is an integer, only the two together are finite.
    common = common.partition(lambda factor: factor not in view.space.gamma_steps)[0]
    if len(terms) <= 1 or not common.powers:
        return plain
    numerator = sum((write_term(term.times(common), view, region) for term in terms), SR.zero())
    return shortest([plain, numerator * view.factored(common**-1)])


def write_term(term: Term, view: View, region: Polyhedron | None) -> Expression:
    if term.is_rational() and not any(factor in view.space.gamma_steps for factor in term.coefficient.powers):
        return write_rational(view, term)
    is_ordinary = view.space.base is None
    term = term if is_ordinary else with_larger_bases(term)
    layouts = [Layout(view.space, term, region, binomials=True)]
    if any(block.kind is Kind.BINOMIAL for block in layouts[0].blocks):
        layouts.append(Layout(view.space, term, region, binomials=False))
    layouts = [layout for layout in layouts if not layout.unsafe()] or layouts[-1:]
    return shortest((Writer if is_ordinary else QWriter)(layout, view).expression() for layout in layouts)


def write_unfolded(space: Space, index: int, start: list[Term], classes: Sequence[list[Term]]) -> Expression:
    """The antidifference that is ``start`` at the beginning of a period, of the sequence with these classes."""
    region = Polyhedron(space.rank, [forms.variable(space.rank, index)])
    total, result = list(start), SR.zero()
    for residue, terms in enumerate(classes):
        view = View(space, index).on_class(len(classes), residue)
        result += view.indicator() * write_sum([normal_form(term) for term in total], view, region)
        total = collect(total + terms)
    return result
