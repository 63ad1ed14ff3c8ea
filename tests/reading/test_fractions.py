"""Random input, valid or not."""

import pytest
from random_expressions import outcomes, random_expression
from sage.all import SR, binomial

from sage_hypersum import gosper, zeilberger

n, k, a, b, q = SR.var("n k a b q")
# Huge and infinite constants, constants with two spellings, rounded parameters and rounded complex numbers.
RARE_SEEDS = [2442, 2618, 4102, 4359, 5580, 6513, 7532, 7568, 8012, 9070, 9654, 17697, 19068, 22154]
# A huge power of a binomial, and letters that are read as integers.
RARE_SEEDS += [6744, 1319, 8004]


@pytest.mark.parametrize("seed", [*range(150), *RARE_SEEDS])
def test_a_random_expression_gets_a_right_answer_or_an_error_of_ours(seed):
    assert "timeout" not in list(outcomes(random_expression(seed), 120))


@pytest.mark.parametrize("term", [binomial(k + 1, a) + 2, binomial(n, a) - k, binomial(n - k, a) + 2**k])
def test_the_certificate_of_a_sum_with_a_generic_binomial_is_verified(term):
    telescoper = zeilberger(term, n, k)
    point = {n: 9, a: 2}
    before, after = ((telescoper.certificate() * term).subs(point).subs({k: j}) for j in (3, 4))
    assert telescoper.coefficients() == [1] and after - before == term.subs(point).subs({k: 3})
    assert telescoper.verify()


def test_a_constant_binomial_with_a_negative_top():
    answer = gosper((k + 2) * binomial(-1, n), k).subs(n=3)
    assert answer.subs(k=5) - answer.subs(k=4) == -6


@pytest.mark.parametrize("term", [(q / 2) ** ((k + 1) / 4), (SR(5) / 16) ** (k / (2 * q)) * k])
def test_a_certificate_whose_constants_sage_respells_is_verified(term):
    assert zeilberger(term * binomial(n, k), n, k).verify()
