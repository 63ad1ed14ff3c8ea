"""Writing a sum as Sage's ``hypergeometric``."""

from __future__ import annotations

from collections.abc import Iterator

from sage.functions.hypergeometric import hypergeometric
from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra import forms
from ...algebra.factored import ONE, Factored
from ...algebra.regime import Regime
from ...errors import InvalidInput
from ...reading.space import Space
from ...solutions.abramov import monic
from ...sums.definite_sum import DefiniteSum
from ...sums.slicing import restrict, thin_slices
from ...terms.cells import Piece, zero_set
from ...terms.similarity import collect
from ...terms.term import Term
from ...terms.values import settle
from ...writing.formula import write_value
from ...writing.radicals import all_roots


def _value(space: Space, terms: list[Term | None], regime: Regime) -> Expression:
    return write_value(space, collect([term for term in terms if term and settle(term, regime)]), regime)


def _by_falling_powers(term: Term, index: int) -> Iterator[Term]:
    """The term as a sum of terms whose numerators are ``k*(k - 1)*...``, which vanish only at the start."""
    shift, powers = term.shift, term.coefficient.powers
    moving, rest = term.coefficient.partition(lambda factor: powers[factor] > 0 and shift.involves(factor, index))
    poly, falling = moving.expand(shift.ring), ONE
    for j in range(poly.degree(shift.gens[index]) + 1):
        if weight := shift.substitute(poly, {index: forms.constant(shift.rank, j)})[0]:
            yield term.pure().times(rest * falling, weight)
        poly = (poly - weight) // (shift.gens[index] - j)
        falling *= Factored.irreducible(shift.gens[index] - j)


def _series(space: Space, piece: Piece, index: int, regime: Regime) -> Expression:
    """The sum of a piece that starts at zero, and ends where its term does or never."""
    shift, term = space.shift, piece.term.factored()
    numerator = [f for f, power in term.coefficient.powers.items() if power > 0 and shift.involves(f, index)]
    skipped = 1 + max([-1, *(x for factor in numerator for x in shift.integer_roots(factor, index))])
    rest = piece.region.where(forms.variable(shift.rank, index, 1, -skipped))
    for factor in numerator:
        # A zero inside the series would be a pole of the next shift quotient.
        if (gap := zero_set(shift, rest, factor)) is not None and not regime.excludes(gap.region, [index]):
            parts = _by_falling_powers(term, index)
            return sum((_series(space, Piece(piece.region, x), index, regime) for x in parts), SR.zero())
    quotient = term.shifted(index, skipped).quotient(index) * Factored.irreducible(shift.gens[index] + 1)
    sides: tuple[list[Expression], list[Expression]] = ([], [])
    for factor, power in quotient.powers.items():
        if shift.involves(factor, index):
            sides[power < 0].extend([(-root).expand() for root in all_roots(space, factor, index)] * abs(power))
    upper, lower = (sorted(side, key=repr) for side in sides)
    series = hypergeometric(upper, lower, space.factored(quotient / monic(shift, quotient, index)))
    *head, first = (term.at(index, j) for j in range(skipped + 1))
    return _value(space, head, regime) + _value(space, [first], regime) * series


def _from_zero(piece: Piece, index: int, regime: Regime, formal: bool) -> list[Piece]:
    """The piece as one or two that run upwards from zero. With ``formal`` its far bound may be dropped."""
    rank, (region, term) = piece.region.rank, piece
    constraints = [constraint for constraint in region.inequalities() if constraint[index]]
    if not constraints:
        halves = (
            region.where(constraint)
            for constraint in (forms.variable(rank, index), forms.variable(rank, index, -1, -1))
        )
        return [part for half in halves for part in _from_zero(Piece(half, term), index, regime, formal)]
    for constraint in sorted(
        constraints, key=lambda constraint: (constraint[index] < 0, sum(map(abs, constraint[:-1])))
    ):
        sign, trial = constraint[index], regime.copy()
        ahead = [form for form in term.support() if form[index] * sign < 0]
        beyond = region.eliminate([index]).where(constraint, *ahead)
        if abs(sign) == 1 and all(
            trial.excludes(beyond.where(forms.opposite(other)), [index]) for other in constraints
        ):
            regime.absorb(trial)
            image = {index: tuple(sign if i == index else -sign * a for i, a in enumerate(constraint))}
            moved = term.substitute(image)
            return [Piece(region.substitute(image), moved)] if moved else []
    if formal and (lower := [constraint for constraint in constraints if constraint[index] == 1]):
        return _from_zero(Piece(region.eliminate([index]).where(lower[0]), term), index, regime, False)
    raise InvalidInput("the sum is not a whole series: at both ends its bounds cut off terms that are not zero")


def as_series(space: Space, summation: DefiniteSum, regime: Regime, formal: bool = False) -> Expression:
    """The sum in the regime. With ``formal`` the series need not converge, nor end where the sum does."""
    result = SR.zero()
    if any(len(x.indices) > 1 for x in summation.summands()) or len(summation.classes) > 1 or space.base is not None:
        raise InvalidInput("only a single sum of ordinary terms with integer slopes in n is a hypergeometric series")
    present = summation.present_pieces if formal else summation.require_convergence
    for indices, piece in ((x.indices, p) for x in summation.summands() for p in present(x, regime)):
        if not indices:
            for constraint in piece.region.inequalities():
                regime.require(constraint)
            result += _value(space, [piece.term], regime)
            continue
        (index,) = indices
        for constraint in piece.region.eliminate([index]).inequalities():
            regime.require(constraint)
        slices = thin_slices(piece, regime, [index])
        parts = [part for plane in slices or () for part in restrict(plane, regime, [index])]
        if slices is not None and all(modulus == 1 for modulus, _, _ in parts):
            result += _value(space, [p.term for _, _, p in parts if not regime.excludes(p.region, [])], regime)
        else:
            result += sum(_series(space, part, index, regime) for part in _from_zero(piece, index, regime, formal))
    return result
