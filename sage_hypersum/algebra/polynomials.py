"""Operations on large multivariate polynomials that Singular does too slowly."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import comb

import numpy
from sage.arith.functions import LCM_list
from sage.misc.misc_c import prod
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import GCD_list
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from .._limits import check_limit
from .._types import Element, Number, Poly
from .linear.kronecker import packed_quotient
from .linear.modular_arrays import exponent_table

LINE = PolynomialRing(QQ, "x")
# Up to this degree and length Singular's own substitution and factoring are the faster.
LOW_DEGREE, _QUICKLY_SUBSTITUTED = 8, 150
FEW_TERMS, _LONG_DIVISOR, _MANY_TERMS = 40, 150, 600
_PRIME = 2**24 - 3
MODULAR_LINE = PolynomialRing(GF(_PRIME), "x")


def terms_of(poly: Poly) -> Iterator[tuple[tuple[int, ...], Number]]:
    """The exponents with their coefficients, in half the time of ``dict``."""
    return zip(poly.exponents(as_ETuples=False), poly.coefficients())


def denominator_of(numbers: Sequence[Number]) -> Number:
    """The least common one, of elements of ``QQ``."""
    return LCM_list(list(map(Rational.denominator, numbers)))


def numerators_of(numbers: Sequence[Number]) -> list[Number]:
    return list(map(Rational.numerator, numbers))


def check_power(poly: Poly, exponent: int) -> None:
    """Refuse a power whose expansion is past the limits."""
    if exponent > LOW_DEGREE and (terms := poly.number_of_terms()) > 1:
        check_limit("degree", exponent * max(poly.degrees()), "the degree of a power")
        box = prod(exponent * degree + 1 for degree in poly.degrees())
        check_limit("terms", min(box, comb(exponent + terms - 1, exponent)), "the number of terms of a power")


def coefficients_in(poly: Poly, index: int) -> list[Poly]:
    """Those of the powers of one indeterminate, the constant one first."""
    gen = poly.parent().gen(index)
    return [poly.coefficient({gen: d}) for d in range(poly.degree(gen) + 1)]


def compose(poly: Poly, index: int, image: Poly, split: Callable[[Poly, int], list[Poly]] = coefficients_in) -> Poly:
    """
    ``poly`` with ``image`` for one indeterminate.

    Singular expands every power, which takes a time cubic in the degree and quadratic in the number of terms.
    """
    ring = poly.parent()
    gen = ring.gen(index)
    degree = poly.degree(gen)
    if degree <= 0 or image.is_constant() or (degree <= LOW_DEGREE and poly.number_of_terms() <= _QUICKLY_SUBSTITUTED):
        return ring(poly.subs({gen: image}))
    slope = image.monomial_coefficient(gen)
    if degree > LOW_DEGREE and ring.base_ring() is QQ and image == slope * gen + image.constant_coefficient():
        inner = LINE([image.constant_coefficient(), slope])
        table = {}
        for rest, line in lines(poly, index).items():
            table.update({(*rest[:index], d, *rest[index + 1 :]): c for d, c in enumerate(line(inner).list()) if c})
        return ring(table)
    # Fractions would cost a gcd for each term in each step.
    scale = denominator_of(image.coefficients()) if ring.base_ring() is QQ else 1
    result, image = ring.zero(), image * scale
    for d, coefficient in enumerate(reversed(split(poly, index))):
        result = result * image + (coefficient if scale == 1 else coefficient * scale**d)
    return result if scale == 1 else result * ~(scale**degree)


def lines(poly: Poly, index: int) -> dict[tuple[int, ...], Element]:
    """For each monomial in the other indeterminates, its coefficient as a FLINT polynomial in this one."""
    groups: dict[tuple[int, ...], dict[int, Element]] = {}
    for exponents, coefficient in terms_of(poly):
        rest = list(exponents)
        degree, rest[index] = rest[index], 0
        groups.setdefault(tuple(rest), {})[degree] = coefficient
    return {rest: LINE(group) for rest, group in groups.items()}


def likely_powers(poly: Poly, wanted: dict[Poly, int]) -> dict[Poly, int]:
    """How often each factor divides, up to ``wanted``. A large polynomial is tried on a line, which may give more."""
    if not _is_large(poly):
        return divide_out(poly, wanted)[1]
    likely, images = dict.fromkeys(wanted, 0), dict[Poly, Element]()
    if poly.number_of_terms() > _MANY_TERMS:
        wanted = _dividing_edges(poly, wanted)
    for factor, most in wanted.items():
        variable = next((x for x in images if factor.degree(x) > 0), None) or factor.variable(0)
        if variable not in images:
            images[variable] = on_line(poly, variable)
        image, divisor, count = images[variable], on_line(factor, variable), 0
        while count < most and divisor.degree() > 0 and not (division := image.quo_rem(divisor))[1]:
            image, count = division[0], count + 1
        likely[factor] = count if divisor.degree() > 0 else most
    return likely


def _dividing_edges(poly: Poly, wanted: dict[Poly, int]) -> dict[Poly, int]:
    """Without the factors that do not divide where one variable is zero, which takes few of the terms."""
    for variable in poly.variables()[:2]:
        if wanted and (edge := poly.coefficient({variable: 0})):
            images = {factor: factor.coefficient({variable: 0}) for factor in wanted}
            tried = {x: 1 for x in images.values() if not x.is_constant()}
            counts = likely_powers(edge, tried) if _is_large(edge) else {x: x.divides(edge) for x in tried}
            wanted = {factor: most for factor, most in wanted.items() if counts.get(images[factor], 1)}
    return wanted


def _is_large(poly: Poly) -> bool:
    return poly.base_ring() is QQ and poly.number_of_terms() > FEW_TERMS


def exact_quotient(poly: Poly, divisor: Poly) -> Poly | None:
    """``None`` if there is a remainder. Singular's time is the product of the lengths of divisor and quotient."""
    length = divisor.number_of_terms()
    if length > _LONG_DIVISOR and poly.number_of_terms() > length + _MANY_TERMS and poly.base_ring() is QQ:
        numbers = divisor.coefficients()
        scale, unit = denominator_of(poly.coefficients()), denominator_of(numbers) / GCD_list(numerators_of(numbers))
        if (found := packed_quotient(poly * scale, divisor * unit)) is not None:
            return found * (unit / scale)
    quotient, remainder = poly.quo_rem(divisor)
    return None if remainder else quotient


def divide_out(poly: Poly, wanted: dict[Poly, int]) -> tuple[Poly, dict[Poly, int]]:
    """Divide by the irreducible factors, each at most as often as ``wanted``. Returns the quotient and how often."""
    likely = wanted
    if wanted and _is_large(poly):  # a division that fails is slow
        likely = likely_powers(poly, wanted)
        divisor = prod([factor**count for factor, count in likely.items()], poly.parent().one())
        if (quotient := poly if divisor.is_one() else exact_quotient(poly, divisor)) is not None:
            return quotient, likely
    found = {}
    for factor, most in likely.items():
        count = 0
        while count < most and not poly.is_constant() and factor.divides(poly):
            poly, count = poly.quo_rem(factor)[0], count + 1
        found[factor] = count
    return poly, found


def on_line(poly: Poly, variable: Poly) -> Element:
    """Modulo a prime, with numbers for the other indeterminates. Zero if the prime divides a denominator."""
    index, point = (
        poly.parent().gens().index(variable),
        [pow(1009 + 101 * j, 5, _PRIME) for j in range(poly.parent().ngens())],
    )
    try:
        return MODULAR_LINE(line_modulo(poly, index, point, _PRIME))
    except ZeroDivisionError:
        return MODULAR_LINE.zero()


def line_modulo(poly: Poly, index: int, point: Sequence[int], prime: int) -> list[int]:
    """Over QQ: the coefficients in one indeterminate, with the point for the others. The index -1 is none."""
    exponents, modulus, numbers = exponent_table(poly), ZZ(prime), poly.coefficients()
    numbers = [x % modulus for x in (numerators_of(numbers) if denominator_of(numbers).is_one() else numbers)]
    values = numpy.array(list(map(int, numbers)), dtype=numpy.int64)
    for i, degree in enumerate(exponents.max(axis=0).tolist()):
        if degree and i != index:
            values = values * numpy.array([pow(point[i], e, prime) for e in range(degree + 1)])[exponents[:, i]] % prime
    return (numpy.bincount(exponents[:, index] * (index >= 0), values).astype(numpy.int64) % prime).tolist()
