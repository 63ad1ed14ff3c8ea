"""The identities of Rogers and Ramanujan, and their kin."""

import pytest
from numerical import assert_near
from sage.all import QQ, SR, dumps, loads, oo

from sage_hypersum import Undecided, closed_form, prove, qpochhammer

k, q = SR.var("k q")


def rogers_ramanujan(a):
    return (q ** (k**2 + a * k) / qpochhammer(q, q, k)).sum(k, 0, oo, hold=True)


@pytest.mark.parametrize("a", [0, 1])
def test_both_identities(a):
    proof = prove(
        rogers_ramanujan(a) == 1 / (qpochhammer(q ** (1 + a), q**5, oo) * qpochhammer(q ** (4 - a), q**5, oo))
    )
    assert proof and loads(dumps(proof)).verify()
    assert "abs(q) < 1" in map(repr, proof.conditions()) and "Tannery" in repr(proof)


def test_the_finite_identity_of_the_proof_holds():
    proof = closed_form(rogers_ramanujan(0)).proof()
    assert prove(proof._decided()._steps[0].identity)


def test_the_wrong_product_is_refuted():
    proof = prove(rogers_ramanujan(1) == 1 / (qpochhammer(q, q**5, oo) * qpochhammer(q**4, q**5, oo)))
    assert not proof and proof.verify()


@pytest.mark.parametrize(
    ("term", "low"),
    [
        (q ** (k**2) * qpochhammer(-q, q**2, k) / qpochhammer(q**2, q**2, k), 0),
        (q ** (k**2) / qpochhammer(q**4, q**4, k), 0),
        (q ** (k**2) / qpochhammer(q, q, k), 2),
    ],
    ids=str,
)
def test_other_series(term, low):
    assert_near(closed_form(term, (k, low, oo)).expression(), term, [(k, low, oo)], {"q": QQ((-2, 5))})


def test_a_mock_theta_function_is_undecided():
    with pytest.raises(Undecided):
        closed_form(q ** (k**2) / qpochhammer(-q, q, k) ** 2, (k, 0, oo))
