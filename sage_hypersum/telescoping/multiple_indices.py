r"""
Telescopers with rational certificates for a term in several indices: `L F = \sum_i \Delta_i G_i`.

A product of factors with one index each gets its certificate from theirs.
If the sum over one index closes, then up to differences in that index `F` behaves as the closed form does,
and a certificate for the closed form lifts to `F` by one run of Gosper's algorithm. Otherwise the `G_i` are
unknown polynomials times fixed terms, as in the algorithm of Apagodu and Zeilberger, or in Wegschaider's.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.telescoping.multiple_indices import telescope_in
    sage: shown(telescope_in(term(binomial(n, k)*binomial(k, j)), 0, [1, 2]).operator)
    [-3, 1]

Source: Wegschaider, *Computer Generated Proofs of Binomial Multi-Sum Identities* (1997); Sprenger, *Algorithmen für
mehrfache Summen* (2004).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from heapq import heappop, heappush, merge
from itertools import product, takewhile
from math import comb
from typing import NamedTuple

from sage.misc.misc_c import prod

from .._types import Poly
from ..algebra import forms
from ..algebra.factored import ONE, Factored
from ..algebra.linear.domains import balanced_sum
from ..algebra.operators import Rational, primitive_operator
from ..errors import Undecided
from ..terms.proper import improper_factor, linear_form_of, not_proper, term_with_quotients
from ..terms.similarity import collect, lowest_terms
from ..terms.term import Term
from .ansatz import Ansatz, Column
from .gosper import GosperEquation, GosperSolution, GosperSystem, antidifference
from .hulls import Point, StructureFunctions
from .inside_out import from_the_inside
from .progress import Progress
from .wegschaider import OperatorAlgebra, as_multiple
from .zeilberger import shifted_equation, telescope

# Setting up an attempt takes about as long as filling this many entries of its matrix.
_SETUP = 3000
# So much is spent on each kind of ansatz before a double sum is taken from the inside.
_STEPWISE = 60_000
# The largest ansatz that is tried in place of a certificate with new poles.
_AGAINST_POLES = 200_000


class Certificate(NamedTuple):
    """The operator, and each antidifference with its index. All have the pure part of the term, but for generators."""

    operator: list[Poly]
    antidifferences: list[tuple[int, Term]]


def telescope_in(term: Term, main: int, indices: Sequence[int], is_small: bool = False) -> Certificate:
    """With ``is_small`` the antidifferences are sums of shifts of the term, whose factors are free of the indices."""
    if len(indices) == 1:
        found = telescope([term], main, indices[0])
        return Certificate(found.operator, [(indices[0], g) for g in found.antidifferences])
    if (pole := improper_factor(term)) is not None:
        raise not_proper(pole)
    if is_small:
        return _first_found([_sparse_attempts(term, main, indices, 0)])
    if len(indices) > 2 and (certificate := _of_product(term, main, indices)) is not None:
        return certificate
    for index in reversed(indices):
        summed = _solved(shifted_equation(term, index, index, 0))
        if summed is not None and not any(improper_factor(g) for g in summed.antidifferences):
            return Certificate(summed.operator, [(index, lowest_terms(g)) for g in summed.antidifferences])
    # A polynomial factor would end up in the denominators of the certificate, so the term is tried without it first.
    bare = term.pure().times(term.coefficient.denominator() ** -1)
    for model, index in product((bare, term), reversed(indices)) if not term.shift.constants() else ():
        certificate = _iterated(term, model, main, indices, index)
        if certificate is not None and not any(improper_factor(g) for _, g in certificate.antidifferences):
            if len(indices) > 2 and any(_has_new_poles(g, term, indices) for _, g in certificate.antidifferences):
                with suppress(Undecided):
                    return _by_ansatz(term, main, indices, _AGAINST_POLES)
            return certificate
    return _by_ansatz(term, main, indices)


def _has_new_poles(antidifference: Term, term: Term, indices: Sequence[int]) -> bool:
    """Poles in directions that the term has not make the sums on the boundary much harder than the term."""
    shift, variables = term.shift, range(term.shift.rank)
    moving = (pole for pole in antidifference.poles() if any(shift.involves(pole, index) for index in indices))
    known = {linear_form_of(shift, pole, variables)[0][:-1] for pole in term.poles()}
    known |= {forms.scale(length, sign)[:-1] for _, length in term.risings for sign in (1, -1)}
    return any(linear_form_of(shift, pole, variables)[0][:-1] not in known for pole in moving)


def _solved(equation: GosperEquation) -> GosperSolution | None:
    system = GosperSystem([equation])
    return system.solve() if system.is_promising() else None


def _ratio(equation: GosperEquation) -> Factored | None:
    """The index-free ``r`` for which the second multiple less ``r`` times the first is a difference, if it is not 0."""
    found = _solved(equation)
    if found is None or not all(found.operator):
        return None
    return -equation.shift.factor(found.operator[0]) / equation.shift.factor(found.operator[1])


def _factors(term: Term, indices: Sequence[int]) -> dict[int | None, Term] | None:
    """The term as a product of one factor for each index, and one under ``None`` with no index."""
    shift, term = term.shift, term.factored()
    parts = [
        (Term(shift, Factored(1, {f: e})), [i for i in indices if shift.involves(f, i)])
        for f, e in term.coefficient.powers.items()
    ]
    parts += [(Term(shift, risings={x: e}), [i for i in indices if x[1][i]]) for x, e in term.risings.items()]
    for place, base in enumerate(term.bases):
        parts.append((Term.power(shift, base, forms.variable(shift.rank, place)), [place] * (place in indices)))
    if shift.constants() or any(len(owners) > 1 for _, owners in parts):
        return None
    factors: dict[int | None, Term] = {i: Term(shift) for i in indices}
    factors[None] = Term(shift, Factored(term.coefficient.unit))
    for part, owners in parts:
        factors[next(iter(owners), None)] *= part
    return factors


def _of_product(term: Term, main: int, indices: Sequence[int]) -> Certificate | None:
    """
    The certificate of a product whose factors each have one index and a telescoper of order one.

    The factors go from ``n`` to ``n + 1`` one after the other, and each step leaves a difference in its own index.
    """
    shift, factors = term.shift, _factors(term, indices)
    if factors is None:
        return None
    later = {i: x.coefficient * x.quotient(main) for i, x in factors.items()}
    now, steps = dict(later), {}
    for index in (i for i in indices if any(shift.involves(f, i) for f in factors[i].quotient(main).powers)):
        found = _solved(shifted_equation(factors[index], main, index, 1))
        if found is None or not all(found.operator):
            return None
        low, high = map(shift.factor, found.operator)
        now[index], steps[index] = (
            -low / high * factors[index].coefficient,
            [g.times(high**-1) for g in found.antidifferences],
        )
    if len(steps) < 2:
        return None
    ratio = Factored.product((x / factors[i].coefficient, 1) for i, x in now.items())
    top, bottom = ratio.fraction(shift.ring)
    antidifferences, state = [], now
    for index, parts in steps.items():
        others = Factored.product((x, 1) for i, x in state.items() if i != index) * ratio.denominator()
        antidifferences += [(index, lowest_terms(term.pure().times(others * g.coefficient, g.poly))) for g in parts]
        state = {**state, index: later[index]}
    return Certificate([-top, bottom], antidifferences)


def _iterated(term: Term, model: Term, main: int, indices: Sequence[int], inner: int) -> Certificate | None:
    """The certificate, if the sum of ``model`` over ``inner`` closes and that of ``term`` is a multiple of it."""
    shift, outer, quotients = term.shift, [index for index in indices if index != inner], {}
    for variable in (main, *outer):
        if (quotient := _ratio(shifted_equation(model, variable, inner, 1))) is None:
            return None
        quotients[variable] = quotient
    closed = term_with_quotients(shift, quotients)
    weight = _ratio(GosperEquation(term.pure(), [as_multiple(model, []), as_multiple(term, [])], inner))
    if closed is None or weight is None or improper_factor(closed.times(weight)) is not None:
        return None
    operator, lower = telescope_in(closed.times(weight), main, outer)
    lifted = [(i, lowest_terms(model.times(g.coefficient / closed.coefficient, g.poly))) for i, g in lower]
    addends = [term.pure().times(*as_multiple(term, [(main, i)])).times(ONE, c) for i, c in enumerate(operator) if c]
    addends += [x for i, g in lifted for x in (g, -term.pure().times(*as_multiple(g, [(i, 1)])))]
    last = [antidifference(rest, inner) for rest in collect(addends)]
    if None in last:
        return None
    return Certificate(operator, [*lifted, *((inner, lowest_terms(g)) for g in last if g is not None)])


class _DenseAnsatz:
    """The ansatz of one order. Its denominators are those of the terms ``bare``, shifted by up to ``reach``."""

    def __init__(
        self, term: Term, multiples: list[Rational], bare: list[Term], indices: Sequence[int], reach: int
    ) -> None:
        self.term, self.indices, self.order, self.reach = term, indices, len(multiples) - 1, reach
        shift, one = term.shift, term.shift.ring.one()
        corners = list(product(range(-(reach // 2), (reach + 1) // 2 + 1), repeat=len(indices)))
        common = Factored.common(as_multiple(x, list(zip(indices, steps)))[0] for x in bare for steps in corners)
        base = term.pure().times(common.partition(self._moves)[0])
        self.multiples = list(multiples)
        self.degree = max(self._degree(factors / base.coefficient, poly) for factors, poly in self.multiples)
        self.costs = []
        for index in indices:
            # The least multiple of the base whose shift is a polynomial multiple of the base too.
            lower = shift.move_all(base.quotient(index).denominator(), index, -1).partition(self._moves)[0]
            here = base.times(lower)
            self.multiples += [(here.coefficient, one), as_multiple(here, [(index, 1)])]
            self.costs.append(max(self._degree(factors / base.coefficient, one) for factors, _ in self.multiples[-2:]))

    def _moves(self, factor: Poly) -> bool:
        return any(self.term.shift.involves(factor, index) for index in self.indices)

    def _degree(self, factors: Factored, poly: Poly) -> int:
        def degree(p: Poly) -> int:
            return max(sum(exponents[i] for i in self.indices) for exponents in p.exponents())

        return degree(poly) + sum(degree(factor) * power for factor, power in factors.powers.items())

    def _degrees(self, extra: int) -> list[int]:
        return [max(self.degree - cost, -1) + extra for cost in self.costs]

    def size(self, extra: int) -> tuple[int, int]:
        """Bounds on the numbers of unknowns and of equations."""
        count, degrees = len(self.indices), self._degrees(extra)
        top = max(self.degree, *(d + cost for d, cost in zip(degrees, self.costs)))
        return self.order + 1 + sum(comb(d + count, count) for d in degrees), comb(top + count, count)

    def solve(self, extra: int, search: Progress) -> Certificate | None:
        shift, first = self.term.shift, self.order + 1
        unknowns = [
            (sum(powers), j, prod((shift.gens[i] ** e for i, e in zip(self.indices, powers)), shift.ring.one()))
            for j, degree in enumerate(self._degrees(extra))
            for powers in product(range(degree + 1), repeat=len(self.indices))
            if sum(powers) <= degree
        ]
        unknowns.sort(key=lambda unknown: unknown[:2])
        columns: list[Column] = [
            [(monomial, first + 2 * j), (-shift.move(monomial, self.indices[j], 1)[0], first + 2 * j + 1)]
            for _, j, monomial in unknowns
        ]
        ansatz = Ansatz(shift, self.indices, self.multiples, columns + [[(shift.ring.one(), i)] for i in range(first)])
        search.trying(f"order {self.order}, degree {max(self._degrees(extra))}", ansatz)
        for weights in ansatz.relations(len(columns), most=1):
            constants = weights[len(columns) :]
            while not constants[-1]:
                constants.pop()
            operator, content = primitive_operator(shift, constants)
            antidifferences = []
            for j, index in enumerate(self.indices):
                parts = [w * monomial for w, (_, owner, monomial) in zip(weights, unknowns) if owner == j]
                if poly := balanced_sum(parts, shift.ring.zero()):
                    factors = self.multiples[first + 2 * j][0] / shift.factor(content)
                    antidifferences.append((index, lowest_terms(self.term.pure().times(factors, poly))))
            return Certificate(operator, antidifferences)
        return None


# What an attempt costs, roughly, and the attempt.
Attempt = tuple[int, Callable[[Progress], "Certificate | None"]]


def _dense_attempts(ansatz: Callable[[int, int], _DenseAnsatz]) -> Iterator[Attempt]:
    """All orders, reaches and degrees within the limit, the cheapest first."""
    trials: dict[tuple[int, int], _DenseAnsatz] = {}
    queue: list[tuple[int, int, int, int]] = []
    seen = set()

    def offer(order: int, reach: int, extra: int) -> None:
        if (order, reach, extra) not in seen:
            seen.add((order, reach, extra))
            if (order, reach) not in trials:
                trials[order, reach] = ansatz(order, reach)
            unknowns, equations = trials[order, reach].size(extra)
            if Progress.allows(equations, unknowns):
                # More degree than the count of coefficients asks for seldom helps, so it comes late.
                heappush(queue, ((unknowns + 10) * (order + 2) * extra, order, reach, extra))

    offer(0, 0, 1)
    while queue:
        _, order, reach, extra = heappop(queue)
        unknowns, equations = trials[order, reach].size(extra)
        yield unknowns * equations, partial(trials[order, reach].solve, extra)
        offer(order + 1, reach, extra)
        offer(order, reach + 1, extra)
        offer(order, reach, extra + 2)


def _sparse_attempts(term: Term, main: int, indices: Sequence[int], degree: int) -> Iterator[Attempt]:
    """Wegschaider's ansatz, which has far fewer unknowns where the term has many factorials."""
    structure, algebra = StructureFunctions(term, main, indices), OperatorAlgebra(term.shift, (main, *indices))

    def size(points: frozenset[Point]) -> tuple[int, int]:
        return structure.equations(points, degree), len(points) * (degree + 1) ** len(indices)

    def solve(sides: Point, points: frozenset[Point], search: Progress) -> Certificate | None:
        trial = algebra.ansatz(term, points, degree)
        search.trying(f"hull of the box {sides}", trial.ansatz)
        for found in trial.operators(most=1):
            furthest = max(algebra.telescoped(found).principal)[0]
            middle = [(min(column) + max(column)) // 2 for column in zip(*found)]
            principal, deltas = algebra.telescoped(algebra.shifted(found, [furthest, *middle[1:]]))
            levels = {-point[0]: poly for point, poly in principal.items()}
            operator = [levels.get(i, term.shift.ring.zero()) for i in range(max(levels) + 1)]
            parts = [(i, -g) for i, delta in zip(indices, deltas) for g in collect(algebra.applied(delta, term))]
            return Certificate(operator, parts)
        return None

    for sides, points in structure.by_size(lambda points: Progress.allows(*size(points))):
        yield prod(size(points)), partial(solve, sides, points)


def _by_ansatz(term: Term, main: int, indices: Sequence[int], budget: int | None = None) -> Certificate:
    bare = term.pure().times(term.coefficient.denominator() ** -1)

    def dense(order: int, reach: int) -> _DenseAnsatz:
        moved = [term.pure().times(as_multiple(bare, [(main, i)])[0]) for i in range(order + 1)]
        return _DenseAnsatz(term, [as_multiple(term, [(main, i)]) for i in range(order + 1)], moved, indices, reach)

    families = [_dense_attempts(dense)]
    if budget is not None:
        return _first_found([takewhile(lambda attempt: attempt[0] <= budget, families[0])])
    families += [_sparse_attempts(term, main, indices, degree) for degree in (0, 1) if not term.shift.constants()]

    def stepwise(_: Progress) -> Certificate | None:
        with suppress(Undecided):
            return None if (found := from_the_inside(term, main, indices)) is None else Certificate(*found)
        return None

    if len(indices) == 2 and not term.shift.constants():
        families.append(iter([(_STEPWISE, stepwise)]))
    return _first_found(families)


def combination_of_multiples(
    term: Term, indices: Sequence[int], multiples: Callable[[int], list[Rational]]
) -> Certificate:
    """With other multiples of the pure part, given up to each order, in place of the shifts of the term."""

    def dense(order: int, reach: int) -> _DenseAnsatz:
        given = multiples(order)
        return _DenseAnsatz(term, given, [term.pure().times(x.denominator() ** -1) for x, _ in given], indices, reach)

    return _first_found([_dense_attempts(dense)])


def _first_found(families: Sequence[Iterator[Attempt]]) -> Certificate:
    """The families of attempts take turns, so that each has had about the same work."""
    search = Progress()
    for _, attempt in merge(*map(_with_total_cost, families), key=lambda item: item[0]):
        if (certificate := attempt(search)) is not None:
            return certificate
    raise search.exhausted()


def _with_total_cost(attempts: Iterator[Attempt]) -> Iterator[Attempt]:
    total = 0
    for cost, attempt in attempts:
        total += cost + _SETUP
        yield total, attempt
