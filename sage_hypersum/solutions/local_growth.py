"""How the order of a zero of a solution can change across one shift class of singular points."""

from __future__ import annotations

from collections.abc import Sequence

from .._types import Element, Poly
from ..algebra.linear.domains import Multivariate, clear_denominators, exact_domain
from ..algebra.polynomials import divide_out
from ..algebra.shift import Shift


def least_growth(shift: Shift, index: int, operator: Sequence[Poly], origin: Poly, positions: Sequence[int]) -> int:
    """
    A lower bound for how the multiplicity of a zero of a solution changes across one shift class.

    It is the least multiplicity of the class in the matrix that carries solutions past its ``positions``.
    """
    # At a root of ``prime``, the coefficients at n + steps meet each singular point for some steps >= 0.
    order = len(operator) - 1
    furthest = max(positions) + order - 1
    moved = [
        clear_denominators([shift.move(p, index, steps)[0] for p in operator])[0]
        for steps in range(furthest - min(positions) + 1)
    ]
    (prime,) = (f for f in shift.move_factor(origin, index, furthest).powers if shift.involves(f, index))
    domain = exact_domain(shift, [*moved[-1], prime])
    divisor = domain.element(prime)

    def multiplicity(element: Element, cap: int) -> int:
        if isinstance(domain, Multivariate):
            return divide_out(domain.lift(element), {prime: cap})[1][prime]
        found = 0
        while found < cap and not (division := element.quo_rem(divisor))[1]:
            element, found = division[0], found + 1
        return found

    rows = [[domain.one if i == j else domain.zero for j in range(order)] for i in range(order)]
    lost = 0
    for coefficients in moved:
        *lower, leading = (domain.element(p) for p in coefficients)
        new = [-sum((p * row[j] for p, row in zip(lower, rows)), domain.zero) for j in range(order)]
        rows = [[leading * x for x in row] for row in rows[1:]] + [new]
        lost += multiplicity(leading, len(positions))
    return min(multiplicity(x, len(positions)) for row in rows for x in row if x) - lost
