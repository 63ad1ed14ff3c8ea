"""
Solutions of ``L y == sum(c[i] * side[i])`` that are combinations of given pure parts with generators.

The factors of the pure parts obey a coupled system. It is solved without uncoupling it.

1. The equation gives ``y`` from its later values, and from its earlier ones. Each way bounds the order of every pole.
2. The degree is bounded as for the hypergeometric part alone. That bound is exact for harmonic numbers, and for other
   sequences only a guess with some slack, so to find nothing proves nothing.
3. The numerators and the ``c[i]`` solve a linear system.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.solutions.coupled import CoupledSystem, Module
    sage: H = term(harmonic_number(n))
    sage: shown(CoupledSystem(Module(shift), operator_of(-1, 1), [H, term(1)], [[H]]).solve()[-1])
    [[1], [n*harmonic_number(n), -n]]

Source: Abramov and Barkatou, *Rational solutions of first order linear difference systems* (1998).
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice, zip_longest
from typing import NamedTuple

from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod

from .._limits import check_limit
from .._types import Poly
from ..algebra.dispersion import shift_classes
from ..algebra.factored import ONE, Factored
from ..algebra.linear.domains import Domain, Modular, clear_denominators, exact_domain
from ..algebra.linear.nullspace import Row, null_space
from ..algebra.operators import Operator, Rational, common_numerators
from ..algebra.shift import Shift
from ..recurrences.modules import Module, coordinates
from ..terms.similarity import components, lowest_terms
from ..terms.term import Term

# With more coefficients than this in a numerator, it pays to rule out a system before it is built exactly.
_LONG = 20
# For each pure part, its factor in each of some sums.
_Table = list[list["Rational | None"]]


class CoupledSolution(NamedTuple):
    weights: list[Poly]
    terms: list[Term]


def _common(table: _Table) -> Factored:
    return Factored.common(part[0] for row in table for part in row if part is not None)


def _pole_orders(
    shift: Shift, index: int, side: Factored, steps: Sequence[Factored], sign: int, places: dict[Poly, range]
) -> dict[tuple[Poly, int], int]:
    """Bounds for a ``y`` that is ``side`` plus the multiples ``steps`` of its next values in one direction."""
    own, *others = (shift_classes(shift, x, index) for x in (side, *steps))
    orders: dict[tuple[Poly, int], int] = {}
    for origin, positions in places.items():
        for position in positions[::sign]:
            inherited = (
                orders.get((origin, position - sign * j), 0) - step.get(origin, {}).get(position, 0)
                for j, step in enumerate(others, 1)
            )
            orders[origin, position] = max(0, -own.get(origin, {}).get(position, 0), *inherited)
    return orders


def formal_degrees(operator: Operator, pure: Term) -> tuple[int, list[int]]:
    """What the operator adds to the degree of a rational multiple of a term, and the degrees that it lowers more."""
    shift, index = operator.shift, operator.index
    twisted, scale = operator.twisted(pure.with_generators().quotient(index))
    offset, indicial = shift.indicial(twisted, index)
    factors = shift.factor(indicial).powers.items()
    roots = [root for factor, power in factors for root in shift.integer_roots(factor, index) * power]
    return offset + scale.degree(shift.gens[index]), roots


class CoupledSystem:
    """``basis`` must hold all shifts of its own pure parts and of the reduced ``sides``."""

    def __init__(self, module: Module, operator: Operator, basis: list[Term], sides: list[list[Term]]) -> None:
        self.module, self.shift, self.index, self.operator = module, module.shift, operator.index, operator
        self.basis, self.sides, self.order = basis, sides, operator.order
        self.later = [self._moved([[pure] for pure in basis], j) for j in range(self.order + 1)]
        self.targets = coordinates(basis, sides)

    def _moved(self, sums: Sequence[list[Term]], steps: int) -> _Table:
        return coordinates(self.basis, [self.module.reduced(terms, self.index, steps) for terms in sums])

    def denominator(self) -> Factored:
        shift, index, order = self.shift, self.index, self.order
        trailing, leading = shift.factor(self.operator[0]), shift.factor(self.operator[-1])
        earlier = [self._moved([[pure] for pure in self.basis], -j) for j in range(1, order + 1)]
        first, last = (shift.move_all(x, index, -order) for x in (trailing, leading))
        upwards = [_common(x) / trailing for x in (self.targets, *self.later[1:])]
        downwards = [_common(x) / last for x in (self._moved(self.sides, -order), *earlier)]
        upwards[-1], downwards[-1] = upwards[-1] * leading, downwards[-1] * first
        if not any(self.sides):
            upwards[0] = downwards[0] = ONE
        positions: dict[Poly, list[int]] = {}
        for product in (*upwards, *downwards):
            for origin, powers in shift_classes(shift, product.denominator(), index).items():
                positions.setdefault(origin, []).extend(powers)
        places = {origin: range(min(found), max(found) + 1) for origin, found in positions.items()}
        check_limit("dispersion", max(map(len, places.values()), default=0), "a shift between two factors")
        up, down = (
            _pole_orders(shift, index, x[0], x[1:], sign, places) for x, sign in ((upwards, 1), (downwards, -1))
        )
        orders = ((key, min(up[key], down[key])) for key in up)
        return Factored.product((shift.move_factor(origin, index, j), e) for (origin, j), e in orders if e)

    def degree(self) -> int:
        gen, bounds = self.shift.gens[self.index], list[int]()
        parts = [part for row in self.targets for part in row if part is not None]
        degrees = [factors.degree(gen) + int(poly.degree(gen)) for factors, poly in parts]
        for pure, _ in components([[x.with_generators()] for x in self.basis]):
            offset, roots = formal_degrees(self.operator, pure)
            bounds += [*roots, *(degree - offset for degree in degrees)]
        slack = max(sum(not x.weight for x, _ in pure.generators) for pure in self.basis)
        if slack and not degrees:
            bounds.append(self.order - 1 + min(int(self.operator[-1].degree(gen)), self.order))
        return max(bounds, default=-(10**6)) + slack

    def _equations(self, denominator: Factored) -> _Table:
        """For each pure part, the factors of every shift of every numerator and then of the sides."""
        shift, rows = self.shift, []
        inverses = [shift.move_all(denominator, self.index, j) ** -1 for j in range(self.order + 1)]
        for place, targets in enumerate(self.targets):
            parts = [
                (part[0] * inverse, part[1] * c) if part and c else None
                for table, inverse, c in zip(self.later, inverses, self.operator)
                for part in table[place]
            ]
            rows.append([*parts, *targets])
        return rows

    def _rows(self, equations: Sequence[list[Row]], count: int, domain: Domain) -> list[Row]:
        """The unknowns are ``count`` coefficients of each numerator, and the weights."""
        rows = []
        size, known = len(self.basis), len(self.basis) * (self.order + 1)
        for dense in equations:
            columns = list[Row]()
            for pure in range(size):
                columns += islice(self.shift.monomial_images(dense[pure:known:size], domain), count)
            columns += [[-x for x in column] for column in dense[known:]]
            rows += [list(row) for row in zip_longest(*columns, fillvalue=domain.zero) if any(row)]
        return rows

    def _images(self, equation: Sequence[Rational | None], modular: Modular) -> list[Row]:
        """The numerators of one equation, which are multiplied out only modulo the prime."""
        common, line = _common([list(equation)]), modular.field["x"]
        rows = [[modular.zero] for _ in equation]
        for place, (factors, poly) in ((j, part) for j, part in enumerate(equation) if part):
            powers = [line(modular.dense(f, self.index)) ** e for f, e in (factors / common).powers.items()]
            product = prod(powers, line(modular.dense(poly, self.index)) * modular.number(factors.unit))
            rows[place] = product.list() or [modular.zero]
        return rows

    def _null_space(self, equations: _Table, count: int) -> list[list[Poly]]:
        shift, width = self.shift, count * len(self.basis) + len(self.sides)
        if count > _LONG:  # modulo a prime and at a point, the rank can only fall
            modular = Modular.at_random(shift)
            with suppress(ZeroDivisionError):
                images = [self._images(equation, modular) for equation in equations]
                if matrix(modular.field, self._rows(images, count, modular)).rank() == width:
                    return []
        exact = [clear_denominators(common_numerators(shift, equation)[1])[0] for equation in equations]
        domain = exact_domain(shift, (p for row in exact for p in row), [self.index])
        dense = [[domain.dense(p, self.index) if p else [domain.zero] for p in row] for row in exact]
        vectors = null_space(domain, self._rows(dense, count, domain), width)
        return [[domain.lift(entry) for entry in vector] for vector in vectors]

    def solve(self) -> list[CoupledSolution]:
        """A basis. Those with all weights zero come first."""
        shift, gen, denominator = self.shift, self.shift.gens[self.index], self.denominator()
        count = max(self.degree() + denominator.degree(gen) + 1, 0)
        width, result = count * len(self.basis), []
        check_limit("unknowns", width, "the number of unknowns in a sum with sequences")
        for vector in self._null_space(self._equations(denominator), count):
            numerators = (
                sum((vector[place * count + e] * gen**e for e in range(count)), shift.ring.zero())
                for place in range(len(self.basis))
            )
            terms = [lowest_terms(x.times(denominator**-1, p)) for x, p in zip(self.basis, numerators) if p]
            result.append(CoupledSolution(vector[width:], terms))
        return result
