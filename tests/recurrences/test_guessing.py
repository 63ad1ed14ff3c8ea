"""Lower orders that are proved by a division, or found from a few primes."""

import pytest
from direct import assert_recurrence
from sage.all import SR, binomial

from sage_hypersum import sum_recurrence
from sage_hypersum.algebra.operators import Operator
from sage_hypersum.recurrences import guessing

n, k = SR.var("n k")


@pytest.mark.parametrize("slope", [3, 4])
@pytest.mark.parametrize("threshold", ["_DIVIDED", "_WIDE"])
def test_the_order_is_lowered_on_each_route(threshold, slope, monkeypatch):
    """The telescoper has the order ``slope - 1``, and the sum is ``(-slope)^n``."""
    owner, name = {"_DIVIDED": (Operator, "is_right_factor_of"), "_WIDE": (guessing, "_from_primes")}[threshold]
    original, outcomes = getattr(owner, name), []
    monkeypatch.setattr(owner, name, lambda *given: outcomes.append(original(*given)) or outcomes[-1])
    monkeypatch.setattr(guessing, threshold, 0)
    term = (-1) ** k * binomial(n, k) * binomial(slope * k, n)
    recurrence = sum_recurrence(term, (k, 0, n))
    assert any(outcomes) and recurrence.coefficients() == [slope, 1]
    assert_recurrence(recurrence, term, [(k, 0, n)], {}, 4)


def test_a_guess_that_would_read_too_much_leaves_the_proved_order(monkeypatch):
    monkeypatch.setattr(guessing, "_MOST_READ", 0)
    term = (-1) ** k * binomial(n, k) * binomial(3 * k, n)
    recurrence = sum_recurrence(term, (k, 0, n))
    assert recurrence.order() == 2
    assert_recurrence(recurrence, term, [(k, 0, n)], {}, 4)
