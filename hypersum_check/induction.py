"""
The step that shows the difference of the sides to obey a recurrence.

Operators are applied to the difference, and differences in an index are taken off it, until nothing is left. A function
of an index with a finite support has differences that add up to zero, so any such function may be given: the checker
finds what they leave on the boundary.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .claims import Goal, entry, names, require_keys
from .errors import Rejected, check_limit
from .pieces import Adder, Piece, require_finite_support
from .rationals import Rational
from .regions import Region, plus, variable
from .syntax import parse
from .zeros import require_finite


def require_well_formed(operation: object) -> None:
    """For one that is not applied."""
    require_keys(operation, "operator antidifferences")
    texts = list(entry(operation, "operator", list))
    for given in entry(operation, "antidifferences", list):
        require_keys(given, "index indices regions term")
        regions = (entry({"region": forms}, "region", list) for forms in entry(given, "regions", list))
        texts += [given["index"], *names(given, "indices"), given["term"], *(x for forms in regions for x in forms)]
    for text in texts:
        parse(text)


def operator_of(goal: Goal, operation: object, domain: Region) -> list[Rational]:
    require_keys(operation, "operator antidifferences")
    operator = [goal.rational(text, region=domain) for text in entry(operation, "operator", list)]
    check_limit("degree", len(operator))
    if not operator or not operator[-1]:
        raise Rejected("an operator has no leading coefficient")
    for value in (*operator, operator[-1] ** -1):
        require_finite(value, domain)
    return operator


def _differences(goal: Goal, given: object, domain: Region) -> Iterator[Piece]:
    """Each function at an index, and with the other sign at the next."""
    require_keys(given, "index indices regions term")
    field, free, indices = goal.claim.field, len(goal.claim.integers), names(given, "indices")
    if (
        entry(given, "index", str) not in indices
        or free + len(indices) > field.rank
        or set(indices) & set(goal.claim.scope({}))
    ):
        raise Rejected("an antidifference has indices that no sum of the claim can have")
    index, (node, scope) = (
        free + indices.index(entry(given, "index", str)),
        goal.parsed(entry(given, "term", str), indices),
    )
    for forms in entry(given, "regions", list):
        region = domain.where(*(goal.form(x, indices) for x in entry({"region": forms}, "region", list)))
        if region.is_empty():
            continue
        for cell, terms in goal.claim.reader.cells(node, scope, region):
            require_finite_support(piece := Piece(len(indices), cell, terms), free)
            yield piece
            later = piece.substituted({index: variable(field.rank, index, 1, 1)})
            yield later._replace(terms=[term.times(field.number(-1)) for term in later.terms])


def applied(goal: Goal, place: int, operation: object, pieces: Sequence[Piece], adder: Adder) -> list[Piece]:
    """The pieces must be right at all the shifts of the adder's domain that the operator needs."""
    rank, operator, parts = goal.domain.rank, operator_of(goal, operation, adder.domain), []
    for steps, coefficient in enumerate(operator):
        for piece in pieces if coefficient else ():
            moved = piece.substituted({place: variable(rank, place, 1, steps)}) if steps else piece
            parts.append(moved._replace(terms=[term.times(coefficient) for term in moved.terms]))
    parts += [x for given in entry(operation, "antidifferences", list) for x in _differences(goal, given, adder.domain)]
    return adder.simplified(parts)


def check_recurrence(goal: Goal, place: int, region: Region, operations: Sequence[object]) -> None:
    """At each point of ``region``, the difference is zero if it is at the points before that in the goal's domain."""
    rank, free = goal.domain.rank, len(goal.claim.integers)
    left = sum(len(entry(operation, "operator", list)) - 1 for operation in operations)
    first = region.substituted({place: variable(rank, place, 1, max(left, 0))})
    if not all(map(first.implies, goal.domain.forms)):
        raise Rejected("the recurrence reaches back to points outside the domain")
    if left and not any(form[place] > 0 for form in goal.domain.forms):
        raise Rejected("the domain has no beginning for the induction")

    def reached(steps: int) -> Region:
        """It holds the points of ``first`` and the next ``steps`` after each."""
        return goal.domain.where(*(plus(form, steps * max(-form[place], 0)) for form in first.forms))

    pieces = Adder(free, reached(left)).simplified(goal.pieces(reached(left)))
    for operation in operations:
        left -= len(entry(operation, "operator", list)) - 1
        pieces = applied(goal, place, operation, pieces, Adder(free, reached(left)))
    if pieces:
        raise Rejected(
            f"the recurrence leaves a {f'sum over {pieces[0].depth} indices' if pieces[0].depth else 'term'}"
        )
