r"""
Zeilberger's algorithm: the least `\sum_i c_i(n) F(n+i, k)` that is a difference in `k`.

1. There is one exactly if the poles that cannot be summed away are integer-linear in `n` and `k` (Abramov).
2. For each order, the shifts of `F` are rational multiples of one term, so Gosper's algorithm decides. An order is
   first tried modulo a prime, which can only rule it out. The solution with the fewest shifts is taken, so the search
   may start at any order.
3. The degree of that equation grows with the order. Where it grows fast, ``quotient_module`` finds the telescoper,
   and the equation gives only the certificate.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.telescoping.zeilberger import telescope
    sage: shown(telescope([term(binomial(n, k)^2)], 0, 1).operator)
    [-4*n - 2, n + 1]

Source: Petkovšek, Wilf and Zeilberger, *A = B* (1996), chapter 6.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, count, islice

from sage.rings.rational_field import QQ

from .._status import report
from .._types import Poly
from ..algebra.factored import ONE, Factored
from ..algebra.messages import Message, Variable
from ..algebra.operators import Rational, leading_unit, primitive_operator
from ..algebra.shift import Shift
from ..errors import NoTelescoper
from ..terms.similarity import shape_polynomials
from ..terms.term import Term
from .decomposition import decompose
from .gosper import GosperEquation, GosperSolution, GosperSystem
from .quotient_module import least_telescoper

# Up to this degree of the shift quotient in k, the few orders that slowly growing equations need are tried in turn.
_SMALL_DIMENSION = 8


def _shifts(term: Term, main: int) -> Iterator[Rational]:
    """The term at ``n``, ``n + 1``, ..., over its pure part."""
    yield term.coefficient, term.poly
    ratio, step = ONE, term.quotient(main)
    for i in count(1):
        ratio *= term.shift.move_all(step, main, i - 1)
        poly, scale = term.shift.move(term.poly, main, i)
        yield term.coefficient * ratio * scale, poly


def shifted_equation(term: Term, main: int, index: int, order: int, between: Sequence[Term] = ()) -> GosperEquation:
    """The equation for ``order + 1`` shifts. The terms ``between``, with the same pure part, come before each next."""
    multiples = chain.from_iterable(zip(*(_shifts(x, main) for x in (term, *between))))
    return GosperEquation(term.pure(), list(islice(multiples, order + 1)), index)


def obstruction(term: Term, main: int, index: int) -> Poly | None:
    """A pole that rules out a telescoper. By Abramov's criterion there is one unless this is ``None``."""
    shift = term.shift
    if all(shift.is_integer_linear(pole, (main, index)) for pole in term.poles()):
        return None
    poles = decompose(term, index).poles
    return next((pole for pole in poles if not shift.is_integer_linear(pole, (main, index))), None)


def _tends_to_one(shift: Shift, quotient: Factored, index: int) -> bool:
    leading = [(shift.factor(shift.leading(factor, index)), power) for factor, power in quotient.powers.items()]
    return (
        not quotient.degree(shift.gens[index]) and Factored.product([(Factored(quotient.unit), 1), *leading]).is_one()
    )


def _likely_order(term: Term, main: int, index: int) -> int | None:
    """Where to start the search by orders; ``None`` if its equations would grow faster than they are reduced."""
    shift, gen = term.shift, term.shift.gens[index]
    quotients = [term.pure().quotient(i) for i in (main, index)]
    if quotients[1].is_one():  # the poles of a rational function may cancel however far apart they are
        return 0
    if any(shift.involves(pole, main) and shift.involves(pole, index) for pole in term.poles()):
        return None
    growth, dimension = (max(x.numerator().degree(gen), x.denominator().degree(gen)) for x in quotients)
    if growth == 1:
        # The order is the dimension, less one for a series at 1, and less two if that is also balanced.
        return max(dimension - 2 * _tends_to_one(shift, quotients[1], index), 1)

    return 1 if growth <= 2 and dimension <= _SMALL_DIMENSION else None


def telescope(terms: Sequence[Term], main: int, index: int, between: Sequence[Term] = ()) -> GosperSolution:
    """The telescoper of least order for a sum of dissimilar terms. ``between`` is as for :func:`shifted_equation`."""
    for term in terms:
        pole = obstruction(term, main, index)
        if pole is not None:
            template = (
                "there is no telescoper: the denominator {} cannot be summed away, "
                "and it does not depend on {} and {} through one integer linear form"
            )
            raise NoTelescoper(
                Message(template, pole, Variable(main), Variable(index), generic=shape_polynomials([term]))
            )
    first = _likely_order(terms[0], main, index) if len(terms) == 1 and not between else 0
    if first is None and (found := least_telescoper(terms[0], main, index)) is not None:
        shift, unit = terms[0].shift, leading_unit(found)
        is_coprime = not shift.constants() and shift.ring.base_ring() is QQ  # a q-shift may bring in powers of q
        operator = [p * unit for p in found] if is_coprime else primitive_operator(shift, found)[0]
        return GosperSolution(operator, lambda: [shifted_equation(terms[0], main, index, len(operator) - 1)])
    for order in count(first or 0):
        report(f"telescoper of order {order}")
        system = GosperSystem([shifted_equation(term, main, index, order, between) for term in terms])
        if (least := system.fewest_sides()) is None:
            continue
        solution = None
        if least < order == first:  # a smaller equation is solved faster
            solution = GosperSystem([shifted_equation(terms[0], main, index, least)]).solve()
        if (solution := solution or system.solve()) is not None:
            while not solution.operator[-1]:  # the least order was not guessed
                solution.operator.pop()
            return solution
    raise AssertionError("unreachable")
