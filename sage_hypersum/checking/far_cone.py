"""The part of a domain on which the sums have one shape: it is cut down, as needed, around a far point."""

from __future__ import annotations

from hypersum_check.claims import Goal
from hypersum_check.errors import Unsupported
from hypersum_check.pieces import Adder
from hypersum_check.polynomials import Poly
from hypersum_check.regions import Form, Region, opposite, plus, variable
from hypersum_check.zeros import zeros

# A point is this far from each constraint, and each coordinate so many times further than the one before.
_FAR, _FURTHER = 10**9 + 7, 1009


def _far_point(goal: Goal) -> dict[int, int]:
    rank, point = goal.domain.rank, {}
    cone = Region(rank, ((*form[:-1], -_FAR) for form in goal.domain.forms))
    for count, i in enumerate(goal.variables, 1):
        (low, high), distance = cone.bounds(variable(rank, i)), _FAR * _FURTHER**count
        if low is None or high is None:
            point[i] = (low or 0) + distance if high is None else high - distance
        else:
            point[i] = low + (high - low) * 3820 // 10007
        cone = cone.on(variable(rank, i, 1, -point[i]))
    return point


class FarCone(Adder):
    """Each of the ``constraints`` comes with the order of the operators that were applied before it was needed."""

    def __init__(self, goal: Goal, place: int) -> None:
        super().__init__(len(goal.claim.integers), goal.domain)
        self._goal, self._place, self._point, self.order = goal, place, _far_point(goal), 0
        self.constraints = [(form, 0) for form in sorted(goal.domain.forms)]

    def _holds(self, form: Form) -> bool:
        return sum(form[i] * x for i, x in self._point.items()) > 0

    def _require(self, form: Form) -> None:
        if not self.domain.implies(form):
            self.constraints.append((form, self.order))
            self.domain = self.domain.where(form)

    def restricted(self, region: Region) -> Region:
        shadow = super().restricted(region).shadow(range(self.free, region.rank))
        if not shadow.is_empty():
            if failing := [form for form in shadow.forms if not self._holds(form)]:
                self._require(opposite(min(failing, key=lambda form: (sum(map(abs, form[:-1])), form[::-1]))))
            for form in () if failing else sorted(region.forms):
                if not any(form[self.free : -1]):
                    self._require(form)
        return super().restricted(region)

    def without_zeros(self, poly: Poly, region: Region) -> list[Region]:
        """The parts of the region that are left by the hyperplanes on which the polynomial may vanish."""
        if (planes := zeros(self._goal.claim.field, poly, self.restricted(region))) is None:
            raise Unsupported("the zeros of a polynomial are not known")
        parts = [region]
        for plane in planes:
            sides = (side for part in parts for side in (part.where(plus(plane, -1)), part.where(opposite(plane))))
            parts = [side for side in sides if not self.restricted(side).is_empty()]
        return parts

    def first_points(self) -> Region:
        """Those from which all the shifts that the operators need stay inside the constraints."""
        forms = (plus(form, (self.order - used) * min(form[self._place], 0)) for form, used in self.constraints)
        return Region(self.domain.rank, forms)
