"""
Random sums with one or two integer parameters, judged by direct summation at every point of 0..6 in each variable.

Run ``python random_integers.py closed 1000`` for a survey; the other families are ``assumed`` and ``recurrences``.
"""

import operator
from itertools import product
from random import Random

from direct import agree, direct, substituted, value_or_none
from random_verdicts import assumed
from sage.all import (
    QQ,
    SR,
    binomial,
    factorial,
    floor,
    kronecker_delta,
    max_symbolic,
    min_symbolic,
    prod,
    sgn,
    unit_step,
)
from surveys import main

from sage_hypersum import NoClosedForm, Undecided, UndefinedSum, closed_form, hypersum, sum_recurrence

n, m, r, k, x = SR.var("n m r k x")
AT = {"x": QQ((3, 7))}


def _linear(random, letters, slopes=(1,)):
    letter = random.choice([0, *letters]) * random.choice((1, 1, 1, -1))
    slope = random.choice(slopes)
    return slope * k + (random.choice(letters) if slope <= 0 else letter) + random.choice((0, 0, 0, 1, -1, 2))


def _held_binomial(top, bottom):
    """Sage would rewrite ``binomial(k - 1, k)`` to 0."""
    return SR(binomial(top, bottom)) if (SR(top) - bottom).variables() else SR.one()


def _textbook_term(random, letters):
    a, b, c = (random.choice(letters) + random.choice((0, 0, 0, 1, -1)) for _ in range(3))
    options = [
        lambda: _held_binomial(a, k) * _held_binomial(b, c - k),
        lambda: _held_binomial(a, k) * _held_binomial(b, c + k),
        lambda: _held_binomial(k, a) * _held_binomial(b - k, c),
        lambda: _held_binomial(a, k) * _held_binomial(k, b) * random.choice((1, (-1) ** k, x**k)),
        lambda: (-1) ** k * _held_binomial(a, k) * _held_binomial(b + k, c),
        lambda: (-1) ** k * _held_binomial(a, k),
        lambda: _held_binomial(a + k, random.choice((k, b))),
        lambda: _held_binomial(a, k) * (a - 2 * k),
    ]
    return random.choice(options)() * random.choice((1, 1, 1, k, k + random.choice(letters)))


def _factor(random, letters):
    def form(slopes=(1, 1, -1, 2)):
        return _linear(random, letters, slopes)

    options = [
        lambda: _held_binomial(form((0, 0, 1, -1)), form((0, 1, 1, -1))),
        lambda: abs(form()),
        lambda: random.choice((min_symbolic, max_symbolic))(form(), form((0,))),
        lambda: random.choice((sgn, unit_step))(form()),
        lambda: kronecker_delta(form(), 0),
        lambda: SR(random.choice((-1, 2, x))) ** k,
        form,
        lambda: 1 / ((k + random.choice(letters) + 1) * (k + random.choice(letters) + 2)),
        lambda: 1 / factorial(form((1, -1))),
    ]
    return random.choice(options)()


def random_integer_sum(seed):
    random = Random(seed)
    letters = [n, m] if random.random() < 0.65 else [n, m, r]
    while True:
        is_textbook = random.random() < 0.5
        factors = (_factor(random, letters) for _ in range(random.choice((1, 2, 2))))
        term = SR(_textbook_term(random, letters) if is_textbook else prod(factors))
        a, b = random.sample(letters, 2)
        wide = [(0, a), (0, a), (0, a + b), (a, b), (-a, b), (0, min_symbolic(a, b))]
        low, high = map(SR, random.choice(wide if is_textbook else [*wide, (1, a - b), (0, floor(a / 2)), (a, 2 * b)]))
        if term.has(k) and set(letters) <= {*term.variables(), *low.variables(), *high.variables()}:
            return term, [(k, low, high)], letters


def random_assumed_integer_sum(seed):
    options = [
        (m, "even"),
        (m, "odd"),
        (n, "odd"),
        (m, "integer"),
        (n, "integer"),
        m >= 2,
        m >= n,
        n > m,
        m <= 3,
        n >= 2 * m,
    ]
    return *random_integer_sum(seed), [Random(seed).choice(options)]


def is_met(item, point):
    if not isinstance(item, tuple):
        return all_hold([item], point)
    return item[1] == "integer" or point[str(item[0])] % 2 == (item[1] == "odd")


def grid(letters, size=7):
    return [{**AT, **dict(zip(map(str, letters), values))} for values in product(range(size), repeat=len(letters))]


def all_hold(conditions, point):
    gaps = ((c, value_or_none(c.lhs() - c.rhs(), [], point)) for c in conditions if c.is_relational())
    return all(gap is not None and c.operator()(gap, 0) for c, gap in gaps)


def in_bounds(ranges):
    return {x for _, low, high in ranges for x in (*low.variables(), *high.variables())}


def are_all_in_bounds(ranges, letters):
    """A generic letter may put a pole into the range at special values, which the conditions do not list."""
    return set(letters) <= in_bounds(ranges)


def judge_closed(term, ranges, letters, items=()):
    """With no warning, ``hypersum`` is right at each point at which the sum exists."""
    points = [point for point in grid(letters) if all(is_met(item, point) for item in items)]
    sums = [(point, value_or_none(term, ranges, point)) for point in points]
    try:
        with assumed(*items):
            result = closed_form(term, *ranges, n=n)
    except UndefinedSum:
        assert any(value is None for _, value in sums)
        return "right: undefined"
    except NoClosedForm:
        return "right: no closed form"
    except Undecided:
        return "Undecided"
    with assumed(*items) as caught:
        complete = hypersum(term, *ranges, n=n)
    # A letter that is in no bound and is not declared is generic, and may be in a denominator of the formula.
    whole = {*in_bounds(ranges), *(item[0] for item in items if isinstance(item, tuple))}
    shown = [c for c in result.conditions() if c.operator() is operator.ne and not set(c.variables()) <= whole]
    is_partial = False
    for point, value in sums:
        holds = all_hold(result.conditions(), point)
        if holds and point["n"] >= result.valid_from():
            assert value is not None or not are_all_in_bounds(ranges, letters), f"{result} claims {point}"
            assert value is None or agree(substituted(result.expression(), point), value), f"{result} at {point}"
        is_claimed = holds or (not caught and all_hold(shown, point))
        if value is not None and is_claimed:
            assert agree(substituted(complete, point), value), f"{complete} at {point}"
        is_partial |= value is not None and not is_claimed
    return "right: under a stated condition" if is_partial else "right: everywhere"


def judge_recurrence(term, ranges, letters):
    try:
        result = sum_recurrence(term, *ranges, n=n)
    except UndefinedSum:
        assert any(value_or_none(term, ranges, point) is None for point in grid(letters))
        return "right: undefined"
    except Undecided:
        return "Undecided"
    is_partial = False
    for point in grid(letters, 6):
        sums = [value_or_none(term, ranges, {**point, "n": point["n"] + i}) for i in range(result.order() + 1)]
        if point["n"] >= result.valid_from() and all_hold(result.conditions(), point):
            if None in sums:
                assert not are_all_in_bounds(ranges, letters), f"{result} claims {point}"
                continue
            addends = [substituted(c, point) * value for c, value in zip(result.coefficients(), sums)]
            assert agree(sum(addends), substituted(result.rhs(), point), max(map(abs, addends))), f"{result} at {point}"
            for place, value in result.initial_values().items():
                if direct(place, point) == point["n"]:
                    assert agree(direct(value, point), sums[0]), f"the value at {place} for {point}"
        else:
            is_partial |= None not in sums and point["n"] >= result.valid_from()
    return "right: under a stated condition" if is_partial else "right: everywhere"


if __name__ == "__main__":
    main(
        {
            "closed": (random_integer_sum, judge_closed),
            "assumed": (random_assumed_integer_sum, judge_closed),
            "recurrences": (random_integer_sum, judge_recurrence),
        }
    )
