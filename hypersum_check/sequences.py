"""Sequences by their recurrences: those that have a name, and those that a claim defines."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .errors import Unreadable
from .syntax import Node, parse


class Definition(NamedTuple):
    """
    From ``start`` on, the sum of ``coefficients[i]`` times the value at ``variable + i`` is ``rhs``.

    ``values`` are the first ones from there on. ``below`` is the value before the start, if that is known.
    """

    variable: str
    parameters: Sequence[str]
    coefficients: Sequence[Node]
    rhs: Node
    start: int
    values: Sequence[Node]
    below: Node | None

    def checked(self) -> Definition:
        own, fixed = {self.variable, *self.parameters}, set(self.parameters)
        if len(own) <= len(self.parameters) or len(self.values) != len(self.coefficients) - 1 or not self.values:
            raise Unreadable("a sequence needs distinct symbols, and as many first values as its order")
        if any(x.symbols - own for x in (*self.coefficients, self.rhs, self.below) if x) or any(
            x.symbols - fixed for x in self.values
        ):
            raise Unreadable("the definition of a sequence has a symbol that is none of its arguments")
        return self


def _named(
    parameters: str, coefficients: str, values: str, below: str = "", rhs: str = "0", start: int = 0
) -> Definition:
    rows = [[parse(x) for x in text.split(";")] for text in (coefficients, values)]
    return Definition(
        "m", parameters.split(), rows[0], parse(rhs), start, rows[1], parse(below) if below else None
    ).checked()


_JACOBI = (
    "2*(m + a + 1)*(m + b + 1)*(s + 4); -(s + 3)*((s + 4)*(s + 2)*x + a^2 - b^2); 2*(m + 2)*(m + a + b + 2)*(s + 2)"
)
# NIST Digital Library of Mathematical Functions, sections 8.8 and 18.9.
KNOWN = {
    "harmonic_number": _named("s", "-1; 1", "0", "0", rhs="(m + 1)^(-s)"),
    "gamma_inc": _named("x", "-m; 1", "exp(-x)", rhs="x^m*exp(-x)", start=1),
    "fibonacci": _named("", "-1; -1; 1", "0; 1", "-(-1)^m*fibonacci(-m)"),
    "lucas": _named("", "-1; -1; 1", "2; 1", "(-1)^m*lucas(-m)"),
    "chebyshev_T": _named("x", "1; -2*x; 1", "1; x", "chebyshev_T(-m, x)"),
    "chebyshev_U": _named("x", "1; -2*x; 1", "1; 2*x", "cases((m == -1, 0), (1, -chebyshev_U(-m - 2, x)))"),
    "legendre_P": _named("x", "m + 1; -(2*m + 3)*x; m + 2", "1; x", "legendre_P(-m - 1, x)"),
    "hermite": _named("x", "2*m + 2; -2*x; 1", "1; 2*x"),
    "gen_laguerre": _named("a x", "m + a + 1; x - 2*m - a - 3; m + 2", "1; 1 + a - x"),
    "gegenbauer": _named("a x", "m + 2*a; -2*(m + a + 1)*x; m + 2", "1; 2*a*x"),
    "jacobi_P": _named("a b x", _JACOBI.replace("s", "2*m + a + b"), "1; (a - b + (a + b + 2)*x)/2"),
}
