"""A disproof: a point that meets the conditions, at which both sides have values that differ."""

from __future__ import annotations

from .claims import Claim, Goal, entry, is_nonzero
from .errors import Rejected
from .rationals import Rational
from .regions import Region, variable
from .syntax import Node, parse


def _numbers(claim: Claim, nodes: list[Node], scope: dict[str, object]) -> list[Rational]:
    return next(claim.reader.arguments(nodes, scope, Region(claim.field.rank)))[1]


def _is_met(claim: Claim, condition: Node, scope: dict[str, object]) -> bool:
    if condition.head == "generic" and len(condition.parts) == 1:  # neither zero nor a root of unity
        return _numbers(claim, list(condition.parts), scope)[0].as_number() not in (None, -1, 0, 1)
    if condition.head in ("==", "!="):
        left, right = _numbers(claim, list(condition.parts), scope)
        return bool(left + -right) == (condition.head == "!=")
    return next(claim.reader.holds(condition, scope, Region(claim.field.rank)))[1]


def check_witness(claim: Claim, step: object) -> None:
    given, rank = entry(step, "point", dict), claim.field.rank
    nodes = [parse(x) for x in given.values()]
    if set(given) != {*claim.integers, *claim.parameters} or any(x.symbols for x in nodes):
        raise Rejected("the point must give a number to each symbol")
    values, images = dict(zip(given, _numbers(claim, nodes, {}))), {}
    for place, name in enumerate(claim.integers):
        if (number := values[name].as_number()) is None or number.denominator > 1:
            raise Rejected(f"{name} is not an integer")
        images[place] = variable(rank, -1, constant=int(number))
    claim.parameters = {name: values[name].top for name in claim.parameters}
    if not all(_is_met(claim, condition, claim.scope(images)) for condition in claim.conditions):
        raise Rejected("the point does not meet the conditions")
    if not is_nonzero(Goal(claim, images, [], Region(rank)).value()):
        raise Rejected("the sides were not shown to differ")
