r"""
The least telescoper from the shifts of a term modulo differences, without a certificate.

The polynomial multiples of a term `H`, modulo the differences in `k`, are a space of finite dimension. The telescoper
is the first dependence between the shifts of `F` in it, and each shift comes from the one before.

1. Take `H` with `F/H` a polynomial and `H(k+1)/H(k) = a(k)/b(k+1)` in Gosper's form. The differences are then the
   multiples by `a(k) x(k+1) - b(k) x(k)`.
2. A shift in `n` brings in poles. One next to a zero of `a` or `b` is removed by a difference, which moves
   that zero by a step. Any other pole is made a part of `H`.
3. Shift, remove the poles one by one, and reduce. Going both ways from `F` halves the degrees.

Sources: Chen, Huang, Kauers and Li, *A modified Abramov-Petkovšek reduction and creative telescoping for
hypergeometric terms* (2015); van Hoeij, *Submodule approach to creative telescoping* (2024).

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.telescoping.quotient_module import least_telescoper
    sage: shown(least_telescoper(term(binomial(n, k)^3), 0, 1))
    [-8*(n + 1)^2, -7*n^2 - 21*n - 16, (n + 2)^2]
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

from .._status import report
from .._types import Element, Poly
from ..algebra.dispersion import gosper_form
from ..algebra.factored import ONE, Factored, normalise
from ..algebra.linear.domains import ExactDomain, Modular, clear_denominators, exact_domain
from ..algebra.linear.nullspace import Row, combine, echelon, null_space
from ..algebra.linear.reduction import PolynomialEquation, Reduction, RightSide, gosper_operator
from ..terms.term import Term

# More poles than this are left to the search by orders.
_MOST_POLES = 200


class _Move(NamedTuple):
    """``H`` after a shift, over ``H``, and each pole of that with the operator whose images remove it."""

    ratio: Factored
    poles: list[tuple[Poly, list[Poly]]]


class _Base:
    """The term ``H``, as the pure part times ``factors``; ``upper`` and ``lower`` are ``a`` and ``b``."""

    def __init__(self, pure: Term, factors: Factored, index: int) -> None:
        self.shift, self.index = shift, _ = pure.shift, index
        self.upper, b, c = gosper_form(shift, pure.times(factors).quotient(index), index)
        self.lower, self.factors = shift.move_all(b, index, -1), factors / c
        self.operator = self._operator(self.upper, self.lower)
        self.term = pure.times(self.factors)

    def move(self, main: int, steps: int) -> _Move | Factored:
        """Step 2, or the poles that it cannot remove."""
        shift, index, upper, lower = self.shift, self.index, self.upper, self.lower
        ratio = self.term.quotient(main, steps)
        pending = {f: -power for f, power in ratio.powers.items() if power < 0 and shift.involves(f, index)}
        sides = []
        while pending:
            for pole in pending:
                own = Factored(ONE.unit, {pole: 1})
                ahead, behind = (own / shift.move_factor(pole, index, j) for j in (1, -1))
                if self._is_polynomial(moved := upper * ahead):
                    upper = moved
                    break
                if self._is_polynomial(moved := lower * behind):
                    lower = moved
                    break
            else:
                return Factored(ONE.unit, pending)
            sides.append((pole, upper, lower))
            pending = {f: power - (f is pole) for f, power in pending.items() if power > (f is pole)}
        return _Move(ratio, [(pole, self._operator(a, b)) for pole, a, b in reversed(sides)])

    def _is_polynomial(self, product: Factored) -> bool:
        return not any(power < 0 and self.shift.involves(f, self.index) for f, power in product.powers.items())

    def _operator(self, upper: Factored, lower: Factored) -> list[Poly]:
        return clear_denominators(gosper_operator(self.shift, self.index, upper, lower)[1])[0]


def _closed_base(term: Term, main: int, index: int) -> tuple[_Base, list[_Move]] | None:
    """Steps 1 and 2, with the moves forward and back. ``None`` if a pole that moves is not integer-linear."""
    shift, gen = term.shift, term.shift.gens[index]
    factors = term.coefficient.partition(lambda factor: shift.involves(factor, index))[0]
    for _ in range(_MOST_POLES):
        base = _Base(term.pure(), factors, index)
        if (lowest := shift.lowest_degree(base.operator, index, 0)) < 0:
            factors = base.factors * Factored(ONE.unit, {gen: lowest})
            continue
        poles = (f for f in base.term.quotient(main).powers if shift.involves(f, index))
        if not all(shift.is_integer_linear(f, (main, index)) for f in poles):
            return None
        moves = []
        for steps in (1, -1):
            if isinstance(move := base.move(main, steps), Factored):
                factors = base.factors / move
                break
            moves.append(move)
        else:
            return base, moves
    return None


class _Class(NamedTuple):
    """``row*top/bottom*H`` modulo differences; the row holds the coefficients of a polynomial."""

    row: Row
    top: Element
    bottom: Element


class _Removal:
    """The removal of one pole, by the images of the powers below its degree."""

    def __init__(self, domain: ExactDomain, index: int, pole: Poly, operator: list[Poly]) -> None:
        *lower, self._slope = domain.dense(pole, index)
        self._domain, self._degree = domain, len(lower)
        self._monic = [x * self._slope ** (self._degree - 1 - j) for j, x in enumerate(lower)]
        images = domain.shift.monomial_images([domain.dense(p, index) for p in operator], domain)
        rows = [self._divided(_trimmed(image)) for image in islice(images, self._degree)]
        width = max(map(len, rows))
        rows = [row + [domain.zero] * (width - len(row)) for row in rows]
        self._pivots = echelon(domain, rows, self._degree) if self._degree > 1 else [(0, rows[0])]

    def _divided(self, row: Row) -> Row:
        """The remainder and then the quotient of the polynomial times the slope to its degree."""
        degree, slope = self._degree, self._slope
        powers = [] if slope == 1 else [slope**d for d in range(len(row))]
        row = [x * power for x, power in zip(row, reversed(powers))] or list(row)
        for top in range(len(row) - 1, degree - 1, -1):
            for j, x in enumerate(self._monic, top - degree):
                row[j] -= x * row[top]
        if powers:
            row[degree:] = [x * power for x, power in zip(row[degree:], powers[degree - 1 :])]
        return row + [self._domain.zero] * (degree + 1 - len(row))

    def removed(self, row: Row) -> tuple[Row, Element]:
        """A polynomial that is ``scale*row/pole`` modulo differences, and that scale."""
        scale, row = self._slope ** (len(row) - 1), self._divided(row)
        for column, image in self._pivots:
            if row[column]:
                row, a, _ = combine(self._domain, row + [self._domain.zero] * (len(image) - len(row)), image, column)
                scale *= a
        if any(row[: self._degree]):
            raise ArithmeticError("a pole next to a zero of the shift quotient remains")
        return row[self._degree :], scale


def _trimmed(row: Row) -> Row:
    while len(row) > 1 and not row[-1]:
        row = row[:-1]
    return row


class _Quotient:
    def __init__(self, term: Term, base: _Base, moves: list[_Move], main: int) -> None:
        self.shift, self.main, self.index = shift, _, index = term.shift, main, base.index
        poly = normalise(term.poly)[1]
        moving, self._constant = (term.coefficient / base.factors).partition(lambda f: shift.involves(f, index))
        spare = max(0, *(move.ratio.degree(shift.gens[index]) for move in moves))
        equation = PolynomialEquation(shift, index, base.operator, [RightSide(poly, moving)], False, spare)
        polys = [p for move in moves for p in (*move.ratio.powers, *(x for _, both in move.poles for x in both))]
        self.domain: ExactDomain = exact_domain(
            shift, [*equation.polynomials(), *polys, *self._constant.powers], [index]
        )
        self._reduction = Reduction(equation, self.domain)
        self.dimension = equation.length - len(self._reduction.pivots())

    def _fraction(self, constant: Factored) -> list[Element]:
        return [self.domain.element(p) for p in clear_denominators(constant.fraction(self.shift.ring))[0]]

    def _reduced(self, row: Row, top: Element, bottom: Element) -> _Class:
        row, scale = self._reduction.normal_form(row)
        row, content = self.domain.primitive(row)
        return _Class(row, *self.domain.cofactors(top * content, bottom * scale))

    def first(self) -> _Class:
        return self._reduced(self._reduction.sides[0], *self._fraction(self._constant))

    def shifts(self, start: _Class, move: _Move, steps: int) -> Iterator[_Class]:
        """Step 3, again and again."""
        domain, index, (row, top, bottom) = self.domain, self.index, start
        moving, constant = move.ratio.partition(lambda f: self.shift.involves(f, index))
        above, below = self._fraction(constant)
        factor = domain.dense(moving.numerator().expand(self.shift.ring), index)
        poles = [_Removal(domain, index, *pole) for pole in move.poles]
        while True:
            # A shift may multiply the row by a constant; the two parts of the scale take that up.
            *row, unit = domain.moved([*_trimmed(row), domain.one], self.main, steps)
            top, bottom = domain.moved([top, bottom], self.main, steps)
            row, scale = row if len(factor) == 1 else domain.convolve(row, factor), below * unit
            for pole in poles:
                row, more = pole.removed(row)
                scale *= more
            row, top, bottom = shifted = self._reduced(row, top * above, bottom * scale)
            yield shifted


def least_telescoper(term: Term, main: int, index: int) -> list[Poly] | None:
    """Its coefficients; for the ordinary shift without content. ``None`` if the poles are of another kind."""
    if (found := _closed_base(term, main, index)) is None:
        return None
    module, shift = _Quotient(term, *found, main), term.shift
    domain, modular = module.domain, Modular.at_random(shift)
    classes, images = [module.first()], dict[int, Row]()
    if not any(classes[0].row):
        return [shift.ring.one()]
    streams = [module.shifts(classes[0], move, steps) for move, steps in zip(found[1], (1, -1))]
    for order in count(1):
        report(f"telescoper of order {order}")
        classes.insert(order if order % 2 else 0, next(streams[1 - order % 2]))
        if order < module.dimension:
            for member in (classes[0], classes[-1]):
                if id(member) not in images:
                    images[id(member)] = [domain.image(x, modular) for x in member.row]
            if not null_space(modular, [list(row) for row in zip(*images.values())], order + 1):
                continue
        rows = [list(row) for row in zip(*(member.row for member in classes)) if any(row)]
        for vector in null_space(domain, rows, order + 1, [(x.top, x.bottom) for x in classes]):
            return [domain.lift(x) for x in (domain.moved(vector, main, order // 2) if order > 1 else vector)]
    raise AssertionError("unreachable")
