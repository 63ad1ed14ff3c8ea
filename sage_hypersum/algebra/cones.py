r"""
Unimodular cones: the images of `\mathbb{N}^d` under affine maps that are invertible over the integers.

The lattice points of a cone that satisfy `f \ge 0` fall into finitely many such cones. If `f` has slopes of both
signs, in `x` and `y`, split into `x \ge y` and `x < y`: each part is a cone again, in which the slopes of `f` have
taken a step of Euclid's algorithm. Once they have one sign, only a few strips beside the faces are left.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.algebra.cones import Cone
    sage: shown(Cone.orthant(3, [0, 1]).cut(region(k <= n).inequalities()))
    [[n >= k, k >= 0]]

Source: the Elliott reduction of MacMahon, *Combinatory Analysis*, volume 2 (1916), section VIII.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from .._limits import check_limit
from . import forms
from .forms import Form
from .polyhedra import Polyhedron


class Cone(NamedTuple):
    """
    ``images`` gives each variable in the ``free`` coordinates, which take all natural values.

    ``coordinates`` gives each coordinate in the variables. Those that are not free are zero on the cone.
    """

    images: dict[int, Form]
    coordinates: dict[int, Form]
    free: tuple[int, ...]

    @staticmethod
    def orthant(rank: int, variables: Sequence[int], negative: Collection[int] = ()) -> Cone:
        images = {i: forms.variable(rank, i, *((-1, -1) if i in negative else (1, 0))) for i in variables}
        return Cone(images, images, tuple(variables))

    @property
    def rank(self) -> int:
        return len(next(iter(self.images.values()))) - 1

    def pulled(self, form: Form) -> Form:
        """A form in the variables as one in the coordinates."""
        return forms.substitute(form, self.images)

    def lifted(self, form: Form) -> Form:
        """A form in the coordinates as one in the variables."""
        return forms.substitute(form, self.coordinates)

    def equations(self) -> list[Form]:
        if not self.free:
            return [forms.variable(self.rank, i, 1, -image[-1]) for i, image in self.images.items()]
        return [form for j, form in self.coordinates.items() if j not in self.free]

    def inequalities(self) -> list[Form]:
        both_ways = (forms.scale(form, sign) for form in self.equations() for sign in (1, -1))
        return [*(self.coordinates[j] for j in self.free), *both_ways]

    def corner(self) -> dict[int, int]:
        return {i: image[-1] for i, image in self.images.items()}

    def least(self, form: Form) -> int | None:
        """The least value of a form on the cone, if it has one."""
        pulled = self.pulled(form)
        return pulled[-1] if min(pulled[:-1]) >= 0 else None

    def side(self, form: Form) -> bool | None:
        """Whether ``form >= 0`` all over the cone, or nowhere; ``None`` if it is neither."""
        *slopes, constant = self.pulled(form)
        return constant >= 0 if (min(slopes) >= 0 if constant >= 0 else max(slopes) <= 0) else None

    def meets(self, inequalities: Iterable[Form]) -> bool:
        """A no is proved."""
        own = (forms.variable(self.rank, j) for j in self.free)
        return not Polyhedron(self.rank, [*own, *map(self.pulled, inequalities)]).is_empty()

    def _moved(self, index: int, step: Form) -> Cone:
        """The part on which a coordinate is at least ``step``, a form in the others."""
        image = {index: forms.add(forms.variable(self.rank, index), step)}
        coordinates = {**self.coordinates, index: forms.add(self.coordinates[index], self.lifted(step), -1)}
        return Cone({i: forms.substitute(form, image) for i, form in self.images.items()}, coordinates, self.free)

    def face(self, index: int, value: int = 0) -> Cone:
        """The part on which a coordinate has this value."""
        moved, zero = self._moved(index, forms.constant(self.rank, value)), {index: forms.constant(self.rank, 0)}
        images = {i: forms.substitute(form, zero) for i, form in moved.images.items()}
        return Cone(images, moved.coordinates, tuple(j for j in self.free if j != index))

    def at(self, values: Mapping[int, int]) -> Cone:
        """The part on which some coordinates have these values."""
        return reduce(lambda cone, item: cone.face(*item), values.items(), self)

    def swapped(self, first: int, second: int) -> Cone:
        places = {first: second, second: first}
        swap = {i: forms.variable(self.rank, j) for i, j in places.items()}
        return Cone(
            {i: forms.substitute(form, swap) for i, form in self.images.items()},
            {places.get(j, j): form for j, form in self.coordinates.items()},
            tuple(sorted(places.get(j, j) for j in self.free)),
        )

    def _halves(self, form: Form) -> list[Cone]:
        """Cones that are nearer to lying on one side of ``form``, and hold all the points where it is nonnegative."""
        pulled = self.pulled(form)
        up, down = max(self.free, key=pulled.__getitem__), min(self.free, key=pulled.__getitem__)
        if pulled[up] > 0 > pulled[down]:
            return [
                self._moved(up, forms.variable(self.rank, down)),
                self._moved(down, forms.variable(self.rank, up, 1, 1)),
            ]
        index, count = (up, -(pulled[-1] // pulled[up])) if pulled[up] > 0 else (down, pulled[-1] // -pulled[down] + 1)
        rest = [self._moved(index, forms.constant(self.rank, count))]
        if pulled[up] > 0 and sum(map(bool, pulled[:-1])) == 1:
            return rest
        check_limit("chambers", count, "the number of strips beside a constraint")
        return rest + [self.face(index, j) for j in range(count)]

    def cut(self, inequalities: Sequence[Form]) -> Iterator[Cone]:
        """Disjoint cones that make up the part where the inequalities hold."""
        pending = [self]
        while pending:
            cone = pending.pop()
            sides = [cone.side(form) for form in inequalities]
            if all(sides):
                yield cone
            elif False not in sides and cone.meets(inequalities):
                pending += reversed(cone._halves(inequalities[sides.index(None)]))

    def outside(self, inequalities: Sequence[Form]) -> Iterator[Cone]:
        """Disjoint cones that make up the part where one of the inequalities fails."""
        for place, form in enumerate(inequalities):
            yield from self.cut([*inequalities[:place], forms.opposite(form)])
