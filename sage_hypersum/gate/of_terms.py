"""What the answers about one term, and the solutions of equations, claim."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sage.rings.rational_field import QQ
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from .._types import Expression
from .comparisons import Equality, Operand
from .points import Region

_COUNTS = {"qpochhammer": [2], "qbinomial": [1], "qfactorial": [0], "qgamma": [0], "sum": [2, 3], "product": [2, 3]}
_NEARLY_ONE = 1 - QQ(2) ** -100


def _moved(variables: Sequence[Expression], steps: Sequence[int]) -> list[tuple[Expression, Expression]]:
    return [(x, x + step) for x, step in zip(variables, steps) if step]


def difference_claim(term: Expression, k: Expression, antidifference: Expression, rest: Expression) -> Equality:
    """``term == antidifference(k + 1) - antidifference(k) + rest``, where all are finite and the term is not zero."""
    left = [[Operand(term)], [Operand(antidifference, True)]]
    right = [[Operand(antidifference, True, [(k, k + 1)])], [Operand(rest, True)]]
    return Equality(left, right, Region([k], (), 0, [k]), is_formal=True)


def term_claim(
    term: Expression,
    variables: Sequence[Expression],
    multiples: Iterable[tuple[Expression, Sequence[int]]],
    differences: Iterable[tuple[int, Expression, Sequence[int]]] = (),
) -> Equality:
    """
    Some written multiples of shifts of a term add up to zero with the forward differences of others.

    Each difference comes with the place of its variable.
    """
    left = [[Operand(c, True), Operand(term, False, _moved(variables, steps))] for c, steps in multiples]
    right = []
    for place, c, steps in differences:
        further = [step + (j == place) for j, step in enumerate(steps)]
        image = [(variables[place], variables[place] + 1)]
        left.append([Operand(c, True, image), Operand(term, False, _moved(variables, further))])
        right.append([Operand(c, True), Operand(term, False, _moved(variables, steps))])
    # Most terms are not zero where each variable is well below the one before it.
    reach = 1 + len(left) // 2
    constraints = [a >= 2 * b + reach for a, b in itertools.pairwise(variables)] + [variables[-1] >= 2]
    return Equality(
        left, right, Region(variables[::-1], constraints, None, variables), is_formal=True, substitutes=False
    )


def derivative_of_term_claim(
    term: Expression, n: Expression, x: Expression, coefficients: Sequence[Expression], certificate: Expression
) -> Equality:
    left = [[Operand(c, True), Operand(term, False, [(n, n + i)])] for i, c in enumerate(coefficients)]
    return Equality(
        left,
        [[Operand((certificate * term).diff(x), True)]],
        Region([n], (), 0, [n, x]),
        is_formal=True,
        substitutes=False,
    )


def same_term_claim(typed: Sequence[Operand], written: Sequence[Operand], variables: Sequence[Expression]) -> Equality:
    """Two products are equal for generic values."""
    return Equality([typed], [written], Region(variables, (), None, variables), is_formal=True, substitutes=False)


def _counts(term: Expression) -> list[Expression]:
    """The symbols that count factors or addends."""
    head, operands = term.operator(), term.operands()
    places = _COUNTS.get(head.name(), ()) if isinstance(head, BuiltinFunction) else ()
    bound = {operands[1]} if len(places) > 1 else set()
    inner = (x for operand in operands for x in _counts(operand) if x not in bound)
    return [*(x for j in places for x in operands[j].variables()), *inner]


def limit_claim(term: Expression, q: Expression, limit: Expression) -> Equality:
    """Both sides get a 1, so that a limit of zero can be told from a small error."""
    one = [Operand(SR.one())]
    left, right = [[Operand(term, False, [(q, SR(_NEARLY_ONE))])], one], [[Operand(limit, True)], one]
    return Equality(left, right, Region(_counts(term), (), None, [q]), tolerance=2.0**-20)


def solution_claims(
    equations: Sequence[Expression],
    n: Expression,
    solutions: Mapping[str, Expression],
    values: Iterable[tuple[str, Expression, Expression]] = (),
    start: int | None = None,
    origin: int | None = None,
) -> Iterator[Equality]:
    """
    The ``equations`` are zero from ``start`` on, or else for large ``n``, with the solutions for their functions.

    The solutions have no value below ``origin``, and at some places they have the given ``values``.
    """
    unknowns = {name: (n, solution, origin) for name, solution in solutions.items()}
    for equation in equations:
        yield Equality([[Operand(equation)]], [], Region([n], (), start, [n]), is_late=start is None, unknowns=unknowns)
    for name, place, value in values:
        region = Region(place.variables(), [place >= (origin or 0)] if place.variables() else (), None, [n])
        yield Equality([[Operand(value)]], [[Operand(solutions[name], True, [(n, place)])]], region)
