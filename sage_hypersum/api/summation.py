r"""
Definite sums.

Every answer is proved for the sum as it was typed, with its bounds, its poles and its small ``n``::

    sage: n, k = var("n k")
    sage: hypersum(k^2*binomial(n, k), (k, 2, n))
    2^(n - 2)*(n + 1)*n - n
"""

from __future__ import annotations

import time
from contextlib import suppress
from functools import partial
from typing import Any

from .._types import Expression
from ..errors import InvalidInput, NoClosedForm, NotHypergeometric, Undecided, warn
from ..reading.multisums import held
from ..reading.problems.problem import Goal
from ..reading.problems.setting import Naming
from ..routes.equations.typed_recurrences import warn_of_poles
from .closed_form import ClosedForm
from .entry import entry_point
from .gated.sum_calls import SumCall
from .recurrence import Recurrence, recurrence_in_errors
from .timeout import within_time


@entry_point
def hypersum(F: Any, *ranges: Any, n: Any = None, q: Any = None, timeout: Any = None) -> Expression:
    """
    Return the sum of ``F`` as an expression that is right for every ``n >= 0`` at which the sum exists.

    INPUT:

    - ``F`` -- a hypergeometric term, or a sum of such terms; a factor may be a sequence, a held sum or a
      ``hypergeometric``
    - ``ranges`` -- ``(k, lo, hi)``, or ``k, lo, hi`` as for Sage's ``sum``; ``(k,)`` or a bare ``k`` means all integers
    - ``n`` -- the main variable, if the bounds do not tell
    - ``q`` -- the base of a q-term, if it does not show in a q-function or as a symbol
    - ``timeout`` -- the seconds after which the search is given up

    Exceptional small ``n`` are added as ``kronecker_delta`` terms. A :class:`HypersumWarning` names
    the ``n`` at which a pole prevents that, any inequality that an integer parameter must satisfy, and
    the conditions of convergence that Sage's assumptions leave open.
    A sum with no other closed form may come in orthogonal polynomials or ``gamma_inc``. With none at all the result
    is Sage's ``hypergeometric`` for an infinite series and else its
    unevaluated sum, with a warning unless it is proved that there is none.

    EXAMPLES::

        sage: n, k, a, b = var("n k a b")
        sage: hypersum(binomial(n, k)^2, (k, 0, n))
        binomial(2*n, n)
        sage: hypersum(binomial(a, k)*binomial(b, n - k), k, 0, n)
        binomial(a + b, n)
        sage: hypersum((-1)^k*binomial(n, k), k)
        kronecker_delta(0, n)
        sage: hypersum(binomial(n, k)^3, (k, 0, n))
        sum(binomial(n, k)^3, k, 0, n)
        sage: hypersum(1/k^2, (k, 1, 10))
        1968329/1270080
        sage: hypersum(1/k^2, (k, 1, oo))
        1/6*pi^2
        sage: hypersum(hypergeometric([-n, a], [b], 1))
        pochhammer(-a + b, n)/pochhammer(b, n)
    """
    call, started = SumCall(Goal.EXPRESSION, F, ranges, n, q, Naming.FALLBACK), time.monotonic()
    try:
        found = within_time(timeout, call.statement)
    except (NoClosedForm, Undecided) as error:
        if isinstance(error, Undecided):
            warn(f"the sum is left unevaluated: {error}")
        with suppress(InvalidInput, Undecided, NotHypergeometric):
            left = timeout and max(float(timeout) - (time.monotonic() - started), float(timeout) / 10)
            if (
                call.problem.is_infinite()
                and not (found := within_time(left, partial(call.statement, Goal.PFQ))).caveats
            ):
                if found.conditions:
                    warn(f"the series converges for {', '.join(map(repr, found.conditions))}")
                return found.claim.expression
        return held(call.problem.sums) if call.problem.whole is None else call.problem.whole.held()
    warn_of_poles(call.variable_of(found.claim), found.claim.failures)
    if found.caveats:
        warn(f"the formula is proved for {', '.join(map(repr, found.caveats))}")
    return found.claim.whole


@entry_point
def closed_form(F: Any, *ranges: Any, n: Any = None, q: Any = None, special: bool = False) -> ClosedForm:
    """
    Return the :class:`ClosedForm` of a sum, with the arguments of :func:`hypersum`.

    ``F`` may also be a formula without a sum, which is then brought into the same form.
    The formula has hypergeometric terms, harmonic numbers and the sequences of the input. :class:`NoClosedForm` is
    raised if none is found and it is proved that there is none in hypergeometric terms. With ``special``, Fibonacci
    numbers, orthogonal polynomials and ``gamma_inc`` are preferred, and held nested sums are the last resort.

    EXAMPLES::

        sage: n, k, x = var("n k x")
        sage: closed_form((-1)^k*binomial(2*n, k)^3, (k, 0, 2*n))
        (-1)^n*factorial(3*n)/factorial(n)^3 for n >= 0
        sage: closed_form(binomial(n - 1, k - 1)*x^(k - 1), (k, 1, n))
        (x + 1)^(n - 1) for n >= 1
        sage: closed_form(binomial(n - k, k), (k, 0, n), special=True)
        fibonacci(n + 1) for n >= 0
        sage: closed_form(binomial(n, k)/(k - 3), (k, 0, n))
        Traceback (most recent call last):
        ...
        UndefinedSum: the denominator k - 3 is zero at n = 3, k = 3, and likewise for infinitely many n
    """
    call = SumCall(Goal.FORMULA, F, ranges, n, q, Naming.PREFERRED if special else Naming.NONE)
    with recurrence_in_errors(call.source):
        found = call.statement()
    n, expression, start, *_ = found.claim
    return ClosedForm(
        variable=n,
        expression=expression,
        valid_from=start,
        conditions=found.conditions,
        assumed=found.assumed,
        source=call.source(found),
    )


@entry_point
def sum_recurrence(F: Any, *ranges: Any, n: Any = None, q: Any = None) -> Recurrence:
    """
    Return a proved :class:`Recurrence` for a sum, with the arguments of :func:`hypersum`.

    ``F`` may be any formula, with or without a sum.
    The boundary terms are in its right side. Its order is lowered by guessing and proving.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: sum_recurrence(binomial(2*n, k), (k, 0, n))
        S(n + 1) - 4*S(n) == -binomial(2*n, n)/(n + 1) for n >= 0

    The telescoper of this term has the order 3::

        sage: sum_recurrence((-1)^k*binomial(n, k)*binomial(4*k, n), (k, 0, n))
        S(n + 1) + 4*S(n) == 0 for n >= 0
    """
    call = SumCall(Goal.RECURRENCE, F, ranges, n, q)
    return Recurrence._of(found := call.statement(), call.source(found))


@entry_point
def as_hypergeometric(F: Any, *ranges: Any, n: Any = None, formal: bool = False) -> Expression:
    """
    Return a single sum as a prefactor times Sage's ``hypergeometric``, with the arguments of :func:`hypersum`.

    Leading zeros are skipped. The series must be infinite or end by itself. A sum of dissimilar terms gives
    one series for each. A warning names any inequality that ``n`` must satisfy.

    With ``formal`` only the parameters count: the series may diverge, and an upper bound that cuts it off is ignored.

    EXAMPLES::

        sage: n, k, x = var("n k x")
        sage: as_hypergeometric(factorial(k)*x^k, (k, 0, oo), formal=True)
        hypergeometric((1, 1), (), x)
        sage: as_hypergeometric(binomial(n, k)^3, (k, 0, n))
        hypergeometric((-n, -n, -n), (1, 1), -1)
        sage: as_hypergeometric(k*x^k/((k^2 + 1)*factorial(k)), (k, 0, oo))
        1/2*x*hypergeometric((-I + 1, I + 1), (-I + 2, I + 2), x)
    """
    found = SumCall(Goal.FORMAL_PFQ if formal else Goal.PFQ, F, ranges, n).statement()
    if found.caveats:
        warn(f"the series is the sum for {', '.join(map(repr, found.caveats))}")
    return found.claim.expression


@entry_point
def convergence_conditions(F: Any, *ranges: Any, n: Any = None, q: Any = None) -> list[Expression]:
    """
    Return conditions on the parameters under which a sum converges, with the arguments of :func:`hypersum`.

    :class:`DivergentSum` is raised if it cannot converge. With a main variable, all this is said of large ``n``.

    EXAMPLES::

        sage: k, a, b, c, q, z = var("k a b c q z")
        sage: convergence_conditions(hypergeometric([a, b], [c], 1))
        [real_part(a + b - c) < 0]
        sage: convergence_conditions(basic_hypergeometric_term([a, b], [c], q, z, k), (k, 0, oo))
        [abs(q) < 1, abs(z) < 1]
        sage: convergence_conditions(factorial(k)*z^k, (k, 0, oo))
        Traceback (most recent call last):
        ...
        DivergentSum: the sum over k diverges: the ratio of consecutive terms is unbounded
    """
    return list(SumCall(Goal.CONVERGENCE, F, ranges, n, q).statement().conditions)
