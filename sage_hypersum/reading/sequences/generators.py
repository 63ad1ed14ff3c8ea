"""Reading a sequence at a linear argument."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress

from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression, Poly
from ...algebra import forms
from ...algebra.factored import ONE, Factored
from ...algebra.forms import Form
from ...algebra.operators import Operator
from ...algebra.polyhedra import Polyhedron
from ...algebra.regime import NeedsResidues, Regime
from ...algebra.shift import Shift
from ...errors import NotHypergeometric, UndefinedSum
from ...expressions.parts import integer_value, is_call, substituted
from ...expressions.sequence_calls import SequenceRule, rule_of, unused_symbol
from ...functions.structure import key_of
from ...generators.harmonic import harmonic_numbers
from ...terms import tree
from ...terms.cells import cut
from ...terms.term import Generator, Occurrence, Term
from ...terms.tree import Leaf, Missing, Node, When
from ...terms.values import eventual_terms
from ..fractions import FractionReader, split_fraction
from ..independence import are_independent, require_generic_poles, require_independent, require_nonzero_multiple
from ..space import Space

# Reads an expression in the variables of the space themselves.
NodeReader = Callable[[Expression], Node]


class _SequenceEnds(UndefinedSum):
    """With these parameters, the recurrence gives no value from ``stop`` on."""

    def __init__(self, stop: int) -> None:
        super().__init__(f"a sequence has no value at {stop}")
        self.stop = stop


def require_plain_zeros(space: Space, polys: Iterable[Poly]) -> None:
    """Refuse coefficients that a hidden relation among their constants might make zero, always or at an integer."""
    shift = space.shift
    for poly in (x for x in polys if x and not are_independent(space.constants_in([x]))):
        for factor in shift.factor(poly).powers:
            if not shift.involves_lattice(factor):
                require_nonzero_multiple(space, [factor])
            elif space.base is None and all(factor.derivative(x).is_constant() for x in shift.gens[: space.rank]):
                require_generic_poles(space, [Term(shift, Factored(1, {factor: -1}))])
            else:
                require_independent(space, [factor], "the zeros of a coefficient are known")


def require_plain_poles(space: Space, terms: Iterable[Term]) -> None:
    """The same for the denominators and the Pochhammer symbols of some terms."""
    for term in terms:
        require_plain_zeros(space, term.coefficient.denominator().powers)
        require_generic_poles(space, [term])


def _first_gap(rule: SequenceRule) -> int:
    place = rule.equation.start
    with suppress(ValueError):
        while True:
            check_limit("exceptions", place, "the number of values before a sequence ends")
            rule.at(SR(place))
            place += 1
    return place


def _right_side(space: Space, node: Node, regime: Regime) -> list[Term]:
    summand = cut(space.shift, node, Polyhedron(space.rank))
    if not all(regime.excludes(gap.region, []) for gap in summand.gaps):
        raise UndefinedSum("the recurrence of a sequence has a pole at infinitely many places")
    require_plain_poles(space, (piece.term for piece in summand.pieces))
    return eventual_terms(summand.pieces, regime)


def generator_of(space: Space, rule: SequenceRule, read: NodeReader) -> Generator:
    """The one object for a sequence in this space."""
    key = key_of(rule.at((equation := rule.equation).variable))
    if key in space.sequences:
        return space.sequences[key][0]
    reader, image = FractionReader(space), {equation.variable: space.symbols[0]}
    regime, order = Regime(space.shift, 0, start=equation.start), equation.order
    try:
        fractions = [split_fraction(reader.fraction(c.subs(image))) for c in equation.coefficients]
        side = _right_side(space, read(substituted(equation.rhs, image)), regime)
    except UndefinedSum:
        raise _SequenceEnds(_first_gap(rule)) from None
    except NeedsResidues:
        rhs = substituted(equation.rhs, {equation.variable: unused_symbol("n", [equation.rhs])})
        raise NotHypergeometric(f"the right side {rhs} of a sequence depends on a residue class") from None
    common = prod((bottom for _, bottom in fractions), space.ring.one())
    operator = Operator(space.shift, 0, (top * (common // bottom) for top, bottom in fractions))
    if not operator[-1]:
        raise _SequenceEnds(regime.start + order)
    require_plain_zeros(space, (operator[0], operator[-1], common))
    for poly in (operator[0], operator[-1], common):
        regime.avoid_zeros_of(poly)
    check_limit("exceptions", regime.start - rule.first, "the number of values before a sequence follows its rule")
    try:
        values = {j: reader.fraction(rule.at(SR(j))) for j in range(regime.start, regime.start + order)}
    except ValueError:
        raise _SequenceEnds(regime.start + order) from None
    if not operator[0]:
        shorter = equation._replace(coefficients=equation.coefficients[1:], start=regime.start).moved(-1).with_order()
        return generator_of(space, rule._replace(equation=shorter, is_two_sided=False), read)
    start = None if rule.is_two_sided else regime.start
    sequence = Generator(("given", len(space.sequences)), operator, [x.times(ONE, common) for x in side], start, values)
    space.sequences[key] = sequence, rule.at
    return sequence


def occurrence(space: Space, generator: Generator, form: Form) -> Node:
    if forms.is_constant(form):
        is_known = generator.start is None or form[-1] >= generator.start
        value = generator.value(form[-1]) if is_known else None
        return Leaf([value] if value else [])
    return Leaf([Term(space.shift, generators=(Occurrence(generator, form),))])


def read_sequence(reader: FractionReader, call: Expression, read: NodeReader, mirrors: bool = True) -> Node:
    """The occurrence where the sequence follows its recurrence, and its values one by one below that."""
    space, (index, *others) = reader.space, call.operands()
    if any(map(reader.varies, others)):
        raise NotHypergeometric(f"the factor {call} is a sequence in its first argument only, but another one varies")
    form, offset = reader.affine(index, call)
    if offset:
        raise NotHypergeometric(f"the index of the factor {call} is not an integer")
    if is_call(call, "harmonic_number"):
        return When(form, occurrence(space, harmonic_numbers(space.shift, integer_value(others[0]) or 1), form))
    rule = rule_of(call)
    below: Node = Missing(space.source(call))
    try:
        sequence = generator_of(space, rule, read)
    except _SequenceEnds as end:
        start, above = end.stop, below
    else:
        above = occurrence(space, sequence, form)
        if sequence.start is None:
            return above
        start = sequence.start
    if rule.mirrored is not None and mirrors:
        factor, image = rule.mirrored(index)
        below = tree.product(read(factor), read_sequence(reader, image, read, mirrors=False))
    for place in range(rule.first, start):
        try:
            value = read(rule.at(SR(place)))
        except ValueError:  # a user's sequence may skip an index
            value = Missing(space.source(call))
        below = When(forms.plus(form, -place), value, below)
    return When(forms.plus(form, -start), above, below)


def catalan_term(shift: Shift, form: Form) -> Term:
    below = Term.factorial(shift, form) * Term.factorial(shift, forms.plus(form, 1))
    return Term.factorial(shift, forms.scale(form, 2)) / below
