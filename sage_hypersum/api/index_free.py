r"""
Recurrences for a proper term in several indices, by the methods of Sister Celine Fasenmyer and of Wegschaider.

Both make an ansatz `\sum_{s \in S} a_s F(v - s) = 0` on a structure set `S` and compare coefficients in the
indices. Fasenmyer's `a_s` are free of the indices. Wegschaider's are polynomials in them, restricted so that only
the principal part is free of them, and need far smaller sets. :func:`sum_recurrence` needs neither call.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..errors import InvalidInput
from ..gate.exit import first_right
from ..reading.arguments import as_count
from ..telescoping.hulls import Point
from ..telescoping.progress import Progress
from ..telescoping.wegschaider import OperatorAlgebra, ShiftTable, SparseAnsatz
from .entry import entry_point
from .structure_set import ProperTerm, StructureSet
from .term_recurrence import CertificateRecurrence, TermRecurrence, write_operator


def trials(
    term: ProperTerm, structure_set: Any, degree: int | None, strategy: str, in_certificate_form: bool = True
) -> Iterator[tuple[str, SparseAnsatz]]:
    """The systems that are tried, each with a label: that of the given set, or those of a search within the limit."""
    space, internal = term._read
    algebra = OperatorAlgebra(space.shift, range(space.rank))

    def admits(points: frozenset[Point]) -> bool:
        unknowns = len(points) * ((degree or 0) + 1) ** (space.rank - 1)
        return Progress.allows(term._structure.equations(points, degree or 0), unknowns)

    if structure_set is None:
        kind = "box" if strategy == "boxes" else "hull of the box"
        candidates = ((f"{kind} {sides}", hull) for sides, hull in term._hulls(strategy, admits))
    else:
        given = StructureSet(structure_set)
        term._structure_for(given)
        candidates = (("the given set", points) for points in [frozenset(given)] if admits(points))
    return ((label, algebra.ansatz(internal, points, degree, in_certificate_form)) for label, points in candidates)


def _operators(systems: Iterator[tuple[str, SparseAnsatz]], is_search: bool) -> list[ShiftTable]:
    search = Progress()
    for label, trial in systems:
        search.trying(label, trial.ansatz)
        if (found := list(trial.operators())) or not is_search:
            return found
    raise search.exhausted()


@entry_point
def fasenmyer(F: Any, n: Any, indices: Any, structure_set: Any = None, strategy: str = "size") -> list[TermRecurrence]:
    """
    Return a basis of the recurrences of ``F`` on a structure set whose coefficients are free of the indices.

    INPUT:

    - ``F`` -- a proper hypergeometric term
    - ``n``, ``indices`` -- the main variable, and a list of symbols
    - ``structure_set`` -- a :class:`StructureSet`; the list is empty if there is no recurrence on it.
      Without one, P-maximal sets are tried until one has a recurrence
    - ``strategy`` -- the order of that search, as in :meth:`ProperTerm.structure_sets`

    EXAMPLES::

        sage: n, i, j, x = var("n i j x")
        sage: fasenmyer(binomial(n, i)*binomial(i, j)*x^j, n, [i, j])
        [F(n, i, j) - F(n - 1, i, j) - F(n - 1, i - 1, j) - x*F(n - 1, i - 1, j - 1) == 0]
        sage: fasenmyer(binomial(n, i), n, [i], StructureSet.box(1, 0))
        []
    """
    term = ProperTerm(F, n, indices)
    space, result = term._read[0], []
    for operator in _operators(trials(term, structure_set, None, strategy), structure_set is None):
        if structure_set is None:
            operator = OperatorAlgebra(space.shift, range(space.rank)).shifted(operator, list(map(min, zip(*operator))))
        tables = [write_operator(space, operator)]
        result.append(TermRecurrence(term=term.expression(), variables=term.variables(), tables=tables))
    return first_right([result], lambda found: (x._claim() for x in found))


@entry_point
def wegschaider(
    F: Any,
    n: Any,
    indices: Any,
    structure_set: Any = None,
    degree: int = 1,
    strategy: str = "size",
    ansatz: str = "certificate",
    trivial: bool = False,
) -> list[CertificateRecurrence]:
    """
    Return certificate recurrences of ``F`` whose principal parts are a basis of those on a structure set.

    INPUT:

    - ``F``, ``n``, ``indices``, ``structure_set``, ``strategy`` -- as for :func:`fasenmyer`
    - ``degree`` -- the degree of the coefficients in each index
    - ``ansatz`` -- ``"certificate"`` puts the unknown polynomials under differences where the set allows it;
      ``"polynomial"`` gives every point a polynomial coefficient. Both find the same principal parts
    - ``trivial`` -- whether certificates with a principal part of zero are kept. They say nothing about the sum

    EXAMPLES::

        sage: n, i, j = var("n i j")
        sage: found = wegschaider(binomial(n, i)*binomial(i, j)^2, n, [i, j])[0]
        sage: found.verify(), found.summed()
        (True, (n + 2)*Sn^2 + (-6*n - 9)*Sn + 5*n + 5)
        sage: [y.principal_part() for y in wegschaider(binomial(n, i), n, [i], StructureSet.box(1, 2), 0, trivial=True)]
        [{}, {0: 1, 1: -2}]
    """
    if ansatz not in ("certificate", "polynomial"):
        raise InvalidInput(f"the ansatz is 'certificate' or 'polynomial', not {ansatz!r}")
    term = ProperTerm(F, n, indices)
    space, result = term._read[0], []
    algebra = OperatorAlgebra(space.shift, range(space.rank))
    systems = trials(term, structure_set, as_count(degree, "the degree"), strategy, ansatz == "certificate")
    if trivial:
        systems = ((label, trial._replace(first=0)) for label, trial in systems)
    for operator in _operators(systems, structure_set is None):
        top = min(algebra.telescoped(operator).principal or operator)[0]
        operator = algebra.shifted(operator, [top, *list(map(min, zip(*operator)))[1:]])
        principal, deltas = algebra.telescoped(operator)
        sign = -1 if principal and principal[min(principal)].lc() < 0 else 1
        tables = [write_operator(space, {s: sign * p for s, p in part.items()}) for part in (principal, *deltas)]
        result.append(CertificateRecurrence(term=term.expression(), variables=term.variables(), tables=tables))
    return first_right([result], lambda found: (x._claim() for x in found))
