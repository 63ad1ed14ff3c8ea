"""
The values of the functions of a formula, on the cells of a region.

Each function yields disjoint cells that cover the region, with a sum of regular terms on each, or ``None`` for a pole.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import comb, floor, lcm
from typing import NamedTuple

from .errors import NeedsResidues, Undefined, Unsupported, check_limit
from .rationals import Field, Rational
from .regions import Form, Region, added, is_constant, plus, scaled, variable
from .terms import Run, Term, collected, multiplied, power, q_quadratic, triangular
from .zeros import require_finite

Cells = Iterator[tuple[Region, list[Term] | None]]
# A product with variables is multiplied out up to this length.
_SHORT = 12


class Affine(NamedTuple):
    """``offset`` is a constant."""

    slopes: list[Fraction]
    offset: Rational

    def whole(self) -> tuple[Form, Rational]:
        """A form, and the rest. That is an integer only if it is zero."""
        for i, slope in enumerate(self.slopes):
            if slope.denominator > 1:
                raise NeedsResidues(i, slope.denominator)
        field = self.offset.field
        constant = (
            0 if self.offset.below else floor(sum(x for key, x in field.ring.terms(self.offset.top) if not any(key)))
        )
        return (*map(int, self.slopes), constant), self.offset + field.number(-constant)

    def row(self) -> list[Fraction]:
        if (constant := self.offset.as_number()) is None:
            raise Unsupported("a bound, a condition or a rounding has a parameter")
        return [*self.slopes, constant]

    def form(self) -> Form:
        form, rest = self.whole()
        if rest:
            raise Unsupported("an index or a length is not an integer")
        return form


def as_rational(field: Field, terms: list[Term]) -> Rational:
    for i, base in (item for term in terms for item in term.bases.items()):
        if base.as_number() == -1:
            raise NeedsResidues(i, 2)
    if terms[1:] or not all(term.is_rational() for term in terms):
        raise Unsupported("an argument is not a rational function")
    return terms[0].rational.lowest() if terms else field.number(0)


def as_affine(value: Rational) -> Affine:
    field, slopes, offset = value.field, list[Fraction](), value
    for i in range(field.rank):
        slope: Fraction | None = Fraction()
        if value.top.degrees()[i] > 0:
            step = value.substituted({i: variable(field.rank, i, 1, 1)}) + -value
            slope = step.lowest().as_number()
        if slope is None:
            raise Unsupported("an argument is not linear in the integers")
        slopes.append(slope)
        offset += Rational(field, field.gens[i]) * field.number(-slope) if slope else field.number(0)
    if not (offset := offset.lowest()).is_constant():
        raise Unsupported("an argument is not linear in the integers")
    return Affine(slopes, offset)


def constant(field: Field, text: str, is_nonzero: bool, exponent: Fraction | int = 1) -> Term:
    return Term(field.number(1), constants={(text, is_nonzero): Fraction(exponent)})


def named_constant(field: Field, name: str) -> Term:
    if name == "oo":
        raise Unsupported("infinity is no value")
    if name == "pi":
        return constant(field, f"gamma{field.number(Fraction(1, 2)).key()}^#", True, 2)
    return Term(field.root(-1)) if name == "I" else constant(field, f"{name}^#", True)


def inverse(region: Region, value: list[Term] | None) -> list[Term]:
    if value is None:
        return []
    if len(value) != 1:
        raise Unsupported("it divides by a sum of dissimilar terms") if value else Undefined("it divides by zero")
    require_finite((term := value[0].inverse()).rational, region)
    return [term]


def _product(run: Run, start: Form, stop: Form, region: Region) -> Cells:
    """The factors from ``start`` on and below ``stop``, or the inverses of those from ``stop`` on."""
    if not run.is_singular:
        yield region, [run.raised(stop, 1) * run.raised(start, -1)]
        return
    field = run.offset.field
    for part, starts_above in region.split(plus(start, -1)):
        for cell, stops_above in part.split(plus(stop, -1)):
            if starts_above != stops_above:  # it passes the zero factor
                yield cell, [] if stops_above else None
            elif starts_above:
                yield cell, [run.raised(stop, 1) * run.raised(start, -1)]
            else:  # the factor at -i is that at i, times -1 or -q^(-i)
                term = run.raised(plus(scaled(start, -1), 1), 1) * run.raised(plus(scaled(stop, -1), 1), -1)
                term *= power(field.number(-1), added(stop, start, -1))
                yield (
                    cell,
                    [
                        term * triangular(field, stop, run.power) * triangular(field, start, -run.power)
                        if run.power
                        else term
                    ],
                )


def gamma(argument: Rational, region: Region) -> Cells:
    field, (form, offset) = argument.field, as_affine(argument).whole()
    run = Run(offset.key(), 0, offset)
    if offset:
        yield region, [run.raised(form, 1) * constant(field, f"gamma{run.key}^#", True)]
    else:
        yield from (
            (cell, [run.raised(form, 1)] if is_finite else None) for cell, is_finite in region.split(plus(form, -1))
        )


def _gamma_quotient(above: Rational, below: list[Rational], region: Region) -> Cells:
    """Where ``above`` is an integer, none of those ``below`` may be one."""
    if not below:
        yield from gamma(above, region)
        return
    for part, value in _gamma_quotient(above, below[1:], region):
        for cell, x in gamma(below[0], part):
            yield cell, None if value is None else multiplied(value, inverse(cell, x))


def _multiplied_out(factors: Iterator[Rational], field: Field) -> list[Term]:
    result = field.number(1)
    for factor in factors:
        result *= factor
    return [Term(result)] if result else []


def pochhammer(start: Rational, length: Rational, region: Region) -> Cells:
    field, (count, fraction) = start.field, as_affine(length).whole()
    if fraction:
        yield from _gamma_quotient(start + length, [start], region)
    elif is_constant(count) and 0 <= count[-1] <= _SHORT:
        yield region, _multiplied_out((start + field.number(i) for i in range(count[-1])), field)
    else:
        first, offset = as_affine(start).whole()
        yield from _product(Run(offset.key(), 0, offset), first, added(first, count), region)


def binomial(top: Rational, bottom: Rational, region: Region) -> Cells:
    field, a, b = top.field, top.as_number(), bottom.as_number()
    if a is not None and b is not None and a.denominator == b.denominator == 1 and min(a, b) >= 0:
        check_limit("points", int(a))
        yield region, [Term(field.number(comb(int(a), int(b))))] if b <= a else []
        return
    (count, fraction), one = as_affine(bottom).whole(), field.number(1)
    if fraction:
        yield from _gamma_quotient(top + one, [bottom + one, top + -bottom + one], region)
        return
    for part, is_natural in region.split(count):
        divisor = [Run(field.number(0).key(), 0, field.number(0)).raised(plus(count, 1), -1)] if is_natural else []
        cells = pochhammer(top + -bottom + one, bottom, part) if is_natural else iter([(part, divisor)])
        yield from ((cell, None if value is None else multiplied(value, divisor)) for cell, value in cells)


def _q_split(value: Rational) -> tuple[Form, Rational]:
    """The exponent of the greatest power of ``q`` in it, and the rest, which must be a constant."""
    field = value.field
    if field.q is None:
        return variable(field.rank, -1), value
    places, exponents = [*range(field.rank, field.moving), field.q], [key for key, _ in field.ring.terms(value.top)]
    form = tuple(min(key[i] for key in exponents) - value.below[str(field.gens[i])] for i in places)
    return form, (value * field.q_power(scaled(form, -1))).lowest()


def qpochhammer(start: Rational, base: Rational, length: Rational, region: Region) -> Cells:
    field, count = start.field, as_affine(length).form()
    if not start or (is_constant(count) and 0 <= count[-1] <= (_SHORT if field.q is not None else 1000)):
        factors = (field.number(1) + -start * base**i for i in range(count[-1] if start else 0))
        yield region, _multiplied_out(factors, field)
        return
    (step, unit), (first, offset) = _q_split(base) if base else ((0,), base), _q_split(start)
    if not is_constant(step) or step[-1] < 1 or unit.as_number() != 1 or not offset.is_constant():
        raise Unsupported("a q-product is not in a positive power of q")
    for i in (i for i, slope in enumerate(first[:-1]) if slope % step[-1]):
        raise NeedsResidues(i, step[-1])
    offset = (offset * field.q_power(variable(field.rank, -1, constant=first[-1] % step[-1]))).lowest()
    first = tuple(a // step[-1] for a in first)
    yield from _product(Run(offset.key(), step[-1], offset), first, added(first, count), region)


def _square_root(field: Field, number: Fraction) -> Rational | None:
    rest, result = abs(number.numerator) * number.denominator, field.number(Fraction(1, number.denominator))
    for prime in range(2, 100):
        while rest % prime == 0:
            rest, result = rest // prime, result * field.root(prime)
    return None if rest != 1 else result if number > 0 else result * field.root(-1)


def exponential(base: str, exponent: Rational) -> Term:
    """A constant with a fixed logarithm to a constant power, as a product over the monomials of that."""
    field, result = exponent.field, Term(exponent.field.number(1))
    for monomial, weight in field.ring.terms(exponent.top):
        part = Rational(field, field.ring.from_terms({tuple(monomial): Fraction(1)}), exponent.below)
        result *= constant(field, f"{base}^(#*{part.key()})", True, weight)
    return result


def _fractional_power(base: Rational, exponent: Rational) -> Term:
    """The principal value, for constants."""
    field, number = base.field, base.as_number()
    if number is not None and exponent.as_number() == Fraction(1, 2) and (root := _square_root(field, number)):
        return Term(root)
    return exponential(base.key(), exponent)


def wave(is_sine: bool, turns: Rational) -> list[Term]:
    """The cosine or sine of ``pi*turns``, by the powers of a root of unity that has square roots only."""
    field, row = turns.field, as_affine(turns).row()
    if 12 % (parts := lcm(*(x.denominator for x in row))):
        raise Unsupported("an angle is no multiple of pi/12")
    unit, half = field.root(-1), field.number(Fraction(1, 2))
    root = field.number(-1) if parts == 1 else unit
    if parts % 3 == 0:  # a twelfth of the circle
        root = (field.root(3) + unit) * half
    if parts % 4 == 0:  # an eighth, or what that is more than a twelfth
        root = (field.number(1) + unit) * field.root(2) * half * (root**-1 if parts == 12 else field.number(1))
    form = tuple(int(x * (6 if parts == 3 else parts)) for x in row)
    weights = (-half * unit, half * unit) if is_sine else (half, half)
    return collected([power(root, scaled(form, sign)).times(weight) for sign, weight in zip((1, -1), weights)])


def raised(base: Rational, exponent: Rational, region: Region) -> Cells:
    """For an exponent that is not a whole number. ``0^0`` is 1."""
    field = base.field
    if not base:
        form = as_affine(exponent).form()
        for part, is_positive in region.split(plus(form, -1)):
            for cell, is_finite in part.split(form):
                yield cell, [] if is_positive else [Term(field.number(1))] if is_finite else inverse(cell, [])
        return
    (q_exponent, rest), term = _q_split(base), Term(field.number(1))
    if not rest.is_constant():
        raise Unsupported("a power has integer variables in its base and in its exponent")
    if field.q is not None and base.top == field.gens[field.q] and not base.below and not exponent.below:
        term, exponent = _q_to_parameters(exponent)
    if any(q_exponent):
        term *= _q_raised(field, q_exponent, exponent)
    if rest.as_number() != 1:
        form, fraction = as_affine(exponent).whole()
        term *= power(rest, form) * _fractional_power(rest, fraction)
    yield region, [term]


def _q_to_parameters(exponent: Rational) -> tuple[Term, Rational]:
    """``q`` to those monomials that are a parameter times a form, and the rest of the exponent."""
    field, result = exponent.field, Term(exponent.field.number(1))
    powers = {place: field.places[f"@{name}"] for name, place in field.places.items() if f"@{name}" in field.places}
    for key, weight in field.ring.terms(exponent.top):
        *integers, last = [i for i, e in enumerate(key) for _ in range(min(e, 3))] or [-1]
        if last in powers and weight.denominator == 1 and not integers[1:] and all(i < field.rank for i in integers):
            form = variable(field.rank, integers[0], int(weight)) if integers else (*[0] * field.rank, int(weight))
            result *= power(Rational(field, field.gens[powers[last]]), form)
            exponent += Rational(field, field.ring.from_terms({tuple(key): -weight}))
    return result, exponent


def _q_raised(field: Field, form: Form, exponent: Rational) -> Term:
    """The exponent must be an integer at each point. It may be quadratic if the base is ``q`` itself."""
    pairs, one = [], variable(field.rank, -1, constant=1)
    for key, weight in field.ring.terms(exponent.top):
        factors = [variable(field.rank, i) for i, e in enumerate(key[: field.rank]) for _ in range(min(e, 3))]
        if exponent.below or any(key[field.rank :]) or len(factors) > 1 + is_constant(form):
            raise Unsupported("an exponent of q is not a quadratic polynomial in the integers")
        first, second, *_ = *factors, one, one
        pairs.append((weight, first, second))
    # This raises unless the exponent is whole, without which the power of a product is not that of its factors.
    q_quadratic(field, pairs)
    return q_quadratic(field, [(w * form[-1], a, b) if is_constant(form) else (w, a, form) for w, a, b in pairs])
