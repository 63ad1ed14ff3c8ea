r"""
The formal solutions of a recurrence at infinity:

.. MATH:: (n/e)^{\mu n} \rho^n \exp\bigl(\sum_\sigma s_\sigma n^\sigma\bigr) n^\alpha \sum_k n^{-k/q} P_k(\log n).

1. Newton's polygon of the degrees of the coefficients gives `\mu` and an equation for `\rho`.
2. On what is left the shift is `\sum_j \binom{\theta}{j} n^{-j}` with `\theta = n D`. The polygon of that differential
   operator gives the next `\sigma` and an equation for `s_\sigma`.
3. Its level edge gives `\alpha`, and the method of Frobenius the polynomials `P_k`.

Conjugate solutions are found once, over the field that their numbers generate.

EXAMPLES::

    sage: from sage_hypersum.analysis.formal_solutions import formal_solutions
    sage: n = polygen(QQ, "n"); (scale, alpha, series), = formal_solutions([-4*n - 2, n + 2], 2)
    sage: scale.rho, alpha, series
    (4, -3/2, [[1], [-9/8], [145/128]])

Source: Wimp and Zeilberger, *Resurrecting the asymptotics of linear recurrences* (1985); Kauers, *A Mathematica package
for computing asymptotic expansions of solutions of P-finite recurrence equations* (2011).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import factorial, lcm, perm
from typing import NamedTuple

from sage.arith.misc import binomial
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ

from .._limits import check_limit
from .._types import Element, Number, Ring


class Scale(NamedTuple):
    """The factors before the series. ``marked`` is the image of the primitive element of the coefficients."""

    field: Ring
    marked: Number
    mu: Number
    rho: Number
    roots: tuple[tuple[Number, Number], ...] = ()

    def ramification(self) -> int:
        return lcm(int(self.mu.denominator()), *(int(sigma.denominator()) for sigma, _ in self.roots))

    def mapped(self, coefficient: Number) -> Number:
        return self.field(coefficient if coefficient.parent() is QQ else coefficient.polynomial()(self.marked))

    def moved(self, field: Ring, embed: Callable[[Number], Number]) -> Scale:
        return Scale(field, embed(self.marked), self.mu, embed(self.rho), tuple((a, embed(s)) for a, s in self.roots))


class FormalSolution(NamedTuple):
    """``series[k][j]`` is the factor of ``n^(alpha - k/q)*log(n)^j``."""

    scale: Scale
    alpha: Number
    series: list[list[Number]]


def _roots(scale: Scale, poly: Element) -> Iterator[tuple[Scale, Callable[[Number], Number], Number, int]]:
    """One root of each irreducible factor, with the scale in its field, the map to that, and its multiplicity."""
    for factor, power in poly.factor():
        factor = factor.monic()
        if factor.degree() == 1:
            yield scale, scale.field, -factor[0], power
            continue
        check_limit("extension", factor.degree() * scale.field.degree(), "the degree of a field of algebraic constants")
        if scale.field is QQ:
            field = NumberField(factor, "a", check=False)
            yield scale.moved(field, field), field, field.gen(), power
        else:
            tower = scale.field.extension(factor, "b")
            field = tower.absolute_field("a")
            down = field.structure()[1]

            def embed(x: Number, down: Callable[[Number], Number] = down, tower: Ring = tower) -> Number:
                return down(tower(x))

            yield scale.moved(field, embed), embed, down(tower.gen()), power


def _edges(heights: Mapping[int, Number | int]) -> Iterator[tuple[Number, list[int]]]:
    """The slopes of the lower convex hull, each with the places on it."""
    left = min(heights)
    while slopes := {j: QQ(heights[j] - heights[left]) / (j - left) for j in heights if j > left}:
        least = min(slopes.values())
        yield least, [left, *(on := sorted(j for j, slope in slopes.items() if slope == least))]
        left = on[-1]


class _Expansion:
    def __init__(self, operator: Sequence[Element], depth: int) -> None:
        self.operator, self.depth = operator, depth

    def _local(self, scale: Scale, multiplicity: int, depth: int) -> list[list[Number]]:
        """The factors of the falling powers of ``theta``, as series in ``n^(-1/q)``."""
        field, mu, q = scale.field, scale.mu, scale.ramification()
        length = (multiplicity + depth) * q + 1
        ring, top = PowerSeriesRing(field, "t"), max(p.degree() + mu * i for i, p in enumerate(self.operator) if p)
        weights = []
        for i, poly in enumerate(self.operator):
            exponent = [field(0)] * length
            for j in range(1, length // q + 2):
                if j * q < length:
                    exponent[j * q] += mu * (-1) ** (j + 1) * QQ((i ** (j + 1), j * (j + 1)))
                for sigma, s in scale.roots:
                    if (place := int((j - sigma) * q)) < length:
                        exponent[place] += s * binomial(sigma, j) * i**j
            own = {int((top - mu * i - d) * q): scale.mapped(c) for d, c in poly.dict().items()}
            series = ring(own).add_bigoh(length) * scale.rho**i
            weights.append((series * _exponential(exponent, ring) if any(exponent) else series).padded_list(length))
        rows = []
        for j in range(length // q + 1):
            moments = (sum(w[k] * i**j for i, w in enumerate(weights)) for k in range(length - j * q))
            rows.append([field(0)] * (j * q) + [field(x) / factorial(j) for x in moments])
        return rows

    def solutions(self, scale: Scale, multiplicity: int, below: Number) -> Iterator[FormalSolution]:
        """Those with this scale, and perhaps with further powers of ``n`` in the exponent, under ``below``."""
        q, line = scale.ramification(), PolynomialRing(scale.field, "z")
        rows = self._local(scale, multiplicity, 0)[: multiplicity + 1]
        orders = {j: next(k for k, c in enumerate(row) if c) for j, row in enumerate(rows) if any(row)}
        for slope, places in _edges(orders):  # step 2
            if 0 < (sigma := slope / q) < below:
                edge = line({j - places[0]: rows[j][orders[j]] for j in places})
                for other, _, root, _ in _roots(scale, edge):
                    longer = other._replace(roots=(*other.roots, (sigma, root / sigma)))
                    yield from self.solutions(longer, multiplicity, sigma)
        level = min(orders.values())  # step 3
        indicial = sum((row[level] * _falling(line.gen(), j) for j, row in enumerate(rows)), line.zero())
        for other, embed, alpha, power in _roots(scale, indicial) if indicial.degree() else ():
            local = [row[level:] for row in self._local(other, multiplicity, self.depth)]
            moved = PolynomialRing(other.field, "z")([embed(c) for c in indicial.list()])
            for logs in range(power):
                yield FormalSolution(other, alpha, _frobenius(local, moved, alpha, logs, q, self.depth * q))


def _exponential(exponent: list[Number], ring: Ring) -> Element:
    result, slopes = [ring.base_ring().one()], [(j, j * c) for j, c in enumerate(exponent) if c]
    for k in range(1, len(exponent)):
        result.append(sum((c * result[k - j] for j, c in slopes if j <= k), ring.base_ring().zero()) / k)
    return ring(result)


def _falling(z: Element, length: int) -> Element:
    return z**0 if not length else _falling(z, length - 1) * (z - length + 1)


def _frobenius(
    local: list[list[Number]], indicial: Element, alpha: Number, logs: int, q: int, length: int
) -> list[list[Number]]:
    zero = indicial.base_ring().zero()
    residuals, series = [[zero] * (length + 1) for _ in range(indicial.degree())], []
    for k in range(length + 1):
        beta, current = alpha - QQ((k, q)), [zero] * len(residuals)
        taylor = indicial(indicial.parent().gen() + beta).list()
        lowest = next(j for j, c in enumerate(taylor) if c)
        if not k:
            current[logs] += 1
        for j in reversed(range(len(current) - lowest)) if k else ():
            later = (c * perm(j + i, i) * current[j + i] for i, c in enumerate(taylor) if lowest < i < len(current) - j)
            current[j + lowest] = -(residuals[j][k] + sum(later)) / (taylor[lowest] * perm(j + lowest, lowest))
        series.append(current)
        for j, row in enumerate(local):
            reach = [(i, c) for i, c in enumerate(row[: length + 1 - k]) if i and c]
            for residual, weight in zip(residuals, current):
                for i, c in reach if weight else ():
                    residual[k + i] += c * weight
            current = [(beta - j) * c + i * d for i, (c, d) in enumerate(zip(current, [*current[1:], zero]), 1)]
    return series


def logarithm(solution: FormalSolution) -> list[Number] | None:
    """The coefficients of the logarithm of the series, if that has no ``log(n)``."""
    if any(any(row[1:]) for row in solution.series):
        return None
    series, slopes = [row[0] for row in solution.series], [solution.scale.field.zero()]
    for k in range(1, len(series)):
        slopes.append(k * series[k] - sum(slopes[j] * series[k - j] for j in range(1, k)))
    return [c / max(k, 1) for k, c in enumerate(slopes)]


def is_exact(solution: FormalSolution, operator: Sequence[Element]) -> bool:
    """Whether the series ends. A long run of zeros does not show that, so it is put into the recurrence."""
    (scale, alpha, series), line = solution, PolynomialRing(solution.scale.field, "n")
    if scale.mu or scale.roots or alpha not in ZZ or any(any(row[1:]) for row in series):
        return False
    powers = {ZZ(alpha) - k: row[0] for k, row in enumerate(series) if row[0]}
    if abs(min(powers)) > len(series) + sum(p.degree() for p in operator if p):
        return False  # spares huge powers
    n, rows = line.gen(), (line([*map(scale.mapped, p.list())]) * scale.rho**i for i, p in enumerate(operator))
    return not sum(p * sum(c * (n + i) ** e for e, c in powers.items()) for i, p in enumerate(rows))


def formal_solutions(operator: Sequence[Element], depth: int) -> list[FormalSolution]:
    """Up to conjugates a basis, to the relative order ``n^-depth``. The operator has polynomials in one variable."""
    field, expansion, found = operator[-1].base_ring(), _Expansion(operator, depth), list[FormalSolution]()
    for mu, places in _edges({i: -p.degree() for i, p in enumerate(operator) if p}):  # step 1
        edge = operator[-1].parent()({i - places[0]: operator[i].leading_coefficient() for i in places})
        for scale, _, rho, multiplicity in _roots(Scale(field, field.gen(), mu, field.one()), edge):
            found += expansion.solutions(scale._replace(rho=rho), multiplicity, QQ.one())
    return found
