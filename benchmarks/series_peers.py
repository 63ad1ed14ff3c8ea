"""Series and trigonometric sums beside Sage's ``sum`` and SymPy's ``summation``, judged by mpmath."""

import re
import sys
import warnings
from pathlib import Path

import sympy
from measuring import isolated
from sage.all import (
    QQ,
    SR,
    binomial,
    cos,
    factorial,
    gamma,
    harmonic_number,
    hermite,
    laguerre,
    legendre_P,
    oo,
    rising_factorial,
    sin,
)

from sage_hypersum import hypersum, pochhammer
from sage_hypersum.sequences import fibonacci

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from numerical import numerical_sum

LIMIT = 10.0
_UNEVALUATED = re.compile(r"\b(sum|Sum|hyper|hypergeometric|meijerg|limit)\(")
n, k, j, a, s, t, x = SR.var("n k j a s t x")
POINT = {"n": 5, "a": QQ((3, 7)), "s": QQ((7, 2)), "t": QQ((1, 5)), "x": QQ((-1, 7))}
_CENTRAL, _H, _HALF = binomial(2 * k, k), harmonic_number, QQ((1, 2))
_ALL, _POSITIVE, _FINITE = [(k, 0, oo)], [(k, 1, oo)], [(k, 0, n)]

# For each kind, terms with their ranges and the powers of the logarithm in the rest, if they converge slowly.
KINDS = {
    "Named functions": [
        ((-1) ** k * (x / 2) ** (2 * k) / factorial(k) ** 2, _ALL, None),
        (x**k / (factorial(k) * gamma(k + a + 1)), _ALL, None),
        ((-1) ** k * x ** (2 * k + 1) / (factorial(k) * (2 * k + 1)), _ALL, None),
        (x**k / (factorial(k) * (k + a)), _ALL, None),
        ((-1) ** k * x ** (2 * k + 1) / ((2 * k + 1) * factorial(2 * k + 1)), _ALL, None),
        (x**k / (k * factorial(k)), _POSITIVE, None),
        (_CENTRAL**2 * x**k / 16**k, _ALL, None),
        (_CENTRAL * x**k / (k + 1), _ALL, None),
        (binomial(3 * k, k) * x**k / 2**k, _ALL, None),
        (1 / k**s, _POSITIVE, 0),
        (1 / (k + a) ** s, _ALL, 0),
    ],
    "Constants": [
        ((-1) ** k / (k**3 * _CENTRAL), _POSITIVE, None),
        (1 / (k**2 * _CENTRAL), _POSITIVE, None),
        ((-1) ** k * (4 * k + 1) * _CENTRAL**3 / 64**k, _ALL, 0),
        ((6 * k + 1) * _CENTRAL**3 / 256**k, _ALL, None),
        (_CENTRAL**3 / 64**k, _ALL, 0),
        (
            pochhammer(a, k) ** 2 * pochhammer(3, k) / (factorial(k) * pochhammer(a + _HALF, k) * pochhammer(6, k)),
            _ALL,
            0,
        ),
        (1 / (k**2 + 1), _ALL, 0),
        ((-1) ** k / (2 * k + 1) ** 2, _ALL, 0),
    ],
    "Sequences": [
        (_H(k) * x**k, _POSITIVE, None),
        (_H(k) / k**2, _POSITIVE, 1),
        (_H(k, 2) / k**3, _POSITIVE, 1),
        (_H(k) / (k * 2**k), _POSITIVE, None),
        (fibonacci(k) * x**k, _ALL, None),
        (legendre_P(k, x) * t**k, _ALL, None),
        (hermite(k, x) * t**k / factorial(k), _ALL, None),
        (laguerre(k, x) * t**k, _ALL, None),
    ],
    "Several indices": [
        (x**k * t**j, [*_ALL, (j, 0, k)], None),
        ((k - j) ** 2 * x**k * t**j / (factorial(k) * factorial(j)), [*_ALL, (j, 0, oo)], None),
        (binomial(k + j, j) * x**k * t**j, [*_ALL, (j, 0, oo)], None),
        (1 / factorial(k + j), [*_ALL, (j, 0, oo)], None),
    ],
    "Sines and cosines": [
        (cos(k * x), _FINITE, None),
        (k * sin(k * x), _FINITE, None),
        (binomial(n, k) * cos(k * x), _FINITE, None),
        (t**k * cos(k * x), _ALL, None),
        (t**k * sin(k * x) / k, _POSITIVE, None),
        (cos(k * x) / factorial(k), _ALL, None),
    ],
}


def _with_sage(term, ranges):
    term = term.substitute_function(pochhammer, rising_factorial)
    for bounds in reversed(ranges):
        term = term.sum(*bounds)
    return term


def _with_sympy(term, ranges):
    names = {
        "pochhammer": sympy.rf,
        "harmonic_number": sympy.harmonic,
        "legendre_P": sympy.legendre,
        "Infinity": sympy.oo,
    }
    names |= {name: sympy.Symbol(name, integer=True, nonnegative=True) for name in "nkj"}
    term, *ranges = (sympy.parse_expr(repr(part).replace("^", "**"), names) for part in (term, *ranges))
    return sympy.summation(term, *reversed(ranges))


SUMMERS = {"hypersum": lambda term, ranges: hypersum(term, *ranges), "Sage's sum": _with_sage, "SymPy": _with_sympy}


def _outcome(answer, truth):
    try:
        if isinstance(answer, sympy.Basic):
            value = answer.subs({y: sympy.Rational(str(POINT[y.name])) for y in answer.free_symbols if y.name in POINT})
        else:
            value = (
                answer if _UNEVALUATED.search(str(answer)) else answer.subs({SR.symbol(y): z for y, z in POINT.items()})
            )
        if _UNEVALUATED.search(str(value)):
            return "none"
        return "right" if abs(complex(value.n(60)) - truth) < 1e-11 * max(1, abs(truth)) else "wrong"
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        return "wrong"


def outcomes(term, ranges, logarithms):
    """For each summer ``right``, ``wrong`` or ``none``."""
    truth = complex(numerical_sum(term, ranges, POINT, logarithms))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        runs = (isolated(lambda f=f: f(term, ranges), LIMIT, lambda y: _outcome(y, truth)) for f in SUMMERS.values())
        return [run.value or "none" for run in runs]
