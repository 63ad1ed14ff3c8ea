r"""
Solving linear recurrences with polynomial coefficients.

An equation is typed with a symbolic function::

    sage: n = var("n"); S = function("S")
    sage: solve_recurrence(S(n + 1) == 2*S(n) + 1, S(n), initial={0: 0})
    2^n - 1

In its place a Sage Ore polynomial or a :class:`Recurrence` may be given.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from sage.symbolic.ring import SR

from .._types import Expression, Head
from ..errors import InvalidInput
from ..expressions.equation import ORDINARY
from ..facts.isolation import isolated, released
from ..reading.problems.setting import Naming
from ..reading.sequences.equations import as_difference, as_unknown
from ..routes.equations.operator_solutions import all_hypergeometric, all_polynomial, all_rational, all_solutions
from ..routes.equations.own_sequences import defined_sequence
from ..routes.equations.reformulations import solve_with_history
from ..routes.equations.symbolic_places import solve_with_places
from ..routes.equations.systems import solve_system
from .entry import entry_point
from .gated.equation_calls import EquationCall, checked_system
from .recurrence import Recurrence, recurrence_in_errors


def _check_mapping(initial: Any) -> None:
    if initial is not None and not isinstance(initial, Mapping):
        raise InvalidInput(f"initial must be a dictionary such as {{0: 1}}, not {initial!r}")


@entry_point
def petkovsek(equation: Any, unknown: Any = None, q: Any = None, fold: int = 1) -> list[Expression]:
    """
    Return a basis of the hypergeometric solutions of a homogeneous recurrence.

    INPUT:

    - ``equation`` -- a linear recurrence with rational functions as coefficients
    - ``unknown`` -- the unknown, as ``S(n)``
    - ``q`` -- the base of a q-recurrence, whose coefficients are rational in ``q^n``, if it does not show as a symbol
    - ``fold`` -- an integer `m`; the solutions are then the `m`-fold ones, which are hypergeometric
      on each residue class modulo `m`

    The list is complete, also where a solution needs algebraic constants. Each solution holds for
    all large ``n``.

    EXAMPLES::

        sage: n = var("n"); S = function("S")
        sage: petkovsek((n - 1)*S(n + 2) - (n^2 + 3*n - 2)*S(n + 1) + 2*n*(n + 1)*S(n) == 0, S(n))
        [2^n, factorial(n)]
        sage: petkovsek(S(n + 2) == S(n + 1) + S(n), S(n))
        [(1/2*sqrt(5) + 1/2)^n, (-1/2*sqrt(5) + 1/2)^n]
        sage: petkovsek(S(n + 2) == (n + 2)*S(n), S(n))
        []
        sage: petkovsek(S(n + 2) == (n + 2)*S(n), S(n), fold=2)[0]
        1/2*2^floor(1/2*n)*((-1)^n + 1)*factorial(floor(1/2*n))
    """
    if not hasattr(fold, "__index__") or fold < 1:
        raise InvalidInput(f"fold must be a positive integer, not {fold!r}")
    call = EquationCall(equation, unknown, q)
    return call.checked_space(*all_solutions(call.read, partial(all_hypergeometric, fold=int(fold))))[1]


@entry_point
def polynomial_solutions(
    equation: Any, unknown: Any = None, q: Any = None
) -> tuple[Expression | None, list[Expression]]:
    """
    Return one polynomial solution, or ``None``, and a basis of those of the homogeneous equation.

    EXAMPLES::

        sage: n = var("n"); S = function("S")
        sage: polynomial_solutions(S(n + 1) - S(n) == n, S(n))
        (1/2*(n - 1)*n, [1])
        sage: polynomial_solutions(n*S(n + 1) == (n + 3)*S(n), S(n))
        (0, [(n + 2)*(n + 1)*n])
        sage: polynomial_solutions((n + 1)*S(n + 1) + S(n) == 1, S(n))
        (None, [])
    """
    call = EquationCall(equation, unknown, q)
    return call.checked_space(*all_solutions(call.read, all_polynomial))


@entry_point
def rational_solutions(equation: Any, unknown: Any = None, q: Any = None) -> tuple[Expression | None, list[Expression]]:
    """
    Return one rational solution, or ``None``, and a basis of those of the homogeneous equation.

    EXAMPLES::

        sage: n = var("n"); S = function("S")
        sage: rational_solutions((n + 3)*S(n + 1) - n*S(n) == 0, S(n))
        (0, [1/((n + 2)*(n + 1)*n)])
        sage: rational_solutions(S(n + 1) - S(n) == 1/n, S(n))
        (None, [1])
    """
    call = EquationCall(equation, unknown, q)
    return call.checked_space(*all_solutions(call.read, all_rational))


@entry_point
def solve_recurrence(
    equation: Any, unknown: Any = None, initial: Mapping[Any, Any] | None = None, q: Any = None, special: bool = False
) -> Expression | list[Expression]:
    """
    Return the solution of a linear recurrence in (m-fold) hypergeometric terms, harmonic numbers and its own sequences.

    INPUT:

    - ``equation`` -- a linear recurrence with rational functions as coefficients and a sum of
      terms as its right side; it may have one sum over the past. A list is a system
    - ``unknown`` -- the unknown, as ``S(n)``, or a list of them
    - ``q`` -- the base of a q-recurrence, whose coefficients are rational in ``q^n``, if it does not show as a symbol
    - ``initial`` -- a dictionary of known values by place, which may be symbolic; a :class:`Recurrence` brings its
      own. For a system the keys are like ``S(0)``
    - ``special`` -- as for :func:`closed_form`

    The sequence starts at the least key of ``initial``, and the equation holds wherever it uses only
    values from there on and is defined. What the values leave open is named ``C1``, ``C2``, ...
    Without ``initial`` the result is the general solution for large ``n``.
    :class:`NoClosedForm` is raised if it is proved that there is no such formula.

    EXAMPLES::

        sage: n = var("n"); S = function("S")
        sage: solve_recurrence(S(n + 2) == S(n + 1) + 2*S(n), S(n), initial={0: 2, 1: 1})
        2^n + (-1)^n
        sage: solve_recurrence(S(n + 1) == (n + 1)*S(n) + factorial(n + 1), S(n))
        C1*factorial(n) + n*factorial(n)
        sage: solve_recurrence(S(n) == n*S(n - 1) + (-1)^n, S(n), initial={0: 1})
        Traceback (most recent call last):
        ...
        NoClosedForm: no finite sum of hypergeometric terms equals the solution; it satisfies ...
    """
    _check_mapping(initial)
    naming, first = Naming.PREFERRED if special else Naming.NONE, None
    with recurrence_in_errors():
        if isinstance(equation, (list, tuple)):
            return checked_system(
                equation, unknown, initial or {}, solve_system(equation, unknown, initial or {}, naming)
            )
        if isinstance(equation, Recurrence) and initial is None:
            initial, first = equation.initial_values(), int(equation.valid_from())
            if any(SR(place).variables() for place in initial):
                raise InvalidInput("the recurrence starts at a place that depends on a parameter; give that a value")
        call = EquationCall(equation, unknown, q)
        if call.has_history():
            found = solve_with_history(as_difference(equation), *as_unknown(unknown), initial or {}, q, naming)
        else:
            found = solve_with_places(call.read, initial or {}, first, naming)
        return call.checked_solution(found, initial or {}, first)


@entry_point
def recurrent_sequence(equation: Any, unknown: Any, initial: Mapping[Any, Any] | None = None) -> Head:
    """
    Return a symbolic function for the solution of a recurrence, which may stand in a summand or an identity.

    The arguments are those of :func:`solve_recurrence`. The sequence starts at the least key of ``initial``, and
    :class:`InvalidInput` names a value that is still needed.

    EXAMPLES::

        sage: n, k = var("n k"); P = function("P")
        sage: pell = recurrent_sequence(P(n + 2) == 2*P(n + 1) + P(n), P(n), initial={0: 0, 1: 1})
        sage: pell(6), hypersum(pell(k)^2, (k, 0, n))
        (70, 1/2*P(n + 1)*P(n))
        sage: recurrent_sequence((n - 2)*P(n + 1) == P(n), P(n), initial={0: 0})
        Traceback (most recent call last):
        ...
        InvalidInput: the equation does not determine P(3); give it in initial
    """
    _check_mapping(initial)
    call = EquationCall(equation, unknown, ORDINARY)
    sequence = defined_sequence(str(as_unknown(unknown)[0]), call.read, initial or {})
    call.checked_solution(isolated(sequence(released(call.read.variable))), initial or {}, None)
    return sequence
