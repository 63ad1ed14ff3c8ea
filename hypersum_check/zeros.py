"""
Where a polynomial may vanish on a region, whatever the parameters are.

For that all its coefficients in the parameters must vanish, so any one of them bounds its zeros.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import lcm

from .errors import MayBeUndefined, Undefined
from .polynomials import Poly
from .rationals import Field, Rational
from .regions import Form, Region, added, variable

# So many coefficients are tried.
_TRIED = 6


def integral(row: Sequence[Fraction | int]) -> Form:
    multiple = lcm(*(x.denominator for x in row))
    return tuple(int(x * multiple) for x in row)


def _in_one_form(field: Field, terms: list[tuple[Sequence[int], Fraction]]) -> bool:
    """Whether its derivatives are proportional, so that it is a polynomial in one linear form."""
    shapes = set()
    for i in (i for i in range(field.rank) if any(key[i] for key, _ in terms)):
        derivative = sorted(((*key[:i], key[i] - 1, *key[i + 1 :]), x * key[i]) for key, x in terms if key[i])
        shapes.add(tuple((key, x / derivative[0][1]) for key, x in derivative))
    return len(shapes) == 1


def _has_one_sign(field: Field, poly: Poly, region: Region) -> bool:
    """Whether its coefficients have, in the distances of the variables from their lower bounds."""
    lows = {i: region.bounds(variable(field.rank, i))[0] for i in range(field.rank) if poly.degrees()[i] > 0}
    images = {i: variable(field.rank, i, 1, low) for i, low in lows.items() if low is not None}
    terms = list(field.ring.terms(field.substituted(poly, images).top))
    return len(images) == len(lows) and len({x > 0 for _, x in terms}) == 1 and not all(any(key) for key, _ in terms)


def _of_integers(field: Field, poly: Poly, region: Region) -> list[Form] | None:
    """For one in the variables alone. An irreducible one in one linear form has no zero unless it is linear."""
    planes = []
    for key in field.factored(poly)[1]:
        terms = list(field.ring.terms(factor := field.irreducibles[key]))
        if all(sum(exponents) <= 1 for exponents, _ in terms):
            row = {exponents.index(1) if any(exponents) else field.rank: x for exponents, x in terms}
            planes.append(integral([row.get(i, 0) for i in range(field.rank + 1)]))
        elif not _in_one_form(field, terms) and not _has_one_sign(field, factor, region):
            return None
    return planes


def _covers(field: Field, poly: Poly, region: Region) -> Iterator[list[Form] | None]:
    """A power of ``q`` is a monomial of its own, away from the hyperplanes on which it meets another."""
    table: dict[tuple[int, ...], dict[Form, dict[tuple[int, ...], Fraction]]] = {}
    for key, x in field.ring.terms(poly):
        power = () if field.q is None else (*key[field.rank : field.moving], key[field.q])
        others = tuple(0 if i == field.q else e for i, e in enumerate(key[field.moving :], field.moving))
        table.setdefault(others, {}).setdefault(power, {})[(*key[: field.rank], *[0] * (len(key) - field.rank))] = x
    for powers in sorted(table.values(), key=lambda powers: sum(map(len, powers.values())))[:_TRIED]:
        ordered = sorted(powers)
        for power in ordered[: _TRIED // 2] + ordered[_TRIED // 2 :][-_TRIED // 2 :]:
            planes = _of_integers(field, field.ring.from_terms(powers[power]), region)
            yield None if planes is None else planes + [added(power, x, -1) for x in ordered if x != power]
        if ordered[1:] and (at_one := sum(map(field.ring.from_terms, powers.values()), field.ring.constant(0))):
            yield _of_integers(field, at_one, region)


def zeros(field: Field, poly: Poly, region: Region) -> list[Form] | None:
    """Hyperplanes that hold all its zeros in the region, or ``None`` if none are known."""
    best = None
    for planes in _covers(field, poly, region):
        if planes is not None:
            meeting = [plane for plane in planes if not region.on(plane).is_empty()]
            best = meeting if best is None or len(meeting) < len(best) else best
        if best == []:
            break
    return best


def require_finite(value: Rational, region: Region) -> None:
    field = value.field
    for poly in (field.irreducibles[key] for key in value.below):
        if zeros(field, poly, region) != []:
            is_plane = all(sum(key) <= 1 and not any(key[field.rank :]) for key, _ in field.ring.terms(poly))
            raise (Undefined if is_plane else MayBeUndefined)("a denominator may be zero")
