r"""
Between a term and the parameters of its basic hypergeometric series

.. MATH::

    {}_r\phi_s = \sum_{k \ge 0} \frac{(a_1, \dots, a_r; q)_k}{(q, b_1, \dots, b_s; q)_k}
    \left((-1)^k q^{\binom k2}\right)^{1+s-r} z^k.
"""

from __future__ import annotations

from math import gcd
from typing import Any, NamedTuple

from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from .._limits import check_limit
from ..algebra import forms
from ..algebra.factored import Factored
from ..errors import InvalidInput, UndefinedSum
from ..expressions.parts import Expression
from ..functions.q_analogues import qpochhammer
from ..reading.arguments import as_expression, as_symbol
from ..reading.space import Space
from ..writing.radicals import all_roots
from .entry import entry_point
from .hypergeometric_term import QHypergeometricTerm
from .result import PUBLIC_MODULE


class BasicSeries(NamedTuple):
    """
    A sum from ``start`` on as ``prefactor`` times a basic hypergeometric series.

    EXAMPLES::

        sage: k, q, z = var("k q z")
        sage: basic_hypergeometric_parameters(z^k/qpochhammer(q, q, k), k).upper
        [0]
    """

    prefactor: Expression
    upper: list[Expression]
    lower: list[Expression]
    base: Expression
    argument: Expression
    start: Any


BasicSeries.__module__ = PUBLIC_MODULE


def _as_parameters(values: Any, role: str) -> list[Expression]:
    if not isinstance(values, (list, tuple)):
        raise InvalidInput(f"the {role} parameters must be a list, not {values!r}")
    return [as_expression(value, "a parameter") for value in values]


@entry_point
def basic_hypergeometric_term(upper: Any, lower: Any, q: Any, z: Any, k: Any) -> Expression:
    r"""
    Return the term of index ``k`` of the series `{}_r\phi_s` with these parameters, base and argument.

    EXAMPLES::

        sage: n, k, b, c, q = var("n k b c q")
        sage: basic_hypergeometric_term([], [], q, b, k)
        (-1)^k*b^k*q^(1/2*(k - 1)*k)/qpochhammer(q, q, k)
        sage: hypersum(basic_hypergeometric_term([q^-n, b], [c], q, q, k), (k, 0, n))
        b^n*qpochhammer(c/b, q, n)/qpochhammer(c, q, n)
    """
    tops, bottoms = _as_parameters(upper, "upper"), _as_parameters(lower, "lower")
    base, argument, index = as_expression(q, "the base q"), as_expression(z, "the argument"), as_symbol(k)
    excess = 1 + len(bottoms) - len(tops)
    result = argument**index * (-1) ** (excess % 2 * index) * base ** (excess * index * (index - 1) / 2)
    return (
        result
        * prod(qpochhammer(a, base, index) for a in tops)
        / prod(qpochhammer(b, base, index) for b in (base, *bottoms))
    )


def first_term(term: Any, space: Space, quotient: Factored) -> tuple[int, Expression]:
    """The first index ``>= 0`` past all poles of the shift quotient, and the value there. Those before must be zero."""
    poles = [x for factor in quotient.denominator().powers for x in space.shift.integer_roots(factor, 0)]
    start = max([-1, *poles]) + 1
    check_limit("exceptions", start, "the number of leading terms")
    for place in range(start):
        if not term.value(place).is_trivial_zero():
            raise InvalidInput(f"the terms do not follow one rule from {space.symbols[0]} = {place} on")
    value = term.value(start)
    if value.is_trivial_zero():
        raise UndefinedSum(f"the term is zero at {space.symbols[0]} = {start}, so it is no multiple of a series")
    return start, value


def q_parameters(
    space: Space, quotient: Factored, index: int
) -> tuple[list[Expression], list[Expression], Expression, Expression]:
    """The upper and lower parameters, the base and the argument of the series with this shift quotient."""
    shift, generator = space.shift, space.shift.gens[index]
    # The base is the largest power of q in whose powers the quotient is rational.
    fraction = quotient.fraction(space.ring)
    order = gcd(*(int(exponents[index]) for poly in fraction for exponents in poly.exponents())) or 1
    top, bottom = (shift.from_section(poly, index, order, 0) for poly in fraction)
    assert top is not None and bottom is not None
    base = shift.step(shift.gens[shift.running], forms.constant(shift.rank, order))
    quotient = shift.factor(top[0]) / shift.factor(bottom[0]) * shift.factor(1 - base.expand(space.ring) * generator)
    excess = quotient.powers.get(generator, 0)
    moving, argument = quotient.partition(lambda factor: shift.involves(factor, index))
    sides: tuple[list[Expression], list[Expression]] = ([], [])
    for factor, power in moving.powers.items():
        if factor != generator:
            argument *= shift.factor(shift.coefficient(factor, index, 0)) ** power
            degree = int(factor.degree(generator))
            reverse = sum(shift.coefficient(factor, index, d) * generator ** (degree - d) for d in range(degree + 1))
            sides[power < 0].extend(all_roots(space, reverse, index) * abs(power))
    upper, lower = (sorted(side, key=repr) for side in sides)
    missing = excess - (1 + len(lower) - len(upper))
    z = space.factored(argument * Factored((-1) ** (excess % 2)))
    return upper + [SR.zero()] * -missing, lower + [SR.zero()] * missing, space.factored(base), z


@entry_point
def basic_hypergeometric_parameters(F: Any, k: Any, q: Any = None) -> BasicSeries:
    r"""
    Return the sum of ``F`` over ``k >= 0`` as a series `{}_r\phi_s`, in a named tuple.

    ``F`` is zero below ``start``, and at ``start + j`` it is ``prefactor`` times
    ``basic_hypergeometric_term(upper, lower, base, argument, j)``.

    EXAMPLES::

        sage: n, k, q, x = var("n k q x")
        sage: basic_hypergeometric_parameters(qbinomial(n, k, q)*q^binomial(k, 2)*x^k, k)
        BasicSeries(prefactor=1, upper=[1/(q^n)], lower=[], base=q, argument=-q^n*x, start=0)
        sage: basic_hypergeometric_parameters(q^(2*k^2)/qpochhammer(q^2, q^2, k - 1), k)
        BasicSeries(prefactor=q^2, upper=[], lower=[0], base=q^2, argument=q^6, start=1)
    """
    term = QHypergeometricTerm(F, as_symbol(k), q=q)
    space, internal = term._read
    quotient = internal.full_quotient(0)
    start, prefactor = first_term(term, space, quotient)
    return BasicSeries(prefactor, *q_parameters(space, space.shift.move_all(quotient, 0, start), 0), ZZ(start))
