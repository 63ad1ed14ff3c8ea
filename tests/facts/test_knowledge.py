"""What follows from assumptions. Every verdict is compared with numbers."""

from random import Random

import pytest
from sage.all import QQ, SR, I, cos, exp, floor, gamma, imag_part, log, pi, polylog, psi, real_part, sqrt

from sage_hypersum import pochhammer, qbinomial, qgamma, qpochhammer
from sage_hypersum.expressions.enclosures import enclosure, is_zero
from sage_hypersum.facts.knowledge import Facts

x, y, a, b, c = SR.var("x y a b c")
HALF, THIRD = SR(1) / 2, SR(1) / 3

IMPLIED = [
    ([x > 0, x < 1], abs(x) < 1),
    ([x > 0, x < 1], abs(1 - x) < 1),
    ([x > 0], abs(x / (1 + x)) < 1),
    ([x > 1], abs(1 / x) < 1),
    ([x**2 < HALF], abs(sqrt(2) * x) < 1),
    ([abs(x) < 1], abs(x**2) < 1),
    ([abs(x) < 1], x != 1),
    ([abs(x) < HALF / 2], abs(4 * x) < 1),
    ([abs(x) < 1, abs(y) <= 1], abs(x * y) < 1),
    ([x > 0, x < HALF, y > 0, y < 2], abs(x * y) < 1),
    ([x > 0, x < y], abs(x / y) < 1),
    ([x > 0, y > 0], abs(x / (x + y)) < 1),
    ([x > 0], abs(exp(-x)) < 1),
    ([x > 0], abs(2**-x) < 1),
    ([x > 0, x < 1, a > 0], abs(x**a) < 1),
    ([x > 0, x < 1], abs(sqrt(x)) < 1),
    ([x > 0, x < 3], abs(x / pi) < 1),
    ([c > a + b], real_part(a + b - c, hold=True) < 0),
    ([real_part(a) > 1], real_part(1 - a, hold=True) < 0),
    ([imag_part(x) == 0], abs(exp(I * x)) <= 1),
    ([imag_part(x) == 0], abs(cos(x) / 2) < 1),
]
OPEN = [
    ([x < 1], abs(x) < 1),
    ([x > 0, x <= 1], abs(x) < 1),
    ([abs(x) < 1], abs(x * y) < 1),
    ([abs(x) < 1], abs(1 - x) < 1),
    ([real_part(x) > 0, real_part(x) < 1], abs(x) < 1),
    ([x > 10, y > x, y < 11], abs(x - 10) < HALF),
    ([floor(a) == a], real_part(a - 40, hold=True) < 0),
]


@pytest.mark.parametrize(("facts", "condition"), IMPLIED, ids=str)
def test_implied_conditions(facts, condition):
    assert Facts(facts).implies(condition) and Facts(facts).allows([condition])


@pytest.mark.parametrize(("facts", "condition"), OPEN, ids=str)
def test_open_conditions(facts, condition):
    assert not Facts(facts).implies(condition) and Facts(facts).allows([condition])


def random_relation(random):
    number = QQ((random.randint(1, 6), random.randint(1, 4)))
    sizes = [x, y, x * y, x / y, x - 1, x**2, x + y, x / (1 + x), exp(x), exp(I * y), 2**x, sqrt(x), x * (1 - x)]
    left = random.choice([abs(random.choice(sizes)), real_part(random.choice(sizes[:7]))])
    return random.choice([left < number, left > number, left <= number, left > abs(y)])


@pytest.mark.parametrize("seed", range(60))
def test_relations_that_hold_at_a_point_are_never_called_contradictory(seed):
    random = Random(seed)
    parts = [QQ((random.randint(-20, 20), 7)) + QQ((1, 11)) for _ in range(4)]
    point = {x: parts[0] + I * parts[1] * (seed % 2), y: parts[2] + I * parts[3] * (seed % 2)}
    true = [] if seed % 2 else [imag_part(x) == 0, imag_part(y) == 0]
    for relation in (random_relation(random) for _ in range(4)):
        gap = (relation.lhs() - relation.rhs()).subs(point).n(100).real()
        if abs(gap) > 1e-20:
            true.append(relation.lhs() > relation.rhs() if gap > 0 else relation.lhs() < relation.rhs())
    assert not Facts(true[:-1]).excludes(true[-1:])


@pytest.mark.parametrize(
    "constant",
    [
        psi(2, THIRD) + polylog(3, -THIRD) + polylog(2, THIRD),
        pochhammer(THIRD, HALF) * gamma(I - THIRD),
        qpochhammer(THIRD, -HALF, SR("oo")) + qgamma(THIRD, HALF) + qbinomial(THIRD, HALF / 2, HALF),
        log(-THIRD) * (-THIRD) ** THIRD,
    ],
    ids=str,
)
def test_balls_agree_with_floating_point(constant):
    assert abs(enclosure(constant).mid() - constant.n(200)) < 1e-30


def test_zero_is_not_sampled():
    assert is_zero(sqrt(2) * sqrt(3) - sqrt(6)) is True
    assert is_zero(exp(SR(10) ** -200) - 1) is False
    assert is_zero(cos(1) ** 2 - cos(2) / 2 - HALF) is None
