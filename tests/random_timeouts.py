"""
Calls with random short timeouts, all in one process: ``python tests/random_timeouts.py 20000``.

Each must run out of time or give the outcome of the same call without a timeout.
"""

import sys
import time
import warnings
from collections import Counter
from functools import partial
from random import Random

from sage.all import SR, binomial, exp, factorial, function, harmonic_number, oo, sin, sqrt

import sage_hypersum as package
from sage_hypersum import HypersumError, pochhammer, qbinomial

n, m, k, j, a, b, q, x = SR.var("n m k j a b q x")
S = function("S")
RANGE = (k, 0, n)
CALLS = [
    partial(package.sum_recurrence, binomial(n, k) ** 2 * pochhammer(a, k) / pochhammer(b, k), RANGE),
    partial(package.sum_recurrence, binomial(n, k) * binomial(k, j) ** 2, RANGE, (j, 0, k)),
    partial(package.closed_form, binomial(n, k) * sqrt(2) ** k * k, RANGE),
    partial(package.closed_form, binomial(n, k) ** 3, RANGE),
    partial(package.closed_form, abs(k - m), RANGE),
    partial(package.closed_form, qbinomial(n, k, q) * q ** binomial(k, 2) * a**k, RANGE),
    partial(package.closed_form, k * harmonic_number(k), RANGE),
    partial(package.closed_form, 1 / (k - 3), RANGE),
    partial(package.hypersum, sin(k * x), RANGE),
    partial(package.hypersum, x**k / (k + 1), (k, 0, oo)),
    partial(package.gosper, pochhammer(a, k) / factorial(k), k),
    partial(package.zeilberger, binomial(n, k) ** 2 * binomial(n + k, k) * x**k, n, k),
    partial(package.prove, (binomial(n, k) ** 2).sum(k, 0, n, hold=True) == binomial(2 * n, n)),
    partial(package.solve_recurrence, S(n + 2) == S(n + 1) + 2 * S(n) + n, S(n), initial={0: 1, 1: a}),
    partial(package.integral_recurrence, x**n * exp(x), (x, 0, 1)),
]


def outcome(call, **options):
    """The printed result or error, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", package.HypersumWarning)
        try:
            text = repr(call(**options))
        except HypersumError as error:
            text = repr(error)
    return text, [str(x.message) for x in caught if x.category is package.HypersumWarning]


def survey(count, seed=0):
    random, counts, known = Random(seed), Counter(), []
    for call in CALLS:
        expected, start = outcome(call), time.monotonic()
        assert outcome(call, timeout=600) == expected
        known.append((call, expected, time.monotonic() - start))
    for _ in range(count):
        call, expected, seconds = random.choice(known)
        found = outcome(call, timeout=1.5 * seconds * random.random() ** 2 + 1e-4)
        counts[
            "the same answer" if found == expected else "out of time" if "timeout=" in repr(found) else "CHANGED"
        ] += 1
    counts["CHANGED"] += sum(outcome(call) != expected for call, expected, _ in known)
    return counts


if __name__ == "__main__":
    print(dict(survey(int(sys.argv[1]))))
