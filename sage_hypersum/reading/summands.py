"""Reading a term on the residue classes that make its slopes integers, and cutting it into pieces."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from math import prod

from sage.rings.infinity import Infinity
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression, Item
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
from .multisums import Multisum, Range
from .planning import reader_for
from .ranges import inequalities
from .space import Space


def _with_plain_bounds(multisum: Multisum) -> Multisum:
    """A bound such as ``abs(n - m)`` becomes a case split in the term."""
    term, ranges = multisum.term, []
    for index, *bounds in reversed(multisum.ranges):
        for side, (sign, name) in enumerate(((-1, "max"), (1, "min"))):
            parts = bounds[side].operands() if is_call(bounds[side], name) else [bounds[side]]
            if any(deciding_parts(x) for part in parts for x in subexpressions(part)):
                term = SR(open_cases([(sign * (bounds[side] - index) >= 0, term), (True, 0)]))
                bounds[side] = SR(sign * Infinity)
        ranges.append(Range(index, *bounds))
    return Multisum(term, tuple(reversed(ranges)))


def with_moduli(places: Iterable[int], work: Callable[[Mapping[int, int]], Item]) -> Item:
    """The work starts again whenever one of these variables needs finer residue classes."""
    moduli = dict.fromkeys(places, 1)
    while True:
        try:
            return work(moduli)
        except NeedsResidues as need:
            if need.index not in moduli:
                raise
            moduli[need.index] *= need.modulus
            check_limit("exceptions", prod(moduli.values()), "the number of residue classes")


def class_images(rank: int, moduli: Mapping[int, int]) -> Iterator[dict[int, Form]]:
    for residues in product(*map(range, moduli.values())):
        yield {i: forms.variable(rank, i, moduli[i], r) for i, r in zip(moduli, residues)}


def read_summand(space: Space, multisum: Multisum, outer: Mapping[int, Form], domain: Polyhedron) -> Summand:
    """
    The term on its ranges, with the images ``outer`` for the other variables, which stay in ``domain``.

    If one of those has to be split into residue classes, ``NeedsResidues`` is raised.
    """
    multisum, typed = _with_plain_bounds(multisum), {bounds.index for bounds in multisum.ranges}

    def read(moduli: Mapping[int, int]) -> Summand:
        result = Piecewise()
        for images in ({**own, **outer} for own in class_images(space.rank, moduli)):
            region = domain.where(*inequalities(FractionReader(space, images), multisum.ranges))
            part = cut(space.shift, reader_for(space, images, region).node(multisum.term), region)
            require_generic_poles(space, (piece.term for piece in part.pieces))
            result.pieces += part.pieces
            result.gaps += [gap._replace(images=images) for gap in part.gaps]
        return Summand(result, tuple(moduli), any(modulus > 1 for modulus in moduli.values()))

    return with_moduli((i for i, symbol in enumerate(space.symbols) if symbol in typed), read)


def read_sections(space: Space, multisums: Sequence[Multisum], offset: Form | None = None) -> list[list[Summand]]:
    """The summands on each residue class of the main variable, which stands for ``n - offset``."""
    domain = Polyhedron(space.rank, [forms.variable(space.rank, MAIN)])

    def read(moduli: Mapping[int, int]) -> list[list[Summand]]:
        mains = (forms.add(x[MAIN], offset) if offset else x[MAIN] for x in class_images(space.rank, moduli))
        return [[read_summand(space, multisum, {MAIN: main}, domain) for multisum in multisums] for main in mains]

    return with_moduli([MAIN], read)


# For each tuple of residues, the terms of each input.
ResidueTerms = dict[tuple[int, ...], list[list[Term]]]


def read_classes(space: Space, inputs: Sequence[Expression]) -> tuple[list[int], ResidueTerms]:
    """The least moduli of the variables for which the inputs are sums of terms on each class, and those terms."""

    def read(moduli: Mapping[int, int]) -> tuple[list[int], ResidueTerms]:
        classes = {}
        for images in class_images(space.rank, moduli):
            nodes = (reader_for(space, images).node(x) for x in inputs)
            classes[tuple(form[-1] for form in images.values())] = [formal_terms(space.shift, x) for x in nodes]
        return list(moduli.values()), classes

    return with_moduli(range(space.rank), read)


def vanishes(space: Space, expression: Expression) -> bool:
    return not any(terms for (terms,) in read_classes(space, [expression])[1].values())


def vanishes_in_normal_form(gap: Expression, space: Space) -> bool:
    if not (is_zero := vanishes(space, gap)):
        space.use_normal_form()
    return is_zero
