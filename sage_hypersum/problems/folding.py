"""
Terms that are hypergeometric only on residue classes, such as ``factorial(k/2)`` or ``floor(k/2)`` (Koepf).

The terms of one period add up to a sum of ordinary terms in ``j``, where ``k == modulus*j + r``. An antidifference of
that is one of the original term at the start of each period, and partial periods give it elsewhere.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import prod

from .._limits import check_limit
from ..algebra import forms
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import NeedsResidues
from ..expressions.parts import Expression
from ..reading.planning import reader_for
from ..reading.space import Space
from ..terms.normal_form import normal_form
from ..terms.similarity import collect
from ..terms.term import Term
from ..terms.tree import formal_terms
from ..writing.term_sums import write_sum
from ..writing.view import View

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


def write_unfolded(space: Space, index: int, start: list[Term], classes: Sequence[list[Term]]) -> Expression:
    """The antidifference that is ``start`` at the beginning of a period, of the sequence with these classes."""
    region = Polyhedron(space.rank, [forms.variable(space.rank, index)])
    total, result = list(start), 0
    for residue, terms in enumerate(classes):
        view = View(space, index).on_class(len(classes), residue)
        result += view.indicator() * write_sum([normal_form(term) for term in total], view, region)
        total = collect(total + terms)
    return result
