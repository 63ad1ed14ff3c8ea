r"""
The internal form of a hypergeometric term.

A term is ``coefficient * poly * prod(base[i]^v[i]) * prod(rising^exponent)``. A *rising*
``(step, L)`` is the product of an irreducible polynomial ``step(t)`` over ``0 <= t < L``,
for a linear form ``L``. With ``step = t + 1`` it is ``factorial(L)``, the only kind that has
poles; with ``step = t + a`` it is ``pochhammer(a, L)``. Each shift class has one ``step``,
and ``L`` is never expanded, so ``factorial(k + 10^6)`` is as cheap as ``factorial(k)``. Without
``coefficient`` and ``poly`` it is the *pure part*.

A term may also have *generators*, such as harmonic numbers, at linear forms. It is then not
hypergeometric in the variables of those forms, and has no shift quotient in them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from .._limits import check_limit
from .._types import Element, Poly
from ..algebra import forms
from ..algebra.dispersion import shift_classes
from ..algebra.factored import ONE, Factored, normalise
from ..algebra.forms import Form, Images
from ..algebra.operators import Operator
from ..algebra.shift import Shift
from ..errors import NotHypergeometric, Undecided
from .unrolling import Unrolled, solved

Rising = tuple[Poly, Form]


class Generator:
    """
    A factor that is not hypergeometric, known by how it shifts: ``operator`` applied to it is ``side``.

    Both are in the first variable of the ring. That holds, with nonzero outer coefficients, from ``start`` on, or
    without one at all integers. ``values`` has at least the first that it needs. Generators with one ``key`` are equal.
    """

    # That of a harmonic number, which grows too slowly to change a test of convergence. All others have none.
    weight = 0

    def __init__(
        self,
        key: tuple[Any, ...],
        operator: Operator,
        side: Sequence[Term],
        start: int | None,
        values: Mapping[int, Element],
    ) -> None:
        self.key, self.operator, self.side, self.start, self.order = key, operator, side, start, operator.order
        self._first, mirrored = min(values), {-place: value for place, value in values.items()}
        self._upwards = Unrolled(self.order, self._first, values, partial(self._step, 1))
        self._downwards = Unrolled(self.order, min(mirrored), mirrored, partial(self._step, -1))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Generator) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def first_values(self) -> list[Term]:
        """Those that determine it, but for zeros."""
        return [x for j in range(self.order) if (x := self.value(self._first + j)) is not None]

    def value(self, place: int) -> Term | None:
        """``None`` stands for zero. Raises ``ZeroDivisionError`` below the start."""
        if self.start is not None and place < self.start:
            raise ZeroDivisionError("the sequence has no value there")
        check_limit("terms", abs(place) * 10, "ten times the index of a sequence")
        shift, value = self.operator.shift, self._upwards(place) if place >= self._first else self._downwards(-place)
        top, bottom = (
            shift.ring(p) for x in [shift.ring.fraction_field()(value)] for p in (x.numerator(), x.denominator())
        )
        return Term(shift, shift.factor(bottom) ** -1, top) if top else None

    def _step(self, direction: int, n: int, recent: Sequence[Element]) -> Element:
        m = n if direction > 0 else -n - self.order
        sides = (solved([bottom], [], top) for x in self.side if (y := x.at(0, m)) for top, bottom in [y.fraction()])
        return solved([poly for _, poly in self.operator.at(m)][::direction], recent, sum(sides))


class Occurrence(NamedTuple):
    """A generator at a linear form."""

    generator: Generator
    argument: Form

    def order_key(self) -> tuple[tuple[Any, ...], Form]:
        return self.generator.key, self.argument


class Term:
    """
    A nonzero term. It is never changed in place.

    ``poly`` is a numerator that has not been factored, since it may be large and no algorithm needs that.
    """

    __slots__ = ("_pure_quotients", "_quotients", "bases", "coefficient", "generators", "poly", "risings", "shift")

    def __init__(
        self,
        shift: Shift,
        coefficient: Factored = ONE,
        poly: Poly | None = None,
        bases: tuple[Factored, ...] | None = None,
        risings: dict[Rising, int] | None = None,
        generators: tuple[Occurrence, ...] = (),
    ) -> None:
        self.shift, self.generators = shift, generators
        if poly is None or poly.is_one():
            poly = shift.ring.one()
        elif poly.degree() <= 1:
            coefficient, poly = coefficient * Factored.of(poly), shift.ring.one()
        else:
            unit, poly = normalise(poly)
            coefficient = coefficient * Factored(unit)
        self.coefficient, self.poly = coefficient, poly
        self.bases = bases or (ONE,) * shift.rank
        self.risings = risings or {}
        self._quotients: dict[tuple[int, int], Factored] = {}
        # Shared with the rational multiples of the term.
        self._pure_quotients: dict[tuple[int, int], Factored] = {}

    @staticmethod
    def power(shift: Shift, base: Factored, exponent: Form) -> Term:
        """``base^exponent`` for a base that is free of the discrete variables."""
        rest, order = shift.split_base(base)
        coefficient = base ** exponent[-1]
        if order:
            coefficient *= Factored(ONE.unit, {x: order * a for x, a in zip(shift.gens, exponent[:-1]) if a})
        result = Term(shift, coefficient, None, tuple(rest**a for a in exponent[:-1]))
        return result._with_least_bases() if any(a not in (0, 1) for a in exponent[:-1]) else result

    @staticmethod
    def rising(shift: Shift, step: Poly, length: Form) -> Term:
        if forms.is_constant(length):
            return Term(shift, shift.run(step, length[-1]))
        if shift.is_fixed(step, shift.running):
            return Term._triangular(shift, length)
        return Term(shift, risings={(step, length): 1})

    @staticmethod
    def quadratic(shift: Shift, weights: dict[tuple[int, int], int]) -> Term:
        """
        The power of ``q`` whose exponent has these multiples of ``binomial(v[i], 2)`` and of ``v[i]*v[j]``.

        The rising of the step ``t`` is ``q^binomial(L, 2)``. Only the lengths ``v[i]`` and ``v[i] + v[j]`` are used.
        """
        totals: dict[Form, int] = {}
        for (i, j), weight in weights.items():
            first, second = (forms.variable(shift.rank, index) for index in (i, j))
            for length, sign in [(first, 1)] if i == j else [(forms.add(first, second), 1), (first, -1), (second, -1)]:
                totals[length] = totals.get(length, 0) + sign * weight
        step = shift.gens[shift.running]
        return Term(shift, risings={(step, length): total for length, total in totals.items() if total})

    @staticmethod
    def _triangular(shift: Shift, length: Form) -> Term:
        """``q^binomial(length, 2)``."""
        *slopes, constant = length
        weights = {(i, j): a * b for i, a in enumerate(slopes) for j, b in enumerate(slopes) if i <= j}
        linear = (*(a * (a - 1) // 2 + a * constant for a in slopes), constant * (constant - 1) // 2)
        return Term.quadratic(shift, weights).times(shift.step(shift.gens[shift.running], linear))

    @staticmethod
    def bilinear(shift: Shift, first: Form, second: Form) -> Term:
        """``q^(first*second)``."""
        whole, *parts = (Term._triangular(shift, form) for form in (forms.add(first, second), first, second))
        return whole / parts[0] / parts[1]

    def _with_least_bases(self) -> Term:
        """A power of q that has built up in a base is moved into the rational part."""
        for index, base in enumerate(self.bases):
            if base is not ONE and self.shift.split_base(base)[1]:
                power = Term.power(self.shift, base, forms.variable(self.shift.rank, index))
                self.coefficient *= power.coefficient
                self.bases = (*self.bases[:index], power.bases[index], *self.bases[index + 1 :])
        return self

    @staticmethod
    def factorial(shift: Shift, length: Form) -> Term:
        return Term.rising(shift, shift.factorial_step, length)

    @staticmethod
    def with_quotient(shift: Shift, quotient: Factored, index: int) -> Term:
        """A term in one variable whose shift quotient is ``quotient``."""
        variable, result = forms.variable(shift.rank, index), Term(shift)
        for origin, powers in shift_classes(shift, quotient, index).items():
            step, offset = step_of_class(shift, shift.rename(origin, index, shift.running))
            for position, power in powers.items():
                result *= Term(shift, risings={(step, forms.plus(variable, position - offset)): power})
        if power := quotient.powers.get(shift.gens[index], 0) if shift.is_fixed(shift.gens[index], index) else 0:
            result *= Term(shift, risings={(shift.gens[shift.running], variable): power})
        return result * Term.power(shift, quotient / result.quotient(index), variable)

    def _with(self, coefficient: Factored, poly: Poly | None) -> Term:
        result = Term(self.shift, coefficient, poly, self.bases, self.risings, self.generators)
        result._pure_quotients = self._pure_quotients
        return result

    def with_generators(self, generators: Iterable[Occurrence] = ()) -> Term:
        """The term with these generators in place of its own."""
        result = self.times(ONE)
        result.generators = tuple(sorted(generators, key=Occurrence.order_key))
        return result

    def has_generators_in(self, *indices: int) -> bool:
        return any(forms.involves(occurrence.argument, indices) for occurrence in self.generators)

    def times(self, coefficient: Factored, poly: Poly | None = None) -> Term:
        """The product with a nonzero rational function."""
        if poly is not None:
            return self._with(self.coefficient * coefficient, poly if self.poly.is_one() else self.poly * poly)
        result = self._with(self.coefficient * coefficient, None)
        result.poly = self.poly
        return result

    def pure(self) -> Term:
        """The powers and risings alone."""
        return self._with(ONE, None)

    def factored(self) -> Term:
        return self if self.poly.is_one() else self._with(self.coefficient * self.shift.factor(self.poly), None)

    def is_rational(self) -> bool:
        return not self.risings and not self.generators and all(base.is_one() for base in self.bases)

    def fraction(self) -> tuple[Poly, Poly]:
        """The numerator and denominator of the rational part."""
        numerator, denominator = self.coefficient.fraction(self.shift.ring)
        return numerator * self.poly, denominator

    def __mul__(self, other: Term) -> Term:
        risings = dict(self.risings)
        for rising, exponent in other.risings.items():
            total = risings.pop(rising, 0) + exponent
            if total:
                risings[rising] = total
        bases = tuple(a if b is ONE else a * b for a, b in zip(self.bases, other.bases))
        result = Term(self.shift, self.coefficient * other.coefficient, None, bases, risings)
        result.poly = other.poly if self.poly.is_one() else self.poly if other.poly.is_one() else self.poly * other.poly
        if self.generators or other.generators:
            result = result.with_generators(self.generators + other.generators)
        return result._with_least_bases()

    def __pow__(self, exponent: int) -> Term:
        if exponent == 1:
            return self
        if self.generators:
            if exponent < 0:
                raise NotHypergeometric("a sequence such as a harmonic number stands in a denominator")
            check_limit("extension", exponent, "the exponent of a sequence")
            return (self.with_generators() ** exponent).with_generators(self.generators * exponent)
        term = self.factored()
        bases = tuple(base if base is ONE else base**exponent for base in term.bases)
        risings = {rising: power * exponent for rising, power in term.risings.items() if exponent}
        return Term(self.shift, term.coefficient**exponent, None, bases, risings)._with_least_bases()

    def __truediv__(self, other: Term) -> Term:
        return self * other**-1

    def __neg__(self) -> Term:
        return self.times(Factored(-1))

    def __repr__(self) -> str:
        return f"Term({self.coefficient}, {self.poly}, {self.bases}, {self.risings}, {self.generators})"

    def factorials(self) -> Iterator[tuple[Form, int]]:
        """The arguments of the factorials, with their exponents."""
        step = self.shift.factorial_step
        return ((length, exponent) for (other, length), exponent in self.risings.items() if other == step)

    def regularity(self) -> list[Form]:
        """Where no factorial in the numerator has a pole, and each generator obeys its equation."""
        constraints = [forms.plus(form, -x.start) for x, form in self.generators if x.start is not None]
        return [length for length, exponent in self.factorials() if exponent > 0] + constraints

    def support(self) -> list[Form]:
        """The inequalities outside which a factorial in the denominator makes the term zero."""
        return [length for length, exponent in self.factorials() if exponent < 0]

    def poles(self) -> list[Poly]:
        """The factors of the denominator that depend on a discrete variable."""
        return [f for f, power in self.coefficient.powers.items() if power < 0 and self.shift.involves_lattice(f)]

    def quotient(self, index: int, steps: int = 1) -> Factored:
        """The term after ``steps`` shifts of one variable over the term itself, both without ``poly``."""
        shift = self.shift
        if self.generators and self.has_generators_in(index):
            raise Undecided("a sequence such as a harmonic number stands where only a hypergeometric term is supported")
        if (index, steps) in self._quotients:
            return self._quotients[index, steps]
        moved, pure = shift.move_all(self.coefficient, index, steps), self._pure_quotient(index, steps)
        return self._quotients.setdefault(
            (index, steps), Factored.product([(moved, 1), (self.coefficient, -1), (pure, 1)]) if moved.powers else pure
        )

    def _pure_quotient(self, index: int, steps: int) -> Factored:
        if (index, steps) in self._pure_quotients:
            return self._pure_quotients[index, steps]
        shift, parts = self.shift, [(self.bases[index], steps)]
        for (step, length), exponent in self.risings.items():
            distance = length[index] * steps
            check_limit("degree", abs(distance * exponent), "the degree of a shift quotient")
            for j in range(min(distance, 0), max(distance, 0)):
                parts.append((shift.step(step, forms.plus(length, j)), exponent if distance > 0 else -exponent))
        return self._pure_quotients.setdefault((index, steps), Factored.product(parts))

    def full_quotient(self, index: int) -> Factored:
        return self.factored().quotient(index)

    def shifted(self, index: int, steps: int) -> Term:
        if not steps:
            return self
        poly, scale = self.shift.move(self.poly, index, steps)
        coefficient = self.shift.move_all(self.coefficient, index, steps) * scale * self.bases[index] ** steps
        risings = {(step, forms.plus(f, f[index] * steps)): power for (step, f), power in self.risings.items()}
        result = Term(self.shift, coefficient, poly, self.bases, risings)
        generators = (Occurrence(x, forms.plus(form, form[index] * steps)) for x, form in self.generators)
        return result.with_generators(generators) if self.generators else result

    def substitute(self, images: Images) -> Term | None:
        """
        Put forms in for variables; ``None`` stands for zero.

        Raises ``ZeroDivisionError`` if the term has a pole all over the image.
        """
        shift = self.shift
        lengths = [(step, forms.substitute(length, images), power) for (step, length), power in self.risings.items()]
        zeros = [e for step, f, e in lengths if step == shift.factorial_step and forms.is_constant(f) and f[-1] < 0]
        parts = [(shift.evaluate(f, images), power) for f, power in self.coefficient.powers.items()]
        if any(power > 0 for power in zeros) or any(part.is_zero() and power < 0 for part, power in parts):
            raise ZeroDivisionError("the term has a pole")
        if zeros or any(part.is_zero() for part, _ in parts):
            return None
        poly, scale = shift.substitute(self.poly, images)
        if not poly:
            return None
        risings: dict[Rising, int] = {}
        for step, length, power in lengths:
            risings[step, length] = risings.get((step, length), 0) + power
        parts += [(shift.run(step, f[-1]), power) for (step, f), power in risings.items() if forms.is_constant(f)]
        coefficient = Factored.product([*parts, (scale, 1), (Factored(self.coefficient.unit), 1)])
        bases = tuple(ONE if i in images else base for i, base in enumerate(self.bases))
        left = {rising: power for rising, power in risings.items() if power and not forms.is_constant(rising[1])}
        quadratic = {rising: left.pop(rising) for rising in list(left) if shift.is_fixed(rising[0], shift.running)}
        result = Term(shift, coefficient, poly, bases, left)
        for (_, length), power in quadratic.items():
            result *= Term._triangular(shift, length) ** power
        for i, image in images.items():
            if not self.bases[i].is_one():
                result *= Term.power(shift, self.bases[i], image)
        for generator, form in self.generators:
            if not forms.is_constant(form := forms.substitute(form, images)):
                result = result.with_generators((*result.generators, Occurrence(generator, form)))
            elif (value := generator.value(form[-1])) is None:
                return None
            else:
                result *= value
        return result

    def at(self, index: int, value: int) -> Term | None:
        return self.substitute({index: forms.constant(self.shift.rank, value)})


def step_of_class(shift: Shift, origin: Poly) -> tuple[Poly, int]:
    """The step that stands for the shift class of ``origin``, and its position in the class."""
    factorial_origin, position = shift.position(shift.factorial_step, shift.running)
    return (shift.factorial_step, position) if origin == factorial_origin else (origin, 0)


def substitute_all(terms: list[Term], images: Images) -> list[Term]:
    return [image for term in terms if (image := term.substitute(images)) is not None]
