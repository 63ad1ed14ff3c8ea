"""Factoring, with the shortcuts that the polynomials of summation allow."""

from __future__ import annotations

from math import gcd

from sage.libs.pari import pari
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .._types import Element, Poly
from .linear.modular_arrays import small_linear_factors
from .polynomials import FEW_TERMS, LINE, LOW_DEGREE, MODULAR_LINE, divide_out, lines

# Linear factors are recognised if their coefficients are below half of this.
_DIGIT = ZZ(2) ** 24


def irreducible_factors(poly: Poly) -> list[tuple[Poly, int]]:
    """
    The factors of positive degree, with their exponents.

    Linear factors are taken out first: Singular's time is exponential in their number, over
    three minutes for ``(3*a + 2*b)(3*a + 2*b + 1)...(3*a + 2*b + 79)``.
    """
    found = []
    if poly.number_of_terms() <= 2 and (evident := _evident_factors(poly)) is not None:
        return evident
    if poly.base_ring() is QQ and poly.nvariables() > 1:
        if poly.number_of_terms() > FEW_TERMS and (simple := _by_contents(poly)) is not None:
            return simple
        for index in range(poly.parent().ngens()):
            if poly.degree() > LOW_DEGREE and poly.degrees()[index] > LOW_DEGREE // 2:
                poly, linear = _linear_factors(poly, index)
                found += linear
    if poly.is_constant():
        return found
    return found + [(factor, int(power)) for factor, power in poly.factor() if factor.degree() > 0]


def _by_contents(poly: Poly) -> list[tuple[Poly, int]] | None:
    """Most large polynomials are one irreducible factor times others that lack a variable, which a line shows."""
    ring = poly.parent()
    degree, index = min((degree, i) for i, degree in enumerate(poly.degrees()) if degree)
    coefficients = sorted(
        (poly.coefficient({ring.gen(index): d}) for d in range(degree + 1)), key=lambda x: x.number_of_terms()
    )
    content = ring.zero()
    for coefficient in filter(None, coefficients):
        if (content := coefficient.gcd(content)).is_constant():
            break
    else:
        return irreducible_factors(content) + irreducible_factors(poly.quo_rem(content)[0])
    if degree > 1:
        image = _on_integer_line(poly, index)
        if image.degree() < degree or not pari(image).polisirreducible():
            return None
    return [(poly, 1)]


def _on_integer_line(poly: Poly, index: int) -> Element:
    ring = poly.parent()
    point = {x: ring(11 + 6 * j * j) for j, x in enumerate(poly.variables()) if x != ring.gen(index)}
    return next(iter(lines(ring(poly.subs(point)), index).values()), LINE.zero())


def with_small_factors(poly: Poly) -> tuple[list[tuple[Poly, int]], Poly]:
    """For one variable over the rationals: the small linear factors with their exponents, and what they leave."""
    ring, variable = poly.parent(), poly.variable(0)
    (line,) = lines(poly, ring.gens().index(variable)).values()
    image = MODULAR_LINE((line.numerator() // line.numerator().content()).list())
    found = [(LINE([b, a]), power) for a, b, power in small_linear_factors(image)]
    while (division := line.quo_rem(prod((f**power for f, power in found), LINE.one())))[1]:
        found = [(f, line.valuation(f)) for f, _ in found if not line % f]  # a root modulo the prime was an accident
    line, found = division[0], [(f[1] * variable + f[0], power) for f, power in found]
    (place,) = variable.exponents()
    return found, ring({place.emul(d): c for d, c in enumerate(line.list()) if c})


def _evident_factors(poly: Poly) -> list[tuple[Poly, int]] | None:
    """Most factors of q-terms are a monomial times a binomial. That is irreducible if its exponents are coprime."""
    ring, exponents = poly.parent(), poly.exponents(as_ETuples=False)
    common = tuple(map(min, zip(*exponents)))
    found = [(x, int(power)) for x, power in zip(ring.gens(), common) if power]
    if len(exponents) == 1:
        return found
    if gcd(*(a - b for a, b in zip(*exponents))) > 1:
        return None
    return [*found, (poly.quo_rem(ring.monomial(*common))[0] if found else poly, 1)]


def _linear_factors(poly: Poly, index: int) -> tuple[Poly, list[tuple[Poly, int]]]:
    """With powers of a large number for the other indeterminates, a root spells out a linear factor in its digits."""
    ring = poly.parent()
    others = [x for x in poly.variables() if x != ring.gen(index)]
    image = ring(poly.subs({x: _DIGIT ** (j + 1) for j, x in enumerate(others)})) if others else poly
    candidates = []
    for root, power in next(iter(lines(image, index).values())).roots() if image else ():
        rest, factor = -root.numerator(), root.denominator() * ring.gen(index)
        for monomial in (ring.one(), *others):
            digit = (rest + _DIGIT // 2) % _DIGIT - _DIGIT // 2
            rest, factor = (rest - digit) // _DIGIT, factor + digit * monomial
        if not rest and root.denominator() < _DIGIT and factor.degree() == 1:
            candidates.append((factor, int(power)))
    quotient, counts = divide_out(poly, dict(candidates))
    return quotient, [(factor, count) for factor, count in counts.items() if count]
