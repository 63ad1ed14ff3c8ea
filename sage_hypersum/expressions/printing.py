"""Text for what is no expression."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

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


def printer(typeset: bool) -> Callable[[Expression], str]:
    return (lambda x: str(latex(x))) if typeset else repr


def as_text(lines: Sequence[str]) -> str:
    """The lines have their mathematics between dollar signs."""
    return "\n".join(lines).replace("$", "")


def _escaped(text: str) -> str:
    return re.sub(r"[_^#%&{}~\\]", lambda x: rf"\{x.group()}" if x.group() in "_#%&{}" else " ", text)


def as_latex(lines: Sequence[str]) -> str:
    rows = (
        "".join(part if j % 2 else rf"\text{{{_escaped(part)}}}" for j, part in enumerate(row.split("$")))
        for line in lines
        # Typeset mathematics does not wrap.
        for row in re.sub(r"\n +", "\n$\\\\quad$", line.replace(", where", ",\n where")).split("\n")
    )
    return "\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}"
