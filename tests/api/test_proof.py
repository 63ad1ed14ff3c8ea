"""Verdicts against direct summation, and the checking of proofs."""

import copy
import pickle
from random import Random

import pytest
from direct import Undefined, agree, direct, substituted
from random_sums import AT, random_sum
from sage.all import (
    SR,
    binomial,
    cos,
    factorial,
    floor,
    harmonic_number,
    hypergeometric,
    kronecker_delta,
    latex,
    pi,
    sin,
    sqrt,
)

from sage_hypersum import (
    HypersumError,
    InvalidInput,
    NotHypergeometric,
    Proof,
    closed_form,
    pochhammer,
    prove,
    qbinomial,
    qpochhammer,
    sum_recurrence,
)
from sage_hypersum.routes.identities import ledger as certificates

n, k, j, m, a, x, q = SR.var("n k j m a x q")
ROW = (k, 0, n)


def held(term, *ranges):
    for bounds in reversed(ranges):
        term = SR(term).sum(*bounds, hold=True)
    return term


FRANEL = held(binomial(n, k) ** 3, ROW) == held(binomial(n, k) ** 2 * binomial(2 * k, n), ROW)
TRUE = [
    FRANEL,
    held((-1) ** k * binomial(n, k) * binomial(3 * k, n), ROW) == held(binomial(n, k) * (-4) ** k, ROW),
    held(binomial(n, k) * binomial(n + k, k) * x**k, ROW) ** 2
    == held(binomial(n + k, 2 * k) * binomial(2 * k, k) ** 2 * (x * (x + 1)) ** k, ROW),
    held(1 / binomial(n, k), ROW) == (n + 1) / 2 ** (n + 1) * held(2**k / k, (k, 1, n + 1)),
    held(harmonic_number(k), (k, 1, n)) == (n + 1) * harmonic_number(n) - n,
    held(binomial(n, k) * binomial(n + k, k) * held(binomial(k, j) ** 3, (j, 0, k)), ROW)
    == held(binomial(n, k) ** 2 * binomial(n + k, k) ** 2, ROW),
    held(q ** (k**2) / (qpochhammer(q, q, k) * qpochhammer(q, q, n - k)), ROW)
    == held((-1) ** k * q ** ((5 * k**2 - k) / 2) / (qpochhammer(q, q, n - k) * qpochhammer(q, q, n + k)), (k, -n, n)),
    held(k**3, ROW) == held(k, ROW) ** 2,
    held(binomial(n + 1 - k, k), ROW) * held(binomial(n - 1 - k, k), (k, 0, n - 1)) - held(binomial(n - k, k), ROW) ** 2
    == (-1) ** (n + 1),
    held(binomial(n - k, k), ROW) == (((1 + sqrt(5)) / 2) ** (n + 1) - ((1 - sqrt(5)) / 2) ** (n + 1)) / sqrt(5),
    held(binomial(n, k), (k, 0, floor(n / 2))) == 2 ** (n - 1) + (1 + (-1) ** n) / 4 * binomial(n, floor(n / 2)),
    held((-1) ** k * binomial(n, k), ROW) == kronecker_delta(n, 0),
    (-1) ** floor(n / 2) * held(k, ROW) == (-1) ** floor(n / 2) * n * (n + 1) / 2,
]


@pytest.mark.parametrize("identity", TRUE, ids=lambda identity: str(identity)[:80])
def test_true_identities(identity):
    for place in range(6):
        assert agree(*(direct(side, {**AT, "n": place}) for side in identity.operands()))
    proof = prove(identity)
    assert proof and proof.counterexample() is None
    assert pickle.loads(pickle.dumps(proof)).verify() is True
    assert "is true" in repr(proof) and latex(proof).count("{") == latex(proof).count("}")


def first_difference(identity, count):
    for place in range(count):
        try:
            if not agree(*(direct(side, {**AT, "n": place}) for side in identity.operands())):
                return place
        except Undefined:
            continue
    return None


@pytest.mark.parametrize(
    ("identity", "place"),
    [
        (held((-1) ** k * binomial(n, k), ROW) == 0, 0),
        (held(binomial(n, k), (k, 0, 4)) == 2**n, 5),
        (held(binomial(n, k), ROW) == 2**n + binomial(n, 60), 60),
        (held(binomial(n, k), ROW) == 2**n + kronecker_delta(n, 37), 37),
        # Both sides satisfy one recurrence, whose leading coefficient vanishes.
        (held(binomial(n, k), ROW) == 2**n + 1 / factorial(n - 20), 20),
        (FRANEL.lhs() == FRANEL.rhs() + held(binomial(n, k) ** 2, (k, 9, n)), 9),
        (held(qbinomial(n, k, q), ROW) == 2**n, 2),
    ],
    ids=lambda value: str(value)[:60],
)
def test_false_identities_fail_at_the_least_place(identity, place):
    assert first_difference(identity, 70) == place
    proof = prove(identity, n=n)
    assert not proof and proof.counterexample() == place and proof.verify() and "is false" in repr(proof)


@pytest.mark.parametrize("seed", range(30))
def test_random_answers_are_proved_and_altered_ones_refuted(seed):
    term, (bounds,) = random_sum(seed)
    try:
        recurrence = sum_recurrence(term, bounds, n=n)
    except HypersumError:
        return
    assert recurrence.proof() and recurrence.proof().verify()
    other = held(term.subs(k=k + 1), (k, bounds[1] - 1, bounds[2] - 1))
    identity = held(term, bounds) == other + Random(seed).choice((0, 1)) * binomial(n, 7)
    assert prove(identity, n=n).counterexample() == first_difference(identity, 20)


@pytest.mark.parametrize(
    ("term", "bounds"),
    [
        ((-1) ** k * k**2 * binomial(n, k), ROW),
        ((-1) ** k * binomial(n, k) ** 2, ROW),
        (binomial(n, 3 * k), ROW),
        (binomial(n - k, k) * x**k, ROW),
        (binomial(n - 2 * k, k), (k, 0, floor(n / 3))),
        (1 / (2 * k - 1), (k, 1, n)),
        (binomial(n, k) * binomial(k, m), (k, m, n)),
        (qbinomial(n, k, q) * (-1) ** k, ROW),
        (1 / k**2, (k, 1, 10)),
    ],
    ids=str,
)
def test_closed_forms_have_proofs(term, bounds):
    proof = closed_form(term, bounds).proof()
    assert isinstance(proof, Proof) and proof and proof.verify()


def test_hypergeometric_series_and_excluded_places():
    assert prove(hypergeometric([-n, a], [x], 1) == pochhammer(x - a, n) / pochhammer(x, n))
    assert repr(prove(held(k, ROW) / (n - 4) == n * (n + 1) / (2 * n - 8)).conditions()) == "[n != 4]"


def alter(state, *path):
    *route, last = path
    for key in route:
        state = state[key]
    state[last] = state[last] + 1


ALTERATIONS = [
    lambda state: alter(state, "lhs"),
    lambda state: alter(state, "start"),
    lambda state: alter(state, "certificates", 0, "term"),
    lambda state: alter(state, "certificates", 1, "coefficients", 0),
    lambda state: state["certificates"][0].update(ratios=[(k, state["certificates"][0]["ratios"][0][1] + 1)]),
    lambda state: state["certificates"][0].update(coefficients=[SR(0)], ratios=[]),
    lambda state: state["certificates"].pop(),
    lambda state: alter(state, "recurrences", 0, "coefficients", 1),
    lambda state: alter(state, "recurrences", 1, "rhs"),
    lambda state: alter(state, "recurrences", 1, "start"),
    lambda state: alter(state, "difference", "coefficients", 0),
    lambda state: alter(state, "difference", "start"),
    lambda state: state["values"].pop(),
    lambda state: state["values"].__setitem__(1, (SR(1), SR(3), SR(3))),
    lambda state: state.update(counterexample=SR(3)),
    lambda state: state["conditions"].append(n != 2),
]


@pytest.mark.parametrize("change", ALTERATIONS)
def test_verify_rejects_a_proof_with_one_part_altered(change):
    state = copy.deepcopy(prove(FRANEL).__getstate__())
    change(state)
    altered = Proof.__new__(Proof)
    altered.__setstate__(state)
    assert altered.verify() is False


def test_verify_does_not_search(monkeypatch):
    proof = prove(TRUE[5])
    monkeypatch.setattr(certificates, "telescope_in", None)
    assert proof.verify()


@pytest.mark.parametrize(
    ("term", "value"), [(binomial(n, k) ** 2, binomial(2 * n, n)), ((-1) ** k * binomial(n + 1, k), (-1) ** n)], ids=str
)
def test_wz_certificates(term, value):
    ratio, point = prove(held(term, ROW) == value).wz_certificate(), {"n": 9, "k": 4}
    mate = [substituted(ratio, at) * direct(term / value, at) for at in (point, {"n": 9, "k": 5})]
    assert direct(term / value, {"n": 10, "k": 4}) - direct(term / value, point) == mate[1] - mate[0]


def test_errors():
    with pytest.raises(InvalidInput, match="equation"):
        prove(held(k, ROW) >= 0)
    with pytest.raises(NotHypergeometric, match="elsewhere"):
        prove(1 / held(k + 1, ROW) == 1)
    with pytest.raises(InvalidInput, match="WZ"):
        prove(FRANEL).wz_certificate()


def test_a_wave_is_recognised_in_a_field_that_is_not_written_with_i():
    root = SR(-1) ** (SR(1) / 6)
    wave = cos(pi * n / 3) + sin(pi * n / 3) / sqrt(3)
    assert prove(sqrt(3) * root * held((-1) ** k * binomial(n - k, k), (k, 0, floor(n / 2))) == sqrt(3) * root * wave)
