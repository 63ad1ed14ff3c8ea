"""Fast series of Apéry, Ramanujan and their kin."""

import pytest
from numerical import assert_near
from sage.all import SR, binomial, factorial, oo, pi, zeta

from sage_hypersum import Undecided, closed_form, prove

k = SR.var("k")
CENTRAL = binomial(2 * k, k)


@pytest.mark.parametrize(
    ("term", "low", "value"),
    [
        ((-1) ** (k - 1) / (k**3 * CENTRAL), 1, 2 * zeta(SR(3)) / 5),
        (1 / (k**4 * CENTRAL), 1, 17 * pi**4 / 3240),
        ((21 * k - 8) / (k * CENTRAL) ** 3, 1, pi**2 / 6),
        ((-1) ** k * (205 * k**2 + 250 * k + 77) * factorial(k) ** 10 / factorial(2 * k + 1) ** 5, 0, 64 * zeta(SR(3))),
        ((42 * k + 5) * CENTRAL**3 / 4096**k, 0, 16 / pi),
    ],
    ids=str,
)
def test_values(term, low, value):
    assert repr(closed_form(term, (k, low, oo)).expression()) == repr(value)
    assert_near(value, term, [(k, low, oo)], {})


def test_a_proof_names_its_route():
    proof = prove(((6 * k + 1) * CENTRAL**3 / 256**k).sum(k, 0, oo, hold=True) == 4 / pi)
    assert proof and proof.verify() and "WZ pair" in repr(proof)


def test_a_similar_series_that_no_pair_gives_is_undecided():
    with pytest.raises(Undecided):
        closed_form((-1) ** k / (k**5 * CENTRAL), (k, 1, oo))
