"""How the internal variables appear in an answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sage.functions.generalized import kronecker_delta
from sage.functions.other import floor
from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from .._types import Expression, Poly
from ..algebra import forms
from ..algebra.factored import ONE, Factored, normalise
from ..algebra.forms import Form
from ..algebra.shift import UnknownZeros
from ..reading.space import Space


def residue_indicator(value: Expression, modulus: int, residue: int) -> Expression:
    if modulus == 2:
        return (1 + (-1) ** residue * (-1) ** value) / 2
    return kronecker_delta(value, modulus * floor(value / modulus) + residue)


@dataclass(frozen=True)
class View:
    """
    The main variable stands for ``j``, where ``n - offset == modulus*j + residue``.

    ``offset`` is a form in the integer parameters. An answer is also evaluated at the ``n`` of other
    residues, from ``n - offset == start`` on, and must be finite there. So ``j`` is written as a
    floor, except where ``n`` itself does no harm. With ``residue=None`` it is always a floor,
    and with ``is_fractional`` never.
    """

    space: Space
    main: int = 0
    offset: Form | None = None
    modulus: int = 1
    residue: int | None = 0
    start: int = 0
    roots: Sequence[Expression] = field(default=())
    is_fractional: bool = False

    def on_class(self, modulus: int, residue: int | None) -> View:
        return replace(self, modulus=modulus, residue=residue)

    def position(self) -> Expression:
        """``n - offset``."""
        symbol = self.space.symbols[self.main]
        return symbol - self.space.form(self.offset) if self.offset else symbol

    def indicator(self) -> Expression:
        """One on the residue class and zero elsewhere."""
        if self.modulus == 1 or self.residue is None:
            return SR.one()
        return residue_indicator(self.position(), self.modulus, self.residue)

    def _variables(self, main: Expression) -> list[Expression]:
        return [main if i == self.main else symbol for i, symbol in enumerate(self.space.symbols)]

    def _floor(self) -> Expression:
        return floor(self.position() / self.modulus) if self.modulus > 1 else self.position()

    def is_exact(self, form: Form, nonnegative: bool = False) -> bool:
        """Whether ``form`` is an integer form in ``n`` itself, which stays ``nonnegative`` on the other classes."""
        slope, remainder = divmod(form[self.main], self.modulus)
        if self.is_fractional:
            return True
        if self.residue is None or remainder:
            return False
        return self.modulus == 1 or not nonnegative or (slope >= 0 and slope * (self.start - self.residue) >= -form[-1])

    def form(self, form: Form, nonnegative: bool = False) -> Expression:
        """With ``nonnegative``, the result is not negative where ``form`` at the floor is not."""
        if self.residue is not None and self.is_exact(form, nonnegative):
            return self.space.form(form, self._variables((self.position() - self.residue) / self.modulus))
        return self.space.form(form, self._variables(self._floor()))

    def images(self, floored: bool = False, running: Expression | None = None) -> list[Expression]:
        variables = self._variables(self._floor()) if floored else None
        return self.space.images(variables, self.roots, running)

    def polynomial(self, poly: Poly, in_denominator: bool = False) -> Expression:
        shift = self.space.shift
        exact, scale = poly, ONE
        if self.modulus > 1 and shift.involves(poly, self.main):
            spread = None if self.residue is None else shift.from_section(poly, self.main, self.modulus, self.residue)
            if spread is None or (in_denominator and self._may_vanish(normalise(spread[0])[1])):
                return self._expanded(self.space.polynomial(poly, self.images(floored=True)))
            exact, scale = spread
        if self.offset:
            back = forms.add(forms.variable(shift.rank, self.main), self.offset, -1)
            exact, monomial = shift.substitute(exact, {self.main: back})
            scale *= monomial
        images = self.images()
        written = self._expanded(self.space.polynomial(exact, images))
        return written if scale.is_one() else written * self.space.factored(scale, images)

    def _expanded(self, expression: Expression) -> Expression:
        return expression.expand() if self.roots else expression

    def _may_vanish(self, factor: Poly) -> bool:
        if len(self.space.shift.factor(factor).powers) > 1:
            return True
        try:
            equations = self.space.shift.zeros(factor)
        except UnknownZeros:
            return True
        if equations is None:
            return False
        (form, *_), others = equations, [i for i in range(self.space.rank) if i != self.main]
        return forms.involves(form, others) or -form[-1] * form[self.main] >= self.start

    def factored(self, product: Factored) -> Expression:
        free, rest = product.partition(self.space.is_free)
        written = ((self.polynomial(factor, power < 0), power) for factor, power in rest.powers.items())
        factors = [factor if power == 1 else factor**power for factor, power in written]
        if free.powers:
            factors.append(self.space.factored(free, self.images(floored=True)))
        return prod(factors, SR.one()) * self.space.number(rest.unit)
