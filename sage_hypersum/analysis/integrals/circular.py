r"""
Changes of variable that make an integrand in circular functions hyperexponential.

All angles are multiples of one angle `y`, up to constants. The range of `y` is cut at the multiples of `\pi` or of
`\pi/2`, and the pieces are shifted and reflected onto one. There the new variable `t` is `\sin y`, `\cos y`, `\tan y`
or `\tan(y/2)`, and the sine and the cosine are rational in `t` and in one positive square root. A power keeps its
principal value, since only positive factors are taken out of its base.

EXAMPLES::

    sage: n = var("n"); integral_recurrence(tan(x)^n, (x, 0, pi/4))
    S(n + 2) + S(n) == 1/(n + 1) for n >= 0
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from math import lcm
from typing import NamedTuple

from sage.functions.log import exp
from sage.functions.trig import arccos, arcsin, arctan, cos, sin, tan
from sage.misc.functional import sqrt
from sage.misc.misc_c import prod
from sage.rings.infinity import infinity
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Expression, complete
from ...algebra.factored import content_of
from ...errors import NotHypergeometric, Undecided
from ...expressions.enclosures import enclosure, real_sign
from ...expressions.keys import distinct, same
from ...expressions.parts import (
    as_power,
    integer_value,
    is_call,
    is_power,
    name_of,
    rational_value,
    subexpressions,
    sum_content,
)
from ...facts.isolation import own_symbol
from ...functions.powers import raised_to
from ...writing.plain.real_forms import is_complex
from .integrands import integrands

# Each function as the powers of the sine and the cosine.
_CIRCULAR = {"sin": (1, 0), "cos": (0, 1), "tan": (1, -1), "cot": (-1, 1), "sec": (0, -1), "csc": (-1, 0)}


class ChangedIntegral(NamedTuple):
    """The sum of the integrals of some terms. Each comes with the way back to the typed variable."""

    pieces: list[tuple[Expression, Callable[[Expression], Expression]]]
    t: Expression
    low: Expression
    high: Expression

    def term(self) -> Expression:
        return sum((term for term, _ in self.pieces), SR.zero())


class _CircularChange(NamedTuple):
    """In terms of ``t`` and of ``root``, whose square is the product of ``radicands``. ``slope`` is ``abs(dy/dt)``."""

    forward: Callable[[Expression], Expression]
    backward: Callable[[Expression], Expression]
    sine: Expression
    cosine: Expression
    slope: Expression
    radicands: Sequence[Expression] = ()


def _tangent(y: Expression) -> Expression:
    return SR(side * infinity) if (side := integer_value(2 * y / pi)) in (1, -1) else tan(y)


def _changes(t: Expression, root: Expression) -> list[_CircularChange]:
    """The last holds from ``-pi`` to ``pi``, the last two from 0 to ``pi``, and all from 0 to ``pi/2``."""
    norm, sides = 1 + t**2, (1 - t, 1 + t)
    return [
        _CircularChange(sin, arcsin, t, root, 1 / root, sides),
        _CircularChange(_tangent, arctan, t / root, 1 / root, 1 / norm, [norm]),
        _CircularChange(cos, arccos, root, t, 1 / root, sides),
        _CircularChange(lambda y: _tangent(y / 2), lambda u: 2 * arctan(u), 2 * t / norm, (1 - t**2) / norm, 2 / norm),
    ]


class _ChangedPiece:
    """Writes a term in ``t``, where ``x == origin + step*y``. The ``positive`` polynomials are so inside the range."""

    def __init__(
        self,
        symbols: Sequence[Expression],
        origin: Expression,
        step: Expression,
        change: _CircularChange,
        ends: Sequence[Expression],
    ) -> None:
        self.x, self.n, self.t, self.root = symbols
        self.origin, self.step, self.change = origin, step, change
        signs = [(self.t, ends[0]), (1 + self.t, 1 + ends[0]), (1 - self.t, 1 - ends[1])]
        self.positive = [1 + self.t**2, *(f for f, y in signs if not y.is_infinity() and real_sign(y) in (0, 1))]

    def place(self, t: Expression) -> Expression:
        return (self.origin + self.step * self.change.backward(t)).expand()

    def _refusal(self, part: Expression) -> NotHypergeometric:
        return NotHypergeometric(f"no change of variable makes {part} hyperexponential")

    def _angle(self, call: Expression) -> tuple[Expression, Expression]:
        """Its multiple of ``y``, and the rest."""
        (angle,) = call.operands()
        return (angle.diff(self.x) * self.step).expand(), angle.subs({self.x: self.origin}).expand()

    def _rational(self, part: Expression) -> Expression | None:
        """As a rational function of ``t`` and the root."""
        head, (base, power) = part.operator(), as_power(part)
        if not part.has(self.x):
            return part
        if head in (add_vararg, mul_vararg):
            return None if (inner := complete(map(self._rational, part.operands()))) is None else head(*inner)
        if power != 1:
            return None if (value := self._rational(base)) is None else value**power
        if is_call(part, "abs") and (value := self._rational(part.operands()[0])) is not None:
            rest = self._factored(value)[0]
            return None if rest.has(self.t) else value * abs(rest) / rest
        if not is_call(part, *_CIRCULAR):
            return None
        slope, phase = self._angle(part)
        if (multiple := integer_value(slope)) is None:
            return None
        check_limit("extension", abs(multiple), "the multiple of an angle")
        s, c, turn = sin(phase), cos(phase), self.change.sine * (1 if multiple > 0 else -1)
        for _ in range(abs(multiple)):
            s, c = (s * self.change.cosine + c * turn).normalize(), (c * self.change.cosine - s * turn).normalize()
        return prod(y**e for y, e in zip((s, c), _CIRCULAR[name_of(head)]))

    def _halves(self, rational: Expression) -> tuple[Expression, Expression]:
        """``A`` and ``B`` in ``t``, for ``A + B*root``."""
        root, mirror = self.root, rational.subs({self.root: -self.root})
        value = {root: sqrt(prod(self.change.radicands, SR.one()).expand())}
        even, odd = (
            y.normalize().subs(value).normalize() for y in ((rational + mirror) / 2, (rational - mirror) / (2 * root))
        )
        return even, odd

    def _factored(self, rational: Expression) -> tuple[Expression, list[tuple[Expression, Expression]]]:
        """A rational function of ``t``, and the powers of positive polynomials that it is multiplied by."""
        even, odd = self._halves(rational)
        if even.is_trivial_zero() == odd.is_trivial_zero():
            raise self._refusal(rational)
        rest, powers = even + odd, [(f, SR(1) / 2) for f in self.change.radicands if even.is_trivial_zero()]
        for factor in self.positive:
            for side in (1, -1):
                while not ((rest**side).numerator() / factor).normalize().denominator().has(self.t):
                    rest = (rest / factor**side).normalize()
                    powers.append((factor, SR(side)))
        return rest, powers

    def _raised(self, rational: Expression, exponent: Expression) -> Expression:
        rest, powers = self._factored(rational)
        result = prod((f ** (e * exponent).expand() for f, e in powers), SR.one())
        slope, offset = (integer_value(y) for y in (exponent.diff(self.n), exponent.subs({self.n: 0})))
        top, bottom = (y.expand() for y in rest.numerator_denominator())
        if slope is not None and offset is not None:
            sign = -1 if not rest.variables() and real_sign(rest) == -1 else 1
            return result * SR(sign) ** (slope % 2 * self.n + offset % 2) * (sign * top) ** exponent / bottom**exponent
        if not rest.has(self.t):
            if not rest.variables() and (real_sign(rest) != 1 or is_complex(rest)):
                raise Undecided(f"the base of a power with the exponent {exponent} is not positive in the whole range")
            return result * raised_to(rest, exponent)
        # Sage would take a number out of a sum together with its sign.
        content = sum_content(top)
        base = (top / content).expand()
        if (scale := content / bottom).variables() or real_sign(scale) != 1 or is_complex(scale):
            raise self._refusal(rest**exponent)
        if (power := base**exponent).operator() is not operator.pow or not same(power.operands()[0], base):
            raise self._refusal(power)
        return result * scale**exponent * power

    def _reduced(self, rational: Expression) -> Expression:
        even, odd = self._halves(rational)
        return even + odd * prod(map(sqrt, self.change.radicands))

    def _written(self, part: Expression) -> Expression:
        head, operands, (base, power) = part.operator(), part.operands(), as_power(part)
        if not part.has(self.x):
            return part
        if head is not mul_vararg and (rational := self._rational(part)) is not None:
            return self._reduced(rational)
        if head in (add_vararg, mul_vararg):
            return SR(head(*map(self._written, operands)))
        if power != 1:
            return self._written(base) ** power
        if is_power(part) and not operands[1].has(self.x) and (rational := self._rational(operands[0])) is not None:
            return self._raised(rational, operands[1].expand())
        if is_call(part, "exp") and (rational := self._rational(operands[0])) is not None:
            return exp(self._reduced(rational))
        if is_call(part, "sin", "cos"):  # of a multiple of n*y
            multiple, rest = self._angle(part)
            point = self.change.cosine + I * self.change.sine
            up, down = (self._raised(point, s * multiple) * exp(s * I * rest) for s in (1, -1))
            return (up + down) / 2 if is_call(part, "cos") else (up - down) / (2 * I)
        raise self._refusal(part)

    def integrand(self, term: Expression) -> Expression:
        return self._written(term) * self._reduced(self.change.slope)


def _common_angle(term: Expression, x: Expression, n: Expression) -> tuple[Expression, Expression] | None:
    """``rate`` and ``phase`` for ``y == rate*x + phase``, if ``x`` stands in circular functions alone."""

    def is_inside(part: Expression) -> bool:
        return is_call(part, *_CIRCULAR) or (not same(part, x) and all(map(is_inside, part.operands())))

    angles = distinct(y.operands()[0] for y in subexpressions(term) if is_call(y, *_CIRCULAR) and y.has(x))
    slopes = [y.diff(x).expand() for y in angles]
    rates = (
        [z for y in slopes for z in (y.subs({n: 0}), y.diff(n)) if not z.is_trivial_zero()] if is_inside(term) else []
    )
    if not rates or any(y.has(x) or y.diff(n).has(n) for y in slopes):
        return None
    if (ratios := complete(rational_value(y / rates[0]) for y in rates)) is None:
        return None
    rate = rates[0] * content_of(ratios)
    phases = (
        y.subs({x: 0}) * rate / slope for y, slope in zip(angles, slopes) if integer_value(slope / rate) in (1, -1)
    )
    return rate, next((y for y in phases if not y.variables() and not is_complex(y)), SR.zero())


def _floor(value: Expression) -> int:
    if (number := rational_value(value.expand())) is not None:
        return int(number.floor())
    if (ball := enclosure(value).real()).lower().floor() != ball.upper().floor():
        raise Undecided(f"it could not be determined whether {value} is an integer")
    return int(ball.lower().floor())


# The range of the new angle, and for each piece the old angle at its zero and the sign of the reflection.
_Folding = tuple[Expression, Expression, list[tuple[Expression, int]]]


def _folded(low: Expression, high: Expression, width: Expression) -> _Folding | None:
    """Into the range from 0 to ``width``, if all pieces have the same image there."""
    first, last = _floor(low / width), -_floor(-high / width)
    check_limit("exceptions", last - first, "the number of pieces of the range")
    ranges, pieces = [], []
    for j in range(first, last):
        start, end = low if j == first else j * width, high if j == last - 1 else (j + 1) * width
        origin, sign = ((j + 1) * width, -1) if j % 2 else (j * width, 1)
        ranges.append(tuple((sign * (y - origin)).expand() for y in (start, end)[::sign]))
        pieces.append((origin, sign))
    return (ranges[0][0], ranges[0][1], pieces) if len(distinct(ranges)) == 1 else None


def _foldings(
    low: Expression, high: Expression, changes: list[_CircularChange]
) -> Iterator[tuple[_Folding, _CircularChange]]:
    halves, quarters = _folded(low, high, SR(pi)), _folded(low, high, pi / 2)
    if halves is not None and (quarters is None or len(halves[2]) < len(quarters[2])):
        yield from ((halves, change) for change in changes[-2:])
    if quarters is not None:
        yield from ((quarters, change) for change in changes)
        return
    middle = _floor((low + high) / pi + QQ((1, 2))) * pi / 2
    if all(real_sign((pi - gap).expand()) in (0, 1) for gap in (high - middle, middle - low)):
        yield ((low - middle).expand(), (high - middle).expand(), [(middle, 1)]), changes[-1]


def _step(changed: ChangedIntegral, n: Expression) -> int:
    """That of the telescoper. A change of variable that makes it larger may miss a shorter recurrence."""
    parts = (part for term, _ in changed.pieces for part in integrands(term, changed.t, n))
    return lcm(*(int(e.diff(n).denominator()) for part in parts for _, e in part.powers))


def circular_changes(
    term: Expression, x: Expression, low: Expression, high: Expression, n: Expression
) -> list[ChangedIntegral]:
    """Integrals that equal the given one and have hyperexponential terms, the plainest first."""
    if (angle := _common_angle(term, x, n)) is None:
        return []
    rate, phase = angle
    ends = [y if y.is_infinity() else (rate * y + phase).expand() for y in (low, high)]
    if any(y.is_infinity() or y.variables() or is_complex(y) for y in ends) or not (
        side := real_sign(ends[1] - ends[0])
    ):
        raise Undecided(f"the limits of an integral of {term} must give its angles real and finite constant values")
    taken = {str(y) for part in (term, x, n) for y in part.variables()}
    t = own_symbol(next(name for j in count() if (name := "t" + "_" * j) not in taken))
    root, found, (first, last) = own_symbol("_root"), [], ends[::side]
    if not (tried := list(_foldings(first, last, _changes(t, root)))):
        raise Undecided(f"split the range of {x} where {rate * x + phase} is a multiple of pi/2")
    for (start, end, moves), change in tried:
        images = [SR(change.forward(y)) for y in (start, end)][:: -1 if change.forward is cos else 1]
        pieces = [_ChangedPiece((x, n, t, root), (y - phase) / rate, sign / rate, change, images) for y, sign in moves]
        with suppress(NotHypergeometric):
            changed = ChangedIntegral([(y.integrand(term) * side / rate, y.place) for y in pieces], t, *images)
            found.append((_step(changed, n), changed))
    return [changed for _, changed in sorted(found, key=operator.itemgetter(0))]
