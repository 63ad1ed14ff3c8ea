"""The checker's terms as text, in the names of a claim."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain, count

from hypersum_check.claims import Claim
from hypersum_check.polynomials import Poly
from hypersum_check.rationals import Rational
from hypersum_check.regions import Form, plus
from hypersum_check.terms import Run, Term


def _raised(text: str, exponent: object) -> str:
    return text if exponent == 1 else f"{text}^({exponent})"


class Notation:
    """``variables`` are the names of the integers, and then of the indices."""

    def __init__(self, claim: Claim) -> None:
        self._field, taken = claim.field, set(claim.scope({}))
        unused = (x for x in chain("kjil", (f"k{j}" for j in count(1))) if x not in taken)
        self.indices = [next(unused) for _ in range(claim.field.rank - len(claim.integers))]
        self.variables = [*claim.integers, *self.indices]
        self.q = next((name for name, place in claim.field.places.items() if place == claim.field.q), None)
        self._names = [*self.variables, *(f"@{x}" for x in self.variables if self.q), *claim.field.places]

    def _named(self, key: str) -> str:
        roots = {place: "I" if prime < 0 else f"sqrt({prime})" for prime, place in self._field.roots.items()}
        return re.sub(r"\bx(\d+)\b(?!\()", lambda x: roots.get(place := int(x[1])) or self._names[place], key)

    def polynomial(self, poly: Poly) -> str:
        return self._named(str(poly))

    def rational(self, value: Rational) -> str:
        return self._named(value.key())

    def form(self, form: Form) -> str:
        return self.polynomial(self._field.linear(form))

    def _run(self, run: Run, length: Form) -> str:
        offset, base = self._named(run.key), _raised(str(self.q), run.power)
        if not run.power:
            return (
                f"factorial({self.form(plus(length, -1))})"
                if run.is_singular
                else f"pochhammer({offset}, {self.form(length)})"
            )
        return (
            f"qpochhammer({base if run.is_singular else offset}, {base}, {self.form(plus(length, -run.is_singular))})"
        )

    def pure(self, term: Term) -> str:
        """Its powers and running products."""
        names = self.variables
        factors = [f"{self.rational(base)}^{names[i]}" for i, base in sorted(term.bases.items())]
        runs = ((self._run(run, (*slopes, end)), power) for (run, slopes), (end, power) in term.runs.items())
        factors += sorted(_raised(*item) for item in runs)
        for (i, j), weight in sorted(term.squares.items()):
            factors.append(f"{self.q}^({weight}*{names[i]}*{f'({names[i]} - 1)/2' if i == j else names[j]})")
        return "*".join(factors) or "1"

    def constants(self, term: Term) -> str:
        factors = (self._named(text).replace("#", f"({power})") for (text, _), power in sorted(term.constants.items()))
        return "*".join(factors) or "1"

    def weights(self, terms: Sequence[Term]) -> str:
        """The sum of terms with one pure part, without that."""
        rows = (
            [
                self.rational(term.rational),
                *(self._named(x.name).replace("#", self.form(index)) for x, index in term.values),
            ]
            for term in terms
        )
        return " + ".join(map("*".join, rows))
