r"""
Proposals for writing a term as a product of binomials, or of q-binomials.

By the reflection formula, ``d!*(-d - 1)!`` is ``(-1)^d`` times a factor of period 1; with a base it has
``q^(d*(d + 1)/2)`` too. So each factorial can stand below the bar, and a binomial is three of them there whose
arguments add up to -1. Such triangles are taken out of the term until none is left. Each can be written in several
ways, which agree up to a sign where none is zero. Which is right for a sum is for the caller to prove::

    sage: from sage_hypersum.writing.plain.binomial_products import Factorials
    sage: n, m = var("n m")
    sage: term = Factorials([n, m]).read(factorial(2*n - m)/(factorial(m)*factorial(n - m)^2))
    sage: "binomial(-m + 2*n, n)*binomial(n, m)" in map(repr, term.proposals(lambda _: True))
    True
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, islice, permutations, product
from typing import NamedTuple

from sage.functions.other import binomial
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Expression
from ...expressions.keys import same
from ...expressions.parts import addends_of, as_power, factors_of, is_call, is_power, rational_value
from ...functions.binomials import general_binomial
from ...functions.q_analogues import qbinomial

# The multiples of the coordinates, and then the constant. Python's integers are far quicker than its fractions.
Linear = tuple[int | Fraction, ...]
Triangle = tuple[Linear, ...]

_MOST_BINOMIALS, _MOST_CHOICES, _MOST_STEPS = 3, 1500, 6


class BinomialPower(NamedTuple):
    top: Linear
    bottom: Linear
    power: int


def _combined(*parts: tuple[int, Linear], constant: int = 0) -> Linear:
    *slopes, last = (sum(scale * form[j] for scale, form in parts) for j in range(len(parts[0][1])))
    return (*slopes, last + constant)


def _reflected(form: Linear) -> Linear:
    return _combined((-1, form), constant=-1)


def _is_reflected(form: Linear) -> bool:
    """The last coordinate decides, so that the forms with one generic symbol all turn the same way."""
    return next(x for x in form[-2::-1] if x) < 0


def _class_of(form: Linear) -> Linear:
    return (*form[:-1], form[-1] % 1)


def _less(forms: Sequence[Linear], third: Linear) -> list[Linear]:
    """Up to a rational factor. A factorial that is not there is made up for by its reflection."""
    alike = [j for j, x in enumerate(forms) if _class_of(x) == _class_of(third)]
    if not alike:
        return [*forms, _reflected(third)]
    nearest = min(alike, key=lambda j: (forms[j][-1] - third[-1]) ** 2)
    return [x for j, x in enumerate(forms) if j != nearest]


def _triangles(forms: Sequence[Linear], most: int) -> Iterator[tuple[Triangle, ...]]:
    if not forms:
        yield ()
    for i, j in combinations(range(len(forms)), 2) if len(forms) <= 3 * most else ():
        if any((third := _combined((-1, forms[i]), (-1, forms[j]), constant=-1))[:-1]):
            rest = _less([x for place, x in enumerate(forms) if place not in (i, j)], third)
            for others in _triangles(rest, most - 1):
                yield tuple(sorted([tuple(sorted((forms[i], forms[j], third))), *others]))


def _writings(triangle: Triangle, reach: int) -> Iterator[BinomialPower]:
    moves = range(-reach, reach + 1)
    for (first, second, _), up, down in product(permutations(triangle), moves, moves):
        yield BinomialPower(_combined((-1, first), constant=up - 1), _combined((1, second), constant=down), 1)
        yield BinomialPower(_combined((1, first), constant=up), _combined((-1, second), constant=down - 1), -1)


def _factorials_of(factor: BinomialPower) -> list[tuple[Linear, int]]:
    top, bottom, power = factor
    return [(top, power), (bottom, -power), (_combined((1, top), (-1, bottom)), -power)]


class Factorials:
    """
    Linear forms in some ``integers``, which may be calls of ``floor``, and in ``others``.

    A binomial has only integers below. It is Sage's unless one of those is ``doubtful``, and may be a fraction too.
    """

    def __init__(
        self,
        integers: Sequence[Expression],
        others: Sequence[Expression] = (),
        doubtful: Sequence[Expression] = (),
        q: Expression | None = None,
    ) -> None:
        self.coordinates, self.rank, self.q, self._doubtful = [*integers, *others], len(integers), q, set(doubtful)

    def linear(self, expression: Expression) -> Linear | None:
        form = [Fraction()] * (len(self.coordinates) + 1)
        for addend in addends_of(expression.expand()):
            ratios = enumerate(rational_value(addend / x) for x in (*self.coordinates, SR.one()))
            if (found := next(((j, x) for j, x in ratios if x is not None), None)) is None:
                return None
            form[found[0]] += Fraction(int(found[1].numerator()), int(found[1].denominator()))
        return tuple(int(x) if x.denominator == 1 else x for x in form)

    def written(self, form: Linear) -> Expression:
        parts = zip(form, (*self.coordinates, SR.one()))
        return sum((QQ((a.numerator, a.denominator)) * x for a, x in parts), SR.zero())

    def is_whole(self, form: Linear) -> bool:
        return not any(form[self.rank : -1]) and all(x.denominator == 1 for x in form)

    def _logarithm(self, power: Expression) -> Expression | None:
        """The exponent of a power of the base."""
        if same(power, self.q) or same(power, 1):
            return SR(int(same(power, self.q)))
        if is_power(power):
            return None if (inner := self._logarithm(power.operands()[0])) is None else inner * power.operands()[1]
        logarithms = [self._logarithm(x) for x in factors_of(power)] if factors_of(power)[1:] else [None]
        return None if any(x is None for x in logarithms) else SR(sum(x for x in logarithms if x is not None))

    def _arguments(self, call: Expression) -> list[tuple[Expression, int]]:
        """Those of the factorials that a factor is, with their exponents."""
        x = call.operands()
        if is_call(call, "binomial") if self.q is None else is_call(call, "qbinomial") and same(x[2], self.q):
            return [(x[0], 1), (x[1], -1), (x[0] - x[1], -1)]
        if self.q is not None:
            start = self._logarithm(x[0]) if is_call(call, "qpochhammer") and same(x[1], self.q) else None
            if start is not None and not x[2].is_infinity():
                return [(start + x[2] - 1, 1), (start - 1, -1)]
            exponent = self._logarithm(1 - call) if call.operator() is not None else None
            return [] if exponent is None else [(exponent, 1), (exponent - 1, -1)]
        if is_call(call, "pochhammer"):
            return [(x[0] + x[1] - 1, 1), (x[0] - 1, -1)]
        if is_call(call, "gamma", "factorial") and len(x) == 1:
            return [(x[0] - int(is_call(call, "gamma")), 1)]
        return [(call, 1), (call - 1, -1)]

    def read(self, term: Expression) -> FactorialTerm:
        powers, cofactor = Counter[Linear](), SR.one()
        for base, power in map(as_power, factors_of(term)):
            sign = -1 if self.q is not None and not self._arguments(base) and self._arguments(-base) else 1
            found = [(self.linear(x), exponent) for x, exponent in self._arguments(sign * base)]
            if found and all(x is not None and (any(x[:-1]) or (found[1:] and not x[-1])) for x, _ in found):
                for form, exponent in ((x, y) for x, y in found if x is not None and any(x)):
                    powers[form] += exponent * power
                cofactor *= SR(sign) ** power
            else:
                cofactor *= base**power
        return FactorialTerm(self, powers, cofactor)

    def step(self, form: Linear) -> Expression:
        """The quotient of a factorial by the one before."""
        return self.written(form) if self.q is None else 1 - self.q ** self.written(form)

    def binomial(self, factor: BinomialPower) -> Expression:
        top, bottom = self.written(factor.top), self.written(factor.bottom)
        if self.q is not None:
            return SR(qbinomial(top, bottom, self.q)) ** factor.power
        function = binomial if self._doubtful.isdisjoint(bottom.variables()) else general_binomial
        return SR(function(top, bottom, hold=True)) ** factor.power


class _Leftover(NamedTuple):
    """A product of steps, and of the factors that the reflections of some factorials leave."""

    steps: Counter[Linear]
    reflections: list[tuple[Linear, int]]


def _quotient(factorials: Iterable[tuple[Linear, int]]) -> _Leftover | None:
    """``None`` unless the factorials, and the factors of period 1 in each class, cancel."""
    classes, periodic, result = dict[Linear, Counter[Linear]](), Counter[Linear](), _Leftover(Counter(), [])
    for form, power in factorials:
        if _is_reflected(form):
            form, power = _reflected(form), -power
            result.reflections.append((form, -power))
            periodic[_class_of(form)] += power
        classes.setdefault(_class_of(form), Counter())[form] += power
    for powers in classes.values():
        least = min(powers)
        if sum(powers.values()) or max(powers)[-1] - least[-1] > _MOST_STEPS:
            return None
        for form, power in powers.items():
            for j in range(int(form[-1] - least[-1])):
                result.steps[_combined((1, form), constant=-j)] += power
    return None if sum(periodic.values()) else result


@dataclass
class FactorialTerm:
    space: Factorials
    powers: Counter[Linear]
    cofactor: Expression

    def _rest(self, quotient: _Leftover) -> Expression | None:
        space, zero = self.space, (0,) * (len(self.space.coordinates) + 1)
        turns = _combined((0, zero), *((power, form) for form, power in quotient.reflections))
        if not space.is_whole(turns):
            return None
        result = self.cofactor * prod(space.step(x) ** power for x, power in quotient.steps.items())
        signs = [x for x in factors_of(result) if _sign_exponent(x) is not None]
        exponent = space.linear(sum((SR(_sign_exponent(x)) for x in signs), space.written(turns)))
        if exponent is None or not space.is_whole(exponent):
            result *= (-1) ** space.written(tuple(x % 2 for x in turns))
        else:
            result *= (-1) ** space.written((*(x % 2 for x in exponent[:-1]), 0)) / prod(signs)
            result *= (-1) ** int(exponent[-1] % 2)
        if space.q is None:
            return result
        powers = [x for x in factors_of(result) if space._logarithm(x) is not None]
        squares = (power * space.written(x) * (space.written(x) + 1) / 2 for x, power in quotient.reflections)
        total = sum((SR(space._logarithm(x)) for x in powers), sum(squares, SR.zero())).expand()
        return result / prod(powers) * space.q**total

    def over(self, other: FactorialTerm) -> Expression | None:
        """The quotient, if it has no factorial."""
        found = _quotient([*self.powers.items(), *((x, -power) for x, power in other.powers.items())])
        rest = None if found is None else self._rest(found)
        return None if rest is None else rest / other.cofactor

    def _below_the_bar(self) -> list[Linear]:
        forms: list[Linear] = []
        for form, power in sorted(self.powers.items(), key=lambda item: item[0][-1] ** 2):
            for _ in range(abs(power)):
                forms = _less(forms, form if power > 0 else _reflected(form))
        return forms

    def _choices(self, is_possible: Callable[[BinomialPower], bool]) -> Iterator[tuple[BinomialPower, ...]]:
        """With the fewest binomials. Those that keep the arguments of the factorials come first."""
        forms = self._below_the_bar()
        splits = (sorted(set(_triangles(forms, j))) for j in range(1, _MOST_BINOMIALS + 1) if forms)

        @cache
        def writings(triangle: Triangle, reach: int) -> list[BinomialPower]:
            every = dict.fromkeys(_writings(triangle, reach))
            return [x for x in every if self.space.is_whole(x.bottom) and is_possible(x)]

        for reach, triangles in product((0, 1), next(filter(None, splits), [])):
            yield from product(*(writings(x, reach) for x in triangles))

    def proposals(self, is_possible: Callable[[BinomialPower], bool]) -> Iterator[Expression]:
        """The simplest first."""
        found = []
        for chosen in dict.fromkeys(islice(self._choices(is_possible), _MOST_CHOICES)):
            taken = ((form, -power) for factor in chosen for form, power in _factorials_of(factor))
            if (quotient := _quotient([*self.powers.items(), *taken])) is not None:
                shown = [*(y for x in chosen for y in x[:2]), *(x for x, power in quotient.steps.items() if power)]
                size = sum(2 + sum(bool(a) + (a < 0) for a in x) for x in shown) + sum(x.power < 0 for x in chosen)
                found.append((size, chosen, quotient))
        for _, chosen, quotient in sorted(found, key=lambda item: item[:2]):
            if (rest := self._rest(quotient)) is not None:
                yield (proposal := rest * prod(map(self.space.binomial, chosen)))
                # At integers that factor has a pole, whose sign depends on the side from which it is met.
                yield from [-proposal] * any(self.space.is_whole(x) for x, _ in quotient.reflections)


def _sign_exponent(factor: Expression) -> Expression | None:
    base, power = as_power(factor)
    return base.operands()[1] * power if is_power(base) and same(base.operands()[0], SR(-1)) else None
