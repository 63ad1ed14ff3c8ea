"""Writing terms as the Sage expressions that a person would write."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from sage.functions.log import harmonic_number
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._types import Expression
from ..algebra import forms
from ..algebra.factored import Factored, content_of
from ..algebra.polyhedra import Polyhedron
from ..functions.integer_sequences import catalan_number
from ..generators.harmonic import HarmonicSum
from ..reading.sequences.generators import catalan_term
from ..reading.space import Space
from ..terms.normal_form import normal_form
from ..terms.similarity import collect
from ..terms.term import Occurrence, Term
from .layout import Kind, Layout
from .notation import Writer
from .plain.harmonic_numbers import write_harmonic_sum
from .q_notation import QWriter, with_larger_bases
from .rational_parts import is_too_long_to_vary, shortest, write_rational
from .view import View


def write_sum(terms: Sequence[Term], view: View, region: Polyhedron | None) -> Expression:
    """The sum of terms in normal form. It can be evaluated on ``region`` if they can."""
    plain = sum((write_term(term, view, region) for term in terms), SR.zero())
    if is_too_long_to_vary(terms):
        return plain
    if any(term.generators for term in terms):
        return shortest([plain, *(_by_pure_parts(terms, view, region, whole) for whole in (False, True))])
    common = Factored.common(term.coefficient for term in terms).denominator()
    # A gamma value stays with its term: where the parameter is an integer, only the two together are finite.
    common = common.partition(lambda factor: factor not in view.space.gamma_steps)[0]
    if len(terms) <= 1 or not common.powers:
        return plain
    numerator = sum((write_term(term.times(common), view, region) for term in terms), SR.zero())
    return shortest([plain, numerator * view.factored(common**-1)])


def _by_pure_parts(terms: Sequence[Term], view: View, region: Polyhedron | None, with_numbers: bool) -> Expression:
    """Each hypergeometric part once, before a polynomial in the generators."""
    groups: dict[Hashable, list[Term]] = {}
    for term in terms:
        groups.setdefault((term.bases, frozenset(term.risings.items())), []).append(term)
    result = SR.zero()
    for group in groups.values():
        common = Factored.common(term.coefficient for term in group)
        units = [term.coefficient.unit for term in group]
        if with_numbers and all(unit in QQ for unit in units):
            common *= Factored(content_of(map(QQ, units)))
        inside = (Term(x.shift, x.coefficient / common, x.poly, generators=x.generators) for x in group)
        outside = write_term(group[0].with_generators().pure().times(common), view, region)
        result += outside * sum((write_term(term, view, region) for term in inside), SR.zero())
    return result


def write_occurrence(occurrence: Occurrence, view: View) -> Expression:
    index = view.form(occurrence.argument, nonnegative=occurrence.generator.start is not None)
    if occurrence.generator.weight:
        return SR(harmonic_number(index, occurrence.generator.weight))
    if isinstance(occurrence.generator, HarmonicSum):
        return write_harmonic_sum(view.space, occurrence.generator, index)
    return next(at(index) for generator, at in view.space.sequences.values() if generator == occurrence.generator)


def _in_catalan_numbers(term: Term, view: View, region: Polyhedron | None) -> Iterator[Expression]:
    for length, power in term.factorials():
        if power > 0 and not any(slope % 2 for slope in length[:-1]):
            for form in ((*(slope // 2 for slope in length[:-1]), j) for j in range(3)):
                rest = normal_form(term / catalan_term(term.shift, form) ** power)
                if set(rest.poles()) <= set(term.poles()) and len(rest.risings) < len(term.risings):
                    yield catalan_number(view.form(form, nonnegative=True)) ** power * write_term(rest, view, region)


def write_term(term: Term, view: View, region: Polyhedron | None) -> Expression:
    if term.generators:
        return prod(
            (write_occurrence(occurrence, view) for occurrence in term.generators),
            write_term(term.with_generators(), view, region),
        )
    if view.space.has_catalan and (options := list(_in_catalan_numbers(term, view, region))):
        return shortest(options)
    if term.is_rational() and not any(factor in view.space.gamma_steps for factor in term.coefficient.powers):
        return write_rational(view, term)
    is_ordinary = view.space.base is None
    term = term if is_ordinary else with_larger_bases(term)
    layouts = [Layout(view.space, term, region, binomials=not view.is_fractional)]
    if any(block.kind is Kind.BINOMIAL for block in layouts[0].blocks):
        layouts.append(Layout(view.space, term, region, binomials=False))
    layouts = [layout for layout in layouts if not layout.unsafe()] or layouts[-1:]
    layouts = layouts[:1] if is_too_long_to_vary([term]) else layouts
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
