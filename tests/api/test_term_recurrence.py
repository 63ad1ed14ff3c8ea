"""Recurrences of a term that are typed."""

import pytest
from sage.all import SR, binomial, function

from sage_hypersum import (
    InvalidInput,
    TermRecurrence,
)

n, k, j, a, q = SR.var("n k j a q")
F = function("F")


def test_a_typed_term_recurrence():
    typed = TermRecurrence.from_equation(F(n + 1, k) == (n + 1) / (n + 1 - k) * F(n, k))
    assert typed.verify(binomial(n, k) * 3**k) and not typed.verify(binomial(n, k) ** 2)
    assert typed.normalized().verify(binomial(n, k)) and typed.term() is None
    trinomial = TermRecurrence.from_equation(
        F(n, k, j) == F(n - 1, k, j) + F(n - 1, k - 1, j) + a * F(n - 1, k - 1, j - 1)
    )
    assert trinomial.verify(binomial(n, k) * binomial(k, j) * a**j) and repr(trinomial.summed()) == "Sn - a - 2"


@pytest.mark.parametrize(
    "equation",
    [
        F(n, k) == F(n - 1, k) + 1,
        F(n, k) == F(n - 1, k) ** 2,
        F(n, k) == F(k, n),
        F(n, 2 * k) == F(n, k),
        F(n) == F(n - 1),
    ],
    ids=str,
)
def test_a_malformed_equation(equation):
    with pytest.raises(InvalidInput):
        TermRecurrence.from_equation(equation)
