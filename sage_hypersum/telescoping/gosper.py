r"""
Indefinite summation.

Gosper's algorithm decides whether a hypergeometric term `F(k)` has a hypergeometric antidifference,
and finds it::

    sage: k = var("k")
    sage: gosper(k*factorial(k), k)
    factorial(k)

Its steps can be called on their own.
"""

from __future__ import annotations

from itertools import combinations
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from ..algebra import dispersion
from ..algebra.factored import Factored
from ..algebra.reduction import Equation, Side, gosper_operator
from ..errors import InvalidInput, NotSummable, Undecided
from ..terms.arguments import as_expression, as_symbol, entry_point
from ..terms.independence import require_independent, require_nonzero, structure
from ..terms.normal_form import normal_form
from ..terms.reading import Reader, read_terms, with_space
from ..terms.similarity import rational_shape
from ..terms.space import Expression, Space
from ..terms.term import Term
from ..terms.typed import TypedKernels
from ..terms.view import View
from ..terms.writing import write_term
from .decomposition import decompose
from .search import antidifference


def _read(term: Any, index: Any) -> tuple[Space, list[Term], TypedKernels]:
    symbol, expression = as_symbol(index), as_expression(term)

    def read(space: Space) -> tuple[Space, list[Term], TypedKernels]:
        reader = Reader(space)
        return space, reader.terms(expression), TypedKernels(reader, expression)

    return with_space([symbol], [expression], read)


def _write(space: Space, kernels: TypedKernels, terms: list[Term]) -> Expression:
    require_nonzero(space, {factor for term in terms for factor in term.coefficient.denominator().powers})
    result = SR.zero()
    for term in terms:
        written = kernels.write(term)
        result += write_term(normal_form(term), View(space), None) if written is None else written
    return result


@entry_point
def gosper(F: Any, k: Any) -> Expression:
    """
    Return an expression ``T`` with ``T(k + 1) - T(k) == F``.

    INPUT:

    - ``F`` -- a hypergeometric term in ``k``, or a sum of such terms
    - ``k`` -- a symbol; all other symbols are generic parameters

    If ``T`` cannot be a sum of hypergeometric terms, :class:`NotSummable` is raised.

    EXAMPLES::

        sage: k, m = var("k m")
        sage: gosper((-1)^k*binomial(m, k), k)
        -(-1)^k*k*binomial(m, k)/m
        sage: gosper(1/(k*(k + 1)), k)
        -1/k
        sage: gosper(1/k, k)
        Traceback (most recent call last):
        ...
        NotSummable: 1/k has no hypergeometric antidifference in k
    """
    space, terms, kernels = _read(F, k)
    found = [antidifference(term, 0) for term in terms]
    failed = [term for term, result in zip(terms, found) if result is None]
    if failed:
        require_independent(space, structure(failed[:1]), "there is no antidifference")
        if any(rational_shape(a.kernel() / b.kernel()) for a, b in combinations(failed, 2)):
            raise Undecided(
                f"two addends of {F} have the same shift quotient, but are not defined at the same integers"
            )
        part = _write(space, kernels, failed[:1]) if len(terms) > 1 else None
        culprit = f"{F}" if part is None else f"the addend {part}"
        raise NotSummable(f"{culprit} has no hypergeometric antidifference in {k}")
    return _write(space, kernels, [term for term in found if term is not None])


@entry_point
def additive_decomposition(F: Any, k: Any) -> tuple[Expression, Expression]:
    """
    Return ``(T, R)`` with ``F == T(k + 1) - T(k) + R`` and the least remainder ``R``.

    ``R`` has at most one pole in each class of poles that differ by integers, of the least possible
    order, and a polynomial part of the least possible degree. It is zero exactly if :func:`gosper` succeeds.

    EXAMPLES::

        sage: k = var("k")
        sage: additive_decomposition(k^2*factorial(k), k)
        ((k - 1)*factorial(k), -factorial(k))
        sage: additive_decomposition(1/k + 1/(k + 1), k)
        (-1/k, 2/(k + 1))
    """
    space, terms, kernels = _read(F, k)
    parts = [decompose(term, 0) for term in terms]
    summable = [part.summable for part in parts if part.summable]
    remainder = [part.remainder for part in parts if part.remainder]
    return _write(space, kernels, summable), _write(space, kernels, remainder)


def _read_rational(index: Any, polynomial: bool, **inputs: Any) -> tuple[Space, list[Factored]]:
    symbol = as_symbol(index)
    expressions = [as_expression(value, f"the argument {name}") for name, value in inputs.items()]
    space, sums = read_terms([symbol], *expressions)
    for expression, terms in zip(expressions, sums):
        if len(terms) != 1 or not terms[0].is_rational() or (polynomial and terms[0].factored().poles()):
            kind = "polynomial" if polynomial else "rational function"
            raise InvalidInput(f"{expression} is not a nonzero {kind} in {symbol}")
    return space, [terms[0].factored().coefficient for terms in sums]


@entry_point
def dispersion_set(a: Any, b: Any, k: Any) -> list[Any]:
    """
    Return all integers ``h >= 0`` for which the polynomials ``a(k)`` and ``b(k + h)`` have a common factor.

    They are read off the factorisations, so a large ``h`` costs nothing.

    EXAMPLES::

        sage: k, x = var("k x")
        sage: dispersion_set((k + 10^9)*(k^2 + x), k*((k - 3)^2 + x), k)
        [3, 1000000000]
    """
    space, (first, second) = _read_rational(k, True, a=a, b=b)
    return [ZZ(h) for h in dispersion.dispersions(space.shift, first, second, 0)]


@entry_point
def gosper_form(ratio: Any, k: Any) -> tuple[Expression, Expression, Expression]:
    """
    Return polynomials ``(a, b, c)`` with ``ratio == a(k)/b(k) * c(k + 1)/c(k)``.

    ``a(k)`` and ``b(k + h)`` are coprime for all integers ``h >= 0``.

    EXAMPLES::

        sage: k = var("k")
        sage: gosper_form((k + 3)*(2*k + 1)/((k + 1)*(k + 5)), k)
        (2*k + 1, k + 5, (k + 2)*(k + 1))
    """
    space, (quotient,) = _read_rational(k, False, ratio=ratio)
    a, b, c = (space.factored(part) for part in dispersion.gosper_form(space.shift, quotient, 0))
    return a, b, c


@entry_point
def gosper_degree_bound(a: Any, b: Any, c: Any, k: Any) -> Any:
    """
    Return a bound for the degree of a polynomial ``x`` with ``a(k)*x(k + 1) - b(k - 1)*x(k) == c(k)``.

    It is -1 if the degrees alone rule out a solution.

    EXAMPLES::

        sage: k = var("k")
        sage: gosper_degree_bound(1, 1, k^3, k)
        4
        sage: gosper_degree_bound(k, k + 8, 1, k)
        7
        sage: gosper_degree_bound(k + 1, 1, 1, k)
        -1
    """
    space, (upper, lower, side) = _read_rational(k, True, a=a, b=b, c=c)
    _, operator = gosper_operator(space.shift, 0, upper, space.shift.move_all(lower, 0, -1))
    return ZZ(Equation(space.shift, 0, operator, [Side(space.ring.one(), side)]).degree)
