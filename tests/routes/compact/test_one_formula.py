"""One formula in binomials."""

from itertools import product

import pytest
from direct import agree, direct_sum, substituted
from sage.all import QQ, SR, assuming, binomial, harmonic_number

from sage_hypersum import closed_form, hypersum, qbinomial
from sage_hypersum.routes.compact.samples import Samples

n, m, k, x, q = SR.var("n m k x q")
B, RANGE = binomial, (k, SR(0), n)
SUMS = [
    (B(n, k) ** 2 * B(k, m), B(n, m) * B(2 * n - m, n)),
    (B(n, k) * B(x, k + m), B(n + x, n + m)),
    ((-1) ** k * B(n, k) * B(x - k, m), B(x - n, m - n)),
    ((-1) ** k * B(n + k, m + 2 * k) * B(2 * k, k) / (k + 1), B(n - 1, n - m)),
    ((-1) ** k * B(n, k) * B(x + k, k) / (k + 1), (-1) ** n * B(x - 1, n) / (n + 1)),
    (B(k, m) / (n + 1 - k), B(n + 1, m) * (harmonic_number(m) - harmonic_number(n + 1))),
    (q ** ((x - k) * (n - k)) * qbinomial(x, k, q) * qbinomial(m, n - k, q), qbinomial(m + x, n, q)),
]


def assert_right(value, term, places):
    for point in (dict(zip("nmx", values), q=QQ(-1) / 2) for values in places):
        assert agree(substituted(value, point), direct_sum(term, [RANGE], point)), point


@pytest.mark.parametrize(("term", "book"), SUMS, ids=str)
def test_as_short_as_the_book(term, book):
    for declared in ([], [(m, "integer")]):
        with assuming(*declared):
            value = hypersum(term, RANGE)
        assert len(repr(value)) <= len(repr(book)) + 4
        assert_right(value, term, product(range(5), range(5), (0, 3) if term.has(q) else (QQ(2) / 7, -2, 0, 3)))


def test_an_undeclared_symbol_may_still_be_a_fraction():
    term = SUMS[0][0]
    assert "floor" not in repr(closed_form(term, RANGE))
    assert_right(hypersum(term, RANGE), term, product(range(4), (QQ(1) / 2, QQ(-7) / 3), [0]))


def test_values_that_agree_prove_nothing(monkeypatch):
    monkeypatch.setattr(Samples, "fit", lambda *_: True)
    term = k * B(m - k - 1, m - n - 1)
    with assuming(m, "integer"):
        value = hypersum(term, RANGE)
    assert_right(value, term, product(range(5), range(5), [0]))
