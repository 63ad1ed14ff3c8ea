r"""
Solving linear recurrences with polynomial coefficients.

An equation is typed with a symbolic function::

    sage: n = var("n"); S = function("S")
    sage: solve_recurrence(S(n + 1) == 2*S(n) + 1, S(n), initial={0: 0})
    2^n - 1

In its place a Sage Ore polynomial or a :class:`Recurrence` may be given.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from sage.symbolic.ring import SR

from ..algebra.linear.reduction import polynomial_solutions as solve_in_polynomials
from ..algebra.polynomials import Poly
from ..errors import InvalidInput
from ..expressions.parts import Expression
from ..problems.typed_recurrences import solve, without_constants, write_basis
from ..reading.arguments import entry_point
from ..reading.equations import read_operator, typed_equation
from ..reading.independence import require_independent
from ..reading.planning import reader_for, with_space
from ..reading.space import Space
from ..solutions.abramov import rational_multiples
from ..terms.normal_form import tidy_numerator
from ..terms.similarity import lowest_terms
from ..terms.term import Term
from ..writing.rational_parts import write_rational
from ..writing.view import View
from .recurrence import Recurrence


def _with_operator(equation: Any, unknown: Any, q: Any, work: Callable[[Space, list[Poly], list[Term]], Any]) -> Any:
    typed = typed_equation(equation, unknown, q)

    def read(space: Space) -> Any:
        reader = reader_for(space)
        operator, scale = read_operator(typed.coefficients, [reader.terms(c) for c in typed.coefficients])
        require_independent(space, operator, "the solutions found would be all")
        return work(space, operator, [term / scale for term in reader.terms(typed.rhs)])

    return with_space([typed.variable], typed.inputs(), read, typed.q)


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

    def work(space: Space, operator: list[Poly], sides: list[Term]) -> list[Expression]:
        if sides:
            raise InvalidInput("the equation is not homogeneous; solve_recurrence takes a right side")
        return write_basis(space, operator, int(fold))

    return _with_operator(equation, unknown, q, work)


def _rational_side(sides: list[Term]) -> Term | None:
    if not all(side.is_rational() for side in sides):
        raise InvalidInput("the right side is not a rational function; solve_recurrence takes hypergeometric terms")
    return sides[0] if sides else None


def _write_solutions(
    space: Space, basis: list[Term], particular: Term | None, homogeneous: bool
) -> tuple[Expression | None, list[Expression]]:
    def write(term: Term) -> Expression:
        return write_rational(View(space), tidy_numerator(term))

    first = SR.zero() if homogeneous else None if particular is None else write(particular)
    return first, [write(without_constants(tidy_numerator(term))) for term in basis]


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
    return _with_operator(equation, unknown, q, _polynomial_solutions)


def _polynomial_solutions(
    space: Space, operator: list[Poly], sides: list[Term]
) -> tuple[Expression | None, list[Expression]]:
    shift, side = space.shift, _rational_side(sides)
    side = side and lowest_terms(side)
    is_polynomial = side is not None and not side.poles()
    found = solve_in_polynomials(
        shift, 0, operator, (side.poly, side.coefficient) if side and is_polynomial else None, laurent=False
    )
    basis = [Term(shift, factors, poly) for poly, factors in found.homogeneous]
    particular = found.particular and Term(shift, found.particular[1], found.particular[0])
    return _write_solutions(space, basis, particular, side is None)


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
    return _with_operator(equation, unknown, q, _rational_solutions)


def _rational_solutions(
    space: Space, operator: list[Poly], sides: list[Term]
) -> tuple[Expression | None, list[Expression]]:
    side = _rational_side(sides)
    return _write_solutions(space, *rational_multiples(space.shift, 0, operator, side), side is None)


@entry_point
def solve_recurrence(
    equation: Any, unknown: Any = None, initial: Mapping[Any, Any] | None = None, q: Any = None
) -> Expression:
    """
    Return the solution of a linear recurrence as a sum of (m-fold) hypergeometric terms.

    For the order one, harmonic numbers are used too.

    INPUT:

    - ``equation`` -- a linear recurrence with rational functions as coefficients and a sum of
      hypergeometric terms as its right side
    - ``unknown`` -- the unknown, as ``S(n)``
    - ``q`` -- the base of a q-recurrence, whose coefficients are rational in ``q^n``, if it does not show as a symbol
    - ``initial`` -- a dictionary of known values; a :class:`Recurrence` brings its own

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
    typed = typed_equation(equation, unknown, q)
    if isinstance(equation, Recurrence) and initial is None:
        return solve(typed, equation.initial_values(), int(equation.valid_from()))
    if initial is not None and not isinstance(initial, Mapping):
        raise InvalidInput(f"initial must be a dictionary such as {{0: 1}}, not {initial!r}")
    return solve(typed, initial or {})
