"""
Random sums with awkward bounds, judged by direct summation.

The tests run a few. ``python tests/random_sums.py single 1000`` runs many and prints the counts.
"""

import time
import warnings
from random import Random

from direct import agree, assert_formula, assert_recurrence, direct_sum, substituted, value_or_none
from sage.all import QQ, SR, binomial, ceil, factorial, floor, prod
from surveys import main

from sage_hypersum import (
    NoClosedForm,
    Undecided,
    UndefinedSum,
    closed_form,
    hypersum,
    pochhammer,
    qbinomial,
    qbracket,
    qpochhammer,
    sum_recurrence,
)

n, k, j, m, a, x, q = SR.var("n k j m a x q")
AT = {"a": QQ((3, 7)), "x": QQ((-5, 11)), "q": QQ((2, 3))}


def linear(random, slopes_n=(0, 1, 1, 1, 2, -1), slopes_k=(0, 0, 1, 1, -1, 2)):
    return random.choice(slopes_n) * n + random.choice(slopes_k) * k + random.choice((0, 0, 0, 1, -1, 2, -2, 3))


def random_factor(random):
    lower = linear(random, (0, 0, 0, 1), (1, 1, 1, -1, 2))
    options = [
        (8, lambda: binomial(linear(random), lower)),
        (1, lambda: 1 / binomial(linear(random, (1, 2), (0, 1)) + 2, k)),
        (2, lambda: 1 / factorial(lower)),
        (1, lambda: factorial(linear(random, (0, 1, 2), (1, -1)) + 1)),
        (2, lambda: pochhammer(random.choice((a, -n, n + 1, QQ((1, 2)), -3, a - n, -2 * n)), k) / factorial(k)),
        (1, lambda: binomial(a + random.choice((0, n, k)), lower)),
        (3, lambda: SR(random.choice((-1, -1, 2, -2, QQ((1, 2)), -4, x))) ** k),
        (3, lambda: linear(random, (0, 1), (1, 2, -1)) ** random.choice((1, 1, 2))),
        (2, lambda: 1 / (linear(random, (0, 0, 1, 2), (1, 2, -1)) + random.choice((0, 1, 2, QQ((1, 2)), a)))),
    ]
    return random.choices([make for _, make in options], [weight for weight, _ in options])[0]()


def random_range(random):
    low = random.choice((0, 0, 0, 0, 1, 2, -1, -2, -n, floor(n / 2), ceil(n / 3), n - 2, 1 - n, n))
    high = random.choice(
        (n, n, n, n - 1, n + 1, n + 3, 2 * n, 2 * n - 3, floor(n / 2), ceil((n - 1) / 2), n - floor(n / 3), 4, 3 * n)
    )
    return k, SR(low), SR(high) if random.random() < 0.97 else 2 * floor(n / 2)


def random_sum(seed):
    random = Random(seed)
    term = SR.zero()
    while not term.has(k):
        term = SR.zero()
        for _ in range(1 if random.random() < 0.85 else 2):
            product = SR.one()
            for _ in range(random.choice((1, 2, 2, 3))):
                product *= random_factor(random)
            term += product
    return term, [random_range(random)]


def judge(term, ranges, options=None, at=AT, places=10):
    """The outcome for one sum. An ``AssertionError`` means a wrong answer."""
    options = {"n": n, **(options or {})}
    try:
        recurrence = sum_recurrence(term, *ranges, **options)
    except UndefinedSum:
        assert any(value_or_none(term, ranges, {**at, "n": j}) is None for j in range(24, 36))
        return "right: undefined"
    except Undecided:
        return "Undecided"
    assert_recurrence(recurrence, term, ranges, at, places - 2)
    try:
        result = closed_form(term, *ranges, **options)
    except NoClosedForm:
        return "right: recurrence, no closed form"
    except Undecided:
        return "Undecided"
    start = result.valid_from()
    assert all(value_or_none(term, ranges, {**at, "n": j}) is not None for j in range(start, start + places))
    assert_formula(result.expression(), term, ranges, range(start, start + places), at)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        complete = hypersum(term, *ranges, **options)
    assert_formula(complete, term, ranges, range(start if caught else 0, start + 2), at)
    return "right: closed form"


def random_sum_with_parameter(seed):
    random = Random(seed)
    term = SR.zero()
    while not term.has(k):
        factors = [
            random_factor(random).subs({n: random.choice((n, n, m, n + m))}) for _ in range(random.choice((1, 2)))
        ]
        term = prod(factors)
    low, high = random.choice(((0, m), (m, n), (0, n + m), (n, m), (-m, n), (1, m - n), (0, floor(m / 2)), (m, 2 * n)))
    return term, [(k, SR(low), SR(high))]


def judge_with_parameter(term, ranges):
    """As :func:`judge`, at all small ``n`` and ``m`` that satisfy the conditions of each answer."""
    grid = [{**AT, "n": i, "m": j} for i in range(9) for j in range(-2, 14)]
    try:
        recurrence = sum_recurrence(term, *ranges, n=n)
        for point in claimed(recurrence, grid):
            addends = [
                substituted(c, point) * direct_sum(term, ranges, {**point, "n": point["n"] + i})
                for i, c in enumerate(recurrence.coefficients())
                if not c.is_trivial_zero()
            ]
            assert agree(sum(addends), substituted(recurrence.rhs(), point), max(map(abs, addends))), f"at {point}"
        result = closed_form(term, *ranges, n=n)
    except UndefinedSum:
        far = ({**AT, "n": i, "m": j} for i in range(8, 14) for j in (3, 60 + 2 * i))
        assert any(value_or_none(term, ranges, point) is None for point in far)
        return "right: undefined"
    except NoClosedForm:
        return "right: recurrence, no closed form"
    except Undecided:
        return "Undecided"
    for point in claimed(result, grid):
        assert agree(substituted(result.expression(), point), direct_sum(term, ranges, point)), f"{result} at {point}"
    return "right: closed form"


def claimed(result, points):
    def holds(condition, point):
        return condition.operator()(substituted(condition.lhs() - condition.rhs(), point), 0)

    return [p for p in points if p["n"] >= result.valid_from() and all(holds(c, p) for c in result.conditions())]


def random_q_factor(random, base):
    lower = linear(random, (0, 0, 0, 1), (1, 1, 1, -1, 2))
    starts = (a, base**-n, base ** (n + 1), -base, base**-2, a * base**-n, base**2, a / base)
    options = [
        (7, lambda: qbinomial(linear(random), lower, base)),
        (1, lambda: qbinomial(n, k, base**2)),
        (2, lambda: 1 / qpochhammer(base, base, lower)),
        (3, lambda: qpochhammer(random.choice(starts), random.choice((base, base, base**2, 1 / base)), k)),
        (1, lambda: 1 / qpochhammer(a, base, lower)),
        (5, lambda: base ** random.choice((k, -k, k**2, k * (k - 1) / 2, n * k, k * (k + 1) / 2 - n * k))),
        (3, lambda: SR(random.choice((-1, -1, x))) ** k),
        (2, lambda: qbracket(linear(random, (0, 1), (1, 2, -1)), base)),
        (2, lambda: 1 / (1 - random.choice((1, 1, -1, a)) * base ** (linear(random, (0, 0, 1), (1, -1)) + 1))),
    ]
    return random.choices([make for _, make in options], [weight for weight, _ in options])[0]()


def random_q_sum(seed):
    random = Random(seed)
    base, term = random.choice((q, q, q, SR(2), SR(QQ((1, 3))))), SR.zero()
    while not term.has(k):
        term = prod(random_q_factor(random, base) for _ in range(random.choice((1, 2, 2, 3))))
    low = random.choice((0, 0, 0, 0, 1, 2, -1, -n, n - 2))
    high = random.choice((n, n, n, n, n - 1, n + 1, 2 * n, floor(n / 2), 4))
    return term, [(k, SR(low), SR(high))], {"q": base}


def random_double_sum(seed):
    random = Random(seed)

    def factor():
        top = random.choice((n, n, k, j, n + k, n - k, k + j, n + 1, 2 * n, n - j, a, k - n))
        bottom = random.choice((k, j, j, k, k - j, j + 1, n - k - j, n - k, 2 * j)) + random.choice((0, 0, 0, 1, -1))
        others = ((-1) ** j, (-1) ** k, 2**j, x**k, k - j, j + 1, 1 / (k + j + 1), 1 / (j + 1), 1 / factorial(j))
        return binomial(top, bottom) if random.random() < 0.65 else random.choice(others)

    term = SR.zero()
    while not (term.has(k) or term.has(j)):
        term = prod(factor() for _ in range(random.choice((2, 2, 3, 3))))
    outer = random.choice(((0, n), (0, n), (0, n), (1, n), (0, n - 1), (0, 2 * n), (0, floor(n / 2)), (-1, n + 1)))
    inner = random.choice(((0, k), (0, n), (0, n - k), (k, n), (1, k + 1), (0, 2 * k), (0, floor(k / 2)), (0, 3)))
    return term, [(k, *map(SR, outer)), (j, *map(SR, inner))]


def judge_in_time(term, ranges, options=None, at=AT):
    """The recurrence alone, with its time."""
    start = time.perf_counter()
    try:
        recurrence = sum_recurrence(term, *ranges, **{"n": n, **(options or {})})
    except UndefinedSum:
        return "right: undefined"
    except Undecided:
        return "Undecided"
    seconds = time.perf_counter() - start
    assert_recurrence(recurrence, term, ranges, at, 4)
    return "right: in under 10 s" if seconds < 10 else "right: in 10 s or more"


FAMILIES = {
    "double": (random_double_sum, judge),
    "q": (random_q_sum, judge),
    "single": (random_sum, judge),
    "parameter": (random_sum_with_parameter, judge_with_parameter),
    "timed-single": (random_sum, judge_in_time),
    "timed-q": (random_q_sum, judge_in_time),
    "timed-double": (random_double_sum, judge_in_time),
}


if __name__ == "__main__":
    main(FAMILIES)
