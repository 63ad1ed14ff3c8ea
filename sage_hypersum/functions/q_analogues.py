r"""
The q-analogues as symbolic functions.

Sage's ``q_binomial``, ``q_factorial`` and ``q_pochhammer`` take integers only. These functions agree with
them there, and stay unevaluated for a symbolic length. For any length `\alpha` that is not an integer,
`(a; q)_\alpha = (a; q)_\infty / (a q^\alpha; q)_\infty`, which needs `|q| < 1`.
"""

from __future__ import annotations

from typing import Any

import mpmath
from sage.combinat.q_analogues import q_binomial
from sage.misc.latex import latex
from sage.rings.complex_mpfr import ComplexField
from sage.rings.infinity import unsigned_infinity
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.symbolic.ring import SR

from .._limits import check_limit
from .common.exact_function import ExactFunction, SmoothFunction, widened
from .rising import _as_integer, _signed_product


def _infinite_product(start: Any, q: Any, precision: int) -> Any:
    field = ComplexField(precision + 20)
    start, q = widened(start, precision + 20), widened(q, precision + 20)
    if abs(q) >= 1:
        raise ValueError(f"an infinite q-product needs abs(q) < 1, but abs(q) is {abs(q).n(20)}")
    with mpmath.workprec(precision + 20):
        value = mpmath.qp(*(mpmath.mpc(str(z.real()), str(z.imag())) for z in (start, q)), maxterms=10**6)
        return field(str(value.real), str(value.imag))


def _numeric(start: Any, q: Any, length: Any, parent: Any) -> Any:
    """``(start; q)_length`` in the precision of ``parent``."""
    count = _as_integer(length)
    if count is not None:
        return _signed_product(lambda j: 1 - start * q**j, count, (start * q) ** 0)
    # Beside an infinite length, Sage finds no common field for the arguments.
    precision = next((int(x.prec()) for x in (parent, start, q) if hasattr(x, "prec")), 53)
    value = _infinite_product(start, q, precision)
    if not SR(length).is_infinity() and abs(length) != float("inf"):
        value /= _infinite_product(start * q**length, q, precision)
    value = ComplexField(precision)(value)
    return value if value.imag() else value.real()


def _at(poly: Any, q: Any) -> Any:
    return sum((c * q**d for d, c in enumerate(poly.list()) if c), ZZ.zero())


class _QPochhammer(SmoothFunction):
    r"""
    The q-Pochhammer symbol `(a; q)_k = (1 - a)(1 - a q) \cdots (1 - a q^{k-1})`; `k` may be negative or infinite.

    EXAMPLES::

        sage: a, q, k = var("a q k")
        sage: qpochhammer(a, q, 2)
        (a*q - 1)*(a - 1)
        sage: qpochhammer(a, q, k).subs(a=3, q=2, k=-1)
        -2
        sage: qpochhammer(1/2, 1/2, oo).n()
        0.288788095086602
        sage: latex(qpochhammer(a, q, k))
        \left(a; q\right)_{k}
    """

    def __init__(self) -> None:
        super().__init__("qpochhammer", nargs=3, conversions={"mathematica": "QPochhammer"})

    def _eval_(self, start: Any, q: Any, length: Any) -> Any:
        count = _as_integer(length)
        if count is not None:
            return _signed_product(lambda j: 1 - start * q**j, count, ZZ.one())
        return ZZ.one() if SR(start).is_trivial_zero() else None

    def _evalf_(self, start: Any, q: Any, length: Any, parent: Any = None, algorithm: Any = None) -> Any:
        return _numeric(start, q, length, parent)

    def _print_latex_(self, start: Any, q: Any, length: Any) -> str:
        return rf"\left({latex(start)}; {latex(q)}\right)_{{{latex(length)}}}"


class _QBinomial(SmoothFunction):
    r"""
    The Gaussian binomial coefficient `(q^{n-k+1}; q)_k / (q; q)_k`, which is 0 for an integer `k < 0`.

    EXAMPLES::

        sage: n, k, q = var("n k q")
        sage: qbinomial(4, 2, q)
        q^4 + q^3 + 2*q^2 + q + 1
        sage: qbinomial(n, k, q).subs(n=4, k=2, q=1), qbinomial(-1, 1, q), qbinomial(n, -1, q)
        (6, -1/q, 0)
        sage: latex(qbinomial(n, k, q))
        \genfrac{[}{]}{0pt}{}{n}{k}_{q}
    """

    def __init__(self) -> None:
        super().__init__("qbinomial", nargs=3, conversions={"mathematica": "QBinomial"})

    def _eval_(self, top: Any, bottom: Any, q: Any) -> Any:
        whole, count = _as_integer(top), _as_integer(bottom)
        if count is None:
            return None
        if count < 0:
            return ZZ.zero()
        if whole is None and count and not SR(top).is_numeric():
            return None
        if whole is None:
            return qpochhammer(q ** (top - count + 1), q, count) / qpochhammer(q, q, count)
        check_limit("terms", count * (whole - count if whole >= 0 else -whole - 1), "the degree of a q-binomial")
        variable = PolynomialRing(ZZ, "q").gen()
        if whole >= 0:
            return _at(variable.parent()(q_binomial(whole, count, variable)), q)
        mirrored = _at(variable.parent()(q_binomial(count - whole - 1, count, variable)), q)
        return (-1) ** count * q ** ZZ(whole * count - count * (count - 1) // 2) * mirrored

    def _evalf_(self, top: Any, bottom: Any, q: Any, parent: Any = None, algorithm: Any = None) -> Any:
        if _as_integer(bottom) is not None:
            return self._eval_(top, bottom, q)
        return _numeric(q ** (top - bottom + 1), q, bottom, parent) / _numeric(q, q, bottom, parent)

    def _print_latex_(self, top: Any, bottom: Any, q: Any) -> str:
        return rf"\genfrac{{[}}{{]}}{{0pt}}{{}}{{{latex(top)}}}{{{latex(bottom)}}}_{{{latex(q)}}}"


class _QBracket(SmoothFunction):
    r"""
    The q-number `[n]_q = (1 - q^n)/(1 - q)`.

    EXAMPLES::

        sage: n, q = var("n q")
        sage: qbracket(3, q), qbracket(-1, q), qbracket(n, q).subs(n=3, q=1)
        (q^2 + q + 1, -1/q, 3)
        sage: latex(qbracket(n, q))
        \left[n\right]_{q}
    """

    def __init__(self) -> None:
        super().__init__("qbracket", nargs=2)

    def _eval_(self, number: Any, q: Any) -> Any:
        count = _as_integer(number)
        if count is None:
            return None
        check_limit("terms", abs(count), "the number of terms in a q-number")
        places = range(min(count, 0), max(count, 0))
        return (1 if count >= 0 else -1) * sum((q ** ZZ(j) for j in places), ZZ.zero())

    def _evalf_(self, number: Any, q: Any, parent: Any = None, algorithm: Any = None) -> Any:
        return number if q == 1 else (1 - q**number) / (1 - q)

    def _print_latex_(self, number: Any, q: Any) -> str:
        return rf"\left[{latex(number)}\right]_{{{latex(q)}}}"


def _factorial(count: int, q: Any) -> Any:
    return unsigned_infinity if count < 0 else _signed_product(lambda j: qbracket(j + 1, q), count, ZZ.one())


def _numeric_factorial(number: Any, q: Any, parent: Any) -> Any:
    count = _as_integer(number)
    return _factorial(count, q) if count is not None else _numeric(q, q, number, parent) / (1 - q) ** number


class _QFactorial(SmoothFunction):
    r"""
    The q-factorial `[n]_q! = (q; q)_n / (1 - q)^n`. It is infinite at the negative integers.

    EXAMPLES::

        sage: n, q = var("n q")
        sage: qfactorial(3, q), 1/qfactorial(n, q).subs(n=-1)
        ((q^2 + q + 1)*(q + 1), 0)
        sage: latex(qfactorial(n, q))
        \left[n\right]_{q}!
    """

    def __init__(self) -> None:
        super().__init__("qfactorial", nargs=2, conversions={"mathematica": "QFactorial"})

    def _eval_(self, number: Any, q: Any) -> Any:
        count = _as_integer(number)
        return None if count is None else _factorial(count, q)

    def _evalf_(self, number: Any, q: Any, parent: Any = None, algorithm: Any = None) -> Any:
        return _numeric_factorial(number, q, parent)

    def _print_latex_(self, number: Any, q: Any) -> str:
        return rf"\left[{latex(number)}\right]_{{{latex(q)}}}!"


class _QGamma(SmoothFunction):
    r"""
    The q-gamma function `\Gamma_q(z) = (q; q)_{z-1} / (1 - q)^{z-1}`.

    EXAMPLES::

        sage: z, q = var("z q")
        sage: qgamma(3, q)
        q + 1
        sage: qgamma(1/2, 1/2).n()
        1.572032725786...
        sage: latex(qgamma(z, q))
        \Gamma_{q}\left(z\right)
    """

    def __init__(self) -> None:
        super().__init__("qgamma", nargs=2, conversions={"mathematica": "QGamma"})

    def _eval_(self, number: Any, q: Any) -> Any:
        count = _as_integer(number)
        return None if count is None else _factorial(count - 1, q)

    def _evalf_(self, number: Any, q: Any, parent: Any = None, algorithm: Any = None) -> Any:
        return _numeric_factorial(number - 1, q, parent)

    def _print_latex_(self, number: Any, q: Any) -> str:
        return rf"\Gamma_{{{latex(q)}}}\left({latex(number)}\right)"


class _Generic(ExactFunction):
    """The condition ``generic(q)``: the base is not zero or a root of unity, and makes no denominator vanish."""

    def __init__(self) -> None:
        super().__init__("generic", nargs=1)

    def _print_latex_(self, q: Any) -> str:
        return rf"{latex(q)} \text{{ generic}}"


qpochhammer = _QPochhammer()
qbinomial = _QBinomial()
qbracket = _QBracket()
qfactorial = _QFactorial()
qgamma = _QGamma()
generic = _Generic()

# The place of the base among the arguments of each function.
BASE_PLACES = {qpochhammer: 1, qbinomial: 2, qbracket: 1, qfactorial: 1, qgamma: 1}
