"""
Symbolic functions for terms, under names that Sage also has. They are imported on purpose::

    sage: from sage_hypersum.sequences import binomial, falling_factorial, rising_factorial
    sage: k = var("k")
    sage: binomial(k - 1, k), binomial(k - 1, k).subs(k=0)
    (binomial(k - 1, k), 1)
    sage: rising_factorial(-3, k).subs(k=2), falling_factorial(5, k).subs(k=2)
    (6, 20)
"""

from __future__ import annotations

from typing import Any

from .functions.binomials import general_binomial as binomial
from .functions.integer_sequences import catalan_number, fibonacci, lucas
from .functions.rising import pochhammer as rising_factorial

__all__ = ["binomial", "catalan_number", "falling_factorial", "fibonacci", "lucas", "rising_factorial"]


def falling_factorial(top: Any, length: Any) -> Any:
    """
    Return ``top*(top - 1)*...``, with ``length`` factors, as a Pochhammer symbol.

    EXAMPLES::

        sage: from sage_hypersum.sequences import falling_factorial
        sage: n, k = var("n k")
        sage: falling_factorial(n, k)
        pochhammer(-k + n + 1, k)
    """
    return rising_factorial(top - length + 1, length)
