"""The derivation in place of the shift, as far as polynomial solutions of an operator need it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from math import perm

from .._types import Element, Poly
from .ordinary_shift import OrdinaryShift
from .shift import Scalars, dense_sum


class Derivation(OrdinaryShift):
    """An operator is the list of the factors of ``y``, ``y'``, ``y''``, ..."""

    def indicial(self, operator: Sequence[Poly], index: int) -> tuple[int, Poly]:
        return self._leading_part(operator, index)

    def monomial_images(self, operator: Sequence[list[Element]], domain: Scalars) -> Iterator[list[Element]]:
        for degree in count():
            rows = enumerate(operator[: degree + 1])
            yield dense_sum([[domain.zero] * (degree - j) + [perm(degree, j) * a for a in row] for j, row in rows])
