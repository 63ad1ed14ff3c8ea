"""Operations on large multivariate polynomials that Singular does too slowly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import comb, gcd

import numpy
from sage.libs.pari import pari
from sage.misc.misc_c import prod
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._limits import check_limit
from .._types import Element, Number, Poly
from .linear.modular_arrays import exponent_table, small_linear_factors

_LINE = PolynomialRing(QQ, "x")
# Up to this degree Singular's own substitution and factoring are the faster.
_LOW_DEGREE = 8
_FEW_TERMS = 40
_PRIME = 2**24 - 3
_MODULAR_LINE = PolynomialRing(GF(_PRIME), "x")
# Linear factors are recognised if their coefficients are below half of this.
_DIGIT = ZZ(2) ** 24


def terms_of(poly: Poly) -> Iterator[tuple[tuple[int, ...], Number]]:
    """The exponents with their coefficients, in half the time of ``dict``."""
    return zip(poly.exponents(as_ETuples=False), poly.coefficients())


def check_power(poly: Poly, exponent: int) -> None:
    """Refuse a power whose expansion is past the limits."""
    if exponent > _LOW_DEGREE and (terms := poly.number_of_terms()) > 1:
        check_limit("degree", exponent * max(poly.degrees()), "the degree of a power")
        box = prod(exponent * degree + 1 for degree in poly.degrees())
        check_limit("terms", min(box, comb(exponent + terms - 1, exponent)), "the number of terms of a power")


def compose(poly: Poly, index: int, image: Poly) -> Poly:
    """``poly`` with ``image`` for one generator. Singular expands every power, which takes cubic time."""
    ring = poly.parent()
    generator = ring.gen(index)
    degree = poly.degree(generator)
    if degree <= _LOW_DEGREE or image.is_constant():
        return ring(poly.subs({generator: image}))
    slope = image.monomial_coefficient(generator)
    if ring.base_ring() is QQ and image == slope * generator + image.constant_coefficient():
        inner = _LINE([image.constant_coefficient(), slope])
        table = {}
        for rest, line in lines(poly, index).items():
            table.update({(*rest[:index], d, *rest[index + 1 :]): c for d, c in enumerate(line(inner).list()) if c})
        return ring(table)
    result = ring.zero()
    for d in range(degree, -1, -1):
        result = result * image + poly.coefficient({generator: d})
    return result


def lines(poly: Poly, index: int) -> dict[tuple[int, ...], Element]:
    """For each monomial in the other generators, its coefficient as a FLINT polynomial in this one."""
    groups: dict[tuple[int, ...], dict[int, Element]] = {}
    for exponents, coefficient in terms_of(poly):
        rest = list(exponents)
        degree, rest[index] = rest[index], 0
        groups.setdefault(tuple(rest), {})[degree] = coefficient
    return {rest: _LINE(group) for rest, group in groups.items()}


def likely_powers(poly: Poly, wanted: dict[Poly, int]) -> dict[Poly, int]:
    """How often each factor divides, up to ``wanted``. A large polynomial is tried on a line, which may give more."""
    if not _is_large(poly):
        return divide_out(poly, wanted)[1]
    likely, images = {}, dict[Poly, Element]()
    for factor, most in wanted.items():
        variable = next((x for x in images if factor.degree(x) > 0), None) or factor.variable(0)
        if variable not in images:
            images[variable] = on_line(poly, variable)
        image, divisor, count = images[variable], on_line(factor, variable), 0
        while count < most and divisor.degree() > 0 and not (division := image.quo_rem(divisor))[1]:
            image, count = division[0], count + 1
        likely[factor] = count if divisor.degree() > 0 else most
    return likely


def _is_large(poly: Poly) -> bool:
    return poly.base_ring() is QQ and poly.number_of_terms() > _FEW_TERMS


def divide_out(poly: Poly, wanted: dict[Poly, int]) -> tuple[Poly, dict[Poly, int]]:
    """Divide by the irreducible factors, each at most as often as ``wanted``. Returns the quotient and how often."""
    likely = wanted
    if wanted and _is_large(poly):  # a division that fails is slow
        likely = likely_powers(poly, wanted)
        divisor = prod([factor**count for factor, count in likely.items()], poly.parent().one())
        quotient, remainder = (poly, 0) if divisor.is_one() else poly.quo_rem(divisor)
        if not remainder:
            return quotient, likely
    found = {}
    for factor, most in likely.items():
        count = 0
        while count < most and not poly.is_constant() and factor.divides(poly):
            poly, count = poly.quo_rem(factor)[0], count + 1
        found[factor] = count
    return poly, found


def on_line(poly: Poly, variable: Poly) -> Element:
    """Modulo a prime, with numbers for the other generators. Zero if the prime divides a denominator."""
    index, point = (
        poly.parent().gens().index(variable),
        [pow(1009 + 101 * j, 5, _PRIME) for j in range(poly.parent().ngens())],
    )
    try:
        return _MODULAR_LINE(line_modulo(poly, index, point, _PRIME))
    except ZeroDivisionError:
        return _MODULAR_LINE.zero()


def line_modulo(poly: Poly, index: int, point: Sequence[int], prime: int) -> list[int]:
    """Over the rationals: the coefficients in one generator, with the point for the others. The index -1 is none."""
    exponents, modulus = exponent_table(poly), ZZ(prime)
    numbers = [x.numerator() % modulus if x.denominator().is_one() else x % modulus for x in poly.coefficients()]
    values = numpy.array(list(map(int, numbers)), dtype=numpy.int64)
    for i, degree in enumerate(exponents.max(axis=0).tolist()):
        if degree and i != index:
            values = values * numpy.array([pow(point[i], e, prime) for e in range(degree + 1)])[exponents[:, i]] % prime
    return (numpy.bincount(exponents[:, index] * (index >= 0), values).astype(numpy.int64) % prime).tolist()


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
        if poly.number_of_terms() > _FEW_TERMS and (simple := _by_contents(poly)) is not None:
            return simple
        for index in range(poly.parent().ngens()):
            if poly.degree() > _LOW_DEGREE and poly.degrees()[index] > _LOW_DEGREE // 2:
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
    return next(iter(lines(ring(poly.subs(point)), index).values()), _LINE.zero())


def with_small_factors(poly: Poly) -> tuple[list[tuple[Poly, int]], Poly]:
    """For one variable over the rationals: the small linear factors with their exponents, and what they leave."""
    ring, variable = poly.parent(), poly.variable(0)
    (line,) = lines(poly, ring.gens().index(variable)).values()
    image = _MODULAR_LINE((line.numerator() // line.numerator().content()).list())
    found = [(_LINE([b, a]), power) for a, b, power in small_linear_factors(image)]
    while (division := line.quo_rem(prod((f**power for f, power in found), _LINE.one())))[1]:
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
    """With powers of a large number for the other generators, a root spells out a linear factor in its digits."""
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
