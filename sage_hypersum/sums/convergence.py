"""
Convergence of a hypergeometric or q-hypergeometric series, by the tests of d'Alembert, Raabe and Dirichlet.

A term behaves like ``k!^slope * ratio^k * k^exponent``. A q-term has ``q^(-slope*k^2/2)`` in place of the
factorial, for ``abs(q) < 1``, and no exponent.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from sage.functions.other import real_part
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from .._expressions import Expression, is_algebraic
from .._keys import key_of
from ..algebra import forms
from ..algebra.factored import Factored
from ..algebra.q_shift import QShift
from ..algebra.regime import Regime
from ..errors import DivergentSum, Undecided
from ..recurrences.conditions import nonzero
from ..recurrences.local import Local
from ..recurrences.rational import monic
from ..terms.constants import FractionReader, as_rational
from ..terms.similarity import shape_key
from ..terms.space import Space
from ..terms.term import Term


class Growth(NamedTuple):
    slope: int
    ratio: Factored
    exponent: Any

    def has_limit(self) -> bool:
        """Whether the term tends to a constant other than zero."""
        return self.slope == 0 and self.ratio.is_one() and not self.exponent


def size_against_one(value: Expression) -> int:
    """The sign of ``abs(value) - 1`` for a number."""
    if is_algebraic(value):
        return int((QQbar(value).norm() - 1).sign())
    if (value * value.conjugate() - 1).is_trivial_zero():
        return 0
    gap = abs(value.n(300)) - 1
    if abs(gap) < 1e-60:
        raise Undecided(f"it could not be determined whether the absolute value of {value} is 1")
    return int(gap.sign())


def has_large_base(space: Space) -> bool:
    return space.base is not None and not space.base.variables() and size_against_one(space.base) > 0


def growth(space: Space, term: Term, index: int) -> Growth:
    shift, quotient = term.shift, term.quotient(index)
    generator = shift.gens[index]
    if not isinstance(shift, QShift):
        local, exponent = Local(shift, index), shift.ring.fraction_field()(term.poly.degree(generator))
        for factor, power in quotient.powers.items():
            exponent += power * local.invariant(factor) if shift.involves(factor, index) else 0
        return Growth(quotient.degree(generator), quotient / monic(shift, quotient, index), exponent)
    if has_large_base(space):
        ratio = quotient / monic(shift, quotient, index) * shift.base ** int(term.poly.degree(generator))
        return Growth(quotient.degree(generator), ratio, None)
    if space.base is not None and not space.base.variables() and not size_against_one(space.base):
        raise Undecided("convergence is not decided for a base on the unit circle")
    ends = [(shift.factor(shift.coefficient(f, index, 0)), e) for f, e in quotient.powers.items() if f != generator]
    ratio = Factored.product([*ends, (Factored(quotient.unit), 1), (shift.base, shift.order_at_zero(term.poly, index))])
    return Growth(-quotient.powers.get(generator, 0), ratio, None)


class Convergence:
    """Tests terms as an index goes up, and collects the conditions on parameters that the tests need."""

    def __init__(self, space: Space) -> None:
        self.space, self._conditions = space, dict[Any, Expression]()

    def conditions(self) -> list[Expression]:
        return list(self._conditions.values())

    def _assume(self, condition: Expression) -> None:
        self._conditions.setdefault(key_of(condition), condition)

    def _is_below(self, exponent: Any, bound: int, regime: Regime | None) -> bool:
        """Whether the real part of the exponent is below ``bound``: in the regime, or under a new condition."""
        reader = FractionReader(self.space)
        parts = reader.linear_parts(exponent)
        slopes = [as_rational(slope) for slope in parts[0]] if parts else [None]
        if parts is None or None in slopes:
            raise Undecided("the growth of the terms does not depend linearly on the discrete variables")
        rest, value = reader.expression(parts[1]), as_rational(parts[1])
        if value is not None:
            form = forms.plus(forms.integral([*(-(slope or QQ(0)) for slope in slopes), bound - value]), -1)
            return form[-1] >= 0 if regime is None or forms.is_constant(form) else regime.decide(form)
        if any(slope and slope > 0 for slope in slopes):
            return False
        if rest.variables():
            self._assume(real_part(rest - bound, hold=True) < 0)
            return True
        gap = QQbar(rest).real() - bound if is_algebraic(rest) else rest.n(300).real() - bound
        if not is_algebraic(rest) and abs(gap) < 1e-60:
            raise Undecided(f"it could not be determined whether the real part of {rest} is {bound}")
        if gap >= 0 and any(slopes):
            raise Undecided("the series converges only for large values of the discrete variables")
        return bool(gap < 0)

    def failure(self, term: Term, index: int, regime: Regime | None, summable: bool = True) -> str | None:
        """Why the series diverges, or without ``summable`` why the terms do not tend to zero; else ``None``."""
        space, shift = self.space, term.shift
        slope, ratio, exponent = growth(space, term, index)
        if space.base is not None and space.base.variables():
            self._assume(abs(space.base) < 1)
        if slope:
            return None if slope < 0 else "the ratio of consecutive terms is unbounded"
        moving, ratio = ratio.partition(shift.involves_lattice)
        if any(f.number_of_terms() > 1 for f in moving.powers) or (moving.powers and has_large_base(space)):
            raise Undecided("the ratio of consecutive terms depends on the discrete variables")
        if moving.denominator().powers:
            return (
                f"the ratio of consecutive terms tends to {space.factored(ratio * moving)}, which grows without bound"
            )
        value = space.factored(ratio)
        if value.variables():
            return self._with_parameter(ratio, value, exponent if summable else None)
        size = size_against_one(value)
        if size >= 0 and moving.powers:
            raise Undecided("the series converges only for large values of the discrete variables")
        if size or exponent is None:
            return None if size < 0 else f"the ratio of consecutive terms tends to {value}"
        if self._is_below(exponent, -1 if summable and ratio.is_one() else 0, regime):
            return None
        if not exponent:
            return "the terms do not tend to zero"
        size = space.symbols[index] ** FractionReader(space).expression(exponent)
        return f"the size of the terms is like that of {size}"

    def _with_parameter(self, ratio: Factored, value: Expression, exponent: Any) -> str | None:
        rest, order = ratio.partition(self.space.is_free)
        if rest.powers and order.is_one():  # a power of a small base
            return None if min(rest.powers.values()) > 0 else f"the ratio of consecutive terms tends to {value}"
        number = None if exponent is None else as_rational(exponent)
        size = abs(-value if repr(value).startswith("-") else value)
        self._assume(size <= 1 if number is not None and number < 0 else size < 1)
        if number is not None and -1 <= number < 0:
            self._assume(nonzero(value - 1))
        return None

    def require(self, terms: Sequence[Term], index: int, regime: Regime | None, summable: bool = True) -> None:
        """Raise unless the series of each term converges, or without ``summable`` unless each tends to zero."""
        failures = [(term, reason) for term in terms if (reason := self.failure(term, index, regime, summable))]
        kinds = {shape_key(term): growth(self.space, term, index)[:2] for term, _ in failures}
        # Similar terms come from different residue classes, so they cannot cancel in one term of the series.
        if len(set(kinds.values())) < (len(failures) if summable else len(kinds)):
            raise Undecided("several addends diverge in the same way, and might cancel")
        for _, reason in failures:
            raise DivergentSum(f"the sum over {self.space.symbols[index]} diverges: {reason}")
