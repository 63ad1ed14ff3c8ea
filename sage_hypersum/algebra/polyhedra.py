"""
Sets of lattice points cut out by linear inequalities.

Sage's polyhedra are rational. Here every inequality is rounded to the lattice,
also during Fourier-Motzkin elimination, which is what makes ``2*k >= 1`` and
``2*k <= 1`` contradict each other. A polyhedron that is called empty has no
lattice point; one that is not called empty may still have none.

EXAMPLES::

    sage: from sage_hypersum._examples import *
    sage: shown(region(k >= 2, 2*k <= n).eliminate([1]))
    [n >= 4]

Source: Schrijver, *Theory of Linear and Integer Programming* (1986), section 12.2.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import gcd

from . import forms
from .forms import Form, Images

Normal = tuple[int, ...]
Interval = tuple["int | None", "int | None"]


def tighten(form: Form) -> Form:
    """The inequality ``form >= 0`` with coprime slopes."""
    divisor = gcd(*form[:-1])
    return form if divisor <= 1 else tuple([a // divisor for a in form])


class Polyhedron:
    """The lattice points where each of some forms is nonnegative."""

    __slots__ = ("constants", "contradictory", "rank")

    def __init__(self, rank: int, inequalities: Iterable[Form] = ()) -> None:
        self.rank = rank
        self.constants: dict[Normal, int] = {}
        self.contradictory = False
        for form in inequalities:
            self._insert(form)

    def _insert(self, form: Form) -> None:
        form = tighten(form)
        normal, constant = form[:-1], form[-1]
        if not any(normal):
            self.contradictory |= constant < 0
        elif constant < self.constants.get(normal, constant + 1):
            self.constants[normal] = constant

    def inequalities(self) -> list[Form]:
        if self.contradictory:
            return [forms.constant(self.rank, -1)]
        return [(*normal, constant) for normal, constant in self.constants.items()]

    def where(self, *inequalities: Form) -> Polyhedron:
        result = Polyhedron(self.rank)
        result.constants = dict(self.constants)
        result.contradictory = self.contradictory
        for form in inequalities:
            result._insert(form)
        return result

    def on(self, hyperplane: Form) -> Polyhedron:
        return self.where(hyperplane, forms.scale(hyperplane, -1))

    def substitute(self, images: Images) -> Polyhedron:
        return Polyhedron(self.rank, (forms.substitute(form, images) for form in self.inequalities()))

    def eliminate(self, indices: Iterable[int]) -> Polyhedron:
        """A polyhedron free of ``indices`` that contains the projection along them."""
        result = self
        for index in indices:
            inequalities = result.inequalities()
            lower = [form for form in inequalities if form[index] > 0]
            upper = [form for form in inequalities if form[index] < 0]
            if not lower and not upper:
                continue
            result = Polyhedron(self.rank, (form for form in inequalities if not form[index]))
            for low in lower:
                for high in upper:
                    result._insert(tuple([a * -high[index] + b * low[index] for a, b in zip(low, high)]))
        return result

    def is_empty(self) -> bool:
        return self.eliminate(reversed(range(self.rank))).contradictory

    def implies(self, form: Form) -> bool:
        form = tighten(form)
        if form[-1] >= self.constants.get(form[:-1], form[-1] + 1):
            return True
        if forms.is_constant(form) and form[-1] >= 0:
            return True
        return self.where(forms.opposite(form)).is_empty()

    def split(self, form: Form) -> list[tuple[Polyhedron, bool]]:
        """The parts where ``form >= 0`` (marked true) and where it is negative, without an empty one."""
        if self.implies(form):
            return [(self, True)]
        if self.implies(forms.opposite(form)):
            return [(self, False)]
        return [(self.where(form), True), (self.where(forms.opposite(form)), False)]

    def without(self, hyperplane: Form) -> list[Polyhedron]:
        """Disjoint polyhedra that together hold the points off ``hyperplane``."""
        if self.on(hyperplane).is_empty():
            return [self]
        sides = (self.where(forms.plus(hyperplane, -1)), self.where(forms.opposite(hyperplane)))
        return [side for side in sides if not side.is_empty()]

    def minus(self, other: Polyhedron) -> Iterator[Polyhedron]:
        """Disjoint polyhedra that together hold the points outside ``other``."""
        region = self
        for constraint in other.inequalities():
            if not region.implies(constraint):
                yield region.where(forms.opposite(constraint))
                region = region.where(constraint)

    def interval(self, index: int) -> Interval:
        """Bounds on one variable, with ``None`` for no bound. They cross if the polyhedron is empty."""
        line = self.eliminate(i for i in reversed(range(self.rank)) if i != index)
        if line.contradictory:
            return 0, -1
        low = line.constants.get(forms.variable(self.rank, index)[:-1])
        return (None if low is None else -low), line.constants.get(forms.variable(self.rank, index, -1)[:-1])

    def is_bounded(self, indices: Sequence[int]) -> bool:
        """Whether ``indices`` take finitely many values wherever the other variables are fixed."""
        slopes = (tuple(a if i in indices else 0 for i, a in enumerate(form)) for form in self.inequalities())
        cone = Polyhedron(self.rank, slopes)
        return all(cone.interval(index) == (0, 0) for index in indices)

    def points(self, indices: Sequence[int], reach: int | None = None) -> Iterator[dict[int, int]]:
        """
        The values of ``indices`` in the polyhedron.

        With ``reach``, each variable takes only that many values, from its end nearest to 0.
        """
        if not indices:
            if not self.is_empty():
                yield {}
            return
        index = indices[0]
        for x in _values_in(self.interval(index), reach):
            fibre = self.substitute({index: forms.constant(self.rank, x)})
            for rest in fibre.points(indices[1:], reach):
                yield {index: x, **rest}


def _values_in(interval: Interval, reach: int | None) -> Iterable[int]:
    low, high = interval
    if reach is None:
        if low is None or high is None:
            raise ValueError("the polyhedron is not bounded")
        return range(low, high + 1)
    centre = 0 if low is None else max(low, 0)
    centre = centre if high is None else min(centre, high)
    nearby = (centre + sign * step for step in range(reach) for sign in ((1, -1) if step else (1,)))
    return (x for x in nearby if (low is None or x >= low) and (high is None or x <= high))
