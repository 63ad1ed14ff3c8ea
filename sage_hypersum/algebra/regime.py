"""
What "for large ``n``" means, and how large it has turned out to be.

A sum is analysed where the main variable is large and the integer parameters are larger
still. There every linear form has one sign. Each use of such a sign is recorded, so in
the end the regime holds the exact inequalities under which all steps were valid.

EXAMPLES::

    sage: from sage_hypersum._examples import *
    sage: regime = large_n(); regime.avoid_zeros_of(poly((n - 4)*(n^2 + 1))); regime.start
    5
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.rational_field import QQ

from .._types import Poly
from ..errors import Undecided
from . import forms
from .cones import Cone
from .forms import Form
from .polyhedra import Polyhedron, tighten
from .shift import Shift, UnknownZeros

# A polynomial is given these distances from the axes in which to settle on one sign.
_MARGINS = (0, 1, 2, 5)


def has_one_sign(shift: Shift, poly: Poly) -> bool:
    """Whether a polynomial in the discrete variables alone plainly has no zero at natural numbers."""
    if shift.constants() or any(poly.degrees()[shift.rank :]) or shift.ring.base_ring() is not QQ:
        return False
    constant = poly.constant_coefficient()
    return all(c * constant > 0 for c in poly.coefficients())


class NeedsResidues(Exception):
    """A variable has to be split into residue classes before the work can go on."""

    def __init__(self, index: int, modulus: int) -> None:
        super().__init__(index, modulus)
        self.index, self.modulus = index, modulus


class Regime:
    """
    ``parameters[0] >> parameters[1] >> ... >> main >> 0``.

    ``start`` is the least value of the main variable that is covered, ``conditions`` are
    the inequalities that involve parameters, and ``nonzero`` the polynomials in them that
    must not vanish.
    """

    def __init__(self, shift: Shift, main: int, parameters: Sequence[int] = (), start: int = 0) -> None:
        self.shift, self.main, self.parameters = shift, main, tuple(parameters)
        self.start = start
        self.conditions = Polyhedron(shift.rank)
        self.nonzero: list[Poly] = []

    def copy(self) -> Regime:
        result = Regime(self.shift, self.main, self.parameters, self.start)
        result.conditions, result.nonzero = self.conditions, list(self.nonzero)
        return result

    def holds(self, form: Form) -> bool:
        """Whether ``form >= 0`` in the regime. Nothing is recorded."""
        return next((form[i] for i in (*self.parameters, self.main) if form[i]), form[-1]) >= 0

    def require(self, form: Form) -> None:
        """Record ``form >= 0``, which must hold in the regime."""
        if not self.holds(form):
            raise ArithmeticError("an inequality is required that fails for large values")
        if forms.involves(form, self.parameters):
            self.conditions = self.conditions.where(form)
        elif form[self.main]:
            self.start = max(self.start, -tighten(form)[-1])

    def decide(self, form: Form) -> bool:
        """Whether ``form >= 0`` in the regime, with the answer recorded."""
        holds = self.holds(form)
        self.require(form if holds else forms.opposite(form))
        return holds

    def excludes(self, region: Polyhedron, indices: Sequence[int]) -> bool:
        """Whether ``region`` has no point in the regime, whatever ``indices`` are. A yes is recorded."""
        shadow = region.eliminate(reversed(indices))
        if shadow.where(*self.region().inequalities()).is_empty():
            return True
        # Getting rid of the parameters first may give a reason that does not restrict them.
        for candidate in (shadow.eliminate(self.parameters), shadow):
            failing = [form for form in candidate.inequalities() if not self.holds(form)]
            if failing:
                self.require(forms.opposite(min(failing, key=lambda form: (abs(form[self.main]), form[-1]))))
                return True
        return False

    def avoid(self, factor: Poly) -> None:
        """Stay clear of the zeros of an irreducible polynomial."""
        if not self.shift.involves_lattice(factor):
            return
        try:
            equations = self.shift.zeros(factor)
        except UnknownZeros:
            if not self._keeps_sign(factor) and factor not in self.nonzero:
                self.nonzero.append(factor)
            return
        if equations is not None:
            form = min(equations, key=lambda form: forms.involves(form, self.parameters))
            self.require(forms.plus(form, -1) if self.holds(form) else forms.opposite(form))

    def _keeps_sign(self, factor: Poly) -> bool:
        """Whether the coefficients show one sign, once all variables are a little large. A yes is recorded."""
        shift, variables = self.shift, (*self.parameters, self.main)
        whole = Cone.orthant(shift.rank, variables)
        for margin in _MARGINS if not shift.constants() else ():
            floors = [forms.variable(shift.rank, i, 1, -margin) for i in variables]
            images = (
                shift.substitute(factor, cone.images)[0]
                for cone in whole.cut(self.region().where(*floors).inequalities())
            )
            if all(has_one_sign(shift, poly) for poly in images):
                for form in floors:
                    self.require(form)
                return True
        return False

    def avoid_zeros_of(self, poly: Poly) -> None:
        shift = self.shift
        if variables := [i for i, degree in enumerate(poly.degrees()[: shift.rank]) if degree > 0]:
            for factor in shift.factor(poly).powers if variables[1:] else shift.factors_with_roots(poly, variables[0]):
                self.avoid(factor)

    def region(self) -> Polyhedron:
        return self.conditions.where(forms.variable(self.shift.rank, self.main, 1, -self.start))

    def look_ahead(self, steps: int) -> None:
        """Make the conditions at ``n`` imply what they were at ``n + steps``; a negative number gives slack back."""
        main = self.main
        moved = [forms.plus(f, f[main] * steps) if f[main] < 0 else f for f in self.conditions.inequalities()]
        self.conditions = Polyhedron(self.shift.rank, moved)

    def anchor(self) -> None:
        """Make the conditions at ``n`` imply them from ``start`` up to ``n``, as an induction needs."""
        origin = {self.main: forms.constant(self.shift.rank, self.start)}
        rising = [form for form in self.conditions.inequalities() if form[self.main] > 0]
        self.conditions = self.conditions.where(*(forms.substitute(form, origin) for form in rising))

    def section(self, modulus: int, residue: int) -> Regime:
        """The regime in the variable ``j`` with ``main = modulus*j + residue``."""
        images = {self.main: forms.variable(self.shift.rank, self.main, modulus, residue)}
        result = Regime(self.shift, self.main, self.parameters, -((residue - self.start) // modulus))
        result.conditions = self.conditions.substitute(images)
        return result

    def absorb(self, section: Regime, modulus: int = 1, residue: int = 0) -> None:
        """Record here all that was recorded in a :meth:`section`."""
        main = self.main
        self.start = max(self.start, modulus * (section.start - 1) + residue + 1)
        for form in section.conditions.inequalities():
            scaled = forms.plus(forms.scale(form, modulus), -form[main] * residue)
            self.require((*scaled[:main], form[main], *scaled[main + 1 :]))
        for factor in section.nonzero:
            spread = self.shift.from_section(factor, main, modulus, residue)
            if spread is None:
                raise Undecided("the integer zeros of a denominator could not be determined")
            self.avoid(spread[0])
