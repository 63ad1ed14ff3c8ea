"""A disproof has a witness, and a true identity is never called false, however its constants are spelled."""

import pytest
from direct import agree, direct, substituted
from random_verdicts import judge_identity, random_identity
from sage.all import (
    QQ,
    SR,
    arctan,
    binomial,
    cos,
    cosh,
    euler_gamma,
    exp,
    factorial,
    function,
    gamma,
    harmonic_number,
    log,
    oo,
    pi,
    psi,
    sin,
    sinh,
    sqrt,
)

from sage_hypersum import NotSummable, Proof, Undecided, UndefinedSum, closed_form, gosper, pochhammer, prove

n, k, m, a, b, x, z = SR.var("n k m a b x z")
HALF = SR(1) / 2


def held(term, low=0, high=n):
    return term.sum(k, low, high, hold=True)


@pytest.mark.parametrize(
    "identity",
    [
        binomial(z, m) == binomial(z - 1, m - 1) + binomial(z - 1, m),
        held(binomial(a + k, b)) == binomial(a + n + 1, b + 1) - binomial(a, b + 1),
        held(60 ** (2 * k) / factorial(2 * k), 0, oo) == (exp(60) + exp(-60)) / 2,
        pochhammer(a, m) * gamma(a) == gamma(a + m),
        gamma(HALF / 3) * gamma(SR(2) / 3) == 2 ** (SR(2) / 3) * sqrt(pi) * gamma(SR(1) / 3),
        held(log(SR(6)) * k) == (log(SR(2)) + log(SR(3))) * n * (n + 1) / 2,
        harmonic_number(a) == psi(a) + 1 / a + euler_gamma,
        (-1) ** a == cos(pi * a) + sqrt(SR(-1)) * sin(pi * a),
    ],
    ids=str,
)
def test_true_identities_between_constants(identity):
    proof = prove(identity, n=n)
    assert proof and proof.verify() and proof.witness() is None


@pytest.mark.parametrize(
    "identity", [held(1 / (k * x**k), 1, oo) == log(x / (x - 1)), arctan(HALF) + arctan(SR(1) / 3) == pi / 4], ids=str
)
def test_without_a_witness_there_is_no_disproof(identity):
    with pytest.raises(Undecided, match="no values were found"):
        prove(identity)


@pytest.mark.parametrize(
    "identity",
    [
        held(binomial(n, k) * x**k, 0, m) == 2**n,
        sqrt(x**2) * n == x * n,
        binomial(z, m) == binomial(z - 1, m - 1) - binomial(z - 1, m),
    ],
    ids=str,
)
def test_the_sides_differ_at_the_witness(identity):
    proof = prove(identity, n=n)
    assert not proof and proof.verify()
    assert not agree(*(direct(side, proof.witness()) for side in identity.operands()))


def test_verify_rechecks_the_witness():
    state = prove(held(binomial(n, k) * x**k) == 2**n).__getstate__()
    for witness in ({n: SR(1), x: SR(1)}, {n: SR(2), x: SR(3)}, None):
        altered = Proof.__new__(Proof)
        altered.__setstate__({**state, "witness": witness})
        assert altered.verify() is False


def test_a_witness_gives_values_to_unknown_functions():
    f = function("f")
    assert len(prove(held(f(a) * k) == f(b) * n * (n + 1) / 2).witness()) == 5


@pytest.mark.parametrize(
    ("term", "sum_or_none"),
    [
        ((k + sin(sqrt(2) * sqrt(3) - sqrt(6))) * factorial(k), factorial(k)),
        (1 / ((k + sin(a) ** 2) * (k + 2 - cos(a) ** 2)), -1 / (k + sin(a) ** 2)),
        (1 / (k + log(6)) - 1 / (k + 1 + log(2) + log(3)), -1 / (k + log(6))),
        (1 / ((k + gamma(a)) * (k + gamma(a + b)) * (k + gamma(b))), None),
    ],
    ids=str,
)
def test_antidifferences_that_depend_on_relations_among_constants(term, sum_or_none):
    if sum_or_none is None:
        with pytest.raises(NotSummable):
            gosper(term, k)
    else:
        point = {"k": 4, "a": QQ((3, 7))}
        assert agree(substituted(gosper(term, k), point), direct(sum_or_none, point))


def test_the_wz_step_of_vandermonde():
    term = binomial(n, k) ** 2 / binomial(2 * n, n)
    step = term.subs(n=n + 1) - term
    mate = gosper(step, k)
    for i, j in ((0, 0), (9, 3)):
        assert substituted(mate.subs(k=k + 1) - mate, {"n": i, "k": j}) == direct(step, {"n": i, "k": j})


def test_integers_in_disguise():
    one = cosh(30) ** 2 - sinh(30) ** 2
    assert closed_form(one**k, (k, 0, n)).expression().subs(n=4) == 5
    with pytest.raises(UndefinedSum):
        closed_form(1 / (k - one), (k, 0, n))


@pytest.mark.parametrize("seed", range(30))
def test_random_identities(seed):
    assert judge_identity(*random_identity(seed)).startswith("right")
