"""Double sums with a single sum on each residue class, against direct summation."""

import pytest
from direct import assert_recurrence
from random_sums import AT, judge_with_parameter
from sage.all import SR, binomial, floor

from sage_hypersum import sum_recurrence
from sage_hypersum.sums import descent

n, k, j, m, a = SR.var("n k j m a")
ZERO = SR(0)


@pytest.fixture
def links(monkeypatch):
    found, link = [], descent.link
    monkeypatch.setattr(descent, "link", lambda *args: found.append(link(*args)) or found[-1])
    return found


@pytest.mark.parametrize(
    ("term", "ranges", "order"),
    [
        (binomial(a, k) * binomial(a, n - k) * binomial(n - k, j), [(k, ZERO, floor(n / 2)), (j, ZERO, k)], 7),
        (binomial(n, k) * binomial(n + k, j) * 2**j, [(k, ZERO, floor(n / 2)), (j, SR(1), n)], 6),
        (binomial(n, k) * binomial(n, j) * 2**j, [(k, ZERO, floor(n / 3)), (j, ZERO, k)], 6),
    ],
    ids=str,
)
def test_linked_sums_count_once(term, ranges, order, links):
    recurrence = sum_recurrence(term, *ranges, n=n)
    assert any(links) and recurrence.order() <= order
    assert_recurrence(recurrence, term, ranges, AT, 4)


def test_a_link_keeps_the_conditions_on_an_integer_parameter(links):
    term, ranges = binomial(m, j) * binomial(n, k), [(k, ZERO, floor(n / 2)), (j, ZERO, k)]
    assert judge_with_parameter(term, ranges).startswith("right") and any(links)
