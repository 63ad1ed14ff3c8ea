"""
Finding the closed form of a sequence from its recurrence and its values, or proving that it has none.

A closed form is a particular solution for each term of the right side plus hypergeometric solutions,
fitted to the values past the last singular point. An irreducible operator with an m-fold solution has
the order m (Hendriks and Singer), so the folds up to the order are all that can occur.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.solutions.fitting import closed_forms
    sage: shown(closed_forms(sequence([-2, 1], [0], rhs=n)))
    [2^n - n - 1]

Source: Hendriks and Singer, *Solving difference equations in finite terms* (1999); Petkovšek, Wilf and Zeilberger, *A
= B* (1996), chapter 8.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from math import lcm

from .._types import Poly, complete
from ..algebra import forms
from ..algebra.linear.nullspace import polynomial_null_space
from ..algebra.operators import Rational, common_numerators
from ..algebra.regime import Regime
from ..algebra.tower import Tower
from ..recurrences.modules import has_generators, has_harmonic_part
from ..recurrences.p_recursive import PRecursive
from ..recurrences.periodic import Periodic
from ..recurrences.relation import Relation
from ..recurrences.traces import Solution, trace
from ..terms.similarity import collect, components, difference, lowest_terms, value_at
from ..terms.term import Term, substitute_all
from ..terms.values import settle
from .abramov import particular_solution
from .curvature import possible_folds
from .petkovsek import Family, hypergeometric_solutions
from .q_singularities import local_analysis

# The hypergeometric solutions of an operator, computed only if the particular ones exist.
Families = Callable[[], list[Family]]


class _NoParticularSolution(Exception):
    """Then there is none on finer residue classes either: the average of one over its conjugates would be one here."""


def closed_forms(sequence: PRecursive) -> Iterator[Solution]:
    """One or two closed forms of the sequence. If there is none, that is proved."""
    if has_generators(sequence.relation) and not _has_plain_side(sequence):
        return
    with suppress(_NoParticularSolution):
        yield from _closed_forms(sequence.without_generators())


def _has_plain_side(sequence: PRecursive) -> bool:
    """A closed form would give one for the right side, which has a far smaller recurrence."""
    rhs = sequence.relation.rhs
    if any(has_harmonic_part(terms, rhs.index) for terms in rhs.classes):
        return False
    for residue, terms in enumerate(rhs.classes if sequence.relation.order else ()):
        side, section = Periodic(rhs.shift, rhs.index, [terms]), sequence.regime.section(rhs.period, residue)
        if next(closed_forms(PRecursive.explicit(side, section)), None) is None:
            return False
    return True


def _closed_forms(sequence: PRecursive) -> Iterator[Solution]:
    relation, regime = sequence.relation, sequence.regime
    fine, coarse = relation.rhs.coarsened(alternate=False), relation.rhs.coarsened()
    shift, index, found = regime.shift, regime.main, None
    families = cache(lambda: hypergeometric_solutions(relation.operator))
    if coarse.period == 1:
        plain = regime.copy()
        found = _fit(PRecursive(Relation(relation.operator, coarse.settled(plain)), plain, sequence.values), families)
        if found is not None:
            yield found
            if not found.has_roots() and (fine.period == 1 or relation.order):
                return
    folds = local_analysis(shift, index).ramifications(relation.operator)
    folds.update(possible_folds(relation.operator))
    moduli = {fine.period, *(lcm(fine.period, m) for m in folds), lcm(fine.period, *folds)} - {1}
    for modulus in sorted(moduli)[: 1 if found else None]:
        is_folded = any(modulus % m == 0 for m in folds)
        solution = _fit_sections(sequence, Relation(relation.operator, fine), modulus, None if is_folded else families)
        if solution is not None:
            yield solution
            return


def _fit_sections(sequence: PRecursive, relation: Relation, modulus: int, families: Families | None) -> Solution | None:
    """``families`` are the solutions of the operator, if it has no others on the residue classes."""
    solutions, regime = [], sequence.regime.copy()
    shift, index = regime.shift, regime.main
    for residue, section in enumerate(PRecursive(relation, regime, sequence.values).sections(modulus)):

        def on_class(residue: int = residue, part: Relation = section.relation) -> list[Family]:
            if families is None:
                return hypergeometric_solutions(part.operator)
            image = {index: forms.variable(shift.rank, index, modulus, residue)}
            return [family._replace(term=x) for family in families() for x in substitute_all([family.term], image)]

        solution = _fit(section, on_class)
        if solution is None:
            return None
        solutions.append(solution)
    return Solution.interlace(solutions, regime)


def particular_solutions(relation: Relation) -> list[Term] | None:
    """One solution of a relation whose right side has the period 1."""
    (sides,) = relation.rhs.classes
    return complete(particular_solution(relation.operator, side) for side in sides)


def _fit(sequence: PRecursive, solve: Families) -> Solution | None:
    relation, regime, shift, index = sequence.relation, sequence.regime, sequence.regime.shift, sequence.regime.main
    terms = particular_solutions(relation)
    if terms is None:
        raise _NoParticularSolution
    families = solve()
    for term in (*terms, *(family.term for family in families)):
        settle(term, regime)
    if relation.order:
        regime.avoid_zeros_of(relation.operator[-1])
        regime.anchor()
        regime.look_ahead(-relation.order)
    points = range(regime.start, regime.start + relation.order)
    targets = [difference(x, value_at(terms, index, n)) for n, x in zip(points, sequence.first_values(regime))]
    parts = [(Tower(shift), term) for term in terms]
    for pure, target in components(targets):
        multiples = _combination(families, index, points, target)
        if multiples is None:
            return None
        parts += [(family.tower, term * pure) for family, term in multiples]
    return assemble(parts, regime)


def trace_value(family: Family, multiplier: Poly, index: int, n: int) -> Rational | None:
    """The value at ``n`` of the trace of a multiple of the family."""
    values = [x for value in value_at([family.term], index, n) for x in trace(value, family.tower, multiplier)]
    return (values[0].coefficient, values[0].poly) if values else None


def _combination(
    families: list[Family], index: int, points: range, target: list[Rational | None]
) -> list[tuple[Family, Term]] | None:
    """Multiples of the families whose traces add up to ``target`` at the points."""
    if not families:
        return None
    shift = families[0].term.shift
    unknowns = [(family, b) for family in families for b in family.tower.basis()]
    columns = [[trace_value(family, b, index, n) for n in points] for family, b in unknowns]
    scales, polys = zip(*(common_numerators(shift, column) for column in (*columns, target)))
    basis = polynomial_null_space(shift, list(zip(*polys)), len(polys))
    if not basis or not basis[-1][-1]:
        return None
    *weights, last = basis[-1]
    common = -scales[-1] / shift.factor(last)
    return [
        (family, family.term.times(common / scale, weight * b))
        for (family, b), weight, scale in zip(unknowns, weights, scales)
        if weight
    ]


def assemble(multiples: Iterable[tuple[Tower, Term]], regime: Regime) -> Solution:
    """The sum of the traces of some terms."""
    parts: dict[tuple[Poly, ...], tuple[Tower, list[Term]]] = {}
    for tower, term in multiples:
        parts.setdefault(tower.relations, (tower, []))[1].append(term)
    tidy = [(tower, [x for term in collect(terms) for x in _tidy(term, tower)]) for tower, terms in parts.values()]
    return Solution([(tower, Periodic(regime.shift, regime.main, [terms])) for tower, terms in tidy if terms], regime)


def _tidy(term: Term, tower: Tower) -> list[Term]:
    """The term with the roots in its constant factors and its numerator reduced; nothing if it is zero."""
    if not tower.relations:
        return [lowest_terms(term)]
    shift, powers = term.shift, term.coefficient.powers
    chosen, rest = term.coefficient.partition(
        lambda f: tower.involves_roots(f) and (powers[f] > 0 or not shift.involves_lattice(f))
    )
    numerator, denominator = chosen.fraction(shift.ring)
    numerator, denominator = tower.fraction(numerator * term.poly, denominator)
    return [term.pure().times(rest / shift.factor(denominator), numerator)] if numerator else []
