"""
Multiple sums from the inside out.

An inner sum that depends on the outer variables through one linear form is a sequence in that form. Its recurrence
makes the next sum a single sum with a sequence, which is far cheaper than one certificate for all indices.

Source: Schneider, *A new Sigma approach to multi-summation* (2005).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sage.arith.misc import gcd
from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from ..._types import Expression, Head, complete
from ...errors import HypersumError
from ...expressions.equation import Equation
from ...expressions.parts import factors_of, integer_value, substituted
from ...facts.isolation import own_symbol
from ...proofs.statement import Statement
from ...reading.multisums import Multisum, Range
from ..equations.own_sequences import sequence_of

# The recurrence of a sum in the given variable.
RecurrenceOf = Callable[[Multisum, Expression], Statement[Equation]]

# With this many indices even inner sums that close are worth taking one by one.
_MANY_INDICES = 4


def _in_one_form(inner: Multisum, outer: Sequence[Expression], m: Expression) -> tuple[Multisum, Expression] | None:
    """The sum with ``m`` for a linear form in the outer variables, and that form. The upper bound shows it."""
    ((index, low, high),) = inner.ranges
    slopes = complete(integer_value(high.diff(x)) for x in outer) if high.is_rational_expression() else None
    if slopes is None or not any(slopes):
        return None
    slopes = [slope // gcd(slopes) for slope in slopes]
    form = sum((slope * x for slope, x in zip(slopes, outer)), SR.zero())
    if (pivot := next((j for j, slope in enumerate(slopes) if abs(slope) == 1), None)) is None:
        return None
    image = {outer[pivot]: slopes[pivot] * (m - form) + outer[pivot]}
    term, low, high = (substituted(x, image) for x in (inner.term, low, high))
    if any(x.has(y) for x in (term, low, high) for y in outer):
        return None
    return Multisum(term, (Range(index, low, high),)), form


def with_inner_sequences(multisum: Multisum, main: Expression, recurrence_of: RecurrenceOf) -> Multisum | None:
    """The same sum with one index, if there is such a form of it and that promises to be the faster."""
    term, ranges, m = multisum.term, list(multisum.ranges), own_symbol("_m")
    stages: list[Head] = []
    for depth in range(len(ranges) - 1, 0, -1):
        index, outer = ranges[depth].index, [main, *(bounds.index for bounds in ranges[:depth])]
        inside, outside = (
            prod((x for x in factors_of(term) if x.has(index) == side), SR.one()) for side in (True, False)
        )
        found = _in_one_form(Multisum(inside, (ranges[depth],)), outer, m)
        if found is None:
            return None
        try:
            written = recurrence_of(found[0], m)
            is_cheap = written.claim.order <= 1 and len(ranges) < _MANY_INDICES and not stages
            if is_cheap or written.conditions or written.claim.base is not None:
                return None
            stages.append(sequence_of(f"inner{depth}", written.claim))
        except HypersumError:
            return None
        term = outside * stages[-1](found[1])
    return Multisum(term, (ranges[0],))
