"""
Convergence of a hypergeometric or q-hypergeometric series, by the tests of d'Alembert, Raabe and Dirichlet.

They are made on the :class:`Growth` of a term. What a test asks of the parameters is a choice between alternatives;
one is taken that can hold together with the assumptions and with what the other tests asked.

EXAMPLES::

    sage: k, x = var("k x"); convergence_conditions(x^k/(k + 1), (k, 0, oo))
    [abs(x) <= 1, x != 1]

Source: Knopp, *Theory and Application of Infinite Series*.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from itertools import chain, combinations
from typing import NamedTuple

from sage.functions.other import real_part
from sage.rings.qqbar import QQbar

from ..._types import Expression, Fraction, Number, Poly, complete
from ...algebra import forms
from ...algebra.factored import Factored
from ...algebra.q_shift import QShift
from ...algebra.regime import Regime
from ...errors import DivergentSum, Undecided, Unsettled
from ...expressions.enclosures import real_sign
from ...expressions.keys import distinct
from ...expressions.parts import is_algebraic, rational_value
from ...facts.knowledge import Facts
from ...functions.structure import key_of
from ...reading.fractions import FractionReader, as_rational
from ...reading.independence import require_nonzero_multiple
from ...reading.space import Space
from ...terms.similarity import shape_key
from ...terms.term import Occurrence, Term
from ...writing.conditions import nonzero
from ...writing.radicals import quadratic_expression
from ..growth import Growth, growth
from .sequence_growth import sequence_bound


class _Requirement(NamedTuple):
    """One of the lists of conditions is enough. If ``is_exact``, the series diverges without any."""

    alternatives: list[list[Expression]]
    is_exact: bool


def strongest(conditions: Sequence[Expression]) -> list[Expression]:
    """The conditions without those that another one implies."""
    kept = distinct(conditions)
    for condition in list(kept):
        others = distinct(kept, [condition])
        kept = others if any(Facts([other]).implies(condition) for other in others) else kept
    return kept


def size_against_one(value: Expression) -> int:
    """The sign of ``abs(value) - 1`` for a number."""
    if is_algebraic(value):
        return int((QQbar(value).norm() - 1).sign())
    if (value * value.conjugate() - 1).is_trivial_zero():
        return 0
    if (sign := real_sign(abs(value) - 1)) is None:
        raise Undecided(f"it could not be determined whether the absolute value of {value} is 1")
    return sign


def _inside(value: Expression, base: Expression) -> Expression:
    """``abs(value*base) < 1``."""
    value = -value if repr(value).startswith("-") else value
    if base.variables() or not is_algebraic(base):
        return abs(value * base) < 1
    radius = 1 / abs(QQbar(base))
    return abs(value * base) < 1 if radius.degree() > 2 else abs(value) < quadratic_expression(radius)


class Convergence:
    """
    Tests terms as an index goes up, and collects the conditions on parameters that the tests need.

    A symbolic base is taken inside the unit circle, or outside with ``prefers_outside``, unless the facts forbid it.
    The conditions must also be possible together with ``usual``, which are not listed.
    """

    def __init__(self, space: Space, facts: Facts, prefers_outside: bool, usual: Sequence[Expression]) -> None:
        self.space, self._facts, self._prefers_outside, self._usual = space, facts, prefers_outside, list(usual)
        self._requirements, self._chosen = dict[Hashable, _Requirement](), list[Expression]()

    @cached_property
    def is_outside(self) -> bool:
        base = self.space.base
        if base is None:
            return False
        if not base.variables():
            sides = [size > 0] if (size := size_against_one(base)) else []
        else:
            options = (self._prefers_outside, not self._prefers_outside)
            sides = [x for x in options if not self._facts.excludes([abs(base) > 1 if x else abs(base) < 1])]
        if not sides:
            raise Undecided("convergence is not decided for a base on the unit circle")
        return sides[0]

    def growth(self, term: Term, index: int) -> Growth:
        return growth(term, index, self.is_outside)

    def conditions(self) -> list[Expression]:
        return list(self._chosen)

    def _choices(self, chosen: list[Expression], pending: Sequence[_Requirement]) -> Iterator[list[Expression] | None]:
        """The ways to meet the requirements, and ``None`` for each that could be neither found nor ruled out."""
        if not pending:
            yield chosen
        for conditions in pending[0].alternatives if pending else ():
            if (is_possible := self._facts.allows([*self._usual, *chosen, *conditions])) is not False:
                yield from self._choices(chosen + conditions, pending[1:]) if is_possible else [None]

    def _admits(self, *alternatives: list[Expression], is_exact: bool = True) -> bool:
        """Whether the series can converge as well as those before it."""
        if key_of(alternatives) in self._requirements:
            return True
        ordered = sorted(alternatives, key=lambda conditions: not all(map(self._facts.implies, conditions)))
        pending, is_certain = [*self._requirements.values(), _Requirement(ordered, is_exact)], True
        for chosen in chain(self._choices(self._chosen, pending[-1:]), self._choices([], pending)):
            if chosen is not None:
                self._requirements[key_of(alternatives)], self._chosen = pending[-1], strongest(chosen)
                return True
            is_certain = False
        if is_certain and all(x.is_exact for x in pending):
            return False
        if is_certain and is_exact and not list(self._choices([], [x for x in pending if x.is_exact])):
            return False
        wanted = ", ".join(map(repr, [*self._chosen, *alternatives[0]]))
        raise Unsettled(f"the series converges for {wanted}, but no such values were found")

    def _exponent_parts(self, exponent: Fraction) -> tuple[list[Number], Expression]:
        """The rational slopes in the discrete variables, and the rest."""
        reader = FractionReader(self.space)
        parts = reader.linear_parts(exponent)
        slopes = complete(map(as_rational, parts[0])) if parts else None
        if parts is None or slopes is None:
            raise Unsettled("the growth of the terms does not depend linearly on the discrete variables")
        return slopes, reader.expression(parts[1])

    def _is_below(self, exponent: Fraction, bound: int, regime: Regime | None) -> bool:
        """Whether the real part of the exponent is below ``bound``: in the regime, or under a new condition."""
        slopes, rest = self._exponent_parts(exponent)
        if (value := rational_value(rest)) is not None:
            form = forms.plus(forms.integral([*(-slope for slope in slopes), bound - value]), -1)
            return form[-1] >= 0 if regime is None or forms.is_constant(form) else regime.decide(form)
        if any(slope > 0 for slope in slopes):
            if rest.variables():
                raise Unsettled("the series converges only for small values of the discrete variables")
            return False
        if rest.variables():
            return self._admits([real_part(rest - bound, hold=True) < 0], is_exact=not any(slopes))
        if (sign := real_sign(rest - bound)) is None:
            raise Undecided(f"it could not be determined whether the real part of {rest} is {bound}")
        if sign >= 0 and any(slopes):
            raise Unsettled("the series converges only for large values of the discrete variables")
        return sign < 0

    def failure(self, term: Term, index: int, regime: Regime | None, summable: bool = True) -> str | None:
        """Why the series diverges, or without ``summable`` why the terms do not tend to zero; else ``None``."""
        space, base = self.space, self.space.base
        # A harmonic number grows too slowly to change any of the tests.
        if generators := [occurrence for occurrence in term.generators if not occurrence.generator.weight]:
            return self._with_sequences(term, generators, index, regime, summable)
        slope, ratio, exponent = self.growth(term, index)
        if (
            base is not None
            and base.variables()
            and not self._admits([abs(base) > 1 if self.is_outside else abs(base) < 1])
        ):
            raise Unsettled(f"the base {base} cannot be on one side of the unit circle for all the series")
        if slope:
            return None if slope < 0 else "the ratio of consecutive terms is unbounded"
        value = space.factored(ratio)
        tends = f"the ratio of consecutive terms tends to {value}"
        if any(map(term.shift.involves_lattice, ratio.powers)):
            return None if self._is_small(ratio, regime) else tends
        if value.variables():
            if self._with_parameter(value, exponent, summable):
                return None
            needed = [*self._facts.about(value.variables()).relations, *self._chosen]
            return tends + (f", and {', '.join(map(repr, needed))} has to hold" if needed else "")
        size = size_against_one(value)
        if size or exponent is None:
            return None if size < 0 else tends
        if self._is_below(exponent, -1 if summable and ratio.is_one() else 0, regime):
            return None
        if not exponent:
            return "the terms do not tend to zero"
        power = FractionReader(space).expression(exponent)
        return f"the size of the terms is like that of {space.symbols[index] ** power}"

    def _with_sequences(
        self, term: Term, generators: Sequence[Occurrence], index: int, regime: Regime | None, summable: bool
    ) -> str | None:
        """By the root test alone."""
        moving, doubt = (
            [x for x in generators if x.argument[index]],
            "convergence is not decided for this series with sequences",
        )
        if not moving:
            if self.failure(term.with_generators(), index, regime, summable):
                raise Unsettled(doubt)
            return None
        bound, (slope, ratio, _) = sequence_bound(self.space, moving, index, self._facts), self.growth(term, index)
        is_sure, value = bool(bound.sure) and len(moving) == len(generators), self.space.factored(ratio)
        if slope + bound.power < 0:
            return None
        if slope + bound.power > 0 and is_sure:
            return "the terms are unbounded"
        if slope + bound.power > 0 or any(map(term.shift.involves_lattice, ratio.powers)):
            raise Unsettled(doubt)
        sizes = [size_against_one(value * x) for x in bound.bases if not (value * x).variables()]
        if sizes and min(sizes) > 0 and is_sure and len(sizes) == len(bound.bases):
            return "the terms grow geometrically"
        conditions = distinct(_inside(value, x) for x in bound.bases if (value * x).variables())
        if max(sizes, default=-1) >= 0 or (conditions and not self._admits(conditions, is_exact=False)):
            raise Unsettled(doubt)
        return None

    def _is_small(self, ratio: Factored, regime: Regime | None) -> bool:
        """For a ratio with a discrete variable: whether it is inside the unit circle, in the regime."""
        shift, sign = self.space.shift, -1 if self.is_outside else 1
        moving, fixed = ratio.partition(shift.involves_lattice)
        if self.space.base is None or regime is None or any(f.number_of_terms() > 1 for f in moving.powers):
            raise Unsettled("the ratio of consecutive terms depends on the discrete variables")
        slopes, (rest, order) = (
            [sign * moving.powers.get(x, 0) for x in shift.gens[: shift.rank]],
            shift.split_base(fixed),
        )
        if not rest.powers and not size_against_one(self.space.factored(rest)):
            return regime.decide((*slopes, sign * order - 1))
        value = self.space.factored(fixed)
        if min(slopes) < 0 or not (value.variables() or size_against_one(value) < 0):
            raise Unsettled("the series converges only for some values of the discrete variables")
        return not value.variables() or self._admits([abs(value) < 1], is_exact=False)

    def _with_parameter(self, value: Expression, exponent: Fraction | None, summable: bool) -> bool:
        size = abs(-value if repr(value).startswith("-") else value)
        if exponent is None:
            return self._admits([size < 1])
        slopes, rest = self._exponent_parts(exponent)
        # On the circle the terms must tend to zero, and at 1 they must do so faster than 1/k.
        on_circle = [(-1, []), (0, [nonzero(value - 1)])] if summable else [(0, [])]
        if any(slopes) or rest.variables():
            others = [[size <= 1, *more, real_part(rest - bound, hold=True) < 0] for bound, more in on_circle]
            return self._admits([size < 1], *([] if any(slopes) else others), is_exact=not any(slopes))
        met = (more for bound, more in on_circle if self._is_below(exponent, bound, None))
        return self._admits(next(([size <= 1, *more] for more in met), [size < 1]))

    def _deciding(self, terms: Sequence[Term], index: int) -> set[Poly]:
        """If one of these is zero in disguise, a term is smaller than it looks, or two grow alike."""
        shift, ratios = self.space.shift, [self.growth(term, index).ratio for term in terms]
        plain = [term.with_generators() if term.generators else term for term in terms]
        polys = [f for term in plain for f in (term.poly, *term.coefficient.powers, *term.quotient(index).powers)]
        ends = [shift.leading(f, index) for f in polys]
        if isinstance(shift, QShift):
            ends += [shift.coefficient(f, index, shift.order_at_zero(f, index)) for f in polys]
        for ratio in (a / b for a, b in combinations(ratios, 2)):
            ends.append(ratio.numerator().expand(shift.ring) - ratio.denominator().expand(shift.ring))
        return {f for end in ends if end for f in shift.factor(end).powers}

    def require(self, terms: Sequence[Term], index: int, regime: Regime | None, summable: bool = True) -> None:
        """Raise unless the series of each term converges, or without ``summable`` unless each tends to zero."""
        failures = [(term, reason) for term in terms if (reason := self.failure(term, index, regime, summable))]
        kinds = {shape_key(term): self.growth(term, index)[:2] for term, _ in failures}
        # Similar terms come from different residue classes, so they cannot cancel in one term of the series.
        has_sequences = len(failures) > 1 and any(not x.weight for term, _ in failures for x, _ in term.generators)
        if has_sequences or len(set(kinds.values())) < (len(failures) if summable else len(kinds)):
            raise Undecided("several addends diverge in the same way, and might cancel")
        require_nonzero_multiple(self.space, self._deciding([term for term, _ in failures], index))
        for _, reason in failures:
            raise DivergentSum(f"the sum over {self.space.symbols[index]} diverges: {reason}")
