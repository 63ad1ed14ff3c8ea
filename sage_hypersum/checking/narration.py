"""The steps of the checker in words, with the mathematics between dollar signs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._types import Expression
from ..expressions.keys import same
from ..expressions.printing import linear_combination, printer
from .exports import ExportedClaim
from .induction_step import Data
from .strategy import Case

# An operator with longer coefficients is not factored.
_SHORT = 400
_MASK = " where the conditions hold, and else 0"


class _Narrator:
    def __init__(self, part: ExportedClaim, typeset: bool) -> None:
        self.read, self.show, self.typeset = part.speller.expression, printer(typeset), typeset

    def math(self, text: str) -> str:
        return f"${self.show(self.read(text))}$"

    def inequalities(self, forms: Sequence[str]) -> str:
        relations, seen = [], list[Expression]()
        for form in map(self.read, forms):
            if any(same(-form, x) for x in seen):
                continue
            seen.append(form)
            sides = [
                sum((x * a for x in form.variables() if (a := form.diff(x)) * sign > 0), SR.zero()) for sign in (1, -1)
            ]
            left, right = (sides[0], sides[0] - form) if sides[0].variables() else (-sides[1], form - sides[1])
            if any(same(-form, self.read(x)) for x in forms):
                relations.append(f"${self.show(left)} = {self.show(right)}$")
            else:
                relations.append(f"${self.show(left >= right if sides[0].variables() else left <= right)}$")
        return ", ".join(relations)

    def opening(self, case: Case) -> str:
        changes = [f"{self.math(image)} for {self.math(name)}" for name, image in case.images.items()]
        parts = ["with " + " and ".join(changes)] * bool(changes) + [
            "for " + self.inequalities(case.forms or [])
        ] * bool(case.forms)
        text = ", ".join(parts) or "throughout"
        return text[0].upper() + text[1:]

    def _coefficient(self, text: str) -> Expression:
        value = self.read(text)
        return value if len(text) > _SHORT or re.search(r"@|\w\(|\bI\b", text) else _factored(value)

    def operation(self, number: int, operation: Data, n: Expression) -> Iterator[str]:
        def name(letter: str, place: object) -> str:
            return f"{letter}_{{{place}}}" if self.typeset else f"{letter}_{place}"

        coefficients, given = list(map(self._coefficient, operation["operator"])), operation["antidifferences"]
        labels = [f"{name('D', number)}({self.show(n + i)})" for i in range(len(coefficients))]
        line = f"{name('D', number + 1)}({self.show(n)}) = "
        line += linear_combination(coefficients, labels, self.typeset)
        yield f"Let ${line}$." + " From its summands take these differences, which add up to zero:" * bool(given)
        for x in given:
            delta = "\\" * self.typeset + name("Delta", self.show(self.read(x["index"])))
            regions = ", and for ".join(map(self.inequalities, x["regions"]))
            support = f"is {self.math(x['term'])} for {regions}, and else 0" if regions else "is 0"
            yield f"  ${delta}(G)$, where $G$ {support}."

    def induction(self, step: Data, is_masked: bool) -> str:
        n, operations = self.read(step["variable"]), step["operations"]
        order, last = sum(len(x["operator"]) - 1 for x in operations), len(operations)
        names = [f"$D_{{{j}}}$" if self.typeset else f"$D_{j}$" for j in (0, last)]
        lines = [f"let {names[0]} be the left side less the right side{_MASK * is_masked}."]
        lines += [line for number, x in enumerate(operations) for line in self.operation(number, x, n)]
        where = f" for {self.inequalities(step['region'])}" if step["region"] else ""
        before = (
            f", if it is at the {f'{order} places' if order > 1 else 'place'} before in ${self.show(n)}$"
            if order
            else ""
        )
        lines += [f"Then all the terms of {names[1]} cancel, on the boundary too."]
        lines += [
            "No leading coefficient vanishes, so " * bool(operations)
            + "So " * (not operations)
            + f"{names[0]} is zero{where}{before}."
        ]
        return "\n   ".join(lines)

    def sentence(self, step: Data, case: Case) -> str:
        if case.refutation:
            return f"The checker finds that {case.refutation}."
        if case.forms is None:
            return "The next case is empty."
        rule, variable = step["rule"], self.math(step.get("variable", "0"))
        if rule == "induction":
            text = self.induction(step, case.is_masked)
        elif rule == "split":
            text = f"take {self.inequalities([step['form']])} first, and then the rest."
        elif rule == "residues":
            text = f"take each residue of {variable} modulo {step['modulus']} in turn."
        elif rule == "change":
            text = f"put {self.math(step['image'])} for {variable}."
        elif rule == "slices":
            text = (
                f"take {variable} as {self.math(step['first'])}"
                + f" and the next {step['count'] - 1} in turn" * (step["count"] > 1)
                + "."
            )
        else:
            text = f"the sides are equal by direct summation{' where the conditions hold' * case.is_masked}."
        return f"{self.opening(case)}, {text}"


def _factored(polynomial: Expression) -> Expression:
    if not polynomial.variables():
        return polynomial
    factors = polynomial.polynomial(QQ).factor()
    return prod((SR(x) ** power for x, power in factors), SR(factors.unit()))


def narrated(part: ExportedClaim, typeset: bool) -> list[str]:
    """One entry for each step."""
    if isinstance(part.steps, str):
        return [f"This is cited from the engine, and not checked: {part.steps}."]
    return [_Narrator(part, typeset).sentence(*item) for item in part.steps]
