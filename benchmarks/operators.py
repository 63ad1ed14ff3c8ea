"""Operators of order 4 whose outer coefficients have 20 linear factors each."""

from random import Random

from sage.all import QQ, SR, function, prod

RING = QQ["n"]
N, S = RING.gen(), function("S")


def linear_factors(random, count, denominators):
    return prod(N + QQ((random.randint(1, 20 * d), d)) for d in random.choices(denominators, k=count))


def compose(left, right):
    result = [RING.zero()] * (len(left) + len(right) - 1)
    for i, p in enumerate(left):
        for j, r in enumerate(right):
            result[i + j] += p * r(N + i)
    return result


def operator(kind, denominators, seed=0):
    """The coefficients, and the quotient of the planted solution if there is one."""
    random = Random(seed)

    def with_outer(order, count):
        inner = [RING([random.randint(-9, 9) for _ in range(count + 1)]) for _ in range(order - 1)]
        return [-linear_factors(random, count, denominators), *inner, linear_factors(random, count, denominators)]

    if kind == "none":
        return with_outer(4, 20), None
    if kind == "none, quadruple root":
        coefficients = [c * linear_factors(random, 20, denominators) for c in (1, -4, 6, -4, 1)]
        return coefficients, None
    if kind == "planted":
        right = with_outer(1, 10)
        return compose(with_outer(3, 10), right), -right[0] / right[1]
    *left, right = (with_outer(1, 5) for _ in range(4))
    return compose(compose(compose(*left[:2]), left[2]), right), -right[0] / right[1]


def equation(coefficients):
    n = SR(N)
    return sum(SR(c) * S(n + i) for i, c in enumerate(coefficients)) == 0, S(n)


KINDS = ("planted", "four factors", "none", "none, quadruple root")
# The roots fall into one shift class, a few, or about one class each.
DENOMINATORS = {"integers": [1], "sixths": [1, 2, 3, 6], "up to 7": list(range(1, 8)), "up to 40": list(range(1, 41))}
