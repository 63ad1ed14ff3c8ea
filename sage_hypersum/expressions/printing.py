"""Text for what is no expression."""

from __future__ import annotations

from collections.abc import Sequence

from sage.misc.latex import latex
from sage.symbolic.operators import add_vararg

from .._types import Expression


def linear_combination(coefficients: Sequence[Expression], labels: Sequence[str], typeset: bool = False) -> str:
    """The text of a sum of coefficients times labels, the last one first."""
    show = latex if typeset else repr
    text = ""
    for coefficient, label in reversed(list(zip(coefficients, labels))):
        if coefficient.is_trivial_zero():
            continue
        negative = repr(coefficient).startswith("-")
        size = -coefficient if negative else coefficient
        factor = str(show(size))
        if size.operator() is add_vararg:
            factor = rf"\left({factor}\right)" if typeset else f"({factor})"
        product = label if factor == "1" else factor + (r" \, " if typeset else "*") + label
        text += (" - " if negative else " + ") + product if text else "-" * negative + product
    return text
