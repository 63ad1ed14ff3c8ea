"""Questions about one term: its proper parts, its simplest form and its basic series."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress

from sage.functions.gamma import gamma
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression
from ...algebra import forms
from ...algebra.factored import Factored
from ...algebra.messages import LatticePoint, Message
from ...algebra.polyhedra import Polyhedron
from ...algebra.regime import NeedsResidues
from ...errors import InvalidInput, NotHypergeometric, Undecided, UndefinedSum
from ...expressions.equation import exactly
from ...facts.isolation import own_symbol
from ...functions.structure import key_of
from ...reading.planning import read_terms, reader_for, with_space
from ...reading.space import Space
from ...terms.cells import cut
from ...terms.normal_form import normal_form
from ...terms.proper import gamma_factors
from ...terms.similarity import collect, lowest_terms
from ...terms.term import Term
from ...writing.radicals import all_roots
from ...writing.term_sums import write_sum
from ...writing.view import View


def proper_parts(
    space: Space, term: Term
) -> tuple[Expression, Expression, dict[Expression, Expression], list[Expression], list[Expression]]:
    """The constant, the polynomial, the bases, and the arguments of the factorials above and below the bar."""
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
    above, below = (sorted(side, key=lambda x: (len(repr(x)), repr(x))) for side in sides)
    return constant, polynomial, bases, above, below


def first_term(value: Callable[[int], Expression], space: Space, quotient: Factored) -> tuple[int, Expression]:
    """The first index ``>= 0`` past all poles of the shift quotient, and the value there. Those before must be zero."""
    poles = [x for factor in quotient.denominator().powers for x in space.shift.integer_roots(factor, 0)]
    start = max([-1, *poles]) + 1
    check_limit("exceptions", start, "the number of leading terms")
    for place in range(start):
        if not value(place).is_trivial_zero():
            raise InvalidInput(f"the terms do not follow one rule from {space.symbols[0]} = {place} on")
    first = value(start)
    if first.is_trivial_zero():
        raise UndefinedSum(f"the term is zero at {space.symbols[0]} = {start}, so it is no multiple of a series")
    return start, first


def simplified(typed: Expression, symbols: Sequence[Expression], base: Expression | None) -> Expression:
    addends = typed.operands() if typed.operator() is add_vararg else [typed]
    space, sums = read_terms(symbols or [own_symbol("_no_variable")], *addends, q=exactly(base))
    groups: list[list[Term]] = []
    for terms in sums:
        for group in groups:
            with suppress(Undecided):  # similar terms that are too far apart stay apart
                group[:] = collect(group + terms)
                break
        else:
            groups.append(list(terms))
    return sum((write_sum([normal_form(term) for term in group], View(space), None) for group in groups), SR.zero())


def discrete_variables(expression: Expression, base: Expression | None) -> list[Expression]:
    chosen: list[Expression] = []
    for symbol in expression.variables():
        try:
            with_space([*chosen, symbol], [expression], lambda space: reader_for(space).node(expression), exactly(base))
        except (NotHypergeometric, NeedsResidues):
            continue
        chosen.append(symbol)
    return chosen


def term_value(
    expression: Expression, variables: Sequence[Expression], base: Expression | None, place: dict[int, int]
) -> Expression:
    rank = len(variables)
    images = forms.point_images(rank, place)

    def evaluate(space: Space) -> Expression:
        everywhere = Polyhedron(rank)
        piecewise = cut(space.shift, reader_for(space, images, everywhere).node(expression), everywhere)
        for gap in piecewise.gaps:
            raise UndefinedSum(Message("{} at {}", gap.reason, LatticePoint(place)))
        return write_sum([normal_form(x) for x in collect([p.term for p in piecewise.pieces])], View(space), None)

    return with_space(variables, [expression], evaluate, exactly(base))
