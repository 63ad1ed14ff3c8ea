"""
A basis of the m-fold solutions of a homogeneous recurrence.

On each residue class modulo ``m`` a solution satisfies the recurrence of that section, whose hypergeometric solutions
Petkovšek's algorithm finds. Linear algebra on enough values then picks the interlacings that solve the whole.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.solutions.folded_basis import folded_basis
    sage: shown(folded_basis(operator_of(-2, 0, 1), 2))
    [1/2*2^floor(1/2*n)*((-1)^n + 1), -1/2*2^floor(1/2*n)*((-1)^n - 1)]

Source: Hendriks and Singer, *Solving difference equations in finite terms* (1999).
"""

from __future__ import annotations

from .._types import Poly
from ..algebra.linear.nullspace import polynomial_null_space
from ..algebra.operators import Operator, Rational, common_numerators
from ..algebra.regime import Regime
from ..recurrences.closure import sections
from ..recurrences.relation import Relation, apply_at
from ..recurrences.traces import Solution
from ..terms.term import Term
from ..terms.values import settle
from .fitting import assemble, trace_value
from .petkovsek import Family, hypergeometric_solutions


def folded_basis(operator: Operator, modulus: int) -> list[Solution]:
    """A basis of the solutions that are sums of hypergeometric terms on each residue class."""
    shift, regime = operator.shift, Regime(operator.shift, 0)
    parts = list(sections(Relation.homogeneous(operator), regime, modulus))
    unknowns = []
    for residue, (part, section) in enumerate(parts):
        section.avoid_zeros_of(part.operator[-1])
        for family in hypergeometric_solutions(part.operator):
            settle(family.term, section)
            unknowns += [(residue, family, b) for b in family.tower.basis()]
        regime.absorb(section, modulus, residue)
    # The operator sends these to solutions of a recurrence of lower order than this, regular in the regime.
    points = range(regime.start, regime.start + modulus * len(operator))
    columns = [common_numerators(shift, [_residual(operator, modulus, *x, n) for n in points]) for x in unknowns]
    rows = list(zip(*(polys for _, polys in columns)))
    result = []
    for vector in polynomial_null_space(shift, rows, len(unknowns)):
        chosen = [(x, weight, scale) for x, weight, (scale, _) in zip(unknowns, vector, columns) if weight]
        unit = chosen[-1][2] / shift.factor(chosen[-1][1])
        multiples = [(r, f.tower, f.term.times(unit / scale, weight * b)) for (r, f, b), weight, scale in chosen]
        classes = [assemble((x[1:] for x in multiples if x[0] == r), section) for r, (_, section) in enumerate(parts)]
        result.append(Solution.interlace(classes, regime))
    return result


def _residual(
    operator: Operator, modulus: int, residue: int, family: Family, multiplier: Poly, n: int
) -> Rational | None:
    """The operator applied at ``n`` to a trace of the family on one residue class."""
    shift = family.term.shift

    def values(m: int) -> list[Term]:
        value = trace_value(family, multiplier, 0, m // modulus) if m % modulus == residue else None
        return [Term(shift, *value)] if value else []

    terms = apply_at(operator, values, n)
    return (terms[0].coefficient, terms[0].poly) if terms else None
