"""Series of elementary functions."""

from __future__ import annotations

from collections.abc import Iterator

from sage.functions.hyperbolic import arcsinh, cosh, sinh
from sage.functions.log import exp
from sage.functions.other import factorial
from sage.functions.trig import arcsin, cos, sin
from sage.misc.functional import sqrt
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ..._types import Expression
from ...expressions.parts import rational_value
from .known import HALF, ClassicalSeries, pfq_term


def elementary(z: Expression, root: Expression, is_negative: bool, k: Expression) -> Iterator[list[ClassicalSeries]]:
    cosine, sine, inverse = (cos, sin, arcsinh) if is_negative else (cosh, sinh, arcsin)
    one, angle = SR.one(), inverse(root) / root
    yield [ClassicalSeries(pfq_term([], [], z, k), exp(z))]
    yield [
        ClassicalSeries(pfq_term([], [HALF], z, k), cosine(2 * root)),
        ClassicalSeries(pfq_term([], [3 * HALF], z, k), sine(2 * root) / (2 * root)),
    ]
    if rational_value(z) != 1:
        yield [
            ClassicalSeries(pfq_term([HALF], [], z, k), 1 / sqrt(1 - z)),
            ClassicalSeries(pfq_term([HALF, HALF], [3 * HALF], z, k), angle),
        ]
        yield [
            ClassicalSeries(pfq_term([one, one], [3 * HALF], z, k), angle / sqrt(1 - z)),
            ClassicalSeries(pfq_term([one, one, one], [3 * HALF, 2 * one], z, k), angle**2),
        ]


def exponential_sections(
    z: Expression, step: int, root: Expression, is_negative: bool, k: Expression
) -> list[ClassicalSeries]:
    """The parts of the series of ``exp(step*root)`` by residues modulo ``step``, with or without alternating signs."""
    x = step * root

    def part(turns: int, residue: int) -> Expression:
        """The share of one root of unity and its conjugate."""
        t = pi * turns / step
        wave = cos(x * sin(t)) * cos(residue * t) + sin(x * sin(t)) * sin(residue * t)
        return exp(x * cos(t)) * wave * (2 if turns % step else 1) / (step * x**residue)

    halves = range(is_negative, step + 1, 2)
    return [
        ClassicalSeries((step**step * z) ** k / factorial(step * k + r), sum((part(j, r) for j in halves), SR.zero()))
        for r in range(step)
    ]
