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

from typing import Any

from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from .._types import Expression, Number
from ..algebra import dispersion
from ..algebra.factored import Factored
from ..algebra.linear.reduction import PolynomialEquation, RightSide, gosper_operator
from ..errors import InvalidInput
from ..facts.knowledge import pinned
from ..gate.comparisons import Operand
from ..gate.exit import first_right
from ..gate.of_sums import as_typed
from ..gate.of_terms import difference_claim, same_term_claim
from ..reading.arguments import as_expression, as_symbol, as_term
from ..reading.planning import read_terms
from ..reading.space import Space
from ..routes.readings.declared import for_declared_integers, tell_of_integer_poles
from ..routes.single.indefinite_sums import decomposed, indefinite_sum
from .entry import entry_point


@entry_point
def gosper(F: Any, k: Any, q: Any = None) -> Expression:
    """
    Return an expression ``T`` with ``T(k + 1) - T(k) == F``.

    INPUT:

    - ``F`` -- a hypergeometric term in ``k``, or a sum of such terms; fractional slopes and ``floor`` are allowed
    - ``k`` -- a symbol; all other symbols are generic parameters
    - ``q`` -- the base of a q-term, if it does not show in a q-function or as a symbol

    If ``T`` cannot be a sum of hypergeometric terms, :class:`NotSummable` is raised.

    EXAMPLES::

        sage: k, m = var("k m")
        sage: gosper((-1)^k*binomial(m, k), k)
        -(-1)^k*k*binomial(m, k)/m
        sage: gosper(1/(k*(k + 1)), k)
        -1/k
        sage: gosper(k*factorial(k/2), k) - 2*factorial(k/2)
        2*factorial(1/2*k + 1/2)
        sage: gosper(1/k, k)
        Traceback (most recent call last):
        ...
        NotSummable: 1/k has no hypergeometric antidifference in k
    """
    symbol = as_symbol(k)
    expression = pinned(as_term(F, [symbol]), [symbol])
    found = for_declared_integers(lambda term: indefinite_sum(term, symbol, q), expression, [symbol])
    tell_of_integer_poles([found], [symbol])
    return first_right([found], lambda x: [difference_claim(as_typed(F, expression), symbol, x, SR.zero())])


@entry_point
def additive_decomposition(F: Any, k: Any, q: Any = None) -> tuple[Expression, Expression]:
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
    symbol = as_symbol(k)
    expression = pinned(as_term(F, [symbol]), [symbol])
    tell_of_integer_poles(found := decomposed(expression, symbol, q), [symbol])
    return first_right([found], lambda x: [difference_claim(as_typed(F, expression), symbol, *x)])


def _read_rational(index: Any, q: Any, polynomial: bool, **inputs: Any) -> tuple[Space, list[Factored]]:
    symbol = as_symbol(index)
    expressions = [as_expression(value, f"the argument {name}") for name, value in inputs.items()]
    space, sums = read_terms([symbol], *expressions, q=q)
    for expression, terms in zip(expressions, sums):
        if len(terms) != 1 or not terms[0].is_rational() or (polynomial and terms[0].factored().poles()):
            kind = "polynomial" if polynomial else "rational function"
            raise InvalidInput(f"{expression} is not a nonzero {kind} in {space.polynomial(space.shift.gens[0])}")
    return space, [terms[0].factored().coefficient for terms in sums]


@entry_point
def dispersion_set(a: Any, b: Any, k: Any, q: Any = None) -> list[Number]:
    """
    Return all integers ``h >= 0`` for which the polynomials ``a(k)`` and ``b(k + h)`` have a common factor.

    They are read off the factorisations, so a large ``h`` costs nothing.

    EXAMPLES::

        sage: k, x = var("k x")
        sage: dispersion_set((k + 10^9)*(k^2 + x), k*((k - 3)^2 + x), k)
        [3, 1000000000]

    Polynomials in ``q^k`` need their base, here and in the other steps::

        sage: q = var("q")
        sage: dispersion_set(1 - x*q^(k + 5), (1 - x*q^(k + 2))*(1 - q^k), k, q=q)
        [3]
    """
    space, (first, second) = _read_rational(k, q, True, a=a, b=b)
    return [ZZ(h) for h in dispersion.dispersions(space.shift, first, second, 0)]


@entry_point
def gosper_form(ratio: Any, k: Any, q: Any = None) -> tuple[Expression, Expression, Expression]:
    """
    Return polynomials ``(a, b, c)`` with ``ratio == a(k)/b(k) * c(k + 1)/c(k)``.

    ``a(k)`` and ``b(k + h)`` are coprime for all integers ``h >= 0``.

    EXAMPLES::

        sage: k = var("k")
        sage: gosper_form((k + 3)*(2*k + 1)/((k + 1)*(k + 5)), k)
        (2*k + 1, k + 5, (k + 2)*(k + 1))
    """
    space, (quotient,) = _read_rational(k, q, False, ratio=ratio)
    a, b, c = (space.factored(part) for part in dispersion.gosper_form(space.shift, quotient, 0))
    (symbol,) = space.symbols
    left = [Operand(as_typed(ratio, as_expression(ratio))), Operand(b, True), Operand(c, True)]
    right = [Operand(a, True), Operand(c, True, [(symbol, symbol + 1)])]
    return first_right([(a, b, c)], lambda _: [same_term_claim(left, right, [symbol])])


@entry_point
def gosper_degree_bound(a: Any, b: Any, c: Any, k: Any, q: Any = None) -> Number | tuple[Number, Number]:
    """
    Return a bound for the degree of a polynomial ``x`` with ``a(k)*x(k + 1) - b(k - 1)*x(k) == c(k)``.

    It is -1 if the degrees alone rule out a solution. With a base ``q``, ``x`` is a Laurent polynomial
    in ``q^k``, and the result is the pair of the least and the greatest exponent that it can have.

    EXAMPLES::

        sage: k = var("k")
        sage: gosper_degree_bound(1, 1, k^3, k)
        4
        sage: gosper_degree_bound(k, k + 8, 1, k)
        7
        sage: gosper_degree_bound(k + 1, 1, 1, k)
        -1
        sage: q = var("q")
        sage: gosper_degree_bound(q^2 - q^k, 1 - q^(k + 4), 1, k, q=q)
        (-2, 3)
    """
    space, (upper, lower, side) = _read_rational(k, q, True, a=a, b=b, c=c)
    _, operator = gosper_operator(space.shift, 0, upper, space.shift.move_all(lower, 0, -1))
    equation = PolynomialEquation(space.shift, 0, operator, [RightSide(space.ring.one(), side)])
    if space.base is None:
        return ZZ(equation.degree)
    lowest = equation.prefactor.degree(space.shift.gens[0])
    return ZZ(lowest), ZZ(lowest + equation.degree)
