"""
The additive decomposition of a term: a difference plus a least remainder (Abramov and Petkovšek).

Write the term as `w H`, where `w` is rational and the quotient `a/b` of `H` has no shift class on both
sides of its bar. Then `w H` is a difference exactly if `w = a(k) y(k+1) - b(k-1) y(k)` for a rational `y`.
Subtracting such images moves all poles of one shift class to one place, and lowers the degree of what
is left. The poles that remain decide whether a telescoper exists.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.telescoping.decomposition import decompose
    sage: shown(decompose(term(2^k/(k*(k + 1))), 1)[:2])
    [-2^k/k, 2^k/(k + 1)]

Source: Abramov and Petkovšek, *Rational normal forms and minimal decompositions of hypergeometric terms* (2002).
"""

from __future__ import annotations

from typing import NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .._limits import check_limit
from .._types import Element, Poly
from ..algebra.dispersion import kernel_and_shell, shift_classes
from ..algebra.factored import ONE, Factored, normalise
from ..algebra.linear.domains import Multivariate
from ..algebra.linear.nullspace import combine
from ..algebra.linear.reduction import PolynomialEquation, Reduction, RightSide, gosper_operator
from ..algebra.operators import Rational
from ..terms.similarity import add_rationals, cancel, lowest_terms
from ..terms.term import Term


class Decomposition(NamedTuple):
    """``term == Delta(summable) + remainder``; ``None`` stands for zero."""

    summable: Term | None
    remainder: Term | None
    poles: list[Poly]


def decompose(term: Term, index: int) -> Decomposition:
    return _Reducer(term, index).run()


class _Reducer:
    def __init__(self, term: Term, index: int) -> None:
        self.shift = shift = term.shift
        self.index, self.gen = index, shift.gens[index]
        kernel, shell = kernel_and_shell(shift, term.pure().quotient(index), index)
        self.base = term.pure().times(shell**-1)
        self.upper, self.lower = kernel.numerator(), shift.move_all(kernel.denominator(), index, -1)
        factors = term.coefficient * shell
        self.rest: Rational | None = cancel(factors, term.poly, list(factors.powers))
        self.moved: list[Rational] = []
        self.line = PolynomialRing(shift.ring.fraction_field(), "x")

    def run(self) -> Decomposition:
        shift, index = self.shift, self.index
        assert self.rest is not None
        above, below = (shift_classes(shift, side, index) for side in (self.upper, self.lower))
        for origin, powers in shift_classes(shift, self.rest[0].denominator(), index).items():
            # Poles vanish when they pass a factor of the kernel in the right direction.
            if origin in below:
                path = range(max(powers), min([*powers, *below[origin]]), -1)
            else:
                path = range(min(powers), max([*powers, *above.get(origin, ())]))
            check_limit("dispersion", len(path), "a shift between two factors")
            for position in path:
                self._move_pole(self._member(origin, position), path.step)
        poles = self._poles()
        self._lower_degree(poles)
        moved = add_rationals(shift, self.moved)
        summable = moved and lowest_terms(self.base.times(moved[0] * self.lower, moved[1]))
        return Decomposition(summable, self.rest and lowest_terms(self.base.times(*self.rest)), poles)

    def _member(self, origin: Poly, position: int) -> Poly:
        factors = self.shift.move_factor(origin, self.index, position).powers
        return next(factor for factor in factors if self.shift.involves(factor, self.index))

    def _poles(self) -> list[Poly]:
        return (
            [f for f in self.rest[0].denominator().powers if not self.shift.is_fixed(f, self.index)]
            if self.rest
            else []
        )

    def _univariate(self, poly: Poly) -> Element:
        return self.line([self.shift.coefficient(poly, self.index, d) for d in range(poly.degree(self.gen) + 1)])

    def _principal_part(self, value: Rational, pole: Poly) -> Rational | None:
        factors, poly = value
        order = -factors.powers.get(pole, 0)
        if order <= 0:
            return None
        moving, fixed = (factors * Factored(ONE.unit, {pole: order})).partition(
            lambda factor: self.shift.involves(factor, self.index)
        )
        modulus = self._univariate(pole) ** order
        top, bottom = self._univariate(poly) % modulus, self.line.one()
        for factor, power in moving.powers.items():
            image = self._univariate(factor) ** abs(power)
            top, bottom = (top * image % modulus, bottom) if power > 0 else (top, bottom * image % modulus)
        divisor, inverse, _ = bottom.xgcd(modulus)
        residue = top * inverse % modulus
        total = sum(c * self.gen**d for d, c in enumerate(residue.list())) / divisor[0] if residue else None
        if total is None:
            return None
        return fixed * Factored(ONE.unit, {pole: -order}) / self.shift.factor(total.denominator()), total.numerator()

    def _shifted(self, value: Rational, steps: int) -> Rational:
        poly, scale = self.shift.move(value[1], self.index, steps)
        return self.shift.move_all(value[0], self.index, steps) * scale, poly

    def _subtract_image(self, y: Rational) -> None:
        forward = self._shifted(y, 1)
        parts = [(-forward[0] * self.upper, forward[1]), (y[0] * self.lower, y[1])]
        total = add_rationals(self.shift, [*parts, *([self.rest] if self.rest else [])])
        self.rest = total and cancel(*total, list(total[0].powers))
        self.moved.append(y)

    def _move_pole(self, pole: Poly, direction: int) -> None:
        if self.rest is not None and pole in self._poles():
            divisor = -self.lower if direction > 0 else self.upper
            part = self._principal_part((self.rest[0] / divisor, self.rest[1]), pole)
            if part is not None:
                self._subtract_image(part if direction > 0 else self._shifted(part, -1))

    def _lower_degree(self, poles: list[Poly]) -> None:
        """Reduce the polynomial part modulo the images of polynomials."""
        shift, index = self.shift, self.index
        if self.rest is None:
            return
        proper = [part for pole in poles if (part := self._principal_part(self.rest, pole))]
        whole = add_rationals(shift, [self.rest, *((-factors, poly) for factors, poly in proper)])
        if whole is None:
            return
        factors, poly = cancel(*whole, poles)
        moving, fixed = factors.partition(lambda factor: shift.involves(factor, index))
        unit, poly = normalise(poly)
        scale, operator = gosper_operator(shift, index, self.upper, self.lower)
        equation, domain = PolynomialEquation(shift, index, operator, [RightSide(poly, moving)]), Multivariate(shift)
        reduction = Reduction(equation, domain)
        x, remainder, multiple = reduction.preimage(reduction.sides[0])
        # The image of an exceptional monomial, itself reduced, takes away one more coefficient.
        for degree, image in reduction.exceptional.items():
            own, reduced, own_multiple = reduction.preimage(image)
            top = max((d for d, entry in enumerate(reduced) if entry), default=None)
            if top is not None and remainder[top]:
                remainder, a, b = combine(domain, remainder, reduced, top)
                own[degree] -= own_multiple
                x, multiple = [a * u - b * v for u, v in zip(x, own)], a * multiple
        if any(x):
            outside = equation.prefactor * fixed * Factored(unit) / scale / shift.factor(domain.lift(multiple))
            self._subtract_image((outside, domain.lift_dense(x, index)))
