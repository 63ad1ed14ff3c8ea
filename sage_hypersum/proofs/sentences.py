"""The steps of the engine in words, with the mathematics between dollar signs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.symbolic.ring import SR

from .._types import Expression
from ..expressions.keys import same
from ..expressions.printing import linear_combination, printer
from .statement import Verdict
from .steps import Boundary, Cite, Closure, Corner, Induction, Sides, Step, Substitute, Telescope, of_kind


def is_induction(steps: Sequence[Step]) -> bool:
    return any(isinstance(step, (Closure, Induction, Corner)) for step in steps)


def sentences_of(steps: Sequence[Step], verdict: Verdict, typeset: bool) -> Iterator[str]:
    show, is_true = printer(typeset), verdict.counterexample is None
    n = SR.zero() if verdict.variable is None else verdict.variable
    equals, times = " = " if typeset else " == ", r" \, " if typeset else "*"

    def applied(name: str, coefficients: Sequence[Expression]) -> str:
        labels = [f"{name}({show(n + i)})" for i in range(len(coefficients))]
        return linear_combination(coefficients, labels, typeset) + equals

    def recurrence(name: str, record: Boundary | Closure) -> str:
        return f"${applied(name, record.coefficients)}{show(record.rhs)}$ for ${show(n >= record.start)}$"

    for theorem, identity in of_kind(steps, Cite):
        if identity is None:
            yield f"This uses {theorem}."
        else:
            opening = "So" if theorem is None else f"By {theorem},"
            yield f"{opening} ${show(identity.lhs())}{equals}{show(identity.rhs())}$."
    for (images,) in of_kind(steps, Substitute) if is_induction(steps) else ():
        changes = ", ".join(f"${show(image)}$ for ${show(symbol)}$" for symbol, image in images.items())
        yield f"By the assumptions, the recurrences are written with {changes}."
    for record in of_kind(steps, Telescope) if is_true else ():
        names = [f"_{{{show(k)}}}" if typeset else f"_{k}" for k, _ in record.ratios]
        deltas = " + ".join(("\\" * typeset + f"Delta{x}(R{x}{times}t)") for x in names) or "0"
        ratios = "".join(f", where $R{x} = {show(r)}$" for x, (_, r) in zip(names, record.ratios))
        equation = applied("t", record.coefficients) + deltas
        yield f"The term $t = {show(record.term)}$ satisfies ${equation}${ratios}."
    for summed in of_kind(steps, Boundary) if is_true else ():
        definition = f"S({show(n)}) = {show(summed.sum)}"
        yield f"With the boundary terms, ${definition}$ satisfies {recurrence('S', summed)}."
    for closure in of_kind(steps, Closure):
        yield (
            f"So the difference $D$ of the two sides satisfies {recurrence('D', closure)}, "
            "where the leading coefficient is never zero."
        )
    for change, recurrences, closure, inside in of_kind(steps, Induction):
        changes = ", ".join(f"${show(y)}$ for ${show(x)}$" for x, y in change.items() if not same(x, y))
        sums = "".join(f"$S({show(n)}) = {show(x.sum)}$ satisfies {recurrence('S', x)}, and " for x in recurrences)
        basis = ", if it is in the cases that follow" * (len(closure.coefficients) > 1)
        opening = f"With {changes}" if changes else "As it stands"
        zero = "zero for " + ", ".join(f"${show(x)}$" for x in inside) if inside else "zero"
        yield f"{opening}, {sums}the difference $D$ satisfies {recurrence('D', closure)}. So $D$ is {zero}{basis}."
    for point, value in of_kind(steps, Corner):
        where = ", ".join(f"${show(x)} = {show(y)}$" for x, y in point.items())
        yield f"Both sides are ${show(value)}$ at {where}."
    values = of_kind(steps, Sides)
    places = ["" if verdict.variable is None else f" at ${show(n)} = {show(place)}$" for place, _, _ in values]
    agreeing = [f"${show(left)}${place}" for (_, left, _), place in zip(values, places)]
    if agreeing := agreeing if is_true else agreeing[:-1]:
        shown = agreeing if len(agreeing) <= 8 else [*agreeing[:3], "and equal up to " + agreeing[-1]]
        yield "Both sides are " + "; ".join(shown) + "."
    if not is_true:
        _, left, right = values[-1]
        yield f"The left side is ${show(left)}$ and the right side ${show(right)}${places[-1]}."
    if others := [f"${show(x)} = {show(y)}$" for x, y in (verdict.witness or {}).items() if not same(x, n)]:
        yield f"They differ at {', '.join(others)}."
