"""
Rational solutions of recurrences, and solutions that are rational multiples of a given term.

The leftmost pole of a solution, within a shift class, must come from the right side or from the
leading coefficient, and the rightmost from the right side or the trailing one. Pairing these from
the outside in gives Abramov's universal denominator; the numerator is a polynomial solution.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.solutions.abramov import rational_multiples
    sage: shown(rational_multiples(operator_of(-n, n + 2))[0])
    [-1/((n + 1)*n)]

Source: Abramov, *Rational solutions of linear difference and q-difference equations with polynomial coefficients*
(1995).
"""

from __future__ import annotations

from .._types import Poly
from ..algebra.dispersion import least_product, rational_with_quotient, shift_classes
from ..algebra.factored import ONE, Factored
from ..algebra.linear.reduction import polynomial_solutions
from ..algebra.operators import Operator
from ..algebra.shift import Shift
from ..terms.similarity import lowest_terms
from ..terms.term import Term


def singular_positions(
    shift: Shift, index: int, trailing: Factored, leading: Factored, order: int
) -> dict[Poly, tuple[list[int], list[int]]]:
    """For each shift class, the positions of the factors that a solution's quotient may have above and below."""
    result: dict[Poly, tuple[list[int], list[int]]] = {}
    for side, (product, offset) in enumerate(((trailing, 0), (leading, 1 - order))):
        for origin, powers in shift_classes(shift, product, index).items():
            positions = [position + offset for position, power in powers.items() for _ in range(power)]
            result.setdefault(origin, ([], []))[side].extend(positions)
    return result


def rational_multiples(operator: Operator, side: Term | None = None) -> tuple[list[Term], Term | None]:
    """
    The solutions that are rational multiples of the pure part of ``side``, or rational without one.

    Returns a basis of those for the right side zero, and one for the right side ``side`` if there is any.
    """
    shift, index, order = operator.shift, operator.index, operator.order
    pure = side.pure() if side else Term(shift)
    quotient = pure.quotient(index)
    twisted, scale = operator.twisted(quotient)
    target = side.coefficient / scale if side else ONE
    # The outer coefficients of ``twisted``, factored without expanding the twist.
    ends = [shift.factor(operator[0]) / scale, shift.factor(operator[-1]) * pure.quotient(index, order) / scale]
    trailing, leading = (end * target.denominator() for end in ends)
    classes = singular_positions(shift, index, trailing, leading, order)
    bound = Factored.product((least_product(shift, f, index, *sides, 0), 1) for f, sides in classes.items())
    reciprocal = rational_with_quotient(shift, monic(shift, bound, index), index)
    assert reciprocal is not None
    twisted, scale = twisted.twisted(shift.move_all(reciprocal, index, 1) / reciprocal)
    target /= scale * reciprocal
    cleared = target.denominator().expand(shift.ring)
    solutions = polynomial_solutions(
        shift, index, [p * cleared for p in twisted], (side.poly, target.numerator()) if side else None
    )

    def as_term(solution: tuple[Poly, Factored]) -> Term:
        return lowest_terms(pure.times(solution[1] * reciprocal, solution[0]))

    return [as_term(x) for x in solutions.homogeneous], solutions.particular and as_term(solutions.particular)


def monic(shift: Shift, quotient: Factored, index: int) -> Factored:
    """The constant multiple of ``quotient`` that tends to one at infinity."""
    leading = [(shift.factor(shift.leading(f, index)), power) for f, power in quotient.powers.items()]
    return Factored(ONE.unit, quotient.powers) / Factored.product(leading)


def particular_solution(operator: Operator, side: Term) -> Term | None:
    if not operator.order:
        return lowest_terms(side.times(operator.shift.factor(operator[0]) ** -1))
    return rational_multiples(operator, side)[1]
