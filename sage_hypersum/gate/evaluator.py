"""An expression as a function of a point. It walks the tree once, and never asks Sage to simplify."""

from __future__ import annotations

import operator
import time
import zlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import count, islice
from typing import Any, NamedTuple

from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer import Integer
from sage.rings.qqbar import QQbar
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.expression import Expression as SageExpression
from sage.symbolic.function import BuiltinFunction, SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression, Head
from ..errors import HypersumError
from . import approximations
from .arithmetic import (
    ANALYTIC,
    BALLS,
    DEFINITIONS,
    ONE,
    POLE,
    ZERO,
    Unevaluated,
    Value,
    Valueless,
    blurred,
    finite,
    floor,
    infinite_q_product,
    is_exact,
    is_zero,
    over,
    plus,
    power,
    settled,
    sign,
    size,
    times,
    whole,
)

# The values of the symbols, by name.
Place = dict[str, Value]
Compiled = Callable[[Place], Value]

# What Sage raises at a pole, or for a function that it cannot evaluate.
SAGE_ERRORS = (ArithmeticError, AttributeError, HypersumError, RuntimeError, TypeError, ValueError)
_EXTREME = 2**40
# No deadline can stop a call of Sage's, so only these functions are given to it.
_QUICK = ("zeta", "hurwitz_zeta", "elliptic_kc", "elliptic_ec")
_FAMILIES = ("trig", "hyperbolic", "log", "error", "exp_integral", "gamma", "bessel", "orthogonal_polys", "other")
_QUICK_MODULES = (__name__.partition(".")[0], *(f"sage.functions.{x}" for x in _FAMILIES))
_MOST_NODES, _MOST_ADDENDS = 20_000, 20_000
# Sage's numerical values are asked for to this many bits, of which half are trusted.
_SAGE_BITS = 128
_SPLITS = ("kronecker_delta", "min", "max", "abs", "sgn", "unit_step")


class Program(NamedTuple):
    """
    ``scale`` is the size of the largest number, past which the expression is taken to follow one rule.

    The zeros of the ``splits`` are where it changes from one case to another. With ``is_analytic`` it has more than the
    functions of finite combinatorial sums, so it may have a cut or a period.
    """

    run: Compiled
    names: frozenset[str] = frozenset()
    scale: int = 1
    is_rational: bool = True
    splits: tuple[Program, ...] = ()
    indices: frozenset[str] = frozenset()
    is_analytic: bool = False


def _joined(run: Compiled, parts: Sequence[Program], is_rational: bool = False, bound: str | None = None) -> Program:
    names, scale, splits, indices, is_analytic = frozenset[str](), 1, tuple[Program, ...](), frozenset[str](), False
    for place, part in enumerate(parts):
        names |= part.names if place or bound is None else part.names - {bound}
        scale, splits, indices = max(scale, part.scale), splits + part.splits, indices | part.indices
        is_rational, is_analytic = is_rational and part.is_rational, is_analytic or part.is_analytic
    if bound is not None:
        splits, indices = tuple(x for x in splits if bound not in x.names), indices | {bound}
    return Program(run, names, scale, is_rational, splits, indices, is_analytic)


def _gap(first: Program, second: Program) -> Program:
    return _joined(lambda place: finite(first.run(place)) - finite(second.run(place)), [first, second], True)


def _has_fraction(x: Expression) -> bool:
    return not x.is_integer() if x.is_numeric() else any(map(_has_fraction, x.operands()))


def _unknown(place: Place) -> Value:
    raise Unevaluated


def as_symbolic(value: Value) -> Expression:
    """Exact if the value is."""
    if is_exact(value):
        return SR(value)
    if value.is_exact():
        return value.real().mid().exact_rational() + I * value.imag().mid().exact_rational()
    if value.accuracy() < _SAGE_BITS or (value.imag().contains_zero() and not value.imag().is_zero()):
        raise Unevaluated  # it may lie on either side of a cut
    if value.imag().is_zero() and (2520 * value.real()).contains_integer():
        raise Unevaluated  # a rational in disguise, at which there may be a pole
    return SR(value.real().mid() if value.imag().is_zero() else value.mid())


def _has_extreme_weight(addend: Expression) -> bool:
    """Such an addend may stay hidden beside the others for long, or hide them."""
    weight = addend.operands()[-1] if addend.operator() is mul_vararg else addend
    return bool(weight.is_numeric() and type(weight.pyobject()) is Rational and QQ(weight).height() > _EXTREME)


def _may_be_pole(x: Value) -> bool:
    """Sage gets only the middle of a ball, and would step beside a pole at a Gaussian integer."""
    if is_exact(x) or x.is_exact():
        return False
    return bool(x.real().contains_integer() and x.imag().contains_integer())


def _number(value: Any) -> Value:
    if type(value) is Rational or isinstance(value, (int, Integer)):
        return QQ(value)
    if not isinstance(value, (float, complex)) and value.parent().is_exact():
        return settled(BALLS(QQbar(value)))
    ball = BALLS(ComplexField(53)(value)) if isinstance(value, (float, complex)) else BALLS(value)
    if whole(plain := settled(ball)) is not None:
        return plain
    bits = min(53, value.parent().precision()) if hasattr(value, "parent") else 53
    return ball * BALLS(BALLS.base()(1).add_error(2.0 ** (6 - bits)))  # a decimal stands for its digits


def compares(order: Callable[[int, int], bool], gap: Value) -> bool:
    if order in (operator.eq, operator.ne):
        return is_zero(gap) == (order is operator.eq)
    return order(sign(gap), 0)


class Evaluator:
    """
    All its work ends after ``seconds``. ``unknowns`` gives values to symbolic functions; any other is some function.

    Without ``extrapolates``, only a series that converges geometrically has a value. With ``is_formal``, a range that
    runs backwards has none.
    """

    def __init__(self, seconds: float) -> None:
        self._deadline, self.extrapolates, self.is_formal = time.monotonic() + seconds, True, False
        self.unknowns: Mapping[str, Callable[[Value, Place], Value]] = {}
        # What one comparison has computed, for the next.
        self.shared: dict[Hashable, Any] = {}
        self._nodes = 0

    def is_late(self) -> bool:
        return time.monotonic() > self._deadline

    def tick(self) -> None:
        if self.is_late():
            raise Unevaluated

    def program(self, expression: Expression) -> Program:
        self._nodes = 0
        return self._compiled(expression)

    def relation(self, relation: Expression) -> Program:
        """The left side less the right one."""
        return _gap(*map(self.program, relation.operands()))

    def _compiled(self, expression: Expression) -> Program:
        head = expression.operator()
        if head is None:
            return self._leaf(expression)
        self._nodes += expression.number_of_operands()
        if self._nodes > _MOST_NODES or self.is_late():
            raise Unevaluated
        operands, name = expression.operands(), head.name() if isinstance(head, BuiltinFunction) else None
        if isinstance(head, SymbolicFunction):
            if hasattr(head, "_eval_") or hasattr(head, "_evalf_"):  # it has values of its own, at least in places
                return _joined(_unknown, [self._compiled(x) for x in operands])
            return self._some_function(head.name(), [self._compiled(x) for x in operands])
        if name in ("sum", "product", "finite_product"):
            return self._folded(plus if name == "sum" else times, *operands)
        if name in ("integrate", "held_integral") and len(operands) == 4:
            return self._integral(*operands)
        if name in ("cases", "open_cases"):
            return self._cases([pair.operands() for pair in operands[0].operands()])
        if name == "hypergeometric":
            return self._hypergeometric(operands[0].operands(), operands[1].operands(), operands[2])
        if name == "algebraic":
            return self._leaf(operands[0])
        if name == "algebraic_series":
            return self._by_sage(lambda x: head(*operands[:-1], x), [self._compiled(operands[-1])])
        if name == "qpochhammer" and operands[2].is_infinity():
            return self._applied(infinite_q_product, [self._compiled(x) for x in operands[:2]])
        parts = [self._compiled(x) for x in operands]
        runs = [x.run for x in parts]
        if head is add_vararg or head is mul_vararg:
            combine = plus if head is add_vararg else times
            result = _joined(lambda place: combine([run(place) for run in runs]), parts, True)
            if head is add_vararg and any(map(_has_extreme_weight, operands)):
                return result._replace(scale=_EXTREME)
            is_weighted = head is mul_vararg and not parts[-1].names and not all(x.is_symbol() for x in operands[:-1])
            return result._replace(scale=max(x.scale for x in parts[:-1])) if is_weighted else result
        if head is operator.pow:
            base, exponent = runs
            is_whole = operands[1].is_numeric() and whole(exponent({})) is not None
            result = _joined(lambda place: power(base(place), exponent(place)), parts, is_whole)
            if not parts[0].names:  # a base changes no rule, but one very close to 1 can hide a part for long
                return result._replace(scale=parts[1].scale) if parts[0].scale < _EXTREME else result
            return result if is_whole or not _has_fraction(operands[1]) else result._replace(is_analytic=True)
        return self._call(head, name, parts) if name else _joined(_unknown, parts)

    def _leaf(self, expression: Expression) -> Program:
        if expression.is_symbol():
            name = str(expression)
            return Program(operator.itemgetter(name), frozenset([name]))
        number = expression.pyobject() if expression.is_numeric() else None
        if isinstance(number, SageExpression):  # Sage wraps the modulus of a complex number
            return self._compiled(number)
        if type(number) is Integer:
            exact = Rational(number)
            return Program(lambda place: exact, frozenset(), abs(int(exact)))
        if expression.is_infinity():
            return Program(lambda place: POLE)
        try:
            value = settled(BALLS(expression)) if number is None else _number(number)
        except (*SAGE_ERRORS, Unevaluated):
            return Program(_unknown)
        if is_exact(value):
            scale = max(abs(value).ceil(), value.denominator())
        else:
            scale = max(size(value).ceil(), (1 / size(value)).ceil()) if size(value) else 1
        return Program(lambda place: value, scale=int(scale))

    def _applied(self, function: Callable[..., Value], parts: Sequence[Program]) -> Program:
        runs = [x.run for x in parts]
        return _joined(lambda place: function(*[finite(run(place)) for run in runs]), parts)

    def _some_function(self, name: str, parts: Sequence[Program]) -> Program:
        if (unknown := self.unknowns.get(name)) is not None:
            return _joined(lambda place: unknown(finite(parts[0].run(place)), place), parts)
        seed = QQ((zlib.crc32(name.encode()) % 89 + 2, 97))
        return self._applied(
            lambda *xs: seed + over(ONE, seed + sum((x + seed * j) ** 2 for j, x in enumerate(xs, 1))), parts
        )

    def _call(self, head: Head, name: str, parts: Sequence[Program]) -> Program:
        if (function := DEFINITIONS.get((name, len(parts))) or DEFINITIONS.get((name, None))) is None:
            is_quick = name in _QUICK or type(head).__module__.startswith(_QUICK_MODULES)
            return self._by_sage(head, parts) if is_quick else _joined(_unknown, parts)
        result = self._applied(function, parts)
        if name in ANALYTIC:
            return result._replace(is_analytic=True)
        if name in _SPLITS and result.names:
            return result._replace(splits=(*result.splits, _gap(*parts[:2]) if parts[1:] else parts[0]))
        return result

    def _by_sage(self, head: Callable[..., Any], parts: Sequence[Program]) -> Program:
        """Special functions and sequences have the values that a user gets."""
        known: dict[tuple[Value, ...], Value] = {}

        def value(*arguments: Value) -> Value:
            if arguments not in known:
                self.tick()
                if any(size(x) > (600 if (whole(x) or 0) > 0 else 64) or _may_be_pole(x) for x in arguments):
                    raise Unevaluated
                try:
                    call = SR(head(*map(as_symbolic, arguments)))
                    if call.is_numeric() and call.is_exact():
                        known[arguments] = _number(call.pyobject())
                    else:
                        ball = settled(BALLS(ComplexField(_SAGE_BITS)(call.n(_SAGE_BITS))))
                        error = 2.0 ** (-_SAGE_BITS // 2) * (size(ball) + 2.0**-30)
                        real = BALLS(ball).imag().is_zero()
                        known[arguments] = BALLS(BALLS(ball).real().add_error(error)) if real else blurred(ball, error)
                except SAGE_ERRORS:
                    raise Unevaluated from None
            return known[arguments]

        return self._applied(value, parts)._replace(is_analytic=True)

    def _cases(self, pairs: Sequence[Sequence[Expression]]) -> Program:
        tests = [_gap(*map(self._compiled, x.operands())) if x.is_relational() else self._compiled(x) for x, _ in pairs]
        orders = [x.operator() if x.is_relational() else operator.ne for x, _ in pairs]
        values = [self._compiled(x) for _, x in pairs]

        def run(place: Place) -> Value:
            for test, order, value in zip(tests, orders, values):
                if compares(order, test.run(place)):
                    return value.run(place)
            raise Unevaluated

        result = _joined(run, [*tests, *values])
        return result._replace(splits=(*(x for x in tests if x.names), *result.splits))

    def _series(self, term: Callable[[int], Value], scale: int, values: Sequence[Value]) -> Value:
        largest: float = max([0.0, *(float(size(x)) for x in values)])
        if scale > 150 or not (reach := 4 + 2 * scale * (1 + largest)) < 300:
            raise Unevaluated
        return approximations.series(term, int(reach), self.extrapolates)

    def _limits(self, *bounds: Expression) -> tuple[list[Program], Callable[[Place], list[Value | None]]]:
        parts = [None if x.is_infinity() else self._compiled(x) for x in bounds]
        return [x for x in parts if x], lambda place: [x and finite(x.run(place)) for x in parts]

    def _folded(
        self, combine: Callable[[list[Value]], Value], term: Expression, index: Expression, *bounds: Expression
    ) -> Program:
        body, name, (parts, limits) = self._compiled(term), str(index), self._limits(*bounds)

        def run(place: Place) -> Value:
            inner = dict(place)

            def at(j: Value) -> Value:
                self.tick()
                inner[name] = j
                return finite(body.run(inner))

            low, high = limits(place)
            first, last = None if low is None else -floor(-low), None if high is None else floor(high)
            if first is not None and last is not None:
                if last - first > _MOST_ADDENDS or (self.is_formal and last - first < -1):
                    raise Unevaluated
                return combine([at(Rational(j)) for j in range(int(first), int(last) + 1)])
            if combine is not plus:
                raise Unevaluated
            ends = [(ZERO, 1), (-ONE, -1)] if first is last else [(last, -1) if first is None else (first, 1)]
            others = [place[x] for x in body.names if x != name]
            return plus([self._series(lambda j, a=a, s=s: at(a + s * j), body.scale, [a, *others]) for a, s in ends])  # type: ignore[misc]

        return _joined(run, [body, *parts], bound=name)

    def _integral(self, term: Expression, x: Expression, *bounds: Expression) -> Program:
        body, name, (parts, limits) = self._compiled(term), str(x), self._limits(*bounds)
        side = -1 if bounds[0].is_positive_infinity() or bounds[1].is_negative_infinity() else 1

        def run(place: Place) -> Value:
            def at(value: Value) -> Value:
                self.tick()
                try:
                    return finite(body.run({**place, name: value}))
                except Valueless:  # it may be integrable all the same
                    raise Unevaluated from None

            if body.scale > 30:  # the nodes could miss a peak
                raise Unevaluated
            return side * approximations.integral(at, *limits(place)[::side])

        return _joined(run, [body, *parts], bound=name)

    def _hypergeometric(self, upper: Sequence[Expression], lower: Sequence[Expression], z: Expression) -> Program:
        def value(z: Value, *parameters: Value) -> Value:
            tops, bottoms, terms = parameters[: len(upper)], parameters[len(upper) :], [ONE]

            def term(place: int) -> Value:
                for j in islice(count(len(terms) - 1), max(place + 1 - len(terms), 0)):
                    self.tick()
                    top = times([terms[-1], z, *(a + j for a in tops)])
                    terms.append(ZERO if is_zero(top) else over(top, times([j + ONE, *(b + j for b in bottoms)])))
                return terms[place]

            try:
                return self._series(term, 1, parameters)
            except Valueless:  # Sage continues it past its disc
                raise Unevaluated from None

        return self._applied(value, [self._compiled(x) for x in (z, *upper, *lower)])
