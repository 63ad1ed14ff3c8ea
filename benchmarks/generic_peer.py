"""The baseline for terms that no open peer takes: our linear system, unreduced, given to Sage's ``right_kernel``."""

from itertools import islice

from measuring import isolated
from sage.all import QQ, PolynomialRing, matrix

from sage_hypersum import ProperTerm
from sage_hypersum.algebra.linear.domains import Multivariate
from sage_hypersum.api.index_free import trials
from sage_hypersum.reading.planning import read_terms
from sage_hypersum.telescoping.zeilberger import shifted_equation

# A run that takes longer counts as this long.
LIMIT = 60.0


def over_fractions(rows):
    """The matrix over the rational functions in just the variables that occur."""
    names = sorted({repr(x) for row in rows for entry in row for x in entry.variables()})
    ring = PolynomialRing(QQ, names or ["x"])
    return matrix(ring.fraction_field(), [[ring(entry) for entry in row] for row in rows])


def zeilberger_system(term, n, k, order):
    """The system of the right order alone: the baseline is spared the search for it."""
    space, ((internal,),) = read_terms([n, k], term)
    equation, domain = shifted_equation(internal, 0, 1, order).polynomial, Multivariate(space.shift)
    images = space.shift.monomial_images([domain.dense(p, 1) for p in equation.operator], domain)
    columns = [*islice(images, equation.degree + 1), *(domain.dense_product(*side, 1) for side in equation.sides)]
    height = max(map(len, columns))
    rows = zip(*(column + [domain.zero] * (height - len(column)) for column in columns))
    return over_fractions([row for row in rows if any(row)])


def ansatz_system(term, n, indices, points, degree):
    """The system after filtering, as ours is."""
    ((_, trial),) = trials(ProperTerm(term, n, indices), points, degree, "size")
    ansatz = trial.ansatz
    domain = Multivariate(ansatz.shift)
    tables = [domain.sparse(ansatz.exact(column), ansatz.indices) for column in ansatz.columns]
    keys = sorted({key for table in tables for key in table})
    return over_fractions([[table.get(key, domain.zero) for table in tables] for key in keys])


def time_kernel(system):
    run = isolated(lambda: system.right_kernel().dimension(), LIMIT)
    if run.value == 0 or run.failed:
        raise RuntimeError("the baseline's system has no solution")
    return run.seconds
