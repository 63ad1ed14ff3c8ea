"""Seeded random expressions, valid or not: ``python tests/random_expressions.py FIRST STOP`` feeds them in."""

import operator
import re
import sys
import warnings
from collections import Counter
from random import Random

from direct import Undefined, agree, direct, direct_sum, substituted
from sage.all import (
    QQ,
    SR,
    I,
    abs_symbolic,
    binomial,
    ceil,
    exp,
    factorial,
    floor,
    function,
    gamma,
    log,
    oo,
    pi,
    sin,
    sqrt,
)

from sage_hypersum import HypersumError, Undecided, closed_form, gosper, pochhammer, qpochhammer, zeilberger

n, k, a, q = SR.var("n k a q")
AT = {"a": QQ((3, 7)), "q": QQ((2, 5))}
LEAVES = [k, k, k, k, n, n, a, q, k + 1, n - k, 2 * k, *map(SR, (0, 1, -1, 2, 3, QQ((1, 2)), 0.25))]
RARE_LEAVES = [pi, I, sqrt(2), SR(oo), SR(10**12), SR(10) ** -30]
UNARY = [factorial, factorial, gamma, operator.neg, exp, sin, log, sqrt, floor, ceil, abs_symbolic, function("f")]
BINARY = [operator.add, operator.sub, operator.mul, operator.mul, operator.truediv, pow, binomial, binomial, pochhammer]


def _tree(random, depth):
    if not depth or random.random() < 0.2:
        return random.choice(RARE_LEAVES if random.random() < 0.05 else LEAVES)
    if random.random() < 0.25:
        combine, count = random.choice(UNARY), 1
    else:
        combine, count = random.choice([*BINARY, lambda start, length: qpochhammer(start, q, length)]), 2
    parts = [SR(_tree(random, depth - 1)) for _ in range(count)]
    if combine is binomial and not all(part.variables() or part.is_integer() for part in parts):
        return sum(parts)  # Sage can crash on these
    # Sage itself would set out to compute these.
    is_huge = any(part.is_numeric() and abs(complex(part)) > 50 for part in parts if not part.is_infinity())
    return sum(parts) if is_huge and combine not in (operator.mul, operator.truediv) else combine(*parts)


def random_expression(seed):
    random = Random(seed)
    while True:
        try:
            if (expression := SR(_tree(random, random.choice((2, 2, 3))))).has(k):
                return expression
        except (ArithmeticError, RuntimeError, SystemError, TypeError, ValueError):  # Sage refuses to build it
            pass


def _antidifference(term, timeout):
    answer = gosper(term, k, timeout=timeout)
    point = {**AT, "n": QQ(23), "k": QQ(7)}
    return lambda: (substituted(answer, {**point, "k": 8}) - substituted(answer, point), direct(term, point))


def _closed_form(term, timeout):
    answer = closed_form(term, (k, 0, n), timeout=timeout)
    # A letter that the conditions compare with a number is read as an integer.
    integers = {str(x) for c in answer.conditions() if c.operator() is operator.ge for x in c.variables()}
    tries = ({**AT, **dict.fromkeys(integers & set(AT), QQ(j)), "n": answer.valid_from() + 2} for j in (2, 1, 0))

    def compare():
        for point in tries:
            if not integers or all(c.operator()(substituted(c.lhs() - c.rhs(), point), 0) for c in answer.conditions()):
                return substituted(answer.expression(), point), direct_sum(term, [(k, SR(0), n)], point)
        raise Undefined

    return compare


def _telescoper(term, timeout):
    verdict = zeilberger(term, n, k, timeout=timeout).verify(timeout=timeout)
    return lambda: (QQ(verdict), QQ(1))


def outcomes(term, timeout=20):
    """One word for each call. A wrong answer fails an assertion, and a foreign exception passes through."""
    for call in (_antidifference, _closed_form, _telescoper):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                compare = call(term, timeout)
        except HypersumError as error:
            yield "timeout" if isinstance(error, Undecided) and "timeout=" in str(error) else type(error).__name__
            continue
        if re.search(r"f\(|0\^|\d{9}|\de[+-]", repr(term)):  # no known value, a rounded number or a huge one
            yield "unchecked"
            continue
        try:
            found, expected = compare()
        except (Undefined, Undecided, ArithmeticError, RuntimeError, TypeError, ValueError):
            yield "unchecked"
            continue
        assert agree(found, expected), f"{call.__name__} of {term}: {found} is not {expected}"
        yield "right"


if __name__ == "__main__":
    counts = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        try:
            found = list(outcomes(term := random_expression(seed), 5))
        except Exception as error:
            found = ["WRONG" if isinstance(error, AssertionError) else "ERROR"]
            print(seed, term, repr(error)[:200], flush=True)
        if "timeout" in found:
            print(seed, term, found, flush=True)
        counts.update(found)
    print(dict(counts))
