"""Values of terms modulo a prime."""

from __future__ import annotations

from collections.abc import Mapping

from .._types import Element, Poly
from ..algebra import forms
from ..algebra.factored import Factored
from ..algebra.linear.domains import Modular
from .term import Term


class ModularValues:
    """Evaluates terms in the variable ``index``, with the other discrete variables at ``fixed``."""

    def __init__(self, modular: Modular, index: int, fixed: Mapping[int, int]) -> None:
        self.modular, self.shift, self.index = modular, modular.shift, index
        self.fixed = [fixed.get(i, 0) for i in range(self.shift.rank)]
        for i, value in fixed.items():
            modular.point[i] = self.shift.coordinate(value, modular)
        self._lines: dict[tuple[int, int], tuple[Poly, Element]] = {}
        self._runs: dict[tuple[Poly, int], list[Element]] = {}

    def _along(self, poly: Poly, index: int, value: int) -> Element:
        key = (id(poly), index)  # hashing a large polynomial would cost more than evaluating it
        if key not in self._lines:
            self._lines[key] = poly, self.modular.field["x"](self.modular.dense(poly, index))
        return self._lines[key][1](self.shift.coordinate(value, self.modular))

    def polynomial(self, poly: Poly, value: int) -> Element:
        return self._along(poly, self.index, value) if poly else self.modular.zero

    def _factored(self, product: Factored, value: int) -> Element:
        result = self.modular.number(product.unit)
        for factor, power in product.powers.items():
            result *= self.polynomial(factor, value) ** power
        return result

    def _rising(self, step: Poly, length: int, exponent: int) -> Element:
        sign = 1 if length >= 0 else -1
        products = self._runs.setdefault((step, sign), [self.modular.one])
        while len(products) <= abs(length):
            place = len(products) - 1 if sign > 0 else -len(products)
            products.append(products[-1] * self._along(step, self.shift.running, place))
        return products[abs(length)] ** (sign * exponent)

    def total(self, terms: list[Term], value: int) -> Element:
        """The sum of the terms. Raises ``ZeroDivisionError`` if the prime divides a denominator."""
        point, result = [value if i == self.index else x for i, x in enumerate(self.fixed)], self.modular.zero
        for term in terms:
            product = self._factored(term.coefficient, value) * self.polynomial(term.poly, value)
            for base, x in zip(term.bases, point):
                product *= self._factored(base, value) ** x
            for (step, length), exponent in term.risings.items():
                product *= self._rising(step, forms.value(length, point), exponent)
            result += product
        return result
