"""
All hypergeometric solutions of a recurrence (Petkovšek), over the algebraic closure of the constants.

Up to a polynomial factor, the quotient of a solution is a constant times a divisor of the trailing
coefficient over a divisor of the shifted leading one. Only the excess of factors in each shift class
matters, and :mod:`.local` rules out most choices of these before any system is solved. If many
are left, :mod:`.asymptotic` finds the only one that can work.

Roots are adjoined only where they can matter. A solution is determined by its behaviour at infinity
unless several formal solutions share that, and only then are the singular factors split completely.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.solutions.petkovsek import hypergeometric_solutions
    sage: shown([x.term for x in hypergeometric_solutions(operator_of(2*n*(n + 1), 2 - 3*n - n^2, n - 1))])
    [2^n, factorial(n)]

Source: Petkovšek, Wilf and Zeilberger, *A = B* (1996), chapter 8; van Hoeij, *Finite singularities and hypergeometric
solutions of linear recurrence equations* (1999).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import prod
from typing import NamedTuple

from .._status import report_detail
from .._types import Fraction, Number, Poly, complete
from ..algebra.dispersion import least_product
from ..algebra.factored import ONE, Factored
from ..algebra.linear.reduction import polynomial_solutions
from ..algebra.operators import Operator
from ..algebra.ordinary_shift import OrdinaryShift
from ..algebra.tower import Tower
from ..terms.term import Term
from .abramov import monic, singular_positions
from .hermite_pade import Ambiguous, are_apart, excess_in, rational_quotient, tower_images
from .local_growth import least_growth
from .q_singularities import local_analysis

# From about this many choices of factors, one series modulo a prime is cheaper than trying those that fit.
_MANY_CHOICES = 200


class Family(NamedTuple):
    """A solution over a tower. Its conjugates under the first ``varied`` roots are independent solutions."""

    term: Term
    tower: Tower
    varied: int = 0


class _SingularClass(NamedTuple):
    """A shift class of singular points, with the possible excesses of factors above over factors below."""

    origin: Poly
    above: list[int]
    below: list[int]
    excesses: range


class _Behaviour(NamedTuple):
    """
    At infinity the quotient is ``constant*n^slope``; the finite factors have this degree and invariant.

    The exponent of a solution exceeds the invariant by one of ``offsets``.
    """

    slope: int
    constant: Factored
    degree: int
    invariant: Fraction
    offsets: list[int]


def hypergeometric_solutions(operator: Operator) -> list[Family]:
    """A basis, for an operator whose outer coefficients are not zero."""
    shift, index = operator.shift, operator.index
    if not operator.order:
        return []
    if operator.order == 1:
        quotient = -shift.factor(operator[0]) / shift.factor(operator[1])
        return [Family(Term.with_quotient(shift, quotient, index), Tower(shift))]
    if (key := (index, operator)) not in shift.solved:
        shift.solved[key] = list(_Petkovsek(operator).families())
    return list(shift.solved[key])


class _Petkovsek:
    def __init__(self, operator: Operator) -> None:
        shift, index = operator.shift, operator.index
        self.shift, self.index, self.operator = shift, index, operator
        self.local = local_analysis(shift, index)
        ends = shift.factor(operator[0]), shift.factor(operator[-1])
        positions = singular_positions(shift, index, *ends, operator.order)
        self.origins = list(positions)
        self.classes = [self._class(origin, above, below) for origin, (above, below) in positions.items()]

    def _degree(self, factor: Poly) -> int:
        return int(factor.degree(self.shift.gens[self.index]))

    def _class(self, origin: Poly, above: list[int], below: list[int]) -> _SingularClass:
        item = _SingularClass(origin, above, below, range(-len(below), len(above) + 1))
        # Most nonlinear factors on both sides are apparent singularities, which need not be split.
        return self._narrowed(item) if self._degree(origin) > 1 else item

    def _narrowed(self, item: _SingularClass) -> _SingularClass:
        origin, above, below, excesses = item
        if not (above and below):
            return item
        low = max(excesses[0], least_growth(self.operator, origin, above + below, self.origins))
        high = min(excesses[-1], len(above) - len(below) - (len(self.operator) - 2) * low)
        return item._replace(excesses=range(low, high + 1))

    def _may_split(self, item: _SingularClass) -> bool:
        return len(item.excesses) > 1 and self._degree(item.origin) > 1

    def _over(self, tower: Tower, classes: list[_SingularClass]) -> list[_SingularClass]:
        return [
            item._replace(origin=factor)
            for item in classes
            for factor in (tower.factor(item.origin, self.index) if self._may_split(item) else [item.origin])
        ]

    def families(self) -> Iterator[Family]:
        shift, index = self.shift, self.index
        for edge in self.local.edges(self.operator):
            for minimal in self.local.constants(self.operator, edge) if edge.slope.denominator() == 1 else ():
                tower, top, bottom = Tower(shift).adjoin(minimal, index)
                constant = shift.factor(top) / shift.factor(bottom)
                for degree, poly in self.local.invariants(self.operator, int(edge.slope), constant, tower):
                    offsets: dict[Poly, list[int]] = {}
                    for factor, power in tower.factor(poly, index).items():
                        origin, position = shift.position(factor, index)
                        offsets.setdefault(origin, []).extend([-position] * power)
                    for origin, own in offsets.items():
                        if self._degree(origin) == 1 or any(map(self._may_split, self.classes)):
                            upper, top, bottom = tower.adjoin(origin, index)
                            invariant = self.local.fractions(top, bottom)
                            behaviour = _Behaviour(int(edge.slope), constant, degree, invariant, own)
                            yield from self._with_behaviour(behaviour, upper)

    def _with_behaviour(self, behaviour: _Behaviour, tower: Tower) -> list[Family]:
        classes, varied = self._over(tower, self.classes), len(tower.relations)
        terms = self._solve(behaviour, tower, classes)
        # Solutions that need a larger field come with a conjugate, so at least two are missing.
        if len(behaviour.offsets) - len(terms) >= 2 and any(map(self._may_split, classes)):
            small = tower
            while unsplit := [item for item in classes if self._may_split(item)]:
                tower = tower.adjoin(unsplit[0].origin, self.index)[0]
                classes = self._over(tower, classes)
            more = self._solve(behaviour, tower, classes)
            terms, tower = (more, tower) if len(more) > len(terms) else (terms, small)
        return [Family(term, tower, varied) for term in terms]

    def _solve(self, behaviour: _Behaviour, tower: Tower, classes: list[_SingularClass]) -> list[Term]:
        if isinstance(self.shift, OrdinaryShift) and prod(len(item.excesses) for item in classes) > _MANY_CHOICES:
            with suppress(Ambiguous):
                excesses = self._from_series(behaviour, tower, classes)
                if excesses is None:
                    return []
                # A quotient that gives no solution may have been misread.
                if terms := self._with_excesses(behaviour, tower, classes, excesses):
                    return terms
            classes = [self._narrowed(x) if x in self.classes and self._degree(x.origin) == 1 else x for x in classes]
        choices = self._choices(behaviour, tower, classes)
        return [term for excesses in choices for term in self._with_excesses(behaviour, tower, classes, excesses)]

    def _least(self, item: _SingularClass, count: int) -> Factored:
        return least_product(self.shift, item.origin, self.index, item.above, item.below, count)

    def _with_excesses(
        self, behaviour: _Behaviour, tower: Tower, classes: list[_SingularClass], excesses: Sequence[int]
    ) -> list[Term]:
        shift, index, terms = self.shift, self.index, []
        report_detail("trying a hypergeometric solution")
        finite = monic(shift, Factored.product((self._least(*x), 1) for x in zip(classes, excesses)), index)
        quotient = behaviour.constant * finite * self.local.power(behaviour.slope - behaviour.degree)
        twisted = [tower.reduce(p) for p in self.operator.twisted(quotient)[0]]
        for poly, factors in polynomial_solutions(shift, index, twisted, domain=tower.domain()).homogeneous:
            moving = factors.partition(lambda factor: shift.involves(factor, index))[0]
            terms.append(Term.with_quotient(shift, quotient, index).times(moving, tower.monic(poly, index)))
        return terms

    def _degree_bound(self, behaviour: _Behaviour, tower: Tower, classes: list[_SingularClass]) -> int:
        """The greatest degree of the polynomial factor, over all choices; negative if none fits."""

        def size(invariant: Fraction) -> Number:
            if (fingerprint := self.local.fingerprint(invariant, tower)) is None:
                raise Ambiguous
            return fingerprint

        room = {0: size(behaviour.invariant) + max(behaviour.offsets)}
        for item in classes:
            previous, room, degree = room, {}, self._degree(item.origin)
            for count in item.excesses:
                factors = self._least(item, count).powers.items()
                used = sum(power * size(self.local.invariant(factor)) for factor, power in factors)
                for total, left in previous.items():
                    room[total + count * degree] = max(room.get(total + count * degree, left - used), left - used)
        return int(room[behaviour.degree].floor()) if behaviour.degree in room else -1

    def _from_series(self, behaviour: _Behaviour, tower: Tower, classes: list[_SingularClass]) -> list[int] | None:
        """The only excesses that can give a solution, or ``None`` if it is proved that none do."""
        index, bound = self.index, self._degree_bound(behaviour, tower, classes)
        if bound < 0:
            return None
        images = tower_images(tower)
        line = images.field["x"]
        twisted, _ = self.operator.twisted(behaviour.constant * self.local.power(behaviour.slope))
        try:
            operator = [line(images.dense(p, index)) if p else line.zero() for p in twisted]
            origins = [line(images.dense(item.origin, index)) for item in classes]
            exponent = images.element(behaviour.invariant.numerator())
            exponent = exponent / images.element(behaviour.invariant.denominator())
        except ZeroDivisionError:
            raise Ambiguous from None
        degrees = [self._degree(item.origin) for item in classes]
        if not (operator[0] and operator[-1]) or [x.degree() for x in origins] != degrees:
            raise Ambiguous
        above = sum(d * len(item.above) for d, item in zip(degrees, classes))
        below = sum(d * len(item.below) for d, item in zip(degrees, classes))
        quotient = rational_quotient(
            operator, exponent, behaviour.offsets, bound + max(above, below) + abs(behaviour.slope)
        )
        if quotient is None:
            return None
        power = line.gen() ** abs(behaviour.slope)
        quotient = (quotient[0] * power, quotient[1]) if behaviour.slope > 0 else (quotient[0], quotient[1] * power)
        excesses = [
            excess_in(quotient, origin, item.above + item.below, len(operator))
            for item, origin in zip(classes, origins)
        ]
        # Two solutions could only have the same image if two of their classes did.
        free = [origin for item, origin in zip(classes, origins) if len(item.excesses) > 1]
        reach = max(abs(position) for item in classes for position in item.above + item.below)
        if len(behaviour.offsets) > 1 and not are_apart(free, 2 * (bound + reach + 1)):
            raise Ambiguous
        if any(count not in item.excesses for item, count in zip(classes, excesses)):
            raise Ambiguous
        return excesses

    def _choices(self, behaviour: _Behaviour, tower: Tower, classes: list[_SingularClass]) -> Iterator[tuple[int, ...]]:
        """The excesses that satisfy Fuchs's relation, found by meeting in the middle on cheap fingerprints."""
        local = self.local
        invariants = [local.invariant(item.origin) for item in classes]
        prints = complete(local.fingerprint(value, tower) for value in (*invariants, behaviour.invariant))
        prints = prints or [ONE.unit * local.neutral] * (len(classes) + 1)
        weighted, half = list(zip(classes, prints)), len(classes) // 2
        left = self._totals(weighted[:half], 1, 0, ONE.unit * local.neutral)
        right = self._totals(weighted[half:], -1, behaviour.degree, prints[-1])
        wanted = self._class_of(behaviour.invariant, tower)
        for key, firsts in left.items():
            for excesses in (first + second for first in firsts for second in right.get(key, ())):
                total = local.fractions(local.neutral)
                for value, excess in zip(invariants, excesses):
                    total = local.accumulate(total, value, excess)
                if self._class_of(total, tower) == wanted:
                    yield excesses

    def _totals(
        self, weighted: list[tuple[_SingularClass, Number]], sign: int, degree: int, start: Number
    ) -> dict[tuple[int, Number], list[tuple[int, ...]]]:
        local = self.local
        table: dict[tuple[int, Number], list[tuple[int, ...]]] = {(degree, local.residue(start)): [()]}
        for item, value in weighted:
            previous, table, size = table, {}, self._degree(item.origin)
            for (total, fingerprint), choices in previous.items():
                for g in item.excesses:
                    key = (total + sign * g * size, local.residue(local.accumulate(fingerprint, value, sign * g)))
                    table.setdefault(key, []).extend((*choice, g) for choice in choices)
        return table

    def _class_of(self, value: Fraction, tower: Tower) -> Poly:
        numerator, denominator = tower.fraction(value.numerator(), value.denominator())
        linear = tower.monic(denominator * self.shift.gens[self.index] - numerator, self.index)
        return self.shift.position(linear, self.index)[0]
