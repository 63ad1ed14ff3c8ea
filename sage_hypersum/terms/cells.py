"""
Cutting the lattice into cells on which a typed summand is one regular term.

The cuts are the hyperplanes where an argument of a factorial, binomial or Pochhammer
symbol changes sign, and the linear poles. On a cell every factorial has a nonnegative
argument and no denominator vanishes, so formal identities hold at each of its points.

EXAMPLES::

    sage: n, k = var("n k"); hypersum(binomial(k - 2, 2*k), (k, 0, n))
    -kronecker_delta(0, n) + 2
"""

from __future__ import annotations

from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from .._types import Poly
from ..algebra import forms
from ..algebra.messages import Message, Source
from ..algebra.polyhedra import Polyhedron
from ..algebra.shift import Shift, UnknownZeros
from .similarity import collect
from .term import Term
from .tree import (
    Addition,
    Inverse,
    Leaf,
    Missing,
    Node,
    Product,
    Run,
    When,
    factorial_run,
    multiply,
    only_term,
    raise_to,
)


class Piece(NamedTuple):
    """A term on a region, and zero elsewhere."""

    region: Polyhedron
    term: Term


class Gap(NamedTuple):
    """
    A region where the summand has no value; with ``factor``, only at the zeros of that polynomial.

    ``images`` are the variables that were typed, as forms in the internal ones.
    """

    region: Polyhedron
    reason: Message
    factor: Poly | None = None
    images: forms.Images = MappingProxyType({})


@dataclass
class Piecewise:
    """The sum of some pieces, undefined on the gaps."""

    pieces: list[Piece] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)

    def substitute(self, images: forms.Images, shift: Shift) -> Piecewise:
        result = Piecewise()
        for region, term in self.pieces:
            if not (image := region.substitute(images)).is_empty():
                try:
                    moved = term.substitute(images)
                except ZeroDivisionError:  # only on a gap whose zeros are not linear
                    continue
                if moved is not None:
                    result.pieces.append(Piece(image, moved))
        for region, reason, factor, typed in self.gaps:
            if not (image := region.substitute(images)).is_empty():
                rest = None if factor is None else shift.evaluate(factor, images)
                gaps = [Gap(image, reason)]
                if rest is not None and not rest.is_zero():
                    gaps = [gap for f in rest.powers if (gap := zero_set(shift, image, f, reason))]
                typed = {i: forms.substitute(form, images) for i, form in typed.items()}
                result.gaps += [gap._replace(images=typed) for gap in gaps]
        return result


_ZERO = Message("a polynomial is zero")


def zero_set(shift: Shift, region: Polyhedron, factor: Poly, reason: Message = _ZERO) -> Gap | None:
    """The points of ``region`` where an irreducible polynomial vanishes."""
    if not shift.involves_lattice(factor):
        return None
    try:
        equations = shift.zeros(factor)
    except UnknownZeros:
        return None if shift.is_definite(factor, region) else Gap(region, reason, factor)
    if equations is None:
        return None
    for equation in equations:
        region = region.on(equation)
    return None if region.is_empty() else Gap(region, reason)


class _Infinite(NamedTuple):
    source: Source | None

    def reason(self) -> Message:
        return Message("{} has a pole", self.source)


_CellValue = list[Term] | _Infinite
_Parts = list[tuple[Polyhedron, _CellValue]]


def cut(shift: Shift, node: Node, region: Polyhedron) -> Piecewise:
    """The summand ``node`` on ``region``."""
    cutter = _Cutter(shift)
    result = Piecewise(gaps=cutter.gaps)
    for cell, value in [] if region.is_empty() else cutter.cells(node, region):
        if isinstance(value, _Infinite):
            result.gaps.append(Gap(cell, value.reason()))
        else:
            result.pieces += [Piece(cell, term) for term in value]
    return result


class _Cutter:
    """Evaluates a tree on a region. A part on which there is no value at all is left out and listed in ``gaps``."""

    def __init__(self, shift: Shift) -> None:
        self.shift = shift
        self.gaps: list[Gap] = []

    def cells(self, node: Node, region: Polyhedron) -> _Parts:
        if isinstance(node, Leaf):
            return [(region, node.terms)]
        if isinstance(node, Run):
            return self._run(node, region)
        if isinstance(node, Missing):
            self.gaps.append(Gap(region, Message("{} has no value", node.source)))
            return []
        if isinstance(node, When):
            parts = region.split(node.form)
            return [cell for part, on in parts for cell in self.cells(node.node if on else node.otherwise, part)]
        if isinstance(node, Inverse):
            return [cell for part, value in self.cells(node.node, region) for cell in self._invert(part, value, node)]
        return self._product(node, region) if isinstance(node, Product) else self._sum(node, region)

    def _run(self, node: Run, region: Polyhedron) -> _Parts:
        result: _Parts = []
        for half, low_positive in region.split(node.low):
            for cell, high_positive in half.split(node.high):
                if low_positive == high_positive:
                    result.append((cell, [factorial_run(self.shift, node.low, node.high, not low_positive)]))
                else:
                    result.append((cell, [] if high_positive else _Infinite(node.source)))
        return result

    def _product(self, node: Product, region: Polyhedron) -> _Parts:
        result: _Parts = [(region, [Term(self.shift)])]
        for factor, exponent in node.factors:
            previous, result = result, []
            for part, left in previous:
                for cell, right in self.cells(factor, part):
                    if isinstance(left, list) and isinstance(right, list):
                        result.append((cell, multiply(left, raise_to(right, exponent)) if left else []))
                        continue
                    infinite = left if isinstance(left, _Infinite) else right
                    assert isinstance(infinite, _Infinite)
                    if left and right:
                        result.append((cell, infinite))
                    else:
                        self.gaps.append(Gap(cell, infinite.reason()))
        return result

    def _sum(self, node: Addition, region: Polyhedron) -> _Parts:
        result: _Parts = [(region, [])]
        for addend in node.addends:
            previous, result = result, []
            for part, left in previous:
                for cell, right in self.cells(addend, part):
                    if isinstance(left, _Infinite) and isinstance(right, _Infinite):
                        self.gaps.append(Gap(cell, left.reason()))
                    elif isinstance(left, _Infinite) or isinstance(right, _Infinite):
                        result.append((cell, left if isinstance(left, _Infinite) else right))
                    else:
                        result.append((cell, left + right))
        return [(cell, collect(value) if isinstance(value, list) else value) for cell, value in result]

    def _invert(self, region: Polyhedron, value: _CellValue, node: Inverse) -> _Parts:
        if isinstance(value, _Infinite):
            return [(region, [])]
        reason = Message("the denominator {} is zero", node.source)
        if not value:
            self.gaps.append(Gap(region, reason))
            return []
        inverse = only_term(value, node.source) ** -1
        cells = [region]
        for factor in inverse.poles():
            cells = [part for cell in cells for part in self._avoid(cell, factor, reason)]
        return [(cell, [inverse]) for cell in cells]

    def _avoid(self, region: Polyhedron, factor: Poly, reason: Message) -> list[Polyhedron]:
        gap = zero_set(self.shift, region, factor, reason)
        if gap is None:
            return [region]
        self.gaps.append(gap)
        if gap.factor is not None:
            return [region]
        parts = []
        for equation in self.shift.zeros(factor) or ():
            parts += region.without(equation)
            region = region.on(equation)
        return parts
