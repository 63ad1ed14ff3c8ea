"""
How a sequence grows.

A closed form is expanded exactly. Otherwise the sequence is a combination of the formal solutions of its recurrence.
The constants are fitted to its values at two distant places. One that agrees at both is kept with the digits that
agree. One that shrinks between them belongs to a solution that the sequence lacks. This is no proof.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from sage.functions.other import sqrt
from sage.matrix.constructor import matrix
from sage.rings.complex_arb import ComplexBallField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Element, Expression, Number, Ring
from ...errors import Undecided
from ...expressions.enclosures import NoEnclosure, enclosure
from ...reading.nesting import free_variables
from ...series.formal_solutions import FormalSolution, formal_solutions
from ...writing.expansions import Branch, Exponential, Monomial, size_of, written_expansion
from ...writing.plain.real_forms import is_complex
from .holonomic import Determined, Holonomic, with_holonomic
from .stirling import exact_parts

# The first of the two places of each round, if the recurrence has no large numbers that ask for more.
_PLACES = (128, 768, 4096)
# The series are taken this far beyond the terms that were asked for.
_DEPTH = 18
# A constant is kept if this many digits agree, and shown with at most that many.
_FEWEST_DIGITS, _MOST_DIGITS = 9, 30
_GREATEST_PRECISION = 400_000


class _Embedded(NamedTuple):
    """A formal solution with a complex value for the generator of its field."""

    solution: FormalSolution
    generator: Number

    def numbers(self, field: Ring) -> Callable[[Number], Element]:
        if self.solution.scale.field is QQ:
            return field
        root = field(self.generator)
        powers = [root**j for j in range(self.solution.scale.field.degree())]
        return lambda x: sum((c * y for c, y in zip(x.list(), powers)), field(0))

    def size(self) -> tuple[object, ...]:
        scale, value = self.solution.scale, self.numbers(ComplexBallField(400))
        return size_of(scale.mu, value(scale.rho).mid(), [(sigma, value(s).mid()) for sigma, s in scale.roots])

    def values(self, places: Sequence[int], field: Ring) -> list[Element]:
        (scale, alpha, series), value, result = self.solution, self.numbers(field), []
        rows = [[value(c) for c in column] for column in zip(*series) if any(column)]
        powers = [j for j, column in enumerate(zip(*series)) if any(column)]
        rho, exponent, roots = value(scale.rho), value(alpha), [(sigma, value(s)) for sigma, s in scale.roots]
        for n in places:
            logarithm = field(n).log()
            step = (-logarithm / scale.ramification()).exp()
            total = sum(field["t"](row)(step) * logarithm**j for j, row in zip(powers, rows))
            moving = sum(s * (sigma * logarithm).exp() for sigma, s in roots) + scale.mu * n * (logarithm - 1)
            result.append(total * rho**n * (moving + exponent * logarithm).exp())
        return result

    def written(self, x: Number) -> Expression:
        """In radicals if the degree is 2 or the number is a pure real root, and else as an algebraic number of Sage."""
        if x in QQ:
            return SR(QQ(x))
        poly, near = x.minpoly(), self.numbers(ComplexBallField(4000))(x)
        is_real = near.imag().contains_zero()
        if poly.degree() == 2:
            middle, square = -poly[1] / 2, abs(poly.discriminant())
            root = (
                sqrt(SR(square.numerator() * square.denominator())) / (2 * square.denominator()) * (1 if is_real else I)
            )
            side = (near - middle).real() if is_real else near.imag()
            return middle + (root if side > 0 else -root)
        if is_real and poly.number_of_terms() == 2:
            return SR(abs(poly[0])) ** QQ((1, poly.degree())) * (1 if near.real() > 0 else -1)
        value = x.polynomial()(self.generator)
        return SR(value.real() if is_real else QQbar(value))

    def part(self, constant: Expression, terms: int) -> Branch:
        (scale, alpha, series), q = self.solution, self.solution.scale.ramification()
        kept = [(k, j, c) for k, row in enumerate(series) for j, c in reversed(list(enumerate(row))) if c][:terms]
        growth = Exponential(scale.mu, self.written(scale.rho), tuple((a, self.written(s)) for a, s in scale.roots))
        first = self.written(alpha)
        return Branch(constant, growth, [Monomial(first - QQ((k, q)), j, self.written(c)) for k, j, c in kept])

    def ends(self) -> bool:
        return not any(map(any, self.solution.series[len(self.solution.series) // 2 :]))


def _decimal(value: Element, error: Element) -> Expression:
    """The digits that are well above the error."""
    if abs(value) <= 1000 * error:
        return SR.zero()
    digits = _MOST_DIGITS if not error else min(int((abs(value) / error).log10().floor()) - 1, _MOST_DIGITS)
    return SR(value.numerical_approx(digits=digits))


class _Fit:
    def __init__(self, sequence: Holonomic, terms: int) -> None:
        self.sequence, self.terms, space = sequence, terms, sequence.space
        operator = sequence.lower_order()
        self.first = [
            sequence.reader.expression(sequence.fraction(y))
            for y in sequence.values(sequence.start + len(operator) - 1)
        ]
        if unknown := space.atoms_in(operator) or [y for value in self.first for y in free_variables(value)]:
            raise Undecided(
                f"the growth of a recurrence with {unknown[0]} needs a closed form; give it a rational value"
            )
        line = space.field["n"]
        self.operator = [line({e[0]: c for e, c in p.dict().items()}) for p in operator]
        self.marked = QQbar(1) if space.field is QQ else QQbar(space.to_complex(space.field.gen()))
        found = formal_solutions(self.operator, _DEPTH + terms) if len(operator) > 1 else []
        self.basis = sorted((y for x in found for y in self._embeddings(x)), key=_Embedded.size, reverse=True)
        if len(self.basis) != len(operator) - 1:
            raise Undecided("the formal solutions of the recurrence were not all found")

    def _embeddings(self, solution: FormalSolution) -> list[_Embedded]:
        field, balls = solution.scale.field, ComplexBallField(400)
        roots = [QQbar(1)] if field is QQ else field.polynomial().roots(QQbar, multiplicities=False)
        options = (_Embedded(solution, root) for root in roots)
        return [y for y in options if y.numbers(balls)(solution.scale.marked).overlaps(balls(self.marked))]

    def _values(self, stop: int, field: Ring) -> list[Element]:
        if self.sequence.is_rational:
            return self.sequence.values(stop)
        try:
            values = [field(enclosure(y, field.precision())) for y in self.first]
        except NoEnclosure:
            raise Undecided("the initial values are not known to the precision that the fit needs") from None
        root, order = field(self.marked), len(self.operator) - 1
        for n in range(len(values) - order, stop - order):
            *lower, leading = (y if y.parent() is QQ else y.polynomial()(root) for y in (p(n) for p in self.operator))
            values.append(-sum(c * y for c, y in zip(lower, values[n:])) / leading)
        return values

    def _constants(self, place: int, field: Ring, values: Sequence[Element]) -> list[Element]:
        places = range(place, place + len(self.basis))
        columns = [y.values(places, field) for y in self.basis]
        scales = [max(abs(y).mid() for y in column) for column in columns]
        system = matrix(field, [[y / field(scale) for y in column] for column, scale in zip(columns, scales)])
        solved = ~system.transpose() * matrix(field, [[field(values[n])] for n in places])
        return [y / field(scale) for y, scale in zip(solved.list(), scales)]

    def _parts(self, place: int, precision: int) -> list[Branch] | bool:
        """In place of the parts: whether more precision may help."""
        field, parts = ComplexBallField(precision), list[Branch]()
        values = self._values(2 * place + len(self.basis), field)
        try:
            rows = zip(self.basis, *(self._constants(n, field, values) for n in (place, 2 * place)))
        except ZeroDivisionError:
            return True
        for _, group in groupby(rows, key=lambda row: row[0].size()):
            present = []
            for solution, early, late in group:
                error = abs(late - early).upper()
                if error * 10**_FEWEST_DIGITS < abs(late).lower():
                    real, imaginary = (_decimal(y.mid(), error) for y in (late.real(), late.imag()))
                    constant = real if imaginary.is_trivial_zero() else real + I * imaginary
                    present.append((solution, solution.part(constant, self.terms)))
                elif late.contains_zero() and late.rad() > 1e-40:
                    return parts or True
                elif not late.contains_zero() and abs(late).upper() * 1000 > abs(early).lower():
                    return parts or max(late.rad(), early.rad()) * 10**_FEWEST_DIGITS > error
            parts += [part for _, part in present]
            if not all(solution.ends() for solution, _ in present):
                break
        return parts or True

    def parts(self) -> list[Branch]:
        if not self.basis or all(y.is_trivial_zero() for y in self.first[self.sequence.start :]):
            return []
        for place in _PLACES:
            place, precision = place + 4 * self.sequence.start + 4 * self.terms, 400 + 8 * place
            while (found := self._parts(place, precision)) is True and precision < _GREATEST_PRECISION:
                precision *= 4
            if isinstance(found, list):
                return found
        raise Undecided(f"the constants of the expansion did not settle in {2 * place} terms of the sequence")


def expansion(given: Determined, terms: int) -> Expression:
    check_limit("degree", 50 * terms, "fifty times the number of terms")
    n, formula = given.variable, given.formula()
    is_real = not any(is_complex(y, [n]) for y in (*given.coefficients, given.rhs, *given.initial.values()))
    parts = None if formula is None else exact_parts(formula, n, terms)
    if parts is None:
        parts = with_holonomic(given, lambda sequence: _Fit(sequence, terms).parts())
    return written_expansion(parts, terms, n, is_real)
