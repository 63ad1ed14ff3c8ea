"""The values of a sequence that is given by a typed recurrence and some of its values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._types import Poly
from ..algebra.linear.nullspace import polynomial_null_space
from ..algebra.operators import Rational, common_numerators
from ..algebra.shift import Shift
from ..errors import InvalidInput
from ..terms.similarity import collect, lowest_terms
from ..terms.term import Term

# One linear equation: the factors of the unknown values by their place, and the right side.
ValueEquation = tuple[dict[int, Rational], "Rational | None"]


def solve_values(
    shift: Shift, equations: Sequence[ValueEquation], count: int, constants: Iterator[Poly]
) -> list[list[Term]]:
    """The values at ``0, ..., count - 1``. The earliest ones that the equations leave open are the ``constants``."""
    # Later values come first, so that elimination leaves the early ones free.
    rows = [
        common_numerators(shift, [*(factors.get(n) for n in reversed(range(count))), side])[1]
        for factors, side in equations
        if factors or side
    ]
    basis = polynomial_null_space(shift, rows, count + 1)
    if not basis or not basis[-1][-1]:
        raise InvalidInput("the initial values contradict the recurrence")
    *free, particular = basis
    weights = [-(shift.factor(particular[-1]) ** -1)]
    for vector, constant in zip(reversed(free), constants):
        weights.append(shift.factor(constant) / shift.factor(next(x for x in reversed(vector) if x)))
    vectors = [particular, *reversed(free)]
    return [
        [lowest_terms(x) for x in collect([Term(shift, w, v[place]) for v, w in zip(vectors, weights) if v[place]])]
        for place in reversed(range(count))
    ]
