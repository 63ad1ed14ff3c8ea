"""
The normal form of constants.

The circular and hyperbolic functions become exponentials, binomials and Pochhammer symbols become gamma values, and
gamma values are brought together by the formulas of reflection and multiplication.
"""

from __future__ import annotations

from collections.abc import Callable

from sage.functions.gamma import gamma, psi
from sage.functions.log import exp, log
from sage.functions.trig import sin
from sage.misc.functional import sqrt
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression, Head, Number
from ..expressions.parts import integer_value, is_call, name_of, rational_part, rational_value

# The numerator and the denominator of each function, as the signs of exp(-x) beside exp(x); 0 stands for 2.
_QUOTIENTS = {"sinh": (-1, 0), "cosh": (1, 0), "tanh": (-1, 1), "coth": (1, -1), "sech": (0, 1), "csch": (0, -1)}
_CIRCULAR = {"sin": "sinh", "cos": "cosh", "tan": "tanh", "cot": "coth", "sec": "sech", "csc": "csch"}

WAVE_NAMES = (*_QUOTIENTS, *_CIRCULAR)


def gamma_arguments(constant: Expression) -> list[tuple[Expression, int]]:
    """The gamma values of a binomial or a Pochhammer symbol, with their exponents. None is a pole."""
    if not is_call(constant, "binomial", "pochhammer"):
        return []
    a, b = constant.operands()
    found = [(a + 1, 1), (b + 1, -1), (a - b + 1, -1)] if is_call(constant, "binomial") else [(a + b, 1), (a, -1)]
    wholes = (integer_value(x.expand()) for x, _ in found)
    return [] if any(x is not None and x <= 0 for x in wholes) else found


def in_exponentials(name: str, x: Expression, exp: Callable[[Expression], Expression] = exp) -> Expression:
    unit = SR(I) if name in _CIRCULAR else SR.one()
    signs = _QUOTIENTS[_CIRCULAR.get(name, name)]
    top, bottom = ((exp(unit * x) + s * exp(-unit * x)) / (unit if s < 0 else 1) if s else SR(2) for s in signs)
    return top / bottom


def whole_steps(x: Expression) -> int:
    return int(rational_part(x).floor())


def _bessel(head: Head, order: Expression, z: Expression) -> Expression | None:
    """With the constant of the order in [0, 2)."""
    steps, sign = whole_steps(order), 1 if name_of(head) == "bessel_J" else -1
    check_limit("extension", abs(steps) // 4, "a quarter of the order of a Bessel function")
    if steps in (0, 1):
        return None
    place = order - steps
    low, high = head(place, z), head(place + 1, z)
    for j in range(1, steps):
        low, high = high, (sign * (2 * (place + j) * high / z - low)).expand()
    for j in range(0, steps, -1):
        low, high = (2 * (place + j) * low / z - sign * high).expand(), low
    return SR(high if steps > 0 else low)


def _psi(order: int, x: Expression) -> Expression | None:
    """With the constant of the argument in [0, 1)."""
    steps = whole_steps(x) if integer_value(x) is None else 0
    if not steps:
        return None
    check_limit("dispersion", abs(steps), "the shift of a psi value")
    gap = sum((x - steps + j) ** -(order + 1) for j in range(min(steps, 0), max(steps, 0)))
    return psi(order, x - steps) + (-1) ** order * ZZ(order).factorial() * (gap if steps > 0 else -gap)


def respelled(constant: Expression) -> Expression | None:
    """The value of a function in those of the normal form, or ``None`` if it is in that form."""
    operands = constant.operands()
    if is_call(constant, *WAVE_NAMES):
        return in_exponentials(constant.operator().name(), operands[0])
    if arguments := gamma_arguments(constant):
        return prod(gamma(x) ** power for x, power in arguments)
    if is_call(constant, "log") and len(operands) == 1:
        value = rational_value(operands[0])
        if value is not None and value.height() < 10**18 and not (value in ZZ and ZZ(value).is_prime()):
            return sum((power * log(SR(p)) for p, power in value.factor()), I * pi * int(value < 0))
    if is_call(constant, "harmonic_number") and (order := integer_value(operands[1]) or 0) > 0:
        gap = psi(order - 1, operands[0] + 1) - psi(order - 1, 1)
        return gap * (-1) ** (order - 1) / ZZ(order - 1).factorial()
    if is_call(constant, "bessel_J", "bessel_I"):
        return _bessel(constant.operator(), *operands)
    if is_call(constant, "psi") and (m := 0 if len(operands) == 1 else integer_value(operands[0])) is not None:
        return _psi(m, operands[-1])
    return None


def gamma_in_units(x: Expression, multiple: int) -> Expression | None:
    """``gamma(x)`` in gamma values of ``x/multiple``, whose multiple is then 1."""
    if multiple < 0:
        return pi / (sin(pi * x, hold=True) * gamma(1 - x))
    if multiple == 1:
        return None
    check_limit("extension", multiple, "the multiple of a parameter in a gamma value")
    scale = (2 * pi) ** QQ((1 - multiple, 2)) * SR(multiple) ** (x - QQ((1, 2)))
    return scale * prod(gamma((x + j) / multiple) for j in range(multiple))


def gamma_of_fraction(x: Number) -> Expression | None:
    """For a rational in (0, 1): in gamma values below 1/2 whose denominator is not twice an odd number."""
    if x.denominator() % 4 == 2:
        return 2 ** SR(1 - 2 * x) * sqrt(pi) * gamma(SR(2 * x)) / gamma(SR(x + QQ((1, 2))))
    return gamma_in_units(SR(x), -1) if 2 * x > 1 else None
