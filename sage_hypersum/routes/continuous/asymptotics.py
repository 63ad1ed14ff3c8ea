"""How a sequence grows: exactly from a closed form, and else by a fit to the formal solutions of its recurrence."""

from __future__ import annotations

from sage.libs.pari.all import PariError
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Element, Expression, Ring
from ...analysis.connection import Connection
from ...analysis.limits.stirling import exact_parts
from ...errors import Undecided
from ...expressions.enclosures import NoEnclosure, enclosure
from ...expressions.equation import ORDINARY, Equation
from ...expressions.heights import height, number_height
from ...reading.multisums import free_variables
from ...reading.planning import reader_for, with_space
from ...reading.sequences.relations import homogeneous_sequence
from ...reading.space import Space
from ...recurrences.guessing import lowered
from ...recurrences.p_recursive import PRecursive
from ...writing.expansions import Ruler, branch_of, written_expansion
from ...writing.plain.real_forms import is_complex
from ..equations.typed_recurrences import formula_of


def _fitted(space: Space, sequence: PRecursive, terms: int) -> Expression:
    operator, start = sequence.relation.operator, sequence.regime.start
    values = list(map(reader_for(space).expression, sequence.fractions(start + operator.order)))
    if unknown := space.constants_in(operator) or [y for value in values for y in free_variables(value)]:
        raise Undecided(f"the growth of a recurrence with {unknown[0]} needs a closed form; give it a rational value")
    first, numbers = values[start:], [c for p in operator for c in p.coefficients()]
    if all(y.is_trivial_zero() for y in first):
        return SR.zero()

    def balls(field: Ring) -> list[Element]:
        try:
            return [field(enclosure(y, field.precision())) for y in first]
        except NoEnclosure:
            raise Undecided("the initial values are not known to the precision that the fit needs") from None

    marked = QQbar(1) if space.field is QQ else QQbar(space.to_complex(space.field.gen()))
    fit = Connection(sequence, marked, balls, (max(map(number_height, numbers)), sum(map(height, first))), terms)
    ruler = Ruler(fit.resolution.height)
    parts = [branch_of(y, SR(a) + I * SR(b) if b else SR(a), count, ruler) for y, (a, b), count in fit.rows()]
    is_real = not any(map(is_complex, first)) and (marked.imag().is_zero() or all(c in QQ for c in numbers))
    return written_expansion(parts, terms, space.symbols[0], is_real, ruler)


def expansion(given: Equation, terms: int) -> Expression:
    check_limit("degree", 50 * terms, "fifty times the number of terms")
    n = given.variable

    def fitted(space: Space) -> Expression:
        return _fitted(space, lowered(homogeneous_sequence(space, given)).regular(), terms)

    try:
        if (formula := formula_of(given)) is None or (parts := exact_parts(formula, n, terms)) is None:
            return with_space([n], given.parts(), fitted, ORDINARY)
        is_real = not any(is_complex(y, [n]) for y in given.parts())
        return written_expansion(parts, terms, n, is_real)
    except PariError as error:
        raise Undecided(f"the algebraic numbers of the expansion are too large for PARI: {error}") from None
