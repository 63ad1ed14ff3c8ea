"""
Faults of SageMath 9.5 that the package works around.

If ``mpmath`` was imported before Sage, it computes with integers of its own, which Sage's conversion refuses, so that
even ``bessel_J(0, 1).n()`` raises. Answers hold such functions, so the conversion is replaced there. A host on which it
works is left alone.
"""

from __future__ import annotations

import sys
from typing import Any

import mpmath
from sage.functions import exp_integral
from sage.libs.mpmath import all as exports
from sage.libs.mpmath import utils
from sage.rings.complex_mpfr import ComplexField, ComplexNumber
from sage.rings.integer_ring import ZZ
from sage.rings.real_mpfr import RealField
from sage.structure.element import Element


def _to_mpmath(value: Any, precision: int) -> Any:
    if isinstance(value, (list, tuple)):
        return [_to_mpmath(x, precision) for x in value]
    if not isinstance(value, Element):
        return value
    if value.parent() is ZZ:
        return int(value)
    number = ComplexField(precision)(value)
    real, imaginary = (mpmath.mpf(x.str(base=10)) if x.is_NaN() or x.is_infinity() else _exactly(x) for x in number)
    return mpmath.mpc(real, imaginary) if imaginary or isinstance(value, ComplexNumber) else real


def _exactly(number: Any) -> Any:
    sign, mantissa, exponent = number.sign_mantissa_exponent()
    return mpmath.ldexp(int(sign * mantissa), int(exponent) if mantissa else 0)


def _to_sage(value: Any, precision: int) -> Any:
    if isinstance(value, mpmath.mpc):
        return ComplexField(precision)(*(_to_sage(x, precision) for x in (value.real, value.imag)))
    if not mpmath.isfinite(value):
        return RealField(precision)(float(value))
    sign, mantissa, exponent, _ = mpmath.mpf(value)._mpf_
    return RealField(precision)((-1) ** sign * int(mantissa)) * RealField(precision)(2) ** int(exponent)


def _call(function: Any, *arguments: Any, prec: int = 53, parent: Any = None, **options: Any) -> Any:
    precision = parent.prec() if hasattr(parent, "prec") else 53 if parent else prec
    with mpmath.workprec(int(precision) + 20):
        converted = {name: _to_mpmath(x, precision + 20) for name, x in options.items()}
        result = _to_sage(function(*_to_mpmath(arguments, precision + 20), **converted), precision)
    if parent is None:
        return result
    try:
        return parent(result)
    except TypeError:
        return complex(result) if parent is float else result


def mend_numerical_values() -> None:
    try:
        utils.call(mpmath.exp, 1)
    except TypeError:
        utils.call = exports.call = exp_integral.mpmath_utils_call = _call


def mark_as_handled(interrupt: KeyboardInterrupt) -> None:
    """
    Until cysignals lets go of an interrupt, each integer that is freed costs a collection of all garbage.

    On SageMath 9.5 that includes the integers in its traceback, which can take hours. It lets go of the last exception
    that the prompt has shown.
    """
    before = vars(sys).get("last_value", interrupt)
    sys.last_value = interrupt
    try:
        ZZ(2**70) + 1  # cysignals looks when an integer is freed
    finally:
        sys.last_value = before
        if before is interrupt:
            del sys.last_value
