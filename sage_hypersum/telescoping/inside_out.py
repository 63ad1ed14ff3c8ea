r"""
The certificate of a double sum, one index after the other.

1. Up to differences in the inner index, `F(i + d)` is a combination of `F(i), \dots, F(i + d - 1)`, and so is
   `F(n + 1)`. So all shifts of `F` lie in a space of the dimension `d`. If it can be, the space is spanned by
   the shifts of `F` without its numerator.
2. There the outer antidifference is sought. Its last coordinate solves one scalar equation, and gives the others.
3. Gosper's algorithm gives the inner antidifference for what is left.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.telescoping.inside_out import from_the_inside
    sage: shown(from_the_inside(term(binomial(n, k)*binomial(k, j)^3), 0, [1, 2])[0])
    [-9*(n + 1)^2, 10*n^2 + 30*n + 23, -(n + 2)^2]

Source: Schneider, *A new Sigma approach to multi-summation* (2005).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from .._status import report
from .._types import Poly, complete
from ..algebra.factored import ONE, Factored
from ..algebra.operators import Operator, Rational, common_numerators
from ..recurrences.modules import Module
from ..solutions.coupled import CoupledSystem
from ..terms.similarity import cancel, collect, lowest_terms
from ..terms.term import Term
from .gosper import GosperEquation, GosperSystem, antidifference_of_combination
from .wegschaider import as_multiple
from .zeilberger import telescope

_GREATEST_ORDER = 16

# Coordinates, each a rational term or nothing.
_Vector = list[list[Term]]


def _coordinates(term: Term, basis: Sequence[Rational], multiple: Rational, inner: int) -> _Vector | None:
    """Those of a multiple of the pure part, up to differences."""
    system = GosperSystem([GosperEquation(term.pure(), [*basis, multiple], inner)])
    if not system.is_promising() or (solution := system.solve(last=True)) is None:
        return None
    *weights, last = solution.operator
    scale = -(term.shift.factor(last) ** -1)
    return [[lowest_terms(Term(term.shift, scale, w))] if w else [] for w in weights]


def _times(terms: Sequence[Term], factors: Sequence[Term]) -> list[Term]:
    return [x * y for x in terms for y in factors]


def _moved(terms: Sequence[Term], index: int, steps: int) -> list[Term]:
    return [x.shifted(index, steps) for x in terms]


class _InnerSum:
    """The space of step 1. ``last`` are the coordinates of ``F(i + d)``, and ``later`` those of ``F(n + 1)``."""

    def __init__(self, term: Term, main: int, outer: int, inner: int, last: _Vector, later: _Vector) -> None:
        self.term, self.shift, self.main, self.outer, self.inner = term, term.shift, main, outer, inner
        self.last, self.size, self.images = last, len(last), [later]
        while len(self.images) < self.size:
            *lower, top = (_moved(x, outer, 1) for x in self.images[-1])
            self.images.append([collect([*x, *_times(top, a)]) for x, a in zip([[], *lower], last)])

    def shifts(self, vector: _Vector) -> Iterator[_Vector]:
        """The coordinates of a member at ``n``, ``n + 1``, ..."""
        while True:
            yield vector
            moved = [_moved(x, self.main, 1) for x in vector]
            columns = zip(*self.images)
            vector = [collect([y for x, a in zip(moved, column) for y in _times(x, a)]) for column in columns]

    def telescoped(self, first: _Vector) -> tuple[list[Poly], _Vector] | None:
        shift, outer, size, vectors, sides = self.shift, self.outer, self.size, list[_Vector](), []
        factors = [[-Term(shift)], *(_moved(self.last[size - j], outer, j - 1) for j in range(1, size + 1))]
        scale, operator = common_numerators(shift, [(x[0].coefficient, x[0].poly) if x else None for x in factors])
        for vector in islice(self.shifts(first), _GREATEST_ORDER + 1):
            report(f"order {len(vectors)}, from the inside")
            vectors.append(vector)
            sides.append(
                collect([y.times(scale**-1) for t, x in enumerate(vector) for y in _moved(x, outer, size - 1 - t)])
            )
            if len(sides) % 2 == 0:  # the next order finds this one too, and setting up is much of the work
                continue
            for weights, top in CoupledSystem(
                Module(shift), Operator(shift, outer, operator), [Term(shift)], sides
            ).solve():
                if any(weights):
                    while not weights[-1]:
                        weights.pop()
                    found: _Vector = [[]]
                    for t in range(size - 1):
                        own = [-y.times(ONE, w) for w, x in zip(weights, vectors) if w for y in x[t]]
                        found.append(
                            collect([*_moved(found[-1], outer, 1), *_times(self.last[t], _moved(top, outer, 1)), *own])
                        )
                    return weights, [*found[1:], top]
        return None

    def as_term(self, vector: _Vector, basis: Sequence[Rational]) -> list[Term]:
        return collect([self.term.pure().times(*b) * x for b, xs in zip(basis, vector) for x in xs])


def _in_powers(space: _InnerSum, vector: _Vector, basis: Sequence[Rational]) -> tuple[_Vector, list[Rational]] | None:
    """
    The same class as the term times a polynomial in the inner index.

    In the basis of shifts the coordinates have poles that only come from that basis.
    """
    term, inner = space.term, space.inner
    common = Factored.common(factors for factors, _ in basis).partition(lambda f: term.shift.involves(f, inner))[0]
    power = Factored(1, {term.shift.gens[inner]: 1})
    for start in (term.coefficient.denominator() ** -1, common):
        powers = [(start * power**e, term.shift.ring.one()) for e in range(2 * space.size + 1)]
        if (rows := complete(_coordinates(term, powers, b, inner) for b in basis)) is not None:
            columns = [collect([y for x, a in zip(vector, column) for y in _times(x, a)]) for column in zip(*rows)]
            return [[lowest_terms(x) for x in column] for column in columns], powers
    return None


def _curved_poles(term: Term) -> list[Poly]:
    return [pole for pole in term.poles() if not term.shift.is_integer_linear(pole, range(term.shift.rank))]


def _without_curves(term: Term) -> Term:
    poles = _curved_poles(term)
    return term.pure().times(*cancel(term.coefficient, term.poly, poles)) if poles else term


def _space_of(
    model: Term, term: Term, main: int, indices: Sequence[int]
) -> tuple[_InnerSum, list[Rational], _Vector] | None:
    """Step 1 for a term with the same pure part: the space, its basis, and the coordinates of ``term``."""
    shift, options = model.shift, [(indices[0], indices[1]), (indices[1], indices[0])]
    operators = [telescope([model], outer, inner).operator for outer, inner in options]
    (outer, inner), (*lower, leading) = min(zip(options, operators), key=lambda item: len(item[1]))
    basis = [as_multiple(model, [(outer, t)]) for t in range(len(lower))]
    if not lower or not lower[0]:
        return None
    wanted = (as_multiple(model, [(main, 1)]), as_multiple(term, []))
    if (found := complete(_coordinates(model, basis, multiple, inner) for multiple in wanted)) is None:
        return None
    last = [[lowest_terms(Term(shift, -(shift.factor(leading) ** -1), p))] if p else [] for p in lower]
    return _InnerSum(model, main, outer, inner, last, found[0]), basis, found[1]


def from_the_inside(term: Term, main: int, indices: Sequence[int]) -> tuple[list[Poly], list[tuple[int, Term]]] | None:
    """The operator and the antidifferences, if the poles of those are linear."""
    # A numerator would give the equations of the space many singularities that are only apparent.
    bare = term.pure().times(term.coefficient.denominator() ** -1)
    models = [term] if term.poly.is_one() and not term.coefficient.numerator().powers else [bare, term]
    if (start := next(filter(None, (_space_of(model, term, main, indices) for model in models)), None)) is None:
        return None
    space, basis, first = start
    outer, inner = space.outer, space.inner
    if (found := space.telescoped(first)) is None:  # step 2
        return None
    operator, vector = found
    if (changed := _in_powers(space, vector, basis)) is None:
        return None
    weights, powers = changed
    parts = space.as_term(weights, powers)
    if any(_curved_poles(_without_curves(g)) for g in parts):
        return None
    later_ones = [term.pure().times(*as_multiple(term, [(main, i)])) for i in range(len(operator))]
    addends = [(x, (ONE, c)) for x, c in zip(later_ones, operator) if c]
    for small, (weight,) in ((term.pure().times(*b), x) for b, x in zip(powers, weights) if x):
        ahead = -weight.shifted(outer, 1)
        addends += [(small, (weight.coefficient, weight.poly))]
        addends += [(term.pure().times(*as_multiple(small, [(outer, 1)])), (ahead.coefficient, ahead.poly))]
    rest = antidifference_of_combination(addends, inner)  # step 3
    if rest is None:
        return None
    certificate = [(index, _without_curves(g)) for index, terms in ((outer, parts), (inner, rest)) for g in terms]
    return None if any(_curved_poles(g) for _, g in certificate) else (operator, certificate)
