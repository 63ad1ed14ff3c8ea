r"""
The series of `1/(k^p \binom{2k}{k})` for `p = 3` and `p = 4`, as log-sine integrals.

The sum is `(-2)^{p-2}/(p-2)! \int_0^{\pi/3} \theta L^{p-2} d\theta`, where `\log(1 - e^{i\theta}) = L + i\varphi` and
`\theta = 2\varphi + \pi`. The powers of that logarithm integrate to polylogarithms of a sixth root of unity, and
their real and imaginary parts separate the integrals of `L^j` and `\varphi L^j` up to `j = 2`.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage.functions.log import exp
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from ...._types import Expression
from ....expressions.parts import rewritten
from ....functions.rising import pochhammer
from ..psi_values import Pole, at_one
from .elementary import inverse_binomials
from .known import HALF, ClassicalSeries, SeriesFamily, Signature


def _polylogarithm(order: int) -> Expression:
    """At ``exp(-I*pi/3)``."""
    poles = [Pole(exp(-I * pi * r / 3) / 6**order, SR(r) / 6, order) for r in range(1, 7)]
    return at_one(poles)


def _integral(power: int) -> tuple[Expression, Expression]:
    """The real and the imaginary part of the integral of that power of the logarithm."""
    end = -I * pi / 3
    steps = (
        (-1) ** (j - 1) * pochhammer(power - j + 1, j) * end ** (power - j) * _polylogarithm(j + 1)
        for j in range(1, power + 1)
    )
    total = (sum(steps, -(end ** (power + 1))) / I).expand()
    mirrored = rewritten(total, lambda x: x.conjugate() if x.is_numeric() else None)
    return (total + mirrored) / 2, (total - mirrored) / (2 * I)


def _angle_moment(power: int) -> Expression:
    return 2 * ((-pi / 3) ** (power + 1) - (-pi / 2) ** (power + 1)) / (power + 1)


def log_sine_families(shape: Signature) -> Iterator[SeriesFamily]:
    if shape.number == QQ((1, 4)) and shape.fits([SR.one()] * 2, [HALF]):
        first, second, third = map(_integral, (1, 2, 3))
        values = {
            3: -2 * (second[1] + pi * first[0]),
            4: 4 * (third[1] + _angle_moment(3)) / 3 + 2 * pi * (second[0] + _angle_moment(2)),
        }
        term = shape.term([SR.one()] * 2, [HALF])
        members = [ClassicalSeries(term / shape.k**p, value.expand(), start=1) for p, value in values.items()]
        yield SeriesFamily("the log-sine integrals", [*inverse_binomials(shape), *members])
