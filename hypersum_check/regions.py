"""
Sets of integer points that are cut out by linear inequalities.

A *form* is the tuple of the slopes and the constant of an affine function, and stands for the inequality that it is not
negative. Elimination by Fourier and Motzkin may miss that a region has no integer point, but never calls one empty that
has.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import count
from math import gcd

from .errors import Rejected, check_limit

Form = tuple[int, ...]
# What is put in for some of the variables.
Images = Mapping[int, Form]


def variable(rank: int, place: int, slope: int = 1, constant: int = 0) -> Form:
    return (*(slope * (i == place) for i in range(rank)), constant)


def plus(form: Form, constant: int) -> Form:
    return (*form[:-1], form[-1] + constant)


def added(first: Form, second: Form, weight: int = 1) -> Form:
    return tuple(a + weight * b for a, b in zip(first, second))


def scaled(form: Form, weight: int) -> Form:
    return tuple(weight * a for a in form)


def opposite(form: Form) -> Form:
    """The inequality that holds where this one does not."""
    return plus(scaled(form, -1), -1)


def is_constant(form: Form) -> bool:
    return not any(form[:-1])


def substituted(form: Form, images: Images) -> Form:
    result = tuple(0 if i in images else a for i, a in enumerate(form))
    for i, image in images.items():
        result = added(result, image, form[i]) if form[i] else result
    return result


def _tightest(forms: Iterable[Form]) -> frozenset[Form]:
    """With coprime slopes, and one for each direction. A false constant is all that is kept."""
    constants: dict[Form, int] = {}
    for form in forms:
        if divisor := gcd(*form[:-1]):
            slopes, constant = tuple(a // divisor for a in form[:-1]), form[-1] // divisor
            constants[slopes] = min(constant, constants.get(slopes, constant))
        elif form[-1] < 0:
            return frozenset([(*form[:-1], -1)])
    check_limit("constraints", len(constants))
    return frozenset((*slopes, constant) for slopes, constant in constants.items())


@lru_cache(maxsize=1 << 18)
def _eliminated(forms: frozenset[Form], places: frozenset[int]) -> frozenset[Form]:
    costs = {i: sum(x[i] > 0 for x in forms) * sum(x[i] < 0 for x in forms) for i in places if any(x[i] for x in forms)}
    if not costs:
        return forms
    i = min(costs, key=lambda i: (costs[i], -i))
    pairs = (added(scaled(x, -y[i]), y, x[i]) for x in forms if x[i] > 0 for y in forms if y[i] < 0)
    return _eliminated(_tightest([*(x for x in forms if not x[i]), *pairs]), places - {i})


class Region:
    def __init__(self, rank: int, forms: Iterable[Form] = ()) -> None:
        self.rank, self.forms = rank, _tightest(forms)

    def where(self, *forms: Form) -> Region:
        return Region(self.rank, [*self.forms, *forms])

    def on(self, form: Form) -> Region:
        return self.where(form, scaled(form, -1))

    def substituted(self, images: Images) -> Region:
        return Region(self.rank, (substituted(form, images) for form in self.forms))

    def shadow(self, places: Iterable[int]) -> Region:
        """A region without these variables that holds the projection."""
        return Region(self.rank, _eliminated(self.forms, frozenset(places)))

    def is_empty(self) -> bool:
        return bool(_eliminated(self.forms, frozenset(range(self.rank))))

    def implies(self, form: Form) -> bool:
        return self.where(opposite(form)).is_empty()

    def split(self, form: Form) -> Iterator[tuple[Region, bool]]:
        """Its parts on which the inequality holds and fails, as far as they may have points."""
        if is_constant(form):
            yield self, form[-1] >= 0
        elif (holds := self.implies(form)) or self.implies(opposite(form)):
            yield self, holds
        else:
            yield from ((self.where(form), True), (self.where(opposite(form)), False))

    def minus(self, other: Region) -> Iterator[Region]:
        rest = self
        for form in sorted(other.forms):
            if not rest.implies(form):
                yield rest.where(opposite(form))
                rest = rest.where(form)

    def pruned(self) -> Region:
        """Without the inequalities that the others imply."""
        kept = set(self.forms)
        for form in sorted(kept):
            kept -= {form} if Region(self.rank, kept - {form}).implies(form) else set()
        return Region(self.rank, kept)

    def bounds(self, form: Form) -> tuple[int | None, int | None]:
        """Numbers that the form lies between. It is a further variable, and the others are eliminated."""
        wide = Region(self.rank + 1, ((*x[:-1], 0, x[-1]) for x in self.forms)).on((*form[:-1], -1, form[-1]))
        ends = {x[-2]: x[-1] for x in wide.shadow(range(self.rank)).forms}
        return (1, 0) if 0 in ends else (-ends[1] if 1 in ends else None, ends.get(-1))

    def directions(self) -> Region:
        """Those in which it has no end."""
        return Region(self.rank, ((*x[:-1], 0) for x in self.forms))

    def thin_forms(self) -> list[Form]:
        """Those of its forms that are bounded on it."""
        directions = self.directions()
        return [x for x in sorted(self.forms) if directions.where((*x[:-1], -1)).is_empty()]

    def points(self, places: list[int], misses: Iterator[int] | None = None) -> Iterator[dict[int, Form]]:
        """Values that lead to no point are counted, since the caller does not see them."""
        misses = misses or count()
        if self.is_empty():
            check_limit("points", next(misses))
            return
        if not places:
            yield {}
            return
        low, high = self.bounds(variable(self.rank, places[0]))
        if low is None or high is None:
            raise Rejected("the domain has infinitely many points")
        check_limit("points", high - low if low <= high else next(misses))
        for value in range(low, high + 1):
            image = {places[0]: variable(self.rank, -1, constant=value)}
            yield from ({**image, **rest} for rest in self.substituted(image).points(places[1:], misses))
