r"""
Hermite's reduction: a rational function is a derivative plus fractions with simple poles.

For an irreducible `f` and `t f' \equiv a \pmod f`, the fraction `a/f^{m+1}` differs from the derivative of
`-t/(m f^m)` by one over `f^m`.

EXAMPLES::

    sage: from sage_hypersum.analysis.hermite import hermite_reduction
    sage: x = polygen(QQ); hermite_reduction(x^0, (x^2 + 1)^2, [(x^2 + 1, 2)])
    (0, [(-1/2*x, x^2 + 1, 1)], [(1/2, x^2 + 1)])

Source: Bronstein, *Symbolic Integration I* (2005), chapter 2.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._types import Element


def hermite_reduction(
    top: Element, bottom: Element, poles: Sequence[tuple[Element, int]]
) -> tuple[Element, list[tuple[Element, Element, int]], list[tuple[Element, Element]]]:
    """The polynomial in the antiderivative, each ``(t, f, m)``, and the fractions that are left."""
    (quotient, top), fractions, simple = top.quo_rem(bottom), [], []
    for factor, power in poles:
        part = top * (bottom // factor**power).inverse_mod(factor**power) % factor**power
        for m in range(power - 1, 0, -1):
            fractions.append((t := part * factor.derivative().inverse_mod(factor) % factor, factor, m))
            part = (part - t * factor.derivative()) // factor + t.derivative() / m
        simple += [(part, factor)] if part else []
    return quotient.integral(), fractions, simple
