"""Exact values of a piecewise summand, and their sums over finite regions."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._limits import check_limit
from .._types import Element, Number, Poly
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from .cells import Gap, Piece, Piecewise
from .similarity import collect
from .term import Rising, Term, substitute_all
from .tree import multiply

# Below this length, setting up the polynomials for a line costs more than its terms one by one.
_LONG_LINE = 6


def point_in(shift: Shift, gap: Gap, indices: Sequence[int], reach: int | None = None) -> dict[int, int] | None:
    """A point of ``gap``, whose region has no variables but ``indices``. ``reach`` limits all but the last."""
    if not indices:
        return None if gap.region.is_empty() or gap.factor is not None else {}
    *outer, last = indices
    for count, point in enumerate(gap.region.points(outer, reach)):
        check_limit("terms", count, "the number of terms")
        images = forms.point_images(shift.rank, point)
        line = gap.region.substitute(images)
        rest = shift.ring.zero() if gap.factor is None else shift.substitute(gap.factor, images)[0]
        places = shift.integer_roots(rest, last) if rest else (x[last] for x in line.points([last], reach=1))
        for place in places:
            if not line.substitute({last: forms.constant(shift.rank, place)}).is_empty():
                return {**point, last: place}
    return None


def total(shift: Shift, summand: Piecewise, indices: Sequence[int]) -> list[Term]:
    """The sum over ``indices``, which must be bounded and the only variables in the regions."""
    check_limit("terms", sum(box_size(piece.region, indices) for piece in summand.pieces), "the number of terms")
    return collect([term for piece in summand.pieces for term in _piece_total(shift, piece, indices)])


def box_size(region: Polyhedron, indices: Sequence[int]) -> int:
    size = 1
    for index in indices:
        low, high = region.interval(index)
        assert low is not None and high is not None
        size *= max(high - low + 1, 0)
    return size


def _piece_total(shift: Shift, piece: Piece, indices: Sequence[int]) -> list[Term]:
    if not indices:
        return [] if piece.region.is_empty() else [piece.term]
    first, *others = indices
    if not others:
        low, high = piece.region.interval(first)
        assert low is not None and high is not None
        return _line_total(piece.term, first, low, high) if low <= high else []
    if len(groups := _independent_groups(piece, indices)) > 1 and any(piece.region.points(indices)):
        product = [_factor_in(piece.term, lambda variables: not variables.intersection(indices))]
        for group in groups:
            constraints = (
                constraint for constraint in piece.region.inequalities() if forms.involves(constraint, group)
            )
            part = Piece(Polyhedron(shift.rank, constraints), _factor_in(piece.term, set(group).intersection))
            product = multiply(product, collect(_piece_total(shift, part, group)))
        return product
    result = []
    for point in piece.region.points([first]):
        images = forms.point_images(shift.rank, point)
        region = piece.region.substitute(images)
        # Only a point of the region shows that the term has no pole all over the slice.
        if any(region.points(others)):
            for term in substitute_all([piece.term], images):
                result += _piece_total(shift, Piece(region, term), others)
    return result


def _in_form(form: Form) -> set[int]:
    return {i for i, slope in enumerate(form[:-1]) if slope}


def _in_poly(poly: Poly) -> set[int]:
    return {i for i, degree in enumerate(poly.degrees()) if degree}


def _in_rising(rising: Rising) -> set[int]:
    return _in_poly(rising[0]) | _in_form(rising[1])


def _independent_groups(piece: Piece, indices: Sequence[int]) -> list[list[int]]:
    """Sets of indices that share no constraint and no factor, so that the sum is the product of their sums."""
    (region, term), groups = piece, [[index] for index in indices]
    ties = [
        *map(_in_form, (*region.inequalities(), *(form for _, form in term.generators))),
        *map(_in_rising, term.risings),
    ]
    for tie in (*ties, *map(_in_poly, (term.poly, *term.coefficient.powers))):
        joined = sorted(i for group in groups if tie.intersection(group) for i in group)
        groups = [group for group in (*(x for x in groups if not tie.intersection(x)), joined) if group]
    return groups


def _factor_in(term: Term, is_taken: Callable[[set[int]], object]) -> Term:
    """The factors whose variables pass the test."""
    chosen = term.coefficient.partition(lambda factor: is_taken(_in_poly(factor)))[0]
    return Term(
        term.shift,
        chosen * Factored(term.coefficient.unit) if is_taken(set()) else chosen,
        term.poly if is_taken(_in_poly(term.poly)) else None,
        tuple(base if is_taken({i}) else ONE for i, base in enumerate(term.bases)),
        {rising: power for rising, power in term.risings.items() if is_taken(_in_rising(rising))},
        tuple(occurrence for occurrence in term.generators if is_taken(_in_form(occurrence.argument))),
    )


def _line_total(term: Term, index: int, low: int, high: int) -> list[Term]:
    shift = term.shift
    if high - low >= _LONG_LINE and not shift.constants() and not term.generators:
        # The numerator may vanish on the line; the rest has a finite shift quotient.
        numerator, rest = term.coefficient.partition(
            lambda factor: term.coefficient.powers[factor] > 0 and shift.involves(factor, index)
        )
        smooth = term.pure().times(rest)
        quotient = smooth.quotient(index)
        if all(_only_in(shift, poly, index) for poly in (term.poly, *numerator.powers, *quotient.powers)):
            first = smooth.at(index, low)
            weight = _split_sum(shift, index, (numerator, term.poly), quotient, low, high + 1)
            return [first.times(Factored(weight))] if first is not None and weight else []
    return [value for x in range(low, high + 1) if (value := term.at(index, x)) is not None]


def _only_in(shift: Shift, poly: Poly, index: int) -> bool:
    return bool(sum(poly.degrees()) == max(poly.degree(shift.gens[index]), 0))


def _split_sum(
    shift: Shift, index: int, weight: tuple[Factored, Poly], quotient: Factored, start: int, stop: int
) -> Number:
    """The sum of ``weight(x) * quotient(start)...quotient(x - 1)``, by binary splitting."""
    line = PolynomialRing(shift.ring.base_ring(), "x")

    def univariate(poly: Poly) -> Element:
        return line({exponents[index]: c for exponents, c in poly.dict().items()})

    top, bottom = map(univariate, quotient.fraction(shift.ring))
    poly = univariate(weight[0].expand(shift.ring) * weight[1])

    def split(low: int, high: int) -> tuple[Number, Number]:
        """The sum from ``low`` on, and the ratio that leads to ``high``."""
        if high - low == 1:
            return poly(low), (top(low) / bottom(low) if high < stop else QQ.zero())
        middle = (low + high) // 2
        (left, ratio), (right, further) = split(low, middle), split(middle, high)
        return left + ratio * right, ratio * further

    return split(start, stop)[0]


def settle(term: Term, regime: Regime) -> bool:
    """
    Record where a term in the variables of ``regime`` is finite, and tell whether it is nonzero there.

    It is zero from some point on if it divides by the factorial of a falling argument.
    """
    for length in term.regularity():
        regime.require(length)
    for factor in term.poles():
        regime.avoid(factor)
    vanishing = [length for length in term.support() if not regime.holds(length)]
    for length in vanishing[:1] or term.support():
        regime.decide(length)
    return not vanishing


def eventual_terms(pieces: Sequence[Piece], regime: Regime) -> list[Term]:
    """The sum of the pieces that are there in the regime, which records where they all are."""
    present = [piece for piece in pieces if not regime.excludes(piece.region, [])]
    for form in (form for piece in present for form in piece.region.inequalities()):
        regime.require(form)
    return collect([piece.term for piece in present])
