"""Finding antidifferences, and telescopers of least order."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import count

from .._types import Poly
from ..algebra.messages import Message, Variable
from ..errors import NoTelescoper
from ..recurrences.relation import primitive_operator
from ..terms.similarity import shape_polynomials
from ..terms.term import Term
from .decomposition import decompose
from .gosper import GosperSolution, GosperSystem, shifted_block


class Telescoping:
    """``sum(operator[i] * F(n + i, k))`` is the difference in ``k`` of the sum of ``antidifferences``."""

    def __init__(self, solution: GosperSolution) -> None:
        self._solution, self._shift = solution, solution.shift
        self.operator, self._content = primitive_operator(self._shift, solution.constants)

    @cached_property
    def antidifferences(self) -> list[Term]:
        inverse = self._shift.factor(self._content) ** -1
        return [term.times(inverse) for term in self._solution.antidifferences]


def antidifference(term: Term, index: int) -> Term | None:
    """A hypergeometric antidifference, or ``None`` if there is none."""
    solution = GosperSystem([shifted_block(term, index, index, 0)]).solve()
    if solution is None:
        return None
    (result,) = Telescoping(solution).antidifferences
    return result


def obstruction(term: Term, main: int, index: int) -> Poly | None:
    """A pole that rules out a telescoper. By Abramov's criterion there is one unless this is ``None``."""
    shift = term.shift
    if all(shift.is_integer_linear(pole, (main, index)) for pole in term.poles()):
        return None
    poles = decompose(term, index).poles
    return next((pole for pole in poles if not shift.is_integer_linear(pole, (main, index))), None)


def telescope(terms: Sequence[Term], main: int, index: int, between: Sequence[Term] = ()) -> Telescoping:
    """The telescoper of least order for a sum of dissimilar terms. ``between`` is as for :func:`shifted_block`."""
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
    for order in count():
        system = GosperSystem([shifted_block(term, main, index, order, between) for term in terms])
        solution = system.solve() if system.is_promising() else None
        if solution is not None:
            return Telescoping(solution)
    raise AssertionError("unreachable")
