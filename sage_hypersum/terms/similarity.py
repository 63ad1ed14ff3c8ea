"""
Similar terms: those whose ratio is a rational function.

Terms that are pairwise dissimilar are linearly independent over the rational functions,
so after :func:`collect` a sum of terms is zero only if the list is empty.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.terms.similarity import collect
    sage: shown(collect([term(factorial(n + 1)), term(2^n), term(-factorial(n))]))
    [n*factorial(n), 2^n]

Source: Petkovšek, Wilf and Zeilberger, *A = B* (1996), section 5.6.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable, Sequence

from .._limits import check_limit
from .._types import Poly
from ..algebra import forms
from ..algebra.dispersion import rational_with_quotient
from ..algebra.factored import ONE, Factored
from ..algebra.linear.domains import balanced_sum
from ..algebra.operators import Rational, common_numerators
from ..algebra.polyhedra import Polyhedron
from ..algebra.polynomials import divide_out
from ..algebra.shift import Shift
from .term import Term, substitute_all


def rising_classes(term: Term) -> dict[tuple[Poly, tuple[int, ...]], dict[int, int]]:
    """For each step and slope, the exponent that goes with each constant in the length."""
    classes: dict[tuple[Poly, tuple[int, ...]], dict[int, int]] = {}
    for (step, length), exponent in term.risings.items():
        classes.setdefault((step, length[:-1]), {})[length[-1]] = exponent
    return classes


def shape_key(term: Term) -> Hashable:
    """Equal for terms that differ by a rational function and shifts of the lengths."""
    totals = ((key, sum(powers.values())) for key, powers in rising_classes(term).items())
    return term.bases, term.generators, frozenset((key, total) for key, total in totals if total)


def steps_between(shift: Shift, step: Poly, slopes: tuple[int, ...], start: int, stop: int) -> Factored:
    """The rising with the constant ``stop`` over that with the constant ``start``."""
    check_limit("dispersion", abs(stop - start), "a shift between two factors")
    sign = 1 if stop >= start else -1
    places = range(min(start, stop), max(start, stop))
    return Factored.product((shift.step(step, (*slopes, j)), sign) for j in places)


def _cancel_classes(term: Term) -> Term:
    """The same term without the classes of risings whose exponents add up to zero."""
    parts, risings = [(term.coefficient, 1)], dict(term.risings)
    for (step, slopes), powers in rising_classes(term).items():
        if sum(powers.values()):
            continue
        constants, above = sorted(powers), 0
        for low, high in itertools.pairwise(constants):
            above -= powers[low]
            if above:
                parts.append((steps_between(term.shift, step, slopes, low, high), above))
        for constant in constants:
            del risings[step, (*slopes, constant)]
    return Term(term.shift, Factored.product(parts), term.poly, term.bases, risings)


def _has_degree_zero(term: Term) -> bool:
    """A quick necessary condition for a term to be rational."""
    shift, risings = term.shift, term.risings.items()
    return not any(
        sum(power * shift.step_degree(step, length[i]) for (step, length), power in risings) for i in range(shift.rank)
    )


def rational_shape(pure: Term) -> Factored | None:
    """A rational function with the same shift quotients as ``pure``, if there is one."""
    shape = ONE
    for index in range(pure.shift.rank):
        part = rational_with_quotient(pure.shift, pure.times(shape**-1).quotient(index), index)
        if part is None:
            return None
        shape *= part
    return shape


def pure_ratio(first: Term, second: Term) -> Factored | None:
    """The ratio of the two pure parts, if it is a rational function."""
    shift = first.shift
    if first.generators or second.generators:
        return (
            pure_ratio(first.with_generators(), second.with_generators())
            if first.generators == second.generators
            else None
        )
    raw = first.pure() / second.pure()
    if not _has_degree_zero(raw):
        return None
    ratio = _cancel_classes(raw)
    if ratio.is_rational():
        return ratio.coefficient
    if not ratio.risings or any(shift.involves_lattice(step) for step, _ in ratio.risings):
        return None
    # The multiplication and reflection formulas: equal shift quotients leave a constant to be evaluated.
    shape = rational_shape(ratio.pure())
    if shape is None:
        return None
    finite = Polyhedron(shift.rank, (length for length, _ in ratio.factorials()))
    for point in finite.points(range(shift.rank), reach=4):
        try:
            value = ratio.pure().times(shape**-1).substitute(forms.point_images(shift.rank, point))
        except ZeroDivisionError:
            continue
        if value is not None:
            return ratio.coefficient * shape * value.coefficient
    return None


def add_rationals(shift: Shift, parts: Sequence[Rational], lowest: bool = True) -> Rational | None:
    """The sum, by default in lowest terms, or ``None`` if it is zero."""
    if len(parts) > 4:  # in halves, so that most products are small
        halves = (add_rationals(shift, half, lowest) for half in (parts[: len(parts) // 2], parts[len(parts) // 2 :]))
        parts = [half for half in halves if half is not None]
    if len(parts) <= 1:
        return parts[0] if parts else None
    common = Factored.common(factors for factors, _ in parts)
    addends = [(factors / common).expand(shift.ring) * poly for factors, poly in parts]
    total = balanced_sum(addends, shift.ring.zero())
    if not total:
        return None
    # Only a pole that two parts share can cancel.
    shared = [f for f, power in common.powers.items() if sum(p.powers.get(f, 0) == power < 0 for p, _ in parts) > 1]
    return cancel(common, total, shared if lowest else ())


def cancel(factors: Factored, poly: Poly, candidates: Iterable[Poly]) -> Rational:
    """Divide ``poly`` by those of the ``candidates`` in the denominator that divide it."""
    wanted = {factor: -power for factor in candidates if (power := factors.powers.get(factor, 0)) < 0}
    if not wanted:
        return factors, poly
    poly, counts = divide_out(poly, wanted)
    return factors * Factored(ONE.unit, {factor: count for factor, count in counts.items() if count}), poly


def lowest_terms(term: Term) -> Term:
    if term.poly.is_one():
        return term
    factors, poly = cancel(term.coefficient, term.poly, list(term.coefficient.powers))
    return term if poly is term.poly else term.pure().times(factors, poly)


def _classify(terms: Iterable[Term]) -> tuple[list[Term], list[tuple[int, Rational]]]:
    """Pairwise dissimilar pure parts, and each term as one of them times a rational function."""
    pure_parts: list[Term] = []
    known: dict[Hashable, int] = {}
    members = []
    for term in terms:
        key = shape_key(term)
        place, ratio = len(pure_parts), ONE
        for candidate in [known[key]] if key in known else range(len(pure_parts)):
            pure = pure_parts[candidate]
            same = term.risings == pure.risings and term.bases == pure.bases and term.generators == pure.generators
            found = ONE if same else pure_ratio(term, pure)
            if found is not None:
                place, ratio = candidate, found
                break
        else:
            pure_parts.append(term.pure())
        known[key] = place
        members.append((place, (term.coefficient * ratio, term.poly)))
    return pure_parts, members


def collect(terms: Sequence[Term]) -> list[Term]:
    """The same sum with similar terms added up."""
    if len(terms) <= 1:
        return list(terms)
    pure_parts, members = _classify(terms)
    sums = (add_rationals(k.shift, [part for j, part in members if j == i]) for i, k in enumerate(pure_parts))
    return [pure.times(*total) for pure, total in zip(pure_parts, sums) if total is not None]


def adds_to_zero(terms: Sequence[Term]) -> bool:
    """``not collect(terms)``, without the divisions that bring partial sums to lowest terms."""
    pure_parts, members = _classify(terms)
    return not any(
        add_rationals(k.shift, [part for j, part in members if j == i], lowest=False) for i, k in enumerate(pure_parts)
    )


def difference(first: Sequence[Term], second: Sequence[Term]) -> list[Term]:
    return collect([*first, *(-term for term in second)])


def value_at(terms: list[Term], index: int, value: int) -> list[Term]:
    return collect(substitute_all(terms, {index: forms.constant(terms[0].shift.rank, value)})) if terms else []


def components(sums: Sequence[list[Term]]) -> list[tuple[Term, list[Rational | None]]]:
    """Dissimilar pure parts, each with its rational factor in every one of the collected ``sums``."""
    pure_parts, members = _classify(term for terms in sums for term in terms)
    table: list[list[Rational | None]] = [[None] * len(sums) for _ in pure_parts]
    owners = (j for j, terms in enumerate(sums) for _ in terms)
    for j, (place, part) in zip(owners, members):
        table[place][j] = part
    return list(zip(pure_parts, table))


def inner_product(shift: Shift, large: Sequence[Rational], small: Sequence[Rational | None]) -> Rational | None:
    """In lowest terms, with one product of each large polynomial. ``None`` stands for zero."""
    common, polys = common_numerators(shift, [x and (x[0] * scale, x[1]) for x, (scale, _) in zip(small, large)])
    total = balanced_sum([p * poly for p, (_, poly) in zip(polys, large) if p], shift.ring.zero())
    return cancel(common, total, list(common.powers)) if total else None


def shape_polynomials(terms: Sequence[Term]) -> list[Poly]:
    """The polynomials in the terms, but for the constant factors that all of them share."""
    polys, constants = [], []
    for term in terms:
        moving, constant = term.factored().coefficient.partition(term.shift.involves_lattice)
        polys += [*moving.powers, *(step for step, _ in term.risings), *(f for b in term.bases for f in b.powers)]
        constants.append(constant)
    # A hidden relation among the first values of sequences could make a combination of them zero.
    sequences = {x.generator for term in terms for x in term.generators}
    polys += [poly for sequence in sequences for value in sequence.first_values() for poly in value.fraction()]
    return polys + [factor for constant in constants for factor in (constant / constants[0]).powers]


def constant_factors(terms: Iterable[Term]) -> set[Poly]:
    """A term is zero if one of these is."""
    factors = ((term.shift, f) for term in terms for f in term.factored().coefficient.numerator().powers)
    return {f for shift, f in factors if not shift.involves_lattice(f)}
