"""Identities in several integers."""

import pytest
from direct import direct
from sage.all import SR, assuming, binomial, dumps, factorial, kronecker_delta, loads, min_symbolic

from sage_hypersum import prove

n, m, s, i, j, k, r, t, u, v, x = SR.var("n m s i j k r t u v x")


def held(term, *ranges):
    for bounds in reversed(ranges):
        term = SR(term).sum(*bounds, hold=True)
    return term


def hermite(degree, index):
    term = (-1) ** index * (2 * x) ** (degree - 2 * index) / (factorial(index) * factorial(degree - 2 * index))
    return held(factorial(degree) * term, (index, 0, degree))


DELANNOY = (
    held(binomial(m, k) * binomial(n + m - k, m), (k, 0, m)),
    held(binomial(m, k) * binomial(n, k) * 2**k, (k, 0, n)),
)
TRUE = {
    "delannoy": DELANNOY,
    "carlitz": (
        held(
            binomial(i + j, i) * binomial(m - i + j, j) * binomial(n - j + i, i) * binomial(m + n - i - j, m - i),
            (i, 0, m),
            (j, 0, n),
        ),
        factorial(m + n + 1)
        / (factorial(m) * factorial(n))
        * held(binomial(m, k) * binomial(n, k) / (2 * k + 1), (k, 0, n)),
    ),
    "sprenger-5.4": (
        held(
            binomial(j - i, n - i)
            * binomial(t - u - j + i, r - u - n + i)
            * binomial(u, i)
            * binomial(t - u, j - i)
            * binomial(v - t, s - j),
            (i, 0, n),
            (j, n, s),
        ),
        binomial(r, n) * binomial(v - r, s - n) * binomial(t - u, r - u),
    ),
    "sprenger-5.5": (
        held(
            binomial(m, i) * binomial(n, i) * 2**i * factorial(i) * hermite(m + n - 2 * i, j),
            (i, 0, min_symbolic(n, m)),
        ),
        hermite(m, k) * hermite(n, k),
    ),
    "sprenger-5.9": (
        held(binomial(i + j, j) ** 2 * binomial(4 * n - 2 * i - 2 * j, 2 * n - 2 * i), (i, 0, n), (j, 0, n)),
        (2 * n + 1) * binomial(2 * n, n) ** 2,
    ),
}


@pytest.mark.parametrize("name", TRUE)
def test_an_identity_is_proved_for_all_natural_values(name):
    lhs, rhs = TRUE[name]
    proof = prove(lhs == rhs)
    bounds = [c for c in proof.conditions() if set(c.variables()) <= {n, m, s}]
    assert proof and set(map(repr, bounds)) <= {"m >= 0", "s >= 0"}


@pytest.mark.parametrize(
    "error", [kronecker_delta(m, 2), kronecker_delta(m, n + 4), kronecker_delta(m, 7) * kronecker_delta(n, 5)], ids=str
)
def test_an_error_in_one_chamber_is_found(error):
    lhs, rhs = DELANNOY[0], DELANNOY[1] + error
    proof = prove(lhs == rhs)
    assert not proof and proof.verify()
    assert direct(lhs, proof.witness()) != direct(rhs, proof.witness())


def test_an_assumption_narrows_the_claim():
    claim = held(binomial(n, k), (k, 0, m)) == 2**n
    assert not prove(claim, n=n)
    with assuming(m >= n):
        proof = prove(claim, n=n)
    assert proof and "m >= n" in map(repr, proof.conditions())


def test_a_saved_proof_is_checked_again():
    assert loads(dumps(prove(DELANNOY[0] == DELANNOY[1]))).verify()
