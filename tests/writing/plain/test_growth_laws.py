"""The text of a growth law says what the expression is."""

import pickle

import pytest
from sage.all import QQ, SR, I, assuming, binomial, cos, exp, factorial, latex, log, sage_eval, sqrt
from sage.symbolic.expression import Expression

from sage_hypersum import sum_recurrence
from sage_hypersum.writing.plain.growth_laws import GrowthLaw

n, k, a = SR.var("n k a")
CENTRAL = "1/sqrt(pi)*4^n/sqrt(n)*(1 - 1/(8*n))"


def parsed(text):
    """Other tests make symbols named ``pi`` and ``I``, which Sage's parser would take."""
    return SR(sage_eval(text, {"n": n, "a": a}))


@pytest.mark.parametrize(
    ("term", "terms", "text"),
    [
        (binomial(n, k) ** 2, 2, CENTRAL),
        (k**2, 3, "1/3*n^3*(1 + 3/(2*n) + 1/(2*n^2))"),
        (1 / (k + 1), 3, "log(n) + euler_gamma + 3/(2*n)"),
        (-k * (-3) ** k, 3, "-3/4*(-3)^n*n*(1 + 1/(4*n)) + 3/16"),
        (factorial(n) * binomial(n, k), 2, "sqrt(2)*sqrt(pi)*2^n*n^(n + 1/2)*e^(-n)*(1 + 1/(12*n))"),
        (a * k + 1, 2, "1/2*n^2*(a + (a + 2)/n)"),
    ],
    ids=str,
)
def test_the_layout(term, terms, text):
    assert repr(sum_recurrence(term, (k, 0, n)).asymptotics(terms)) == text


@pytest.mark.parametrize(
    "law",
    [
        (1 - I) * (I - 2) ** n * (1 - (I + 1) / n - I / n**2) - 2**n * (1 - a) / n,
        -(n**a) * (sqrt(2) - 1 - log(n) ** 2 / (3 * n) + a / sqrt(n)) / 2**n,
        exp(-sqrt(n)) * (cos(n) - 1 / n) * (1 - 3 / n) - 1.5 / n + 2.5e-9 * n ** (I - 2) - a * log(n),
        (a - 1) * n + (1 - a**2) - 1 / (a * n),
        SR(0),
    ],
    ids=str,
)
def test_the_text_has_the_value_of_the_law(law):
    read = parsed(repr(GrowthLaw(law, n)))
    assert all(abs((read - law).subs(n=7, a=value).n()) < 1e-9 for value in (QQ((-2, 3)), 1 + I, 1))


def test_it_lives_on_as_an_expression():
    with assuming(n > 3):
        law = sum_recurrence(binomial(n, k) ** 2, (k, 0, n)).asymptotics(2, timeout=60)
    assert str(law) == CENTRAL and str(latex(law)).endswith(r"\left(1 - \frac{1}{8 \, n}\right)")
    assert isinstance(law, Expression) and (law - parsed(CENTRAL)).expand().is_trivial_zero()
    assert b"sage_hypersum" not in (saved := pickle.dumps(law)) and (pickle.loads(saved) - law).is_trivial_zero()


def test_a_typeset_term_has_one_sign():
    law = GrowthLaw(2**n * (1 + (1 - sqrt(2)) / n), n)
    assert str(latex(law)) == r"2^{n} \cdot \left(1 - \frac{\sqrt{2} - 1}{n}\right)"
