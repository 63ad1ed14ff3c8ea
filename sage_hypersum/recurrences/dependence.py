"""
The first linear relation among vectors of rational functions.

It is located modulo a prime, which can only show one too early. The exact system is set up only then, with each
factor taken out of rows or of columns, whichever leaves less of it.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.recurrences.dependence import first_dependence
    sage: shown(first_dependence(shift, ([(factored(n + i), poly(1))] for i in (0, 1))))
    [-n - 1, n]

Source: von zur Gathen and Gerhard, *Modern Computer Algebra*, chapter 5.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .._status import report
from .._types import Element, Poly
from ..algebra.factored import ONE, Factored
from ..algebra.linear.domains import Modular
from ..algebra.linear.nullspace import null_space, polynomial_null_space
from ..algebra.operators import Rational, common_numerators, primitive_operator
from ..algebra.shift import Shift

Vector = Sequence["Rational | None"]
# The exponent of one factor in each nonzero entry of a matrix, by row and column.
_Exponents = dict[tuple[int, int], int]


def _image(modular: Modular, part: Rational | None) -> Element:
    if part is None:
        return modular.zero
    result = modular.number(part[0].unit) * modular.element(part[1])
    for factor, power in part[0].powers.items():
        result *= modular.element(factor) ** power
    return result


def _taken_out(exponents: _Exponents, axes: Sequence[int]) -> tuple[_Exponents, dict[int, int]]:
    """What is left if each line along one axis and then the other loses its least, and what each column has lost."""
    losses: list[dict[int, int]] = [{}, {}]
    for axis in axes:
        for place, power in exponents.items():
            losses[axis][place[axis]] = min(power, losses[axis].get(place[axis], power))
        exponents = {place: power - losses[axis][place[axis]] for place, power in exponents.items()}
    return exponents, losses[1]


def _exact_relation(shift: Shift, columns: Sequence[Vector]) -> list[Poly] | None:
    entries = {(i, j): part for j, column in enumerate(columns) for i, part in enumerate(column) if part}
    left: dict[tuple[int, int], dict[Poly, int]] = {place: {} for place in entries}
    scales = [ONE] * len(columns)
    for factor in {factor: None for factors, _ in entries.values() for factor in factors.powers}:
        exponents = {place: factors.powers.get(factor, 0) for place, (factors, _) in entries.items()}
        options = (_taken_out(exponents, axes) for axes in ((0, 1), (1, 0)))
        rest, losses = min(options, key=lambda option: sum(option[0].values()))
        for place, power in rest.items():
            left[place].update({factor: power} if power else {})
        scales = [x * Factored(1, {factor: -losses[j]}) if losses.get(j) else x for j, x in enumerate(scales)]
    rows = [[shift.ring.zero()] * len(columns) for _ in columns[0]]
    for (i, j), (factors, poly) in entries.items():
        rows[i][j] = Factored(factors.unit, left[i, j]).expand(shift.ring) * poly
    for weights in polynomial_null_space(shift, rows, len(columns)):
        polys = common_numerators(shift, [(scale, x) if x else None for x, scale in zip(weights, scales)])[1]
        return primitive_operator(shift, polys)[0]
    return None


def first_dependence(shift: Shift, vectors: Iterable[Vector]) -> list[Poly]:
    """The coefficients, without content, of a linear relation among as few of the first vectors as possible."""
    modular, attempt = Modular.at_random(shift), 0
    columns, images = list[Vector](), list[list[Element]]()
    for width, vector in enumerate(vectors, 1):
        report(f"joining recurrences, at the order {width - 1}")
        columns.append(vector)
        while len(images) < width:
            try:
                images.append([_image(modular, part) for part in columns[len(images)]])
            except ZeroDivisionError:
                attempt += 1
                modular, images = Modular.at_random(shift, attempt), []
        is_likely = null_space(modular, [list(row) for row in zip(*images)], width)
        if is_likely and (relation := _exact_relation(shift, columns)) is not None:
            return relation
    raise AssertionError("the vectors must not end")
