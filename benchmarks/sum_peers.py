"""Sage's ``sum`` and SymPy's ``summation`` beside ``hypersum``, all judged by direct summation."""

import re
import sys
import warnings
from pathlib import Path

import sympy
from measuring import isolated
from sage.all import QQ, SR, rising_factorial
from terms import POINT

from sage_hypersum import hypersum, pochhammer

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from direct import direct_sum

LIMIT = 20.0
_UNEVALUATED = re.compile(r"\b(sum|Sum|hyper|hypergeometric)\(")


def _with_sage(term, bounds):
    return term.substitute_function(pochhammer, rising_factorial).sum(*bounds)


def _with_sympy(term, bounds):
    names = {"pochhammer": sympy.rf, **{x: sympy.Symbol(x, integer=True, nonnegative=True) for x in "nk"}}
    term, *bounds = (sympy.parse_expr(repr(x).replace("^", "**"), names) for x in (term, *bounds))
    return sympy.summation(term, bounds)


SUMMERS = {"hypersum": hypersum, "Sage's sum": _with_sage, "SymPy's summation": _with_sympy}


def _value(answer, point):
    if isinstance(answer, sympy.Basic):
        return complex(answer.subs({x: sympy.Rational(str(point[x.name])) for x in answer.free_symbols}).evalf(30))
    return complex(answer.subs({SR.symbol(name): x for name, x in point.items()}).n(100))


def _outcome(answer, term, bounds, start):
    if isinstance(answer, sympy.Basic):  # a case distinction on a parameter is settled
        answer = answer.subs({sympy.Symbol(name): sympy.Rational(str(x)) for name, x in POINT.items()})
    if _UNEVALUATED.search(str(answer)):
        return "none"
    for place in range(start, start + 6):
        point = {**POINT, "n": QQ(place)}
        truth = complex(direct_sum(term, [bounds], point))
        try:
            if not abs(_value(answer, point) - truth) <= 1e-9 * max(1, abs(truth)):
                return "wrong"
        except (ArithmeticError, TypeError, ValueError):
            return "wrong"
    return "right"


def attempt(summer, term, bounds, start):
    """Whether the answer is ``right``, ``wrong`` or ``none``, and the seconds that it took."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        run = isolated(lambda: summer(term, bounds), LIMIT, lambda answer: _outcome(answer, term, bounds, start))
    return run.value or "none", run.seconds
