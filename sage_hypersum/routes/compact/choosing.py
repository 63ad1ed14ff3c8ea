"""The value of a sum in some reading of its symbols, in the most compact form that can be proved."""

from __future__ import annotations

from contextlib import suppress

from ...errors import HypersumError
from ...expressions.parts import is_algebraic, is_call, is_power, subexpressions
from ...proofs.statement import Statement, SumValue
from ...reading.problems.problem import Problem
from ...reading.problems.setting import Naming
from ..placeholders.large_numbers import with_fewer_exceptions
from ..readings.integer_rule import in_some_reading
from ..route import Solve
from .one_formula import in_one_formula
from .widening import across_chambers


def _by_name(problem: Problem, found: Statement[SumValue], solve: Solve) -> Statement[SumValue]:
    """Powers of irrational numbers may be Binet's formula."""
    powers = (x.operands() for x in subexpressions(found.claim.expression) if is_power(x))
    if problem.setting.naming is Naming.FALLBACK and any(
        exponent.variables() and not base.is_numeric() and is_algebraic(base) for base, exponent in powers
    ):
        with suppress(HypersumError):
            named = in_some_reading(problem.with_setting(naming=Naming.PREFERRED), solve)
            is_named = any(is_call(x, "fibonacci", "lucas") for x in subexpressions(named.claim.whole))
            if is_named and 2 * len(repr(named.claim.whole)) < len(repr(found.claim.whole)):
                return named
    return found


def value(problem: Problem, solve: Solve) -> Statement[SumValue]:
    found = in_some_reading(problem, solve)
    for improved in (with_fewer_exceptions, across_chambers, in_one_formula, _by_name):
        found = improved(problem, found, solve)
    return found
