"""What an answer claims, in a form that can be tried at points."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from .._types import Expression
from .arithmetic import BALLS, ONE, ZERO, Unevaluated, Value, Valueless, finite, is_exact, plus, sign, size, times
from .evaluator import SAGE_ERRORS, Evaluator, Place, Program, as_symbolic
from .points import Aim, Points, Region

# Of the largest addend, for what the balls do not cover.
_TOLERANCE = 2.0**-48
# With larger numbers in it, the n from which on a claim holds is not guessed.
_LARGEST_SCALE = 150
# Nothing could stop Sage at a power of this size.
_LARGEST_POWER = 10**5


class Comparison(Protocol):
    def difference(self, evaluator: Evaluator) -> str | None:
        """What was found to be wrong, if anything."""


class Operand(NamedTuple):
    """An expression of the input, or a written one, with other values for some of its symbols."""

    expression: Expression
    is_written: bool = False
    images: Sequence[tuple[Expression, Expression]] = ()


class NoAnswer(Exception):
    """A written expression has no value."""


class Values:
    """Those of one expression. A written one is first given to ``subs``, as a user would, since that may rewrite it."""

    def __init__(
        self, evaluator: Evaluator, expression: Expression, is_written: bool, substitutes: bool = True
    ) -> None:
        self._evaluator, self._expression, self._is_written = evaluator, expression, is_written
        self._substitutes = is_written and substitutes
        self.program = evaluator.program(expression)
        self._names, self._known = sorted(self.program.names), dict[tuple[Value, ...], Value]()

    def _substituted(self, place: Place) -> Value:
        symbols = (x for x in self._expression.variables() if str(x) in self.program.names)
        try:
            constant = self._expression.subs({x: as_symbolic(place[str(x)]) for x in symbols})
        except SAGE_ERRORS:
            return self.program.run(place)
        return self._evaluator.program(constant).run(place)

    def __call__(self, place: Place) -> Value:
        self._evaluator.tick()
        if not self._is_written and self._evaluator.unknowns:
            return finite(self.program.run(place))
        if (key := tuple(place[x] for x in self._names)) not in self._known:
            try:
                is_plain = not self._substitutes or self.program.indices or self.program.is_rational
                is_plain = is_plain or self.program.scale > _LARGEST_POWER
                self._known[key] = finite(self.program.run(place) if is_plain else self._substituted(place))
            except Valueless:
                if self._is_written:
                    raise NoAnswer from None
                raise
        return self._known[key]


def differs(addends: Sequence[Value], tolerance: float = _TOLERANCE) -> bool:
    """Whether they plainly do not add up to zero."""
    total = plus(list(addends))
    if is_exact(total) and tolerance <= _TOLERANCE:
        return bool(total)
    return not BALLS(total).contains_zero() and bool(BALLS(total).abs().lower() > tolerance * max(map(size, addends)))


def shown(place: Place) -> str:
    return ", ".join(f"{name} = {as_symbolic(value)}" for name, value in place.items()) or "its only point"


def _have_values(functions: Sequence[Callable[[Place], Value]], place: Place) -> bool:
    try:
        for function in functions:
            function(place)
    except (NoAnswer, Unevaluated):
        return False
    return True


@dataclass
class Equality:
    """
    The sums of the products in ``left`` and in ``right`` are equal in the region.

    - ``is_defined``: the written parts have values wherever the typed ones have. Else they have some.
    - ``is_total``: the typed parts have values too.
    - ``is_late``: it is claimed only for large values of the first integer.
    - ``is_formal``: it is claimed only where no typed part is zero.
    - ``substitutes``: the written parts must survive ``subs``. Those that only repeat the input need not.
    - ``unknowns``: for a symbolic function its variable, its written value, and its first place if it has one.
    """

    left: Sequence[Sequence[Operand]]
    right: Sequence[Sequence[Operand]]
    region: Region
    is_defined: bool = False
    is_total: bool = False
    is_late: bool = False
    is_formal: bool = False
    substitutes: bool = True
    tolerance: float = _TOLERANCE
    unknowns: Mapping[str, tuple[Expression, Expression, int | None]] = field(default_factory=dict)

    def _unknowns(self, evaluator: Evaluator) -> list[Program]:
        def function(name: str, values: Values, origin: int | None) -> Callable[[Value, Place], Value]:
            def value(index: Value, place: Place) -> Value:
                if origin is not None and sign(index - origin) < 0:
                    raise Unevaluated
                return values({**place, name: index})

            return value

        rows = {f: (str(n), Values(evaluator, x, True), first) for f, (n, x, first) in self.unknowns.items()}
        evaluator.unknowns = {f: function(*row) for f, row in rows.items()}
        return [values.program._replace(names=values.program.names - {n}) for n, values, _ in rows.values()]

    def difference(self, evaluator: Evaluator) -> str | None:
        evaluator.is_formal = self.is_formal
        programs, known = self._unknowns(evaluator), {} if self.unknowns else evaluator.shared

        def factor(part: Operand) -> Callable[[Place], Value]:
            if (key := (id(part.expression), part.is_written, self.substitutes, self.is_formal)) not in known:
                known[key] = Values(evaluator, part.expression, part.is_written, self.substitutes)
            values, images = known[key], {str(x): evaluator.program(y) for x, y in part.images}
            programs.extend([values.program._replace(names=values.program.names - set(images)), *images.values()])
            return lambda place: values({**place, **{x: y.run(place) for x, y in images.items()}} if images else place)

        rows = [
            (side, [(x.is_written, factor(x)) for x in row])
            for side, sum_ in ((ONE, self.left), (-ONE, self.right))
            for row in sum_
        ]
        region, scale = self.region, max(x.scale for x in programs)
        if self.is_late:
            if scale > _LARGEST_SCALE:
                return None
            region = region._replace(start=max(region.start or 0, 0) + 2 * scale + 5)
        points = Points(evaluator, region, programs)
        # A solution for large n need have no values in a sum over its past.
        undefined, has_values = list[Place](), bool(self.unknowns) and any(x.indices for x in programs)

        def aims() -> Iterator[Aim]:
            yield from points.aims()
            if len(undefined) > 3 and not has_values:  # its poles may all be at small integers
                yield from points.far_aims(min(scale, _LARGEST_SCALE))

        for place, is_generic in aims():
            try:
                typed = [[f(place) for is_written, f in row if not is_written] for _, row in rows]
                if self.is_formal and any(BALLS(x).contains_zero() for row in typed for x in row):
                    has_values = has_values or len(undefined) > 3  # they may be all of a narrow support
                    continue
                addends = [
                    times([side, *given, *(f(place) for is_written, f in row if is_written)])
                    for given, (side, row) in zip(typed, rows)
                ]
            except Unevaluated:
                has_values = True
            except Valueless:
                written = [f for _, row in rows for is_written, f in row if is_written]
                if self.is_total and is_generic and _have_values(written, place):
                    return f"the input has no value at {shown(place)}"
            except NoAnswer:
                if self.is_defined and is_generic:
                    return f"the answer has no value at {shown(place)}"
                undefined.append(place)
            else:
                if differs(addends, self.tolerance):
                    return f"it is wrong at {shown(place)}"
                has_values = True
        if len(undefined) > 3 and not has_values:
            return f"the answer has no value at {shown(undefined[-1])}, nor at any other point that was tried"
        return None


@dataclass
class Disproof:
    """The two sides differ at a point."""

    sides: Sequence[Expression]
    witness: Mapping[Expression, Expression]

    def difference(self, evaluator: Evaluator) -> str | None:
        if not all(x.is_symbol() for x in self.witness):
            return None
        with suppress(Valueless, KeyError):
            place = {str(x): evaluator.program(value).run({}) for x, value in self.witness.items()}
            left, right = (finite(evaluator.program(x).run(place)) for x in self.sides)
            if is_exact(left - right) and left - right == ZERO:
                return f"the sides are equal at {shown(place)}"
        return None


@dataclass
class Refusal:
    """A sum has a pole at some values of its integers, or with ``diverges`` it diverges at large ones."""

    typed: Expression
    region: Region
    diverges: bool

    def difference(self, evaluator: Evaluator) -> str | None:
        evaluator.extrapolates = not self.diverges
        program = evaluator.program(self.typed)
        points, reach = Points(evaluator, self.region, [program]), 2 * program.scale + 6
        if reach ** len(points.integers) > 3000:
            return None
        places = list(points.box(reach))
        try:
            for place in places[-2:] if self.diverges and not points.integers[1:] else places:
                finite(program.run(place))
        except Valueless:
            return None
        return f"the sum has a value at {shown(places[-1])}, as at every other point that was tried" if places else None
