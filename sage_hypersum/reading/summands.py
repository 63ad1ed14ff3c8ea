"""Reading a term on the residue classes that make its slopes integers, and cutting it into pieces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod

from sage.rings.infinity import Infinity
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues
from ..expressions.parts import is_call, subexpressions
from ..functions.branches import open_cases
from ..sums.definite_sum import MAIN, Summand
from ..terms.cells import Piecewise, cut
from ..terms.term import Term
from ..terms.tree import formal_terms
from .case_splits import deciding_parts
from .fractions import FractionReader
from .independence import require_generic_poles
from .nesting import Nest, Range
from .planning import reader_for
from .ranges import inequalities
from .space import Space


def _with_plain_bounds(nest: Nest) -> Nest:
    """A bound such as ``abs(n - m)`` becomes a case split in the term."""
    term, ranges = nest.term, []
    for index, *bounds in reversed(nest.ranges):
        for side, (sign, name) in enumerate(((-1, "max"), (1, "min"))):
            parts = bounds[side].operands() if is_call(bounds[side], name) else [bounds[side]]
            if any(deciding_parts(x) for part in parts for x in subexpressions(part)):
                term = SR(open_cases([(sign * (bounds[side] - index) >= 0, term), (True, 0)]))
                bounds[side] = SR(sign * Infinity)
        ranges.append(Range(index, *bounds))
    return Nest(term, tuple(reversed(ranges)))


def read_summand(space: Space, nest: Nest, outer: Mapping[int, Form], domain: Polyhedron) -> Summand:
    """
    The term on its ranges, with the images ``outer`` for the other variables, which stay in ``domain``.

    If one of those has to be split into residue classes, ``NeedsResidues`` is raised.
    """
    nest = _with_plain_bounds(nest)
    typed = {bounds.index for bounds in nest.ranges}
    moduli = {i: 1 for i, symbol in enumerate(space.symbols) if symbol in typed}
    while True:
        result = Piecewise()
        try:
            for residues in product(*map(range, moduli.values())):
                images = {i: forms.variable(space.rank, i, moduli[i], r) for i, r in zip(moduli, residues)} | dict(
                    outer
                )
                region = domain.where(*inequalities(FractionReader(space, images), nest.ranges))
                part = cut(space.shift, reader_for(space, images, region).node(nest.term), region)
                require_generic_poles(space, (piece.term for piece in part.pieces))
                result.pieces += part.pieces
                result.gaps += [gap._replace(images=images) for gap in part.gaps]
            return Summand(result, tuple(moduli), any(modulus > 1 for modulus in moduli.values()))
        except NeedsResidues as need:
            if need.index not in moduli:
                raise
            moduli[need.index] *= need.modulus
            check_limit("exceptions", prod(moduli.values()), "the number of residue classes")


def read_sections(space: Space, nests: Sequence[Nest], offset: Form | None = None) -> list[list[Summand]]:
    """The summands on each residue class of the main variable, which stands for ``n - offset``."""
    domain, modulus = Polyhedron(space.rank, [forms.variable(space.rank, MAIN)]), 1
    while True:
        mains = (forms.variable(space.rank, MAIN, modulus, residue) for residue in range(modulus))
        try:
            images = [{MAIN: forms.add(main, offset) if offset else main} for main in mains]
            return [[read_summand(space, nest, outer, domain) for nest in nests] for outer in images]
        except NeedsResidues as need:
            if need.index != MAIN:
                raise
            modulus *= need.modulus
            check_limit("exceptions", modulus, "the number of residue classes")


# For each tuple of residues, the terms of each input.
ResidueTerms = dict[tuple[int, ...], list[list[Term]]]


def read_classes(space: Space, inputs: Sequence[Expression]) -> tuple[list[int], ResidueTerms]:
    """The least moduli of the variables for which the inputs are sums of terms on each class, and those terms."""
    moduli = [1] * space.rank
    while True:
        try:
            classes = {}
            for residues in product(*map(range, moduli)):
                images = {i: forms.variable(space.rank, i, m, r) for i, (m, r) in enumerate(zip(moduli, residues))}
                classes[residues] = [formal_terms(space.shift, reader_for(space, images).node(x)) for x in inputs]
            return moduli, classes
        except NeedsResidues as need:
            moduli[need.index] *= need.modulus
            check_limit("exceptions", prod(moduli), "the number of residue classes")


def vanishes(space: Space, expression: Expression) -> bool:
    return not any(terms for (terms,) in read_classes(space, [expression])[1].values())


def vanishes_in_normal_form(gap: Expression, space: Space) -> bool:
    if not (is_zero := vanishes(space, gap)):
        space.use_normal_form()
    return is_zero
