r"""
Gosper's algorithm: is `\sum_i c_i p_i(k) H(k)` a difference in `k`, for some constants `c_i`?

With one multiple `p_0` this decides indefinite summation. With several it is the step of creative telescoping.

1. Take the shift quotient of `H`.
2. Write it in Gosper's form `a(k)/b(k) \cdot c(k+1)/c(k)`.
3. The combination is a difference exactly if `a(k) x(k+1) - b(k-1) x(k) = c(k) \sum_i c_i p_i(k)` for a
   polynomial `x`. Bound its degree.
4. Solve the linear system for `x` and the `c_i`. Factors without `k` are kept out of it and put into the `c_i`.
5. The antidifference is `b(k-1) x(k) H(k)/c(k)`.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.telescoping.gosper import antidifference
    sage: shown(antidifference(term(k*2^k), 1))
    2^k*(k - 2)

Source: Petkovšek, Wilf and Zeilberger, *A = B* (1996), chapter 5.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import zip_longest

from .._types import Element, Poly
from ..algebra.dispersion import gosper_form, is_rational_quotient
from ..algebra.factored import ONE, Factored, normalise
from ..algebra.linear.combinations import solution_for, without_content
from ..algebra.linear.domains import Domain, Modular, clear_denominators, exact_domain
from ..algebra.linear.nullspace import Row, null_space
from ..algebra.linear.reduction import (
    PolynomialEquation,
    Reduction,
    RightSide,
    gosper_operator,
    reduction_for_null_space,
)
from ..algebra.operators import Rational, common_numerators, leading_unit
from ..terms.term import Term

# From about this many terms on, an antidifference costs much of the whole time.
_LARGE = 1000
# Without parameters, a system with sides of this length is solved as quickly as it is ruled out.
_TINY = 4


class GosperEquation:
    """The equation for the multiples ``multiples[i] * term.pure()`` of one pure part."""

    def __init__(self, pure: Term, multiples: Sequence[Rational], index: int) -> None:
        self.shift = shift = pure.shift
        parts = [factors.partition(lambda factor: shift.involves(factor, index)) for factors, _ in multiples]
        common = Factored.common(moving for moving, _ in parts)
        base = pure.times(common)
        self.quotient = base.quotient(index)  # step 1
        a, b, c = gosper_form(shift, self.quotient, index)  # step 2
        lower = shift.move_all(b, index, -1)
        scale, operator = gosper_operator(shift, index, a, lower)
        self.multiplier = base.times(lower / c / scale)
        self.scales, sides = [], []
        for (moving, fixed), (_, poly) in zip(parts, multiples):
            unit, poly = normalise(poly)
            self.scales.append(fixed * Factored(unit))
            sides.append(RightSide(poly, moving / common * c))
        self.polynomial = PolynomialEquation(shift, index, operator, sides)  # step 3

    def antidifference(self, weights: Sequence[Rational], reduction: Reduction | None = None) -> Term | None:
        """For weights of the multiples that are known to give one; ``None`` stands for zero."""
        shift, equation = self.shift, self.polynomial
        common, sides = without_content([(f * scale, poly) for (f, poly), scale in zip(weights, self.scales)])
        if reduction is None:
            polys = [p for side in sides for p in (side.poly, *side.factors.powers)]
            reduction = reduction_for_null_space(
                equation, exact_domain(shift, [*equation.polynomials(), *polys], [equation.index])
            )
        poly, factors = solution_for(reduction, sides)
        return self.multiplier.times(factors * common, poly) if poly else None

    def has_free_constant(self) -> bool:
        """Whether the homogeneous equation has a solution: the constant of summation of a rational term."""
        return is_rational_quotient(self.shift, self.quotient, self.polynomial.index)


class GosperSystem:
    """One equation for each of some dissimilar pure parts, all with the same unknown constants."""

    def __init__(self, equations: Sequence[GosperEquation]) -> None:
        self.equations, self.shift = equations, equations[0].shift
        self.count = len(equations[0].scales)
        # The unknown for side i is the constant times the scale of the first equation; the others are multiples of it.
        self.weights = [self._relative_scales(equation) for equation in equations]

    def _relative_scales(self, equation: GosperEquation) -> tuple[Factored, list[Poly]]:
        one = self.shift.ring.one()
        common, polys = common_numerators(
            self.shift, [(s / t, one) for s, t in zip(equation.scales, self.equations[0].scales)]
        )
        polys, multiple = clear_denominators(polys)
        return common / Factored(multiple), polys

    def _null_space(self, domain: Domain) -> tuple[list[Reduction], list[Row]]:
        """Solutions in the weights of the exceptional images of each equation, and then of the sides."""
        reductions = [reduction_for_null_space(equation.polynomial, domain) for equation in self.equations]
        reduced = [reduction.columns() for reduction in reductions]
        free = sum(len(reduction.exceptional) for reduction in reductions)
        rows: list[Row] = []
        scales: list[Element] = []
        shared = [domain.one] * self.count
        for _, own in reduced:
            shared = [s * domain.cofactors(s, t)[1] for s, t in zip(shared, own[-self.count :])]
        for place, (columns, own) in enumerate(reduced):
            extra = len(columns) - self.count
            weights = [domain.element(p) for p in self.weights[place][1]]
            factors = [w * domain.divide(s, t) for w, s, t in zip(weights, shared, own[extra:])]
            for row in zip(*columns):
                if any(row):
                    padding = [domain.zero] * (free - len(scales) - extra)
                    sides = [x if f == 1 else x * f for x, f in zip(row[extra:], factors)]
                    rows.append([domain.zero] * len(scales) + list(row[:extra]) + padding + sides)
            scales += own[:extra]
        scales += shared
        rows, contents = _without_column_contents(domain, rows, len(scales))
        return reductions, null_space(domain, rows, len(scales), list(zip(contents, scales)))

    def fewest_sides(self) -> int | None:
        """A guess at the last side that a solution needs, from a point modulo a prime. ``None`` rules one out."""
        is_plain = self.shift.ring.ngens() == self.shift.first_parameter and self.shift.rank <= 2
        if is_plain and self.shift.is_integral and all(x.polynomial.length <= _TINY for x in self.equations):
            return self.count - 1
        try:
            _, vectors = self._null_space(Modular.at_random(self.shift))
        except ZeroDivisionError:
            return self.count - 1
        if len(vectors) <= sum(equation.has_free_constant() for equation in self.equations):
            return None
        lasts = (max(j for j, x in enumerate(vector, self.count - len(vector)) if x) for vector in vectors)
        return next((last for last in lasts if last >= 0), self.count - 1)

    def is_promising(self) -> bool:
        return self.fewest_sides() is not None

    def solve(self, last: bool = False) -> GosperSolution | None:
        """The solution that uses the fewest sides, if there is one; with ``last``, one that uses the last side."""
        index = self.equations[0].polynomial.index
        polys = [
            p for b, (_, weights) in zip(self.equations, self.weights) for p in (*b.polynomial.polynomials(), *weights)
        ]
        domain = exact_domain(self.shift, polys, [index])
        reductions, vectors = self._null_space(domain)
        vector = next((vector for vector in vectors if any(vector[-1 if last else -self.count :])), None)
        if vector is None:
            return None
        sides = vector[-self.count :]
        sides = domain.primitive(sides)[0] if any(vector[: -self.count]) else sides
        parts = [(scale**-1, domain.lift(x)) for scale, x in zip(self.equations[0].scales, sides)]
        common, coprime = without_content(parts)
        operator = [side.poly * side.factors.expand(self.shift.ring) for side in coprime]
        unit = leading_unit(operator)
        weights = [(factors / common / Factored(unit), poly) for factors, poly in parts]
        return GosperSolution([p * ~unit for p in operator], lambda: self.equations, reductions, weights)


def _without_column_contents(domain: Domain, rows: list[Row], width: int) -> tuple[list[Row], list[Element]]:
    if not rows:
        return rows, [domain.one] * width
    columns, contents = zip(*(domain.primitive(list(column)) for column in zip(*rows)))
    return [list(row) for row in zip(*columns)], list(contents)


class GosperSolution:
    """``sum(operator[i] * multiples[i] * pure)`` is the difference of an antidifference, for each equation."""

    def __init__(
        self,
        operator: list[Poly],
        equations: Callable[[], Sequence[GosperEquation]],
        reductions: Sequence[Reduction] = (),
        weights: Sequence[Rational] = (),
    ) -> None:
        """The equations are set up only if an antidifference is asked for. ``weights`` are the operator as products."""
        self._weights = weights or [(ONE, poly) for poly in operator]
        self.operator, self._set_up, self._reductions = operator, equations, reductions

    @cached_property
    def _equations(self) -> Sequence[GosperEquation]:
        return self._set_up()

    def outline(self) -> Term | None:
        """For one large equation: the antidifference without its polynomial, and perhaps more poles."""
        equation, *others = self._equations
        shift, polynomial = equation.shift, equation.polynomial
        if (
            others
            or polynomial.degree * max(*(poly.number_of_terms() for poly in self.operator), polynomial.degree) < _LARGE
        ):
            return None
        polys = [*polynomial.polynomials(), *self.operator]
        if sum(any(shift.involves(poly, i) for poly in polys) for i in range(shift.rank)) > 2:
            return None  # a pole too many would be a condition on the integer parameters
        domain = exact_domain(shift, polys, [polynomial.index])
        self._reductions = [reduction_for_null_space(polynomial, domain)]
        pivots = (domain.lift(x) for x in set(self._reductions[0].pivots()))
        poles = Factored(1, {f: -1 for poly in pivots for f in shift.factor(poly).powers})
        return equation.multiplier.times(poles * Factored.common(equation.scales).denominator() ** -1)

    @property
    def antidifferences(self) -> list[Term]:
        return [term for term in self.by_equation if term is not None]

    @cached_property
    def by_equation(self) -> list[Term | None]:
        return [
            x.antidifference(self._weights, reduction)
            for x, reduction in zip_longest(self._equations, self._reductions)
        ]


def antidifference(term: Term, index: int) -> Term | None:
    """A hypergeometric antidifference, or ``None`` if there is none."""
    equation = GosperEquation(term.pure(), [(term.coefficient, term.poly)], index)  # steps 1 to 3
    solution = GosperSystem([equation]).solve()  # step 4
    return None if solution is None else solution.antidifferences[0]  # step 5


def antidifference_of_combination(addends: Sequence[tuple[Term, Rational]], index: int) -> list[Term] | None:
    """For small terms with one pure part and large weights without the index, whose sum is never expanded."""
    equation = GosperEquation(addends[0][0].pure(), [(term.coefficient, term.poly) for term, _ in addends], index)
    found = equation.antidifference([weight for _, weight in addends])
    return [] if found is None else [found]
