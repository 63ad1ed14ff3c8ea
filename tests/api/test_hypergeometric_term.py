"""Terms, their values and their simplification, against direct evaluation."""

from random import Random

import pytest
from direct import Undefined, agree, direct, substituted
from random_sums import AT, random_factor
from sage.all import QQ, SR, binomial, factorial, gamma, prod, rising_factorial

from sage_hypersum import HypergeometricTerm, NotHypergeometric, UndefinedSum, pochhammer, simplify_combinatorial

n, k, j, a = SR.var("n k j a")


def random_term(seed):
    random = Random(seed)
    term = prod(random_factor(random) for _ in range(3))
    return term if not term.is_trivial_zero() else binomial(n, k)


@pytest.mark.parametrize("seed", range(40))
def test_values_follow_the_conventions(seed):
    expression, random = random_term(seed), Random(seed)
    term = HypergeometricTerm(expression, n, k)
    for _ in range(12):
        point = {"n": random.randint(-4, 6), "k": random.randint(-4, 6)}
        try:
            expected = direct(expression, {**AT, **point})
        except Undefined:
            with pytest.raises(UndefinedSum):
                term.value(**point)
        else:
            assert agree(substituted(term(point["n"], point["k"]), AT), expected)


@pytest.mark.parametrize("seed", range(40))
def test_shift_quotients(seed):
    # At a point that is not an integer, pochhammer(-3, k) is zero and has no quotient.
    expression = random_term(seed).subs({pochhammer(-3, k): pochhammer(-a, k)})
    point = {**AT, "n": QQ((127, 7)), "k": QQ((58, 11))}
    term = HypergeometricTerm(expression, n, k)
    for variable, steps in ((n, 1), (k, 1), (k, -2)):
        ahead = direct(expression, {**point, str(variable): point[str(variable)] + steps})
        assert agree(substituted(term.shift_quotient(variable, steps), point), ahead / direct(expression, point))


@pytest.mark.parametrize(
    "expression",
    [
        binomial(n, k) ** 2 * 3**k * (n + k**2),
        pochhammer(a, 2 * k) * binomial(n + j, k) / (2 * n + 3 * k + 1),
        a**n / ((n - k) ** 2 + 1),
    ],
    ids=str,
)
def test_the_parts_of_a_proper_term_multiply_to_it(expression):
    term, point = HypergeometricTerm(expression, n, k, j), {**AT, "n": 9, "k": 4, "j": 2}
    assert term.is_proper()
    parts = term.proper_parts()
    product = parts.constant * parts.polynomial * prod(base**variable for variable, base in parts.bases.items())
    product *= prod(gamma(x + 1) for x in parts.numerator) / prod(gamma(x + 1) for x in parts.denominator)
    assert agree(substituted(product, point), direct(expression, point))


def test_an_improper_term_names_its_factor():
    term = HypergeometricTerm(binomial(n, k) / (n * k + 1), n, k)
    assert not term.is_proper()
    with pytest.raises(NotHypergeometric, match=r"k\*n \+ 1"):
        term.proper_parts()


def test_similarity():
    term = HypergeometricTerm(binomial(n, k), n, k)
    assert term.is_similar((-1) ** k * rising_factorial(-n, k) / factorial(k + 10**6))
    assert not term.is_similar(2**n * binomial(n, k))
    assert HypergeometricTerm(binomial(n, k), k).is_similar(2**n * binomial(n, k))


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (binomial(n, k) + binomial(n, k + 1), binomial(n + 1, k + 1)),
        (binomial(n, k) * binomial(k, j) / binomial(n - j, k - j), binomial(n, j)),
        (pochhammer(a, k + 1) / pochhammer(a + 1, k), a),
        (4**n * pochhammer(QQ((1, 2)), n) / factorial(n), binomial(2 * n, n)),
        (factorial(k + 10**6) / factorial(k + 10**6 - 1), k + 10**6),
        (factorial(k + 10**6) / factorial(k), factorial(k + 10**6) / factorial(k)),
        (factorial(k + 10**6) + factorial(k), factorial(k + 10**6) + factorial(k)),
        (factorial(n + 1) - n * factorial(n) - factorial(n), SR(0)),
    ],
    ids=str,
)
def test_simplification(expression, expected):
    assert repr(simplify_combinatorial(expression)) == repr(expected)
