"""Certificates of double sums that are found one index after the other."""

import pytest
from sage.all import SR, binomial

from sage_hypersum.algebra.factored import ONE
from sage_hypersum.reading.planning import read_terms
from sage_hypersum.solutions import coupled
from sage_hypersum.telescoping.inside_out import from_the_inside
from sage_hypersum.terms.similarity import adds_to_zero

n, i, j, x = SR.var("n i j x")


@pytest.mark.parametrize(
    ("typed", "order"),
    [
        (binomial(n, i) * binomial(n + i, i) * binomial(i, j) ** 3, 2),
        (binomial(i + j, i) ** 2 * binomial(4 * n - 2 * i - 2 * j, 2 * n - 2 * i), 1),
        (binomial(n, i) ** 2 * binomial(i, j) ** 2 * binomial(2 * j, j) * x**i, 4),
        (binomial(n, i) * binomial(i, j) ** 3 * (i * j**2 + n), 3),
    ],
    ids=str,
)
def test_the_certificate_is_an_identity(typed, order):
    _, ((term,),) = read_terms([n, i, j], typed)
    operator, antidifferences = from_the_inside(term, 0, (1, 2))
    left = [term.shifted(0, steps).times(ONE, c) for steps, c in enumerate(operator) if c]
    assert operator[-1] and len(operator) <= order + 2
    assert adds_to_zero([*left, *(y for index, g in antidifferences for y in (g, -g.shifted(index, 1)))])


def test_orders_that_are_ruled_out_modulo_a_prime_change_nothing(monkeypatch):
    _, ((term,),) = read_terms([n, i, j], binomial(n, i) ** 2 * binomial(i, j) ** 2 * binomial(2 * j, j))
    operators = []
    for least in (0, 10**6):
        monkeypatch.setattr(coupled, "_LONG", least)
        operators.append(from_the_inside(term, 0, (1, 2))[0])
    assert operators[0] == operators[1]
