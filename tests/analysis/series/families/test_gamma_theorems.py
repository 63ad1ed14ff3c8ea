"""The theorems of Watson, Whipple and Dougall."""

import pytest
from numerical import assert_near
from random_series import VALUES
from sage.all import QQ, SR, assuming, binomial, factorial, oo, prod

from sage_hypersum import DivergentSum, closed_form, pochhammer

k, a, b, c, d = SR.var("k a b c d")


def quotient(upper, lower):
    return prod(pochhammer(x, k) for x in upper) / prod(pochhammer(x, k) for x in lower)


WATSON = quotient([a, b, c], [1, (a + b + 1) / 2, 2 * c])
THIRD = QQ((1, 3))


@pytest.mark.parametrize(
    ("term", "low", "theorem"),
    [
        (WATSON, 0, "Watson"),
        (k * quotient([a, 1 - a, c], [1, THIRD, 2 * c + 2 - THIRD]), 0, "Whipple"),
        (
            (c + 2 * k) * quotient([c, a, THIRD, 2 * THIRD], [1, 1 + c - a, 1 + c - THIRD, 1 + c - 2 * THIRD]),
            0,
            "Dougall",
        ),
        ((-1) ** k * (4 * k + 1) * binomial(2 * k, k) ** 3 / 64**k, 0, "Dougall"),
        (quotient([a, b], [c, d]), -oo, "bilateral"),
        (
            (c + 2 * k) * quotient([a, THIRD, THIRD, -THIRD], [1 + c - a, 1 + c - THIRD, 1 + c - THIRD, 1 + c + THIRD]),
            -oo,
            "bilateral",
        ),
    ],
    ids=str,
)
def test_against_extrapolation(term, low, theorem):
    result = closed_form(term, (k, low, oo))
    assert_near(result.expression(), term, [(k, low, oo)], VALUES, logarithms=0)
    assert theorem in repr(result.proof())


def test_a_series_that_ends_at_a_special_value():
    value = closed_form(WATSON, (k, 0, oo)).expression()
    assert_near(value, WATSON, [(k, 0, 2)], {**VALUES, "a": -2})


def test_assumptions_can_rule_convergence_out():
    with assuming(c < -3), pytest.raises(DivergentSum):
        closed_form(quotient([a, 1 - a, c], [THIRD, 2 * c + 1 - THIRD]) / factorial(k), (k, 0, oo))
