"""Reading a term on the residue classes that make its slopes integers, and cutting it into pieces."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import prod

from .._limits import check_limit
from .._types import Expression
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues
from ..sums.definite_sum import MAIN, Summand
from ..terms.cells import Piecewise, cut
from ..terms.term import Term
from ..terms.tree import formal_terms
from .fractions import FractionReader
from .independence import require_generic_poles
from .nesting import Nest
from .planning import reader_for
from .ranges import inequalities
from .space import Space


def read_summand(space: Space, nest: Nest, parameters: Sequence[int], offset: Form | None = None) -> Summand:
    """The main variable stands for ``n - offset``. A parameter that needs residue classes raises ``NeedsResidues``."""
    typed = {bounds.index for bounds in nest.ranges}
    indices, moduli = tuple(i for i, symbol in enumerate(space.symbols) if symbol in typed), [1] * space.rank

    def on_class(residue: int) -> Piecewise:
        result = Piecewise()
        for residues in product(*(range(moduli[i]) for i in indices)):
            images = {i: forms.variable(space.rank, i, moduli[i], r) for i, r in zip(indices, residues)}
            main = forms.variable(space.rank, MAIN, moduli[MAIN], residue)
            images[MAIN] = forms.add(main, offset) if offset else main
            bounds = inequalities(FractionReader(space, images), nest.ranges)
            region = Polyhedron(space.rank, [forms.variable(space.rank, MAIN), *bounds])
            part = cut(space.shift, reader_for(space, images, region).node(nest.term), region)
            require_generic_poles(space, (piece.term for piece in part.pieces))
            result.pieces += part.pieces
            result.gaps += [gap._replace(images=images) for gap in part.gaps]
        return result

    while True:
        try:
            classes = [on_class(residue) for residue in range(moduli[MAIN])]
            return Summand(classes, indices, any(moduli[i] > 1 for i in indices))
        except NeedsResidues as need:
            if need.index in parameters:
                raise
            moduli[need.index] *= need.modulus
            check_limit("exceptions", prod(moduli), "the number of residue classes")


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
