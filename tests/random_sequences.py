"""
Random sums with sequences, judged by direct summation.

Run ``python random_sequences.py sums 500`` for a survey.
"""

import warnings
from random import Random

from direct import assert_formula, assert_recurrence, value_or_none
from sage.all import (
    QQ,
    SR,
    binomial,
    chebyshev_T,
    chebyshev_U,
    factorial,
    floor,
    gegenbauer,
    gen_laguerre,
    harmonic_number,
    hermite,
    jacobi_P,
    laguerre,
    legendre_P,
    prod,
)
from surveys import main

from sage_hypersum import NoClosedForm, Undecided, UndefinedSum, closed_form, hypersum, sum_recurrence
from sage_hypersum.functions.integer_sequences import catalan_number, fibonacci, lucas

n, k, x, a = SR.var("n k x a")
AT = {"x": QQ((3, 7)), "a": QQ((5, 11))}
SEQUENCES = [
    *[harmonic_number] * 4,
    lambda j: harmonic_number(j, 2),
    *[fibonacci] * 3,
    lucas,
    catalan_number,
    *(lambda j, f=f: f(j, x) for f in (legendre_P, chebyshev_T, chebyshev_U, hermite, laguerre)),
    lambda j: gen_laguerre(j, a, x),
    lambda j: gegenbauer(j, QQ((3, 2)), x),
    lambda j: jacobi_P(j, 1, 2, x),
]
WEIGHTS = [
    1,
    1,
    1,
    k,
    (-1) ** k,
    2**k,
    n - 2 * k,
    1 / (k + 1),
    1 / factorial(k),
    *[binomial(n, k)] * 3,
    binomial(n + k, k),
]


def random_sequence_sum(seed):
    random = Random(seed)
    indices = [k, k, k, k, k + 1, k - 1, k + 2, n - k, n - k, 2 * k, n + k]
    first = random.choice(SEQUENCES)
    factors = [first(random.choice(indices))]
    if random.random() < 0.3:
        factors.append(random.choice([first, *SEQUENCES[:9]])(random.choice(indices[:9])))
    term = prod([*factors, *random.sample(WEIGHTS, random.choice((1, 1, 2)))]) + random.choice((0, 0, 0, 0, 1, k))
    low, high = random.choice(
        [(0, n)] * 4 + [(1, n), (1, n), (2, n - 1), (0, 2 * n), (n, 2 * n), (0, floor(n / 2)), (-2, n)]
    )
    return SR(term), [(k, SR(low), SR(high))]


def judge_sequence_sum(term, ranges):
    try:
        assert_recurrence(sum_recurrence(term, *ranges, n=n), term, ranges, AT, 4)
        result = closed_form(term, *ranges, n=n)
    except UndefinedSum:
        assert any(value_or_none(term, ranges, {**AT, "n": j}) is None for j in range(8, 12))
        return "right: undefined"
    except NoClosedForm:
        return "right: recurrence, no closed form"
    except Undecided:
        return "Undecided"
    start = result.valid_from()
    assert_formula(result.expression(), term, ranges, range(start, start + 8), AT)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        complete = hypersum(term, *ranges, n=n)
    assert_formula(complete, term, ranges, range(start if caught else 0, start + 2), AT)
    return "right: closed form"


if __name__ == "__main__":
    main({"sums": (random_sequence_sum, judge_sequence_sum)}, seconds=10)
