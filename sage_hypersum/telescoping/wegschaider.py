"""
Recurrence operators that annihilate a term in several indices, and the ansatz that finds them.

An operator maps a shift `s` to the polynomial factor of `F(v - s)`. Up to differences in the indices,
`a(k) F(n - i, k - j)` is `a(k + j) F(n - i, k)`; adding these up gives the *principal part*. If that is free of
the indices and not zero, it is a recurrence for the sum over all of them.

EXAMPLES::

    sage: n, k = var("n k"); wegschaider(binomial(n, k), n, [k])
    [F(n, k) - 2*F(n - 1, k) + Delta_k(F(n - 1, k - 1)) == 0]

Source: Wegschaider, *Computer Generated Proofs of Binomial Multi-Sum Identities* (1997).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product
from typing import NamedTuple

from sage.misc.misc_c import prod

from .._types import Poly
from ..algebra.operators import Rational, primitive_operator
from ..algebra.shift import Shift
from ..terms.term import Term
from .ansatz import Ansatz, Column
from .hulls import Point, neighbour, split

ShiftTable = dict[Point, Poly]


class DeltaForm(NamedTuple):
    """``principal + sum(Delta[m] deltas[m])``, with forward differences. The principal part shifts no index."""

    principal: ShiftTable
    deltas: list[ShiftTable]


def as_multiple(term: Term, moves: Iterable[tuple[int, int]]) -> Rational:
    """The term after the shifts ``(variable, steps)``, over its pure part."""
    shift, factors, poly = term.shift, term.coefficient, term.poly
    for variable, steps in moves:
        if steps:
            poly, scale = shift.move(poly, variable, steps)
            factors = shift.move_all(factors, variable, steps) * scale * term.pure().quotient(variable, steps)
    return factors, poly


def collected(items: Iterable[tuple[Point, Poly]]) -> ShiftTable:
    result: ShiftTable = {}
    for point, poly in items:
        result[point] = result[point] + poly if point in result else poly
    return {point: poly for point, poly in sorted(result.items()) if poly}


class OperatorAlgebra:
    """The algebra of operators in ``variables``, of which the first is the main one. The shift is the ordinary one."""

    def __init__(self, shift: Shift, variables: Sequence[int]) -> None:
        self.shift, self.variables, self.indices = shift, variables, variables[1:]

    def moved(self, poly: Poly, steps: Sequence[int]) -> Poly:
        for variable, step in zip(self.variables, steps):
            poly = self.shift.move(poly, variable, step)[0]
        return poly

    def shifted(self, operator: ShiftTable, steps: Sequence[int]) -> ShiftTable:
        """The same relation at ``v + steps``."""
        return {tuple(a - b for a, b in zip(s, steps)): self.moved(poly, steps) for s, poly in operator.items()}

    def is_index_free(self, operator: ShiftTable) -> bool:
        return not any(self.shift.involves(poly, index) for poly in operator.values() for index in self.indices)

    def primitive(self, operator: ShiftTable) -> ShiftTable:
        """Without a common factor; one with an index stays, since the principal part depends on it."""
        points = sorted(operator, reverse=True)
        polys, content = primitive_operator(self.shift, [operator[point] for point in points])
        moving = self.shift.factor(content).partition(lambda f: any(self.shift.involves(f, i) for i in self.indices))[0]
        return collected(zip(points, (poly * moving.expand(self.shift.ring) for poly in polys)))

    def applied(self, operator: ShiftTable, term: Term) -> list[Term]:
        multiples = ((as_multiple(term, zip(self.variables, (-a for a in s))), p) for s, p in operator.items())
        return [term.pure().times(factors, poly * coefficient) for (factors, poly), coefficient in multiples]

    def telescoped(self, operator: ShiftTable) -> DeltaForm:
        deltas = []
        for place, index in enumerate(self.indices, 1):
            parts, rest = [], []
            for point, poly in operator.items():
                steps = point[place]
                # T(k - j) is T(k) less the difference of T(k - 1) + ... + T(k - j).
                for j in range(steps) if steps > 0 else range(steps, 0):
                    moved = self.shift.move(poly, index, j)[0]
                    parts.append((neighbour(point, place, -j), -moved if steps > 0 else moved))
                rest.append((neighbour(point, place, -steps), self.shift.move(poly, index, steps)[0]))
            operator = collected(rest)
            deltas.append(collected(parts))
        return DeltaForm(operator, deltas)

    def expanded(self, certificate: DeltaForm) -> ShiftTable:
        items = list(certificate.principal.items())
        for place, delta in enumerate(certificate.deltas, 1):
            ahead = self.shifted(delta, neighbour((0,) * len(self.variables), place))
            items += [*ahead.items(), *((point, -poly) for point, poly in delta.items())]
        return collected(items)

    def monomials(self, degree: int) -> list[Poly]:
        """Those of at most this degree in each index, the lowest first."""
        gens, one = [self.shift.gens[i] for i in self.indices], self.shift.ring.one()
        exponents = sorted(product(range(degree + 1), repeat=len(gens)), key=sum)
        return [prod((x**e for x, e in zip(gens, powers)), one) for powers in exponents]

    def with_principal_part(self, operator: ShiftTable) -> DeltaForm:
        """
        The certificate of an index-free operator, times the lowest monomial that leaves a principal part.

        That part is then a moment of the coefficients, all lower ones being zero, and so it is free of the indices.
        """
        for total in count():
            for monomial in (m for m in self.monomials(total) if m.degree() == total):
                certificate = self.telescoped({point: monomial * poly for point, poly in operator.items()})
                if certificate.principal:
                    return certificate
        raise AssertionError("unreachable")

    def _pairs(
        self, points: frozenset[Point], in_certificate_form: bool
    ) -> tuple[list[tuple[Point, Point]], list[Point]]:
        """
        Each point with a partner at the same shift of the main variable, and the one point there that has none.

        The differences of partners span the solutions of the reduction systems: the operators with no principal part.
        """
        parts = split(points) if in_certificate_form else [points]
        anchors = {point[0]: point for point in sorted(parts[0])}
        pairs = [(point, anchors[point[0]]) for point in sorted(parts[0]) if point != anchors[point[0]]]
        pairs += [
            (point, neighbour(point, place)) for place, part in enumerate(parts) if place for point in sorted(part)
        ]
        return pairs, [anchors[level] for level in sorted(anchors)]

    def ansatz(
        self, term: Term, points: frozenset[Point], degree: int | None, in_certificate_form: bool = True
    ) -> SparseAnsatz:
        """With ``degree=None`` the coefficients are free of the indices, and the principal part may vanish."""
        listed, one = sorted(points), self.shift.ring.one()
        places = {point: place for place, point in enumerate(listed)}
        columns: list[Column] = []
        pairs, anchors = ([], listed) if degree is None else self._pairs(points, in_certificate_form)
        for monomial in self.monomials(degree or 0):
            for point, partner in pairs:
                other = self.moved(monomial, [a - b for a, b in zip(point, partner)])
                columns.append([(monomial, places[point]), (-other, places[partner])])
        first = len(columns)
        columns += [[(one, places[point])] for point in anchors]
        multiples = [as_multiple(term, zip(self.variables, (-a for a in point))) for point in listed]
        return SparseAnsatz(self, Ansatz(self.shift, self.indices, multiples, columns), listed, first)


class SparseAnsatz(NamedTuple):
    algebra: OperatorAlgebra
    ansatz: Ansatz
    points: list[Point]
    first: int

    def operators(self, most: int | None = None) -> Iterator[ShiftTable]:
        for weights in self.ansatz.relations(self.first, most):
            columns = zip(weights, self.ansatz.columns)
            parts = ((self.points[place], w * poly) for w, column in columns if w for poly, place in column)
            yield self.algebra.primitive(collected(parts))
