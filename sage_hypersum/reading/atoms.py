"""Reading a sequence at a linear argument."""

from __future__ import annotations

from collections.abc import Callable

from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression
from ..algebra import forms
from ..algebra.factored import ONE
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues, Regime
from ..algebra.shift import Shift
from ..errors import NotHypergeometric, UndefinedSum
from ..expressions.keys import key_of
from ..expressions.parts import integer_value, is_call, substituted
from ..expressions.sequence_calls import SequenceRule, rule_of
from ..recurrences.modules import harmonic_numbers
from ..terms import tree
from ..terms.cells import cut
from ..terms.term import Atom, Recurrent, Term
from ..terms.tree import Leaf, Missing, Node, When
from ..terms.values import eventual_terms
from .fractions import FractionReader, split_fraction
from .space import Space

# Reads an expression in the variables of the space themselves.
NodeReader = Callable[[Expression], Node]


def _right_side(space: Space, node: Node, regime: Regime) -> list[Term]:
    summand = cut(space.shift, node, Polyhedron(space.rank))
    if not all(regime.excludes(gap.region, []) for gap in summand.gaps):
        raise UndefinedSum("the recurrence of a sequence has a pole at infinitely many places")
    return eventual_terms(summand.pieces, regime)


def recurrent_of(space: Space, rule: SequenceRule, read: NodeReader) -> Recurrent:
    """The one object for a sequence in this space."""
    key = key_of(rule.at(rule.variable))
    if key in space.sequences:
        return space.sequences[key][0]
    reader, image = FractionReader(space), {rule.variable: space.symbols[0]}
    fractions = [split_fraction(reader.fraction(c.subs(image))) for c in rule.coefficients]
    common = prod((bottom for _, bottom in fractions), space.ring.one())
    operator = [top * (common // bottom) for top, bottom in fractions]
    regime = Regime(space.shift, 0, start=rule.start or 0)
    try:
        side = _right_side(space, read(substituted(rule.rhs, image)), regime)
    except NeedsResidues:
        raise NotHypergeometric(f"the right side {rule.rhs} of a sequence depends on a residue class") from None
    for poly in (operator[0], operator[-1], common):
        regime.avoid_zeros_of(poly)
    check_limit("exceptions", regime.start - rule.first, "the number of values before a sequence follows its rule")
    values = {j: reader.fraction(rule.at(SR(j))) for j in range(regime.start, regime.start + len(operator) - 1)}
    start = None if rule.start is None else regime.start
    sequence = Recurrent(("given", len(space.sequences)), operator, [x.times(ONE, common) for x in side], start, values)
    space.sequences[key] = sequence, rule.at
    return sequence


def _atom(space: Space, sequence: Recurrent, form: Form) -> Node:
    if forms.is_constant(form):
        is_known = sequence.start is None or form[-1] >= sequence.start
        value = sequence.value(space.shift, form[-1]) if is_known else None
        return Leaf([value] if value else [])
    return Leaf([Term(space.shift, atoms=(Atom(sequence, form),))])


def read_sequence(reader: FractionReader, call: Expression, read: NodeReader, mirrors: bool = True) -> Node:
    """The atom where the sequence follows its recurrence, and its values one by one below that."""
    space, (index, *others) = reader.space, call.operands()
    if any(map(reader.varies, others)):
        raise NotHypergeometric(f"the factor {call} is a sequence in its first argument only, but another one varies")
    form, offset = reader.affine(index, call)
    if offset:
        raise NotHypergeometric(f"the index of the factor {call} is not an integer")
    if is_call(call, "harmonic_number"):
        return When(form, _atom(space, harmonic_numbers(space.shift, integer_value(others[0]) or 1), form))
    rule = rule_of(call)
    sequence = recurrent_of(space, rule, read)
    if sequence.start is None:
        return _atom(space, sequence, form)
    below: Node = Missing(space.source(call))
    if rule.mirrored is not None and mirrors:
        factor, image = rule.mirrored(index)
        below = tree.product(read(factor), read_sequence(reader, image, read, mirrors=False))
    for place in range(rule.first, sequence.start):
        try:
            value = read(rule.at(SR(place)))
        except ValueError:  # a user's sequence may skip an index
            value = Missing(space.source(call))
        below = When(forms.plus(form, -place), value, below)
    return When(forms.plus(form, -sequence.start), _atom(space, sequence, form), below)


def catalan_term(shift: Shift, form: Form) -> Term:
    below = Term.factorial(shift, form) * Term.factorial(shift, forms.plus(form, 1))
    return Term.factorial(shift, forms.scale(form, 2)) / below
