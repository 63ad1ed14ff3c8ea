"""
Powers such as ``exp(-0.0123*k)`` or ``1.05^(k/365)``, with a symbol for what they grow by in one step.

As they stand they would need a polynomial or a number field of high degree.
"""

from __future__ import annotations

from collections.abc import Hashable

from sage.functions.log import exp
from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from ..._types import Expression
from ...expressions.enclosures import real_sign
from ...expressions.parts import factors_of, is_call, is_power, rational_value, replaced, subexpressions
from ...facts.isolation import own_symbol
from ...functions.structure import key_of
from ...proofs.statement import Statement, SumValue
from ...reading.problems.problem import Problem
from ..route import Solve
from .putting_back import by_symbols

# A number in a slope with a numerator or a denominator past this is replaced before the sum is tried as it is.
_HEIGHT = 24


def _is_exponential(part: Expression) -> bool:
    """The powers of a positive number cross no cut."""
    if not is_power(part):
        return is_call(part, "exp")
    base, exponent = part.operands()
    return bool(exponent.variables() and not base.variables() and base.is_real() and real_sign(base) == 1)


def _by_steps(problem: Problem, solve: Solve, height: int) -> Statement[SumValue] | None:
    discrete = problem.discrete()
    steps: dict[Hashable, tuple[Expression, Expression]] = {}

    def slopes_of(part: Expression) -> dict[Expression, Expression]:
        """None, unless they are awkward."""
        slopes = {x: part.operands()[-1].diff(x) for x in discrete if _is_exponential(part) and part.has(x)}
        numbers = (x for slope in slopes.values() for x in map(rational_value, factors_of(slope)) if x is not None)
        is_awkward = any(x.height() > height and (x.denominator() > 1 or is_call(part, "exp")) for x in numbers)
        return slopes if is_awkward and not any(x.has(y) for x in slopes.values() for y in discrete) else {}

    def rule(part: Expression) -> Expression | None:
        if not (slopes := slopes_of(part)):
            return None
        *bases, exponent = part.operands()

        def power(x: Expression) -> Expression:
            return bases[0] ** x if bases else exp(x)

        def symbol_for(slope: Expression) -> Expression:
            return steps.setdefault(key_of(power(slope)), (own_symbol(f"_base{len(steps)}"), power(slope)))[0]

        signs = {x: -1 if (rational_value(factors_of(slope)[-1]) or 0) < 0 else 1 for x, slope in slopes.items()}
        factors = (symbol_for(signs[x] * slope) ** (signs[x] * x) for x, slope in slopes.items())
        return prod(factors, power(exponent.subs(dict.fromkeys(slopes, SR.zero()))))

    if not any(slopes_of(x) for multisum in problem.sums for x in subexpressions(multisum.term)):
        return None
    general = problem.mapped(lambda multisum: multisum._replace(term=replaced(multisum.term, rule)))
    return by_symbols(general, solve, dict(steps.values()))


def value(problem: Problem, solve: Solve) -> Statement[SumValue] | None:
    return _by_steps(problem, solve, _HEIGHT)


def value_at_any_slope(problem: Problem, solve: Solve) -> Statement[SumValue] | None:
    return _by_steps(problem, solve, 1)
