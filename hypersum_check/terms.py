"""
Terms: a rational function times powers, running products, constants and values of sequences.

A term always goes with a region on which it is *regular*: no denominator vanishes there, every factorial has an
argument that is not negative, and every sequence obeys its recurrence. So each identity below holds at each point.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as default
from fractions import Fraction
from functools import cached_property
from math import factorial

from .errors import NeedsResidues, Undefined, Unsupported, check_limit
from .rationals import Field, Rational
from .regions import Form, Images, is_constant, plus, scaled, substituted, variable


@dataclass(frozen=True)
class Run:
    """
    The product of ``offset + i``, or with a ``power`` of ``1 - offset*q^(power*i)``, over the ``i`` below a length.

    It starts at 0. If that factor is zero, the run is *singular*: it starts at 1, and needs a positive length.
    """

    key: str
    power: int
    offset: Rational = default(compare=False)

    @cached_property
    def is_singular(self) -> bool:
        return self.offset.as_number() == bool(self.power)

    def factor(self, place: Form) -> Rational:
        field = self.offset.field
        if self.power:
            return field.number(1) + -self.offset * field.q_power(scaled(place, self.power))
        return self.offset + Rational(field, field.linear(place))

    def between(self, start: Form, count: int, exponent: int) -> Rational:
        """A power of the product of ``count`` factors."""
        check_limit("degree", count)
        result = self.offset.field.number(1)
        for i in range(count):
            result *= self.factor(plus(start, i)) ** exponent
        return result

    def raised(self, length: Form, exponent: int) -> Term:
        field, origin = self.offset.field, int(self.is_singular)
        if not is_constant(length):
            return Term(field.number(1), runs={(self, length[:-1]): (length[-1], exponent)})
        if (count := length[-1] - origin) < 0:
            if self.is_singular:
                raise Undefined("a factorial has a pole")
            return Term(self.between(length, -count, -exponent))
        if self.is_singular and not self.power:
            check_limit("points", count)
            return Term(field.number(factorial(count)) ** exponent)
        return Term(self.between(plus(length, -count), count, exponent))


class Recursive:
    """A sequence. From ``start`` on, the value at ``m + order`` is ``side`` plus ``factors`` times those before it."""

    def __init__(
        self, name: str, start: int, first: list[list[Term]], factors: list[Rational], side: list[Term]
    ) -> None:
        self.name, self.start, self.factors, self.side, self.order = name, start, factors, side, len(factors)
        self._values = first

    def following(self, m: Form, recent: Sequence[list[Term]]) -> list[Term]:
        """The variable ``m`` of the recurrence is the first one."""
        factors = (factor.substituted({0: m}) for factor in self.factors)
        lower = [term.times(factor) for factor, terms in zip(factors, recent) for term in terms]
        return collected([*lower, *(x for term in self.side for x in term.substituted({0: m}))])

    def at(self, index: Form) -> list[Term]:
        if not is_constant(index):
            return [Term(self.factors[0].field.number(1), values=((self, index),))]
        if index[-1] < self.start:
            raise Undefined("a sequence is used below its start")
        check_limit("points", index[-1] - self.start)
        while (count := len(self._values)) <= index[-1] - self.start:
            m = (*index[:-1], self.start + count - self.order)
            self._values.append(self.following(m, self._values[-self.order :]))
        return self._values[index[-1] - self.start]


@dataclass
class Term:
    """
    ``bases`` has the base whose exponent is each variable. ``runs`` has, for a run and the slopes of its length, the
    constant of that and an exponent. ``squares`` has the exponents of ``q^(u*v)`` and ``q^binomial(v, 2)``.
    ``constants`` are told apart by their texts, with ``#`` for the exponent. Only those that are never zero get a
    negative one.
    """

    rational: Rational
    bases: Mapping[int, Rational] = default(default_factory=dict)
    runs: Mapping[tuple[Run, Form], tuple[int, int]] = default(default_factory=dict)
    squares: Mapping[tuple[int, int], int] = default(default_factory=dict)
    constants: Mapping[tuple[str, bool], Fraction] = default(default_factory=dict)
    values: tuple[tuple[Recursive, Form], ...] = ()

    def is_rational(self) -> bool:
        return not (self.bases or self.runs or self.squares or self.constants or self.values)

    def times(self, factor: Rational) -> Term:
        return Term(self.rational * factor, self.bases, self.runs, self.squares, self.constants, self.values)

    def shape(self) -> Hashable:
        """The same for terms that differ by a rational function and by values of sequences."""
        bases = frozenset((i, base.key()) for i, base in self.bases.items())
        runs = frozenset((key, exponent) for key, (_, exponent) in self.runs.items())
        return bases, runs, frozenset(self.squares.items()), frozenset(self.constants.items())

    def lowered(self, lows: Mapping[tuple[Run, Form], tuple[int, int]]) -> Term:
        """With its runs no longer than these, which must be regular too."""
        rational, runs = self.rational, dict(self.runs)
        for (run, slopes), (constant, exponent) in self.runs.items():
            if (run, slopes) in lows and (low := lows[run, slopes][0]) < constant:
                rational *= run.between((*slopes, low), constant - low, exponent)
                runs[run, slopes] = low, exponent
        return replace(self, rational=rational, runs=runs)

    def __mul__(self, other: Term) -> Term:
        if self.is_rational() or other.is_rational():
            return other.times(self.rational) if self.is_rational() else self.times(other.rational)
        first, second = self.lowered(other.runs), other.lowered(self.runs)
        runs, bases = dict(first.runs), dict(self.bases)
        for key, (constant, exponent) in second.runs.items():
            runs[key] = constant, exponent + runs.get(key, (0, 0))[1]
        for i, base in other.bases.items():
            bases[i] = (bases[i] * base).lowest() if i in bases else base
        return Term(
            first.rational * second.rational,
            {i: base for i, base in bases.items() if base.as_number() != 1},
            {key: item for key, item in runs.items() if item[1]},
            {k: e for k in {*self.squares, *other.squares} if (e := self.squares.get(k, 0) + other.squares.get(k, 0))},
            {k: x for k in {*self.constants, *other.constants} if (x := self._constant(k) + other._constant(k))},
            tuple(sorted(self.values + other.values, key=lambda item: (item[0].name, item[1]))),
        )

    def _constant(self, key: tuple[str, bool]) -> Fraction:
        return self.constants.get(key, Fraction())

    def inverse(self) -> Term:
        """It is regular where the numerator is not zero."""
        if self.values or not all(is_nonzero for _, is_nonzero in self.constants):
            raise Unsupported("it divides by a value that is not known to be nonzero")
        return Term(
            self.rational**-1,
            {i: (base**-1).lowest() for i, base in self.bases.items()},
            {key: (constant, -exponent) for key, (constant, exponent) in self.runs.items()},
            {key: -exponent for key, exponent in self.squares.items()},
            {key: -exponent for key, exponent in self.constants.items()},
        )

    def substituted(self, images: Images) -> list[Term]:
        field, result = self.rational.field, Term(self.rational.substituted(images), constants=self.constants)
        if not result.rational:
            return []
        forms = [images.get(i, variable(field.rank, i)) for i in range(field.rank)]
        for i, base in self.bases.items():
            result *= power(base, forms[i])
        for (run, slopes), (constant, exponent) in self.runs.items():
            result *= run.raised(substituted((*slopes, constant), images), exponent)
        pairs = [(Fraction(e, 1 + (i == j)), forms[i], plus(forms[j], -(i == j))) for (i, j), e in self.squares.items()]
        terms = [result * q_quadratic(field, pairs) if pairs else result]
        for sequence, index in self.values:
            terms = multiplied(terms, sequence.at(substituted(index, images)))
        return terms


def power(base: Rational, exponent: Form) -> Term:
    """For a constant base that is not zero."""
    bases = ((i, (base**slope).lowest()) for i, slope in enumerate(exponent[:-1]) if slope)
    return Term(base ** exponent[-1], {i: x for i, x in bases if x.as_number() != 1})


def q_quadratic(field: Field, pairs: Iterable[tuple[Fraction, Form, Form]]) -> Term:
    """The power of ``q`` whose exponent is the sum of these products."""
    rank, table = field.rank, dict[tuple[int, int], Fraction]()
    for weight, first, second in pairs:
        for i, j in ((i, j) for i, a in enumerate(first) if a for j, b in enumerate(second) if b):
            table[min(i, j), max(i, j)] = table.get((min(i, j), max(i, j)), Fraction()) + weight * first[i] * second[j]
    for i in (i for i in range(rank) if (i, i) in table):
        table[i, rank], table[i, i] = table.get((i, rank), Fraction()) + table[i, i], 2 * table[i, i]
    for (i, _), x in sorted(table.items()):
        if x.denominator > 1:
            raise NeedsResidues(i, x.denominator) if i < rank else Unsupported("it has a root of q")
    linear = field.q_power(tuple(int(table.get((i, rank), 0)) for i in range(rank + 1)))
    return Term(linear, squares={key: int(x) for key, x in table.items() if x and key[1] < rank})


def triangular(field: Field, length: Form, weight: int) -> Term:
    """``q^(weight*binomial(length, 2))``."""
    return q_quadratic(field, [(Fraction(weight, 2), length, plus(length, -1))])


def multiplied(first: Sequence[Term], second: Sequence[Term]) -> list[Term]:
    check_limit("points", len(first) * len(second))
    return [x * y for x in first for y in second]


def _in_least_indices(terms: Sequence[Term]) -> Sequence[Term]:
    """Each sequence is written in its values at the least index that it has, and at the next few."""
    lows: dict[tuple[Recursive, Form], int] = {}
    for sequence, index in (item for term in terms for item in term.values):
        lows[sequence, index[:-1]] = min(index[-1], lows.get((sequence, index[:-1]), index[-1]))
    if all(index[-1] < lows[x, index[:-1]] + x.order for term in terms for x, index in term.values):
        return terms
    known, result = (
        {(x, slopes): [x.at((*slopes, low + i)) for i in range(x.order)] for (x, slopes), low in lows.items()},
        [],
    )
    for term in terms:
        parts = [replace(term, values=())]
        for sequence, (*slopes, constant) in term.values:
            values, low = known[sequence, tuple(slopes)], lows[sequence, tuple(slopes)]
            check_limit("degree", constant - low)
            while len(values) <= constant - low:
                values.append(
                    sequence.following((*slopes, low + len(values) - sequence.order), values[-sequence.order :])
                )
            parts = multiplied(parts, values[constant - low])
        result += parts
    return result


def collected(terms: Sequence[Term]) -> list[Term]:
    """The sum of terms that are regular on one region, with the similar ones added up."""
    groups: dict[Hashable, list[Term]] = {}
    for term in _in_least_indices(terms):
        groups.setdefault(None if term.is_rational() else (term.shape(), term.values), []).append(term)
    result = []
    for group in groups.values():
        lows = {key: min(term.runs[key] for term in group) for key in group[0].runs}
        parts = [(term.lowered(lows) if lows else term).rational for term in group]
        while parts[1:]:  # in pairs, so that most sums are small
            parts = [sum(parts[i + 1 : i + 2], parts[i]) for i in range(0, len(parts), 2)]
        result += [replace(group[0], rational=parts[0].lowest(), runs=lows)] if parts[0] else []
    return result
