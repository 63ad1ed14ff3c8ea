"""A choice between formulas that keeps what is substituted into it."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import Any

from sage.functions.other import cases, floor
from sage.misc.latex import latex
from sage.rings.complex_double import CDF
from sage.symbolic.constants import NaN
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from .._types import Expression
from .common.foreign_forms import BySubstitution
from .structure import key_of

_OTHERWISE = r"\text{otherwise}"


def _pairs(branches: Any) -> list[tuple[Expression, Expression]]:
    """Sage hands over tuples or expressions that hold them."""

    def items(x: Any) -> list[Any]:
        return list(x) if isinstance(x, (tuple, list)) else x.operands()

    return [(SR(test), SR(value)) for test, value in map(items, items(branches))]


def _truth(test: Expression) -> bool | None:
    if not test.is_relational():
        return not test.is_trivial_zero()
    gap = (test.lhs() - test.rhs()).expand()
    if gap.variables():
        return None
    return bool(test.operator()(gap.pyobject(), 0)) if gap.is_numeric() else bool(test)


def _test_at(test: Expression, images: Any, options: int) -> Expression:
    """Sage has no floor of a complex number, but that is no integer."""
    if test.operator() is operator.eq and test.has(floor(SR.wild())):
        values = (images.apply_to(call.operands()[0], options) for call in test.find(floor(SR.wild())))
        if any(not x.variables() and not x.is_real() and CDF(x).imag() for x in values):
            return SR.zero()
    return images.apply_to(test, options)


class _Cases(BuiltinFunction):
    r"""
    The value of the first pair ``(test, value)`` whose test holds.

    Sage's ``cases`` ignores a substitution that leaves its tests open. This one prints alike and does not.

    EXAMPLES::

        sage: n, m, k = var("n m k")
        sage: value = hypersum(k*kronecker_delta(k, m), (k, 1, n)); value
        cases(((n >= m, m), (1, 0)))
        sage: value.subs(m=3)
        cases(((n >= 3, 3), (1, 0)))
        sage: value.subs(m=3).subs(n=5)
        3
    """

    acts_as = "cases"
    EvaluationMethods = BySubstitution

    def __init__(self) -> None:
        super().__init__("open_cases", nargs=1)

    def __call__(self, branches: Iterable[Any], **options: Any) -> Expression:
        return SR(super().__call__(SR._force_pyobject(tuple(_pairs(branches))), **options))

    def _eval_(self, branches: Any) -> Expression | None:
        pairs = _pairs(branches)
        verdicts = [_truth(test) for test, _ in pairs]
        left = [(pair, verdict) for pair, verdict in zip(pairs, verdicts) if verdict is not False]
        if left and left[0][1]:
            return left[0][0][1]
        return self([pair for pair, _ in left]) if 0 < len(left) < len(pairs) else None

    def _subs_(self, images: Any, options: int, branches: Any) -> Expression:
        """A branch that is not taken is not evaluated: it may have a pole there."""
        kept = []
        for test, value in _pairs(branches):
            test = _test_at(test, images, options)
            if (verdict := _truth(test)) is not False:
                kept.append((SR.one() if verdict else test, images.apply_to(value, options)))
            if verdict:
                break
        return self(kept)

    def _tderivative_(self, branches: Any, diff_param: Expression) -> Expression:
        """Where the variable takes one case to another, neither formula tells the derivative."""
        slopes: list[tuple[Expression, Expression]] = []
        for test, value in _pairs(branches):
            if test.is_relational() and test.has(diff_param):
                border = test.lhs() == test.rhs()
                if not any(key_of(border) == key_of(earlier) for earlier, _ in slopes):
                    slopes.append((border, SR(NaN)))
                if test.operator() is operator.eq:
                    continue
            slopes.append((test, value if value.has(NaN) else value.diff(diff_param)))
        return SR.zero() if all(x.is_trivial_zero() for _, x in slopes) else self(slopes)

    def _print_(self, branches: Any) -> str:
        return f"cases({tuple(_pairs(branches))})"

    def _print_latex_(self, branches: Any) -> str:
        rows = (f"{latex(x)} & {latex(t) if t.is_relational() else _OTHERWISE}" for t, x in _pairs(branches))
        return r"\begin{cases}" + r"\\".join(rows) + r"\end{cases}"

    def _sympy_(self, branches: Any) -> Any:
        return cases._sympy_(branches)


open_cases = _Cases()
