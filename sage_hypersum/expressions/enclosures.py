"""
Balls that are proved to contain the values of constant expressions.

A function is refused on a branch cut where Sage's libraries disagree about its value.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from contextlib import suppress

from sage.rings.complex_arb import ComplexBallField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.function import BuiltinFunction, SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg

from .._types import Element, Expression, Ring
from .keys import distinct
from .parts import integer_value, is_algebraic, is_call, name_of, rational_value, subexpressions

Ball = Element

# In bits. Each is tried only if the one before leaves 0 in the ball.
_PRECISIONS = (128, 2048)
_METHODS = ("abs", "conjugate", "exp", "log", "gamma", "psi", "zeta", "erf")
_WAVES = ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch")
# An infinite q-product is multiplied out up to this length.
_FACTORS = 20_000


class NoEnclosure(ArithmeticError):
    """The expression has a symbol or a function for which there is no ball arithmetic."""


def _off_the_cut(z: Ball, both_sides: bool = True) -> Ball:
    size = z.real().abs() if both_sides else z.real()
    if z.imag().contains_zero() and not size < 1:
        raise NoEnclosure
    return z


def _off_the_axis(z: Ball) -> Ball:
    """For a cut along the negative numbers."""
    _off_the_cut(1 - z, both_sides=False)
    return z


def _infinite_product(start: Ball, q: Ball) -> Ball:
    """``(start; q)`` at infinity. Factors ``1 - x`` whose sizes add up to ``s < 1`` are within ``2*s`` of 1."""
    if not q.abs() < 1:
        raise NoEnclosure
    result, enough = start.parent().one(), QQ(2) ** -start.parent().precision()
    for _ in range(_FACTORS):
        if (rest := start.abs() / (1 - q.abs())) < enough:
            break
        result, start = result * (1 - start), start * q
    if not rest < 1:
        raise NoEnclosure
    return result * start.parent().one().add_error((2 * rest).upper())


def _qpochhammer(start: Ball, q: Ball, length: Ball) -> Ball:
    return _infinite_product(start, q) / _infinite_product(start * q**length, q)


def _factorial(z: Ball) -> Ball:
    return (z + 1).gamma()


# By the name and the number of arguments.
_FUNCTIONS: dict[tuple[str, int], Callable[..., Ball]] = {
    **{(name, 1): operator.methodcaller(name) for name in _METHODS + _WAVES},
    ("erfi", 1): lambda z: (z * z.parent().gen(0)).erf() / z.parent().gen(0),
    ("arcsin", 1): lambda z: _off_the_cut(z).arcsin(),
    ("arccos", 1): lambda z: _off_the_cut(z).arccos(),
    ("arctanh", 1): lambda z: _off_the_cut(z).arctanh(),
    ("arctan", 1): lambda z: (_off_the_cut(z * z.parent().gen(0)) / z.parent().gen(0)).arctan(),
    ("arcsinh", 1): lambda z: (_off_the_cut(z * z.parent().gen(0)) / z.parent().gen(0)).arcsinh(),
    ("real_part", 1): lambda z: z.real(),
    ("imag_part", 1): lambda z: z.imag(),
    ("held_number", 1): lambda z: z,
    ("factorial", 1): _factorial,
    ("dilog", 1): lambda z: _off_the_cut(z, both_sides=False).polylog(2),
    ("polylog", 2): lambda s, z: _off_the_cut(z, both_sides=False).polylog(s),
    ("psi", 2): lambda m, z: (-1) ** (m + 1) * _factorial(m) * (m + 1).zeta(z),
    ("hurwitz_zeta", 2): lambda s, z: s.zeta(z),
    ("binomial", 2): lambda a, b: (a - b + 1).rising_factorial(b) * (b + 1).rgamma(),
    ("pochhammer", 2): lambda a, m: a.rising_factorial(m),
    ("harmonic_number", 2): lambda z, s: (z + 1).psi() - s.psi() if s == 1 else s.zeta() - s.zeta(z + 1),
    ("bessel_J", 2): lambda order, z: _off_the_axis(z).bessel_J(order),
    ("bessel_I", 2): lambda order, z: _off_the_axis(z).bessel_I(order),
    ("gamma", 2): lambda a, z: a.gamma(_off_the_axis(z)),
    ("exact_gamma_inc", 2): lambda a, z: a.gamma(_off_the_axis(z)),
    ("principal_power", 2): lambda z, a: z**a,
    ("exp_integral_e1", 1): lambda z: _off_the_axis(z).exp_integral_e(1),
    ("Ei", 1): lambda z: _off_the_axis(z).Ei(),
    ("sin_integral", 1): lambda z: z.Si(),
    ("sinh_integral", 1): lambda z: z.Shi(),
    ("cos_integral", 1): lambda z: _off_the_axis(z).Ci(),
    ("cosh_integral", 1): lambda z: _off_the_axis(z).Chi(),
    ("elliptic_kc", 1): lambda z: _off_the_cut(z, both_sides=False).elliptic_k(),
    ("elliptic_ec", 1): lambda z: _off_the_cut(z, both_sides=False).elliptic_e(),
    ("qbracket", 2): lambda z, q: (1 - q**z) / (1 - q),
    ("qfactorial", 2): lambda z, q: _qpochhammer(q, q, z) / (1 - q) ** z,
    ("qgamma", 2): lambda z, q: _qpochhammer(q, q, z - 1) / (1 - q) ** (z - 1),
    ("qpochhammer", 3): _qpochhammer,
    ("qbinomial", 3): lambda a, b, q: _qpochhammer(q ** (a - b + 1), q, b) / _qpochhammer(q, q, b),
}


def has_enclosure(part: Expression) -> bool:
    """Whether there is ball arithmetic for the outermost operation."""
    head = part.operator()
    if isinstance(head, BuiltinFunction):
        return (name_of(head), part.nops()) in _FUNCTIONS
    return head in (None, add_vararg, mul_vararg, operator.pow)


def _leaf(constant: Expression, field: Ring) -> Ball:
    if constant.is_symbol() or constant.is_infinity():
        raise NoEnclosure
    try:
        return field(QQbar(constant.pyobject())) if constant.is_numeric() else field(constant)
    except (TypeError, ValueError, NotImplementedError):
        raise NoEnclosure from None


def _ball(constant: Expression, field: Ring) -> Ball:
    head, operands = constant.operator(), constant.operands()
    if head is None:
        return _leaf(constant, field) if (value := rational_value(constant)) is None else field(value)
    if is_call(constant, "algebraic"):
        return _ball(operands[0], field)
    if is_call(constant, "qpochhammer") and operands[2].is_infinity():
        return _infinite_product(*(_ball(x, field) for x in operands[:2]))
    if head is operator.pow and (exponent := integer_value(operands[1])) is not None:
        return _ball(operands[0], field) ** exponent
    if not has_enclosure(constant):
        raise NoEnclosure
    function = _FUNCTIONS[name_of(head), len(operands)] if isinstance(head, BuiltinFunction) else head
    return field(function(*(_ball(x, field) for x in operands)))


def enclosure(constant: Expression, precision: int = _PRECISIONS[0]) -> Ball:
    ball = _ball(constant, ComplexBallField(precision))
    if not (ball.real().is_finite() and ball.imag().is_finite()):
        raise NoEnclosure
    return ball


def _decisive(constant: Expression, part: Callable[[Ball], Ball]) -> Ball | None:
    for precision in _PRECISIONS:
        with suppress(NoEnclosure):
            if not (ball := part(enclosure(constant, precision))).contains_zero():
                return ball
    return None


def is_zero(constant: Expression) -> bool | None:
    """``None`` if neither exact algebra nor a ball tells."""
    if (value := rational_value(constant)) is not None:
        return not value
    if _decisive(constant, lambda ball: ball) is not None:
        return False
    return bool(QQbar(constant).is_zero()) if is_algebraic(constant) else None


def real_sign(constant: Expression) -> int | None:
    """The sign of the real part, or ``None`` if neither exact algebra nor a ball tells."""
    if (value := rational_value(constant)) is not None:
        return int(value.sign())
    if (ball := _decisive(constant, lambda ball: ball.real())) is not None:
        return 1 if ball > 0 else -1
    if is_algebraic(constant):
        return int(QQbar(constant).real().sign())
    return 0 if constant.real_part().is_trivial_zero() else None


def unknown_calls(expression: Expression) -> list[Expression]:
    """The values of functions of which nothing is known, such as ``f(a)``."""
    return distinct(x for x in subexpressions(expression) if isinstance(x.operator(), SymbolicFunction))
