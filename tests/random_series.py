"""
Seeded members of the families of series, against mpmath at positive, negative and complex points.

``python tests/random_series.py named 0 500`` runs a survey.
"""

import re
import warnings
from random import Random
from typing import Any, NamedTuple

from numerical import assert_near, points_in_disc
from sage.all import (
    QQ,
    SR,
    I,
    binomial,
    chebyshev_T,
    chebyshev_U,
    cos,
    factorial,
    gegenbauer,
    gen_laguerre,
    harmonic_number,
    hermite,
    jacobi_P,
    legendre_P,
    oo,
    prod,
    sin,
)
from surveys import main

from sage_hypersum import Undecided, closed_form, pochhammer, qpochhammer
from sage_hypersum.sequences import fibonacci, lucas

n, k, j, a, b, c, d, s, x, y, q = SR.var("n k j a b c d s x y q")
HALF = QQ((1, 2))
VALUES = {"a": QQ((3, 7)), "b": QQ((-5, 11)), "c": QQ((90, 13)), "d": QQ((4, 17)), "y": QQ((2, 9)), "q": QQ((1, 3))}


class Member(NamedTuple):
    term: Any
    ranges: list
    points: list
    # As for ``numerical_sum``.
    logarithms: Any = None


def polynomial(random, variable=k):
    return (
        sum(random.randint(-3, 3) * variable**e for e in range(random.randint(0, 2)))
        + variable ** random.randint(0, 2) * 5
    )


def series(random, upper, lower, z):
    """With integer shifts of the parameters, and a polynomial factor."""
    top = prod(pochhammer(u + random.choice([0, 0, 1]), k) for u in upper)
    bottom = prod(pochhammer(u + random.choice([0, 0, 1, 2]), k) for u in lower)
    return polynomial(random) * top * z**k / (bottom * factorial(k))


def in_disc(random, term, radius, low=0, **values):
    return Member(term, [(k, low, oo)], [{**VALUES, **values, "x": z} for z in points_in_disc(random, radius)])


def entire(random):
    z = random.choice([x, -x, x**2, -(x**2) / 4])
    third = QQ((1, 3))
    upper, lower, pole = random.choice(
        [
            ([], [1], 1),
            ([], [a], 1),
            ([], [third], 1),
            ([HALF], [1], 1),
            ([a], [2 * a], 1),
            ([HALF], [1, 1], 1),
            ([], [], 2 * k + 1),
            ([], [], k + a),
            ([], [], 3 * k + 2),
            (
                [1],
                [
                    2,
                ],
                k + 1,
            ),
            ([1], [HALF], 1),
            ([1], [a], 1),
            ([], [3 * HALF], 2 * k + 1),
            ([1], [HALF, 2], k + 1),
            ([1], [3 * HALF, 3 * HALF], 1),
        ]
    )
    return in_disc(random, series(random, upper, lower, z) / pole, 4)


def gauss(random):
    quarter, third = HALF / 2, QQ((1, 3))
    upper, lower = random.choice(
        [
            ([HALF, HALF], [1]),
            ([quarter, quarter], [1]),
            ([quarter, 3 * quarter], [1]),
            ([HALF] * 3, [1, 1]),
            ([a, a + HALF], [2 * a]),
            ([a, a + HALF], [HALF]),
            ([a, -a], [HALF]),
            ([third, 2 * third], [HALF]),
            ([HALF, 1], [2]),
            ([HALF, 1, 1], [2, 2]),
            ([1, 1], [HALF]),
        ]
    )
    return in_disc(random, series(random, upper, lower, random.choice([x, -x])), 1)


def dirichlet(random):
    base = random.choice([k + 1, k + 3, 2 * k + 1, 3 * k + 2, k + a])
    sign = random.choice([1, (-1) ** k] + [x**k] * (base - k in (1, 3)))
    points = [{**VALUES, "s": 4 + z, "x": z / 2} for z in points_in_disc(random, 1)]
    return Member(polynomial(random) * sign / base**s, [(k, random.randint(0, 2), oo)], points, 0)


def at_one(random):
    e = c + 8
    upper, lower, z = random.choice(
        [
            ([a, b, e], [(a + b + 1) / 2, 2 * e], 1),
            ([a, 1 - a, e], [d, 1 + 2 * e - d], 1),
            ([c, a, b], [1 + c - a, 1 + c - b], 1),
        ]
    )
    term = series(random, upper, lower, z)
    if random.random() < HALF:
        others = [x + random.randint(0, 1) for x in random.choice([[a, b, VALUES["d"]], [a, b]])]
        term = (c + 2 * k) * (-1) ** (k * (3 - len(others))) * pochhammer(c, k) / factorial(k)
        term *= prod(pochhammer(u, k) / pochhammer(1 + c - u, k) for u in others)
    fixed = {SR.symbol(name): VALUES[name] for name in random.sample("abd", 2)}
    points = [{**VALUES, "a": z / 2 + QQ((1, 103)), "c": VALUES["c"] + z} for z in points_in_disc(random, 1)]
    return Member(term.subs(fixed), [(k, 0, oo)], points, 0)


def accelerated(random):
    central = binomial(2 * k, k)
    term = random.choice(
        [
            (-1) ** k / (k**3 * central),
            polynomial(random) / (k**4 * central),
            (21 * k - 8) / (k * central) ** 3,
            (6 * k + 1) * central**3 / 256**k,
            (42 * k + 5) * central**3 / 4096**k,
            (-1) ** k * (205 * k**2 - 160 * k + 32) / (k * central) ** 5,
            (-1) ** k * (20 * k**2 + 8 * k + 1) * central**5 / 4096**k,
        ]
    )
    steps = random.randint(0, 2)
    return Member(term.subs({k: k + steps}), [(k, random.randint(1, 2), oo)], [{}])


def basic(random):
    poly, shift = polynomial(random, q**k), random.randint(0, 1)
    poised = prod(qpochhammer(u, q, k) / qpochhammer(x * q / u, q, k) for u in (2, 3, c))
    term, low, values = random.choice(
        [
            (poly * q ** (k**2 + shift * k) * x**k, -oo, points_in_disc(random, 3)),
            (poly * q ** (k * (3 * k - 1) / 2) * x**k, -oo, points_in_disc(random, 3)),
            (
                (1 + shift * q**k) * qpochhammer(c, q, k) / qpochhammer(y / 7, q, k + shift) * x**k,
                -oo,
                [HALF, -HALF, I / 2],
            ),
            (x**k / (1 - a * q ** (k + shift)), -oo, [QQ((3, 5)), QQ((-2, 3)), (1 + 2 * I) / 4]),
            (
                (1 - x * q ** (2 * k)) * qpochhammer(x, q, k) / qpochhammer(q, q, k) * poised * (x * q / (6 * c)) ** k,
                0,
                points_in_disc(random, 9),
            ),
            (q ** (k**2 + shift * k) / qpochhammer(q, q, k), 0, [0]),
        ]
    )
    bases = [QQ((1, 3)), QQ((-1, 4)), (1 + I) / 5]
    return Member(term, [(k, low, oo)], [{**VALUES, "x": z, "q": random.choice(bases)} for z in values])


def euler(random):
    order, steps = random.randint(1, 3), random.randint(0, 2)
    harmonic = harmonic_number(k + random.randint(0, 1), order)
    power = random.randint(2, 5 - order)
    if random.random() < HALF:
        term = random.choice([1, (-1) ** k]) * harmonic / ((k + steps) ** power * random.choice([1, k + 3]))
        return Member(term, [(k, 1, oo)], [{}], 1)
    harmonic = random.choice([harmonic_number(k, min(order, 2)), harmonic_number(k) ** 2, harmonic_number(2 * k)])
    return in_disc(random, polynomial(random) * harmonic * x**k / random.choice([1, k + steps]), 1, low=1)


def generating(random):
    m, radius = k + random.randint(0, 2), QQ((2, 5))
    term = random.choice(
        [
            fibonacci(m),
            lucas(2 * m) / 2**k,
            fibonacci(m) / factorial(k),
            fibonacci(k) * lucas(m) / 2**k,
            fibonacci(k) / (k + 1),
            legendre_P(m, y),
            legendre_P(k, y) / (k + 1),
            legendre_P(m, y) / factorial(k),
            chebyshev_T(m, y),
            chebyshev_U(m, y) / factorial(k),
            hermite(m, y) / factorial(k),
            gen_laguerre(m, a, y),
            gegenbauer(m, a, y),
            hermite(k, y) * hermite(k, a) / factorial(k),
            jacobi_P(k, QQ((1, 3)), 2, y),
        ]
    )
    return in_disc(
        random, polynomial(random) * term * x**k, radius, y=random.choice([QQ((2, 9)), QQ((-11, 10)), (1 + I) / 3])
    )


def double(random):
    poly = polynomial(random) + random.randint(0, 2) * j
    term, inner = random.choice(
        [
            (x**k * y**j / (factorial(k) * factorial(j)), (j, 0, oo)),
            (x**k * y**j, (j, 0, k)),
            (x**k * y**j / factorial(k), (j, k, oo)),
            (binomial(k, j) * x**k * y**j, (j, 0, k)),
            (binomial(k + j, j) * x**k * y**j, (j, 0, oo)),
            (x**j / factorial(j), (j, k, oo)),
        ]
    )
    points = [{"x": z, "y": QQ((-1, 9))} for z in points_in_disc(random, QQ((1, 4)))]
    return Member(poly * term, [(k, 0, oo), inner], points)


def waves(random):
    wave = random.choice([sin, cos])(random.randint(1, 2) * k * x + random.choice([0, 0, x, a]))
    if random.random() < QQ((1, 3)):
        term = wave * random.choice([y**k * polynomial(random), y**k / (k + 1), 1 / factorial(k)])
        return in_disc(random, term, HALF)
    term = wave * random.choice(
        [polynomial(random), binomial(n, k), y**k, (-1) ** k * binomial(n, k), cos((n - k) * x)]
    )
    return Member(term, [(k, 0, n)], [{**VALUES, "x": z, "n": random.randint(1, 7)} for z in points_in_disc(random, 3)])


KINDS = [entire, gauss, dirichlet, at_one, accelerated, basic, euler, generating, double, waves]


def named_member(seed):
    return KINDS[seed % len(KINDS)](Random(seed))


def check_member(term, ranges, points, logarithms):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            answer = closed_form(term, *ranges).expression()
    except Undecided as error:
        return f"UNDECIDED {error}"
    for point in points:
        assert_near(answer, term, ranges, point, logarithms)
    return "COMPLEX" if re.search(r"\bI\b", repr(answer)) else "right"


if __name__ == "__main__":
    main({"named": (named_member, check_member)})
